"""A field's classical views: spectral density, two-point function, local variance and spreadability."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, unwatched
from hyperscope.engine.classical.exponents import LineFit, fit_spreadability, fit_variance
from hyperscope.engine.classical.field_power import FieldPower
from hyperscope.engine.classical.field_sums import LocalVariance, TwoPoint
from hyperscope.engine.classical.structure import StructureFactor
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.fields.observed import ObservedField


@dataclass(frozen=True, eq=False)
class FieldCurve:
    x: Floats
    value: Floats
    fit: LineFit | None = None
    """A straight line through its end on log axes, and the α that its slope stands for."""


@dataclass(frozen=True, eq=False)
class FieldViews:
    """In the field's own grey levels and the user's unit of length."""

    spectral_density: StructureFactor
    two_point: FieldCurve
    """S₂(r) = <φ(x)·φ(x + r)>. For two phases, the chance that both ends lie in the phase of value 1."""
    local_variance: FieldCurve
    """Of the mean in a ball of radius r. For two phases, of the local volume fraction."""
    spreadability: FieldCurve
    """1 − S(t) / S(∞) against D·t: the share of a solute that has still to cross from one phase to the other."""
    mean: float
    n_frames: int


def spectral_density(observations: Iterable[Observation], progress: Progress = unwatched) -> StructureFactor:
    first, run = _prepare(observations, progress)
    power = FieldPower(first)
    run(power.add)
    return power.result()


def field_views(observations: Iterable[Observation], progress: Progress = unwatched) -> FieldViews:
    """All the views, reading each frame once."""
    first, run = _prepare(observations, progress)
    power, pairs, local = FieldPower(first), TwoPoint(first), LocalVariance(first)
    run(power.add, pairs.add, local.add)
    radius, variance = local.result()
    # The variance of a mean is that of a sum, over the squared volume of the ball.
    fit = fit_variance(radius, variance, first.spacing, -first.window.dimension)
    return FieldViews(
        power.result(),
        FieldCurve(*pairs.result()),
        FieldCurve(radius, variance, fit),
        _spreadability(power),
        pairs.mean,
        power.n_frames,
    )


def _spreadability(power: FieldPower) -> FieldCurve:
    """∫ χ̃(k) exp(−k²Dt) dk over its value at t = 0 (Torquato, Phys. Rev. E 104, 054102, 2021)."""
    k, density, times = power.modes()
    # Fine bins in log k, each at its mean k², since every time would otherwise go over every wavevector.
    bins = (200 * np.log(np.maximum(k / k[k > 0].min(), 1))).astype(np.intp)
    weight = density * times * (k > 0)
    sums = np.bincount(bins, weight)
    squares = np.bincount(bins, weight * k**2) / np.maximum(sums, 1e-300)
    side = float(np.ptp(power.grid.box.bounds, axis=0).min())
    # Until the waves that are left fit into the window only about four times.
    late = (side / (8 * np.pi)) ** 2
    diffused = np.geomspace(min(power.spacing**2 / 400, late / 100), late, 60)
    left = np.exp(-np.outer(diffused, squares)) @ sums / sums.sum()
    return FieldCurve(diffused, left, fit_spreadability(diffused, left, power.spacing, len(power.grid.size)))


def _prepare(
    observations: Iterable[Observation], progress: Progress
) -> tuple[ObservedField, Callable[..., None]]:
    """The first frame that is not constant, and a function that feeds every such frame to its steps."""
    frames = (each for each in observations if isinstance(each, ObservedField) and each.fluctuation.deviation)
    if (first := next(frames, None)) is None:
        raise InputError(
            "The field is constant in the window. Check the channel, the threshold and the window."
        )

    def run(*steps: Callable[[ObservedField], None]) -> None:
        for frame in itertools.chain([first], frames):
            if frame.grid.counts != first.grid.counts:
                raise InputError("The frames' boxes or particles differ too much in size. Look at one frame.")
            for number, step in enumerate(steps):
                progress(number / len(steps))
                step(frame)

    return first, run
