"""A document as an editable Word file (.docx): real headings, paragraphs and tables, on A4.

Its looks are all in named styles, so that a firm can put its own in their place.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu, Mm, Pt, RGBColor

from geowind.report._pages import render
from geowind.report.document._blocks import (
    Block,
    Bullets,
    Cards,
    Document,
    FactList,
    Heading,
    Notice,
    Paragraph,
    Picture,
    Table,
)
from geowind.report.document._pictures import BLUE, GREY, INK

_PAGE, _MARGIN = (Mm(210), Mm(297)), Mm(16)
_TEXT_WIDTH = Emu(_PAGE[0] - 2 * _MARGIN)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_PROPERTY = 255  # characters, of the file's title and author
_BAR_LETTERS, _LONGEST_WORD, _LONGEST_LINE = 30, 16, 70  # for the widths of columns
_TABLE_MARK = "<w:tbl/>"  # holds a table's place in the document's XML; no text can look so
_BOLD = 1.2  # the width of a bold letter, in plain ones


class _Style(NamedTuple):
    """A paragraph style. Its size and the room before and after it are in points."""

    size: float
    before: float = 0
    after: float = 0
    colour: str = INK
    bold: bool = False


_STYLES = {
    "Normal": _Style(9.5, after=5),
    "Title": _Style(21, after=3, bold=True),
    "Subtitle": _Style(10, after=2, colour=GREY),
    "Heading 1": _Style(14, 16, 5, bold=True),
    "Heading 2": _Style(10.5, 10, 3, bold=True),
    "Caption": _Style(8.5, 8, 3, bold=True),
    "Quote": _Style(9.5, 3, 6),
    "List Bullet": _Style(8, after=2),
    "Footer": _Style(8, colour=GREY),
    "Note": _Style(8, 3, 6, GREY),
    "Table Text": _Style(8, 1, 1),
    "Table Heading": _Style(8, 1, 1, GREY, bold=True),
    "Table Total": _Style(8, 1, 1, bold=True),
    "Table Comment": _Style(7.5, 0, 1, GREY),
    "Large Figure": _Style(17, 1, 1, BLUE, bold=True),
}
_PARAGRAPH_STYLES = {"body": "Normal", "note": "Note", "quoted": "Quote"}


def write_word(document: Document, path: Path) -> None:
    """Write a document to a .docx file."""
    file = _WordFile(document)
    file.paragraph(document.kind, "Subtitle")
    file.paragraph(document.title, "Title")
    file.add(FactList(document.details))
    titles = [f"{count} {each.title}" for count, each in enumerate(document.sections, 1)]
    file.paragraph("Contents: " + "; ".join(titles), "Note")
    for title, section in zip(titles, document.sections, strict=True):
        heading = file.paragraph(title, "Heading 1")
        heading.paragraph_format.page_break_before = section.new_page or None
        for block in section.blocks:
            file.add(block)
    file.save(path)


class _WordFile:
    """A Word file while it is filled."""

    def __init__(self, document: Document) -> None:
        """Start with the page, the styles, the footer and the file's properties."""
        self.word, self.captions = docx.Document(), document.captions()
        self.tables: list[str] = []
        page = self.word.sections[0]
        page.page_width, page.page_height = _PAGE
        page.left_margin = page.right_margin = page.top_margin = _MARGIN
        page.bottom_margin, page.footer_distance = Mm(18), Mm(9)
        self._trim_template()
        styles, self.style_ids = {style.name: style for style in self.word.styles}, {}
        for name, look in _STYLES.items():
            style = styles.get(name) or self.word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            self.style_ids[name] = _restyled(style, look)
        footer = page.footer.paragraphs[0]
        footer.text = _storable(f"{document.title}, page ")
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"/>'))
        about = self.word.core_properties
        about.title = _storable(document.title)[:_LONGEST_PROPERTY]
        about.author = _storable(document.author)[:_LONGEST_PROPERTY]
        about.comments = about.last_modified_by = ""
        about.created = about.modified = datetime.now(UTC)

    def _trim_template(self) -> None:
        """Drop the library's unused table styles, its copy of all styles and its preview picture.

        They are most of an empty file, and slow to search and to pack.
        """
        styles = self.word.styles.element
        for style in styles.xpath("w:style[@w:type='table' and not(@w:default)]"):
            styles.remove(style)
        for links in (self.word.part.rels, self.word.part.package.rels):
            for key, link in list(links.items()):
                if link.reltype.endswith(("stylesWithEffects", "thumbnail")):
                    del links[key]

    def paragraph(self, text: str, style: str) -> Any:
        """Add a paragraph in a named style."""
        paragraph = self.word.add_paragraph(_storable(text))
        paragraph._p.style = self.style_ids[style]  # by name, each would search all styles
        return paragraph

    def add(self, block: Block) -> None:
        """Add a block of any kind."""
        match block:
            case Heading():
                self.paragraph(block.text, "Heading 2")
            case Paragraph():
                self.paragraph(block.text, _PARAGRAPH_STYLES[block.style])
            case Bullets():
                for item in block.items:
                    self.paragraph(item, "List Bullet")
            case Notice():
                self._grid("notice", block, [1])
            case FactList() if block.pairs:
                self._grid("facts", block, [20, 1, 20])
            case Cards():
                self._grid("cards", block, [1] * len(block.cards))
            case Table():
                caption = self.paragraph(self.captions[id(block)], "Caption")
                caption.paragraph_format.keep_with_next = True
                self._grid("table", block, _column_shares(block), block.note)
            case Picture():
                holder = self.paragraph("", "Normal")
                holder.paragraph_format.keep_with_next = True
                shape = holder.add_run().add_picture(io.BytesIO(block.image), width=_TEXT_WIDTH)
                # Or LibreOffice leaves a gap, and pushes the picture into the margin.
                shape._inline.attrib.update({"distL": "0", "distR": "0"})
                shape._inline.docPr.set("descr", _storable(block.caption))
                self.paragraph(self.captions[id(block)], "Note")

    def _grid(self, kind: str, block: Block, shares: Sequence[float], note: str = "") -> None:
        """Add a block as a table, from a template: the library is slow to make many cells."""
        widths = [round(_TEXT_WIDTH.twips * share / sum(shares)) for share in shares]
        self.tables.append(render("document/word-table.xml", kind=kind, block=block, widths=widths))
        below = self.paragraph(note, "Note" if note else "Table Comment")  # parts it from the next
        below._p.addprevious(OxmlElement("w:tbl"))

    def save(self, path: Path) -> None:
        """Write the file. The tables go in as text: the library would parse and search them all."""
        self.word.save(draft := io.BytesIO())
        body = self.word.part.partname.membername
        with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(path, "w") as file:
            for part in parts.infolist():
                content = parts.read(part)
                if part.filename == body:
                    between = content.decode().split(_TABLE_MARK)
                    pairs = zip(between, [*self.tables, ""], strict=True)
                    content = _storable("".join(chain.from_iterable(pairs))).encode()
                file.writestr(part, content)


