"""The separator and the decimal mark of a text table."""

import csv
import itertools
import re
from collections.abc import Sequence

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.readers.errors import DECIMAL_MARK, AmbiguousInput, quoted
from hyperscope.engine.readers.tables.numbers import decimal_votes, is_number, to_number

SPACES = " "
SEPARATORS = "\t;|,"
COMMENT = re.compile(
    r"^[ \t]*(?!#N/?[AV]|#[A-Z/0]+[!?])(?:#+|%+(?![A-Za-z]+[,;\t])|//|```)(.*)", re.MULTILINE
)
"""A comment or a code fence, but not a spreadsheet's error value."""


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = line.replace("\t", " ").strip(" \n")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def find_separator(lines: Sequence[str], decimal: str | None) -> str:
    """The separator that makes the most numbers of these rows."""

    def numbers(separator: str) -> tuple[int, float]:
        cells = [cell for line in lines for cell in split(line, separator) if cell]
        count = sum(map(is_number, cells))
        return count, count / max(len(cells), 1)

    present = [
        s for s in SEPARATORS if 2 * sum(len(split(line, s)) > 1 for line in lines) >= max(len(lines), 1)
    ]
    if not present:
        return SPACES
    best = max(present, key=numbers)
    (count, share), share_by_spaces = numbers(best), numbers(SPACES)[1]
    if best == ",":
        by_spaces = share_by_spaces > share or (
            decimal == "," and share_by_spaces == 1 and '"' not in lines[0]
        )
        return SPACES if by_spaces else best
    if best == "\t":
        rows = [split(line, best) for line in lines]
        has_runs = sum(any(_is_run_of_numbers(cell) for cell in row) for row in rows) * 2 >= len(rows)
        is_padded = len({len(row) for row in rows}) > 1 and len({len(line.split()) for line in lines}) == 1
        if share_by_spaces >= share and (has_runs or is_padded):
            return SPACES
    return best if count or not share_by_spaces else SPACES


def _is_run_of_numbers(cell: str) -> bool:
    parts = split(cell, SPACES)
    return len(parts) > 1 and sum(map(is_number, parts)) > 1 and not is_number(cell)


def find_decimal(source: str, rows: Sequence[Sequence[str]], separator: str) -> str | None:
    """The decimal mark, or None if the rows do not show one."""
    marked = [cell for row in rows for cell in row[:100] if "," in cell or "." in cell]
    commas = [cell for cell in marked if "," in cell and is_number(cell)]
    votes = decimal_votes(marked if commas else marked[:50])
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if not commas:
        if cell := _among_whole_numbers(rows):
            raise AmbiguousInput(
                f"{source}: the point in {quoted(cell)} could mark decimals or thousands.",
                Choice("decimal", "read points as marks between thousands", ","),
                Choice("decimal", "read them as decimal marks", "."),
                decimal=",",
            )
        return None
    if separator == ";" and not any("." in cell and is_number(cell) for cell in marked):
        return ","  # the reason why spreadsheets write semicolons
    raise AmbiguousInput(
        f"{source}: the comma in {quoted(commas[0])} could mark decimals or thousands.",
        *DECIMAL_MARK,
        decimal=",",
    )


def _among_whole_numbers(rows: Sequence[Sequence[str]]) -> str | None:
    """A cell like 1.274 in a column that also holds 539, as spreadsheets group thousands in much of Europe."""
    for column in itertools.islice(itertools.zip_longest(*rows, fillvalue=""), 100):
        dotted = [cell for cell in column if "." in cell and is_number(cell)]
        whole = [abs(int(cell)) for cell in column if re.fullmatch(r"-?\d{3}", cell)]
        # Beside 612.274, a 539 is only a round number that was written without its zeros.
        if dotted and whole and max(whole) > 2 * max(abs(to_number(cell) or 0) for cell in dotted):
            return dotted[0]
    return None
