"""Masks and label images: pictures that another program has already segmented."""

from collections.abc import Sequence

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.pictures.stack import Pixels


def label_values(image: Floats, dark: bool) -> Ints:
    """Number the connected areas of equal value. The lowest value (if `dark`, highest) is background."""
    from skimage.measure import label

    values = np.unique(image)
    ranks = np.searchsorted(values, image)
    return np.asarray(label(ranks, background=len(values) - 1 if dark else 0, connectivity=1))


def is_mask(image: Floats) -> bool:
    """Whether it has two values at most."""
    return bool(((image == image.min()) | (image == image.max())).all())


def is_segmented(image: Floats) -> bool:
    """Whether this is a mask or a label image, and no photograph."""
    from scipy.ndimage import find_objects

    values, counts = np.unique(image, return_counts=True)
    if len(values) <= 2:
        return True
    corner = image[1:, 1:]
    in_flat = (corner == image[:-1, 1:]) & (corner == image[1:, :-1]) & (corner == image[:-1, :-1])
    foreground = corner != values[counts.argmax()]
    # Noise leaves next to no 2 × 2 square of one value, while even small regions are a third inside.
    if not foreground.any() or in_flat[foreground].mean() < 0.3:
        return False
    boxes = find_objects(label_values(image, dark=counts.argmax() == len(values) - 1))
    # A smooth gradient, rounded to whole grey levels, is flat too, but in bands across the image.
    has_bands = any(image[box].shape[axis] > 0.9 * image.shape[axis] for box in boxes for axis in (0, 1))
    is_crisp = len(values) <= 8 and in_flat[foreground].mean() > 0.6
    return not has_bands and (len(boxes) <= 1.5 * len(values) or is_crisp)


def mask_is_dark(images: Sequence[Floats]) -> bool:
    """The background is the end of the range that is in fewer pieces, or else the more common."""
    from scipy.ndimage import label

    def rank(grounds: list[Pixels]) -> tuple[int, int]:
        return sum(label(ground)[1] for ground in grounds), -sum(int(ground.sum()) for ground in grounds)

    if not all(map(is_mask, images)):
        return all(np.mean(image == image.max()) > 0.5 for image in images)
    return rank([image == image.max() for image in images]) < rank([image == image.min() for image in images])
