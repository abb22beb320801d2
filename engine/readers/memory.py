"""The import preview's choices, kept for files with the same header."""

import hashlib
import json
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike, replacing
from hyperscope.engine.base.progress import unwatched
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import AmbiguousInput
from hyperscope.engine.readers.folders import first_source
from hyperscope.engine.readers.table_choice import list_tables
from hyperscope.engine.readers.text.stream import PastedText

_MOST_CHOICES = 500  # the whole file is read at each opening, so the oldest are dropped
Origin = PathLike | Sequence[PathLike] | PastedText


class ChoiceMemory:
    """A JSON file of choices. It is a convenience, so failing to read or write it is never an error.

    Both methods look at the data file: call them from a worker thread.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()

    def remember(self, source: Origin, options: ReadOptions) -> None:
        if (key := _key(source)) is None:
            return
        with self._lock, suppress(InputError, OSError):
            choices = {old: value for old, value in self._stored().items() if old != key}
            newest = [*choices.items(), (key, asdict(options))][-_MOST_CHOICES:]
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self._path) as temporary:
                temporary.write_text(json.dumps(dict(newest), indent=1), encoding="utf-8")

    def recall(self, source: Origin) -> ReadOptions | None:
        with self._lock:
            choices = self._stored()
        return _as_options(choices.get(_key(source) or "")) if choices else None

    def _stored(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            if isinstance(choices := json.loads(self._path.read_text(encoding="utf-8")), dict):
                return choices
        return {}


def _key(origin: Origin) -> str | None:
    """The header; or, since three bare columns mean anything, this very file in its present state."""
    try:
        source = first_source(origin)
        try:
            offers = list_tables(source, ReadOptions(), unwatched)
        except AmbiguousInput:
            offers = []
        identity: list[object] = [
            (offer.name, [name.casefold() for name in offer.header]) for offer in offers
        ]
        likely = [offer for offer in offers if offer.likelihood] or offers
        if not likely or not all(any(offer.header) for offer in likely):
            if isinstance(source, PastedText):
                return None
            identity = [str(source), source.stat().st_size, source.stat().st_mtime_ns]
    except (InputError, OSError):
        return None
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()


def _as_options(stored: Any) -> ReadOptions | None:
    if not isinstance(stored, dict):
        return None
    lists: dict[str, Any] = {"columns": str, "where": str, "scale": int | float}
    fields: dict[str, Any] = {}
    for name in asdict(ReadOptions()):
        if (value := stored.get(name)) is None:
            continue
        if name in lists and isinstance(value, list) and all(isinstance(v, lists[name]) for v in value):
            fields[name] = tuple(value)
        elif name not in lists and isinstance(value, str):
            fields[name] = value
        else:
            return None
    return ReadOptions(**fields)
