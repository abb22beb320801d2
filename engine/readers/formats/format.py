"""What a format is: each format's module ends with one `FORMAT`."""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import damage_reported
from hyperscope.engine.readers.tables.table import Offer, Table
from hyperscope.engine.readers.text.stream import Source, open_text


@dataclass(frozen=True)
class Start:
    """What a format is recognised by: the content, since suffixes are often wrong or missing."""

    data: bytes
    text: str
    suffixes: list[str]
    members: list[str]
    """The names in a zip archive."""

    @classmethod
    def of(cls, source: Source) -> "Start":
        data, suffixes, members = b"", [], []
        if isinstance(source, Path):
            suffixes = [suffix.lower() for suffix in source.suffixes]
            with source.open("rb") as raw:
                data = raw.read(8192)  # HDF5's signature may follow a block of 4 096 bytes
            if data.startswith(b"PK\x03\x04"):
                with damage_reported(source.name, "a zip archive"), zipfile.ZipFile(source) as archive:
                    members = archive.namelist()
        with open_text(source) as text:
            return cls(data, text.peek(20_000), suffixes, members)

    def reads(self, pattern: str) -> bool:
        return re.match(pattern, self.text, re.IGNORECASE) is not None


Offers = Callable[[Any, ReadOptions, Progress], list[Offer]]
"""Lists the tables of a file. A format of text gets pasted text too."""


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: str
    """For file dialogs, and for telling the frames in a folder from stray files."""
    recognises: Callable[[Start], bool]
    offers: Offers
    about: str
    """What is read, for the manual."""
    outlines: Callable[[Any, Progress], list[Any]] | None = None
    """For a format of drawn shapes: those that could be a window, as shapely geometries."""


def one_table(load: Callable[[Any, Progress], Table]) -> Offers:
    """The `offers` of a format whose files hold a single table."""
    return lambda source, options, progress: [Offer("", lambda: load(source, progress))]
