"""A sample's classical views, and a curve's mean over replicates."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.evenly import evenly
from hyperscope.engine.base.progress import Progress, part, unwatched
from hyperscope.engine.classical import ClassicalViews, Index, classical_views, hyperuniformity_index
from hyperscope.engine.classical.field_views import FieldViews, field_views
from hyperscope.engine.session.session import Sample

_MOST_FRAMES, _MOST_POINTS = 20, 1_000_000
"""These keep a long movie's views to a few seconds."""


class Trace(NamedTuple):
    """A curve with x ascending, and its standard error, which is NaN where it is not known."""

    x: Floats
    y: Floats
    error: Floats


class SampleCurves(NamedTuple):
    """What a series shows of a sample's classical views. For a field: χ̃(k), and the local variance."""

    spectrum: Trace
    variance: Trace
    H: Index


Views = Mapping[Result, SampleCurves]
"""Those that are computed so far."""


def spread_frames(result: Result) -> list[int]:
    """Evenly spaced among those in use, and as many as can be afforded."""
    used = np.flatnonzero(np.isfinite(result.frame_alphas))
    count = max(1, min(len(used), _MOST_FRAMES, _MOST_POINTS * len(used) // result.n_points))
    return evenly(used.tolist(), count)


def views_of(sample: Sample, result: Result, progress: Progress = unwatched) -> ClassicalViews:
    return classical_views(
        list(map(Selection(sample.data, sample.settings).observe, spread_frames(result))), progress
    )


def field_views_of(sample: Sample, result: Result, progress: Progress = unwatched) -> FieldViews:
    return field_views(map(Selection(sample.data, sample.settings).field, spread_frames(result)), progress)


def complete_views(samples: Sequence[Sample], known: Views, progress: Progress = unwatched) -> Views:
    """Of every analysed sample that is large enough for them."""
    views = dict(known)
    for done, sample in enumerate(samples):
        if sample.result is not None and sample.result not in views:
            with suppress(InputError):
                views[sample.result] = _curves(sample, sample.result, part(progress, done, len(samples)))
    return views


def _curves(sample: Sample, result: Result, progress: Progress) -> SampleCurves:
    if sample.is_field:
        field = field_views_of(sample, result, progress)
        spectrum, local = field.spectral_density, field.local_variance
        variance = Trace(local.x, local.value, local.value * np.nan)
    else:
        points = views_of(sample, result, progress)
        spectrum, counts = points.structure_factor, points.number_variance
        worth = min(points.n_frames, result.effective_frames)
        variance = Trace(counts.radius, counts.value, counts.frame_error / math.sqrt(worth))
    return SampleCurves(
        Trace(spectrum.k, spectrum.value, spectrum.error), variance, hyperuniformity_index(spectrum)
    )


def mean_trace(traces: Sequence[Trace]) -> Trace:
    """At the first one's x, as far as all reach. The error is from their scatter, or their own if that is more."""
    if len(traces) == 1:
        return traces[0]
    # A replicate's bins may end a little sooner than the first's, and its last value then stands in.
    x, slack = traces[0].x, np.gradient(traces[0].x) / 2
    x = x[
        (x + slack >= max(each.x[0] for each in traces)) & (x - slack <= min(each.x[-1] for each in traces))
    ]
    values = np.array([np.interp(x, each.x, each.y) for each in traces])
    own = np.mean([np.interp(x, each.x, each.error) ** 2 for each in traces], axis=0)
    return Trace(
        x, values.mean(axis=0), np.sqrt(np.fmax(values.var(axis=0, ddof=1), own)) / math.sqrt(len(traces))
    )
