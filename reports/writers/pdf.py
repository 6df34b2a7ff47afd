"""A4 PDF/A with its fonts embedded."""

import re
from collections.abc import Sequence

from comparison.language import translator
from reports.charts import drawing
from reports.document import Block, Document, Facts, Figure, Formula, Heading, Paragraph, Photo, Signatures, Table
from reports.fonts import drawable
from reports.text import Span, Words, plain_text, spans
from reports.writers import layout
from reports.writers.bands import LONG_TABLE, Bands, Row
from reports.writers.typeset import math, typeset

_ = translator("reports")

# Such a word, as a serial number or an address, must wrap and not run over its neighbour.
_LONG_WORD = re.compile("([!-~]{20,})")
# The bars of |En| must not.
_BAR = re.compile(r"^\||\|$")


def write(document: Document, language: str) -> bytes:
    encoder, blocks = _Encoder(language), document.blocks()
    title = plain_text(layout.running_title(document), language)
    data = {
        "language": language,
        "colours": {"navy": layout.NAVY, "shade": layout.SHADE, "red": layout.RED, **layout.TONES},
        "metadata": {"title": title, "author": document.author},
        "running": [drawable(part) for part in layout.page_header(document, language)],
        "title": encoder.words(document.title),
        "subject": encoder.words(document.subject),
        "number": encoder.words(document.number),
        "author": encoder.words(document.author),
        "facts": encoder.facts(Facts(document.facts)),
        "notice": encoder.words(document.notice),
        "draft": plain_text(layout.DRAFT, language) if document.draft else "",
        "marks": encoder.words(layout.marks(document)),
        "logo": _picture(document.logo, *layout.logo_size(document.logo)) if document.logo else "",
        "link": document.link,
        "qr": _picture(layout.qr_code(document.link), layout.QR_MM, layout.QR_MM) if document.link else "",
        "qr_caption": encoder.words(layout.QR_CAPTION),
        "seal": encoder.words(document.seal),
        "seal_mm": layout.SEAL_MM,
        "ending": encoder.words(document.ending),
        "cover": document.cover,
        "contents": plain_text(layout.CONTENTS, language) if document.contents else "",
        "folio": plain_text(_("Page {page} of {pages}", page="@1", pages="@2"), language),
        "blocks": [
            encoder.block(block) | {"sticky": layout.leads_on(blocks, i, document)} for i, block in enumerate(blocks)
        ],
    }
    data["closing"] = encoder.words(layout.CODE_POINT_NOTE if encoder.lacked_glyphs else "")
    # PDF/A needs a date, and the clock would make each copy differ.
    data["dated"] = bool(document.issued)
    if not document.issued:
        return typeset("document.typ", data, format="pdf", pdf_tags=False)[0]
    made = layout.file_time(document)
    return typeset("document.typ", data, format="pdf", pdf_tags=False, pdf_standards="a-2b", timestamp=made)[0]


def _picture(picture: bytes, across: float, down: float) -> str:
    """A picture inside an SVG, since the template takes nothing but text."""
    size = f'width="{across}mm" height="{down}mm"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{layout.data_url(picture)}"/></svg>'


class _Encoder:
    """Blocks as the JSON that the template reads."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.lacked_glyphs = False

    def spans(self, given: list[Span]) -> list[object]:
        encoded: list[object] = []
        for span in given:
            text = drawable(span.text)
            self.lacked_glyphs |= text != span.text
            if span.italic or span.level:
                encoded.append([text, span.italic, span.level])
            else:
                pieces = enumerate(_LONG_WORD.split(_BAR.sub("\u2060|\u2060", text) if len(given) > 1 else text))
                encoded += [[piece, False, "long"] if index % 2 else piece for index, piece in pieces if piece]
        return encoded

    def words(self, words: Words) -> list[object]:
        return self.spans(spans(words, self.language))

    def facts(self, facts: Facts) -> list[object]:
        return [[self.words(label), self.words(value)] for label, value in facts.rows]

    def table(self, table: Table) -> dict[str, object]:
        grid = layout.set_table(table, self.language)
        return {
            "caption": self.words(table.label()),
            "note": self.words(table.note),
            "shares": grid.shares,
            "points": grid.points,
            "centred": [cell.centred for cell in grid.header],
            "header": [self.spans(cell.spans) for cell in grid.header],
            **self.body(grid),
            "tall": grid.tall_rows,
            "form": grid.form,
            "breakable": grid.breakable,
        }

    def cells(self, rows: Sequence[Row]) -> list[object]:
        return [[self.spans(cell.spans), cell.tone, cell.shift] for row in rows for cell in row]

    def body(self, grid: layout.SetTable) -> dict[str, object]:
        if len(grid.rows) <= LONG_TABLE or grid.tall_rows or grid.form:
            return {"cells": self.cells(grid.rows)}
        bands = Bands(grid, self.language)

        def band(rows: Sequence[Row]) -> dict[str, object]:
            return {"text": list(bands.text(rows))} if len(rows) > 1 else {"cells": self.cells(rows)}

        return {"pages": [list(map(band, page)) for page in bands.pages()]}

    def block(self, block: Block) -> dict[str, object]:
        return {"kind": type(block).__name__, **self._fields(block)}

    def _fields(self, block: Block) -> dict[str, object]:
        match block:
            case Heading(number, title, level, fresh_page=fresh_page):
                return {"number": self.words(number), "title": self.words(title), "level": level, "fresh": fresh_page}
            case Paragraph(words, role, label):
                return {"words": self.words(words), "role": role, "label": self.words(label)}
            case Formula(source, number):
                return {"math": math(source), "number": number}
            case Table():
                return self.table(block)
            case Facts():
                return {"rows": self.facts(block), "form": block.form}
            case Figure(chart):
                return {"svg": drawing(chart, self.language), "caption": self.words(block.label())}
            case Photo(content):
                return {"svg": _picture(content, *layout.photo_size(block)), "caption": self.words(block.label())}
            case Signatures(roles, seal):
                lines = [self.words(role) for role in roles]
                return {"roles": lines, "date": self.words(layout.DATE), "seal": self.words(seal)}
