"""From the tiled energies of some frames to one curve with its noise, and so to an estimate."""

import math
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.estimators.effective_frames import effective_frames
from hyperscope.engine.estimators.estimate import Estimate
from hyperscope.engine.estimators.fitted_shape import EFFECTIVELY_ZERO, FittedShape, Premises
from hyperscope.engine.estimators.tiled.cut_off import stealthy_at, vanishing_wavenumber
from hyperscope.engine.estimators.tiled.leakage import quiet_margin, spurious_energy
from hyperscope.engine.estimators.tiled.noise import Noise, log_energy_noise
from hyperscope.engine.estimators.tiled.range_fit import (
    FEWEST_LEVELS,
    Measured,
    fit_range,
    fit_slope,
    unfitted_shape,
)
from hyperscope.engine.estimators.tiled.spectrum import Spectrum, tiled_curve
from hyperscope.engine.estimators.tiled.tiling import Tiling
from hyperscope.engine.estimators.tiled.transform import SIGNATURE_LEVEL
from hyperscope.engine.wavelets.tapers import typical_wavenumber

BURSTS = {1: 2.0, 2: 1.0, 3: 1.0}
"""Times Σ_R. On a line a few long gaps can carry most of the energy, which then scatters more than Gaussian."""
NUGGET = 0.02
"""Neighbouring scales are nearly redundant; this much private noise keeps the weights from exploiting it."""


@dataclass(frozen=True, eq=False)
class TiledEnergies:
    """What the frames in use gave, on the levels that they share."""

    tiling: Tiling
    spacing: float
    energies: Floats
    """Indexed [frame, level, margin]."""
    signatures: Floats
    n_clean_levels: int | None = None
    """How many levels, from the widest, no Bragg peak touches."""
    first_peak: float | None = None
    """The wavenumber of the first Bragg peak, in inverse mean spacings."""


def estimate_tiled(data: TiledEnergies, confidence: float | None, premises: Premises) -> Estimate:
    """The fit over every usable scale. Its per-frame arrays have one row per frame of `data`."""
    tiling = data.tiling
    widths = tiling.width(np.arange(data.energies.shape[1], dtype=float)) / data.spacing
    logs = np.log(np.maximum(data.energies, 1e-30))
    means = np.exp(logs.mean(axis=0))
    fewest = FEWEST_LEVELS + int(np.isnan(means[:, 0]).sum())  # a field may have lost its widest to the light
    clean = slice(None if data.n_clean_levels is None else max(data.n_clean_levels, fewest))
    margin, levels = _usable_levels(tiling, widths[clean], means[clean])
    logs = logs[:, levels, margin]
    n_points = tiling.window.volume / data.spacing**tiling.window.dimension
    # The noise depends weakly on the exponent, so one pilot fit is enough.
    beta = 1.0
    for _ in range(2):
        noise = log_energy_noise(tiling, margin, levels, beta)
        rare = _rare_jumps(n_points * np.exp(logs.mean(axis=0) - noise.offset), beta) * premises.is_points
        noise = Noise(noise.offset, noise.covariance * BURSTS[tiling.window.dimension] + rare)
        curve = tiled_curve(tiling, data.spacing, levels, logs.mean(axis=0) - noise.offset, margin)
        single = _with_nugget(noise.covariance)[::-1, ::-1]
        typical = fit_slope(curve, Spectrum.of(curve, single, premises))
        beta = typical.alpha
    departures = (logs - logs.mean(axis=0))[:, ::-1]
    alphas, variance = departures @ typical.weights, float(typical.weights @ single @ typical.weights)
    freedom = 2 / log_energy_noise(tiling, 0, range(SIGNATURE_LEVEL, SIGNATURE_LEVEL + 1), 0).covariance[0, 0]
    n_effective = effective_frames(data.signatures, freedom, alphas, variance)
    frame_curves = curve.mean + departures / math.log(curve.R)
    pooled = _pooled_noise(noise, n_effective, _overdispersion(alphas, variance))[::-1, ::-1]
    vanished = _vanished_shape(data, widths, means, premises)
    measured = Measured(curve, frame_curves, np.stack([pooled, single]), n_effective, premises, vanished)
    return fit_range(measured, None, None, confidence)


def _vanished_shape(
    data: TiledEnergies, widths: Floats, means: Floats, premises: Premises
) -> FittedShape | None:
    """That of a stealthy pattern or a crystal, whose energies drop to the leak. Bragg peaks count here."""
    tiling, d = data.tiling, data.tiling.window.dimension
    margin = int(np.flatnonzero(np.isfinite(means).sum(axis=0) >= FEWEST_LEVELS).max(initial=0))
    levels = np.flatnonzero(np.isfinite(means[:, margin]))[::-1]
    log_k, energies = np.log(typical_wavenumber(d, tiling.i_max) / widths[levels]), means[levels, margin]
    leak = spurious_energy(tiling, widths[levels], margin)
    cut_off = vanishing_wavenumber(log_k, energies, leak, data.first_peak, d, tiling.i_max)
    highest = float(np.maximum(energies, leak)[-2:].max())
    if cut_off is None or highest > EFFECTIVELY_ZERO * max(premises.least_peak, energies.max()):
        return None
    return unfitted_shape(highest, stealthy_at(cut_off, data.spacing, d, premises), premises)


def _usable_levels(tiling: Tiling, widths: Floats, energies: Floats) -> tuple[int, range]:
    """The margin, and the levels that have tiles with it and rise clear of its leak."""
    margin = quiet_margin(tiling, widths, energies)
    first = int(np.flatnonzero(np.isnan(energies[:, margin])).max(initial=-1)) + 1
    leaky = np.flatnonzero(energies[:, margin] < 2 * spurious_energy(tiling, widths, margin))
    if len(leaky) and leaky[-1] > first:
        first = max(first, min(int(leaky[-1]) + 1, len(widths) - FEWEST_LEVELS))
    return margin, range(first, len(widths))


def _rare_jumps(counts: Floats, alpha: float) -> Floats:
    """Noise beyond Σ_R. An α between 0 and 2 can come from about n·S(k) far-flung points, which may be few."""
    variance = np.minimum(1 / counts, 4) * np.clip((2 - alpha) / 0.3, 0, 1)
    return np.asarray(np.minimum.outer(variance, variance))


def _with_nugget(covariance: Floats) -> Floats:
    return np.asarray(covariance + NUGGET * np.diag(covariance.diagonal()))


def _overdispersion(alphas: Floats, variance: float) -> float:
    """How much more the frames scatter than theory expects, less what chance would give."""
    if len(alphas) < 3:
        return 1.0
    return max(1.0, float(np.var(alphas, ddof=1)) / variance - math.sqrt(2 / (len(alphas) - 1)))


def _pooled_noise(noise: Noise, n_effective: float, overdispersion: float) -> Floats:
    # The offset is known only to about a tenth, and that error does not average away.
    systematic = np.diag((0.1 * noise.offset) ** 2) + np.outer(0.1 * noise.offset, 0.1 * noise.offset)
    random = _with_nugget(noise.covariance) * overdispersion / n_effective
    return np.asarray(random + systematic * (1 - 1 / n_effective))
