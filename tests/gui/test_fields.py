"""Fields in the window."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from PySide6.QtWidgets import QAbstractSlider

import hyperscope as hs
from hyperscope.engine.datasets.from_fields import field_dataset
from hyperscope.engine.export.methods import methods_paragraph
from hyperscope.engine.export.report import write_report
from hyperscope.engine.session import Sample, Session, View
from hyperscope.engine.simulate.spinodal import spinodal
from hyperscope.gui.flows.sharing import set_like
from tests.fields import models


@pytest.fixture
def labyrinth(tmp_path):
    Image.fromarray(np.uint8(128 + 100 * spinodal(400)[:300, :300])).save(path := tmp_path / "labyrinth.png")
    return path


def test_the_offer_the_switch_and_the_threshold(user, labyrinth):
    bar, grey = user.parts.pattern.field, np.asarray(Image.open(labyrinth))
    user.open(labyrinth)
    user.click("Analyse it as a field")
    assert user.settle().alpha == hs.estimate(hs.read(labyrinth, field=True)).alpha
    assert not bar.offer.isVisible() and not user.parts.answer.method.isVisible()
    user.choose(bar.switch, "Two phases")
    user.settle()
    user.type(bar.level, "170")
    assert user.settle().alpha == hs.estimate(hs.Field(grey > 170)).alpha
    assert bar.share.text() == f"Area fraction {np.mean(grey > 170):.1%}"
    bar.slider.triggerAction(QAbstractSlider.SliderAction.SliderPageStepSub)
    user.settle()
    assert 160 < user.document.sample.data.fields.threshold < 170
    assert set(np.unique(user.parts.pattern.canvas.drawn.picture.pixels)) == {0, 1}
    user.choose(bar.switch, "Particles")
    user.settle()
    assert user.document.sample.data.detected is not None and bar.offer.isVisible()
    user.menu("Undo")
    assert bar.switch.currentText() == "Two phases"


def test_the_example_with_every_view_and_its_report(user, tmp_path):
    user.menu("A field")
    result = user.settle()
    assert (
        result.verdict == "hyperuniform"
        and result.interval[0] < 4 < result.interval[1]
        and not result.warnings
    )
    for tab, title in (
        ("χ̃(k)", "Spectral"),
        ("S₂(r)", "Two-point"),
        ("σ²(r)", "Variance"),
        ("Spreadability", "Diffusion"),
    ):
        user.tab(tab)
        user.settle()
        assert user.parts.plots.charts()[0].title.startswith(title)
    write_report([user.document.sample], tmp_path / "report.pdf")
    assert "spectral density" in methods_paragraph(user.document.sample)


def test_a_flat_field_and_a_session_without_its_files(user, labyrinth, tmp_path):
    light = models.lit(np.full((300, 300), 200.0), 0.2)
    Image.fromarray(np.uint8(light)).save(flat := tmp_path / "flat.png")
    user.open(labyrinth)
    user.choose(user.parts.pattern.field.switch, "Grey field")
    user.settle()
    user.click("Flat field…")
    user.name_files(flat)
    alpha = user.settle().alpha
    assert alpha == hs.estimate(hs.read(labyrinth, flat_field=flat)).alpha
    user.menu("Save session as")
    user.name_files(session := tmp_path / "saved.h5")
    user.settle()
    user.menu("Close session")
    labyrinth.unlink(), flat.unlink()
    assert user.open(session).alpha == alpha
    assert user.parts.pattern.canvas.drawn.picture is not None
    user.choose(user.parts.pattern.field.switch, "Two phases")
    assert user.settle().alpha != alpha


def test_particles_with_radii_can_be_their_medium(user, tmp_path):
    points = np.random.default_rng(0).random((900, 2)) * 30
    np.savetxt(
        path := tmp_path / "discs.csv",
        np.c_[points, np.full(900, 0.3)],
        "%.17g",
        ",",
        header="x,y,radius",
        comments="",
    )
    user.open(path)
    user.choose(user.parts.pattern.field.switch, "Covered medium")
    assert user.settle().curve.tolist() == hs.estimate(points, medium=0.3).curve.tolist()


@pytest.mark.parametrize(("dimension", "side", "shown"), [(1, 2000, (1, 2000)), (3, 24, (24, 24))])
def test_lines_and_volumes_are_drawn(user, dimension, side, shown):
    data = field_dataset([hs.Field(models.gaussian(0, side, 0, 4, dimension))])
    user.document.open(Session((Sample(data),), View(view_axis=0)))
    assert user.settle().dimension == dimension
    assert user.parts.pattern.canvas.drawn.picture.pixels.shape == shown


def test_all_samples_can_follow_one_to_two_phases(labyrinth):
    model, other = Sample(hs.read(labyrinth, threshold=150, scale=2, unit="nm")), Sample(hs.read(labyrinth))
    followed = set_like(model, other, lambda _: None).data
    assert np.array_equal(followed[0], model.data[0]) and (followed.window, followed.unit) == (
        model.data.window,
        "nm",
    )


def test_a_field_s_channel_is_chosen_in_the_settings(user, tmp_path):
    channels = np.uint8([128 + 100 * spinodal(200, seed)[:150, :150] for seed in (0, 1)])
    tifffile.imwrite(path := tmp_path / "two.tif", channels, imagej=True, metadata={"axes": "CYX"})
    first, other = (Sample(hs.read(path, field=True)) for _ in range(2))
    user.document.open(Session((first,)))
    user.click("Settings")
    user.choose(user.parts.planes.fields["channel"], "1")
    assert user.settle().alpha == hs.estimate(hs.Field(channels[1])).alpha
    np.testing.assert_array_equal(user.canvas.drawn.picture.pixels, channels[1])
    assert set_like(user.document.sample, other, lambda _: None).data.pictures.channel == 1


def test_a_field_s_planes_can_be_a_movie_or_a_volume(user, tmp_path):
    planes = np.uint8([128 + 100 * spinodal(64, seed) for seed in range(20)])
    tifffile.imwrite(path := tmp_path / "planes.tif", planes, photometric="minisblack")
    user.document.open(Session((Sample(hs.read(path, field=True)),)))
    user.settle()
    assert user.parts.timeline.quantity.itemText(1) == "χ̃(0)"
    user.click("Settings")
    user.choose(user.parts.planes.fields["planes"], "depth")
    user.settle()
    user.type(user.parts.planes.fields["spacing"], "3")
    user.settle()
    fields = user.document.sample.data.fields
    assert (fields.shape, fields.pixel_size) == ((20, 64, 64), (1, 1, 3))
