"""The open session. Every edit passes through `edit`, which is all that undo needs."""

import math
from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.analysis.story import is_from_earlier_estimator
from hyperscope.engine.base.known_file import KnownFile
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.session.as_input import without_box_doubts
from hyperscope.engine.session.figure_style import FigureStyle
from hyperscope.engine.session.session import Sample, Session, View, with_own_names

Samples = tuple[Sample, ...]
UNDO_STEPS = 200
"""Each step keeps its samples and their results in memory."""


def same_inputs(first: Sample | None, second: Sample | None) -> bool:
    """Whether the two would give the same result."""
    return bool(first and second and first.data is second.data and first.settings == second.settings)


def _is_recomputed(now: Sample, then: Sample) -> bool:
    """Whether a result that an earlier estimator stored has been replaced."""
    return (
        then.result is not None and is_from_earlier_estimator(then.result) and now.result is not then.result
    )


def detection_work(sample: Sample) -> float:
    """How far the detection of a movie has got, in frames. With a result, all that was needed is done."""
    if sample.data.detected is None or len(sample.data) == 1:
        return 0
    return len(sample.data.detected.found) if sample.result is None else math.inf


@dataclass(frozen=True)
class Step:
    """An edit's name, and the state on its other side."""

    name: str
    samples: Samples
    current: int
    figure_style: FigureStyle


