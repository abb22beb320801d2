"""Pictures in HDF5. Each array is a series, and nothing outside the file is followed."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.ordering import natural_key
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.pictures.formats.apart import apart
from hyperscope.engine.pictures.formats.arrays import (
    LEAST_SIDE,
    array_stack,
    axes_of,
    is_wide_enough,
    looks_like_picture,
)
from hyperscope.engine.pictures.formats.format import PictureFormat, chosen_series
from hyperscope.engine.pictures.stack import Calibration, Stack
from hyperscope.engine.pictures.units import calibration


@contextmanager
def _arrays(path: Path) -> Iterator[dict[str, Any]]:
    import h5py

    found = {}

    def visit(name: str | bytes, member: Any) -> None:
        if isinstance(member, h5py.Dataset) and member.shape and not (member.is_virtual or member.external):
            found[str(name)] = member

    with path.open("rb") as raw, h5py.File(raw, "r") as file:  # through a Python file, HDF5 takes no lock
        file.visititems(visit)  # follows hard links only
        yield found


def _pictures(arrays: dict[str, Any]) -> tuple[str, ...]:
    names = [
        n for n, a in arrays.items() if is_wide_enough(a.shape, axes_of(a.shape, a.dtype, _stated_axes(a)))
    ]
    return tuple(sorted(names, key=natural_key))


@contextmanager
def _opened(path: Path, options: ReadOptions) -> Iterator[Stack]:
    with _arrays(path) as arrays:
        names = _pictures(arrays)
        array = arrays[names[chosen_series(path, names, options.series or options.table)]]
        if not array.id.get_storage_size():
            raise InputError(f"{path}: nothing was written into {array.name}. Save it again.")
        yield replace(array_stack(path, array, _stated_axes(array), _calibration(array)), series=names)


def _stated_axes(array: Any) -> str:
    """From HDF5's own labels, ilastik's `axistags`, or an attribute `axes`."""
    with suppress(KeyError, TypeError, ValueError):
        return "".join(axis["key"] for axis in json.loads(array.attrs["axistags"])["axes"])
    labels = np.ravel(array.attrs.get("DIMENSION_LABELS", array.attrs.get("axes", ""))).tolist()
    return "".join(each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in labels)


def _calibration(array: Any) -> Calibration | None:
    """Fiji's HDF5 plug-in gives the voxel as z, y, x."""
    sides = [(side, "µm") for side in np.ravel(array.attrs.get("element_size_um", ()))[::-1]]
    return calibration(*sides[:3]) if len(sides) > 1 else None  # type: ignore[arg-type]


def _is_axis(array: Any) -> bool:
    """Even steps, such as the positions of a picture's columns."""
    if array.ndim != 1 or array.dtype.kind not in "uif":
        return False
    steps = np.diff(array[:LEAST_SIDE].astype(float))
    return bool(steps[0] and np.allclose(steps, steps[0], rtol=1e-3, atol=0))


def _holds_pixels(path: Path, options: ReadOptions) -> bool:
    """Where the file also has what could be coordinates, those are read unless a picture is asked for."""
    with _arrays(path) as arrays:
        names = _pictures(arrays)
        if not names or options.series or options.table:
            return bool(names) and bool(options.series or str(options.table).strip("/") in names)
        others = (array for name, array in arrays.items() if name not in names)
        if any(max(array.shape) >= LEAST_SIDE and not _is_axis(array) for array in others):
            return False
        return looks_like_picture(array_stack(path, arrays[names[0]], _stated_axes(arrays[names[0]])))


FORMAT = PictureFormat(
    "HDF5", "", lambda start: start.startswith(b"\x89HDF\r\n\x1a\n"), apart(_opened), _holds_pixels
)
