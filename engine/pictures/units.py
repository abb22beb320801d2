"""The units of length that microscopes write, however they spell them."""

import re
import unicodedata

from hyperscope.engine.base.limits import ABSURD
from hyperscope.engine.pictures.stack import Calibration

Length = tuple[object, object]
"""A number and its unit, as a file gives them."""

METRES = {"pm": 1e-12, "Å": 1e-10, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
_SPELLINGS = {
    "pm": r"pm|picomet(er|re)s?",
    "Å": r"[aå]|[aå]ng(str[oö]e?ms?)?",
    "nm": r"nm|nanomet(er|re)s?",
    "µm": r"[uμ]m|microns?|micromet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "m": r"m|met(er|re)s?",
}


def positive(value: object) -> float:
    """The value if it is a usable positive number, else zero."""
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return 0.0
    return number if 1 / ABSURD < number < ABSURD else 0.0


def length_unit(text: object) -> str | None:
    """Only metric units count: inches are a printer's setting. ImageJ writes Å as \\\\u00C5."""
    plain = re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), str(text))
    plain = unicodedata.normalize("NFKC", plain).strip().lower()
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), None)


def calibration(
    width: Length, height: Length, spacing: Length = (0, ""), unit: str | None = None
) -> Calibration | None:
    """In `unit`, or else in that of the width. None unless both sides of a pixel are lengths."""
    target = unit or length_unit(width[1])
    if target is None:
        return None
    x, y, z = (
        positive(size) * (METRES.get(length_unit(name) or "", 0) / METRES[target])
        for size, name in (width, height, spacing)
    )
    if unit:  # 2e-07 m is 0.2 µm, not 0.19999999999999998
        x, y, z = (float(f"{side:.12g}") for side in (x, y, z))
    return Calibration((x, y), target, positive(z) or None) if positive(x) and positive(y) else None
