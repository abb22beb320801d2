"""A `Chart` on matplotlib's axes."""

import math
from typing import Any

from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm

from hyperscope.engine.base.notation import number
from hyperscope.engine.export.chart import Chart, Image, Series
from hyperscope.engine.export.legends import add_legend
from hyperscope.engine.export.lettering import plain


def draw_chart(axes: Axes, chart: Chart) -> None:
    if chart.log_x:
        axes.set_xscale("log")
    if chart.log_y:
        axes.set_yscale("log")
    if chart.image is not None:
        _draw_image(axes, chart.image, chart.log_y)
    if chart.has_equal_axes:
        axes.set_aspect("equal")
        axes.locator_params(nbins=4)
    drawn = [(_draw_series(axes, series), series) for series in chart.series]
    add_legend(axes, [(artist, series.label) for artist, series in drawn if series.in_legend])
    axes.set(title=plain(chart.title, 60), xlabel=plain(chart.x_label, 40), ylabel=plain(chart.y_label, 40))
    for axis in (axes.xaxis, axes.yaxis):
        label_ticks(axis)
    if chart.y_ticks:
        longest = 22 if axes.figure.bbox.width < 4 * axes.figure.dpi else 32
        axes.set_yticks([y for y, _ in chart.y_ticks], [plain(name, longest) for _, name in chart.y_ticks])
        axes.margins(y=0)
    if chart.top_ticks:
        top = axes.secondary_xaxis("top")
        top.set_xticks([x for x, _ in chart.top_ticks], [name for _, name in chart.top_ticks])
        top.set_xlabel(plain(chart.top_label, 40))


def _draw_series(axes: Axes, series: Series) -> Artist:
    x, y, colour = series.x, series.y, series.colour
    if series.style == "range":
        return axes.axvspan(x[0], x[1], color=colour, alpha=0.12, linewidth=0)
    if series.low is not None and series.high is not None:
        if series.has_bars:
            axes.vlines(x, series.low, series.high, colour, linewidth=0.6)
        else:
            band = axes.fill_between(x, series.low, series.high, color=colour, alpha=0.2, linewidth=0)
            if series.style == "band":
                return band
    if series.x_low is not None and series.x_high is not None:
        axes.hlines(y, series.x_low, series.x_high, colour)
    size = 4 if len(x) < 15 else 2.5 if len(x) < 60 else 1.6
    looks: dict[str, dict[str, Any]] = {
        "line": {},
        "dashed": {"linestyle": "--"},
        "joined": {"marker": "o", "markersize": 2},
        "points": {"linestyle": "", "marker": "o", "markersize": size, "markeredgewidth": 0},
        "dots": {"linestyle": "", "marker": "o", "markersize": 2, "markeredgewidth": 0, "alpha": 0.55},
        "crosses": {"linestyle": "", "marker": "x", "markersize": 4},
    }
    looks |= {
        style: {
            "linestyle": "",
            "marker": marker,
            "markersize": 4,
            "fillstyle": "none",
            "markeredgewidth": 0.7,
        }
        for style, marker in (("below", "v"), ("above", "^"), ("beyond", ">"))
    }
    return axes.plot(x, y, color=colour, rasterized=len(x) > 5000, **looks[series.style])[0]


def _draw_image(axes: Axes, image: Image, log_y: bool) -> None:
    norm, (x, y) = LogNorm(*image.levels), image.edges(log_y)
    step = 1 + 20_000 // len(x)  # in strips: drawing a mesh holds Python's lock, which the window needs
    for row in range(0, len(image.values), step):
        strip = x, y[row : row + step + 1], image.values[row : row + step]
        shown = axes.pcolormesh(*strip, cmap="viridis", norm=norm, rasterized=True)
    add_colour_bar(axes, shown, image.label)


def add_colour_bar(axes: Axes, shown: Any, label: str) -> None:
    bar = axes.figure.colorbar(shown, cax=axes.inset_axes((1.04, 0, 0.05, 1)), label=label)
    label_ticks(bar.ax.yaxis)


def label_ticks(axis: Axis) -> None:
    """matplotlib's own labels need mathtext, which is switched off, or else read 1e−6."""
    low, high = axis.get_view_interval()
    if axis.get_scale() != "log":
        if not 1e-3 < max(abs(low), abs(high)) < 1e6:
            axis.set_major_locator(ticker.MaxNLocator(4))
            axis.set_major_formatter(
                lambda value, _: number(value * (abs(value) > 1e-9 * abs(high - low)), 9)
            )
        return
    decades = abs(math.log10(high / low))

    def label(value: float, position: float) -> str:
        lead = round(value / 10 ** math.floor(math.log10(value) + 1e-9), 3)
        return number(value) if lead == 1 or decades < 0.7 or (decades < 2.3 and lead in (2, 5)) else ""

    axis.set_major_formatter(label)
    axis.set_minor_formatter(label)
