"""Ambient turbulence as IEC 61400-1 asks for it: representative, and once in 50 years."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtri

from geowind._compute import Array
from geowind.climate._climate import WindClimate
from geowind.climate._weibull import from_moments

DESIGN_SPEED = 15  # m/s; where a class's reference turbulence holds
QUANTILE_90 = 1.28  # standard deviations above the mean
_ASSUMED_SPREAD = 1.4  # m/s, times the intensity at 15 m/s: that of the normal turbulence model
_LEAST_SPEED = 1.0  # m/s
_RECORDS_IN_50_YEARS = 50 * 365.25 * 144  # of ten minutes


@dataclass(frozen=True)
class AmbientTurbulence:
    """The free wind's turbulence intensity at places, as fractions.

    Attributes
    ----------
    speeds : ndarray
        The middles of bins of 1 m/s.
    probability : ndarray
        The share of all time, by (sector, speed, place).
    mean, spread : ndarray
        The mean intensity, and its standard deviation between records, by (sector, speed, place).
    exceeded : ndarray
        The share of the time with a wind above each speed, by (speed, place).
    structure_factor : ndarray
        The terrain's C_CT, by place.
    measured : ndarray of bool
        Whether each place's spread is measured, and not assumed.
    """

    speeds: Array
    probability: Array
    mean: Array
    spread: Array
    exceeded: Array
    structure_factor: Array
    measured: Array

    @classmethod
    def of(
        cls, climate: WindClimate, speeds: Array, mean: Array, spread: Array, factor: Array
    ) -> "AmbientTurbulence":
        """From a climate by (sector, place), and intensities at `speeds`, which include 15 m/s.

        Where `spread` is NaN, the standard deviation of the speed is taken to vary by 1.4 m/s
        times the intensity at 15 m/s, as it does in the normal turbulence model of edition 3.
        """
        frequency, a, k = (each[:, None] for each in climate.arrays)
        column = speeds[:, None]
        # A map's float32 will do for the powers, but not for the tiny shares of a calm sector.
        edges = (
            np.maximum(column + side, 0).astype(np.result_type(a, "f4")) for side in (-0.5, 0, 0.5)
        )
        below, middle, above = (np.exp(-((edge / a) ** k), dtype=float) for edge in edges)
        at_design_speed = mean[:, speeds == DESIGN_SPEED]
        assumed = _ASSUMED_SPREAD * at_design_speed / np.maximum(column, _LEAST_SPEED)
        return cls(
            speeds=speeds,
            probability=frequency * (below - above),
            mean=mean,
            spread=np.where(np.isnan(spread), assumed, spread),
            exceeded=(frequency * middle).sum(axis=0),
            structure_factor=factor,
            measured=np.asarray(~np.isnan(spread).any(axis=(0, 1))),
        )

    def pick(self, places: Array) -> "AmbientTurbulence":
        """That of the places with these indexes."""
        return AmbientTurbulence(
            self.speeds, *(getattr(self, each.name)[..., places] for each in fields(self)[1:])
        )

    @property
    def rose(self) -> Array:
        """Each sector's share of the time at each speed, by (sector, speed, place)."""
        # At a speed too rare for floating point, the sectors that have any wind count alike.
        weights = self.probability + 1e-300 * self.probability.any(axis=1, keepdims=True)
        with np.errstate(invalid="ignore"):
            return np.asarray(weights / weights.sum(axis=0))

    @property
    def representative_by_sector(self) -> Array:
        """The 90 % quantile, ``C_CT * (mean + 1.28 * spread)``, by (sector, speed, place)."""
        return np.asarray(self.structure_factor * (self.mean + QUANTILE_90 * self.spread))

    def over_all_directions(self) -> tuple[Array, Array]:
        """The mean and the spread of all sectors' records together, by (speed, place)."""
        return self._over_all_directions

    @cached_property
    def _over_all_directions(self) -> tuple[Array, Array]:
        rose = self.rose
        mean = (rose * self.mean).sum(axis=0)
        return mean, np.sqrt((rose * (self.spread**2 + (self.mean - mean) ** 2)).sum(axis=0))

    def representative(self) -> Array:
        """The 90 % quantile over all directions, with C_CT, by (speed, place)."""
        mean, spread = self.over_all_directions()
        return np.asarray(self.structure_factor * (mean + QUANTILE_90 * spread))

    def extreme(self) -> Array:
        """The intensity that comes with each speed once in 50 years, by (speed, place).

        It is the contour of the inverse first-order reliability method (IFORM): as standard
        normal variables, speed and turbulence lie on the circle that one ten-minute record in 50
        years passes. Measured turbulence is taken to follow a Weibull distribution, as in edition
        4. An assumed spread keeps the lognormal one that it belongs to. C_CT is not included.
        """
        mean, spread = self.over_all_directions()
        radius, of_speed = ndtri(1 / _RECORDS_IN_50_YEARS), ndtri(self.exceeded.clip(0, 1))
        normal = np.sqrt(np.maximum(radius**2 - of_speed**2, 0))
        scale, shape = from_moments(mean, mean**2 + spread**2, 2)
        with np.errstate(invalid="ignore", divide="ignore"):
            variance = np.log1p((spread / mean) ** 2)
            weibull = scale * (-log_ndtr(-normal)) ** (1 / shape)
        lognormal = mean * np.exp(normal * np.sqrt(variance) - variance / 2)
        return np.where(spread == 0, mean, np.where(self.measured, weibull, lognormal))
