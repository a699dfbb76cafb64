"""The surface of seas and lakes, where an elevation map shows their beds.

The wind blows over the water, so a shoal must not speed it up. A map that already has the
surface is left as it is, and so are rivers, which slope.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import ndimage

from geowind._compute import Array
from geowind.constants import WATER_ROUGHNESS
from geowind.layers._fill import fill_nearest
from geowind.layers._grid import Grid

# These limits are our choices. They lie above the noise of common elevation maps over water.
_BELOW_SEA = -0.5  # m; water that is lower than this is not the sea's surface
_HIGHEST_COAST = 10.0  # m; water whose rim is mostly higher than this is a lake
_SHALLOWEST_BED = 3.0  # m by which a lake's middle must lie below its rim


class Flooded(NamedTuple):
    """Elevation [m] with the beds covered, the area [m2] raised, and the greatest rise [m]."""

    elevation: xr.DataArray
    area: float
    depth: float


def with_water_surface(elevation: xr.DataArray, roughness: xr.DataArray | float) -> Flooded:
    """Raise the bed of each body of water to its surface. The `roughness` [m] marks the water."""
    grid = Grid.of(elevation)
    bed = elevation.values
    water, land = (cells & ~np.isnan(bed) for cells in _water_and_land(roughness, grid))
    if not water.any():
        return Flooded(elevation, 0.0, 0.0)
    surface = bed.copy()
    labels, _ = ndimage.label(water)
    for label, (rows, cols) in enumerate(ndimage.find_objects(labels), start=1):
        window = np.s_[
            max(rows.start - 1, 0) : rows.stop + 1, max(cols.start - 1, 0) : cols.stop + 1
        ]
        body = labels[window] == label
        level = _level(bed[window], body, land[window])
        if level is not None:
            np.maximum(surface[window], level, out=surface[window], where=body)
    rise = (surface - bed)[surface > bed]
    if not rise.size:
        return Flooded(elevation, 0.0, 0.0)
    return Flooded(grid.raster(surface), rise.size * grid.cell**2, float(rise.max()))


def _water_and_land(roughness: xr.DataArray | float, grid: Grid) -> tuple[Array, Array]:
    """Which cells of a grid are water, and which land. The roughness at a map's edge goes on."""
    limit = WATER_ROUGHNESS * 1.001
    if not isinstance(roughness, xr.DataArray):
        water = np.full(grid.shape, roughness <= limit)
        return water, ~water
    source = Grid.of(roughness)
    row, col = source.index(grid.x, grid.y)
    rows = np.rint(row).clip(0, source.rows - 1).astype(np.intp)
    cols = np.rint(col).clip(0, source.cols - 1).astype(np.intp)
    lengths = roughness.values[rows][:, cols]
    if (lengths <= limit).any():
        lengths = fill_nearest(lengths)
    return lengths <= limit, lengths > limit


def _level(bed: Array, body: Array, land: Array) -> float | None:
    """The surface [m] of one body of water; None unless the elevation shows a bed under it."""
    heights = bed[body]
    below_sea = heights.min() < _BELOW_SEA
    if not below_sea and np.ptp(heights) <= _SHALLOWEST_BED:
        return None
    at_rim = body & _grown(land)
    if not at_rim.any():
        return 0.0 if below_sea else None

    def shore(percentile: float) -> float:
        return float(np.percentile(bed[land & _grown(body)], percentile))

    rim, middle = bed[at_rim], bed[body & ~at_rim]
    # A shore below sea level is that of a basin, as of the Dead Sea, or of a flooded mine.
    if below_sea and shore(75) >= _BELOW_SEA and np.percentile(rim, 25) <= _HIGHEST_COAST:
        return 0.0
    if middle.size and _percentile(middle, 50) < _percentile(rim, 5) - _SHALLOWEST_BED:
        return shore(5)  # a lake stands as high as its lowest shore
    return None


def _grown(cells: Array) -> Array:
    """The marked cells and their four neighbours."""
    grown = cells.copy()
    for source, target in ((cells, grown), (cells.T, grown.T)):
        target[1:] |= source[:-1]
        target[:-1] |= source[1:]
    return grown


def _percentile(values: Array, per_cent: float) -> float:
    """As NumPy's, in a tenth of its time for the few cells of a pond. A region has thousands."""
    position = per_cent / 100 * (values.size - 1)
    return float(np.interp(position, np.arange(values.size), np.sort(values)))
