"""The formats of molecular simulation and crystallography, read by chemfiles in a process of its own."""

import re
import shutil
import sys
import tempfile
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.child_process import run_apart
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD, check_limit
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.errors import NoPoints
from hyperscope.engine.readers.formats.format import Format, Start, one_table
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.table import Column, Table
from hyperscope.engine.readers.text.stream import Source, open_text
from hyperscope.engine.readers.text.trajectory import frame_numbers

# By chemfiles' names for them.
_BINARY = {"XTC": rb"\0\0\x07\xcb", "TRR": rb"\0\0\x07\xc9", "DCD": rb"[\0T]{4}(\0\0\0[\0T])?CORD"}
_TEXT = {
    "GRO": r"\A.*\n *\d+ *\n[ \d]{5}.{10}[ \d]{5}( *-?\d+\.\d+){3}",
    "PDB": r"^(ATOM  |HETATM).{24}( *-?\d+\.\d+){3}|\AHEADER {4}.*\n(TITLE|OBSLTE|COMPND)",
    "CIF": r"(?s:^data_.*^\s*_(cell|atom_site|audit|journal|chemical)_)|^_(entry\.id|atom_site\.)",
}
_IN_NANOMETRES = ("GRO", "XTC", "TRR")  # chemfiles gives Å for all
_SPACE_GROUP = re.compile(r"(?m)^CRYST1.{49}(.{1,11})")


def _kind(start: Start) -> str | None:
    kinds = [kind for kind, magic in _BINARY.items() if re.match(magic, start.data)]
    kinds = kinds or [kind for kind, lines in _TEXT.items() if re.search(lines, start.text, re.MULTILINE)]
    return kinds[0] if kinds else None


def _load(source: Source, progress: Progress) -> Table:
    kind, fills_cell = _kind(Start.of(source)), True
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # chemfiles knows one encoding, for content and for names, so it gets a copy or a link with a plain name.
        copy = Path(folder).absolute() / "frames"
        if kind in _TEXT or not isinstance(source, Path):
            fills_cell = _copy_text(source, kind, copy, progress)
        elif str(source).isascii():
            copy = source
        else:
            with suppress(OSError):
                copy.symlink_to(source)
            if not copy.exists():  # Windows refuses a link, and Wine only pretends to make one
                shutil.copyfile(source, copy)
        table = run_apart(source.name, _read, copy, source.name, kind, progress=progress)
    if fills_cell:
        return table
    message = f"{source.name} holds only a part of a crystal's cell, whose symmetry is not applied. Check the window."
    return replace(table, boxes={}, notices=(*table.notices, Notice("no_box", message)))


def _copy_text(source: Source, kind: str | None, copy: Path, progress: Progress) -> bool:
    """Returns whether the atoms are all those of their cell."""
    group, has_fractions = None, False
    with open_text(source, progress) as text, copy.open("w", encoding="utf-8", newline="\n") as written:
        size, blank = 0, ""
        while block := text.block(4_000_000):
            # chemfiles takes blank lines at the end for another frame, so they wait for what follows them.
            block = blank + block.replace("\x1a", "")
            blank = block[len(block.rstrip()) :]
            size += written.write(block.removesuffix(blank))
            check_limit("unpacked bytes", size + len(blank), source.name, "Export fewer frames.")
            group, has_fractions = (
                group or _SPACE_GROUP.search(block),
                has_fractions or "_site_fract_x" in block,
            )
        written.write("\n")
    if kind == "CIF" and not has_fractions:
        raise InputError(f"{source.name} has no _atom_site_fract_x. Save it as PDB or XYZ.")
    return group is None or group[1].replace(" ", "") in ("", "1", "P1")


def _read(path: Path, name: str, kind: str, progress: Progress) -> Table:
    import chemfiles

    per_unit = 10 if kind in _IN_NANOMETRES else 1
    blocks, steps, types = list[Column](), list[int | None](), list[Column]()
    boxes, box, total, notices = dict[int, FileBox | None](), None, 0, list[Notice]()
    with chdir(path.parent), chemfiles.Trajectory(path.name, "r", kind) as trajectory:
        n_steps = trajectory.nsteps
        check_limit("frames", n_steps, name, "Export fewer frames.")
        for index in range(n_steps):
            progress(index / n_steps)
            try:
                frame = trajectory.read()
            except chemfiles.ChemfilesError:
                if not blocks or index < n_steps - 1:
                    raise
                notices.append(Notice("cut_off", f"{name} ends within a frame. That frame is left out."))
                break
            count = len(frame.atoms)
            check_limit("points in a frame", count, name, "Export a part.")
            check_limit("points in a file", total + count, name, "Export fewer frames.")
            # A PDB file may state its cell only once.
            box = _box(frame.cell, per_unit) or (box if kind == "PDB" else None)
            if count:
                blocks.append(np.array(frame.positions) / per_unit)
                steps.append(frame.step)
                if kind in _TEXT:
                    types.append(types[-1] if types and len(types[-1]) == count else _types(frame, progress))
                boxes[total], total = box, total + count
    if not blocks:
        raise NoPoints(f"{name} has no atoms with positions. Check what the program writes.")
    numbers = np.repeat(frame_numbers(steps), [len(block) for block in blocks])
    return Table(
        name,
        ("frame", "x", "y", "z", *["type"] * bool(types)),
        [numbers, *np.concatenate(blocks).T, *([np.concatenate(types)] if types else [])],
        row_word="atom",
        units=dict.fromkeys((1, 2, 3), "nm" if per_unit == 10 else "Å"),
        axes=(1, 2, 3),
        boxes=boxes,
        notices=tuple(notices),
    )


def _types(frame: Any, progress: Progress) -> Column:
    names = np.empty(len(frame.atoms), dtype=object)
    for index, atom in enumerate(frame.atoms):
        if index % 10_000 == 0:
            progress(index / len(names))
        names[index] = sys.intern(atom.type or atom.name)
    return names


def _box(cell: Any, per_unit: int) -> FileBox | None:
    edges = np.array(cell.matrix).T
    if not (np.abs(edges) < ABSURD).all() or np.allclose(edges, np.eye(3)) or not edges[:2].any(axis=1).all():
        return None  # a PDB file without a cell has sides of 1
    edges[np.abs(edges) < 1e-12 * np.abs(edges).max()] = 0  # what the cosine of 90° leaves
    return FileBox.of(np.zeros(3), edges / per_unit, [True] * 3)


FORMAT = Format(
    "GRO, XTC, TRR, DCD, PDB, CIF",
    ".gro .xtc .trr .dcd .pdb .cif",
    lambda start: _kind(start) is not None,
    one_table(_load),
    "all atoms of each frame, with the periodic cell, tilted or not; GROMACS' files in nm and the others in Å; "
    "types from the text formats; a CIF's symmetry is applied",
)
