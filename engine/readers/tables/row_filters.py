"""Which rows are points: the user's filters, and rows that a program marks as something else."""

import operator
import re
from collections.abc import Sequence

import numpy as np

from hyperscope.engine.base.arrays import Bools
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.errors import quoted
from hyperscope.engine.readers.tables.numbers import is_number, to_number
from hyperscope.engine.readers.tables.table import Table, cell_text

_CORRECT = Choice("where", "correct it")
_SIGN = re.compile(r"[<>!=]=|[<>=]")
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SUMMARIES = {"mean", "sd", "min", "max", "average", "total", "sum", "median", "stdev"}


def choose_rows(table: Table, filters: Sequence[str]) -> tuple[Bools, list[Notice]]:
    used, notices = np.ones(len(table), dtype=bool), []
    conditions = [_parse(table, text) for text in filters]
    for column, sign, value in conditions:
        used &= _passes(table, column, sign, value)
    for column in table.named("visibility") if table.named("positionx") else ():
        hidden = used & (table.numbers(column)[0] == 0)
        if hidden.any() and column not in [condition[0] for condition in conditions]:
            used &= ~hidden
            message = f"{table.source}: {hidden.sum():,} spots that were hidden in TrackMate are left out."
            notices.append(Notice("hidden_spots", message))
    first = _first_summary_row(table)
    if first < len(table):
        used[first:] = False
        message = f"{table.source}: the summary rows from {table.place(first)} on are left out."
        notices.append(Notice("dropped_rows", message))
    if _starts_with_count(table):
        used[0] = False
        message = f"{table.source}: {table.place(0)} holds the number of rows, and is not read as a point."
        notices.append(Notice("skipped_row", message))
    return used, notices


def _starts_with_count(table: Table) -> bool:
    """Simulations often begin with "N dimension" or "N side", which looks like a point."""
    if any(table.names) or table.row_word != "line" or len(table) <= 10 or not table.is_numeric(0):
        return False
    first, *rest = table.numbers(0)[0][:100].tolist()
    return bool(first == len(table) - 1) and not any(value.is_integer() for value in rest[:5])


def _first_summary_row(table: Table) -> int:
    """ImageJ's Summarize, and people in spreadsheets, put statistics under the points."""
    row = len(table)
    while row > max(len(table) - 8, 1) and any(
        cell_text(column[row - 1]).lower() in _SUMMARIES - {cell_text(column[0]).lower()}
        for column in table.columns[:2]
    ):
        row -= 1
    return row


def _parse(table: Table, text: str) -> tuple[int, str, str]:
    # A column's name may itself hold one of the signs.
    skip = max((len(label) for label in table.labels if text.startswith(label)), default=0)
    sign = _SIGN.search(text, skip)
    if sign is None:
        raise InputError(
            f'The row filter {quoted(text)} has no comparison, as "Ch=2" and "mass>100" have.', _CORRECT
        )
    return table.find(text[: sign.start()], "where"), sign[0], text[sign.end() :].strip()


def _passes(table: Table, column: int, sign: str, value: str) -> Bools:
    if sign in _ORDERINGS:
        if not is_number(value) or not table.is_numeric(column):
            raise InputError(
                f"{table.source}: {quoted(table.labels[column] + sign + value)} does not compare numbers. "
                "Use = or != for text.",
                _CORRECT,
            )
        return np.asarray(_ORDERINGS[sign](table.numbers(column)[0], _number(table, value)))
    wanted = [choice.strip().strip("\"'") for choice in value.split("|")]
    if all(map(is_number, wanted)):
        equal = np.isin(table.numbers(column)[0], [_number(table, choice) for choice in wanted])
    else:
        codes, texts = table.categories(column)
        starts = tuple(choice[:-1] for choice in wanted if choice.endswith("*"))
        equal = np.array([text in wanted or text.startswith(starts) for text in texts], dtype=bool)[codes]
    return ~equal if sign == "!=" else equal


def _number(table: Table, text: str) -> float:
    value = to_number(text.replace(",", "."))
    if value is None or (table.decimal != "," and "," in text and to_number(text, grouped=True) is not None):
        raise InputError(
            f"{table.source}: write {quoted(text)} with a decimal point, and no marks between the thousands.",
            _CORRECT,
        )
    return value
