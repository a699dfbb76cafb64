"""Polygons to rasters, and back."""

import numpy as np
import shapely
import xarray as xr
from rasterio import features
from shapely.geometry import shape

from geowind._compute import Array
from geowind.layers._grid import Grid


def burn(polygons: Array, values: Array, grid: Grid) -> Array:
    """The value of the polygon over each cell centre, or NaN. Of two, the smaller wins."""
    result = np.full(grid.shape, np.nan, dtype=np.float32)
    near = np.flatnonzero(shapely.intersects(shapely.envelope(polygons), shapely.box(*grid.bounds)))
    if near.size:
        order = near[np.lexsort((values[near], -shapely.area(polygons[near])))]
        pairs = zip(polygons[order], values[order], strict=True)
        features.rasterize(pairs, out=result, transform=grid.transform)
    return result


def cells_in(area: shapely.Geometry, grid: Grid) -> Array:
    """Whether each cell centre lies in an area, or on its outline."""
    shapely.prepare(area)
    return np.asarray(shapely.intersects_xy(area, *grid.nodes())).reshape(grid.shape)


def overlaps(polygons: Array, values: Array) -> Array:
    """A point (x, y) in each place where polygons of different value cover the same ground."""
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    pair = (first < second) & (values[first] != values[second])
    common = shapely.intersection(polygons[first[pair]], polygons[second[pair]])
    return shapely.get_coordinates(shapely.point_on_surface(common[shapely.area(common) > 1]))


def outlines(raster: xr.DataArray) -> tuple[Array, Array]:
    """A polygon for each patch of equal cells, and its value."""
    patches = features.shapes(
        raster.values, ~np.isnan(raster.values), transform=Grid.of(raster).transform
    )
    found = [(shape(geometry), value) for geometry, value in patches]
    return np.array([p for p, _ in found], dtype=object), np.array([v for _, v in found])


def drawn_lattice(shapes: Array) -> tuple[float, tuple[float, float]] | None:
    """The cell and a corner of the raster that shapes were traced from, if they seem to be."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    centimetres = np.rint(100 * (points - points[0])).astype(np.int64)
    cell = np.gcd.reduce(centimetres, axis=None) / 100
    upright = (np.diff(centimetres, axis=0)[np.diff(owner) == 0] == 0).any(axis=1)
    # A step from one ring to the next is no side, and may slant.
    if cell < 2 or upright.mean() < 0.75:
        return None
    return float(cell), (float(points[0, 0]), float(points[0, 1]))
