"""Dense and real samples with no settings, the doubts about them, and the cures for a wrong first guess."""

from collections import defaultdict

import numpy as np
import pytest
import tifffile
from scipy import ndimage
from scipy.spatial import KDTree

import hyperscope as hs
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Cancelled
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.datasets.from_images import alternatives, read_images, redetect, settings_from_examples
from tests.imaging import kinds
from tests.imaging.micrographs import COPIES, detected, entries, f1, is_doubted, tally
from tests.imaging.scenes import paint, photograph, read, scatter

SHAPE = (220, 240)


def inner_f1(found, truth, shape, rim=14):
    return f1(tally(found, truth, (rim, shape[1] - rim, rim, shape[0] - rim)))


def packed(dark=False):
    rng = np.random.default_rng(5)
    truth, diameters = kinds.packing(rng, SHAPE, 12, 0.82, lambda count: np.resize([1, 1.4], count) / 1.2)
    return photograph(paint(truth, SHAPE, diameters, "disc"), rng, dark), truth, diameters


def saved(folder, image):
    tifffile.imwrite(folder / "image.tif", image)
    return folder / "image.tif"


def test_each_real_micrograph_reaches_its_target(shared_data):
    """Of the cones, every fourth image; `python -m tests.imaging.micrographs` scores them all."""
    totals = defaultdict(int)
    for entry, _, marks in entries(shared_data):
        if "group" in entry and not entry["path"].endswith(("01.tif", "05.tif", "09.tif")):
            continue
        data = hs.read(shared_data / "micrographs" / entry["path"], scale=1)
        totals[entry.get("group", entry["path"]), entry["least_f1"]] += tally(data[0], marks, entry["region"])
        assert data[0][:, 1].max() < entry.get("data_bar_from_row", np.inf)
        assert "group" in entry or not is_doubted(data), entry["path"]
    assert {name: f1(counts) for (name, least), counts in totals.items() if f1(counts) < least} == {}


@pytest.mark.parametrize("dark", [False, True])
def test_packed_discs_of_two_sizes_get_their_own_areas(dark):
    image, truth, diameters = packed(dark)
    data = detected(image)
    assert inner_f1(data[0], truth, SHAPE) >= 0.99
    assert data.warnings == ()
    inside = data.window.contains(data[0])
    true_areas = np.pi / 4 * diameters[KDTree(truth).query(data[0][inside])[1]] ** 2
    assert np.median(np.abs(data.frames[0].columns["area"][inside] / true_areas - 1)) < 0.15


@pytest.mark.parametrize(
    ("kind", "seed", "mode"),
    [
        (kinds.mixed_sizes, 0, "discs"),
        (kinds.textured, 2, "discs"),
        (kinds.rings, 103, "discs"),
        (kinds.foam, 2, "cells"),
        (kinds.relief, 2, "relief"),
    ],
)
def test_each_kind_gets_its_detector(kind, seed, mode):
    image, truth, diameters = kinds.render(kind, seed)
    data = detected(image)
    assert (data.frames.detection.mode, is_doubted(data)) == (mode, False)
    assert inner_f1(data[0], truth, image.shape, np.median(diameters)) >= 0.98
    if kind is kinds.foam:
        inside = data.window.contains(data[0])
        true_radii = diameters[KDTree(truth).query(data[0][inside])[1]] / 2
        assert np.quantile(np.abs(data.frames[0].columns["radius"][inside] / true_radii - 1), 0.9) < 0.03


@pytest.mark.parametrize("name", COPIES)
def test_a_changed_copy_does_as_well(name):
    image, truth, _ = kinds.render(kinds.spheres, 0)
    copy, back = COPIES[name](image.astype(np.float32))
    assert inner_f1(back(hs.detect(copy)), truth, image.shape) >= 0.98


