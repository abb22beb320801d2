"""Localisation programs give x and y in camera pixels but z in nm, and their headers do not say so."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.readers.tables.names import position_sets
from hyperscope.engine.readers.tables.table import Table
from hyperscope.engine.readers.text.stream import Source, open_text

_TOO_DEEP = 3
"""A microscope's depth of field is never this many times as large as its field of view."""


def with_camera_units(table: Table, source: Source | None) -> Table:
    if table.named("firstframe") and table.named("framesmissing"):  # Zeiss Elyra
        return replace(table, frame_column=table.named("firstframe")[0])
    sets = position_sets(table.names)
    if len(sets) != 1 or any(table.unit(axis) for axis in sets[0][:2]):
        return table
    axes = sets[0][:3]
    if table.named("frameix") and source is not None and (stated := _decode_comments(source)):
        return with_decode_units(table, axes, stated)
    if table.named("lpx") and table.named("lpy"):
        return _in_pixels(table, axes, _picasso_pixel(source))
    if len(axes) == 3 and table.named("(n|number)?phot(ons?)?(count)?"):
        x, y, z = (_extent(table, axis) for axis in axes)
        return _in_pixels(table, axes, None) if z > _TOO_DEEP * max(x, y) else table
    return table


def with_decode_units(table: Table, axes: tuple[int, ...], stated: Mapping[str, Any]) -> Table:
    """`stated` holds DECODE's `xy_unit` and `px_size`."""
    if stated.get("xy_unit") == "nm":
        return replace(table, units={**table.units, **dict.fromkeys(axes, "nm")})
    pixel = None
    with suppress(TypeError, ValueError):
        pixel = np.broadcast_to(np.array(stated.get("px_size"), dtype=float).ravel()[:2], 2).tolist()
    return _in_pixels(table, axes, pixel)


def _in_pixels(table: Table, axes: tuple[int, ...], pixel: list[float] | None) -> Table:
    sizes = dict(zip(axes, pixel, strict=False)) if pixel and all(0 < side < 1e9 for side in pixel) else {}
    if len(set(sizes.values())) < 2 and (len(axes) < 3 or not _extent(table, axes[2]) > 0):
        return table  # in a plane, square pixels are as good a unit as any
    units = {axis: table.unit(axis) or unit for axis, unit in zip(axes, ("px", "px", "nm"), strict=False)}
    return replace(table, units={**table.units, **units}, pixel_nm=sizes)


def _extent(table: Table, column: int) -> float:
    values = table.numbers(column)[0]
    values = values[np.abs(values) < LARGEST]
    return float(np.ptp(values)) if len(values) else 0.0


def _decode_comments(source: Source) -> dict[str, Any]:
    with open_text(source) as text:
        found = re.search(r'\{[^{}\n]*"xy_unit"[^{}\n]*\}', text.peek(2000))
    with suppress(ValueError):
        return dict(json.loads(found[0])) if found else {}
    return {}


def _picasso_pixel(source: Source | None) -> list[float] | None:
    """From the .yaml beside the file, to which each step of processing appends."""
    if not isinstance(source, Path) or not source.with_suffix(".yaml").is_file():
        return None
    with open_text(source.with_suffix(".yaml")) as text:
        sizes = re.findall(r"(?im)^pixel ?size(?: \(nm\))?: *(\d+\.?\d*) *$", text.peek(1_000_000))
    return [float(sizes[-1])] * 2 if sizes else None
