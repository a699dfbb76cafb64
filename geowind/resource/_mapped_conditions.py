"""The site conditions of IEC 61400-1 on a map, as for a lone turbine on each node."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from geowind._compute import Array, chunks, in_threads
from geowind.climate._climate import WindClimate
from geowind.flow._field import FlowField
from geowind.flow._terrain import Terrain
from geowind.layers._grid import Grid
from geowind.resource._design_turbulence import DESIGN_SPEED, AmbientTurbulence
from geowind.resource._extreme_wind import Peaks, extreme_wind
from geowind.resource._parameters import complexity_at, steepest
from geowind.resource._prediction import Prediction
from geowind.resource._turbulence import Sensor, turbulence_tables
from geowind.terrain._indices import COARSE

_NODES_AT_ONCE = 4000


def wind_and_ground(
    peaks: Sequence[Peaks | None],
    heights: Array,
    grid: Grid,
    terrain: Terrain,
    field: FlowField,
    prediction: Prediction,
) -> dict[str, Array]:
    """The 50-year wind, the inflow and the terrain's complexity, by (height, y, x).

    `heights` [m] are the last ones of the field and the prediction.
    """
    x, y = (np.tile(each, heights.size) for each in grid.nodes())
    hubs = np.repeat(heights, grid.rows * grid.cols)
    flow = _by_node(field["inclination"], heights.size) if "inclination" in field.data else None

    def at(nodes: Array, climate: WindClimate, weights: Array) -> dict[str, Array]:
        found = {"v50": extreme_wind(peaks, weights, climate).v50}
        if isinstance(terrain.elevation, xr.DataArray):
            ground = complexity_at(terrain, x[nodes], y[nodes], hubs[nodes], climate, COARSE)
            found |= {
                "inflow_angle": steepest(ground.inclination(field.directions)),
                "slope_index": ground.slope_index,
                "variation_index": ground.variation_index,
                "structure_factor": ground.structure_factor,
            }
        return (
            found if flow is None else found | {"inflow_angle": steepest(flow.take(nodes, axis=1))}
        )

    return _on_nodes(at, prediction, heights.size)


def design_turbulence(
    sensors: Sequence[Sensor | None],
    modelled: Array,
    prediction: Prediction,
    structure_factor: Array,
    stated: Sequence[float],
) -> dict[str, Array]:
    """The turbulence at 15 m/s by (height, y, x), at the heights of `structure_factor`.

    The `modelled` intensity, by (sector, height, y, x), counts where none is measured. A `stated`
    one, one value or one for each sector, takes the place of both.
    """
    count, speeds = len(structure_factor), np.array([float(DESIGN_SPEED)])
    unmeasured = _by_node(modelled, count)
    if stated:
        sensors, unmeasured = (), np.full(unmeasured.shape, np.array(stated)[:, None])

    def at(nodes: Array, climate: WindClimate, weights: Array) -> dict[str, Array]:
        tables = turbulence_tables(
            sensors, weights, climate, unmeasured.take(nodes, axis=1), speeds
        )
        ambient = AmbientTurbulence.of(climate, speeds, *tables, structure_factor.ravel()[nodes])
        (mean,), (spread,) = ambient.over_all_directions()
        return {
            "turbulence_15": mean,
            "turbulence_spread_15": spread,
            "representative_turbulence_15": ambient.representative()[0],
            "extreme_turbulence_15": ambient.structure_factor * ambient.extreme()[0],
        }

    return _on_nodes(at, prediction, count)


def _by_node(values: Array, heights: int) -> Array:
    """An array by (any, height, y, x) as one by (any, node), for its last so many heights."""
    return np.ascontiguousarray(values[:, -heights:].reshape(len(values), -1))


def _on_nodes(
    at: Callable[[Array, WindClimate, Array], dict[str, Array]],
    prediction: Prediction,
    heights: int,
) -> dict[str, Array]:
    """What `at` gives for nodes with their climates and weights; NaN where there is no wind."""
    climate = WindClimate.of(_by_node(each, heights) for each in prediction.climate.arrays)
    weights = _by_node(prediction.weights, heights)
    windy = np.flatnonzero(~np.isnan(climate.weibull_a[0]))
    parts = [windy[part] for part in chunks(windy.size, _NODES_AT_ONCE)] or [np.zeros(1, int)]

    def solve(nodes: Array) -> dict[str, Array]:
        # Unlike an index, `take` keeps the nodes together in memory, which later steps gain by.
        there = WindClimate.of(each.take(nodes, axis=1) for each in climate.arrays)
        return at(nodes, there, weights.take(nodes, axis=1))

    found = in_threads(solve, parts)
    maps = {}
    for name in found[0]:
        values = np.full(weights.shape[1], np.nan, np.float32)
        values[windy] = np.concatenate([each[name] for each in found])[: windy.size]
        maps[name] = values.reshape(heights, *prediction.weights.shape[2:])
    return maps
