"""A result and its settings as lines of text, for the terminal and the report."""

from hyperscope.engine.analysis.result import describe_estimate
from hyperscope.engine.analysis.story import explanation, headline
from hyperscope.engine.base.notation import number
from hyperscope.engine.data.options import given
from hyperscope.engine.export.charts import full_name, result_of
from hyperscope.engine.session.session import Sample


def result_lines(sample: Sample) -> list[str]:
    result = result_of(sample)
    return [
        full_name(sample),
        describe_estimate(result, result.confidence),
        f"{headline(result)}. {explanation(result, sample.data.unit)}",
        *_core_lines(sample),
    ]


def settings_lines(sample: Sample) -> list[str]:
    data, settings, result = sample.data, sample.settings, result_of(sample)
    more = f" and {len(data.paths) - 1:,} more" if len(data.paths) > 1 else ""
    lines = [f"File: {data.paths[0]}{more}"] if data.paths else []
    if choices := _listed(vars(data.options)):
        lines.append(f"Import: {choices}")
    if data.detected is not None:
        lines.append(f"Detection: {_listed(vars(data.detected.detection))}")
    lines += _core_lines(sample)
    lower, upper = result.window.bounds
    lines.append(
        "Bounds: "
        + ", ".join(
            f"{a} from {number(b, 6)} to {number(c, 6)}" for a, b, c in zip("xyz", lower, upper, strict=False)
        )
    )
    defaults = vars(type(settings)())
    chosen = {
        name: value
        for name, value in vars(settings).items()
        if value != defaults[name] and name not in ("window", "masked", "method")
    }
    lines.append(f"Changed from the defaults: {_listed(chosen) or 'nothing else'}")
    if result.other is not None:
        lines.append(
            f"The {result.other.method} method gives {describe_estimate(result.other, result.confidence)}"
        )
    return lines


def _core_lines(sample: Sample) -> list[str]:
    result, unit = result_of(sample), sample.data.unit
    points = f"{result.counted.capitalize()}: {result.n_points:,} in {result.dimension}D"
    if result.n_frames > 1:
        points += (
            f", in {result.n_frames_used:,} of {result.n_frames:,} frames, "
            f"worth {result.effective_frames:.1f} independent ones"
        )
    return [
        points,
        f"Window: {result.window.describe()}" + (f" (lengths in {unit})" if unit else ""),
        f"Fit: {result.method}, R = {number(result.R, 4)}, i_max = {result.overview.i_max}, "
        f"{len(result.scales)} scales from j = {result.j_min:.3f} to {result.j_max:.3f}",
    ]


def _listed(values: dict[str, object]) -> str:
    return "; ".join(f"{name} = {_shown(value)}" for name, value in given(values).items())


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value[:40])) + (
            f" and {len(value) - 40:,} more" if len(value) > 40 else ""
        )
    return number(value, 6) if isinstance(value, float) else str(value)
