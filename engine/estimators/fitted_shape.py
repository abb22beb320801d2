"""What the tiled fit finds besides α: the floor of S(k), what lies above it, and a cut-off."""

from dataclasses import astuple, dataclass

from hyperscope.engine.base.arrays import Floats

NEGLIGIBLE = 0.5
"""No finite sample proves α = 0. "Not hyperuniform" needs an interval that reaches 0 and stays below this."""
EFFECTIVELY_ZERO = 1e-3
"""The field calls a pattern effectively hyperuniform if S(0) is under this share of the peak of S."""


@dataclass(frozen=True)
class Bounds:
    """A number with its interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Stealthy:
    """There is no power below the wavenumber `k`, in the user's units."""

    k: float
    chi: float | None
    """Torquato's χ. None for a field, which has no points whose freedom it could count."""


@dataclass(frozen=True)
class Premises:
    """What the fit may assume before it sees the energies."""

    is_points: bool = True
    """Whether S(k) tends to 1, and a few far-flung points can carry the energy. Neither holds for pixels."""
    least_peak: float = 1.0
    """The peak of S(k) is at least this high, even if it lies beyond the finest tiles."""
    error_share: float | None = None
    """The share of missed or false points that the user vouches for. The fit allows for it."""
    suspected_share: float = 0.0
    """The detector's own estimate of that share. It can only raise a warning."""
    unit: float = 1.0
    """For a field, the spectral density that S = 1 stands for. Its two shares are floors that its pixels add."""


@dataclass(frozen=True, eq=False)
class FittedShape:
    """Lengths are in the user's units. With a known share of errors, the first four are of the true pattern."""

    floor: Bounds
    """S(0). Where none is resolved, only `high` is above 0."""
    crossover_length: float | None
    above_floor: Bounds | None
    stealthy: Stealthy | None
    slope: Bounds
    """α from a single power law, which knows nothing of floors."""
    premises: Premises
    k: Floats
    spectrum: Floats
    """The fitted S at `k`. Both are empty if the energies vanish, and there is nothing to fit."""
    misfit_chance: float = 1.0
    """That noise alone leaves the best shape so far from the curve."""

    @property
    def symbol(self) -> str:
        """Of the structure factor, or of a field's spectral density."""
        return "S" if self.premises.is_points else "χ̃"

    @property
    def floor_in_units(self) -> Bounds:
        """For a field the spectral density at k = 0, in squared grey levels times the unit of volume."""
        return Bounds(*(level * self.premises.unit for level in astuple(self.floor)))
