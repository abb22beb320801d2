"""Open, look, drag, cancel."""

import time

import numpy as np
import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QMessageBox

import hyperscope as hs
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.session import Sample, View
from hyperscope.gui.import_preview import ImportDialog
from hyperscope.gui.state import analyst
from hyperscope.gui.state.scene import make_scene
from tests.gui.samples import lattice, write_points
from tests.gui.user import wait_until


def width_of(lines):
    return np.nanmax(lines.xData) - np.nanmin(lines.xData)


def test_a_drop_gives_the_same_answer_as_the_api(user, still):
    shown, expected = user.open(still), hs.estimate(hs.read(still))
    assert (shown.alpha, shown.interval) == (expected.alpha, expected.interval)
    assert user.parts.answer.alpha.text() == f"α = {expected.alpha:.2f}"
    assert user.parts.answer.verdict.text().startswith("Hyperuniform")
    assert len(user.canvas.used.dots) == expected.n_points


def test_open_by_menu_then_from_the_recent_files(user, still):
    user.menu("Open…")
    user.name_files(still)
    alpha = user.settle().alpha
    user.menu("Close session")
    assert user.window.welcome.isVisible()
    user.menu("still.csv")
    assert user.settle().alpha == alpha


def test_an_example_shows_its_true_exponent(user):
    user.menu("Poisson points, true α = 0")
    low, high = user.settle().interval
    assert low < 0 < high and "α = 0" in user.window.windowTitle()


def test_pasted_points(user):
    points = lattice(900)
    QApplication.clipboard().setText("x\ty\n" + "\n".join(f"{x!r}\t{y!r}" for x, y in points.tolist()))
    user.press("Ctrl+V")
    assert user.settle().alpha == hs.estimate(points).alpha


@pytest.mark.parametrize("method", ["tiled", "centred"])
def test_dragging_moves_alpha_and_the_support_at_once(user, still, method):
    user.open(still)
    user.choose(user.parts.answer.method, method.capitalize())
    before, support = user.settle(), user.parts.pattern.wavelets.lower
    narrow = width_of(support)
    end = user.drag_limit(user.curve.j_min, 0.75, release=False)
    during = user.window.analyst.shown.result
    assert during.j_min == pytest.approx(0.75, abs=0.01) and during.alpha != before.alpha
    assert width_of(support) / narrow == pytest.approx(before.R ** (during.j_min - before.j_min), rel=1e-6)
    assert not user.parts.answer.verdict.isVisible()
    user.mouse(user.curve.plot, QEvent.Type.MouseButtonRelease, end)
    after = user.settle()
    expected = hs.estimate(hs.read(still), method=method, j_min=after.j_min, j_max=after.j_max)
    assert (after.alpha, after.interval) == (expected.alpha, expected.interval)
    assert during.alpha == pytest.approx(after.alpha, abs=0.005)
    user.press("Ctrl+Z")
    assert user.settle() is before


def test_the_scale_under_the_cursor_is_drawn_on_the_pattern(user, still):
    user.open(still)
    user.choose(user.parts.answer.method, "Centred")
    result = user.settle()
    user.hover(user.curve.plot, (0.8, np.mean(user.curve.plot.box.viewRange()[1])))
    assert width_of(user.parts.pattern.wavelets.cursor) == pytest.approx(2 * result.R**0.8, rel=0.03)


@pytest.mark.parametrize("method", ["tiled", "centred"])
def test_the_curve_fills_in(user, still, method, gate, monkeypatch):
    drawn, post = [], analyst._JobWatcher.preview

    def wait_until_drawn(watcher, partial):
        post(watcher, partial)
        while watcher._job.previews:
            watcher.checkpoint()
            time.sleep(0.001)

    def record():
        if user.window.analyst.shown.curve is not None:
            drawn.append(np.isfinite(user.curve.plot.chart.series[0].y).sum())

    monkeypatch.setattr(analyst._JobWatcher, "preview", wait_until_drawn)
    user.window.analyst.changed.connect(record)
    user.drop(still)
    wait_until(lambda: user.document.sample)
    user.choose(user.parts.answer.method, method.capitalize())
    gate.set()
    user.settle()
    assert drawn[:8] == list(range(1, 9))


def test_cancel_and_resume(user, still, gate):
    user.drop(still)
    wait_until(lambda: user.window.analyst.runner.job)
    user.click("Cancel")
    assert user.settle() is None and "Stopped" in user.parts.answer.meaning.text()
    gate.set()
    user.click("Resume")
    assert user.settle().verdict == "hyperuniform"


def test_an_outdated_result_is_greyed_and_a_stale_one_never_appears(user, still, tmp_path, gate):
    gate.set()
    user.open(still)
    gate.clear()
    user.choose(user.parts.answer.method, "Centred")
    assert not user.parts.answer.alpha.isEnabled() and not user.parts.answer.verdict.isVisible()
    user.press("Ctrl+Z")
    user.press("Ctrl+Y")
    other, seen = write_points(tmp_path / "other.csv", lattice(900, seed=3)), set()
    user.drop(other)
    user.answer("Discard")
    user.window.analyst.changed.connect(
        lambda: seen.add(getattr(user.window.analyst.shown.result, "n_points", None))
    )
    assert user.window.analyst.shown.result is None
    gate.set()
    assert {user.settle().n_points} == seen - {None} == {len(lattice(900, seed=3))}


