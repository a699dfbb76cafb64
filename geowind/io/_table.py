"""The one reader of users' tables: CSV and text in any dialect, and xlsx."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from geowind._compute import Array
from geowind.errors import InputError
from geowind.io._text import read_text, require_file, suffix

TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx")
Columns = Mapping[str, Sequence[str]]  # each column's name, and its other usual spellings

_METRES = {"km": 1000.0, "ft": 0.3048, "feet": 0.3048}
_BARE_UNITS = {"", "-", "%", "m/s", "km/h", "w", "kw", "mw", "deg", "\u00b0", "m", *_METRES}
_SUMMARIES = {"total", "totals", "sum", "all", "allsectors", "mean", "average"}
_HEADER_WITHIN = 50  # rows
_UNIT = re.compile(r"[(\[]([^)\]]*)[)\]]")
_GROUPING = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))")
_UNKNOWN = "", "NaN", "nan", "NA", "N/A", "n/a", "NULL"
_MARKED = re.compile(r"[+-]?[\d.,]*[.,]\d+([eE][+-]?\d+)?")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """The rows under a header, as text, and where the wanted columns are."""

    path: Path
    headers: list[str]
    positions: dict[str, int]
    rows: list[_Row]
    row_word: str = "line"

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    def __len__(self) -> int:
        return len(self.rows)

    def header(self, column: str) -> str:
        return self.headers[self.positions[column]]

    def unit(self, column: str) -> str:
        """The unit in brackets in the header, in lower case; empty if there is none."""
        match = _UNIT.search(self.header(column))
        return match[1].strip().lower() if match else ""

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.path}, {self.row_word} {self.rows[row][0]}: {problem}")

    def text(self, column: str) -> list[str]:
        index = self.positions[column]
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def numbers(self, column: str, *, optional: bool = False) -> Array:
        """A column's values. Unknown ones are NaN if the column is `optional`, else an error."""
        cells, values = self.text(column), dict.fromkeys(_UNKNOWN if optional else (), np.nan)
        for row, cell in enumerate(cells):
            if cell in values:
                continue
            plain = self._plain(_cleaned(cell), row)
            if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
                found = repr(cell) if cell else "empty"
                raise self.error(row, f"{self.header(column)!r} is {found}. Write a number there.")
            values[cell] = float(plain)
        return np.array([values[cell] for cell in cells], dtype=float)

    def metres(self, column: str, *, optional: bool = False) -> Array:
        """As `numbers`, for a length whose header may name a unit."""
        return self.numbers(column, optional=optional) * _METRES.get(self.unit(column), 1.0)

    def _plain(self, cell: str, row: int) -> str:
        """A number as Python writes it, by the decimal mark that the table as a whole shows."""
        if "," not in cell and "." not in cell:
            return cell
        if "," in cell and not self._marks:
            raise self.error(
                row,
                f"the comma in {cell!r} may mark decimals or thousands. Save the table without "
                "thousands separators, or with a decimal point.",
            )
        if len(self._marks) > 1:
            if _GROUPED["."].fullmatch(cell) or _GROUPED[","].fullmatch(cell):
                raise self.error(
                    row,
                    f"{cell!r} is ambiguous, as the table has both decimal points and decimal "
                    "commas. Use one of them throughout.",
                )
            return cell.replace(",", ".")
        decimal, group = (",", ".") if self._marks == {","} else (".", ",")
        whole, mark, rest = cell.partition(decimal)
        if _GROUPED[group].fullmatch(whole):
            whole = whole.replace(group, "")
        return whole + ("." if mark else "") + rest

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the wanted columns prove; `1,234` alone proves nothing."""
        marks = set()
        for column in self.positions.keys() - {"name", "type"}:
            for cell in map(_cleaned, set(self.text(column))):
                if not _MARKED.fullmatch(cell):
                    continue
                last = max(".,", key=cell.rfind)
                if not _GROUPED[last].fullmatch(cell):
                    marks.add(last)
                elif cell.count(last) > 1:
                    marks.add("," if last == "." else ".")
        return marks


def read_table(path: Path, columns: Columns, *required: Sequence[str]) -> Table:
    """Find the header that has one of the `required` sets of columns, and the rows below it.

    Letter case, blanks, underscores and units in brackets do not matter in a header.
    """
    table = find_table(path, columns, *required)
    if table is None:
        wanted = " or ".join(",".join(names) for names in required)
        first = next((cells for rows in _readings(path) for _, cells in rows), [])
        raise InputError(
            f"{path} has no header row with the columns {wanted}; it begins with "
            f"{','.join(first)[:80]!r}. Add that header, or rename the columns."
        )
    if not table.rows:
        raise InputError(f"{path} has a header but no rows. Add the data.")
    return table


def find_table(path: Path, columns: Columns, *required: Sequence[str]) -> Table | None:
    """As `read_table`, but None if the file is some other table."""
    names = {key(other): name for name, others in columns.items() for other in (name, *others)}
    for rows in _readings(path):
        for index, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
            found = [(names[key(cell)], n) for n, cell in enumerate(cells) if key(cell) in names]
            if any(set(wanted) <= dict(found).keys() for wanted in required):
                return _below(path, rows[index:], _choose(path, columns, cells, found))
    return None


def key(header: str) -> str:
    """A header without what varies between writers."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", header).casefold())


