"""What the weighed shapes say about the longest waves: α, the floor, and what lies above it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.estimators.fitted_shape import NEGLIGIBLE, Bounds
from hyperscope.engine.estimators.tiled.cut_off import fit_cut_off
from hyperscope.engine.estimators.tiled.posterior import Posterior, weigh_shapes
from hyperscope.engine.estimators.tiled.power_law import STEEPEST, Fit
from hyperscope.engine.estimators.tiled.shapes import CUT_OFF, FLOOR, GROWING, all_shapes
from hyperscope.engine.estimators.tiled.spectrum import Spectrum

ODDS_FOR, ODDS_AGAINST = {1: 13.0, 2: 7.5, 3: 7.5}, 2.3
"""The odds at which one side is dropped from a 95% interval. They are set by the rate of wrong verdicts on the
design models, and are unequal because a floor mimics a power law more easily than the other way round."""
SHORT_CURVE, LONG_CURVES, LONG_CURVE_SHARE = 0.27, (0.11, 0.17), 0.75
"""A curve that stops short of the first k can hide a high floor, so it needs longer odds for hyperuniformity.
In 2D and 3D, one that reaches the next two needs only this share of them."""
TINY_CURVE = 0.33
"""In 2D, a curve that stops short of this k (under about 700 points) shows a weak power law as nearly flat."""
SURE = 50.0
"""The odds for a cut-off, or for a floor too low to change the verdict."""
SLOPE_SHARE = 0.5
"""Without a floor, the shapes and the single power law err in different ways, and are averaged."""
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


@dataclass(frozen=True, eq=False)
class LongWaves:
    """Wavenumbers are in inverse mean spacings."""

    alpha: float
    interval: tuple[float, float]
    floor: Bounds
    knee: float | None
    above_floor: Bounds | None
    cut_off: float | None
    log_energy: Floats
    """Of the fitted shape, at the scales of the fit, ..."""
    spectrum: Floats
    """... and before the tiles smooth it, on LOG_K. A known share of missed points is in both."""
    misfit_chance: float
    """That noise alone leaves the best shape so far from the curve."""


def decisiveness(posterior: Posterior, data: Spectrum, confidence: float) -> float:
    """Log odds on a scale where 1 rules a floor out, and −1 rules hyperuniformity out."""
    odds, caution = posterior.log_odds, max(1, 0.05 / (1 - confidence))
    smallest = math.exp(data.log_k[-1])
    if odds <= 0:
        if data.dimension == 2 and data.premises.is_points:
            caution *= max(1, smallest / TINY_CURVE) ** 2
        return odds / math.log(caution * ODDS_AGAINST)
    caution *= max(1, smallest / SHORT_CURVE) ** 2
    if data.dimension > 1:
        caution *= float(np.interp(smallest, LONG_CURVES, (LONG_CURVE_SHARE, 1)))
    return odds / math.log(caution * ODDS_FOR[data.dimension])


def read_long_waves(data: Spectrum, slope: Fit, confidence: float) -> LongWaves:
    """`slope` is the fit of a single power law to the same energies."""
    from scipy.special import chdtrc

    posterior = weigh_shapes(data)
    shapes, chance = posterior.shapes, posterior.chance
    decision, is_even = decisiveness(posterior, data, confidence), posterior.is_hyperuniform
    # The story that is drawn and quoted is that of the side that won.
    told = chance * (is_even if decision >= 1 else ~is_even if decision <= -1 else 1)
    told /= told.sum()
    has_floor = decision <= -1 or chance[:, shapes.floor == 0].sum() < 1 / SURE
    floor = _floor(posterior, told, has_floor, confidence)
    if data.premises.error_share and not has_floor:  # under the known floor, amplitudes are barely bounded
        ceiling = math.exp(data.log_energy[-1] + 2 * math.sqrt(data.noise[-1, -1]))
        floor = replace(floor, high=min(floor.high, ceiling))
    (knee,) = _quantiles(shapes.log_knee, 0.05, told.sum(axis=0) * (shapes.floor > 0), [0.5])
    log_energy, spectrum = mean_shape(posterior, told, data)
    known_part = (data.premises.error_share or 0) / math.exp(log_energy[-1])
    without_floor = _exponent_without_floor(posterior, slope, confidence, known_part)
    alpha, interval = _exponent(posterior, without_floor, slope, decision, confidence)
    above = _above_floor(posterior, log_energy, confidence)
    if above is not None and not has_floor:  # there may be no floor at all
        above = Bounds(above.value, min(above.low, without_floor.low), max(above.high, without_floor.high))
    cut_off = None
    # The gap under a step counts as empty unless the data speak for a k² in it.
    is_empty = told[:, shapes.alpha == CUT_OFF].sum() > 0.3
    if decision >= 1 and is_empty and told[:, shapes.has_step > 0].sum() > 1 - 1 / SURE:
        cut_off = _cut_off(data, (data.premises.error_share or 0) + floor.value)
    if data.premises.error_share and decision >= 1:
        above = without_floor
    misfit_chance = float(chdtrc(max(len(log_energy) - 2, 1), posterior.misfit))
    knee_k = math.exp(knee) if has_floor else None
    return LongWaves(alpha, interval, floor, knee_k, above, cut_off, log_energy, spectrum, misfit_chance)


def mean_shape(posterior: Posterior, chance: Floats, data: Spectrum) -> tuple[Floats, Floats]:
    """The log energies and S(k) of the shapes, averaged in the logarithm with these chances."""
    share, each = data.premises.error_share or 0, chance.sum(axis=0)
    best = np.flatnonzero(each > 1e-3 * each.max())
    log_amplitude = (chance * posterior.log_amplitude)[:, best].sum(axis=0) / each[best]

    def averaged(values: Floats) -> Floats:
        seen = share + (1 - share) * np.exp(log_amplitude)[:, None] * values
        return np.asarray(np.average(np.log(seen), axis=0, weights=each[best]))

    spectra = all_shapes().spectrum[posterior.rows[best]]
    return averaged(np.exp(posterior.shapes.spectrum[best])), np.exp(averaged(spectra))


def _exponent_without_floor(posterior: Posterior, slope: Fit, confidence: float, known_part: float) -> Bounds:
    """α if the pattern is hyperuniform. A known floor gives `known_part` of the widest scale's energy."""
    shapes, tails = posterior.shapes, [(1 - confidence) / 2, (1 + confidence) / 2]
    alphas = np.minimum(shapes.alpha, STEEPEST)
    even = posterior.chance.sum(axis=0, where=posterior.is_hyperuniform) + 1e-200
    # Once a known floor hides the longest waves, α is that of one power law above it, as for an unknown floor.
    even *= np.where(shapes.open_weight > 0, 1, max(1 - 3 * known_part, 1e-3))
    even /= even.sum()
    # Any floor, however harmless, biases the single power law.
    is_fair = (slope.alpha < STEEPEST) * max(1 - 10 * known_part, 0)
    mix = is_fair * SLOPE_SHARE * float(even[shapes.floor == 0].sum())
    means, weights = np.r_[alphas, slope.means], np.r_[(1 - mix) * even, mix * slope.shares]
    errors = np.r_[0.05 + 0.025 * np.abs(alphas), slope.deviations]
    alpha, (low, high) = float(weights @ means), _quantiles(means, errors, weights, tails)
    alpha = min(max(alpha, 0.01), STEEPEST)
    return Bounds(alpha, max(min(low, alpha), 0.01), max(min(high, STEEPEST), alpha))


