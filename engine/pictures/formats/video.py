"""Videos, through PyAV.

Frame n is the n-th picture that decoding from the start gives. One pass records each picture's
timestamp and checksum, and a seek is trusted only once it meets a picture that it recognises.
"""

import bisect
import threading
import weakref
import zlib
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.evenly import evenly
from hyperscope.engine.base.limits import LIMITS
from hyperscope.engine.base.notation import number
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.base.workers import core_count
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.pictures.formats.format import PictureFormat
from hyperscope.engine.pictures.interlacing import without_interlacing
from hyperscope.engine.pictures.stack import (
    SAMPLED_FRAMES,
    Pixels,
    Stack,
    changed,
    check_size,
    cut_off,
    decoding,
)

# FFmpeg picks a format by content, and playlists or concat scripts would open what they name.
_OPTIONS = {
    "format_whitelist": "avi,mov,matroska,asf,mpeg,mpegts",
    "protocol_whitelist": "file",
    "max_pixels": str(LIMITS["pixels in a frame"]),
}
# One byte a sample, and two planes of colour, in which 128 is none.
_PLANAR = ("yuv420p", "yuvj420p", "yuv422p", "yuvj422p", "yuv444p", "yuvj444p")
_IDLE_CURSORS = 4
_RECENT = 4  # pictures that a decoder keeps, since threads ask for frames a little out of order

_BUSY_VIDEOS = 4
_MOST_THREADS = 8  # each holds pictures of its own

_Mark = tuple[int | None, int]
_busy: list[weakref.ref["_Video"]] = []
_busy_lock = threading.Lock()


def _open(path: Path) -> Any:
    import av

    # Before version 19, which drops this argument, PyAV refuses a file whose tags are not UTF-8.
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
    return av.open(f"file:{path.absolute()}", options=_OPTIONS, **lenient)


def _decode(
    path: Path, start: int | None, faults: list[Exception], n_threads: int = 1
) -> Generator[Any, None, None]:
    """The pictures from the key frame at timestamp `start`, or from the beginning."""
    import av

    with _open(path) as container:
        stream = container.streams.video[0]
        stream.codec_context.options = {"max_pixels": _OPTIONS["max_pixels"]}
        stream.codec_context.thread_count, stream.codec_context.thread_type = n_threads, "FRAME"
        try:
            if start is not None:
                container.seek(start, stream=stream)
            for packet in container.demux(stream):
                try:
                    if packet.is_corrupt:
                        raise EOFError
                    if packet.size:  # an empty packet would end the decoding
                        yield from packet.decode()
                except (av.FFmpegError, EOFError) as error:
                    faults.append(error)
        except av.FFmpegError as error:
            faults.append(error)
        try:
            yield from stream.decode(None)
        except av.FFmpegError as error:  # threads report the last packets' damage only now
            faults.append(error)


def _mark(frame: Any) -> _Mark:
    plane = frame.planes[0]
    if plane.line_size < 0:  # stored bottom-up
        return frame.pts, zlib.crc32(frame.to_ndarray(format="gray").tobytes())
    return frame.pts, zlib.crc32(_rows(plane)[::3].tobytes())


def _planes(frame: Any) -> Pixels:
    """As [channel, y, x]. Most videos of grey images are stored in colour, and one plane then stands for all."""
    is_deep = frame.format.components[0].bits > 8
    pixel_format = [["gray", "gray16le"], ["rgb24", "rgb48le"]][_is_colour(frame)][is_deep]
    planes = np.moveaxis(np.atleast_3d(frame.to_ndarray(format=pixel_format, threads=1)), -1, 0)
    is_grey = frame.format.name in _PLANAR and all((_rows(each) == 128).all() for each in frame.planes[1:])
    return np.broadcast_to(planes[1].copy(), planes.shape) if is_grey else planes


def _is_colour(frame: Any) -> bool:
    return bool(len(frame.format.components) > 2 or frame.format.has_palette or frame.format.is_bayer)


def _rows(plane: Any) -> Pixels:
    return np.frombuffer(plane, np.uint8).reshape(plane.height, -1)[:, : plane.width]


