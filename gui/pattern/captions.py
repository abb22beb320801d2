"""The words beside the picture: its key, and what is under the cursor."""

from html import escape

import numpy as np

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import number, percent, quantity, signed
from hyperscope.engine.windows import Ball, Box, Cell
from hyperscope.gui.common import theme
from hyperscope.gui.pattern.particles import FEWER, MORE, shades_of
from hyperscope.gui.pattern.wavelets import DARKEST_ENERGY
from hyperscope.gui.state.colouring import COLOURINGS
from hyperscope.gui.state.scene import Scene


def key(scene: Scene, result: Result | None, overlay: str) -> str:
    """Rich text, for the colours; whatever comes from the user's file is escaped."""
    unit = f" {scene.data.unit}" if scene.data.unit and isinstance(scene.outer, Box | Ball | Cell) else ""
    masked = ", less shaded places" * (scene.window is not scene.outer)
    entries = _order_key(scene) or [_entry(theme.SKY, f"Window: {scene.outer.describe()}{unit}{masked}")]
    if result is not None and any(warning.places for warning in result.warnings):
        entries.append(_entry(theme.PLACE, "What the warning is about"))
    if result is not None and overlay == "supports":
        curve = result.overview
        for colour, name, scale in (
            (theme.LOWER, "Smallest", result.j_min),
            (theme.UPPER, "Largest", result.j_max),
        ):
            width = quantity(2 * curve.reach * float(curve.width(scale)), scene.data.unit)
            entries.append(_entry(colour, f"{name} wavelet: {width}"))
    elif overlay == "energy":
        entries.append(_entry(theme.TROUBLE, f"Darkest: tiles with {DARKEST_ENERGY} times the usual energy"))
    elif overlay == "taper":
        entries.append(_entry(theme.CURSOR, "Point at the curve to change the taper's scale"))
    return " &nbsp; ".join(entries)


def _order_key(scene: Scene) -> list[str]:
    entries = []
    if scene.order is not None and (colouring := COLOURINGS.get(scene.view.colouring)):
        shades = shades_of(scene.view.colouring)[1::2]
        bar = "".join(f'<span style="background:{shade.name()}">&nbsp;</span>' for shade in shades)
        entries.append(
            _unbroken(f"{colouring.title}: {colouring.ends[0]} ") + bar + _unbroken(f" {colouring.ends[1]}")
        )
    if scene.order is not None and scene.view.defects:
        known = scene.order.n_neighbours[scene.order.n_neighbours > 0]
        for colour, name, those in (
            (FEWER, "5 or fewer neighbours", known < 6),
            (MORE, "7 or more", known > 6),
        ):
            entries.append(_entry(colour, f"{name}: {percent(those.sum() / max(len(known), 1))}"))
    return entries


def _entry(colour: str, text: str) -> str:
    return f'<span style="color:{colour}">■</span>&nbsp;{_unbroken(text)}'


def _unbroken(text: str) -> str:
    return escape(text).replace(" ", "&nbsp;")


def under_cursor(scene: Scene, position: Floats, step: Floats) -> str:
    """Plain text. `step` is the size of a pixel of the screen, which sets the digits."""
    parts = []
    for axis, value, size in zip(scene.axes, position, step, strict=False):
        last_digit = int(np.floor(np.log10(size)))
        digits = max(1, int(np.floor(np.log10(max(abs(value), size)))) - last_digit + 1)
        text = signed(value, max(0, -last_digit)) if -6 <= last_digit <= 3 else number(value, digits)
        parts.append(f"{'xyz'[axis]} = {text} {scene.data.unit or ''}".rstrip())
    if scene.picture is not None and (pixel := scene.picture.pixel_at(position)):
        value = float(scene.picture.pixels[pixel[1], pixel[0]])
        parts.append(f"pixel ({pixel[0]}, {pixel[1]}) = {number(value, 5)}")
    if scene.order is not None and scene.window.contains(position[None])[0]:
        nearest = np.argmin(np.sum((scene.used.points - position) ** 2, axis=1))
        if count := scene.order.n_neighbours[nearest]:
            area = quantity(scene.order.areas[nearest], scene.data.unit and f"{scene.data.unit}²")
            parts.append(
                f"cell: {count} neighbours, |ψ₆| = {abs(scene.order.psi6[nearest]):.2f}, area {area}"
            )
    return "     ".join(parts)
