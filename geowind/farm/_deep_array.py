"""The slowing of the wind deep in a large farm, after Schlez and Neubert (2009)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import lambertw

from geowind._compute import Array
from geowind.farm._farm import Farm

_RECOVERY, _HALF_LIFE, _WIDEST_GAP = 60, 40, 5  # diameters


@dataclass(frozen=True)
class DeepArray:
    """Each running turbine starts a boundary layer, from one roughness [m] to the other."""

    background: float
    farm_roughness: float

    def describe(self) -> str:
        return (
            f"deep-array correction (our reconstruction) from roughness {self.background:g} to "
            f"{self.farm_roughness:g} m, halving every {_HALF_LIFE} D beyond {_RECOVERY} D"
        )

    def loss(self, farm: Farm, direction: float, running: Array) -> Array:
        """The share of the free speed that is lost, by (turbine, case)."""
        behind, beside = farm.separations(direction)
        diameter, upwind = 2 * farm.radius, behind > 1e-6
        sides = (np.where(upwind & (s * beside >= -1e-6), s * beside, np.inf) for s in (1, -1))
        dense = sum(side.min(axis=1) for side in sides) <= _WIDEST_GAP * diameter
        j, i = np.nonzero(upwind & (np.abs(beside) <= farm.radius) & dense[:, None])
        z1, z2, x, z = (
            self.background,
            self.farm_roughness,
            behind[j, i],
            (farm.hub_height - farm.radius)[j],
        )
        top = z2 * np.exp(1 + lambertw(0.9 * x / (z2 * np.e)).real) + 2 * farm.hub_height[i] / 3
        low, high = np.minimum(z, 0.09 * top), np.maximum(z, 0.3 * top)
        inner, outer = np.log(top / z1) * np.log(low / z2) / np.log(top / z2), np.log(high / z1)
        speed = inner + (outer - inner) * np.log(z / low) / np.log(high / low)
        recovery = 0.5 ** (np.maximum(x / diameter[i] - _RECOVERY, 0) / _HALF_LIFE)
        loss = np.zeros(running.shape)
        np.maximum.at(loss, j, ((1 - speed / np.log(z / z1)) * recovery)[:, None] * running[i])
        return loss
