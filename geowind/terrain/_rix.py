"""The ruggedness index RIX, and the correction of speeds by its differences.

RIX is the share of the length of radial lines on which the ground, taken along the line,
is steeper than a threshold. Slopes belong to the squares between four cell centres, so
that no more than one cell smooths them. Stretches with no elevation count as neither steep
nor gentle: the share is of the known length.
"""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from geowind._compute import Array, in_threads, lean_kernel
from geowind.climate._climate import sector_centres
from geowind.layers._grid import Bounds, Grid
from geowind.terrain._rays import bearings, crossed_cells, window_of

_RADIAL_SPACING = 5.0  # degrees: WAsP's 72 radials
_STEPS_PER_CELL = 8


@dataclass(frozen=True)
class RixSettings:
    """The length of the radials [m] and the critical slope. The defaults are WAsP's."""

    radius: float = 3500.0
    slope: float = 0.3

    def describe(self, cell: float) -> str:
        """The settings and the cell size [m] in words, since RIX depends on all three."""
        return f"{cell:.3g} m cells, radius {self.radius:g} m, slope over {self.slope:g}"


def rix_at(
    elevation: xr.DataArray, x: ArrayLike, y: ArrayLike, settings: RixSettings, sectors: int = 12
) -> Array:
    """RIX as a fraction, by (sector, point). NaN for a sector with no known ground."""
    grid = Grid.of(elevation)
    east, north = _slopes(elevation.values, grid.cell)
    row, col = grid.index(np.atleast_1d(x), np.atleast_1d(y))
    radials = np.radians(_radials(sectors))
    result, length = np.empty((sectors, row.size)), settings.radius / grid.cell
    _march(east, north, row, col, radials, length, float(settings.slope), result)
    return result


def rix_grid(
    elevation: xr.DataArray, settings: RixSettings, sectors: int = 12, bounds: Bounds | None = None
) -> xr.DataArray:
    """RIX as a fraction, by (direction, y, x), on the cells of `elevation` within `bounds`.

    Each radial's mask of steep ground is correlated with that radial by FFT. The opposite
    radial has the same mask, and takes the convolution.
    """
    grid = Grid.of(elevation)
    rows, cols = grid.window(bounds or grid.bounds)
    result = grid.part(rows, cols)
    length = min(settings.radius / grid.cell, math.hypot(*grid.shape))
    margin = math.ceil(length) + 1
    east, north = _slopes(window_of(elevation.values, rows, cols, margin, np.nan), grid.cell)
    size = [fft.next_fast_len(side, real=True) for side in east.shape]
    known = fft.rfft2((~np.isnan(east)).astype(np.float32), size)

    def share(steep: Array, lines: Array, start: int) -> Array:
        """The steep share of the known length from their spectra, at the cells from `start` on."""
        window = np.s_[start : start + result.rows, start : start + result.cols]
        known_length, steep_length = (fft.irfft2(s, size)[window] for s in (known * lines, steep))
        steep_length[steep_length < 0.01] = 0  # rounding noise of the transforms
        return np.minimum(steep_length / np.where(known_length > 0.1, known_length, np.nan), 1)

    def sector_and_opposite(radials: Array) -> tuple[Array, Array]:
        steep, opposite, lines = np.zeros((3, *known.shape), known.dtype)
        for bearing in radials:
            # The first square lies half a cell south-east of the first cell centre.
            i, j, distance = crossed_cells(margin - 0.5, margin - 0.5, bearing, length)
            line = np.zeros((2 * margin, size[1]), dtype=np.float32)
            line[i, j] = np.diff(distance)
            spectrum = fft.fft(fft.rfft(line), size[0], axis=0)
            along = east * math.sin(math.radians(bearing)) + north * math.cos(math.radians(bearing))
            if (is_steep := np.abs(along) > settings.slope).any():
                mask = fft.rfft2(is_steep.astype(np.float32), size)
                steep += spectrum.conj() * mask
                opposite += spectrum * mask
            lines += spectrum
        return share(steep, lines.conj(), 0), share(opposite, lines, 2 * margin - 1)

    paired = sectors % 2 == 0
    halves = in_threads(sector_and_opposite, _radials(sectors)[: sectors // 2 if paired else None])
    values = np.stack([own for own, _ in halves] + [other for _, other in halves if paired])
    values[:, np.isnan(elevation.values[rows, cols])] = np.nan
    return result.by_direction(values, sector_centres(sectors))


def overall_rix(by_sector: Array, frequency: Array | None = None) -> Array:
    """The mean over the known sectors (the first axis): plain, or weighted by `frequency`."""
    weights = np.ones(len(by_sector)) if frequency is None else frequency
    weights = weights.reshape(weights.shape + (1,) * (by_sector.ndim - weights.ndim))
    weights = np.where(np.isnan(by_sector), 0, weights)
    with np.errstate(invalid="ignore"):
        return np.asarray((np.nan_to_num(by_sector) * weights).sum(axis=0) / weights.sum(axis=0))


def rix_factor(delta_rix: ArrayLike, alpha: float, dead_band: float) -> Array:
    """The factor on a predicted speed, 1 / exp(alpha * delta RIX), and 1 within the dead band.

    Delta RIX is the site's RIX less the reference's; it and the band are fractions.
    """
    delta = np.nan_to_num(np.asarray(delta_rix, dtype=float))
    return np.where(np.abs(delta) <= dead_band, 1.0, np.exp(-alpha * delta))


def _radials(sectors: int) -> Array:
    """The bearings [degrees] of the radials, by (sector, radial)."""
    return bearings(sector_centres(sectors), 360 / sectors, _RADIAL_SPACING)


def _slopes(height: Array, cell: float) -> tuple[Array, Array]:
    """The slopes towards east and north of each square between four cell centres."""
    rising = height[:-1, 1:] - height[1:, :-1]  # towards north-east
    falling = height[1:, 1:] - height[:-1, :-1]  # towards south-east
    return (rising + falling) / (2 * cell), (rising - falling) / (2 * cell)


@lean_kernel
def _march(
    east: Array,
    north: Array,
    row: Array,
    col: Array,
    radials: Array,
    length: float,
    slope: float,
    result: Array,
) -> None:
    """Fill in RIX by (sector, point), from short steps along each radial.

    `east` and `north` are the ground's slopes, `radials` is in radians, and `length` counts cells.
    """
    steps = math.ceil(length * _STEPS_PER_CELL)
    for p in range(row.size):
        for s in range(radials.shape[0]):
            steep = known = 0
            for radial in range(radials.shape[1]):
                sin, cos = math.sin(radials[s, radial]), math.cos(radials[s, radial])
                for n in range(steps):
                    distance = (n + 0.5) * length / steps
                    i, j = math.floor(row[p] - distance * cos), math.floor(col[p] + distance * sin)
                    if 0 <= i < east.shape[0] and 0 <= j < east.shape[1]:
                        along = east[i, j] * sin + north[i, j] * cos
                        known += not math.isnan(along)
                        steep += abs(along) > slope
            result[s, p] = steep / known if known else np.nan
