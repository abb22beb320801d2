"""The tiled energies as C(j), as the paper draws them, and as a smoothed S(k), as the fits read them."""

import math
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.estimators.estimate import Curve
from hyperscope.engine.estimators.fitted_shape import Premises
from hyperscope.engine.estimators.tiled.leakage import spurious_energy
from hyperscope.engine.estimators.tiled.tiling import Tiling
from hyperscope.engine.wavelets.tapers import scale_of, taper_degrees, width_at


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The tiled energies, from fine scales to coarse."""

    log_k: Floats
    """In inverse mean spacings."""
    log_energy: Floats
    noise: Floats
    dimension: int
    i_max: int
    premises: Premises

    @classmethod
    def of(cls, curve: Curve, noise: Floats, premises: Premises, used: Bools | None = None) -> "Spectrum":
        used = np.ones(len(noise), dtype=bool) if used is None else used
        log_k, log_energy = log_spectrum(curve)
        d = curve.region.dimension
        return cls(log_k[used], log_energy[used], noise[np.ix_(used, used)], d, curve.i_max, premises)

    @property
    def peak(self) -> float:
        """The height of S(k). That of points is at least 1, which lies beyond the finest tiles."""
        return max(self.premises.least_peak, math.exp(self.log_energy.max()))


def tiled_curve(tiling: Tiling, spacing: float, levels: range, log_energy: Floats, margin: int) -> Curve:
    """C(j) = log(mean Σ_i T²) / log R, from fine scales to coarse. `log_energy` follows `levels`."""
    d, R = tiling.window.dimension, tiling.inradius / spacing
    widths = tiling.width(np.array(levels, dtype=float)[::-1]) / spacing
    poisson = np.log(len(taper_degrees(d, tiling.i_max)) * widths**d) / math.log(R)
    mean = poisson + log_energy[::-1] / math.log(R)
    reach = float(tiling.reaches[margin])
    return Curve("tiled", tiling.i_max, tiling.window, R, spacing, reach, scale_of(widths, R), mean, poisson)


def log_spectrum(curve: Curve) -> tuple[Floats, Floats]:
    """log k, in inverse mean spacings, and the log of the smoothed S(k)."""
    log_k = np.log(curve.wavenumber(curve.scales) * curve.spacing)
    return log_k, (curve.mean - curve.poisson) * math.log(curve.R)


def is_resolved(curve: Curve) -> bool:
    """Whether the energies rise above what the border and the grid would give alone."""
    tiling = Tiling(curve.region, curve.i_max)
    margin = int(np.argmin(np.abs(tiling.reaches - curve.reach)))
    spurious = spurious_energy(tiling, width_at(curve.scales, curve.R), margin)
    return bool((np.exp(log_spectrum(curve)[1]) > spurious)[:-1].all())
