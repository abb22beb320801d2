"""TIFF files and stacks, through tifffile. No file stays open between two reads."""

import itertools
import logging
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.pictures.formats.format import PictureFormat
from hyperscope.engine.pictures.formats.sem_tags import sem_calibration
from hyperscope.engine.pictures.formats.tiff_metadata import PlaneOrder, read_layout
from hyperscope.engine.pictures.stack import Pixels, Stack, check_size, cut_off, decoding

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # damage is reported as a Notice instead

_RGB, _PALETTE, _YCBCR = 2, 3, 6  # values of the tag PhotometricInterpretation


def _open(path: Path) -> Any:
    import tifffile

    # For these three kinds, tifffile would walk through all pages at every opening.
    return tifffile.TiffFile(path, is_lsm=False, is_ndpi=False, is_scanimage=False)


@dataclass(frozen=True)
class _Planes:
    """Where each plane starts: its page header, or its bare pixels if the file has only one header."""

    path: Path
    offsets: range | list[int]
    n_channels: int
    channel_step: int

    def first_of(self, frame: int) -> int:
        outer, inner = divmod(frame, self.channel_step)
        return outer * self.channel_step * self.n_channels + inner

    @property
    def n_frames(self) -> int:
        """How many frames have all their channels."""
        blocks, rest = divmod(len(self.offsets), self.channel_step * self.n_channels)
        return blocks * self.channel_step + max(0, rest - self.channel_step * (self.n_channels - 1))

    def read(self, frame: int) -> Pixels:
        offsets = [self.offsets[self.first_of(frame) + c * self.channel_step] for c in range(self.n_channels)]
        with decoding(f"{self.path}, frame {frame},"), _open(self.path) as tiff:
            return np.concatenate([self._read_plane(tiff, offset) for offset in offsets])

    def _read_plane(self, tiff: Any, offset: int) -> Pixels:
        import tifffile

        page = tiff.pages.first
        tiff.filehandle.seek(offset)
        if isinstance(self.offsets, range):
            values = tiff.filehandle.read_array(tiff.byteorder + page.dtype.char, page.size)
        else:
            page = tifffile.TiffPage(tiff, index=0)
            values = page.asarray(maxworkers=1)
        if (greys := _palette_greys(tiff.pages.first, page)) is not None:
            values = greys[values.astype(np.intp)]
        separate, _, height, width, interleaved = page.shaped
        samples = np.moveaxis(values.reshape(separate, height, width, interleaved), -1, 0)
        return np.asarray(samples.reshape(-1, height, width)[: _n_samples(page)])


def _palette_greys(first: Any, page: Any) -> Pixels | None:
    """The grey level of each index. In ImageJ and in coloured labels, the index itself is the measurement."""
    if page.photometric != _PALETTE or first.is_imagej or first.is_ome or page.colormap is None:
        return None
    return np.asarray(page.colormap[0] >> 8, np.uint8) if _is_shuffled_grey(page.colormap) else None


def _is_shuffled_grey(palette: Any) -> bool:
    steps = np.diff(palette[0].astype(int))
    return bool((palette == palette[0]).all() and steps.min() < 0 < steps.max() and palette.max() > 255)


def _n_samples(page: Any) -> int:
    """The samples of a pixel, without transparency."""
    if page.photometric in (_RGB, _YCBCR):
        return min(3, int(page.samplesperpixel))
    return max(1, int(page.samplesperpixel) - sum(kind != 0 for kind in page.extrasamples))


