"""One fit to the mean curve of several replicates, which can resolve a floor that none shows alone."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.base.arrays import Ints
from hyperscope.engine.estimators.fitted_shape import Bounds, FittedShape
from hyperscope.engine.estimators.tiled.range_fit import Measured, fit_frames, fit_range
from hyperscope.engine.estimators.tiled.spectrum import log_spectrum
from hyperscope.engine.series.conditions import LEVEL

ALIKE = 1.15
"""Replicates' sizes and spacings may differ by this factor: half the step from one scale to the next."""


@lru_cache(maxsize=128)  # a fit takes 20 ms, and the window asks again at every drawing
def joint_shape(results: tuple[Result, ...]) -> FittedShape | None:
    """None unless they are tiled fits of like fields of view, over the same scales, and none is stealthy."""
    from scipy.special import stdtrit

    if not _are_alike(results):
        return None
    first, count = results[len(results) // 2].estimate, len(results)
    logs = np.array([log_spectrum(result.overview)[1] for result in results])
    # Each field's energies have a unit of their own.
    units = np.log([Measured.of(result.estimate).premises.unit for result in results])
    logs += (units - units[len(results) // 2])[:, None]
    noise = np.mean([result.estimate.noise[0] for result in results], axis=0)
    curve = replace(first.overview, mean=first.overview.poisson + logs.mean(axis=0) / math.log(first.R))
    pooled = np.stack([noise / count] * 2)
    measured = replace(Measured.of(first), curve=curve, frame_curves=curve.mean[None], noise=pooled)
    if (shape := fit_range(measured, first.j_min, first.j_max, LEVEL).shape) is None:
        return None
    # Replicates may truly differ. Student's interval for their level at the wider half of the scales says by how much.
    wide = slice(len(noise) // 2, None)
    weights = 1 / noise.diagonal()[wide]
    levels = logs[:, wide] @ weights / weights.sum()
    reach = float(stdtrit(count - 1, (1 + LEVEL) / 2) * levels.std(ddof=1)) / math.sqrt(count)
    floor = shape.floor
    if floor.low <= 0:
        return replace(shape, floor=replace(floor, high=floor.high * math.exp(reach)))
    below, above = (
        math.exp(math.hypot(math.log(end / floor.value), reach)) for end in (floor.low, floor.high)
    )
    return replace(shape, floor=Bounds(floor.value, floor.value / below, floor.value * above))


def stretch_shape(result: Result, frames: Ints) -> FittedShape | None:
    """The same for some of a movie's frames in use. None unless it is a tiled fit."""
    return fit_frames(result.estimate, frames.tolist(), LEVEL).shape if result.estimate.noise.size else None


def _are_alike(results: tuple[Result, ...]) -> bool:
    kinds = set()
    for result in results:
        curve, shape = result.overview, result.estimate.shape
        if shape is None or shape.stealthy or not result.estimate.noise.size:
            return False
        kinds.add(
            (
                result.dimension,
                curve.i_max,
                shape.premises.is_points,
                shape.premises.error_share,
                *np.isin(curve.scales, result.scales),
            )
        )
    sizes = [
        (each.overview.spacing, *each.overview.wavenumber(each.overview.scales[[0, -1]])) for each in results
    ]
    return len(kinds) == 1 and bool(np.ptp(np.log(sizes), axis=0).max() < math.log(ALIKE))
