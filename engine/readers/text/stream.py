"""A text file in any common encoding and line ending, gzipped or not, read in pieces."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_limit
from hyperscope.engine.base.progress import Progress, unwatched

_LONGEST_LINE = 4_000_000  # characters; without a bound, a file with no line ends would be read whole
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@dataclass(frozen=True)
class PastedText:
    """Text from the clipboard, in the place of a file."""

    text: str
    name: str = "Pasted points"


Source = Path | PastedText


class TextStream:
    """Counts lines, and reports progress through the file."""

    def __init__(self, name: str, raw: IO[bytes], progress: Progress) -> None:
        self.name, self.line_number = name, 0
        self._raw, self._progress, self._size = raw, progress, max(raw.seek(0, io.SEEK_END), 1)
        raw.seek(0)
        is_gzipped = raw.read(2) == b"\x1f\x8b"
        raw.seek(0)
        data = gzip.GzipFile(fileobj=raw, mode="rb") if is_gzipped else raw
        encoding = _encoding(data.read(65536))
        data.seek(0)
        self._text = io.TextIOWrapper(data, encoding, errors="replace")

    def report(self) -> None:
        self._progress(self._raw.tell() / self._size)

    def peek(self, size: int) -> str:
        """The start of the file."""
        start = self._text.read(size)
        self._text.seek(0)
        return start

    def line(self) -> str:
        """The next line with its line end, or "" at the end of the file."""
        line = self._text.readline(_LONGEST_LINE)
        self.line_number += bool(line)
        if len(line) == _LONGEST_LINE:
            raise InputError(
                f"{self.name}, line {self.line_number} has over {_LONGEST_LINE:,} characters. "
                "Expected one row per point."
            )
        if self.line_number % 20_000 == 0:
            self.report()
        return line

    def filled_line(self) -> str:
        """The next line that is not blank, or "" at the end of the file."""
        while (line := self.line()).isspace():
            pass
        return line

    def rest(self) -> str:
        """All that is left, for a format that cannot be read in pieces."""
        pieces: list[str] = []
        while piece := self._text.read(_LONGEST_LINE):
            self.report()
            check_limit("characters read at once", len(pieces) * _LONGEST_LINE, self.name, "Export a part.")
            pieces.append(piece)
        return "".join(pieces)

    def block(self, size: int) -> str:
        """About `size` characters of whole lines."""
        self.report()
        block = self._text.read(size)
        self.line_number += block.count("\n")
        return block + self.line() if block else ""


@contextmanager
def open_text(source: Source, progress: Progress = unwatched) -> Iterator[TextStream]:
    with source.open("rb") if isinstance(source, Path) else _pasted_bytes(source) as raw:
        try:
            yield TextStream(source.name, raw, progress)
        except (EOFError, zlib.error, gzip.BadGzipFile, UnicodeError) as error:
            raise InputError(f"{source.name} is damaged or cut off ({error}). Copy it again.") from error


def _pasted_bytes(source: PastedText) -> IO[bytes]:
    return io.BytesIO(source.text.removeprefix("\ufeff").encode("utf-8-sig", errors="replace"))


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
