"""Detection against rendered truth."""

import io

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage
from scipy.spatial import KDTree

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.detection.locate import detect
from hyperscope.engine.pictures.pixels import display_levels
from tests.imaging.scenes import paint, photograph, read, scatter, scene, score

SHAPE = (200, 260)


def assert_accurate(found, truth, shape=SHAPE, diameter=6):
    recall, precision, error = score(found, truth, shape, diameter)
    assert min(recall, precision) >= 0.995
    assert error <= 0.25


def saved(folder, image):
    tifffile.imwrite(folder / "image.tif", image)
    return folder / "image.tif"


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(
    ("profile", "diameter"), [("gaussian", 3), ("gaussian", 6), ("haloed", 8), ("disc", 22)]
)
def test_accuracy_with_shot_noise_and_uneven_light(dark, profile, diameter):
    image, truth = scene(1, (300, 400), diameter, profile=profile, dark=dark)
    assert_accurate(detect(image), truth, image.shape, diameter)


@pytest.mark.parametrize("diameter", [0.1, 2.8, 6, 10])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_spot_is_neither_transposed_nor_flipped(diameter, sign):
    image = 100 + sign * 90 * paint(np.array([[80.0, 10.0]]), (60, 100), diameter)
    np.testing.assert_allclose(detect(image.round().astype(np.uint8)), [[80, 10]], atol=0.05)


def test_the_type_of_the_pixels_does_not_matter():
    image = scene(photons=100)[0].astype(np.uint8)
    expected = detect(image)
    assert len(expected) > 150
    colour = np.dstack([image] * 3 + [np.full_like(image, 255)])
    for same in (image.astype(np.uint16) * 16, image / 255, image * 1e-9, colour, colour[..., :3]):
        np.testing.assert_allclose(detect(same), expected, atol=1e-3)


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("value", [65535, 0, np.nan, np.inf])
def test_odd_pixels_hide_nothing(dark, value):
    image, truth = scene(dark=dark)
    image = image.astype(float)
    image[100, 100] = image[0, 0] = image[round(truth[3, 1]), round(truth[3, 0]) - 1] = value
    assert_accurate(detect(image), truth)
    assert display_levels(image)[1] < 600


@pytest.mark.parametrize("heights", [[0.25, 1], [1] * 40 + [15]], ids=["two kinds", "clumps"])
def test_bright_particles_do_not_hide_dim_ones(heights):
    rng = np.random.default_rng(0)
    truth = scatter(SHAPE, 12, rng)
    particles = paint(truth, SHAPE, 6, heights=np.resize(heights, len(truth)))
    assert_accurate(detect(photograph(particles, rng, photons=1000)), truth)


def test_smeared_noise_is_not_taken_for_particles():
    rng = np.random.default_rng(0)
    truth = scatter(SHAPE, 12, rng)[:12]
    image = photograph(paint(truth, SHAPE, 6), rng, photons=100).astype(np.uint8)
    Image.fromarray(image).save(compressed := io.BytesIO(), "jpeg", quality=60)
    for smeared in (np.asarray(Image.open(compressed)), ndimage.gaussian_filter(image.astype(float), 1)):
        assert score(detect(smeared), truth, SHAPE, 6)[:2] == (1, 1)


@pytest.mark.parametrize("dark", [False, True])
def test_uneven_light_makes_no_density_gradient(dark):
    """The contrasts go down to nothing, so the threshold must cut; it has to cut alike everywhere."""
    rng, shape = np.random.default_rng(0), (500, 700)
    truth = scatter(shape, 10, rng)
    heights = rng.uniform(0, 1, len(truth))
    found = detect(photograph(paint(truth, shape, 5, heights=heights), rng, dark, photons=3000, lighting=0.6))
    is_found = KDTree(found).query(truth)[0] < 2
    is_inner = ((truth > 5) & (truth < (694, 494))).all(axis=1)
    bands = (is_inner & (truth[:, 0] // 175 == band) for band in (0, 3))
    lit_cut, dim_cut = (np.sort(heights[band])[-is_found[band].sum()] for band in bands)
    assert dim_cut == pytest.approx(lit_cut, rel=0.15)


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (2, 2), (5, 7), (100, 100)])
def test_blank_images_have_no_particles(shape):
    assert detect(np.zeros(shape)).shape == (0, 2)
    assert detect(np.full(shape, np.nan), diameter=50).shape == (0, 2)
    assert len(detect(np.random.default_rng(0).normal(100, 5, shape), diameter=5)) == 0