@pytest.mark.parametrize(("seed", "are_gaps"), [(10, True), (45, True), (200, False)])
def test_the_gaps_of_a_square_crystal_never_pass_for_its_discs(tmp_path, seed, are_gaps):
    image, truth, diameters = kinds.render(kinds.square_crystal, seed)
    data = read(saved(tmp_path, image))
    assert (inner_f1(data[0], truth, image.shape, diameters[0]) < 0.5) == are_gaps
    assert any("gaps" in notice.message and notice.undermines for notice in data.warnings) == are_gaps


def test_a_random_field_gets_no_verdict():
    data = detected(ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(300, 300)), 2))
    assert is_doubted(data)
    assert is_doubted(redetect(data, Detection(mode="discs")))


def test_particles_left_out_are_counted_and_rule_out_a_verdict(tmp_path):
    rng, shape = np.random.default_rng(0), (400, 400)
    truth = scatter(shape, 13, rng)
    heights = np.where(np.arange(len(truth)) % 4, 1, 0.6)
    path = saved(tmp_path, photograph(paint(truth, shape, 9, "disc", heights), rng, lighting=0, photons=1000))
    whole = read(path, mode="discs")
    assert not is_doubted(whole)
    assert whole.frames.error_share < 0.01
    strong = np.median(whole.frames.detected(0).particles[:, 2])
    data = redetect(whole, Detection(mode="discs", threshold=0.78 * strong))
    assert data.frames.error_share == pytest.approx(1 / 3, abs=0.1)
    result = hs.estimate(data)
    assert result.verdict == "inconclusive"
    assert any("left out" in one.message and one.undermines for one in result.warnings)


def test_an_alternative_or_a_click_mends_a_wrong_guess(tmp_path):
    image, truth, _ = packed()
    wrong = read(saved(tmp_path, image), dark=True)
    assert inner_f1(wrong[0], truth, SHAPE) < 0.3
    assert is_doubted(wrong)
    offered = alternatives(wrong, 0)
    assert len({one.label for one in offered}) == len(offered) > 1
    for one in offered[:2]:
        np.testing.assert_allclose(redetect(wrong, one.settings)[0], one.points)
    assert inner_f1(offered[0].points, truth, SHAPE) >= 0.99
    clicks = truth[KDTree(truth).query([(100, 100), (60, 150)])[1]] + 1.5
    for some in (clicks[:1], clicks):
        assert inner_f1(redetect(wrong, settings_from_examples(wrong, 0, some))[0], truth, SHAPE) >= 0.99


def test_the_space_between_clear_particles_is_not_offered(tmp_path):
    rng = np.random.default_rng(0)
    image = photograph(paint(scatter(SHAPE, 20, rng), SHAPE, 10, "disc"), rng)
    assert {one.label.split()[0] for one in alternatives(read(saved(tmp_path, image)), 0)} == {"Bright"}


def test_a_click_picks_one_of_two_kinds(tmp_path):
    rng = np.random.default_rng(0)
    truth = scatter(SHAPE, 20, rng)
    is_dark = np.arange(len(truth)) % 3 == 0
    particles = 1 + paint(truth, SHAPE, np.where(is_dark, 8, 14), "disc", np.where(is_dark, -0.8, 1))
    data = read(saved(tmp_path, photograph(particles, rng, photons=1000)))
    for wanted in (truth[is_dark], truth[~is_dark]):
        click = wanted[KDTree(wanted).query((120, 110))[1]]
        assert inner_f1(redetect(data, settings_from_examples(data, 0, [click]))[0], wanted, SHAPE) >= 0.95
    with pytest.raises(InputError, match="outside"):
        settings_from_examples(data, 0, [(500, 10)])


def test_detection_reports_progress_and_can_be_cancelled(tmp_path):
    path, seen = saved(tmp_path, packed()[0]), []

    def cancel_halfway(fraction):
        seen.append(fraction)
        if fraction > 0.55:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_images([path], ReadOptions(), Detection(), cancel_halfway)
    assert seen == sorted(seen)
    assert len(set(seen)) > 8
