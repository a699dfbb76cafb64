{# One block as a WordprocessingML table. `widths` are in twentieths of a point. #}
{% macro line(text, style="TableText", right=false, keep=false) %}
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>{% if keep %}<w:keepNext/>{% endif %}{% if right %}<w:jc w:val="right"/>{% endif %}</w:pPr><w:r><w:t xml:space="preserve">{{ text }}</w:t></w:r></w:p>
{% endmacro %}
{% macro cell(column, fill="") %}
<w:tc><w:tcPr><w:tcW w:w="{{ widths[column] }}" w:type="dxa"/>{% if fill %}<w:shd w:val="clear" w:color="auto" w:fill="{{ fill }}"/>{% endif %}</w:tcPr>
{% endmacro %}
{% macro fact(column, pair, keep) %}
{{ cell(column) }}<w:p><w:pPr><w:pStyle w:val="TableText"/>{% if keep %}<w:keepNext/>{% endif %}<w:tabs><w:tab w:val="right" w:pos="{{ widths[column] - 140 }}"/></w:tabs></w:pPr><w:r><w:t xml:space="preserve">{{ pair[0] }}</w:t><w:tab/><w:t xml:space="preserve">{{ pair[1] }}</w:t></w:r></w:p></w:tc>
{% endmacro %}
{% macro bar(bar, keep) %}
{% set room = widths[-1] - 140 %}
{% set left = [(room * bar.start) | int, room - 40] | min %}
{% set right = [room - left - [(room * bar.width) | int, 40] | max, 0] | max %}
<w:p><w:pPr><w:pStyle w:val="TableText"/>{% if keep %}<w:keepNext/>{% endif %}<w:shd w:val="clear" w:color="auto" w:fill="{{ {'total': '14608F', 'loss': 'C8643C', 'gain': '3F9068'}[bar.kind] }}"/><w:ind w:left="{{ left }}" w:right="{{ right }}"/></w:pPr></w:p>
{% endmacro %}
<w:tbl xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:tblPr><w:tblW w:w="{{ widths | sum }}" w:type="dxa"/><w:jc w:val="center"/>
{% if kind == "cards" %}
<w:tblBorders><w:insideV w:val="single" w:sz="48" w:space="0" w:color="FFFFFF"/></w:tblBorders>
{% elif kind == "notice" %}
<w:tblBorders><w:left w:val="single" w:sz="24" w:space="0" w:color="E0A526"/></w:tblBorders>
{% else %}
<w:tblBorders><w:bottom w:val="single" w:sz="4" w:space="0" w:color="D9DFE5"/><w:insideH w:val="single" w:sz="4" w:space="0" w:color="D9DFE5"/></w:tblBorders>
{% endif %}
{% set margin = 170 if kind in ("cards", "notice") else 70 %}
<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="{{ margin }}" w:type="dxa"/><w:right w:w="{{ margin }}" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ width }}"/>{% endfor %}</w:tblGrid>
{% if kind == "cards" %}
<w:tr>{% for card in block.cards %}{{ cell(loop.index0, "EAF2F8") }}{{ line(card.label) }}{{ line(card.value, "LargeFigure") }}{{ line(card.unit) }}</w:tc>{% endfor %}</w:tr>
{% elif kind == "notice" %}
<w:tr>{{ cell(0, "FFF6E0") }}{{ line(block.title, "TableTotal", keep=true) }}{% for item in block.items %}{{ line(item, "ListBullet") }}{% endfor %}</w:tc></w:tr>
{% elif kind == "facts" %}
{% set half = (block.pairs | length + 1) // 2 %}
{% for pair in block.pairs[:half] %}
{% set other = (block.pairs[half:] | list + [("", "")])[loop.index0] %}
<w:tr><w:trPr><w:cantSplit/></w:trPr>{{ fact(0, pair, not loop.last) }}{{ cell(1) }}{{ line("", keep=not loop.last) }}</w:tc>{{ fact(2, other, not loop.last) }}</w:tr>
{% endfor %}
{% else %}
<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>
{% for column in block.columns %}{{ cell(loop.index0) }}{{ line(column.heading, "TableHeading", not column.is_text, true) }}</w:tc>{% endfor %}
{% if block.bars %}{{ cell(-1) }}{{ line("", keep=true) }}</w:tc>{% endif %}
</w:tr>
{% set usual_row %}<w:tr><w:trPr><w:cantSplit/></w:trPr>{% for column in block.columns %}{{ cell(loop.index0) }}{{ line("%s", right=not column.is_text) }}</w:tc>{% endfor %}</w:tr>{% endset %}
{% set usual_row = usual_row | replace("\n", "") %}
{% for row in block.rows() %}
{# A short table stays on one page, and any table's last row with its note. #}
{% set keep = block.note != "" if loop.last else loop.length < 16 %}
{# Columns have fixed widths, so a space that cannot break would break a word. #}
{% if not (keep or row.strong or row.comment or row.bar) %}
{{ usual_row | filled(row.cells) | replace("\u00a0", " ") }}
{% else %}
{% set fill = "F3F7FA" if row.strong else "" %}
<w:tr><w:trPr><w:cantSplit/></w:trPr>
{% for text, column in zip(row.cells, block.columns) %}
{{ cell(loop.index0, fill) }}{{ line(text | replace("\u00a0", " "), "TableTotal" if row.strong else "TableText", not column.is_text, keep) }}{% if row.comment and loop.first %}{{ line(row.comment, "TableComment", keep=keep) }}{% endif %}</w:tc>
{% endfor %}
{% if row.bar %}{{ cell(-1, fill) }}{{ bar(row.bar, keep) }}</w:tc>{% endif %}
</w:tr>
{% endif %}
{% endfor %}
{% endif %}
</w:tbl>
