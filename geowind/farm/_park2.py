"""PARK2 (Rathmann et al. 2018): top-hat wakes, scaled by each source's own inflow and summed."""

import math
from dataclasses import dataclass

import numpy as np

from geowind._compute import Array, kernel
from geowind.farm._farm import Farm
from geowind.farm._solver import Pairs
from geowind.farm._turbine import STEPS_PER_UNIT

# Recommended by the windPRO 4.1 manual.
DECAY = {"onshore": 0.09, "offshore": 0.06}
DECAY_PER_TURBULENCE = {"onshore": 0.6, "offshore": 0.8}


@dataclass(frozen=True)
class Park2:
    decay: float

    @property
    def spread(self) -> float:
        return self.decay

    def describe(self) -> str:
        return (
            f"PARK2, decay {self.decay:.4g}: top-hat deficit scaled by the source's waked speed, "
            "1D momentum induction, area overlap, linear sum, no ground mirror"
        )

    def speeds(self, farm: Farm, pairs: Pairs, free: Array) -> Array:
        curves = farm.curves
        return _speeds(
            *pairs, farm.radius, self.decay, curves.thrust, curves.row, STEPS_PER_UNIT, free
        )


@kernel
def _speeds(
    order: Array,
    starts: Array,
    source: Array,
    downwind: Array,
    aside: Array,
    radius: Array,
    decay: float,
    thrust: Array,
    row: Array,
    steps: int,
    free: Array,
) -> Array:
    speed, strength = free.copy(), np.empty_like(free)
    for position, j in enumerate(order):
        own = speed[j]
        for n in range(starts[position], starts[position + 1]):
            i = source[n]
            wake = radius[i] + decay * downwind[n]
            weight = (radius[i] / wake) ** 2 * overlap(aside[n], wake, radius[j])
            upwind = strength[i]
            for case in range(own.size):
                own[case] -= weight * upwind[case]
        curve = thrust[row[j]]
        for case in range(own.size):
            own[case] = max(own[case], 0.0)
            step = min(own[case] * steps, curve.size - 2)
            below = int(step)
            ct = curve[below] + (step - below) * (curve[below + 1] - curve[below])
            strength[j, case] = own[case] * (1 - math.sqrt(1 - min(ct, 1.0)))
    return speed


@kernel
def overlap(distance: float, wake: float, rotor: float) -> float:
    """The share of a rotor's disc that lies in a wake's circle, from their radii."""
    if distance >= wake + rotor:
        return 0.0
    if distance <= abs(wake - rotor):
        return min(1.0, (wake / rotor) ** 2)
    area = 0.0
    for own, other in ((wake, rotor), (rotor, wake)):
        cos = min(max((distance**2 + own**2 - other**2) / (2 * distance * own), -1.0), 1.0)
        area += own**2 * (math.acos(cos) - cos * math.sqrt(1 - cos * cos))
    return area / (math.pi * rotor**2)
