"""The PDF report: a comparison if there are several samples, then everything about each."""

import io
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from hyperscope.engine.analysis.result import describe_estimate
from hyperscope.engine.analysis.story import explanation, headline
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike, refuse_input_as_output, replacing
from hyperscope.engine.base.progress import Progress, between, part, unwatched
from hyperscope.engine.base.version import VERSION
from hyperscope.engine.classical.field_views import FieldViews
from hyperscope.engine.export import charts
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.chart_drawing import draw_chart
from hyperscope.engine.export.direction_chart import direction_chart
from hyperscope.engine.export.field_charts import FIELD_CHARTS
from hyperscope.engine.export.figures import Drawing, house_style
from hyperscope.engine.export.fonts import use_fonts_for
from hyperscope.engine.export.mean_curves import mean_curve_chart
from hyperscope.engine.export.methods import methods_paragraph
from hyperscope.engine.export.pages import Pages
from hyperscope.engine.export.pattern_figure import draw_pattern
from hyperscope.engine.export.series_charts import forest_chart, parameter_charts
from hyperscope.engine.export.summary import settings_lines
from hyperscope.engine.export.timeline import timeline_chart
from hyperscope.engine.series.averages import field_views_of, views_of
from hyperscope.engine.series.quantities import spectrum_unit
from hyperscope.engine.series.statements import describe_comparison
from hyperscope.engine.session.session import Sample

_FOREST_ROWS = 50


def write_report(samples: Sequence[Sample], path: PathLike, progress: Progress = unwatched) -> None:
    """A sample without a result is named, but one at least must have it."""
    refuse_input_as_output(path, charts.inputs_of(samples))
    analysed = [sample for sample in samples if sample.result is not None]
    if not analysed:
        raise InputError("There is no result to report yet. Analyse a pattern first.")
    program = f"Hyperscope {VERSION}"
    content = io.BytesIO()  # through memory, because matplotlib hides a full disk behind an error of its own
    with house_style(), replacing(path) as temporary:
        use_fonts_for("".join(map(_users_text, samples)))
        with PdfPages(content, metadata={"Title": "Hyperuniformity report", "Creator": program}) as pdf:
            pages = Pages(pdf, program)
            if len(samples) > 1:
                _comparison(pages, samples)
            for number, sample in enumerate(analysed):
                _sample(pages, sample, part(progress, number, len(analysed)))
        progress(1.0)
        temporary.write_bytes(content.getbuffer())


def _users_text(sample: Sample) -> str:
    """All that can hold a name, unit or path. A PDF's kind of font is fixed before its first page."""
    lines = [charts.full_name(sample), sample.parameter_name]
    if sample.result is not None:
        lines += [*settings_lines(sample), *(warning.message for warning in sample.result.warnings)]
    return "".join(lines)


def _drawings(*some: Chart) -> list[Drawing]:
    return [partial(draw_chart, chart=chart) for chart in some]


def _comparison(pages: Pages, samples: Sequence[Sample]) -> None:
    pages.heading(f"Comparison of {len(samples)} samples", 14)
    pages.text(describe_comparison(samples))
    for start in range(0, sum(sample.result is not None for sample in samples), _FOREST_ROWS):
        piece = forest_chart(samples, slice(start, start + _FOREST_ROWS))
        pages.plots(_drawings(piece), 28 + 4 * len(piece.y_ticks), left=55)
    is_one_unit = len({spectrum_unit(sample) for sample in samples if sample.result}) == 1
    pages.plots(_drawings(mean_curve_chart(samples, "smoothed" if is_one_unit else "C(j)", {})), 85, left=55)
    if any(sample.result and sample.parameter is not None for sample in samples):
        pages.plots(
            _drawings(*parameter_charts(samples, ["alpha", "floor"] if is_one_unit else ["alpha"], {})), 70
        )
    for sample in samples:
        result = sample.result
        outcome = (
            f"{describe_estimate(result, result.confidence)}. {headline(result)}"
            if result
            else "not analysed"
        )
        doubt = " (!) A warning undermines the fit." * any(
            w.undermines for w in (result.warnings if result else ())
        )
        pages.text(f"{charts.full_name(sample)}: {outcome}.{doubt}", 7.5)
    pages.finish_page()


def _sample(pages: Pages, sample: Sample, progress: Progress) -> None:
    result = charts.result_of(sample)
    frame, fields = int(np.isfinite(result.frame_alphas).argmax()), sample.data.fields
    if fields is not None and not (fields.is_whole or frame in fields.held):
        frame = min(fields.held)  # a session holds one image of a long movie
    progress(0.0)
    pages.heading(charts.full_name(sample), 14)
    pages.text(f"{describe_estimate(result, result.confidence)}. {headline(result)}.", 11, bold=True)
    pages.text(explanation(result, sample.data.unit))
    pages.heading("Warnings")
    notes = [f"• {w.code}{' (undermines the fit)' * w.undermines}: {w.message}" for w in result.warnings]
    pages.text("\n".join(notes) or "None.")
    pattern = partial(draw_pattern, sample=sample, frame=frame)
    pages.plots([pattern, *_drawings(charts.curve_chart(sample))], 80, above=15)
    timeline = [timeline_chart(sample)] if result.n_frames > 1 else []
    directions = [direction_chart(sample)] if result.directions else []
    pages.plots(_drawings(charts.scan_chart(sample), *timeline, *directions), 70 if directions else 58)
    pages.heading("Settings")
    pages.text("\n".join(settings_lines(sample)), 8)
    _classical(pages, sample, between(progress, 0.1, 0.8))
    pages.heading("Methods")
    pages.text(methods_paragraph(sample))
    pages.finish_page()


def _classical(pages: Pages, sample: Sample, progress: Progress) -> None:
    result = charts.result_of(sample)
    try:
        views = (field_views_of if sample.is_field else views_of)(sample, result, progress)
    except InputError as error:
        pages.heading("Classical views")
        pages.text(f"Not available. {error}")
        return
    pages.heading("Classical views", keep=130)
    averaged = f" Averaged over {views.n_frames} of the {result.n_frames_used:,} frames in use." * (
        result.n_frames > 1
    )
    if isinstance(views, FieldViews):
        pages.text(f"Error bars are one standard error. Any uneven light or noise is left in.{averaged}")
        shown = (build for name, build in FIELD_CHARTS.items() if name != "map" or result.dimension > 1)
        pages.plots(_drawings(*(build(sample, views) for build in shown)), 64)
        return
    pages.text(f"Error bars and the error of the index H are one standard error.{averaged}")
    builders = [charts.structure_chart, charts.variance_chart, charts.pair_chart]
    if views.structure_factor.map is not None:
        builders.append(charts.structure_map_chart)
    pages.plots(_drawings(*(build(sample, views) for build in builders)), 64)
