"""The one line that answers the question."""

import shutil
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QLabel

from hyperscope.engine.export.script import python_script
from tests.gui.samples import lattice, write_points


def test_a_crystal_shows_a_lower_bound_and_its_cut_off(user, tmp_path):
    user.open(
        write_points(tmp_path / "grid.csv", 2.0 * np.indices((30, 30)).reshape(2, -1).T, "x [µm],y [µm]")
    )
    answer = user.parts.answer
    assert (answer.alpha.text(), answer.verdict.text()) == ("α ≥ 6", "Stealthy hyperuniform, class I")
    assert "K = 3.14 rad/µm" in answer.meaning.text()
    assert not answer.recompute.isVisible()


def test_an_old_session_keeps_its_numbers_until_they_are_recomputed(user, tmp_path):
    stored = user.open(shutil.copy(Path(__file__).parents[1] / "session/fixtures/version-1.h5", tmp_path))
    assert (stored.estimator_version, stored.floor) == (1, None)
    assert "earlier version" in user.parts.answer.meaning.text()
    user.click("Recompute")
    assert user.settle().floor is not None
    assert not user.parts.answer.recompute.isVisible()
    assert user.document.is_modified
    user.document.undo()
    assert user.settle() is stored


def test_a_known_share_of_errors_is_typed_in_and_reaches_the_script(user, still):
    user.open(still)
    user.click("Settings")
    user.type(user.parts.settings.points.fields["error_share"], "0.001")
    assert user.settle().estimate.shape.premises.error_share == 0.001
    assert "allows for 0.1% missed" in user.parts.answer.meaning.text()
    assert "error_share=0.001" in python_script(user.document.sample)


def test_a_warning_stays_legible_when_the_theme_changes(user, tmp_path):
    points = lattice()
    user.open(write_points(tmp_path / "bubble.csv", points[np.hypot(*points.T) > 4]))
    texts = user.parts.warnings.widget().findChildren(QLabel)
    for theme, is_light in (("Dark", True), ("Light", False)):
        user.menu(theme)
        user.settle()
        assert {text.palette().windowText().color().lightness() > 128 for text in texts} == {is_light}