def test_masks_and_touching_labels_give_their_centroids():
    y, x = np.mgrid[:90, :120]
    seeds = scatter((90, 120), 12, np.random.default_rng(0))
    distances = np.hypot(x[..., None] - seeds[:, 0], y[..., None] - seeds[:, 1])
    labels = (distances.argmin(axis=-1) + 1) * (distances.min(axis=-1) < 8)
    mask = distances.min(axis=-1) < 4
    for image, regions in ((labels, labels), (mask, labels * mask), (~mask * 255, labels * mask)):
        expected = np.array(ndimage.center_of_mass(regions > 0, regions, range(1, len(seeds) + 1)))[:, ::-1]
        np.testing.assert_allclose(sorted(detect(image).tolist()), sorted(expected.tolist()), atol=1e-9)


@pytest.mark.parametrize("dark", [False, True])
def test_droplets_of_many_sizes_as_regions(tmp_path, dark):
    rng = np.random.default_rng(0)
    truth = scatter(SHAPE, 24, rng)
    diameters = rng.uniform(8, 20, len(truth))
    data = read(
        saved(tmp_path, photograph(paint(truth, SHAPE, diameters, "disc"), rng, dark)), mode="regions"
    )
    assert_accurate(data[0], truth, diameter=14)
    inside = data.window.contains(data[0])
    nearest = np.linalg.norm(data[0][inside, None] - truth, axis=-1).argmin(axis=1)
    np.testing.assert_allclose(data.frames[0].columns["radius"][inside], diameters[nearest] / 2, atol=0.6)


@pytest.mark.parametrize(
    ("conditions", "settings", "words"),
    [
        ({"photons": 0}, {"mode": "spots"}, "No particle"),
        ({"photons": 5}, {}, "not clearly apart"),
        ({"gap": 0.6}, {}, "touch"),
        ({}, {"threshold": 1.0}, "within the noise"),
    ],
)
def test_unreliable_detection_is_named(tmp_path, conditions, settings, words):
    warnings = read(saved(tmp_path, scene(**conditions)[0]), **settings).warnings
    assert any(words in notice.message and notice.cure == "check_detection" for notice in warnings)


@pytest.mark.parametrize(("gap", "is_warned"), [(1.4, False), (0.8, True)])
def test_discs_that_merge_in_a_mask_are_named(tmp_path, gap, is_warned):
    mask = paint(scatter(SHAPE, 12 * gap, np.random.default_rng(0)), SHAPE, 12, "disc") > 0.5
    assert bool(read(saved(tmp_path, mask)).warnings) == is_warned


def test_the_gaps_in_a_heap_of_overlapping_spots_are_doubted(tmp_path):
    image = scene(1, (400, 500), gap=0.6, dark=True)[0]
    assert any(notice.undermines for notice in read(saved(tmp_path, image)).warnings)


def test_a_clean_image_has_no_warning(tmp_path):
    assert read(saved(tmp_path, scene()[0])).warnings == ()


def test_the_gaps_of_a_crystal_are_not_taken_for_particles(tmp_path):
    y, x = np.mgrid[:14, :16]
    truth = 20 * np.column_stack([(x + y % 2 / 2).ravel(), y.ravel() * 0.75**0.5])
    truth = truth[(truth < (270, 210)).all(axis=1)]
    path = saved(tmp_path, photograph(paint(truth, SHAPE, 20, "disc"), np.random.default_rng(0)))
    assert score(read(path)[0], truth, SHAPE, 20)[:2] == (1, 1)
    assert read(path).warnings == ()
    assert score(read(path, dark=False, diameter=20)[0], truth, SHAPE, 20)[:2] == (1, 1)
    for mode in ("spots", "discs"):
        assert any(
            "gaps" in one.message and one.undermines for one in read(path, mode=mode, dark=True).warnings
        )


@pytest.mark.parametrize(
    "image", ["a.png", None, [], [[1, 2], [3]], np.ones(9), np.ones((3, 9, 9)), np.ones((9, 9), complex)]
)
def test_what_is_no_image_is_refused(image):
    with pytest.raises(InputError, match="The image"):
        detect(image)


@pytest.mark.parametrize("diameter", [0, -3, np.nan, 1e9, "7"])
def test_an_impossible_diameter_is_refused(diameter):
    with pytest.raises(InputError, match="diameter"):
        detect(np.eye(30), diameter)
