"""A workbook of the document, with numbers as numbers. The sheets of live formulas follow the first."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise, zip_longest
from typing import TypedDict

from PIL import Image
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name

from comparison.language import translator
from reports.charts import drawing
from reports.document import (
    Block,
    Document,
    Facts,
    Figure,
    Formula,
    Heading,
    Live,
    Paragraph,
    Photo,
    Signatures,
    Table,
    known,
)
from reports.document import Worksheet as Calculation
from reports.text import Joined, Number, Symbol, Words, plain_text, spans
from reports.writers import layout
from reports.writers.typeset import bitmaps

_ = translator("reports")


class _Style(TypedDict, total=False):
    """How a cell looks, in XlsxWriter's terms."""

    align: str
    valign: str
    text_wrap: bool
    bold: bool
    font_size: int
    font_color: str
    bg_color: str
    border: int
    border_color: str
    bottom: int


_EXCEL_DIGITS = 15
_ROW_POINTS, _MOST_POINTS = 15, 409
# Widths in ems of the 10 point type, which is 13.3 pixels.
_PAGE_EMS, _EM_PIXELS = 56, 13.3
_RULE: _Style = {"border": 1, "border_color": "#B4B4B4"}
_HEAD: _Style = {**_RULE, "bg_color": f"#{layout.SHADE}"}
_TITLE: _Style = {"bold": True, "font_color": f"#{layout.NAVY}"}
_ROLES: dict[str, _Style] = {"note": {"font_color": "#505050"}, "notice": {"font_color": f"#{layout.RED}"}}


def write(document: Document, language: str) -> bytes:
    output = io.BytesIO()
    book = _Book(Workbook(output, {"in_memory": True}), document, language)
    blocks = document.blocks()
    book.pictures = iter(bitmaps([drawing(block.chart, language) for block in blocks if isinstance(block, Figure)]))
    # A sheet has one set of column widths, so each chapter of a long document gets its own.
    starts = [i for i, block in enumerate(blocks) if document.cover and isinstance(block, Heading) and block.level == 1]
    for start, end in pairwise([0, *starts, len(blocks)]):
        first = not book.file.worksheets()
        name = document.title if first else _heading(blocks[start])
        sheet = _Sheet(book, name, _widths(blocks[start:end], language))
        if first:
            sheet.title(document)
        for block in blocks[start:end]:
            sheet.block(block)
        if end == len(blocks) and document.ending:
            sheet.line([(document.ending, {"align": "center"})], least=28)
        for calculation in document.worksheets if first else ():
            _calculate(book, calculation)
    book.file.close()
    return output.getvalue()


def _heading(block: Block) -> Words:
    assert isinstance(block, Heading)
    return Joined((block.number, block.title), " ")


def _widths(blocks: Sequence[Block], language: str) -> list[float]:
    """A sheet's column widths: enough for each of its tables, and together no narrower than a page."""
    needs = [layout.set_table(block, language, 1.2).ems for block in blocks if isinstance(block, Table)]
    if not needs or any(isinstance(block, Facts) for block in blocks):
        needs.append([14, 8])
    widths = [min(max(column) + 0.5, 30) for column in zip_longest(*needs, fillvalue=0)]
    spare = max(0, _PAGE_EMS - sum(widths))
    first, *others = widths if len(widths) > 1 else [*widths, 0]
    return [first, *(width + spare / len(others) for width in others)]


class _Book:
    def __init__(self, file: Workbook, document: Document, language: str) -> None:
        self.file, self.document, self.language = file, document, language
        self.pictures: Iterator[bytes] = iter(())
        self.formats: dict[tuple[tuple[str, object], ...], Format] = {}
        title = plain_text(layout.running_title(document), language)
        file.set_properties({"title": title, "author": document.author, "created": layout.file_time(document)})

    def format(self, **style: object) -> Format:
        key = tuple(sorted(style.items()))
        if key not in self.formats:
            base = {"font_name": "Times New Roman", "font_size": 10, "valign": "vcenter", "text_wrap": True}
            self.formats[key] = self.file.add_format(base | style)
        return self.formats[key]


