"""A series' numbers as charts: against the parameter, or in a forest plot."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.estimators.fitted_shape import Bounds
from hyperscope.engine.export.chart import COLOURS, FIT, REFERENCE, Chart, Series, Style
from hyperscope.engine.export.charts import full_name, inputs_of, with_unit
from hyperscope.engine.series.averages import Views
from hyperscope.engine.series.conditions import Condition, conditions
from hyperscope.engine.series.parameters import parameter_name
from hyperscope.engine.series.quantities import QUANTITIES, in_words_of
from hyperscope.engine.session.session import Sample

_RAMP = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (200, 190, 30)])
"""Viridis, with a darker end that shows on white."""
_LOG_BEYOND = 50
"""An axis is logarithmic if its numbers span more than this factor."""


def colours_for(count: int) -> list[int | str]:
    """Distinct ones while they last, and else a ramp, which follows the order of the conditions."""
    if count <= len(COLOURS):
        return list(range(count))
    places = np.linspace(0, len(_RAMP) - 1, count)
    channels = np.transpose([np.interp(places, range(len(_RAMP)), channel) for channel in _RAMP.T])
    return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in channels.astype(int).tolist()]


def parameter_charts(samples: Sequence[Sample], keys: Sequence[str], views: Views) -> list[Chart]:
    """One panel for each of QUANTITIES that `keys` names. Conditions that span several parameters are curves."""
    groups = [group for group in conditions(samples) if group.samples[0].parameter is not None]
    if not groups:
        raise InputError(
            "No analysed sample has a parameter yet. Type one for each, or read it from the names."
        )
    names = [group.samples[0].condition for group in groups]
    places = [group.samples[0].parameter or 0 for group in groups]
    if len(set(names)) == len(names) == len(set(places)):
        names = [""] * len(groups)
    curves = {name: [g for g, own in zip(groups, names, strict=True) if own == name] for name in names}
    frame = Chart("", parameter_name(samples), "", log_x=_is_wide(places), inputs=inputs_of(samples))
    panels = [_panel(frame, curves, key, views) for key in keys]
    # Later panels name only what the first does not.
    named = {series.label for panel in panels[:1] for series in panel.series}
    return panels[:1] + [
        replace(
            each,
            series=tuple(replace(s, in_legend=s.in_legend and s.label not in named) for s in each.series),
        )
        for each in panels[1:]
    ]


def _panel(frame: Chart, curves: dict[str, list[Condition]], key: str, views: Views) -> Chart:
    quantity = QUANTITIES[key]
    samples = [sample for groups in curves.values() for group in groups for sample in group.samples]
    title = in_words_of(samples, quantity.name)
    if len(units := set(map(quantity.unit, samples))) > 1:
        raise InputError(
            f"The samples give “{quantity.name}” in different units, so it has no one axis. Give them one unit of "
            "length, and analyse all as points or all as the same kind of field."
        )

    def own_values(label: str, some: Iterable[Sample], style: Style, role: int | str) -> Series:
        found = [
            (sample.parameter or 0, quantity.of(sample.result, views)) for sample in some if sample.result
        ]
        return replace(
            marks_and_bounds(label, found, role, quantity.is_logarithmic)[0], style=style, low=None, high=None
        )

    series: list[Series] = []
    for (name, groups), role in zip(curves.items(), colours_for(len(curves)), strict=True):
        replicates = [sample for group in groups if len(group.samples) > 1 for sample in group.samples]
        series.append(replace(own_values("Replicates", replicates, "dots", role), in_legend=not name))
        means = [(group.samples[0].parameter or 0, quantity.pooled(group, views)) for group in groups]
        label = name or ("Mean, with 95% interval" if replicates else "With 95% interval")
        series += marks_and_bounds(label, means, role, quantity.is_logarithmic, f"{name}, " * bool(name))
    doubted = (s for s in samples if s.result and any(warning.undermines for warning in s.result.warnings))
    series.append(own_values("Undermined by a warning", doubted, "crosses", FIT))
    return replace(
        frame,
        title=f"{title} against {frame.x_label}",
        y_label=with_unit(title, units.pop()),
        series=tuple(each for each in series if len(each.x)),
        log_y=quantity.is_logarithmic,
    )


def marks_and_bounds(
    label: str, found: Iterable[tuple[float, Bounds | None]], role: int | str, is_log: bool, before: str = ""
) -> list[Series]:
    """Points with error bars, then triangles for what is only a bound. On a log axis, that is all that may be 0."""
    rows = sorted((x, each.value, each.low, each.high) for x, each in found if each)
    x, y, low, high = np.array(rows, dtype=float).reshape(-1, 4).T
    is_below, is_above = (low <= 0) & is_log, high == np.inf
    known = ~(is_below | is_above)
    return [
        Series(label, x[known], y[known], "points", role, low[known], high[known]),
        Series(
            f"{before}upper bound" if before else "Upper bound", x[is_below], high[is_below], "below", role
        ),
        Series(
            f"{before}lower bound" if before else "Lower bound", x[is_above], low[is_above], "above", role
        ),
    ]


def _is_wide(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) > _LOG_BEYOND * min(values)


def forest_chart(samples: Sequence[Sample], rows: slice = slice(None), pools: bool = False) -> Chart:
    """α and its 95% interval on a row for each sample, or each condition if it `pools`, from the top down."""
    groups = conditions(samples, with_loners=True)
    is_mixed = len({result.method for group in groups for result in group.results}) > 1
    entries = [
        (each, role)
        for group, role in zip(groups, colours_for(len(groups)), strict=True)
        for each in (
            [group] if pools else [Condition(full_name(sample), (sample,)) for sample in group.samples]
        )
    ][rows]
    ticks = []
    series = [
        Series(
            "α = 0", np.zeros(2), np.array([0.5, len(entries) + 0.5]), "dashed", REFERENCE, in_legend=False
        )
    ]
    for row, (each, role) in enumerate(reversed(entries), 1):
        if (found := QUANTITIES["alpha"].pooled(each, {})) is not None:
            is_bound = found.high == np.inf
            ends = (found.low, np.nan, np.nan) if is_bound else (found.value, found.low, found.high)
            y, x, low, high = np.array([row, *ends], dtype=float)[:, None]
            style: Style = "beyond" if is_bound else "points"
            series.append(Series(each.name, x, y, style, role, x_low=low, x_high=high, in_legend=False))
        is_doubted = any(warning.undermines for result in each.results for warning in result.warnings)
        ticks.append(
            (float(row), each.name + f" ({each.results[0].method})" * is_mixed + " (!)" * is_doubted)
        )
    return Chart(
        "α and its 95% interval", "α", "", tuple(series), y_ticks=tuple(ticks), inputs=inputs_of(samples)
    )
