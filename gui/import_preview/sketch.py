"""What the preview draws and says of a dataset. It is made in the worker, so nothing here touches Qt."""

from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import number
from hyperscope.engine.datasets.dataset import Dataset

_MOST_DOTS = 20_000  # more are slow to paint, and run into each other
_BINS = 300  # along the longer side: a bin is a pixel or two on the screen


@dataclass(frozen=True, eq=False)
class Sketch:
    """The first frame seen along z, with a summary of the whole dataset."""

    summary: str
    extent: tuple[float, float]
    """Width and height, the larger of which is one."""
    dots: Floats | None
    density: Floats | None
    """Instead of too many dots: from 0 to 1, indexed [y, x]. Thinning would hide the pattern."""


def sketch_of(data: Dataset) -> Sketch:
    points = data[0]
    lower, upper = points.min(axis=0), points.max(axis=0)
    ranges = ", ".join(
        f"{axis} {number(a, 5)} to {number(b, 5)}" for axis, a, b in zip("xyz", lower, upper, strict=False)
    )
    summary = f"{sum(map(len, data)):,} points in {data.dimension}D"
    if len(data) > 1:
        summary += f", {len(data):,} frames; the first has {len(points):,}"
    summary += f"\n{ranges} {data.unit or ''}".rstrip()
    if data.window is not None:
        summary += f"\nIn a {data.window.describe()}"
    plane = np.zeros((len(points), 2))
    plane[:, : data.dimension] = (points - lower)[:, :2]
    plane /= plane.max() or 1
    width, height = np.maximum(plane.max(axis=0), 1 / _BINS).tolist()
    if len(points) <= _MOST_DOTS:
        return Sketch(summary, (width, height), plane, None)
    bins = round(height * _BINS), round(width * _BINS)
    counts = np.histogram2d(plane[:, 1], plane[:, 0], bins, ((0, height), (0, width)))[0]
    return Sketch(
        summary, (width, height), None, np.minimum(counts / np.percentile(counts[counts > 0], 99), 1)
    )
