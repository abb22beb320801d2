"""The choices of window that can be settled only once the data are read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.analysis.watcher import Watcher
from hyperscope.engine.base.choices import LEFT_OUT, Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.field import describe_shape
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.datasets.from_arrays import default_window
from hyperscope.engine.pictures.source import read_mask
from hyperscope.engine.readers.outlines import is_outline, read_outline
from hyperscope.engine.session import Sample
from hyperscope.engine.session.as_input import BOX_DOUBTS, without_box_doubts
from hyperscope.engine.windows import Box, Cell, Mask, Window

_WRONG_PERIOD = "A wrong period adds fluctuations at the seam and lowers α."


@dataclass(frozen=True)
class Framing:
    periodic: bool = False
    mask: str | None = None
    """An image that is not zero inside the window, or an outline."""
    outline_scale: float | None = None


def analyse_framed(sample: Sample, framing: Framing, watcher: Watcher) -> Sample:
    """The sample with its window settled, and its result."""
    data, window = without_box_doubts(sample.data), sample.settings.window
    sample.settings.check(data.dimension)
    doubted = {notice.code for notice in sample.data.warnings}
    if framing.mask is not None and is_outline(framing.mask):
        if window is not None:
            raise InputError("An outline is not stretched over a box.", Choice("window", "use it", LEFT_OUT))
        window = read_outline(framing.mask, data, framing.outline_scale)
    elif framing.mask is not None:
        window = _mask_window(framing.mask, data, window)
    elif framing.periodic and not (window or default_window(data)).periodic:
        doubted.add("periodic_guess" if window is None and _has_no_box(data) else "wrapped")
        window = _periodic_window(data, window)
    # They stay with the dataset, so that they come back whenever its session is computed with this box.
    doubts = _box_doubts(data, window, doubted)
    data, settings = (
        replace(data, warnings=(*data.warnings, *doubts)),
        replace(sample.settings, window=window),
    )
    return replace(sample, data=data, settings=settings, result=analyse(data, settings, watcher))


def _has_no_box(data: Dataset) -> bool:
    return data.window is None or data.detected is not None


def _periodic_window(data: Dataset, chosen: Window | None) -> Window:
    window, is_image = chosen or default_window(data), data.pictures is not None
    has_many_boxes = chosen is None and not is_image and any(frame.window for frame in data.frames)
    if has_many_boxes or not isinstance(window, Box | Cell):
        raise InputError(
            f"{data.name} has no single box that could be periodic.", Choice("window", "set one")
        )
    return Box(*window.bounds, True) if isinstance(window, Box) else Cell(*window.cell, True)


def _box_doubts(data: Dataset, window: Window | None, codes: set[str]) -> Iterator[Notice]:
    """Those of the doubts in `codes` that hold for this window."""
    if not isinstance(window, Box | Cell) or not window.periodic:
        return
    if data.fields is not None:
        # A field has no points that could lie outside, and repeats only as a whole.
        half_pixel = np.divide(data.fields.pixel_size, 2)
        sides = np.ptp(data.fields.usable(window, data.requested.crop).bounds, axis=0)
        if codes & set(BOX_DOUBTS) and (sides < np.ptp(data.fields.box.bounds, axis=0) - half_pixel).any():
            message = f"Only a part of {data.name} is taken as the periodic box. {_WRONG_PERIOD}"
            cure = Choice("periodic", "analyse a part of a field", LEFT_OUT)
            yield Notice("periodic_guess", message, choices=(cure,))
    elif "periodic_guess" in codes and np.array_equal(window.bounds, default_window(data).bounds):
        message = (
            f"{data.name} gives no periodic box, so the {window.describe()} is a guess at it. {_WRONG_PERIOD}"
        )
        yield Notice("periodic_guess", message, choices=(Choice("window", "set the true box"),))
    elif codes & set(BOX_DOUBTS):
        points = next(
            (points for frame in data.frames if len(points := frame.points)), np.empty((0, data.dimension))
        )
        if (outside := int(np.sum(~Cell(*window.cell, False).contains(points)))) > 0.05 * len(points):
            message = (
                f"{outside:,} of {len(points):,} points lie outside the {window.describe()}, and are wrapped "
                "into it. That is right only for unwrapped coordinates."
            )
            yield Notice(
                "wrapped", message, choices=(Choice("periodic", "analyse a part of a pattern", LEFT_OUT),)
            )


def _mask_window(path: str, data: Dataset, box: Window | None) -> Mask:
    """Stretched over `box`, or else pixel for pixel in the file's coordinates."""
    pixels = read_mask(path)
    if pixels.ndim != data.dimension or not pixels.any():
        raise InputError(
            f"{path} is all zero, or is not {data.dimension}D as {data.name} is. Give a mask that is non-zero "
            "inside the window: an image for 2D, or a stack for 3D."
        )
    if box is not None:
        return Mask(pixels, *box.bounds)
    size, shape = np.resize(data.options.scale or 1.0, data.dimension), None
    if data.fields is not None:
        size, shape = np.array(data.fields.pixel_size), data.fields.shape
    elif data.pictures is not None:
        size, shape = np.array(data.pictures.voxel_size), data.pictures.frame_shape
    if shape is not None:
        if pixels.shape != shape:
            raise InputError(
                f"{path} has {describe_shape(pixels.shape)} pixels, but {data.name} has "
                f"{describe_shape(shape)}. Give a mask of the same size."
            )
        # The image's rim and its data bar stay out, as they do without a mask.
        for axis, count in enumerate(shape[::-1]):
            places = size[axis] * np.arange(count).reshape(-1, *[1] * axis)
            low, high = (corner[axis] for corner in default_window(data).bounds)
            pixels = pixels & (places >= low) & (places <= high)
    return Mask(pixels, -size / 2, (np.array(pixels.shape[::-1]) - 0.5) * size)
