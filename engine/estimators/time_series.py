"""Whether a quantity changes along a movie by more than correlated frames would make it wander.

    value(t) = mean + amplitude × course(t) + slow noise + private noise

The slow noise is a stationary Gaussian process. Its memory, its smoothness and the two variances are not known, so
the likelihood is averaged over a grid of them, and in closed form over the mean and the amplitude, as for any
linear model with normal priors. The grid and the priors are ours.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.base.robust import robust_deviation

FEWEST_FRAMES = 12
"""Fewer say too little about their own memory."""
MOST_BLOCKS = 64
"""Longer movies are averaged in blocks, which bounds the time at some hundredths of a second."""
MEMORIES = np.geomspace(1 / 60, 3, 7)
"""The slow noise's correlation time, over the movie's length."""
SLOW = (0.003, 0.03, 0.15, 0.4, 0.7, 1, 1.5, 2.5)
PRIVATE = (1e-4, 1e-3, 0.01, 0.04, 0.12, 0.25, 0.5, 0.75, 1, 1.5, 2.5)
"""The two variances, over that of independent frames. They may be small: what never changes is in the mean."""


@dataclass(frozen=True, eq=False)
class Change:
    """How well each of several courses explains the values."""

    log_odds: Floats
    """Against a steady movie."""
    amplitude: Floats
    error: Floats
    """Of the amplitude: one standard deviation."""


class TimeSeries:
    def __init__(self, frames: Ints, values: Floats, variance: float) -> None:
        """`variance` is what theory gives `values` between independent frames. More scatter than that counts."""
        self._starts = np.linspace(0, len(values), min(len(values), MOST_BLOCKS), endpoint=False).astype(int)
        self._sizes = np.diff(self._starts, append=len(values))
        variance = max(variance, robust_deviation(np.diff(values)) ** 2 / 2, 1e-30)
        times = self._in_blocks(frames / np.ptp(frames))
        lags = np.abs(np.subtract.outer(times, times)) / MEMORIES[:, None, None]
        # Points that are renewed at random make a rough curve, and points that move a smooth one (Matérn 1/2, 3/2).
        kernels = np.concatenate([np.exp(-lags), (1 + 2 * lags) * np.exp(-2 * lags)])
        # In a basis that is blind to the mean, and in which the kernel is diagonal, all modes are independent.
        blind = np.linalg.svd(np.ones((1, len(times))))[2][1:]
        strengths, modes = np.linalg.eigh(blind @ kernels @ blind.T)
        self._basis = blind.T @ modes
        slow, private = np.array(list(itertools.product(SLOW, PRIVATE))).T
        self._noise = variance * (slow[:, None] * strengths[:, None].clip(0) + private[:, None])
        """Indexed [kernel, pair of variances, mode]."""
        self._values = (self._in_blocks(_without_spikes(values, variance)) @ self._basis)[:, None]
        steady = -0.5 * (np.log(self._noise) + self._values**2 / self._noise).sum(axis=-1)
        self._log_shares = steady - np.logaddexp.reduce(steady, axis=None)

    def courses(self) -> tuple[Floats, Floats, int]:
        """The usual ways to go from 0 to 1, indexed [course, frame]; their prior chances; and how many are steps.

        The steps come first. The ramps take the whole movie, or settle down, or set in late.
        """
        position = np.arange(self._sizes.sum()) + 0.5
        margin = max(3, len(self._starts) // 16)
        steps = position > self._starts[margin : 1 - margin, None]
        spans = [(0, 1), (0, 0.15), (0, 0.3), (0, 0.5), (0, 0.7), (0.3, 1), (0.5, 1), (0.7, 1), (0.85, 1)]
        ramps = [np.clip((position / len(position) - start) / (end - start), 0, 1) for start, end in spans]
        chances = np.r_[np.full(len(steps), 0.4 / len(steps)), 0.4, np.full(8, 0.2 / 8)]
        return np.vstack([steps, *ramps]), chances, len(steps)

    def change(self, courses: Floats, usual_amplitude: float) -> Change:
        """The amplitude's prior is normal, with the standard deviation `usual_amplitude`."""
        log_shares, amplitudes, precision = self._fit(courses, usual_amplitude)
        top = log_shares.max(axis=(0, 1))
        shares = np.exp(log_shares - top)
        amplitude = np.average(amplitudes, (0, 1), shares)
        variance = np.average(1 / precision + (amplitudes - amplitude) ** 2, (0, 1), shares)
        return Change(top + np.log(shares.sum(axis=(0, 1))), amplitude, np.sqrt(variance))

    def wander(self, n_frames: int, usual_amplitude: float) -> float:
        """How far noise takes the mean of so many frames in a row from the movie's: one standard deviation."""
        courses, chances, _ = self.courses()
        changing = np.logaddexp.reduce(self._fit(courses, usual_amplitude)[0] + np.log(chances), axis=-1)
        log_shares = np.logaddexp(self._log_shares, changing)
        width = max(1, round(n_frames / self._sizes.mean()))
        means = np.lib.stride_tricks.sliding_window_view(self._basis, width, axis=1).mean(axis=-1)
        variances = (self._noise * (means**2).mean(axis=1)[:, None]).sum(axis=-1)
        return float(np.sqrt(np.average(variances, weights=np.exp(log_shares - log_shares.max()))))

    def _fit(self, courses: Floats, usual_amplitude: float) -> tuple[Floats, Floats, Floats]:
        """Log posterior weight, amplitude and its precision, indexed [kernel, pair of variances, course]."""
        shapes = (self._in_blocks(courses) @ self._basis).swapaxes(1, 2)
        precision = (1 / self._noise) @ shapes**2 + usual_amplitude**-2
        amplitudes = (self._values / self._noise) @ shapes / precision
        gain = amplitudes**2 * precision - np.log(precision * usual_amplitude**2)
        return self._log_shares[..., None] + gain / 2, amplitudes, precision

    def _in_blocks(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self._starts, axis=-1) / self._sizes)


def _without_spikes(values: Floats, variance: float) -> Floats:
    """One or two bad frames are no change. A running median keeps steps as they are."""
    from scipy.ndimage import median_filter

    smooth = median_filter(values, 5, mode="mirror")
    return np.where((values - smooth) ** 2 > 16 * variance, smooth, values)
