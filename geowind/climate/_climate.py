"""Wind climates: a frequency and a Weibull distribution for each direction sector."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geowind._compute import Array, lean_kernel
from geowind._notebook import notebook_table
from geowind.climate._rose import plot_rose
from geowind.climate._weibull import fit_histogram, from_moments, moment, quick_moment
from geowind.constants import STANDARD_AIR_DENSITY
from geowind.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AT_ONCE = 200_000  # values; a larger climate is summed sector by sector, which needs less room
_CALM_SECTOR = (1.0, 2.0)  # A and k of a sector with no wind; its frequency of 0 mutes them


def sector_centres(count: int) -> Array:
    """The directions [degrees] at the middle of equal sectors, the first on north."""
    return np.arange(count) * 360 / count


@dataclass(frozen=True)
class WindClimate:
    """The wind at one place, or at many: a frequency and a Weibull distribution by sector.

    The arrays have the sector first; any further axes count places.

    Attributes
    ----------
    frequency : ndarray
        The share of time in each sector. It sums to 1 over the sectors.
    weibull_a, weibull_k : ndarray
        Scale [m/s] and shape [-]; NaN where a place has no value.
    offset : float
        The direction at the middle of the first sector [degrees clockwise from north].
    sectors, directions, mean_speed
        The number of sectors, their middles [degrees], and the mean over all [m/s].
    warnings : tuple of str
        What qualifies the climate, if it was fitted to a series.
    """

    frequency: Array
    weibull_a: Array
    weibull_k: Array
    offset: float = 0.0
    warnings: tuple[str, ...] = field(default=(), kw_only=True, compare=False)

    @classmethod
    def of(cls, arrays: Iterable[Array], offset: float = 0.0) -> Self:
        """The climate of three arrays: frequency, A and k, in that order."""
        frequency, a, k = arrays
        return cls(frequency, a, k, offset)

    @property
    def sectors(self) -> int:
        """The number of direction sectors."""
        return len(self.frequency)

    @property
    def arrays(self) -> tuple[Array, Array, Array]:
        """Frequency, A and k."""
        return self.frequency, self.weibull_a, self.weibull_k

    @property
    def directions(self) -> Array:
        """The direction at the middle of each sector [degrees]."""
        return sector_centres(self.sectors) + self.offset

    def moments(self, order: int) -> Array:
        """The mean of the speed raised to `order`, in each sector."""
        return moment(self.weibull_a, self.weibull_k, order)

    def _overall(self, order: int) -> Array:
        """The mean of the speed raised to `order`, over all sectors."""
        if self.frequency.size <= _AT_ONCE:
            return np.asarray((self.frequency * self.moments(order)).sum(axis=0))
        total = np.zeros(np.broadcast_shapes(*(each.shape[1:] for each in self.arrays)))
        for frequency, a, k in zip(*self.arrays, strict=True):
            total += frequency * quick_moment(a, k, order)
        return total

    @property
    def mean_speed(self) -> Array:
        """The mean speed over all sectors [m/s]: the sum of f A gamma(1 + 1/k)."""
        return self._overall(1)

    def power_density(self, air_density: ArrayLike = STANDARD_AIR_DENSITY) -> Array:
        """The mean power of the wind per unit area, over all sectors.

        Parameters
        ----------
        air_density : array_like
            Taken as independent of the wind [kg/m3].

        Returns
        -------
        ndarray
            The sum of ``f * rho * A**3 * gamma(1 + 3/k) / 2`` [W/m2], for each place.
        """
        return np.asarray(self._overall(3) * air_density / 2)

    def all_sector_weibull(self) -> tuple[Array, Array]:
        """The one A and k that have the mean and the variance of all sectors together."""
        return from_moments(self.mean_speed, self._overall(2), 2)

    def at(self, *index: Any) -> "WindClimate":
        """The climate of the places that `index` picks."""
        pick = (slice(None), *index)
        return WindClimate.of((array[pick] for array in self.arrays), self.offset)

    def scaled(self, factor: ArrayLike) -> Self:
        """The climate with every speed multiplied by `factor`."""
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
        if sectors == self.sectors and not np.any(np.add(turn, self.offset)):
            return replace(self, offset=0.0)
        shift = np.add(np.broadcast_to(turn, shape), self.offset, dtype=float, order="C")
        weighted = np.empty((3, *shape))
        weighted[0] = self.frequency
        np.multiply(self.frequency, self.moments(1), out=weighted[1])
        np.multiply(self.frequency, self.moments(3), out=weighted[2])
        shared = np.zeros((3, sectors, math.prod(shape[1:])))
        _share(weighted.reshape(3, shape[0], -1), shift.reshape(shape[0], -1), shared)
        return _from_weighted_moments(*shared.reshape(3, sectors, *shape[1:]))

    def to_frame(self) -> pd.DataFrame:
        """The climate as a table.

        Returns
        -------
        DataFrame
            `frequency` (a fraction), `weibull_a` [m/s], `weibull_k` and `mean_speed` [m/s] by
            `direction` [degrees]; and by `place` first, if there are several.
        """
        names = "frequency", "weibull_a", "weibull_k", "mean_speed"
        columns = [a.reshape(self.sectors, -1).T for a in (*self.arrays, self.moments(1))]
        levels = {"place": np.arange(len(columns[0])), "direction": self.directions % 360}
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        table = pd.DataFrame({n: c.ravel() for n, c in zip(names, columns, strict=True)}, index)
        return table.droplevel("place") if self.frequency.ndim == 1 else table

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the wind rose: each sector's share of time, stacked by speed.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Polar axes to draw on. Without them a new figure is made.

        Returns
        -------
        matplotlib Axes
        """
        if self.frequency.size != self.sectors:
            raise InputError("The climate is that of several places. Pick one with .at(index).")
        frequency, weibull_a, weibull_k = (array.ravel() for array in self.arrays)
        return plot_rose(self.directions, frequency, weibull_a, weibull_k, ax)

    def _repr_html_(self) -> str:
        """The table that a notebook shows."""
        table, title = self.to_frame(), "Wind climate"
        if self.frequency.ndim == 1:
            title += f": {self.mean_speed:.2f} m/s, {self.power_density():.0f} W/m2 in standard air"
        table.insert(0, "frequency_pct", 100 * table.pop("frequency"))
        return notebook_table(title, table, self.warnings)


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
    """The climate whose mean speed and mean cube, each times the frequency, are these."""
    with np.errstate(divide="ignore", invalid="ignore"):
        a, k = from_moments(first / frequency, third / frequency, 3)
    if (calm := frequency == 0).any():
        a, k = np.where(calm, _CALM_SECTOR[0], a), np.where(calm, _CALM_SECTOR[1], k)
    return WindClimate(frequency, a, k)


