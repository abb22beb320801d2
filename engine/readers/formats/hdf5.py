"""HDF5 in general, with the layouts of MATLAB 7.3 and pandas. Nothing outside the file is followed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import OTHER_TABLE, damage_reported, quoted
from hyperscope.engine.readers.formats import pandas_stores
from hyperscope.engine.readers.formats.deeplabcut import pose_offers
from hyperscope.engine.readers.formats.format import Format, Start
from hyperscope.engine.readers.formats.named_arrays import Array, array_offers
from hyperscope.engine.readers.layouts.localisations import with_decode_units
from hyperscope.engine.readers.tables.names import tidy_unit
from hyperscope.engine.readers.tables.table import Offer, Table, as_column

_MOST_MEMBERS = 200_000  # cells or names that are listed one by one, which a false size would make endless
_BEST_COMPRESSION = 1100  # gzip reaches about 1030 on a constant


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import h5py

    # Through a Python file, HDF5 takes no lock. `locking=False` fails if a script has the file open too.
    with path.open("rb") as raw, damage_reported(path.name, "an HDF5 file"), h5py.File(raw, "r") as file:
        yield file


def offers(path: Path, options: ReadOptions, progress: Progress) -> list[Offer]:
    import h5py

    arrays: list[Array] = []
    poses: list[Offer] = []

    def visit(name: str | bytes, member: Any) -> None:
        progress(0)
        if (
            isinstance(name, str)
            and not name.startswith("#")
            and "_i_table/" not in name
            and _is_stored_here(member)
        ):
            if (headers := pandas_stores.pose_headers(member)) is None:
                arrays.extend(_arrays(path, name, member, progress))
            else:
                load = partial(_load_poses, path, member.name, progress)
                poses.extend(pose_offers(path.name, headers, load))

    with _opened(path) as file:
        if _text(file, "format") == "hyperscope-session":
            raise InputError(
                f"{path.name} is a Hyperscope session, not a file of points. "
                "Open it in the window, or print its result with `hyperscope show`."
            )
        file.visititems(visit)  # follows hard links only, and visits each object once
        found = [*poses, *array_offers(path.name, arrays)]
        if isinstance(file.get("meta", getlink=True), h5py.HardLink) and "xy_unit" in file["meta"].attrs:
            found = _of_decode(
                found,
                {"xy_unit": _text(file["meta"], "xy_unit"), "px_size": file["meta"].attrs.get("px_size")},
            )
    if not found:
        raise InputError(
            f"{path.name} holds no table of numbers. Expected an array with one row per point, or "
            "vectors x and y. Links to other files are not followed, and MATLAB tables need table2array."
        )
    return found


def _of_decode(found: list[Offer], stated: dict[str, Any]) -> list[Offer]:
    """DECODE's positions get their units, and their errors are not offered as positions."""

    def with_units(offer: Offer) -> Offer:
        return replace(offer, load=lambda: with_decode_units(table := offer.load(), table.axes, stated))

    return [
        with_units(offer) if offer.name == "data/xyz" else replace(offer, likelihood=0) for offer in found
    ]


def _load_poses(path: Path, name: str, progress: Progress) -> Table:
    records = _load(path, name, progress)
    columns = [as_column(column) for column in (records["index"], *records["values_block_0"].T)]
    return Table(path.name, ("",) * len(columns), columns)


def _is_stored_here(member: Any) -> bool:
    import h5py

    return (
        isinstance(member, h5py.Dataset)
        and not member.is_virtual
        and not member.external
        and bool(member.shape)
    )


def _text(member: Any, key: str) -> str:
    """A text attribute. h5py gives bytes for strings of fixed length and str for the others."""
    value = member.attrs.get(key)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else ""


