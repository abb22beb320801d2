"""The choices that say how files become points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

PixelBox = tuple[int, int, int, int]
"""x0, x1, y0, y1: the pixels with x0 ≤ x < x1 and y0 ≤ y < y1."""
PLANES = ("depth", "frames", "as-stored")
ALL_CHANNELS = "all"


@dataclass(frozen=True)
class ReadOptions:
    """What the import preview sets. None means: work it out from the file, or ask."""

    table: str | None = None
    """A sheet, variable or HDF5 path."""
    columns: tuple[str, ...] | None = None
    """The x, y(, z) columns, by name or by number from 1."""
    frame_column: str | None = None
    """By name or by number from 1; "none" pools all rows on purpose."""
    where: tuple[str, ...] = ()
    """Row filters such as "Ch=2" or "mass>100"; a row must pass all."""
    unit: str | None = None
    scale: tuple[float, ...] | None = None
    """A factor for each axis, or one for all. For images it is the size of a pixel."""
    decimal: Literal[".", ","] | None = None
    series: str | None = None
    """Of a file with several sets of pictures: by name, or by number from 1."""
    planes: str | None = None
    """One of `PLANES`: z slices make a volume, or are frames, or each plane is a frame whatever its name says."""
    field: Literal["grey", "phases"] | None = None
    """Whether the pixels are analysed themselves, as they are or as two phases. None looks for particles."""
    threshold: float | None = None
    """The grey level between the two phases."""
    flat_field: str | None = None
    """An image of the light alone, which a field's images are divided by."""

    def as_field(self, field: bool, threshold: float | str | None, flat_field: str | None) -> "ReadOptions":
        """From the words of scripts and commands, where any text as the threshold stands for "automatic"."""
        if not (field or flat_field or threshold is not None):
            return self
        level = None if threshold is None or isinstance(threshold, str) else float(threshold)
        return replace(
            self, field="grey" if threshold is None else "phases", threshold=level, flat_field=flat_field
        )


@dataclass(frozen=True)
class Detection:
    """How particles are found in images. None means: estimate it."""

    mode: str | None = None
    """The detector: a key of `DETECTORS`."""
    diameter: float | None = None
    """In pixels."""
    dark: bool | None = None
    threshold: float | None = None
    """The least contrast to the background, in grey levels. For regions, zero takes the image as a mask."""
    channel: int | str | None = None
    """From 0, a name, or `ALL_CHANNELS` as types. None is the mean of red, green and blue, or else the first."""
    lighting: float | None = None
    """The power of the background's brightness that the contrast of spots is divided by."""
    roundness: float | None = None
    """For discs and relief: the least inward slope on a rim, about 1 for a perfect circle."""
    angle: float | None = None
    """For relief: where the bright side of a particle faces, in degrees from x towards y."""
    axial_diameter: float | None = None
    """In a z stack: a particle's depth, in slices."""
    crop: PixelBox | None = None
    """The part that is searched. The estimate leaves out data bars and black borders."""
    ignored: tuple[PixelBox, ...] | None = None
    """Places in it that are not searched. The estimate is the scale bars and the lettering."""

    @property
    def channel_number(self) -> int | None:
        """The channel of settings that have been resolved."""
        return None if isinstance(self.channel, str) else self.channel


def given(choices: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are neither automatic nor empty."""
    return {name: each for name, each in choices.items() if each is not None and not _is_empty(each)}


def _is_empty(choice: Any) -> bool:
    return isinstance(choice, tuple) and not choice  # a NumPy number cannot be compared with ()
