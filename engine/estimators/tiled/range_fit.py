"""Fitting a measured curve over a range of its scales or of its frames."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.estimators.estimate import Curve, Estimate, RangeScan
from hyperscope.engine.estimators.fitted_shape import Bounds, FittedShape, Premises, Stealthy
from hyperscope.engine.estimators.tiled.cut_off import stealthy_at
from hyperscope.engine.estimators.tiled.kernel import LOG_K
from hyperscope.engine.estimators.tiled.long_waves import read_long_waves
from hyperscope.engine.estimators.tiled.power_law import STEEPEST, Fit, Unresolved, fit_power_law
from hyperscope.engine.estimators.tiled.spectrum import Spectrum, is_resolved

FEWEST_LEVELS = 3


@dataclass(frozen=True, eq=False)
class Measured:
    """The parts of an estimate that do not depend on the range."""

    curve: Curve
    frame_curves: Floats
    noise: Floats
    effective_frames: float
    premises: Premises
    vanished: FittedShape | None
    """The shape, if the energies drop below what can be measured at a cut-off."""

    @classmethod
    def of(cls, estimate: Estimate) -> "Measured":
        shape = estimate.shape
        vanished = shape if shape and shape.stealthy and not shape.k.size else None
        premises = shape.premises if shape else Premises()
        parts = estimate.overview, estimate.frame_curves, estimate.noise, estimate.effective_frames
        return cls(*parts, premises, vanished)


def refit_tiled(
    whole: Estimate, j_min: float | None, j_max: float | None, confidence: float | None
) -> Estimate:
    """The same curve fitted over another range."""
    low, high, used = _within(whole.overview.scales, j_min, j_max)
    first, last = whole.overview.scales[used][[0, -1]]
    return replace(_refit_levels(whole, first, last, confidence), j_min=low, j_max=high)


@lru_cache(maxsize=1)
def _refit_levels(whole: Estimate, first: float, last: float, confidence: float | None) -> Estimate:
    """Most steps of a drag pass no scale, and so leave the fit as it was."""
    return fit_range(Measured.of(whole), first, last, confidence)


def _within(scales: Floats, j_min: float | None, j_max: float | None) -> tuple[float, float, Bools]:
    """The ends of the range, and which scales it holds."""
    low = float(scales[0] if j_min is None else max(j_min, scales[0]))
    high = float(scales[-1] if j_max is None else min(j_max, scales[-1]))
    used = (scales >= low - 1e-9) & (scales <= high + 1e-9)
    if used.sum() < 2:
        raise InputError(
            f"The fit range holds fewer than two scales: this pattern has them from j = {scales[0]:.2f} to "
            f"{scales[-1]:.2f}, {scales[1] - scales[0]:.2f} apart. Widen the range, or leave it automatic."
        )
    return low, high, used


def fit_frames(whole: Estimate, frames: Sequence[int], confidence: float) -> Estimate:
    """The tiled estimate of one or a few of a movie's frames in use, from their stored curves: a few ms."""
    measured, curves = Measured.of(whole), whole.frame_curves[list(frames)]
    worth = max(1.0, whole.effective_frames * len(curves) / np.isfinite(whole.frame_alphas).sum())
    pooled, single = whole.noise
    # From one frame's noise to that of all, in step with the frames' worth.
    part = (1 - 1 / worth) / max(1 - 1 / whole.effective_frames, 1e-9)
    noise = np.stack([single + part * (pooled - single), single])
    curve = replace(whole.overview, mean=curves.mean(axis=0))
    some = replace(
        measured, curve=curve, frame_curves=curves.mean(axis=0)[None], noise=noise, effective_frames=worth
    )
    return fit_range(some, whole.j_min, whole.j_max, confidence)


def fit_slope(curve: Curve, data: Spectrum) -> Fit:
    """A single power law through `data`, which is all or part of `curve`."""
    fit = fit_power_law(data)
    if is_resolved(curve) and not (len(data.log_k) == len(curve.scales) and fit.alpha > STEEPEST):
        return fit
    return Unresolved(np.array([STEEPEST]), np.ones(1), np.ones(1), fit.weights)


