"""Changing what a sample is analysed as. Each takes `progress` or reads pixels, and so belongs in a worker."""

from dataclasses import replace
from typing import Any

from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.datasets.from_fields import with_field_options
from hyperscope.engine.readers import read
from hyperscope.engine.session import Sample

KINDS = {"points": "Particles", "medium": "Covered medium", "grey": "Grey field", "phases": "Two phases"}
_OF_POINTS = ("method", "both_methods", "weights", "merge_duplicates", "error_share")
_OF_ONE_KIND = ("j_min", "j_max", "n_scales", "i_max")


def kind_of(sample: Sample) -> str:
    return sample.data.options.field or ("medium" if sample.settings.medium else "points")


def read_again(data: Dataset, options: ReadOptions, detection: Detection, progress: Progress) -> Dataset:
    """The same files, and the same name, under other choices."""
    return replace(read(data.paths, options, detection, progress), name=data.name)


def as_kind(sample: Sample, kind: str, progress: Progress) -> Sample:
    """The window, the masks, the frames and the scale stay. What has no meaning for the new kind is reset."""
    if kind == kind_of(sample):
        return sample
    is_pixels, data = kind in ("grey", "phases"), sample.data
    options = replace(data.options, field=None, threshold=None, flat_field=None)
    if is_pixels:
        options = replace(data.options, field="grey" if kind == "grey" else "phases")
    if is_pixels and data.fields is not None:
        data = with_field_options(data, options)
    elif is_pixels or data.fields is not None:
        if data.pictures is None or not data.pictures.are_open:
            raise InputError(f"This needs the images of {data.name}. Choose File → Find the images.")
        wanted = Detection(channel=data.pictures.channel, crop=data.requested.crop)
        data = read_again(data, options, wanted, progress)
    if data.dimension != sample.data.dimension or len(data) != len(sample.data):  # the frames are slices
        return replace(sample, data=data, settings=Settings(medium=kind == "medium"))
    names = (*_OF_ONE_KIND, *_OF_POINTS * (kind != "points"), *("types",) * is_pixels)
    reset = {name: getattr(Settings(), name) for name in names}
    return replace(sample, data=data, settings=replace(sample.settings, medium=kind == "medium", **reset))


def with_field(sample: Sample, **changes: Any) -> Sample:
    """Another threshold or flat-field image."""
    options = replace(sample.data.options, **changes)
    if sample.data.fields is None or options == sample.data.options:
        return sample
    return replace(sample, data=with_field_options(sample.data, options))


def with_channel(sample: Sample, channel: int | None, progress: Progress) -> Sample:
    """Another channel of a field. A threshold was chosen for the old one's grey levels, so it becomes automatic."""
    data = sample.data
    if data.fields is None or data.pictures is None or data.pictures.channel == channel:
        return sample
    options, wanted = replace(data.options, threshold=None), replace(data.requested, channel=channel)
    return replace(sample, data=read_again(data, options, wanted, progress))


def of_same_kind(model: Sample, sample: Sample, progress: Progress) -> Sample:
    """Analysed as what the model is, if it has the pixels or the radii for that."""
    kind, data = kind_of(model), sample.data
    if model.data.fields is None:
        can_follow = data.fields is None and (kind == "points" or RADIUS in data.frames[0].columns)
    else:
        can_follow = data.fields is not None
    if not (can_follow or (data.pictures is not None and data.pictures.are_open)):
        return sample
    sample, options = as_kind(sample, kind, progress), model.data.options
    if sample.data.fields is None or model.data.fields is None:
        return sample
    fits = sample.data.fields.shape == model.data.fields.shape
    own, given = sample.data.pictures, model.data.pictures
    if own and given and own.are_open and own.n_channels > max(given.channel or 0, 1):
        sample = with_channel(sample, given.channel, progress)
    flat = options.flat_field if fits else data.options.flat_field
    return with_field(sample, threshold=options.threshold, flat_field=flat)
