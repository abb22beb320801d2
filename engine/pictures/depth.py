"""Whether the planes of a stack are slices through a volume, or the frames of a movie.

The label cannot settle it: ImageJ calls the planes of any plain stack slices, and other programs copy that.
"""

import math

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.pictures.pixels import without_hot_pixels
from hyperscope.engine.pictures.source import ImageSource

_SIDE, _MOST_SLICES = 192, 48  # of the part that is looked at
_MOST_PEAKS = 300  # which give their share to within 0.03


def fading_share(source: ImageSource, n_planes: int, stride: int, progress: Progress) -> float:
    """Of the first `n_planes`: the share of particles that come and go where they are, all in about as many planes.

    In a movie they stay, or move on, or blink for very unequal times. A `stride` suits large particles.
    """
    count, side = min(n_planes // stride, _MOST_SLICES), stride * _SIDE
    middle = tuple(slice(max(0, length - side) // 2, (length + side) // 2, stride) for length in source.shape)
    planes = []
    for step in range(count):
        progress(step / count)
        planes.append(
            without_hot_pixels(source.image((n_planes - count * stride) // 2 + step * stride)[middle])
        )
    block = np.array(planes)
    if count < 4 or min(block.shape) < 4 or not np.ptp(block):
        return 0.0
    if _is_segmented(block):
        block = np.array([_inward_distances(plane, block.min()) for plane in block])
    width = float(np.mean(half_widths(block)[1:]))
    return max(_fading(sign * block, max(width, 1.5)) for sign in (1, -1))


def _is_segmented(block: Floats) -> bool:
    inside = block[:, 1:] > block.min()
    return bool(inside.any() and np.mean((block[:, 1:] == block[:, :-1])[inside]) > 0.6)


def _inward_distances(labels: Floats, ground: float) -> Floats:
    """A label's value means nothing, but its width grows and shrinks with depth, even where labels touch."""
    from scipy.ndimage import distance_transform_edt, maximum_filter

    is_inside = (labels > ground) & (labels == maximum_filter(labels, 2))
    is_inside[[0, -1]] = False
    return np.asarray(distance_transform_edt(is_inside) ** 2, np.float32)


def _fading(block: Floats, width: float) -> float:
    from scipy.ndimage import gaussian_filter, maximum_filter

    smooth = gaussian_filter(block, (0, width / 2, width / 2))
    smooth -= gaussian_filter(smooth.mean(axis=0), 4 * width)
    smooth -= np.quantile(smooth[:, ::3, ::3], 0.1)
    side = 2 * math.ceil(width) + 1
    nearby = maximum_filter(smooth, (1, side, side))
    least = 0.6 * np.quantile(smooth, 0.9995)
    peaks = np.argwhere((smooth == maximum_filter(nearby, (3, 1, 1))) & (smooth > max(least, 1e-30)))
    peaks = peaks[np.abs(peaks[:, 0] - (len(block) - 1) / 2) <= len(block) / 4]
    lengths = []
    for z, y, x in peaks[:: 1 + len(peaks) // _MOST_PEAKS]:
        height = smooth[z, y, x]
        dim = np.flatnonzero(smooth[:, y, x] < 0.6 * height)
        ends = [*dim[dim < z][-1:], *dim[dim > z][:1]]
        is_gone = len(ends) == 2 and (nearby[ends, y, x] < 0.85 * height).all()
        lengths.append(ends[1] - ends[0] - 1 if is_gone else 0)
    spans = np.array([length for length in lengths if length > 1])
    if len(spans) < 3:
        return 0.0
    return float(np.sum(np.abs(np.log(spans / np.median(spans))) < math.log(1.6)) / len(lengths))


def half_widths(block: Floats) -> Floats:
    """Along z, y and x: the distance in voxels over which the likeness of grey levels falls to half."""
    from scipy.ndimage import uniform_filter

    # Smooth shading would pass for very large particles.
    detail = block - uniform_filter(block, [max(3, 2 * side // 3) for side in block.shape])
    detail /= np.abs(detail).max() or 1  # so that the squares fit in single precision
    widths = []
    for axis in range(3):
        # Smoothing along the other axes lowers the noise, and hardly changes the likeness along this one.
        lines = np.moveaxis(
            uniform_filter(detail, [1 if a == axis or not a else 3 for a in range(3)]), axis, 0
        )
        lines = np.ascontiguousarray(lines).reshape(len(lines), -1)
        likeness = [float(np.vdot(lines, lines)) / len(lines)]
        for lag in range(1, max(2, len(lines) // 2)):
            likeness.append(float(np.vdot(lines[lag:], lines[:-lag])) / max(len(lines) - lag, 1))
            if lag == 2:  # noise adds to lag 0 alone, so a bell curve through the next two replaces it
                bell = likeness[1] * (likeness[1] / likeness[2]) ** (1 / 3) if min(likeness) > 0 else np.inf
                likeness[0] = min(likeness[0], bell)
            if lag > 1 and likeness[-1] < likeness[0] / 2:
                break
        falling = np.minimum.accumulate(likeness)
        widths.append(np.interp(-falling[0] / 2, -falling, np.arange(len(falling))))
    return np.maximum(widths, 0.5)
