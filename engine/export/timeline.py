"""A movie over time: one quantity with its running estimate, or the map of S(k, t)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, part, unwatched
from hyperscope.engine.classical import StructureFactor, hyperuniformity_index, structure_factor
from hyperscope.engine.classical.field_views import spectral_density
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.diagnostics.drift import USUAL_CHANGES, slope_and_level
from hyperscope.engine.estimators.time_series import FEWEST_FRAMES, TimeSeries
from hyperscope.engine.export.chart import DATA, FIT, REFERENCE, Chart, Image, Series
from hyperscope.engine.export.charts import result_of, wavenumber_label, with_unit
from hyperscope.engine.export.series_charts import marks_and_bounds
from hyperscope.engine.series.conditions import LEVEL, normal_quantile
from hyperscope.engine.series.joint_fit import stretch_shape
from hyperscope.engine.series.quantities import QUANTITIES, in_words_of
from hyperscope.engine.session.session import Sample

RUNNING_SHARE = 1 / 8
"""Of the frames in use, that one running estimate covers."""
_MOST_DOTS, _MOST_MAP_COLUMNS, _MOST_POINTS = 2000, 120, 3_000_000
"""These bound the time that a long movie takes. `_MOST_POINTS` go into the S(k) of one chart."""


def frame_places(data: Dataset) -> Floats:
    """Each frame's time in seconds if that is known and runs forwards, and else its position from 0."""
    is_timed = data.times is not None and (np.diff(data.times) > 0).all()
    return data.times if data.times is not None and is_timed else np.arange(len(data), dtype=float)


def timeline_chart(sample: Sample, quantity: str = "alpha", progress: Progress = unwatched) -> Chart:
    """`quantity` is one of TIMELINES."""
    if quantity not in TIMELINES:
        raise InputError(f"A timeline cannot show {quantity!r}. Choose one of: {', '.join(TIMELINES)}.")
    name, build = TIMELINES[quantity]
    chart = build(sample, np.flatnonzero(np.isfinite(result_of(sample).frame_alphas)), progress)
    x_label = "Time (s)" if frame_places(sample.data) is sample.data.times else "Frame"
    return replace(
        chart, title=f"{in_words_of([sample], name)} over time", x_label=x_label, inputs=sample.inputs
    )


def _alpha(sample: Sample, used: Ints, progress: Progress) -> Chart:
    result, x = result_of(sample), frame_places(sample.data)
    alphas, series = result.frame_alphas[used], [_dots(x[used], result.frame_alphas[used])]
    if len(used) >= FEWEST_FRAMES:
        variance = slope_and_level(result.estimate)[0][1] if result.estimate.noise.size else alphas.var()
        series.append(_running(x[used], used, alphas, float(variance), USUAL_CHANGES[0]))
    else:
        low, high = result.estimate.frame_intervals[used].T
        series[0] = replace(series[0], style="points", low=low, high=high)
    # A frame's α is its slope. The movie's allows for a floor too, and may then be lower than all of theirs.
    shape = result.estimate.shape if result.estimate.noise.size and not result.stealthy else None
    pooled = shape.slope.value if shape else result.alpha
    series.append(Series("Pooled", x[used][[0, -1]], np.full(2, pooled), "dashed", FIT))
    if odd := [index for index, _ in result.frames.flags][:_MOST_DOTS]:
        heights = np.nan_to_num(result.frame_alphas[odd], nan=pooled)
        series.append(Series("Odd frames", x[odd], heights, "crosses", FIT))
    return Chart("", "", "α" if abs(pooled - result.alpha) < 0.1 else "Apparent α", tuple(series))


def _count(sample: Sample, used: Ints, progress: Progress) -> Chart:
    counts, x = result_of(sample).frames.counts.astype(float), frame_places(sample.data)
    series = [_dots(x[counts >= 0], counts[counts >= 0])]
    if len(used) >= FEWEST_FRAMES:
        usual = counts[used].std() + 1
        series.append(_running(x[used], used, counts[used], usual**2, 2 * usual))
    return Chart("", "", result_of(sample).counted.capitalize(), tuple(series))


def _dots(x: Floats, y: Floats) -> Series:
    step = 1 + len(x) // _MOST_DOTS
    return Series("Frames" if step == 1 else f"One frame in {step}", x[::step], y[::step], "dots", REFERENCE)