def _arrays(path: Path, name: str, dataset: Any, progress: Progress) -> Iterator[Array]:
    matlab_class = _text(dataset, "MATLAB_class")
    load = partial(_load, path, dataset.name, progress)
    if matlab_class == "cell" and dataset.size <= _MOST_MEMBERS and "MATLAB_empty" not in dataset.attrs:
        for index, reference in enumerate(dataset[()].ravel(), start=1):
            cell = dataset.file[reference]
            if _is_stored_here(cell) and _text(cell, "MATLAB_class") != "cell":
                yield from _arrays(path, f"{name}/{index}", cell, progress)
    elif matlab_class:
        is_number = matlab_class.startswith(("double", "single", "int", "uint"))
        if is_number and "MATLAB_empty" not in dataset.attrs and not dataset.dtype.names:
            yield Array(name, dataset.shape[::-1], dataset.dtype, lambda: load().T)  # stored by column
    elif _text(dataset.parent, "pandas_type") == "frame":
        yield from _pandas_columns(name, dataset, load)
    elif _text(dataset.parent, "pandas_type") == "frame_table" and dataset.dtype.names:
        yield pandas_stores.named_records(name, dataset, load)
    else:
        unit = tidy_unit(_text(dataset, "unit") or _text(dataset, "units"))
        yield Array(name, dataset.shape, dataset.dtype, load, unit)


def _is_beside(member: Any, name: str) -> bool:
    import h5py

    return isinstance(member.parent.get(name, getlink=True), h5py.HardLink) and _is_stored_here(
        member.parent[name]
    )


def _pandas_columns(name: str, block: Any, load: partial[NDArray[Any]]) -> Iterator[Array]:
    """pandas stores the columns of one type as block0_values, and their names as block0_items."""
    parent, _, own = name.rpartition("/")
    key = own.replace("_values", "_items")
    label = _text(block, "name").replace("/", " ") if block.ndim == 1 else ""
    is_column = any(
        label.encode() in block.parent[items][:_MOST_MEMBERS].tolist()
        for items in block.parent
        if label and items.endswith("_items") and _is_beside(block, items)
    )
    if own == "axis1" and label not in ("", "N.") and not is_column:  # the index; "N." is a pickled None
        yield Array(f"{parent}/{label}", block.shape, block.dtype, load)
    elif own.startswith("axis1_level") and label not in ("", "N.") and not is_column:
        if _is_beside(block, codes := own.replace("level", "label")):
            rows = partial(load.func, load.args[0], block.parent[codes].name, load.args[2])
            shape = block.parent[codes].shape
            yield Array(
                f"{parent}/{label}", shape, block.dtype, lambda: load().take(rows().astype(int), mode="clip")
            )
    elif key != own and block.ndim == 2 and _is_beside(block, key):
        items = block.parent[key]
        if items.shape == block.shape[1:] and items.size <= _MOST_MEMBERS:
            for index, item in enumerate(items[()]):
                label = item.decode(errors="replace") if isinstance(item, bytes) else str(item)
                column = partial(lambda index: load()[:, index].copy(), index)
                yield Array(f"{parent}/{label.replace('/', ' ')}", block.shape[:1], block.dtype, column)


def _load(path: Path, name: str, progress: Progress) -> NDArray[Any]:
    import h5py

    with _opened(path) as file:
        dataset = file[name]
        # What was never written reads as the fill value, which would be points at the origin.
        is_whole = dataset.id.get_space_status() == h5py.h5d.SPACE_STATUS_ALLOCATED
        if dataset.chunks:
            n_chunks = np.prod(np.ceil(np.divide(dataset.shape, dataset.chunks)))
            is_whole = dataset.id.get_num_chunks() >= n_chunks
        if not is_whole or dataset.nbytes > 10**8 + _BEST_COMPRESSION * path.stat().st_size:
            raise InputError(
                f"{path.name}, {quoted(name)} claims the shape {dataset.shape}, but does not hold it all. "
                "Save it again.",
                OTHER_TABLE,
            )
        values = np.empty(dataset.shape, dataset.dtype)
        step = max(1, 2**25 * len(values) // max(values.nbytes, 1))
        for start in range(0, len(values), step):
            progress(start / len(values))
            values[start : start + step] = dataset[start : start + step]
        return values


def _is_hdf5(start: Start) -> bool:
    return any(start.data.startswith(b"\x89HDF\r\n\x1a\n", offset) for offset in (0, 512, 1024, 2048, 4096))


FORMAT = Format(
    "HDF5",
    ".h5 .hdf5 .hdf .h5md",
    _is_hdf5,
    offers,
    "as for NumPy, in any group or in numbered groups; pandas' stores; the attribute `unit`",
)
