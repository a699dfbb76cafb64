"""The wind over flat, uniform ground: the geostrophic drag law, and the effect of stability.

The form is that of the European Wind Atlas (Troen and Petersen 1989). The constants marked
as fitted were tuned to two of WAsP's atlases, Waspdale and Odense.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geowind._compute import Array
from geowind.climate._weibull import from_moments, unit_moment
from geowind.constants import (
    EARTH_ROTATION,
    GRAVITY,
    HEAT_CAPACITY_AIR,
    STANDARD_AIR_DENSITY,
    STANDARD_TEMPERATURE,
    VON_KARMAN,
)

LOWEST_LATITUDE = 10.0  # degrees; the drag law fails where the Coriolis force vanishes
HIGHEST_TESTED = 200.0  # m; above it the stability correction is held

_DRAG_A, _DRAG_B = 1.8, 4.5
_TYPICAL_GEOSTROPHIC = 10.0  # m/s; the turn between two surfaces hardly depends on it
_BUOYANCY = GRAVITY / (STANDARD_TEMPERATURE * STANDARD_AIR_DENSITY * HEAT_CAPACITY_AIR)
_STABILITY_CORIOLIS = 1.2e-4  # 1/s at every latitude; chosen after seeing the Cerro atlas
_STABILITY_FLOOR = 15.0  # m/s; fitted
_LEAST_VARIANCE = 1.26 * 0.002  # WAsP's 0.002, times a fitted factor
_FLUX_RESPONSE = 1.77  # fitted
_FLUX_SPREAD = 0.75  # fitted


@dataclass(frozen=True)
class HeatFlux:
    """The mean and the rms of the surface heat flux [W/m2]. The defaults are WAsP's."""

    land_offset: float = -40.0
    land_rms: float = 100.0
    water_offset: float = -8.0
    water_rms: float = 30.0


@dataclass(frozen=True)
class BoundaryLayer:
    """Converts Weibull distributions between a height over flat ground and the geostrophic wind.

    Heights and roughness lengths are in metres, and `land` runs from 0 (water) to 1.
    """

    latitude: float
    heat_flux: HeatFlux = HeatFlux()

    @property
    def coriolis(self) -> float:
        """The size of the Coriolis parameter [1/s]."""
        latitude = max(abs(self.latitude), LOWEST_LATITUDE)
        return 2 * EARTH_ROTATION * math.sin(math.radians(latitude))

    def veer(self, roughness: ArrayLike) -> Array:
        """The clockwise turn from the surface wind to the geostrophic wind G [degrees].

        By the drag law its sine is B u* / (kappa G). It is anticlockwise south of the equator.
        """
        typical = np.result_type(np.asarray(roughness), "f4").type(_TYPICAL_GEOSTROPHIC)
        friction = friction_velocity(typical, roughness, self.coriolis)
        angle = 180 / np.pi * np.arcsin(_DRAG_B * friction / (VON_KARMAN * _TYPICAL_GEOSTROPHIC))
        return np.asarray(angle if self.latitude >= 0 else -angle)

    def downscale(
        self, a: Array, k: Array, height: ArrayLike, roughness: ArrayLike, land: ArrayLike
    ) -> tuple[Array, Array]:
        """Downscale the geostrophic wind's Weibull A [m/s] and k to those at a height.

        The drag law gives the friction velocity u*, the logarithmic profile gives the neutral wind
        u* ln(z / z0) / kappa, and the heat flux then changes its mean and its spread.
        """
        friction = friction_velocity(a, roughness, self.coriolis)
        k = k * self._exponent(friction, roughness)
        on_mean, on_spread = self._stability(friction, k, height, roughness, land)
        neutral = friction / VON_KARMAN * np.log(np.divide(height, roughness))
        return _stretched(neutral, k, on_mean, on_spread)

    def generalise(
        self, a: Array, k: Array, height: ArrayLike, roughness: ArrayLike, land: ArrayLike
    ) -> tuple[Array, Array]:
        """Generalise the Weibull A [m/s] and k at a height to those of the geostrophic wind.

        This is the reverse of downscaling. The stability factors depend on the result, so it
        iterates.
        """
        to_friction = VON_KARMAN / np.log(np.divide(height, roughness))
        neutral_a, neutral_k = a, k
        for _ in range(40):
            on_mean, on_spread = self._stability(
                neutral_a * to_friction, neutral_k, height, roughness, land
            )
            new_a, new_k = _stretched(a, k, 1 / on_mean, 1 / on_spread)
            neutral_a, neutral_k = (neutral_a + new_a) / 2, (neutral_k + new_k) / 2
        friction = neutral_a * to_friction
        geostrophic = geostrophic_speed(friction, roughness, self.coriolis)
        return geostrophic, neutral_k / self._exponent(friction, roughness)

    def _exponent(self, friction: Array, roughness: ArrayLike) -> Array:
        """The exponent of the drag law as a local power law, which keeps a Weibull a Weibull."""
        faster = geostrophic_speed(1.1 * friction, roughness, self.coriolis)
        ratio = faster / geostrophic_speed(friction, roughness, self.coriolis)
        return np.asarray(np.log(ratio) / math.log(1.1))

    def _stability(
        self, friction: Array, k: Array, height: ArrayLike, roughness: ArrayLike, land: ArrayLike
    ) -> tuple[Array, Array]:
        """The `stability_factors` at the speed that carries the most power."""
        peak_power = friction * (1 + 2 / k) ** (1 / k)
        geostrophic = geostrophic_speed(peak_power, roughness, self.coriolis)
        return stability_factors(geostrophic, height, roughness, land, self.heat_flux)


