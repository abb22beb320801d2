"""MATLAB files before version 7.3, which is HDF5."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_cells
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import damage_reported, listed
from hyperscope.engine.readers.formats.format import Format, Start
from hyperscope.engine.readers.formats.matlab_check import check_layout
from hyperscope.engine.readers.formats.named_arrays import Array, array_offers
from hyperscope.engine.readers.tables.table import Offer


def offers(path: Path, options: ReadOptions, progress: Progress) -> list[Offer]:
    from scipy.io import loadmat, whosmat

    with damage_reported(path.name, "a MATLAB file"), path.open("rb") as raw:
        check_layout(raw, progress)
        listing = whosmat(raw)
        check_cells(sum(math.prod(shape) for _, shape, kind in listing if kind != "sparse"), path.name)
        progress(0.5)
        variables = loadmat(raw)
        arrays = [a for name, value in variables.items() if name[:2] != "__" for a in _arrays(name, value)]
    found = array_offers(path.name, arrays)
    if not found:
        held = listed(name for name, _, _ in listing) or "a header"
        raise InputError(
            f"{path.name} holds no matrix of numbers, only {held}. "
            "Save one row per point; a MATLAB table needs table2array or writetable first."
        )
    return found


def _arrays(name: str, value: Any) -> Iterator[Array]:
    if type(value) is not np.ndarray:  # sparse matrices and objects
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _arrays(f"{name}/{field}", value[field].item())
    elif value.dtype.names:
        for field in value.dtype.names:
            yield from _records(name, field, list(value[field].ravel(order="F")))
    elif value.dtype == object:
        for index, cell in enumerate(value.ravel(order="F"), start=1):
            yield from _arrays(f"{name}/{index}", cell)
    elif value.dtype.kind in "fiu":
        yield Array(name, value.shape, value.dtype, lambda: value)


def _records(name: str, field: str, cells: list[Any]) -> Iterator[Array]:
    """A field of an array of structures: one structure per point, as from regionprops, or one per frame."""
    shapes = {cell.shape if type(cell) is np.ndarray and cell.dtype.kind in "fiu" else None for cell in cells}
    if shapes in ({(1, 1)}, {(1, 2)}, {(1, 3)}):
        rows = np.concatenate(cells)
        for axis, column in zip("xyz", rows.T, strict=False):
            yield from _arrays(f"{name}/{field}" + f" {axis}" * (rows.shape[1] > 1), column)
    else:
        for index, cell in enumerate(cells, start=1):
            yield from _arrays(f"{name}/{index}/{field}", cell)


def _is_matlab(start: Start) -> bool:
    is_version_4 = start.suffixes[-1:] == [".mat"] and b"\0" in start.data[:4]
    return is_version_4 or (start.data.startswith(b"MATLAB") and start.data[126:128] in (b"IM", b"MI"))


FORMAT = Format(
    "MATLAB",
    ".mat",
    _is_matlab,
    offers,
    "as for NumPy, also in structures; points × axes × frames; cell arrays as frames; `regionprops` before version 7.3",
)
