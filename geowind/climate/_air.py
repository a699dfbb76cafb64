"""The density of air."""

import numpy as np
from numpy.typing import ArrayLike

from geowind._compute import Array
from geowind.constants import (
    GAS_CONSTANT_DRY_AIR,
    GRAVITY,
    LAPSE_RATE,
    STANDARD_PRESSURE,
    STANDARD_TEMPERATURE,
    ZERO_CELSIUS,
)

_GAS_CONSTANT_VAPOUR = 461.5  # J/(kg K)
_PRESSURE_EXPONENT = GRAVITY / (GAS_CONSTANT_DRY_AIR * LAPSE_RATE)


def dry_air_density(pressure: ArrayLike, temperature: ArrayLike) -> Array:
    """From pressure [Pa] and temperature [C], by the gas law [kg/m3]."""
    return np.asarray(pressure / (GAS_CONSTANT_DRY_AIR * (np.asarray(temperature) + ZERO_CELSIUS)))


def air_density_at(
    altitude: ArrayLike, temperature: float | None = None, measured_at: float = 0.0
) -> Array:
    """The mean density [kg/m3] at heights above sea level [m].

    `temperature` [C] is the long-term mean at `measured_at` metres above sea level; without
    it the standard atmosphere is used. The air is dry, cools by 6.5 K a kilometre, and has
    the standard pressure at sea level.
    """
    at_sea = STANDARD_TEMPERATURE
    if temperature is not None:
        at_sea = temperature + ZERO_CELSIUS + LAPSE_RATE * measured_at
    aloft = at_sea - LAPSE_RATE * np.asarray(altitude, dtype=float)
    return dry_air_density(
        STANDARD_PRESSURE * (aloft / at_sea) ** _PRESSURE_EXPONENT, aloft - ZERO_CELSIUS
    )


def humid_air_density(pressure: ArrayLike, temperature: ArrayLike, humidity: ArrayLike) -> Array:
    """As `dry_air_density`, with relative humidity as a fraction (IEC 61400-12-1's form)."""
    kelvin = np.asarray(temperature) + ZERO_CELSIUS
    vapour = np.asarray(humidity) * 2.05e-5 * np.exp(0.0631846 * kelvin)
    lighter = vapour * (1 / GAS_CONSTANT_DRY_AIR - 1 / _GAS_CONSTANT_VAPOUR) / kelvin
    return np.asarray(dry_air_density(pressure, temperature) - lighter)


def lifted_density(density: ArrayLike, temperature: ArrayLike, rise: float) -> Array:
    """The density `rise` metres above air of this density and temperature [C]."""
    cooling = 1 - LAPSE_RATE * rise / (np.asarray(temperature) + ZERO_CELSIUS)
    return np.asarray(density * cooling ** (_PRESSURE_EXPONENT - 1))
