"""What a document is made of. All text in a block is plain text: nothing in it is markup."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from geowind.report._pages import number


@dataclass(frozen=True)
class Heading:
    """A heading within a section."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """Running text. A `note` is small, and `quoted` marks the analyst's own words."""

    text: str
    style: Literal["body", "note", "quoted"] = "body"


@dataclass(frozen=True)
class Bullets:
    """A list in small print."""

    items: Sequence[str]


@dataclass(frozen=True)
class Notice:
    """A list that must not be missed, in a coloured box. `id` is its anchor in a page."""

    title: str
    items: Sequence[str]
    id: str = ""


@dataclass(frozen=True)
class FactList:
    """Labels with their values, in two columns."""

    pairs: Sequence[tuple[str, str]]


class Card(NamedTuple):
    """One large figure."""

    label: str
    value: str
    unit: str


@dataclass(frozen=True)
class Cards:
    """Large figures side by side."""

    cards: Sequence[Card]


class Column:
    """A column of a table: text, or numbers with so many `decimals` or in that Python format.

    Among numbers, None and NaN show as a dash, and a text stands as it is.
    """

    def __init__(self, heading: str, values: Iterable[Any], decimals: int | str | None = None):
        self.heading, self.is_text = heading, decimals is None
        self.cells = [
            str(value) if decimals is None or isinstance(value, str) else number(value, decimals)
            for value in values
        ]

    @property
    def longest(self) -> int:
        """The number of letters in the longest cell."""
        return max(map(len, self.cells), default=0)


class Bar(NamedTuple):
    """A bar beside a row of a table. `start` and `width` are shares of the room for it."""

    start: float
    width: float
    kind: Literal["total", "loss", "gain"] = "total"


class Row(NamedTuple):
    """A row of a table, as it is drawn."""

    cells: Sequence[str]
    strong: bool
    comment: str
    bar: Bar | None


@dataclass(frozen=True)
class Table:
    """Columns of equal length under a caption, with a `note` in small print below.

    `strong` has the numbers of the bold rows, where -1 is the last. `comments` go under each
    row's first cell, and `bars` after its last. `id` is the table's anchor in a page.
    """

    caption: str
    columns: Sequence[Column]
    note: str = ""
    strong: Collection[int] = ()
    comments: Sequence[str] = ()
    bars: Sequence[Bar] = ()
    id: str = ""

    def rows(self) -> Iterator[Row]:
        """The rows from the top."""
        rows = list(zip(*(column.cells for column in self.columns), strict=True))
        for index, cells in enumerate(rows):
            yield Row(
                cells,
                strong=index in self.strong or index - len(rows) in self.strong,
                comment=self.comments[index] if self.comments else "",
                bar=self.bars[index] if self.bars else None,
            )


@dataclass(frozen=True)
class Picture:
    """A chart or a map that is already drawn, as wide as the text."""

    caption: str
    image: bytes
    format: Literal["png", "jpeg"]


@dataclass(frozen=True)
class Embedded:
    """A whole page of geowind's own, such as a browser map, in a frame. Only a page shows it."""

    caption: str
    html: str


Block = Embedded | Heading | Paragraph | Bullets | Notice | FactList | Cards | Table | Picture


@dataclass(frozen=True)
class Section:
    """A numbered part of a document. `id` is its anchor in a page."""

    id: str
    title: str
    blocks: Sequence[Block]
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    """A report. Its `kind` stands above the title, and its `details`, such as the date, below.

    `links` are the titles and addresses of files that go with it, and only a page shows them.
    """

    title: str
    kind: str
    sections: Sequence[Section]
    details: Sequence[tuple[str, str]] = ()
    author: str = ""
    links: Sequence[tuple[str, str]] = ()

    def captions(self) -> dict[int, str]:
        """The numbered caption of each table and picture, by the block's `id()`."""
        counts, captions = Counter[str](), {}
        for block in (block for section in self.sections for block in section.blocks):
            if isinstance(block, Table | Picture):
                word = "Table" if isinstance(block, Table) else "Figure"
                counts[word] += 1
                captions[id(block)] = f"{word} {counts[word]}. {block.caption}"
        return captions
