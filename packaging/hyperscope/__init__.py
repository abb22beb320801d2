"""Hyperscope: is a point pattern hyperuniform, with what exponent, and how sure is that?

The names below are the whole public interface. Everything under `engine` and `gui` may change.
"""

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.api.fields import field_statistics, spectral_density
from hyperscope.engine.api.points import estimate, number_variance, pair_correlation, structure_factor
from hyperscope.engine.api.series import figure, partial_structure_factors, series, timeline
from hyperscope.engine.api.sources import detect, read, read_window, simulate
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.version import VERSION as __version__
from hyperscope.engine.data.field import Field
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.windows import Ball, Box, Cell, Mask, Polygon

__all__ = [
    "Ball",
    "Box",
    "Cell",
    "Dataset",
    "Field",
    "InputError",
    "Mask",
    "Notice",
    "Polygon",
    "Result",
    "__version__",
    "detect",
    "estimate",
    "field_statistics",
    "figure",
    "number_variance",
    "pair_correlation",
    "partial_structure_factors",
    "read",
    "read_window",
    "series",
    "simulate",
    "spectral_density",
    "structure_factor",
    "timeline",
]