def _restyled(style: Any, look: _Style) -> str:
    """Give a paragraph style a look, and return its identifier."""
    style.element._remove_rPr()
    font, layout = style.font, style.paragraph_format
    font.name, font.size, font.bold = "Arial", Pt(look.size), look.bold
    font.color.rgb = RGBColor.from_string(look.colour[1:].upper())
    layout.space_before, layout.space_after = Pt(look.before), Pt(look.after)
    layout.line_spacing = 1.1 if style.name == "Normal" else 1.0
    if style.name == "Quote":
        layout.left_indent, font.italic = Mm(5), True
    return str(style.style_id)


def _storable(text: str) -> str:
    """The text, with a replacement mark for each control character that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def _column_shares(table: Table) -> list[float]:
    """Widths in letters: what each column needs, and of the rest by how long its texts are."""
    needed, wanted = [], []
    for column in table.columns:
        longest = column.longest
        words = [_BOLD * len(word) for word in column.heading.split()]
        words += map(len, " ".join(column.cells).split())
        least = min(max(words, default=0), _LONGEST_WORD)
        needed.append(3.0 + max(least, 0 if column.is_text else longest))
        wanted.append(3.0 + min(max(longest, least), _LONGEST_LINE))
    if table.comments:
        wanted[0] = max(wanted[0], min(max(map(len, table.comments)), _LONGEST_LINE))
    if table.bars:
        needed.append(_BAR_LETTERS)
        wanted.append(_BAR_LETTERS)
    letters = _TEXT_WIDTH / Pt(0.55 * _STYLES["Table Text"].size)  # in a line of mean letters
    spare = max(letters - sum(needed), 0) / max(sum(wanted) - sum(needed), 1)
    return [low + (high - low) * min(spare, 1) for low, high in zip(needed, wanted, strict=True)]
