"""The pattern in its window, over its image if it has one."""

import math
from contextlib import suppress
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.offsetbox import AnchoredOffsetbox, AuxTransformBox, TextArea, VPacker
from matplotlib.patches import Rectangle

from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.notation import number, quantity
from hyperscope.engine.data.observation import ObservedPoints
from hyperscope.engine.estimators.supports import deepest_place, support
from hyperscope.engine.export.chart import COLOURS, FRAME, LARGEST, OTHER
from hyperscope.engine.export.chart_drawing import add_colour_bar, label_ticks
from hyperscope.engine.export.charts import with_unit
from hyperscope.engine.export.figures import Plate
from hyperscope.engine.export.legends import add_legend
from hyperscope.engine.export.lettering import plain
from hyperscope.engine.fields.frames import FieldFrames
from hyperscope.engine.fields.sections import section
from hyperscope.engine.pictures.pixels import display_levels
from hyperscope.engine.pictures.stack import Pixels
from hyperscope.engine.session.session import Sample
from hyperscope.engine.windows import Window
from hyperscope.engine.windows.outline import outlines

MOST_DOTS = 50_000
"""More are binned, never thinned: a random part of any pattern looks like Poisson points."""
_GRID = 400
_MOST_PIXELS = 3000
"""Along a side of an image: five inches at 600 dots per inch."""


def pattern_plate(sample: Sample, frame: int) -> Plate:
    return Plate((partial(draw_pattern, sample=sample, frame=frame),), sample.inputs, aspect=1)


def draw_pattern(axes: Axes, sample: Sample, frame: int) -> None:
    """The points that are analysed. A 3D pattern shows a slab, and a 1D pattern is cut into rows."""
    data = sample.data
    seen = Selection(data, sample.settings).points(frame)
    title, labels = f"{len(seen.points):,} points", ("x", "y")
    points, bounds = seen.points, np.array(seen.window.bounds)
    if data.fields is not None:
        _draw_field(axes, sample, data.fields, seen, frame)
        return
    if data.dimension == 1:
        points, bounds = _in_rows(points[:, 0], seen)
        title, labels = f"{title}, in rows", ("x along the row", "x at the row's start")
    else:
        axes.set_aspect("equal")
        _draw_border(axes, seen.window)
    if data.dimension == 3 and len(points):
        points = points[np.abs(points[:, 2] - bounds[:, 2].mean()) <= seen.spacing / 2]
        title = f"{len(points):,} of {title}: a slab at z = {number(bounds[:, 2].mean())}"
    margin = 0.02 * (bounds[1] - bounds[0])
    (left, bottom), (right, top) = (bounds[0] - margin)[:2], (bounds[1] + margin)[:2]
    image = _image_of(sample, frame)
    has_image = image is not None
    if image is not None:
        left, right, bottom, top = _draw_image(axes, *image)
    elif data.pictures is not None:
        (left, top), (right, bottom) = data.pictures.bounds
    colour = COLOURS[4] if has_image else "0.25"
    if len(points) <= MOST_DOTS:
        width = axes.bbox.width / axes.figure.dpi * 72
        size = np.clip((0.25 if has_image else 0.4) * width / math.sqrt(len(points) + 1), 0.3, 3)
        dots = points[:, 0], points[:, 1]
        axes.plot(*dots, "o", color=colour, markersize=size, markeredgewidth=0, rasterized=len(points) > 5000)
    elif not has_image:
        _draw_bins(axes, points, bounds)
        title += ", binned"
    x_label, y_label = (plain(with_unit(label, data.unit), 40) for label in labels)
    title = f"Frame {frame}: {title}" if len(data) > 1 else title
    _draw_supports(axes, sample, seen)
    axes.set(title=title, xlabel=x_label, ylabel=y_label, xlim=(left, right), ylim=(bottom, top))
    for axis in (axes.xaxis, axes.yaxis):
        label_ticks(axis)
    if has_image:
        _draw_scale_bar(axes, right - left, data.unit or ("px" if data.pictures else None))


def _draw_border(axes: Axes, window: Window) -> None:
    for line in outlines(window):
        axes.plot(*line.T, "--" if window.periodic else "-", color=COLOURS[FRAME], lw=0.8, zorder=3)


