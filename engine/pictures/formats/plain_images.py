"""PNG, JPEG, BMP, GIF and PGM files, through Pillow."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LIMITS
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.pictures.formats.format import PictureFormat
from hyperscope.engine.pictures.stack import Pixels, Stack, check_size, decoding

# Pillow would hand some others, such as EPS, to another program.
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM")
_GREY_MODES = ("1", "L", "LA", "I", "I;16", "F")


def _open(path: Path, options: ReadOptions, progress: Progress) -> Stack:
    from PIL import Image

    try:
        picture = Image.open(path, formats=_FORMATS)
    except Image.DecompressionBombError as error:
        limit = LIMITS["pixels in a frame"]
        raise InputError(f"{path} is over the limit of {limit:,} pixels. Crop or bin the image.") from error
    with picture:
        length = getattr(picture, "n_frames", 1) if picture.format in ("PNG", "GIF") else 1
        check_size(path, picture.width * picture.height, length)
        is_colour = picture.mode not in _GREY_MODES or (length > 1 and picture.format == "GIF")
        shape = (picture.height, picture.width)
        return Stack(path, length, shape, 3 if is_colour else 1, is_colour, partial(_read, path, is_colour))


def _read(path: Path, is_colour: bool, index: int) -> Pixels:
    from PIL import Image

    with decoding(path), Image.open(path, formats=_FORMATS) as picture:
        picture.seek(index)
        if picture.mode in _GREY_MODES and not is_colour:
            return np.atleast_3d(np.asarray(picture))[None, :, :, 0]
        if picture.format == "PNG" and not index and ";16" in str(picture.tile[0].args):
            from imagecodecs import png_decode  # Pillow keeps only the upper 8 bits of 16-bit colour

            planes = np.moveaxis(png_decode(path.read_bytes()), -1, 0)
            return planes[:3] if len(planes) > 2 else planes[[0, 0, 0]]
        return np.moveaxis(np.asarray(picture.convert("RGBA")), -1, 0)[:3]


FORMAT = PictureFormat(
    "PNG, JPEG, BMP, GIF and PGM",
    ".png .jpg .jpeg .bmp .gif .pgm .ppm .pbm .pnm",
    lambda start: (
        re.match(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|P[25]\s+(#[^\n]*+\s++)*+\d+\s+\d+\s+\d+\s", start)
        is not None
    ),
    _open,
)
