"""Running the pattern checks on a still pattern, or on a sample of a movie's frames."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from hyperscope.engine.analysis.scheduler import Group, Scheduler
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.evenly import evenly
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.diagnostics import FIELD_CHECKS, PATTERN_CHECKS, without_mimics
from hyperscope.engine.diagnostics.bragg import first_peak
from hyperscope.engine.diagnostics.survey import Survey
from hyperscope.engine.diagnostics.void import energy_map
from hyperscope.engine.estimators.protocol import UNSUPERVISED, Supervisor
from hyperscope.engine.estimators.tiled.measure import FrameEnergies, TileMeasure

SINGLE_FRAMES = 6
OVERLAID_FRAMES = 12
MOST_POINTS = 1_500_000
"""These three keep the checks of any movie to a few seconds."""


@dataclass(frozen=True, eq=False)
class Findings:
    notices: tuple[Notice, ...] = ()
    n_clean_levels: int | None = None
    energy_map: Floats | None = None
    first_peak: float | None = None
    """The wavenumber of the first Bragg peak, in inverse mean spacings."""
    is_clustered: bool = False


@dataclass(frozen=True)
class CheckMeasure:
    tiles: TileMeasure

    def __call__(self, observation: Observation, supervisor: Supervisor = UNSUPERVISED) -> Findings:
        survey = Survey(self.tiles.transform(observation, supervisor))
        notices: list[Notice | None] = [*observation.remarks()]
        for check in PATTERN_CHECKS if observation.traits.is_points else FIELD_CHECKS:
            supervisor.checkpoint()
            notices.append(check(survey))
        standing = without_mimics(list(filter(None, notices)))
        has_peaks = any(notice.code == "bragg" for notice in standing)
        clean = survey.n_clean_levels if has_peaks else survey.transform.n_levels
        peak = first_peak(survey) if has_peaks else None
        return Findings(tuple(standing), clean, energy_map(survey), peak, survey.is_clustered)


def examine(scheduler: Scheduler, tiles: TileMeasure, frames: Mapping[int, FrameEnergies]) -> Findings:
    """Report what a third of the sampled frames show alone, and what they show laid over each other."""
    affordable = max(1, MOST_POINTS // max(frame.count for frame in frames.values()))
    singles = evenly(list(frames), min(SINGLE_FRAMES, max(affordable, 3)))
    groups: list[Group] = [(index,) for index in singles]
    if len(frames) > 1:
        groups.insert(0, tuple(evenly(list(frames), min(OVERLAID_FRAMES, affordable))))
    scheduler.watcher.progress("Checking the pattern", 0)
    found = scheduler.each(CheckMeasure(tiles), groups, "Checking the pattern")
    overlaid = found.pop(0)
    if not found:
        return overlaid
    votes = Counter(notice.code for findings in found for notice in findings.notices)
    notices = [
        replace(
            notice,
            message=f"{notice.message} (Frame {index}; seen in {votes[notice.code]} of {len(singles)} checked.)",
        )
        for index, findings in zip(singles, found, strict=True)
        for notice in findings.notices
        if votes[notice.code] >= math.ceil(len(singles) / 3)
    ]
    first_of_each = {notice.code: notice for notice in reversed([*overlaid.notices, *notices])}
    mapped = next((f for f in (overlaid, *found) if any(n.code == "void" for n in f.notices)), overlaid)
    clean = sorted(findings.n_clean_levels or 0 for findings in found)[len(found) // 2]
    standing = without_mimics(list(reversed(first_of_each.values())))
    has_peaks = any(notice.code == "bragg" for notice in standing)
    peak = next((findings.first_peak for findings in found if findings.first_peak and has_peaks), None)
    is_clustered = all(findings.is_clustered for findings in found)
    return Findings(tuple(standing), clean if has_peaks else None, mapped.energy_map, peak, is_clustered)