def _running(x: Floats, frames: Ints, values: Floats, variance: float, usual_change: float) -> Series:
    """The band is the noise of a running mean about the movie's own. The bias that all frames share is not in it."""
    width = max(3, round(RUNNING_SHARE * len(x)))
    sums = np.cumsum(np.column_stack([np.r_[0, x], np.r_[0, values]]), axis=0)
    middle, mean = ((sums[width:] - sums[:-width]) / width)[:: 1 + len(x) // _MOST_DOTS].T
    half = normal_quantile(LEVEL) * TimeSeries(frames, values, variance).wander(width, usual_change)
    return Series(f"Mean of {width} frames, 95% band", middle, mean, "line", DATA, mean - half, mean + half)


def _stretches(used: Ints) -> list[Ints]:
    """Runs of frames for a running estimate, each overlapping the next by half."""
    width = max(1, round(RUNNING_SHARE * len(used)))
    starts = np.linspace(0, len(used) - width, round(2 / RUNNING_SHARE) - 1).round().astype(int)
    return [used[start : start + width] for start in np.unique(starts)]


def _from_shapes(sample: Sample, used: Ints, progress: Progress, key: str) -> Chart:
    """S(0) or the crossover length, from a fit to each stretch of frames."""
    result, name = result_of(sample), in_words_of([sample], QUANTITIES[key].name)
    if not result.estimate.noise.size:
        raise InputError(f"{name} over time needs the tiled method.")
    runs, found = _stretches(used), []
    for done, run in enumerate(runs):
        progress(done / len(runs))
        shape = stretch_shape(result, run)
        value = of_shape(shape) if shape and (of_shape := QUANTITIES[key].of_shape) else None
        found.append((float(frame_places(sample.data)[run].mean()), value))
    if not any(value for _, value in found):
        raise InputError("No stretch of the movie has a floor, and so none has a crossover length.")
    known, bounds, _ = marks_and_bounds(f"Over {len(runs[0])} frames, 95% interval", found, DATA, is_log=True)
    # A line would bridge the stretches that have no value.
    known = replace(known, style="line" if len(known.x) == len(runs) > 1 else "points")
    y_label = with_unit(name, QUANTITIES[key].unit(sample))
    return Chart("", "", y_label, tuple(each for each in (known, bounds) if len(each.x)), log_y=True)


def _spectra(sample: Sample, runs: list[Ints], progress: Progress) -> Iterator[tuple[float, StructureFactor]]:
    """The time and S(k) of each run, from as many evenly spread frames as can be afforded."""
    result, selection = result_of(sample), Selection(sample.data, sample.settings)
    affordable = min(20, max(1, _MOST_POINTS * result.n_frames_used // result.n_points // len(runs)))
    for done, run in enumerate(runs):
        frames = map(selection.as_recorded, run[:: -(-len(run) // affordable)].tolist())
        spectrum = (spectral_density if selection.is_field else structure_factor)(
            frames, part(progress, done, len(runs))
        )
        yield float(frame_places(sample.data)[run].mean()), spectrum


def _index(sample: Sample, used: Ints, progress: Progress) -> Chart:
    runs = _stretches(used)
    indices = [(time, hyperuniformity_index(spectrum)) for time, spectrum in _spectra(sample, runs, progress)]
    x, value, half = np.transpose(
        [(time, each.value, normal_quantile(LEVEL) * each.error) for time, each in indices]
    )
    label = f"Over {len(runs[0])} frames, 95% band"
    return Chart(
        "", "", "H", (Series(label, x, value, "line", DATA, np.maximum(value - half, 0), value + half),)
    )


def _map(sample: Sample, used: Ints, progress: Progress) -> Chart:
    """Columns of equal duration. One that holds no frame in use stays blank."""
    x = frame_places(sample.data)[used]
    gap = float(np.median(np.diff(x))) if len(x) > 1 else 1.0
    left, right = x[0] - gap / 2, x[-1] + gap / 2
    n_columns = min(round((right - left) / gap), _MOST_MAP_COLUMNS)
    columns = ((x - left) / (right - left) * n_columns).astype(int)
    filled = np.unique(columns)
    spectra = [each for _, each in _spectra(sample, [used[columns == c][:3] for c in filled], progress)]
    bottom, top = max(each.k[0] for each in spectra), min(each.k[-1] for each in spectra)
    log_k = np.log(np.geomspace(bottom, top, 201)[1::2])
    values = np.full((len(log_k), n_columns), np.nan)
    values[:, filled] = np.transpose(
        [np.exp(np.interp(log_k, np.log(s.k), np.log(s.value))) for s in spectra]
    )
    high = float(np.nanmax(values))
    low = float(np.clip(np.nanquantile(values, 0.005), high * 1e-6, high / 2))
    image = Image(
        values, (left, right, bottom, top), "S" if result_of(sample).counted == "points" else "χ̃", (low, high)
    )
    return Chart("", "", wavenumber_label("k", sample), log_y=True, image=image)


TIMELINES: dict[str, tuple[str, Callable[[Sample, Ints, Progress], Chart]]] = {
    "alpha": ("α", _alpha),
    "floor": ("S(0)", partial(_from_shapes, key="floor")),
    "crossover_length": ("Crossover length", partial(_from_shapes, key="crossover_length")),
    "H": ("H", _index),
    "count": ("Number of points", _count),
    "map": ("S(k, t)", _map),
}
