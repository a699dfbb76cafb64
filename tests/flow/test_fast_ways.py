"""A map takes short cuts that single points do not. Each must give what the plain way gives."""

import numpy as np
import pytest
from scipy.special import gamma

from geowind._compute import blockwise
from geowind.climate._climate import WindClimate, sector_centres
from geowind.climate._weibull import from_moments, moment
from geowind.flow._alike import Mixture
from geowind.flow._atlas import GeneralisedWind, downscale
from geowind.flow._boundary_layer import BoundaryLayer
from geowind.flow._linear import LinearFlow
from geowind.flow._orography import hill_flow
from geowind.flow._roughness import fetch_from_map
from geowind.flow._terrain import Terrain
from geowind.layers._grid import Grid, sample, sample_cells
from geowind.terrain._displacement import Forest
from geowind.terrain._indices import COARSE, terrain_complexity
from geowind.terrain._rix import RixSettings, rix_at, rix_grid
from tests.helpers import ROSE
from tests.regions import hills, lengths, trees

MAP = Grid(0, 6050, 50, 121, 140)
DIRECTIONS = np.array([0.0, 100, 225])


def test_a_mixture_finds_the_rank_of_its_curves():
    x = np.linspace(0, 3, 50)
    curves = np.sin(x + np.linspace(0, 2, 9)[:, None])  # all are sums of a sine and a cosine
    mixture = Mixture.of(curves, 1e-9)
    assert len(mixture.chosen) == 2
    assert mixture.mixed(curves[mixture.chosen]) == pytest.approx(curves, abs=1e-6)


def test_mixed_levels_give_the_flow_of_levels_that_are_solved_alone():
    x, y = MAP.part(slice(50, 56), slice(60, 66)).nodes()
    heights = np.broadcast_to(np.geomspace(10, 200, x.size), (1, 3, x.size))
    roughness = np.geomspace(0.0002, 4, 3 * x.size).reshape(3, -1)
    mixed = hill_flow(hills(MAP), x, y, heights, DIRECTIONS, roughness)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Mixture, "of", lambda c, _: Mixture(range(len(c)), np.eye(len(c), dtype="f")))
        alone = hill_flow(hills(MAP), x, y, heights, DIRECTIONS, roughness)
    assert np.abs(alone.along).max() > 0.05
    np.testing.assert_allclose(mixed, alone, atol=5e-6, rtol=0)


@pytest.mark.parametrize("spacing", [50, 70])
@pytest.mark.parametrize("blanks", [False, True])
def test_the_fetch_of_a_grid_is_that_of_its_nodes(spacing, blanks):
    roughness, nodes = lengths(MAP), Grid(1013, 4013, spacing, 9, 30)
    if blanks:
        roughness.values[20:44, 30:38] = np.nan
    x, y = nodes.nodes()
    heights = np.broadcast_to(np.array([15.0, 90])[:, None, None], (2, 3, x.size))
    on_grid = fetch_from_map(roughness, x, y, heights, DIRECTIONS, nodes.cols)
    for ours, at_points in zip(
        on_grid, fetch_from_map(roughness, x, y, heights, DIRECTIONS), strict=True
    ):
        np.testing.assert_allclose(ours, at_points, rtol=1e-5, atol=1e-6)
    assert np.isnan(on_grid.speed).any() == blanks
    assert np.nanstd(on_grid.speed) > 0.01


def test_a_low_neighbour_does_not_change_the_fetch():
    # Rings too near to bend the wind at the lowest of all heights are passed over.
    roughness, (x, y) = lengths(MAP) * 5, MAP.part(slice(60, 61), slice(40, 100)).nodes()
    heights = np.broadcast_to(np.array([40.0, 8])[:, None, None], (2, 3, x.size))
    alone, both = (fetch_from_map(roughness, x, y, h, DIRECTIONS) for h in (heights[:1], heights))
    np.testing.assert_allclose(alone.speed[0], both.speed[0], rtol=1e-6)


@pytest.mark.parametrize("varied", [False, True])
def test_the_displacement_of_a_grid_is_that_of_its_nodes(varied):
    factor = np.random.default_rng(1).uniform(0.5, 1, MAP.shape) if varied else 0.7
    forest, part = Forest(trees(MAP), factor), MAP.part(slice(40, 60), slice(0, 25))
    on_grid = forest.displacement_grid(DIRECTIONS, 30, part.bounds).values.reshape(3, -1)
    assert on_grid.max() > 1
    np.testing.assert_allclose(
        on_grid, forest.displacement_at(*part.nodes(), DIRECTIONS, 30), atol=1e-4
    )


@pytest.mark.parametrize("sectors", [1, 5, 12])
def test_the_rix_of_a_grid_is_that_of_its_nodes_in_every_sector(sectors):
    ground, part = hills(MAP), MAP.part(slice(10, 13), slice(60, 63))
    settings = RixSettings(radius=1500, slope=0.1)
    on_grid = rix_grid(ground, settings, sectors, part.bounds)
    at_points = rix_at(ground, *part.nodes(), settings, sectors)
    assert at_points.max() > 0.1
    assert on_grid["direction"].values == pytest.approx(sector_centres(sectors))
    # Points are walked in steps of an eighth of a cell.
    np.testing.assert_allclose(on_grid.values.reshape(sectors, -1), at_points, atol=0.005)


