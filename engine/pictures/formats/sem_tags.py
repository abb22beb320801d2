"""The size of a pixel, from the private TIFF tags of scanning electron microscopes."""

import re
from contextlib import suppress
from typing import Any

from hyperscope.engine.pictures.stack import Calibration
from hyperscope.engine.pictures.units import METRES, calibration, length_unit

_TESCAN, _ZEISS, _FEI = 50431, 34118, 34682
_ZEISS_SCREEN = 1024  # the width that AP_PIXEL_SIZE refers to, whatever the image's own


def sem_calibration(page: Any) -> Calibration | None:
    """In micrometres. A tag that is missing or damaged gives None, and lengths stay in pixels."""
    for code, read in ((_TESCAN, _tescan), (_ZEISS, _zeiss), (_FEI, _fei)):
        with suppress(KeyError, IndexError, TypeError, ValueError, AttributeError):
            width, height = read(page.tags[code].value, page.imagewidth)
            if 1e-13 < width < 1 and 1e-13 < height < 1:  # metres: no microscope's pixel lies outside
                return calibration((width, "m"), (height, "m"), unit="µm")
    return None


def _tescan(block: bytes | str, image_width: int) -> tuple[float, float]:
    """Lines of name=value in metres, after a thumbnail."""
    text = block if isinstance(block, str) else bytes(block).decode("latin-1")
    sizes = dict(re.findall(r"PixelSize([XY])=([-+.\deE]+)", text))
    return float(sizes["X"]), float(sizes.get("Y", sizes["X"]))


def _zeiss(fields: dict[str, Any], image_width: int) -> tuple[float, float]:
    is_of_image = "ap_image_pixel_size" in fields
    _, size, unit = fields["ap_image_pixel_size" if is_of_image else "ap_pixel_size"]
    metres = (
        float(size) * METRES[length_unit(unit) or ""] * (1 if is_of_image else _ZEISS_SCREEN / image_width)
    )
    return metres, metres


def _fei(sections: dict[str, Any], image_width: int) -> tuple[float, float]:
    scan = sections["Scan" if "PixelWidth" in sections.get("Scan", ()) else "EScan"]
    return float(scan["PixelWidth"]), float(scan.get("PixelHeight", scan["PixelWidth"]))
