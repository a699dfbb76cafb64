"""Flow cases: with probabilities from a climate, or with stamps from a series."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from geowind._compute import Array, chunks
from geowind.climate._climate import WindClimate
from geowind.climate._series import sector_of
from geowind.climate._weibull import survival
from geowind.farm._energy import BIN, sharpened

NUDGE = 0.01  # the change of speed over which the sensitivity is taken
BATCH = 250_000  # turbines times cases; it bounds the memory
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Cases:
    """A batch of moments. `index`, `direction`, `sector` and `time` are by case.

    The rest is by (turbine, case), or broadcasts to that. `share` is of the year. `ruled` is
    the speed that curtailment goes by. A climate's cases stand for bins of a `width` [m/s], and
    `gain` is the change of their share for a relative change of all speeds.
    """

    index: Array
    direction: Array
    sector: Array
    free: Array
    ruled: Array
    turbulence: Array
    density: Array
    share: Array
    width: Array | None = None
    gain: Array | None = None
    time: pd.DatetimeIndex | None = None
    temperature: Array | None = None

    def faster(self, factor: float) -> "Cases":
        return replace(self, free=self.free * factor, ruled=self.ruled * factor)


@dataclass(frozen=True)
class FlowCases:
    """So many cases in all, in batches that are made when they are needed."""

    count: int
    sectors: int
    batches: list[Callable[[], Cases]]


@dataclass(frozen=True)
class Steps:
    """A series with no gaps in its values; `time` is the middle of each step, in UTC.

    `free` is by (turbine, step). Turbulence is `deviation` over it, or where that is NaN the
    turbine's usual one. `density` is a factor on each turbine's mean, and `temperature` [C] is
    by step and then `warmer` by turbine.
    """

    time: pd.DatetimeIndex
    step: pd.Timedelta
    direction: Array
    free: Array
    deviation: Array
    density: Array
    share: Array
    temperature: Array | None = None
    warmer: Array | float = 0.0


def from_climate(
    climate: WindClimate, turbulence: Array, density: Array, cut_out: float
) -> FlowCases:
    """`climate` is by (sector, turbine), at hub height.

    In one flow case the turbines' free speeds stand to each other as their Weibull scales
    do, and each turbine weighs the case by its own distribution. The wind's direction is
    spread evenly over each sector, in steps of about one degree.
    """
    frequency, a, k = (values[..., None] for values in climate.arrays)
    ratio = a / np.average(a, 1, frequency + 1e-12, keepdims=True)
    # Waked turbines still run some way past cut-out, and exp(-21) is never.
    bins = int((np.minimum(1.25 * cut_out, a * 21 ** (1 / k)) / ratio).max() / BIN) + 2
    width = 360 / climate.sectors
    steps = max(round(width), 1)
    # The trapezoid rule: a direction on a border counts half for each of its two sectors.
    offsets = np.linspace(-width / 2, width / 2, steps + 1)
    weights = np.array([0.5, *np.ones(steps - 1), 0.5]) / steps
    # Each direction tries rules at another speed of the bin, so a limit can cut through one.
    within = (np.argsort(np.argsort(np.arange(steps + 1) * _GOLDEN % 1)) + 0.5) / (steps + 1)
    edges = ratio * BIN * np.arange(bins + 1)

    def in_bins(factor: float) -> Array:
        shares = -frequency * np.diff(survival(edges, a * factor, k))
        return sharpened(shares.reshape(-1, bins)).reshape(shares.shape)

    share, gain = in_bins(1), (in_bins(1 + NUDGE) - in_bins(1 - NUDGE)) / (2 * NUDGE)

    def batch(s: int, part: slice) -> Cases:
        """Some of a sector's directions, at every speed."""
        count, bin_width = part.stop - part.start, BIN * ratio[s]
        free = np.tile((edges[s, :, 1:] + edges[s, :, :-1]) / 2, count)

        def weighted(values: Array) -> Array:
            return np.reshape(values[:, None] * weights[part, None], (-1, count * bins))

        return Cases(
            (s * offsets.size + part.start) * bins + np.arange(count * bins),
            np.repeat((climate.directions[s] + offsets[part]) % 360, bins),
            np.full(count * bins, s),
            free,
            free + bin_width * np.repeat(within[part] - 0.5, bins),
            turbulence[:, None],
            density[:, None],
            weighted(share[s]),
            bin_width,
            weighted(gain[s]),
        )

    parts = chunks(offsets.size, max(BATCH // (density.size * bins), 1))
    batches = [partial(batch, s, part) for s in range(climate.sectors) for part in parts]
    return FlowCases(climate.sectors * offsets.size * bins, climate.sectors, list(batches))


def from_series(steps: Steps, turbulence: Array, density: Array, sectors: int) -> FlowCases:
    def batch(index: Array) -> Cases:
        free = steps.free[:, index].astype(float, order="C")
        deviation, ambient = steps.deviation[index], turbulence[:, None]
        if not np.isnan(deviation).all():
            measured = np.clip(deviation / np.maximum(free, 0.1), 0.02, 0.5)
            ambient = np.where(np.isnan(deviation), ambient, measured)
        return Cases(
            index,
            steps.direction[index],
            sector_of(steps.direction[index], sectors),
            free,
            free,
            ambient,
            density[:, None] * (steps.density[index] if varies else steps.density[0]),
            steps.share[None, index],
            time=steps.time[index],
            temperature=None
            if steps.temperature is None
            else steps.temperature[index] + np.reshape(steps.warmer, (-1, 1)),
        )

    order, varies = np.argsort(steps.direction, kind="stable"), np.ptp(steps.density) > 0
    parts = chunks(order.size, max(BATCH // len(steps.free), 1))
    return FlowCases(order.size, sectors, [partial(batch, order[part]) for part in parts])
