import csv
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile

import hyperscope as hs
from hyperscope.engine.commands import actions
from hyperscope.engine.commands.dispatch import dispatch
from hyperscope.engine.session import Sample, Session, View, load, save
from hyperscope.engine.simulate import simulate
from tests.export.samples import still, write_image


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a line in a folder that holds a.txt. Returns its JSON, its text, or the message of a refusal."""
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.txt", simulate("lattice-2", 1600)[0])

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    def run(line, status=0):
        assert dispatch(line.split(), None, None) == status
        out, err = capsys.readouterr()
        if status:
            assert not out
            return err
        return json.loads(out, parse_constant=refuse) if "--json" in line else out

    return run


def test_json_has_the_numbers_of_the_python_interface(run):
    printed = run(
        "analyze a.txt --json --method centred --j-min .5 --j-max 0.9 --seed 2 --i-max 4 --n-scales 9"
    )
    result = hs.estimate(hs.read("a.txt"), None, "centred", 0.5, 0.9, 9, 4, seed=2)
    names = (
        "alpha interval verdict method R j_min j_max scales curve dimension n_frames n_points frame_alphas"
    )
    for name in names.split():
        np.testing.assert_array_equal(printed[name], getattr(result, name))
    assert [each["code"] for each in printed["warnings"]] == [each.code for each in result.warnings]


@pytest.mark.parametrize(
    ("dimension", "suffix"), [(1, "txt"), (2, "csv"), (3, "npy"), (1, "npy"), (1, "csv")]
)
def test_simulated_files_are_read_back_and_take_negative_windows(run, dimension, suffix):
    said = run(f"simulate poisson --points 4096 --seed 5 --dimension {dimension} --out p.{suffix}")
    truth = simulate("poisson", 4096, 5, dimension)
    np.testing.assert_allclose(hs.read(f"p.{suffix}")[0], truth[0], rtol=1e-12)
    printed = run(f"analyze --window {said.split()[-1]} p.{suffix} --periodic --json")
    assert printed["alpha"] == pytest.approx(hs.estimate(truth, hs.Box(*truth.window.bounds, True)).alpha)
    assert not {"periodic_guess", "wrapped"} & {each["code"] for each in printed["warnings"]}


@pytest.mark.parametrize(("flags", "code"), [("", "periodic_guess"), ("--window -15,15,-15,15", "wrapped")])
def test_a_doubtful_periodic_box_is_named(run, flags, code):
    def count(line):
        return [each["code"] for each in run(f"analyze {line} --json")["warnings"]].count(code)

    assert count(f"a.txt --periodic {flags} --save s.h5") == 1
    assert count("s.h5") == count("s.h5 --periodic") == 1
    assert count("s.h5 --window -19,19,-19,19") == count("s.h5 --periodic --window -20,20,-20,20") == 0
    assert not hs.read("s.h5").warnings


def test_import_choices_frames_and_inspect(run):
    frames = [simulate("poisson", 900, seed)[0] for seed in range(4)]
    rows = [
        f"{t};{x};{y};{i % 10}".replace(".", ",") for t, f in enumerate(frames) for i, (x, y) in enumerate(f)
    ]
    Path("m.csv").write_text("\n".join(["shot;u;v;q", *rows]))
    flags = "m.csv --columns u,v --frame-column shot --where q>0 --where q<9 --scale 2 --unit nm --decimal , --json"
    kept = [2 * f[(np.arange(len(f)) + 1) % 10 > 1] for f in frames]
    facts, every = run(f"inspect {flags}"), np.concatenate(kept)
    assert [facts[name] for name in ("dimension", "n_frames", "n_points", "unit")] == [2, 4, len(every), "nm"]
    np.testing.assert_allclose([facts["min"], facts["max"]], [every.min(axis=0), every.max(axis=0)])
    printed = run(f"analyze {flags} --frames 1:3:2")
    assert [alpha is None for alpha in printed["frame_alphas"]] == [True, False, True, False]
    assert printed["alpha"] == pytest.approx(hs.estimate(kept, frames=[1, 3]).alpha)


def test_masks(run):
    pixels = np.zeros((308, 308), np.uint8)
    pixels[:, :210] = 1
    tifffile.imwrite("mask.tif", pixels)
    x, y = np.loadtxt("a.txt").T
    inside = (abs(y) <= 19) & (x >= -19) & (x < -19 + 38 * 210 / 308)
    assert run("analyze a.txt --mask mask.tif --window -19,19,-19,19 --json")["n_points"] == inside.sum()
    write_image("spots.tif")
    assert run("analyze spots.tif --mask mask.tif --diameter 4 --scale 3 --json")[
        "n_points"
    ] == pytest.approx(15 * 22, abs=3)
    assert "input" in run("analyze spots.tif --mask mask.tif --save mask.tif --force", 2)


def test_sessions_are_shown_and_analysed_again(run, monkeypatch):
    first = run("analyze a.txt --j-min 0.6 --save s.h5 --json")
    assert "input" in run("analyze s.h5 --save a.txt --force", 2)
    os.remove("a.txt")
    assert run("analyze s.h5 --json") == first
    assert run("analyze s.h5 --confidence 0.5 --json")["interval"][1] < first["interval"][1]
    assert run("analyze s.h5 --method centred --i-max 4 --json")["j_min"] != 0.6
    monkeypatch.setattr(actions, "analyse_framed", None)
    assert run("show s.h5 --json") == first


def test_a_session_of_several_samples(run):
    samples = [still(seed=seed, condition="ab"[seed % 2]) for seed in range(4)]
    save(Session((*samples, Sample(samples[0].data)), View(sample=2)), "s.h5")
    printed = run("show s.h5 --json")
    assert printed["alpha"] == samples[2].result.alpha and len(printed["samples"]) == 4
    assert "b minus a" in run("show s.h5")
    assert run("analyze s.h5 --table 2 --json")["alpha"] == samples[1].result.alpha
    save(Session((replace(samples[0], result=None),)), "empty.h5")
    assert "no result" in run("show empty.h5", 2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyze a.txt --save a.txt --force", "input"),
        ("analyze a.txt --report ./a.txt --force", "input"),
        ("analyze . --save a.txt --force", "input"),
        ("analyze a.txt --save old.npy", "--force"),
        ("simulate poisson --points 99 --out old.npy", "--force"),
        ("analyze a.txt --save no/s.h5", "folder"),
        ("analyze a.txt --save . --force", "ordinary file"),
        ("analyze a.txt --save s --report s", "two outputs"),
        ("selftest a.txt --screenshot a.txt", "input"),
        ("analyze missing.csv", "missing.csv"),
        ("analyze a.txt --window 1,2,3", "each axis"),
        ("analyze a.txt --window 5,-5,0,1", "empty"),
        ("analyze a.txt --window nan,1,0,1", "finite"),
        ("analyze a.txt --frames x", "0:99"),
        ("analyze a.txt --mask m.png --periodic", "not both"),
        ("analize a.txt", "analyze"),
        ("show a.txt", "a.txt"),
        ("simulate nothing --points 99 --out p.txt", "poisson"),
        ("simulate poisson --points -1 --out p.txt", "-1"),
        ("simulate poisson --points 99 --out p.doc", ".npy"),
    ],
)
def test_refusals_come_before_any_work(run, monkeypatch, line, words):
    monkeypatch.setattr(actions, "analyse_framed", None)
    if "old" in line:
        Path("old.npy").write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert words in run(line, 2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    "flags",
    [
        "--window -5,5",
        "--j-min nan",
        "--j-min 2.9",
        "--frames 7",
        "--frames ::0",
        "--types A",
        "--weights w",
        "--mask no.png",
        "--mask a.txt",
        "--scale -1",
        "--confidence 95",
    ],
)
def test_impossible_settings_are_bad_input(run, flags):
    assert run(f"analyze a.txt {flags}", 2).startswith("Error: ")


def test_batch_takes_the_same_flags(run):
    flags = "--periodic --window -20,20,-20,20 --j-min 0.5"
    assert "1 of 2" in run(f"batch a.txt missing.txt --out out {flags}")
    with open("out/summary.csv", encoding="utf-8") as file:
        assert float(next(csv.DictReader(file))["alpha"]) == run(f"analyze a.txt {flags} --json")["alpha"]


def test_other_words_open_the_window():
    calls = []
    assert dispatch(["a.csv", "b.csv"], lambda files: calls.append(files) or 7, None) == 7
    assert dispatch(["selftest", "--screenshot", "s.png"], None, lambda *given: calls.append(given) or 1) == 1
    assert calls == [["a.csv", "b.csv"], (None, "s.png")]


@pytest.mark.parametrize(
    ("line", "unused"),
    [
        ("a.txt --diameter 5", "diameter"),
        ("a.txt --table 2", "table"),
        ("s.tif --field --diameter 5", "diameter"),
        ("s.tif --columns x,y", "columns"),
        ("s.tif --table 2", "table"),
        ("s.tif --diameter 5 --scale 2 --unit nm", None),
        ("s.tif --threshold 50 --crop 0,100,0,100", None),
        ("a.txt --columns 1,2 --decimal . --frame-column none", None),
    ],
)
def test_a_flag_without_effect_is_named(run, line, unused):
    write_image("s.tif", 10)
    said = [each["message"] for each in run(f"inspect {line} --json")["warnings"] if each["code"] == "unused"]
    assert [f'"{unused}" had no effect' in each for each in said] == [True] * bool(unused)


def test_a_fields_crop_holds_under_any_window_and_has_no_period(run):
    tifffile.imwrite("f.tif", np.random.default_rng(0).normal(size=(96, 96)).astype(np.float32))
    tifffile.imwrite("m.tif", np.ones((96, 96), np.uint8))

    def analysed(flags):
        printed = run(f"analyze f.tif --field {flags} --json")
        return printed["curve"], "periodic_guess" in [each["code"] for each in printed["warnings"]]

    assert analysed("--crop 16,80,8,72") == analysed("--crop 16,80,8,72 --window -5,100,-5,100")
    run("analyze f.tif --field --crop 16,80,8,72 --mask m.tif --save s.h5")
    assert load("s.h5").samples[0].result.window.volume == pytest.approx(64**2, rel=0.01)
    assert not analysed("--periodic")[1]
    assert analysed("--periodic --crop 16,80,8,72")[1] and analysed("--periodic --window 0,60,0,95")[1]
