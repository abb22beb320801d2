"""Keeps every sample's result up to date, the visible one first, and says what to show meanwhile."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.analysis.scheduler import Cache
from hyperscope.engine.analysis.watcher import Watcher
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.estimators.estimate import Curve
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.session.session import Sample
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.document import Document, same_inputs
from hyperscope.gui.state.jobs import Job, Runner

STOPPED = "Stopped before the end."


@dataclass(frozen=True, eq=False)
class Shown:
    """The current sample's analysis, as far as it has got."""

    result: Result | None = None
    curve: Curve | None = None
    is_final: bool = False
    is_outdated: bool = False
    """The result is of earlier settings, and is drawn grey."""
    problem: str | None = None


class _JobWatcher(Watcher):
    def __init__(self, job: Job, frame: list[int], wants_previews: bool) -> None:
        self._job, self._frame, self.wants_previews = job, frame, wants_previews

    def progress(self, stage: str, fraction: float | None) -> None:
        self._job.progress(fraction)
        self._job.stage = stage or self._job.stage

    def preview(self, partial: Curve | Result) -> None:
        self._job.previews.append(partial)

    def visible_frame(self) -> int:
        return self._frame[0]


class Analyst(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.shown = Shown()
        self.runner = Runner(self)
        self._document, self._cache = document, Cache()
        self._frame = [0]  # shared with the worker
        self._current: Sample | None = None
        self._drag: tuple[Sample, Result] | None = None
        self._running: Sample | None = None
        self._problems: list[tuple[Sample, str]] = []
        document.replaced.connect(self._forget)
        document.changed.connect(self._follow)
        self.runner.interrupted.connect(self._stop)
        self.runner.previewed.connect(self._show_preview)

    def problem_of(self, sample: Sample) -> str | None:
        return next((message for failed, message in self._problems if same_inputs(failed, sample)), None)

    def _stop(self) -> None:
        """Leave the remaining samples unanalysed until they change, or until `resume`."""
        waiting = [s for s in self._document.samples if s.result is None and not self.problem_of(s)]
        self._problems += [(sample, STOPPED) for sample in waiting]
        self._running = None
        self._document.changed.emit()

    def resume(self) -> None:
        self._problems.clear()
        self._current = None
        self._follow()

    def drag_range(self, j_min: float, j_max: float) -> None:
        """Show at once what this fit range gives. The verdict waits for the drop."""
        if self._drag is None and self._current and self.shown.result and not self.shown.is_outdated:
            self._drag = self._current, self.shown.result
        if self._drag is None or not self._is_dragging:
            return
        result = self._drag[1]
        try:
            confidence = result.confidence if result.interval else None
            moved = ESTIMATORS[result.method].refit(result.estimate, j_min, j_max, confidence)
        except InputError:
            return  # too narrow: the last possible range stays
        self._show(Shown(replace(result, estimate=moved), result.overview))

    def end_drag(self) -> None:
        drag, after = self._drag if self._is_dragging else None, self.shown.result
        self._drag = None
        if drag is not None and after is not None:
            moved = {
                name: getattr(after, name)
                for name in ("j_min", "j_max")
                if getattr(after, name) != getattr(drag[1], name)
            }
            if moved and not ESTIMATORS[after.method].has_fixed_scales:
                moved["j_min"] = after.j_min  # the automatic one would follow j_max, and α would jump
            self._document.edit_settings("fit range", **moved)
        self._follow()

    @property
    def _is_dragging(self) -> bool:
        """A drag is void once the sample that it began on has changed."""
        return self._drag is not None and same_inputs(self._drag[0], self._current)

    def _forget(self) -> None:
        self._current, self._drag, self._problems = None, None, []

    def _follow(self) -> None:
        document, previous = self._document, self._current
        sample = self._current = document.sample
        self._frame[0] = document.view.frame
        self._problems = [
            entry for entry in self._problems if any(same_inputs(entry[0], s) for s in document.samples)
        ]
        if sample is None:
            self._show(Shown())
        elif self._is_dragging:
            pass
        elif sample.result is not None:
            if self.shown.result is not sample.result or not self.shown.is_final:
                self._show(Shown(sample.result, sample.result.overview, is_final=True))
        elif problem := self.problem_of(sample):
            if problem != self.shown.problem:
                self._show(Shown(problem=problem))
        elif self.shown.is_final or not same_inputs(sample, previous):
            is_edit = previous is not None and previous.data.name == sample.data.name
            self._show(Shown(self.shown.result, self.shown.curve, is_outdated=True) if is_edit else Shown())
        self._schedule()

    def _schedule(self) -> None:
        samples = [*filter(None, [self._current]), *self._document.samples]
        wanted = next((s for s in samples if s.result is None and not self.problem_of(s)), None)
        if same_inputs(wanted, self._running):
            return
        self._running = wanted
        if wanted is None:
            self.runner.cancel()
            return
        frame, cache, is_visible = self._frame, self._cache, wanted is self._current

        def work(job: Job) -> Result:
            return analyse(wanted.data, wanted.settings, _JobWatcher(job, frame, is_visible), cache)

        def done(result: Result) -> None:
            self._running = None
            self._document.give_result(wanted, result)

        def failed(error: InputError) -> None:
            self._running = None
            self._problems.append((wanted, explained(error)))
            self._document.changed.emit()

        self.runner.start("Analysing", work, done, failed)

    def _show_preview(self, partial: Curve | Result) -> None:
        if same_inputs(self._running, self._current) and not self._is_dragging:
            self._show(
                Shown(partial, partial.overview) if isinstance(partial, Result) else Shown(None, partial)
            )

    def _show(self, shown: Shown) -> None:
        self.shown = shown
        self.changed.emit()
