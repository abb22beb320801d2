"""Import choices that a file had no use for. They are no error, since a batch may mix kinds of file."""

from dataclasses import replace
from pathlib import Path

from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import Detection, ReadOptions, given
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.pictures.formats import format_of
from hyperscope.engine.readers.errors import listed

_OF_TABLES = ("columns", "frame_column", "where", "decimal")
_OF_PICTURES = ("series", "planes", "field", "threshold", "flat_field", "channel", "crop", "ignored")
_OF_PARTICLES = ("mode", "diameter", "dark", "threshold")
_OF_ONE_DETECTOR = {
    "lighting": ("spots",),
    "roundness": ("discs", "cells", "relief"),
    "angle": ("relief",),
    "axial_diameter": ("stack",),
}


def given_choices(options: ReadOptions, detection: Detection) -> list[str]:
    return list(given(vars(options)) | given(vars(detection)))


def with_unused_named(data: Dataset, options: ReadOptions, detection: Detection) -> Dataset:
    """`data`, with a warning if one of the choices that it was read with had no effect."""
    kind, useless = _kind_and_useless(data)
    if data.fields is not None:
        options = replace(options, threshold=None)  # the field's own, and not a detector's
    if not (unused := [name for name in given_choices(options, detection) if name in useless]):
        return data
    message = f"{data.name} is read as {kind}, so {listed(unused)} had no effect."
    return replace(data, warnings=(*data.warnings, Notice("unused", message)))


def _kind_and_useless(data: Dataset) -> tuple[str, tuple[str, ...]]:
    of_detection = (*_OF_PARTICLES, *_OF_ONE_DETECTOR)
    if data.pictures is None:
        # A file of coordinates refuses the choices of pictures itself, and a DataFrame does not.
        return "coordinates", (*of_detection, *(("ignored",) if data.paths else ("table", *_OF_PICTURES)))
    form = format_of(Path(data.paths[0]))
    of_tables = _OF_TABLES if form and form.name == "HDF5" else ("table", *_OF_TABLES)
    if (frames := data.detected) is None:
        return "a field", (*of_tables, *of_detection)
    modes = {"stack" if frames.is_3d else str(settings.mode) for settings in frames.all_settings}
    of_others = (name for name, users in _OF_ONE_DETECTOR.items() if modes.isdisjoint(users))
    return "a z stack" if frames.is_3d else f"images of {frames.detection.mode}", (*of_tables, *of_others)
