"""Channels and z slices that only the names of the files tell apart. They are not frames."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hyperscope.engine.base.choices import LEFT_OUT, Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.ordering import natural_key
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import AmbiguousInput, import_notice, listed
from hyperscope.engine.readers.tables.names import FILE_CHANNEL, FILE_SLICE
from hyperscope.engine.readers.tables.row_filters import choose_rows
from hyperscope.engine.readers.tables.table import Column, Table

_DYES = (
    r"dapi|hoechst|e?[gyrcb]fp|mcherry|tdtomato|fitc|tritc|cy[357]|(?:alexa|af)\d{3}|\d{3}nm|red|green|blue"
)
_PARTS = {
    FILE_CHANNEL: rf"(?<![a-z])(?:(?:channel|chan|ch|c|w)[ _=-]?(\d{{1,9}})|({_DYES})(?![a-z]))",
    FILE_SLICE: r"(?<![a-z])(?:z?[ _-]?(?:slice|plane)|z)[ _=-]?(\d{1,9})",
}


@dataclass(frozen=True)
class Moment:
    """The files of one time, and what each one's name says, by the column that will hold it."""

    files: list[Path]
    parts: Mapping[str, list[str]] = field(default_factory=dict)


def name_parts(files: Sequence[Path]) -> tuple[list[str], dict[str, list[str]]]:
    """Each name without its channel and slice, and those of the two that differ among the names."""
    root = len(os.path.commonpath(files)) if len({file.anchor for file in files}) == 1 else 0
    rests, parts = [str(file)[root:] for file in files], {}
    for role, pattern in _PARTS.items():
        found = [list(re.finditer(pattern, rest, re.IGNORECASE)) for rest in rests]
        for matches in zip(*found, strict=False):  # the first such part of every name, then the second
            values = [str(int(match[1])) if match[1] else match[2] for match in matches]
            shorter = [f"{m.string[: m.start()]}*{m.string[m.end() :]}" for m in matches]
            # Alone, c1, c2 and so on may as well count configurations.
            is_plain = role == FILE_CHANNEL and re.fullmatch(
                r"(?i)[cw].?\d+", matches[0][0].replace("h", "hh")
            )
            if (
                len(set(values)) > 1
                and len(set(shorter)) < len(files)
                and (not is_plain or len(set(shorter)) > 1)
            ):
                rests, parts[role] = shorter, values
                break
    return rests, parts


def group_files(files: Sequence[Path], options: ReadOptions) -> tuple[list[Moment], list[Notice]]:
    """The moments of a movie. Asks what to do with channels and slices, unless `options` say it."""
    rests, parts = name_parts(files) if len(files) > 1 else ([], {})
    said = " ".join([*options.where, *(options.columns or ()), options.frame_column or ""]).casefold()
    unsaid = [role for role in parts if role not in said]
    if not parts:
        return [Moment([file]) for file in files], _several_series(files)
    if unsaid:
        message, choices = _question(files, unsaid[0], parts[unsaid[0]])
        if list(parts) == [FILE_SLICE] and len(set(rests)) == 1:  # one stack: as for a column of slices
            notice = import_notice("frames", f"{message} Each was read as a frame.", *choices[:-1])
            return [
                Moment([file], {FILE_SLICE: [z]}) for file, z in zip(files, parts[FILE_SLICE], strict=True)
            ], [notice]
        raise AmbiguousInput(message, *choices, where=(*options.where, choices[0].value))
    filters = [text for text in options.where if text.casefold().startswith(tuple(parts))]
    names = Table(files[0].parent.name, tuple(parts), [_column(values) for values in parts.values()])
    groups = defaultdict(list)
    for index in np.flatnonzero(choose_rows(names, filters)[0]).tolist():
        groups[rests[index]].append(index)
    if not groups:
        raise InputError(
            f"No file beside {files[0].name} passes {listed(filters)}.", Choice("where", "loosen that")
        )
    return [
        Moment(
            [files[n] for n in group], {role: [values[n] for n in group] for role, values in parts.items()}
        )
        for group in groups.values()
    ], []


