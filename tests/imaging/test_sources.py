"""Pictures and stacks, written by each format's own library."""

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.pictures.source import open_images, read_mask
from tests.imaging.scenes import read


def noise(*shape, dtype=np.uint8):
    return np.random.default_rng(0).integers(0, 250 if dtype == np.uint8 else 4096, shape).astype(dtype)


def everything(source):
    return np.array([[source.image(i, c) for c in range(source.n_channels)] for i in range(len(source))])


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.bmp"])
@pytest.mark.parametrize("samples", [3, 4])
def test_a_colour_picture_is_one_frame(tmp_path, name, samples):
    picture = noise(20, 30, samples)
    Image.fromarray(picture).save(tmp_path / name)
    source = open_images([tmp_path / name])
    np.testing.assert_array_equal(everything(source), [np.moveaxis(picture, -1, 0)[:3]])
    np.testing.assert_allclose(source.image(0), picture[..., :3].mean(axis=-1), rtol=1e-6)


@pytest.mark.parametrize("samples", [1, 3, 4])
def test_a_16_bit_png_keeps_its_depth(tmp_path, samples):
    picture = noise(20, 30, samples, dtype=np.uint16)
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(picture))
    np.testing.assert_array_equal(
        everything(open_images([tmp_path / "a.png"]))[0], np.moveaxis(picture, -1, 0)[:3]
    )