def geostrophic_speed(friction: ArrayLike, roughness: ArrayLike, coriolis: float) -> Array:
    """The geostrophic wind G [m/s] that goes with a friction velocity u* [m/s].

    The drag law is G = u* / kappa * sqrt((ln(u* / (f z0)) - A)^2 + B^2), with A = 1.8 and B = 4.5
    (Troen and Petersen 1989). `roughness` is z0 [m], and `coriolis` is f [1/s].
    """
    excess = np.log(np.divide(friction, np.multiply(coriolis, roughness))) - _DRAG_A
    return np.asarray(np.divide(friction, VON_KARMAN) * np.sqrt(excess * excess + _DRAG_B**2))


def friction_velocity(geostrophic: ArrayLike, roughness: ArrayLike, coriolis: float) -> Array:
    """The friction velocity [m/s] under a geostrophic wind [m/s].

    It inverts `geostrophic_speed` by Newton's method on its logarithm.
    """
    scaled = np.multiply(VON_KARMAN, geostrophic)
    target = np.log(scaled / np.multiply(coriolis, roughness)) - _DRAG_A
    excess = target - 2.3
    for _ in range(2):  # each round squares an error that starts below 0.1
        square = excess * excess + _DRAG_B**2
        excess = excess - (excess + np.log(square) / 2 - target) / (1 + excess / square)
    return np.asarray(scaled / np.sqrt(excess * excess + _DRAG_B**2))


def stability_factors(
    geostrophic: ArrayLike, height: ArrayLike, roughness: ArrayLike, land: ArrayLike, flux: HeatFlux
) -> tuple[Array, Array]:
    """The factors by which heat flux changes the neutral wind's mean and standard deviation.

    The mean flux shifts the profile, and the flux's variation widens the distribution, least at the
    height of minimum variance. `geostrophic` is in m/s, and `height` and `roughness` in metres.
    `docs/flow-model.md` has the equations.
    """
    land, roughness = np.asarray(land), np.asarray(roughness)
    offset = flux.water_offset + land * (flux.land_offset - flux.water_offset)
    rms = flux.water_rms + land * (flux.land_rms - flux.water_rms)
    wind = np.maximum(geostrophic, _STABILITY_FLOOR)
    friction = friction_velocity(wind, roughness, _STABILITY_CORIOLIS)
    least_variance_height = (
        _LEAST_VARIANCE * roughness * (wind / (_STABILITY_CORIOLIS * roughness)) ** 0.9
    )
    log_least_variance = np.log(least_variance_height / roughness)
    per_flux = -VON_KARMAN * _BUOYANCY * least_variance_height / (friction * friction * friction)
    bend = sum(_psi(per_flux * (offset + sign * _FLUX_SPREAD * rms)) for sign in (-1, 1)) / 2
    response = _FLUX_RESPONSE * _BUOYANCY / (_STABILITY_CORIOLIS * wind * wind)
    height = np.minimum(height, HIGHEST_TESTED)
    shape = height / np.log(height / roughness) * (log_least_variance / least_variance_height)
    on_mean = 1 + response * offset - shape * (bend / log_least_variance)
    return on_mean, 1 + response * rms * np.abs(1 - shape)


def _psi(stability: Array) -> Array:
    """The stability term of the wind profile at z / L, where L is the Obukhov length.

    It is (1 - 16 z/L)^(1/4) - 1 in unstable air, and -4.7 z/L in stable air.
    """
    unstable = np.sqrt(np.sqrt(1 - 16 * np.minimum(stability, 0))) - 1
    return np.asarray(unstable - 4.7 * np.maximum(stability, 0))


def _stretched(a: Array, k: Array, on_mean: Array, on_spread: Array) -> tuple[Array, Array]:
    """The Weibull whose mean and standard deviation are those of another, times factors."""
    mean = unit_moment(k, 1)
    variance = unit_moment(k, 2) - mean * mean
    mean = mean * on_mean
    scale, shape = from_moments(mean, mean * mean + variance * on_spread * on_spread, 2)
    return a * scale, shape
