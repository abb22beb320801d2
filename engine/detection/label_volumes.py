"""A z stack that another program has segmented: the centroid of each connected patch of one value."""

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.detection.masks import is_mask, mask_is_dark
from hyperscope.engine.pictures.stack import Pixels

_LEAST_FULLNESS = 0.85  # a ball has 1, and two that touch at most 0.82
_LEAST_FLAT = 0.4  # of the voxels that equal their neighbour: labels three pixels wide have that
_LEAST_VOXELS = 4  # of a typical label. The shades on the rim of a drawn ball come one voxel at a time


def is_labelled(block: Floats) -> bool:
    if is_mask(block):
        return True
    dark = mask_is_dark([block])
    inside = block[..., 1:] != (block.max() if dark else block.min())
    is_flat = inside.any() and np.mean((block[..., 1:] == block[..., :-1])[inside]) > _LEAST_FLAT
    return bool(is_flat and np.median(regions(block, dark)[1]) >= _LEAST_VOXELS)


def regions(volume: Pixels, dark: bool) -> tuple[Floats, Floats, Floats]:
    """Each region's centroid (x, y, z), its number of voxels, and its variance along each axis."""
    from skimage.measure import label

    if volume.dtype.kind == "f":
        volume = np.nan_to_num(volume)
        volume = np.searchsorted(np.unique(volume), volume)
    labels, count = label(volume, int(volume.max() if dark else volume.min()), True, connectivity=1)
    sums = np.zeros((7, count + 1))
    for z, plane in enumerate(labels):  # all voxels' coordinates at once would take gigabytes
        y, x = np.nonzero(plane)
        depth = np.full_like(x, z)
        for row, weights in zip(sums, (None, x, y, depth, x**2, y**2, depth**2), strict=True):
            row += np.bincount(plane[y, x], weights, count + 1)
    sizes = sums[0, 1:]
    centres = (sums[1:4, 1:] / sizes).T
    return centres, sizes, (sums[4:, 1:] / sizes).T - centres**2 + 1 / 12


def joined_share(block: Floats, dark: bool) -> float:
    """The share of a mask that is in shapes far from an upright ellipsoid, as particles that touch are."""
    _, sizes, variances = regions(block, dark)
    fullness = sizes / (4 / 3 * np.pi * np.sqrt((5 * variances).prod(axis=1)))
    return float(np.average(fullness < _LEAST_FULLNESS, weights=sizes)) if len(sizes) else 0.0