def test_closing_during_a_run(user, still, gate):
    user.drop(still)
    wait_until(lambda: user.window.analyst.runner.job)
    assert user.window.close()
    assert not user.window.is_busy


def test_both_answers_side_by_side(user, still):
    user.open(still)
    user.click("Show both")
    user.settle()
    assert f"α = {hs.estimate(hs.read(still), method='centred').alpha:.2f}" in user.parts.answer.other.text()


def test_settings_are_checked_and_reset(user, still):
    automatic = user.open(still).alpha
    user.click("Settings")
    form = user.parts.settings.fit
    user.type(form.fields["j_min"], "0,7")
    assert user.settle().j_min == 0.7
    user.type(form.fields["j_max"], "0.2")
    assert "not below" in user.dialog(QMessageBox).text()
    user.answer("OK")
    user.click("↺", form)
    assert user.settle().alpha == automatic


def test_a_bad_file_is_explained_and_keeps_the_work(user, still, tmp_path):
    result = user.open(still)
    (bad := tmp_path / "<b>bad.csv").write_text("")
    user.open(bad)
    box = user.dialog(QMessageBox)
    assert "<b>bad.csv" in box.text() and box.textFormat().name == "PlainText"
    assert user.document.sample.result is result


def test_too_few_points_are_drawn_and_explained(user, tmp_path):
    assert user.open(write_points(tmp_path / "few.csv", lattice(16))) is None
    assert "too few points" in user.parts.answer.meaning.text()
    assert len(user.canvas.used.dots) == len(lattice(16))


def test_an_ambiguous_file_is_asked_about_once(user, tmp_path):
    for name, seed in (("a.csv", 0), ("b.csv", 1)):
        points = lattice(900, seed)
        write_points(tmp_path / name, np.column_stack([points, points[::-1]]), "p,q,r,s")
    user.drop(tmp_path / "a.csv")
    user.click("Open", user.dialog(ImportDialog))
    columns = user.settle() and user.document.sample.data.options.columns
    codes = [warning.code for warning in user.open(tmp_path / "b.csv").warnings]
    assert "remembered_choices" in codes and user.document.sample.data.options.columns == columns


@pytest.mark.parametrize(("dimension", "n"), [(1, 2000), (2, 2500), (3, 8000)])
def test_every_view_draws(user, tmp_path, dimension, n):
    user.open(write_points(tmp_path / "p.csv", lattice(n, 0, dimension), ",".join("xyz"[:dimension])))
    for overlay in ("One taper", "Tile energies"):
        user.menu(overlay)
        assert user.parts.pattern.wavelets.shading.isVisible()
        assert not user.window.grab().isNull()
    for title in ("Fit range", "S(k)", "σ²(r)", "g(r)", *["S map"] * (dimension > 1)):
        user.tab(title)
        user.settle()
        (chart,) = user.parts.plots.charts()
        assert chart.series or chart.image is not None
        assert not user.window.grab().isNull()


def test_a_3d_pattern_is_a_slab_or_a_projection(user, tmp_path):
    points = lattice(8000, 0, 3)
    user.open(write_points(tmp_path / "p.csv", points, "x,y,z"))
    assert len(user.canvas.used.dots) == pytest.approx(1.5 * 20**2, rel=0.1)
    user.choose(user.parts.pattern.slab.axis, "Seen along x")
    user.click("Slab at")
    user.settle()
    np.testing.assert_array_equal(user.canvas.used.dots, points[:, 1:])


def test_many_points_are_binned_until_zoomed_in(user, tmp_path):
    np.save(tmp_path / "many.npy", points := lattice(60_000))
    user.open(tmp_path / "many.npy")
    assert user.canvas.used.dots is None
    user.canvas.zoom_to(np.array([[0.0, 0], [20, 20]]))
    wait_until(lambda: user.canvas.used.dots is not None)
    drawn = set(map(tuple, user.canvas.used.dots))
    assert set(map(tuple, points[((points > 0) & (points < 20)).all(axis=1)])) <= drawn


def test_an_error_names_a_control_and_not_a_keyword(user, still, monkeypatch):
    def refuse(*_):
        raise InputError("No.", Choice("window", "set one"))

    monkeypatch.setattr("hyperscope.gui.state.analyst.analyse", refuse)
    user.open(still)
    assert user.parts.answer.meaning.text() == "No. To set one, use the Window menu."


def test_types_that_alternate_are_all_offered():
    pattern = Pattern(lattice(60_000)[:56_000], types=np.tile(["A", "B"], 28_000))
    assert make_scene(Sample(Dataset((pattern,), 2)), View()).types == ["A", "B"]


def test_the_micrograph_among_the_examples_is_found_hyperuniform(user):
    user.menu("A micrograph")
    result = user.settle()
    assert result.verdict == "hyperuniform" and result.interval[0] < 2 < result.interval[1]
    assert user.document.sample.data.unit == "µm" and not user.window.preferences.recent


def test_a_refused_table_can_be_read_by_other_columns(user, tmp_path):
    path = write_points(tmp_path / "a.csv", np.tile(lattice(400), 2), "x,y,u,v")
    path.write_text(path.read_text() + "1,oops,1,1\n1,1,2,2\n")
    user.drop(path)
    user.answer("Import choices…")
    assert "oops" in user.dialog(ImportDialog).reason.text()
