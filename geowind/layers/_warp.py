"""Resampling a raster in any CRS onto a grid of the frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from affine import Affine
from pyproj import CRS
from rasterio.warp import Resampling, reproject

from geowind._compute import Array, chunks
from geowind.errors import InputError
from geowind.layers._frame import Frame, transform
from geowind.layers._grid import Bounds, Grid

_BLOCK = 2048  # source cells along a side of one read, which bounds the memory
MAX_SOURCE_CELLS = 10_000_000_000  # read for one grid: 50 km by 50 km of half-metre cells
_AVERAGE_FROM = 1.5  # ratio of cell sizes from which several source cells are averaged
_ALIGNED = 1e-6  # of a cell
_RIM = 3  # source cells that the cubic kernel needs around a block


@dataclass(frozen=True)
class Lattice:
    """The cells of a raster as its file has them: any CRS, shape of cell and row order."""

    crs: CRS
    transform: Affine
    rows: int
    cols: int

    @property
    def bounds(self) -> Bounds:
        """The rectangle around the cells, in their own CRS."""
        return Bounds.of_cells(self.transform, self.rows, self.cols)

    def cell_sides(self, frame: Frame) -> tuple[float, float]:
        """The width and height of a cell at the site [m]."""
        if self.crs.to_2d() == frame.crs:
            a, b, _, d, e, _ = self.transform[:6]
            return float(np.hypot(a, d)), float(np.hypot(b, e))
        col, row = self._index(*frame.centre, frame)
        x, y = _mapped(self.transform, col + np.array([0, 1, 0]), row + np.array([0, 0, 1]))
        x, y = frame.project(x, y, self.crs)
        return float(np.hypot(x[1] - x[0], y[1] - y[0])), float(np.hypot(x[2] - x[0], y[2] - y[0]))

    def corner(self, frame: Frame) -> tuple[float, float] | None:
        """A cell corner, if the cells are square and upright in the frame and so can be kept."""
        a, b, west, d, e, north = self.transform[:6]
        if self.crs.to_2d() == frame.crs and b == d == 0 and np.isclose(abs(a), abs(e), rtol=1e-7):
            return west, north
        return None

    def window(self, bounds: Bounds, frame: Frame) -> tuple[slice, slice] | None:
        """The rows and columns needed to fill `bounds`; None if there are none."""
        col, row = self._index(*bounds.outline(), frame)
        known = np.isfinite(col) & np.isfinite(row)
        if not known.any():
            return None
        top, left = (max(int(np.floor(v[known].min())) - _RIM, 0) for v in (row, col))
        bottom = min(int(np.ceil(row[known].max())) + _RIM, self.rows)
        right = min(int(np.ceil(col[known].max())) + _RIM, self.cols)
        return (slice(top, bottom), slice(left, right)) if top < bottom and left < right else None

    def _index(self, x: Array, y: Array, frame: Frame) -> tuple[Array, Array]:
        """The fractional column and row of points of the frame; whole numbers are cell borders."""
        x, y = transform(x, y, frame.crs, self.crs)
        with np.errstate(invalid="ignore"):
            if self.crs.is_geographic:  # longitudes may run from 0 to 360, or past the date line
                middle = self.bounds.centre[0]
                x = middle + (x - middle + 180) % 360 - 180
            return _mapped(~self.transform, x, y)


def _mapped(affine: Affine, x: Array, y: Array) -> tuple[Array, Array]:
    """Arrays of points through an affine transform."""
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


def warp(
    lattice: Lattice,
    read: Callable[[slice, slice], Array],
    frame: Frame,
    grid: Grid,
    *,
    smooth: bool,
) -> Array:
    """Resample onto `grid`, reading only the windows that it needs.

    `read` gives float32 values for rows and columns of the lattice, with NaN for no data.
    Much finer cells are averaged. Others are interpolated by cubics if the quantity is
    `smooth` (bilinear weights would flatten slopes), and else taken from the nearest cell.
    """
    ratio = grid.cell / min(lattice.cell_sides(frame))
    if ratio >= _AVERAGE_FROM:
        method = Resampling.average
    else:
        method = Resampling.cubic if smooth else Resampling.nearest
    whole = lattice.window(grid.bounds, frame)
    cells = math.prod(int(side.stop - side.start) for side in whole) if whole else 0
    if cells > MAX_SOURCE_CELLS:
        raise InputError(
            f"A raster with cells of {grid.cell / ratio:.2g} m has {cells:,} of them around the "
            f"site, and the limit is {MAX_SOURCE_CELLS:,}. Check its crs, or resample it."
        )
    result = np.full(grid.shape, np.nan, dtype=np.float32)
    side = max(int(_BLOCK / max(ratio, 1)), 1)
    for rows in chunks(grid.rows, side):
        for cols in chunks(grid.cols, side):
            block = grid.part(rows, cols)
            window = lattice.window(block.bounds, frame)
            if window is None:
                continue
            if picked := _covering_cells(lattice, window, frame, block, smooth=smooth):
                # A rim of blanks stands for all that lies beyond the raster.
                rimmed = np.pad(read(*window), 1, constant_values=np.nan)
                result[rows, cols] = rimmed.take(picked[0], axis=0).take(picked[1], axis=1)
                continue
            result[rows, cols], _ = reproject(
                read(*window),
                np.full(block.shape, np.nan, dtype=np.float32),
                src_transform=lattice.transform
                @ Affine.translation(window[1].start, window[0].start),
                src_crs=lattice.crs.to_2d().to_wkt(),
                src_nodata=np.nan,
                dst_transform=block.transform,
                dst_crs=frame.crs.to_wkt(),
                dst_nodata=np.nan,
                resampling=method,
                # Without these GDAL mistakes a turned grid for a coarser one, and blurs it.
                XSCALE=1,
                YSCALE=1,
            )
    return result


def _covering_cells(
    lattice: Lattice, window: tuple[slice, slice], frame: Frame, grid: Grid, *, smooth: bool
) -> tuple[Array, Array] | None:
    """The rows and columns of a window that a grid can copy, counted from 1; else None.

    It can if its cells are the lattice's own, or whole parts of them and not to be `smooth`. Those
    beyond the window get 0, or one more than its last.
    """
    if lattice.corner(frame) is None:
        return None
    width, _, west, _, height, north = lattice.transform[:6]
    parts = round(abs(width) / grid.cell)
    if not math.isclose(parts * grid.cell, abs(width), rel_tol=1e-9) or (smooth and parts > 1):
        return None
    picked = []
    for span, position in zip(
        window, ((grid.y - north) / height, (grid.x - west) / width), strict=True
    ):
        if np.abs(position * parts % 1 - 0.5).max() > _ALIGNED:
            return None
        picked.append(
            (np.floor(position).astype(int) - span.start + 1).clip(0, span.stop - span.start + 1)
        )
    return picked[0], picked[1]
