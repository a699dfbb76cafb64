"""The turbulence that a large farm adds to its own ambient wind (Frandsen 2007).

The standard states its rule for a regular array. Here it is read sector by sector, in a way that
any layout can follow and that gives the array's own rows and spacings.
"""

import math

import numpy as np

from geowind._compute import Array, inner, lean_kernel

_MOST_ROWS = 5  # upwind of a turbine that is not yet deep in the farm
_CLOSE_ROW = 3.0  # rotor diameters, across the main wind
_FARM_GAP = 20.0  # rotor diameters; turbines further apart belong to different farms
_ALIKE = 1e-6  # rotor diameters, of rounding
_OUT_OF_LINE = math.sin(math.radians(25))
_ACROSS = math.cos(math.radians(45))


def farm_spacing(x: Array, y: Array, diameter: Array, main_direction: Array, sectors: int) -> Array:
    """``sqrt(d_r * d_f)`` in rotor diameters by (sector, turbine), where the large-farm term holds.

    It is infinite elsewhere. `d_r * d_f` is the area that a turbine spans with its nearest
    neighbour and with the nearest that is out of line with that one; a lone row has none. The
    term holds with more than five turbines upwind, in a lane as wide as the spacing. It holds
    with any turbine upwind if a neighbour within three diameters stands across the turbine's
    `main_direction` [degrees].
    """
    spacing = np.full((sectors, x.size), np.inf)
    _set_spacing(spacing, x, y, diameter, np.radians(main_direction), *np.empty((4, x.size)))
    return spacing


def with_farm_turbulence(mean: Array, spacing: Array, thrust: Array) -> Array:
    """The mean ambient intensity I inside a large farm: ``(sqrt(I_w**2 + I**2) + I) / 2``.

    ``I_w = 0.36 / (1 + 0.2 * sqrt(d_r * d_f / Ct))``, with `spacing` as `farm_spacing` gives it.
    """
    root = np.sqrt(thrust)
    return np.asarray((np.hypot(0.36 * root / (root + 0.2 * spacing), mean) + mean) / 2)


@lean_kernel
def _set_spacing(
    spacing: Array,
    x: Array,
    y: Array,
    diameter: Array,
    main: Array,
    east: Array,
    north: Array,
    distance: Array,
    lane: Array,
) -> None:
    """Fill in `farm_spacing` where its term holds. The `main` directions are in radians.

    `east`, `north`, `distance` and `lane` are room for the places of one turbine's neighbours.
    """
    sectors = spacing.shape[0]
    for i in range(x.size):
        close, nearest = False, _FARM_GAP
        for j in range(x.size):
            east[j], north[j] = (x[j] - x[i]) / diameter[i], (y[j] - y[i]) / diameter[i]
            distance[j] = math.sqrt(east[j] * east[j] + north[j] * north[j]) if j != i else np.inf
            if distance[j] < nearest:
                nearest = distance[j]
            if distance[j] < _CLOSE_ROW - _ALIKE:
                along_main = abs(east[j] * math.sin(main[i]) + north[j] * math.cos(main[i]))
                close = close or along_main < _ACROSS * distance[j]
        needed = 1 if close else _MOST_ROWS + 1
        width = math.sqrt(_area(east, north, distance, nearest))
        if width == np.inf:
            continue
        for sector in range(sectors):
            if _has_rows_upwind(east, north, lane, 2 * math.pi * sector / sectors, width, needed):
                spacing[sector, i] = width


@inner
def _area(east: Array, north: Array, distance: Array, nearest: float) -> float:
    """`d_r * d_f` from the neighbours' places; infinite in a lone row.

    Among all that are as near as the `nearest`, the least area counts, whatever their order.
    """
    least = np.inf
    for first in range(distance.size):
        if distance[first] >= nearest + _ALIKE:
            continue
        second, area = _FARM_GAP, np.inf
        for j in range(distance.size):
            spanned = abs(east[first] * north[j] - north[first] * east[j])
            if spanned > _OUT_OF_LINE * distance[first] * distance[j]:
                if distance[j] < second - _ALIKE:
                    second, area = distance[j], spanned
                elif distance[j] < second + _ALIKE and spanned < area:
                    area = spanned
        if area < least:
            least = area
    return least


@inner
def _has_rows_upwind(
    east: Array, north: Array, lane: Array, wind: float, width: float, needed: int
) -> bool:
    """Whether so many turbines follow each other up a lane, with no gap between two farms.

    `lane` is room for the distances upwind of those that stand in it.
    """
    sin, cos, reached, count = math.sin(wind), math.cos(wind), 0.0, 0
    half_lane = width / 2 + _ALIKE
    for j in range(east.size):
        if abs(east[j] * cos - north[j] * sin) < half_lane:
            lane[count] = east[j] * sin + north[j] * cos
            count += 1
    for _ in range(needed):
        nearest = np.inf
        for j in range(count):
            # Turbines within half a diameter of each other along the wind are one row.
            if reached + 0.5 < lane[j] < nearest:
                nearest = lane[j]
        if nearest - reached > _FARM_GAP:
            return False
        reached = nearest
    return True