def test_the_complexity_of_places_does_not_depend_on_their_order():
    x, y = Grid(1510, 3010, 50, 3, 40).nodes()  # the western ones look beyond the map
    hubs, energy = np.full(x.size, 100.0), np.ones((12, x.size))
    order = np.random.default_rng(2).permutation(x.size)
    in_rows = terrain_complexity(hills(MAP), x, y, hubs, energy, COARSE)
    shuffled = terrain_complexity(hills(MAP), x[order], y[order], hubs, energy, COARSE)
    assert 0 < in_rows.complete.mean() < 1
    for name in ("slope_indices", "variation_indices", "gradient", "complete"):
        expected = getattr(in_rows, name)[..., order]
        np.testing.assert_allclose(getattr(shuffled, name), expected, rtol=1e-6)


@pytest.mark.parametrize("read", [sample, sample_cells])
def test_a_raster_is_read_alike_at_the_axes_and_at_the_nodes_of_a_grid(read):
    ground, grid = hills(MAP), Grid(-100, 6100, 37, 20, 30)
    ground.values[3, 4] = np.nan
    np.testing.assert_array_equal(read(ground, *grid.axes()), read(ground, *grid.nodes()))


def test_rasters_of_one_grid_share_no_attributes():
    first = MAP.raster(1.0)
    first.attrs["units"] = first["x"].attrs["note"] = "m"
    assert MAP.raster(2.0).attrs == {}
    assert "note" not in MAP.raster(2.0)["x"].attrs


@pytest.mark.parametrize("count", [100, 100_000])
def test_few_and_many_weibull_moments_follow_the_gamma_function(count):
    a, k = np.linspace(3, 12, count), np.linspace(1, 5, count)
    k[7] = np.nan
    exact = {order: a**order * gamma(1 + order / k) for order in (1, 3)}
    np.testing.assert_allclose(moment(a, k, 3), exact[3], rtol=1e-7)
    np.testing.assert_allclose(from_moments(exact[1], exact[3], 3)[1], k, rtol=1e-7)


def test_blocks_broadcast_and_widen_as_whole_arrays_do():
    values = np.random.default_rng(3).random((50, 40, 60), np.float32).swapaxes(0, 1)
    column = np.arange(50)[:, None]
    found = blockwise(lambda a, b, c: a * b + c, values, column, 0.1)
    np.testing.assert_array_equal(found, values.astype(float) * column + 0.1)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(("kind", "error"), [(np.float64, 1e-7), (np.float32, 2e-6)])
def test_many_moments_follow_the_gamma_function_at_every_shape(order, kind, error):
    whole = np.array([0.5, 0.6, 0.75, 1, 1.5, 2, 3])  # where order / k is a whole number
    k = np.concatenate([np.geomspace(0.5, 20, 9000), whole]).astype(kind)
    exact = 8.0**order * gamma(1 + order / k.astype(float))
    np.testing.assert_allclose(moment(np.full_like(k, 8), k, order), exact, rtol=error)


def test_a_large_climate_is_summed_as_a_small_one_is():
    random = np.random.default_rng(4)
    frequency = random.dirichlet(np.ones(12), 20_000).T
    a, k = random.uniform(3, 11, frequency.shape), random.uniform(1.3, 3.5, frequency.shape)
    exact = (frequency * a**3 * gamma(1 + 3 / k)).sum(axis=0)
    np.testing.assert_allclose(WindClimate(frequency, a, k).power_density(2), exact, rtol=1e-8)


@pytest.mark.parametrize("roughness", [0.0002, 0.03, 1.5])
def test_a_map_in_float32_has_the_wind_of_its_nodes_in_float64(roughness):
    flow, layer = LinearFlow(Terrain(hills(MAP), roughness)), BoundaryLayer(55)
    nodes, directions = Grid(2013, 4013, 50, 15, 20), sector_centres(12)
    wind = GeneralisedWind.of(ROSE, flow.at(3000, 3000, 60, directions), layer)
    on_grid = downscale(wind, flow.on(nodes, [120], directions), layer, 12)
    at_points = downscale(wind, flow.at(*nodes.nodes(), 120, directions), layer, 12)
    assert (on_grid.weibull_a.dtype, at_points.weibull_a.dtype) == (np.float32, np.float64)
    assert on_grid.power_density().ravel() == pytest.approx(at_points.power_density(), rel=1e-5)


def test_ground_beyond_the_end_of_a_map_is_that_of_its_edge():
    """All rays leave the small map early. On the wide one, they read on to 50 km."""
    x, y, heights = np.zeros(1), np.zeros(1), np.full((1, 3, 1), 15.0)
    found = []
    for side in (64, 1024):
        grid = Grid(-side * 50, side * 50, 100, side, side)
        island = np.hypot(grid.x, grid.y[:, None]) < 900
        roughness = grid.raster(np.where(island, 0.4, 0.0002))
        found.append(fetch_from_map(roughness, x, y, heights, DIRECTIONS))
    np.testing.assert_allclose(found[0].speed, found[1].speed, rtol=1e-5)
    assert (found[0].speed < 0.97).all()
