"""Every plot, in the user's units. Each is quick to build; all but the classical views need a result."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hyperscope.engine.analysis.result import Result, describe_estimate
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.notation import number, with_error
from hyperscope.engine.classical import ClassicalViews, StructureFactor
from hyperscope.engine.classical.exponents import LineFit
from hyperscope.engine.estimators.estimate import Curve
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.export.chart import (
    DATA,
    FIT,
    FRAME,
    LARGEST,
    OTHER,
    REFERENCE,
    Chart,
    Image,
    Series,
    Style,
    Ticks,
)
from hyperscope.engine.export.fit_series import fit_on_curve, fit_on_spectrum
from hyperscope.engine.session.session import Sample

_MOST_SPREAD_FRAMES = 2000


def result_of(sample: Sample) -> Result:
    if sample.result is None:
        raise InputError(f"{sample.data.name} has no result yet. Analyse it first.")
    return sample.result


def inputs_of(samples: Sequence[Sample]) -> tuple[str, ...]:
    return tuple(path for sample in samples for path in sample.inputs)


def with_unit(label: str, unit: str | None, per: str = "") -> str:
    return f"{label} ({per}{unit})" if unit else label


def curve_chart(sample: Sample) -> Chart:
    result = result_of(sample)
    return replace(live_curve_chart(result.overview, result, sample.data.unit), inputs=sample.inputs)


def live_curve_chart(
    curve: Curve, result: Result | None, unit: str | None, frame: int | None = None
) -> Chart:
    """C(j) as far as it is measured, the Poisson reference, the fit once there is one, and one frame's curve."""
    series = [
        Series(
            "C(j)",
            curve.scales,
            curve.mean,
            "joined" if ESTIMATORS[curve.method].has_fixed_scales else "line",
        ),
        Series(
            f"{'White noise' if result and result.counted != 'points' else 'Random points'} (α = 0)",
            curve.scales,
            curve.poisson,
            "dashed",
            REFERENCE,
        ),
    ]
    if result is not None:
        if (noise := curve_noise(result)) is not None:
            series[0] = replace(series[0], low=curve.mean - noise, high=curve.mean + noise)
        series[1:1] = _spread(result)
        if frame is not None and result.n_frames > max(1, frame):
            series.insert(
                1, Series("This frame", curve.scales, result.estimate.frame_curves[frame], role=FRAME)
            )
        limits = np.array([result.j_min, result.j_max])
        series += fit_on_curve(result)
        series.append(Series("Fit range", limits, np.full(2, np.nan), "range", REFERENCE, in_legend=False))
    return Chart(
        describe_estimate(result, result.confidence) if result else "",
        "Scale j",
        "C(j)",
        tuple(series),
        top_label=with_unit("Wavelength", unit),
        top_ticks=wavelength_ticks(curve),
    )


def curve_noise(result: Result) -> Floats | None:
    """The standard error of C(j): from Σ_R where it is known, and else from the scatter of a movie's frames."""
    if result.estimate.noise.size:
        return np.asarray(np.sqrt(result.estimate.noise[0].diagonal()) / np.log(result.R))
    frames = result.estimate.frame_curves[np.isfinite(result.frame_alphas)]
    return np.sqrt(frames.var(axis=0, ddof=1) / result.effective_frames) if len(frames) > 1 else None


