"""The import preview, with real clicks and its real thread."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers import PastedText, read, read_text
from hyperscope.engine.readers.preview import Previewer
from hyperscope.gui.import_preview import ImportDialog
from tests.readers.samples import POINTS

pytestmark = pytest.mark.qt_log_ignore("This plugin does not support", "Keyboard event not accepted")
TEXT = "<b>u</b>,v,w,Ch\n1.5,2.5,9,1\n3.5,4.5,8,2\n5.5,7.5,7,2\n"


@pytest.fixture
def show(qtbot):
    parent, threads = QWidget(), set(threading.enumerate())
    qtbot.addWidget(parent)

    def show(source, reason=""):
        dialog = ImportDialog(source, ReadOptions(), reason, parent)
        dialog.open()
        qtbot.waitUntil(dialog.form.isEnabled, timeout=30_000)
        return dialog

    yield show
    for dialog in parent.findChildren(ImportDialog):
        dialog.reject()
    qtbot.waitUntil(lambda: set(threading.enumerate()) <= threads)


def pick(qtbot, menu, text):
    qtbot.mouseClick(menu, Qt.LeftButton)
    menu.view().setCurrentIndex(menu.model().index(menu.findText(text), 0))
    qtbot.keyPress(menu.view(), Qt.Key_Return)
    assert menu.currentText() == text


def click_open(qtbot, dialog):
    qtbot.waitUntil(dialog.open_button.isEnabled, timeout=30_000)
    qtbot.mouseClick(dialog.open_button, Qt.LeftButton)
    assert dialog.result() == QDialog.Accepted
    return dialog.options()


def test_every_choice_reaches_the_points(qtbot, show):
    dialog = show(PastedText(TEXT), "<b>u</b> is unclear")
    assert (dialog.reason.textFormat(), dialog.table.model().index(1, 0).data()) == (Qt.PlainText, "3.5")
    assert dialog.frameGeometry().height() < 700
    pick(qtbot, dialog.form.axes[0], "w")
    pick(qtbot, dialog.form.axes[1], "<b>u</b>")
    qtbot.keyClicks(dialog.form.where, "Ch=2; v>1")
    qtbot.keyClicks(dialog.form.scales[0], "0,5")
    qtbot.keyClicks(dialog.form.unit, "mm")
    data = read_text(TEXT, click_open(qtbot, dialog))
    assert (data[0].tolist(), data.unit) == ([[4, 3.5], [3.5, 5.5]], "mm")
    assert dialog.summary.text() == "2 points in 2D\nx 3.5 to 4, y 3.5 to 5.5 mm"


def test_it_starts_from_a_suggestion(qtbot, show, tmp_path):
    np.savetxt(tmp_path / "a.txt", np.column_stack([POINTS[:, :2], np.arange(40) // 10]))
    options = click_open(qtbot, show([str(tmp_path / "a.txt")]))
    assert options == ReadOptions(columns=("1", "2"), frame_column="3")


def test_another_variable_brings_its_own_columns(qtbot, show, tmp_path):
    np.savez(tmp_path / "a.npz", first=POINTS[:, :2], second=POINTS)
    dialog = show([str(tmp_path / "a.npz")])
    pick(qtbot, dialog.form.table, "second")
    np.testing.assert_array_equal(read(tmp_path / "a.npz", click_open(qtbot, dialog))[0], POINTS)


def test_the_decimal_mark_can_be_changed(qtbot, show):
    text = "x\ty\n1,234\t5,678\n"
    dialog = show(PastedText(text))
    assert dialog.options().decimal == ","
    pick(qtbot, dialog.form.decimal, "Point (12.5)")
    assert read_text(text, click_open(qtbot, dialog))[0].tolist() == [[1234, 5678]]


@pytest.mark.parametrize(
    ("field", "typed", "said"), [("where", "v>99", "use “Row filter”"), ("scale", "a", "number")]
)
def test_a_bad_choice_is_explained_and_cannot_be_opened(qtbot, show, field, typed, said):
    dialog = show(PastedText(TEXT))
    qtbot.keyClicks(dialog.form.where if field == "where" else dialog.form.scales[0], typed)
    qtbot.waitUntil(lambda: said in dialog.remarks.toPlainText())
    assert (dialog.open_button.isEnabled(), dialog.picture.sketch) == (False, None)


def test_a_slow_preview_is_superseded_and_closing_stops_it(qtbot, show, monkeypatch):
    dialog, started, real = show(PastedText(TEXT)), threading.Event(), Previewer.show

    def endless_for_unit_a(self, options, progress):
        while options.unit == "a":
            started.set()
            progress(0.5)
        return real(self, options, progress)

    monkeypatch.setattr(Previewer, "show", endless_for_unit_a)
    qtbot.keyClicks(dialog.form.unit, "a")
    assert started.wait(30)
    assert not dialog.open_button.isEnabled()
    qtbot.keyClicks(dialog.form.unit, "u")
    qtbot.waitUntil(dialog.open_button.isEnabled, timeout=30_000)
    assert dialog.options().unit == "au"
    started.clear()
    qtbot.keyClick(dialog.form.unit, Qt.Key_Backspace)
    assert started.wait(30)
    qtbot.keyClick(dialog, Qt.Key_Escape)
    assert not dialog.isVisible()


@pytest.mark.parametrize("shape", [(50, 1), (50, 3), (30_000, 1), (30_000, 2)])
def test_the_pattern_is_drawn(show, tmp_path, shape):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).random(shape))
    picture = show([str(tmp_path / "a.npy")]).picture
    drawn = picture.grab().toImage()
    picture.show_sketch(None)
    assert drawn != picture.grab().toImage()
