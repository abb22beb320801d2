"""Comparing conditions. The unit is the replicate: a sample counts once, however many frames it has."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.base.notation import number
from hyperscope.engine.diagnostics.drift import USUAL_CHANGES, slope_weights
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.estimators.time_series import FEWEST_FRAMES, TimeSeries
from hyperscope.engine.series.parameters import parameter_name
from hyperscope.engine.series.splitting import is_same_movie
from hyperscope.engine.session.session import Sample

LEVEL = 0.95
_FRAME_CHOICES = ("first_frame", "last_frame", "stride", "excluded_frames")
Interval = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Condition:
    """Replicates: analysed samples with the same condition and the same parameter."""

    name: str
    samples: tuple[Sample, ...]

    @property
    def results(self) -> list[Result]:
        return [sample.result for sample in self.samples if sample.result is not None]

    @property
    def mean(self) -> float:
        return float(np.mean([result.alpha for result in self.results]))

    @property
    def scatter(self) -> float:
        """The variance of α between replicates."""
        return float(np.var([result.alpha for result in self.results], ddof=1))

    @property
    def interval(self) -> Interval | None:
        return _cautious_interval(self.mean, [self])


@dataclass(frozen=True, eq=False)
class Difference:
    """The mean α of `second`, less that of `first`."""

    first: Condition
    second: Condition
    value: float
    interval: Interval | None
    """Allows for scatter, noise and bias. None unless each condition has two replicates."""
    welch: Interval | None
    """From the scatter between replicates alone."""
    doubts: tuple[str, ...]
    """While there is one, no difference is claimed."""

    @property
    def is_shown(self) -> bool:
        return self.interval is not None and not self.doubts and not self.interval[0] <= 0 <= self.interval[1]


def conditions(samples: Sequence[Sample], with_loners: bool = False) -> list[Condition]:
    """By condition as they first appear, and within one by parameter. Samples without a result are left out.

    So are those with neither a condition nor a parameter, unless `with_loners` makes each a condition.
    """
    groups: dict[tuple[str, float | None, int], list[Sample]] = {}
    for index, sample in enumerate(samples):
        is_lone = not sample.condition and sample.parameter is None
        if sample.result is not None and (with_loners or not is_lone):
            groups.setdefault((sample.condition, sample.parameter, index * is_lone), []).append(sample)
    counts, found = Counter(condition for condition, _, _ in groups), list[Condition]()
    order = {condition: position for position, condition in enumerate(counts)}
    for key in sorted(groups, key=lambda key: (order[key[0]], key[1] is None, key[1] or 0)):
        first = groups[key][0]
        parts = [first.condition] if first.condition else []
        if first.parameter is not None and (not parts or counts[first.condition] > 1):
            parts.append(f"{parameter_name(samples)} = {number(first.parameter, 6)}")
        found.append(Condition(", ".join(parts) or first.data.name, tuple(groups[key])))
    return found


def difference(first: Condition, second: Condition) -> Difference:
    value, both = second.mean - first.mean, [first, second]
    interval, welch = _cautious_interval(value, both), None
    if interval is not None:
        half = welch_half_width([group.scatter for group in both], both)
        welch = value - half, value + half
    return Difference(first, second, value, interval, welch, tuple(doubts_about(both)))


def _cautious_interval(centre: float, groups: Sequence[Condition]) -> Interval | None:
    """Replicates that agree by luck still have their noise, and the bias that they share does not average out."""
    if any(len(group.results) < 2 for group in groups):
        return None
    variances, bias = [], 0.0
    for group in groups:
        noise, own_bias = np.mean([_noise_and_bias(result) for result in group.results], axis=0)
        variances.append(max(group.scatter, float(noise) ** 2))
        bias = math.hypot(bias, own_bias)
    half = math.hypot(welch_half_width(variances, groups), normal_quantile(LEVEL) * bias)
    return centre - half, centre + half


def welch_half_width(variances: Sequence[float], groups: Sequence[Condition]) -> float:
    from scipy.special import stdtrit

    counts = np.array([len(group.results) for group in groups])
    parts = np.array(variances) / counts
    if not parts.any():
        return 0.0
    freedom = 1 / np.sum((parts / parts.sum()) ** 2 / (counts - 1))
    return float(stdtrit(freedom, (1 + LEVEL) / 2) * math.sqrt(parts.sum()))


def _noise_and_bias(result: Result) -> tuple[float, float]:
    """Two standard deviations of α. A tiled interval holds both, and a centred one only the noise."""
    total = 0.0
    if result.interval is not None and result.confidence is not None:
        reach = max(result.alpha - result.interval[0], result.interval[1] - result.alpha)
        total = reach / normal_quantile(result.confidence)
    if not ESTIMATORS[result.method].bounds_bias:
        return total, 0.0
    used = np.isin(result.overview.scales, result.scales)
    weights = result.estimate.scale_weights / math.log(result.R)
    variance = float(weights @ result.estimate.noise[0][np.ix_(used, used)] @ weights)
    return math.sqrt(variance), math.sqrt(max(total**2 - variance, 0))


def normal_quantile(level: float) -> float:
    from scipy.special import ndtri

    return float(ndtri((1 + level) / 2))


def doubts_about(groups: Sequence[Condition]) -> Iterator[str]:
    results = [result for group in groups for result in group.results]
    if count := sum(any(warning.undermines for warning in result.warnings) for result in results):
        yield "a warning undermines the fit" + f" of {count} of the {len(results)} samples" * (
            len(results) > 1
        )
    methods = sorted({result.method for result in results}, key=list(ESTIMATORS).index)
    if len(methods) > 1:
        yield f"the samples mix the {' and the '.join(methods)} method"
    elif not ESTIMATORS[methods[0]].bounds_bias:
        yield f"the {methods[0]} method does not bound its bias, which may differ between conditions (use the tiled)"
    if any(len({(each.counted, each.dimension) for each in group.results}) > 1 for group in groups):
        yield "replicates mix points and fields, or differ in dimension"
    if any(result.interval is None for result in results):
        yield "a sample has no interval, so its bias is unknown"
    if len({result.estimate.shape is None for result in results}) > 1:
        yield "some results were stored by an earlier estimator (recompute them)"
    if any(result.estimate.is_lower_bound for result in results):
        yield "a sample is stealthy, and its α only a lower bound"
    if any(
        len({(each.alpha, *each.curve) for each in group.results}) < len(group.results) for group in groups
    ):
        yield "two replicates have exactly the same curve, and so are probably the same data"
    pairs = (pair for group in groups for pair in itertools.combinations(group.samples, 2))
    if any(
        len(first.data) + len(second.data) > 2 and is_same_movie(first, second) for first, second in pairs
    ):
        yield "two replicates are parts of one movie"


def change_within_movie(first: Sample, second: Sample) -> tuple[float, Interval] | None:
    """The slope of the second part's frames less that of the first's, if these are two parts of one movie.

    Both are weighted alike, so that the bias of the fit cancels unless the curve changes its shape.
    """
    ranges = {name: getattr(second.settings, name) for name in _FRAME_CHOICES}
    if not (first.result and second.result and is_same_movie(first, second)):
        return None
    a, b = first.result.estimate, second.result.estimate
    if (
        replace(first.settings, **ranges) != second.settings
        or len(first.data) != len(second.data)
        or not a.noise.size
        or a.noise.shape != b.noise.shape
    ):
        return None
    in_a, in_b = np.isfinite(a.frame_alphas), np.isfinite(b.frame_alphas)
    if (in_a & in_b).any() or len(frames := np.flatnonzero(in_a | in_b)) < FEWEST_FRAMES:
        return None
    weights = slope_weights(a)
    slopes = [(each.frame_curves - each.overview.poisson) @ weights * math.log(each.R) for each in (a, b)]
    series = TimeSeries(frames, np.where(in_a, *slopes)[frames], float(weights @ a.noise[1] @ weights))
    # A prior so wide that it does not pull the change towards zero.
    change = series.change(in_b[None, frames].astype(float), 10 * USUAL_CHANGES[0])
    value, half = float(change.amplitude[0]), normal_quantile(LEVEL) * float(change.error[0])
    return value, (value - half, value + half)
