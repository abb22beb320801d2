"""Z stacks as 3D patterns, and planes that are not frames: slices, channels and interlaced fields."""

import json

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.ndimage import gaussian_filter

import hyperscope as hs
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.commands.dispatch import dispatch
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.datasets.from_images import add_point, reattach, redetect, rescale
from hyperscope.engine.pictures.depth import half_widths
from hyperscope.engine.pictures.source import open_images
from hyperscope.engine.session import Sample, Session, load, save
from tests.imaging.volumes import CASES, balls, confocal, packing, score, write_stack

SMALL = (30, 64, 64)


def noise(*shape):
    return np.random.default_rng(0).integers(0, 255, shape, dtype=np.uint8)


def spots(points, side=128):
    along_x, along_y = (np.exp(-((np.arange(side) - points[:, [axis]]) ** 2) / 6) for axis in (0, 1))
    return np.random.default_rng(0).normal(10 + 150 * along_y.T @ along_x, 1).astype(np.uint8)


def planes(paths, **options):
    source = open_images(sorted(paths), options=ReadOptions(**options))
    return source, np.array(
        [[source.image(n, c) for c in range(source.n_channels)] for n in range(len(source))]
    )


def said(data):
    return " ".join(notice.message for notice in data.warnings)


@pytest.mark.parametrize(
    "name", ["glass", "slices 3 pixels apart", "8 photons", "fading to a quarter", "dark"]
)
def test_rendered_spheres(tmp_path, name):
    case = CASES[name] | {"shape": SMALL}
    values, centres = confocal(**case)
    values[:, 20, 30] = values[9, 40, 12] = 4000  # a hot pixel, and a ray
    data = hs.read(write_stack(tmp_path / "a.tif", values, case.get("aspect", 2.0)))
    f1, error = score(data[0], centres, data.window, 0.4 * case.get("diameter", 9))
    assert (len(data), data.dimension, data.unit, data.warnings) == (1, 3, "µm", ())
    assert f1 >= 0.99
    assert error < 1


@pytest.mark.parametrize("kind", ["labels", "mask", "mask of touching balls"])
def test_segmented_stacks(tmp_path, kind):
    centres = packing((64, 64, 60), 10, 0.35)
    labels = balls(centres, 7 if kind == "mask" else 10.5, SMALL, aspect=2)
    data = hs.read(write_stack(tmp_path / "a.tif", labels if kind == "labels" else np.uint8(labels > 0)))
    f1, error = score(data[0], centres, data.window, 4)
    assert (f1, data.detected.detection.mode) == (1, "spots" if "touching" in kind else "regions")
    assert error < 0.7


@pytest.fixture(scope="module")
def movie(tmp_path_factory):
    """Two times of two channels, each with spheres of its own."""
    values, centres = zip(*(confocal(SMALL, seed=seed) for seed in range(4)), strict=True)
    values = np.reshape(values, (2, 2, *SMALL)).swapaxes(1, 2)
    return write_stack(tmp_path_factory.mktemp("stacks") / "a.tif", values, axes="TZCYX"), centres


def test_a_series_of_stacks_in_two_channels_through_a_session(movie, tmp_path):
    data = hs.read(movie[0], channel="all")
    last = data.frames[1]
    for channel in (0, 1):
        assert score(last.points[last.types == str(channel)], movie[1][2 + channel], data.window, 3)[0] > 0.99
    save(Session((Sample(data),)), tmp_path / "s.h5")
    again = load(tmp_path / "s.h5").samples[0].data
    assert (again.window, again.detected.requested) == (data.window, Detection(channel="all"))
    np.testing.assert_array_equal(again[1], last.points)
    np.testing.assert_array_equal(again.frames[1].types, last.types)
    second = redetect(reattach(again, [movie[0]]), Detection(channel=1))
    np.testing.assert_array_equal(second[1], last.points[last.types == "1"])


