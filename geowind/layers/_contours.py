"""Elevation from contour lines and spot heights, and contour lines from elevation."""

import math

import contourpy
import numpy as np
import shapely
import xarray as xr
from scipy.spatial import Delaunay, QhullError

from geowind._compute import Array, kernel
from geowind.errors import InputError
from geowind.layers._grid import Grid

_MARGIN = 5000.0  # m of lines around a grid that shape its triangles
_MAX_LEVELS = 2000
_QHULL = "Qbb Qc Qz Q12 Q5"  # scipy's own, less a last pass that changes no triangle


def triangulate(shapes: Array, heights: Array, grid: Grid) -> Array:
    """Heights on a grid, linear within triangles; NaN outside the outermost points.

    A shape whose height is NaN gives the heights of its own vertices. A summit is flat
    above its last contour unless it has a spot height.
    """
    near = grid.bounds.grown(_MARGIN)
    inside = shapely.intersects(shapely.envelope(shapes), shapely.box(*near))
    dense = shapes[inside]
    long = shapely.length(dense) > grid.cell  # GEOS cannot divide a line of no length
    dense[long] = shapely.segmentize(dense[long], grid.cell)
    points, owner = shapely.get_coordinates(dense, include_z=True, return_index=True)
    given = heights[inside][owner]
    z = np.where(np.isnan(given), points[:, 2], given)
    keep = near.distance(points[:, 0], points[:, 1]) == 0
    row, col = grid.index(points[keep, 0], points[keep, 1])
    result = np.full(grid.shape, np.nan, dtype=np.float32)
    try:
        triangles = Delaunay(np.column_stack([row, col]), qhull_options=_QHULL).simplices
    except (QhullError, ValueError):  # fewer than three points, or all in a line
        return result
    _paint(triangles, row, col, z[keep], result)
    return result


@kernel
def _paint(triangles: Array, row: Array, col: Array, z: Array, result: Array) -> None:
    for n in range(len(triangles)):
        a, b, c = triangles[n]
        area = (row[b] - row[a]) * (col[c] - col[a]) - (row[c] - row[a]) * (col[b] - col[a])
        if area == 0:
            continue
        top = max(math.ceil(min(row[a], row[b], row[c]) - 1e-9), 0)
        bottom = min(math.floor(max(row[a], row[b], row[c]) + 1e-9), result.shape[0] - 1)
        left = max(math.ceil(min(col[a], col[b], col[c]) - 1e-9), 0)
        right = min(math.floor(max(col[a], col[b], col[c]) + 1e-9), result.shape[1] - 1)
        for i in range(top, bottom + 1):
            for j in range(left, right + 1):
                u = ((i - row[a]) * (col[c] - col[a]) - (row[c] - row[a]) * (j - col[a])) / area
                v = ((row[b] - row[a]) * (j - col[a]) - (i - row[a]) * (col[b] - col[a])) / area
                if u >= -1e-9 and v >= -1e-9 and u + v <= 1 + 1e-9:
                    result[i, j] = z[a] + u * (z[b] - z[a]) + v * (z[c] - z[a])


def contour_lines(raster: xr.DataArray, interval: float) -> tuple[Array, Array]:
    """Lines at each multiple of `interval`, and their heights."""
    grid = Grid.of(raster)
    low, high = np.nanmin(raster.values) / interval, np.nanmax(raster.values) / interval
    if high - low > _MAX_LEVELS:
        raise InputError(f"Contours every {interval:g} make too many levels. Widen the interval.")
    lines, heights = [], []
    if min(grid.shape) > 1:
        tracer = contourpy.contour_generator(grid.x, grid.y, np.ma.masked_invalid(raster.values))
        for level in np.arange(math.ceil(low), math.floor(high) + 1) * interval:
            traced = [shapely.LineString(line) for line in tracer.lines(level) if len(line) > 1]
            lines += traced
            heights += [level] * len(traced)
    return shapely.simplify(np.array(lines, dtype=object), grid.cell / 50), np.array(heights)
