"""The numbers that a series lists and plots: each of one sample, and pooled over replicates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import number, signed, span, with_error
from hyperscope.engine.estimators.fitted_shape import Bounds, FittedShape
from hyperscope.engine.series.averages import Views
from hyperscope.engine.series.conditions import LEVEL, Condition, normal_quantile, welch_half_width
from hyperscope.engine.series.joint_fit import joint_shape
from hyperscope.engine.session.session import Sample


@dataclass(frozen=True)
class Quantity:
    name: str
    of: Callable[[Result, Views], Bounds | None]
    """With its 95% interval, whose ends are NaN if it has none."""
    worded: Callable[[Bounds], str]
    length_power: Callable[[int], int] = lambda dimension: 0
    """Of its unit."""
    is_logarithmic: bool = False
    """Whether it spans decades. It is then pooled and plotted in the logarithm, or as a bound if it may be 0."""
    of_shape: Callable[[FittedShape], Bounds | None] | None = None
    """For one that a fit to several frames or replicates gives."""

    def unit(self, sample: Sample) -> str:
        if self is QUANTITIES["floor"]:
            return spectrum_unit(sample)
        power, unit = self.length_power(sample.data.dimension), sample.data.unit
        return "" if not (power and unit) else unit + {1: "", -1: "⁻¹", -2: "⁻²", -3: "⁻³"}[power]

    def pooled(self, group: Condition, views: Views) -> Bounds | None:
        """From a joint fit if there can be one. Else the mean, with Student's interval and the replicates' bias."""
        if len(set(map(self.unit, group.samples))) > 1:
            return None
        if self.of_shape and len(group.results) > 1 and (shape := joint_shape(tuple(group.results))):
            return self.of_shape(shape)
        each = [found for result in group.results if (found := self.of(result, views)) is not None]
        if len(each) < len(group.results):
            return None
        if len(each) == 1:
            return each[0]
        if self is QUANTITIES["alpha"]:
            if any(result.estimate.is_lower_bound for result in group.results):
                return Bounds(group.mean, min(one.low for one in each), math.inf)
            return Bounds(group.mean, *(group.interval or (math.nan, math.nan)))
        table = np.array([(one.value, one.low, one.high) for one in each])
        if self.is_logarithmic and not (table <= 0).any():
            return Bounds(*np.exp(_mean_with_interval(np.log(table), group)).tolist())
        mean, low, high = _mean_with_interval(table, group)
        return Bounds(mean, max(low, 0.0), high)


def spectrum_unit(sample: Sample) -> str:
    """S(k) has none. A spectral density is a volume, times the square of what the pixels hold."""
    data = sample.data
    if not sample.is_field:
        return ""
    volume = (data.unit or "length") + ("", "²", "³")[data.dimension - 1]
    return f"grey² {volume}" if data.options.field == "grey" else volume


def in_words_of(samples: Sequence[Sample], text: str) -> str:
    """A label that was written for points. Fields have a spectral density, and features."""
    if samples and all(sample.is_field for sample in samples):
        for of_points, of_fields in (("S(", "χ̃("), ("Random points", "White noise"), ("points", "features")):
            text = text.replace(of_points, of_fields)
    return text


def _mean_with_interval(table: Floats, group: Condition) -> tuple[float, float, float]:
    """What the scatter does not explain of the replicates' own intervals is taken to be a bias that they share."""
    values, lows, highs = table.T
    mean, scatter = float(values.mean()), float(values.var(ddof=1))
    reaches = np.nan_to_num([np.mean(values - lows), np.mean(highs - values)])
    biases = np.sqrt(np.maximum(reaches**2 - normal_quantile(LEVEL) ** 2 * scatter, 0))
    below, above = np.hypot(welch_half_width([scatter], [group]), biases).tolist()
    return mean, mean - below, mean + above


def _crossover(shape: FittedShape | None, floor: Bounds | None = None) -> Bounds | None:
    """The power law above the floor reaches it at λ ∝ floor^(−1/α), so the floor's interval gives one for λ."""
    if shape is None or shape.crossover_length is None:
        return None
    floor, length = floor or shape.floor_in_units, shape.crossover_length
    if shape.above_floor is None or floor.low <= 0:
        return _exact(length)
    power = -1 / shape.above_floor.value
    return Bounds(
        length, length * (floor.high / floor.value) ** power, length * (floor.low / floor.value) ** power
    )


def _exact(value: float) -> Bounds:
    return Bounds(value, math.nan, math.nan)


def _count(result: Result, views: Views) -> Bounds | None:
    return _exact(result.n_points / result.n_frames_used) if result.counted == "points" else None


def _density(result: Result, views: Views) -> Bounds | None:
    return _exact(result.overview.spacing**-result.dimension) if result.counted == "points" else None


def _stretch(result: Result) -> float:
    """An interval of another level is stretched to 95% as a normal one would be."""
    return normal_quantile(LEVEL) / normal_quantile(result.confidence or LEVEL)


def _alpha(result: Result, views: Views) -> Bounds:
    if result.estimate.is_lower_bound:
        return Bounds(result.alpha, result.alpha, math.inf)
    if result.interval is None:
        return _exact(result.alpha)
    return Bounds(
        result.alpha, *(end + (_stretch(result) - 1) * (end - result.alpha) for end in result.interval)
    )


def _floor(result: Result, views: Views) -> Bounds | None:
    if (floor := result.floor) is None or (stretch := _stretch(result)) == 1:
        return floor
    if floor.low <= 0:
        return Bounds(floor.value, 0.0, floor.high * stretch)
    return Bounds(
        floor.value, *(floor.value * (end / floor.value) ** stretch for end in (floor.low, floor.high))
    )


def _index(result: Result, views: Views) -> Bounds | None:
    if result not in views:
        return None
    index, z = views[result].H, normal_quantile(LEVEL)
    return Bounds(index.value, max(index.value - z * index.error, 0), index.value + z * index.error)


def _exponent(found: Bounds) -> str:
    if found.high == math.inf:
        return f"≥ {number(found.low, 2)}"
    return signed(found.value) + (f" ({span(found.low, found.high)})" if math.isfinite(found.low) else "")


def _positive(found: Bounds) -> str:
    """One that may be zero is quoted as a bound."""
    if not math.isfinite(found.low):
        return number(found.value)
    if found.low <= 0:
        return f"< {number(found.high, 2)}"
    return f"{number(found.value, 2)} ({number(found.low, 2)} to {number(found.high, 2)})"


def _plus_minus(found: Bounds) -> str:
    return (
        with_error(found.value, found.high - found.value)
        if found.high > found.value
        else number(found.value, 4)
    )


QUANTITIES = {
    "alpha": Quantity("α", _alpha, _exponent),
    "floor": Quantity(
        "S(0)", _floor, _positive, is_logarithmic=True, of_shape=lambda shape: shape.floor_in_units
    ),
    "crossover_length": Quantity(
        "Crossover length",
        lambda result, views: _crossover(result.estimate.shape, _floor(result, views)),
        _positive,
        lambda dimension: 1,
        is_logarithmic=True,
        of_shape=_crossover,
    ),
    "H": Quantity("H", _index, _positive),
    "n": Quantity("Points per frame", _count, _plus_minus),
    "density": Quantity("Density", _density, _plus_minus, lambda d: -d),
}
