"""How a text table is laid out, judged from its first lines."""

import re
from dataclasses import dataclass, replace

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_limit
from hyperscope.engine.readers.errors import DECIMAL_MARK, AmbiguousInput, quoted
from hyperscope.engine.readers.layouts.box_rows import MOST_BOX_ROWS
from hyperscope.engine.readers.tables.names import PLACE, is_unit, means, position_sets
from hyperscope.engine.readers.tables.numbers import is_number, to_number
from hyperscope.engine.readers.text.dialect import COMMENT, SEPARATORS, SPACES, find_separator, split
from hyperscope.engine.readers.text.header import Header, find_header
from hyperscope.engine.readers.text.stream import TextStream

_ROWS_WANTED, _MOST_LINES, _MOST_CHARACTERS = 100, 20_000, 1_000_000
"""The layout is judged from the start alone, so that it costs the same for a file of any length."""
FOOTER = re.compile(r"^\0*(?:\n\s*)?VoxelSizeX ?:", re.MULTILINE)
"""Where Zeiss Elyra's settings begin, under its table."""


@dataclass(frozen=True)
class Layout:
    separator: str
    header: Header
    first_line: int
    width: int
    sample: list[list[str]]
    """The first rows of data."""
    above: tuple[tuple[float, ...], ...] = ()
    """The rows of numbers that were left out above them."""


