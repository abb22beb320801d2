"""What light, noise, thresholds, compression and bad pixels do, and that no mending fakes hyperuniformity."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.ndimage import gaussian_filter

import hyperscope as hs
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.datasets.from_fields import field_dataset
from hyperscope.engine.estimators.tiled.spectrum import log_spectrum
from hyperscope.engine.fields.pixel_floors import staircase_power
from hyperscope.engine.simulate.spinodal import spinodal
from tests.fields import models

SIDE = 320


def photograph(alpha, seed=0, side=SIDE):
    values = models.gaussian(alpha, side, seed, spacing=7)
    return 120 + 25 * values / values.std()


def warned(result):
    return {warning.code for warning in result.warnings}


def assert_found(result, alpha, code):
    assert result.verdict == ("hyperuniform" if alpha else "not hyperuniform")
    assert result.interval[0] <= alpha <= result.interval[1] and code in warned(result)


@pytest.mark.parametrize("shape", ["slope", "bowl", "spot"])
def test_smooth_light_is_taken_out(shape):
    assert not warned(hs.estimate(hs.Field(photograph(2))))
    assert_found(hs.estimate(hs.Field(models.lit(photograph(2), 0.1, shape))), 2, "light")


@pytest.mark.parametrize("shape", ["slope", "bowl", "spot"])
def test_taking_light_out_fakes_nothing_even_in_a_movie(shape):
    """The model's spectral density at 0 is 1, and the widest scales that are left must still show that."""
    frames = [hs.Field(models.lit(3 + models.gaussian(0, 160, seed, 4), 0.4, shape)) for seed in range(12)]
    result = hs.estimate(frames)
    assert_found(result, 0, "light")
    assert np.exp(log_spectrum(result.overview)[1][-1]) * result.estimate.shape.premises.unit > 0.65


@pytest.mark.parametrize("spoil", [lambda image, _: image > 120, lambda image, noise: image + 25 * noise])
def test_the_floor_of_a_threshold_or_of_noise_is_not_taken_for_light(spoil):
    def finds_light(image, seed):
        spoiled = spoil(image, np.random.default_rng([seed, 1]).standard_normal(image.shape))
        return Selection(field_dataset([hs.Field(spoiled)]), Settings()).observe(0).light_degree > 0

    images = [photograph(2, seed) for seed in range(40)]
    assert sum(map(finds_light, images, range(40))) <= 2
    assert finds_light(models.lit(images[0], 0.05), 0)


def test_light_on_a_small_crystal_leaves_no_verdict():
    image = models.lit(2 + models.lattice_discs(200, spacing=25), 0.3, "spot") + np.sin(np.arange(200) / 4)
    assert hs.estimate(hs.Field(image)).verdict == "inconclusive"


def test_patchy_light_is_named_and_a_flat_field_mends_it(tmp_path):
    light = models.lit(np.ones((SIDE, SIDE)), 0.08, "patches")
    for name, image in (
        ("sample.tif", photograph(2) * light),
        ("flat.tif", 900 * light),
        ("small.tif", light[:99]),
    ):
        tifffile.imwrite(tmp_path / name, image.astype(np.float32))
    spoiled = hs.estimate(hs.read(tmp_path / "sample.tif", field=True))
    assert spoiled.verdict == "inconclusive" and "light" in warned(spoiled)
    mended = hs.estimate(hs.read(tmp_path / "sample.tif", flat_field=tmp_path / "flat.tif"))
    assert mended.alpha == pytest.approx(hs.estimate(hs.Field(photograph(2))).alpha, abs=1e-3)
    with pytest.raises(hs.InputError, match="320 × 99 pixels"):
        hs.read(tmp_path / "sample.tif", flat_field=tmp_path / "small.tif")


@pytest.mark.parametrize("alpha", [0, 2])
def test_pixel_noise_is_measured_and_allowed_for(alpha):
    result = hs.estimate(hs.Field(photograph(alpha) + np.random.default_rng(5).normal(0, 9, (SIDE, SIDE))))
    assert result.verdict == ("hyperuniform" if alpha else "not hyperuniform")
    assert ("pixel_noise" in warned(result)) == bool(
        alpha
    )  # far below an ordinary field's floor, it is no news
    premises = result.estimate.shape.premises
    assert premises.error_share * premises.unit == pytest.approx(81, rel=0.1)


