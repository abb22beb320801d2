"""For scripts: the estimate of α, and the classical views of points."""

from collections.abc import Iterator, Sequence

from hyperscope.engine import classical
from hyperscope.engine.analysis.result import Result
from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.api import arguments
from hyperscope.engine.api.arguments import Weights
from hyperscope.engine.data.field import Field
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.datasets.dataset import FrameChoice
from hyperscope.engine.datasets.from_arrays import Data
from hyperscope.engine.windows import Window


def estimate(
    data: Data | Field | Sequence[Field],
    window: Window | None = None,
    method: str = Settings.method,
    j_min: float | None = None,
    j_max: float | None = None,
    n_scales: int | None = None,
    i_max: int | None = None,
    weights: Weights = None,
    confidence: float | None = 0.95,
    seed: int = 0,
    *,
    masked: Window | Sequence[Window] | None = (),
    types: str | int | Sequence[str | int] | None = None,
    frames: FrameChoice | None = None,
    merge_duplicates: bool = False,
    error_share: float | None = None,
    medium: arguments.Radii = False,
) -> Result:
    """Estimate the exponent α in S(k) ~ k^α as k → 0, and judge whether the pattern is hyperuniform.

    Parameters
    ----------
    data : Dataset, array, list of arrays, tuple of columns or pandas.DataFrame
        What `read` returns, (n, d) points, a movie as a list of those, or ``(x, y)``. Masked rows are left out.
        Also a `Field` or a list of them, whose spectral density then takes the place of S(k).
    window : Box, Ball, Polygon, Cell or Mask, optional
        Where every point was recorded, in the points' units. By default the file's own box, or the bounding box.
    method : {"tiled", "centred"}
        Hyperscope's extension, whose interval allows for bias, or the estimator of [1]_.
    j_min, j_max : float, optional
        The range of scales to fit. At scale j the tapers are R^j / 5 mean spacings wide.
    n_scales : int, optional
        How many scales to measure.
    i_max : int, optional
        The tapers have Hermite degrees below this.
    weights : array, list of arrays or str, optional
        One number per point, a column's name, or "size" for each particle's length, area or volume.
    confidence : float or None
        The interval's level. None skips the interval, and so the verdict.
    seed : int
        For the draws of the centred interval.
    masked : window or list of windows, optional
        Places to cut out of the window.
    types : str, int or list of those, optional
        The kinds of particle to use.
    frames : int, slice, indices or one bool per frame, optional
        The frames to use, counted from 0.
    merge_duplicates : bool
        Whether to count coincident points once.
    error_share : float, optional
        The share of the points that you know to be missed or false, such as 0.02. The tiled fit then allows for
        the floor that they make, and α, `floor` and the verdict are those of the pattern without them.
    medium : bool, float or array
        Analyse the two-phase medium that the particles cover: True with the radii of the file, or else one
        radius, or one for each point.

    Returns
    -------
    Result
        With `alpha`, `interval`, `verdict`, `floor` and `warnings`, among others.

    Notes
    -----
    With T the sum of a taper over the points, C(j) = log(Σ T²) / log R rises with the slope d − α.

    References
    ----------
    .. [1] G. Mastrilli, B. Błaszczyszyn and F. Lavancier, "Estimating the hyperuniformity exponent of point
       processes", arXiv:2407.16797 (2024).

    Examples
    --------
    >>> result = hs.estimate(hs.simulate("lattice-2", 6400))
    >>> result.verdict, result.interval[0] < 2 < result.interval[1]
    ('hyperuniform', True)
    """
    sample = arguments.sample_of(
        data,
        weights=weights,
        medium=medium,
        masked=masked,
        types=types,
        frames=frames,
        window=window,
        method=method,
        j_min=j_min,
        j_max=j_max,
        n_scales=n_scales,
        i_max=i_max,
        confidence=confidence,
        seed=seed,
        merge_duplicates=merge_duplicates,
        error_share=error_share,
    )
    return analyse(sample.data, sample.settings)


def structure_factor(
    points: Data, window: Window | None = None, weights: Weights = None
) -> classical.StructureFactor:
    """The structure factor S(k) = |Σ exp(−ik·x)|² / n, averaged over directions and frames.

    Parameters
    ----------
    points, window, weights
        As `data`, `window` and `weights` of `estimate`.

    Returns
    -------
    StructureFactor
        With the arrays `k`, in radians per unit of length, `value`, and its standard `error`.

    Notes
    -----
    Unless the window is periodic, the points are tapered towards its border, which would otherwise hide a low S.

    Examples
    --------
    >>> spectrum = hs.structure_factor(hs.simulate("poisson", 2000))
    >>> round(float(spectrum.value[spectrum.k > 2].mean()), 1)
    1.0
    """
    return classical.structure_factor(_observations(points, window, weights))


def number_variance(
    points: Data, window: Window | None = None, weights: Weights = None
) -> classical.NumberVariance:
    """The number variance σ²(r) = <N²> − <N>², of the count N in a ball of radius r.

    Parameters
    ----------
    points, window, weights
        As `data`, `window` and `weights` of `estimate`.

    Returns
    -------
    NumberVariance
        With the arrays `radius`, in the points' units, and `value`.

    Examples
    --------
    For Poisson points it equals the mean count.

    >>> variance = hs.number_variance(hs.simulate("poisson", 10_000))
    >>> round(float(variance.value[0] / (np.pi * variance.radius[0] ** 2)), 1)
    1.0
    """
    return classical.number_variance(_observations(points, window, weights))


def pair_correlation(
    points: Data, window: Window | None = None, weights: Weights = None
) -> classical.PairCorrelation:
    """The pair correlation g(r): the density at distance r from a point, over the mean density.

    Parameters
    ----------
    points, window, weights
        As `data`, `window` and `weights` of `estimate`.

    Returns
    -------
    PairCorrelation
        With the arrays `radius`, in the points' units, and `value`, corrected for the border.

    Examples
    --------
    >>> pairs = hs.pair_correlation(hs.simulate("hard-discs", 2000))
    >>> float(pairs.value[pairs.radius < 0.5].max()), round(float(pairs.value[-20:].mean()), 1)
    (0.0, 1.0)
    """
    return classical.pair_correlation(_observations(points, window, weights))


def _observations(points: Data, window: Window | None, weights: Weights) -> Iterator[Observation]:
    data, column = arguments.weighted_dataset(points, weights)
    settings = Settings(window=window, weights=column)
    settings.check(data.dimension)
    return map(Selection(data, settings).observe, range(len(data)))
