"""Each window against geometry."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from hyperscope import InputError
from hyperscope.engine.windows import Ball, Box, Cell, Mask, Polygon, cut_out
from hyperscope.engine.windows.fitting import beyond_hull, enclosing_ball, largest_cube, window_around
from hyperscope.engine.windows.raster import coverage
from hyperscope.engine.windows.window import cell_centres

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
AREAS = {
    Box([0, 1], [4, 4]): 12,
    Ball([1, 1], 2): 4 * np.pi,
    Cell([0, 0], [[4, 0], [1, 3]], periodic=False): 12,
    Polygon(SQUARE, [[(1, 1), (2, 1), (2, 2), (1, 2)], [(1.5, 1), (5, 1), (5, 2), (1.5, 2)]]): 13,
    Mask(np.kron([[1, 1], [1, 0]], np.ones((100, 100))), [0, 0], [4, 4]): 12,
    cut_out(Box([0, 0], [4, 4]), [Ball([0, 0], 1), Ball([2, 2], 1), Ball([2, 2], 0.5)]): 16 - 1.25 * np.pi,
    cut_out(Box([0, 0], [4, 4]), [Mask(np.ones((200, 200)), [1, 1], [2, 2])]): 15,
}
GRID = cell_centres(Box([-1.5, -1.5], [5.5, 5.5]), (350, 350)).reshape(-1, 2)


@pytest.mark.parametrize("window", AREAS, ids=lambda window: window.describe())
def test_volume_contents_and_clearance_agree_with_geometry(window):
    inside = window.contains(GRID)
    assert window.volume == pytest.approx(AREAS[window], rel=1e-3)
    assert inside.mean() * 49 == pytest.approx(AREAS[window], rel=5e-3)
    assert coverage(window, (64, 64)).mean() * abs(np.linalg.det(window.cell[1])) == pytest.approx(
        AREAS[window], rel=0.01
    )
    probes = GRID[inside][::97]
    assert window.clearance(probes) == pytest.approx(KDTree(GRID[~inside]).query(probes)[0], abs=0.03)
    assert (window.clearance(GRID[~inside]) <= 0).all()
    assert window.contains(cell_centres(largest_cube(window), (40, 40))).all()


def test_volumes_on_a_line_and_in_space():
    windows = Ball([0], 2), Ball([0, 0, 0], 2), Box([0, 0, 0], [1, 2, 3])
    assert [window.volume for window in windows] == pytest.approx([4, 32 / 3 * np.pi, 6])


def test_a_tilted_cell_wraps_by_its_edges():
    cell = Cell([1, 1], [[4, 0], [1, 3]])
    assert cell.wrap(np.array([[2.0 + 4 - 2, 2 - 6]])) == pytest.approx(np.array([[2, 2]]))


def test_a_hole_in_a_periodic_box_repeats():
    window = cut_out(Box([0, 0], [4, 4], periodic=True), [Ball([0, 0], 1)])
    assert window.volume == pytest.approx(16 - np.pi, rel=1e-3)
    assert window.contains(np.array([[3.8, 3.8], [2, 2]])).tolist() == [False, True]


def test_a_mask_is_indexed_like_an_image():
    pixels = np.zeros((60, 100))
    pixels[10, 80] = 1
    assert Mask(pixels).contains(np.array([[80.4, 10], [10, 80], [81, 10]])).tolist() == [True, False, False]


def test_a_mask_leaves_out_pixels_without_a_value():
    assert Mask(np.where(np.eye(9), 1, np.nan)).volume == 9


def test_windows_are_equal_by_value():
    assert (
        len(
            {
                Box([0], [1]),
                Box(np.zeros(1), (1.0,)),
                Mask(np.eye(3)),
                Mask(5 * np.eye(3)),
                Mask(np.ones((3, 3))),
            }
        )
        == 3
    )


@pytest.mark.parametrize(
    "build",
    [
        lambda: Box([0, 0], [1, 0]),
        lambda: Box([0, 0], [1]),
        lambda: Box([0], [np.nan]),
        lambda: Box(["a"], [1]),
        lambda: Box([0] * 4, [1] * 4),
        lambda: Ball([0, 0], 0),
        lambda: Cell([0, 0], [[1, 1], [2, 2]]),
        lambda: Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]),
        lambda: Polygon(SQUARE[:2]),
        lambda: Polygon(SQUARE, [SQUARE]),
        lambda: Mask(np.zeros((4, 4))),
        lambda: cut_out(Box([0], [1]), [Ball([0, 0], 1)]),
    ],
)
def test_impossible_windows_are_refused(build):
    with pytest.raises(InputError):
        build()


@pytest.mark.parametrize(
    ("d", "keeps", "kind", "volume"),
    [
        (2, lambda x: x[:, 0] < 2, Box, 4),
        (2, lambda x: np.hypot(*x.T) < 1, Ball, np.pi),
        (2, lambda x: x.sum(axis=1) < 0, Polygon, 2),
        (3, lambda x: x[:, 0] < 2, Box, 8),
        (3, lambda x: np.linalg.norm(x, axis=1) < 1, Ball, 4 / 3 * np.pi),
        (3, lambda x: np.hypot(*x[:, :2].T) < 1, Mask, 2 * np.pi),
    ],
)
def test_the_fitted_window_has_the_points_shape_despite_a_stray(d, keeps, kind, volume):
    points = np.random.default_rng(0).uniform(-1, 1, (20_000, d))
    fitted = window_around(np.vstack([points[keeps(points)], [[50] * d]]))
    assert type(fitted) is kind
    assert fitted.volume == pytest.approx(volume, rel=0.04)


def test_the_enclosing_ball_and_the_hull_of_a_square():
    corners = np.array([*SQUARE, (1, 1), (1, 2)], dtype=float)
    ball = enclosing_ball(corners)
    assert (*ball.centre, ball.radius) == pytest.approx((2, 2, np.sqrt(8)), abs=0.02)
    assert beyond_hull(corners, np.array([[7.0, 2], [2, 1]])) == pytest.approx([3, -1])