def fit_range(
    measured: Measured, j_min: float | None, j_max: float | None, confidence: float | None
) -> Estimate:
    curve, level = measured.curve, confidence or 0.95
    scales, log_R = curve.scales, math.log(curve.R)
    low, high, used = _within(scales, j_min, j_max)
    pooled, single = (Spectrum.of(curve, noise, measured.premises, used) for noise in measured.noise)
    slope = fit_slope(curve, pooled)
    found, log_energy, shape = _fit_shape(measured, pooled, slope, level)
    each, shifts = found, np.zeros(len(measured.frame_curves))
    if len(shifts) > 1 and shape.stealthy is None:
        # Each frame is weighted as a lone pattern would be; the pooled fit can lean on longer wavelengths.
        typical = fit_slope(curve, single)
        each = Bounds(typical.alpha, *typical.interval(level))
        shifts = (measured.frame_curves - curve.mean)[:, used] @ typical.weights * log_R
        shifts *= not isinstance(typical, Unresolved)
    return Estimate(
        alpha=found.value,
        interval=None if confidence is None else (found.low, found.high),
        j_min=low,
        j_max=high,
        scales=scales[used],
        curve=curve.mean[used],
        scale_weights=-slope.weights * log_R,
        line=curve.poisson[used] + log_energy / log_R,
        overview=curve,
        frame_curves=measured.frame_curves,
        frame_alphas=each.value + shifts,
        frame_intervals=np.add.outer(shifts, (each.low, each.high)),
        effective_frames=measured.effective_frames,
        noise=measured.noise,
        shape=shape,
    )


def unfitted_shape(highest_floor: float, stealthy: Stealthy | None, premises: Premises) -> FittedShape:
    """For energies below what the tapers can measure."""
    floor, slope = Bounds(0.0, 0.0, highest_floor), Bounds(STEEPEST, 0.0, STEEPEST)
    return FittedShape(floor, None, None, stealthy, slope, premises, np.empty(0), np.empty(0))


def _fit_shape(
    measured: Measured, data: Spectrum, fit: Fit, level: float
) -> tuple[Bounds, Floats, FittedShape]:
    """α, the fitted log energies, and the rest."""
    slope, steepest = Bounds(fit.alpha, *fit.interval(level)), Bounds(STEEPEST, STEEPEST, STEEPEST)
    if measured.vanished is not None:
        return steepest, data.log_energy, replace(measured.vanished, slope=slope)
    if not is_resolved(measured.curve):
        return slope, data.log_energy, unfitted_shape(math.exp(data.log_energy.max()), None, data.premises)
    waves, spacing = read_long_waves(data, fit, level), measured.curve.spacing
    stealthy = stealthy_at(waves.cut_off, spacing, data.dimension, data.premises) if waves.cut_off else None
    shown = np.flatnonzero((data.log_k[-1] - 0.3 < LOG_K) & (data.log_k[0] + 0.15 > LOG_K))
    shape = FittedShape(
        floor=waves.floor,
        crossover_length=None if waves.knee is None else 2 * math.pi / waves.knee * spacing,
        above_floor=None if stealthy else waves.above_floor,
        stealthy=stealthy,
        slope=slope,
        premises=data.premises,
        k=np.exp(LOG_K[shown]) / spacing,
        spectrum=waves.spectrum[shown],
        misfit_chance=waves.misfit_chance,
    )
    return steepest if stealthy else Bounds(waves.alpha, *waves.interval), waves.log_energy, shape


def scan_tiled(estimate: Estimate, confidence: float) -> RangeScan:
    """The slope of a single power law, for each start of the range."""
    curve, premises = estimate.overview, Measured.of(estimate).premises
    below = curve.scales <= estimate.j_max + 1e-9
    starts = curve.scales[below][: 1 - FEWEST_LEVELS]
    parts = (
        Spectrum.of(curve, estimate.noise[0], premises, below & (curve.scales >= start)) for start in starts
    )
    fits = [fit_slope(curve, part) for part in parts]
    return RangeScan(starts, *np.reshape([(fit.alpha, *fit.interval(confidence)) for fit in fits], (-1, 3)).T)