def _spread(result: Result) -> list[Series]:
    curve, frames = result.overview, result.estimate.frame_curves[np.isfinite(result.frame_alphas)]
    if len(frames) < 2:
        return []
    low, high = np.quantile(frames[:: 1 + len(frames) // _MOST_SPREAD_FRAMES], [0.16, 0.84], axis=0)
    return [Series("Middle 68% of frames", curve.scales, curve.mean, "band", low=low, high=high)]


def wavelength_ticks(curve: Curve) -> Ticks:
    """Round wavelengths, each at its scale j."""
    logs = np.log10(curve.wavelength(curve.scales))
    decades = logs[-1] - logs[0]
    steps = (1, 1.5, 2, 3, 5, 7) if decades < 1 else (1, 2, 5) if decades < 2.4 else (1,)
    rounded = np.outer(10 ** np.arange(np.floor(logs[0]), logs[-1] + 1), steps).ravel()
    shown = rounded[(np.log10(rounded) >= logs[0]) & (np.log10(rounded) <= logs[-1])]
    return tuple((float(np.interp(np.log10(value), logs, curve.scales)), number(value)) for value in shown)


def scan_chart(sample: Sample) -> Chart:
    """How α depends on where the fit starts."""
    result, series = result_of(sample), []
    if (scan := result.scan) is not None:
        label = "Interval" if ESTIMATORS[result.method].bounds_bias else "Interval (noise only)"
        series.append(Series(label, scan.j_min, scan.alpha, "band", low=scan.low, high=scan.high))
        series.append(Series("Slope of one power law", scan.j_min, scan.alpha))
    series.append(Series("Chosen α", np.array([result.j_min]), np.array([result.alpha]), "points", FIT))
    return Chart(
        "α for other fit ranges", "Start of the fit, j_{min}", "α", tuple(series), inputs=sample.inputs
    )


def structure_chart(sample: Sample, views: ClassicalViews) -> Chart:
    """S(k) with standard errors, and the wavelet fit over the wavenumbers that it came from."""
    spectrum, index = views.structure_factor, views.index
    k, value, error = spectrum.k, spectrum.value, spectrum.error
    series = [
        Series("Poisson", k[[0, -1]], np.ones(2), "dashed", REFERENCE),
        measured("S(k)", k, value, error, "points"),
    ]
    if (result := sample.result) is not None:
        series += fit_on_spectrum(result, value)
    series += conventional(spectrum.fit, "k")
    title = f"H = S(0) / S(peak) = {with_error(index.value, index.error)}"
    return Chart(
        title,
        wavenumber_label("k", sample),
        "S(k)",
        tuple(series),
        log_x=True,
        log_y=True,
        inputs=sample.inputs,
    )


def wavenumber_label(name: str, sample: Sample) -> str:
    return with_unit(name, sample.data.unit, "rad/")


def structure_map_chart(sample: Sample, views: ClassicalViews) -> Chart:
    return map_chart(sample, views.structure_factor, "S")


def map_chart(sample: Sample, spectrum: StructureFactor, name: str) -> Chart:
    """Over the plane of wavevectors. In 1D there is none, and the chart has no image."""
    values, reach = spectrum.map, spectrum.map_extent
    labels = wavenumber_label("k_{x}", sample), wavenumber_label("k_{y}", sample)
    if values is None or reach is None:
        return Chart(f"A 1D pattern has no map of {name}", *labels, inputs=sample.inputs)
    values = np.maximum(values, 1e-300)
    high = float(np.nanmax(values))
    low = float(np.clip(np.nanquantile(values, 0.002), high * 1e-6, high / 10))
    title = name + (" in the plane k_{z} = 0" if sample.data.dimension == 3 else " over the wavevectors")
    return Chart(
        title,
        *labels,
        image=Image(values, (-reach, reach, -reach, reach), name, (low, high)),
        has_equal_axes=True,
        inputs=sample.inputs,
    )


def variance_chart(sample: Sample, views: ClassicalViews) -> Chart:
    variance = views.number_variance
    error = variance.frame_error / math.sqrt(frames_worth(sample, views))
    series = (
        Series("Poisson (volume)", variance.radius, positive(variance.poisson), "dashed", REFERENCE),
        Series("Surface", variance.radius, positive(variance.surface), "dashed", OTHER),
        measured("σ²(r)", variance.radius, variance.value, error, "points"),
        *conventional(variance.fit, "r"),
    )
    return Chart(
        "Number variance",
        with_unit("r", sample.data.unit),
        "σ²(r)",
        series,
        log_x=True,
        log_y=True,
        inputs=sample.inputs,
    )


def conventional(fit: LineFit | None, variable: str) -> list[Series]:
    """The straight line that most papers draw, with its range."""
    if fit is None:
        return []
    x = np.array([fit.low, fit.high])
    label = f"Line: α = {with_error(fit.alpha, fit.error)}, {variable} from {number(x[0], 2)} to {number(x[1], 2)}"
    return [Series(label, x, fit.level * (x / fit.low) ** fit.slope, role=LARGEST)]


def positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def measured(label: str, x: Floats, y: Floats, error: Floats, style: Style, role: int | str = DATA) -> Series:
    """With one standard error each way, for a log axis: a bar that would reach zero ends at a hundredth."""
    y = positive(y)
    return Series(label, x, y, style, role, np.maximum(y - error, y / 100), y + error)


def frames_worth(sample: Sample, views: ClassicalViews) -> float:
    """How many independent frames the views are an average of. Without a result, that is taken to be one."""
    return min(views.n_frames, sample.result.effective_frames if sample.result else 1)


def pair_chart(sample: Sample, views: ClassicalViews) -> Chart:
    pairs = views.pair_correlation
    error = pairs.frame_error / math.sqrt(frames_worth(sample, views))
    series = (
        Series("Poisson", pairs.radius[[0, -1]], np.ones(2), "dashed", REFERENCE),
        Series("g(r)", pairs.radius, pairs.value, low=pairs.value - error, high=pairs.value + error),
    )
    return Chart("Pair correlation", with_unit("r", sample.data.unit), "g(r)", series, inputs=sample.inputs)


def full_name(sample: Sample) -> str:
    return f"{sample.condition}: {sample.data.name}" if sample.condition else sample.data.name
