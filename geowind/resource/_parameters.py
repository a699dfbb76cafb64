"""Site parameters beside the wind climate. `docs/resource-maps.md` gives each one's method."""

import numpy as np

from geowind._compute import Array
from geowind.climate._climate import WindClimate
from geowind.climate._series import sector_of
from geowind.flow._field import FlowField
from geowind.flow._terrain import Terrain
from geowind.terrain._indices import FINE, SECTORS, Complexity, terrain_complexity

# name: title, unit as shown, the factor to that unit, colour ramp
PARAMETERS = {
    "turbulence": ("Turbulence", "%", 100, "plain"),
    "shear": ("Shear exponent", "", 1, "plain"),
    "inclination": ("Flow inclination", "degrees", 1, "difference"),
    "air_density": ("Air density", "kg/m3", 1, "plain"),
    "terrain_slope": ("Slope of the fitted plane", "degrees", 1, "ruggedness"),
    "terrain_variation": ("Terrain variation", "m", 1, "ruggedness"),
    "v50": ("50-year wind", "m/s", 1, "speed"),
    "turbulence_15": ("Ambient turbulence at 15 m/s", "%", 100, "plain"),
    "turbulence_spread_15": ("Spread of turbulence at 15 m/s", "%", 100, "plain"),
    "representative_turbulence_15": ("Representative turbulence at 15 m/s", "%", 100, "plain"),
    "extreme_turbulence_15": ("Extreme turbulence at 15 m/s", "%", 100, "plain"),
    "inflow_angle": ("Steepest inflow", "degrees", 1, "ruggedness"),
    "slope_index": ("Terrain slope index (TSI)", "degrees", 1, "ruggedness"),
    "variation_index": ("Terrain variation index (TVI)", "%", 100, "ruggedness"),
    "structure_factor": ("Turbulence structure factor (CCT)", "", 1, "ruggedness"),
}


def over_directions(values: Array, field: FlowField, climate: WindClimate) -> Array:
    """The mean of `values` over their first axis, the field's directions, weighted by the rose.

    A direction counts by the frequency of its sector, times the angle that it stands for.
    """
    before, after = np.roll(field.directions, 1), np.roll(field.directions, -1)
    width = ((field.directions - before) % 360 + (after - field.directions) % 360) / 2
    sector = sector_of(field.directions, climate.sectors)
    total = weight = np.zeros(())
    for s in np.unique(sector):
        first, *others = np.flatnonzero(sector == s)
        summed = values[first] * float(width[first])
        for n in others:
            summed += values[n] * float(width[n])
        total = total + climate.frequency[s] * summed
        weight = weight + climate.frequency[s] * width[sector == s].sum()
    return np.asarray(total / weight)


def shear(mean_speed: Array, heights: Array) -> Array:
    """The shear exponent at each height [m] of `mean_speed` [m/s], whose first axis they are.

    It is the power law's ``ln(u2 / u1) / ln(z2 / z1)`` between a height and the next lower one.
    The lowest height takes the exponent up to the second.
    """
    steps = np.diff(np.log(heights)).reshape(-1, *[1] * (mean_speed.ndim - 1))
    exponents = np.diff(np.log(mean_speed), axis=0) / steps
    return np.concatenate([exponents[:1], exponents])


def steepest(angles: Array) -> Array:
    """Of angles by (direction, ...), the size of the one furthest from the horizontal.

    It has no sign: on a slope, opposite winds rise and fall almost alike.
    """
    return np.asarray(np.abs(angles).max(axis=0))


def complexity_at(
    terrain: Terrain,
    x: Array,
    y: Array,
    heights: Array,
    climate: WindClimate,
    sampling: tuple[int, int] = FINE,
) -> Complexity:
    """The terrain's complexity for hubs of these `heights` [m], in a climate by (sector, place)."""
    rose = climate.rebinned(SECTORS)
    energy = rose.frequency * rose.moments(3)
    return terrain_complexity(terrain.elevation, x, y, heights, energy, sampling)
