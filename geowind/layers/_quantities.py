"""What elevations, roughness lengths and tree heights may be, and how each kind is merged.

Files and arrays in memory pass through the same rules. Each check takes the `cure` to suggest,
because a site file and a Python caller mend the same fault in different ways.
"""

from collections.abc import Sequence

import numpy as np
from pyproj import CRS
from scipy import ndimage

from geowind._audit import Audit
from geowind._compute import Array, blockwise
from geowind.constants import WATER_ROUGHNESS
from geowind.errors import InputError
from geowind.layers._layer import Layer, Part

MAX_ROUGHNESS = 5.0  # m; a tenth of the tallest forests
TALLEST_FOREST = 100.0  # m
LOWEST_LAND, HIGHEST_LAND = -500.0, 8900.0  # m; the shore of the Dead Sea, and Everest
NO_COAST = 100.0  # m; zeros are no sea if all other ground is higher than this
WANTED_ROUGHNESS_REACH = 20_000.0  # m of roughness map around a site, as the windPRO manual asks
# What writers use for no data without saying so.
SENTINELS = (-32768.0, -32767.0, -9999.0, -999.0, 9999.0, 32767.0, 65535.0)

# Zeros are doubted beside ground that is all higher than the first [m], or if their neighbours
# mostly are higher than the second. A real coast has cells in between.
_LOW_COAST, _CLIFF = 10.0, 30.0
_TALLEST_BESIDE_CODES = 70.0  # m; a canopy map with codes has no values from here to 100
_MOST_CODES = 20  # different values; more than these are measurements
_DEEPEST_SEA = -11_000.0  # m
_METRES = {"m": 1.0, "km": 1000.0, "dm": 0.1, "cm": 0.01, "mm": 0.001}
_DECADES = 10.0 ** np.arange(-20, 20)


def layer_of_elevation(
    parts: Sequence[Part],
    audit: Audit,
    fill: float | None = None,
    cell: float | None = None,
    key: str = "elevation",
) -> Layer:
    """An elevation layer [m]: its parts fade into each other, and small holes are closed."""
    return Layer(key, audit, parts, fill, cell, blend=True)


def layer_of_roughness(
    parts: Sequence[Part], audit: Audit, log_fill: float | None = None, cell: float | None = None
) -> Layer:
    """A roughness layer [m]. Its parts hold ln z0, so that averages are taken in logarithms."""
    return Layer(
        "roughness",
        audit,
        parts,
        log_fill,
        cell,
        closes_holes=log_fill is None,
        finish=lengths_from_logarithms,
    )


def layer_of_trees(
    parts: Sequence[Part], audit: Audit, fill: float | None = None, cell: float | None = None
) -> Layer:
    """A layer of tree heights [m]. Holes stay: many canopy maps leave clearings blank."""
    return Layer("forest", audit, parts, fill, cell, closes_holes=False)


def checked_elevation(heights: Array, name: str, cure: str, *, sea_bed: bool = False) -> Array:
    """The same elevations [m], unless one lies beyond those of any land.

    With `sea_bed`, greater depths pass if they look like a bed, which has many different ones or
    slopes up to the shallows, and not like a mark for no data. The caller must then cover them.
    """
    deep = heights[heights < LOWEST_LAND]
    if sea_bed and deep.size and deep.min() >= _DEEPEST_SEA:
        has_slopes = ((heights >= LOWEST_LAND) & (heights < LOWEST_LAND / 5)).any()
        if has_slopes or np.unique(deep).size > _MOST_CODES:
            deep = deep[:0]
    wrong = np.concatenate([deep, heights[heights > HIGHEST_LAND]])
    if wrong.size:
        raise InputError(f"{name} has an elevation of {wrong[0]:g} m, which no land has. {cure}")
    return heights


def checked_tree_heights(heights: Array, name: str, cure: str) -> Array:
    """Tree heights [m] with negative ones set to 0, unless one is above any forest's."""
    if (heights > TALLEST_FOREST).any():
        raise InputError(
            f"{name} has trees of {np.nanmax(heights):g} m, and no forest is above "
            f"{TALLEST_FOREST:g} m. {cure}"
        )
    return np.asarray(np.maximum(heights, 0))


