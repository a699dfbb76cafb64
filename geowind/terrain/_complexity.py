"""How far the ground around a place departs from a level plane."""

import numpy as np
import xarray as xr
from scipy import fft

from geowind._compute import Array
from geowind.layers._grid import Bounds, Grid
from geowind.terrain._rays import window_of


def plane_fit(
    elevation: xr.DataArray, radius: float, bounds: Bounds
) -> tuple[xr.DataArray, xr.DataArray]:
    """Fit a plane to the ground within `radius` [m] of each cell in `bounds`.

    Returns the plane's slope [degrees], and the rms distance of the ground from it [m].
    Both are NaN where part of the circle has no elevation.
    """
    grid = Grid.of(elevation)
    rows, cols = grid.window(bounds)
    margin = max(int(radius / grid.cell), 1)
    ground = window_of(elevation.values, rows, cols, margin, np.nan).astype(float)
    offsets = np.arange(-margin, margin + 1) * grid.cell
    disc = np.hypot(offsets, offsets[:, None]) <= max(radius, grid.cell)
    mean = disc / disc.sum()
    spread = (mean * offsets**2).sum()
    blank = np.isnan(ground)
    missing = (
        _convolved(blank, [disc])[0] > 0.5 if blank.any() else blank[margin:-margin, margin:-margin]
    )
    ground = np.nan_to_num(ground - np.nanmean(elevation.values))
    level, east, north = _convolved(ground, [mean, mean * offsets, mean * offsets[:, None]])
    tilt = (east**2 + north**2) / spread
    variance = _convolved(ground**2, [mean])[0] - level**2 - tilt
    slope, departure = np.degrees(np.arctan(np.sqrt(tilt / spread))), np.sqrt(variance.clip(0))
    slope[missing] = departure[missing] = np.nan
    return grid.part(rows, cols).raster(slope), grid.part(rows, cols).raster(departure)


def _convolved(values: Array, kernels: list[Array]) -> list[Array]:
    """The convolution with each of some kernels of one size, wherever it lies wholly on the values.

    It is written out because scipy.signal is slow to import.
    """
    size = [fft.next_fast_len(side, real=True) for side in values.shape]
    spectrum, first = fft.rfft2(values, size), len(kernels[0]) - 1
    whole = np.s_[first : values.shape[0], first : values.shape[1]]
    return [fft.irfft2(spectrum * fft.rfft2(each, size), size)[whole] for each in kernels]
