"""OpenDocument spreadsheets."""

import re
from collections import Counter

from comparison.intake.formats.archive import Archive, Attributes
from comparison.intake.formats.book import Book, Style, Worksheet
from comparison.intake.formats.codes import format_of
from comparison.intake.formats.formulas import Formula
from comparison.intake.formats.grid import BAD_FORMAT, UNCALCULATED, Grid
from comparison.intake.formats.ods_styles import Styles
from comparison.intake.formats.rich import PLAIN, Look, Run
from comparison.intake.formats.stored import shown
from comparison.intake.limits import MAX_COLUMNS

CONTENT, _STYLES = "content.xml", "styles.xml"
_CELLS = ("table-cell", "covered-table-cell")
# Comments, drawings and the record of changes hold paragraphs too.
_ASIDES = ("annotation", "frame", "custom-shape", "shapes", "tracked-changes", "note", "dde-links")
# All that a number's own digits and sign may be displayed with, in any language.
_OF_A_NUMBER = re.compile(r"[Ee](?=[-+]?[0-9])|[-−+0-9.,'’/()\s]")


def read_ods(archive: Archive) -> list[Grid]:
    styles = Styles()
    if _STYLES in archive:
        archive.walk(_STYLES, styles.start, styles.end, styles.text)
    reader = _Content(styles)
    archive.walk(CONTENT, reader.start, reader.end, reader.text)
    return reader.book.finish()


class _Content:
    def __init__(self, styles: Styles) -> None:
        self.book, self.styles = Book(), styles
        self.worksheet: Worksheet | None = None
        self.row = self.column = self.asides = 0
        self.of_row: Attributes = {}
        self.column_styles: list[str] = []
        self.cell: Attributes = {}
        self.style_name = ""
        self.runs: list[Run] = []
        # The looks of the paragraph and the spans that are open.
        self.looks: list[Look] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in _ASIDES or self.asides:
            self.asides += 1
        elif tag == "table":
            hidden = self.styles.is_hidden(attributes.get("table:style-name", ""))
            self.worksheet = self.book.add_worksheet(attributes.get("table:name", ""), hidden=hidden)
            self.row, self.column_styles = 0, []
        elif self.worksheet is None:
            self.styles.start(tag, attributes)
        elif tag in _CELLS:
            self.cell, self.runs = attributes, []
            of_column = self.column_styles[self.column] if self.column < len(self.column_styles) else ""
            of_row = self.of_row.get("table:default-cell-style-name")
            self.style_name = attributes.get("table:style-name") or of_row or of_column
        elif tag in ("p", "s", "tab", "line-break"):
            if tag == "p":
                self.looks.append(self.styles.look("table-cell", self.style_name, PLAIN))
            if self.runs:
                self.text(" ")
        elif tag == "span" and self.looks:
            self.looks.append(self.styles.look("text", attributes.get("text:style-name", ""), self.looks[-1]))
        elif tag == "table-row":
            self.column, self.of_row = 0, attributes
        elif tag == "table-column":
            first, count = len(self.column_styles), _count(attributes, "columns-repeated")
            style = attributes.get("table:default-cell-style-name", "")
            self.column_styles += [style] * min(count, MAX_COLUMNS - first)
            if _is_hidden(attributes):
                self.worksheet.hide_columns(first, first + count - 1)

    def text(self, text: str) -> None:
        if self.worksheet is None:
            self.styles.text(text)
        elif self.looks and not self.asides:
            self.runs.append(Run(text, self.looks[-1]))

    def end(self, tag: str) -> None:
        if self.asides:
            self.asides -= 1
        elif self.worksheet is None:
            self.styles.end(tag)
        elif tag in ("p", "span") and self.looks:
            self.looks.pop()
        elif tag in _CELLS:
            if tag == "table-cell" and (self.runs or "office:value-type" in self.cell or "table:formula" in self.cell):
                self._fill(self.worksheet)
            self.column += _count(self.cell, "columns-repeated")
        elif tag == "table-row":
            self.row += _count(self.of_row, "rows-repeated")

    def _fill(self, sheet: Worksheet) -> None:
        look = self.styles.look("table-cell", self.style_name, PLAIN)
        content, style = self._content(look)
        if not content and not isinstance(content, float):
            return
        formula = _formula(self.cell["table:formula"]) if "table:formula" in self.cell else None
        rows = range(self.row, self.row + _count(self.of_row, "rows-repeated"))
        columns = range(self.column, self.column + _count(self.cell, "columns-repeated"))
        # A repeated cell that shows nothing fills no row, but still takes time.
        self.book.grow(0, 0, len(rows) * len(columns) - 1)
        for row in rows:
            if _is_hidden(self.of_row):
                sheet.grid.hidden_rows.add(row)
            for column in columns:
                if isinstance(content, float):
                    sheet.put_number(row, column, content, style, formula)
                else:
                    sheet.put_text(row, column, content, style)
        height, width = _count(self.cell, "rows-spanned"), _count(self.cell, "columns-spanned")
        if height * width > 1:
            sheet.merged.append((self.row, self.column, self.row + height - 1, self.column + width - 1))

    def _content(self, look: Look) -> tuple[float | str | list[Run], Style]:
        cell, bare = self.cell, Style(look=Look(struck=look.struck))
        displayed, kind = "".join(run.text for run in self.runs), cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error" or (displayed.startswith("#") and kind != "string"):
            return displayed or "#VALUE!", bare
        if kind in ("float", "percentage", "currency"):
            if "office:value" not in cell:
                return UNCALCULATED, bare
            number = float(cell["office:value"])
            code = self.styles.code(self.style_name) or ("0%" if kind == "percentage" else "")
            # The file also holds the cell as it was displayed, which tells of a format that a condition laid over it.
            if self.runs and _words(displayed) != _words(shown(number, code)):
                return BAD_FORMAT, bare
            return number, Style(code, look)
        if kind == "date":
            return cell["office:date-value"], bare
        if kind == "boolean":
            return cell["office:boolean-value"].upper(), bare
        if not kind and not self.runs and '"' not in cell["table:formula"]:
            return UNCALCULATED, bare
        # A text's paragraphs already have the words that its format adds.
        is_plain = all(run.look == PLAIN for run in self.runs)
        code = self.styles.code(self.style_name)
        return displayed if is_plain else self.runs, Style("" if format_of(code).text else code)


def _words(displayed: str) -> Counter[str]:
    return Counter(_OF_A_NUMBER.sub("", displayed[:300]))


def _formula(text: str) -> Formula:
    """of:=SUM([.A1:.A3];1) as SUM(A1:A3,1)."""
    return Formula(re.sub(r"\[\.|\]|(?<=:)\.", "", text.partition("=")[2]).replace(";", ","))


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"


def _count(attributes: Attributes, what: str) -> int:
    return max(1, int(attributes.get(f"table:number-{what}", 1)))
