"""Data bars, borders, scale bars, crops, and the pixel size in the tags of electron microscopes."""

import json

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageDraw, ImageFont

import hyperscope as hs
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.commands.dispatch import dispatch
from hyperscope.engine.data.options import Detection
from hyperscope.engine.datasets.from_images import crop_of
from hyperscope.engine.detection.field_of_view import with_field_of_view
from hyperscope.engine.export.methods import methods_paragraph
from hyperscope.engine.pictures.source import open_images
from hyperscope.engine.session.file import load, save
from hyperscope.engine.session.session import Sample, Session
from tests.imaging.micrographs import f1, tally
from tests.imaging.scenes import paint, scatter, scene

FONT = ImageFont.load_default(18)


def micrograph(draw=lambda pen: None):
    image, truth = scene(shape=(240, 320), photons=100)
    picture = Image.fromarray(image.astype(np.uint8))
    draw(ImageDraw.Draw(picture))
    return np.asarray(picture), truth


def data_bar(pen, ground=0, ink=255):
    pen.rectangle([0, 200, 320, 240], fill=ground)
    pen.text((8, 210), "HV 5.00 kV  WD 4.1 mm  20 000 x", ink, FONT)


def scale_bar(pen):
    pen.rectangle([210, 215, 300, 220], fill=255)
    pen.text((230, 192), "10 um", 255, FONT)


def saved(folder, image, **more):
    tifffile.imwrite(folder / "image.tif", image, **more)
    return folder / "image.tif"


@pytest.mark.parametrize(
    ("draw", "crop"),
    [
        (lambda pen: None, None),
        (data_bar, (0, 320, 0, 200)),
        (lambda pen: data_bar(pen, 255, 0), (0, 320, 0, 200)),
        (lambda pen: data_bar(pen, 45), (0, 320, 0, 200)),
        (lambda pen: pen.rectangle([0, 0, 319, 239], outline=0, width=20), (20, 300, 20, 220)),
    ],
    ids=["nothing", "black bar", "white bar", "bar as grey as the ground", "frame"],
)
def test_bars_and_borders_are_cropped(draw, crop):
    assert with_field_of_view(micrograph(draw)[0], Detection()) == Detection(crop=crop)


@pytest.mark.parametrize("dark", [False, True])
def test_smeared_noise_in_an_even_ground_is_no_lettering(dark):
    """Compression leaves such patches. Their darkest pixels form strokes, and some stand in a row."""
    spots = paint(scatter((240, 320), 16, np.random.default_rng(0)), (240, 320), 6)
    picture = Image.fromarray((34 + 150 * spots).astype(np.uint8))
    ImageDraw.Draw(picture).text((20, 20), "200 nm scale", 24, ImageFont.load_default(26))
    image = np.array(picture)
    image[100:102, 100:102] = 18
    assert with_field_of_view(255 - image if dark else image, Detection()) == Detection()


def test_a_scale_bar_is_left_out_of_the_points_and_the_window_and_stays_so(tmp_path):
    image, truth = micrograph(scale_bar)
    data = hs.read(saved(tmp_path, image))
    assert not data.window.contains(np.array([[212.0, 217], [298, 217], [235, 200]])).any()
    assert (
        f1(tally(*(some[data.window.contains(some)] for some in (data[0], truth)), (0, 320, 0, 240))) > 0.995
    )
    np.testing.assert_array_equal(hs.detect(image), data[0])
    save(Session((Sample(data),)), tmp_path / "kept.h5")
    again = load(tmp_path / "kept.h5").samples[0].data
    assert (again.frames.detection, again.window) == (data.frames.detection, data.window)
    np.testing.assert_array_equal(again.frames[0].columns["radius"], data.frames[0].columns["radius"])
    assert isinstance(hs.read(tmp_path / "image.tif", detection={"ignored": []}).window, hs.Box)


def test_settings_are_estimated_inside_a_crop_and_positions_stay(tmp_path, capsys):
    (small, _), (large, truth) = scene(), scene(1, diameter=14, dark=True)
    path = saved(tmp_path, np.hstack([small, large]))
    data = hs.read(path, crop=[260, 9999, 0, 200])
    assert data.frames.detection.dark
    assert data.frames.diameter == pytest.approx(14, rel=0.15)
    assert f1(tally(data[0], truth + np.array([260, 0]), (275, 505, 15, 185))) == 1
    assert data.window.bounds[0][0] == pytest.approx(259.5 + data.frames.diameter)
    assert dispatch(["inspect", str(path), "--crop", "260,520,0,200", "--json"], None, None) == 0
    assert json.loads(capsys.readouterr().out)["n_points"] == len(data[0])


def test_the_methods_name_the_crop(tmp_path):
    data = hs.read(saved(tmp_path, micrograph(data_bar)[0]))
    assert "x from 0 to 320 and y from 0 to 200" in methods_paragraph(Sample(data, result=hs.estimate(data)))


def test_the_crop_around_a_window_stops_at_the_data_bar(tmp_path):
    path = saved(tmp_path, micrograph(data_bar)[0])
    for data in (hs.read(path, scale=2), hs.read(path, scale=2, crop=(0, 100, 0, 100))):
        assert crop_of(data, hs.Box((200, 200), (500, 470))) == pytest.approx((94, 257, 94, 200), abs=1)


@pytest.mark.parametrize(
    "crop", [(5, 5, 0, 9), (0, 9, 0), (-1, 9, 0, 9), (0.5, 9, 0, 9), (400, 500, 0, 9), "top", 3]
)
def test_an_impossible_crop_is_refused(tmp_path, crop):
    with pytest.raises(InputError, match="crop"):
        hs.read(saved(tmp_path, np.eye(30)), crop=crop)


@pytest.mark.parametrize(
    ("code", "text", "size"),
    [
        (50431, b"\xff\x00jP\nPixelSizeX=25.0e-9\nPixelSizeY=50.0e-9\n", (0.025, 0.05)),
        (
            34682,
            b"[Beam]\r\nHV=5000\r\n[Scan]\r\nPixelWidth=2.5e-008\r\nPixelHeight=2.5e-008\r\n",
            (0.025, 0.025),
        ),
        (
            34118,
            b"0\r\nAP_PIXEL_SIZE\r\nPixel Size = 9 nm\r\nAP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 500 pm\r\n",
            (5e-4, 5e-4),
        ),
        (34118, b"0\r\nAP_PIXEL_SIZE\r\nPixel Size = 1.5 \xb5m\r\n", (48, 48)),
        (50431, b"PixelSizeX=-e\n", None),
    ],
    ids=["TESCAN", "FEI", "Zeiss", "older Zeiss", "damaged"],
)
def test_the_pixel_size_comes_from_the_tags(tmp_path, code, text, size):
    data = hs.read(
        saved(tmp_path, np.zeros((20, 32), np.uint8), extratags=[(code, 1, len(text), text, True)])
    )
    assert (data.pictures.pixel_size, data.unit) == ((size, "µm") if size else ((1, 1), "px"))


def test_coordinates_cannot_be_cropped(tmp_path):
    (tmp_path / "points.csv").write_text("x,y\n0,1\n2,3\n4,7\n")
    with pytest.raises(InputError, match="window"):
        hs.read(tmp_path / "points.csv", crop=(0, 3, 0, 3))


def test_a_real_tescan_tag(shared_data):
    """The data bar gives the view field as 37.9 µm."""
    source = open_images([shared_data / "micrographs" / "sem_etched.tif"])
    assert source.calibration.unit == "µm"
    assert 768 * source.calibration.pixel_size[0] == pytest.approx(37.9, abs=0.05)