def find_layout(text: TextStream, decimal: str | None) -> Layout:
    numbers, lines = _first_lines(text)
    comments = {i: found[1] for i, line in enumerate(lines) if (found := COMMENT.match(line))}
    body = [line for i, line in enumerate(lines) if i not in comments and re.search(r"\d", line)]
    body = body[len(body) // 2 :][-12:] or lines[-1:]
    for separator in SEPARATORS + SPACES:
        widest = max((line.count(separator) for line in body), default=0)
        if separator != SPACES or not any(mark in "".join(body) for mark in SEPARATORS):
            count = (
                widest + 1 if separator != SPACES else max((len(line.split()) for line in body), default=0)
            )
            check_limit("columns", count, text.name, "Expected one row per point, with a column per axis.")
    separator = find_separator(body, decimal)
    rows = [_cells(comments.get(i, line), separator, i in comments) for i, line in enumerate(lines)]
    header = find_header(rows, comments)
    sample = [row for i, row in enumerate(rows) if i >= header.start and i not in comments and any(row)]
    if not sample:
        return Layout(separator, header, text.line_number + 1, 1, [])
    if separator == "," and decimal is None and _has_split_decimals(header, rows[: header.start], sample):
        raise AmbiguousInput(
            f"{text.name}: {quoted(','.join(sample[0]))} could be two numbers, or one with a decimal comma.",
            *DECIMAL_MARK,
            decimal=",",
        )
    header = _fit_names(header, sample, separator, numbers[header.start])
    width = max(len(header.names), len(sample[0]), sorted(map(len, sample))[len(sample) // 2])
    check_limit("columns", width, text.name, "Export fewer columns.")
    skipped = (
        [to_number(cell) for cell in row if cell]
        for i, row in enumerate(rows[: header.start])
        if i not in comments
    )
    above = tuple(tuple(v for v in row if v is not None) for row in skipped if row and None not in row)
    return Layout(separator, header, numbers[header.start], width, sample, above[-MOST_BOX_ROWS:])


def _first_lines(text: TextStream) -> tuple[list[int], list[str]]:
    """Lines that are not blank, with their numbers, until enough of them look like rows."""
    numbers, lines, size, n_rows = list[int](), list[str](), 0, 0
    while n_rows < _ROWS_WANTED and len(lines) < _MOST_LINES and (size < _MOST_CHARACTERS or len(lines) < 6):
        if not (line := text.filled_line()) or FOOTER.match(line):
            break
        numbers.append(text.line_number)
        while line.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', line) and line.count("\n") < 10:
            if not (more := text.line()):  # a quoted cell goes on in the next line
                break
            line += more
        lines.append(line.rstrip("\n\x1a"))
        size += len(line)
        n_rows += (
            not COMMENT.match(line)
            and re.search(r"\d[^A-Za-z]*[,;|\s][^A-Za-z]*\d|^\W*\d", line[:500]) is not None
        )
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start := "".join(lines)[:4000])) > 2 + len(start) / 50:
        raise InputError(
            f"{text.name} holds binary data in a format that Hyperscope does not know. "
            "Export it as CSV, or as another of the manual's file formats."
        )
    return numbers, lines


def _cells(line: str, separator: str, is_comment: bool) -> list[str]:
    """A line's cells. Headers are often written less strictly than the rows under them."""
    cells = split(line, separator)
    if not is_comment and any(map(is_number, cells)):
        return cells
    if sum(map(bool, cells)) == 1 and line.startswith('"'):
        line = cells[0]  # the whole header was quoted as one cell
    if is_comment:
        line = re.sub(r"^\s*\w+\s*[:=]\s", "", line)  # "columns: x y"
    # Cutting names that are already apart at their spaces would shift them against the values.
    is_apart = separator != SPACES and sum(map(bool, split(line, separator))) > 1
    for other in (separator,) if is_apart else (separator, *SEPARATORS, SPACES):
        names = split(line, other)
        names = _rejoined(names) if other == SPACES else names
        if position_sets(names) and not any(name.endswith((",", ";")) for name in names):
            return names
    return cells


def _rejoined(words: list[str]) -> list[str]:
    """Names that hold a space themselves, such as "x (nm)" and "Centroid X"."""
    names: list[str] = []
    for word in words:
        is_bracketed = word.startswith(("(", "[")) or (
            is_unit(word) and len(word) > 1 and "slice" not in word.lower()
        )
        if names and (is_bracketed or (word.lower() in ("x", "y", "z") and means(names[-1], PLACE))):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _has_split_decimals(header: Header, above: list[list[str]], sample: list[list[str]]) -> bool:
    """Whether two columns of whole numbers may be one column with a decimal comma."""
    if not all(len(row) <= 2 and all(cell.lstrip("-").isdigit() for cell in row) for row in sample):
        return False
    has_one_name = not header.names and bool(above) and [cell.lower() for cell in above[-1]] == ["x"]
    has_leading_zero = any(len(row) == 2 and re.match(r"0\d", row[1]) for row in sample)
    return has_one_name or (has_leading_zero and len(header.names) < 2)


def _fit_names(header: Header, sample: list[list[str]], separator: str, line: int) -> Header:
    """Names must line up with the values under them."""
    lengths = sorted(max(i + 1 for i, cell in enumerate(row) if cell) for row in sample)
    extra = lengths[len(lengths) // 2] - len(header.names)
    if separator == SPACES and lengths[-1] < len(header.names):
        skipped = f"the header has {len(header.names)} words, but line {line} has {len(sample[0])} values."
        return replace(header, names=(), units={}, skipped=skipped, is_doubtful=True)
    if not header.names or extra <= 0:
        return header
    firsts = [row[0] for row in sample]
    are_row_names = not any(map(is_number, firsts)) or all(
        cell.isdecimal() and len(cell) < 12 for cell in firsts
    )
    if extra == 1 and are_row_names and len(set(firsts)) == len(firsts):  # R and ImageJ leave them unnamed
        is_counter = not firsts[0].isdecimal() or list(map(int, firsts)) == sorted(map(int, firsts))
        if is_counter:
            units = {column + 1: unit for column, unit in header.units.items()}
            return replace(header, names=("", *header.names), units=units)
    skipped = (
        f"the header has {len(header.names)} names, but line {line} has {len(header.names) + extra} values; "
        "look for decimal commas between commas, or a missing name."
    )
    return replace(header, skipped=skipped, is_doubtful=True)
