"""Fields from a script, a file and a session to an answer."""

import json
import pickle

import numpy as np
import pytest
import tifffile
from PIL import Image

import hyperscope as hs
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.commands.dispatch import dispatch
from hyperscope.engine.datasets.field_files import reattach_fields
from hyperscope.engine.datasets.from_fields import field_dataset
from hyperscope.engine.estimators.protocol import UNSUPERVISED
from hyperscope.engine.estimators.tiled.measure import TileMeasure
from hyperscope.engine.session import Sample, Session, load, packed_fields, save
from hyperscope.engine.wavelets.tapers import taper
from tests.fields import models


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("window", [None, hs.Ball((50, 80), 45), hs.Box((3.3, 11), (90, 140.7))])
def test_a_tile_is_the_sum_over_pixels_of_the_value_less_the_mean(window):
    values = models.gaussian(1, 100, spacing=8) + 5
    seen = Selection(field_dataset([hs.Field(values, (1, 1.5))]), Settings(window=window)).observe(0)
    seen = pickle.loads(pickle.dumps(seen))
    tiling = TileMeasure().tiling(seen.window)
    transform = TileMeasure().transform(seen, UNSUPERVISED)
    shape = tiling.shape(4)
    (tiles,) = transform.density.transforms(transform.widths[4], [(1, 0)], shape)
    middle = np.array(shape) // 2
    x, y = seen.window.cell[0] + (middle + 0.5) / shape @ seen.window.cell[1]
    psi = taper(
        (1, 0),
        [(np.arange(100) - x) / tiling.width(4), (1.5 * np.arange(100)[:, None] - y) / tiling.width(4)],
    )
    direct = np.sum((values - values.mean()) * psi) * 1.5
    found = tiles[tuple(middle)] * seen.fluctuation.deviation * seen.spacing**2
    assert found == pytest.approx(direct, rel=0.01)


@pytest.mark.parametrize(("dimension", "side"), [(1, 30_000), (2, 400), (3, 72)])
@pytest.mark.parametrize("alpha", [0, 2])
def test_gaussian_fields_of_each_dimension(dimension, side, alpha):
    result = hs.estimate(hs.Field(models.gaussian(alpha, side, 1, 5 if dimension == 3 else 8, dimension)))
    assert result.verdict == ("hyperuniform" if alpha else "not hyperuniform")
    assert result.interval[0] <= alpha <= result.interval[1]


def test_offset_gain_and_pixel_size_change_only_the_units():
    values = models.gaussian(0, 256)
    plain, other = hs.estimate(hs.Field(values)), hs.estimate(hs.Field(1e4 - 0.003 * values, pixel_size=0.02))
    assert other.interval == pytest.approx(plain.interval, abs=1e-3)
    assert other.curve == pytest.approx(plain.curve, abs=1e-4)
    assert other.floor.value == pytest.approx(plain.floor.value * (0.003 * 0.02) ** 2, rel=1e-3)
    assert plain.floor.low < 1 < plain.floor.high  # the model's spectral density at 0


def test_what_lies_outside_the_window_or_under_a_mask_does_not_count():
    values, hole = models.gaussian(2, 300, spacing=6), hs.Ball((60, 150), 20)
    y, x = np.mgrid[:300, :300]
    inside = np.hypot(x - 150, y - 150) < 145
    spoiled = np.where(inside & (np.hypot(x - 60, y - 150) > 19), values, 50 + x)
    for window in (hs.Ball((150, 150), 144), hs.Mask(inside)):
        clean, found = (hs.estimate(hs.Field(each), window, masked=hole) for each in (values, spoiled))
        assert found.alpha == pytest.approx(clean.alpha, abs=1e-3) and found.verdict == "hyperuniform"


def test_a_window_is_cut_to_the_pixels():
    field = hs.Field(models.gaussian(2, 200, spacing=6))
    assert hs.estimate(field, hs.Box((-50, 0), (200, 200))).window == field.window
    assert hs.estimate(field, hs.Ball((20, 100), 90)).window.volume == pytest.approx(16_400, rel=0.02)
    with pytest.raises(hs.InputError, match="units of the pixel size"):
        hs.estimate(field, hs.Box((0, 0), (1, 1)))


def test_a_periodic_field_has_no_border():
    values = models.gaussian(2, 256, spacing=6, margin=1)
    found = [hs.estimate(hs.Field(np.roll(values, shift, 1), periodic=True)) for shift in (0, 77)]
    assert found[0].window.periodic and found[0].alpha == pytest.approx(2, abs=0.3)
    assert found[1].curve == pytest.approx(found[0].curve, abs=1e-3)


