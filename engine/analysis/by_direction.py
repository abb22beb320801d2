"""α by direction, for a still pattern or a sample of a movie's frames."""

from collections.abc import Sequence

from hyperscope.engine.analysis.scheduler import Scheduler
from hyperscope.engine.base.evenly import evenly
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.diagnostics import anisotropy
from hyperscope.engine.estimators.estimate import Estimate, Sector
from hyperscope.engine.estimators.fitted_shape import Premises
from hyperscope.engine.estimators.tiled.directions import ANGLES, DirectionMeasure, fit_sectors, pooled
from hyperscope.engine.estimators.tiled.measure import TileMeasure

MOST_FRAMES = 12
"""Each is transformed again, and by then a sector's bias outweighs its noise."""


def by_direction(
    scheduler: Scheduler, tiles: TileMeasure, frames: Sequence[int], tiled: Estimate, confidence: float
) -> tuple[tuple[Sector, ...] | None, Notice | None]:
    """The sectors, and a warning if they differ. `tiled` is the fit over all directions and scales."""
    if tiled.dimension != 2:
        return None, None
    if tiled.is_lower_bound:  # power that vanishes on average vanishes in every direction
        return tuple(Sector(float(angle), tiled.alpha, tiled.interval) for angle in ANGLES), None
    groups = [(index,) for index in evenly(frames, MOST_FRAMES)]
    powers = scheduler.each(DirectionMeasure(tiles), groups, "Comparing the directions")
    curve = tiled.overview
    power = pooled(powers, tiled.effective_frames, float(curve.wavenumber(curve.scales[-1])) * curve.spacing)
    if power is None:
        return (), None
    sectors = fit_sectors(power, tiled.shape.premises if tiled.shape else Premises(), confidence)
    return sectors, anisotropy.check(power, sectors)
