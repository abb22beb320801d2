"""The answer in words: one headline, and what α, the floor and the verdict say together."""

from hyperscope.engine.analysis.result import Needed, Result
from hyperscope.engine.base.notation import number, percent, quantity, signed, span
from hyperscope.engine.estimators.fitted_shape import EFFECTIVELY_ZERO, FittedShape
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.estimators.tiled.forecast import FACTORS

SUPPRESSED = 0.7
"""A floor below this is plainly under the S = 1 of random points."""
_STRENGTH = {
    "I": "α is above 1, the strongest class.",
    "III": "α is below 1, the weakest class.",
    None: "The data do not settle the class.",
}


def headline(result: Result) -> str:
    words = result.verdict.capitalize()
    if result.verdict == "hyperuniform" and result.stealthy is not None:
        words = "Stealthy hyperuniform"
    elif result.verdict == "hyperuniform" and result.floor is not None and result.floor.low > 0:
        words = "Effectively hyperuniform"
    return words + (f", class {result.torquato_class}" if result.torquato_class else "")


def explanation(result: Result, unit: str | None = None) -> str:
    """A few sentences for a reader who has never heard of a taper."""
    shape = result.estimate.shape
    if is_from_earlier_estimator(result) or shape is None:
        return (
            "These numbers were stored by an earlier version of the estimator, which looked for no floor and no "
            "cut-off. Recompute them for today's answer."
        )
    if result.interval is None:
        return "There is no verdict without an interval."
    if any(warning.undermines for warning in result.warnings):
        return "Do not quote this α yet: a warning undermines the fit."
    share = shape.premises.is_points and shape.premises.error_share
    sentences = [f"The fit allows for {percent(share)} missed or false points."] if share else []
    if result.verdict == "inconclusive" and shape.floor.low > 0:
        limit = f"{percent(EFFECTIVELY_ZERO)} of the peak"
        sentences.append(long_wave_sentence(shape, unit))
        sentences.append(f"That may or may not be under {limit}, which counts as effectively hyperuniform.")
    elif result.verdict == "inconclusive":
        sentences.append(
            f"The data allow both a floor under {shape.symbol}, which means α = 0, and a clearly positive α."
        )
        if (slope := shape.slope).low > 0 and not share:
            sentences.append(
                f"If there is no floor, α = {signed(slope.value)} ({span(slope.low, slope.high)})."
            )
        sentences.append(_next_step(result))
    else:
        sentences.append(long_wave_sentence(shape, unit))
    if result.verdict == "not hyperuniform" and (above := shape.above_floor) is not None:
        sentences.append(f"Above that floor, α = {signed(above.value)} ({span(above.low, above.high)}).")
    if result.verdict == "hyperuniform" and shape.stealthy is None:
        sentences.append(_STRENGTH[result.torquato_class])
    return " ".join(sentences)


def is_from_earlier_estimator(result: Result) -> bool:
    """Every verdict rests on the tiled fit, so a result without its shape is outdated whatever its method."""
    return result.estimator_version < ESTIMATORS[result.method].version or result.estimate.shape is None


def long_wave_sentence(shape: FittedShape, unit: str | None) -> str:
    """What S does at the longest wavelengths, as a paper would put it."""
    floor, S = shape.floor_in_units, shape.symbol
    if shape.stealthy is not None:
        cut_off = quantity(shape.stealthy.k, f"rad/{unit}" if unit else None)
        chi = "" if shape.stealthy.chi is None else f"χ = {number(shape.stealthy.chi, 2)}, "
        return f"Density waves vanish below K = {cut_off} ({chi}{S} under {number(floor.high, 1)})."
    if shape.crossover_length is None:
        return (
            "Density fluctuations keep fading up to the longest wavelengths in view: any floor is below "
            f"{S} = {number(floor.high, 2)}."
        )
    level = f"{S} = {number(floor.value, 2)} ({number(floor.low, 2)} to {number(floor.high, 2)})"
    if shape.slope.high == 0 and shape.spectrum[0] > 2 * shape.spectrum[-1]:
        return f"Density fluctuations grow with wavelength, to about {level}."
    is_low = floor.high < SUPPRESSED and shape.premises.is_points
    start = f"are suppressed to {level}, and level off" if is_low else f"level off at {level}"
    return f"Density fluctuations {start} beyond a wavelength of {quantity(shape.crossover_length, unit, 2)}."


def _next_step(result: Result) -> str:
    needed = result.needed or Needed(None, None)
    frames = f"{_roughly(needed.frames)} independent frames" if needed.frames else ""
    if needed.points:
        others = f", or {frames} of this size," if frames else ""
        return (
            f"About {_roughly(needed.points)} {result.counted} in one field of view{others} should settle it."
        )
    if frames:
        return f"About {frames} should settle it."
    if result.needed is None:
        return "The tiled fit over all scales does decide."
    return f"Even {FACTORS[-1]} times as many {result.counted} or frames might not settle it."


def _roughly(count: float) -> str:
    return f"{float(f'{count:.1g}'):,.0f}"
