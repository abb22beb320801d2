"""The wavelets over the pattern: their supports, one taper, or the tiles' energies."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QTransform

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.estimators.estimate import Curve
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.wavelets.tapers import taper, taper_degrees
from hyperscope.engine.windows import Box
from hyperscope.engine.windows.outline import CIRCLE
from hyperscope.gui.common import theme
from hyperscope.gui.common.plot import place_image
from hyperscope.gui.pattern.canvas import Canvas
from hyperscope.gui.state.analyst import Shown
from hyperscope.gui.state.scene import Scene

OVERLAYS = {
    "supports": "Wavelet supports",
    "taper": "One taper",
    "energy": "Tile energies",
    "none": "No wavelets",
}
DARKEST_ENERGY = 20
"""Times the usual energy of a tile."""
TILES_EACH_WAY = 4
"""Drawn around the middle one under the cursor. All tiles of a fine scale would hide the pattern."""

_STEPS = np.linspace(-1, 1, 256)[:, None]
_SIGNED = np.column_stack([np.where(_STEPS < 0, (0, 114, 178), (213, 94, 0)), 235 * np.abs(_STEPS) ** 0.8])
_HOT = np.column_stack([(240, 200, 60) + (_STEPS + 1) / 2 * (-27, -140, -60), 15 + 55 * (_STEPS + 1)])


class WaveletLayer:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self.lower, self.upper = canvas.add_lines(theme.LOWER, 2), canvas.add_lines(theme.UPPER, 2)
        self.cursor = canvas.add_lines(theme.CURSOR, 2)
        self.shading = pg.ImageItem()
        self.shading.setZValue(1)
        canvas.box.addItem(self.shading, ignoreBounds=True)
        self._shaded: tuple[object, ...] = ()

    def draw(self, shown: Shown, overlay: str, taper_index: int, cursor: float | None) -> None:
        scene, curve, result = self._canvas.drawn, shown.curve, shown.result
        if scene is None or curve is None or curve.region.dimension != scene.data.dimension:
            overlay = "none"
        has_picture = scene is not None and scene.picture is not None
        scales = [result.j_min, result.j_max] if result and overlay == "supports" else [None, None]
        for lines, scale in zip((self.lower, self.upper, self.cursor), (*scales, cursor), strict=True):
            is_drawn = scale is not None and overlay != "none"
            tiled = lines is self.cursor and overlay == "supports" and not has_picture
            lines.draw(
                _supports(scene, curve, scale, tiled)
                if scene and curve and scale is not None and is_drawn
                else []
            )
            lines.setOpacity(0.35 if shown.is_outdated else 1)
        has_map = result is not None and result.energy_map is not None
        has_void = result is not None and any(warning.code == "void" for warning in result.warnings)
        if overlay == "supports" and has_void and not has_picture:  # in an image the void itself can be seen
            overlay = "energy"
        self.shading.setVisible(overlay == "taper" or (overlay == "energy" and has_map))
        self.shading.setOpacity(0.6 if has_picture else 1)
        shaded = scene, curve, result, overlay, taper_index, cursor if overlay == "taper" else None
        if scene is None or curve is None or shaded == self._shaded:
            return
        self._shaded = shaded
        if overlay == "taper":
            widest = result.j_max if result else float(curve.scales[-1])
            self._shade_taper(scene, curve, widest if cursor is None else cursor, taper_index)
        elif overlay == "energy" and result is not None and result.energy_map is not None:
            self._shade_energy(scene, result.energy_map)

    def _shade_taper(self, scene: Scene, curve: Curve, scale: float, index: int) -> None:
        """In 3D, the taper's two factors that lie in the plane."""
        every = taper_degrees(scene.data.dimension, curve.i_max)
        degrees = tuple(every[index % len(every)][axis] for axis in scene.axes)
        steps: Floats = np.linspace(-curve.reach - 0.5, curve.reach + 0.5, 240)
        values = np.atleast_2d(taper(degrees, [steps[None, :], steps[:, None]][: len(degrees)]))
        self.shading.setImage(values / np.abs(values).max(), levels=(-1, 1), lut=_SIGNED.astype(np.uint8))
        corners = scene.flatten(_centre(scene, curve)) + np.outer(
            [-1, 1], [steps[-1] * curve.width(scale)] * 2
        )
        if len(degrees) == 1:
            corners[:, 1] = scene.extent.lower[1], scene.extent.upper[1]
        place_image(self.shading, corners)

    def _shade_energy(self, scene: Scene, ratios: Floats) -> None:
        origin, edges = scene.window.cell
        if ratios.ndim == 3:
            ratios = np.fmax.reduce(ratios, axis=3 - sum(scene.axes))
        if ratios.ndim == 1:
            corners = np.array(scene.extent.bounds)
            corners[:, 0] = origin[0], origin[0] + edges[0, 0]
            origin, edges, ratios = corners[0], np.diag(corners[1] - corners[0]), ratios[:, None]
        else:
            origin, edges = origin[list(scene.axes)], edges[np.ix_(scene.axes, scene.axes)]
        self.shading.setImage(
            np.log(np.maximum(ratios.T, 1)), levels=(0, np.log(DARKEST_ENERGY)), lut=_HOT.astype(np.uint8)
        )
        steps = edges / np.array(ratios.shape)[:, None]
        self.shading.setTransform(QTransform(*steps.ravel(), *origin))


def _centre(scene: Scene, curve: Curve) -> Floats:
    return (
        scene.centre
        if ESTIMATORS[curve.method].moves_tapers
        else np.asarray(np.mean(curve.region.bounds, axis=0))
    )


def _supports(scene: Scene, curve: Curve, scale: float, with_neighbours: bool) -> list[Floats]:
    """A square for the centred tapers; a disc for a tile, and some of its neighbours that fit."""
    radius, centres = curve.reach * float(curve.width(scale)), _centre(scene, curve)[None]
    if ESTIMATORS[curve.method].moves_tapers and with_neighbours:
        steps = np.meshgrid(*[np.arange(-TILES_EACH_WAY, TILES_EACH_WAY + 1)] * len(scene.axes))
        offsets = np.zeros((steps[0].size, scene.data.dimension))
        offsets[:, scene.axes] = 2 * radius * np.column_stack([step.ravel() for step in steps])
        places = centres + offsets
        fits = (scene.window.clearance(places) >= radius) & (scene.window.wrap(places) == places).all(axis=1)
        centres = places[fits | ~offsets.any(axis=1)]
    if ESTIMATORS[curve.method].moves_tapers and len(scene.axes) == 2:
        return [centre + radius * CIRCLE[:: 1 + len(centres) // 20] for centre in scene.flatten(centres)]
    return [
        line for c in centres if (c - radius < c).all() for line in scene.lines(Box(c - radius, c + radius))
    ]
