"""What an analysis returns: an estimate, a record of the frames, and the judgement of them."""

from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, cast

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.base.notation import signed, span
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.estimators.estimate import Curve, Estimate, RangeScan, Sector
from hyperscope.engine.estimators.fitted_shape import Bounds, Stealthy
from hyperscope.engine.windows import Window

Verdict = Literal["hyperuniform", "not hyperuniform", "inconclusive"]
Value = TypeVar("Value")


class FromEstimate(Generic[Value]):
    """A read-only attribute of a result that is its estimate's attribute of the same name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Any, owner: type) -> Value:
        return cast(Value, self if result is None else getattr(result.estimate, self._name))


class FromShape(FromEstimate[Value | None]):
    """The same for its estimate's fitted shape. None in a result that an earlier estimator stored."""

    def __get__(self, result: Any, owner: type) -> Value | None:
        return cast(Value, self if result is None else getattr(result.estimate.shape, self._name, None))


@dataclass(frozen=True)
class Needed:
    """About how much data would settle an inconclusive answer: either will do. None if too much."""

    points: float | None
    """In one frame."""
    frames: float | None
    """Independent ones, of today's size."""


@dataclass(frozen=True, eq=False)
class FrameRecord:
    n_points: int
    """Inside the window, over all frames in use."""
    counts: Ints
    """Each frame's points inside the window; −1 for a frame that was not looked at."""
    flags: tuple[tuple[int, str], ...]
    """Odd frames, with a word for what is odd."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `estimate` returns: `alpha`, `interval`, `verdict`, `warnings`, and more that the manual lists."""

    estimate: Estimate
    """The chosen method's. Its per-frame arrays cover every frame."""
    frames: FrameRecord
    window: Window
    confidence: float | None
    estimator_version: int
    verdict: Verdict = "inconclusive"
    torquato_class: str | None = None
    """I or III, where the interval allows one."""
    warnings: tuple[Notice, ...] = ()
    scan: RangeScan | None = None
    other: Estimate | None = None
    """The other method's answer, if both were asked for."""
    energy_map: Floats | None = None
    """Tile energies over their typical value, on a grid over the window's cell, indexed [x, y, z]."""
    needed: Needed | None = None
    directions: tuple[Sector, ...] | None = None
    """In 2D alone, and empty if they cannot be told apart. Their intervals are at 95%, or `confidence` if higher."""

    alpha = FromEstimate[float]()
    interval = FromEstimate[tuple[float, float] | None]()
    method = FromEstimate[str]()
    dimension = FromEstimate[int]()
    R = FromEstimate[float]()
    j_min = FromEstimate[float]()
    j_max = FromEstimate[float]()
    scales = FromEstimate[Floats]()
    curve = FromEstimate[Floats]()
    overview = FromEstimate[Curve]()
    frame_alphas = FromEstimate[Floats]()
    effective_frames = FromEstimate[float]()
    crossover_length = FromShape[float]()
    above_floor = FromShape[Bounds]()
    stealthy = FromShape[Stealthy]()
    # The manual does not list these, nor `frame_counts` and `frame_flags`, but scripts for version 1.0 may read them.
    line = FromEstimate[Floats]()
    scale_weights = FromEstimate[Floats]()
    frame_curves = FromEstimate[Floats]()
    frame_intervals = FromEstimate[Floats]()
    noise = FromEstimate[Floats]()

    @property
    def frame_counts(self) -> Ints:
        return self.frames.counts

    @property
    def frame_flags(self) -> tuple[tuple[int, str], ...]:
        return self.frames.flags

    @property
    def floor(self) -> Bounds | None:
        return None if self.estimate.shape is None else self.estimate.shape.floor_in_units

    @property
    def counted(self) -> str:
        """What `n_points` counts."""
        shape = self.estimate.shape
        return "points" if shape is None or shape.premises.is_points else "features"

    @property
    def n_points(self) -> int:
        return self.frames.n_points

    @property
    def n_frames(self) -> int:
        return len(self.frame_alphas)

    @property
    def n_frames_used(self) -> int:
        return int(np.isfinite(self.frame_alphas).sum())

    def __repr__(self) -> str:
        codes = [warning.code for warning in self.warnings]
        return f"<Result {describe_estimate(self, self.confidence)}: {self.verdict}; warnings {codes}>"


def describe_estimate(estimate: Estimate | Result, confidence: float | None) -> str:
    """Such as "α = 1.02, 95% interval 0.64 to 1.41"."""
    if (estimate.estimate if isinstance(estimate, Result) else estimate).is_lower_bound:
        return f"α ≥ {estimate.alpha:g}"
    text = f"α = {signed(estimate.alpha)}"
    if estimate.interval is None or confidence is None:
        return text
    return f"{text}, {100 * confidence:g}% interval {span(*estimate.interval)}"