def test_voxels_crops_and_slices_as_frames(movie):
    data = hs.read(movie[0], channel=0)
    np.testing.assert_allclose(hs.read(movie[0], channel=0, scale=1)[0] * (1, 1, 2), data[0])
    np.testing.assert_allclose(hs.read(movie[0], channel=0, scale=(1, 2, 3))[0], data[0] * (1, 2, 1.5))
    np.testing.assert_allclose(rescale(data, (3, 3), "nm")[0], 3 * data[0])
    cropped = hs.read(movie[0], channel=0, crop=(20, 64, 10, 64))
    assert cropped.window.lower[0] > 20
    pierced = hs.read(movie[0], channel=0, detection={"ignored": [(20, 40, 20, 40)]}, scale=1)
    assert not pierced.window.contains(np.array([[30.0, 30, 10], [22, 38, 20]])).any()
    assert np.abs(pierced[0][:, :2] - 29.5).max(axis=1).min() >= 10
    assert score(cropped[0], movie[1][0], cropped.window, 3)[0] > 0.98
    flat = hs.read(movie[0], planes="frames", detection={"mode": "spots"})
    assert (len(flat), flat.dimension) == (60, 2)
    with pytest.raises(InputError, match="2D images only"):
        add_point(data, 0, (5, 5, 5))


