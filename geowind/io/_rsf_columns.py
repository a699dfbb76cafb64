"""The fixed columns of `.rsf` and `.wrg` records, read and written byte by byte."""

from functools import cache

import numpy as np

from geowind._compute import Array, kernel, lean_kernel

NAME_WIDTH = 10
HEAD = 8  # fields between the name and the first sector
_LINE_FEED, _RETURN, _BLANK, _COMMA, _MINUS, _POINT, _ZERO, _NINE = b"\n\r ,-.09"
_HEIGHT_FIELD = 3


@kernel
def find_lines(text: Array) -> tuple[Array, Array, Array]:
    """The start, the end without trailing blanks, and the number of each line with text."""
    starts, ends, numbers = [0][:0], [0][:0], [0][:0]  # empty lists that numba can type
    start, number = 0, 1
    for n in range(text.size + 1):
        if n == text.size or text[n] == _LINE_FEED or text[n] == _RETURN:
            end = n
            while end > start and text[end - 1] <= _BLANK:
                end -= 1
            if end > start:
                starts.append(start)
                ends.append(end)
                numbers.append(number)
            start = n + 1
            in_crlf = n + 1 < text.size and text[n] == _RETURN and text[n + 1] == _LINE_FEED
            if not in_crlf:
                number += 1
    return np.array(starts), np.array(ends), np.array(numbers)


@kernel
def parse_columns(
    text: Array, starts: Array, ends: Array, widths: Array
) -> tuple[Array, Array, Array]:
    """The fields of each line, and whether it keeps strictly to the columns."""
    head = np.empty((starts.size, HEAD))
    rest = np.empty((starts.size, widths.size - HEAD), dtype=np.float32)
    strict = ends - starts == NAME_WIDTH + widths.sum()
    for line in np.nonzero(strict)[0]:
        at = starts[line] + NAME_WIDTH
        for field, width in enumerate(widths):
            value = _number(text, at, at + width)
            at += width
            strict[line] &= not np.isnan(value)
            if field < HEAD:
                head[line, field] = value
            else:
                rest[line, field - HEAD] = value
        strict[line] &= 3 * head[line, HEAD - 1] == rest.shape[1]
    return head, rest, strict


@kernel
def _number(text: Array, at: int, end: int) -> float:
    """A number that is flush right in its field; NaN for anything else."""
    while at < end and text[at] == _BLANK:
        at += 1
    negative = at < end and text[at] == _MINUS
    digits, count, scale, point = 0, 0, 1.0, False
    for n in range(at + negative, end):
        if _ZERO <= text[n] <= _NINE:
            digits, count = digits * 10 + (text[n] - _ZERO), count + 1
            scale *= 10 if point else 1
        elif (text[n] == _POINT or text[n] == _COMMA) and not point:
            point = True
        else:
            return np.nan
    return (-digits if negative else digits) / scale if count else np.nan


def format_columns(fields: Array, widths: Array, decimals: Array) -> tuple[Array, int]:
    """Lines of text from values by (field, line), and the flat index of one too wide, or -1.

    Decimals are dropped until a blank parts a field from the one before, so that readers
    which split on blanks succeed too. Only a height keeps its decimals and may touch.
    """
    text = np.full((fields.shape[1], NAME_WIDTH + widths.sum() + 2), _BLANK, dtype=np.uint8)
    text[:, -2], text[:, -1] = _RETURN, _LINE_FEED
    return text, _fill_columns(
        text, fields, widths, decimals, 10.0 ** np.arange(18), _four_digits()
    )


@cache
def _four_digits() -> Array:
    """The text of each number below 10,000, flush right, by (number, character)."""
    numbers, place = np.arange(10_000)[:, None], np.array([1000, 100, 10, 1])
    shown = (numbers >= place) | (place == 1)
    return np.where(shown, _ZERO + numbers // place % 10, _BLANK).astype(np.uint8)


@lean_kernel
def _fill_columns(
    text: Array, fields: Array, widths: Array, decimals: Array, powers: Array, four_digits: Array
) -> int:
    """Put the digits into blank lines, as `format_columns` says. `powers` are those of ten."""
    ten, end = np.uint64(10), NAME_WIDTH  # unsigned numbers divide several times as fast
    for field in range(len(widths)):
        end += widths[field]
        whole, last_four = (decimals[field] == 0) & (widths[field] >= 4), np.uint64(end - 4)
        for row in range(len(text)):
            value, places = fields[field, row], decimals[field]
            if whole & (value >= 0) & (value < 9999.5):  # as nearly all values are
                number = np.uint64(value + 0.5)
                for n in range(4):
                    text[row, last_four + np.uint64(n)] = four_digits[number, n]
                continue
            room = widths[field] - (value < 0)
            parted = field != _HEIGHT_FIELD or value < 100 or value == int(value)
            while places > 0 and abs(value) * powers[places] + 0.5 >= powers[room - parted - 1]:
                places -= 1
            rounded = abs(value) * powers[places] + 0.5
            if rounded >= powers[room]:
                return field * len(text) + row
            digits, at, written = np.uint64(rounded), end, 0
            while digits > 0 or written <= places:
                if places > 0 and written == places:
                    at -= 1
                    text[row, at] = _POINT
                at, written = at - 1, written + 1
                text[row, at] = np.uint64(_ZERO) + digits % ten
                digits //= ten
            if value < 0:
                text[row, at - 1] = _MINUS
    return -1
