"""What a Word file cannot hold, and what it should not."""

import zipfile

import docx

from geowind.report.document._blocks import Column, Document, Paragraph, Section, Table
from geowind.report.document._word import write_word


def test_control_characters_do_not_spoil_the_file_and_each_style_is_defined(tmp_path):
    typed, shown = "Bell\a & <w:p/>", "Bell\ufffd & <w:p/>"
    blocks = [Paragraph(typed), Table(typed, [Column(typed, [typed])])]
    path = tmp_path / "report.docx"
    write_word(Document(typed, "", [Section("one", "One", blocks)], author=typed), path)
    word = docx.Document(path)
    assert word.core_properties.author == word.core_properties.title == shown
    assert [cell.text for cell in word.tables[0].column_cells(0)] == [shown, shown]
    assert {shown, f"Table 1. {shown}"} < {paragraph.text for paragraph in word.paragraphs}
    with zipfile.ZipFile(path) as parts:
        assert b"stylesWithEffects" not in b"".join(map(parts.read, parts.namelist()))
    used = set(word.element.xpath("//w:pStyle/@w:val"))
    assert used <= {style.style_id for style in word.styles}


def test_each_table_follows_its_caption_whatever_the_texts_look_like(tmp_path):
    blocks = [Paragraph("<w:tbl/>"), *(Table(name, [Column(name, ["<w:tbl/>"])]) for name in "AB")]
    write_word(Document("<w:tbl/>", "", [Section("one", "One", blocks)]), tmp_path / "report.docx")
    tables = docx.Document(tmp_path / "report.docx").tables
    found = [(each._tbl.getprevious().text, each.cell(0, 0).text) for each in tables]
    assert found == [("Table 1. A", "A"), ("Table 2. B", "B")]
    assert {each.cell(1, 0).text for each in tables} == {"<w:tbl/>"}
