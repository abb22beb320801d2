"""Which pictures of a file are read: its series, whether its planes are frames or depth, and a field's channel."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import Detection
from hyperscope.engine.datasets.from_images import rescale
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.session import Sample
from hyperscope.gui.panels.fields import Form
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.field_edits import read_again, with_channel
from hyperscope.gui.state.slow_edits import SlowEdits

PLANES = {
    "depth: one 3D pattern": "depth",
    "frames of a 2D movie": "frames",
    "as-stored: each a frame": "as-stored",
}


class _Rows(NamedTuple):
    series: str | None = None
    planes: str | None = None
    spacing: float | None = None
    channel: int | None = None


class PlanesPanel(Form):
    def __init__(self, document: Document, edits: SlowEdits) -> None:
        super().__init__("Images", _Rows(), self._change)
        self._document, self._edits = document, edits
        self.add_choice("series", "Series", "The file holds several sets of pictures.")
        self.add_choice(
            "planes",
            "Planes",
            "Slices through a volume, or the frames of a movie. As stored, file names and interlacing are ignored.",
        )
        self.add_number(
            "spacing", "Slices apart", "The distance between two slices, in the unit of the scale."
        )
        self.add_choice("channel", "Channel", "The channel whose grey levels are the field.")
        for signal in (document.changed, edits.abandoned):
            signal.connect(self._refresh)

    def _change(self, name: str, value: Any) -> None:
        if name == "channel":
            self._edits.request(name, lambda sample, progress: with_channel(sample, value, progress))
        elif name == "spacing":
            self._edits.request(
                "distance between slices", lambda sample, progress: _with_spacing(sample, value, progress)
            )
        else:
            self._edits.request(
                name, lambda sample, progress: _other_pictures(sample, progress, **{name: value})
            )

    def _refresh(self) -> None:
        sample = self._document.sample
        if (
            sample is None
            or (pictures := sample.data.pictures) is None
            or (source := pictures.source) is None
        ):
            self.hide()
            return
        options, is_3d = sample.data.options, sample.data.dimension == 3
        shown = (
            bool(source.series),
            len(source) > 1 or len(source.paths) > 1,
            is_3d,
            sample.data.fields is not None and source.n_channels > 1,  # particles have theirs under Detection
        )
        self.setVisible(any(shown))
        for row, is_shown in enumerate(shown):
            self.rows.setRowVisible(row, is_shown)
        series = {f"{n} {name[:60]}": str(n) if n > 1 else None for n, name in enumerate(source.series, 1)}
        automatic = f"auto: {'depth' if is_3d else 'frames'}" if options.planes is None else "auto"
        channels = ({"all colours": None} if source.is_colour else {}) | channel_choices(pictures)
        stated = _stated_spacing(pictures)
        spacing = None if math.isclose(pictures.slice_spacing, stated) else pictures.slice_spacing
        self.show_values(
            _Rows(options.series, options.planes, spacing, pictures.channel),
            {"spacing": stated},
            {"series": series, "planes": {automatic: None, **PLANES}, "channel": channels},
        )


def channel_choices(pictures: Pictures) -> dict[str, int]:
    names = pictures.channel_names or ("",) * pictures.n_channels
    return {f"{number} {name[:40]}".strip(): number for number, name in enumerate(names)}


def _stated_spacing(pictures: Pictures) -> float:
    """The file's, or else a pixel's width, at the present scale."""
    stated = pictures.open_source().calibration
    return pictures.pixel_size[0] * (stated.slice_spacing or stated.pixel_size[0]) / stated.pixel_size[0]


def _with_spacing(sample: Sample, spacing: float | None, progress: Progress) -> Sample:
    """A window would no longer fit the pattern, so it returns to the default."""
    old = sample.data
    if (pictures := old.pictures) is None:
        return sample
    sides = (*pictures.pixel_size, _stated_spacing(pictures) if spacing is None else spacing)
    if old.fields is None:
        data = rescale(old, sides, old.unit)
    else:
        data = read_again(old, replace(old.options, scale=sides, unit=old.unit), old.requested, progress)
    return replace(sample, data=data, settings=replace(sample.settings, window=None, masked=()))


def _other_pictures(sample: Sample, progress: Progress, **changes: Any) -> Sample:
    """They are another pattern: all that was set for the old ones goes, but the scale and channel."""
    old = sample.data
    options = replace(old.options, **changes)
    if old.pictures is None or options == old.options:
        return sample
    if old.detected is not None and any(old.detected.edits.values()):
        raise InputError(
            "That would lose the points that you edited. Open the file as another sample instead."
        )
    options = replace(options, scale=options.scale and options.scale[:2], threshold=None, flat_field=None)
    channel = None if "series" in changes else old.requested.channel
    data = read_again(old, options, Detection(channel=channel), progress)
    return replace(sample, data=data, settings=Settings(method=sample.settings.method))