@pytest.mark.parametrize("length", [3, 4])
@pytest.mark.parametrize(
    "how",
    [
        {},
        {"metadata": None},
        {"imagej": True, "metadata": {"axes": "TYX"}},
        {"ome": True, "metadata": {"axes": "TYX"}},
        {"bigtiff": True, "byteorder": ">"},
        {"compression": "lzw"},
        {"tile": (16, 16), "compression": "zlib"},
        {"truncate": True},
    ],
    ids=str,
)
def test_a_short_grey_stack_is_not_colour(tmp_path, length, how):
    stack = noise(length, 20, 30, dtype=np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", stack, photometric="minisblack", **how)
    source = open_images([tmp_path / "a.tif"])
    np.testing.assert_array_equal(everything(source), stack[:, None])
    assert source.warnings == ()


def test_pages_that_were_appended_one_by_one(tmp_path):
    stack = noise(5, 20, 30)
    for page in stack:
        tifffile.imwrite(tmp_path / "a.tif", page, append=True)
    tifffile.imwrite(tmp_path / "a.tif", stack[0, :9], append=True)
    source = open_images([tmp_path / "a.tif"])
    np.testing.assert_array_equal(everything(source), stack[:, None])
    assert "another size" in source.warnings[0].message


def test_imagej_calibration_and_channels(tmp_path):
    stack, fields = noise(5, 2, 20, 30), {"axes": "TCYX", "unit": "um", "finterval": 0.5}
    tifffile.imwrite(tmp_path / "a.tif", stack, imagej=True, resolution=(4, 2), metadata=fields)
    data = read(tmp_path / "a.tif")
    np.testing.assert_array_equal(everything(data.pictures.source), stack)
    assert (data.unit, data.pictures.pixel_size, data.times.tolist()) == (
        "µm",
        (0.25, 0.5),
        [0, 0.5, 1, 1.5, 2],
    )
    assert data.frames.detection.channel == 0
    assert "2 channels" in data.warnings[0].message


@pytest.mark.parametrize("axes", ["TCYX", "CTYX"])
def test_ome_calibration_and_channels(tmp_path, axes):
    stack = noise(5, 2, 20, 30)
    fields = {"axes": axes, "PhysicalSizeX": 110, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 0.11}
    fields |= {"TimeIncrement": 20, "TimeIncrementUnit": "ms"}
    tifffile.imwrite(
        tmp_path / "a.ome.tif", stack if axes == "TCYX" else stack.swapaxes(0, 1), metadata=fields
    )
    source = open_images([tmp_path / "a.ome.tif"])
    np.testing.assert_array_equal(everything(source), stack)
    assert (source.calibration.unit, source.calibration.pixel_size) == ("nm", pytest.approx((110, 110)))
    np.testing.assert_allclose(source.times, 0.02 * np.arange(5))


def test_one_channel_of_an_ome_series_that_is_spread_over_files(tmp_path):
    block = '<TiffData FirstC="{0}" FirstT="{1}" IFD="{1}"><UUID FileName="{0}.tif">urn:{0}</UUID></TiffData>'
    header = (
        '<?xml version="1.0"?><OME UUID="urn:1"><Image><Pixels DimensionOrder="XYCZT" SizeC="2" SizeT="6">'
        + "".join(block.format(channel, time) for time in range(6) for channel in range(2))
        + "</Pixels></Image></OME>"
    )
    tifffile.imwrite(tmp_path / "1.tif", noise(6, 20, 30), description=header, metadata=None)
    np.testing.assert_array_equal(everything(open_images([tmp_path / "1.tif"])), noise(6, 20, 30)[:, None])


def test_slices_are_frames_with_a_warning_and_inches_are_no_calibration(tmp_path):
    fields = {"axes": "ZYX", "unit": "inch"}
    tifffile.imwrite(tmp_path / "a.tif", noise(5, 20, 30), imagej=True, resolution=(96, 96), metadata=fields)
    data = read(tmp_path / "a.tif")
    assert (len(data), data.unit, data.pictures.pixel_size) == (5, "px", (1, 1))
    assert "z slices" in data.warnings[0].message


def test_an_imagej_stack_with_one_page_header(tmp_path):
    stack = noise(40, 20, 30, dtype=np.uint16)
    tifffile.imwrite(
        tmp_path / "a.tif", stack, imagej=True, truncate=True, byteorder=">", metadata={"axes": "TYX"}
    )
    with tifffile.TiffFile(tmp_path / "a.tif") as tiff:
        assert len(tiff.pages) == 1
    source = open_images([tmp_path / "a.tif"])
    np.testing.assert_array_equal(everything(source), stack[:, None])
    assert source.warnings == ()


@pytest.mark.parametrize(
    "how", [{"imagej": True}, {"imagej": True, "truncate": True}, {}, {"compression": "zlib"}]
)
def test_a_cut_off_stack_gives_the_frames_it_has(tmp_path, capfd, how):
    stack, path = noise(10, 100, 100), tmp_path / "a.tif"
    tifffile.imwrite(path, stack, metadata={"axes": "TYX"}, **how)
    path.write_bytes(path.read_bytes()[:66_000])
    source = open_images([path])
    np.testing.assert_array_equal(everything(source), stack[:6, None])
    assert [notice.code for notice in source.warnings] == ["truncated"]
    assert capfd.readouterr() == ("", "")


def test_files_follow_one_another_and_must_be_of_one_size(tmp_path):
    stack = noise(6, 20, 30)
    tifffile.imwrite(tmp_path / "a.tif", stack[:5])
    Image.fromarray(stack[5]).save(tmp_path / "b.png")
    Image.fromarray(stack[5].T).save(tmp_path / "c.png")
    np.testing.assert_array_equal(
        everything(open_images([tmp_path / "a.tif", tmp_path / "b.png"]))[:, 0], stack
    )
    with pytest.raises(InputError, match=r"c\.png has 20 × 30"):
        open_images([tmp_path / "a.tif", tmp_path / "c.png"])


def test_masks(tmp_path):
    inside = np.zeros((5, 20, 30), dtype=bool)
    inside[1:, 3:9, 11:27] = True
    tifffile.imwrite(tmp_path / "a.tif", inside.astype(np.uint8))
    np.testing.assert_array_equal(read_mask(tmp_path / "a.tif"), inside)
    for name in ("a.png", "a.jpg", "b.tif"):
        Image.fromarray(inside[1]).save(tmp_path / name)
        np.testing.assert_array_equal(read_mask(tmp_path / name), inside[1])


@pytest.mark.parametrize("imagej", [False, True])
def test_a_grey_palette_in_any_order_gives_the_grey_levels(tmp_path, imagej):
    grey, index = noise(20, 30), np.random.default_rng(1).permutation(256).astype(np.uint8)
    palette = np.zeros((3, 256), np.uint16)
    palette[:, index] = np.arange(256) * 257
    tifffile.imwrite(tmp_path / "a.tif", index[grey], colormap=palette, imagej=imagej)
    np.testing.assert_array_equal(open_images([tmp_path / "a.tif"]).image(0), index[grey] if imagej else grey)


@pytest.mark.parametrize(("axes", "length", "n_warnings"), [(None, 10, 1), ("TCYX", 5, 0)])
def test_a_tiff_with_two_unlabelled_axes_is_pointed_out(tmp_path, axes, length, n_warnings):
    tifffile.imwrite(
        tmp_path / "a.tif", np.zeros((5, 2, 8, 8), "uint8"), metadata={"axes": axes} if axes else {}
    )
    source = open_images([tmp_path / "a.tif"])
    assert (len(source), len(source.warnings)) == (length, n_warnings)
