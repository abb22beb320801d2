"""Files that would give a confident answer from the wrong points."""

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.readers import AmbiguousInput, read, read_data_frame, read_text
from hyperscope.engine.readers.preview import Previewer
from tests.readers.lab_samples import (
    ATOMS,
    CENTRES,
    FRACTIONS,
    KITE,
    lines,
    napari_shapes,
    write_store,
)

PLANE = FRACTIONS[0, :, :2] * [26, 16]


def codes(data):
    return [notice.code for notice in data.warnings]


def test_vertices_give_centroids():
    square = np.array([[-2, -1], [2, -1], [2, 1], [-2, 1]])
    text = napari_shapes([("polygon", c + KITE) for c in CENTRES[1:]] + [("ellipse", CENTRES[0] + square)])
    data = read_text(text)
    np.testing.assert_allclose(data[0], np.roll(CENTRES, -1, axis=0))
    np.testing.assert_allclose(data.frames[0].columns["area"][-2:], [9, 2 * np.pi])
    assert len(read_text(text, ReadOptions(columns=("5", "4")))[0]) == 120  # by number: as written
    rows = lines([(f"c{n}", *corner) for n, centre in enumerate(CENTRES) for corner in centre + KITE], ",")
    np.testing.assert_allclose(read_text("cell_id,vertex_x,vertex_y\n" + rows)[0], CENTRES)


LOCS = pd.DataFrame({"Z": ATOMS[0, :, 2] * 50, "Y": ATOMS[0, :, 1], "X": ATOMS[0, :, 0], "photons": 900})


def test_picasso_needs_its_pixel_size_only_in_3d(write):
    path = write(LOCS.assign(lpx=0.1, lpy=0.1).to_csv(), "locs.csv")
    for unknown in (path, write(LOCS.to_csv(), "other.csv")):
        with pytest.raises(AmbiguousInput, match="size of a pixel"):
            read(unknown)
    write("Pixelsize: 160\n---\nPixelsize: 108.5\n", "locs.yaml")
    np.testing.assert_allclose(read(path)[0], ATOMS[0] * [108.5, 108.5, 50])
    np.testing.assert_allclose(read(path, ReadOptions(scale=(100, 100, 1)))[0], ATOMS[0] * [100, 100, 50])
    np.testing.assert_allclose(read(path, ReadOptions(columns=("X", "Y")))[0], ATOMS[0, :, :2])


