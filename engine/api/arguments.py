"""From the many ways in which a script may write an argument to the engine's values."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hyperscope.engine import readers
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice, as_keyword
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.field import Field
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.datasets.from_arrays import WEIGHTS, as_dataset, flat_weights
from hyperscope.engine.datasets.from_fields import field_dataset
from hyperscope.engine.detection.automatic import with_plain_boxes
from hyperscope.engine.readers.folders import as_paths
from hyperscope.engine.session.session import Sample

Weights = ArrayLike | Sequence[ArrayLike] | str | None
Radii = bool | ArrayLike | Sequence[ArrayLike] | None
_AS_THEY_STAND = (
    *("window", "method", "j_min", "j_max", "n_scales", "i_max"),
    *("confidence", "seed", "merge_duplicates", "error_share"),
)


def sample_of(
    data: Any,
    weights: Weights = None,
    medium: Radii = False,
    masked: Any = (),
    types: Any = None,
    frames: Any = None,
    **settings: Any,
) -> Sample:
    """From the arguments of `estimate`. Those not named here are settings as they stand."""
    if unknown := set(settings) - set(_AS_THEY_STAND):
        raise InputError(f"There is no option {unknown.pop()!r}. The options are those of hs.estimate.")
    medium = False if medium is None or (isinstance(medium, np.bool_) and not medium) else medium
    dataset, column = dataset_with_radii(data, weights, medium)
    left_out = () if frames is None else set(range(len(dataset))) - set(dataset.indices(frames))
    chosen: dict[str, Any] = {
        "masked": one_or_several(masked),
        "types": type_names(types),
        "excluded_frames": tuple(sorted(left_out)),
    }
    return Sample(dataset, Settings(weights=column, medium=medium is not False, **(chosen | settings)))


def dataset_with_radii(data: Any, weights: Weights, medium: Radii) -> tuple[Dataset, str | None]:
    """As `weighted_dataset`. If `medium` is one radius, or one for each point, the points get those."""
    if isinstance(medium, bool | np.bool_) or weights is not None:
        return weighted_dataset(data, weights)
    if isinstance(medium, str):
        raise InputError(f"medium cannot be {medium!r}. Give True for the file's own radii, or numbers.")
    is_one = isinstance(medium, Real)
    dataset = weighted_dataset(data, None if is_one else medium)[0]
    if dataset.fields is not None:
        return dataset, None
    radii = (
        np.full(len(each.points), medium, float) if is_one else each.columns[WEIGHTS]
        for each in dataset.frames
    )
    frames = [replace(each, columns={RADIUS: r}) for each, r in zip(dataset.frames, radii, strict=True)]
    return dataset.with_frames(frames), None


def weighted_dataset(data: Any, weights: Weights) -> tuple[Dataset, str | None]:
    """The dataset, and the name of its column of weights."""
    column = weights if weights is None or isinstance(weights, str) else WEIGHTS
    numbers = None if weights is None or isinstance(weights, str) else flat_weights(weights)
    data = list(data) if isinstance(data, Iterator) else data
    if isinstance(data, Field) or (
        isinstance(data, list | tuple) and any(isinstance(d, Field) for d in data)
    ):
        return field_dataset([data] if isinstance(data, Field) else data), column
    if isinstance(data, Dataset) and data.fields is not None:
        return data, column
    if readers.is_data_frame(data):
        dataset = _from_table(data, numbers)
    elif isinstance(data, list | tuple) and any(map(readers.is_data_frame, data)):
        frames = [_one_frame(each, index) for index, each in enumerate(data)]
        first_of_each = {notice.code: notice for _, notices in frames[::-1] for notice in notices}
        dataset = as_dataset([points for points, _ in frames], numbers)
        dataset = replace(dataset, warnings=tuple(first_of_each.values()))
    else:
        return as_dataset(data, numbers), column
    return replace(dataset, warnings=tuple(notice.worded(as_keyword) for notice in dataset.warnings)), column


def _from_table(table: Any, weights: Floats | None = None) -> Dataset:
    """No preview shows a script's guess at the columns, so none is made."""
    data = readers.read_data_frame(table, weights=weights)
    if any(notice.code == "columns" for notice in data.warnings):
        message = (
            "The DataFrame has no columns named as positions. Call them x, y and z, or pass a plain array."
        )
        raise InputError(message, Choice("columns", "choose them"))
    return data


