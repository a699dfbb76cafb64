"""Dates and times as people and loggers write them."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.errors import InputError

DateOrder = Literal["day_first", "month_first"]
Fault = Callable[[int, str], InputError]  # from a row and what is wrong there

DATE = (
    r"(?:\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3,9})[-/.]\d{1,4}"
    r"|\d\d? [A-Za-z]{3,9} \d{2,4}|(?:19|20)\d{6})"
)
_STAMP = re.compile(rf"({DATE})(?:[T_ ]+|,\s*|:)?(.*)", re.DOTALL)
_OFFSET = r"(?:UTC|GMT)? ?([+-])(\d\d?):?(\d\d)?"
_CLOCK = re.compile(
    rf"(?:(\d\d?)(?:[:.]?(\d\d))?(?:[:.]?(\d\d(?:\.\d+)?))?)? ?([AP]M)? ?(Z|UTC|GMT|{_OFFSET})?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def parse_times(
    texts: list[str], order: DateOrder | None, fault: Fault, *, regular: bool = True
) -> tuple[pd.DatetimeIndex, bool]:
    """Stamps, and whether they stated their offset and so are in UTC.

    One order of day and month holds for all. Where both make dates, a `regular` series is
    read the way that has fewer jumps; otherwise the user must choose.
    """
    matches = [_STAMP.fullmatch(text.strip()) for text in texts]
    if None in matches:
        row = matches.index(None)
        raise fault(row, f"{texts[row]!r} is not a date and time. Mend or remove the line.")
    # There are few distinct days and clock times, however long the series.
    (day, days), (clock, clocks) = (
        pd.factorize(np.array([match[n] for match in matches if match], dtype=object))
        for n in (1, 2)
    )
    seconds, zoned = np.array([_seconds(text) for text in clocks]).T
    readings = {}
    for each in [order] if order else ("day_first", "month_first"):
        dates = np.array([_day(text, each) for text in days])
        readings[each] = dates[day] * 86400 + seconds[clock]
    valid = [reading for reading in readings.values() if not np.isnan(reading).any()]
    if not valid:
        row = max(int(np.isnan(reading).argmax()) for reading in readings.values())
        raise fault(
            row, f"{texts[row]!r} is not a date and time in the form of the others. Mend it."
        )
    valid.sort(key=_jumps)
    if (valid[0] != valid[-1]).any() and not (regular and _jumps(valid[0]) < _jumps(valid[-1])):
        row = int((valid[0] != valid[-1]).argmax())
        raise fault(
            row,
            f"{texts[row]!r} may have the day or the month first. Set date_order to "
            '"day_first" or "month_first" (--date-order on the command line).',
        )
    if zoned.any() and not zoned.all():
        raise fault(
            int(zoned[clock].argmin()), "this stamp lacks the UTC offset of the others. Add it."
        )
    return pd.DatetimeIndex(np.rint(valid[0]).astype("datetime64[s]")), bool(zoned.all())


def to_utc(time: pd.DatetimeIndex, zone: str, fault: Fault) -> pd.DatetimeIndex:
    """From a clock that keeps `zone`: "UTC", an offset such as "+01:00", or "Europe/Berlin"."""
    # In the hour that autumn repeats, a stamp's first appearance is the one in summer time.
    local = time.tz_localize(time_zone(zone), ambiguous=~time.duplicated(), nonexistent="NaT")
    if local.hasnans:
        row = int(local.isna().argmax())
        raise fault(
            row,
            f"{time[row]} does not exist in {zone}, so the clock did not follow summer time. Set "
            'timezone to its fixed offset, such as "+01:00".',
        )
    return local.tz_convert(None)


def time_zone(name: str) -> tzinfo:
    if match := re.fullmatch(_OFFSET, name.strip().upper()):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset <= timedelta(hours=14):
            return timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo("UTC" if name.upper() in ("UTC", "Z") else name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(
            f'The timezone {name!r} is unknown. Write it like "UTC", "+01:00" or "Europe/Berlin".'
        ) from error


def _day(text: str, order: str) -> float:
    """Days since 1970; NaN if it is no date."""
    parts = re.split("[-/. ]", text) if not text.isdecimal() else [text[:4], text[4:6], text[6:]]
    if len(parts[0]) == 4:
        year, month, day = parts
    elif order == "day_first" or not parts[1].isdecimal() or "." in text:
        day, month, year = parts
    else:
        month, day, year = parts
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3].lower()) + 1
        century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
        date = datetime(century + int(year), number, int(day))
    except ValueError:
        return np.nan
    return (date - datetime(1970, 1, 1)).days if 1800 < date.year < 2200 else np.nan


def _seconds(text: str) -> tuple[float, bool]:
    """Since midnight, less any stated offset; and whether there is one."""
    match = _CLOCK.fullmatch(text.upper())
    if match is None:
        return np.nan, False
    hour, minute, second = (float(match[n] or 0) for n in (1, 2, 3))
    hour = hour % 12 + 12 * (match[4] == "PM") if match[4] else hour
    seconds = 3600 * hour + 60 * minute + second
    offset = (3600 * int(match[7] or 0) + 60 * int(match[8] or 0)) * (-1 if match[6] == "-" else 1)
    return seconds - offset if seconds <= 86400 and minute < 60 else np.nan, bool(match[5])


def _jumps(seconds: Array) -> int:
    """How many steps are longer than a week, once the stamps are in order."""
    return int((np.diff(np.unique(seconds)) > 7 * 86400).sum())
