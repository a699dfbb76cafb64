"""Linear flow over hills, wave by wave in Fourier space.

Each wave of the ground makes potential flow, amplified because the pressure is set by the
faster wind aloft. Three transforms for each height and roughness serve every direction, and
a dozen such pairs are mixed to give all others.
`docs/flow-model.md` has the equations, and says which constants were chosen on which data.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import fft
from scipy.ndimage import gaussian_filter

from geowind._compute import Array, chunks, in_threads, lean_kernel
from geowind.flow._alike import Mixture
from geowind.layers._fill import fill_nearest
from geowind.layers._grid import Bounds, Grid, Sampler

ELEVATION_REACH = 7000.0  # m of ground around a result that the model should be given

_PADDING = 8000.0  # m
_MAX_OUTER_SCALE = 1500.0  # m; chosen on Parque Ficticio and Askervein
_ROUGHNESS_LEVELS = np.array([0.0002, 0.03, 0.3, 2.0, 5.0])  # m
_HEIGHT_RATIO = 1.15  # between levels, where heights are too many to solve one by one
_BACKDROP_CELL, _BACKDROP_SIDE, _BACKDROP_BLUR = 200.0, 600, 3.0  # m at least; cells; cells
_STRIP = 32  # columns of waves that stay in the processor's cache together
_FADED = 14.0  # k z at which a wave is down to a millionth
_TRIED_WAVES = 400  # wavenumbers at which the responses of the levels are compared
_MIXING_ERROR = 3e-6  # of a mixed response; the speed-up's error is this times the slope
_POINTS_AT_ONCE = 2000
_ZERO, _ONE = np.float32(0), np.float32(1)  # plain numbers would widen the loops to float64

Response = Callable[[Array, float, float], Array]


class HillFlow(NamedTuple):
    """The wind's change as a share of the undisturbed speed, by (height, direction, point)."""

    along: Array
    left: Array
    up: Array


def boundary_layer_response(wavenumber: Array, height: float, roughness: float) -> Array:
    """The relative speed-up over one wave of the ground, for each unit of its slope.

    With the `wavenumber` k [1/m], the `height` z [m] and the `roughness` length z0 [m], it is

        exp(-k z) * (ln(1 + L / z0) / ln(1 + (z + l) / z0))**2

    The first factor is potential flow. The second is the squared ratio of the wind at the outer
    scale L, a quarter of the wavelength but at most 1500 m, to that at z plus the depth of the
    inner layer, ``l = 0.3 * z0**0.33 * L**0.67``. It follows Jackson and Hunt (1975);
    `docs/flow-model.md` says what was tuned.
    """
    outer = np.minimum(np.pi / (2 * wavenumber), _MAX_OUTER_SCALE)
    inner = 0.3 * roughness**0.33 * np.exp(0.67 * np.log(outer))  # faster than a power
    gain = np.log(1 + outer / roughness) / np.log(1 + (height + inner) / roughness)
    return np.asarray(np.exp(-wavenumber * height) * gain**2)


def potential_response(wavenumber: Array, height: float, roughness: float) -> Array:
    """As `boundary_layer_response`, for a wind with no shear."""
    return np.asarray(np.exp(-wavenumber * height))


def hill_flow(
    elevation: xr.DataArray,
    x: Array,
    y: Array,
    heights: Array,
    directions: Array,
    roughness: Array,
    response: Response = boundary_layer_response,
    backdrop: xr.DataArray | None = None,
) -> HillFlow:
    """Solve the flow over the hills at the points `x`, `y` [m], for winds from `directions`.

    `heights` above ground [m] is by (height, direction, point), and `roughness` [m], the mean
    upwind roughness length, by (direction, point). Both must be finite. The flow is solved for
    a few levels of each, and interpolated between them in their logarithms.

    Long waves are felt from far beyond any window. So with a `backdrop`, the flow is that over
    the backdrop, plus that over what the window adds to it; the model is linear.
    """
    flow = HillFlow(*np.zeros((3, *heights.shape), dtype=np.float32))
    parts = [elevation] if backdrop is None else [backdrop, _detail(elevation, backdrop)]
    spectra = [_Spectrum(part, x, y) for part in parts if part.min() < part.max()]
    if not spectra:
        return flow
    levels = _height_levels(heights)
    lengths = _bracket(_ROUGHNESS_LEVELS, roughness.min(), roughness.max())
    pairs = [(float(level), float(length)) for level in levels for length in lengths]
    longest = min(spectrum.wavenumbers[0] for spectrum in spectra)
    shortest = max(spectrum.wavenumbers[1] for spectrum in spectra)
    k = np.geomspace(longest, shortest, _TRIED_WAVES)
    horizontal = Mixture.of(np.array([response(k, *pair) for pair in pairs]), _MIXING_ERROR)
    vertical = Mixture.of(np.exp(-k * levels[:, None]), _MIXING_ERROR)
    tensors = np.empty((3, len(horizontal.chosen), x.size), dtype=np.float32)
    slopes = np.empty((2, len(vertical.chosen), x.size), dtype=np.float32)
    log_levels, log_lengths = (np.log(each.astype(np.float32)) for each in (levels, lengths))
    downwind = -np.array([np.sin(np.radians(directions)), np.cos(np.radians(directions))], "f4")

    def solve(n: int) -> None:
        """Solve one of the chosen pairs; or, past the last, the vertical flow at a height."""
        if n < len(horizontal.chosen):
            wanted = response, *pairs[horizontal.chosen[n]]
            tensors[:, n] = sum(spectrum.horizontal(*wanted) for spectrum in spectra)
        else:
            n -= len(horizontal.chosen)
            height = float(levels[vertical.chosen[n]])
            slopes[:, n] = sum(spectrum.vertical(height) for spectrum in spectra)

    def gather(part: slice) -> None:
        """Turn the solved levels into the flow at some of the points."""
        _gather(
            horizontal.mixed(tensors[..., part]),
            vertical.mixed(slopes[..., part]),
            _position(heights[:, :, part], log_levels),
            _position(roughness[:, part], log_lengths),
            downwind,
            part.start,
            *flow,
        )

    in_threads(solve, range(len(horizontal.chosen) + len(vertical.chosen)))
    in_threads(gather, chunks(x.size, _POINTS_AT_ONCE))
    return flow


