"""From a movie, a series, a mixture or a batch to a figure."""

import csv
import io

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from hyperscope.engine.series.table import COLUMNS
from tests.gui.samples import lattice, write_movie, write_points
from tests.gui.user import LEFT, wait_until


def shown(table, name):
    return [table.item(row, COLUMNS.index(name)).text() for row in range(table.rowCount())]


def test_a_step_is_cured_or_cut_into_samples(user, tmp_path):
    frames = [lattice(400, seed, alpha=0.5 if seed < 6 else 2) for seed in range(16)]
    user.open(write_movie(tmp_path / "step.csv", frames))
    user.click("Use the steady part")
    assert (user.settings.first_frame, user.settings.last_frame) == (6, 15)
    user.press("Ctrl+Z")
    height, timeline = user.settle().alpha, user.parts.timeline
    for name, start, end in (("early", 0.2, 4.9), ("late", 15, 6.1)):
        user.drag(timeline.plot, (start, height), (end, height))
        user.type(timeline.name, name)
        user.settle()
    _, early, late = user.document.samples
    assert np.flatnonzero(np.isfinite(early.result.frame_alphas)).tolist() == list(range(6))
    assert (late.condition, late.settings.first_frame, user.document.view.sample) == ("late", 6, 0)
    user.choose(timeline.quantity, "S(k, t)")
    user.settle()
    assert timeline.charts()[0].image.values.shape[1] == 16
    user.tab("Compare")
    assert "Within this one movie" in user.parts.plots.compare.summary.toPlainText()


def test_playing_stops_at_the_end_unless_it_loops(user, tmp_path):
    user.open(write_movie(tmp_path / "m.csv", [lattice(400, seed) for seed in range(3)]))
    playback = user.parts.timeline.playback
    user.click("Loop")
    user.choose(playback.speed, "50")
    user.click("Play")
    wait_until(lambda: playback.play.text() == "Play")
    assert user.document.view.frame == 2 and playback.note.text().startswith("m.csv")


def test_a_series_is_labelled_sorted_copied_and_saved(new_user, tmp_path):
    user, names = new_user(), [f"phi{phi}_run{run}.csv" for phi in (0.5, 2) for run in (1, 2)]
    user.window.opener.add(
        [str(write_points(tmp_path / name, lattice(400, i))) for i, name in enumerate(names)]
    )
    user.settle()
    page = user.parts.plots.compare
    user.menu("phi: 0.5, 2")
    assert shown(page.table, "parameter") == ["0.5", "0.5", "2", "2"]
    alphas = [sample.result.alpha for sample in user.document.samples]
    assert page.charts()[0].series[1].y == pytest.approx([np.mean(alphas[:2]), np.mean(alphas[2:])])

    header = page.table.horizontalHeader()
    QTest.mouseClick(
        header.viewport(), LEFT, pos=QPoint(header.sectionPosition(COLUMNS.index("alpha")) + 15, 8)
    )
    order = np.argsort(alphas)
    assert shown(page.table, "name") == [names[i] for i in order]
    page.table.selectRow(0)
    user.type(page.labels.parameter, "7,5")
    assert user.document.samples[order[0]].parameter == 7.5
    user.type(page.labels.parameter, "nan")
    user.answer("OK")
    user.press("Ctrl+Z")
    page.table.item(0, COLUMNS.index("condition")).setText(" odd ")
    assert user.document.samples[order[0]].condition == "odd" == shown(page.table, "condition")[0]
    user.press("Ctrl+Z")
    user.click("Copy")
    rows = list(csv.DictReader(io.StringIO(QApplication.clipboard().text()), dialect="excel-tab"))
    assert [float(row["alpha"]) for row in rows] == sorted(alphas) and {row["phi"] for row in rows} == {
        "0.5",
        "2.0",
    }

    user.click("Figure…")
    user.settle()
    (field := user.dialog().fields["phi"]).selectAll()
    QTest.keyClicks(field, "Area fraction")
    user.answer("Save…")
    user.name_files(tmp_path / "figure.svg")
    user.settle()
    assert ">Area fraction<" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
    user.press("Ctrl+S")
    user.name_files(tmp_path / "series.h5")
    user.settle()
    user.press("Ctrl+Z")
    assert not user.document.figure_style.labels and user.document.is_modified

    (again := new_user()).open(tmp_path / "series.h5")
    assert again.document.figure_style.labels == (("phi", "Area fraction"),)
    assert again.parts.plots.compare.charts()[0].series[1].x.tolist() == [0.5, 2]


def test_a_mixture_shows_its_species_beside_the_total(user, tmp_path):
    points = lattice(900)
    types = np.random.default_rng(0).integers(1, 3, len(points))
    rows = "".join(f"{'AB'[kind - 1]} {x} {y} 0\n" for (x, y), kind in zip(points, types, strict=True))
    (path := tmp_path / "mixture.xyz").write_text(f"{len(points)}\n\n{rows}")
    user.open(path)
    user.tab("Species")
    user.settle()
    assert [series.label for series in user.parts.plots.charts()[0].series[1:]] == [
        "Total",
        "A–A",
        "B–B",
        "A–B",
    ]
    user.click("Compare the species")
    user.settle()
    assert shown(user.parts.plots.compare.table, "condition") == ["total", "type A", "type B"]
    total, *species = (sample.result.alpha for sample in user.document.samples)
    assert total > 1 > max(species)
    user.press("Ctrl+Z")
    assert len(user.document.samples) == 1


def two_samples(user, folder):
    user.window.opener.add(
        [str(write_points(folder / f"{name}.csv", lattice(400, ord(name)))) for name in "ab"]
    )
    user.settle()
    return user.parts.plots.compare


def test_a_condition_typed_without_enter_goes_to_the_sample_that_was_selected(user, tmp_path):
    page = two_samples(user, tmp_path)
    first, second = (page.table.visualItemRect(page.table.item(row, 0)).center() for row in (0, 1))
    QTest.mouseClick(page.table.viewport(), LEFT, pos=first)
    page.labels.condition.setFocus()
    QTest.keyClicks(page.labels.condition, "cold")
    QTest.mouseClick(page.table.viewport(), LEFT, pos=second)
    assert [sample.condition for sample in user.document.samples] == ["cold", ""]


def test_all_samples_can_be_removed_and_brought_back(user, tmp_path):
    two_samples(user, tmp_path).table.selectAll()
    user.click("Remove")
    assert user.document.samples == ()
    user.press("Ctrl+Z")
    assert len(user.document.samples) == 2
