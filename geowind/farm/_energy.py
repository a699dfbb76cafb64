"""A farm's yearly energy, from the wind climate at each turbine."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates, uniform_filter1d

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
    binned = _mean_over_bin(curves.power)
    top = SPEEDS[np.flatnonzero(curves.power.any(axis=0))[-1]] + _BIN
    width = 360 / climate.sectors
    steps = max(round(width), 1)
    # The trapezoid rule: a direction on a border counts half for each of its two sectors.
    offsets = np.linspace(-width / 2, width / 2, steps + 1)
    weights = np.array([0.5, *np.ones(steps - 1), 0.5]) / steps

    def one_sector(s: int) -> Array:
        frequency, a, k = (v[s][:, None] for v in climate.arrays)
        ratio = a / np.average(a, weights=frequency + 1e-12)
        # Beyond this every turbine has cut out, or the wind never blows.
        fastest = (np.minimum(top * 1.25, a * 21 ** (1 / k)) / ratio).max()
        edges = ratio * np.arange(0, fastest + _BIN, _BIN)
        free = (edges[:, :-1] + edges[:, 1:]) / 2
        gross = net = _look_up(binned, curves.row, free, STEPS_PER_UNIT)
        if wake is not None:
            net = np.zeros_like(gross)
            for offset, weight in zip(offsets, weights, strict=True):
                speed = waked_speeds(farm, wake, climate.directions[s] + offset, free)
                net += weight * _look_up(binned, curves.row, speed, STEPS_PER_UNIT)

        def energy(power: Array, factor: float = 1.0) -> Array:
            probability = -frequency * np.diff(survival(edges, a * factor, k), axis=1)
            return np.asarray((probability * power).sum(axis=1) * hours / 1000)

        gain = (energy(net, 1 + _NUDGE) - energy(net, 1 - _NUDGE)) / (2 * _NUDGE)
        return np.array([energy(gross), energy(net), gain])

    gross, net, gain = np.stack(in_threads(one_sector, range(climate.sectors)), axis=1)
    return FarmYield(gross, net, gain.sum(axis=0))


def gross_energy(
    turbine: TurbineType, climate: WindClimate, air_density: Array, hours: float = HOURS_PER_YEAR
) -> Array:
    """One turbine's energy [MWh a year] at each place of a climate; NaN where that is blank.

    A map has millions of Weibull sectors, so the mean power is tabulated over the range of
    density, A and k that occurs, finely enough for an error under 0.01 %.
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
        edges = np.arange(0, SPEEDS[-1], _BIN)
        above = survival(edges[:, None, None], np.exp(axes[1])[:, None], np.exp(axes[2]))
        curves = _mean_over_bin(np.array([turbine.curve(rho).power for rho in np.exp(axes[0])]))
        middles = np.rint((edges[:-1] + _BIN / 2) * STEPS_PER_UNIT).astype(int)
        table = np.tensordot(curves[:, middles], -np.diff(above, axis=0), 1)
        index = [(v - a[0]) / max(a[1] - a[0], 1e-12) for v, a in zip(values, axes, strict=True)]
        power[known] = map_coordinates(table, index, order=1, mode="nearest")
    return np.asarray((climate.frequency * power).sum(axis=0) * hours / 1000)


def _mean_over_bin(power: Array) -> Array:
    """The mean power in a bin around each speed, so that no result jumps at cut-in or cut-out."""
    steps = round(_BIN * STEPS_PER_UNIT)
    between = np.concatenate([(power[..., :-1] + power[..., 1:]) / 2, power[..., -1:]], axis=-1)
    # A jump at cut-in or cut-out is a step, not a ramp over one knot.
    jump = np.abs(np.diff(power, append=0)) > 0.01 * power.max()
    between[jump & ((power == 0) | (np.roll(power, -1, axis=-1) == 0))] = 0
    return np.asarray(np.maximum(uniform_filter1d(between, steps, mode="constant"), 0))


@kernel
def _look_up(tables: Array, row: Array, speed: Array, steps: int) -> Array:
    result = np.empty_like(speed)
    for turbine in range(len(speed)):
        table = tables[row[turbine]]
        for case in range(speed.shape[1]):
            step = min(speed[turbine, case] * steps, table.size - 2)
            below = int(step)
            result[turbine, case] = table[below] + (step - below) * (
                table[below + 1] - table[below]
            )
    return result
