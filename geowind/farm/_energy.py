"""Yearly energy from Weibull climates: of a farm with its wakes, and of one turbine on a map."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from geowind._compute import Array, in_threads, kernel
from geowind.climate._climate import WindClimate
from geowind.climate._weibull import survival
from geowind.constants import HOURS_PER_YEAR
from geowind.farm._farm import Farm
from geowind.farm._solver import WakeModel, waked_speeds
from geowind.farm._turbine import SPEEDS, STEPS_PER_UNIT, TurbineType

_BIN = 0.5  # m/s
_NUDGE = 0.01  # the change of speed over which the sensitivity is taken


@dataclass(frozen=True)
class FarmYield:
    """Energy [MWh a year] by (sector, turbine), before and after wakes.

    `gain` is each turbine's change of net energy for a relative change of all speeds.
    """

    gross: Array
    net: Array
    gain: Array

    @property
    def wake_loss(self) -> float:
        return float(1 - self.net.sum() / self.gross.sum())

    @property
    def sensitivity(self) -> float:
        """Per cent of the farm's net energy for each per cent of speed."""
        return float(self.gain.sum() / self.net.sum())


def annual_yield(
    farm: Farm, climate: WindClimate, wake: WakeModel | None, hours: float = HOURS_PER_YEAR
) -> FarmYield:
    """Integrate over speed and direction. `climate` is by (sector, turbine), at hub height.

    In one flow case the turbines' free speeds stand to each other as their Weibull scales
    do, and each turbine weighs the case by its own distribution. The wind's direction is
    spread evenly over each sector, in steps of about one degree.
    """
    curves = farm.curves
    integrals = _integrals(curves.power)
    # Waked turbines still run some way past cut-out.
    top = 1.25 * SPEEDS[np.flatnonzero(curves.power.any(axis=0))[-1]]
    width = 360 / climate.sectors
    steps = max(round(width), 1)
    # The trapezoid rule: a direction on a border counts half for each of its two sectors.
    offsets = np.linspace(-width / 2, width / 2, steps + 1)
    weights = np.array([0.5, *np.ones(steps - 1), 0.5]) / steps

    def one_sector(s: int) -> Array:
        frequency, a, k = (v[s][:, None] for v in climate.arrays)
        ratio = a / np.average(a, weights=frequency + 1e-12)
        fastest = (np.minimum(top, a * 21 ** (1 / k)) / ratio).max()  # exp(-21) is never
        edges = ratio * np.arange(0, fastest + 2 * _BIN, _BIN)
        free = (edges[:, :-1] + edges[:, 1:]) / 2

        def power(speed: Array) -> Array:
            return _bin_means(integrals, curves.row, speed, _BIN * ratio[:, 0], STEPS_PER_UNIT)

        gross = net = power(free)
        if wake is not None:
            net = np.zeros_like(gross)
            for offset, weight in zip(offsets, weights, strict=True):
                net += weight * power(
                    waked_speeds(farm, wake, climate.directions[s] + offset, free)
                )

        def energy(power: Array, factor: float = 1.0) -> Array:
            probability = -frequency * np.diff(survival(edges, a * factor, k))
            return np.asarray((probability * _sharpened(power)).sum(axis=1) * hours / 1000)

        gain = (energy(net, 1 + _NUDGE) - energy(net, 1 - _NUDGE)) / (2 * _NUDGE)
        return np.array([energy(gross), energy(net), gain])

    gross, net, gain = np.stack(in_threads(one_sector, range(climate.sectors)), axis=1)
    return FarmYield(gross, net, gain.sum(axis=0))


def gross_energy(
    turbine: TurbineType, climate: WindClimate, air_density: Array, hours: float = HOURS_PER_YEAR
) -> Array:
    """One turbine's energy [MWh a year] at each place of a climate; NaN where that is blank.

    A map has millions of Weibull sectors, so the mean power is tabulated over the range of
    density, A and k that occurs, finely enough for an error of about 0.01 %.
    """
    density = np.broadcast_to(air_density, climate.weibull_a.shape)
    known = ~np.isnan(climate.weibull_a + density)
    power = np.full(known.shape, np.nan)
    if known.any():
        values = [np.log(v[known]) for v in (density, climate.weibull_a, climate.weibull_k)]
        axes = [
            np.linspace(v.min(), v.max(), int(np.ptp(v) / step) + 2)
            for v, step in zip(values, (0.01, 0.005, 0.02), strict=True)
        ]
        at_edges = slice(None, None, round(_BIN * STEPS_PER_UNIT))
        above = survival(SPEEDS[at_edges, None, None], np.exp(axes[1])[:, None], np.exp(axes[2]))
        integrals = _integrals(np.array([turbine.curve(rho).power for rho in np.exp(axes[0])]))
        in_bins = _sharpened(np.diff(integrals[:, at_edges]) / _BIN)
        table = np.tensordot(in_bins, -np.diff(above, axis=0), 1)
        index = [(v - a[0]) / max(a[1] - a[0], 1e-12) for v, a in zip(values, axes, strict=True)]
        power[known] = map_coordinates(table, index, order=1, mode="nearest")
    return np.asarray((climate.frequency * power).sum(axis=0) * hours / 1000)


def _integrals(power: Array) -> Array:
    """Curves integrated up to each of `SPEEDS`. Cut-in and cut-out are steps, not ramps."""
    left, right = power[:, :-1], power[:, 1:]
    means = np.where((left == 0) | (right == 0), 0, (left + right) / 2)
    return np.pad(np.cumsum(means, axis=1), ((0, 0), (1, 0))) / STEPS_PER_UNIT


def _sharpened(means: Array) -> Array:
    """Mean powers of bins in a row, less a twelfth of their second difference.

    That makes up for the slope of the distribution within each bin, which would otherwise
    add 0.2 % to the energy of a calm site.
    """
    return np.asarray(means - np.diff(np.pad(means, ((0, 0), (1, 1)), mode="edge"), 2) / 12)


@kernel
def _bin_means(integrals: Array, row: Array, speed: Array, width: Array, steps: int) -> Array:
    """The mean power in a bin around each speed, so that no result jumps at cut-in or cut-out."""
    result = np.zeros_like(speed)
    for turbine in range(len(speed)):
        table = integrals[row[turbine]]
        for case in range(speed.shape[1]):
            for side in (-0.5, 0.5):
                edge = speed[turbine, case] + side * width[turbine]
                step = min(max(edge * steps, 0.0), table.size - 2)
                below = int(step)
                value = table[below] + (step - below) * (table[below + 1] - table[below])
                result[turbine, case] += 2 * side * value / width[turbine]
    return result
