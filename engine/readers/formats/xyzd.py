"""Sphere packings from Baranau's PackingGeneration: x, y, z and diameter as little-endian doubles."""

import re
from pathlib import Path

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD, check_limit
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.readers.errors import NoPoints
from hyperscope.engine.readers.formats.format import Format, one_table
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.table import Table
from hyperscope.engine.readers.text.stream import open_text

_SIDES = re.compile(r"(?im)^\s*(?:dimensions|packing size):" + r"\s+(\d+\.?\d*(?:e[-+]?\d\d?)?)" * 3)


def _load(path: Path, progress: Progress) -> Table:
    count, extra = divmod(path.stat().st_size, 32)
    check_limit("points in a frame", count, path.name, "Export a part.")
    if not count and not extra:
        raise NoPoints(f"{path.name} is empty. Check what the simulation writes.")
    spheres = np.fromfile(path, "<f8", 4 * count).reshape(count, 4).astype(float)
    with np.errstate(invalid="ignore"):
        is_sound = (np.abs(spheres) < ABSURD).all() and (spheres[:, 3] > 1 / ABSURD).all()
    if extra or not is_sound:
        raise InputError(
            f"{path.name} is cut off, or does not hold x, y, z and a diameter as little-endian doubles. "
            "Copy or write it again."
        )
    box = _box(path, spheres[:, :3])
    return Table(
        path.name,
        ("x", "y", "z", "diameter"),
        list(spheres.T),
        None,
        "sphere",
        axes=(0, 1, 2),
        boxes={0: box},
    )


def _box(path: Path, centres: Floats) -> FileBox | None:
    """The periodic box, from the program's files beside the packing, if it is that of these spheres."""
    for beside in (
        path.with_suffix(".nfo"),
        path.with_name("packing.nfo"),
        path.with_name("generation.conf"),
    ):
        if beside.is_file():
            with open_text(beside) as text:
                found = _SIDES.search(text.peek(10_000))
            sides = np.array(found.groups(), float) if found else np.zeros(3)
            if (np.abs(sides - np.ptp(centres, axis=0)) < sides / 4).all():
                return FileBox.of(np.zeros(3), np.diag(sides), [True] * 3)
    return None


FORMAT = Format(
    "Sphere packing",
    ".xyzd",
    lambda start: (
        start.suffixes[-1:] == [".xyzd"] and re.search(rb"[\0-\x08\x80-\xff]", start.data[3:]) is not None
    ),
    one_table(_load),
    "centres and diameters, by the suffix alone; the periodic box from `packing.nfo` or `generation.conf` beside it",
)
