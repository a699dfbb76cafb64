"""The usual rows of a long table take a quick way into a page and a Word file."""

import docx
import lxml.html

from geowind.report.document._blocks import Column, Document, Section, Table
from geowind.report.document._html import as_html
from geowind.report.document._word import write_word

NAMES = ["<b>T1</b>", "A & B", "100 %s", "%(x)d {0}", 'O\'Hara "2"', "</w:t>", *"abcdefghijklmn"]
ROWS = [[name, f"{1000 * n:,}"] for n, name in enumerate(NAMES)]
COLUMNS = [Column("Name", NAMES), Column("MWh", range(0, 1000 * len(NAMES), 1000), 0)]
DOCUMENT = Document("Title", "Kind", [Section("s", "S", [Table("Turbines", COLUMNS, strong=[-1])])])


def test_text_stays_text_in_a_page():
    rows = lxml.html.fromstring(as_html(DOCUMENT)).xpath("//tr[td]")
    assert [[cell.text_content().strip() for cell in row] for row in rows] == ROWS
    assert {tuple(cell.get("class") for cell in row) for row in rows} == {("text", None)}


def test_text_stays_text_in_word(tmp_path):
    write_word(DOCUMENT, tmp_path / "a.docx")
    _, *rows = docx.Document(tmp_path / "a.docx").tables[-1].rows
    assert [[cell.text for cell in row.cells] for row in rows] == ROWS
    usual, total = ([cell.paragraphs[0] for cell in rows[n].cells] for n in (0, -1))
    assert [each.alignment for each in usual] == [each.alignment for each in total]
    assert (usual[0].style.name, total[0].style.name) == ("Table Text", "Table Total")
