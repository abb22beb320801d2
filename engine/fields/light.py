"""Uneven light: a slow trend, which is found by a test and taken out as a polynomial.

Taking it out also takes out the longest waves of the pattern, which would fake hyperuniformity. So the tapers
that are wide enough to notice are left out of the fit.
"""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.data.spreading import spread_pixels
from hyperscope.engine.fields.pixel_grid import PixelGrid
from hyperscope.engine.fields.power import Shells
from hyperscope.engine.windows import Box, Window

WIDEST = {0: 1.0, 1: 0.63, 2: 0.5, 4: 0.397, 6: 0.315}
"""For each degree, the widest taper that keeps about four fifths of white noise's energy, over the widest that
fits. The next keeps nine tenths."""
TESTS = (((1,), 1.2), ((2,), 1.6), ((3, 4), 2.3), ((5, 6), 3.2))
"""The degrees that are tested together, and about how many waves they make across the window."""
FALSE_ALARMS = 0.002  # of each test
BANDS = {1: ((4, 24), (40, 100)), 2: ((4, 7), (10, 18)), 3: ((4, 6), (7, 10))}
"""In waves across the window, and too quick to be light. The first shows what chance gives, and both together
whether the pattern's own waves fade towards the longest."""
CELLS = {1: 512, 2: 64, 3: 28}


@dataclass(frozen=True, eq=False)
class _Polynomials:
    """Products of Legendre polynomials, by rising degree, on a coarse grid."""

    degrees: Ints
    """Indexed [term, axis]."""
    terms: Floats
    """Indexed [cell, term]."""
    envelope: Floats
    """The weight of each cell. Without one, the border's cut through the pattern would swamp a faint trend."""
    probes: Floats
    """The terms made orthogonal under that weight, and multiplied by it: each is blind to the earlier terms."""
    cover: Floats
    """The pixels in each cell."""

    def coarse(self, values: Floats, grid: PixelGrid) -> Floats:
        shape = (CELLS[values.ndim],) * values.ndim
        return spread_pixels(values, grid.fractions(grid.box), shape).ravel() / self.cover

    def fit(self, coarse: Floats, degree: int) -> Floats:
        """The coefficients, by least squares under the envelope."""
        count = np.count_nonzero(self.degrees.sum(axis=1) <= degree)
        probes = self.probes[:, :count].T
        return np.asarray(np.linalg.lstsq(probes @ self.terms[:, :count], probes @ coarse)[0])


def light_degree(values: Floats, grid: PixelGrid, has_two_phases: bool) -> int:
    """The degree of the polynomial that the trend needs, or 0 if there is none."""
    from scipy.special import fdtri

    if (basis := _usable_polynomials(grid)) is None:
        return 0
    coarse = basis.coarse(values, grid)
    rest = coarse - basis.terms @ basis.fit(coarse, max(WIDEST))
    (near, waves, freedom), (far, far_waves, _) = _band_powers(rest, basis.envelope, values.ndim)
    # Less than is measured, and never steeper than k: the fading may end in a floor.
    fading = np.clip(math.log(far / near) / math.log(far_waves / waves) - 0.6, 0, 1)
    # Faint light does most harm where the chance is overrated anyway.
    false_alarms, suspects = FALSE_ALARMS * 20**fading, {}
    for tested, their_waves in TESTS:
        probes = np.linalg.qr(basis.probes[:, np.isin(basis.degrees.sum(axis=1), tested)]).Q
        power, chance = np.mean((coarse @ probes) ** 2), near * (their_waves / waves) ** fading
        if power > chance * fdtri(probes.shape[1], freedom, 1 - false_alarms):
            suspects[max(tested)] = power / fdtri(probes.shape[1], freedom, 1 - FALSE_ALARMS)
    if not suspects:
        return 0
    # A floor does not fade. A threshold makes one of unknown height, so the two bands are read as a + b·k².
    if has_two_phases:
        floor = near - max(far - near, 0) * waves**2 / (far_waves**2 - waves**2)
    else:
        floor = _noise_power(values, grid, basis, near)
    return max((degree for degree, power in suspects.items() if power > floor), default=0)