class _Sheet:
    def __init__(self, book: _Book, name: Words, widths: Sequence[float]) -> None:
        self.book, self.widths, self.row = book, widths, 0
        title = re.sub(r"[\[\]:*?/\\']", " ", plain_text(name, book.language))
        self.sheet = book.file.add_worksheet(title if len(title) <= 31 else f"{title[:30]}…")
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(9)  # A4.
        self.sheet.fit_to_pages(1, 0)
        if marks := plain_text(layout.marks(book.document), book.language):
            self.sheet.set_header(f"&R{marks}")
        self.sheet.set_footer("&L&A&R&P / &N")
        for index, width in enumerate(widths):
            self.sheet.set_column_pixels(index, index, round(width * _EM_PIXELS))

    def put(self, column: int, words: Words, style: _Style) -> None:
        """Write one cell. Text is only ever written as a string, whatever it looks like."""
        if isinstance(words, Number) and len(Decimal(words.digits).as_tuple().digits) <= _EXCEL_DIGITS:
            places = len(words.digits.partition(".")[2])
            shown = self.book.format(**style, num_format=f"0.{'0' * places}".rstrip("."))
            self.sheet.write_number(self.row, column, float(words.digits), shown)
            return
        parts = spans(words, self.book.language)
        if len(parts) > 1:
            font = {key: value for key, value in style.items() if key in ("bold", "font_size", "font_color")}
            rich: list[Format | str] = []
            for span in parts:
                script = ("", "sup", "sub").index(span.level)
                rich += [self.book.format(**font, italic=span.italic, font_script=script), span.text]
            self.sheet.write_rich_string(self.row, column, *rich, self.book.format(**style))
            return
        text, italic = (parts[0].text, parts[0].italic) if parts else ("", False)
        # The library would take such a string for its own rich-text markup.
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "
        self.sheet.write_string(self.row, column, text, self.book.format(**style, italic=italic))

    def line(self, cells: Sequence[tuple[Words, _Style]], *, fill: bool = True, least: float = 0) -> None:
        """Write one row, as high as its text needs. With `fill`, the last cell runs to the right edge."""
        widths = list(self.widths[: len(cells)])
        if fill and len(cells) < len(self.widths):
            widths[-1] = sum(self.widths[len(cells) - 1 :])
            self.sheet.merge_range(
                self.row, len(cells) - 1, self.row, len(self.widths) - 1, "", self.book.format(**cells[-1][1])
            )
        height = least
        for column, ((words, style), width) in enumerate(zip(cells, widths, strict=True)):
            self.put(column, words, style)
            scale = style.get("font_size", 10) / 10
            texts = plain_text(words, self.book.language).split("\n")
            lines = sum(max(1, math.ceil(layout.width(text) * scale / (width - 0.8))) for text in texts)
            height = max(height, lines * 14 * scale + 4)
        self.sheet.set_row(self.row, min(height, _MOST_POINTS))
        self.row += 1

    def title(self, document: Document) -> None:
        self.line([(document.title, {**_TITLE, "font_size": 18, "align": "center"})], least=40)
        self.line([(document.subject, {"font_size": 13, "align": "center"})], least=28)
        for mark in (layout.marks(document), document.notice):
            if plain_text(mark, self.book.language):
                self.line([(mark, {**_ROLES["notice"], "align": "center", "bold": True})], least=24)
        self.block(Facts([*known((_("Document number"), document.number)), *document.facts]))

    def block(self, block: Block) -> None:
        match block:
            case Heading(level=level):
                self.line([(_heading(block), {**_TITLE, "font_size": 16 - 2 * level})], least=28)
            case Paragraph(words, role, label):
                mark = "•" if role == "item" else label
                self.line([(Joined((mark, words), " ") if mark else words, _ROLES.get(role, {}))])
            case Formula(source, number):
                self.line(
                    [(Joined((Symbol(source), f"      ({number})")), {"align": "center", "font_size": 11})], least=26
                )
            case Table():
                self.table(block)
            case Facts(rows, form):
                for name, value in rows:
                    self.line([(name, _HEAD), (value, {**_RULE, "align": "left"})], least=26 if form else 0)
                self.row += 1
            case Figure():
                self.picture(block, next(self.book.pictures), 1)
            case Photo():
                self.picture(block, block.content, layout.photo_size(block)[0] / layout.TEXT_WIDTH_MM)
            case Signatures(roles, seal):
                for signer in roles:
                    dated = Joined((layout.DATE, " " * 30))
                    self.line(
                        [(signer, {"valign": "bottom"}), (dated, {"bottom": 1, "align": "right", "valign": "bottom"})],
                        least=36,
                    )
                if seal:
                    self.line([(seal, {"align": "right"})], least=60)

    def table(self, table: Table) -> None:
        self.line([(table.label(), {"bold": True, "valign": "bottom"})], least=24)
        aligned: list[_Style] = [{"align": "center" if column.centred else "left"} for column in table.columns]
        self.line([(c.title, _HEAD | align) for c, align in zip(table.columns, aligned, strict=True)], fill=False)
        tones: dict[str, _Style] = {
            tone: {"bg_color": f"#{fill}", "bold": tone == "bad"} for tone, fill in layout.TONES.items()
        }
        for row in table.cells():
            styled = zip(row, aligned, strict=True)
            self.line([(cell.words, _RULE | align | tones.get(cell.tone, {})) for cell, align in styled], fill=False)
        if table.note:
            self.block(Paragraph(table.note, "note"))
        self.row += 1

    def picture(self, figure: Figure | Photo, picture: bytes, share_of_page: float) -> None:
        # The library counts 96 pixels to 72 points.
        width, height = Image.open(io.BytesIO(picture)).size
        scale = share_of_page * _PAGE_EMS * _EM_PIXELS / width
        options = {"image_data": io.BytesIO(picture), "x_scale": scale, "y_scale": scale, "object_position": 3}
        options["description"] = plain_text(figure.caption, self.book.language)
        self.sheet.insert_image(self.row, 0, f"figure{figure.number}.png", options)
        self.row += math.ceil(height * scale * 72 / 96 / _ROW_POINTS)
        self.line([(figure.label(), {"bold": True})])
        self.row += 1


