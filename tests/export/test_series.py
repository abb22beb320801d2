"""Series of samples, and timelines, through the public functions."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from scipy.stats import t as student

import hyperscope as hs
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.datasets.from_arrays import as_dataset
from hyperscope.engine.series.parameters import numbers_in_names
from hyperscope.engine.session import Sample
from tests.gui.samples import lattice, write_points, write_stack
from tests.validation.changing_movies import changing_movie

RNG = np.random.default_rng


def thinned(missed, seed, n=2500):
    points = lattice(n, seed)
    return points[RNG(1000 + seed).random(len(points)) >= missed]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["phi0.35_run1.csv", "phi0.4_run1.csv"], {"phi": [0.35, 0.4]}),
        (["T=-5 run-1.txt", "T=12,5 run-2.txt"], {"T": [-5, 12.5], "run": [1, 2]}),
        (["g_0p25.h5", "g_1e-3.h5", "control.h5"], {"g": [0.25, 0.001, None]}),
        (["age3/Results.csv", "age14/Results.csv"], {"age": [3, 14]}),
        (["10_2.ome.tif", "10_3.ome.tif"], {"number 2": [2, 3]}),
    ],
)
def test_numbers_are_read_from_names_and_folders(names, expected):
    data = as_dataset([[0.0, 0.0]])
    samples = [Sample(replace(data, name=name.split("/")[-1], paths=(f"/data/{name}",))) for name in names]
    assert numbers_in_names(samples) == expected


def test_a_series_from_files_to_a_table_and_back_through_a_session(tmp_path):
    cases = [(phi, run) for phi in (0.2, 0.1) for run in range(3)]
    files = [write_points(tmp_path / f"phi{phi}_{run}.csv", lattice(400, run) / phi) for phi, run in cases]
    study = hs.series(files, "phi")
    first, _ = study.table(pooled=True)
    densities = [row["density"] for row in study.table()[3:]]
    assert (first["parameter"], first["replicates"]) == (0.1, 3) and first["density"] == pytest.approx(
        0.01, rel=0.03
    )
    truth = student.interval(0.95, 2, np.mean(densities), np.std(densities, ddof=1) / 3**0.5)
    assert (first["density_low"], first["density_high"]) == pytest.approx(truth)
    study.save(tmp_path / "study.h5")
    hs.series(tmp_path / "study.h5").write_table(tmp_path / "table.csv")
    with open(tmp_path / "table.csv", encoding="utf-8-sig", newline="") as file:
        rows = [(float(row["phi"]), float(row["alpha"])) for row in csv.DictReader(file)]
    assert rows == [(phi, result.alpha) for (phi, _), result in zip(cases, study.results, strict=True)]
    for arguments in (["rho"], [[1, 2]], [[np.nan] * 6]):
        with pytest.raises(hs.InputError):
            hs.series(files, *arguments)


def test_replicates_pool_to_the_known_floor_and_structure_factor():
    study = hs.series([thinned(0.2, seed, 6400) for seed in range(4)], conditions=["a"] * 4)
    (row,) = study.table(pooled=True)
    assert row["floor_low"] <= 0.2 <= row["floor_high"] < 0.4
    (curve,) = study.plot("S(k)")[0].series
    truth = 0.2 + 0.8 * (1 - np.exp(-(0.35**2 + 1 / 12) * curve.x**2))
    assert np.mean(np.abs(curve.y - truth) < 2 * (curve.high - curve.y)) > 0.85


def test_partial_structure_factors_of_random_labels():
    """Labels at random, a share x of them A: S_AA = 1 − x + x·S and S_AB = √(x(1 − x))·(S − 1)."""
    points = lattice(6400)
    types = np.where(RNG(0).random(len(points)) < 0.3, "A", "B")
    found = hs.partial_structure_factors(replace(as_dataset(points), frames=(Pattern(points, {}, types),)))
    total = 1 - np.exp(-(0.35**2 + 1 / 12) * found[()].k ** 2)
    for pair, truth in ((("A", "A"), 0.7 + 0.3 * total), (("A", "B"), 0.21**0.5 * (total - 1))):
        misses = (found[pair].value - truth) / found[pair].error
        assert misses.std() == pytest.approx(1, abs=0.35) and abs(misses.mean()) < 0.4


def test_parts_of_a_movie_are_compared_but_are_no_replicates():
    frames, window = changing_movie(np.ones(24), RNG(0), renewal=0.3, n=400)
    text = str(hs.series([frames], parts={"early": (0, 11), "late": (12, 23)}, window=window))
    low, high = text.split("95% interval ")[1].split(". That")[0].replace("−", "-").split(" to ")
    assert float(low) < 0 < float(high)
    data = as_dataset(frames)
    assert "parts of one movie" in str(hs.series([data, data], conditions=["a", "a"], window=window))


def test_timelines_follow_a_floor_that_rises_in_seconds():
    frames = [thinned(0.05 if seed < 8 else 0.5, seed, 1600) for seed in range(16)]
    data = replace(as_dataset(frames), times=np.arange(16) / 4)
    chart = hs.timeline(data, "map")
    values = chart.image.values[:20]
    assert chart.x_label == "Time (s)" and chart.image.extent[:2] == (-0.125, 3.875)
    assert values[:, :8].mean() < 0.2 and values[:, 8:].mean() == pytest.approx(0.53, abs=0.12)
    highs = sorted(
        (x, high)
        for each in hs.timeline(data, "floor").series
        for x, high in zip(each.x, each.y if each.high is None else each.high, strict=True)
    )
    assert 0.05 < highs[0][1] < 0.2 and 0.4 < highs[-1][1] < 1


def test_a_spectral_density_is_never_pooled_with_a_structure_factor(tmp_path):
    noise = [hs.Field(np.random.default_rng(seed).normal(0, 30, (48, 48))) for seed in (0, 1)]
    assert hs.series(noise, [1, 1]).plot("floor")[0].y_label == "χ̃(0) (grey² length²)"
    mixed = hs.series([noise[0], hs.simulate("poisson", 400)], [1, 1])
    assert mixed.table(pooled=True)[0]["floor"] is None
    assert "mix points and fields" in str(mixed)
    for name in ("floor", "smoothed", "S(k)", "variance"):
        with pytest.raises(hs.InputError, match="different units"):
            mixed.plot(name)


def test_channels_as_types_are_a_mixture(tmp_path):
    images = tifffile.imread(write_stack(tmp_path / "a.tif", 2, 12))
    channels = np.stack([images[0], np.roll(images[1], 6, axis=1)])
    tifffile.imwrite(tmp_path / "b.tif", channels, imagej=True, metadata={"axes": "CYX"})
    partials = hs.partial_structure_factors(hs.read(tmp_path / "b.tif", channel="all"))
    assert set(partials) == {(), ("0", "0"), ("0", "1"), ("1", "1")}


def test_fields_have_mean_curves_and_an_index():
    """White noise of variance 9 has χ̃ = 9 pixels, H = 1, and a local variance of 9 over the disc's area."""
    noise = [hs.Field(np.random.default_rng(seed).normal(0, 3, (128, 128))) for seed in range(3)]
    series = hs.series(noise, [1, 1, 1])
    spectrum, variance = series.plot("S(k)", "variance")
    assert spectrum.y_label == "χ̃(k) (grey² length²)"
    assert np.nanmedian([y for line in spectrum.series for y in line.y]) == pytest.approx(9, rel=0.15)
    line = variance.series[0]
    assert np.nanmedian(line.y * np.pi * line.x**2) == pytest.approx(9, rel=0.3)
    assert np.mean([row["H"] for row in series.table()]) == pytest.approx(1, abs=0.4)


def test_a_parameter_does_not_hide_the_column_of_its_name(tmp_path):
    hs.series([lattice(400, 0)], [7], parameter_name="density").write_table(tmp_path / "t.csv")
    (row,) = csv.DictReader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(row["density (parameter)"]) == 7 and float(row["density"]) == pytest.approx(1, abs=0.15)


def test_slices_of_one_file_are_no_replicates(tmp_path):
    data = hs.read([write_points(tmp_path / f"t{t}.csv", lattice(400, t)) for t in range(3)])
    assert "parts of one movie" in str(hs.series([data[:1], data[1:]], conditions=["a", "a"]))
