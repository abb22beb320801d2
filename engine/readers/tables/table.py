"""What every format is read into."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Bools, Floats, Ints
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.base.ordering import natural_key
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.errors import OTHER_COLUMNS, AmbiguousInput, listed, quoted
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.names import means, parse_name
from hyperscope.engine.readers.tables.numbers import is_number, is_text, to_number

Column = NDArray[Any]
"""float64, or objects: strings and floats, with NaN for an empty cell."""
LONGEST_ROW = 20
"""Two or three rows with more numbers than this are axes: nobody lists so much about so few points."""


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length, with what the format itself says about them."""

    source: str
    """The file, and its sheet or variable, for messages."""
    names: tuple[str, ...]
    """Empty for a column without a name."""
    columns: Sequence[Column]
    row_numbers: Ints | None = None
    row_word: str = "row"
    units: Mapping[int, str] = field(default_factory=dict)
    decimal: str | None = None
    """The decimal mark of numbers that are still text, if it is certain."""
    axes: tuple[int, ...] = ()
    """The x, y(, z) columns, if the format defines them."""
    boxes: Mapping[int, FileBox | None] = field(default_factory=dict)
    """The box of `axes`, by the first row that it holds for."""
    unwrapped: bool = False
    doubt: str | None = None
    """Why the table must not be read before the user has chosen it or its columns."""
    notices: tuple[Notice, ...] = ()
    frame_column: int | None = None
    """The column of frames, where only the format knows it for one."""
    pixel_nm: Mapping[int, float] = field(default_factory=dict)
    """The size of a pixel, for columns that are in pixels."""
    region: Any = None
    """A shapely geometry that was drawn around the points, in the coordinates of `axes`."""
    above: tuple[tuple[float, ...], ...] = ()
    """Rows of numbers that stand above the table."""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """How options refer to each column: by its name if that is unique, else by its number."""
        counts = Counter(self.names)
        return tuple(
            name if name and counts[name] == 1 and not name.isdigit() else str(index + 1)
            for index, name in enumerate(self.names)
        )

    def place(self, row: int) -> str:
        return f"{self.row_word} {row + 1 if self.row_numbers is None else self.row_numbers[row]}"

    def unit(self, column: int) -> str | None:
        return self.units.get(column) or parse_name(self.names[column])[1]

    def named(self, role: str) -> list[int]:
        return [index for index, name in enumerate(self.names) if means(name, role)]

    def find(self, label: str, option: str) -> int:
        """The column that a user means by a name, or by a number from 1."""
        label = str(label).strip()
        if label in self.labels:
            return self.labels.index(label)
        if label.isdecimal() and len(label) < 9 and 1 <= int(label) <= len(self.names):
            return int(label) - 1
        stem = parse_name(label)[0]
        matches = [i for i, name in enumerate(self.names) if name and name.casefold() == label.casefold()]
        matches = matches or [i for i, name in enumerate(self.names) if stem and parse_name(name)[0] == stem]
        matches = matches or [i for i, axis in zip(self.axes, "xyz", strict=False) if axis == label.lower()]
        # trackpy writes its frames twice, as the index and as a column.
        if not matches or not all(
            np.array_equal(self.columns[i], self.columns[matches[0]]) for i in matches[1:]
        ):
            raise AmbiguousInput(
                f"{self.source} has {'several columns' if matches else 'no column'} {quoted(label)}. "
                f"The columns are {listed(self.labels, 30)}.",
                Choice(option, "choose one by its name or its number from 1"),
                **{option: () if option == "where" else None},
            )
        return matches[0]

    def is_numeric(self, column: int) -> bool:
        """Whether the column holds mostly numbers, judging by a sample."""
        cells = self.columns[column]
        if cells.dtype != object:
            return not np.isnan(cells).all()
        sample = [str(cell) for cell in cells[:: len(cells) // 50 + 1]]
        return sum(map(is_number, sample)) >= max(sum(map(is_text, sample)), 1)

    def numbers(self, column: int) -> tuple[Floats, Bools]:
        """The values, NaN where a cell holds none, and which cells hold text instead."""
        import pandas as pd

        cells = self.columns[column]
        if cells.dtype != object:
            return cells, np.zeros(len(cells), dtype=bool)
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        mark, is_sure = self.decimal or ".", self.decimal is not None
        values = [
            to_number(cell, mark, grouped=is_sure or "," not in cell) if isinstance(cell, str) else cell
            for cell in distinct
        ]
        return np.array(values, dtype=float)[codes], np.array([v is None for v in values], dtype=bool)[codes]

    def strict_numbers(self, column: int, used: Bools) -> Floats:
        """The values of a column in which every used cell must be a finite number or empty."""
        values, is_word = self.numbers(column)
        wrong = (is_word | (np.abs(values) >= LARGEST)) & used
        if not wrong.any():
            return values
        row = int(wrong.argmax())
        cell = self.columns[column][row]
        found = f"{self.source}, {self.place(row)}, column {quoted(self.labels[column])}: {quoted(cell)}"
        if not is_word[row]:
            raise InputError(f"{found} is not finite, or is beyond 1e100. Correct or remove that row.")
        if is_number(cell):
            raise AmbiguousInput(
                f"{found} has a comma or point unlike the other numbers. Correct it.",
                Choice("decimal", "say which is the decimal mark"),
            )
        raise InputError(f"{found} is not a number. Correct or remove that row.", OTHER_COLUMNS)

    def categories(self, column: int) -> tuple[Ints, list[str]]:
        """Each row's index into the column's distinct values, which are text in natural order."""
        import pandas as pd

        codes, distinct = pd.factorize(self.columns[column], use_na_sentinel=False)
        texts = [cell_text(cell) for cell in distinct]
        ordered = sorted(set(texts), key=natural_key)
        position = {text: index for index, text in enumerate(ordered)}
        return np.array([position[text] for text in texts], dtype=np.intp)[codes], ordered


@dataclass(frozen=True)
class Offer:
    """One table of a file, not yet loaded."""

    name: str
    load: Callable[[], Table]
    header: tuple[str, ...] = ()
    """The column names, if they are known without loading."""
    likelihood: int = 0
    """1 if it is shaped like positions, more if it is named like them."""


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    return str(cell).strip()


def as_column(values: NDArray[Any]) -> Column:
    """Any one-dimensional array as a column."""
    if values.dtype.kind in "fiub":
        with np.errstate(invalid="ignore", over="ignore"):
            return values.astype(float, copy=False)
    cells = (v.decode(errors="replace") if isinstance(v, bytes) else v for v in values.tolist())
    return np.array([v if isinstance(v, str | float) else str(v) for v in cells], dtype=object)
