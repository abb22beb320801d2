"""Files become a sample's pictures: images or z stacks, in the user's units."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD, check_limit
from hyperscope.engine.base.progress import Progress, between
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import PLANES, ReadOptions
from hyperscope.engine.pictures.depth import fading_share
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.pictures.source import ImageSource, open_images
from hyperscope.engine.windows.window import as_vector

AS_DEPTH = Choice("planes", "read them as one 3D pattern", "depth")
AS_FRAMES = Choice("planes", "read each slice as a 2D frame", "frames")
SET_VOXEL = Choice("scale", "set the distance between slices")
# The least `fading_share` of a volume. Rendered movies gave up to 0.37, and rendered volumes from 0.73.
_FADING, _FADING_IF_SPACED = 0.55, 0.45
_PIXELS_FOR_A_HUNCH = 500_000  # planes that nothing labels as slices are only looked into up to this size


class Opened(NamedTuple):
    pictures: Pictures
    unit: str | None
    times: Floats | None
    warnings: tuple[Notice, ...]


def open_pictures(paths: Sequence[Path], options: ReadOptions, progress: Progress) -> Opened:
    """With no channel chosen yet."""
    if options.planes not in (None, *PLANES):
        raise InputError(f"The planes cannot be {options.planes!r}. Choose one of: {', '.join(PLANES)}.")
    source = open_images(paths, between(progress, 0, 0.7), options)
    n_slices, doubts = _slices(source, options, between(progress, 0.7, 1))
    size, unit, spacing = (
        source.calibration.pixel_size,
        source.calibration.unit,
        source.calibration.slice_spacing,
    )
    pictures = Pictures(
        source,
        len(source) // n_slices,
        source.shape,
        source.n_channels,
        size,
        n_slices=n_slices,
        slice_spacing=spacing or size[0],
        channel_names=source.channel_names,
    )
    if options.scale is not None:
        pictures, unit = (
            with_voxel_size(pictures, options.scale),
            options.unit or ("" if unit == "px" else unit),
        )
    elif options.unit and options.unit != unit:
        raise InputError(
            f"{paths[0]}: the unit {options.unit} needs the size of a pixel in it. Give the scale as well."
        )
    if n_slices > 1:
        count = n_slices * source.shape[0] * source.shape[1]
        check_limit("pixels in a frame", count, f"{paths[0]}, as a z stack", "Crop or bin it.", AS_FRAMES)
        if len(options.scale or ()) < 3 and (
            not spacing or (len(options.scale or ()) == 1 and spacing != size[0])
        ):
            message = "The slices are taken to lie one pixel's width apart. If they do not, the pattern is squeezed."
            doubts.append(Notice("stack", message, choices=(SET_VOXEL,)))
    times = source.times
    if times is not None and len(times) != pictures.length:
        times = times[: pictures.length] if len(source) > len(times) > pictures.length else None
    return Opened(pictures, unit or None, times, (*source.warnings, *doubts))


def with_voxel_size(pictures: Pictures, scale: float | Sequence[float]) -> Pictures:
    """One side for all axes, or one for each. With only x and y, a voxel keeps its ratio of depth to width."""
    sides = as_vector(scale, "The size of a pixel")
    if len(sides) > len(pictures.voxel_size) or not all(1 / ABSURD < side < ABSURD for side in sides):
        raise InputError(
            f"A pixel cannot have the size {scale}. Give one positive number, or one for x and y"
            + (" and z." if pictures.n_slices > 1 else "."),
            *([AS_DEPTH] if len(sides) == 3 and pictures.n_slices == 1 < pictures.length else []),
        )
    kept = pictures.slice_spacing / pictures.pixel_size[0] * sides[0]
    size = sides[0], sides[:2][-1]
    return replace(pictures, pixel_size=size, slice_spacing=kept if len(sides) == 2 else sides[-1])


def _slices(source: ImageSource, options: ReadOptions, progress: Progress) -> tuple[int, list[Notice]]:
    """How many planes make a frame, and the doubts about that."""
    name, count = Path(source.paths[0]).name, source.n_slices
    is_labelled = count > 1
    if not is_labelled:  # then each file is a stack, or all files together are one
        count = source.file_length if source.file_length > 1 else len(source)
    if options.planes == "depth" and count < 2:
        raise InputError(f"{name} has one plane, so it has no depth. Open a stack, or all its files.")
    if options.planes is not None or count < 2:
        return count if options.planes == "depth" else 1, []
    if is_labelled and source.slices_are_certain:
        return count, []
    is_cheap = source.times is None and source.shape[0] * source.shape[1] <= _PIXELS_FOR_A_HUNCH
    share, least = 0.0, _FADING_IF_SPACED if source.calibration.slice_spacing else _FADING
    if is_labelled or is_cheap:
        with suppress(InputError):  # a damaged plane is reported when its turn comes
            share = fading_share(source, count, 1, progress)
            if is_labelled and share < least and count >= 40:
                share = fading_share(source, count, 3, lambda _: progress(1))
    if is_labelled and share >= least:
        return count, []
    if is_labelled:
        message = (
            f"{name} has {count} pages labelled as z slices. No particles come and go from one to the next, "
            "so they are read as frames."
        )
        return 1, [Notice("stack", message, choices=(AS_DEPTH,))]
    if share < _FADING:
        return 1, []
    message = (
        f"Particles come and go from one plane of {name} to the next, as in z slices through a volume. The "
        "planes are read as the frames of a movie, which would count each particle several times."
    )
    confirm = replace(AS_FRAMES, purpose="confirm that they are frames")
    return 1, [Notice("stack", message, undermines=True, choices=(AS_DEPTH, confirm))]


def reopened(old: Pictures, paths: Sequence[Path], options: ReadOptions, progress: Progress) -> Pictures:
    """The same pictures with their files again, if those are of the right size."""
    wanted = (old.length, old.shape, old.n_channels)
    # The first release did not go by the files' names.
    for planes in dict.fromkeys((options.planes, "as-stored")):
        with nullcontext() if planes == "as-stored" else suppress(InputError):
            source = open_images(paths, progress, replace(options, planes=planes))
            if (len(source) // old.n_slices, source.shape, source.n_channels) == wanted:
                return replace(old, source=source)
    raise InputError(
        f"{paths[0]} has {len(source)} frame(s) of {source.shape[1]} × {source.shape[0]} pixels in "
        f"{source.n_channels} channel(s), but the session has {old.length * old.n_slices} of {old.shape[1]} × "
        f"{old.shape[0]} in {old.n_channels}. Choose the images that it was read from."
    )
