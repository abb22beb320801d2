"""A z stack in the window: its slices, its channels, and reading it otherwise."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from hyperscope.engine.base.limits import LIMITS
from hyperscope.gui.pattern.slab import SlabControls
from tests.gui.user import wait_until
from tests.imaging.volumes import confocal, write_stack


def test_stepping_through_a_stack_and_choosing_how_it_is_read(user, tmp_path):
    (first, centres), (second, _) = (confocal((30, 80, 90), diameter=7, seed=seed) for seed in (0, 1))
    user.open(write_stack(tmp_path / "a.tif", np.stack([first, second], axis=1), axes="ZCYX"))
    offered = [action.text() for action in user.parts.pattern.menus.window.actions() if action.isVisible()]
    assert "&Crop the image" not in offered  # a drawn box does that, along any axis
    controls = user.window.findChild(SlabControls)
    QTest.keyClick(controls.position, Qt.Key.Key_Right)
    user.settle()
    scene = user.canvas.drawn
    assert (controls.position.value(), scene.depth) == (15, 30)
    np.testing.assert_array_equal(scene.picture.pixels, first[15])
    cut = centres[np.abs(centres[:, 2] - 30) < 4.5, :2]
    assert len(scene.used.points) > 20
    assert np.linalg.norm(scene.used.points[:, None] - cut, axis=2).min(axis=1).max() < 1
    user.choose(controls.axis, "Seen along x")
    user.settle()
    assert user.canvas.drawn.picture.pixel_size.tolist() == [1, 2]

    user.parts.show_settings()
    user.choose(user.parts.detection.fields["channel"], "all, as types")
    user.settle()
    assert user.canvas.drawn.types == ["0", "1"]
    before = user.document.sample.data[0]
    user.type(user.parts.planes.fields["spacing"], "3")
    user.settle()
    assert user.document.sample.data[0] == pytest.approx(before * (1, 1, 1.5))
    user.choose(user.parts.planes.fields["planes"], "frames of a 2D movie")
    user.settle()
    assert (len(user.document.sample.data), user.document.sample.data.dimension) == (30, 2)
    user.press("Ctrl+Z")
    user.settle()
    assert user.document.sample.data.dimension == 3


def test_a_stack_too_large_for_a_volume_opens_as_frames(user, tmp_path, monkeypatch):
    volume, _ = confocal((30, 80, 90), diameter=7)
    monkeypatch.setitem(LIMITS, "pixels in a frame", volume.size // 2)
    user.drop(write_stack(tmp_path / "a.tif", volume))
    user.answer("Read each slice as a 2D frame")
    assert len(wait_until(lambda: user.document.sample).data) == 30
