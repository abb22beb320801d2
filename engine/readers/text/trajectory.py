"""Collects the frames of a text trajectory into one table."""

import itertools

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST, check_cells, check_limit
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.errors import NoPoints, quoted
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.numbers import to_number
from hyperscope.engine.readers.tables.table import Column, Table
from hyperscope.engine.readers.text.dialect import SPACES
from hyperscope.engine.readers.text.rows import parse_rows
from hyperscope.engine.readers.text.stream import TextStream

_BATCH = 100_000  # lines, which take far more memory as text than as numbers


class CutOff(Exception):
    """The file ends within a frame, as that of a running simulation does."""


class Trajectory:
    """Rows are parsed in batches across frames, so that many small frames are quick too."""

    def __init__(self, text: TextStream) -> None:
        self._text = text
        self._steps: list[int | None] = []
        self._counts: list[int] = []
        self._boxes: dict[int, FileBox | None] = {}
        self._total = 0
        self._line = ""
        self._names: tuple[str, ...] = ()
        self._waiting: list[str] = []
        self._waiting_numbers: list[int] = []
        self._pieces: list[dict[str, Column]] = []

    def error(self, found: str, expected: str) -> InputError:
        place = f"{self._text.name}, line {self._text.line_number}"
        return InputError(f"{place}: found {quoted(found)}, but expected {expected}. Correct the file.")

    def line(self) -> str:
        self._line = self._text.filled_line()
        if not self._line:
            raise CutOff
        return self._line

    def numbers(self, line: str, count: int, expected: str) -> list[float]:
        values = [to_number(word) for word in line.split()[:count]]
        finite = [value for value in values if value is not None and abs(value) < LARGEST]
        if len(finite) < count:
            is_last = line == self._line and not line.endswith("\n")
            raise CutOff if is_last else self.error(line, expected)
        return finite

    def count(self, line: str) -> int:
        """The number of particles that a frame claims."""
        count = self.numbers(line, 1, "the number of particles")[0]
        if count < 0 or not count.is_integer() or len(line.split()) > 1:
            raise self.error(line, "the number of particles")
        place = f"{self._text.name}, line {self._text.line_number}"
        check_limit("points in a frame", int(count), place, "Check that number, or export a part.")
        return int(count)

    def add_frame(self, step: int | None, count: int, names: tuple[str, ...], box: FileBox | None) -> None:
        """Take the next `count` lines as a frame."""
        check_limit("frames", len(self._counts) + 1, self._text.name, "Export fewer frames.")
        check_limit("points in a file", self._total + count, self._text.name, "Export fewer frames.")
        check_limit("columns", len(names), self._text.name, "Export fewer columns.")
        check_cells((self._total + count) * len(names), self._text.name)
        if names != self._names:
            self._parse_waiting()
            self._names = names
        for _ in range(count):
            line = self.line()
            if line[-1] != "\n" and len(line.split()) < len(names):
                raise CutOff
            self._waiting.append(line)
            self._waiting_numbers.append(self._text.line_number)
            if len(self._waiting) >= _BATCH:
                self._parse_waiting()
        if count:
            self._boxes[self._total] = box
            self._steps.append(step)
            self._counts.append(count)
            self._total += count

    def _parse_waiting(self) -> None:
        if self._waiting:
            columns = parse_rows("".join(self._waiting), len(self._names), SPACES, cut=True)
            piece = dict(zip(self._names, columns, strict=True))
            self._pieces.append(piece | {"": np.array(self._waiting_numbers)})
            self._waiting, self._waiting_numbers = [], []

    def table(self, axes: tuple[str, ...], is_cut_off: bool) -> Table:
        """The columns that all frames have, after a first one of frame numbers."""
        self._parse_waiting()
        name, end = self._text.name, f"ends within a frame, at line {self._text.line_number}"
        if not self._total:
            if is_cut_off:
                raise InputError(f"{name} {end}: it is cut off, or claims too many particles. Copy it again.")
            raise NoPoints(f"{name} has no particles. Check what the simulation writes.")
        names = [key for key in self._pieces[0] if key and all(key in piece for piece in self._pieces)]
        lines, *columns = (
            np.concatenate([piece.pop(key) for piece in self._pieces])[: self._total] for key in ["", *names]
        )
        notices = (Notice("cut_off", f"{name} {end}. That frame is left out."),) if is_cut_off else ()
        return Table(
            name,
            ("frame", *names),
            [np.repeat(frame_numbers(self._steps), self._counts), *columns],
            lines,
            "line",
            axes=tuple(names.index(axis) + 1 for axis in axes),
            boxes=self._boxes,
            notices=notices,
        )


def frame_numbers(steps: list[int | None]) -> Column:
    """The time steps if they tell the frames apart in order, as they may not after a restart."""
    known = [step for step in steps if step is not None and abs(step) < 2**53]
    are_usable = len(known) == len(steps) and all(a < b for a, b in itertools.pairwise(known))
    return np.array(known if are_usable else range(len(steps)), dtype=float)