@pytest.mark.parametrize("kind", ["still", "diffusing", "drifting", "blinking"])
def test_a_movie_that_is_labelled_as_slices_stays_a_movie(tmp_path, kind):
    rng = np.random.default_rng(1)
    points, is_lit, images = rng.uniform(0, 128, (120, 2)), np.ones(120, bool), []
    for _ in range(24):
        points = (points + {"diffusing": rng.normal(0, 1.5, (120, 2)), "drifting": 1.5}.get(kind, 0)) % 128
        is_lit = rng.random(120) < np.where(is_lit, 0.7, 0.1) if kind == "blinking" else is_lit
        images.append(spots(points[is_lit]) // 2)
    data = hs.read(write_stack(tmp_path / "a.tif", np.array(images)), detection={"mode": "spots"})
    assert (len(data), data.dimension) == (24, 2)
    assert 'planes="depth"' in said(data)


def test_slices_without_a_label_get_no_verdict_as_frames(tmp_path):
    values, centres = confocal(SMALL, aspect=1.0)
    tifffile.imwrite(tmp_path / "a.tif", values, metadata=None)
    assert hs.read(tmp_path / "a.tif", detection={"mode": "spots"}).warnings[0].undermines
    data = hs.read(tmp_path / "a.tif", planes="depth")
    assert score(data[0], centres, data.window, 3)[0] > 0.99
    assert "one pixel's width apart" in said(data)


@pytest.mark.parametrize(
    "name", ["a_t{t:03}_z{z:03}_ch{c:02}", "C{c}-Z{z}-T{t}", "w{c}{dye} slice{z} {t}", "{t}_{dye}_Plane{z}"]
)
def test_names_tell_times_slices_and_channels_apart(tmp_path, name):
    values = noise(2, 11, 2, 6, 7)
    for t, z, c in np.ndindex(2, 11, 2):
        path = tmp_path / f"{name.format(t=t, z=z, c=c, dye=('Cy5', 'GFP')[c])}.png"
        Image.fromarray(values[t, z, c]).save(path)
    source, read = planes(tmp_path.iterdir())
    np.testing.assert_array_equal(read, values.reshape(22, 2, 6, 7))
    assert (source.n_slices, source.slices_are_certain, source.warnings) == (11, True, ())
    assert len(planes(tmp_path.iterdir(), planes="as-stored")[0]) == 44
    path.unlink()
    assert planes(tmp_path.iterdir())[0].warnings[0].code == "truncated"


@pytest.mark.parametrize(
    ("names", "n_doubts"),
    [
        ([f"DSC{n}" for n in range(4)], 0),
        ([f"c{n:02}" for n in range(13)], 0),
        ([f"t{n}_z{n}" for n in range(4)], 0),
        (["12-00-58", "12-00-59", "12-01-00", "12-01-01"], 0),
        (["at15s_1", "at15s_2", "at16s_1"], 0),
        (["a_1_1", "a_1_2", "a_2_1", "a_2_2"], 1),
    ],
)
def test_other_names_are_a_plain_movie(tmp_path, names, n_doubts):
    values = noise(len(names), 1, 6, 7)
    for name, image in zip(names, values, strict=True):
        Image.fromarray(image[0]).save(tmp_path / f"{name}.png")
    source, read = planes(tmp_path.iterdir())
    np.testing.assert_array_equal(read, values)
    assert (source.n_slices, len(source.warnings)) == (1, n_doubts)


def test_positions_in_names_and_in_ome_are_series(tmp_path):
    values = noise(2, 3, 6, 7)
    for s, t in np.ndindex(2, 3):
        Image.fromarray(values[s, t]).save(tmp_path / f"a_s{s}_t{t}.png")
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as file:
        file.write(values[0, :, :5], metadata={"axes": "TYX"})
        file.write(values[1], metadata={"axes": "TYX"})
    for kind in ("*.png", "*.tif"):
        assert "2 series" in planes(tmp_path.glob(kind))[0].warnings[0].message
        np.testing.assert_array_equal(planes(tmp_path.glob(kind), series="2")[1][:, 0], values[1])


def test_ome_planes_lie_where_tiffdata_puts_them(tmp_path):
    values, places = noise(2, 3, 2, 6, 7), np.random.default_rng(0).permutation(list(np.ndindex(2, 3, 2)))
    blocks = (
        f'<TiffData IFD="{n}" FirstT="{t}" FirstZ="{z}" FirstC="{c}"/>' for n, (t, z, c) in enumerate(places)
    )
    header = (
        '<?xml version="1.0"?><OME><Image><Pixels DimensionOrder="XYTZC" SizeT="2" SizeZ="3" SizeC="2">'
        f"{''.join(blocks)}</Pixels></Image></OME>"
    )
    tifffile.imwrite(tmp_path / "a.tif", values[*places.T], description=header, metadata=None)
    tifffile.imwrite(tmp_path / "b.ome.tif", values.swapaxes(0, 1), metadata={"axes": "ZTCYX"})
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(planes([path])[1], values.reshape(6, 2, 6, 7))


def test_two_species_in_two_colours(tmp_path, capsys):
    points = np.mgrid[10:120:12, 10:120:12].reshape(2, -1).T.astype(float)
    red, green = spots(points), spots(points[:60] + 6)
    Image.fromarray(np.dstack([red, green, spots(points[:0])])).save(path := tmp_path / "two.png")
    Image.fromarray(np.dstack([red, red // 2, red // 9])).save(tmp_path / "one.png")
    assert 'channel="all"' in said(hs.read(path))
    assert "channel" not in said(hs.read(tmp_path / "one.png"))
    types = hs.read(path, channel="all").frames[0].types
    assert dict(zip(*np.unique(types, return_counts=True), strict=True)) == {"red": 100, "green": 60}
    for word in ("1", "Green"):
        assert dispatch(["inspect", str(path), "--channel", word, "--json"], None, None) == 0
        assert json.loads(capsys.readouterr().out)["n_points"] == 60
    with pytest.raises(InputError, match="0 “red”"):
        hs.read(path, channel=3)


@pytest.mark.parametrize("shift", [0, 7])
def test_interlaced_video(tmp_path, shift):
    import av

    points = np.mgrid[12:110:16, 12:110:16].reshape(2, -1).T.astype(float)
    image = spots(points)
    image[1::2] = spots(points + np.array([shift, 0]))[1::2]
    with av.open(str(tmp_path / "a.mkv"), "w") as file:
        stream = file.add_stream("ffv1", 25, width=128, height=128, pix_fmt="gray")
        for frame in (av.VideoFrame.from_ndarray(image, "gray"), None):
            file.mux(stream.encode(frame))
    data = hs.read(tmp_path / "a.mkv")
    assert score(data[0], points, data.window, 0.2)[0] == 1
    assert ("interlaced" in said(data)) == bool(shift)


@pytest.mark.parametrize("factor", [1e-25, 1e25])
def test_the_size_of_particles_does_not_depend_on_the_unit_of_grey(factor):
    block = gaussian_filter(np.random.default_rng(0).random((20, 20, 20), np.float32), 2)
    np.testing.assert_allclose(half_widths(block * np.float32(factor)), half_widths(block), rtol=1e-3)
