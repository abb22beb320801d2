"""A sample's fields: its images if they fit, and all that was settled about them."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Bools, Floats, Ints
from hyperscope.engine.base.limits import ABSURD
from hyperscope.engine.fields.frames import FieldFrames
from hyperscope.engine.fields.gaps import mask_step
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.session.tree import require

MOST_BYTES = 100_000_000
"""Of a longer movie from files, only the first image is kept. Its result still holds every frame's curve."""


@dataclass(frozen=True, eq=False)
class PackedFields:
    indices: Ints
    images: NDArray[Any]
    """Indexed [held frame, z, y, x], as they were recorded."""
    pixel_size: tuple[float, ...]
    threshold: float | None
    flat: Floats | None
    patches: Bools | None
    n_channels: int | None
    """None unless the images came from files."""
    channel: int | None


def pack_fields(frames: FieldFrames) -> PackedFields:
    pictures, indices = frames.pictures, sorted(frames.held) or [0]
    if frames.is_whole and frames.length * frames.image(indices[0]).nbytes <= MOST_BYTES:
        indices = list(range(frames.length))
    return PackedFields(
        np.array(indices),
        np.stack([frames.image(index) for index in indices]),
        frames.pixel_size,
        frames.threshold,
        frames.flat,
        frames.patches,
        n_channels=None if pictures is None else pictures.n_channels,
        channel=None if pictures is None else pictures.channel,
    )


def unpack_fields(packed: PackedFields, length: int, dimension: int, where: str) -> FieldFrames:
    shape, size, indices = packed.images.shape[1:], packed.pixel_size, packed.indices
    require(len(shape) == dimension and packed.images.size, f"{where}/images", "has the wrong shape")
    fits: object = (
        indices.shape == packed.images.shape[:1] and (np.diff(indices, prepend=-1, append=length) > 0).all()
    )
    require(fits, f"{where}/indices", "names frames that do not exist")
    fits = len(size) == dimension and all(1 / ABSURD < side < ABSURD for side in size)
    require(fits, f"{where}/pixel_size", "is impossible")
    require(math.isfinite(packed.threshold or 0), f"{where}/threshold", "is not finite")
    require(packed.flat is None or packed.flat.shape == shape[-2:], f"{where}/flat", "has the wrong shape")
    coarse = tuple(math.ceil(side / mask_step(shape)) for side in shape)
    fits = packed.patches is None or (packed.patches.shape == coarse and packed.patches.any())
    require(fits, f"{where}/patches", "has the wrong shape")
    pictures = None
    if packed.n_channels is not None:
        fits = dimension > 1 and 0 <= (packed.channel or 0) < packed.n_channels
        require(fits, f"{where}/channel", "is impossible")
        pictures = Pictures(None, length, shape[-2:], packed.n_channels, (size[0], size[1]), packed.channel)
        if dimension == 3:
            pictures = replace(pictures, n_slices=shape[0], slice_spacing=size[2])
    held = dict(zip(indices.tolist(), packed.images, strict=True))
    return FieldFrames(length, shape, size, held, pictures, packed.flat, packed.threshold, packed.patches)
