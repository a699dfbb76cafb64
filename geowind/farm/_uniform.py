"""A farm in flow cases whose free wind is the same at every turbine."""

import numpy as np

from geowind._compute import Array, chunks, in_threads
from geowind.farm._cases import BATCH
from geowind.farm._farm import Curves, Farm
from geowind.farm._wakes import Wakes


def in_uniform_wind(
    farm: Farm, wakes: Wakes, direction: Array, free: Array, turbulence: Array
) -> tuple[Array, Array]:
    """Waked speeds [m/s] and power [kW] by (case, turbine), from values by case."""
    curves = Curves(farm.types, np.unique(farm.air_density))
    rows = curves.row(curves.number(farm.types), farm.air_density[:, None])
    order = np.argsort(direction, kind="stable")
    speed, power = np.empty((2, order.size, len(rows)))

    def batch(part: slice) -> None:
        own = order[part]
        winds = np.broadcast_to(free[own], (len(rows), own.size))
        inflow = wakes.inflow(direction[own], winds, turbulence[own], rows)
        waked = wakes.speeds(farm, curves, inflow)[0]
        speed[own], power[own] = waked.T, curves.power_at(rows, waked).T

    in_threads(batch, chunks(order.size, max(BATCH // len(rows), 1)))
    return speed, power
