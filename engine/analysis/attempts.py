"""What a worker does with the frames that the scheduler hands it, in this process or in another."""

import importlib
import time
from collections.abc import Callable, Sequence

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.process_settings import prepare_process
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.estimators.protocol import Measure, Outcome, Step, Supervisor

REPORT_EVERY = 0.02
"""Seconds. A child's report goes through a pipe."""


def attempt(
    measure: Measure[Outcome], observation: Observation, supervisor: Supervisor
) -> Outcome | InputError:
    try:
        return measure(observation, supervisor)
    except InputError as error:
        return InputError(error.message, *error.choices)


def attempt_all(
    measure: Measure[Outcome], observations: list[Observation], progress: Progress
) -> list[Outcome | InputError]:
    supervisor = _Cancelling(progress)
    return [attempt(measure, observation, supervisor) for observation in observations]


def prepare_child(progress: Progress) -> None:
    """So that a new child is given frames only once it is ready for them."""
    prepare_process()
    for name in (
        "scipy.fft",
        "hyperscope.engine.estimators.table",
        "hyperscope.engine.estimators.tiled.measure",
    ):
        importlib.import_module(name)


class _Cancelling(Supervisor):
    def __init__(self, progress: Progress) -> None:
        self._progress, self._due = progress, 0.0

    def map(self, work: Callable[[Step], Outcome], steps: Sequence[Step]) -> list[Outcome]:
        outcomes = []
        for step in steps:
            self.checkpoint()
            outcomes.append(work(step))
        return outcomes

    def checkpoint(self, fraction: float = 0) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + REPORT_EVERY
            self._progress(0)
