"""The "table" layout of pandas' HDF5 stores, which trackpy and DeepLabCut write.

Its columns lie in unnamed blocks, and their names in pickles. Those are never loaded: only their text is read.
"""

import pickletools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.readers.formats.named_arrays import Array


def named_records(path: str, dataset: Any, load: Callable[[], NDArray[Any]]) -> Array:
    """The records with a field of its own name for each column. A column whose name is lost gets a number."""
    fields: dict[str, tuple[np.dtype[Any], int]] = {}
    for block in dataset.dtype.names:
        kind, offset = dataset.dtype.fields[block][:2]
        if block == "index":
            info = _texts(dataset.parent.attrs.get("info"))
            names = info[info.index("index_name") + 1 :][:1] if "index_name" in info else []
        else:
            names = _texts(dataset.attrs.get(f"{block}_kind"))
        count = int(np.prod(kind.shape))
        if len(names) != count:
            names = [f"{block} {n + 1}" for n in range(count)] if kind.shape else [block]
        fields |= {name: (kind.base, offset + n * kind.base.itemsize) for n, name in enumerate(names)}
    formats, offsets = zip(*fields.values(), strict=True)
    flat = np.dtype(
        {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": dataset.dtype.itemsize}
    )
    return Array(path, dataset.shape, flat, lambda: load().view(flat))


def pose_headers(dataset: Any) -> list[tuple[str, str, str]] | None:
    """Individual, body part and coordinate of each column, the index first, if the table is DeepLabCut's."""
    if dataset.dtype.names != ("index", "values_block_0") or dataset.ndim != 1:
        return None
    levels = _texts(dataset.parent.attrs.get("info"))
    if "bodyparts" not in levels or "coords" not in levels:
        return None
    words, depth = _texts(dataset.attrs.get("values_block_0_kind")), 3 + ("individuals" in levels)
    if (len(words) / depth,) != dataset.dtype["values_block_0"].shape:
        return None
    individuals = words[1::depth] if depth == 4 else [""] * (len(words) // 3)
    return [
        ("", "", ""),
        *zip(individuals, words[depth - 2 :: depth], words[depth - 1 :: depth], strict=True),
    ]


def _texts(pickled: object) -> list[str]:
    """The strings in a pickle, in order, from a listing of its instructions."""
    texts, remembered, last = list[str](), dict[object, str | None](), None
    for instruction, argument, _ in pickletools.genops(pickled) if isinstance(pickled, bytes) else ():
        if instruction.name.endswith("PUT"):
            remembered[argument] = last
            continue
        if "UNICODE" in instruction.name or "STRING" in instruction.name:
            last = str(argument)
        else:
            last = remembered.get(argument) if instruction.name.endswith("GET") else None
        texts += [] if last is None else [last]
    return texts
