"""Terrain complexity by the fitted planes of IEC 61400-1, edition 4.

A plane is fitted to the ground in each sector of 30 degrees, out to 5, 10 and 20 hub heights, and
to the whole circle of 5 hub heights. `docs/site-conditions.md` names the sources.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from geowind._compute import Array, chunks, in_threads, inner, lean_kernel
from geowind.layers._grid import Grid

SECTORS = 12
RADII = (5.0, 10.0, 20.0)  # hub heights
CATEGORIES = ("not complex", "low", "medium", "high")
# The rays in a sector, and the rings between two radii, on which the ground is read. Rays come
# in threes.
FINE, COARSE = (9, 24), (3, 4)

_SLOPE_STEPS = (10.0, 15.0, 20.0)  # degrees; where the categories from "low" on begin
_VARIATION_STEPS = (0.02, 0.04, 0.06)
_STRUCTURE_FACTORS = (1.0, 1.05, 1.10, 1.15)
_CIRCLE_SLOPE, _CIRCLE_VARIATION = 5 / 3, 1 / 3  # bring the circle's indices to the sectors' scale
_BEARINGS = np.radians(np.arange(SECTORS) * 360 / SECTORS)
_RADII = np.array(RADII, np.float32)[:, None, None]
_PLACES_AT_ONCE = 2000


@dataclass(frozen=True)
class Complexity:
    """The complexity of the terrain at places.

    Attributes
    ----------
    slope_indices, variation_indices : ndarray
        The terrain slope index TSI [degrees] and the terrain variation index TVI [fraction] by
        (fit, place): the circle first, and then the sectors of each of `RADII`. NaN where the
        map gives no such fit.
    gradient : ndarray
        The rise of the circle's plane towards the east and the north, by (2, place).
    complete : ndarray of bool
        Whether the map covers every fit.
    """

    slope_indices: Array
    variation_indices: Array
    gradient: Array
    complete: Array

    @property
    def slope_index(self) -> Array:
        """The largest TSI of each place [degrees]."""
        return np.asarray(np.fmax.reduce(self.slope_indices))

    @property
    def variation_index(self) -> Array:
        """The largest TVI of each place."""
        return np.asarray(np.fmax.reduce(self.variation_indices))

    @property
    def category(self) -> Array:
        """Each place's index in `CATEGORIES`: the highest that any fit reaches."""
        return np.maximum(
            np.digitize(np.nan_to_num(self.slope_index), _SLOPE_STEPS),
            np.digitize(np.nan_to_num(self.variation_index), _VARIATION_STEPS),
        )

    @property
    def structure_factor(self) -> Array:
        """The turbulence structure correction, C_CT, of each place's category."""
        return np.asarray(np.take(_STRUCTURE_FACTORS, self.category))

    def inclination(self, directions: Array) -> Array:
        """The rise [degrees] of a wind along the circle's plane, by (direction, place)."""
        upwind = np.column_stack([np.sin(np.radians(directions)), np.cos(np.radians(directions))])
        return np.asarray(np.degrees(np.arctan(-upwind @ self.gradient)))