@dataclass(eq=False)
class _Cursor:
    """A decoder that has just given the picture numbered `index`, and its last few pictures by number."""

    pictures: Generator[Any, None, None]
    index: int
    recent: dict[int, Any] = field(default_factory=dict)


@dataclass(eq=False)
class _Survey:
    """What one pass through a video has shown."""

    marks: list[_Mark] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    """The numbers of the key frames."""
    faults: list[Exception] = field(default_factory=list)
    kept: dict[int, Any] = field(default_factory=dict)
    """The pictures that will be looked at first, each of which could cost hundreds of others to reach."""


def _survey(path: Path, expected: int, n_threads: int, progress: Progress) -> _Survey:
    survey, wanted = _Survey(), evenly(range(max(1, expected)), SAMPLED_FRAMES)
    with closing(_decode(path, None, survey.faults, n_threads)) as pictures:
        for index, frame in enumerate(pictures):
            check_size(path, frame.width * frame.height, index + 1)
            if index in wanted:
                survey.kept[index] = frame
            if (frame.width, frame.height) != (survey.kept[0].width, survey.kept[0].height):
                raise InputError(f"{path} changes its size at frame {index}. Save each part on its own.")
            if frame.is_corrupt:
                survey.faults.append(EOFError())
            survey.marks.append(_mark(frame))
            if frame.key_frame and frame.pts is not None:
                survey.keys.append(index)
            progress(index / max(expected, index + 1))
    # Threads patch up damage differently each time.
    return _survey(path, expected, 1, progress) if survey.faults and n_threads > 1 else survey


class _Video:
    def __init__(self, path: Path, survey: _Survey) -> None:
        self._path, self._marks, self._keys, self._kept = path, survey.marks, survey.keys, survey.kept
        self._idle: list[_Cursor] = []
        self._lock = threading.Lock()
        self._claim_memory()

    def read(self, index: int) -> Pixels:
        # One thread at a time, since a second decoder would have to go through the same pictures again.
        with decoding(f"{self._path}, frame {index},"), self._lock:
            self._claim_memory()
            if (frame := self._kept.get(index)) is not None:
                return _planes(frame)
            cursor = self._take(index) or self._seek(index)
            if cursor is None or not self._advance(cursor, index):
                cursor = _Cursor(_decode(self._path, None, []), -1)
                if not self._advance(cursor, index):
                    raise changed(self._path)
            self._idle = [*self._idle, cursor][-_IDLE_CURSORS:]
            return _planes(cursor.recent[index])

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
        return cursor.recent[index] is not None and _mark(cursor.recent[index]) == self._marks[index]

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
            pictures = _decode(self._path, self._marks[key][0], [])
            for frame in pictures:
                if frame.pts is None or (frame.pts > (self._marks[keys[0]][0] or 0) and frame.key_frame):
                    break
                if _mark(frame) == self._marks[keys[0]]:
                    return _Cursor(pictures, keys[0], {keys[0]: frame})
            pictures.close()
        return None


def _open_video(path: Path, options: ReadOptions, progress: Progress) -> Stack:
    with _open(path) as container:
        if not container.streams.video or container.streams.video[0].codec_context is None:
            raise InputError(f"{path} holds no video that can be decoded. Save it as MP4 or as a TIFF stack.")
        stream = container.streams.video[0]
        claimed, tick, aspect = stream.frames, stream.time_base, stream.sample_aspect_ratio
        check_size(path, stream.width * stream.height, claimed)
        expected = claimed or (container.duration or 0) / 1e6 * float(stream.guessed_rate or 25)
        ends_early = any(entry.pos + entry.size > container.size for entry in stream.index_entries)
        ends_early |= _declared_length(path) > container.size
    survey = _survey(path, round(expected), min(core_count(), _MOST_THREADS), progress)
    if not survey.marks:
        raise InputError(f"{path} holds no frame that can be decoded. Copy it again.")
    marks, first, is_colour = survey.marks, survey.kept[0], _is_colour(survey.kept[0])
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
