"""Bragg peaks: single wavevectors that hold far more power than others of the same length."""

import math
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.estimators.tiled.transform import TiledTransform
from hyperscope.engine.wavelets.density import Density, mode_numbers, wavenumbers
from hyperscope.engine.wavelets.tapers import taper
from hyperscope.engine.windows import Box

CONTRAST = 60
"""Over the median power at that wavenumber. Noise reaches it once in 10^18 modes."""
CRYSTAL_WAVENUMBER = 7.6
"""In inverse mean spacings: every lattice has a peak below this."""


@dataclass(frozen=True, eq=False)
class Peaks:
    wavevectors: Floats
    """(n, d), in inverse mean spacings; one of each pair ±k."""
    strength: Floats
    """|F / n|², summed over the peak and its mirror image: 2 for a perfect lattice."""


def find_peaks(density: Density, n_points: int) -> Peaks:
    d, modes = len(density.shape), mode_numbers(density.shape)
    power = (density.spectrum.real**2 + density.spectrum.imag**2) / n_points
    step = 2 * np.pi / np.linalg.norm(density.edges, axis=1).min()
    shell = (wavenumbers(modes, density.edges) / (step * (64 if d == 1 else 2))).astype(np.intp)
    # The geometric mean of exponential noise is 0.81 of its median, and ignores a few peaks just as well.
    logs = np.bincount(shell.ravel(), np.log(power.ravel() + 1e-30))
    typical = np.exp(logs / np.maximum(np.bincount(shell.ravel()), 1)) / 0.81
    candidates = np.argwhere((power > np.maximum(CONTRAST * typical, 25)[shell]) & (shell > 0))
    candidates = candidates[np.argsort(-power[tuple(candidates.T)])[:2000]]
    around = np.stack(np.meshgrid(*[(-1, 0, 1)] * d), axis=-1).reshape(-1, d)
    neighbours = candidates[:, None] + around
    mirrored = neighbours[..., -1:] < 0
    neighbours = np.where(mirrored, -neighbours, neighbours) % density.shape
    neighbours[..., -1] = np.minimum(neighbours[..., -1], power.shape[-1] - 1)
    nearby = power[tuple(np.moveaxis(neighbours, -1, 0))]
    # A sharp border also makes ridges of power, but they only fall away from the origin.
    is_peak = power[tuple(candidates.T)] >= nearby.max(axis=1, initial=0)
    signed = np.stack(
        [mode.ravel()[index] for mode, index in zip(modes, candidates[is_peak].T, strict=True)], 1
    )
    total = nearby[is_peak].sum(axis=1) * np.where(signed[:, -1] > 0, 2, 1)
    return Peaks(signed @ (2 * np.pi * np.linalg.inv(density.edges)).T, total / n_points)


def peaks_in_patch(observation: Observation, centre: Floats, room: float) -> Peaks:
    """The peaks of a cube within `room` of `centre`, for a pattern whose own grid is too coarse to hold them."""
    from scipy.fft import next_fast_len

    d, spacing = len(centre), observation.spacing
    side = min(np.clip(observation.count / 10, 1200, 30_000) ** (1 / d) * spacing, 2 * room / math.sqrt(d))
    patch = observation.within(Box(centre - side / 2, centre + side / 2))
    if patch.count < CONTRAST:
        return Peaks(np.empty((0, d)), np.empty(0))
    size = next_fast_len(math.ceil(side / spacing * CRYSTAL_WAVENUMBER / np.pi), real=True)
    peaks = find_peaks(Density.of(patch, (size,) * d), patch.count)
    return Peaks(peaks.wavevectors * spacing / patch.spacing, peaks.strength)


def peak_shares(transform: TiledTransform, peaks: Peaks) -> Floats:
    """The share of each level's energy that comes from the peaks."""
    d = peaks.wavevectors.shape[1]
    k = [np.outer(transform.widths, axis) for axis in peaks.wavevectors.T]
    response = np.mean([taper(degrees, k) ** 2 for degrees in transform.degrees], axis=0)
    energy = (2 * np.pi * transform.widths) ** d * (response @ peaks.strength)
    return np.asarray(energy / np.maximum(transform.all_energies[:, 0], 1e-30))
