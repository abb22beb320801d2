"""Datasets of fields, and the choices that shape them. Each change gives a new dataset."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.evenly import evenly
from hyperscope.engine.base.limits import check_limit
from hyperscope.engine.base.notation import percent
from hyperscope.engine.data.field import Field, as_pixel_size, describe_shape
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.datasets.dataset import Dataset, FieldDataset
from hyperscope.engine.fields.frames import FieldFrames
from hyperscope.engine.fields.pixel_grid import PixelGrid
from hyperscope.engine.pictures.opening import with_voxel_size
from hyperscope.engine.pictures.source import open_images
from hyperscope.engine.windows import Window
from hyperscope.engine.windows.scaling import scaled

_N_SAMPLED = 3
"""The automatic threshold and the masked patches come from the first, middle and last frame."""
MASKED = "masked_pixels"


def field_dataset(fields: Sequence[Field]) -> Dataset:
    first = fields[0]
    check_limit("frames", len(fields), "The movie", "Pass a part of it.")
    for index, each in enumerate(fields):
        if not isinstance(each, Field):
            raise InputError(f"Frame {index} is not a Field, though another is. Wrap each array in hs.Field.")
        if (each.shape, each.window) != (first.shape, first.window):
            raise InputError(
                f"Frame {index} has {describe_shape(each.shape)} pixels in a {each.window.describe()}, but frame 0 "
                f"has {describe_shape(first.shape)} in a {first.window.describe()}. Pass frames that are alike."
            )
    held = {index: each.values for index, each in enumerate(fields)}
    frames = FieldFrames(len(fields), first.shape, first.pixel_size, held)
    plain = Dataset((), len(first.shape), "field", window=first.window, options=ReadOptions(field="grey"))
    return _with_patches(plain, frames)


def with_field_options(data: Dataset, options: ReadOptions) -> Dataset:
    """The same images as a grey field or as two phases, under another threshold or flat-field image."""
    return settled(data, fields_of(data), options)


def rescale_field(data: Dataset, factor: float, unit: str | None) -> Dataset:
    """With pixels that are `factor` times as large."""
    old = fields_of(data)
    size = as_pixel_size(np.multiply(old.pixel_size, factor), data.dimension)
    pictures = old.pictures and with_voxel_size(old.pictures, size)
    data = with_fields(data, replace(old, pixel_size=size, pictures=pictures))
    window = data.window and scaled(data.window, factor)
    return replace(data, window=window, unit=unit, options=replace(data.options, scale=size, unit=unit))


def fields_of(data: Dataset) -> FieldFrames:
    if data.fields is None:
        raise InputError(f"{data.name} holds points, not a field.", Choice("field", "analyse its pixels"))
    return data.fields


def settled(data: Dataset, frames: FieldFrames, options: ReadOptions) -> Dataset:
    """The dataset of these frames under `options`, where `data.options` are those that they were made under."""
    is_new = data.fields is None or options.flat_field != data.options.flat_field
    if is_new:
        frames = replace(
            frames, flat=None if options.flat_field is None else _flat(options.flat_field, frames)
        )
    threshold = options.threshold if options.field == "phases" else None
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"The threshold cannot be {threshold}. Give a grey level, or leave it automatic.")
    if options.field == "phases" and threshold is None:
        threshold = _otsu(frames, data.window or frames.box)
    return (_with_patches if is_new else with_fields)(
        replace(data, options=options), replace(frames, threshold=threshold)
    )


def _with_patches(data: Dataset, frames: FieldFrames) -> Dataset:
    frames = frames.with_patches(_sampled(frames), data.window or frames.box)
    warnings = [notice for notice in data.warnings if notice.code != MASKED]
    if frames.patches is not None:
        share = percent(float(frames.patches.mean()))
        message = f"Patches that are saturated or have no value (NaN) are masked: {share} of the image."
        warnings.append(Notice(MASKED, message))
    return with_fields(replace(data, warnings=tuple(warnings)), frames)


def with_fields(data: Dataset, frames: FieldFrames) -> Dataset:
    plain = data.with_frames((Pattern(np.empty((0, data.dimension))),) * frames.length)
    return FieldDataset(**vars(plain), field_frames=frames)


def _sampled(frames: FieldFrames) -> list[int]:
    known = range(frames.length) if frames.is_whole else sorted(frames.held)
    return evenly(known, _N_SAMPLED)


def _otsu(frames: FieldFrames, window: Window) -> float:
    """The level that best splits the histogram in two (Otsu, IEEE Trans. Syst. Man Cybern. 9, 62, 1979)."""
    from skimage.filters import threshold_otsu

    in_view = PixelGrid.around(window, frames.shape, frames.pixel_size).slices
    stride = (1 + math.prod(frames.shape) // 1_000_000) | 1
    greys = np.concatenate(
        [frames.grey(index)[in_view].ravel()[::stride] for index in _sampled(frames)], dtype=float
    )
    greys = greys[np.isfinite(greys)]
    if not greys.size or not np.ptp(greys):
        return float(greys.max(initial=0))
    # Between the two classes' means, which is the same split but lies in the middle of an empty stretch.
    is_high = greys > threshold_otsu(greys)
    return float(greys[is_high].mean() + greys[~is_high].mean()) / 2


def _flat(path: str, frames: FieldFrames) -> Floats:
    """The mean of the file's frames, over its own mean. NaN where there was hardly any light."""
    source = open_images([path])
    if source.shape != frames.shape[-2:]:
        raise InputError(
            f"The flat-field image {path} has {describe_shape(source.shape)} pixels, but the field has "
            f"{describe_shape(frames.shape)}. Give an image of the light alone, from the same camera."
        )
    channel = frames.pictures.channel if frames.pictures and source.n_channels > 1 else None
    light = sum(source.image(index, channel).astype(float) for index in range(len(source))) / len(source)
    light = np.where(np.isfinite(light), light, 0)
    if np.mean(is_lit := light > max(light.mean() / 20, 0)) < 0.5:
        raise InputError(f"The flat-field image {path} is mostly dark. Give an image of the light alone.")
    return np.asarray(np.where(is_lit, light / light[is_lit].mean(), np.nan), dtype=np.float32)
