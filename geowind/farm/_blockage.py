"""How rotors slow the wind before them: Troldborg and Meyer Forsting (2017); Branlard (2015)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import elliprf, elliprj

from geowind._compute import Array
from geowind.farm._farm import Farm

BlockageModel = Literal["self_similar", "vortex_cylinder"]


@dataclass(frozen=True)
class Blockage:
    """With `speed_up`, the wind gains behind a rotor and outside its wake what it lost before."""

    model: BlockageModel
    speed_up: bool = True

    def describe(self) -> str:
        name = "self-similar (gamma 1.1)" if self.model == "self_similar" else "vortex-cylinder"
        return f"{name} blockage at the hub, {'with' if self.speed_up else 'no'} speed-up behind"

    def induction(self, thrust: Array) -> Array:
        factor = 1.1 if self.model == "self_similar" else 1
        return np.asarray((1 - np.sqrt(1 - np.minimum(factor * thrust, 1))) / 2)

    def shape(self, farm: Farm, direction: float, decay: float) -> Array:
        """By (target, source), the share of the free speed that a unit of induction takes."""
        behind, beside = farm.separations(direction)
        x = behind / farm.radius
        r = np.hypot(beside, farm.hub_height[:, None] - farm.hub_height) / farm.radius
        if self.model == "self_similar":
            width = np.sqrt(0.587 * (1.32 + x**2) / 2)
            shape = (1 - np.abs(x) / np.sqrt(1 + x**2)) / np.cosh(np.minimum(r / width, 700)) ** (
                8 / 9
            )
            shape *= (x < -1e-8) * 1.0 - ((x > 1e-8) & (r >= 1 + decay * x))
        else:
            r = np.where(np.abs(r - 1) < 0.001, 1.001, r)
            span, n = (1 + r) ** 2 + x**2, 4 * r / (1 + r) ** 2
            first = elliprf(0, 1 - 4 * r / span, 1)
            third = first + n / 3 * elliprj(0, 1 - 4 * r / span, 1, 1 - n)
            shape = (r < 1) + x / (np.pi * np.sqrt(span)) * (first + (1 - r) / (1 + r) * third)
            shape[(x >= -0.001) & (r <= 1)] = 0
        return np.asarray(shape if self.speed_up else np.maximum(shape, 0))