def broad_shapes(elevation: xr.DataArray) -> xr.DataArray:
    """A backdrop: the ground on coarse cells, smooth enough to be interpolated between them."""
    grid = Grid.of(elevation)
    cell = max(_BACKDROP_CELL, grid.bounds.longest_side / _BACKDROP_SIDE, grid.cell)
    coarse = Grid.covering(grid.bounds, cell, (grid.west, grid.north))
    blur = _BACKDROP_BLUR * cell / grid.cell
    smooth = gaussian_filter(fill_nearest(elevation.values), blur, mode="nearest")
    return coarse.raster(Sampler(grid, *coarse.nodes()).linear(smooth))


def _detail(elevation: xr.DataArray, backdrop: xr.DataArray) -> xr.DataArray:
    """What the elevation adds to its backdrop [m], which is interpolated by cubic splines."""
    from scipy.interpolate import make_interp_spline  # slow to import, and only for regions

    grid, broad = Grid.of(elevation), backdrop.values
    for axis, index in enumerate(Grid.of(backdrop).index(grid.x, grid.y)):
        nodes = np.arange(broad.shape[axis])
        line = make_interp_spline(nodes, broad, min(nodes.size - 1, 3), axis=axis)
        broad = line(np.clip(index, 0, nodes[-1]))
    return grid.raster(fill_nearest(elevation.values) - broad)


