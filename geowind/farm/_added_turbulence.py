"""Turbulence in wakes, by Frandsen's model as IEC 61400-1 has it."""

import math

import numpy as np

from geowind._compute import Array, kernel

WOEHLER = 10  # the exponent of glass-fibre blades
_REACH = 10  # diameters
_VIEW = math.cos(math.radians(10.8))


@kernel
def with_wakes(places: Array, direction: Array, thrust: Array, ambient: Array) -> Array:
    """The total intensity by (turbine, case); the strongest source near the wind line counts."""
    added, sin, cos = np.zeros(thrust.shape), np.sin(direction), np.cos(direction)
    for j in range(len(thrust)):
        for i in range(len(thrust)):
            east, north = places[0, j] - places[0, i], places[1, j] - places[1, i]
            distance = math.sqrt(east * east + north * north)
            if 0 < distance < _REACH * 2 * places[3, i]:
                for c in range(direction.size):
                    if -east * sin[c] - north * cos[c] > _VIEW * distance and thrust[i, c] > 0:
                        own = 1 / (1.5 + 0.4 * distance / places[3, i] / math.sqrt(thrust[i, c]))
                        added[j, c] = max(added[j, c], own)
    return np.asarray(np.sqrt(ambient**2 + added**2))
