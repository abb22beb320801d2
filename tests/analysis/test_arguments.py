"""What a script passes is read as it was meant, or refused. The docstrings' examples run."""

import doctest
import pickle
from pathlib import Path

import numpy as np
import pytest
import tifffile

import hyperscope as hs
from hyperscope.engine import api
from tests.export.samples import write_image
from tests.imaging.scenes import scene

MOVIE = [np.random.default_rng(seed).random((200, 2)) for seed in range(4)]
POINTS = MOVIE[0]
FUNCTIONS = [name for name in hs.__all__ if name[0].islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_public_function_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(hs, name)
    assert function.__module__.startswith(api.__name__)
    assert all(f"{part}\n" in function.__doc__ for part in ("Parameters", "Returns", "Examples"))
    (example,) = doctest.DocTestFinder().find(function, globs={"hs": hs, "np": np, "Path": Path})
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


@pytest.mark.parametrize(
    ("frames", "used"),
    [
        (np.array([False, False, True, True]), [2, 3]),
        ([True, False, False, True], [0, 3]),
        (0, [0]),
        (np.int64(-1), [3]),
        (slice(1, None, 2), [1, 3]),
        ((index for index in (1, 2)), [1, 2]),
        ({3, 0}, [0, 3]),
        (np.array([1.0, 2.0]), [1, 2]),
    ],
)
def test_ways_to_choose_frames(frames, used):
    assert np.flatnonzero(np.isfinite(hs.estimate(MOVIE, frames=frames).frame_alphas)).tolist() == used


@pytest.mark.parametrize(
    "frames", [[True, False], True, 4, [0.5], [np.nan], "1", slice("a"), [[0, 1]], object()]
)
def test_frames_that_do_not_exist(frames):
    with pytest.raises(hs.InputError, match="frames 0 to 3"):
        hs.estimate(MOVIE, frames=frames)


def test_columns_are_points_and_not_a_movie():
    x, y = POINTS.T
    for columns in ((x, y), (list(x), list(y)), [list(x), list(y)]):
        assert hs.estimate(columns).alpha == hs.estimate(POINTS).alpha


def test_a_list_of_flat_arrays_is_still_a_movie_but_says_so():
    x, y = POINTS.T
    with pytest.warns(UserWarning, match=r"\(x, y\)"):
        result = hs.estimate([x, y])
    assert (result.dimension, result.n_frames) == (1, 2)
    assert "columns" in [warning.code for warning in result.warnings]
    assert hs.estimate((np.sort(x), np.sort(y))).dimension == 1


def test_masked_rows_are_left_out_with_their_weights():
    hidden, weights = np.zeros((200, 2), bool), 1 + np.arange(200.0)
    hidden[::5, 1] = True
    points, kept = np.ma.array(np.where(hidden, np.nan, POINTS), mask=hidden), ~hidden.any(axis=1)
    expected = hs.estimate(POINTS[kept], weights=weights[kept]).alpha
    for given in (points, list(points), tuple(points.T), points[None]):
        assert hs.estimate(given, weights=weights).alpha == expected
    with pytest.raises(hs.InputError, match="missing"):
        hs.estimate(POINTS, weights=np.ma.array(weights, mask=~kept))
    with pytest.raises(hs.InputError, match="masked pixels"):
        hs.detect(points)


def test_one_masked_place_or_none():
    ball = hs.Ball((0.1, 0.1), 0.1)
    assert hs.estimate(POINTS, masked=ball).alpha == hs.estimate(POINTS, masked=[ball]).alpha
    assert hs.estimate(POINTS, masked=None).alpha == hs.estimate(POINTS).alpha
    with pytest.raises(hs.InputError, match="not a window"):
        hs.estimate(POINTS, masked=5)


def test_types_by_number(tmp_path):
    table = np.column_stack([POINTS, 1 + np.arange(200) % 2])
    np.savetxt(tmp_path / "a.csv", table, "%.17g", ",", header="x,y,type", comments="")
    data, box = hs.read(tmp_path / "a.csv"), hs.Box((0, 0), (1, 1))
    for types in (1, "1", 1.0, np.array([1])):
        assert hs.estimate(data, box, types=types).alpha == pytest.approx(hs.estimate(POINTS[::2], box).alpha)


def test_a_slice_of_a_movie_keeps_its_window_and_unit(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.array([scene(seed, (120, 160))[0] for seed in range(5)]))
    data = hs.read(tmp_path / "a.tif", scale=2, unit="µm")
    part = data[1:3]
    assert isinstance(part, hs.Dataset) and (len(part), part.window, part.unit) == (2, data.window, "µm")
    assert hs.estimate(part).alpha == hs.estimate(data, frames=[1, 2]).alpha
    assert hs.estimate(part, weights=[np.ones(len(each)) for each in part]).alpha == hs.estimate(part).alpha


@pytest.mark.parametrize(
    "call",
    [
        lambda: hs.read("a.png", detection=5),
        lambda: hs.simulate("poisson", "many"),
        lambda: hs.simulate("poisson", 100, seed=None),
        lambda: hs.estimate(POINTS, method=["tiled"]),
        lambda: hs.estimate(POINTS, weights=5),
        lambda: hs.estimate(None),
        lambda: hs.estimate(POINTS, medium="radius"),
        lambda: hs.timeline(MOVIE, stride=2),
        lambda: hs.series([MOVIE], parts=[(0, 1)]),
        lambda: hs.spectral_density(hs.Field(np.eye(32)), medium=True),
        lambda: hs.read("a.png", channel=0, detection={"channel": 1}),
    ],
)
def test_other_mistakes_get_an_input_error(call):
    with pytest.raises(hs.InputError):
        call()


@pytest.mark.parametrize("medium", [None, np.False_])
def test_no_medium_may_be_written_in_any_way(medium):
    assert hs.estimate(POINTS, medium=medium).n_points == len(POINTS)


def test_a_keyword_without_effect_is_named(tmp_path):
    import pandas as pd

    def unused(source, **keywords):
        return " ".join(
            each.message for each in hs.read(source, **keywords).warnings if each.code == "unused"
        )

    assert '"field"' in unused(pd.DataFrame(POINTS), field=True)
    spots = write_image(tmp_path / "s.tif", 10)
    assert 'so "angle" had' in unused(
        spots, detection={"angle": 30, "lighting": 0, "diameter": np.float64(5)}
    )
    chart = hs.timeline(MOVIE)
    with pytest.warns(UserWarning, match='no label "frame". It has .*"Frame"'):
        hs.figure(chart, tmp_path / "a.svg", labels={"frame": "Step"})
    with pytest.warns(UserWarning, match="no effect"):
        hs.figure(chart, tmp_path / "a.csv", title=True)


def test_a_result_has_every_attribute_of_version_1_0_and_crosses_processes():
    result = pickle.loads(pickle.dumps(hs.estimate(MOVIE)))
    names = (
        "R alpha confidence curve dimension effective_frames energy_map frame_alphas frame_counts frame_curves "
        "frame_flags frame_intervals interval j_max j_min line method n_frames n_frames_used n_points noise other "
        "overview scale_weights scales scan torquato_class verdict warnings window"
    )
    assert [name for name in names.split() if not hasattr(result, name)] == []
    assert result.frame_counts.tolist() == [200] * 4


def test_a_type_that_does_not_occur_is_named():
    import pandas as pd

    table = pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "type": ["A", "B"] * 100})
    (warning,) = [each for each in hs.estimate(table, types=["A", "b"]).warnings if each.code == "unused"]
    assert 'no type "b". It has "A", "B"' in warning.message
    with pytest.raises(hs.InputError, match='no type "b"'):
        hs.estimate(table, types="b")
