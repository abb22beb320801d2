"""XYZ and extended XYZ: a count, a comment, then one line per particle, for each frame."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from hyperscope.engine.base.limits import LIMITS
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.readers.formats.format import Format, Start, one_table
from hyperscope.engine.readers.tables.blocks import FEWEST_ROWS
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.numbers import is_number
from hyperscope.engine.readers.tables.table import Table
from hyperscope.engine.readers.text.stream import Source, open_text
from hyperscope.engine.readers.text.trajectory import CutOff, Trajectory

_PAIR = re.compile(r"""\b(\w+)\s*=\s*("[^"]*"|'[^']*'|\{[^{}]*\}|\[\[[^=]*?\]\]|\[[^\[\]]*\]|\S+)""")
_AXES = ("x", "y", "z")


def _is_xyz(start: Start) -> bool:
    """Whether text starts with a count, a comment and a particle. Point clouds are called .xyz too."""
    has_suffix = ".xyz" in start.suffixes
    lines = [line for line in start.text.lstrip().split("\n") if not line.startswith("```")]
    if len(lines) < 2 or not lines[0].strip().isdecimal():
        return False
    if re.search(r"(?i)\b(lattice|properties)\s*=", lines[1]):
        return True
    words = next((line.split() for line in lines[2:] if line.strip()), [])
    return len(words) >= 3 and all(map(is_number, words[1:3])) and (has_suffix or not is_number(words[0]))


def _load(source: Source, progress: Progress) -> Table:
    with open_text(source, progress) as text:
        plain, doubt = _plain_names(text.peek(20_000))
        frames, is_cut_off, axes = Trajectory(text), False, tuple[str, ...]()
        try:
            while line := text.filled_line():
                if line.startswith("```"):
                    continue
                count, comment = frames.count(line), text.line()
                keys = {
                    key.lower(): re.sub(r"""["'{}\[\],]""", " ", v)
                    for key, v in _PAIR.findall(comment[:20_000])
                }
                names = plain
                if "properties" in keys:
                    names, doubt = _names(frames, keys["properties"].strip()), None
                own = tuple(axis for axis in _AXES if axis in names)
                if len(own) < 2 or own != (axes or own):
                    raise frames.error(comment, "Properties with pos:R:3 in every frame")
                axes = own
                step = re.search(r"(?i)timestep\s*[:=]\s*(\d{1,15})", comment)
                frames.add_frame(int(step[1]) if step else None, count, names, _box(frames, keys))
        except CutOff:
            is_cut_off = True
        return replace(frames.table(axes, is_cut_off), doubt=doubt)


def _plain_names(start: str) -> tuple[tuple[str, ...], str | None]:
    """The standard has a species and three positions, but programs leave out one or add more. With any doubt."""
    lines = [line for line in start.lstrip().split("\n") if not line.startswith("```")]
    rows = [words for line in lines[2:] if (words := line.split())]
    width = len(rows[0]) if rows else 0
    first_frame = takewhile(lambda words: len(words) == width, rows)
    columns = list(zip(*first_frame, strict=True))
    if width < 3:
        return ("species", *_AXES), None
    is_whole = [all(map(str.isdecimal, column)) for column in columns]
    is_long = len(columns[0]) >= FEWEST_ROWS
    more = tuple(f"column {n + 1}" for n in range(3, width))
    if width == 3 and not is_number(rows[0][0]):
        return ("species", "x", "y"), None
    if width == 3 or (is_number(rows[0][0]) and not is_whole[0]):
        may_be_types = is_long and is_whole[0] and not is_whole[1]
        doubt = "its x holds only whole numbers, so it could be a type."
        return (*_AXES, *more), doubt if may_be_types else None
    counts_rows = is_long and width > 4 and is_whole[1] and len(set(columns[1])) == len(columns[1])
    doubt = "its x holds a different whole number in each row, so it could be an index."
    return ("species", *_AXES, *more[1:]), doubt if counts_rows and not is_whole[2] else None


def _names(frames: Trajectory, properties: str) -> tuple[str, ...]:
    fields, names = properties.split(":"), list[str]()
    if len(fields) % 3 or not all(re.fullmatch(r"[1-9][0-9]{0,3}", count) for count in fields[2::3]):
        raise frames.error(properties, "Properties as name:type:count, such as species:S:1:pos:R:3")
    for name, count in zip(fields[0::3], map(int, fields[2::3]), strict=True):
        if name.lower() in ("pos", "position", "positions") and count <= 3:
            names += _AXES[:count]
        elif len(names) <= LIMITS["columns"]:
            name = "atomic number" if name.lower() in (*_AXES, "") else name  # ASE writes it as Z
            names += [name] if count == 1 else [f"{name}[{n + 1}]" for n in range(count)]
    return tuple(names)


def _box(frames: Trajectory, keys: dict[str, str]) -> FileBox | None:
    flags = [word.upper() in ("T", "TRUE", "1") for word in keys.get("pbc", "T").split()]
    if "lattice" not in keys or not any(flags):
        return None  # without periodic sides, the cell need not hold the particles
    if len(keys["lattice"].split()) == 3:
        edges = np.diag(frames.numbers(keys["lattice"], 3, "a Lattice of numbers"))
    else:
        edges = np.reshape(frames.numbers(keys["lattice"], 9, "a Lattice of nine numbers"), (3, 3))
    origin = np.array(frames.numbers(keys.get("origin", "0 0 0"), 3, "an Origin of three numbers"))
    return FileBox.of(origin, edges, (flags * 3)[:3]) if edges.any() else None


FORMAT = Format(
    "XYZ, extended XYZ",
    ".xyz .extxyz",
    _is_xyz,
    one_table(_load),
    "each block as a frame, with `Lattice`, `Origin`, `pbc`, species and radii",
)
