"""Delimited text: CSV, TSV and columns between spaces, as most programs export them."""

import re
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Ints
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_cells, check_limit
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import NoPoints, quoted
from hyperscope.engine.readers.formats.format import Format
from hyperscope.engine.readers.layouts import is_meant
from hyperscope.engine.readers.tables.names import position_sets
from hyperscope.engine.readers.tables.numbers import is_text
from hyperscope.engine.readers.tables.table import LONGEST_ROW, Column, Offer, Table
from hyperscope.engine.readers.text.dialect import COMMENT, SPACES, find_decimal, find_separator, split
from hyperscope.engine.readers.text.layout import FOOTER, Layout, find_layout
from hyperscope.engine.readers.text.rows import RowTooLong, filled_rows, join_pieces, parse_rows
from hyperscope.engine.readers.text.stream import PastedText, Source, TextStream, open_text

BLOCK = 4_000_000  # characters parsed at once, between two chances to cancel
_MOST_AXIS_LINES = 12  # the axes and a few measurements; more lines are taken as points


def offers(source: Source, options: ReadOptions, progress: Progress) -> list[Offer]:
    if (turned := _turned(source, options)) is not None:
        with open_text(turned) as text:
            layout = find_layout(text, options.decimal)
        if is_meant(layout.header.names, options):
            return [Offer("", lambda: _load_turned(turned, layout, options, progress), layout.header.names)]
    with open_text(source) as text:
        layout = find_layout(text, options.decimal)
    return [Offer("", lambda: load_rows(source, layout, options, progress), layout.header.names)]


def _turned(source: Source, options: ReadOptions) -> PastedText | None:
    """Text with one long line for each axis, turned so that it has one line for each point."""
    lines: list[str] = []
    with open_text(source) as text:
        while line := text.filled_line():
            is_long = len(re.findall(r"[^\s,;|]+", line[:2000])) > LONGEST_ROW
            if not COMMENT.match(line) and (lines or is_long):  # what comes before is a title
                lines.append(line.rstrip("\n\x1a"))
            if text.line_number > 30 or len(lines) > _MOST_AXIS_LINES:
                return None
    separator = find_separator([line[:2000] for line in lines], options.decimal)
    rows = [cells for line in lines if any(cells := split(line.rstrip(separator), separator))]
    if len(rows) < 2 or len({len(row) for row in rows}) > 1 or len(rows[0]) <= LONGEST_ROW:
        return None
    if any(is_text(cell) for row in rows for cell in row[1:LONGEST_ROW]):
        return None
    if not position_sets([row[0] for row in rows]):
        if len(rows) > 3:
            return None
        rows = [row if is_text(row[0]) else [f"row {n + 1}", *row] for n, row in enumerate(rows)]
    return PastedText("".join("\t".join(cells) + "\n" for cells in zip(*rows, strict=False)), source.name)


def _load_turned(turned: PastedText, layout: Layout, options: ReadOptions, progress: Progress) -> Table:
    table = load_rows(turned, layout, options, progress)
    return replace(table, row_numbers=None, row_word="point")


def load_rows(source: Source, layout: Layout, options: ReadOptions, progress: Progress) -> Table:
    header = layout.header
    decimal = options.decimal or find_decimal(source.name, layout.sample, layout.separator)
    remarks = {"skipped_row": header.skipped} if header.skipped else {}
    pieces, count = [], 0
    with open_text(source, progress) as text:
        for _ in range(layout.first_line - 1):
            text.line()
        while True:
            first = text.line_number + 1
            if not (block := _next_block(text)):
                break
            if footer := "VoxelSizeX" in block and FOOTER.search(block):
                block = block[: footer.start()].rstrip("\0\n") + "\n"
            check_cells((count + text.line_number - first) * layout.width, source.name)
            columns, lines = _parse(source.name, block, first, layout, decimal or ".", remarks)
            pieces.append([*columns, lines])
            count += len(lines)
            check_limit("points in a file", count, source.name, "Split the file.")
            if footer:
                break
    if not count:
        raise NoPoints(f"{source.name} has no rows of points. Expected one row per point, with x and y.")
    *columns, lines = join_pieces(pieces)
    return Table(
        source.name,
        (header.names + ("",) * layout.width)[: layout.width],
        columns,
        lines,
        "line",
        header.units,
        decimal,
        above=layout.above,
        doubt=header.skipped if header.is_doubtful else None,
        notices=tuple(
            Notice(code, f"{source.name}: {text}", cure="choose_columns") for code, text in remarks.items()
        ),
    )


def _next_block(text: TextStream) -> str:
    block = text.block(BLOCK)
    is_in_quotes = '"' in block and block.count('"') % 2
    more: list[str] = []
    while is_in_quotes and len(more) < 1000 and (line := text.line()):
        more.append(line)
        is_in_quotes = not line.count('"') % 2
    return block + "".join(more)


def _parse(
    name: str, block: str, first: int, layout: Layout, decimal: str, remarks: dict[str, str]
) -> tuple[list[Column], Ints]:
    """A block's rows that are not blank, and their line numbers."""
    block = block.replace("\x1a", "")  # DOS ends files with it
    if any(mark in block for mark in "#%`/"):
        comment = next((found for found in COMMENT.finditer(block) if found[1].strip()), None)
        if comment and COMMENT.sub("", block[comment.end() :]).strip():
            line = first + block.count("\n", 0, comment.start())
            message = (
                f"line {line} is a comment amid the rows ({quoted(comment[0])}); all rows are one table."
            )
            remarks.setdefault("pooled", message)
        block = COMMENT.sub("", block)
    try:
        columns = _columns(block, layout, decimal)
    except RowTooLong as error:
        index, count = error.args
        raise InputError(
            f"{name}, line {first + index} has {count} values, but the rows above have {layout.width}. "
            "Correct that line; look for a decimal comma or a separator inside a value."
        ) from error
    except InputError as error:
        odd = next((n for n, line in enumerate(block.split("\n")) if line.count('"') % 2), 0)
        raise InputError(f"{name}, line {first + odd}: {error}") from error
    filled = filled_rows(columns)
    if not filled.all() or layout.separator == SPACES:
        _review_gaps(block, first, layout, columns[-1], filled, remarks)
    lines = first + np.flatnonzero(filled)
    return (columns if filled.all() else [column[filled] for column in columns]), lines


def _columns(block: str, layout: Layout, decimal: str) -> list[Column]:
    try:
        return parse_rows(block, layout.width, layout.separator, decimal)
    except RowTooLong:
        trimmed = "\n".join(line.rstrip(layout.separator + " ") for line in block.split("\n"))
        return parse_rows(trimmed, layout.width, layout.separator, decimal)


def _review_gaps(
    block: str, first: int, layout: Layout, last: Column, filled: Column, remarks: dict[str, str]
) -> None:
    """Keep rows of NaN, so that they are reported; remark on short rows, whose values may have shifted."""
    suspects = np.flatnonzero(last != last)
    lines = block.split("\n") if len(suspects) else []
    for row in suspects.tolist() if len(lines) - block.endswith("\n") == len(last) else ():
        if not filled[row]:
            filled[row] = "n" in lines[row].lower()
        elif layout.separator == SPACES and len(lines[row].split()) < layout.width:
            message = f"line {first + row} has too few values; they were taken as the first columns."
            remarks.setdefault("short_row", message)


FORMAT = Format(
    "Delimited text",
    ".csv .tsv .txt .dat .tab .gz",
    lambda start: True,
    offers,
    "a table, also from the clipboard",
)
