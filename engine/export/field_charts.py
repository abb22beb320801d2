"""The classical views of a field as charts."""

from collections.abc import Callable, Mapping

import numpy as np

from hyperscope.engine.classical.field_views import FieldCurve, FieldViews
from hyperscope.engine.export.chart import OTHER, REFERENCE, Chart, Series
from hyperscope.engine.export.charts import (
    conventional,
    map_chart,
    measured,
    positive,
    wavenumber_label,
    with_unit,
)
from hyperscope.engine.export.fit_series import fit_on_spectrum
from hyperscope.engine.series.quantities import spectrum_unit
from hyperscope.engine.session.session import Sample


def density_chart(sample: Sample, views: FieldViews) -> Chart:
    spectrum = views.spectral_density
    series = [measured("χ̃(k)", spectrum.k, spectrum.value, spectrum.error, "points")]
    if sample.result is not None:
        series += fit_on_spectrum(sample.result, spectrum.value)
    series += conventional(spectrum.fit, "k")
    labels = wavenumber_label("k", sample), with_unit("χ̃(k)", spectrum_unit(sample))
    return Chart("Spectral density", *labels, tuple(series), log_x=True, log_y=True, inputs=sample.inputs)


def density_map_chart(sample: Sample, views: FieldViews) -> Chart:
    return map_chart(sample, views.spectral_density, "χ̃")


def two_point_chart(sample: Sample, views: FieldViews) -> Chart:
    curve = views.two_point
    series = (
        Series("Uncorrelated: mean²", curve.x[[0, -1]], np.full(2, views.mean**2), "dashed", REFERENCE),
        Series("S_{2}(r)", curve.x, curve.value),
    )
    return Chart(
        "Two-point function", with_unit("r", sample.data.unit), "S_{2}(r)", series, inputs=sample.inputs
    )


def local_variance_chart(sample: Sample, views: FieldViews) -> Chart:
    d, is_grey = sample.data.dimension, sample.data.options.field == "grey"
    slopes = {"Ordinary (volume)": -d, "Class I (surface)": -d - 1}
    return Chart(
        f"Variance of the local {'mean' if is_grey else 'volume fraction'}",
        with_unit("r", sample.data.unit),
        "σ²(r)",
        _decay(sample, "σ²(r)", views.local_variance, slopes, "r"),
        log_x=True,
        log_y=True,
        inputs=sample.inputs,
    )


def spreadability_chart(sample: Sample, views: FieldViews) -> Chart:
    d, unit = sample.data.dimension, sample.data.unit
    return Chart(
        "Diffusion spreadability",
        with_unit("D·t", unit and f"{unit}²"),
        "1 − S(t) / S(∞)",
        _decay(
            sample, "Excess spreadability", views.spreadability, {"α = 0": -d / 2, "α = 2": -d / 2 - 1}, "D·t"
        ),
        log_x=True,
        log_y=True,
        inputs=sample.inputs,
    )


def _decay(
    sample: Sample, label: str, curve: FieldCurve, slopes: Mapping[str, float], variable: str
) -> tuple[Series, ...]:
    """The curve, the line through its end, and two slopes to compare it with from where that line starts."""
    is_lit = sample.result is not None and any(warning.code == "light" for warning in sample.result.warnings)
    label += ", with the uneven light in it" * is_lit
    series = [Series(label, curve.x, positive(curve.value), "joined" if len(curve.x) < 30 else "line")]
    if (fit := curve.fit) is not None and not is_lit:
        x = np.array([fit.low, fit.high])
        for (name, slope), role in zip(slopes.items(), (REFERENCE, OTHER), strict=True):
            series.append(Series(name, x, fit.level * (x / fit.low) ** slope, "dashed", role))
        series += conventional(fit, variable)
    return tuple(series)


FIELD_CHARTS: dict[str, Callable[[Sample, FieldViews], Chart]] = {
    "structure": density_chart,
    "map": density_map_chart,
    "variance": local_variance_chart,
    "pairs": two_point_chart,
    "spreadability": spreadability_chart,
}
"""Under the names of the views of points that they stand in for."""
