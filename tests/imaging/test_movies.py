"""Datasets of images: edits, scale, odd frames, snapshots and the annotated video."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import av
import numpy as np
import pytest
import tifffile
from scipy.ndimage import gaussian_filter

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Cancelled
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.datasets.from_arrays import as_dataset
from hyperscope.engine.datasets.from_images import (
    add_point,
    read_images,
    reattach,
    redetect,
    remove_point,
    rescale,
)
from hyperscope.engine.detection.odd_images import image_flags
from hyperscope.engine.export.annotated_video import write_annotated_video
from hyperscope.engine.session.packed_detections import pack_detections, unpack_detections
from hyperscope.engine.windows import Ball, Box
from tests.imaging.scenes import paint, photograph, read, scatter, scene, score, write_video

SHAPE = (120, 160)
SCENES = [scene(seed, SHAPE, photons=100) for seed in range(8)]
IMAGES = np.array([image for image, _ in SCENES])


@pytest.fixture
def path(tmp_path):
    tifffile.imwrite(tmp_path / "movie.tif", IMAGES)
    return tmp_path / "movie.tif"


def reopened(data, complete=True):
    if complete:
        list(data)
    return replace(data, frames=unpack_detections(pack_detections(data.frames)[0]))


def count_near(points, place):
    return np.sum(np.linalg.norm(points - place, axis=1) < 2)


def test_frames_are_detected_on_demand_and_alike_in_any_order(path):
    forward, backward = read(path), read(path)
    assert len(forward.frames.found) == 1
    with ThreadPoolExecutor(3) as pool:
        shuffled = list(pool.map(backward.__getitem__, range(7, -1, -1)))[::-1]
    for points, same, (_, truth) in zip(forward, shuffled, SCENES, strict=True):
        np.testing.assert_array_equal(points, same)
        assert score(points, truth, SHAPE, 6)[:2] == (1, 1)
    rim = forward.frames.detection.diameter
    np.testing.assert_allclose(forward.window.bounds, [[rim - 0.5] * 2, [159.5 - rim, 119.5 - rim]])


@pytest.mark.parametrize("level", [0, 50])
def test_empty_frames_keep_their_numbers_and_do_not_spoil_the_settings(path, level):
    images = IMAGES.copy()
    images[[0, 1, 3, 4, 7]] = np.random.default_rng(0).poisson(level, (5, *SHAPE))
    tifffile.imwrite(path, images)
    data = read(path)
    assert [index for index, points in enumerate(data) if len(points)] == [2, 5, 6]
    assert score(data[5], SCENES[5][1], SHAPE, 6)[:2] == (1, 1)
    assert image_flags(data.frames, range(8)) == dict.fromkeys([0, 1, 3, 4, 7], "blank")


@pytest.mark.parametrize("name", ["odd.tif", "odd.mp4"])
def test_odd_frames_among_slowly_moving_particles(tmp_path, name):
    rng = np.random.default_rng(0)
    start = scatter(SHAPE, 12, rng)
    clean = [
        paint(start + shift, SHAPE, 6) for shift in rng.normal(0, 0.4, (12, *start.shape)).cumsum(axis=0)
    ]
    clean[3], clean[9] = gaussian_filter(clean[3], 2), 0 * clean[9]
    images = np.array([photograph(particles, rng, photons=120) for particles in clean], dtype=np.uint8)
    images[6] = images[5]
    (tifffile.imwrite if name.endswith("tif") else write_video)(tmp_path / name, images)
    assert image_flags(read(tmp_path / name).frames, range(12)) == {
        3: "blurred",
        6: "repeated",
        9: "blank",
    }


def test_noise_alone_does_not_make_faint_frames_blurred(tmp_path):
    rng, spots = np.random.default_rng(0), np.zeros((256, 256))
    spots[tuple(rng.integers(0, 256, (2, 100)))] = 300
    images = rng.normal(50 + gaussian_filter(spots, 1.2), 4.7, (40, 256, 256))
    tifffile.imwrite(tmp_path / "faint.tif", images.astype(np.uint8))
    assert image_flags(read(tmp_path / "faint.tif").frames, range(40)) == {}


def test_scale(path):
    data = read(path)
    scaled = rescale(data, 0.5, "µm")
    for same in (scaled, read_images([path], scaled.options, Detection())):
        assert same.unit == "µm"
        np.testing.assert_allclose(same[2], data[2] / 2)
        np.testing.assert_allclose(same.window.bounds, np.array(data.window.bounds) / 2)
        np.testing.assert_allclose(np.median(same.frames[2].columns["radius"]), 1.5, rtol=0.1)
    with pytest.raises(InputError, match="pixel"):
        rescale(data, -1, "µm")
    with pytest.raises(InputError, match="scale"):
        read_images([path], ReadOptions(unit="µm"), Detection())


def test_edits_survive_other_settings_and_leave_the_old_dataset_alone(path):
    data = read(path)
    before = data[1].copy()
    gone, new = before[20], before[40] + (0, 5)
    edited = add_point(remove_point(data, 1, gone + 1), 1, new)
    changed = redetect(rescale(edited, 2, "nm"), Detection(diameter=7))
    for points in (edited[1], changed[1] / 2):
        assert [count_near(points, place) for place in (gone, new, before[40])] == [0, 1, 1]
    assert (changed.frames.requested, changed.frames.detection.diameter) == (Detection(diameter=7), 7)
    assert all(len(values) == len(before) for values in edited.frames[1].columns.values())
    assert len(remove_point(edited, 1, new)[1]) == len(before) - 1
    np.testing.assert_array_equal(data[1], before)


def test_an_added_particle_counts_once_when_it_is_later_detected(path):
    place = read(path)[0][30]
    edited = add_point(read(path, threshold=1e6), 0, place + 0.5)
    assert len(edited[0]) == 1
    again = redetect(edited, Detection())
    assert (count_near(again[0], place), again.warnings) == (1, ())


def test_a_snapshot_keeps_everything(path):
    data = rescale(remove_point(read(path), 2, (50, 50)), (2, 3), "nm")
    data = add_point(data, 4, (31, 47))
    old, new = data.frames, reopened(data).frames
    assert (new.pictures.source, new.detection, new.requested, new.edits) == (
        None,
        old.detection,
        old.requested,
        old.edits,
    )
    for index in range(8):
        np.testing.assert_equal(vars(new[index]), vars(old[index]))
        np.testing.assert_array_equal(new.detected(index).measures, old.detected(index).measures)


def test_a_partial_snapshot_needs_its_own_images_again(path, tmp_path):
    data = reopened(read(path), complete=False)
    with pytest.raises(InputError, match="Find the images"):
        data[7]
    for wrong in (IMAGES[:5], IMAGES[:, :100], IMAGES[::-1]):
        tifffile.imwrite(tmp_path / "wrong.tif", wrong)
        with pytest.raises(InputError, match=r"wrong\.tif"):
            reattach(data, [tmp_path / "wrong.tif"])
    np.testing.assert_array_equal(reattach(data, [path])[7], read(path)[7])


@pytest.mark.parametrize(
    "damage",
    [
        {"length": 10**12},
        {"length": 2},
        {"pixel_size": [0, 1]},
        {"counts": np.ones(8, dtype=int)},
        {"indices": np.zeros(8, dtype=int)},
        {"measures": np.full((8, 18), np.nan)},
        {"edits": np.full((1, 5), 99.0)},
        {"detection": Detection(mode="other")},
        {"detection": Detection()},
    ],
)
def test_a_damaged_snapshot_is_refused(path, damage):
    with pytest.raises(InputError):
        unpack_detections(replace(pack_detections(reopened(read(path)).frames)[0], **damage))


def played(path):
    with av.open(str(path)) as container:
        return np.array([frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)], dtype=int)


def middle_of(pixels):
    return np.argwhere(pixels).mean(axis=0)[::-1] + 0.5


@pytest.mark.parametrize("has_images", [True, False])
def test_the_circle_is_drawn_on_the_spot(tmp_path, has_images):
    tifffile.imwrite(tmp_path / "a.tif", paint(np.array([[80.0, 10.0]]), (60, 100), 6))
    data = rescale(read(tmp_path / "a.tif"), 0.1, "µm")
    data = data if has_images else reopened(data)
    write_annotated_video(data, tmp_path / "a.mp4", [0], ["α = 1"], Ball((3, 4), 1))
    (picture,) = played(tmp_path / "a.mp4")
    zoom, warmth = picture.shape[1] / 100, picture[..., 0] - picture[..., 2]
    np.testing.assert_allclose(middle_of(warmth > 80) / zoom - 0.5, (80, 10), atol=0.3)
    np.testing.assert_allclose(middle_of(warmth < -50) / zoom - 0.5, (30, 40), atol=0.5)
    assert (picture[round(10.5 * zoom), round(80.5 * zoom)].min() > 200) == has_images
    assert picture[-30:].max() > 200


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_video_of_coordinates(tmp_path, dimension):
    data = as_dataset([np.full((1, dimension), x) for x in (0.1, 0.5, 0.9)])
    window = Box([0] * dimension, [1] * dimension, periodic=True)
    write_annotated_video(data, tmp_path / "a.mp4", [2, 0], ["a", "b"], window)
    across = [middle_of(picture[..., 0] - picture[..., 2] > 80)[0] for picture in played(tmp_path / "a.mp4")]
    np.testing.assert_allclose(np.array(across) / 960 * 1.06 - 0.03, [0.9, 0.1], atol=0.005)


def test_a_cancelled_video_leaves_the_old_file_and_an_input_is_never_replaced(path, tmp_path):
    def cancel(fraction):
        if fraction:
            raise Cancelled

    (target := tmp_path / "a.mp4").write_text("old")
    with pytest.raises(Cancelled):
        write_annotated_video(read(path), target, [0, 1], ["", ""], None, cancel)
    assert (target.read_text(), sorted(tmp_path.iterdir())) == ("old", [target, path])
    with pytest.raises(InputError, match="input file"):
        write_annotated_video(read(path), path, [0], [""], None)
