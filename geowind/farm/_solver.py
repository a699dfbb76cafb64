"""The wake solver: the speed at every turbine, for many flow cases of one direction.

Few pairs of turbines interact, and which do depends only on the direction. So the pairs
are listed once, and a wake model then runs down that list for all speeds together.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from geowind._compute import Array, kernel
from geowind.farm._farm import Farm

_SIDE_BY_SIDE = 1e-6  # m downwind; rounding must not let neighbours in a row wake each other


class Pairs(NamedTuple):
    """Who wakes whom.

    `order` lists the turbines from upwind to downwind. The sources of `order[n]` are entries
    `starts[n]` up to `starts[n + 1]`, each with its distance `downwind` and `aside` [m].
    """

    order: Array
    starts: Array
    source: Array
    downwind: Array
    aside: Array


class WakeModel(Protocol):
    @property
    def spread(self) -> float:
        """The most that a wake's radius grows for each metre downwind."""

    def describe(self) -> str:
        """Every setting behind the model's name."""

    def speeds(self, farm: Farm, pairs: Pairs, free: Array) -> Array:
        """The waked speeds for the `free` ones, both by (turbine, case)."""


def waked_speeds(farm: Farm, model: WakeModel, direction: float, free: Array) -> Array:
    """Speeds [m/s] by (turbine, case), for wind from `direction` [degrees from grid north]."""
    sin, cos = math.sin(math.radians(direction)), math.cos(math.radians(direction))
    east, north = farm.x - farm.x.mean(), farm.y - farm.y.mean()
    along, across = -east * sin - north * cos, east * cos - north * sin
    order = np.argsort(along)
    sorted_ = along[order], across[order], farm.hub_height[order], farm.radius[order]
    starts, source, downwind, aside = _pairs(*sorted_, model.spread)
    return model.speeds(farm, Pairs(order, starts, order[source], downwind, aside), free)


@kernel
def _pairs(
    along: Array, across: Array, height: Array, radius: Array, spread: float
) -> tuple[Array, Array, Array, Array]:
    count = along.size
    starts = np.zeros(count + 1, dtype=np.intp)
    source = np.empty(16 * count, dtype=np.intp)
    for j in range(count):
        n = starts[j]
        if n + j > source.size:
            source = np.concatenate((source, source))
        for i in range(j):
            downwind = along[j] - along[i]
            cone = radius[i] + radius[j] + spread * downwind
            if abs(across[j] - across[i]) < cone and downwind > _SIDE_BY_SIDE:
                source[n] = i
                n += 1
        starts[j + 1] = n
    distance, aside = np.empty(starts[-1]), np.empty(starts[-1])
    for j in range(count):
        for n in range(starts[j], starts[j + 1]):
            i = source[n]
            distance[n] = along[j] - along[i]
            aside[n] = math.sqrt((across[j] - across[i]) ** 2 + (height[j] - height[i]) ** 2)
    return starts, source[: starts[-1]], distance, aside
