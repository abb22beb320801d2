"""Videos, through PyAV.

Frame n is the n-th picture that decoding from the start gives. One pass records each picture's
timestamp and checksum, and a seek is trusted only once it meets a picture that it recognises.
"""

import bisect
import threading
import weakref
from collections.abc import Generator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LIMITS
from hyperscope.engine.base.notation import number
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.base.workers import core_count
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.pictures.formats.format import PictureFormat
from hyperscope.engine.pictures.formats.video_pass import (
    Survey,
    decode,
    is_in_colour,
    mark_of,
    open_container,
    planes_of,
    survey_of,
)
from hyperscope.engine.pictures.interlacing import without_interlacing
from hyperscope.engine.pictures.stack import (
    Pixels,
    Stack,
    changed,
    check_size,
    cut_off,
    decoding,
)

_IDLE_CURSORS = 4
_RECENT = 4  # pictures that a decoder keeps, since threads ask for frames a little out of order
_BUSY_VIDEOS = 4
_MOST_THREADS = 8  # each holds pictures of its own

_busy: list[weakref.ref["_Video"]] = []
_busy_lock = threading.Lock()


@dataclass(eq=False)
class _Cursor:
    """A decoder that has just given the picture numbered `index`, and its last few pictures by number."""

    pictures: Generator[Any, None, None]
    index: int
    recent: dict[int, Any] = field(default_factory=dict)


class _Video:
    def __init__(self, path: Path, survey: Survey) -> None:
        self._path, self._marks, self._keys, self._kept = path, survey.marks, survey.keys, survey.kept
        self._idle: list[_Cursor] = []
        self._lock = threading.Lock()
        self._claim_memory()

    def read(self, index: int) -> Pixels:
        # One thread at a time, since a second decoder would have to go through the same pictures again.
        with decoding(f"{self._path}, frame {index},"), self._lock:
            self._claim_memory()
            if (frame := self._kept.get(index)) is not None:
                return planes_of(frame)
            cursor = self._take(index) or self._seek(index)
            if cursor is None or not self._advance(cursor, index):
                cursor = _Cursor(decode(self._path, None, []), -1)
                if not self._advance(cursor, index):
                    raise changed(self._path)
            self._idle = [*self._idle, cursor][-_IDLE_CURSORS:]
            return planes_of(cursor.recent[index])

    def _claim_memory(self) -> None:
        """A movie may be a thousand files, so only the last few that were read hold decoders and pictures."""
        with _busy_lock:
            _busy[:] = [*(other for other in _busy if other() not in (None, self)), weakref.ref(self)]
            if len(_busy) > _BUSY_VIDEOS and (oldest := _busy.pop(0)()) is not None:
                oldest._idle, oldest._kept = [], {}

    def _advance(self, cursor: _Cursor, index: int) -> bool:
        while cursor.index < index:
            cursor.index += 1
            cursor.recent[cursor.index] = next(cursor.pictures, None)
            cursor.recent.pop(cursor.index - _RECENT, None)
        return cursor.recent[index] is not None and mark_of(cursor.recent[index]) == self._marks[index]

    def _keys_before(self, index: int) -> list[int]:
        end = bisect.bisect_right(self._keys, index)
        return self._keys[max(0, end - 3) : end][::-1]

    def _take(self, index: int) -> _Cursor | None:
        """The idle decoder nearest before `index`, unless a seek would be quicker."""
        earliest = max(self._keys_before(index), default=0) - 8
        usable = [one for one in self._idle if earliest <= one.index <= index or index in one.recent]
        nearest = max(usable, key=lambda cursor: cursor.index, default=None)
        self._idle = [cursor for cursor in self._idle if cursor is not nearest]
        return nearest

    def _seek(self, index: int) -> _Cursor | None:
        keys = self._keys_before(index)
        for key in keys:
            if not key:
                break
            pictures = decode(self._path, self._marks[key][0], [])
            for frame in pictures:
                if frame.pts is None or (frame.pts > (self._marks[keys[0]][0] or 0) and frame.key_frame):
                    break
                if mark_of(frame) == self._marks[keys[0]]:
                    return _Cursor(pictures, keys[0], {keys[0]: frame})
            pictures.close()
        return None


def _open_video(path: Path, options: ReadOptions, progress: Progress) -> Stack:
    with open_container(path) as container:
        if not container.streams.video or container.streams.video[0].codec_context is None:
            raise InputError(f"{path} holds no video that can be decoded. Save it as MP4 or as a TIFF stack.")
        stream = container.streams.video[0]
        claimed, tick, aspect = stream.frames, stream.time_base, stream.sample_aspect_ratio
        check_size(path, stream.codec_context.width * stream.codec_context.height, claimed)
        expected = claimed or (container.duration or 0) / 1e6 * float(stream.guessed_rate or 25)
        ends_early = any(entry.pos + entry.size > container.size for entry in stream.index_entries)
        ends_early |= _declared_length(path) > container.size
    survey = survey_of(
        path, round(min(expected, LIMITS["frames"])), min(core_count(), _MOST_THREADS), progress
    )
    if not survey.marks:
        raise InputError(f"{path} holds no frame that can be decoded. Copy it again.")
    marks, first, is_colour = survey.marks, survey.kept[0], is_in_colour(survey.kept[0])
    stamps = [pts for pts, _ in marks if pts is not None]
    if len(set(stamps)) < len(marks):  # then a timestamp does not name a frame, and a seek proves nothing
        survey.keys.clear()
    # AVI stamps frames in the order of decoding, which is not always that of showing.
    times = (np.sort(stamps) - min(stamps)) * float(tick) if len(set(stamps)) == len(marks) else None
    warnings = [cut_off(path, len(marks), claimed)] if survey.faults or ends_early else []
    if aspect and aspect != 1:
        message = f"{path.name} says that its pixels are {number(float(aspect))} times as wide as high."
        warnings.append(
            Notice("stack", f"{message} They are read as square; if they are not, set the scale.")
        )
    read, shape = _Video(path, survey).read, (first.height, first.width)
    stack = Stack(
        path, len(marks), shape, 3 if is_colour else 1, is_colour, read, None, times, tuple(warnings)
    )
    return stack if options.planes == "as-stored" else without_interlacing(stack, first.interlaced_frame)


def _declared_length(path: Path) -> int:
    """The least number of bytes that the header of an AVI or Matroska file promises."""
    with path.open("rb") as file:
        start = file.read(128)
    if start.startswith(b"RIFF"):
        return int.from_bytes(start[4:8], "little")
    # The ID of Matroska's segment, and the first byte of a length of seven more. All ones means unknown.
    length = start.partition(b"\x18\x53\x80\x67\x01")[2][:7]
    return 0 if length == b"\xff" * 7 else int.from_bytes(length, "big")


FORMAT = PictureFormat(
    "Video", ".avi .mp4 .m4v .mov .mkv .webm .wmv .mpg .mpeg", lambda start: False, _open_video
)