def _exponent(
    posterior: Posterior, even: Bounds, slope: Fit, decision: float, confidence: float
) -> tuple[float, tuple[float, float]]:
    """α, and an interval that joins those of the sides that are not ruled out."""
    if decision >= 1:
        return even.value, (even.low, even.high)
    growing = posterior.chance.sum(axis=0) * (posterior.shapes.family == GROWING)
    slope_low, slope_high = slope.interval(confidence)
    negative = float(growing @ posterior.shapes.alpha) if slope_high == 0 else 0.0
    lowest = min(slope_low, negative)
    if decision > -1:
        chance = float(posterior.chance.sum(where=posterior.is_hyperuniform))
        return chance * even.value + negative, (lowest, max(even.high, NEGLIGIBLE))
    # No sample proves α = 0: a slope too small to measure stays possible.
    return negative, (lowest, min((slope_high - slope_low) / 2, 0.98 * NEGLIGIBLE) * (slope_high > 0))


def _any_floor(posterior: Posterior) -> Floats:
    """The chances if there is a floor, whether or not it is high enough to see."""
    return np.asarray(
        posterior.likelihood * (posterior.shapes.open_weight * (posterior.shapes.family == FLOOR))
    )


def _floor(posterior: Posterior, chance: Floats, is_resolved: bool, confidence: float) -> Bounds:
    shapes, errors = posterior.shapes, np.hypot(posterior.amplitude_error, 0.05)
    levels, top = posterior.log_amplitude + np.log(shapes.floor + 1e-300), (1 + confidence) / 2
    if is_resolved:
        return Bounds(
            *map(math.exp, _quantiles(levels, errors, chance * (shapes.floor > 0), [0.5, 1 - top, top]))
        )
    # A floor could lie just under the widest scale's energy, unseen, or be one of those that fit less well.
    widest = np.maximum(levels, posterior.log_amplitude + shapes.spectrum[:, -1])
    highest = max(
        *_quantiles(widest, errors, chance, [top]), *_quantiles(levels, errors, _any_floor(posterior), [top])
    )
    return Bounds(0.0, 0.0, math.exp(highest))


def _above_floor(posterior: Posterior, log_energy: Floats, confidence: float) -> Bounds | None:
    """None unless the curve at least doubles."""
    if log_energy[0] - log_energy[-1] < math.log(2):
        return None
    alphas = np.minimum(posterior.shapes.alpha, STEEPEST)
    chance = _any_floor(posterior).sum(axis=0)
    shares = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
    found = Bounds(*(min(each, STEEPEST) for each in _quantiles(alphas, 0.07 * alphas, chance, shares)))
    return found if found.high - found.low < 4 else None


def _cut_off(data: Spectrum, floor: float) -> float:
    """From the flank of the step: down to its steepest stretch, where the energy is still clear of the floor."""
    energies = np.exp(data.log_energy)
    steepest = int(np.argmax(np.diff(data.log_energy) / np.diff(data.log_k)))
    count = steepest + 1 + (energies[steepest + 1] > 10 * max(floor, energies[steepest + 1 :][:3].min()))
    flank = np.maximum(energies - floor, energies / 2)
    return fit_cut_off(data.log_k[:count], flank[:count], data.dimension, data.i_max)


def _quantiles(means: Floats, errors: ArrayLike, weights: Floats, shares: list[float]) -> list[float]:
    """Of a mixture of normal distributions."""
    matters = weights >= 1e-4 * weights.max()
    values = (
        means[matters][:, None] + np.broadcast_to(errors, means.shape)[matters][:, None] * _NODES
    ).ravel()
    counts, edges = np.histogram(
        values, 400, weights=np.outer(weights[matters] + 1e-300, _NODE_WEIGHTS).ravel()
    )
    return [float(each) for each in np.interp(shares, np.r_[0, np.cumsum(counts)] / counts.sum(), edges)]
