"""Decoding a video with PyAV, and the one pass that numbers its pictures."""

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
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.pictures.stack import (
    SAMPLED_FRAMES,
    Pixels,
    check_size,
)

# FFmpeg picks a format by content, and playlists or concat scripts would open what they name.
_OPTIONS = {
    "format_whitelist": "avi,mov,matroska,asf,mpeg,mpegts",
    "protocol_whitelist": "file",
    "max_pixels": str(LIMITS["pixels in a frame"]),
}
# One byte a sample, and two planes of colour, in which 128 is none.
_PLANAR = ("yuv420p", "yuvj420p", "yuv422p", "yuvj422p", "yuv444p", "yuvj444p")
_Mark = tuple[int | None, int]
"""A picture's timestamp and checksum."""


def open_container(path: Path) -> Any:
    import av

    # Before version 19, which drops this argument, PyAV refuses a file whose tags are not UTF-8.
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
    return av.open(f"file:{path.absolute()}", options=_OPTIONS, **lenient)


def decode(
    path: Path, start: int | None, faults: list[Exception], n_threads: int = 1
) -> Generator[Any, None, None]:
    """The pictures from the key frame at timestamp `start`, or from the beginning."""
    import av

    with open_container(path) as container:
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


def mark_of(frame: Any) -> _Mark:
    plane = frame.planes[0]
    if plane.line_size < 0:  # stored bottom-up
        return frame.pts, zlib.crc32(frame.to_ndarray(format="gray").tobytes())
    return frame.pts, zlib.crc32(_rows(plane)[::3].tobytes())


def planes_of(frame: Any) -> Pixels:
    """As [channel, y, x]. Most videos of grey images are stored in colour, and one plane then stands for all."""
    is_deep = frame.format.components[0].bits > 8
    pixel_format = [["gray", "gray16le"], ["rgb24", "rgb48le"]][is_in_colour(frame)][is_deep]
    planes = np.moveaxis(np.atleast_3d(frame.to_ndarray(format=pixel_format, threads=1)), -1, 0)
    is_grey = frame.format.name in _PLANAR and all(
        each.line_size > 0 and (_rows(each) == 128).all() for each in frame.planes[1:]
    )
    return np.broadcast_to(planes[1].copy(), planes.shape) if is_grey else planes


def is_in_colour(frame: Any) -> bool:
    return bool(len(frame.format.components) > 2 or frame.format.has_palette or frame.format.is_bayer)


def _rows(plane: Any) -> Pixels:
    return np.frombuffer(plane, np.uint8).reshape(plane.height, -1)[:, : plane.width]


@dataclass(eq=False)
class Survey:
    """What one pass through a video has shown."""

    marks: list[_Mark] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    """The numbers of the key frames."""
    faults: list[Exception] = field(default_factory=list)
    kept: dict[int, Any] = field(default_factory=dict)
    """The pictures that will be looked at first, each of which could cost hundreds of others to reach."""


def survey_of(path: Path, expected: int, n_threads: int, progress: Progress) -> Survey:
    survey, wanted = Survey(), evenly(range(max(1, expected)), SAMPLED_FRAMES)
    with closing(decode(path, None, survey.faults, n_threads)) as pictures:
        for index, frame in enumerate(pictures):
            check_size(path, frame.width * frame.height, index + 1)
            if index in wanted:
                survey.kept[index] = frame
            if (frame.width, frame.height) != (survey.kept[0].width, survey.kept[0].height):
                raise InputError(f"{path} changes its size at frame {index}. Save each part on its own.")
            if frame.is_corrupt:
                survey.faults.append(EOFError())
            survey.marks.append(mark_of(frame))
            if frame.key_frame and frame.pts is not None:
                survey.keys.append(index)
            progress(index / max(expected, index + 1))
    # Threads patch up damage differently each time.
    return survey_of(path, expected, 1, progress) if survey.faults and n_threads > 1 else survey
