"""What the names of a movie's files say: which differ in time, which in depth and which in channel."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.ordering import natural_key
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.pictures.formats.format import chosen_series
from hyperscope.engine.pictures.stack import Pixels, Stack

_LABELS = {
    "T": r"t|tp|time|timepoint|frame|sk",
    "Z": r"z|zs|zpos|zslice|slice|plane|section",
    "C": r"c|ch|chan|channel|w|wave|wavelength",
    "S": r"s|xy|pos|position|series|scene|site|fov|tile|well",
}
_STAINS = (
    r"dapi|hoechst|e?[gryc]fp|bfp|fitc|tritc|(m|td)?(cherry|tomato)|txred|cy|alexa|af|red|green|blue|"
    r"bf|brightfield|dic|phase|trans"
)
_MOST_CHANNELS = 12  # more files than this that count "c" are a movie
_AS_STORED = Choice("planes", "take every file as a frame", "as-stored")


class _Field(NamedTuple):
    """A part of the names that differs between the files."""

    axis: str
    """T, Z, C, S for series, or ? if the names do not say."""
    label: str
    values: list[str]


def arranged(stacks: Sequence[Stack], series: str | None) -> list[Stack]:
    """One stack for each time, if the names tell channels, slices or positions apart. Else the same stacks."""
    fields = _fields([stack.path for stack in stacks])
    if any(field.axis == "Z" for field in fields) and any(stack.length > 1 for stack in stacks):
        fields = [field._replace(axis="?") if field.axis == "Z" else field for field in fields]
    times, places, slices, channels = (
        [" ".join(f.label + f.values[n] for f in fields if f.axis in axes) for n in range(len(stacks))]
        for axes in ("T?", "S", "Z", "C")
    )
    if len(set(times)) == 1 or not _is_crossed(times, places):  # positions alone are as good as frames
        times, places = [f"{a} {b}" for a, b in zip(places, times, strict=True)], [""] * len(stacks)
    if (
        not _is_crossed(times, slices)
        or not _is_crossed(times, channels)
        or not _is_crossed(slices, channels)
    ):
        return list(stacks)  # a number that merely runs along with the time
    doubts = _doubts([field for field in fields if field.axis in "T?"], stacks[0].path)
    if len({*zip(places, slices, channels, strict=True)}) == 1:
        return [replace(stacks[0], warnings=(*stacks[0].warnings, *doubts)), *stacks[1:]]
    files = dict(zip(zip(places, times, slices, channels, strict=True), stacks, strict=True))
    if len(files) < len(stacks):
        return list(stacks)
    names, depths, stains = (sorted(set(values), key=natural_key) for values in (places, slices, channels))
    place = names[chosen_series(stacks[0].path.parent, names, series)] if len(names) > 1 else names[0]
    moments = list(dict.fromkeys(time for at, time, _, _ in files if at == place))
    whole = [t for t in moments if all((place, t, z, c) in files for z in depths for c in stains)]
    if len(whole) < max(1, len(moments) - 1) or whole != moments[: len(whole)]:
        lacking = next(time for time in moments if time not in whole)
        raise InputError(
            f"The names in {stacks[0].path.parent} give {len(depths)} slice(s) in {len(stains)} channel(s), "
            f"but some are missing at “{lacking.strip() or 'the only time'}”. Open the files of one channel.",
            _AS_STORED,
        )
    if len(whole) < len(moments):
        doubts.append(Notice("truncated", "The last time lacks some of its files, and is left out."))
    joined = [_joined([[files[place, time, z, c] for c in stains] for z in depths], stains) for time in whole]
    joined = [
        replace(stack, slices_are_certain=stack.slices_are_certain or len(depths) > 1 < len(whole))
        for stack in joined
    ]
    series_names = tuple(names) if len(names) > 1 else joined[0].series
    return [replace(joined[0], warnings=(*joined[0].warnings, *doubts), series=series_names), *joined[1:]]


def _fields(paths: Sequence[Path]) -> list[_Field]:
    names = [f"{path.parent.name}/{path.stem}".casefold() for path in paths]
    names = [re.sub(r"(?<=\d)[szwc](?=[\W_])", "", name) for name in names]  # the s of 15s_001 is a unit
    # A stain's own number, as in Cy5, belongs to its name.
    pattern = r"(?<![^\W\d_])(?:(?:cy|alexa|af)\d+)|[^\W\d_]+|\d+"
    words = [re.findall(pattern, name) for name in names]
    if len(set(map(len, words))) > 1:
        return []
    fields: list[_Field] = []
    for place, values in enumerate(zip(*words, strict=True)):
        distinct, before = set(values), words[0][place - 1] if place else ""
        if len(distinct) == 1:
            continue
        label = before if values[0].isdigit() and not before.isdigit() else ""
        axis = next((axis for axis, labels in _LABELS.items() if re.fullmatch(labels, label)), "?")
        if axis == "C" and len(distinct) > _MOST_CHANNELS:
            axis = "?"
        follows_channel = fields and fields[-1].axis == "C" and not _is_crossed(fields[-1].values, values)
        if not values[0].isdigit() and (
            follows_channel or any(re.fullmatch(rf"({_STAINS})\d*", v) for v in distinct)
        ):
            axis = "C"
        fields.append(_Field(axis, label * (axis != "?"), list(values)))
    return fields


def _is_crossed(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether two parts of the names vary apart from each other, or one of them not at all."""
    counts = len(set(first)), len(set(second))
    return min(counts) == 1 or len({*zip(first, second, strict=True)}) > max(counts)


def _doubts(fields: list[_Field], first: Path) -> list[Notice]:
    """Two counters that form a full grid are no single movie. The digits of a clock seldom form one."""
    counts = [Counter(field.values) for field in fields]
    if len(fields) < 2 or math.prod(map(len, counts)) != len(
        {*zip(*(f.values for f in fields), strict=True)}
    ):
        return []
    message = (
        f"Names like {first.name} count {' × '.join(str(len(count)) for count in counts)} files, which are read "
        "as one movie. If a part of the name is a channel, a slice or a sample, open the files of one alone, "
        "or name them like a_t01_z01_ch1."
    )
    return [Notice("stack", message)]


def _joined(files: list[list[Stack]], stains: list[str]) -> Stack:
    """One stack from files given as [slice][channel]."""
    first, every = files[0][0], [stack for row in files for stack in row]
    if other := next((stack for stack in every if stack.length != first.length), None):
        raise InputError(
            f"{first.path} and {other.path.name} are named as two channels, but differ in length. Open one alone.",
            _AS_STORED,
        )
    is_stained = len(stains) > 1

    def read(index: int) -> Pixels:
        row, plane = (files[index], 0) if len(files) > 1 else (files[0], index)
        planes = [stack.read(plane) for stack in row]
        # A channel that was exported in its colour is still one channel.
        return np.concatenate(
            [
                p.max(axis=0, keepdims=True) if s.is_colour and is_stained else p
                for p, s in zip(planes, row, strict=True)
            ]
        )

    stack = replace(first, read=read, warnings=tuple(notice for each in every for notice in each.warnings))
    if is_stained:
        count = sum(1 if each.is_colour else each.n_channels for each in files[0])
        stack = replace(stack, n_channels=count, is_colour=False, channel_names=tuple(stains))
    return replace(stack, length=len(files), n_slices=len(files), times=None) if len(files) > 1 else stack
