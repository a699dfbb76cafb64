"""Taking out what sensors got wrong, and making one wind of what is left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.climate._series import (
    Measurements,
    WindSeries,
    group_means,
    mean_turn,
    sector_of,
    turn_between,
)

Counts = dict[str, dict[str, int]]  # by column, and then by rule or by source

_RANGES = {
    "direction": (0, 360),
    "speed_std": (0, 15),
    "direction_std": (0, 180),
    "turbulence": (0, 5),
    "temperature": (-70, 60),
    "pressure": (500, 1100),
    "humidity": (0, 105),
}
_JUMPS = {"temperature": 15.0, "pressure": 30.0}  # there and back, between neighbouring records
_CALM, _WINDY = 1.0, 3.0  # m/s; a cup may rest below the first, and none rests above the second
_LEAST_RUN, _LEAST_RECORDS = 4, 20
_SHADOW_SECTORS, _FILL_SECTORS = 36, 12


class Period(NamedTuple):
    """A line of a cleaning log: these columns are invalid from `start` up to `stop`."""

    columns: Sequence[str]
    start: pd.Timestamp
    stop: pd.Timestamp


@dataclass(frozen=True)
class Rules:
    """Our defaults, in m/s, hours and C. `docs/wind-data.md` explains each rule."""

    enabled: bool = True
    max_speed: float = 75.0
    spike: float = 12.0
    flat_hours: float = 1.0
    longest_calm_hours: float = 24.0
    icing_below: float = 2.0
    shadow: float = 0.04


def screen(
    measured: Measurements, rules: Rules, log: Sequence[Period] = ()
) -> tuple[Measurements, Counts]:
    """Blank faulty values, and count them under the first rule that caught them."""
    time = measured.data.index
    values = {name: measured.data[name].to_numpy(copy=True) for name in measured.channels}
    counts: Counts = {}

    def remove(name: str, rule: str, wrong: Array) -> None:
        if count := int((wrong & ~np.isnan(values[name])).sum()):
            own = counts.setdefault(name, {})
            own[rule] = own.get(rule, 0) + count
            values[name][wrong] = np.nan

    for period in log:
        for name in period.columns:
            remove(name, "log", (time >= period.start) & (time < period.stop))
    ranges = _RANGES | {"speed": (0, rules.max_speed)}
    for name, channel in measured.channels.items():
        low, high = ranges.get(channel.quantity, (-np.inf, np.inf))
        remove(name, "range", (values[name] < low) | (values[name] > high))
        jump = (_JUMPS | {"speed": rules.spike}).get(channel.quantity)
        if rules.enabled and jump and measured.step <= pd.Timedelta(hours=1):
            remove(name, "spike", _spikes(values[name], jump))
    if rules.enabled:
        hours = measured.step / pd.Timedelta(hours=1)
        cups, blank = measured.named("speed"), np.full(len(time), np.nan)
        thermometer = measured.named("temperature")
        cold = (values[thermometer[0]] if thermometer else blank) < rules.icing_below
        runs = {name: _flat_runs(values[name], rules.flat_hours / hours) for name in cups}
        for name in cups:
            own = values[name]
            length, flat = runs[name]
            remove(name, "dead", flat & (own < _CALM) & (length * hours > rules.longest_calm_hours))
            remove(name, "stuck", flat & (own >= _CALM))
        slowest = {n: np.fmin.reduce([blank, *(values[c] for c in cups if c != n)]) for n in cups}
        for name in cups:  # a calm that no other cup shares is none
            lagging = (slowest[name] > _WINDY) & (values[name] < slowest[name] / 2)
            remove(name, "iced", cold & lagging)
            remove(name, "dead", runs[name][1] & lagging)
        windy = np.fmax.reduce([blank, *(values[cup] for cup in cups)]) > _WINDY
        for name in measured.named("direction"):
            length, flat = _flat_runs(values[name], rules.flat_hours / hours)
            remove(name, "stuck", flat & (windy | (length * hours > rules.longest_calm_hours)))
            if spread := measured.companion(name, "direction_std"):
                remove(name, "iced", cold & windy & (values[spread] < 0.1))
    for name, channel in measured.channels.items():
        if channel.of in counts:  # a spread is no better than its mean
            values[name][np.isnan(values[channel.of])] = np.nan
    return replace(measured, data=pd.DataFrame(values, time)), counts


def one_wind(
    measured: Measurements, cup: str, vane: str | None, shadow: float | None
) -> tuple[WindSeries, Counts]:
    """The wind at one cup's height, with gaps filled from the nearest other sensors.

    A speed from elsewhere is scaled by the two cups' ratio in its sector, and a direction
    turned by the two vanes' mean difference. With `shadow`, the cup gives way to its partner
    in sectors where it reads so much lower than it usually does beside it.
    """
    data, height = measured.data, measured.channels[cup].height
    counts: Counts = {}

    def note(name: str, what: str, where: Array) -> None:
        if where.any():
            counts.setdefault(name, {})[what] = int(where.sum())

    direction = data[vane].to_numpy(copy=True) if vane else np.full(len(data), np.nan)
    speed, deviation = data[cup].to_numpy(copy=True), _deviation(measured, cup)
    for other in (name for name in measured.named("direction", height) if vane and name != vane):
        turns = turn_between(data[other].to_numpy(), direction)[speed > _WINDY]
        gaps = np.isnan(direction) & data[other].notna().to_numpy()
        if (~np.isnan(turns)).sum() >= _LEAST_RECORDS:
            direction[gaps] = data[other].to_numpy()[gaps] + mean_turn(turns)
            note(str(vane), f"filled from {other}", gaps)
    for partner in measured.level(cup)[1:] if shadow else ():
        sector, theirs = sector_of(direction, _SHADOW_SECTORS), data[partner].to_numpy()
        ratio = _ratios(speed, theirs, sector, _SHADOW_SECTORS)
        shaded = (ratio < np.median(ratio) * (1 - (shadow or 0)))[sector] & ~np.isnan(
            theirs + speed
        )
        speed[shaded] = theirs[shaded] * np.median(ratio)
        deviation[shaded] = _deviation(measured, partner)[shaded]
        note(cup, f"shadow, replaced by {partner}", shaded)
    sector = sector_of(direction, _FILL_SECTORS)
    for other in (name for name in measured.named("speed", height) if name != cup):
        theirs = data[other].to_numpy()
        estimate = theirs * _ratios(speed, theirs, sector, _FILL_SECTORS)[sector]
        gaps = np.isnan(speed) & ~np.isnan(estimate)
        speed[gaps], deviation[gaps] = estimate[gaps], _deviation(measured, other)[gaps]
        note(cup, f"filled from {other}", gaps)
    return WindSeries.of(data.index, measured.step, speed, direction, deviation, height), counts


def _deviation(measured: Measurements, cup: str) -> Array:
    if name := measured.companion(cup, "speed_std"):
        return np.array(measured.data[name])
    name = measured.companion(cup, "turbulence")
    return np.array(measured.data[cup] * (measured.data[name] if name else np.nan))


def _ratios(own: Array, other: Array, sector: Array, sectors: int) -> Array:
    """Mean over mean in each sector, and last over all, which also serves thin sectors."""
    both = (own > _WINDY) & (other > _WINDY)
    if both.sum() < _LEAST_RECORDS:
        return np.full(sectors + 1, np.nan)
    mine, theirs = (group_means(sector[both], v[both], sectors + 1) for v in (own, other))
    enough = np.bincount(sector[both], minlength=sectors + 1) >= _LEAST_RECORDS
    enough[-1] = False
    return np.where(enough, mine / theirs, own[both].sum() / other[both].sum())


def _spikes(values: Array, jump: float) -> Array:
    rise, fall = np.diff(values, prepend=np.nan), -np.diff(values, append=np.nan)
    return np.asarray((rise * fall > 0) & (np.minimum(np.abs(rise), np.abs(fall)) > jump))


def _flat_runs(values: Array, least: float) -> tuple[Array, Array]:
    """The length of the run of equal values around each, and whether it is too long for chance.

    Coarsely rounded data repeat often, and so need a longer run.
    """
    run = np.cumsum(np.diff(values, prepend=np.nan) != 0) - 1
    lengths = np.bincount(run)
    repeating = min(max((lengths > 1).sum() / max(lengths.size, 100), 1e-3), 0.9)
    by_chance = 1 + math.log(1e-7) / math.log(repeating)
    return lengths[run], lengths[run] >= max(least, by_chance, _LEAST_RUN)