@pytest.mark.parametrize(("unit", "factors"), [("px", [120, 100, 1]), ("nm", [1, 1, 1])])
def test_decode(unit, factors, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["data/xyz"], file["data/xyz_sig"] = np.concatenate(ATOMS), np.ones((120, 3))
        file["data/frame_ix"] = np.repeat([0, 1], 60)
        file.create_group("meta").attrs.update(xy_unit=unit, px_size=[120.0, 100.0])
    rows = lines([(*point, n) for n, frame in enumerate(ATOMS) for point in frame], ",")
    text = f'# {{"px_size": [120, 100], "xy_unit": "{unit}"}}\nx,y,z,frame_ix\n{rows}'
    for data in (read(tmp_path / "a.h5"), read_text(text)):
        np.testing.assert_allclose(list(data), ATOMS * factors)
        assert data.unit == "nm"


def test_stated_units_are_converted_and_a_missing_one_is_pointed_out():
    data = read_text("x (um),y (um),z [nm]\n1,2,300\n4,5,600\n")
    assert (data[0].tolist(), data.unit) == ([[1, 2, 0.3], [4, 5, 0.6]], "µm")
    assert codes(read_text("x,y,z_nm\n1,2,300\n4,5,600\n")) == ["units"]


@pytest.mark.parametrize("names", ["Lat,Lon", "decimalLatitude,decimalLongitude", "latitude (deg),lng"])
@pytest.mark.parametrize("place", [(62, 25), (-45, 179.999)])
def test_degrees_keep_their_distances_on_the_globe(names, place):
    degrees = place + CENTRES / 1e5
    degrees[:, 1] = (degrees[:, 1] + 180) % 360 - 180
    data = read_text(f"{names}\n{lines(degrees, ',')}")
    north, east = np.radians(degrees.T)
    haversine = (
        np.sin((north - north[0]) / 2) ** 2
        + np.cos(north) * np.cos(north[0]) * np.sin((east - east[0]) / 2) ** 2
    )
    np.testing.assert_allclose(
        np.hypot(*(data[0] - data[0][0]).T), 2 * 6371008.8 * np.arcsin(haversine**0.5), atol=1e-4
    )
    assert (data.unit, codes(data), data[0][:, 1].argmax()) == ("m", ["projected"], north.argmax())
    np.testing.assert_allclose(
        read_text(f"{names}\n{lines(degrees, ',')}", ReadOptions(scale=(1,)))[0], degrees[:, ::-1]
    )


def test_frames_in_degrees_share_one_projection(write):
    paths = [write("lat,lon\n" + lines(50 + CENTRES[:n] / 1e4, ","), f"{n}.csv") for n in (10, 30)]
    first, second = read(paths)
    np.testing.assert_array_equal(first, second[:10])
    assert codes(read_text("X,Y\n" + lines(50 + CENTRES / 1e4, ","))) == ["units"]


def test_frames_that_only_a_restarting_index_shows():
    table = pd.concat([pd.DataFrame(frame[:, :2], columns=["x", "y"]) for frame in ATOMS])
    for data in (read_text(table.assign(frame=0).to_csv()), read_data_frame(table.assign(Frame=1))):
        np.testing.assert_allclose(list(data), ATOMS[..., :2])
        assert codes(data) == ["frames"]
    assert codes(read_text(table.to_csv())) == ["pooled"]
    assert len(read_text(table.to_csv(), ReadOptions(frame_column="blocks"))) == 2
    species = read_text(table.assign(frame=0, type=np.repeat(["a", "b"], 60)).to_csv())
    tiles = read_text(table.assign(frame=0, x=table.x + np.repeat([0, 50], 60)).to_csv())
    assert (len(species), len(tiles), codes(species), codes(tiles)) == (1, 1, [], [])


def test_a_pandas_store_keeps_x_and_y_apart_without_unpickling(tmp_path, monkeypatch):
    frames = {f"Frame_{n}": np.column_stack([frame[:, 1::-1], np.zeros(60)]) for n, frame in enumerate(ATOMS)}
    path = write_store(tmp_path / "a.h5", frames, ["y", "x", "frame"])
    monkeypatch.setattr("pickle.loads", None)
    np.testing.assert_array_equal(list(read(path)), ATOMS[..., :2])


@pytest.mark.parametrize(
    ("pattern", "channels"),
    [
        ("t{t}_ch{c}.csv", "01"),
        ("C{c}-pos_{t}.txt", "12"),
        ("{t} {c}.csv", ["DAPI", "GFP"]),
        ("a_c0{c}t{t}.csv", "12"),
    ],
)
def test_channels_in_the_names_of_files(pattern, channels, write, tmp_path):
    for t, frame in enumerate(ATOMS):
        for channel, points in zip(channels, np.split(frame[:, :2], [20]), strict=True):
            write(lines(points, ","), pattern.format(t=t, c=channel))
    with pytest.raises(AmbiguousInput, match="2 channels"):
        read(tmp_path)
    preview = Previewer([tmp_path]).suggest(ReadOptions(), lambda _: None)
    np.testing.assert_allclose(list(read(tmp_path, preview.options)), ATOMS[:, :20, :2])
    np.testing.assert_allclose(list(read(tmp_path, detection=Detection(channel=1))), ATOMS[:, 20:, :2])
    both = read(tmp_path, ReadOptions(where=(f"file channel={'|'.join(channels)}",)))
    assert len(both) == 2 and both.frames[1].types.tolist() == [channels[0]] * 20 + [channels[1]] * 40
    assert len(read(tmp_path, ReadOptions(frame_column="file channel"))) == 4


def test_slices_in_the_names_of_files(write, tmp_path):
    for t, z in np.ndindex(2, 3):
        write("x,y\n" + lines(ATOMS[t, 20 * z : 20 * z + 20, :2], ","), f"t{t}_Z{z:02}.csv")
    for options in (ReadOptions(), ReadOptions(columns=("x", "y", "file slice"))):
        with pytest.raises(AmbiguousInput, match="slices"):
            read(tmp_path, options)
    data = read(tmp_path, ReadOptions(columns=("x", "y", "file slice"), scale=(1, 1, 0.5)))
    np.testing.assert_allclose(data[1], np.column_stack([ATOMS[1, :, :2], np.repeat([0, 0.5, 1], 20)]))
    stack = read(sorted(tmp_path.glob("t0*")))
    assert (len(stack), codes(stack)) == (3, ["frames"])


@pytest.mark.parametrize("pattern", ["c{}.csv", "ch1_t{}.csv", "batch{}.csv", "xyz{}.csv", "green_{}.csv"])
def test_other_numbers_in_names_count_frames(pattern, write):
    data = read([write(lines(frame), pattern.format(n)) for n, frame in enumerate(ATOMS)])
    assert (len(data), codes(data)) == (2, [])


def test_a_channel_that_a_table_cannot_give_is_not_ignored(write):
    path = write("x,y,Ch\n" + lines([(*point, n % 2) for n, point in enumerate(PLANE)], ","), "both.csv")
    with pytest.raises(InputError, match="where="):
        read(path, detection=Detection(channel=1))


def test_a_short_matlab_movie_is_points_by_axes_by_frames(tmp_path):
    savemat(tmp_path / "a.mat", {"pos": ATOMS.transpose(1, 2, 0)})
    np.testing.assert_allclose(list(read(tmp_path / "a.mat")), ATOMS)


def test_points_between_thousands_are_asked_about():
    text = "x;y\n1.274;539\n33;1.626\n840;12\n"
    with pytest.raises(AmbiguousInput, match="thousands"):
        read_text(text)
    assert read_text(text, ReadOptions(decimal=","))[0][0].tolist() == [1274, 539]
    assert read_text("x;y;n\n1.274;2.539;100\n3.300;1.626;200\n")[0][0].tolist() == [1.274, 2.539]


def test_a_round_number_among_three_decimals_is_no_reason_to_ask():
    assert read_text("x,y\n612.274,539\n118,401.626\n84.125,12.333\n")[0][1].tolist() == [118, 401.626]


def test_a_filter_with_a_comma_is_never_off_by_a_thousand():
    text = "x,y,mass\n1.5,2,500\n3,4,1500\n"
    with pytest.raises(InputError, match="thousands"):
        read_text(text, ReadOptions(where=("mass>1,000",)))
    assert len(read_text(text, ReadOptions(where=("mass>999,5",)))[0]) == 1


@pytest.mark.parametrize("name", ["Zpos", "depth"])
def test_a_z_of_another_name_is_pointed_out(name):
    assert codes(read_text(f"X,Y,{name}\n" + lines(ATOMS[0], ","))) == ["columns"]
    assert codes(read_text(f"X,Y,{name}\n" + lines(ATOMS[0] * [1, 1, 0], ","))) == []


def test_a_row_number_beside_one_column_is_pointed_out():
    assert codes(read_text(lines(enumerate(PLANE[:, 0], 1)))) == ["columns"]


@pytest.mark.parametrize(
    "names",
    [
        ["t0.25", "t0.5", "t1", "t1.5"],
        ["9:59:00 AM", "12:00:00 PM", "1:00:00 PM"],
        ["31.12.2025", "01.01.2026"],
    ],
)
def test_frames_with_names_are_in_the_order_of_time(names):
    data = read_text("x,y,frame\n" + lines([(n, 0.5, name) for n, name in enumerate(names)], ","))
    assert [frame[0, 0] for frame in data] == list(range(len(names)))


@pytest.mark.parametrize(
    "stems",
    [
        ["phi0.50_t0", "phi0.50_t0.25", "phi0.50_t0.5", "phi0.50_t1", "phi0.50_t10.5"],
        ["a1.9", "a1.10", "a1.11"],
    ],
)
def test_files_are_in_the_order_of_their_times(stems, write, tmp_path):
    paths = [write(f"{n} 0.5\n", f"{stem}.txt") for n, stem in enumerate(stems)]
    for data in (read(tmp_path), read(paths[::-1])):
        assert ([frame[0, 0] for frame in data], codes(data)) == (list(range(len(stems))), [])


@pytest.mark.parametrize("pair", [("pos_{}.txt", "vel_{}.txt"), ("run1_t{}.txt", "run2_t{}.txt")])
def test_two_series_in_one_folder_are_pointed_out(pair, write, tmp_path):
    for n, name in np.ndindex(3, 2):
        write(lines(PLANE), pair[name].format(n))
    assert codes(read(tmp_path)) == ["stray_files"]


def test_spaces_between_thousands_and_wide_brackets():
    data = read_text("x \uff08µm\uff09,y \uff08µm\uff09\n1 910,809\n122,2 738\n")
    assert (data[0].tolist(), data.unit) == ([[1910, 809], [122, 2738]], "µm")


def test_the_columns_of_plain_xyz_are_judged_by_all_rows(write):
    def xyz(rows):
        return write(f"60\ntitle\n{lines(rows)}", "a.xyz")

    points = [[0, 1.5, 2.5], *ATOMS[0, 1:].tolist()]
    np.testing.assert_allclose(read(xyz([[*point, 0.5] for point in points]))[0], points)
    for rows in ([(n % 2, *p) for n, p in enumerate(PLANE)], [("A", n, *p) for n, p in enumerate(ATOMS[0])]):
        with pytest.raises(AmbiguousInput, match="its x holds"):
            read(xyz(rows))
