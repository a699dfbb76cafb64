"""Turbines in their places."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geowind._compute import Array
from geowind.farm._turbine import Curve, TurbineType


class Curves(NamedTuple):
    """The distinct curves of a farm by (curve, speed), and which one each turbine runs."""

    power: Array
    thrust: Array
    row: Array


@dataclass(frozen=True)
class Farm:
    """One entry for each turbine: position and hub height [m], type, and air density [kg/m3]."""

    names: tuple[str, ...]
    x: Array
    y: Array
    hub_height: Array
    types: tuple[TurbineType, ...]
    air_density: Array

    @cached_property
    def radius(self) -> Array:
        return np.array([turbine.rotor_diameter / 2 for turbine in self.types])

    @property
    def rated_power(self) -> Array:
        return np.array([turbine.rated_power for turbine in self.types])

    @cached_property
    def curves(self) -> Curves:
        rows: dict[tuple[int, float], int] = {}
        curves: list[Curve] = []
        index = []
        for turbine, density in zip(self.types, np.round(self.air_density, 4), strict=True):
            if (id(turbine), density) not in rows:
                rows[id(turbine), density] = len(curves)
                curves.append(turbine.curve(float(density)))
            index.append(rows[id(turbine), density])
        power, thrust = (np.array(part) for part in zip(*curves, strict=True))
        return Curves(power, thrust, np.array(index))
