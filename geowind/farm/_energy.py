"""A farm's yearly energy, from the wind climate at each turbine."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from geowind._compute import Array, in_threads, kernel
from geowind.climate._climate import WindClimate
from geowind.climate._weibull import survival
from geowind.constants import HOURS_PER_YEAR
from geowind.farm._farm import Farm
from geowind.farm._solver import WakeModel, waked_speeds
from geowind.farm._turbine import SPEEDS, STEPS_PER_UNIT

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
        frequency, a, k = (v[s][:, None] for v in _parts(climate))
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


def mean_power(power: Array, weibull_a: Array, weibull_k: Array) -> Array:
    """The mean output [kW] of one curve at `SPEEDS` in Weibull winds of any shape of array."""
    edges = SPEEDS[:: round(_BIN * STEPS_PER_UNIT)]
    in_bin = np.interp(edges + _BIN / 2, SPEEDS, _mean_over_bin(power))
    total = np.zeros(weibull_a.shape)
    for edge, step in zip(edges, np.diff(in_bin, prepend=0), strict=True):
        if abs(step) > 1e-9:
            total += step * survival(weibull_a.dtype.type(edge), weibull_a, weibull_k)
    return total


def _parts(climate: WindClimate) -> tuple[Array, Array, Array]:
    return climate.frequency, climate.weibull_a, climate.weibull_k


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
