"""Changes of roughness upwind, and the internal boundary layers that grow from them.

The ground upwind is read as the mean ln z0 of rings in a 30-degree wedge. Each step from
one ring to the next bends the wind profile, and fades with distance.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import lambertw

from geowind._compute import Array, chunks, in_threads, inner, lean_kernel
from geowind.flow._pyramid import OFF_MAP, Pyramid, surface
from geowind.layers._grid import Grid
from geowind.terrain._rays import bearings

ROUGHNESS_REACH = 50_000.0  # m; the outermost ring
WEDGE = 30.0  # degrees

_RING_GROWTH = 1.15
_FIRST_RING = 25.0  # m, or one cell if that is smaller
_STRIP = 224  # points of a row whose rings stay in the processor's cache
_RAY_SPACING = 5.0  # degrees
_DECAY_LENGTH = 10_000.0  # m; WAsP's default
_HILL_DECAY_LENGTH = 2000.0  # m; chosen on Parque Ficticio
_LOG_LOW_KINK, _LOG_HIGH_KINK = np.log([0.09, 0.3], dtype="f4")  # of the layer's depth, as in WAsP

# How a row of points reads its cells: not at all, off the map; one by one; as a line of neighbours;
# or as such a line that need not be remembered, since the next step has no blanks either.
_NOTHING, _ONE_BY_ONE, _IN_LINE, _IN_PASSING = range(4)

# ln(h / z0) of a layer of depth h at distance x solves (h/z0) (ln(h/z0) - 1) = 0.9 x / z0.
_DEPTH_FIRST, _DEPTH_STEP = -10.0, 0.02  # the table's argument is ln(x / z0)
_LOG_DEPTH = 1 + lambertw(0.9 * np.exp(_DEPTH_FIRST + _DEPTH_STEP * np.arange(1800) - 1)).real
_LOG_DEPTH = _LOG_DEPTH.astype(np.float32)
_ZERO, _ONE = np.float32(0), np.float32(1)  # plain numbers would widen the loops to float64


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
    """Roughness around one place, by sector: `lengths` [m] that change at `distances` [m]."""

    lengths: tuple[tuple[float, ...], ...]
    distances: tuple[tuple[float, ...], ...]


class _Rings(NamedTuple):
    """Where some rows of points find the ground upwind, in rings that begin at `starts` [m].

    A ray's first step is the point's own cell, and each further one a ring. At each, it reads
    ln z0 and the land fraction from `cells`, at the sum of `rows` by (step, ray, row) and `cols`
    by (step, ray, column). No ln z0 is above `log_roughest`, and a `complete` map has no blanks.
    """

    cells: Array
    rows: Array
    cols: Array
    starts: Array
    log_roughest: float
    complete: bool


def fetch_from_map(
    roughness: xr.DataArray,
    x: Array,
    y: Array,
    heights: Array,
    directions: Array,
    columns: int = 1,
) -> Fetch:
    """What a map of roughness lengths [m] does to the wind at points.

    `heights` [m] is by (height, direction, point). If the points are the nodes of a grid, row by
    row, its `columns` make the reading faster. A ray that leaves the map, or meets a blank cell,
    keeps its last value. A point on a blank cell gets NaN.
    """
    grid = Grid.of(roughness)
    first = min(grid.cell, _FIRST_RING)
    count = math.ceil(math.log(ROUGHNESS_REACH / first, _RING_GROWTH)) + 1
    edges = np.concatenate([[0], first * _RING_GROWTH ** np.arange(count)])
    radii = (edges[:-1] + edges[1:]) / 2
    # Far rings are read from block means, a quarter as wide as a ring or the gap between rays.
    finest = np.minimum(np.diff(edges), radii * math.radians(_RAY_SPACING)) / 4
    level = np.floor(np.log2(np.maximum(finest / grid.cell, 1))).astype(np.intp)
    side_by_side = columns > 1 and math.isclose(x[1] - x[0], grid.cell)
    pyramid = Pyramid.of(roughness.values, int(level.max()), widened=side_by_side)
    rays = np.radians(bearings(directions, WEDGE, _RAY_SPACING))
    centre = grid.bounds.centre
    south, east = (centre[1] - y) / grid.cell, (x - centre[0]) / grid.cell
    # A ray reads the point's own cell first, in case it leaves the map at once.
    level, reach = np.append(level[0], level), np.append(0, radii / grid.cell)
    fetch = _empty(heights.shape)

    def solve(d: int, part: Array, rows: Array, cols: Array) -> None:
        rings = _Rings(
            pyramid.cells, rows, cols, edges[:-1], pyramid.log_roughest, pyramid.complete
        )
        _store(fetch, d, part, rings, heights)

    def on_grid(d: int) -> None:
        nodes = np.arange(x.size).reshape(-1, columns)
        rows = pyramid.rows(level, reach, rays[d], south[::columns])
        for strip in np.array_split(nodes, math.ceil(columns / _STRIP), axis=1):
            solve(d, strip, rows, pyramid.columns(level, reach, rays[d], east[strip[0]]))

    def at_points(d: int) -> None:
        for part in chunks(x.size, _STRIP):
            rows = pyramid.rows(level, reach, rays[d], south[part])
            cols = pyramid.columns(level, reach, rays[d], east[part])
            cells = np.where((rows < 0) | (cols < 0), OFF_MAP, rows + cols)
            as_row = np.arange(part.start, part.stop)[None]
            solve(d, as_row, np.zeros_like(cells[..., :1], order="C"), cells)

    in_threads(on_grid if columns > 1 else at_points, range(len(rays)))
    return fetch


def fetch_from_rose(rose: RoughnessRose, heights: Array) -> Fetch:
    """What a roughness rose does to the wind, with one direction for each of its sectors.

    `heights` [m] is by (height, direction, point), and every point has the same rose.
    """
    fetch = _empty(heights.shape)
    for d, (lengths, distances) in enumerate(zip(rose.lengths, rose.distances, strict=True)):
        pairs, starts = surface(np.array(lengths)), np.array([0.0, *distances])
        rows = 2 * np.append(0, np.arange(pairs.size, dtype=np.int64)).reshape(-1, 1, 1)
        cols = np.zeros((len(rows), 1, heights.shape[2]), dtype=np.int64)
        rings = _Rings(pairs.view(np.float32), rows, cols, starts, float(pairs.real.max()), True)
        _store(fetch, d, np.arange(heights.shape[2])[None], rings, heights)
    return fetch


def _empty(shape: tuple[int, ...]) -> Fetch:
    """A `Fetch` to be filled, of a shape (height, direction, point)."""
    return Fetch(np.empty(shape, np.float32), *np.empty((3, *shape[1:]), np.float32))


def _store(fetch: Fetch, d: int, part: Array, rings: _Rings, heights: Array) -> None:
    """Fill in direction `d` of a fetch at the points `part`, by (row, column)."""
    log_heights = np.log(heights[:, d, part], dtype=np.float32, order="C")
    least = _least_fetch(float(log_heights.min()), rings.log_roughest)
    width, rays = part.shape[1], rings.cols.shape[1]
    speed, (outer, hill, land) = np.ones_like(log_heights), np.zeros((3, *part.shape), np.float32)
    seen, room = np.empty((2, rays, 2 * width), "f4"), np.full((9, 2 * width), np.nan, "f4")
    ways = _ways(rings)
    # Once all rays have left the map, nothing changes any more.
    steps = 2 + int(np.flatnonzero((ways != _NOTHING).any(axis=(1, 2))).max(initial=0))
    on_map = rings.cells, rings.rows, rings.cols[:steps], rings.starts
    _walk(*on_map, ways, least, _LOG_DEPTH, log_heights, seen, room, outer, hill, land, speed)
    for level, found in zip(fetch.speed[:, d], speed + 0 * outer, strict=True):  # NaN if blank
        level[part] = found
    fetch.reference[d][part], fetch.near[d][part] = np.exp(outer), np.exp(hill)
    fetch.land[d][part] = land


def _ways(rings: _Rings) -> Array:
    """The fastest way for each row of points to read its cells, by (step, ray, row)."""
    on_map = (rings.rows >= 0) & (rings.cols >= 0).any(axis=2, keepdims=True)
    in_line = (rings.cols[..., :1] >= 0) & (np.diff(rings.cols) == 2).all(axis=2, keepdims=True)
    ways = np.where(on_map, np.where(in_line, _IN_LINE, _ONE_BY_ONE), _NOTHING).astype(np.int8)
    if rings.complete:
        ways[:-1][(ways[:-1] == _IN_LINE) & (ways[1:] == _IN_LINE)] = _IN_PASSING
    return ways


def _least_fetch(log_height: float, log_roughness: float) -> float:
    """A distance [m] within which no change of roughness, up to this one, bends the wind so high.

    It is the equation of the layer's depth solved for x, less a tenth for rounding.
    """
    log_depth = log_height - float(_LOG_HIGH_KINK)
    return math.exp(log_depth) * (log_depth - log_roughness - 1)


@lean_kernel
def _walk(
    cells: Array,
    rows: Array,
    cols: Array,
    starts: Array,
    ways: Array,
    least_fetch: float,
    log_depth: Array,
    log_heights: Array,
    seen: Array,
    room: Array,
    outer: Array,
    hill: Array,
    land: Array,
    speed: Array,
) -> None:
    """Walk outwards through `_Rings`, row by row, and bend the wind's profile at each.

    Each step in ln z0 from ring to ring counts by exp(-distance / decay length), and grows an
    internal boundary layer whose depth `log_depth` tabulates. Below that depth the profile has
    three logarithmic pieces: that of the nearer ground below the low kink, that of the `outer`
    ground above the high kink, and a join between. All lengths are logarithms of metres.

    `outer`, `hill` and `land` start as 0 by (row, column), and `speed` as 1 by (height, row,
    column); they end as the parts of a `Fetch`. `seen` holds each ray's last known values, in two
    layers that take turns: a choice in place compiles to masked stores, which are far slower.
    `room` has nine rows of NaN to work in.
    """
    width = cols.shape[2]
    per_step, last = np.float32(1 / _DEPTH_STEP), np.float32(log_depth.size - 2)
    blank, picked, near, far = room[0], room[1], room[2], room[3]
    nearer, depth, gain, place, rise = room[4], room[5], room[6], room[7], room[8]
    for row in range(rows.shape[2]):
        for step in range(cols.shape[0]):
            near, far = far, near  # the sums over a ring's rays
            added = _add_passing(cells, rows, cols, ways, step, row, far)
            for ray in range(added, cols.shape[1]):
                start, way = rows[step, ray, row], ways[step, ray, row]
                found, offset = cells, np.uint64(start + cols[step, ray, 0])
                if way == _IN_PASSING:
                    for q in range(np.uint64(2 * width)):
                        far[q] += cells[offset + q]
                    continue
                before, now = seen[step & 1, ray], seen[1 - (step & 1), ray]
                if way != _IN_LINE:
                    found, offset = blank if way == _NOTHING else picked, np.uint64(0)
                for p in range(width if way == _ONE_BY_ONE else 0):
                    cell = np.uint64(start + cols[step, ray, p] if cols[step, ray, p] >= 0 else 0)
                    picked[2 * p], picked[2 * p + 1] = cells[cell], cells[cell + np.uint64(1)]
                if step == 0:
                    before = blank
                for q in range(np.uint64(2 * width)):
                    held, new = before[q], found[offset + q]
                    now[q] = value = new if new == new else held
                    far[q] += value
            if step == 0:  # the own cell is only remembered, so the first ring is a change from 0
                for q in range(2 * width):
                    far[q] *= _ZERO
                continue

            distance = starts[step - 1]
            fade = np.float32(math.exp(-distance / _DECAY_LENGTH) / cols.shape[1])
            hill_fade = np.float32(math.exp(-distance / _HILL_DECAY_LENGTH) / cols.shape[1])
            for p in range(width):
                change = far[2 * p] - near[2 * p]
                land[row, p] += fade * (far[2 * p + 1] - near[2 * p + 1])
                hill[row, p] += hill_fade * change
                nearer[p] = outer[row, p]
                outer[row, p] += fade * change
            if (step == 1) | (distance < least_fetch):
                continue

            shift = np.float32(math.log(distance) - _DEPTH_FIRST)
            # Only the middle loop must take its points one by one, so it is kept short.
            for p in range(width):
                rougher = nearer[p] if nearer[p] > outer[row, p] else outer[row, p]
                depth[p], position = rougher, (shift - rougher) * per_step
                position = position if position < last else last
                place[p] = position if position > _ZERO else _ZERO
            for p in range(width):
                i = np.uint32(np.int32(place[p]))
                gain[p], rise[p] = log_depth[i], log_depth[i + np.uint32(1)]
            for p in range(width):
                depth[p] += gain[p] + (place[p] - np.floor(place[p])) * (rise[p] - gain[p])
            for p in range(width):
                gain[p] = (depth[p] - outer[row, p]) / (depth[p] - nearer[p])
            for h in range(speed.shape[0]):
                for p in range(width):
                    z = log_heights[h, row, p]
                    speed[h, row, p] *= _bend(z, nearer[p], outer[row, p], depth[p], gain[p])


@inner
def _add_passing(
    cells: Array, rows: Array, cols: Array, ways: Array, step: int, row: int, far: Array
) -> int:
    """Begin a ring's sum in `far`, and return how many rays it has so far.

    The usual six rays, if all are read in passing, are added in one sweep. Else it is left at 0.
    """
    count, passing = np.uint64(2 * cols.shape[2]), cols.shape[1] == 6
    for ray in range(cols.shape[1]):
        passing &= ways[step, ray, row] == _IN_PASSING
    if not passing:
        for q in range(count):
            far[q] = _ZERO
        return 0
    a = np.uint64(rows[step, 0, row] + cols[step, 0, 0])
    b = np.uint64(rows[step, 1, row] + cols[step, 1, 0])
    c = np.uint64(rows[step, 2, row] + cols[step, 2, 0])
    d = np.uint64(rows[step, 3, row] + cols[step, 3, 0])
    e = np.uint64(rows[step, 4, row] + cols[step, 4, 0])
    f = np.uint64(rows[step, 5, row] + cols[step, 5, 0])
    for q in range(count):
        far[q] = (
            cells[a + q] + cells[b + q] + cells[c + q] + cells[d + q] + cells[e + q] + cells[f + q]
        )
    return 6


@inner
def _bend(z: float, nearer: float, outer: float, depth: float, gain: float) -> Any:
    """The factor on the speed at the height `z`, by one change of roughness.

    All lengths are logarithms. `gain` is the friction velocity behind the change over that before.
    """
    low, high = depth + _LOG_LOW_KINK, depth + _LOG_HIGH_KINK
    under = z if z < low else low
    below = gain * (under - nearer)
    part = (z - under) * (_ONE / (_LOG_HIGH_KINK - _LOG_LOW_KINK))
    factor = (below + part * (high - outer - below)) / (z - outer)
    return factor if (z < high) & (nearer != outer) else _ONE
