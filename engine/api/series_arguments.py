"""From a script's sources and labels to the samples of a series."""

import math
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.api import arguments
from hyperscope.engine.api.sources import read
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.batch.results import batch_summary, load_batch
from hyperscope.engine.series.parameters import numbers_in_names
from hyperscope.engine.series.splitting import part_of_movie
from hyperscope.engine.session import Sample, is_session, load


def gathered(sources: Any, options: Mapping[str, Any]) -> list[Sample]:
    samples, n_fresh = list[Sample](), 0
    for source in sources if isinstance(sources, list | tuple | Iterator) else [sources]:
        is_path = isinstance(source, str | os.PathLike)
        if is_path and (summary := batch_summary(source)):
            found, failures = load_batch(summary)
            samples += found
            if failures:
                warnings.warn(
                    f"Left out of the batch in {summary.parent}: {' '.join(failures)}", stacklevel=3
                )
        elif is_path and is_session(source):
            samples += load(source).samples
        else:
            samples.append(arguments.sample_of(read(source) if is_path else source, **options))
            n_fresh += 1
    if not samples:
        raise InputError("A series needs at least one sample. Give a list of files or patterns.")
    if options and not n_fresh:
        raise InputError(f"A session's samples keep their own settings. Leave out {', '.join(options)}.")
    return samples


def labelled(samples: list[Sample], parameters: Any, conditions: Any, name: str | None) -> list[Sample]:
    if isinstance(parameters, str):
        if parameters not in (found := numbers_in_names(samples)):
            choices = ", ".join(found) or "none"
            raise InputError(
                f"No number after {parameters!r} differs between the names. Those that do: {choices}."
            )
        parameters, name = found[parameters], name or parameters
    if parameters is not None:
        values = _one_each(parameters, samples, "parameters")
        if not all(each is None or (isinstance(each, Real) and math.isfinite(each)) for each in values):
            raise InputError(
                "A parameter is not a finite number. Give numbers, or None for a sample without one."
            )
        samples = [
            replace(s, parameter=None if v is None else float(v))
            for s, v in zip(samples, values, strict=True)
        ]
    if conditions is not None:
        names = _one_each(conditions, samples, "conditions")
        samples = [
            replace(s, condition="" if n is None else str(n)) for s, n in zip(samples, names, strict=True)
        ]
    return samples if name is None else [replace(sample, parameter_name=str(name)) for sample in samples]


def _one_each(given: Any, samples: Sequence[Sample], name: str) -> tuple[Any, ...]:
    if len(values := arguments.one_or_several(given)) != len(samples):
        raise InputError(f"There are {len(values)} {name} for {len(samples)} samples. Give one for each.")
    return values


def part(sample: Sample, name: str, ends: Any) -> Sample:
    frames = [
        arguments.whole_number(end, f"A frame of the part {name!r}") for end in arguments.one_or_several(ends)
    ]
    if len(frames) != 2 or not 0 <= frames[0] <= frames[1] < len(sample.data):
        raise InputError(
            f"The part {name!r} cannot be {ends!r}: {sample.data.name} has frames 0 to {len(sample.data) - 1}. "
            "Give its first and its last frame."
        )
    return part_of_movie(sample, frames[0], frames[1], ", ".join(filter(None, (sample.condition, str(name)))))


def analysed(sample: Sample) -> Sample:
    return sample if sample.result else replace(sample, result=analyse(sample.data, sample.settings))
