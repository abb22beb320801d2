"""A still pattern or a movie, with where it came from."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any, overload

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.version import VERSION
from hyperscope.engine.data.field import Field
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.detection.detected import DetectedFrames
from hyperscope.engine.fields.frames import FieldFrames
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.windows import Window

FrameChoice = int | slice | Iterable[int] | Iterable[bool]
FEWEST_ERRORS = 0.015
"""No detection is trusted further than this: particles that merge leave no trace to count them by."""
CROPPED = "cropped"
"""The code of the notice that a field's crop was chosen automatically."""


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """What `read` returns: `len(data)` frames, of which `data[i]` is an (n, d) array."""

    frames: Sequence[Pattern]
    """A tuple, or a sequence that makes each frame on demand and is safe between threads."""
    dimension: int
    name: str = "points"
    paths: tuple[str, ...] = ()
    """Every file that was read, as an absolute path."""
    window: Window | None = None
    """The file's own box, or the usable part of its images."""
    unit: str | None = None
    frame_numbers: Ints | None = None
    """The file's own number for each frame, if it has any."""
    times: Floats | None = None
    """Each frame's time in seconds, if known."""
    warnings: tuple[Notice, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    """The choices that read these files again to the same points."""
    inherited_error_share: float = 0.0
    """Of the detection that these points were taken from."""
    read_by: str = VERSION
    """The version of Hyperscope that read the files, or detected the particles. Another may find others."""

    @property
    def error_share(self) -> float:
        """The share of points that their detection may have missed or made up. Zero for coordinates."""
        found = self.detected
        return self.inherited_error_share if found is None else max(found.error_share, FEWEST_ERRORS)

    @property
    def pictures(self) -> Pictures | None:
        """The images that the data came from, if any."""
        return None

    @property
    def detected(self) -> DetectedFrames | None:
        """The frames with their detection settings and edits, if they are particles found in `pictures`."""
        return None

    @property
    def fields(self) -> FieldFrames | None:
        """The frames' pixels, if those are what is analysed. `frames` then holds no points."""
        return None

    @property
    def requested(self) -> Detection:
        """What the user set that `options` does not hold. With those, it reads the images again to the same data."""
        return Detection()

    def __len__(self) -> int:
        return len(self.frames)

    @overload
    def __getitem__(self, index: int) -> Floats: ...
    @overload
    def __getitem__(self, index: slice | Iterable[int]) -> "Dataset": ...
    def __getitem__(self, index: Any) -> "Floats | Dataset":
        """One frame's points, or several frames as a dataset with the same window and unit."""
        if hasattr(index, "__index__") and not np.ndim(index):
            return self.frames[int(index)].points
        if not (chosen := self.indices(index)):
            raise InputError(f"That chooses no frame. {self.name} has frames 0 to {len(self) - 1}.")
        return replace(
            self.with_frames([self.frames[number] for number in chosen]),
            frame_numbers=None if self.frame_numbers is None else self.frame_numbers[chosen],
            times=None if self.times is None else self.times[chosen],
        )

    def indices(self, choice: FrameChoice) -> list[int]:
        """The frames that an index, a slice, several indices or one bool per frame stand for."""
        every = np.arange(len(self))
        with suppress(TypeError, ValueError, IndexError), np.errstate(invalid="ignore"):
            picks = every[choice] if isinstance(choice, slice) else np.array(_listed(choice))
            if picks.dtype == bool or (picks == picks.astype(int)).all():
                chosen = every[picks if picks.dtype == bool else picks.astype(int)]
                if picks.ndim == 1:
                    return [int(index) for index in chosen]
        raise InputError(
            f"{self.name} has frames 0 to {len(self) - 1}. Choose among those: by number, with a slice, "
            "or with one True or False for each."
        )

    def with_frames(self, frames: Sequence[Pattern]) -> "Dataset":
        """Plain points from the same source: any pictures and detection settings stay behind."""
        own = {each.name: getattr(self, each.name) for each in fields(Dataset)}
        return replace(Dataset(**own), frames=tuple(frames), inherited_error_share=self.error_share)

    def __iter__(self) -> Iterator[Floats]:
        return (frame.points for frame in self.frames)

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r}: {len(self)} frame(s) in {self.dimension}D>"


@dataclass(frozen=True, eq=False, repr=False)
class ImageDataset(Dataset):
    """Particles that are found in pictures."""

    frames: DetectedFrames

    @property
    def pictures(self) -> Pictures:
        return self.frames.pictures

    @property
    def detected(self) -> DetectedFrames:
        return self.frames

    @property
    def requested(self) -> Detection:
        return self.frames.requested


@dataclass(frozen=True, eq=False, repr=False)
class FieldDataset(Dataset):
    """Fields: `data[i]` is a `Field`."""

    field_frames: FieldFrames = field(kw_only=True)

    @property
    def pictures(self) -> Pictures | None:
        return self.field_frames.pictures

    @property
    def fields(self) -> FieldFrames:
        return self.field_frames

    @property
    def requested(self) -> Detection:
        """A field keeps its crop only as its window."""
        frames, crop = self.field_frames, None
        if self.window is not None and all(notice.code != CROPPED for notice in self.warnings):
            corners = np.round(np.divide(self.window.bounds, frames.pixel_size) + 0.5).astype(int)
            if (corners[1] - corners[0]).tolist() != list(frames.shape[::-1]):
                (x0, y0), (x1, y1) = corners[:, :2].tolist()
                crop = x0, x1, y0, y1
        return Detection(channel=frames.pictures.channel if frames.pictures else None, crop=crop)

    def __getitem__(self, index: Any) -> Any:
        frames = self.field_frames
        if hasattr(index, "__index__") and not np.ndim(index):
            is_periodic = self.window is not None and self.window.periodic
            return Field(frames.values(range(len(self))[index]), frames.pixel_size, is_periodic)
        part, held = super().__getitem__(index), dict(enumerate(map(frames.image, self.indices(index))))
        return FieldDataset(
            **vars(part), field_frames=replace(frames, length=len(held), held=held, pictures=None)
        )

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


def _listed(choice: Any) -> list[Any]:
    return list(choice) if np.iterable(choice) else [choice]