def test_white_noise_is_a_pattern_and_not_a_fault():
    result = hs.estimate(hs.Field(np.random.default_rng(0).random((200, 200))))
    assert result.verdict == "not hyperuniform" and not warned(result)
    assert result.floor.low < 1 / 12 < result.floor.high


def test_the_staircase_is_the_scatter_of_the_pixel_counts_of_equal_discs():
    sites = np.mgrid[10:500:20, 10:500:20].reshape(2, -1).T + np.random.default_rng(0).random((625, 2))
    image = models.drawn(sites, np.linspace(4, 7, 625), 500, is_binary=True)
    errors = image.reshape(25, 20, 25, 20).sum(axis=(1, 3)).T.ravel() - np.pi * np.linspace(4, 7, 625) ** 2
    assert staircase_power(image, None) == pytest.approx(np.sum(errors**2) / image.size, rel=0.2)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_threshold_does_not_make_a_spinodal_pattern_ordinary(seed):
    result = hs.estimate(hs.Field(spinodal(320, seed) > 0, periodic=True))
    assert result.verdict != "not hyperuniform" and "threshold" in warned(result)


def test_jpeg_blocks_are_named_wherever_they_start(tmp_path):
    Image.fromarray(gaussian_filter(photograph(2), 1).astype(np.uint8)).save(tmp_path / "a.jpg", quality=40)
    cropped = hs.estimate(hs.read(tmp_path / "a.jpg", field=True), hs.Box((3, 5), (300, 310)))
    assert "jpeg" in warned(cropped) and cropped.verdict != "not hyperuniform"


@pytest.mark.parametrize("bad", [np.nan, 255])
def test_bad_patches_are_cut_out_and_bad_pixels_filled_in(bad):
    image = photograph(2).round()
    image[20:50, 230:290] = image[7::41, 5::37] = bad
    result = hs.estimate(hs.Field(image))
    assert_found(result, 2, "masked_pixels")
    assert ("saturated" if bad == 255 else "missing_pixels") in warned(result)
    assert result.window.volume == pytest.approx(SIDE**2 - 30 * 60, abs=200)


@pytest.mark.parametrize(("count", "value"), [(60, 255), (600, -9999)])
def test_glints_leave_no_verdict_until_they_are_set_to_nan(count, value):
    image = photograph(2, 3).round()
    for y, x in np.random.default_rng(3).integers(SIDE - 3, size=(count, 2)):
        image[y : y + 2 + (value > 0), x : x + 2 + (value > 0)] = value
    assert any(each.code == "saturated" and each.undermines for each in hs.estimate(hs.Field(image)).warnings)
    mended = hs.estimate(hs.Field(np.where(image == value, np.nan, image)))
    assert mended.interval[0] < 2 < mended.interval[1] and warned(mended) == {"missing_pixels"}


def test_an_overexposed_ordinary_field_keeps_its_verdict():
    assert_found(hs.estimate(hs.Field(np.minimum(photograph(0), 155))), 0, "saturated")


def test_evenly_spread_particles_may_be_saturated():
    noise = np.random.default_rng(0).normal(0, 2, (SIDE, SIDE))
    image = np.minimum(30 + 400 * gaussian_filter(models.lattice_discs(SIDE), 0.7) + noise, 255)
    assert_found(hs.estimate(hs.Field(image)), 2, "saturated")


@pytest.mark.parametrize("gain", [1e-200, 1e200])
def test_values_whose_square_is_no_number_are_refused(gain):
    with pytest.raises(hs.InputError, match="Rescale"):
        hs.estimate(hs.Field(gain * photograph(2)))


def test_the_two_ends_of_drawn_discs_are_not_saturation():
    assert not warned(hs.estimate(hs.Field(models.lattice_discs(256)))) & {"saturated", "masked_pixels"}


def test_dust_is_found_and_its_mask_cures_it():
    y, x = np.mgrid[:SIDE, :SIDE]
    field = hs.Field(photograph(2) - 60 * np.exp(-((x - 100) ** 2 + (y - 90) ** 2) / 72))
    (dust,) = (each for each in hs.estimate(field).warnings if each.code == "void")
    assert dust.message.startswith("A dark patch") and dust.places[0].contains(np.array([[100.0, 90]]))[0]
    assert hs.estimate(field, masked=dust.places).verdict == "hyperuniform"