def _open_tiff(path: Path, options: ReadOptions, progress: Progress) -> Stack:
    with _open(path) as tiff:
        layout = read_layout(path, tiff, options.series)
        page = tiff.pages.first if layout.pages is None else tiff.pages[max(0, int(layout.pages[0]))]
        if page.dtype is None or page.dtype.kind not in "buif" or page.imagedepth != 1 or not page.size:
            raise InputError(f"{path} does not hold planes of grey levels. Save it as a plain TIFF stack.")
        check_size(path, page.imagelength * page.imagewidth)
        if page.compression == 1 and page.size * np.min(page.bitspersample) / 8 > tiff.filehandle.size:
            raise InputError(f"{path} is cut off before the end of its first frame. Copy it again.")
        calibration = layout.calibration or sem_calibration(page)
        claimed = layout.size() // layout.size("C")
        check_size(path, page.size * layout.size("C") // 4, claimed)
        offsets, is_whole, n_others = _find_planes(path, tiff, page, layout, progress)
    planes = _Planes(path, offsets, layout.size("C"), layout.channel_step)
    length = planes.n_frames
    if not length:
        raise InputError(f"{path} is cut off before the end of its first frame. Copy it again.")
    warnings = [Notice("stack", f"{path.name} {text}") for text in _remarks(page, layout, n_others)]
    if length < claimed or not is_whole:
        warnings.append(cut_off(path, length, claimed))
    times = None
    is_series_of_stacks = min(layout.size("Z"), layout.size("T")) > 1
    n_times = length // layout.size("Z") if is_series_of_stacks else length
    if len(layout.times) >= n_times and np.isfinite(layout.times).all():
        times = np.array(layout.times[:n_times])
    elif layout.interval:
        times = layout.interval * np.arange(n_times, dtype=float)
    shape, n_channels = (page.imagelength, page.imagewidth), planes.n_channels * _n_samples(page)
    is_colour = page.photometric in (_RGB, _YCBCR) and n_channels == 3
    return Stack(
        path,
        length,
        shape,
        n_channels,
        is_colour,
        planes.read,
        calibration,
        times,
        tuple(warnings),
        n_slices=layout.size("Z"),
        slices_are_certain=is_series_of_stacks,
        channel_names=layout.channel_names,
        series=layout.series,
    )


def _find_planes(
    path: Path, tiff: Any, first: Any, layout: PlaneOrder, progress: Progress
) -> tuple[range | list[int], bool, int]:
    """The planes' offsets, whether the file is whole, and how many pages are of another kind."""
    import tifffile

    claimed, handle, form = layout.size(), tiff.filehandle, tiff.tiff
    by_page, seen, n_others, offset = {}, set(), 0, tiff.pages.first.offset
    while offset and offset not in seen:
        seen.add(offset)
        check_size(path, 0, len(seen) // 4)
        progress(min(1.0, offset / handle.size))
        try:
            handle.seek(offset)
            page: Any = tifffile.TiffPage(tiff, index=0)
            if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > handle.size:
                break
            if (page.shaped, page.dtype) == (first.shaped, first.dtype):
                by_page[len(seen) - 1] = offset
            elif not (page.is_reduced or page.is_mask):
                n_others += 1
            handle.seek(offset)
            (n_tags,) = struct.unpack(form.tagnoformat, handle.read(form.tagnosize))
            handle.seek(offset + form.tagnosize + n_tags * form.tagsize)
            (offset,) = struct.unpack(form.offsetformat, handle.read(form.offsetsize))
        except (ValueError, OSError, struct.error, tifffile.TiffFileError):
            break
    if layout.pages is not None:
        placed = itertools.takewhile(by_page.__contains__, layout.pages.tolist())
        return [by_page[number] for number in placed], not offset, 0
    offsets = list(by_page.values())
    # ImageJ writes all pixels in one block, and the other headers after it or, above 4 GB, not at all.
    if 0 < len(offsets) < claimed and first.is_final and not first.is_ome:
        start = first.dataoffsets[0]
        end = min([later for later in seen | {offset} if later > start] + [handle.size])
        count = min(claimed, (end - start) // first.nbytes)
        if count > len(offsets):
            return range(start, start + count * first.nbytes, first.nbytes), True, 0
    return offsets, not offset, n_others


def _remarks(page: Any, layout: PlaneOrder, n_others: int) -> list[str]:
    remarks = []
    if layout.is_part:
        remarks.append("continues in other files. They are read only if you open them together with it.")
    if len(loops := [str(n) for letter, n in layout.axes if letter not in "ZC" and n > 1]) > 1:
        remarks.append(
            f"has {' × '.join(loops)} planes, which are read as one movie. If one of these axes is of channels or "
            'slices, save it with their letters, as in metadata={"axes": "TCYX"}.'
        )
    if n_others:
        remarks.append(f"has {n_others} pages of another size or type, left out. Save them on their own.")
    if page.is_shaped and page.photometric == _RGB and page.shaped[0] > 1:
        remarks.append(
            "is marked as colour, so its planes are read as one picture. "
            'If they are frames, save them with photometric="minisblack".'
        )
    return remarks


_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
FORMAT = PictureFormat(
    "TIFF", ".tif .tiff .btf .tf8 .stk", lambda start: start.startswith(_STARTS), _open_tiff
)
