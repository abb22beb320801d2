"""The visible frame, made ready to draw. It is built in a worker, so stepping and zooming stay instant."""

from dataclasses import dataclass

import numpy as np

from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.classical.local_order import LocalOrder, local_order
from hyperscope.engine.data.pattern import RADIUS, Pattern
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.detection.slices import cut_particles, slice_depth
from hyperscope.engine.estimators.supports import deepest_place
from hyperscope.engine.pictures.backdrop import Backdrop
from hyperscope.engine.series.splitting import types_in
from hyperscope.engine.session.session import Sample, View
from hyperscope.engine.windows import Box, Punctured, Window
from hyperscope.engine.windows.outline import outlines
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.cloud import Cloud
from hyperscope.gui.state.colouring import COLOURINGS
from hyperscope.gui.state.picture import Phases, Picture, phases_of, picture_of

SLAB_SPACINGS = 1.5
"""A thicker slab shows points on top of each other, and a thinner one has holes."""
MOST_TYPES = 100
"""In the list to choose from. A column with a name for each particle would give thousands."""


@dataclass(frozen=True, eq=False)
class Scene:
    data: Dataset
    backdrop: Backdrop | None
    view: View
    """As it was when the scene was made."""
    pattern: Pattern
    window: Window
    axes: tuple[int, ...]
    """The axes drawn across and up; only one in 1D."""
    used: Cloud
    unused: Cloud
    extent: Box
    """Of everything drawn, in the plane."""
    border: list[Floats]
    centre: Floats
    """The place furthest from the border, where the widest taper sits."""
    depth: float
    """The slab's position along the hidden axis."""
    picture: Picture | None
    order: LocalOrder | None
    """Of the points in use, if the view asks for it."""
    defects: Cloud | None
    """Those that have other than six neighbours, if the view asks for them."""
    problem: str
    """Why the picture or the order is missing."""
    types: list[str]
    phases: Phases | None

    @property
    def frame(self) -> int:
        return self.view.frame

    @property
    def outer(self) -> Window:
        return self.window.outer if isinstance(self.window, Punctured) else self.window

    def lines(self, window: Window) -> list[Floats]:
        return outlines(window, self.axes, (self.extent.lower[1], self.extent.upper[1]))

    def flatten(self, points: Floats) -> Floats:
        """From the points' space to the plane."""
        if len(self.axes) == 2:
            return points[..., self.axes]
        return np.stack(
            [points[..., 0], np.full(points.shape[:-1], np.mean(self.extent.bounds, axis=0)[1])], -1
        )

    def lift(self, position: Floats, rest: Floats | None = None) -> Floats:
        """From the plane to the points' space; a hidden axis comes from `rest`, or from the slab."""
        point = np.full(self.data.dimension, self.depth) if rest is None else np.array(rest, dtype=float)
        point[list(self.axes)] = position[: len(self.axes)]
        return point


def make_scene(sample: Sample, view: View) -> Scene:
    data, settings = sample.data, sample.settings
    pattern = data.frames[view.frame]
    window = Selection(data, settings).window_of(pattern)
    points = window.wrap(pattern.points)
    is_used = window.contains(points)
    if settings.types is not None and pattern.types is not None:
        is_used &= np.isin(pattern.types, settings.types)
    lower, upper = window.bounds
    axes = tuple(axis for axis in range(data.dimension) if data.dimension < 3 or axis != view.view_axis)
    depth, radii = 0.0, pattern.columns.get(RADIUS)
    stack = data.detected if data.dimension == 3 else None
    if stack is not None:
        depth = slice_depth(stack.pictures, view.view_axis, 0.5 if view.slab is None else view.slab)
        if view.slab is not None:
            is_cut, radii = cut_particles(stack, pattern, view.view_axis, depth)
            points, is_used, radii = points[is_cut], is_used[is_cut], radii[is_cut]
    elif data.dimension == 3:
        low, high = lower[view.view_axis], upper[view.view_axis]
        depth = low + (high - low) * (0.5 if view.slab is None else view.slab)
        if view.slab is not None:
            half = SLAB_SPACINGS / 2 * (window.volume / max(is_used.sum(), 1)) ** (1 / 3)
            in_slab = np.abs(points[:, view.view_axis] - np.clip(depth, low + half, high - half)) <= half
            points, is_used = points[in_slab], is_used[in_slab]
    plane = _staircase(points[:, 0], is_used, window) if data.dimension == 1 else points[:, axes]
    picture, phases, order, defects, problem = None, None, None, None, ""
    try:
        picture = picture_of(sample, view.frame, view.view_axis, None if view.slab is None else depth)
        phases = phases_of(sample, view.frame)
    except InputError as error:
        problem = explained(error)
    used, unused = (_cloud(plane, radii if picture else None, chosen) for chosen in (is_used, ~is_used))
    if (
        data.dimension == 2
        and data.fields is None
        and (view.colouring in COLOURINGS or view.cells or view.defects)
    ):
        try:
            order = local_order(used.points, window)
            defects = Cloud(used.points[~np.isin(order.n_neighbours, (0, 6))]) if view.defects else None
        except InputError as error:
            problem = problem or explained(error)
    corners = list(
        picture.corners if picture else data.pictures.bounds if data.pictures and not stack else ()
    )
    corners += [*used.corners, *unused.corners]
    corners += (
        [lower[list(axes)], upper[list(axes)]] if len(axes) == 2 else [np.r_[lower, -1], np.r_[upper, 1]]
    )
    extent = Box(np.min(corners, axis=0), np.max(corners, axis=0))
    border, centre = outlines(window, axes, (extent.lower[1], extent.upper[1])), deepest_place(window)
    return Scene(
        data,
        sample.backdrop,
        view,
        pattern,
        window,
        axes,
        used,
        unused,
        extent,
        border,
        centre,
        depth,
        picture,
        order,
        defects,
        problem,
        types_in(pattern)[:MOST_TYPES],
        phases,
    )


def _cloud(points: Floats, radii: Floats | None, chosen: np.typing.NDArray[np.bool_]) -> Cloud:
    part = slice(None) if chosen.all() else chosen
    return Cloud(points[part], None if radii is None else np.nan_to_num(radii[part]))


def _staircase(x: Floats, is_used: np.typing.NDArray[np.bool_], window: Window) -> Floats:
    """Points on a line show nothing, so each is raised by the count so far less its mean."""
    height, order = np.zeros(len(x)), np.flatnonzero(is_used)[np.argsort(x[is_used])]
    (low,), (high,) = window.bounds
    height[order] = np.arange(len(order)) + 0.5 - (x[order] - low) / (high - low) * len(order)
    return np.column_stack([x, height])