def test_a_movie_pools_its_frames_and_leaves_out_a_constant_one():
    frames = [hs.Field(models.gaussian(1, 160, seed, spacing=6)) for seed in range(8)]
    one, many = hs.estimate(frames[0]), hs.estimate([*frames, hs.Field(np.ones((160, 160)))])
    assert many.n_frames_used == 8 and "failed_frames" in codes(many)
    assert many.interval[0] < 1 < many.interval[1] and np.ptp(many.interval) < np.ptp(one.interval)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda f: hs.estimate(hs.Field(np.full((99, 99), 7))), "constant"),
        (lambda f: hs.estimate(hs.Field(np.full(999, 7.0))), "constant"),
        (lambda f: hs.estimate(hs.Field(np.add.outer(np.arange(99), np.arange(99)))), "smooth ramp"),
        (lambda f: hs.estimate(hs.Field(np.full((99, 99), np.nan))), "no pixel in the window has a value"),
        (lambda f: hs.estimate(f, method="centred"), "centred method is for points"),
        (lambda f: hs.estimate(f, weights="size"), "weights"),
        (lambda f: hs.pair_correlation(f), "spectral_density"),
        (lambda f: hs.spectral_density(np.eye(50, 2)), "hs.Field"),
        (lambda f: hs.estimate([f, hs.Field(np.eye(50))]), "Frame 1 has 50 × 50"),
        (lambda f: hs.Field(np.zeros((50, 50, 3))), "one channel"),
        (lambda f: hs.Field("image.png"), "field=True"),
        (lambda f: hs.Field(np.eye(50), pixel_size=0), "positive"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(hs.InputError, match=words):
        call(hs.Field(models.gaussian(0, 64)))


def test_a_file_gives_the_same_from_a_script_a_command_and_a_session(tmp_path, capsys):
    path, session = tmp_path / "discs.png", tmp_path / "discs.h5"
    image = (255 * models.lattice_discs(300)).astype(np.uint8)
    Image.fromarray(image).save(path)
    expected = hs.estimate(hs.Field(image))
    assert np.array_equal(hs.read(path, field=True)[0], image)
    assert np.mean(hs.read(path, threshold="auto")[0].values) == pytest.approx(np.pi * 0.27**2, abs=0.01)
    assert dispatch(["analyze", str(path), "--field", "--json", "--save", str(session)], None, None) == 0
    assert json.loads(capsys.readouterr().out)["alpha"] == expected.alpha
    path.unlink()
    assert load(session).samples[0].result.alpha == hs.estimate(hs.read(session)).alpha == expected.alpha


def test_a_stealthy_field_has_a_cut_off_and_no_chi(tmp_path):
    ring = models.with_spectrum(lambda k: 1.0 * ((k > 0.5) & (k < 0.8)), (256, 256), 0)
    data = field_dataset([hs.Field(ring)])
    save(Session((Sample(data, result=hs.estimate(data)),)), tmp_path / "ring.h5")
    stealthy = load(tmp_path / "ring.h5").samples[0].result.stealthy
    assert stealthy.k == pytest.approx(0.5, rel=0.1) and stealthy.chi is None


def test_a_long_movie_keeps_one_image_by_which_it_knows_its_file(tmp_path, monkeypatch):
    stack = np.float32([models.gaussian(2, 64, seed) for seed in range(5)])
    for name, frames in (("movie.tif", stack), ("other.tif", stack[::-1])):
        tifffile.imwrite(tmp_path / name, frames, imagej=True, metadata={"axes": "TYX"})
    monkeypatch.setattr(packed_fields, "MOST_BYTES", 1000)
    save(Session((Sample(hs.read(tmp_path / "movie.tif", field=True)),)), tmp_path / "movie.h5")
    data = load(tmp_path / "movie.h5").samples[0].data
    with pytest.raises(hs.InputError, match="does not hold frame 3"):
        data[3]
    with pytest.raises(hs.InputError, match="not the picture"):
        reattach_fields(data, [tmp_path / "other.tif"])
    assert np.array_equal(reattach_fields(data, [tmp_path / "movie.tif"])[2:4][1], stack[3])


def test_a_stack_is_a_volume_if_it_looks_like_one_and_else_a_movie(tmp_path):
    volume = models.gaussian(2, 40, spacing=5, dimension=3).astype(np.float32)
    np.save(tmp_path / "volume.npy", volume)
    tifffile.imwrite(tmp_path / "movie.tif", np.float32([models.gaussian(2, 40, seed) for seed in range(20)]))
    data = hs.read(tmp_path / "volume.npy", field=True, crop=(2, 40, 0, 36))
    assert np.array_equal(data[0], volume) and [each.code for each in data.warnings][-1] == "stack"
    assert data.window == hs.Box((1.5, -0.5, -0.5), (39.5, 35.5, 39.5))
    save(Session((Sample(data),)), tmp_path / "volume.h5")
    again = reattach_fields(load(tmp_path / "volume.h5").samples[0].data, [tmp_path / "volume.npy"])
    assert hs.estimate(again).alpha == hs.estimate(data).alpha
    assert len(hs.read(tmp_path / "volume.npy", field=True, planes="frames")) == 40
    assert len(hs.read(tmp_path / "movie.tif", field=True)) == 20


def test_a_data_bar_is_left_out(shared_data):
    data = hs.read(shared_data / "micrographs" / "sem_defects.tiff", field=True)
    assert data.window.bounds[1][1] < 0.95 * data.fields.box.upper[1] and "cropped" in codes(data)


def test_known_answers(shared_data):
    folder = shared_data / "known-answers"
    for entry in json.loads((folder / "manifest.json").read_text(encoding="utf-8")):
        if entry.get("field"):
            verdict = hs.estimate(hs.read(folder / entry["path"], field=True)).verdict
            assert verdict in (entry["verdict"], entry.get("may_be_inconclusive") and "inconclusive"), entry
