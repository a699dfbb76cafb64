"""Expected values come from the beam definition, worked on the exact shapes."""

import numpy as np
import pytest

from geowind.io._lookups import read_forest_types
from geowind.layers._grid import sample_cells
from geowind.terrain._displacement import Forest
from geowind.terrain._ora import ora_roughness
from tests.helpers import SECTORS, X0, Y0, field, square

GRID = square(1600, 10)  # cell borders lie at 5 m past each multiple of 10


def at_point(forest, directions, width):
    return forest.displacement_at(X0, Y0, directions, width)[:, 0]


def on_grid(forest, directions, width):
    return sample_cells(forest.displacement_grid(directions, width, square(20, 10).bounds), X0, Y0)[
        :, 0
    ]


both = pytest.mark.parametrize("displacement", [at_point, on_grid])


def by_definition(stands, sectors=12):
    """`stands` are pairs of a height and the distance to its trees along a bearing."""
    beams = round(120 / sectors)
    bearing = np.radians(
        (np.arange(sectors * beams) + 0.5) * 360 / (sectors * beams) - 180 / sectors
    )
    values = [
        height * (1 - distance(bearing + turn) / (reach * height))
        for height, distance in stands
        for turn, reach in ((0, 50), (np.pi, 25))
    ]
    return np.maximum(np.max(values, axis=0), 0).reshape(sectors, beams).mean(axis=1)


def wall(east):
    """The distance to a north-south edge so far east; west if negative."""
    return lambda bearing: abs(east) / np.maximum(np.sin(bearing) * np.sign(east), 1e-12)


@both
def test_the_worked_example(displacement):
    # 15 m of forest from 300 m west: 9 m with it upwind, 3 m with it downwind.
    grid = square(1600, 8)
    forest = Forest(field(grid, lambda e, n: 15.0 * (e < -300)))
    assert displacement(forest, np.array([270.0, 90, 0]), 3) == pytest.approx([9, 3, 0], abs=1e-4)


@both
@pytest.mark.parametrize("sectors", [8, 12, 16, 36])
def test_straight_edge(displacement, sectors):
    forest = Forest(field(GRID, lambda e, n: 20.0 * (e > 205)))
    found = displacement(forest, np.arange(sectors) * 360 / sectors, 360 / sectors)
    assert found == pytest.approx(by_definition([(20, wall(205))], sectors), abs=1e-4)


@both
def test_clearing(displacement):
    forest = Forest(field(GRID, lambda e, n: 20.0 * (np.hypot(e, n) > 400)))
    # The circle is drawn in cells of 10 m, and half a cell is 0.1 m of displacement.
    assert displacement(forest, SECTORS, 30) == pytest.approx(20 * (1 - 400 / 1000), abs=0.1)


@both
def test_two_stands(displacement):
    trees = field(GRID, lambda e, n: np.select([e < -395, e < -105, e > 155], [28.0, 10.0, 14.0]))
    expected = by_definition([(28, wall(-395)), (10, wall(-105)), (14, wall(155))])
    assert displacement(Forest(trees), SECTORS, 30) == pytest.approx(expected, abs=1e-4)


@both
def test_factors(displacement):
    inside = Forest(field(GRID, lambda e, n: 15.0), factor=0.66)
    assert displacement(inside, SECTORS, 30) == pytest.approx(9.9)
    edge = Forest(field(GRID, lambda e, n: 20.0 * (e < -205)), 0.7, upwind=20, downwind=40)
    expected = [14 * (1 - 205 / 400), 14 * (1 - 205 / 800)]
    assert displacement(edge, np.array([270.0, 90]), 3) == pytest.approx(expected, abs=1e-4)


def test_grid_and_points_agree_everywhere_on_a_patchwork():
    grid = square(400, 25)
    forest = Forest(
        grid.raster(np.random.default_rng(1).choice([0, 0, 0, 8, 22, np.nan], grid.shape))
    )
    points = forest.displacement_at(*grid.nodes(), SECTORS, 30)
    assert forest.displacement_grid(SECTORS, 30).values.reshape(12, -1) == pytest.approx(
        points, abs=1e-4
    )


def test_ora_is_a_tenth_of_the_height_rounded_to_five_metres():
    heights = np.array([0, 2.4, 2.5, 7.4, 7.5, 19, 31, np.nan])
    types = read_forest_types()
    found = ora_roughness(heights, np.full(8, 0.05), types)
    assert found == pytest.approx([0.05, 0.05, 0.5, 0.5, 1, 2, 3, 0.05])
    assert [(t.name, t.displacement_factor) for t in types[:2]] == [
        ("coniferous", 0.66),
        ("deciduous", 0.7),
    ]
