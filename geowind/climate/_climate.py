"""Wind climates: a frequency and a Weibull distribution for each direction sector."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from geowind._compute import Array, kernel
from geowind.climate._weibull import fit_histogram, from_moments, moment
from geowind.constants import STANDARD_AIR_DENSITY

_CALM_SECTOR = (1.0, 2.0)  # A and k of a sector with no wind; its frequency of 0 mutes them


def sector_centres(count: int) -> Array:
    """The directions [degrees] at the middle of equal sectors, the first on north."""
    return np.arange(count) * 360 / count


@dataclass(frozen=True)
class WindClimate:
    """The wind at one place, or at many.

    The arrays have the sector first; any further axes count places. Frequencies sum to 1
    over the sectors. A [m/s] and k are NaN where a place has no value. `offset` is the
    direction at the middle of the first sector [degrees clockwise from grid north].
    """

    frequency: Array
    weibull_a: Array
    weibull_k: Array
    offset: float = 0.0

    @classmethod
    def of(cls, arrays: Iterable[Array], offset: float = 0.0) -> Self:
        """From frequency, A and k in that order."""
        frequency, a, k = arrays
        return cls(frequency, a, k, offset)

    @property
    def sectors(self) -> int:
        return len(self.frequency)

    @property
    def arrays(self) -> tuple[Array, Array, Array]:
        return self.frequency, self.weibull_a, self.weibull_k

    @property
    def directions(self) -> Array:
        return sector_centres(self.sectors) + self.offset

    def moments(self, order: int) -> Array:
        """The mean of the speed raised to `order`, in each sector."""
        return moment(self.weibull_a, self.weibull_k, order)

    @property
    def mean_speed(self) -> Array:
        """Over all sectors [m/s]."""
        return np.asarray((self.frequency * self.moments(1)).sum(axis=0))

    def power_density(self, air_density: ArrayLike = STANDARD_AIR_DENSITY) -> Array:
        """Over all sectors [W/m2]."""
        return np.asarray((self.frequency * self.moments(3)).sum(axis=0) * air_density / 2)

    def all_sector_weibull(self) -> tuple[Array, Array]:
        """The one A and k that have the mean and the variance of all sectors together."""
        return from_moments(self.mean_speed, (self.frequency * self.moments(2)).sum(axis=0), 2)

    def at(self, *index: Any) -> "WindClimate":
        """The climate of the places that `index` picks."""
        pick = (slice(None), *index)
        return WindClimate.of((array[pick] for array in self.arrays), self.offset)

    def scaled(self, factor: ArrayLike) -> Self:
        """With every speed multiplied."""
        return replace(self, weibull_a=self.weibull_a * factor)

    def split(self, pieces: int) -> "WindClimate":
        """The same wind, with each sector cut into equal pieces."""
        width = 360 / self.sectors
        return WindClimate(
            np.repeat(self.frequency, pieces, axis=0) / pieces,
            np.repeat(self.weibull_a, pieces, axis=0),
            np.repeat(self.weibull_k, pieces, axis=0),
            self.offset - width / 2 + width / pieces / 2,
        )

    def rebinned(self, sectors: int, turn: ArrayLike = 0.0) -> "WindClimate":
        """Turn each sector clockwise, and share it out among `sectors` with the first on north.

        A sector's edges move by the mean turn of the two sectors that they part. The mean
        speed and the power density are kept exactly. Sharing blurs the rose a little, so
        callers add up their turns and come here once.
        """
        shape = self.frequency.shape
        shift = np.broadcast_to(turn, shape).reshape(shape[0], -1) + self.offset
        if sectors == self.sectors and not shift.any():
            return replace(self, offset=0.0)
        weighted = np.stack([self.frequency * m for m in (1, self.moments(1), self.moments(3))])
        shared = _share(weighted.reshape(3, shape[0], -1), shift.astype(float), sectors)
        return _from_weighted_moments(*shared.reshape(3, sectors, *shape[1:]))


def mix(climates: Sequence[WindClimate], weights: Sequence[ArrayLike]) -> WindClimate:
    """The climate with the weighted mean of the frequencies, mean speeds and power densities."""
    if len(climates) == 1:
        return climates[0]
    pairs = [(c, c.frequency * weight) for c, weight in zip(climates, weights, strict=True)]
    return _from_weighted_moments(
        np.sum([share for _, share in pairs], axis=0),
        np.sum([share * c.moments(1) for c, share in pairs], axis=0),
        np.sum([share * c.moments(3) for c, share in pairs], axis=0),
    )


def _from_weighted_moments(frequency: Array, first: Array, third: Array) -> WindClimate:
    with np.errstate(divide="ignore", invalid="ignore"):
        a, k = from_moments(first / frequency, third / frequency, 3)
    calm = frequency == 0
    return WindClimate(
        frequency, np.where(calm, _CALM_SECTOR[0], a), np.where(calm, _CALM_SECTOR[1], k)
    )


@kernel
def _share(weighted: Array, shift: Array, sectors: int) -> Array:
    quantities, count, places = weighted.shape
    shared = np.zeros((quantities, sectors, places))
    width, new_width = 360.0 / count, 360.0 / sectors
    for i in range(count):
        before, after = (i - 1) % count, (i + 1) % count
        for p in range(places):
            low = (i - 0.5) * width + (shift[before, p] + shift[i, p]) / 2
            high = (i + 0.5) * width + (shift[i, p] + shift[after, p]) / 2
            if not np.isfinite(low + high + weighted[1, i, p]):
                shared[:, :, p] = np.nan
                continue
            # In units of new sectors, so that sector j spans j to j + 1.
            start, end = min(low, high) / new_width + 0.5, max(low, high) / new_width + 0.5
            end = max(end, start + 1e-9)
            for j in range(int(np.floor(start)), int(np.floor(end)) + 1):
                part = (min(end, j + 1) - max(start, j)) / (end - start)
                for q in range(quantities):
                    shared[q, j % sectors, p] += part * weighted[q, i, p]
    return shared


@dataclass(frozen=True)
class Histogram:
    """Counted wind speeds: `shares` (bin, sector) sums to 1 over both axes."""

    edges: Array
    shares: Array
    offset: float = 0.0

    @property
    def frequency(self) -> Array:
        return np.asarray(self.shares.sum(axis=0))

    def moment(self, order: int) -> float:
        """The mean of the speed raised to `order`, with each bin taken at its middle."""
        return float(self.shares.sum(axis=1) @ ((self.edges[:-1] + self.edges[1:]) / 2) ** order)

    def fitted(self) -> WindClimate:
        """The Weibull of each sector, fitted for energy."""
        fits = [
            fit_histogram(self.edges, column) if column.any() else _CALM_SECTOR
            for column in self.shares.T
        ]
        a, k = np.array(fits).T
        return WindClimate(self.frequency, a, k, self.offset)
