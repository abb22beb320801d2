"""The analysis from start to end: measure the frames, check the pattern, fit, and judge."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hyperscope.engine.analysis import odd_frames
from hyperscope.engine.analysis.by_direction import by_direction
from hyperscope.engine.analysis.cautions import cautions, in_light_of
from hyperscope.engine.analysis.examine import Findings, examine
from hyperscope.engine.analysis.field_offer import field_offer
from hyperscope.engine.analysis.premises import premises_of
from hyperscope.engine.analysis.result import FrameRecord, Needed, Result
from hyperscope.engine.analysis.scheduler import Cache, Scheduler
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.analysis.verdict import torquato_class, verdict_of
from hyperscope.engine.analysis.watcher import Watcher
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.diagnostics import CURVE_CHECKS, MOVIE_CHECKS, without_mimics
from hyperscope.engine.estimators.estimate import Estimate
from hyperscope.engine.estimators.protocol import Estimator, Measure, Outcome, Sketch
from hyperscope.engine.estimators.table import ESTIMATORS, TILED
from hyperscope.engine.estimators.tiled.fit import estimate_tiled
from hyperscope.engine.estimators.tiled.forecast import factors_needed
from hyperscope.engine.estimators.tiled.measure import FrameEnergies, TileMeasure
from hyperscope.engine.estimators.tiled.spectrum import Spectrum

LOWEST_LEVEL_FOR_A_VERDICT = 0.95
"""A user who asks for a narrower interval must not get a bolder verdict."""


def analyse(
    data: Dataset, settings: Settings, watcher: Watcher | None = None, cache: Cache | None = None
) -> Result:
    """The result depends on `data` and `settings` alone: not on the watcher, the cache or the threads."""
    settings.check(data.dimension)
    run = _Run(Scheduler(Selection(data, settings), watcher or Watcher(), cache or Cache()))
    run.measure_frames()
    return run.conclude()


@dataclass(frozen=True)
class _FramesInUse:
    """What an estimator is handed."""

    scheduler: Scheduler
    indices: list[int]
    show: Callable[[Estimate], None] | None
    """None for an estimator that the user is not looking at."""

    @property
    def first(self) -> Observation:
        return self.scheduler.selection.observe(self.indices[0])

    def measure(
        self, measure: Measure[Outcome], stage: str = "", sketch: Sketch | None = None
    ) -> list[Outcome]:
        groups = [(index,) for index in self.indices]
        return self.scheduler.each(measure, groups, stage, sketch if self.show else None)

    def progress(self, stage: str) -> Progress:
        return self.scheduler.watcher.stage(stage)

    def preview(self, estimate: Estimate) -> None:
        if self.show is not None:
            self.show(estimate)


class _Run:
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler, self.selection, self.watcher = scheduler, scheduler.selection, scheduler.watcher
        self.data, self.settings = self.selection.data, self.selection.settings
        self.estimator = ESTIMATORS[self.settings.method]
        self.level = max(self.settings.confidence or 0, LOWEST_LEVEL_FOR_A_VERDICT)
        self.indices = self.settings.frames_in_use(len(self.data))
        if not self.indices:
            raise InputError(
                f"{self.data.name}: no frame is in use. Widen the range, or include a frame again."
            )
        self.selection.check()
        self.absent_types = tuple(self.selection.absent_types())
        self.window = self.selection.window  # its errors concern every frame
        self.tiles = TileMeasure.chosen(self.settings.choices_for(TILED), self._a_few_frames())
        self.frames: dict[int, FrameEnergies] = {}
        self.failures: dict[int, InputError] = {}
        self.flags: dict[int, str] = {}
        self.usable: dict[int, FrameEnergies] = {}

    def measure_frames(self) -> None:
        sketch, next_preview = self.tiles.sketch if self.estimator is TILED else None, 0.0
        outcomes = self.scheduler.stream(self.tiles, self.indices, "Measuring the tiles", sketch)
        for done, (index, outcome) in enumerate(outcomes):
            if isinstance(outcome, InputError):
                self.failures[index] = outcome
            else:
                self.frames[index] = outcome
            if done and self.watcher.wants_previews and (started := time.monotonic()) > next_preview:
                self._sort_frames()
                self._preview()
                # Previews get about a ninth of the time, and come twice a second at most.
                next_preview = time.monotonic() + max(0.5, 8 * (time.monotonic() - started))
        self._sort_frames()
        if not self.usable and self.failures:
            raise self.failures[min(self.failures)]
        if not self.usable:
            raise odd_frames.too_few_points(self.data, self.frames)

    def conclude(self) -> Result:
        if self.watcher.wants_previews and self.estimator is TILED:
            self._preview()
        findings = examine(self.scheduler, self.tiles, self.usable)
        reference = self._reference(findings)
        notices = [
            *in_light_of(findings, reference),
            *filter(None, (check(reference) for check in CURVE_CHECKS)),
        ]
        notices += filter(None, (check(self._on_all_frames(reference)) for check in MOVIE_CHECKS))
        directions, unequal = by_direction(
            self.scheduler, self.tiles, list(self.usable), reference, self.level
        )
        notices += filter(None, [unequal])
        choices = self.settings.choices_for(TILED)
        is_reference = (choices.j_min, choices.j_max, choices.confidence) == (None, None, self.level)
        tiled = reference if is_reference else self._estimate(TILED, reference)
        chosen = tiled if self.estimator is TILED else self._estimate(self.estimator, tiled)
        other = self._other(tiled, notices) if self.settings.both_methods else None
        result = self._result(chosen)
        flags = odd_frames.flag_outliers(result.frame_alphas, result.estimate.frame_intervals) | self.flags
        warnings = [
            *without_mimics([*notices, *cautions(chosen, reference, self.level, self.window)]),
            *self.data.warnings,
            *self.absent_types,
            *field_offer(self.data),
            *odd_frames.frame_notices(flags, self.failures),
        ]
        verdict = verdict_of(chosen.interval, warnings)
        has_class = verdict == "hyperuniform" and all(notice.code != "poor_fit" for notice in notices)
        return replace(
            result,
            verdict=verdict,
            torquato_class=torquato_class([chosen.interval, reference.interval]) if has_class else None,
            warnings=tuple(sorted(warnings, key=lambda warning: not warning.undermines)),
            frames=replace(result.frames, flags=tuple(sorted(flags.items()))),
            scan=self.estimator.scan(chosen, self.settings.confidence or self.level),
            other=other and self._on_all_frames(other),
            directions=directions,
            energy_map=findings.energy_map,
            needed=None if any(warning.undermines for warning in warnings) else self._needed(reference),
        )

    def _a_few_frames(self) -> Iterator[Observation]:
        for index in self.indices[:: 1 + len(self.indices) // 5]:
            with suppress(InputError):
                yield self.selection.observe(index)

    def _sort_frames(self) -> None:
        """Into those that are usable, and those that are odd or left out."""
        self.flags = odd_frames.flag_frames(self.data, self.frames, self.scheduler.fingerprints)
        self.flags |= dict.fromkeys(self.failures, odd_frames.FAILED)
        self.usable = {
            index: self.frames[index]
            for index in sorted(self.frames)
            if self.flags.get(index) != odd_frames.BLANK
        }

    def _reference(self, findings: Findings) -> Estimate:
        """The tiled fit over all the scales that the frames share and no Bragg peak touches."""
        window = self.selection.window_of(self.data.frames[next(iter(self.usable))])
        pooled = self.tiles.pooled(window, list(self.usable.values()))
        pooled = replace(pooled, n_clean_levels=findings.n_clean_levels, first_peak=findings.first_peak)
        premises = premises_of(self.selection, list(self.usable.values()), pooled)
        return estimate_tiled(pooled, self.level, premises)

    def _needed(self, reference: Estimate) -> Needed | None:
        if reference.shape is None or verdict_of(reference.interval) != "inconclusive":
            return None
        data = Spectrum.of(reference.overview, reference.noise[0], reference.shape.premises)
        wider, longer = factors_needed(data, self.level)
        points = float(np.mean([frame.count for frame in self.usable.values()]))
        return Needed(wider and wider * points, longer and longer * reference.effective_frames)

    def _estimate(self, estimator: Estimator, tiled: Estimate) -> Estimate:
        is_shown = estimator is self.estimator and self.watcher.wants_previews
        frames = _FramesInUse(self.scheduler, list(self.usable), self._show if is_shown else None)
        estimate = estimator.estimate(frames, self.settings.choices_for(estimator), tiled)
        return replace(estimate, shape=estimate.shape or tiled.shape)

    def _other(self, tiled: Estimate, notices: list[Notice]) -> Estimate | None:
        """The answer to set beside the chosen one. If there is none, a notice says why."""
        estimator = next(each for each in ESTIMATORS.values() if each is not self.estimator)
        try:
            return self._estimate(estimator, tiled)
        except InputError as error:
            message = f"There is no {estimator.name} answer to compare with. {error}"
            notices.append(Notice(f"no_{estimator.name}", message))
            return None

    def _preview(self) -> None:
        """The frames so far, without checks, and so without an interval or a verdict."""
        if self.usable:
            frames = _FramesInUse(self.scheduler, list(self.usable), None)
            choices = self.settings.choices_for(self.estimator)
            with suppress(InputError):  # the final fit will raise it, if it still stands
                self._show(self.estimator.rough_estimate(frames, choices, self._reference(Findings())))

    def _show(self, estimate: Estimate) -> None:
        self.watcher.preview(self._result(estimate))

    def _on_all_frames(self, estimate: Estimate) -> Estimate:
        def spread(rows: Floats) -> Floats:
            every = np.full((len(self.data), *rows.shape[1:]), np.nan)
            every[list(self.usable)] = rows
            return every

        return replace(
            estimate,
            frame_curves=spread(estimate.frame_curves),
            frame_alphas=spread(estimate.frame_alphas),
            frame_intervals=spread(estimate.frame_intervals),
        )

    def _result(self, estimate: Estimate) -> Result:
        counts = np.full(len(self.data), -1)
        counts[list(self.failures)] = 0
        counts[list(self.frames)] = [frame.count for frame in self.frames.values()]
        n_points = sum(frame.count for frame in self.usable.values())
        frames = FrameRecord(n_points, counts, tuple(sorted(self.flags.items())))
        whole = self._on_all_frames(estimate)
        return Result(whole, frames, self.window, self.settings.confidence, self.estimator.version)
