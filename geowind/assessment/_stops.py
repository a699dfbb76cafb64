"""Stops that go by the order of time: after storms, and by a calendar."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.climate._clock import local_time

_DAY = 1440  # minutes
_MONTH_STARTS = _DAY * np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
YEAR_MINUTES = int(_MONTH_STARTS[-1])


def storm_stops(stop: Array, calm: Array, wait: int) -> Array:
    """The steps at a standstill: from a `stop` until `wait` + 1 `calm` ones in a row."""
    step = np.arange(stop.size)
    last_rough = np.maximum.accumulate(np.where(calm & ~stop, -1, step))
    last_stop = np.maximum.accumulate(np.where(stop, step, -1))
    last_start = np.maximum.accumulate(np.where(step - last_rough > wait, step, -1))
    return np.asarray(last_stop > last_start)


def minute_of_year(time: pd.DatetimeIndex) -> Array:
    """As if every year were a leap year, so that a date keeps its place."""
    within = (time.day - 1) * _DAY + time.hour * 60 + time.minute
    return np.asarray(_MONTH_STARTS[time.month - 1] + within)


@dataclass(frozen=True)
class Calendar:
    """For each turbine, rows of the first and the end minute of stops that come every year."""

    periods: list[Array]
    zone: tzinfo

    def stopped(self, middle: pd.DatetimeIndex, step: pd.Timedelta) -> Array:
        """By (turbine, step), the share of the step."""
        length = max(round(step / pd.Timedelta(minutes=1)), 1)
        start = minute_of_year(local_time(middle - step / 2, self.zone))
        shares = np.zeros((len(self.periods), start.size), np.float32)
        for share, periods in zip(shares, self.periods, strict=True):
            off = np.zeros(YEAR_MINUTES, bool)
            for first, end in periods:
                off[np.arange(first, end + YEAR_MINUTES * (end <= first)) % YEAR_MINUTES] = True
            so_far = np.concatenate([[0], np.cumsum(np.resize(off, YEAR_MINUTES + length))])
            share[:] = (so_far[start + length] - so_far[start]) / length
        return shares
