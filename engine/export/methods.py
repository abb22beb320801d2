"""A paragraph for a paper's methods section, which says only what was really done."""

from collections.abc import Iterator

from hyperscope.engine.analysis.result import Result, describe_estimate
from hyperscope.engine.analysis.settings import SIZE
from hyperscope.engine.analysis.story import is_from_earlier_estimator, long_wave_sentence
from hyperscope.engine.base.notation import number, percent, signed, span
from hyperscope.engine.base.version import VERSION
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.estimators.fitted_shape import EFFECTIVELY_ZERO, NEGLIGIBLE, FittedShape
from hyperscope.engine.estimators.table import ESTIMATORS, TILED
from hyperscope.engine.export.charts import result_of
from hyperscope.engine.export.field_methods import field_sentences
from hyperscope.engine.session.session import Sample

REFERENCES = (
    "[1] G. Mastrilli, B. Błaszczyszyn and F. Lavancier, Estimating the hyperuniformity exponent of point "
    "processes, arXiv:2407.16797 (2024).",
    "[2] S. Torquato, Hyperuniform states of matter, Physics Reports 745, 1–95 (2018).",
)


def methods_paragraph(sample: Sample) -> str:
    """The paragraph, then one reference to a line."""
    result = result_of(sample)
    estimator = ESTIMATORS[result.method]
    program = (
        "an earlier version of Hyperscope" if is_from_earlier_estimator(result) else f"Hyperscope {VERSION}"
    )
    opening = f"The hyperuniformity exponent α, defined by S(k) ~ k^α as k → 0, was estimated with {program}."
    fit = estimator.methods_text(
        result.estimate, sample.settings.choices_for(estimator), _scales(sample, result)
    )
    observed = _points if result.counted == "points" else field_sentences
    sentences = [opening, *fit, *_reading(sample), *observed(sample, result), *_pooling(result)]
    text = " ".join([*sentences, *_outcome(result, sample.data.unit)])
    frames = sample.data.detected
    return "\n".join([text, *REFERENCES, *(frames.methods()[1] if frames is not None else ())])


def _scales(sample: Sample, result: Result) -> str:
    shortest, longest = (float(result.overview.wavelength(j)) for j in result.scales[[0, -1]])
    is_chosen = sample.settings.j_min is not None or sample.settings.j_max is not None
    return (
        f"{len(result.scales)} scales from j = {result.j_min:.2f} to {result.j_max:.2f}"
        f"{', a range set by hand' * is_chosen} (R = {number(result.R, 4)}; wavelengths of about "
        f"{number(shortest, 2)} to {number(longest, 2)} {sample.data.unit or 'length units'})"
    )


def _reading(sample: Sample) -> Iterator[str]:
    data, frames = sample.data, sample.data.detected
    if data.options.where:
        yield f"Only rows with {' and '.join(data.options.where)} were read."
    if frames is not None:
        yield from frames.methods()[0]
        if data.read_by != VERSION:
            yield f"That detection was made with Hyperscope {data.read_by}."
    elif data.pictures is not None and data.pictures.n_channels > 1 and data.pictures.channel is not None:
        yield f"Channel {data.pictures.channel_name(data.pictures.channel)} was used."
    if crop := (data.requested if frames is None else frames.detection).crop:
        yield f"The images were cropped to x from {crop[0]} to {crop[1]} and y from {crop[2]} to {crop[3]} pixels."
    if frames is None:
        return
    if frames.detection.ignored:
        yield "Lettering and scale bars were left out."
    if edits := [edit for some in frames.edits.values() for edit in some]:
        added = sum(edit.adds for edit in edits)
        points = "point was" if added == 1 else "points were"
        yield f"By hand, {added:,} {points} added and {len(edits) - added:,} removed."


def _points(sample: Sample, result: Result) -> Iterator[str]:
    data, settings = sample.data, sample.settings
    unit = f" (lengths in {data.unit})" if data.unit else ""
    origin = ", based on the points' bounding box" * (settings.window is None and data.window is None)
    yield (
        f"The observation window, a {result.window.describe()}{unit}{origin}, held {result.n_points:,} points in "
        f"{result.dimension}D{' summed over the frames in use' * (result.n_frames_used > 1)}."
    )
    has_boxes = data.pictures is None and any(frame.window for frame in data.frames)
    if settings.window is None and has_boxes:
        yield "Each frame was analysed in its own box."
    if settings.types is not None:
        yield f"Only particles of type {', '.join(settings.types)} were used."
    if settings.merge_duplicates:
        yield "Coincident points were counted once."
    if settings.weights is not None:
        size = ("length", "area", "volume")[result.dimension - 1]
        is_size = settings.weights == SIZE and any(RADIUS in frame.columns for frame in data.frames)
        weight = f"its particle's {size}" if is_size else f"its value of “{settings.weights}”"
        yield f"Each point was weighted by {weight}, so α is that of the weighted pattern."


def _pooling(result: Result) -> Iterator[str]:
    if result.n_frames_used > 1:
        yield (
            f"The curves of {result.n_frames_used:,} of the {result.n_frames:,} frames were averaged before the fit; "
            f"from their correlation in time they were counted as {result.effective_frames:.1f} independent frames."
        )
    elif result.n_frames > 1:
        yield f"One of the {result.n_frames:,} frames was used."


def _outcome(result: Result, unit: str | None) -> Iterator[str]:
    yield f"The result was {describe_estimate(result, result.confidence)}."
    if result.interval is not None:
        kind = f", class {result.torquato_class} of [2]" if result.torquato_class else ""
        yield (
            f"A pattern was called hyperuniform [2] if the interval lay above 0, and not hyperuniform if it reached 0 "
            f"and stayed below {NEGLIGIBLE:g}; the verdict was “{result.verdict}”{kind}."
        )
    if result.verdict != "inconclusive" and (shape := result.estimate.shape) is not None:
        yield from _long_waves(result, shape, unit)
    if codes := [warning.code for warning in result.warnings if warning.undermines]:
        yield f"The program's checks found faults that undermine this fit and rule out a verdict ({', '.join(codes)})."


def _long_waves(result: Result, shape: FittedShape, unit: str | None) -> Iterator[str]:
    if result.method != TILED.name:
        share = shape.premises.error_share
        allowing = f", allowing for {percent(share)} of missed or false points" if share else ""
        yield f"The longest waves were judged by the tiled fit{allowing}."
    yield long_wave_sentence(shape, unit)
    if shape.floor.low > 0 and result.verdict == "hyperuniform":
        yield f"That floor is under {percent(EFFECTIVELY_ZERO)} of the peak of S, and was counted as zero [2]."
    elif shape.floor.low > 0 and (above := shape.above_floor) is not None:
        yield f"Above that floor the exponent was {signed(above.value)} ({span(above.low, above.high)})."
