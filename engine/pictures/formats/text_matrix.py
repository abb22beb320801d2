"""Pictures as text, a row of pixels to a line: ImageJ's text images, and Gwyddion's matrices with their size."""

import re
from pathlib import Path

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, unwatched
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.pictures.formats.arrays import LEAST_SIDE, array_stack, looks_like_picture
from hyperscope.engine.pictures.formats.format import PictureFormat
from hyperscope.engine.pictures.stack import Calibration, Pixels, Stack, check_size
from hyperscope.engine.pictures.units import calibration, positive

_LONGEST_LINE = 2**21  # characters, so that a file with no line ends is not read whole
_COMMENT = re.compile(r"%|#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error, such as #DIV/0!
_SAMPLE_ROWS = 300  # enough to tell a picture from a table


def _row(line: str) -> Pixels:
    """Beside tabs, semicolons or bare spaces, a comma is the decimal mark."""
    is_decimal = ";" in line or re.search(r"[^,\s]\s+[^,\s]", line)
    return np.array(line.replace(",", "." if is_decimal else " ").replace(";", " ").split(), dtype=float)


def _read(path: Path, progress: Progress, most_rows: int | None = None) -> tuple[Pixels, str]:
    """The matrix, and the comments above it."""
    rows: list[Pixels] = []
    comments, done, size = "", 0, path.stat().st_size
    with path.open(encoding="latin-1") as file:  # only a comment can hold more than ASCII
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
            progress((done := done + len(line)) / size)
            line = line.removeprefix("\xef\xbb\xbf").replace('"', "").strip()
            if not line.strip(",; \t") or _COMMENT.match(line):
                comments += line[:200] + "\n" if number < 100 else ""
                continue
            try:
                rows.append(_row(line))
            except ValueError:
                raise InputError(
                    f"{path}, line {number}, is not a row of numbers. Correct or remove it."
                ) from None
            if len(rows[-1]) != len(rows[0]):
                raise InputError(
                    f"{path}, line {number}, has {len(rows[-1])} values, but the first row of pixels has "
                    f"{len(rows[0])}. Export the image again."
                )
            check_size(path, len(rows) * len(rows[0]))
            if len(rows) == most_rows or (most_rows and len(rows[0]) < LEAST_SIDE):
                break
    try:
        return np.array(rows), comments.encode("latin-1").decode()
    except UnicodeDecodeError:
        return np.array(rows), comments


def _calibration(comments: str, shape: tuple[int, ...]) -> Calibration | None:
    """Gwyddion gives the size of the whole image."""
    found = [
        re.search(rf"(?im)^#\s*{side}:\s*([\d.,e+-]+)\s*(\S+)", comments) for side in ("width", "height")
    ]
    sides = [
        (float(f"{positive(match[1].replace(',', '.')) / count:.12g}"), match[2])
        for match, count in zip(found, shape[::-1], strict=False)
        if match
    ]
    return calibration(sides[0], sides[1]) if len(sides) == 2 else None


def _open(path: Path, options: ReadOptions, progress: Progress) -> Stack:
    values, comments = _read(path, progress)
    return array_stack(
        path, values, calibration=_calibration(comments, values.shape) if values.size else None
    )


def _holds_pixels(path: Path, options: ReadOptions) -> bool:
    values, comments = _read(path, unwatched, _SAMPLE_ROWS)
    stack = array_stack(path, values)
    return looks_like_picture(stack) or (
        min(stack.shape) >= LEAST_SIDE and _calibration(comments, stack.shape) is not None
    )


def _is_text(start: bytes) -> bool:
    return re.match(rb"(\xef\xbb\xbf)?\s*([-+.\d#%\",;]|[nN]a[nN])[^\0]*\Z", start) is not None


FORMAT = PictureFormat("Text matrix", "", _is_text, _open, _holds_pixels)