class _Spectrum:
    """The ground in Fourier space, and the way back from there to a set of points."""

    def __init__(self, elevation: xr.DataArray, x: Array, y: Array) -> None:
        grid = Grid.of(elevation)
        ground, rim = _padded(elevation.values, grid)
        self._size = ground.shape[1]
        self._ground = np.ascontiguousarray(fft.rfft2(ground).T)  # by (kx, ky)
        # Rows run southwards, so the wavenumber towards north has the other sign.
        self._ky = (-2 * np.pi * fft.fftfreq(len(ground), grid.cell)).astype(np.float32)
        self._kx = (2 * np.pi * fft.rfftfreq(self._size, grid.cell)).astype(np.float32)[:, None]
        # The shortest waves have no direction of their own; keeping them would favour one.
        self._ground[:, np.abs(self._ky) > np.pi / grid.cell * (1 - 1e-6)] = 0
        self._ground[self._kx[:, 0] > np.pi / grid.cell * (1 - 1e-6)] = 0
        # Responses depend on |ky| alone, so they are worked out for half the waves.
        self._k = np.sqrt(self._kx**2 + self._ky[: len(ground) // 2 + 1] ** 2)
        # The least and the greatest wavenumber [1/m].
        self.wavenumbers = 2 * np.pi / (max(ground.shape) * grid.cell), float(self._k[-1, -1])
        self._k[0, 0] = 1  # any value: the mean height is multiplied by zero

        rows, cols = grid.window(Bounds.around(x, y).grown(grid.cell))
        self._sampler = Sampler(grid.part(rows, cols), x, y)
        self._rows = slice(rows.start + rim, rows.stop + rim)
        self._cols = slice(cols.start + rim, cols.stop + rim)

    def horizontal(self, response: Response, height: float, roughness: float) -> Array:
        """The components xx, xy and yy of the speed-up tensor at the points."""
        return self._derivatives(lambda k: response(k, height, roughness) / k, height, 2)

    def vertical(self, height: float) -> Array:
        """The slopes of the streamlines towards east and north at the points."""
        return self._derivatives(lambda k: 1j * np.exp(-k * height), height, 1)

    def _derivatives(self, gain: Callable[[Array], Array], height: float, order: int) -> Array:
        """The waves times `gain`, and times each product of `order` wavenumbers, x first."""
        count = min(max(int(np.searchsorted(self._kx[:, 0], _FADED / height)), 2), len(self._kx))
        shape = order + 1, len(self._kx), self._rows.stop - self._rows.start
        by_row, ky = np.zeros(shape, np.complex64), self._ky.astype(np.complex64)
        for part in chunks(count, _STRIP):
            half = gain(self._k[part])
            mirrored = half[:, ky.size - half.shape[1] : 0 : -1]
            waves = np.concatenate([half, mirrored], axis=1, dtype=np.complex64)
            waves *= self._ground[part]
            for n in range(order):
                by_row[n, part] = fft.ifft(waves)[:, self._rows] * self._kx[part] ** (order - n)
                waves *= ky
            by_row[order, part] = fft.ifft(waves, overwrite_x=True)[:, self._rows]
        planes = (fft.irfft(rows, self._size, axis=0)[self._cols].T for rows in by_row)
        return np.stack([self._sampler.linear(plane) for plane in planes])


def _padded(elevation: Array, grid: Grid) -> tuple[Array, int]:
    """The ground with a rim that repeats its edge and fades to the edge's mean height.

    So the edge is no cliff, and one side of the map is not felt on the other. Also returns
    the rim's width in cells.
    """
    ground = fill_nearest(elevation).astype(np.float32)
    border = np.concatenate([ground[0], ground[-1], ground[:, 0], ground[:, -1]])
    rim = math.ceil(min(_PADDING, 2 * grid.bounds.longest_side) / grid.cell)
    ground = np.pad(ground - border.mean(), rim, mode="edge")
    fade = (np.sin(np.pi / 2 * np.arange(rim) / rim) ** 2).astype(np.float32)
    for view in (ground, ground[::-1], ground.T, ground.T[::-1]):
        view[:rim] *= fade[:, None]
    spare = [(0, fft.next_fast_len(side, real=True) - side) for side in ground.shape]
    return np.pad(ground, spare), rim


def _height_levels(heights: Array) -> Array:
    """The heights themselves if they are few, else a fixed ladder around them."""
    ladder = _bracket(100 * _HEIGHT_RATIO ** np.arange(-50, 30), heights.min(), heights.max())
    if len(np.unique(heights.ravel()[:: max(heights.size // 4096, 1)])) > len(ladder):
        return ladder
    distinct = np.unique(heights)
    return distinct if len(distinct) <= len(ladder) else ladder


def _bracket(levels: Array, low: float, high: float) -> Array:
    """The fewest levels that span `low` to `high`, as far as there are any."""
    first = np.searchsorted(levels, low * (1 + 1e-5), side="right") - 1
    return levels[max(first, 0) : np.searchsorted(levels, high * (1 - 1e-5)) + 1]


def _position(values: Array, log_levels: Array) -> Array:
    """Each value's fractional index among the levels, linear in the logarithm."""
    logs = np.log(np.ascontiguousarray(values, dtype=np.float32))
    steps = np.diff(log_levels)
    if steps.size > 1 and np.ptp(steps) < 1e-5 * steps[0]:  # as on the ladder of heights
        return np.asarray(((logs - log_levels[0]) / steps.mean()).clip(0, steps.size))
    position = np.zeros_like(logs)
    for low, high in pairwise(log_levels):
        if high > low:
            position += ((logs - low) / (high - low)).clip(0, 1)
        else:  # two heights that differ only by rounding
            position += logs >= high
    return position


@lean_kernel
def _gather(
    tensor: Array,
    slope: Array,
    level: Array,
    length: Array,
    downwind: Array,
    first: int,
    along: Array,
    left: Array,
    up: Array,
) -> None:
    """Interpolate between the solved levels, and turn the result into each wind's axes.

    `tensor` is by (component, level and roughness, point), and `slope` by (component, level,
    point). `downwind` has the unit vectors by (east or north, direction). The results are written
    from the point `first` on.
    """
    lengths = tensor.shape[1] // slope.shape[1]
    for d in range(level.shape[1]):
        ex, ey = downwind[0, d], downwind[1, d]
        for h in range(level.shape[0]):
            for p in range(level.shape[2]):
                low, smooth = np.uint32(level[h, d, p]), np.uint32(length[d, p])
                higher = level[h, d, p] - np.float32(low)
                rougher = length[d, p] - np.float32(smooth)
                xx = xy = yy = rise = _ZERO
                for above in range(2):
                    i = np.uint32(low + (above & (higher > _ZERO)))
                    share = higher if above else _ONE - higher
                    rise += share * (slope[0, i, p] * ex + slope[1, i, p] * ey)
                    for beyond in range(2):
                        j = np.uint32(i * lengths + smooth + (beyond & (rougher > _ZERO)))
                        weight = share * (rougher if beyond else _ONE - rougher)
                        xx += weight * tensor[0, j, p]
                        xy += weight * tensor[1, j, p]
                        yy += weight * tensor[2, j, p]
                point = np.uint32(first + p)
                along[h, d, point] = xx * ex * ex + (xy + xy) * ex * ey + yy * ey * ey
                left[h, d, point] = (yy - xx) * ex * ey + xy * (ex * ex - ey * ey)
                up[h, d, point] = rise
