"""Word tables. Their rows are written as XML, since the library's own cells are too slow for a long table."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle
from xml.sax.saxutils import escape

from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm

from reports.document import Tone
from reports.text import Span
from reports.writers.layout import FORM_ROW_MM, NAVY, SHADE, TABLE_POINTS, TEXT_WIDTH_MM, TONES, SetCell, SetTable
from reports.writers.word_styles import borders, element

_LEVELS = {"": "", "sub": '<w:vertAlign w:val="subscript"/>', "sup": '<w:vertAlign w:val="superscript"/>'}
_WIDTH = Mm(TEXT_WIDTH_MM).twips
_OPEN_TEXT = '<w:t xml:space="preserve">'


def runs(spans: Sequence[Span], *, bold: bool = False, points: float = 0) -> str:
    size = f'<w:sz w:val="{2 * points:.0f}"/>' if points else ""
    weight = "<w:b/>" if bold else ""
    written = []
    for span in spans:
        slant = "<w:i/>" if span.italic else ""
        text = escape(span.text).replace("\n", f"</w:t><w:br/>{_OPEN_TEXT}")
        written.append(f"<w:r><w:rPr>{weight}{slant}{size}{_LEVELS[span.level]}</w:rPr>{_OPEN_TEXT}{text}</w:t></w:r>")
    return "".join(written)


def paragraph(style: str, content: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def cell(content: str, *, fill: str = "", rule: str = "", align: str = "center") -> str:
    ruled = f"<w:tcBorders>{rule}</w:tcBorders>" if rule else ""
    shaded = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""
    return f'<w:tc><w:tcPr>{ruled}{shaded}<w:vAlign w:val="{align}"/></w:tcPr>{content}</w:tc>'


def row(cells: Sequence[str], *, height_mm: float = 0, header: bool = False, splits: bool = False) -> str:
    height = f'<w:trHeight w:val="{Mm(height_mm).twips}"/>' if height_mm else ""
    whole = "" if splits else "<w:cantSplit/>"
    repeated = "<w:tblHeader/>" if header else ""
    return f"<w:tr><w:trPr>{whole}{height}{repeated}</w:trPr>{''.join(cells)}</w:tr>"


def grid(shares: Sequence[float], rows: Sequence[str], rules: str = "") -> BaseOxmlElement:
    return element("tbl", _inside_grid(shares, rows, rules))


def _inside_grid(shares: Sequence[float], rows: Sequence[str], rules: str) -> str:
    widths = [round(share * _WIDTH) for share in shares]
    # Word takes a column's width from its cells, and LibreOffice from the grid.
    sized = cycle(f'<w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>' for width in widths)
    body = re.sub("<w:tcPr>", lambda _found: next(sized), "".join(rows))
    margins = '<w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/>'
    return (
        f'<w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/><w:tblBorders>{rules}</w:tblBorders>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>'
        + "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        + f"</w:tblGrid>{body}"
    )


def results(table: SetTable, *, leads_on: bool) -> str:
    breakable, splits = table.breakable, table.tall_rows
    under = borders(NAVY, bottom=4)
    rows = [
        row([cell(_text(title, table.points, True), fill=SHADE, rule=under) for title in table.header], header=True)
    ]
    for index, cells in enumerate(table.rows, 1):
        to_come = len(table.rows) - index
        with_next = (leads_on and to_come < 3) or (not breakable and to_come > 0)
        written = [
            _cell(tuple(each.spans), each.centred, each.tone, each.shift, table.points, with_next) for each in cells
        ]
        rows.append(row(written, splits=splits, height_mm=FORM_ROW_MM if table.form else 0))
    inside = borders("969696", insideH=4, insideV=4) if table.form else borders("C8C8C8", insideH=2)
    return f"<w:tbl>{_inside_grid(table.shares, rows, borders(NAVY, top=8, bottom=8) + inside)}</w:tbl>"


@lru_cache(maxsize=16384)
def _cell(spans: tuple[Span, ...], centred: bool, tone: Tone, shift: float, points: float, with_next: bool) -> str:
    return cell(_text(SetCell(list(spans), centred, tone, shift), points, with_next), fill=TONES.get(tone, ""))


def _text(content: SetCell, points: float, with_next: bool) -> str:
    # Centred text moves by half of an indent, and a point is 20 twips.
    indent = round(content.shift * 2 * points * 20)
    shift = f'<w:ind w:{"left" if indent > 0 else "right"}="{abs(indent)}"/>' if indent else ""
    style = "TableCentred" if content.centred else "TableText"
    return paragraph(
        style,
        runs(content.spans, bold=content.tone == "bad", points=points if points < TABLE_POINTS else 0),
        f"<w:keepNext/>{shift}" if with_next else shift,
    )