class Document(QObject):
    changed = Signal()
    """Anything: samples, results, view or path. Listeners compare with what they last showed."""
    replaced = Signal()
    """Another session took this one's place; `changed` follows."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.samples: Samples = ()
        self.view = View()
        self.figure_style = self._saved_style = FigureStyle()
        self.file: KnownFile | None = None
        """Where the session was opened from or last saved, and what that file was like."""
        self.is_growing = False
        """Whether more samples are about to be added."""
        self.past: deque[Step] = deque(maxlen=UNDO_STEPS)
        self.future: deque[Step] = deque(maxlen=UNDO_STEPS)
        self._saved: Samples = ()
        self._saved_work: list[float] = []
        self._framed: object = None
        """What the zoom is of."""
        self._levelled: object = None
        """What the contrast is of."""

    @property
    def session(self) -> Session:
        return Session(self.samples, self.view, self.figure_style)

    @property
    def path(self) -> Path | None:
        return self.file.path if self.file else None

    @property
    def sample(self) -> Sample | None:
        return self.samples[self.view.sample] if self.samples else None

    @property
    def is_comparing(self) -> bool:
        return self.view.tab == "compare" and len(self.samples) > 1

    @property
    def is_modified(self) -> bool:
        """Whether closing would lose an edit, or particles that were found in a movie."""
        if len(self.samples) != len(self._saved) or self.figure_style != self._saved_style:
            return True
        return not all(
            same_inputs(now, then)
            and (now.condition, now.backdrop) == (then.condition, then.backdrop)
            and (now.parameter, now.parameter_name) == (then.parameter, then.parameter_name)
            and detection_work(now) <= work
            and not _is_recomputed(now, then)
            for now, then, work in zip(self.samples, self._saved, self._saved_work, strict=True)
        )

    def open(self, session: Session, file: KnownFile | None = None, is_saved: bool = True) -> None:
        self.samples, self.view = session.samples, session.view
        self.figure_style = self._saved_style = session.figure_style
        self._note_saved(session.samples if is_saved else (), file)
        self._framed = self._levelled = None
        self.past.clear()
        self.future.clear()
        self.replaced.emit()
        self.look()

    def mark_saved(self, session: Session, file: KnownFile) -> None:
        self._saved_style = session.figure_style
        self._note_saved(session.samples, file)
        self.changed.emit()

    def _note_saved(self, samples: Samples, file: KnownFile | None) -> None:
        self._saved, self._saved_work, self.file = samples, list(map(detection_work, samples)), file

    def look(self, **changes: Any) -> None:
        """Change the view, which is saved but is no edit."""
        view = replace(self.view, **changes)
        index = max(0, min(view.sample, len(self.samples) - 1))
        n_frames = len(self.samples[index].data) if self.samples else 1
        view = replace(view, sample=index, frame=max(0, min(view.frame, n_frames - 1)))
        data = self.samples[index].data if self.samples else None
        # A threshold or a flat field moves no pixel.
        framed = (
            None
            if data is None
            else (data.name, replace(data.options, field=None, threshold=None, flat_field=None))
        )
        if self._framed not in (None, framed):
            view = replace(view, pattern_range=None)
        levelled = (
            None
            if data is None
            else (data.name, data.pictures and data.pictures.channel, data.options.field == "phases")
        )
        if self._levelled not in (None, levelled):
            view = replace(view, levels=None)
        self._framed, self._levelled = framed, levelled
        self.view = view
        self.changed.emit()

    def remember_zoom(self, pattern_range: tuple[float, ...]) -> None:
        """Silently: nothing needs to hear of every step of a pan."""
        self.view = replace(self.view, pattern_range=pattern_range)

    def edit(
        self, name: str, samples: Samples, current: int | None = None, figure_style: FigureStyle | None = None
    ) -> None:
        self.past.append(Step(name, self.samples, self.view.sample, self.figure_style))
        self.future.clear()
        self.samples, self.figure_style = samples, figure_style or self.figure_style
        self.look(sample=self.view.sample if current is None else current)

    def edit_settings(self, name: str, data: Dataset | None = None, **changes: Any) -> None:
        """Change the current sample's settings, or its data, or both."""
        if self.sample is not None:
            self.edit_sample(self.sample, name, data, **changes)

    def edit_sample(self, old: Sample, name: str, data: Dataset | None = None, **changes: Any) -> None:
        data = data or old.data
        if changes.get("window", old.settings.window) != old.settings.window:
            data = without_box_doubts(data)
        new = replace(old, data=data, settings=replace(old.settings, **changes), result=None)
        if not same_inputs(old, new):
            self.edit(name, tuple(new if sample is old else sample for sample in self.samples))

    def sample_named(self, name: str) -> Sample | None:
        return next((sample for sample in self.samples if sample.data.name == name), None)

    def add_samples(self, samples: Samples, shows: bool = True) -> None:
        """Only the last of many is shown, as showing one interrupts the analysis of another."""
        shown = None if self.is_growing or not shows else len(self.samples)
        self.edit("new sample", with_own_names(self.samples + samples), shown)

    def remove_sample(self) -> None:
        self.edit(
            "removal of a sample", self.samples[: self.view.sample] + self.samples[self.view.sample + 1 :]
        )

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: deque[Step], target: deque[Step]) -> None:
        if source:
            step = source.pop()
            target.append(Step(step.name, self.samples, self.view.sample, self.figure_style))
            # A result may have arrived since, for a sample that the edit did not touch.
            done = [sample for sample in self.samples if sample.result is not None]
            self.samples = tuple(
                old
                if old.result is not None
                else next((replace(old, result=new.result) for new in done if same_inputs(old, new)), old)
                for old in step.samples
            )
            self.figure_style = step.figure_style
            self.look(sample=step.current)

    def give_result(self, analysed: Sample, result: Result) -> None:
        """Attach a result wherever its inputs still stand."""
        self.samples = tuple(
            replace(s, result=result) if same_inputs(s, analysed) else s for s in self.samples
        )
        self.changed.emit()

    def swap_data(self, old: Dataset, new: Dataset) -> None:
        """Replace a dataset by one with the same points, as when its images are found again. It is no edit."""

        def swap(samples: Samples) -> Samples:
            return tuple(replace(sample, data=new) if sample.data is old else sample for sample in samples)

        self.samples, self._saved = swap(self.samples), swap(self._saved)
        self.past = deque((replace(step, samples=swap(step.samples)) for step in self.past), UNDO_STEPS)
        self.future = deque((replace(step, samples=swap(step.samples)) for step in self.future), UNDO_STEPS)
        self.changed.emit()
