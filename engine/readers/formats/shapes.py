"""Drawn shapes become points: marks as they are, outlines by their centroids."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD, check_cells, check_limit
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.errors import NoPoints
from hyperscope.engine.readers.tables.table import Column, Table

_FEWEST_HELD, _TIMES_LARGER = 10, 20
"""An outline that holds this many points, and is so much larger than the median, is drawn around them."""


def shapes_table(
    source: str,
    shapes: Sequence[Any],
    details: Mapping[str, Column],
    unit: str | None,
    axes: Sequence[str] = "xy",
) -> Table:
    """One row for each shapely geometry, with its `details`. An outline around the others is the region."""
    import shapely

    check_limit("points in a file", len(shapes), source, "Export a part.")
    check_cells(len(shapes) * len(details), source)
    every = checked(source, shapes)
    centres, areas = shapely.centroid(every), shapely.area(every)
    is_region = areas > _TIMES_LARGER * np.median(areas)
    if is_region.any():
        outer, _ = shapely.STRtree(centres).query(every[is_region], "contains")
        is_region[is_region] = np.bincount(outer, minlength=is_region.sum()) > _FEWEST_HELD
    rows = np.flatnonzero(~is_region)
    if len(rows) == 1 and areas[rows[0]] > 0:
        raise InputError(
            f"{source} holds one outline, and no points. Save all outlines in one file, or open the points first.",
            Choice("mask", "make the outline their window"),
        )
    columns = {axes[0]: shapely.get_x(centres), axes[1]: shapely.get_y(centres)}
    if shapely.has_z(every[rows]).all() and not np.isnan(heights := shapely.get_z(every))[rows].any():
        columns["z" if axes[0] == "x" else "height"] = heights
    n_axes = len(columns) if axes[0] == "x" else 2
    if areas[rows].any() and axes[0] == "x":
        columns["area"] = np.where(areas > 0, areas, np.nan)
    columns |= {name: values for name, values in details.items() if name not in columns}
    n_marks = int((shapely.get_type_id(every[rows]) == 0).sum())
    message = f"{source}: {n_marks:,} marks are pooled with the centres of {len(rows) - n_marks:,} outlines or lines."
    return Table(
        source,
        tuple(columns),
        [values[rows] for values in columns.values()],
        rows + 1,
        "shape",
        dict.fromkeys(range(n_axes), unit) if unit else {},
        axes=tuple(range(n_axes)),
        notices=(Notice("shapes", message),) if 0 < n_marks < len(rows) else (),
        region=shapely.union_all(every[is_region]) if is_region.any() else None,
    )


def checked(source: str, shapes: Sequence[Any]) -> Column:
    """The geometries as an array, with outlines that cross themselves mended, as freehand ones do."""
    import shapely

    if not len(shapes):
        raise NoPoints(f"{source} holds no shapes. Draw or detect some, and save it again.")
    every = np.array(shapes, dtype=object)
    if shapely.is_empty(every).any() or not (np.abs(shapely.get_coordinates(every)) < ABSURD).all():
        raise InputError(f"{source} has a shape without finite coordinates. Export it again.")
    mended = shapely.make_valid(every, method="structure")
    return np.asarray(np.where(shapely.is_empty(mended), shapely.centroid(every), mended))
