"""“Use for all samples”: what one sample's settings mean for another."""

from dataclasses import replace

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.session import Sample
from hyperscope.engine.windows.scaling import scaled
from hyperscope.gui.state.field_edits import kind_of, of_same_kind
from hyperscope.gui.state.sample_edits import with_detection, with_pixel_size, with_window

SHARED = ("method", "j_min", "j_max", "n_scales", "i_max", "confidence", "seed", "stride")


def set_like(model: Sample, sample: Sample, progress: Progress) -> Sample:
    """A scale or a window is carried only if the user set it, so a file's own is not lost to another file's."""
    shared = {name: getattr(model.settings, name) for name in SHARED}
    sample = of_same_kind(model, sample, progress)
    if kind_of(sample) == "points" or model.settings.method == sample.settings.method:
        sample = replace(sample, settings=replace(sample.settings, **shared))
    window, left_out = model.settings.window, cannot_take(model, sample)
    frames, own = model.data.detected, sample.data.pictures if sample.data.detected is not None else None
    if (
        model.data.pictures
        and model.data.fields
        and sample.data.fields
        and model.data.options.scale is not None
    ):
        sample = with_pixel_size(sample, model.data.pictures.pixel_size, model.data.unit)
        left_out = cannot_take(model, sample)
    if frames is None or own is None:
        return sample if window is None or "window" in left_out else with_window(sample, window, progress)
    if model.data.options.scale is not None and "scale" not in left_out:
        sample = with_pixel_size(sample, frames.pictures.pixel_size, model.data.unit)
        own = replace(own, pixel_size=frames.pictures.pixel_size)
    has_window = (window is not None or frames.requested.crop is not None) and "window" not in left_out
    if "detection settings" not in left_out:
        kept = () if has_window else ("crop", "ignored")
        changes = {name: value for name, value in vars(frames.requested).items() if name not in kept}
        try:
            sample = with_detection(sample, progress, **changes)
        except InputError as error:
            message = f"No sample was changed, because of {sample.data.name}. {error.message}"
            raise InputError(message, *error.choices) from error
    if has_window:  # the same pixels
        window = window and scaled(window, own.pixel_size[0] / frames.pictures.pixel_size[0])
        sample = replace(sample, settings=replace(sample.settings, window=window))
    return sample


def cannot_take(model: Sample, sample: Sample) -> dict[str, str]:
    """What the model has that cannot be carried to this sample, each with the reason."""
    frames, own, window = model.data.detected, sample.data.pictures, model.settings.window
    reasons = {}
    if frames is None or own is None or sample.data.detected is None:
        given = model.data.pictures
        if model.data.fields and given and own and (given.channel or 0) >= own.n_channels:
            reasons["channel"] = "it lacks that one"
        if window is None:
            return reasons
        if (model.data.dimension, model.data.unit) != (sample.data.dimension, sample.data.unit):
            return reasons | {"window": "its unit or dimension differs"}
        points = sample.data.frames[0].points if own is None else np.empty((0, 2))
        is_apart = len(points) and not window.contains(window.wrap(points)).any()
        return reasons | {"window": "its points lie elsewhere"} if is_apart else reasons
    if not np.isclose(np.divide(*own.pixel_size), np.divide(*frames.pictures.pixel_size)):
        reasons["scale"] = reasons["window"] = "its pixels have another shape"
    if own.shape != frames.pictures.shape:
        reasons["window"] = "its images have another size"
    if (frames.requested.channel_number or 0) >= own.n_channels:
        reasons["detection settings"] = reasons["window"] = "it lacks that channel"
    if not own.are_open:
        reasons["detection settings"] = reasons["window"] = "its images were not found"
    is_set = {"scale": model.data.options.scale, "window": window or frames.requested.crop}
    return {name: reason for name, reason in reasons.items() if is_set.get(name, True)}
