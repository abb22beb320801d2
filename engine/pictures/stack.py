"""What every image format gives: one file's planes, read on demand."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_limit
from hyperscope.engine.base.progress import Cancelled
from hyperscope.engine.data.notice import Notice

Pixels = NDArray[Any]
"""Grey levels of any real type."""
SAMPLED_FRAMES = 9
"""So many frames of a movie, evenly spread, are looked at first. Some may be blank."""


@dataclass(frozen=True)
class Calibration:
    """The width and height of a pixel, and the distance between slices if it is known."""

    pixel_size: tuple[float, float] = (1.0, 1.0)
    unit: str = "px"
    slice_spacing: float | None = None


@dataclass(frozen=True, eq=False)
class Stack:
    """One series of one file. `read(index)` gives a plane as [channel, y, x], and is safe between threads."""

    path: Path
    length: int
    """The number of planes. The slices of one time follow one another."""
    shape: tuple[int, int]
    n_channels: int
    is_colour: bool
    read: Callable[[int], Pixels]
    calibration: Calibration | None = None
    times: Floats | None = None
    """In seconds, one for each plane or one for each z stack."""
    warnings: tuple[Notice, ...] = ()
    n_slices: int = 1
    slices_are_certain: bool = False
    """False where programs also label the frames of a movie as slices."""
    channel_names: tuple[str, ...] = ()
    series: tuple[str, ...] = ()
    """The names of all the file's series, if it has several."""


def check_size(path: Path, n_pixels: int, n_frames: int = 1) -> None:
    check_limit("pixels in a frame", n_pixels, str(path), "Crop or bin the images.")
    check_limit("frames", n_frames, str(path), "Save a part of the movie.")


def changed(path: Path) -> InputError:
    return InputError(f"{path} has changed since it was opened. Open it again.")


def cut_off(path: Path, length: int, claimed: int = 0) -> Notice:
    """The warning for a file that ends early."""
    of_all = f" of its {claimed:,}" if claimed > length else ""
    return Notice(
        "truncated",
        f"{path.name} is cut off or damaged: {length:,}{of_all} frames could be read. "
        "Copy it again if you need the rest.",
    )


@contextmanager
def enough_memory(place: object) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise InputError(f"{place} is too large for this computer's memory. Crop or bin it.") from error


@contextmanager
def decoding(place: object) -> Iterator[None]:
    """Turn a decoder's failure into an InputError. On damaged files they raise errors of every kind."""
    try:
        with enough_memory(place):
            yield
    except (InputError, Cancelled):
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{place} cannot be opened: {error.strerror}. Check its name and drive.") from error
    except Exception as error:
        reason = getattr(error, "strerror", None) or str(error)[:200] or type(error).__name__
        raise InputError(
            f"{place} is damaged, or not an image or video that can be read ({reason}). "
            "Copy it again, or save it as TIFF."
        ) from error
