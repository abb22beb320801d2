"""New samples out of one: a range of a movie's frames, or the species of a mixture."""

from dataclasses import replace
from typing import Any

import numpy as np

from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.session.session import Sample

MOST_SPECIES = 6
"""Their pairs are 21 curves, which is as many as a plot can tell apart."""


def range_settings(settings: Settings, first: int, last: int) -> dict[str, Any]:
    """A stride keeps its frames where the range holds one of them, since those are measured already."""
    aligned = first + (settings.first_frame - first) % settings.stride
    return {"first_frame": aligned if aligned <= last else first, "last_frame": last}


def part_of_movie(sample: Sample, first: int, last: int, condition: str = "") -> Sample:
    frames = f"frames {first}–{last}"
    return replace(
        sample,
        data=replace(sample.data, name=f"{sample.data.name}, {frames}"),
        settings=replace(sample.settings, **range_settings(sample.settings, first, last)),
        condition=condition or frames,
        result=None,
    )


def is_same_movie(first: Sample, second: Sample) -> bool:
    """Parts share their frames until a session is reopened; then their files, or else their points, tell."""
    a, b = first.data, second.data
    if a.frames is b.frames or (a.paths, a.options) != (b.paths, b.options):
        return a.frames is b.frames
    return bool(a.paths) or (a.fields is b.fields is None and len(a) == len(b) and np.array_equal(a[0], b[0]))


def species_of(sample: Sample) -> list[str]:
    """The types in use in the first frame with points. In pictures they are the channels, which need no detection."""
    if (found := sample.data.detected) is not None:
        channels = range(found.pictures.n_channels if found.further else 0)
        names = sorted({found.pictures.channel_name(number) for number in channels})
    else:
        names = next((types_in(frame) for frame in sample.data.frames if len(frame.points)), [])
    return [name for name in names if name in (sample.settings.types or [name])]


def types_in(pattern: Pattern) -> list[str]:
    """The window asks at every step, so a large frame is sampled. A type too rare for that is too rare to analyse."""
    if (types := pattern.types) is None:
        return []
    some = types if len(types) <= 20_000 else np.random.default_rng(0).choice(types, 20_000)
    return list(np.unique(some).tolist())


def mixture_species(sample: Sample) -> list[str]:
    if not 2 <= len(names := species_of(sample)) <= MOST_SPECIES:
        raise InputError(
            f"{sample.data.name} has {len(names)} particle types in use, and a mixture needs 2 to {MOST_SPECIES}. "
            "Choose which types to use."
        )
    return names


def by_species(sample: Sample) -> list[Sample]:
    """The total, and a sample for each species. Their conditions keep replicates together."""
    before = f"{sample.condition}, " if sample.condition else ""
    parts = [
        replace(
            sample,
            data=replace(sample.data, name=f"{sample.data.name}, type {name}"),
            settings=replace(sample.settings, types=(name,)),
            condition=f"{before}type {name}",
            result=None,
        )
        for name in mixture_species(sample)
    ]
    return [replace(sample, condition=f"{before}total"), *parts]
