"""Wind-index-corrected production, by the method of EMD's note of 2013.

Arrays are by (period, turbine), with NaN where nothing is known.
"""

from dataclasses import dataclass

import numpy as np

from geowind._compute import Array

LOWEST, HIGHEST, LEAST_MONTHS = 0.75, 1.5, 6
# What an index misses in one year. Chosen on La Haute Borne, whose two years disagree by 7 %.
_INDEX_ERROR = 0.05


@dataclass(frozen=True)
class Corrected:
    """`relative` is each period's production over its index, over the simple average of those."""

    production: Array
    index: Array
    relative: Array
    filtered: bool = True

    @classmethod
    def of(cls, production: Array, index: Array) -> "Corrected":
        index = np.broadcast_to(np.where(index > 0, index, np.nan), production.shape)
        ratio = production / index
        average = _over(np.nansum(ratio, axis=0), (~np.isnan(ratio)).sum(axis=0))
        return cls(production, index, _over(ratio, average))

    @property
    def approved(self) -> Array:
        if not self.filtered:
            return np.asarray(~np.isnan(self.relative))
        return np.asarray((self.relative >= LOWEST) & (self.relative <= HIGHEST))

    @property
    def ratio(self) -> Array:
        """By turbine, the approved production over the approved index."""
        return _over(self._sum(self.production), self._sum(self.index))

    @property
    def uncertainty(self) -> Array:
        """Of months: the standard error of that ratio, with the index's own, as a share of it."""
        count, ratio = self.approved.sum(axis=0), self.ratio
        scatter = self._sum((self.production - ratio * self.index) ** 2)
        variance = _over(_over(scatter * count, count - 1), self._sum(self.production) ** 2)
        return np.asarray(np.sqrt(variance + _over(12 * _INDEX_ERROR**2, count)))

    def _sum(self, values: Array) -> Array:
        return np.asarray(np.where(self.approved, values, 0).sum(axis=0))


def _over(part: Array | float, whole: Array) -> Array:
    return np.asarray(part / np.where(whole > 0, whole, np.nan))
