"""What a wind series comes to: coverage, means, its histogram, turbulence and energy."""

import calendar
from collections.abc import Callable

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.climate._climate import Histogram
from geowind.climate._series import WindSeries, group_means, sector_of

PowerCurve = Callable[[Array], Array]

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_THIN_MONTH = pd.Timedelta(days=6)  # of records; fewer cannot stand for their month
_TURBULENT_FROM = 4.0  # m/s; in lighter wind the ratio says little


def generic_power(speed: Array) -> Array:
    """A turbine's output as a share of rated: cubic from 3 to 11.5 m/s, and off above 25."""
    return np.asarray(np.clip((speed**3 - 27) / (11.5**3 - 27), 0, 1) * (speed <= 25))


def coverage(values: pd.Series, step: pd.Timedelta) -> float:
    """The share of all possible stamps, from the first to the last, that have a value."""
    return float(values.count() / ((values.index[-1] - values.index[0]) / step + 1))


def monthly(values: pd.Series, step: pd.Timedelta) -> pd.DataFrame:
    """The `mean` and the `coverage` of each month."""
    months = values.resample("MS")
    possible = months.count().index.days_in_month * (pd.Timedelta(days=1) / step)
    return pd.DataFrame({"mean": months.mean(), "coverage": months.count() / possible})


def thin_months(values: pd.Series, step: pd.Timedelta) -> list[str]:
    """The calendar months with too few records to weight the seasons by."""
    counts = np.bincount(values.dropna().index.month - 1, minlength=12)
    return [calendar.month_name[int(m) + 1] for m in np.flatnonzero(counts < _THIN_MONTH / step)]


def season_weights(values: pd.Series, step: pd.Timedelta) -> Array:
    """Weights that sum to 1 and give each calendar month its days; equal if a month is thin."""
    weights, month = values.notna().to_numpy(dtype=float), values.index.month.to_numpy() - 1
    if not thin_months(values, step):
        weights = weights * (_DAYS / np.bincount(month, weights))[month]
    return np.asarray(weights / max(weights.sum(), 1e-300))


def season_mean(values: pd.Series, step: pd.Timedelta) -> float:
    known = values.count() > 0
    return float(season_weights(values, step) @ np.nan_to_num(values)) if known else np.nan


def season_speed(series: WindSeries) -> float:
    return season_mean(series.data["speed"], series.step)


def histogram(series: WindSeries, sectors: int, width: float) -> Histogram:
    """Season-weighted. Speeds with no direction take the rose of others like them."""
    known = ~np.isnan(series.speed)
    weights = season_weights(series.data["speed"], series.step)[known]
    speed, sector = series.speed[known], sector_of(series.direction[known], sectors)
    count = int(speed.max() / width) + 2
    # Each record is shared between the two bins around it, so that their middles keep its speed.
    position = np.maximum(speed / width - 0.5, 0)
    shares = np.zeros((count, sectors + 1))
    for step, part in ((0, 1 - position % 1), (1, position % 1)):
        np.add.at(shares, (position.astype(int) + step, sector), weights * part)
    directed, blind = shares[:, :-1], shares[:, -1:]
    alike = directed + 1e-9 * directed.sum(axis=0)
    shares = directed + blind * alike / alike.sum(axis=1, keepdims=True)
    return Histogram(np.arange(count + 1) * width, shares)


def hour_and_month(time: pd.DatetimeIndex) -> Array:
    """Each stamp's place in a table of 24 hours by 12 months."""
    return np.asarray(time.hour * 12 + time.month - 1)


def turbulence_by_speed(series: WindSeries) -> pd.DataFrame:
    """The intensity's `mean`, `std`, `count` and `p90`, in bins of 1 m/s about whole speeds."""
    data = series.data[(series.speed > 0.5) & ~np.isnan(series.deviation)]
    bins = (data["deviation"] / data["speed"]).groupby(np.floor(data["speed"] + 0.5))
    return bins.agg(["mean", "std", "count"]).assign(p90=bins.quantile(0.9))


def turbulence_by_sector(series: WindSeries, sectors: int) -> Array:
    """The mean intensity in winds from 4 m/s."""
    intensity = series.deviation / np.where(series.speed >= _TURBULENT_FROM, series.speed, np.nan)
    direction = series.direction if sectors > 1 else np.zeros(intensity.size)
    return group_means(sector_of(direction, sectors), intensity, sectors)
