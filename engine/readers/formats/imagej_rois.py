"""ImageJ's selections, alone (.roi) or as the ROI Manager saves them (.zip), read by roifile."""

import logging
import zipfile
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.limits import check_limit
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.readers.errors import damage_reported
from hyperscope.engine.readers.formats.format import Format, one_table
from hyperscope.engine.readers.formats.shapes import shapes_table
from hyperscope.engine.readers.tables.table import Table

logging.getLogger("roifile").addHandler(logging.NullHandler())  # it would print to a script's terminal

_DETAILS = ("type", "channel", "slice", "frame")
Selection = tuple[Any, tuple[float, ...]]
"""A shapely geometry and its `_DETAILS`. Positions count from 1, and 0 means none."""


def _load(path: Path, progress: Progress) -> Table:
    selections = _read(path, progress)
    numbers = np.array([details for _, details in selections], dtype=float).reshape(-1, len(_DETAILS))
    details = {name: column for name, column in zip(_DETAILS, numbers.T, strict=True) if column.any()}
    return shapes_table(path.name, [shape for shape, _ in selections], details, "px")


def _read(path: Path, progress: Progress) -> list[Selection]:
    from roifile import ImagejRoi

    with damage_reported(path.name, "an ImageJ ROI"), np.errstate(invalid="ignore"):
        return [each for data in _contents(path, progress) for each in _selections(ImagejRoi.frombytes(data))]


def _contents(path: Path, progress: Progress) -> Iterator[bytes]:
    with path.open("rb") as raw:
        if raw.read(4) == b"Iout":
            check_limit("unpacked bytes", path.stat().st_size, path.name, "Save fewer selections.")
            yield b"Iout" + raw.read()
            return
        with zipfile.ZipFile(raw) as archive:
            members = [member for member in archive.infolist() if _is_roi(member.filename)]
            check_limit(
                "unpacked bytes", sum(m.file_size for m in members), path.name, "Save fewer selections."
            )
            for index, member in enumerate(members):
                progress(index / len(members))
                yield archive.read(member)


def _is_roi(member: str) -> bool:
    return member.lower().endswith(".roi") and not member.startswith("__MACOSX")


def _selections(roi: Any) -> Iterator[Selection]:
    import shapely
    from roifile import ROI_SUBTYPE, ROI_TYPE

    channel, depth, time = roi.c_position, roi.z_position, roi.t_position
    depth = depth if channel or depth or time else roi.position
    if roi.roitype == ROI_TYPE.POINT:
        points = shapely.points(roi.coordinates())
        counters, slices = (
            np.zeros(len(points)) if values is None else values
            for values in (roi.counters, roi.counter_positions)
        )
        for point, counter, own in zip(points, counters, slices, strict=True):
            yield point, (counter or roi.group, channel, own if own and not time else depth, time)
    elif roi.subtype not in (ROI_SUBTYPE.TEXT, ROI_SUBTYPE.IMAGE, ROI_SUBTYPE.ARROW):  # those are labels
        yield _shape(roi), (roi.group, channel, depth, time)


def _shape(roi: Any) -> Any:
    import shapely
    from roifile import ROI_TYPE

    if roi.roitype in (ROI_TYPE.RECT, ROI_TYPE.OVAL) and not roi.composite:
        whole = roi.left, roi.top, roi.right - roi.left, roi.bottom - roi.top
        x, y, width, height = (roi.xd, roi.yd, roi.widthd, roi.heightd) if roi.subpixelrect else whole
        if roi.roitype == ROI_TYPE.RECT:
            return shapely.box(x, y, x + width, y + height)
        circle = shapely.Point(1, 1).buffer(1, quad_segs=32)
        return shapely.transform(circle, lambda unit: (x, y) + unit * (width / 2, height / 2))
    if roi.roitype in (ROI_TYPE.LINE, ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE, ROI_TYPE.ANGLE):
        return shapely.LineString(roi.coordinates())
    rings = [ring for ring in roi.coordinates(multi=True) if len(ring) > 2]
    if not rings:
        return shapely.MultiPoint(roi.coordinates()).centroid
    # In a composite selection, an outline within another is a hole.
    parts = shapely.make_valid([shapely.Polygon(ring) for ring in rings], method="structure")
    return reduce(shapely.symmetric_difference, parts)


FORMAT = Format(
    "ImageJ ROI, ROI set",
    ".roi .zip",
    lambda start: start.data.startswith(b"Iout") or any(map(_is_roi, start.members)),
    one_table(_load),
    "multi-point selections, and the centroids and areas of outlines, in pixels; counters and groups as types; "
    "channel, slice and frame",
    lambda path, progress: [shape for shape, _ in _read(path, progress)],
)
