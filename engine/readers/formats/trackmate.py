"""TrackMate's XML: its full model, and its simpler export of tracks."""

from array import array
from collections.abc import Mapping

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD, check_limit
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.readers.errors import NoPoints, damage_reported, quoted
from hyperscope.engine.readers.formats.format import Format, one_table
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.names import tidy_unit
from hyperscope.engine.readers.tables.table import Table
from hyperscope.engine.readers.text.stream import Source, open_text

_NEEDED = {"Spot": ("POSITION_X", "POSITION_Y", "POSITION_Z", "FRAME"), "detection": ("x", "y", "z", "t")}
_SETTINGS = ("TrackMate", "Tracks", "Model", "ImageData", "BasicSettings")
_MOST_FEATURES = 100  # each becomes a column of all spots, so a damaged first spot must not name thousands


class _Collector:
    """A parser's target that keeps only numbers, since a tree of a large file would fill the memory."""

    def __init__(self, name: str) -> None:
        self.name, self.count = name, 0
        self.settings: dict[str, str] = {}
        self.features: dict[str, array[float]] = {}
        self.has_root = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.has_root and tag not in _SETTINGS[:2]:
            raise InputError(
                f"{self.name} is XML of {quoted(tag)}. Expected that of TrackMate or Cell Counter, or a table as CSV."
            )
        self.has_root = True
        if tag in _SETTINGS:
            self.settings |= attributes
        elif tag in _NEEDED:
            if not self.features:
                names = [
                    *_NEEDED[tag],
                    *["VISIBILITY"] * (tag == "Spot"),
                    *sorted(attributes)[:_MOST_FEATURES],
                ]
                self.features = {name: array("d") for name in names if name != "name"}
            self.count += 1
            for name, values in self.features.items():
                try:
                    values.append(float(attributes.get(name, "nan")))
                except ValueError:
                    if name in _NEEDED[tag]:
                        found = f"{self.name}, spot {self.count}: {name} is {quoted(attributes[name])}"
                        raise InputError(
                            f"{found}, not a number. Save the file again in TrackMate."
                        ) from None
                    values.append(np.nan)


def _load(source: Source, progress: Progress) -> Table:
    from defusedxml.ElementTree import XMLParser

    spots = _Collector(source.name)
    with open_text(source, progress) as text, damage_reported(source.name, "TrackMate's XML"):
        parser = XMLParser(target=spots, encoding="utf-8")
        parser.feed(text.block(1000).lstrip())
        while block := text.block(1_000_000):
            parser.feed(block)
            check_limit("points in a file", spots.count, source.name, "Export a part.")
        parser.parser.Parse("", True)
    if not spots.count:
        raise NoPoints(f"{source.name} has no spots. Run the detection in TrackMate, then save again.")
    names = tuple("FRAME" if name == "t" else name for name in spots.features)
    columns = [np.array(values) for values in spots.features.values()]
    unit = tidy_unit(spots.settings.get("spatialunits") or spots.settings.get("spaceUnits") or "")
    units = dict.fromkeys(range(3), unit) if unit else {}
    if "POSITION_T" in names:
        units[names.index("POSITION_T")] = spots.settings.get("timeunits", "")
    axes = (0, 1) if np.isnan(columns[2]).all() else (0, 1, 2)
    box = _box(spots.settings, columns[:3])
    return Table(source.name, names, columns, row_word="spot", units=units, axes=axes, boxes={0: box})


def _box(settings: Mapping[str, str], positions: list[Floats]) -> FileBox | None:
    """The part of the image that was searched, or else the image, provided that it holds the spots."""

    def numbers(*keys: str) -> Floats:
        try:
            values = np.array([float(settings[key]) for key in keys])
        except (KeyError, ValueError):
            return np.full(3, np.nan)
        return np.where(np.abs(values) < ABSURD, values, np.nan)

    pixel = numbers("pixelwidth", "pixelheight", "voxeldepth")
    searched = numbers("xstart", "ystart", "zstart"), numbers("xend", "yend", "zend") + 1
    for first, last in (searched, (np.zeros(3), numbers("width", "height", "nslices"))):
        lower, upper = first * pixel, last * pixel
        outside = [(x < lower[a] - pixel[a]) | (x > upper[a] + pixel[a]) for a, x in enumerate(positions)]
        if (lower < upper).all() and not np.any(outside):
            return FileBox.of(lower, np.diag(upper - lower), [False] * 3)
    return None


FORMAT = Format(
    "TrackMate XML",
    ".xml",
    lambda start: start.reads(r"\s*<(\?xml|!|html|TrackMate|Tracks)"),
    one_table(_load),
    "spots or tracks, with unit, radius and time; the searched part of the image is the window",
)
