"""VASP's POSCAR, CONTCAR and XDATCAR, as described in the VASP wiki."""

import re
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.readers.formats.format import Format, one_table
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.numbers import is_number
from hyperscope.engine.readers.tables.table import Table
from hyperscope.engine.readers.text.stream import Source, open_text
from hyperscope.engine.readers.text.trajectory import CutOff, Trajectory

_NUMBER = r"[ \t]*[-+]?[\d.][-+\d.e]*+"
"""Possessive, or long numbers in four lines would be tried at every length."""
_OPENING = (
    rf".*\n{_NUMBER}.*\n({_NUMBER}[ \t]{_NUMBER}[ \t]{_NUMBER}.*\n){{3}}"
    r"([ \t]*[a-z].*\n)?[ \t]*\d[ \t\d]*([!#].*)?\n[ \t]*[sdck]"
)


def _load(source: Source, progress: Progress) -> Table:
    with open_text(source, progress) as text:
        frames, is_cut_off = Trajectory(text), False
        transforms: list[Floats] = []
        species = []
        try:
            text.line()  # the title, which may be empty
            scale, edges, names, counts = _header(frames)
            mode = frames.line()
            while True:
                mode = frames.line() if mode.lstrip()[0] in "sS" else mode  # "Selective dynamics"
                box = FileBox.of(np.zeros(3), edges, [True] * 3)
                frames.add_frame(None, sum(counts), ("x", "y", "z"), box)
                transforms.append(np.diag(scale) if mode.lstrip()[0] in "cCkK" else edges)
                species.append(np.repeat(np.array(names, dtype=object), counts))
                # After a CONTCAR's positions come velocities; only an XDATCAR has more frames.
                if "configuration" not in mode.lower() or not (mode := text.filled_line()):
                    break
                if "configuration" not in mode.lower():  # the title of a new cell
                    scale, edges, names, counts = _header(frames)
                    mode = frames.line()
        except CutOff:
            is_cut_off = True
        table = frames.table(("x", "y", "z"), is_cut_off)
    written = np.column_stack([table.strict_numbers(axis, np.ones(len(table), bool)) for axis in table.axes])
    blocks = np.split(written, np.cumsum([len(each) for each in species])[:-1])
    points = np.concatenate([block @ matrix for block, matrix in zip(blocks, transforms, strict=True)])
    columns = [table.columns[0], *points.T, np.concatenate(species)]
    return replace(
        table, names=(*table.names, "species"), columns=columns, units=dict.fromkeys(table.axes, "Å")
    )


def _header(frames: Trajectory) -> tuple[Floats, Floats, list[str], list[int]]:
    """The scale of each axis, the scaled cell, and the name and count of each species."""
    line = frames.line()
    n_factors = 3 if sum(map(is_number, line.split()[:3])) == 3 else 1
    scale = np.resize(frames.numbers(line, n_factors, "a scaling factor"), 3)
    edges = np.array([frames.numbers(frames.line(), 3, "a lattice vector") for _ in range(3)])
    # Within these bounds, scale × edges × fractions cannot overflow.
    if max(np.abs(edges).max(), np.abs(scale).max()) > 1e20 or abs(np.linalg.det(edges)) < 1e-60:
        raise frames.error(line, "a scaling factor and three lattice vectors that span a cell")
    if scale[0] < 0:  # the cell's volume
        scale = np.full(3, np.cbrt(-scale[0] / abs(np.linalg.det(edges))))
    names = words = _words(frames.line())
    if words and not words[0].isdecimal():
        words = _words(frames.line())
    else:  # before version 5, species had no names
        names = [str(n + 1) for n in range(len(words))]
    if not words or len(words) != len(names):
        raise frames.error(" ".join(words), "a count for each species")
    counts = [frames.count(word) for word in words]
    frames.count(str(sum(counts)))
    return scale, edges * scale, [name.split("/")[0] for name in names], counts


def _words(line: str) -> list[str]:
    return re.split("[!#]", line)[0].split()


FORMAT = Format(
    "VASP",
    ".vasp .poscar",
    lambda start: start.reads(_OPENING),
    one_table(_load),
    "POSCAR, CONTCAR and the frames of XDATCAR, direct or Cartesian, with the periodic cell and species",
)
