"""Edits that need a worker, such as detecting again. Each is one step of undo, and none is lost to another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, part
from hyperscope.engine.session.session import Sample
from hyperscope.engine.windows import Window
from hyperscope.engine.windows.scaling import scaled
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.document import Document, same_inputs
from hyperscope.gui.state.jobs import Job, Runner
from hyperscope.gui.state.sample_edits import can_detect, with_window

Change = Callable[[Sample, Progress], Sample]


@dataclass(frozen=True)
class _Request:
    title: str
    names: tuple[str, ...]
    change: Change


class SlowEdits(QObject):
    abandoned = Signal()
    """What was asked for will not come, so controls should show what stands."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.runner = document, Runner(self)
        self._queue: list[_Request] = []
        self._afterwards: list[Callable[[], object]] = []
        self.runner.interrupted.connect(self._abandon)
        document.replaced.connect(self._forget)

    def request(self, title: str, change: Change, samples: Sequence[Sample] | None = None) -> None:
        """Change `samples`, or the current one. A waiting request of the same title gives way, as in a drag."""
        chosen = filter(None, [self._document.sample]) if samples is None else samples
        names = tuple(sample.data.name for sample in chosen)
        self._queue[1:] = [other for other in self._queue[1:] if (other.title, other.names) != (title, names)]
        self._queue.append(_Request(title, names, change))
        if len(self._queue) == 1:
            self._start()

    def use_window(self, window: Window | None) -> None:
        """None is the automatic one. Only in an image does this take time."""
        pictures = self._document.sample.data.pictures if self._document.sample else None
        if pictures is None or not can_detect(self._document.sample):
            self._document.edit_settings("window", window=window)
            return

        def change(sample: Sample, progress: Progress) -> Sample:
            now = sample.data.pictures or pictures  # they may have been rescaled meanwhile
            factor = now.pixel_size[0] / pictures.pixel_size[0]
            return with_window(sample, window and scaled(window, factor), progress)

        self.request("window", change)

    @property
    def is_awaited(self) -> bool:
        return bool(self._afterwards)

    def when_done(self, then: Callable[[], object]) -> None:
        self._afterwards.append(then)
        if not self._queue:
            self._start()

    def undo(self) -> None:
        """The last edit is the one under way, if there is one."""
        (self.runner.interrupt if self._queue else self._document.undo)()

    def _samples(self, request: _Request) -> list[Sample]:
        return [sample for sample in self._document.samples if sample.data.name in request.names]

    def _start(self) -> None:
        if not self._queue:
            while self._afterwards:
                self._afterwards.pop(0)()
            return
        request = self._queue[0]
        before = self._samples(request)

        def work(job: Job) -> list[Sample]:
            return [request.change(old, part(job.progress, i, len(before))) for i, old in enumerate(before)]

        def done(after: list[Sample]) -> None:
            now = self._samples(request)
            # After an edit meanwhile, such as a point added by hand, the change is made again on top of it.
            if len(now) == len(before) and all(map(same_inputs, now, before)):
                self._apply(request.title, dict(zip(now, after, strict=True)))
                del self._queue[0]
            self._start()

        def failed(error: InputError) -> None:
            del self._queue[0]
            self._start()
            self.abandoned.emit()
            self.runner.refused.emit(explained(error))

        self.runner.start(
            "Detecting" if any(s.data.detected for s in before) else "Working", work, done, failed
        )

    def _apply(self, title: str, outcomes: dict[Sample, Sample]) -> None:
        changed = {
            old: replace(old, data=new.data, settings=new.settings, result=None)
            for old, new in outcomes.items()
            if not same_inputs(old, new)
        }
        if changed:
            self._document.edit(
                title, tuple(changed.get(sample, sample) for sample in self._document.samples)
            )

    def _abandon(self) -> None:
        self._queue.clear()
        self.abandoned.emit()
        self._start()

    def _forget(self) -> None:
        self._afterwards.clear()
        self.runner.interrupt()
