"""The frames of a movie as points, detected when first asked for."""

import math
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import NamedTuple, overload

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.options import Detection, PixelBox
from hyperscope.engine.data.pattern import RADIUS, Pattern
from hyperscope.engine.detection import stacks
from hyperscope.engine.detection.detectors import detector_of
from hyperscope.engine.detection.field_of_view import crop_in_use, in_view
from hyperscope.engine.detection.image_measures import measure
from hyperscope.engine.detection.locate import locate
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.pictures.stack import enough_memory
from hyperscope.engine.windows import Box, Window, cut_out


class Edit(NamedTuple):
    """A correction by hand, in pixels: detections within `reach` go, and if `adds`, a point comes."""

    x: float
    y: float
    reach: float
    adds: bool


class Found(NamedTuple):
    """What is kept of an image: the results of `locate` and `measure`. Several channels add a last column."""

    particles: Floats
    measures: Floats


@dataclass(frozen=True, eq=False, repr=False)
class DetectedFrames(Sequence[Pattern]):
    """Logically immutable and safe between threads. Copies with equal settings share `found`."""

    pictures: Pictures
    requested: Detection
    """What the user set."""
    detection: Detection
    """What is used."""
    edits: Mapping[int, tuple[Edit, ...]] = field(default_factory=dict)
    found: dict[int, Found] = field(default_factory=dict)
    error_share: float = 0.0
    """An estimate of the missed and the false particles, as a share of those found. Zero if there is none."""
    further: tuple[Detection, ...] = ()
    """What is used for the other channels, if each channel is a type."""

    def __len__(self) -> int:
        return self.pictures.length

    @overload
    def __getitem__(self, index: int) -> Pattern: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Pattern]: ...
    def __getitem__(self, index: int | slice) -> Pattern | Sequence[Pattern]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        particles = self.corrected(range(len(self))[index])
        points = particles[:, [0, 1, 4] if self.is_3d else [0, 1]] * self.pictures.voxel_size
        if not self.further:
            return Pattern(points, self._columns(particles, self.detection))
        channels, radii = particles[:, -1].astype(int), np.zeros(len(particles))
        for settings in self.all_settings:
            own = channels == settings.channel
            radii[own] = self._columns(particles[own], settings)[RADIUS]
        names = np.array([self.pictures.channel_name(number) for number in range(self.pictures.n_channels)])
        return Pattern(points, {RADIUS: radii}, names[channels])

    def _columns(self, particles: Floats, settings: Detection) -> dict[str, Floats]:
        if self.is_3d:
            return stacks.columns(particles, settings, self.pictures.voxel_size)
        return detector_of(settings).columns(particles, settings, math.prod(self.pictures.pixel_size))

    @property
    def is_3d(self) -> bool:
        return self.pictures.n_slices > 1

    @property
    def all_settings(self) -> tuple[Detection, ...]:
        return self.detection, *self.further

    @property
    def n_columns(self) -> int:
        return 4 + self.is_3d + bool(self.further)

    def methods(self) -> tuple[list[str], list[str]]:
        """Sentences for a paper's methods section, and the works that they cite."""
        sentences, references = [], list[str]()
        for settings in self.all_settings:
            if self.pictures.n_channels > 1 and settings.channel_number is not None:
                sentences.append(f"Channel {self.pictures.channel_name(settings.channel_number)} was used.")
            sentences.append((stacks.methods if self.is_3d else detector_of(settings).methods)(settings))
            references += () if self.is_3d else detector_of(settings).REFERENCES
        return sentences, list(dict.fromkeys(references))

    @property
    def diameter(self) -> float:
        return self.detection.diameter or 1.0

    @property
    def window(self) -> Window:
        """The crop less a rim of one diameter, where particles are cut or pulled by the border."""
        crop = crop_in_use(self.detection, self.pictures.shape)
        diameter = max(settings.diameter or 1.0 for settings in self.all_settings)
        rim = np.minimum(diameter, np.subtract(crop[1::2], crop[::2]) / 4)
        holes = [self._box(box, rim / 2, -1) for box in self.detection.ignored or ()]
        depth = max(settings.axial_diameter or 1.0 for settings in self.all_settings)
        return cut_out(self._box(crop, -rim, min(depth, self.pictures.n_slices / 4)), holes)

    def _box(self, pixels: PixelBox, margin: Floats, ends: float) -> Box:
        """Wider by `margin` pixels. In a z stack, it stops `ends` slices short of the top and the bottom."""
        lower = np.array([*(pixels[::2] - margin), ends]) - 0.5
        upper = np.array([*(pixels[1::2] + margin), self.pictures.n_slices - ends]) - 0.5
        size = self.pictures.voxel_size
        return Box(lower[: len(size)] * size, upper[: len(size)] * size)

    def detected(self, index: int) -> Found:
        """A frame before the edits. Two threads that race compute the same thing."""
        if index not in self.found:
            with enough_memory(f"Frame {index}"), stacks.ONE_AT_A_TIME if self.is_3d else nullcontext():
                if index not in self.found:
                    self.found[index] = self._detect(index)
        return self.found[index]

    def _detect(self, index: int) -> Found:
        if not self.pictures.are_open:
            raise InputError(
                f"Frame {index} was not yet analysed when the session was saved. Find the images again."
            )
        parts = []
        for settings in self.all_settings:
            pictures = replace(self.pictures, channel=settings.channel_number)
            image = pictures.volume(index) if self.is_3d else pictures.image(index)
            rows = stacks.locate(image, settings) if self.is_3d else locate(image, settings)
            parts.append(
                np.column_stack([rows, np.full(len(rows), settings.channel)]) if self.further else rows
            )
        flat = image.max(axis=0) if self.is_3d else image
        return Found(np.concatenate(parts), measure(in_view(flat, self.detection), self.diameter))

    def corrected(self, index: int) -> Floats:
        """The rows of `locate` after the edits. Added points come last, of typical amount and radius."""
        particles, edits = self.detected(index).particles, self.edits.get(index, ())
        if not edits:
            return particles
        typical = np.median(particles[:, 2:], axis=0) if len(particles) else (1.0, self.diameter / 2)
        for edit in edits:
            particles = particles[np.hypot(particles[:, 0] - edit.x, particles[:, 1] - edit.y) > edit.reach]
        # A point that was added to one channel would have no type among several.
        added = [(edit.x, edit.y, *typical) for edit in edits if edit.adds and self.n_columns == 4]
        return np.vstack([particles, np.reshape(added, (-1, self.n_columns))])
