"""Curves side by side: each condition's mean over its replicates, and the partial S(k) of a mixture."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.export.chart import MOST_IN_LEGEND, REFERENCE, Chart, Series
from hyperscope.engine.export.charts import curve_noise, inputs_of, measured, wavenumber_label, with_unit
from hyperscope.engine.export.series_charts import colours_for
from hyperscope.engine.series.averages import Trace, Views, mean_trace
from hyperscope.engine.series.conditions import conditions
from hyperscope.engine.series.partials import PartialStructureFactor
from hyperscope.engine.series.quantities import spectrum_unit
from hyperscope.engine.session.session import Sample


def _wavelet_curve(result: Result, views: Views) -> Trace:
    curve, noise = result.overview, curve_noise(result)
    shown = curve.scales <= (np.inf if ESTIMATORS[result.method].moves_tapers else result.j_max + 1e-9)
    return Trace(
        curve.scales[shown], curve.mean[shown], (curve.mean * np.nan if noise is None else noise)[shown]
    )


def _smoothed(result: Result, views: Views) -> Trace:
    """Unlike C(j), this does not depend on the size of the window."""
    scales, curve, error = (values[::-1] for values in _wavelet_curve(result, views))
    unit = result.estimate.shape.premises.unit if result.estimate.shape else 1
    level = result.overview.structure_factor(scales, curve) * unit
    return Trace(result.overview.wavenumber(scales), level, level * error * math.log(result.R))


@dataclass(frozen=True)
class MeanCurve:
    name: str
    of: Callable[[Result, Views], Trace]
    length_power: int
    """Of its x: −1 for k, 1 for r, and 0 for j."""
    needs_views: bool = False


CURVES = {
    "C(j)": MeanCurve("C(j)", _wavelet_curve, 0),
    "smoothed": MeanCurve("Smoothed S(k)", _smoothed, -1),
    "S(k)": MeanCurve("S(k)", lambda result, views: views[result].spectrum, -1, needs_views=True),
    "variance": MeanCurve("σ²(r)", lambda result, views: views[result].variance, 1, needs_views=True),
}


def mean_curve_chart(samples: Sequence[Sample], key: str, views: Views) -> Chart:
    """Once there are two conditions, samples without one are left out.

    If units differ, lengths are in each sample's mean spacing.
    """
    kind, groups = CURVES[key], conditions(samples, with_loners=len(conditions(samples)) < 2)
    y_units = {spectrum_unit(sample) for group in groups for sample in group.samples}
    if kind.length_power and len(y_units) > 1:
        raise InputError(
            "The samples' spectra are in different units, so they have no one axis. Choose C(j)."
        )
    y_unit = next(iter(y_units), "")
    name = kind.name.replace("S(k)", "χ̃(k)") if y_unit else kind.name
    y_label = with_unit(name, y_unit) if kind.length_power < 0 else name
    shares_unit = len({sample.data.unit for group in groups for sample in group.samples}) == 1
    power = kind.length_power
    named = np.linspace(0, len(groups) - 1, MOST_IN_LEGEND if len(groups) <= MOST_IN_LEGEND else 6).round()
    series = []
    for position, (group, role) in enumerate(zip(groups, colours_for(len(groups)), strict=True)):
        if kind.needs_views and not all(result in views for result in group.results):
            continue
        traces = [
            (kind.of(result, views), 1 if shares_unit else result.overview.spacing)
            for result in group.results
        ]
        x, y, error = mean_trace([trace._replace(x=trace.x / unit**power) for trace, unit in traces])
        line = (
            measured(group.name, x, y, error, "line", role)
            if power
            else Series(group.name, x, y, "line", role, y - error, y + error)
        )
        series.append(replace(line, in_legend=position in named))
    if not series:
        raise InputError(f"No condition has its {kind.name} yet.")
    first = groups[0].samples[0]
    x_label = {
        0: "Scale j",
        -1: wavenumber_label("k", first) if shares_unit else "k × mean spacing",
        1: with_unit("r", first.data.unit) if shares_unit else "r / mean spacing",
    }[power]
    title = f"{name}: the mean of each condition, ± one standard error"
    return Chart(title, x_label, y_label, tuple(series), bool(power), bool(power), inputs=inputs_of(samples))


def partials_chart(sample: Sample, partials: Mapping[tuple[str, ...], PartialStructureFactor]) -> Chart:
    """On a linear axis, since a cross term may be negative."""
    series = [Series("Zero", partials[()].k[[0, -1]], np.zeros(2), "dashed", REFERENCE, in_legend=False)]
    for (pair, each), role in zip(partials.items(), colours_for(len(partials)), strict=True):
        label, low, high = "–".join(pair) or "Total", each.value - each.error, each.value + each.error
        series.append(Series(label, each.k, each.value, "line", role, low, high))
    title, x_label = "Partial structure factors", wavenumber_label("k", sample)
    return Chart(title, x_label, "S_{ab}(k)", tuple(series), log_x=True, inputs=sample.inputs)
