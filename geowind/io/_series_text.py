"""Time series as text or xlsx: plain tables, Campbell TOA5, Windographer and windPRO exports."""

import csv
import io
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.io._table import Table, key, read_sheets
from geowind.io._text import read_text, suffix
from geowind.io._times import DATE, DateOrder, parse_times

_PREAMBLE = 200  # lines
_TIME_NAMES = re.compile(r"time|date|datum|zeit|fecha|^ts$|^tmstamp$|^year$")
_CALENDAR = ("year", "month", "day", "hour", "minute")
_DATE_CELL = re.compile(rf'"?{DATE}')


@dataclass
class RawSeries:
    """A file's columns in its own order, units and clock, and what it says of them.

    `lines` has each row's line in the file. `zone` is "UTC" if the stamps had offsets.
    """

    path: Path
    time: pd.DatetimeIndex
    data: pd.DataFrame
    lines: list[int]
    units: dict[str, str] = field(default_factory=dict)
    zone: str | None = None
    stamp: str | None = None
    lonlat: tuple[float, float] | None = None
    unreadable: dict[str, int] = field(default_factory=dict)
    flagged: int = 0

    def fault(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {problem}")


def is_text_series(path: Path) -> bool:
    return _layout(_lines(path)) is not None


def read_text_series(path: Path, order: DateOrder | None) -> RawSeries:
    lines = _lines(path)
    layout = _layout(lines)
    if layout is None:
        raise InputError(
            f"{path} is no time series: it has no header with dated rows below it. Give it a "
            "column named time, or columns of year, month, day and hour."
        )
    delimiter, header, first = layout
    preamble = "\n".join(lines[:first])
    names = _cells(lines[header], delimiter)
    # Files that were joined end to end repeat their heads.
    heads = {*lines[:first], ""}
    numbers = [
        n for n in range(first, len(lines)) if lines[n] not in heads and lines[n].strip(" ,;\t")
    ]
    while key(lines[numbers[-1]].split(delimiter)[0]) in ("total", "sum", "mean", "average"):
        numbers.pop()
    raw = RawSeries(path, pd.DatetimeIndex([]), pd.DataFrame(), [n + 1 for n in numbers])
    table = _table(raw, [lines[n] for n in numbers], delimiter, len(names))
    stamps, used = _stamps(table, names)
    if order is None and (
        stated := re.search(r"\b(dd?[-./]MM?|MM?[-./]dd?)[-./]yy", preamble, re.I)
    ):
        order = "day_first" if stated[1].lower().startswith("d") else "month_first"
    raw.time, zoned = parse_times(stamps, order, raw.fault)
    units = _units(lines[header + 1 : first], delimiter, len(names))
    for n, name in enumerate(names):
        name = _name(name, preamble, lines)
        if n in used or not name:
            continue
        if name in raw.data:
            raise InputError(f"{path} has two columns named {name!r}. Rename one.")
        values, raw.unreadable[name] = _numbers(raw, table[n], name, decimal_comma=delimiter != ",")
        if values is not None:
            raw.data[name], raw.units[name] = values, units[n]
    _drop_flagged(raw)
    _read_preamble(raw, preamble)
    raw.zone = "UTC" if zoned else raw.zone
    return raw


def _lines(path: Path) -> list[str]:
    if suffix(path) != ".xlsx":
        return read_text(path).split("\n")
    sheets = [["\t".join(cells) for _, cells in rows] for rows in read_sheets(path)]
    return next((lines for lines in sheets if _layout(lines)), [])


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return []


def _layout(lines: list[str]) -> tuple[str, int, int] | None:
    """The delimiter, the line of the column names, and the first line of data."""
    for first, line in enumerate(lines[:_PREAMBLE]):
        delimiter = next((mark for mark in "\t;,|" if mark in line.strip()), " ")
        cells = _cells(line, delimiter)
        dated = any(_DATE_CELL.match(cell) for cell in cells)
        if len(cells) < 2 or not (dated or re.fullmatch(r"(19|20)\d\d", cells[0])):
            continue
        headers = [
            n
            for n in range(max(first - 5, 0), first)
            if len(own := _cells(lines[n].rstrip(), delimiter))
            >= max(len([c for c in cells if c]) - 1, 2)
            and (dated or set(_CALENDAR[:4]) <= set(map(key, own)))
        ]
        timed = [
            n
            for n in headers
            if any(_TIME_NAMES.search(key(c)) for c in _cells(lines[n], delimiter))
        ]
        if timed or (headers and _DATE_CELL.match(cells[0])):
            return delimiter, (timed or headers)[0], first
    return None


def _table(raw: RawSeries, body: list[str], delimiter: str, width: int) -> pd.DataFrame:
    counts = [len(_cells(line, delimiter)) for line in (body[0], body[-1])]
    if counts[1] < counts[0]:
        raise raw.fault(-1, "the line is cut off. Remove it, or copy the file again.")
    if delimiter == " " and counts[0] == width + 1:  # a date and a time under one name
        body = [re.sub(r"^\s*(\S+)\s+", r"\1T", line) for line in body]
    elif any(_cells(body[0], delimiter)[width:]):
        raise raw.fault(
            0,
            f"there are more cells than the {width} headers. If commas mark decimals, part the "
            "columns with semicolons.",
        )
    try:
        table = pd.read_csv(
            io.StringIO("\n".join(body)),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            names=range(max(width, counts[0])),
            index_col=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except (pd.errors.ParserError, ValueError) as error:
        found = re.search(r"line (\d+)", str(error))
        row = min(int(found[1]), len(body)) - 1 if found else 0
        raise raw.fault(row, "the cells do not match the header. Mend the line.") from error
    if len(table) != len(body):
        raise InputError(f"{raw.path} has a quotation mark that is not closed. Remove it.")
    return table


def _stamps(table: pd.DataFrame, names: list[str]) -> tuple[list[str], list[int]]:
    """Each row's date and time as one text, and the columns that they came from."""

    def text(column: int, digits: int = 0) -> pd.Series:
        return table[column].fillna("").astype(str).str.removesuffix(".0").str.zfill(digits)

    keys = [key(name) for name in names]
    if set(_CALENDAR[:4]) <= set(keys):
        used = [keys.index(name) for name in _CALENDAR if name in keys]
        year, month, day, hour, *minute = (text(column, 2) for column in used)
        return list(
            year + "-" + month + "-" + day + " " + hour + ":" + (minute[0] if minute else "00")
        ), used
    date = next(n for n in range(len(names)) if _DATE_CELL.match(str(table[n].iloc[0])))
    after = date + 1
    if after < len(names) and re.fullmatch(DATE, str(table[date].iloc[0])):
        clock = str(table[after].iloc[0])
        if ":" in clock or keys[after] in ("time", "hour", "uhrzeit", "zeit"):
            digits = 4 if ":" not in clock and text(after).str.len().max() > 2 else 0
            return list(text(date) + " " + text(after, digits)), [date, after]
    return list(text(date)), [date]


def _name(name: str, preamble: str, lines: list[str]) -> str:
    """windPRO's signals, without their labels and with their height."""
    if preamble.startswith("WindPRO time series export") and name.endswith("UID"):
        height = re.search(r"\d+([.,]\d+)?", lines[2])
        return f"{name}_{height[0].replace(',', '.')}m" if height else name
    if not name and preamble.startswith("WindPRO time series export"):
        return "Disabled"
    return name.split("|")[0] if "UID" in name or "Status" in name else name


def _units(between: list[str], delimiter: str, width: int) -> list[str]:
    """From the line below the names; windPRO's one-height export has labels there first."""
    rows = [_cells(line, delimiter) for line in between if line.strip()]
    row = (rows[-1] if "Disabled" in rows[0] else rows[0]) if rows else []
    return [cell.strip("[]()") for cell in row] + [""] * width


def _numbers(
    raw: RawSeries, column: pd.Series, name: str, *, decimal_comma: bool
) -> tuple[np.ndarray | None, int]:
    """A column's values, or None if it is text; and how many of its cells are no numbers."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=float), 0
    text = column.astype("string").str.strip().str.replace("\u2212", "-")
    text = text.str.replace("(?<=\\d)[ \u00a0\u202f](?=\\d{3})", "", regex=True)
    commas = text.str.contains(r"\d,\d").fillna(False)
    if commas.any() and (text.str.contains(r"\d\.\d").any() or not decimal_comma):
        # Thousands separators or quoted decimals: the general reader decides, or refuses.
        numeric = text.where(text.str.fullmatch(r"[-+]?[\d.,]+"), "").fillna("")
        rows = [(line, [cell]) for line, cell in zip(raw.lines, numeric, strict=True)]
        values = Table(raw.path, [name], {"value": 0}, rows).numbers("value", optional=True)
    else:
        values = pd.to_numeric(text.str.replace(",", "."), errors="coerce").to_numpy(
            float, na_value=np.nan
        )
    if np.isnan(values).all() and not text.str.fullmatch(r"[-+(\d][\d.,()%-]*").any():
        return None, 0
    blank = text.fillna("").str.upper().isin(["", "-", "NAN"]).to_numpy()
    return values, int((np.isnan(values) & ~blank).sum())


def _drop_flagged(raw: RawSeries) -> None:
    """windPRO marks values, heights or whole rows as disabled by any status but 0."""
    flags = [name for name in raw.data if re.match("DataStatus_|SampleStatus_|Disabled$", name)]
    signals = [name for name in raw.data if name not in flags]
    for flag in flags:
        del raw.units[flag]
        disabled = raw.data.pop(flag).fillna(0).to_numpy() != 0
        part = re.sub("^(DataStatus_|SampleStatus|Disabled)", "", flag)
        for name in (name for name in signals if part in name):
            raw.flagged += int(raw.data.loc[disabled, name].count())
            raw.data.loc[disabled, name] = np.nan


def _read_preamble(raw: RawSeries, preamble: str) -> None:
    place = []
    for axis, negative in (("Longitude", "W"), ("Latitude", "S")):
        if found := re.search(rf"{axis}\s*[=:]\s*([NSEW]?)\s*(-?\d+[.,]?\d*)", preamble):
            place.append(float(found[2].replace(",", ".")) * (-1 if found[1] == negative else 1))
    if len(place) == 2 and any(place) and abs(place[1]) <= 90:
        raw.lonlat = place[0], place[1]
    if found := re.search(r"UTC offset \[minutes\]:\s*([+-]?)(\d+)", preamble):
        raw.zone = "{}{:02d}:{:02d}".format(found[1] or "+", *divmod(int(found[2]), 60))
    elif found := re.search(r"\(UTC([+-]\d\d:\d\d)\)", preamble):
        raw.zone = found[1]
    if found := re.search(r"Time stamps indicate the (beginning|middle|end)", preamble):
        raw.stamp = found[1].replace("beginning", "start")