def _calculate(book: _Book, calculation: Calculation) -> None:
    texts = [[row[key] for row in calculation.rows if isinstance(row.get(key), str)] for key in calculation.columns]
    widths = [min(max(5, *(layout.width(str(t), 1.2) + 1 for t in column)), 30) if column else 7 for column in texts]
    sheet = _Sheet(book, calculation.title, widths)
    sheet.sheet.set_landscape()
    sheet.line([(calculation.title, {**_TITLE, "font_size": 14})], least=28)
    sheet.line([(calculation.introduction, {})])
    sheet.line([(title, {**_HEAD, "align": "center"}) for title in calculation.columns.values()])
    sheet.sheet.freeze_panes(sheet.row, 0)
    sheet.sheet.repeat_rows(sheet.row - 1)
    letters = {key: xl_col_to_name(index) for index, key in enumerate(calculation.columns)}
    for values in calculation.rows:
        cells = {key: f"{letter}{sheet.row + 1}" for key, letter in letters.items()}
        for column, entry in enumerate(map(values.get, calculation.columns)):
            if isinstance(entry, Live):
                live = book.format(**_RULE, font_color="#1F4FBF", num_format=_digits(entry.value))
                sheet.sheet.write_formula(sheet.row, column, "=" + entry.formula.format_map(cells), live, entry.value)
            elif isinstance(entry, float | int):
                sheet.sheet.write_number(sheet.row, column, entry, book.format(**_RULE, num_format=_digits(entry)))
            else:
                sheet.put(column, entry or "", {**_RULE, "text_wrap": False})
        sheet.row += 1


def _digits(value: float) -> str:
    """How an unrounded number is shown."""
    return "0.000000" if value == 0 or 1e-3 <= abs(value) < 1e4 else "0.00000E+00"
