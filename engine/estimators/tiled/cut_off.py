"""Stealthy patterns and crystals: no power below a cut-off K, so the energy drops as exp(−K²·width²)."""

import math

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.estimators.fitted_shape import Premises, Stealthy
from hyperscope.engine.estimators.tiled.kernel import log_energies_beyond
from hyperscope.engine.windows import Ball

VANISHED, GRID_ECHO = 10, 1e-6
"""Energy under this many times the border's leak, plus this, is none. A crystal's straight rows leak more than
random points do, and beat against the grid."""
PLUNGE = 7.0
"""A slope of log energy against log k that no power law within the tapers' reach has."""


def vanishing_wavenumber(
    log_k: Floats, energies: Floats, leak: Floats, first_peak: float | None, dimension: int, i_max: int
) -> float | None:
    """K, if the energies plunge to the leak and stay there. They run from fine scales to coarse.

    `first_peak` is the wavenumber of the first Bragg peak, which is K itself in a crystal.
    """
    count = int(np.flatnonzero(energies > VANISHED * leak + GRID_ECHO).max(initial=-1)) + 1
    if count == 0:
        return first_peak
    if count > len(energies) - 2:
        return None
    last = slice(max(count - 2, 0), count + 1)
    slopes = np.diff(np.log(np.maximum(energies, leak)[last])) / np.diff(log_k[last])
    if slopes.max() < PLUNGE and (count > 1 or first_peak is None):
        return None
    fitted = fit_cut_off(log_k[:count], energies[:count], dimension, i_max)
    return first_peak if first_peak is not None and first_peak < 1.3 * fitted else fitted


def fit_cut_off(log_k: Floats, energies: Floats, dimension: int, i_max: int) -> float:
    """The K that best gives the last three energies: of a step of about height 1, or else of a sharp peak."""
    log_k, measured = log_k[-3:], np.log(energies[-3:])
    trials = np.arange(log_k[-1], log_k[-1] + 2, 0.002)
    steps, peaks = measured - log_energies_beyond(trials[:, None] - log_k, dimension, i_max)
    # The energies are good to about a tenth, and a peak must fit clearly better than a step.
    misfits = np.minimum(
        steps.var(axis=1) * len(log_k) / 0.1**2 + steps.mean(axis=1) ** 2,
        peaks.var(axis=1) * len(log_k) / 0.1**2 + 3,
    )
    return math.exp(trials[np.argmin(misfits)])


def stealthy_at(cut_off: float, spacing: float, dimension: int, premises: Premises) -> Stealthy:
    """χ is the share of the degrees of freedom that are fixed: half the wavevectors below K, over d·N."""
    wavevectors = Ball([0] * dimension, cut_off / (2 * np.pi)).volume
    return Stealthy(cut_off / spacing, wavevectors / (2 * dimension) if premises.is_points else None)