def _several_series(files: Sequence[Path]) -> list[Notice]:
    """Names that count the same numbers twice, as pos_1, pos_2, vel_1, vel_2 do, are no single movie."""
    series: dict[str, dict[str, Path]] = defaultdict(dict)
    for file in files:
        if found := re.fullmatch(r"(.*?)(\d+(?:\.\d+)?)(\D*)", re.sub(r"\.[A-Za-z]\w*$", "", str(file))):
            series[f"{found[1]}*{found[3]}"][found[2]] = file
    counted = [each for each in series.values() if len(each) > 1]
    if len(counted) < 2 or not (shared := [number for number in counted[0] if number in counted[1]]):
        return []
    first, second = counted[:2]
    is_one_name = len({re.sub(r"\d", "", str(each[shared[0]])) for each in (first, second)}) == 1
    if is_one_name and first.keys() != second.keys():
        return []  # the seconds of a clock come round again, but seldom fill a grid
    message = (
        f"Names such as {listed(each[shared[0]].name for each in (first, second))} count the same numbers twice, "
        "but all files are read as one movie. If they are different runs or quantities, open one series alone."
    )
    return [Notice("stray_files", message)]


def channel_filter(files: Sequence[Path], channel: int) -> tuple[str, ...]:
    """The row filter for a channel that is counted from 0, as those of images are."""
    values = sorted(set(name_parts(files)[1].get(FILE_CHANNEL, ())), key=natural_key)
    if not values:
        message = f"{files[0].name} holds coordinates, and its name tells no channel."
        raise InputError(
            message, Choice("where", "keep one channel's rows"), Choice("channel", "read all", LEFT_OUT)
        )
    if not 0 <= channel < len(values):
        raise InputError(
            f"The files beside {files[0].name} have channels 0 to {len(values) - 1}. Choose one."
        )
    return (f"{FILE_CHANNEL}={values[channel]}",)


def _question(files: Sequence[Path], role: str, values: list[str]) -> tuple[str, list[Choice]]:
    distinct = sorted(set(values), key=natural_key)
    examples = listed(files[values.index(value)].name for value in distinct[:2])
    choices = [Choice("where", "keep one", f"{role}={distinct[0]}")]
    if role == FILE_CHANNEL:
        choices += [Choice("where", "take them as types of one pattern", f"{role}={'|'.join(distinct[:20])}")]
    else:
        choices += [Choice("columns", f"make “{role}” the z column"), Choice("scale", "give its step")]
    kind = "channels" if role == FILE_CHANNEL else "z slices"
    message = f"Names such as {examples} tell {len(distinct):,} {kind} apart."
    return message, [*choices, Choice("frame_column", "make each a frame", role)]


def joined(moment: Moment, tables: Mapping[int, Table]) -> Table:
    """One table of the moment's files, by their index, with what their names say as further columns."""
    first, *rest = tables.values()
    if other := next((table for table in rest if table.names != first.names), None):
        raise InputError(f"{other.source} has other columns than {first.source}. Open files of one kind.")
    if not moment.parts:
        return first
    counts = [len(table) for table in tables.values()]
    added = [np.repeat(_column(values)[list(tables)], counts) for values in moment.parts.values()]
    numbers = [np.arange(len(t)) + 1 if t.row_numbers is None else t.row_numbers for t in tables.values()]
    return replace(
        first,
        source=first.source + f" and {len(rest):,} more" * bool(rest),
        names=(*first.names, *moment.parts),
        columns=[
            *map(np.concatenate, zip(*(table.columns for table in tables.values()), strict=True)),
            *added,
        ],
        row_numbers=np.concatenate(numbers),
        notices=tuple(notice for table in tables.values() for notice in table.notices),
    )


def _column(values: list[str]) -> Column:
    return np.array(values, dtype=float if all(map(str.isdecimal, values)) else object)
