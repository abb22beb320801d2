"""A box above the points is told from points."""

import numpy as np
import pandas as pd
import pytest

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers import AmbiguousInput, read_data_frame, read_text
from tests.readers.lab_samples import ATOMS, FRACTIONS, TILTED, lines
from tests.readers.test_misreads import PLANE, codes


@pytest.mark.parametrize(
    ("above", "points", "periodic", "volume"),
    [
        ([[26, 0], [0, 16]], PLANE, True, 416),
        ([[60], [26, 0], [0, 16]], np.column_stack([PLANE, np.ones(60)]), True, 416),
        ([[60, 2], [26, 0], [0, 16]], PLANE - [13, 8], True, 416),
        ([[26, 0], [5, 16]], FRACTIONS[0, :, :2] @ [[26, 0], [5, 16]], True, 416),
        ([[3], *TILTED], ATOMS[0], True, 3840),
        ([[0, 0], [26, 16], [1]], PLANE, True, 416),
        ([[-1, -2], [25, 14]], PLANE - [1, 2], False, 416),
        ([[0, 26], [0, 16]], PLANE, False, 416),
        ([[60], [0, 26, 0, 16]], PLANE, False, 416),
        ([[26, 16]], PLANE, False, 416),
    ],
)
@pytest.mark.parametrize("separator", [" ", ","])
def test_a_box_above_the_points(above, points, periodic, volume, separator):
    data = read_text(lines([*above, *points], separator))
    np.testing.assert_allclose(data[0], points[:, : data.dimension])
    assert (data.window.periodic, data.window.volume, codes(data)) == (
        periodic,
        pytest.approx(volume),
        ["box_rows"],
    )


def test_pixels_in_the_order_of_their_rows_are_not_a_box():
    points = [
        [150, 0],
        [0, 1],
        *np.sort(np.random.default_rng(0).integers(2, 200, (300, 2)), axis=0).tolist(),
    ]
    data = read_text(lines(points))
    assert (data[0].tolist(), codes(data)) == (points, [])


def test_fractions_under_box_vectors():
    np.testing.assert_allclose(read_text(lines([*TILTED, *FRACTIONS[0]]))[0], ATOMS[0])


def test_true_points_are_not_taken_for_a_box():
    rng = np.random.default_rng(0)
    lattice = np.indices((9, 9)).reshape(2, -1).T * 1.5
    jittered = [(lattice + rng.uniform(0, 1, lattice.shape))[::-1] for _ in range(30)]
    for points in (
        lattice,
        lattice[::-1],
        lattice[[9, 1, *range(10, 81)]],
        *jittered,
        *rng.random((30, 60, 2)),
    ):
        assert len(read_data_frame(pd.DataFrame(points))[0]) == len(points)


@pytest.mark.parametrize("side", [1, 500])
def test_points_that_start_at_their_lowest_are_not_a_box(side):
    points = np.random.default_rng(0).random((300, 2))
    points = (points - points.min(axis=0)) / np.ptp(points, axis=0) * side
    for order in (np.argsort(points[:, 1]), np.roll(np.arange(300), -points[:, 1].argmin())):
        np.testing.assert_allclose(read_text(lines(points[order]))[0], points[order], atol=1e-5)


@pytest.mark.parametrize("points", [PLANE[:20], PLANE + [26, 0] * (np.arange(60) % 3)[:, None]])
def test_upright_vectors_over_few_or_unwrapped_points(points):
    data = read_text(lines([[26, 0], [0, 16], *points]))
    assert (len(data[0]), data.window.volume) == (len(points), pytest.approx(416))


CELL = np.array([[26, 0], [5, 16]])
IN_CELL = FRACTIONS[0, :, :2] @ CELL
UNWRAPPED = IN_CELL + np.random.default_rng(0).integers(-1, 2, (60, 2)) @ CELL
FACE_CENTRED = 9 * (1 - np.eye(3))


@pytest.mark.parametrize(
    ("above", "points", "volume"),
    [
        (CELL, IN_CELL[:20], 416),
        (CELL.T, IN_CELL, 416),
        (TILTED, ATOMS[0, :12], 3840),
        (TILTED, ATOMS[0] * [0.3, 0.3, 0.3], 3840),
        (np.diag([26, 16, 30]), ATOMS[0] * [0.9, 1, 0.2] + [3, 0, 0], 12480),
        (FACE_CENTRED, FRACTIONS[0] @ FACE_CENTRED, 1458),
        ([[60], *CELL], UNWRAPPED, 416),
        ([[4], *CELL], UNWRAPPED[:4], 416),
        ([[60], [26, 1], [5, 16]], UNWRAPPED, 411),
    ],
)
def test_tilted_vectors_over_few_or_scattered_points(above, points, volume):
    data = read_text(lines([*above, *points]))
    np.testing.assert_allclose(data[0], points)
    assert data.window.periodic and data.window.volume == pytest.approx(volume)


def test_what_only_may_be_box_vectors_is_never_passed_over():
    text = lines([*CELL, *UNWRAPPED])
    with pytest.raises(AmbiguousInput, match="above line 3 could be the vectors"):
        read_text(text)
    chosen = read_text(text, ReadOptions(columns=("1", "2")))
    assert (len(chosen[0]), codes(chosen)) == (62, ["box_rows"])
    for points in (IN_CELL[:4], IN_CELL[:15], UNWRAPPED + 2 * CELL[1], UNWRAPPED * 20):
        data = read_text(lines([*CELL, *points]))
        assert (len(data[0]), data.window, codes(data)) == (len(points) + 2, None, ["box_rows"])


@pytest.mark.parametrize("title", ["", "Packing 7\t\n"])
def test_a_box_in_a_spreadsheets_numbers(title):
    rows = [[f"{value:,.2f}" for value in row] for row in 100 * np.array([[26, 0], [0, 16], *PLANE])]
    data = read_text(title + lines(rows, "\t"))
    assert (len(data[0]), data.window.volume) == (60, 4_160_000)


@pytest.mark.filterwarnings("error")
def test_an_infinite_fraction_names_its_line():
    with pytest.raises(InputError, match=r"line 64.*not finite"):
        read_text(lines([*TILTED, *FRACTIONS[0], [np.inf, 0.5, 0.5]]))


def test_long_numbers_are_not_mistaken_for_the_start_of_a_poscar():
    rows = [[f"{value:.300f}" for value in row] for row in [*TILTED, *ATOMS[0]]]
    np.testing.assert_allclose(read_text(lines([[60], [3], *rows]))[0], ATOMS[0])
