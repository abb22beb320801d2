"""What every observation window can do."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST


class Window(ABC):
    """A region in the points' own units. Windows are immutable, hashable, and equal by value."""

    periodic: bool = False

    @property
    @abstractmethod
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper corner of the bounding box."""

    @property
    @abstractmethod
    def volume(self) -> float:
        """Length, area or volume."""

    @abstractmethod
    def clearance(self, points: Floats) -> Floats:
        """Each point's distance to the border: negative outside, infinite where there is no border."""

    @abstractmethod
    def describe(self) -> str:
        """A few words for a report, such as "disc of radius 12"."""

    @property
    def dimension(self) -> int:
        return len(self.bounds[0])

    @property
    def cell(self) -> tuple[Floats, Floats]:
        """Origin and edge vectors (rows) of the box that grids cover: the periodic cell, or a box around it all."""
        lower, upper = self.bounds
        return lower, np.diag(upper - lower)

    def contains(self, points: Floats) -> Bools:
        """Which points are inside; the border counts. Wrap the points of a periodic window first."""
        return self.clearance(points) >= 0

    def wrap(self, points: Floats) -> Floats:
        """The points moved into the cell if the window is periodic, and unchanged if not."""
        if not self.periodic:
            return points
        origin, edges = self.cell
        shifts = np.floor((points - origin) @ np.linalg.inv(edges))
        return points - shifts @ edges if shifts.any() else points


def snug_cell(corners: Floats, rim: Floats | float = 0) -> tuple[Floats, Floats]:
    """The upright box around `corners`, unless one along their principal axes is far smaller, as for a strip."""
    offsets = corners - corners.mean(axis=0)
    cells = []
    for axes in (np.eye(corners.shape[1]), np.linalg.eigh(offsets.T @ offsets).eigenvectors.T[::-1]):
        along, margin = corners @ axes.T, np.sum(np.abs(axes) * rim, axis=1)
        lower, upper = along.min(axis=0) - margin, along.max(axis=0) + margin
        cells.append((lower @ axes, (upper - lower)[:, None] * axes))
    upright, tilted = (abs(np.linalg.det(edges)) for _, edges in cells)
    return cells[1] if tilted < upright / 4 else cells[0]  # a tilted grid costs more for each cell


def as_vector(values: ArrayLike, name: str) -> tuple[float, ...]:
    """One to three finite numbers."""
    vector = np.atleast_1d(as_numbers(values, name))
    if vector.ndim != 1 or not 1 <= len(vector) <= 3:
        raise InputError(f"{name} must be one, two or three numbers, one per axis.")
    return tuple(vector.tolist())


def as_numbers(values: ArrayLike, name: str) -> Floats:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers, in rows of equal length.") from error
    if not (np.abs(numbers) < LARGEST).all():
        raise InputError(f"{name} must be finite and below 1e100. Check the numbers and their unit.")
    return numbers


def cell_centres(window: Window, shape: tuple[int, ...]) -> Floats:
    """The centres of a regular grid over the window's cell, with the coordinates on a last axis."""
    origin, edges = window.cell
    fractions = np.meshgrid(*[(np.arange(size) + 0.5) / size for size in shape], indexing="ij")
    return np.asarray(origin + np.stack(fractions, axis=-1) @ edges)


def grid_shape(window: Window, n_cells: int) -> tuple[int, ...]:
    """The shape of a grid of about `n_cells` nearly cubic cells over the window's cell."""
    sides = np.linalg.norm(window.cell[1], axis=1)
    sides = sides / sides.max()
    step = (np.prod(sides) / n_cells) ** (1 / len(sides))
    return tuple(int(size) for size in np.clip(np.round(sides / step), 1, n_cells))
