"""An outline that was drawn in another program, as the window."""

from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike
from hyperscope.engine.base.limits import ABSURD
from hyperscope.engine.base.progress import Progress, unwatched
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.readers.errors import AmbiguousInput, quoted
from hyperscope.engine.readers.folders import as_paths
from hyperscope.engine.readers.formats import FORMATS, find_format
from hyperscope.engine.readers.formats.shapes import checked
from hyperscope.engine.readers.layouts.vertices import outline_starts
from hyperscope.engine.readers.table_choice import access_reported, choose_offer, list_tables
from hyperscope.engine.readers.tables.axes import choose_axes
from hyperscope.engine.readers.tables.degrees import PROJECTED
from hyperscope.engine.readers.tables.names import plain_unit
from hyperscope.engine.readers.tables.regions import as_window
from hyperscope.engine.windows import Window

OUTLINE_SUFFIXES = (
    *(suffix for entry in FORMATS if entry.outlines for suffix in entry.suffixes.split()),
    *(".json", ".csv", ".txt"),
)


def is_outline(file: PathLike) -> bool:
    """Whether a file that was given as the window is an outline rather than an image."""
    return Path(file).suffix.lower() in OUTLINE_SUFFIXES


def read_outline(
    file: PathLike, data: Dataset | None = None, scale: float | None = None, progress: Progress = unwatched
) -> Window:
    """The inside of all outlines in an ImageJ ROI, GeoJSON, napari's shapes or a table of a polygon's corners.

    It is scaled as the coordinates or the images of `data` were, unless `scale` gives the length of its unit.
    """
    import shapely

    (path,) = as_paths([file])
    with access_reported(path.name):
        drawn = find_format(path).outlines
        shapes = checked(path.name, drawn(path, progress) if drawn else _from_table(path, progress))
    region = shapely.union_all(shapes[shapely.area(shapes) > 0])
    if region.is_empty:
        raise InputError(f"{path.name} has no closed outline. Draw a polygon, an oval or a rectangle.")
    if scale is not None and not 1 / ABSURD < scale < ABSURD:
        raise InputError(f"The scale of {path.name} must be positive.", Choice("outline_scale", "correct it"))
    factors, shift = np.full(2, scale or 1.0), 0.0
    if data is not None:
        _check_fit(path, data)
        if data.pictures is not None:
            # ImageJ and QuPath count from the first pixel's corner, and detection from its centre.
            factors, shift = factors if scale else np.array(data.pictures.pixel_size), 0.5 if drawn else 0
        elif scale is None and data.options.scale is not None:
            factors = np.resize(data.options.scale, 2)
        elif scale is None and drawn and plain_unit(data.unit) not in ("", "px"):
            raise AmbiguousInput(
                f"{data.name} is in {quoted(data.unit)}, but {path.name} may be in pixels.",
                Choice("outline_scale", f"give the length of the outline's unit in {quoted(data.unit)}"),
            )
    return as_window(shapely.transform(region, lambda corners: (corners - shift) * factors))


def _check_fit(path: Path, data: Dataset) -> None:
    if data.dimension != 2:
        raise InputError(f"{path.name} is an outline in 2D, but {data.name} is {data.dimension}D. Use a box.")
    if any(notice.code == PROJECTED for notice in data.warnings):
        raise InputError(
            f"{data.name} was projected from degrees, and {path.name} cannot follow it. "
            "Save the outline and the points in one GeoJSON file, or draw the window."
        )


def _from_table(path: Path, progress: Progress) -> list[Any]:
    import shapely

    options = ReadOptions(scale=(1.0,))
    try:
        table = choose_offer(path.name, list_tables(path, options, progress), None).load()
        columns = choose_axes(table, options).columns
    except AmbiguousInput as error:  # its choices are those of the points, not of this file
        raise InputError(f"{error.message} Save the outline's corners as two columns, x and y.") from error
    corners = np.column_stack([table.strict_numbers(column, np.ones(len(table), bool)) for column in columns])
    if corners.shape[1] != 2 or np.isnan(corners).any():
        raise InputError(f"{path.name} is no outline in 2D. Give x and y of every corner.")
    starts = outline_starts(table)
    if starts is None:
        if len(corners) < 3 or not shapely.Polygon(corners).is_valid:
            raise InputError(
                f"{path.name} is no polygon, or one that crosses itself. List its corners in order."
            )
        return [shapely.Polygon(corners)]
    kinds = [table.columns[column][starts] for column in table.named("shapetype")] or [
        np.full(len(starts), "polygon")
    ]
    circle, shapes = shapely.Point(0.5, 0.5).buffer(0.5, quad_segs=32), []
    for kind, ring in zip(kinds[0], np.split(corners, starts[1:]), strict=True):
        if kind == "ellipse" and len(ring) == 4:  # the corners of its bounding box
            shapes.append(
                shapely.Polygon(ring[0] + shapely.get_coordinates(circle) @ (ring[[1, 3]] - ring[0]))
            )
        elif kind not in ("line", "path") and len(ring) > 2:
            shapes.append(shapely.Polygon(ring))
    return shapes
