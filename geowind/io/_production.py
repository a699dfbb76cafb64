"""What turbines made: monthly tables, long or wide, and SCADA records; and monthly wind indexes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.errors import InputError
from geowind.io._table import Table, find_table, key, read_table
from geowind.io._times import parse_times, to_utc

_TIME = {"month": ("date_time", "timestamp", "time", "date", "period"), "year": ()}
_COLUMNS = _TIME | {
    "name": ("turbine", "turbine_name", "wind_turbine_name", "turbine_id", "wtg", "id"),
    "energy": tuple(f"{a}{b}" for a in ("production", "energy") for b in ("_mwh", "_kwh", "")),
    "power": ("power_kw", "p_avg", "active_power"),
    "speed": ("wind_speed", "ws_avg", "ws"),
    "rated_kw": ("rated_power", "capacity_kw"),
}
_MWH = {"kwh": 0.001, "mwh": 1.0, "gwh": 1000.0}
_KW = {"w": 0.001, "mw": 1000.0}
_UNIT = re.compile(r"[ _(\[]*([kmg]wh)[)\]]?$", re.I)
_FORMS = "%Y-%m", "%Y/%m", "%m/%Y", "%m.%Y", "%m-%Y", "%b %Y", "%B %Y", "%b-%y", "%b-%Y", "%Y%m"
_COVERED = 0.9  # of a month's records


@dataclass(frozen=True)
class Production:
    """`monthly` [MWh] has a row for each month and a column for each turbine.

    From SCADA, `power` [kW] and any `speed` have a row for each stamp in UTC, a `step` apart.
    """

    monthly: pd.DataFrame
    rated_kw: pd.Series
    power: pd.DataFrame | None = None
    speed: pd.DataFrame | None = None
    step: pd.Timedelta | None = None


def read_production(
    path: Path, unit: str | None, zone: str | None, warn: Callable[[str], None]
) -> Production:
    table = read_table(path, _COLUMNS, ["month"])
    rated = pd.Series(dtype=float)
    if "name" not in table:
        monthly = _wide(table, unit)
    else:
        names = table.text("name")
        if "" in names:
            raise table.error(names.index(""), "the turbine has no name. Add it.")
        if "rated_kw" in table:
            values = table.numbers("rated_kw", optional=True) * _KW.get(table.unit("rated_kw"), 1)
            rated = pd.Series(values).groupby(names).max()
        if "power" in table and "energy" not in table:
            return _scada(table, names, rated, zone, warn)
        if "energy" not in table:
            raise InputError(f"{path} needs a column of production_mwh, or for SCADA of power_kw.")
        energy = table.numbers("energy", optional=True) * _mwh(table, table.header("energy"), unit)
        series = pd.Series(energy, pd.MultiIndex.from_arrays([_months(table), names]))
        monthly = _once(table, series).unstack()[list(dict.fromkeys(names))]
    monthly = monthly.sort_index()
    steps = monthly.diff()
    for name in monthly.columns[(steps.count() >= 11) & (steps.min() > 0)][:1]:
        raise InputError(f"{path}: {name} only rises, as a meter does. Give each month's energy.")
    return Production(monthly, rated.reindex(monthly.columns))


def read_index(path: Path) -> pd.Series | None:
    """Per cent by month; None if the file is no such table."""
    columns = _TIME | {"index_pct": ("index", "wind_index", "wind_index_pct")}
    table = find_table(path, columns, ["month", "index_pct"])
    if table is None:
        return None
    index = _once(table, pd.Series(table.numbers("index_pct", optional=True), _months(table)))
    if not (20 < index.median() < 400 and index.min() >= 0):
        raise InputError(f"{path}: give the index in per cent, with 100 for a usual month.")
    return index


def _fault(table: Table, rows: Array, n: int, problem: str) -> InputError:
    return table.error(rows[n], problem)


def _once(table: Table, values: pd.Series) -> pd.Series:
    if (again := values.index.duplicated()).any():
        raise table.error(int(again.argmax()), "this month came before. Give one row a month.")
    return values


def _wide(table: Table, unit: str | None) -> pd.DataFrame:
    times = {table.positions[name] for name in _TIME if name in table}
    months, columns = _months(table), {}
    own = {h: n for n, h in enumerate(table.headers) if h and n not in times}
    whole = replace(table, positions=own)
    for header in own:
        if key(name := _UNIT.sub("", header)) not in ("total", "sum"):
            columns[name or header] = whole.numbers(header, optional=True) * _mwh(
                table, header, unit
            )
    if not columns or len(own) < sum(map(bool, table.headers)) - len(times):
        raise InputError(f"{table.path} needs one column for each turbine, each with its own name.")
    _once(table, pd.Series(0, months))
    return pd.DataFrame(columns, months)


def _mwh(table: Table, header: str, unit: str | None) -> float:
    stated = _UNIT.search(header)
    factor = _MWH.get((stated[1] if stated else unit or "").lower())
    if factor is None:
        raise InputError(
            f"{table.path}: {header} has no unit. Add _kwh or _mwh to it, or set --unit."
        )
    return factor


def _months(table: Table) -> pd.PeriodIndex:
    texts = table.text("month")
    if "year" in table and len(texts[0]) <= 2:
        texts = [f"{year}-{month}" for year, month in zip(table.text("year"), texts, strict=True)]
    row, distinct = pd.factorize(np.array(texts, dtype=object))
    for form in _FORMS:
        time = pd.to_datetime(distinct, format=form, errors="coerce")
        if 1900 < time[0].year < 2200:  # a spreadsheet's day number can pass for a month
            for wrong in np.flatnonzero(time.isna()[row])[:1]:
                raise table.error(
                    wrong, f"{texts[wrong]!r} is not a month like the first. Mend it."
                )
            return time.to_period("M")[row]
    readings, errors, firsts = [], [], np.unique(row, return_index=True)[1]
    for order in ("day_first", "month_first"):
        try:
            time = parse_times(list(distinct), order, partial(_fault, table, firsts))[0]
            readings.append(time.to_period("M"))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    return max(readings, key=lambda months: months.nunique())[row]


def _scada(
    table: Table, names: list[str], rated: pd.Series, zone: str | None, warn: Callable[[str], None]
) -> Production:
    """A month with nine tenths of its records is scaled up to the whole; others are unknown."""
    time, zoned = parse_times(table.text("month"), None, table.error)
    if not zoned:
        utc = time.to_numpy(copy=True)
        for rows in pd.Series(names).groupby(names).indices.values():
            utc[rows] = to_utc(time[rows], zone or "UTC", partial(_fault, table, rows))
        time = pd.DatetimeIndex(utc)
    index = pd.MultiIndex.from_arrays([time, names])
    if (again := index.duplicated()).any():
        warn(f"{table.path.name}: {again.sum()} rows repeat a stamp; the first of each is kept.")

    def wide(values: Array) -> pd.DataFrame:
        return pd.Series(values, index)[~again].unstack()[list(dict.fromkeys(names))]

    power = wide(table.numbers("power", optional=True) * _KW.get(table.unit("power"), 1))
    if len(power) < 2:
        raise InputError(f"{table.path} has too few stamps. Give a longer file.")
    for name in power.columns[(power.min() < -0.1 * power.max()) | (power.max() > 30_000)][:1]:
        raise InputError(
            f"{table.path}: the power of {name} runs from {power[name].min():g} to "
            f"{power[name].max():g} kW. Blank any marks for no data, and check the unit."
        )
    step = power.index.to_series().diff().mode().iloc[0]
    months = power.groupby(power.index.to_period("M"))
    hours = months.size().index.days_in_month.to_numpy()[:, None] * 24
    covered = months.count() * (step / pd.Timedelta(hours=1)) / hours
    monthly = (months.mean() * hours / 1000).where(covered >= _COVERED)
    if thin := int(((covered > 0) & (covered < _COVERED)).sum().sum()):
        warn(f"{table.path.name}: {thin} months of a turbine lack over a tenth of their records.")
    speed = wide(table.numbers("speed", optional=True)) if "speed" in table else None
    return Production(monthly, rated.reindex(power.columns), power, speed, step)
