"""Datasets of images. Each change gives a new dataset and leaves the old one as it was."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, between, unwatched
from hyperscope.engine.base.version import VERSION
from hyperscope.engine.data.options import Detection, PixelBox, ReadOptions
from hyperscope.engine.datasets.dataset import Dataset, ImageDataset
from hyperscope.engine.datasets.field_files import reattach_fields
from hyperscope.engine.detection.alternatives import Alternative, find_alternatives, like_examples
from hyperscope.engine.detection.detected import DetectedFrames, Edit
from hyperscope.engine.detection.field_of_view import crop_in_use, with_field_of_view
from hyperscope.engine.detection.first_frames import first_frames
from hyperscope.engine.detection.first_look import CODE
from hyperscope.engine.pictures.opening import SET_VOXEL, open_pictures, reopened, with_voxel_size
from hyperscope.engine.pictures.stack import enough_memory
from hyperscope.engine.windows.window import Window, as_vector


def read_images(
    paths: Sequence[Path], options: ReadOptions, detection: Detection, progress: Progress = unwatched
) -> Dataset:
    """Open images, stacks or videos as one movie, whose particles are found frame by frame on demand."""
    pictures, unit, times, warnings = open_pictures(paths, options, between(progress, 0, 0.3))
    frames, doubts = first_frames(pictures, detection, between(progress, 0.3, 0.95))
    warnings = tuple(
        replace(notice, cure="check_detection") if notice.choices else notice for notice in warnings
    )
    files = pictures.open_source().paths
    return ImageDataset(
        frames,
        dimension=len(pictures.voxel_size),
        name=Path(files[0]).name if len(files) == 1 else Path(files[0]).parent.name,
        paths=files,
        window=frames.window,
        unit=unit,
        times=times,
        warnings=(*warnings, *doubts),
        options=options,
    )


def redetect(data: Dataset, detection: Detection, progress: Progress = unwatched) -> Dataset:
    """The same images and edits under other settings."""
    old = _frames_of(data)
    if old.pictures.source is None:
        raise InputError(f"The images of {data.name} are not open. Find them again to change the detection.")
    old = old if data.read_by == VERSION else replace(old, found={})
    frames, doubts = first_frames(old.pictures, detection, progress, old)
    warnings = (*(notice for notice in data.warnings if notice.code != CODE), *doubts)
    return replace(data, frames=frames, window=frames.window, warnings=warnings, read_by=VERSION)


def alternatives(data: Dataset, frame: int, progress: Progress = unwatched) -> list[Alternative]:
    """The best few detections of a frame, best first. `redetect` takes the settings of each."""
    frames = _flat_frames_of(data)
    with enough_memory(f"Frame {frame}"):
        return find_alternatives(frames.pictures.image(frame), frames.requested, frames.detection, progress)


def settings_from_examples(
    data: Dataset, frame: int, positions: ArrayLike, progress: Progress = unwatched
) -> Detection:
    """The settings that find particles like those at these positions."""
    frames = _flat_frames_of(data)
    places = [_in_pixels(frames, position) for position in np.atleast_2d(positions)]
    with enough_memory(f"Frame {frame}"):
        return like_examples(
            frames.pictures.image(frame), frames.requested, frames.detection, places, progress
        )


def crop_of(data: Dataset, window: Window) -> PixelBox:
    """The crop around a window, with room for the particles on its edge, but without the data bars."""
    frames = _frames_of(data)
    margin = np.array([[-1], [1]]) * frames.diameter
    (x0, y0), (x1, y1) = np.array(window.bounds)[:, :2] / frames.pictures.pixel_size + 0.5 + margin
    whole = frames.detection
    if frames.is_3d:
        whole = Detection()
    elif frames.requested.crop is not None:
        whole = with_field_of_view(
            frames.pictures.image(min(frames.found.copy(), default=0)), Detection(ignored=())
        )
    left, right, top, bottom = crop_in_use(whole, frames.pictures.shape)
    crop = (
        max(left, math.floor(x0)),
        min(right, math.ceil(x1)),
        max(top, math.floor(y0)),
        min(bottom, math.ceil(y1)),
    )
    if crop[0] >= crop[1] or crop[2] >= crop[3]:
        raise InputError("The window lies outside the picture. Draw it over the particles.")
    return crop


def rescale(data: Dataset, pixel_size: float | Sequence[float], unit: str | None) -> Dataset:
    """The same points, with a pixel of this size, or of this width and height."""
    old = _frames_of(data)
    frames = replace(old, pictures=with_voxel_size(old.pictures, pixel_size))
    options = replace(data.options, scale=frames.pictures.voxel_size, unit=unit)
    is_spaced = np.size(pixel_size) == 3
    warnings = tuple(notice for notice in data.warnings if not (is_spaced and SET_VOXEL in notice.choices))
    return replace(data, frames=frames, window=frames.window, unit=unit, options=options, warnings=warnings)


def add_point(data: Dataset, frame: int, position: ArrayLike) -> Dataset:
    """Add a point. Should other settings find that particle, it still counts once."""
    frames = _flat_frames_of(data)
    frame, place = range(len(frames))[frame], _in_pixels(frames, position)
    if (place < -0.5).any() or (place > np.array(frames.pictures.shape[::-1]) - 0.5).any():
        raise InputError("That point is outside the image. Choose a place inside it.")
    distances = _distances(frames.corrected(frame), place)
    if (distances < 1e-6).any():
        return data
    edit = Edit(float(place[0]), float(place[1]), _reach(frames, distances), adds=True)
    return _with_edits(data, frame, (*frames.edits.get(frame, ()), edit))


def remove_point(data: Dataset, frame: int, position: ArrayLike) -> Dataset:
    """Remove the point nearest to `position`, if the frame has any. It stays away under other settings."""
    frames = _flat_frames_of(data)
    frame = range(len(frames))[frame]
    particles, edits = frames.corrected(frame), frames.edits.get(frame, ())
    if not len(particles):
        return data
    nearest = _distances(
        particles[:, :2] * frames.pictures.pixel_size,
        _in_pixels(frames, position) * frames.pictures.pixel_size,
    )
    place = particles[nearest.argmin(), :2]
    others = _distances(np.delete(particles, nearest.argmin(), axis=0), place)
    edit = Edit(float(place[0]), float(place[1]), _reach(frames, others), adds=False)
    return _with_edits(data, frame, (*(old for old in edits if old[:2] != edit[:2]), edit))


def reattach(data: Dataset, paths: Sequence[Path], progress: Progress = unwatched) -> Dataset:
    """Give a reopened session its images again, after checking that they are the same."""
    if data.fields is not None:
        return reattach_fields(data, paths, progress)
    frames, cure = _frames_of(data), f"Choose the images that {data.name} was read from."
    pictures = reopened(frames.pictures, paths, data.options, between(progress, 0, 0.8))
    attached = replace(frames, pictures=pictures, found={})
    known = sorted(frames.found.copy())
    checked = known[:1] if frames.is_3d else sorted({*known[:: 1 + len(known) // 4], *known[-1:]})
    for step, index in enumerate(checked):
        progress(0.8 + step / 50)
        if not _are_alike(attached.detected(index).particles, frames.found[index].particles, data.read_by):
            raise InputError(f"{paths[0]}: frame {index} is not the picture that was analysed. {cure}")
    return replace(
        data, frames=replace(attached, found=frames.found.copy()), paths=pictures.open_source().paths
    )


def _are_alike(new: Floats, stored: Floats, found_by: str) -> bool:
    """Whether two sets of particles are the same, but for how decoders round and how versions differ."""
    from scipy.spatial import KDTree

    pixels, share = (0.25, 0.9) if found_by == VERSION else (1.0, 0.75)
    distances = KDTree(new[:, :2]).query(stored[:, :2])[0]
    return bool(np.sum(distances < pixels) >= share * max(len(new), len(stored)))


def _frames_of(data: Dataset) -> DetectedFrames:
    if data.detected is None:
        raise InputError(f"{data.name} holds coordinates, not images. Open an image or a video for this.")
    return data.detected


def _flat_frames_of(data: Dataset) -> DetectedFrames:
    frames = _frames_of(data)
    if frames.is_3d:
        raise InputError("This works on 2D images only. In a z stack, change the diameter or the threshold.")
    if frames.further:
        raise InputError("This works on one channel at a time.", Choice("channel", "choose one"))
    return frames


def _with_edits(data: Dataset, frame: int, edits: tuple[Edit, ...]) -> Dataset:
    frames = _frames_of(data)
    return replace(data, frames=replace(frames, edits={**frames.edits, frame: edits}))


def _in_pixels(frames: DetectedFrames, position: ArrayLike) -> Floats:
    place = as_vector(position, "A point's position")
    if len(place) != 2:
        raise InputError("A point in an image has two coordinates. Give x and y.")
    return np.asarray(np.divide(place, frames.pictures.pixel_size))


def _distances(particles: Floats, place: Floats) -> Floats:
    return np.asarray(np.hypot(*(particles[:, :2] - place).T))


def _reach(frames: DetectedFrames, distances: Floats) -> float:
    """How far an edit reaches: a radius, but at most halfway to any other point."""
    return float(distances.min(initial=frames.diameter)) / 2