def _noise_power(values: Floats, grid: PixelGrid, basis: _Polynomials, most: float) -> float:
    """Of the pixels' white noise in a cell. A flat stretch far above `most` does not reach the long waves."""
    power = Shells.of(values, grid.size).plateau * values.size / grid.share_inside / float(basis.cover.mean())
    return min(power, most) if power < 2 * most else 0.0


def long_wave_power(values: Floats, grid: PixelGrid) -> float:
    """The spectral density in the nearer of the `BANDS`, in variances times pixels. 0 if the window has no room."""
    if (basis := _usable_polynomials(grid)) is None:
        return 0.0
    (near, _, _), _ = _band_powers(basis.coarse(values, grid), basis.envelope, values.ndim)
    return float(near * basis.cover.mean())


def widest_untouched(degree: int, window: Window) -> float:
    """On a line, or in a window without corners, the same polynomial reaches one step further."""
    return WIDEST[degree] * (0.8 if degree and (window.dimension == 1 or not isinstance(window, Box)) else 1)


def _band_powers(coarse: Floats, envelope: Floats, dimension: int) -> list[tuple[float, float, float]]:
    """For each band its mean power, its mean number of waves, and its degrees of freedom."""
    size = CELLS[dimension]
    axes = np.ix_(*[np.fft.fftfreq(size, 1 / size)] * dimension)
    waves, blur = (
        np.sqrt(sum(axis**2 for axis in axes)),
        math.prod(np.sinc(axis / size) ** 8 for axis in axes),
    )
    power = np.abs(np.fft.fftn((coarse * envelope).reshape(waves.shape))) ** 2 / blur / np.sum(envelope**2)
    efficiency = np.mean(envelope**2) ** 2 / np.mean(envelope**4)
    bands = [(waves >= low) & (waves <= high) for low, high in BANDS[dimension]]
    return [(power[band].mean() + 1e-30, waves[band].mean(), 1 + band.sum() * efficiency) for band in bands]


def trend(values: Floats, grid: PixelGrid, degree: int) -> Floats:
    """The polynomial at every pixel."""
    basis = _polynomials(grid)
    fitted = basis.fit(basis.coarse(values, grid), degree)
    surface: Floats = np.zeros((degree + 1,) * values.ndim, dtype=values.dtype)
    surface[tuple(basis.degrees[: len(fitted)].T[::-1])] = fitted
    for fraction in grid.fractions(grid.box)[::-1]:
        surface = np.tensordot(surface, legvander(2 * fraction - 1, degree).astype(values.dtype), (0, 1))
    return surface


def _usable_polynomials(grid: PixelGrid) -> _Polynomials | None:
    if min(grid.counts) < CELLS[len(grid.size)] // 2:
        return None
    return basis if (basis := _polynomials(grid)).envelope.any() else None


@lru_cache(maxsize=2)
def _polynomials(grid: PixelGrid) -> _Polynomials:
    d, fractions = len(grid.size), grid.fractions(grid.box)
    size, highest = CELLS[d], max(WIDEST)
    every = itertools.product(range(highest + 1), repeat=d)
    degrees = np.array(sorted((each for each in every if sum(each) <= highest), key=sum))
    terms, cover = np.ones((1, len(degrees))), np.ones(1)
    for fraction, powers in zip(fractions, degrees.T, strict=True):
        # Blurred just as the pixels are, so that a polynomial is taken out exactly.
        rows = legvander(2 * fraction - 1, highest).T
        blurred = np.array([spread_pixels(row, [fraction], (size,)) for row in rows])
        terms = (terms[:, None] * (blurred / blurred[0])[powers].T).reshape(-1, len(degrees))
        cover = np.outer(cover, blurred[0]).ravel()
    envelope = grid.envelope((size,) * d).ravel()
    if grid.inside is not None:
        share = spread_pixels(grid.inside.astype(np.float32), fractions, (size,) * d).ravel() / cover
        envelope = envelope * (share > 0.999)
    root = np.sqrt(envelope)[:, None]
    return _Polynomials(degrees, terms, envelope, root * np.linalg.qr(root * terms).Q, cover)
