"""The tiled estimator as the rest of the program sees it."""

from collections.abc import Iterator, Mapping

from hyperscope.engine.base.notation import number, percent
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.estimators.estimate import Estimate, RangeScan
from hyperscope.engine.estimators.protocol import FitChoices, Frames
from hyperscope.engine.estimators.tiled.range_fit import FEWEST_LEVELS, refit_tiled, scan_tiled
from hyperscope.engine.windows import Window


class TiledEstimator:
    name = "tiled"
    title = "Tiled method"
    summary = "Tiled is Hyperscope's extension: its interval includes bias."
    version = 2
    largest_i_max: Mapping[int, int] = {1: 6, 2: 6, 3: 4}  # each taper costs one FFT at every width
    fewest_scales = FEWEST_LEVELS
    bounds_bias = moves_tapers = has_fixed_scales = True

    def estimate(self, frames: Frames, choices: FitChoices, tiled: Estimate) -> Estimate:
        return refit_tiled(tiled, choices.j_min, choices.j_max, choices.confidence)

    def rough_estimate(self, frames: Frames, choices: FitChoices, tiled: Estimate) -> Estimate:
        return refit_tiled(tiled, choices.j_min, choices.j_max, None)

    def refit(self, estimate: Estimate, j_min: float, j_max: float, confidence: float | None) -> Estimate:
        return refit_tiled(estimate, j_min, j_max, confidence)

    def scan(self, estimate: Estimate, confidence: float) -> RangeScan:
        return scan_tiled(estimate, confidence)

    def cautions(self, estimate: Estimate, window: Window) -> Iterator[Notice]:
        if estimate.interval is not None and estimate.interval[1] == 0:
            yield Notice(
                "clustered",
                "Fluctuations grow with wavelength, as for wide clusters or near a critical point. The growth may "
                "level off beyond the field of view, so the tiled interval is extended up to α = 0.",
            )

    def methods_text(self, estimate: Estimate, choices: FitChoices, scales: str) -> Iterator[str]:
        yield (
            "Its tiled estimator was used. This is Hyperscope's own extension of the multi-scale, multi-taper "
            "wavelet estimator of Mastrilli, Błaszczyszyn and Lavancier [1]; it is not in that paper, and the "
            "paper's proofs do not cover it."
        )
        yield (
            f"The energy of Hermite wavelets (i_max = {estimate.overview.i_max}) was averaged over translations "
            f"across the window, at {scales}."
        )
        yield from _fit_text(estimate)


def _fit_text(estimate: Estimate) -> Iterator[str]:
    shape = estimate.shape
    if shape is None:  # stored by version 1
        yield (
            "A power law was fitted by generalised least squares, with a prior that lets the curve depart from it "
            "at short wavelengths."
        )
    elif shape.k.size:
        yield (
            "Shapes of S(k) with and without a floor S(0) were smoothed as the wavelets smooth them, and weighed by "
            "their likelihood, with a prior that lets the curve depart from them at short wavelengths."
        )
        if shape.premises.error_share and not shape.premises.is_points:
            level = number(shape.premises.error_share * shape.premises.unit, 2)
            yield f"The shapes allowed for a floor of {level} from the pixels, which was estimated from the image."
        elif share := shape.premises.error_share:
            yield f"The shapes allowed for a known share of {percent(share)} of missed or false points."
    if estimate.is_lower_bound:
        yield "The energy fell faster than any power law that the wavelets can follow, so α is a lower bound."
    elif estimate.interval is not None:
        yield (
            "The interval is that fit's posterior interval, and allows for noise and for this departure."
            if shape is None
            else "The interval joins those of α = 0 and of a positive α, unless the odds rule one of them out. It "
            "allows for noise and for this departure, and its coverage was checked by simulation."
        )
        if estimate.interval[1] == 0:
            yield "Its upper end was extended to α = 0, as fluctuations may level off beyond the window."
