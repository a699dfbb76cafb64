"""The wakes of a farm as a map."""

import numpy as np

from geowind._compute import Array, in_threads
from geowind.climate._climate import WindClimate
from geowind.climate._series import sector_of
from geowind.climate._weibull import survival
from geowind.farm._plant import Plant
from geowind.farm._solver import solve

_EDGES = np.array([0, 3, 6, 9, 11, 13, 16, 25.0])  # m/s; thrust changes slowly within each bin
_DIRECTIONS = np.arange(0.0, 360, 2) + 1


def case_deficit(
    plant: Plant, nodes: Array, turbulence: float, direction: float, speeds: Array
) -> Array:
    """The share of a uniform wind that wakes take, by (node, speed). `nodes` is x, y and height."""
    farm, curves, wakes = plant.farm, plant.curves, plant.wakes
    assert wakes
    places = np.hstack([farm.places, np.pad(nodes, ((0, 1), (0, 0)))])
    rows = curves.row(curves.number(farm.types), farm.air_density[:, None])
    inflow = wakes.inflow(
        np.full(speeds.size, direction),
        np.broadcast_to(speeds, (places.shape[1], speeds.size)),
        np.array(turbulence),
        np.pad(rows, ((0, nodes.shape[1]), (0, 0))),
    )
    waked = solve(wakes.model, places, curves.power, curves.thrust, inflow)[0]
    return np.asarray(1 - waked[len(rows) :] / speeds)


def yearly_deficit(plant: Plant, nodes: Array, turbulence: float, climate: WindClimate) -> Array:
    """The share of the mean speed that wakes take at each node, in the climate of one point."""
    fine = np.linspace(0, 50, 501)
    middles = (fine[1:] + fine[:-1]) / 2
    shares = -np.diff(survival(fine, climate.weibull_a[:, None], climate.weibull_k[:, None]))
    bins = np.eye(_EDGES.size)[np.searchsorted(_EDGES, middles) - 1]
    runs = (shares * middles) @ bins  # by (sector, bin): the wind run
    speeds = np.maximum(runs / np.maximum(shares @ bins, 1e-300), _EDGES + 0.1)
    sector = sector_of(_DIRECTIONS - climate.offset, climate.sectors)
    weights = (runs * climate.frequency[:, None])[sector] / np.bincount(sector)[sector, None]

    def one(n: int) -> Array:
        own = speeds[sector[n], 1:-1]
        deficit = case_deficit(plant, nodes, turbulence, _DIRECTIONS[n], own)
        return np.asarray(np.einsum("ij,j->i", deficit, weights[n, 1:-1]))

    return np.asarray(np.sum(in_threads(one, range(sector.size)), axis=0) / weights.sum())
