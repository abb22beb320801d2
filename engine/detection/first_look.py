"""A look at a few frames of a movie: the settings for all of it, and whether to trust them."""

import math
import weakref
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hyperscope.engine.base.evenly import evenly
from hyperscope.engine.base.progress import Progress, between
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import Detection
from hyperscope.engine.detection.automatic import check_settings, resolve
from hyperscope.engine.detection.detectors import detector_of
from hyperscope.engine.detection.excerpts import Excerpts
from hyperscope.engine.detection.field_of_view import in_view, with_field_of_view
from hyperscope.engine.detection.image_measures import CONTRAST, measure
from hyperscope.engine.pictures.source import ImageSource
from hyperscope.engine.pictures.stack import SAMPLED_FRAMES, enough_memory

CODE = "detection"
_PIXEL_BUDGET = 800_000  # of the frames that settings are estimated from: about a second

_samples: weakref.WeakKeyDictionary[ImageSource, dict[Detection, tuple[int, Detection, Excerpts]]]
_samples = weakref.WeakKeyDictionary()


class FirstLook(NamedTuple):
    settings: Detection
    notices: list[Notice]
    error_share: float
    frame: int
    """One that is not blank."""


def first_look(source: ImageSource, wanted: Detection, progress: Progress) -> FirstLook:
    """The settings for a whole movie, and the doubts about them."""
    check_settings(wanted, source.shape)
    with enough_memory(source.paths[0]):
        index, view, sample = _sample(source, wanted, between(progress, 0, 0.2))
        wanted = replace(wanted, crop=view.crop, ignored=view.ignored)
        settings = resolve(sample, wanted, between(progress, 0.2, 0.9))
        progress(0.9)
        remarks, error_share, is_doubtful = detector_of(settings).judge(sample, settings)
    notices = [Notice(CODE, remark, cure="check_detection", undermines=is_doubtful) for remark in remarks]
    return FirstLook(settings, notices, error_share, index)


def _sample(source: ImageSource, wanted: Detection, progress: Progress) -> tuple[int, Detection, Excerpts]:
    """A frame's number, the field of view and the excerpts. They are kept until channel or crop change."""
    key = Detection(channel=wanted.channel, crop=wanted.crop, ignored=wanted.ignored)
    known = _samples.get(source, {}).get(key)
    if known is None:
        chosen = _full_frames(source, key, progress)
        images = [source.image(index, key.channel_number) for index in chosen]
        view = with_field_of_view(images[0], key)
        known = chosen[0], view, Excerpts([in_view(image, view) for image in images])
        _samples[source] = {key: known}
    return known


def _full_frames(source: ImageSource, view: Detection, progress: Progress) -> list[int]:
    """A few frames spread over the movie, passing over those with little in them."""
    contrasts: dict[int, float] = {}
    for count in (SAMPLED_FRAMES, 8 * SAMPLED_FRAMES):
        for step, index in enumerate(evenly(range(len(source)), count)):
            progress(step / count)
            contrasts[index] = measure(in_view(source.image(index, view.channel_number), view), 6)[CONTRAST]
        if any(contrasts.values()):
            break
    high = np.quantile([value for value in contrasts.values() if value] or [0], 0.8, method="lower")
    usable = [index for index in sorted(contrasts) if 0.6 * high <= contrasts[index] <= 3 * high]
    count = min(len(usable), 5, math.ceil(_PIXEL_BUDGET / math.prod(source.shape)))
    return [usable[int((step + 0.5) * len(usable) / count)] for step in range(count)]
