"""One file's work, as it runs in another process or on another machine."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.analysis.watcher import Watcher
from hyperscope.engine.base.choices import Wording, as_flag
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.process_settings import prepare_process
from hyperscope.engine.base.progress import Cancelled
from hyperscope.engine.base.version import VERSION
from hyperscope.engine.batch.framing import Framing, analyse_framed
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.export.tables import Row, sample_row
from hyperscope.engine.session import Sample, Session, save
from hyperscope.engine.session.as_input import only_dataset, read_input


@dataclass(frozen=True)
class Recipe:
    """Everything but the file that a result depends on."""

    options: ReadOptions
    detection: Detection
    settings: Settings
    framing: Framing
    version: str = VERSION


@dataclass(frozen=True)
class FileJob:
    file: str
    draft: str
    """Where the session goes. Only the batch itself gives it its final name."""
    recipe: Recipe
    wording: Wording = as_flag

    def failed(self, reason: str) -> Row:
        return Row(self.file, error=reason)


def run_job(job: FileJob) -> Row:
    """Whatever goes wrong becomes the row's error."""
    try:
        return _analyse(job)
    except InputError as error:
        return job.failed(error.worded(job.wording))
    except Cancelled:
        return job.failed("The batch was stopped.")
    except MemoryError:
        return job.failed("There was not enough memory. Analyse this file alone.")
    except Exception as error:
        return job.failed(
            f"Hyperscope failed on this file ({type(error).__name__}: {error}). Please report it."
        )


def _analyse(job: FileJob) -> Row:
    recipe, watcher = job.recipe, _UntilStopped(Path(job.draft).parent)
    if recipe.version != VERSION:
        raise InputError(f"A worker has Hyperscope {VERSION}. Install {recipe.version} on every worker.")
    if not os.path.isdir(watcher.drafts):
        raise InputError("A worker cannot see the output folder. Choose one that all machines share.")
    prepare_process()
    session = read_input(job.file, recipe.options, recipe.detection, watcher.checkpoint)
    data = only_dataset(session, Path(job.file))
    sample = analyse_framed(Sample(data, recipe.settings), recipe.framing, watcher)
    save(Session((sample,)), job.draft, watcher.checkpoint)
    return sample_row(sample)


class _UntilStopped(Watcher):
    """A batch that stops removes its folder of drafts, which is a signal that reaches any machine."""

    def __init__(self, drafts: Path) -> None:
        self.drafts, self._due = drafts, 0.0

    def progress(self, stage: str, fraction: float | None) -> None:
        if time.monotonic() > self._due:
            if not os.path.isdir(self.drafts):
                raise Cancelled
            self._due = time.monotonic() + 1