def terrain_complexity(
    elevation: xr.DataArray | float,
    x: Array,
    y: Array,
    hub_height: Array,
    energy: Array,
    sampling: tuple[int, int] = FINE,
) -> Complexity:
    """Fit the planes around places, by least squares over their area.

    In a sector, the slope is the plane's along the sector's middle, and the variation is the rms
    of the ground's height above the plane, over the radius. Each index is their mean over the
    sectors, weighted by the wind's energy. A sector that the map does not cover is left out.

    Parameters
    ----------
    elevation : DataArray or float
        The ground [m]; a number is flat ground.
    x, y, hub_height : ndarray
        By place [m].
    energy : ndarray
        In proportion to the wind's energy, by (sector, place) for 12 sectors.
    sampling : pair of int
        `FINE`, or `COARSE` for a map.
    """
    if not isinstance(elevation, xr.DataArray):
        level = np.zeros((1 + len(RADII), x.size))
        return Complexity(level, level, level[:2], np.full(x.size, True))
    grid, stencil = Grid.of(elevation), _stencil(*sampling)
    ground = np.require(elevation.values, np.float32, ["C", "W"])
    (row, col), reach = grid.index(x, y), hub_height / grid.cell

    def fit(part: slice) -> tuple[Array, ...]:
        circle, rise, left = _fits(ground, row[part], col[part], reach[part], stencil)
        per_height = 1 / hub_height[part]  # all lengths are in hub heights from here on
        circle[:3] *= per_height
        circle[3] *= per_height**2
        gradient, circle_variation = _circle_fit(circle, stencil[:, 0])
        per_height = per_height.astype(np.float32)
        slope = np.arctan(np.abs(rise) * per_height) * (180 / np.pi)
        variation = np.sqrt(np.maximum(left, 0)) * (per_height / _RADII)
        off_map = np.isnan(slope)
        weights = np.where(off_map, 0, energy[:, part].astype(np.float32))
        slope[off_map] = variation[off_map] = 0
        with np.errstate(invalid="ignore"):
            total = weights.sum(axis=1)
            slope = np.einsum("rsp,rsp->rp", weights, slope) / total
            variation = np.einsum("rsp,rsp->rp", weights, variation) / total
        circle_slope = _CIRCLE_SLOPE * np.degrees(np.arctan(np.hypot(*gradient)))
        return (
            np.vstack([circle_slope, slope]),
            np.vstack([circle_variation, variation]),
            gradient,
            np.asarray(~off_map.any(axis=(0, 1))),
        )

    parts = in_threads(fit, chunks(x.size, _PLACES_AT_ONCE))
    return Complexity(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


@cache
def _stencil(rays: int, rings: int) -> Array:
    """The Gauss points of one sector, by (3, band between two radii, point).

    The three are the distance along the sector's middle, that to its right, and the area that
    the point stands for, all in hub heights.
    """
    (turn, turn_weight), (step, step_weight) = map(np.polynomial.legendre.leggauss, (rays, rings))
    half_angle, bands = np.pi / SECTORS, []
    for near, far in zip((0.0, *RADII), RADII, strict=False):
        half_width = (far - near) / 2
        radius = near + half_width * (step[:, None] + 1)
        area = radius * half_width * step_weight[:, None] * half_angle * turn_weight
        bands.append([radius * np.cos(half_angle * turn), radius * np.sin(half_angle * turn), area])
    return np.ascontiguousarray(np.reshape(bands, (len(RADII), 3, -1)).swapaxes(0, 1))


def _circle_fit(sums: Array, stencil: Array) -> tuple[Array, Array]:
    """The gradient of the nearest circle's plane by (2, place), and its variation index."""
    along, across, area = stencil
    total, spread = SECTORS * area.sum(), SECTORS * (area * (along**2 + across**2)).sum() / 2
    height, gradient, squared = sums[0], sums[1:3], sums[3]
    left = squared - height**2 / total - (gradient**2).sum(axis=0) / spread
    return gradient / spread, _CIRCLE_VARIATION * np.sqrt(np.maximum(left, 0) / total) / RADII[0]


def _fits(
    ground: Array, row: Array, col: Array, reach: Array, stencil: Array
) -> tuple[Array, Array, Array]:
    """The sums of the nearest circle, and the plane of each sector.

    The sums over the area are of z, z east, z north and z squared, by (4, place). Then come each
    plane's rise [m] in a hub height, and the variance about it [m2], by (radius, sector, place).
    `reach` is each place's hub height in cells. A sector that leaves the map gets NaN.
    """
    # Places in one row and of one height, as a map's are, are done together as a run.
    apart = (np.diff(row) != 0) | (np.diff(reach) != 0)
    starts = np.flatnonzero(np.concatenate([[True], apart, [True]]))
    gaps = np.append(0, np.cumsum(np.abs(np.diff(col) - 1) > 1e-9))
    side_by_side = gaps[starts[:-1]] == gaps[starts[1:] - 1]
    along, across, area = stencil
    spreads = np.array([(area * v).sum(axis=1).cumsum() for v in (1, along, along**2, across**2)])
    circle, room = np.zeros((4, row.size)), np.empty((4, row.size))
    read = np.empty((3, row.size), np.float32)
    rise, left = np.empty((2, len(RADII), SECTORS, row.size), np.float32)
    _fit_planes(
        ground,
        row,
        col,
        reach,
        starts,
        side_by_side,
        stencil,
        spreads,
        read,
        room,
        circle,
        rise,
        left,
    )
    return circle, rise, left


@lean_kernel
def _fit_planes(
    ground: Array,
    row: Array,
    col: Array,
    reach: Array,
    starts: Array,
    side_by_side: Array,
    stencil: Array,
    spreads: Array,
    read: Array,
    room: Array,
    circle: Array,
    rise: Array,
    left: Array,
) -> None:
    """Fill in the results of `_fits`. `read` and `room` are three and four rows to work in.

    `spreads` are the sums over the area of 1, along, along squared and across squared, by radius.
    Runs of places begin at `starts`. Those of a run that lie `side_by_side`, one cell apart, share
    their weights between the cells, and are read much faster.
    """
    last_row, last_col = ground.shape[0] - 1, ground.shape[1] - 1
    height, with_along, with_across, squared = room[0], room[1], room[2], room[3]
    for run in range(starts.size - 1):
        first, count = np.uint64(starts[run]), np.uint64(starts[run + 1] - starts[run])
        for sector in range(SECTORS):
            sin, cos = math.sin(_BEARINGS[sector]), math.cos(_BEARINGS[sector])
            for p in range(count):
                height[p] = with_along[p] = with_across[p] = squared[p] = 0.0
            for band in range(stencil.shape[1]):
                for n in range(stencil.shape[2]):
                    along, across, z = stencil[0, band, n], stencil[1, band, n], read[n % 3]
                    r = row[first] - reach[first] * (along * cos - across * sin)
                    east = reach[first] * (along * sin + across * cos)
                    on_map, c = (r >= 0) & (r < last_row), col[first] + east
                    i = np.uint64(r if on_map else 0.0)
                    down = np.float32(r - i)
                    if on_map & side_by_side[run] & (c >= 0) & (c + count - 1 < last_col):
                        j = np.uint64(c)
                        for p in range(count):
                            z[p] = _bilinear(ground, i, j + p, down, np.float32(c - j))
                    else:
                        for p in range(count):
                            c, z[p] = col[first + p] + east, np.nan
                            if on_map & (c >= 0) & (c < last_col):
                                j = np.uint64(c)
                                z[p] = _bilinear(ground, i, j, down, np.float32(c - j))
                    if n % 3 == 2:
                        _add_three(
                            read,
                            stencil,
                            band,
                            n - 2,
                            count,
                            height,
                            with_along,
                            with_across,
                            squared,
                        )

                per_area, middle = 1 / spreads[0, band], spreads[1, band]
                per_along = 1 / (spreads[2, band] - middle * middle * per_area)
                per_across = 1 / spreads[3, band]
                for p in range(count):
                    level = height[p] * per_area
                    tilt = with_along[p] - level * middle
                    rest = squared[p] - height[p] * level - tilt * tilt * per_along
                    rest -= with_across[p] * with_across[p] * per_across
                    rise[band, sector, first + p] = tilt * per_along
                    left[band, sector, first + p] = rest * per_area
                for p in range(count if band == 0 else np.uint64(0)):
                    circle[0, first + p] += height[p]
                    circle[1, first + p] += sin * with_along[p] + cos * with_across[p]
                    circle[2, first + p] += cos * with_along[p] - sin * with_across[p]
                    circle[3, first + p] += squared[p]


@inner
def _add_three(
    read: Array,
    stencil: Array,
    band: int,
    n: int,
    count: np.uint64,
    height: Array,
    with_along: Array,
    with_across: Array,
    squared: Array,
) -> None:
    """Add to the sums the heights `read` at three points of the stencil, from the `n`th on."""
    along = stencil[0, band, n], stencil[0, band, n + 1], stencil[0, band, n + 2]
    across = stencil[1, band, n], stencil[1, band, n + 1], stencil[1, band, n + 2]
    area = stencil[2, band, n], stencil[2, band, n + 1], stencil[2, band, n + 2]
    for p in range(count):
        a, b, c = area[0] * read[0, p], area[1] * read[1, p], area[2] * read[2, p]
        squared[p] += a * read[0, p] + b * read[1, p] + c * read[2, p]
        height[p] += a + b + c
        with_along[p] += a * along[0] + b * along[1] + c * along[2]
        with_across[p] += a * across[0] + b * across[1] + c * across[2]


@inner
def _bilinear(
    ground: Array, i: np.uint64, j: np.uint64, down: np.float32, right: np.float32
) -> Any:
    """The elevation so far `down` and to the `right` of the centre of a cell, in cells."""
    below, beside = i + np.uint64(1), j + np.uint64(1)
    north = ground[i, j] + right * (ground[i, beside] - ground[i, j])
    south = ground[below, j] + right * (ground[below, beside] - ground[below, j])
    return north + down * (south - north)
