"""A farm's wake calculation as a whole: the model, its decay, blockage and the deep array."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geowind._compute import Array
from geowind.climate._series import sector_of
from geowind.farm._blockage import Blockage
from geowind.farm._deep_array import DeepArray
from geowind.farm._farm import Curves, Farm
from geowind.farm._solver import Inflow, groups, solve
from geowind.farm._wake import WakeModel

NO_CAP = np.array(np.inf)
_DECAY_LIMITS = 0.01, 0.2  # of a decay from turbulence, as in the windPRO 4.1 manual
_CONE = 0.06  # the decay of the wake in which blockage rests, for models that have none
_SETTLED, _MOST_PASSES = 1e-4, 6  # m/s


@dataclass(frozen=True)
class Decay:
    """`by_sector`, of which there may be one; plus `slope` times the ambient turbulence."""

    by_sector: tuple[float, ...]
    slope: float = 0.0

    def describe(self) -> str:
        values = ", ".join(f"{value:g}" for value in self.by_sector)
        if self.slope:
            low, high = _DECAY_LIMITS
            return f"decay {self.slope:g} times the turbulence plus {values}, from {low} to {high}"
        return f"decay {values}" + " by sector" * (len(self.by_sector) > 1)

    def at(self, direction: Array, turbulence: Array) -> Array:
        fixed = np.array(self.by_sector)[sector_of(direction, len(self.by_sector))]
        return np.clip(fixed + self.slope * turbulence, *_DECAY_LIMITS) if self.slope else fixed


@dataclass(frozen=True)
class Wakes:
    model: WakeModel
    decay: Decay | None = None
    blockage: Blockage | None = None
    deep_array: DeepArray | None = None

    def describe(self) -> str:
        """Every setting behind the model's name."""
        parts = self.model, self.decay, self.deep_array, self.blockage
        return "; ".join(part.describe() for part in parts if part)

    def inflow(
        self, direction: Array, free: Array, turbulence: Array, row: Array, cap: Array = NO_CAP
    ) -> Inflow:
        decay = (self.decay or Decay((_CONE,))).at(direction, turbulence)
        return Inflow(direction, free, turbulence, decay, row, cap, np.zeros(1))

    def speeds(self, farm: Farm, curves: Curves, inflow: Inflow) -> tuple[Array, Array]:
        """As `solve`. Blockage and the deep array take each whole degree's mean direction."""
        if not self.blockage and not self.deep_array:
            return solve(self.model, farm.places, curves.power, curves.thrust, inflow)
        arrays = [np.broadcast_to(values, inflow.free.shape) for values in inflow[1:]]
        parts = [
            self._one_direction(
                farm, curves, Inflow(inflow.direction[a:b], *(v[:, a:b] for v in arrays))
            )
            for a, b in pairwise(groups(inflow.direction))
        ]
        speed, thrust = np.concatenate(parts, axis=-1)
        return speed, thrust

    def _one_direction(self, farm: Farm, curves: Curves, inflow: Inflow) -> tuple[Array, Array]:
        direction = float(inflow.direction.mean())
        if self.deep_array:
            running = curves.power_at(inflow.row, inflow.free) > 0
            loss = self.deep_array.loss(farm, direction, running)
            inflow = inflow._replace(free=inflow.free * (1 - loss))
        speed, thrust = solve(self.model, farm.places, curves.power, curves.thrust, inflow)
        if self.blockage:
            shape = self.blockage.shape(farm, direction, float(inflow.decay.mean()))
            for _ in range(_MOST_PASSES):
                slowed = inflow.free * (shape @ self.blockage.induction(thrust))
                if np.abs(slowed - inflow.slowed).max() < _SETTLED:
                    break
                inflow = inflow._replace(slowed=slowed)
                speed, thrust = solve(self.model, farm.places, curves.power, curves.thrust, inflow)
        return speed, thrust
