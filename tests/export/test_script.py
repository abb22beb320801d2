import inspect
import os
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import hyperscope as hs
from hyperscope.engine.data.options import Detection
from hyperscope.engine.datasets.from_images import add_point, reattach, redetect, rescale
from hyperscope.engine.export.methods import methods_paragraph
from hyperscope.engine.export.script import python_script
from hyperscope.engine.session import Sample, Session, load, save
from hyperscope.engine.simulate import simulate
from hyperscope.engine.windows import cut_out
from tests.export.samples import analysed, image, still

RING = np.hypot(*np.mgrid[-30:30, -41:41]) < 29


def assert_reproduces(sample, *session):
    script, names = python_script(sample, *session), {}
    assert script.isascii() and "engine" not in script
    exec(script, names)
    result = names["result"]
    assert (result.alpha, result.interval) == (sample.result.alpha, sample.result.interval)
    assert (result.verdict, result.n_points) == (sample.result.verdict, sample.result.n_points)
    np.testing.assert_array_equal(result.frame_alphas, sample.result.frame_alphas)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    name = "a'b {0} µ粒#" + ('"""\\n\n);raise SystemExit(' if os.name == "posix" else "")
    path, rng = tmp_path_factory.mktemp("script") / f"{name}.csv", np.random.default_rng(0)
    lines = ["t,u,v,radius,type,it's"]
    for frame in range(6):
        for x, y in simulate("poisson", 900, frame)[0]:
            lines.append(f"{frame},{x},{y},{rng.uniform(1, 2)},{rng.choice(list('AAAB'))},{rng.random()}")
    path.write_text("\n".join(lines))
    return hs.read(path, columns=("u", "v"), frame_column="t", where="it's>0.05", scale=2, unit="µm")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {
            "method": "centred",
            "j_min": np.float64(0.5),
            "n_scales": 9,
            "i_max": 4,
            "seed": 3,
            "confidence": 0.9,
        },
        {"window": hs.Polygon([(-30, -30), (30, -29), (28, 30), (-30, 27)], [[(0, 0), (3, 0), (0, 3)]])},
        {
            "window": cut_out(hs.Ball((0, 0), 29), [hs.Ball((20, 0), 2)]),
            "masked": (hs.Box((-25, 0), (-22, 3)),),
        },
        {"window": hs.Mask(RING, (-41, -30), (41, 30)), "confidence": None},
        {"window": hs.Cell((-30, -30), [(60, 0), (5, 60)]), "both_methods": True, "last_frame": 0},
        {"weights": "size", "types": ("A",), "merge_duplicates": True},
        {"weights": "it's", "first_frame": 1, "stride": 2, "excluded_frames": (3,)},
    ],
)
def test_a_script_reproduces_the_result(table, settings):
    assert_reproduces(analysed(table, **settings))


def test_images_come_from_their_file_until_they_are_edited(tmp_path):
    data = rescale(redetect(image(tmp_path).data, Detection(diameter=6.0, dark=False)), 0.3, "nm")
    assert_reproduces(analysed(data))
    edited, example = analysed(add_point(data, 0, (42, 42))), still()
    save(Session((example, edited)), tmp_path / "s.h5")
    for number, sample in enumerate((example, edited), 1):
        with pytest.raises(hs.InputError, match="Save the session"):
            python_script(sample, None)
        assert_reproduces(sample, str(tmp_path / "s.h5"), number)
    for choices, message in [({}, "several samples"), ({"table": "3"}, "no sample"), ({"unit": "m"}, "unit")]:
        with pytest.raises(hs.InputError, match=message):
            hs.read(tmp_path / "s.h5", **choices)


def test_a_script_notices_a_stale_session(tmp_path, capsys):
    save(Session((still(seed=1),)), tmp_path / "s.h5")
    exec(python_script(still(), str(tmp_path / "s.h5")), {})
    assert "not the result that was copied" in capsys.readouterr().out


def test_read_shows_its_keywords():
    assert "frame_column" in inspect.signature(hs.read).parameters


def test_weights_turn_a_pattern_that_is_not_hyperuniform_into_one_that_is(tmp_path):
    """Each site of a hyperuniform pattern splits into a random number of particles that share its area."""
    rng, data = np.random.default_rng(0), simulate("lattice-2", 10_000)
    pieces = rng.geometric(0.5, len(data[0]))
    points = np.repeat(data[0], pieces, axis=0) + rng.normal(0, 0.2, (pieces.sum(), 2))
    rows = np.column_stack([points, np.repeat(0.4 / np.sqrt(pieces), pieces)])
    np.savetxt(tmp_path / "p.csv", rows, delimiter=",", header="x,y,radius", comments="")
    packing = replace(hs.read(tmp_path / "p.csv"), window=data.window)
    plain, weighted = hs.estimate(packing), hs.estimate(packing, weights="size")
    assert plain.interval[0] < 0 < plain.interval[1] < 1 < weighted.interval[0] < 2 < weighted.interval[1]


def test_a_cropped_field_keeps_its_crop(tmp_path):
    Image.fromarray(np.random.default_rng(0).integers(50, 200, (90, 100), np.uint8)).save(tmp_path / "a.png")
    data = hs.read(tmp_path / "a.png", field=True, scale=0.1, crop=(5, 85, 0, 70))
    assert data.requested == Detection(crop=(5, 85, 0, 70))
    assert hs.read(tmp_path / "a.png", field=True, scale=0.1).requested == Detection()
    assert_reproduces(Sample(data, result=hs.estimate(data)))


def test_particles_that_another_version_found_come_from_the_session(tmp_path):
    old = analysed(replace(image(tmp_path).data, read_by="1.0.0"))
    save(Session((old,)), path := tmp_path / "s.h5")
    (old,) = load(path).samples
    assert "spots.tif" not in python_script(old, str(path))
    assert_reproduces(old, str(path))
    assert "detection was made with Hyperscope 1.0.0" in methods_paragraph(old)
    again = redetect(reattach(old.data, [tmp_path / "spots.tif"]), Detection())
    assert "spots.tif" in python_script(Sample(again))
