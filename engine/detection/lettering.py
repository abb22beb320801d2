"""Scale bars, labels and text that were drawn over a micrograph."""

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.data.options import PixelBox
from hyperscope.engine.detection.borders import LEAST_SIDE
from hyperscope.engine.detection.image_noise import pixel_noise

_MOST_BOXES = 6  # more such shapes are the sample itself


def find_lettering(image: Floats) -> tuple[PixelBox, ...]:
    """Boxes around the scale bars, labels and lines of text in pure white or black."""
    if min(image.shape) < LEAST_SIDE:
        return ()
    low, high = float(image.min()), float(image.max())
    tolerance = min(0.2 * (high - low), 0.08 * (high - low) + 2 * pixel_noise(image))
    inks = image > high - tolerance, image < low + tolerance
    boxes = _merged([box for ink in inks for box in _drawn(ink) if _contrast(image, ink, box) > tolerance])
    area = sum((x1 - x0) * (y1 - y0) for x0, x1, y0, y1 in boxes)
    return tuple(boxes) if len(boxes) <= _MOST_BOXES and area < 0.15 * image.size else ()


def without_text_bar(part: PixelBox, lettering: tuple[PixelBox, ...]) -> PixelBox:
    """`part` less a band of its lettering across the bottom: a data bar whose grey is that of the picture."""
    x0, x1, y0, y1 = part
    low = [box for box in lettering if box[2] > 0.8 * (y1 - y0)]
    is_band = sum(box[1] - box[0] for box in low) > 0.6 * (x1 - x0)
    return (x0, x1, y0, y0 + min(box[2] for box in low)) if is_band else part


def _contrast(image: Floats, ink: Bools, box: PixelBox) -> float:
    """Of the ink in a box to the rest of it. The noise of a dark ground has the shapes of letters, but not this."""
    part = np.s_[box[2] : box[3], box[0] : box[1]]
    greys, is_ink = image[part], ink[part]
    return abs(float(np.median(greys[is_ink]) - np.median(greys[~is_ink])))


def _drawn(ink: Bools) -> list[PixelBox]:
    from scipy.ndimage import find_objects, label

    if not 0 < ink.mean() < 0.3:
        return []
    if ink.mean() > 0.08:
        return _bars_among_particles(ink)
    labels = label(ink, np.ones((3, 3)))[0]
    is_large = np.bincount(labels[ink], minlength=1) >= 6
    labels = (np.cumsum(is_large, dtype=np.int32) * is_large)[labels]
    bars, marks, letters = [], [], []
    for number, (rows, columns) in enumerate(find_objects(labels), 1):
        shape, box = labels[rows, columns] == number, (columns.start, columns.stop, rows.start, rows.stop)
        if _is_bar(shape, ink.shape[1]) or _is_bar(shape.T, ink.shape[0]) or _is_label(shape):
            bars.append(box)
        elif max(shape.shape) < 0.15 * min(ink.shape):
            marks.append(box)
            letters.append(_is_letter(shape))
    if len(bars) > _MOST_BOXES or len(marks) > 3000:
        return _bars_among_particles(ink)
    table, is_letter = np.reshape(marks, (-1, 4)), np.array(letters, dtype=bool)
    lines = [_whole_line(line, ink) for line in _lines(table[is_letter])]
    return [_with_caption(box, table, is_letter) for box in [*bars, *lines]] or _bars_among_particles(ink)


