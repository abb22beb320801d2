"""Frames that were detected in images: the settings, what was found, and the corrections."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD, LIMITS
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ALL_CHANNELS, Detection
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.detection.automatic import check_settings
from hyperscope.engine.detection.detected import DetectedFrames, Edit, Found
from hyperscope.engine.detection.image_measures import N_MEASURES
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.session.session import Session


@dataclass(frozen=True, eq=False)
class PackedDetections:
    requested: Detection
    detection: Detection
    length: int
    image_shape: tuple[int, int]
    n_channels: int
    pixel_size: tuple[float, float]
    indices: Ints
    counts: Ints
    particles: Floats
    measures: Floats
    edits: Floats
    radii: Floats | None = None
    """Of each particle, in pixels. The first format has none."""
    error_share: float = 0.0
    n_slices: int = 1
    slice_spacing: float = 1.0
    channel_names: tuple[str, ...] = ()
    further: tuple[Detection, ...] = ()
    depths: Floats | None = None
    """Of each particle in a z stack, in slices."""
    channels: Ints | None = None
    """Of each particle, if there are `further` ones."""


def detect_the_rest(session: Session, progress: Progress) -> None:
    """A frame that cannot be read stays undetected, and does not cost the others."""
    waiting = [
        (frames, index)
        for sample in session.samples
        if (frames := sample.data.detected) is not None and frames.pictures.are_open
        for index in range(len(frames))
    ]
    for done, (frames, index) in enumerate(waiting):
        progress(done / len(waiting))
        with suppress(InputError):
            frames.detected(index)


def pack_detections(frames: DetectedFrames) -> tuple[PackedDetections, list[Pattern]]:
    """Everything but the images, and the corrected points of each frame for other programs to read."""
    found, pictures = dict(sorted(frames.found.copy().items())), frames.pictures
    edits = [(index, *edit) for index in sorted(frames.edits) for edit in frames.edits[index]]
    particles = np.concatenate([np.empty((0, frames.n_columns)), *(one.particles for one in found.values())])
    packed = PackedDetections(
        replace(frames.requested, channel=frames.requested.channel_number),
        frames.detection,
        pictures.length,
        pictures.shape,
        pictures.n_channels,
        pictures.pixel_size,
        indices=np.array(list(found), dtype=np.int64),
        counts=np.array([len(one.particles) for one in found.values()], dtype=np.int64),
        particles=particles[:, :3],
        measures=np.array([one.measures for one in found.values()]).reshape(-1, N_MEASURES),
        edits=np.array(edits, dtype=float).reshape(-1, 5),
        radii=particles[:, 3],
        error_share=frames.error_share,
        n_slices=pictures.n_slices,
        slice_spacing=pictures.slice_spacing,
        channel_names=pictures.channel_names,
        further=frames.further,
        depths=particles[:, 4] if frames.is_3d else None,
        channels=particles[:, -1].astype(np.int64) if frames.further else None,
    )
    empty = np.empty((0, len(pictures.voxel_size)))
    return packed, [
        Pattern(frames[index].points if index in found else empty) for index in range(len(frames))
    ]


def unpack_detections(packed: PackedDetections) -> DetectedFrames:
    """The frames, without their images."""
    _check(packed)
    parts = np.split(
        np.column_stack([packed.particles, _radii(packed), *_more_columns(packed)]),
        np.cumsum(packed.counts)[:-1],
    )
    found = dict(zip(packed.indices.tolist(), map(Found, parts, packed.measures), strict=True))
    edits: dict[int, tuple[Edit, ...]] = {}
    for index, x, y, reach, adds in packed.edits.tolist():
        _require(index == int(index) and 0 <= index < packed.length and reach >= 0, "edits")
        edits[int(index)] = (*edits.get(int(index), ()), Edit(x, y, reach, bool(adds)))
    used = packed.detection
    pictures = Pictures(
        None,
        packed.length,
        packed.image_shape,
        packed.n_channels,
        packed.pixel_size,
        None if packed.further else used.channel_number,
        packed.n_slices,
        packed.slice_spacing,
        packed.channel_names,
    )
    requested = replace(packed.requested, channel=ALL_CHANNELS) if packed.further else packed.requested
    return DetectedFrames(pictures, requested, used, edits, found, packed.error_share, packed.further)


def _more_columns(packed: PackedDetections) -> Iterator[Floats | Ints]:
    if packed.n_slices > 1:
        depths = np.empty(()) if packed.depths is None else packed.depths
        _require(depths.shape == (len(packed.particles),) and (np.abs(depths) < 1e60).all(), "depths")
        yield depths
    if packed.further:
        channels = np.empty(()) if packed.channels is None else packed.channels
        known = [settings.channel_number for settings in (packed.detection, *packed.further)]
        _require(None not in known and channels.shape == (len(packed.particles),), "channels")
        _require(np.isin(channels, np.array(known)).all(), "channels")
        yield channels


def _radii(packed: PackedDetections) -> Floats:
    """Without their own, all spots had one radius. That of a region follows from its area, whatever is here."""
    radii = packed.radii
    if radii is None:
        radii = np.full(len(packed.particles), (packed.detection.diameter or 1.0) / 2)
    _require(radii.shape == (len(packed.particles),) and ((radii >= 0) & (radii < 1e60)).all(), "radii")
    return radii


def _check(packed: PackedDetections) -> None:
    (height, width), used = packed.image_shape, packed.detection
    _require(min(packed.length, packed.n_channels, packed.n_slices, height, width) > 0, "sizes")
    _require(
        packed.length <= LIMITS["frames"] and packed.n_slices * height * width <= LIMITS["pixels in a frame"],
        "sizes",
    )
    _require(
        packed.n_channels <= LIMITS["frames"] and len(packed.channel_names) in (0, packed.n_channels),
        "channels",
    )
    _require(
        all(1 / ABSURD < side < ABSURD for side in (*packed.pixel_size, packed.slice_spacing)), "pixel size"
    )
    for settings in (packed.requested, used, *packed.further):
        check_settings(settings, packed.image_shape)
        _require((settings.channel_number or 0) < packed.n_channels, "channel")
    for settings in (used, *packed.further):
        _require(
            None not in (settings.mode, settings.diameter, settings.dark, settings.threshold), "settings"
        )
        _require(packed.n_slices == 1 or settings.axial_diameter, "settings")
    for name, n_columns in (("particles", 3), ("measures", N_MEASURES), ("edits", 5)):
        table = getattr(packed, name)
        _require(table.shape[1:] == (n_columns,) and (np.abs(table) < 1e60).all(), name)
    _require(packed.indices.shape == packed.counts.shape == (len(packed.measures),), "frame numbers")
    _require((np.diff(packed.indices, prepend=-1, append=packed.length) > 0).all(), "frame numbers")
    _require((packed.counts >= 0).all() and sum(packed.counts.tolist()) == len(packed.particles), "counts")
    _require((packed.particles[:, 2] >= 0).all(), "particles")
    _require(0 <= packed.error_share <= 1, "share of errors")


def _require(condition: object, what: str) -> None:
    if not condition:
        raise InputError(f"The session's detections are damaged ({what}). Open the images themselves again.")
