"""Changes to a sample that touch both its data and its settings. Those that take `progress` belong in a worker."""

from dataclasses import replace
from typing import Any

import numpy as np

from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import PixelBox
from hyperscope.engine.datasets.from_fields import rescale_field
from hyperscope.engine.datasets.from_images import crop_of, redetect, rescale
from hyperscope.engine.session import Sample
from hyperscope.engine.session.as_input import without_box_doubts
from hyperscope.engine.windows import Box, Window
from hyperscope.engine.windows.scaling import scaled


def can_detect(sample: Sample | None) -> bool:
    """Whether its particles come from images that are at hand."""
    return sample is not None and sample.data.detected is not None and sample.data.detected.pictures.are_open


def can_crop(sample: Sample | None) -> bool:
    """A z stack is cropped by drawing a box instead, which may be seen along any axis."""
    return sample is not None and can_detect(sample) and sample.data.dimension == 2


def with_detection(sample: Sample, progress: Progress, **changes: Any) -> Sample:
    """Detected again, with these of the requested settings changed."""
    frames = sample.data.detected
    if frames is None or (wanted := replace(frames.requested, **changes)) == frames.requested:
        return sample
    return replace(sample, data=redetect(sample.data, wanted, progress))


def with_crop(sample: Sample, crop: PixelBox | None, progress: Progress) -> Sample:
    """The crop also becomes the window."""
    sample = with_detection(sample, progress, crop=crop, ignored=None)
    return replace(sample, settings=replace(sample.settings, window=None))


def with_window(sample: Sample, window: Window | None, progress: Progress) -> Sample:
    """In an image, the automatic settings are estimated again from what the window holds."""
    if sample.data.pictures is not None and can_detect(sample):
        crop = None if window is None else crop_of(sample.data, window)
        pixel_size, sample = sample.data.pictures.pixel_size, with_crop(sample, crop, progress)
        if crop is not None and isinstance(window, Box) and sample.data.window is not None:
            # A side that was drawn beyond the picture, or into its data bar, comes back to where particles are found.
            searched = (np.reshape(crop, (2, 2)).T - 0.5) * pixel_size
            searched = np.hstack([searched, np.array(sample.data.window.bounds)[:, 2:]])  # a stack's depth
            is_beyond = np.array([window.lower < searched[0], window.upper > searched[1]])
            window = Box(*np.where(is_beyond, sample.data.window.bounds, window.bounds))
    data = sample.data if window == sample.settings.window else without_box_doubts(sample.data)
    return replace(sample, data=data, settings=replace(sample.settings, window=window))


def with_pixel_size(sample: Sample, size: tuple[float, float], unit: str | None) -> Sample:
    """The window and the masked places stay where they are in the image."""
    data, settings = sample.data, sample.settings
    if data.pictures is None or (data.pictures.pixel_size, data.unit) == (size, unit):
        return sample
    factor = size[0] / data.pictures.pixel_size[0]
    data = rescale(data, size, unit) if data.fields is None else rescale_field(data, factor, unit)
    window = settings.window and scaled(settings.window, factor)
    masked = tuple(scaled(place, factor) for place in settings.masked)
    return replace(sample, data=data, settings=replace(settings, window=window, masked=masked))
