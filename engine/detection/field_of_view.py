"""The part of a frame that shows the sample. Detectors see nothing else."""

from dataclasses import replace
from functools import cache

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.data.options import Detection, PixelBox
from hyperscope.engine.detection.borders import picture_part
from hyperscope.engine.detection.candidates import is_inside
from hyperscope.engine.detection.lettering import find_lettering, without_text_bar
from hyperscope.engine.detection.masks import is_segmented
from hyperscope.engine.pictures.pixels import as_finite, without_hot_pixels
from hyperscope.engine.pictures.stack import Pixels


def crop_in_use(settings: Detection, shape: tuple[int, ...]) -> PixelBox:
    x0, x1, y0, y1 = settings.crop or (0, shape[1], 0, shape[0])
    return x0, min(x1, shape[1]), y0, min(y1, shape[0])


def with_field_of_view(image: Pixels, wanted: Detection) -> Detection:
    """`wanted`, with the crop and the ignored boxes that it leaves open. They stay None if there are none."""
    x0, x1, y0, y1 = crop_in_use(wanted, image.shape)
    if wanted.crop is not None:
        wanted = replace(wanted, crop=(x0, x1, y0, y1))
    # Every few pixels tell a mask from a photograph. A mask has nothing drawn on it.
    if len(np.unique(image[::7, ::7])) <= 2 or is_segmented(as_finite(image[y0 : y0 + 1024, x0 : x0 + 1024])):
        return wanted
    cleaned = without_hot_pixels(image)
    lettering = cache(lambda part: find_lettering(cleaned[part[2] : part[3], part[0] : part[1]]))
    if wanted.crop is None:
        part = picture_part(cleaned)
        if (part := without_text_bar(part, lettering(part))) != (x0, x1, y0, y1):
            wanted, (x0, x1, y0, y1) = replace(wanted, crop=part), part
    if wanted.ignored is None and (boxes := lettering((x0, x1, y0, y1))):
        moved = ((x0 + a, min(x0 + b, x1), y0 + c, min(y0 + d, y1)) for a, b, c, d in boxes)
        wanted = replace(wanted, ignored=tuple(moved))
    return wanted


def in_view(image: Pixels, settings: Detection) -> Pixels:
    """The cropped image, with each ignored box painted over in the grey around it."""
    if settings.ignored:
        image = as_finite(image)
        for x0, x1, y0, y1 in settings.ignored:
            around = image[max(0, y0 - 10) : y1 + 10, max(0, x0 - 10) : x1 + 10]
            if around.size:
                image[y0:y1, x0:x1] = np.median([*around[[0, -1]].ravel(), *around[:, [0, -1]].ravel()])
    x0, x1, y0, y1 = crop_in_use(settings, image.shape)
    return image[y0:y1, x0:x1]


def in_whole_image(particles: Floats, settings: Detection) -> Floats:
    """Particles that were found `in_view`, in the pixels of the whole image."""
    if settings.crop is not None:
        particles = np.column_stack([particles[:, :2] + settings.crop[::2], particles[:, 2:]])
    for box in settings.ignored or ():
        particles = particles[~is_inside(particles, box)]
    return particles
