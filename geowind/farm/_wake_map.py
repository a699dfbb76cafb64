"""The wakes of a farm as a map."""

import math

import numpy as np

from geowind._compute import Array, in_threads
from geowind.climate._climate import WindClimate
from geowind.climate._series import sector_of
from geowind.climate._weibull import survival
from geowind.farm._plant import Plant
from geowind.farm._solver import solve
from geowind.layers._grid import Bounds, Grid
from geowind.layers._result import FARM, ResultLayer

_EDGES = np.array([0, 3, 6, 9, 11, 13, 16, 25.0])  # m/s; thrust changes slowly within each bin
_AROUND = 15  # diameters of a wake map beyond the turbines
_CASE_NODES, _YEAR_NODES = 300, 100  # along the longer side
_DIRECTIONS = np.arange(0.0, 360, 2) + 1


def case_deficit(
    plant: Plant, nodes: Array, turbulence: float, direction: float, speeds: Array
) -> Array:
    """The share of a uniform wind's speed that wakes take, by (node, speed).

    `nodes` has the rows x, y and height [m]; the solver sees them as turbines without a rotor.
    The wind comes from `direction` [degrees] at each of the free `speeds` [m/s].
    """
    farm, curves, wakes = plant.farm, plant.curves, plant.wakes
    assert wakes
    count = farm.x.size
    places, rows = np.zeros((4, count + nodes.shape[1])), np.zeros((count + nodes.shape[1], 1), int)
    places[:, :count], places[:3, count:] = farm.places, nodes
    rows[:count] = curves.row(curves.number(farm.types), farm.air_density[:, None])
    inflow = wakes.inflow(
        np.full(speeds.size, direction),
        np.broadcast_to(speeds, (places.shape[1], speeds.size)),
        np.array(turbulence),
        rows,
    )
    waked = solve(wakes.model, places, curves.power, curves.thrust, inflow)[0]
    return np.asarray(1 - waked[count:] / speeds)


def yearly_deficit(plant: Plant, nodes: Array, turbulence: float, climate: WindClimate) -> Array:
    """The share of the mean speed that wakes take at each node, in the climate of one point.

    It is the mean of `case_deficit` over directions and bins of speed, each weighted by its wind
    run: its share of time times its speed. The lowest and the highest bin have no wakes.
    """
    fine = np.linspace(0, 50, 501)
    middles = (fine[1:] + fine[:-1]) / 2
    shares = -np.diff(survival(fine, climate.weibull_a[:, None], climate.weibull_k[:, None]))
    bins = np.eye(_EDGES.size)[np.searchsorted(_EDGES, middles) - 1]
    runs = (shares * middles) @ bins  # by (sector, bin): the wind run
    speeds = np.maximum(runs / np.maximum(shares @ bins, 1e-300), _EDGES + 0.1)
    sector = sector_of(_DIRECTIONS - climate.offset, climate.sectors)
    weights = (runs * climate.frequency[:, None])[sector] / np.bincount(sector)[sector, None]

    def from_direction(n: int) -> Array:
        running_speeds = speeds[sector[n], 1:-1]
        deficit = case_deficit(plant, nodes, turbulence, _DIRECTIONS[n], running_speeds)
        return np.asarray(np.einsum("ij,j->i", deficit, weights[n, 1:-1]))

    return np.asarray(
        np.sum(in_threads(from_direction, range(sector.size)), axis=0) / weights.sum()
    )


def wake_layers(
    plant: Plant, hubs: WindClimate, turbulence: float, direction: float | None, case_speed: float
) -> list[ResultLayer]:
    """Maps of the wake deficit over the year and in one flow case, at the mean hub height.

    The year is that of the turbines' mean climate. The case has the `case_speed` [m/s], and
    comes from `direction` [degrees], by default that of the sector with most energy.
    """
    farm = plant.farm
    climate = WindClimate.of((values.mean(axis=1) for values in hubs.arrays), hubs.offset)
    bounds = Bounds.around(farm.x, farm.y).grown(_AROUND * 2 * farm.radius.max())
    is_one_height = np.ptp(farm.hub_height) == 0
    height = float(farm.hub_height[0]) if is_one_height else round(farm.hub_height.mean())
    speed = np.array([case_speed])
    if direction is None:
        direction = float(climate.directions[np.argmax(climate.frequency * climate.moments(3))])

    def nodes(count: int) -> tuple[Grid, Array]:
        grid = Grid.of_nodes(bounds, 5 * math.ceil(bounds.longest_side / count / 5))
        x, y = (values.ravel() for values in grid.nodes())
        return grid, np.array([x, y, np.full(x.size, height)])

    def layer(name: str, title: str, grid: Grid, deficit: Array, note: str) -> ResultLayer:
        raster = grid.raster(100 * deficit.reshape(grid.shape))
        return ResultLayer(name, title, "%", "wake", FARM, raster, f"{note}, at {height:g} m")

    (fine, many), (coarse, few) = nodes(_CASE_NODES), nodes(_YEAR_NODES)
    case = case_deficit(plant, many, turbulence, direction, speed)
    year = yearly_deficit(plant, few, turbulence, climate)
    return [
        layer("wake_year", "Wake deficit, whole year", coarse, year, "of the mean speed"),
        layer(
            "wake_case",
            "Wake deficit, one case",
            fine,
            case,
            f"{speed[0]:g} m/s from {direction:g}\u00b0",
        ),
    ]