def _bars_among_particles(ink: Bools) -> list[PixelBox]:
    """Solid bars that saturated particles cling to, each with room for a caption above and below."""
    from scipy.ndimage import find_objects, label, maximum_filter1d, minimum_filter1d

    length, boxes = max(20, ink.shape[1] // 32) * 2 + 1, []
    runs = maximum_filter1d(minimum_filter1d(ink, length, mode="constant"), length)
    for rows, columns in find_objects(label(runs)[0]):
        height, width = runs[rows, columns].shape
        beside = ink[[rows.start - 1, min(rows.stop, len(ink) - 1)], columns]
        if 3 <= height <= width / 5 and runs[rows, columns].mean() > 0.85 and beside.mean(axis=1).max() < 0.5:
            room = width // 3
            boxes.append(
                (max(0, columns.start - 3), columns.stop + 3, max(0, rows.start - room), rows.stop + room)
            )
    return boxes


def _whole_line(box: PixelBox, ink: Bools) -> PixelBox:
    """A row of letters, grown over the spaces and signs to either side."""
    x0, x1, y0, y1 = box
    columns = np.union1d(np.flatnonzero(ink[y0:y1].any(axis=0)), np.arange(x0, x1))
    words = np.split(columns, np.flatnonzero(np.diff(columns) > 1.2 * (y1 - y0)) + 1)
    line = next(word for word in words if word[0] <= x0 <= word[-1])
    return int(line[0]), int(line[-1]) + 1, y0, y1


def _is_bar(shape: Bools, image_width: int) -> bool:
    """A straight, level line with square ends, perhaps with ticks."""
    height, width = shape.shape
    if not max(20, 0.03 * image_width, 3 * height) <= width <= 0.7 * image_width:
        return False
    is_full = shape.mean(axis=1) > 0.97
    return bool(is_full.sum() >= 2 and shape[is_full].sum() > 0.6 * shape.sum())


def _is_label(shape: Bools) -> bool:
    """A filled rectangle with text in it."""
    if shape.shape[0] < 12 or shape.shape[1] < 30:
        return False
    frame = np.concatenate(
        [shape[1:2, :].ravel(), shape[-2:-1, :].ravel(), shape[:, 1:2].ravel(), shape[:, -2:-1].ravel()]
    )
    return bool(frame.mean() > 0.97 and 0.5 < shape.mean() < 0.98)


def _is_letter(shape: Bools) -> bool:
    """Made of thin strokes, unlike a particle that saturates the camera."""
    if len(shape) < 6:
        return False
    area = np.count_nonzero(shape)
    joints = np.count_nonzero(shape[1:] & shape[:-1]) + np.count_nonzero(shape[:, 1:] & shape[:, :-1])
    return bool(2 * area / (4 * area - 2 * joints) < 0.22 * len(shape))


def _lines(letters: Floats) -> list[PixelBox]:
    """Rows of four or more letters on one baseline, if many of the letters are in such rows."""
    from scipy.sparse.csgraph import connected_components

    if not 4 <= len(letters) <= 300:
        return []
    x0, x1, y0, y1 = letters.T
    heights = y1 - y0
    follows = (np.abs(x0[:, None] - x1) <= heights) & (np.abs(y1[:, None] - y1) <= 1 + heights // 20)
    groups = connected_components(
        follows & (np.abs(heights[:, None] - heights) < 0.45 * heights), directed=False
    )[1]
    lines = [letters[groups == group] for group in np.flatnonzero(np.bincount(groups) >= 4)]
    return [_around(line) for line in lines] if sum(map(len, lines)) >= 0.3 * len(letters) else []


def _with_caption(box: PixelBox, marks: Floats, is_letter: Bools) -> PixelBox:
    """The box, grown over the letters beside it and the dots and strokes among those."""
    heights = marks[:, 3] - marks[:, 2]
    for reach in (2.0, 1.0, 1.0, 1.0):
        gaps = np.max(
            [marks[:, 0] - box[1], box[0] - marks[:, 1], marks[:, 2] - box[3], box[2] - marks[:, 3]], axis=0
        )
        box = _around(np.vstack([box, marks[gaps < heights * np.where(is_letter, reach, 0.5)]]))
    # With the soft edges of the strokes.
    return max(0, box[0] - 3), box[1] + 3, max(0, box[2] - 3), box[3] + 3


def _around(boxes: Floats) -> PixelBox:
    return int(boxes[:, 0].min()), int(boxes[:, 1].max()), int(boxes[:, 2].min()), int(boxes[:, 3].max())


def _merged(boxes: list[PixelBox]) -> list[PixelBox]:
    merged: list[PixelBox] = []
    for box in boxes:
        met = [o for o in merged if o[0] < box[1] and box[0] < o[1] and o[2] < box[3] and box[2] < o[3]]
        merged = [*(other for other in merged if other not in met), _around(np.array([box, *met]))]
    return merged
