"""α by direction, as a polar plot: the distance from the centre is α."""

import math

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import signed
from hyperscope.engine.export.chart import DATA, FIT, FRAME, REFERENCE, Chart, Series, Style
from hyperscope.engine.export.charts import result_of
from hyperscope.engine.session.session import Sample

_GAP = np.full((1, 2), np.nan)


def direction_chart(sample: Sample) -> Chart:
    """Each sector is a point, with its interval as a spoke. The pattern's ±k are one, so it is drawn twice."""
    result = result_of(sample)
    labels = "α, towards k_{x}", "α, towards k_{y}"
    if not result.directions:
        title = "The pattern is too small, or its long waves too weak, to tell directions apart"
        return Chart(title, *labels, inputs=sample.inputs)
    places, spokes = [], []
    for sector in result.directions:
        for angle in (sector.angle, sector.angle + 180):
            places.append((angle, sector.alpha))
            spokes.append(_polar(np.array(sector.interval or (np.nan, np.nan)), np.full(2, angle)))
    furthest = max(max(sector.interval or (), default=sector.alpha) for sector in result.directions)
    turn = np.linspace(0, 360, 97)
    rings = [_polar(radius, turn) for radius in range(1, max(math.ceil(furthest), 1) + 1)]
    angles, alphas = np.transpose([*sorted(places), places[0]])
    x, y = _polar(alphas, angles).T
    series = (
        _joined("α = 1, 2, …", rings, "dashed", REFERENCE),
        _joined(f"All directions, α = {signed(result.alpha)}", [_polar(result.alpha, turn)], "dashed", FIT),
        _joined("Interval of a sector", spokes, "line", FRAME),
        Series("α of a sector", x, y, "joined", DATA),
    )
    first, last = result.directions[0].angle, result.directions[-1].angle
    title = f"α from {first:g}° to {last:g}°: " + ", ".join(
        signed(each.alpha, 1) for each in result.directions
    )
    return Chart(title, *labels, series, has_equal_axes=True, inputs=sample.inputs)


def _polar(radius: float | Floats, degrees: Floats) -> Floats:
    """An α below zero is drawn at the centre."""
    angles = np.radians(degrees)
    return np.asarray((np.maximum(radius, 0) * np.array([np.cos(angles), np.sin(angles)])).T)


def _joined(label: str, lines: list[Floats], style: Style, role: int) -> Series:
    x, y = np.concatenate([part for line in lines for part in (line, _GAP)]).T
    return Series(label, x, y, style, role)
