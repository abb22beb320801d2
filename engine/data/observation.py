"""What every estimator starts from: points or a field, inside a window."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.once import once
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.spreading import spread_points
from hyperscope.engine.windows import Box, Window


@dataclass(frozen=True)
class Traits:
    """What the fit should know besides the energies. The defaults are those of points."""

    is_points: bool = True
    unit: float = 1.0
    """The spectral density, in the user's units, that an energy of one stands for."""
    least_peak: float = 1.0
    """The spectrum is at least this high somewhere, perhaps beyond the finest tiles."""
    known_floor: float = 0.0
    """The energy that the pixels add at every scale, ..."""
    suspected_floor: float = 0.0
    """... and what faults of the image may add."""
    widest: float = 1.0
    """The widest taper that no correction has touched, over the widest that fits."""


class Observation(ABC):
    """`ObservedPoints` or `ObservedField`, in the user's units. It is immutable and can be pickled."""

    window: Window
    n_frames: int
    """More than one if frames were laid over each other, which brings out what stays in place."""

    @property
    @abstractmethod
    def count(self) -> int:
        """Of the points, or of a field's features."""

    @property
    def bulk(self) -> int:
        """The time and memory that it takes, in points."""
        return self.count

    @property
    @abstractmethod
    def spacing(self) -> float:
        """The mean distance between them: the length unit in which the intensity is one."""

    @property
    @abstractmethod
    def heavy_weight(self) -> float:
        """What a heavy but ordinary one weighs, where the mean square is one."""

    @property
    def traits(self) -> Traits:
        return Traits()

    def remarks(self) -> list[Notice]:
        """What was mended or noticed before any taper was laid."""
        return []

    @abstractmethod
    def fingerprint(self) -> Hashable:
        """Equal for equal observations: a cache key that does not keep the data alive."""

    @abstractmethod
    def check_spread(self) -> None:
        """Raise if there is nothing to measure."""

    @abstractmethod
    def spread(self, shape: tuple[int, ...], progress: Progress) -> Floats:
        """The weight on a grid over the window's cell, indexed [x, y, z] and blurred by a cubic B-spline."""

    @abstractmethod
    def within(self, box: Box) -> "Observation":
        """The part in a box that lies inside the window."""

    @abstractmethod
    def under(self, others: Sequence[Self]) -> Self:
        """With other frames of the same window laid over it."""

    @abstractmethod
    def as_points(self, purpose: str) -> "ObservedPoints":
        """For what has a meaning only for points. A field refuses, and names the `purpose`."""


@dataclass(frozen=True, eq=False)
class ObservedPoints(Observation):
    """Points that all lie in `window`. Weights, if any, have a mean square of one."""

    points: Floats
    window: Window
    weights: Floats | None = None
    n_frames: int = 1
    n_merged: int = 0
    """Points that were dropped, at the user's wish, for repeating another's position."""

    @property
    def count(self) -> int:
        return len(self.points)

    @property
    def spacing(self) -> float:
        return self._spacing

    @once
    def _spacing(self) -> float:
        return float((self.window.volume / len(self.points)) ** (1 / self.window.dimension))

    @property
    def heavy_weight(self) -> float:
        return 1.0 if self.weights is None else max(float(np.quantile(np.abs(self.weights), 0.99)), 1.0)

    def spread(self, shape: tuple[int, ...], progress: Progress) -> Floats:
        return spread_points(self.points, self.weights, self.window, shape, progress)

    def within(self, box: Window) -> "ObservedPoints":
        return observe(self.points, box, self.weights)

    def under(self, others: Sequence["ObservedPoints"]) -> "ObservedPoints":
        weights = [each.weights for each in (self, *others) if each.weights is not None]
        points = np.concatenate([each.points for each in (self, *others)])
        whole = observe(points, self.window, np.concatenate(weights) if weights else None)
        return replace(whole, n_frames=1 + len(others))

    def as_points(self, purpose: str) -> "ObservedPoints":
        return self

    def fingerprint(self) -> Hashable:
        digest = hashlib.sha256(np.ascontiguousarray(self.points).reshape(-1).data)
        if self.weights is not None:
            digest.update(np.ascontiguousarray(self.weights).data)
        return digest.digest(), self.window, self.n_merged

    def check_spread(self) -> None:
        """Raise unless the points span all their dimensions."""
        points = np.asfortranarray(self.points[:: math.ceil(self.count / 20_000)])  # quick along the columns
        extent = np.ptp(points, axis=0)
        if (
            extent.all()
            and np.linalg.svd((points - points.mean(axis=0)) / extent, compute_uv=False)[-1] > 1e-5
        ):
            return
        shape = {1: "at one position", 2: "on a line (collinear)", 3: "in a plane or on a line"}[len(extent)]
        raise InputError(
            f"the points lie {shape}, or one lies very far from the rest. Check which columns are the "
            "coordinates, use fewer of them, or set a window around the pattern."
        )


def observe(points: Floats, window: Window, weights: Floats | None = None) -> ObservedPoints:
    """Wrap the points if the window is periodic, and keep those inside it."""
    points = window.wrap(points)
    inside = window.contains(points)
    if not inside.all():
        points, weights = points[inside], None if weights is None else weights[inside]
    if weights is not None and weights.any():
        weights = weights / np.abs(weights).max()
        weights = weights / np.sqrt(np.mean(weights**2))
    return ObservedPoints(points, window, weights)


def overlay(frames: Sequence[Observation]) -> Observation:
    """The first frame, with those that share its window laid over it."""
    first, *alike = (each for each in frames if each.window == frames[0].window)
    return first.under(alike) if alike else first


def position_keys(observation: ObservedPoints) -> np.typing.NDArray[np.uint64]:
    """One integer per point, equal for points so close that chance would hardly ever put two there."""
    n, d = observation.points.shape
    step = observation.spacing * min((1e-4 / n) ** (1 / d), 1e-3)
    keys = np.zeros(n, dtype=np.uint64)
    for axis, lowest in zip(observation.points.T, observation.window.bounds[0], strict=True):
        keys *= np.uint64(0x9E3779B97F4A7C15)  # any large odd number; the product wraps around
        keys += ((axis - lowest) / step + 0.5).astype(np.int64).view(np.uint64)
    return keys