def _choose(
    path: Path, columns: Columns, cells: list[str], found: list[tuple[str, int]]
) -> dict[str, int]:
    """Where several headers mean one column, the spelling listed first wins."""
    positions = {}
    for name in dict(found):
        spellings = [key(spelling) for spelling in (name, *columns[name])]
        ranked = sorted((spellings.index(key(cells[n])), n) for own, n in found if own == name)
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            raise InputError(
                f"{path} has two columns for {name}: {cells[ranked[0][1]]!r} and "
                f"{cells[ranked[1][1]]!r}. Remove or rename one."
            )
        positions[name] = ranked[0][1]
    return positions


def _below(path: Path, rows: list[_Row], positions: dict[str, int]) -> Table:
    headers = rows[0][1]
    body = [row for row in rows[1:] if row[1] != headers and not row[1][0].startswith("# ")]
    if body and all(_UNIT.fullmatch(cell) or cell.lower() in _BARE_UNITS for cell in body[0][1]):
        units = [cell.strip("()[]-") for cell in body.pop(0)[1]] + [""] * len(headers)
        headers = [f"{h} [{unit}]" if unit else h for h, unit in zip(headers, units, strict=False)]
    while body and key(body[-1][1][0]) in _SUMMARIES:
        body.pop()
    table = Table(path, headers, positions, body)
    for row, (_, cells) in enumerate(body):
        if any(cells[len(headers) :]):
            raise table.error(
                row,
                f"there are {len(cells)} cells under {len(headers)} headers. If commas mark "
                "decimals, part the columns with semicolons.",
            )
    return table


def _readings(path: Path) -> Iterator[list[_Row]]:
    """The rows that are not empty: of each sheet, or by each possible delimiter."""
    if suffix(path) == ".xlsx":
        yield from read_sheets(path)
        return
    text, tidy = read_text(path), cache(_tidy)  # long tables repeat their cells
    for delimiter in ",;\t| ":
        stream = io.StringIO(text.replace("\t", " ") if delimiter == " " else text)
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, list(map(tidy, cells))) for cells in reader]
        except csv.Error:
            continue
        yield [row for row in rows if any(row[1])]


def read_sheets(path: Path) -> Iterator[list[_Row]]:
    import openpyxl  # slow to import, and seldom needed

    require_file(path)
    try:
        book = openpyxl.load_workbook(path, data_only=True)
    except (OSError, KeyError, ValueError, SyntaxError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is not a readable workbook. Save it again, or as CSV.") from error
    for sheet in book.worksheets:
        rows = enumerate(sheet.iter_rows(values_only=True), start=1)
        texts = [(n, [_cell_text(cell) for cell in cells]) for n, cells in rows]
        yield [row for row in texts if any(row[1])]


def _cell_text(cell: object) -> str:
    text = "" if cell is None else _tidy(str(cell))
    # A true number such as 1.234 gets a zero, lest its point be taken for a separator.
    return f"{text}0" if isinstance(cell, float) and _GROUPED["."].fullmatch(text) else text


def _tidy(cell: str) -> str:
    """With any run of blanks, line breaks or padding as one space."""
    return " ".join(cell.replace("\0", " ").split())


def _cleaned(cell: str) -> str:
    return _GROUPING.sub("", cell.replace("\u2212", "-")).strip()
