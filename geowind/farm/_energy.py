"""One turbine's yearly energy from Weibull climates, as a map needs it."""

import math

import numpy as np

from geowind._compute import Array, blockwise, inner, lean_kernel
from geowind.climate._climate import WindClimate
from geowind.climate._weibull import survival
from geowind.constants import HOURS_PER_YEAR
from geowind.farm._farm import integrals
from geowind.farm._turbine import SPEEDS, STEPS_PER_UNIT, TurbineType

BIN = 0.5  # m/s


def gross_energy(
    turbine: TurbineType, climate: WindClimate, air_density: Array, hours: float = HOURS_PER_YEAR
) -> Array:
    """One turbine's energy [MWh a year] at each place of a climate; NaN where that is blank.

    It is ``hours * sum(f * integral(P(u) * weibull(u; A, k) du))`` over the sectors, with the
    power curve P at the place's `air_density` [kg/m3]. A map has millions of Weibull sectors, so
    the integral is tabulated over the range of density, A and k that occurs, finely enough for
    an error of about 0.01 %.
    """
    a, k = climate.weibull_a, climate.weibull_k
    known = ~np.isnan(a + air_density)
    if not known.any():
        return np.full(a.shape[1:], np.nan)
    axes = []
    for values, step in ((air_density, 0.01), (a, 0.005), (k, 0.02)):
        present = values if known.all() else np.broadcast_to(values, a.shape)[known]
        low, high = np.log([np.min(present), np.max(present)], dtype=float)
        axes.append(np.linspace(low, high, int((high - low) / step) + 2))
    densities, scales, shapes = (np.exp(axis) for axis in axes)
    at_edges = slice(None, None, round(BIN * STEPS_PER_UNIT))
    above = survival(SPEEDS[at_edges, None, None], scales[:, None], shapes)
    summed = integrals(np.array([turbine.curve(rho).power for rho in densities]))
    in_bins = sharpened(np.diff(summed[:, at_edges]) / BIN)
    table = np.tensordot(in_bins, -np.diff(above, axis=0), 1)
    firsts = np.array([axis[0] for axis in axes])
    per_step = np.array([1 / max(axis[1] - axis[0], 1e-12) for axis in axes])

    def weighted_power(frequency: Array, *values: Array) -> Array:
        logs = np.log(np.broadcast_arrays(*values))
        power = np.empty(logs.shape[1:])
        _interpolate(table, firsts, per_step, logs.reshape(3, -1), power.reshape(-1))
        return np.asarray(frequency * power)

    power = blockwise(weighted_power, climate.frequency, air_density, a, k)
    return np.asarray(power.sum(axis=0) * hours / 1000)


@lean_kernel
def _interpolate(
    table: Array, firsts: Array, per_step: Array, places: Array, result: Array
) -> None:
    """Fill in a table's values at `places` by (axis, place), which lie within its 3 even axes."""
    for p in range(result.size):
        u = (places[0, p] - firsts[0]) * per_step[0]
        v = (places[1, p] - firsts[1]) * per_step[1]
        w = (places[2, p] - firsts[2]) * per_step[2]
        if math.isnan(u + v + w):
            result[p] = np.nan
            continue
        i, j, k = _below(u, table.shape[0]), _below(v, table.shape[1]), _below(w, table.shape[2])
        total = 0.0
        for m in range(2):
            for n in range(2):
                low, high = table[i + m, j + n, k], table[i + m, j + n, k + 1]
                weight = (u - i if m else 1 - (u - i)) * (v - j if n else 1 - (v - j))
                total += weight * (low + (w - k) * (high - low))
        result[p] = total


@inner
def _below(position: float, count: int) -> np.uint32:
    """The first of the two among `count` knots that are nearest to a fractional index."""
    return np.uint32(0.0 if position < 0 else position if position < count - 2 else count - 2)


def sharpened(means: Array) -> Array:
    """Values of bins in a row, less a twelfth of their second difference.

    That makes up for the slope of the distribution within each bin, which would otherwise
    add 0.2 % to the energy of a calm site.
    """
    return np.asarray(means - np.diff(np.pad(means, ((0, 0), (1, 1)), mode="edge"), 2) / 12)