def codes_among_trees(values: Array) -> list[float]:
    """The values above any forest's height, if they look like codes and not like decimetres.

    The GLAD canopy map, for one, has 101 for water, 102 for snow and ice, and 103 for no data.
    Other maps use the top of a byte's range. Heights in another unit would leave no gap below.
    """
    tall = np.unique(values[values > _TALLEST_BESIDE_CODES])
    if not 0 < tall.size <= _MOST_CODES or (tall % 1).any() or tall[-1] > 255:
        return []
    return list(tall.tolist()) if 101 <= tall[0] <= 103 or tall[0] >= 250 else []


def log_roughness(lengths: Array, name: str, cure: str) -> Array:
    """The logarithms of roughness lengths [m], of which 0 stands for water."""
    wrong = lengths[(lengths < 0) | (lengths > MAX_ROUGHNESS)]
    if wrong.size:
        raise InputError(
            f"{name} has a roughness length of {wrong[0]:g} m; lengths lie between 0 and "
            f"{MAX_ROUGHNESS:g} m. {cure}"
        )
    return np.asarray(np.log(np.maximum(lengths, WATER_ROUGHNESS)))


def lengths_from_logarithms(logarithms: Array) -> Array:
    """Roughness lengths [m] from ln z0, rounded to five figures so that 0.03 is 0.03 again."""

    def rounded(values: Array) -> Array:
        decade = np.floor(values / np.log(10))
        last_digit = _DECADES.take(
            np.where(np.isnan(decade), 0, decade + 16).astype(int), mode="clip"
        )
        return np.asarray(np.rint(np.exp(values) / last_digit) * last_digit)

    return blockwise(rounded, logarithms)


def may_be_classes(values: Array) -> bool:
    """Whether values that are given as lengths look like the roughness classes 0 to 4."""
    values = values[values >= 0]
    return bool(values.size and 2 <= values.max() <= 4 and not (values % 1).any())


def lies_inland(stored: Array, scale: float = 1.0, offset: float = 0.0) -> bool:
    """Whether a map's ground is all so high that its cells of exactly 0 must be no data."""
    ground = stored[_is_ground(stored)] * scale + offset
    return bool(ground.size and ground.min() > NO_COAST and np.ptp(ground) > 0)


def doubtful_zeros(stored: Array, scale: float = 1.0, offset: float = 0.0) -> str | None:
    """Why a map's cells of exactly 0 may be no data, although they could also be the sea."""
    zero, ground = stored == 0, _is_ground(stored)
    if offset or not (zero.any() and ground.any()):
        return None
    lowest = float(stored[ground].min()) * scale
    if lowest > _LOW_COAST:
        return f"cells of exactly 0 lie beside ground that is nowhere lower than {lowest:.0f} m"
    neighbours = stored[ground & ndimage.binary_dilation(zero)] * scale
    if neighbours.size and (step := float(np.median(neighbours))) > _CLIFF:
        return f"cells of exactly 0 border on ground that is typically {step:.0f} m high"
    return None


def _is_ground(stored: Array) -> Array:
    """Whether stored elevations are neither 0 nor any usual mark for no data."""
    return np.asarray((stored != 0) & (stored != -999) & (np.abs(stored) < 9999))


def blank_out(values: Array, marks: Sequence[float]) -> list[float]:
    """Set the cells that equal any of `marks` to NaN, in place. Returns the marks that occur."""
    low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    found = []
    for mark in marks:
        if low <= mark <= high and (marked := values == np.float32(mark)).any():
            values[marked] = np.nan
            found.append(mark)
    return found


def vertical_unit(stated: str, crs: CRS | None) -> tuple[str, float] | None:
    """The unit of a map's heights and its length [m], from what is `stated` or from the CRS.

    None where x and y are in feet and nothing speaks of the heights, which may then be in either.
    """
    axes = crs.axis_info if crs else []
    name = (stated or (axes[2].unit_name if len(axes) > 2 else "")).lower()
    if "foot" in name or "feet" in name or name.endswith("ft") or name == "ftus":
        return ("us-ft", 1200 / 3937) if "us" in name else ("ft", 0.3048)
    if name in _METRES:
        return name, _METRES[name]
    if not name and axes and "foot" in axes[0].unit_name.lower():
        return None
    return "m", 1.0