@lean_kernel
def _share(weighted: Array, shift: Array, shared: Array) -> None:
    """Share three sums by (3, sector, place) among new sectors, after a `shift` [degrees]."""
    count, sectors = weighted.shape[1], shared.shape[1]
    width, new_width = 360.0 / count, 360.0 / sectors
    for i in range(count):
        before, after = i - 1 if i else count - 1, i + 1 if i + 1 < count else 0
        for p in range(weighted.shape[2]):
            low = (i - 0.5) * width + (shift[before, p] + shift[i, p]) / 2
            high = (i + 0.5) * width + (shift[i, p] + shift[after, p]) / 2
            if not math.isfinite(low + high + weighted[1, i, p]):
                for j in range(sectors):
                    shared[0, j, p] = shared[1, j, p] = shared[2, j, p] = np.nan
                continue
            # In units of new sectors, so that sector j spans j to j + 1.
            low, high = low / new_width + 0.5, high / new_width + 0.5
            start, end = (low, high) if low < high else (high, low)
            end = end if end > start + 1e-9 else start + 1e-9
            j, span = math.floor(start), end - start
            while start < end:
                border = j + 1.0 if j + 1.0 < end else end
                part = (border - start) / span
                new = np.uint32(j if 0 <= j < sectors else j % sectors)
                shared[0, new, p] += part * weighted[0, i, p]
                shared[1, new, p] += part * weighted[1, i, p]
                shared[2, new, p] += part * weighted[2, i, p]
                start, j = border, j + 1


@dataclass(frozen=True)
class Histogram:
    """Counted wind speeds: `shares` (bin, sector) sums to 1 over both axes."""

    edges: Array
    shares: Array
    offset: float = 0.0

    @property
    def frequency(self) -> Array:
        """The share of time in each sector."""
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
