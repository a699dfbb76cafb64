"""How the wind grows with height on a mast, and lifting a series by that."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from geowind._compute import Array
from geowind.climate._series import group_means

ShearLaw = Literal["power", "log", "obukhov"]

_LEAST_SPEED = 3.0  # m/s, on every cup
_LEAST_RECORDS = 10
_INVERSE_LENGTHS = np.linspace(-0.05, 0.02, 1401)  # 1/m: from very unstable to very stable


@dataclass(frozen=True)
class Profiles:
    """Mean speeds by (height, group), over records in which every cup is above 3 m/s.

    A group with too few records has the mean of all. `neutral` is the mean profile of the
    strongest tenth of the winds, which is taken to be free of stability.
    """

    heights: Array
    speeds: Array
    neutral: Array
    records: int

    @classmethod
    def of(
        cls, heights: Array, speeds: Array, groups: Array | None = None, count: int = 1
    ) -> "Profiles":
        """From `speeds` by (height, record), and each record's group below `count`."""
        used = (speeds > _LEAST_SPEED).all(axis=0)
        speeds = speeds[:, used] if used.any() else np.full((len(heights), 1), np.nan)
        groups = (
            np.zeros(speeds.shape[1], int) if groups is None or not used.any() else groups[used]
        )
        means = np.array([group_means(groups, level, count) for level in speeds])
        enough = np.bincount(groups, minlength=count)[:count] >= _LEAST_RECORDS
        strength = speeds.mean(axis=0)
        strong = speeds[:, ~(strength < np.quantile(strength, 0.9))].mean(axis=1)
        return cls(
            heights, np.where(enough, means, speeds.mean(axis=1)[:, None]), strong, int(used.sum())
        )

    @property
    def exponent(self) -> Array:
        """Of the power law, by a straight line through the logarithms."""
        return self._line(np.log(self.speeds))[0]

    @property
    def roughness(self) -> Array:
        """The z0 of the log law [m]; NaN where the wind does not grow with height."""
        return self._roughness(self.speeds)

    @property
    def inverse_length(self) -> Array:
        """1 / L [1/m] of the Monin-Obukhov profile over the neutral profile's roughness.

        It is the value that gives the measured exponent; positive is stable.
        """
        shapes = _obukhov(self.heights[:, None], self._roughness(self.neutral), _INVERSE_LENGTHS)
        exponents = np.maximum.accumulate(self._line(np.log(shapes))[0])
        return np.asarray(np.interp(self.exponent, exponents, _INVERSE_LENGTHS) + 0 * exponents[0])

    def factor(self, law: ShearLaw, start: float, end: float) -> Array:
        """By group, the speed at height `end` over that at `start`."""
        if law == "power":
            return np.asarray((end / start) ** self.exponent)
        if law == "log":
            slope, offset = self._line(self.speeds)
            return np.asarray((slope * np.log(end) + offset) / (slope * np.log(start) + offset))
        z0, inverse = self._roughness(self.neutral), self.inverse_length
        return _obukhov(np.array(end), z0, inverse) / _obukhov(np.array(start), z0, inverse)

    def _line(self, values: Array) -> tuple[Array, Array]:
        x = np.log(self.heights)
        slope = (x - x.mean()) @ values / ((x - x.mean()) ** 2).sum()
        return slope, values.mean(axis=0) - slope * x.mean()

    def _roughness(self, speeds: Array) -> Array:
        slope, offset = self._line(speeds)
        return np.asarray(np.exp(np.maximum(-offset / np.where(slope > 0, slope, np.nan), -600)))


def _obukhov(height: Array, roughness: Array, inverse_length: Array) -> Array:
    """ln(z / z0) - psi(z / L), with the Businger-Dyer functions of Paulson (1970)."""
    stability = height * inverse_length
    x = (1 - 16 * np.minimum(stability, 0)) ** 0.25
    unstable = np.log((1 + x) ** 2 * (1 + x**2) / 8) - 2 * np.arctan(x) + np.pi / 2
    return np.asarray(
        np.maximum(np.log(height / roughness) - unstable + 5 * np.maximum(stability, 0), 0.1)
    )
