"""One set of settings over many files: `plan` finds the jobs, and `local` or `cluster` carries them out."""

from hyperscope.engine.batch.ledger import SUMMARY
from hyperscope.engine.batch.plan import run_batch
from hyperscope.engine.export.tables import Row

__all__ = ["SUMMARY", "Row", "run_batch"]