def _one_frame(table: Any, index: int) -> tuple[Any, Iterable[Any]]:
    if not readers.is_data_frame(table):
        return table, ()
    if table.empty:
        return np.empty((0, 1)), ()
    data = _from_table(table)
    if len(data) > 1:
        raise InputError(
            f"Frame {index} is itself a table of {len(data):,} frames. Pass it alone, or one table for each frame."
        )
    return data[0], data.warnings


def one_or_several(values: Any) -> tuple[Any, ...]:
    if values is None:
        return ()
    values = values.tolist() if isinstance(values, np.ndarray) else values
    return tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)


def type_names(types: Any) -> tuple[str, ...] | None:
    """As a file writes them: the type 1.0 is "1"."""
    if types is None:
        return None
    return tuple(str(int(each) if _is_whole(each) else each) for each in one_or_several(types))


def dictionary(given: Any, name: str, example: str) -> Mapping[Any, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{name} cannot be {given!r}. Give a dictionary, such as {example}.")
    return given or {}


def whole_number(value: Any, name: str) -> int:
    if not _is_whole(value):
        raise InputError(f"{name} cannot be {value!r}. Give a whole number.")
    return int(value)


def _is_whole(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer()


def read_options(
    table: Any, columns: Any, frame_column: Any, where: Any, unit: Any, scale: Any, decimal: Any
) -> ReadOptions:
    if decimal not in (None, ".", ","):
        raise InputError(f'The decimal mark cannot be {decimal!r}. Give "." or ",".')
    try:
        names = columns.split(",") if isinstance(columns, str) else columns
        return ReadOptions(
            table=None if table is None else str(table),
            columns=None if names is None else tuple(map(str, names)),
            frame_column=None if frame_column is None else str(frame_column),
            where=tuple(map(str, one_or_several(where))),
            unit=None if unit is None else str(unit),
            scale=None if scale is None else tuple(np.atleast_1d(scale).astype(float).tolist()),
            decimal=decimal,
        )
    except (TypeError, ValueError) as error:
        raise InputError("Give columns as a list of names or numbers, and scale as numbers.") from error


def with_field(options: ReadOptions, field: Any, threshold: Any, flat_field: Any) -> ReadOptions:
    """A threshold or a flat-field image asks for a field too."""
    if not (
        threshold in (None, "auto") if isinstance(threshold, str | None) else isinstance(threshold, Real)
    ):
        raise InputError(f'threshold cannot be {threshold!r}. Give a grey level, or "auto".')
    if not isinstance(field, bool | np.bool_):
        raise InputError(f"field cannot be {field!r}. Give True or False, and for two phases a threshold.")
    flat = None if flat_field is None else str(as_paths(flat_field)[0])
    return options.as_field(bool(field), threshold, flat)


def detection_settings(detection: Any, **keywords: Any) -> Detection:
    settings = dictionary(detection, "detection", '{"diameter": 5}')
    if unknown := set(settings) - set(vars(Detection())):
        raise InputError(
            f"Detection has no setting {unknown.pop()!r}. It has: {', '.join(vars(Detection()))}."
        )
    given = {name: value for name, value in keywords.items() if value is not None}
    if twice := [name for name in given if settings.get(name) is not None]:
        raise InputError(f"{twice[0]} is given both as a keyword and in detection. Leave out one.")
    return with_plain_boxes(Detection(**{**settings, **given}))
