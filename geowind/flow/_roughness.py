"""Changes of roughness upwind, and the internal boundary layers that grow from them.

The ground upwind is read as the mean ln z0 of rings in a 30-degree wedge. Each step from
one ring to the next bends the wind profile, and fades with distance.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import lambertw

from geowind._compute import Array, chunks, in_threads, kernel
from geowind.constants import WATER_ROUGHNESS
from geowind.layers._grid import Grid
from geowind.terrain._rays import bearings

ROUGHNESS_REACH = 50_000.0  # m; the outermost ring
WEDGE = 30.0  # degrees

_RING_GROWTH = 1.15
_FIRST_RING = 25.0  # m, or one cell if that is smaller
_RAY_SPACING = 5.0  # degrees
_DECAY_LENGTH = 10_000.0  # m; WAsP's default
_HILL_DECAY_LENGTH = 2000.0  # m; chosen on Parque Ficticio
_LOG_LOW_KINK, _LOG_HIGH_KINK = math.log(0.09), math.log(0.3)  # of the layer's depth, as in WAsP

# ln(h / z0) of a layer of depth h at distance x solves (h/z0) (ln(h/z0) - 1) = 0.9 x / z0.
_DEPTH_FIRST, _DEPTH_STEP = -10.0, 0.02  # the table's argument is ln(x / z0)
_LOG_DEPTH = 1 + lambertw(0.9 * np.exp(_DEPTH_FIRST + _DEPTH_STEP * np.arange(1800) - 1)).real


class Fetch(NamedTuple):
    """What the ground upwind does to the wind.

    `speed` is by (height, direction, point), relative to the profile in balance with the
    `reference` roughness [m]. That, the `land` fraction and the roughness that the hills
    feel, `near` [m], are by (direction, point).
    """

    speed: Array
    reference: Array
    land: Array
    near: Array


@dataclass(frozen=True)
class RoughnessRose:
    """Roughness written by hand: in each sector, `lengths` [m] parted at `distances` [m]."""

    lengths: tuple[tuple[float, ...], ...]
    distances: tuple[tuple[float, ...], ...]


def fetch_from_map(
    roughness: xr.DataArray, x: Array, y: Array, heights: Array, directions: Array
) -> Fetch:
    """Read a map of roughness lengths [m]. `heights` [m] is by (height, direction, point).

    A ray that leaves the map, or meets a blank cell, keeps its last value. A point on a
    blank cell gets NaN.
    """
    grid = Grid.of(roughness)
    first = min(grid.cell, _FIRST_RING)
    count = math.ceil(math.log(ROUGHNESS_REACH / first, _RING_GROWTH)) + 1
    edges = np.concatenate([[0], first * _RING_GROWTH ** np.arange(count)])
    radii = (edges[:-1] + edges[1:]) / 2
    # Far rings are read from block means, a quarter as wide as a ring or the gap between rays.
    finest = np.minimum(np.diff(edges), radii * math.radians(_RAY_SPACING)) / 4
    level = np.floor(np.log2(np.maximum(finest / grid.cell, 1))).astype(np.intp)
    cells, shapes = _pyramid(_surface(roughness.values), int(level.max()))
    rays = np.radians(bearings(directions, WEDGE, _RAY_SPACING))
    centre = grid.bounds.centre
    south, east = (centre[1] - y) / grid.cell, (x - centre[0]) / grid.cell
    fetch = _empty(heights.shape)

    def solve(task: tuple[int, slice]) -> None:
        d, part = task
        rings = _read_rings(
            cells, shapes, level, radii / grid.cell, rays[d], south[part], east[part]
        )
        _store(fetch, d, part, rings, edges[:-1], heights)

    in_threads(solve, [(d, part) for d in range(len(rays)) for part in chunks(x.size, 2048)])
    return fetch


def fetch_from_rose(rose: RoughnessRose, heights: Array) -> Fetch:
    """As `fetch_from_map`, with one direction for each sector and the same rose at each point."""
    fetch = _empty(heights.shape)
    for d, (lengths, distances) in enumerate(zip(rose.lengths, rose.distances, strict=True)):
        rings = np.repeat(_surface(np.array(lengths))[None], heights.shape[2], axis=0)
        _store(fetch, d, slice(None), rings, np.array([0.0, *distances]), heights)
    return fetch


def _empty(shape: tuple[int, ...]) -> Fetch:
    return Fetch(np.empty(shape, np.float32), *np.empty((3, *shape[1:]), np.float32))


def _store(fetch: Fetch, d: int, part: slice, rings: Array, starts: Array, heights: Array) -> None:
    log_heights = np.log(np.ascontiguousarray(heights[:, d, part].T, dtype=float))
    speed, fetch.reference[d, part], fetch.land[d, part], fetch.near[d, part] = _profiles(
        rings, starts, log_heights, _LOG_DEPTH
    )
    fetch.speed[:, d, part] = speed.T


def _surface(lengths: Array) -> Array:
    """ln z0, and 1 for land or 0 for water, on a last axis."""
    surface = np.empty((*lengths.shape, 2), dtype=np.float32)
    surface[..., 0] = np.log(np.maximum(lengths, WATER_ROUGHNESS))
    surface[..., 1] = lengths > WATER_ROUGHNESS * 1.001
    return surface


def _pyramid(surface: Array, top: int) -> tuple[Array, Array]:
    """Ever coarser means, end to end, and the start, rows and columns of each level.

    All levels share the map's centre, so a turned or mirrored map has the same pyramid.
    """
    levels = [surface]
    for _ in range(top):
        levels.append(_halved(levels[-1]))
    starts = np.cumsum([0] + [level.size // 2 for level in levels[:-1]])
    shapes = [(start, *level.shape[:2]) for start, level in zip(starts, levels, strict=True)]
    return np.concatenate([level.reshape(-1, 2) for level in levels]), np.array(shapes)


@kernel
def _halved(fine: Array) -> Array:
    """Means over cells twice as wide, weighted by overlap and blind to blank cells."""
    rows, cols = fine.shape[:2]
    coarse = np.empty(((rows + 1) // 2, (cols + 1) // 2, 2), dtype=np.float32)
    for i in range(coarse.shape[0]):
        for j in range(coarse.shape[1]):
            total = log_length = land = 0.0
            # With an odd count, a coarse cell holds one fine cell and half of two more.
            for m in range(max(2 * i - rows % 2, 0), min(2 * i + 2, rows)):
                for n in range(max(2 * j - cols % 2, 0), min(2 * j + 2, cols)):
                    if not math.isnan(fine[m, n, 0]):
                        weight = 0.5 ** ((rows % 2 and m != 2 * i) + (cols % 2 and n != 2 * j))
                        total += weight
                        log_length += weight * fine[m, n, 0]
                        land += weight * fine[m, n, 1]
            coarse[i, j, 0], coarse[i, j, 1] = log_length / total, land / total
    return coarse


@kernel
def _read_rings(
    cells: Array, shapes: Array, level: Array, radii: Array, rays: Array, south: Array, east: Array
) -> Array:
    """The mean ln z0 and land fraction by (point, ring). Distances count the finest cells."""
    rings = np.zeros((radii.size, south.size, 2), dtype=np.float32)
    last = np.empty((south.size, 2), dtype=np.float32)
    share = np.float32(1 / rays.size)
    for ray in rays:
        last[:] = np.nan
        for n in range(-1, radii.size):  # first the point's own cell, in case the ray leaves
            start, rows, cols = shapes[level[max(n, 0)]]
            scale = 0.5 ** level[max(n, 0)]
            radius = radii[n] if n >= 0 else 0.0
            down = rows / 2 - radius * math.cos(ray) * scale
            right = cols / 2 + radius * math.sin(ray) * scale
            for p in range(south.size):
                row, col = south[p] * scale + down, east[p] * scale + right
                if 0 <= row < rows and 0 <= col < cols:
                    cell = np.uintp(start + int(row) * cols + int(col))
                    if not math.isnan(cells[cell, 0]):
                        last[p, 0], last[p, 1] = cells[cell, 0], cells[cell, 1]
            if n >= 0:
                ring, values = rings[n].reshape(-1), last.reshape(-1)
                for q in range(values.size):
                    ring[q] += share * values[q]
    return rings.transpose(1, 0, 2)


@kernel
def _profiles(
    rings: Array, starts: Array, log_heights: Array, log_depth: Array
) -> tuple[Array, Array, Array, Array]:
    """Walk outwards through the rings, which begin at `starts` [m]."""
    points = rings.shape[0]
    speed = np.ones(log_heights.shape)
    reference, land, near = np.empty(points), np.empty(points), np.empty(points)
    fades, hill_fades = np.exp(-starts / _DECAY_LENGTH), np.exp(-starts / _HILL_DECAY_LENGTH)
    log_starts = np.log(starts)
    for p in range(points):
        inner = hill = float(rings[p, 0, 0])
        land[p] = rings[p, 0, 1]
        if math.isnan(inner):
            speed[p] = reference[p] = land[p] = near[p] = np.nan
            continue
        lowest = log_heights[p].min()
        for n in range(1, starts.size):
            step = rings[p, n, 0] - rings[p, n - 1, 0]
            land[p] += fades[n] * (rings[p, n, 1] - rings[p, n - 1, 1])
            if step == 0:
                continue
            hill += hill_fades[n] * step
            outer = inner + fades[n] * step
            rougher = max(inner, outer)
            position = (log_starts[n] - rougher - _DEPTH_FIRST) / _DEPTH_STEP
            i = min(max(int(position), 0), log_depth.size - 2)
            depth = rougher + log_depth[i] + (position - i) * (log_depth[i + 1] - log_depth[i])
            low, high = depth + _LOG_LOW_KINK, depth + _LOG_HIGH_KINK
            if lowest < high:
                ratio = (depth - outer) / (depth - inner)
                for h in range(log_heights.shape[1]):
                    z = log_heights[p, h]
                    if z <= low:
                        speed[p, h] *= ratio * (z - inner) / (z - outer)
                    elif z < high:
                        below, part = ratio * (low - inner), (z - low) / (high - low)
                        speed[p, h] *= (below + part * (high - outer - below)) / (z - outer)
            inner = outer
        reference[p], near[p] = math.exp(inner), math.exp(hill)
    return speed, reference, land, near
