"""The rows of data under a header, without what else people put there, held by column."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.errors import InputError
from geowind.io._headers import key
from geowind.io._sheets import Row, Sheet, tidy
from geowind.io._text import CUT_OFF, looks_cut
from geowind.io._times import DATE, SERIAL, STAMP

TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt"}
_SUMMARIES = {*TOTALS, "all", "allsectors", "mean", "average"}
_BLOCK = 1024  # rows
_TAIL = 30  # rows at the end in which summaries and footnotes are looked for


class Column(NamedTuple):
    """Row n holds `cells[codes[n]]`. Long tables repeat their cells, so each is parsed once."""

    cells: Array
    codes: Array

    @classmethod
    def of(cls, cells: list[str]) -> "Column":
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        return cls(distinct, codes)


def read_rows(sheet: Sheet, first: int, width: int) -> tuple[Array, list[Column]]:
    """The line of each row of data from `sheet.head[first]` on, and `width` columns."""
    if first >= len(sheet.head):
        deque(sheet.rows(), maxlen=0)  # raises if the head ends at a line that cannot be parted
        return np.empty(0, int), [Column.of([])] * width
    rows = _data(sheet, first, width, ended=sheet.is_ended(width))
    seen = [defaultdict[str, int](count().__next__) for _ in range(width)]
    lines, codes = [np.empty(0, np.int32)], [[np.empty(0, np.int32)] for _ in seen]
    while block := list(islice(rows, _BLOCK)):
        numbers, cells = zip(*block, strict=True)
        lines.append(np.array(numbers, np.int32))
        for known, own, column in zip(seen, codes, zip(*cells, strict=True), strict=True):
            own.append(np.fromiter(map(known.__getitem__, column), np.int32, len(block)))
    columns = []
    while seen:
        distinct = list(seen.pop(0))
        # Most columns need no tidying, and one look at all their cells shows that.
        if re.search(r"[^!-~ ]|  | \||\| ", f"|{'|'.join(distinct)}|"):
            distinct = list(map(tidy, distinct))
        columns.append(Column(np.array(distinct, dtype=object), np.concatenate(codes.pop(0))))
    return np.concatenate(lines), columns


def _data(sheet: Sheet, first: int, width: int, *, ended: bool) -> Iterator[Row]:
    """Rows of exactly `width` cells."""
    held: list[Row] = []
    for row in _filled(sheet, first, width):
        held.append(row)
        if len(held) == _BLOCK + _TAIL:
            yield from (_fitted(sheet, own, width) for own in held[:_BLOCK])
            del held[:_BLOCK]
    dated = any(STAMP.fullmatch(cell) or SERIAL.fullmatch(cell) for cell in sheet.head[first][1])
    while held and _is_footer(list(map(tidy, held[-1][1])), width, dated=dated):
        held.pop()
        ended = True
    if held and not ended and _is_stump(held[-1][1], [cells for _, cells in held[:-1]]):
        raise InputError(f"{sheet.path}, line {held[-1][0]}: the line is cut off. {CUT_OFF}")
    yield from (_fitted(sheet, own, width) for own in held)


def _filled(sheet: Sheet, first: int, width: int) -> Iterator[Row]:
    """Without empty rows, comments, and the heads that files repeat when joined end to end."""
    start, example = sheet.head[first]
    heads = {_trimmed(cells) for _, cells in sheet.head[:first]} | {(), ("```",)}
    suspects = {head[0][:1] for head in heads if head} | {"", " ", "#", "\ufeff", "\0", "\x1a"}
    # Blanks part a date from its time too, although the two have one header.
    parted = sheet.delimiter == " " and len(example) == width + 1
    date = next((n for n, cell in enumerate(example) if parted and re.fullmatch(DATE, cell)), None)
    for line, cells in sheet.rows():
        if line < start or not cells:
            continue
        if cells[0][:1] in suspects or len(cells) == 1:
            own = _trimmed([tidy(cell) for cell in cells])
            if own in heads or own[0].startswith("# " if own[1:] else "#"):
                continue
            if own[0] == "#" and sheet.delimiter == " ":
                continue
        if date is not None:
            cells[date : date + 2] = [" ".join(cells[date : date + 2])]
        yield line, cells


def _trimmed(cells: list[str]) -> tuple[str, ...]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return tuple(cells[:end])


def _fitted(sheet: Sheet, row: Row, width: int) -> Row:
    line, cells = row
    if len(cells) == width:
        return row
    if any(map(tidy, cells[width:])):
        raise InputError(
            f"{sheet.path}, line {line}: there are {len(cells)} cells under {width} headers. If "
            "commas mark decimals, part the columns with semicolons."
        )
    return line, cells[:width] + [""] * (width - len(cells))


def _is_footer(cells: list[str], width: int, *, dated: bool) -> bool:
    """A row of totals, or a note. In a table with dates, `All` is a sensor and not a summary."""
    first, *rest = [cell for cell in cells if cell] or [""]
    if any(map(STAMP.fullmatch, cells)) or (dated and key(first) == "all"):
        return False
    note = width > 1 and not rest and re.match(r"\D.*(:| .* )", first)
    return bool(note) or key(first) in _SUMMARIES


def _is_stump(last: list[str], others: list[list[str]]) -> bool:
    if others and len(last) < min(map(len, others)):
        return True
    above = [cells[len(last) - 1].strip() for cells in others if len(cells) >= len(last)]
    if len(above) > 1 and len(set(map(len, above))) == 1 and all(map(STAMP.fullmatch, above)):
        return len(last[-1].strip()) < len(above[0])
    return looks_cut(last[-1].strip(), above)
