"""`drift`: a movie whose α steps or drifts, so that the pooled α is of no part of it."""

import math

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import signed
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.estimators.estimate import Estimate
from hyperscope.engine.estimators.tiled.range_fit import Measured, fit_slope
from hyperscope.engine.estimators.tiled.spectrum import Spectrum
from hyperscope.engine.estimators.time_series import FEWEST_FRAMES, MOST_BLOCKS, TimeSeries

USUAL_CHANGES = 0.6, 0.25
"""Of α, and of the log of the curve's level: the widths of their priors."""
LEAST_ODDS = 3.0
"""For a change and against a steady movie. It was set on simulated movies, for a few per cent of false alarms."""
LEAST_CHANGE = 0.2
"""Of α. A smaller one is well inside any interval, however sure a long movie is of it."""
STEADY_WITHIN = 0.1
"""How far α may move in the part that is offered as steady."""


def check(estimate: Estimate) -> Notice | None:
    frames = np.flatnonzero(np.isfinite(estimate.frame_alphas))
    if len(frames) < FEWEST_FRAMES:
        return None
    measures = [
        TimeSeries(frames, values[frames], variance) for values, variance in slope_and_level(estimate)
    ]
    courses, chances, n_steps = measures[0].courses()
    log_odds = np.log(chances)
    for measure, usual in zip(measures, USUAL_CHANGES, strict=True):
        log_odds += measure.change(courses, usual).log_odds
    if (total := np.logaddexp.reduce(log_odds)) < math.log(LEAST_ODDS):
        return None
    shares, alphas = np.exp(log_odds - total), estimate.frame_alphas[frames]
    course = shares @ courses
    change, start = np.polyfit(course, alphas, 1)
    if abs(change) < LEAST_CHANGE:
        return None
    ends = f"from about {signed(start)} to {signed(start + change)}"
    if shares[:n_steps].sum() > 0.5:
        how = f"steps {ends} near frame {frames[np.argmax(course > 0.5)]}"
    else:
        how = f"drifts {ends} along the movie"
    first, last = frames[_steady_part(abs(change) * course)][[0, -1]].tolist()
    # A change within the interval's reach leaves the verdict standing. A larger one leaves no single answer.
    reach = (estimate.shape.slope.high - estimate.shape.slope.low) / 2 if estimate.shape else math.inf
    return Notice(
        "drift",
        f"The frames' α {how}, so the pooled α mixes different states. It is steadiest in frames {first} to {last}.",
        cure="use_frames",
        undermines=bool(abs(change) > reach),
        frames=(first, last),
    )


def slope_weights(estimate: Estimate) -> Floats:
    """Those of one frame's log energies in its α, over all scales."""
    curve, premises = estimate.overview, Measured.of(estimate).premises
    return fit_slope(curve, Spectrum.of(curve, estimate.noise[1], premises)).weights


def slope_and_level(estimate: Estimate) -> list[tuple[Floats, float]]:
    """Two numbers for each frame with independent noise, and their variances.

    When α changes, so does the level of the curve, which is measured four times as well.
    """
    noise = estimate.noise[1]
    slope = slope_weights(estimate)
    level = np.linalg.solve(noise, np.ones(len(noise)))
    level /= level.sum()
    level -= slope * (level @ noise @ slope) / (slope @ noise @ slope)
    logs = estimate.frame_curves * math.log(estimate.R)
    return [(logs @ weights, float(weights @ noise @ weights)) for weights in (slope, level)]


def _steady_part(rise: Floats) -> slice:
    """The start or the end of a rising curve, whichever stays level for longer."""
    early, late = np.sum(rise <= rise[0] + STEADY_WITHIN), np.sum(rise >= rise[-1] - STEADY_WITHIN)
    doubt = (len(rise) - 1) // MOST_BLOCKS  # a step is placed to within a block
    # Of two like parts, the later is more often the state that was waited for.
    return slice(max(early - doubt, 1)) if early > 1.2 * late else slice(-max(late - doubt, 1), None)
