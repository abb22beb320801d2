"""Pictures that we render from patterns with α = 2, for the Examples menu and the self-test."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.simulate import simulate

_PITCH, _SPOT_WIDTH = 14, 1.6  # in pixels: the spots never touch
_BEAD, _SIDE, _DATA_BAR = 13, 800, 60  # in pixels too


def _spots(n_rows: int, seed: int) -> NDArray[np.uint8]:
    """Bright spots near the nodes of a square lattice. Independent shifts give α = 2."""
    rng = np.random.default_rng(seed)
    nodes = np.indices((n_rows, n_rows)).reshape(2, -1) + 1
    centres, pixels = (nodes + rng.uniform(-0.2, 0.2, nodes.shape)) * _PITCH, np.arange((n_rows + 1) * _PITCH)
    rows, columns = np.exp(-0.5 * ((pixels - centres[..., None]) / _SPOT_WIDTH) ** 2)
    return np.asarray(rng.normal(200 * rows.T @ columns + 20, 2).clip(0, 255), np.uint8)


def write_spots(path: Path, n_rows: int) -> None:
    import tifffile

    tifffile.imwrite(path, _spots(n_rows, 0), compression="lzw")


def write_video(path: Path, n_rows: int = 40, n_frames: int = 30) -> None:
    import av

    with av.open(f"file:{path}", "w", format="mp4") as container:
        stream = container.add_stream("libx264", 25, {"crf": "10", "preset": "ultrafast"})
        codec = stream.codec_context
        codec.width = codec.height = (n_rows + 1) * _PITCH
        codec.pix_fmt = "yuv420p"
        for seed in range(n_frames):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(_spots(n_rows, seed), format="gray")))
        container.mux(stream.encode(None))


def _bead_centres() -> Floats:
    """Ginibre points, pushed apart as beads cannot overlap. Short pushes in pairs leave α as it is."""
    from scipy.spatial import KDTree

    points = simulate("ginibre", 1800, seed=2)[0]
    shares = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    points = (1.1 * shares - 0.05) * _SIDE  # the picture is cut from the middle
    for _ in range(50):
        first, second = KDTree(points).query_pairs(1.1 * _BEAD, output_type="ndarray").T
        apart = points[first] - points[second]
        push = 0.3 * apart * (1.1 * _BEAD / np.hypot(*apart.T) - 1)[:, None]
        np.add.at(points, first, push)
        np.add.at(points, second, -push)
    return np.asarray(points)


def write_micrograph(path: Path) -> None:
    """Beads with shot noise, under uneven light and above a data bar."""
    import tifffile
    from PIL import Image, ImageDraw
    from scipy.spatial import KDTree

    x, y = np.meshgrid(np.arange(_SIDE), np.arange(_SIDE))
    distances = KDTree(_bead_centres()).query(np.dstack([x, y]), distance_upper_bound=_BEAD)[0]
    beads = np.clip(0.5 + (_BEAD / 2 - distances) / 2, 0, 1)
    light = 130 * (1 - 0.4 * (x / _SIDE - 0.2) ** 2 - 0.2 * (y / _SIDE - 0.4) ** 2)
    picture = Image.new("L", (_SIDE, _SIDE + _DATA_BAR))
    counts = np.random.default_rng(0).poisson(light * (0.5 + beads))
    picture.paste(Image.fromarray(counts.clip(0, 255).astype(np.uint8)))
    ImageDraw.Draw(picture).text((16, _SIDE + 14), "Rendered beads      1 px = 50 nm", 255, font_size=24)
    tifffile.imwrite(path, np.array(picture), imagej=True, resolution=(20, 20), metadata={"unit": "um"})