def _draw_field(axes: Axes, sample: Sample, fields: FieldFrames, seen: ObservedPoints, frame: int) -> None:
    """A volume shows its middle slice, and a line its values."""
    data, depth = sample.data, float(np.mean(seen.window.bounds, axis=0)[-1])
    image, corners = section(fields, frame, 2, depth)
    title = (
        "Grey field" if fields.threshold is None else f"Two phases, split at {number(fields.threshold, 4)}"
    )
    title += f", at z = {number(depth)}" * (data.dimension == 3)
    axes.set_title(f"Frame {frame}: {title}" if len(data) > 1 else title)
    if data.dimension == 1:
        axes.plot(
            np.arange(image.size) * fields.pixel_size[0], image[0], color="0.25", lw=0.3, rasterized=True
        )
        axes.set_xlabel(plain(with_unit("x", data.unit), 40))
        return
    left, right, bottom, top = _draw_image(axes, image, corners)
    _draw_border(axes, seen.window)
    _draw_supports(axes, sample, seen)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    _draw_scale_bar(axes, right - left, data.unit or "px")


def _in_rows(x: Floats, seen: ObservedPoints) -> tuple[Floats, Floats]:
    """Places on the line, as (place along the row, the row's start), and the bounds of all rows."""
    (start,), (end,) = seen.window.bounds
    n_rows = max(2, round(math.sqrt(len(seen.points)) / 2))
    length = (end - start) / n_rows
    row = np.minimum((x - start) // length, n_rows - 1)
    points = np.column_stack([x - start - row * length, start + row * length])
    return points, np.array([[0, start - length / 2], [length, end - length / 2]])


def _draw_supports(axes: Axes, sample: Sample, seen: ObservedPoints) -> None:
    """Those of the two ends of the fit range, in the colours that they have in the window."""
    if (result := sample.result) is None:
        return
    entries, place = [], deepest_place(seen.window)
    for name, scale, role in (("Largest", result.j_max, LARGEST), ("Smallest", result.j_min, OTHER)):
        region = support(result.overview, scale, place)
        (low, *_), (high, *_) = region.bounds
        lines, look = outlines(region), {"linewidth": 1.3, "zorder": 4}
        if result.dimension == 1:
            places = _in_rows(np.linspace(low, high, 20_000), seen)[0]
            rows = np.split(places, np.flatnonzero(np.diff(places[:, 1])) + 1)
            lines, look = [row[[0, -1]] for row in rows], {"linewidth": 3, "zorder": 1, "alpha": 0.6}
        drawn = [axes.plot(*line.T, **look, color=COLOURS[role])[0] for line in lines]  # type: ignore[arg-type]
        entries.append((drawn[0], f"{name} wavelet, {quantity(high - low, sample.data.unit)}"))
    add_legend(axes, entries[::-1])


def _draw_scale_bar(axes: Axes, width: float, unit: str | None) -> None:
    """The longest round length within a quarter of the width. It takes the place of the axes."""
    decade = 10 ** math.floor(math.log10(width / 4))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= width / 4 * (1 + 1e-9))
    bar = AuxTransformBox(axes.transData)
    bar.add_artist(Rectangle((0, 0), length, width / 120, facecolor="black"))
    both = VPacker(children=[bar, TextArea(plain(quantity(length, unit), 20))], align="center", pad=0, sep=2)
    box = AnchoredOffsetbox("lower right", borderpad=0.8, child=both)
    box.patch.set(alpha=0.85, linewidth=0)
    axes.add_artist(box)
    axes.set_axis_off()


def _image_of(sample: Sample, frame: int) -> tuple[Pixels, Floats] | None:
    """That of the particles or the user's own, with its corners. None if it is not at hand."""
    if (pictures := sample.data.pictures) is not None:
        return (pictures.image(frame), pictures.bounds) if pictures.are_open else None
    with suppress(InputError):  # a backdrop may lack this frame
        return sample.image_under(frame)
    return None


def _draw_image(axes: Axes, image: Pixels, corners: Floats) -> tuple[float, float, float, float]:
    """With its first row on top. Returns the left, right, bottom and top of it."""
    (left, top), (right, bottom) = corners
    step = math.ceil(max(image.shape) / _MOST_PIXELS)
    low, high = display_levels(image := image[::step, ::step])
    axes.imshow(image, "gray", vmin=low, vmax=high, extent=(left, right, bottom, top), origin="upper")
    return left, right, bottom, top


def _draw_bins(axes: Axes, points: Floats, bounds: Floats) -> None:
    n_bins = min(int(math.sqrt(len(points) / 8)), _GRID)
    counts, x, y = np.histogram2d(points[:, 0], points[:, 1], n_bins, bounds.T[:2])
    extent = x[0], x[-1], y[0], y[-1]
    shown = axes.imshow(counts.T, "Blues", vmin=0, origin="lower", extent=extent, aspect=axes.get_aspect())
    add_colour_bar(axes, shown, "Points in a bin")
