"""The values of one frame that has no particles."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD, check_limit
from hyperscope.engine.windows import Box
from hyperscope.engine.windows.window import as_vector


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Field:
    """Grey levels, or two phases, on a grid of pixels. The first pixel's centre is the origin.

    Parameters
    ----------
    values : array
        Of 1 to 3 dimensions, indexed [x], [y, x] or [z, y, x]. NaN and masked values are left out.
    pixel_size : float or list of float
        One length for all axes, or one each for x, y and z.
    periodic : bool
        Whether the field repeats beyond its edges, as that of a simulation does.

    Examples
    --------
    >>> hs.Field(np.eye(300, 400), pixel_size=0.5).window.describe()
    'box of 200 × 150'
    """

    values: NDArray[Any]
    pixel_size: tuple[float, ...]
    periodic: bool

    def __init__(self, values: ArrayLike, pixel_size: ArrayLike = 1, periodic: bool = False) -> None:
        array = _as_values(values)
        vars(self).update(values=array, pixel_size=as_pixel_size(pixel_size, array.ndim))
        vars(self).update(periodic=bool(periodic))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def window(self) -> Box:
        """The box that the pixels fill."""
        return pixel_box([0] * len(self.shape), self.shape[::-1], self.pixel_size, self.periodic)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __repr__(self) -> str:
        return f"<Field of {describe_shape(self.shape)} pixels{', periodic' * self.periodic}>"


def pixel_box(first: ArrayLike, stop: ArrayLike, size: ArrayLike, periodic: bool = False) -> Box:
    """The box of the pixels from `first` to just before `stop`, along x, y and z."""
    return Box(np.subtract(first, 0.5) * size, np.subtract(stop, 0.5) * size, periodic)


def describe_shape(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape[::-1]))


def as_pixel_size(size: ArrayLike, dimension: int) -> tuple[float, ...]:
    sides = as_vector(size, "The size of a pixel")
    if len(sides) not in (1, dimension) or not all(1 / ABSURD < side < ABSURD for side in sides):
        raise InputError(
            f"A pixel cannot have the size {size!r}. Give one positive number, or one for each axis."
        )
    return sides * (dimension // len(sides))


def _as_values(values: ArrayLike) -> NDArray[Any]:
    """A read-only view, in the array's own type of number."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError("A field's rows differ in length. Give a rectangular array.") from error
    if array.dtype.kind not in "biuf":
        raise InputError("A field's values must be real numbers. For a file, use hs.read(name, field=True).")
    if not 1 <= array.ndim <= 3:
        raise InputError(
            f"A field has 1 to 3 dimensions, not {array.ndim}. For a movie, pass a list of fields."
        )
    if min(array.shape) < 8:
        raise InputError(
            f"A field of shape {array.shape} is too thin: it needs at least 8 pixels along each axis. "
            "Choose one channel of a colour image, and pass a movie as a list of fields."
        )
    check_limit("pixels in a frame", array.size, "The field", "Crop or bin it.")
    if np.ma.is_masked(values):
        array = np.where(np.ma.getmask(values), np.nan, array)
    array = array.view(np.uint8) if array.dtype == bool else array.view()
    array.flags.writeable = False
    return array
