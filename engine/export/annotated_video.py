"""A video of the frames with their points, the window's outline and a caption."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike, refuse_input_as_output, replacing
from hyperscope.engine.base.progress import Progress, unwatched
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.datasets.from_arrays import default_window
from hyperscope.engine.detection.slices import cut_particles
from hyperscope.engine.fields.sections import section
from hyperscope.engine.pictures.pixels import as_finite, display_levels
from hyperscope.engine.windows import Window
from hyperscope.engine.windows.outline import outlines

_POINT, _OUTLINE, _GROUND = (255, 176, 0), (86, 180, 233), (24, 24, 24)
_CAPTION_HEIGHT = 32
_LEAST_WIDTH = 640
_MOST_CIRCLES = 20_000


@dataclass(frozen=True)
class _View:
    """Maps x and y of the data to the picture, whose top-left corner is (0, 0)."""

    corner: Floats
    zoom: Floats
    size: tuple[int, int]

    def place(self, points: Floats) -> Floats:
        return (_in_plane(points) - self.corner) * self.zoom


def write_annotated_video(
    data: Dataset,
    path: PathLike,
    frames: Sequence[int],
    captions: Sequence[str],
    window: Window | None,
    progress: Progress = unwatched,
) -> None:
    """Write an MP4 of these frames, each with its caption. Points in 3D are projected on x and y."""
    import av
    import matplotlib
    from PIL import ImageFont

    if not len(frames) or len(frames) != len(captions):
        raise InputError("The video needs at least one frame, and a caption for each. Choose some frames.")
    refuse_input_as_output(path, data.paths)
    view = _view(data, window)
    band = 10 / abs(view.zoom[1])  # a 1D window is drawn 20 pixels high
    outline = [] if window is None else [view.place(line) for line in outlines(window, heights=(-band, band))]
    font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), 16)
    with replacing(path) as temporary, av.open(f"file:{temporary}", "w", format="mp4") as container:
        stream = container.add_stream("libx264", _rate(data, frames), {"crf": "18", "preset": "veryfast"})
        codec = stream.codec_context
        codec.width, codec.height = max(_LEAST_WIDTH, view.size[0]), view.size[1] + _CAPTION_HEIGHT
        codec.pix_fmt = "yuv420p"
        for step, (index, caption) in enumerate(zip(frames, captions, strict=True)):
            progress(step / len(frames))
            picture = _captioned(_draw(data, index, view, outline), caption, font)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(np.asarray(picture), format="rgb24")))
        container.mux(stream.encode(None))


def _rate(data: Dataset, frames: Sequence[int]) -> Fraction:
    """Real time, as far as that can be watched."""
    step = 0.0
    if data.times is not None and len(frames) > 1:
        step = float(np.median(np.diff(data.times[list(frames)])))
    return Fraction(round(min(60, max(2, 1 / step))) if step > 0 else 10)


def _in_plane(points: Floats) -> Floats:
    return points[:, :2] if points.shape[1] > 1 else np.pad(points, ((0, 0), (0, 1)))


def _view(data: Dataset, window: Window | None) -> _View:
    if data.pictures is not None:
        corner, sides = data.pictures.bounds[0], np.ptp(data.pictures.bounds, axis=0)
        longest = np.clip(max(data.pictures.shape), 960, 1920)
    else:
        lower, upper = _in_plane(np.array((window or default_window(data)).bounds))
        margin = 0.03 * (upper - lower).max()
        corner, sides, longest = lower - margin, upper - lower + 2 * margin, 960
    width, height = np.maximum(1, np.round(sides / sides.max() * longest / 2)).astype(int) * 2  # H.264: even
    zoom = np.array([width, height]) / sides
    if data.pictures is None:  # y points up in a plot, and down in an image
        corner, zoom = corner + np.array([0, sides[1]]), zoom * (1, -1)
    return _View(corner, zoom, (int(width), int(height)))


def _ground(data: Dataset, index: int, view: _View) -> Any:
    from PIL import Image

    if data.fields is not None and data.pictures is not None:
        image = section(data.fields, index, 2, float(np.mean(data.fields.box.bounds, axis=0)[-1]))[0]
    elif data.pictures is not None and data.pictures.are_open:
        image = data.pictures.image(index)
    else:
        return Image.new("RGB", view.size, _GROUND)
    low, high = display_levels(image)
    grey = (np.clip((as_finite(image) - low) / (high - low), 0, 1) * 255).astype(np.uint8)
    return Image.fromarray(grey).resize(view.size, Image.Resampling.BILINEAR).convert("RGB")


def _draw(data: Dataset, index: int, view: _View, outline: list[Floats]) -> Any:
    from PIL import ImageDraw

    picture, pattern = _ground(data, index, view), data.frames[index]
    pen = ImageDraw.Draw(picture)
    for line in outline:
        pen.line(line.ravel().tolist(), _OUTLINE, width=3)
    box = pattern.window or data.window
    centres = view.place(pattern.points if box is None else box.wrap(pattern.points))
    radii = np.nan_to_num(pattern.columns.get(RADIUS, np.zeros(len(centres)))) * view.zoom[0]
    visible = ((centres >= 0) & (centres < view.size)).all(axis=1)
    if (stack := data.detected) is not None and stack.is_3d:  # only its middle slice is shown
        middle = stack.pictures.n_slices // 2 * stack.pictures.slice_spacing
        is_cut, radii = cut_particles(stack, pattern, 2, middle)
        visible, radii = visible & is_cut, radii * view.zoom[0]
    if np.count_nonzero(visible) > _MOST_CIRCLES:
        pen.point(centres[visible].ravel().tolist(), _POINT)
        return picture
    for (x, y), radius in zip(centres[visible], np.clip(radii[visible], 2, max(view.size)), strict=True):
        pen.ellipse((x - radius, y - radius, x + radius, y + radius), outline=_POINT, width=2)
    return picture


def _captioned(picture: Any, caption: str, font: Any) -> Any:
    from PIL import Image, ImageDraw

    whole = Image.new("RGB", (max(_LEAST_WIDTH, picture.width), picture.height + _CAPTION_HEIGHT))
    whole.paste(picture)
    line = " ".join(caption.split())
    ImageDraw.Draw(whole).text((8, picture.height + _CAPTION_HEIGHT / 2), line, "white", font, anchor="lm")
    return whole
