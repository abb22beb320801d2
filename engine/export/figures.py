"""Charts as journal figures, drawn by matplotlib without pyplot, and so without a window."""

import io
import math
import string
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Text

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike, refuse_input_as_output, replacing
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.chart_drawing import draw_chart
from hyperscope.engine.export.fonts import MAIN_FONT, fit_fonts_to
from hyperscope.engine.export.legends import move_legend_clear
from hyperscope.engine.export.lettering import as_mathtext, plain
from hyperscope.engine.session.figure_style import FigureStyle

Drawing = Callable[[Axes], None]
INCH = 25.4
_CANVASES = {".svg": FigureCanvasSVG, ".pdf": FigureCanvasPdf, ".png": FigureCanvasAgg}
_STYLE = {
    "text.parse_math": False,  # so that a user's $ stays a $
    "font.family": [MAIN_FONT, "sans-serif"],
    "font.size": 7,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "xtick.minor.pad": 5,  # in line with the major ticks' labels
    "ytick.minor.pad": 5,
    "axes.formatter.limits": (-99, 99),
    "axes.formatter.useoffset": False,
    "mathtext.default": "regular",
    "lines.linewidth": 1.1,
    "legend.edgecolor": "0.8",  # or a marker in the legend could pass for data
    "legend.fancybox": False,
    "patch.linewidth": 0.5,
    "legend.fontsize": 6.5,
    "legend.columnspacing": 1,
    "legend.handlelength": 1.6,
    "legend.labelspacing": 0.3,
    "pdf.fonttype": 42,  # text stays editable
    "svg.fonttype": "none",
}
_USUAL = FigureStyle()
_NARROWEST_PANEL_MM, _TALLEST_PANEL_MM = 60, 85
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """matplotlib's defaults and ours, whatever the user's matplotlibrc says. Its settings are global."""
    style: dict[Any, Any] = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"
    }
    style |= _STYLE
    warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
    with _ONE_AT_A_TIME, matplotlib.rc_context(style):
        yield


@dataclass(frozen=True)
class Plate:
    """What goes into one figure. Several panels are lettered, and stand side by side if there is room."""

    panels: tuple[Drawing, ...]
    inputs: tuple[str, ...] = ()
    """The files that the data came from, which no export may replace."""
    aspect: float = 0.78
    """A panel's height over its width."""
    least_height_mm: float = 0


def plate_of(*charts: Chart) -> Plate:
    panels = tuple(partial(draw_chart, chart=chart) for chart in charts)
    rows = max(len(chart.y_ticks) for chart in charts)
    inputs = tuple(path for chart in charts for path in chart.inputs)
    return Plate(panels, inputs, least_height_mm=20 + 3.5 * rows)


def write_figure(content: Chart | Plate, path: PathLike, style: FigureStyle = _USUAL) -> list[str]:
    """SVG, PDF or PNG, by the suffix. Returns the labels that `style` can replace."""
    plate = plate_of(content) if isinstance(content, Chart) else content
    suffix = Path(path).suffix.lower()
    if suffix not in _CANVASES:
        raise InputError(f"{path} is not the name of a figure. End it in .svg, .pdf or .png.")
    refuse_input_as_output(path, plate.inputs)
    # Through memory, because matplotlib hides a full disk behind an error of its own.
    file, labels = render(plate, style, suffix, dpi=600)
    with replacing(path) as temporary:
        temporary.write_bytes(file)
    return labels


def render(plate: Plate, style: FigureStyle, suffix: str, dpi: float) -> tuple[bytes, list[str]]:
    """The file's content, and the labels that `style` can replace."""
    if not 50 <= style.width_mm <= 400:
        raise InputError(f"A figure cannot be {style.width_mm:g} mm wide. Give 50 to 400 mm.")
    count = len(plate.panels)
    n_columns = min(count, 2 if style.width_mm >= 2 * _NARROWEST_PANEL_MM else 1)
    n_rows = math.ceil(count / n_columns)
    height = plate.aspect * style.width_mm / n_columns * (0.8 if n_rows > 1 else 1)
    height = max(height if plate.aspect == 1 else min(height, _TALLEST_PANEL_MM), plate.least_height_mm)
    with house_style():
        figure = Figure((style.width_mm / INCH, min(n_rows * height, 1000) / INCH), layout="constrained")
        _CANVASES[suffix](figure)
        panels, ours = [figure.add_subplot(n_rows, n_columns, index + 1) for index in range(count)], []
        for letter, draw, axes in zip(string.ascii_lowercase, plate.panels, panels, strict=False):
            draw(axes)
            axes.set_title(axes.get_title() * style.has_titles)
            axes.set_title(f"({letter})" * (count > 1), loc="left", fontweight="bold")
            for text in _labels(axes):
                ours.append(text.get_text())
                text.set_text(plain(dict(style.labels).get(ours[-1], ours[-1])))
            typeset(axes)
        fit_fonts_to(figure)
        figure.align_ylabels(panels)
        figure.draw_without_rendering()
        for axes in panels:
            move_legend_clear(axes)
        figure.savefig(file := io.BytesIO(), format=suffix[1:], dpi=dpi)
    return file.getvalue(), list(dict.fromkeys(ours))


def typeset(axes: Axes) -> None:
    """Turn _{…} and ^{…} into real scripts."""
    for text in _labels(axes):
        if (mathtext := as_mathtext(text.get_text())) is not None:
            text.set(text=mathtext, parse_math=True)


def _labels(axes: Axes) -> list[Text]:
    every = [axes, *axes.child_axes]  # the top axis, and a colour bar
    names = [axis.label for each in every if each.axison for axis in (each.xaxis, each.yaxis)]
    legend = axes.get_legend()
    return [text for text in (axes.title, *names, *(legend.get_texts() if legend else ())) if text.get_text()]
