"""Sessions to test with, and a comparison that owes nothing to the code that stores them."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np

from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.data.field import Field
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.datasets.dataset import Dataset, ImageDataset
from hyperscope.engine.datasets.from_fields import field_dataset, with_field_options
from hyperscope.engine.detection.detected import DetectedFrames, Edit, Found
from hyperscope.engine.detection.image_measures import N_MEASURES
from hyperscope.engine.pictures.backdrop import Backdrop
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.session import Sample, Session, View
from hyperscope.engine.session.figure_style import FigureStyle
from hyperscope.engine.windows import Ball, Box, Cell, Mask, Polygon, Punctured


def assert_same(found, expected, where="session"):
    if isinstance(expected, np.ndarray):
        assert found.shape == expected.shape, where
        np.testing.assert_array_equal(found, expected, err_msg=where)
    elif is_dataclass(expected):
        assert type(found) is type(expected), where
        for name in {field.name for field in fields(expected)} - {"source"}:
            assert_same(getattr(found, name), getattr(expected, name), f"{where}.{name}")
    elif isinstance(expected, Mapping):
        assert found.keys() == expected.keys(), where
        for key in expected:
            assert_same(found[key], expected[key], f"{where}[{key!r}]")
    elif isinstance(expected, tuple):
        assert isinstance(found, tuple) and len(found) == len(expected), where
        for index, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, f"{where}[{index}]")
    else:
        assert found == expected or (found != found and expected != expected), where


def plain(n_points=50, seed=0, name="points"):
    points = np.random.default_rng(seed).random((n_points, 2))
    return Session((Sample(Dataset((Pattern(points),), 2, name)),))


@cache
def analysed():
    """Three frames with every optional part, analysed by both methods."""
    random = np.random.default_rng(1)
    frames = tuple(
        Pattern(random.random((n, 2)) * 20, {"mass/kg": 1 + random.random(n)}, random.choice(["A", "β"], n))
        for n in (400, 0, 380)
    )
    data = Dataset(
        frames,
        2,
        "discs.csv",
        ("C:\\data\\discs.csv",),
        Box((0, 0), (20, 20)),
        "µm",
        np.array([10, 20, 30]),
        np.array([0, 0.5, 1]),
        (Notice("window", "Look here.", (Ball((3, 4), 1),), "mask"),),
        ReadOptions(columns=("x", "y"), where=("Ch=2",), scale=(0.5,), decimal=","),
    )
    settings = Settings(both_methods=True, weights="mass/kg", seed=7)
    return Sample(data, settings, "control", analyse(data, settings))


def every_window():
    square = [(0, 0), (9, 0), (9, 9), (0, 9)]
    return (
        Box((0, 0), (9, 8), periodic=True),
        Cell((0, 0), [(9, 0), (2, 8)]),
        Ball((4, 4), 4),
        Polygon(square, [[(1, 1), (2, 1), (1, 2)], [(5, 5), (6, 5), (6, 6), (5, 6)]]),
        Mask(np.tri(4, 5), (0, 0), (10, 8)),
        Punctured(Box((0, 0), (9, 9)), [Ball((2, 2), 1)]),
    )


def detected():
    """A movie of which one frame is not yet detected, and one is corrected."""
    found = {
        i: Found(np.array([[5.0 + i, 6, 1, 2.5], [20, 10, 2, 2.5]]), np.ones(N_MEASURES)) for i in (0, 2)
    }
    edits = {2: (Edit(20, 10, 1, False), Edit(12, 13, 1, True))}
    used = Detection("spots", 5.0, False, 10.0, None, 0.0)
    frames = DetectedFrames(
        Pictures(None, 3, (30, 40), 1, (0.5, 0.5)), Detection(diameter=5.0), used, edits, found
    )
    return Sample(ImageDataset(frames, 2, "movie.tif", ("/data/movie.tif",), frames.window, "µm"))


@cache
def two_phases():
    """An image under a flat field and a threshold, with a patch of NaN, and its result."""
    from scipy.ndimage import gaussian_filter

    image = gaussian_filter(np.random.default_rng(2).normal(size=(64, 80)), 1).astype(np.float32)
    image[:12, :12] = np.nan
    data = with_field_options(field_dataset([Field(image, 0.5)]), ReadOptions(field="phases", threshold=0.1))
    pictures, flat = Pictures(None, 1, image.shape, 1, (0.5, 0.5)), np.ones(image.shape, np.float32)
    data = replace(data, field_frames=replace(data.fields, pictures=pictures, flat=flat), unit="µm")
    return Sample(data, result=analyse(data, Settings()))


def two_channels_in_depth():
    used = Detection("spots", 5.0, False, 10.0, 0, axial_diameter=3.0, crop=(2, 38, 0, 30))
    particles = np.array([[15.0, 16, 1, 2.5, 8, 0], [20, 10, 2, 2, 9.5, 1]])
    pictures = Pictures(None, 1, (30, 40), 2, (0.5, 0.5), None, 20, 2.0, ("DAPI", "GFP"))
    found, further = {0: Found(particles, np.ones(N_MEASURES))}, (replace(used, channel=1),)
    frames = DetectedFrames(pictures, Detection(channel="all"), used, {}, found, 0.02, further)
    doubt = Notice("stack", "Which series?", choices=(Choice("series", "read another", "2"),), frames=(0,))
    options = ReadOptions(series="left", planes="depth")
    data = ImageDataset(
        frames, 3, "a.nd2", ("/data/a.nd2",), frames.window, warnings=(doubt,), options=options
    )
    return Sample(data, parameter=0.35, parameter_name="φ")


def everything():
    frames = tuple(Pattern(np.full((2, 2), 3.0), window=window) for window in every_window())
    windows = Sample(Dataset(frames, 2, "boxes"), Settings(confidence=None, excluded_frames=(1,)))
    windows = replace(windows, settings=replace(windows.settings, masked=every_window()[2:3]))
    windows = replace(windows, backdrop=Backdrop(("/data/boxes.png",), (0.5, 0.25), 0.5, True))
    return Session(
        (analysed(), windows, detected(), two_phases(), two_channels_in_depth()),
        View(frame=2, pattern_range=(0, 5, 1, 6), slab=None, levels=(10, 200)),
        FigureStyle(130, True, (("S(0)", "S_{0}"),)),
    )
