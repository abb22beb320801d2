"""What must hold between the parts of a session, so that nothing that uses it fails later."""

import math
from dataclasses import replace

import numpy as np

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.estimators.estimate import Estimate
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.session.session import Sample, View
from hyperscope.engine.session.tree import require
from hyperscope.engine.windows import Window


def check_sample(sample: Sample, where: str) -> None:
    """Settings that the analysis itself refuses with a cure are the user's work too, and pass."""
    data, settings = sample.data, sample.settings
    for name, values in (("frame_numbers", data.frame_numbers), ("times", data.times)):
        require(values is None or np.shape(values) == (len(data),), f"{where}/{name}", "is not one per frame")
    _check_windows([data.window, *_places(data.warnings)], data.dimension, where)
    _check_windows([settings.window, *settings.masked], data.dimension, f"{where}/settings")
    fits = settings.stride >= 1 and settings.first_frame >= 0
    require(fits, f"{where}/settings", "has an impossible range of frames")
    if sample.result is not None:
        _check_result(sample.result, len(data), data.dimension, f"{where}/result")


def _check_result(result: Result, n_frames: int, dimension: int, where: str) -> None:
    _check_estimate(result.estimate, n_frames, dimension, where)
    if result.other is not None:
        _check_estimate(result.other, n_frames, dimension, f"{where}/other")
    _check_windows([result.window, *_places(result.warnings)], dimension, where)
    require(result.frames.counts.shape == (n_frames,), f"{where}/frame_counts", "is not one per frame")
    fits = all(0 <= index < n_frames for index, _ in result.frames.flags)
    require(fits, f"{where}/frame_flags", "names frames that do not exist")
    require(result.confidence is None or 0 < result.confidence < 1, f"{where}/confidence", "is impossible")
    numbers = [
        value
        for each in result.directions or ()
        for value in (each.angle, each.alpha, *(each.interval or ()))
    ]
    require(all(abs(value) < 1000 for value in numbers), f"{where}/directions", "has impossible values")
    if (scan := result.scan) is not None:
        _check_alike([scan.j_min, scan.alpha, scan.low, scan.high], 0, f"{where}/scan")
    if (energies := result.energy_map) is not None:
        require(energies.ndim == dimension and energies.size, f"{where}/energy_map", "has the wrong shape")


def _check_estimate(estimate: Estimate, n_frames: int, dimension: int, where: str) -> None:
    curve, interval = estimate.overview, estimate.interval or (0, 0)
    require(math.isfinite(estimate.alpha), f"{where}/alpha", "is not finite")
    require(interval[0] <= interval[1], f"{where}/interval", "is not in order")
    require(-100 < estimate.j_min <= estimate.j_max < 100, where, "has an impossible fit range")
    _check_alike([estimate.scales, estimate.curve, estimate.scale_weights, estimate.line], 2, where)
    _check_alike([curve.scales, curve.mean, curve.poisson], 2, f"{where}/overview")
    fits = all(
        0 < size < math.inf for size in (curve.R, curve.spacing, curve.reach, estimate.effective_frames)
    )
    fits = fits and all(abs(scale) < 100 for scale in (*curve.scales, *estimate.scales))
    require(fits and 1 <= curve.i_max <= 1000, f"{where}/overview", "has impossible sizes")
    _check_windows([curve.region], dimension, where)
    if (shape := estimate.shape) is not None:
        _check_alike([shape.k, shape.spectrum], 0 if shape.crossover_length is None else 1, f"{where}/shape")
        fits = 0 <= (shape.premises.error_share or 0) < 1 and 0 <= shape.premises.least_peak < math.inf
        require(fits, f"{where}/shape/premises", "are impossible")
    n_scales = len(curve.scales)
    shapes = {
        "frame_curves": (n_frames, n_scales),
        "frame_alphas": (n_frames,),
        "frame_intervals": (n_frames, 2),
    }
    if ESTIMATORS[curve.method].has_fixed_scales:
        shapes["noise"] = (2, n_scales, n_scales)
    for name, size in shapes.items():
        require(getattr(estimate, name).shape == size, f"{where}/{name}", f"does not have the shape {size}")


def _check_alike(arrays: list[np.ndarray], fewest: int, where: str) -> None:
    fits = all(array.shape == (arrays[0].size,) for array in arrays) and arrays[0].size >= fewest
    require(fits, where, "does not have one value per scale")


def _places(notices: tuple[Notice, ...]) -> list[Window]:
    return [place for notice in notices for place in notice.places]


def _check_windows(windows: list[Window | None], dimension: int, where: str) -> None:
    fits = all(window is None or window.dimension == dimension for window in windows)
    require(fits, where, "has a window that does not have the points' dimension")


def possible_view(view: View, samples: tuple[Sample, ...]) -> View:
    """The nearest view that exists. A wrong one is no reason to refuse the work."""
    sample = view.sample if 0 <= view.sample < len(samples) else 0
    n_frames = len(samples[sample].data) if samples else 1
    sides = view.pattern_range or ()
    return replace(
        view,
        sample=sample,
        frame=view.frame if 0 <= view.frame < n_frames else 0,
        pattern_range=sides if len(sides) == 4 and all(abs(side) < LARGEST for side in sides) else None,
        levels=view.levels if view.levels and -1e38 < view.levels[0] < view.levels[1] < 1e38 else None,
        taper=max(view.taper, 0),
        view_axis=view.view_axis if 0 <= view.view_axis <= 2 else View.view_axis,
        slab=view.slab if view.slab is None or 0 <= view.slab <= 1 else View.slab,
    )
