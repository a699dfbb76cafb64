"""Rows of cells from text in any dialect and from xlsx, one after the other."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from geowind.errors import InputError
from geowind.io._archive import reading_zip
from geowind.io._limits import MAX_RECORDS, MAX_VALUES, require_at_most
from geowind.io._notation import is_ambiguous
from geowind.io._text import blocks, encoding_of, open_bytes, suffix

Row = tuple[int, list[str]]  # the line's number, and its cells
WORKBOOKS = (".xlsx", ".xlsm")
_DELIMITERS = "\t;|, "
_HEAD = 250  # rows in which a header is looked for
_LONGEST_LINE = 1_000_000  # characters
_SHEET_ROWS = 1_048_576  # the most that the format allows
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\0\x1a\u200b\ufeff]")


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: by a `delimiter`, or as the worksheet of this `name`."""

    path: Path
    rows: Callable[[], Generator[Row, None, None]]
    delimiter: str = ""
    name: str = ""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that are not empty, tidied."""
        with closing(self.rows()) as rows:
            tidied = ((line, list(map(tidy, cells))) for line, cells in islice(rows, 20 * _HEAD))
            head: list[Row] = []
            # It may be another delimiter's table; if not, reading it through will say so.
            with suppress(_Unparted):
                head.extend(islice((row for row in tidied if any(row[1])), _HEAD))
            return head

    def is_ended(self, width: int) -> bool:
        """Whether the file ends with a line break. A table past the limits is refused unread."""
        if not self.delimiter:
            return True
        feeds, returns, end = 0, 0, b""
        for block in blocks(self.path):
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
            end = (end + block[-8:])[-8:]
            lines, cure = max(feeds, returns), "Split it, or export a part."
            require_at_most(self.path, lines, MAX_RECORDS, "lines or more", cure)
            require_at_most(self.path, lines * width, MAX_VALUES, "cells or more", cure)
        return end.rstrip(b"\0\x1a").endswith((b"\n", b"\r"))


class _Unparted(InputError):
    """A line that cannot be parted into cells."""


def sheets(path: Path) -> Iterator[Sheet]:
    if suffix(path) in WORKBOOKS:
        yield from _worksheets(path)
        return
    with open_bytes(path) as file:
        start = file.read(4096)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook under another name. Save it as .xlsx or as CSV.")
    if len(start) < 4096 and not tidy(start.decode(*encoding_of(start))):
        raise InputError(f"{path} is empty. Export it again.")
    for delimiter in _DELIMITERS:
        yield Sheet(path, partial(_text_rows, path, encoding_of(start), delimiter), delimiter)


def tidy(cell: str) -> str:
    """With any run of blanks, line breaks or padding as one space, and accents composed."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _UNSEEN.sub("", cell))
    return " ".join(cell.split())


def _text_rows(path: Path, encoding: tuple[str, str], delimiter: str) -> Generator[Row, None, None]:
    def lines(text: TextIO) -> Iterator[str]:
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise csv.Error("it is too long")
            yield line.replace("\t", " ").strip() if delimiter == " " else line

    with open_bytes(path) as file, io.TextIOWrapper(file, *encoding) as text:  # type: ignore[type-var]
        reader = csv.reader(lines(text), delimiter=delimiter, skipinitialspace=True)
        done = 0
        try:
            for cells in reader:
                # A cell may hold a line break, but not whole rows of the table.
                if reader.line_num > done + 1 and _holds_rows(cells, delimiter):
                    raise csv.Error("a quotation mark is not closed")
                yield done + 1, cells
                done = reader.line_num
        except csv.Error as error:
            raise _Unparted(
                f"{path}, line {done + 1} cannot be parted into cells ({error}). Mend the line."
            ) from error


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    return any(re.search(rf"\n.*{re.escape(delimiter)}[-\d]", cell) for cell in cells)


def _worksheets(path: Path) -> list[Sheet]:
    import openpyxl  # slow to import, and seldom needed

    def opened() -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            return closing(openpyxl.load_workbook(path, read_only=True, data_only=True))

    def rows(name: str) -> Generator[Row, None, None]:
        try:
            with opened() as book:
                book[name].reset_dimensions()  # which some writers state wrongly
                for line, cells in enumerate(book[name].iter_rows(values_only=True), start=1):
                    if line > _SHEET_ROWS:
                        raise ValueError("it has more rows than a sheet can")
                    yield line, [_cell_text(cell) for cell in cells]
        except Exception as error:
            raise _unreadable(path, error) from error

    with reading_zip(path):
        try:
            with opened() as book:
                names = [own.title for own in book.worksheets if own.sheet_state == "visible"]
        except Exception as error:
            raise _unreadable(path, error) from error
    return [Sheet(path, partial(rows, name), name=name) for name in names]


def _unreadable(path: Path, error: Exception) -> InputError:
    """openpyxl has no errors of its own: damage raises whatever it happens to trip over."""
    reason = str(error.__cause__ or error).partition("\n")[0]
    return InputError(f"{path} is not a readable workbook ({reason}). Save it again, or as CSV.")


def _cell_text(cell: object) -> str:
    text = "" if cell is None else str(cell)
    # A true number such as 1.234 gets a zero, lest its point be taken for a separator.
    return f"{text}0" if isinstance(cell, float) and is_ambiguous(text) else text
