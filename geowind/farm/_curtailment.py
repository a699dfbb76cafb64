"""Rules that stop turbines, or hold them back."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.climate._clock import local_time
from geowind.climate._sun import sun_is_up
from geowind.farm._cases import Cases
from geowind.farm._turbine import TurbineType

Span = Sequence[float]


@dataclass(frozen=True)
class Sun:
    """Night at a place, lengthened by so many hours at each end; or else the day that is left."""

    longitude: float
    latitude: float
    night: bool = True
    before_sunset: float = 0.0
    after_sunrise: float = 0.0

    def holds(self, time: pd.DatetimeIndex) -> Array:
        moments = (
            time + pd.Timedelta(hours=h) for h in (self.before_sunset, 0, -self.after_sunrise)
        )
        day = np.all([sun_is_up(each, self.longitude, self.latitude) for each in moments], axis=0)
        return np.asarray(day != self.night)


@dataclass(frozen=True)
class Rule:
    """While all its conditions hold, a rule acts on the `turbines` that are marked.

    A span takes its start and not its end, and may wrap; `dates` are 100 * month + day, and take
    both. The action is a curve for each turbine, a cap for each [kW], caps by temperature, a cap
    on their sum, or else a stop.
    """

    name: str
    turbines: Array
    speed: Span | None = None
    direction: Span | None = None
    temperature: Span | None = None
    dates: Span | None = None
    hours: Span | None = None
    sun: Sun | None = None
    zone: tzinfo = UTC
    modes: tuple[TurbineType, ...] | None = None
    max_kw: float | None = None
    derating: Array | None = None
    grid_kw: float | None = None

    def holds(self, cases: Cases) -> Array:
        """By (turbine, case)."""
        holds = self.turbines[:, None] & _within(cases.ruled, self.speed)
        holds &= _within(np.round(cases.direction, 9) % 360, self.direction)
        if self.temperature:
            assert cases.temperature is not None
            holds &= _within(cases.temperature, self.temperature)
        if self.dates or self.hours or self.sun:
            assert cases.time is not None
            local = local_time(cases.time, self.zone)
            days = self.dates and (self.dates[0], self.dates[1] + 0.5)
            holds &= _within(np.asarray(100 * local.month + local.day), days)
            holds &= _within(np.asarray(local.hour + local.minute / 60), self.hours)
            holds &= self.sun.holds(cases.time) if self.sun else True
        return np.asarray(holds)

    def cap(self, cases: Cases, power: Array) -> Array | float:
        """The most power [kW] that it leaves to turbines that would make this `power`."""
        if self.grid_kw is not None:
            total = power[self.turbines].sum(axis=0)
            return np.where(total > self.grid_kw, power * self.grid_kw / (total + 1e-9), np.inf)
        if self.derating is not None:
            assert cases.temperature is not None
            return np.asarray(np.interp(cases.temperature, *self.derating.T))
        return self.max_kw or 0.0


def _within(values: Array, span: Span | None) -> Array:
    if not span:
        return np.full(values.shape, True)
    after, before = values >= span[0], values < span[1]
    return np.asarray(after & before if span[0] < span[1] else after | before)
