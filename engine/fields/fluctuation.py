"""A field's values about their mean, with gaps filled and uneven light taken out."""

from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.data.field import Field
from hyperscope.engine.fields import gaps
from hyperscope.engine.fields.light import trend
from hyperscope.engine.fields.pixel_floors import staircase_power
from hyperscope.engine.fields.pixel_grid import PixelGrid


@dataclass(frozen=True, eq=False)
class Fluctuation:
    values: Floats
    """On the window's block of pixels, in standard deviations, and zero outside the window."""
    mean: float
    deviation: float
    """Both in the field's own grey levels. Zero if it is constant."""
    filled: Bools | None = None
    saturated: Bools | None = None
    """The pixels in the window that had no value, and that had a clipped one."""
    staircase: float | None = None
    """`staircase_power` of `values`, for a field of two phases."""
    drift: float = 0.0
    """Half the range of the trend that was taken out, in standard deviations."""

    @classmethod
    def of(cls, field: Field, grid: PixelGrid, clipped: Bools | None, light_degree: int) -> "Fluctuation":
        raw, inside = field.values[grid.slices], grid.inside
        absent, saturated = gaps.missing(raw), None if clipped is None else clipped[grid.slices]
        # A clipped value is still the best guess at its pixel, unless it stands alone as a hot pixel does.
        unknown = _either(absent, None if saturated is None else gaps.lone(saturated))
        unused = _either(unknown, None if inside is None else ~inside)
        known = raw if unused is None else raw[~unused]
        if not known.size:
            raise InputError("no pixel in the window has a value. Check the window, and the image for NaN.")
        low, span = float(known.min()), float(known.max()) - float(known.min())
        if not span:
            return cls(np.zeros(raw.shape, dtype=np.float32), low, 0.0)
        if not 1 / LARGEST < span < LARGEST:  # the spectral density holds its square
            raise InputError(
                f"the field's values span {span:.0e}. Rescale them, or write NaN for those that mean “no data”."
            )
        # Single precision only once offset and gain are gone.
        mean, values = float(known.mean(dtype=float)), np.empty(raw.shape, dtype=np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            for rows in np.array_split(np.arange(len(raw)), 1 + raw.size // 2**18):
                part = slice(rows[0], rows[-1] + 1) if len(rows) else slice(0)
                values[part] = (raw[part].astype(float) - mean) / span
        if unused is not None:
            values[unused] = 0
        staircase = staircase_power(values, None if unused is None else ~unused)
        absent, saturated, unknown = (_within(each, inside) for each in (absent, saturated, unknown))
        if unknown is not None:
            gaps.fill(values, unknown)
        drift = _take_out_trend(values, grid, light_degree) if light_degree else 0.0
        values -= np.mean(values, dtype=float, where=True if inside is None else inside).astype(np.float32)
        if inside is not None:
            values[~inside] = 0
        count = values.size if inside is None else np.count_nonzero(inside)
        deviation = float(np.sqrt(np.square(values).sum(dtype=float) / count))
        if deviation < 1e-5:  # all that a ramp leaves is rounding
            return cls(np.zeros_like(values), mean, 0.0)
        values /= deviation
        staircase = staircase and staircase / deviation**2
        return cls(values, mean, deviation * span, absent, saturated, staircase, drift / deviation)


def _take_out_trend(values: Floats, grid: PixelGrid, degree: int) -> float:
    surface = trend(values, grid, degree)
    values -= surface
    seen = surface if grid.inside is None else surface[grid.inside]
    return float(np.ptp(np.quantile(seen.ravel()[:: 1 + seen.size // 50_000], [0.01, 0.99]))) / 2


def _either(first: Bools | None, second: Bools | None) -> Bools | None:
    return first if second is None else second if first is None else first | second


def _within(chosen: Bools | None, inside: Bools | None) -> Bools | None:
    """None if there are none."""
    kept = chosen if chosen is None or inside is None else chosen & inside
    return kept if kept is not None and kept.any() else None
