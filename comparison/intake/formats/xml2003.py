"""Excel 2003's XML workbooks (SpreadsheetML), which laboratory systems export under the name .xls."""

import re

from comparison.intake.formats.archive import Attributes, Walker, unprefixed
from comparison.intake.formats.book import Book, Style, Worksheet
from comparison.intake.formats.codes import NAMED
from comparison.intake.formats.formulas import Formula
from comparison.intake.formats.grid import UNCALCULATED, Grid, letter
from comparison.intake.formats.rich import Look, Run, font_of

_REFERENCE = re.compile(r"(?<![A-Za-z])R(\[-?[0-9]{1,7}\]|[0-9]{0,7})C(\[-?[0-9]{1,5}\]|[0-9]{0,5})(?![A-Za-z(])")


def read_xml2003(markup: str) -> list[Grid]:
    reader = _Workbook()
    Walker().walk([markup], reader.start, reader.end, reader.text)
    return reader.book.finish()


class _Workbook:
    def __init__(self) -> None:
        self.book = Book()
        self.worksheet: Worksheet | None = None
        self.styles: dict[str, Style] = {}
        self.style_name = self.row_style = self.table_style = self.kind = ""
        self.column_styles: dict[int, str] = {}
        # The row and the column that come next, unless an element gives its own.
        self.row = self.column = self.rows_spanned = 0
        self.cell: Attributes = {}
        self.runs: list[Run] = []
        # The looks of the elements that are open within a cell's data.
        self.looks: list[Look] = []
        self.within = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        attributes = unprefixed(attributes)
        if self.looks:
            self.looks.append(_changed(self.looks[-1], tag, attributes))
        elif self.within == "Comment":
            return
        elif tag in ("Comment", "Visible"):
            self.within = tag
        elif tag == "Date1904":
            self.book.from_1904 = True
        elif tag == "Worksheet":
            self.worksheet = self.book.add_worksheet(attributes.get("Name", ""))
            self.row, self.column, self.column_styles = 0, 0, {}
        elif self.worksheet is None:
            self._add_style(tag, attributes)
        else:
            self._move(self.worksheet, tag, attributes)

    def _add_style(self, tag: str, attributes: Attributes) -> None:
        if tag == "Style":
            self.style_name = attributes.get("ID", "")
            self.styles[self.style_name] = self.styles.get(attributes.get("Parent", "Default"), Style())
        elif tag == "NumberFormat" and self.style_name:
            code = attributes.get("Format", "")
            self.styles[self.style_name] = self.styles[self.style_name]._replace(code=NAMED.get(code, code))
        elif tag == "Font" and self.style_name:
            struck, raised = attributes.get("StrikeThrough") == "1", attributes.get("VerticalAlign") == "Superscript"
            look = Look(struck, raised, font_of(attributes.get("FontName", "")))
            self.styles[self.style_name] = self.styles[self.style_name]._replace(look=look)

    def _move(self, sheet: Worksheet, tag: str, attributes: Attributes) -> None:
        hidden = attributes.get("Hidden") == "1"
        if tag == "Table":
            self.table_style = attributes.get("StyleID", "Default")
        elif tag == "Column":
            first = int(attributes.get("Index", self.column + 1)) - 1
            self.column = first + int(attributes.get("Span", 0)) + 1
            if hidden or float(attributes.get("Width", 1)) == 0:
                sheet.hide_columns(first, self.column - 1)
            if "StyleID" in attributes:
                self.book.grow(0, 0, max(self.column - first, 0))
                self.column_styles |= dict.fromkeys(range(first, self.column), attributes["StyleID"])
        elif tag == "Row":
            self.row, self.column = int(attributes.get("Index", self.row + 1)) - 1, 0
            self.row_style, self.rows_spanned = attributes.get("StyleID", ""), int(attributes.get("Span", 0))
            if hidden:
                sheet.grid.hidden_rows.add(self.row)
        elif tag == "Cell":
            self.column = int(attributes.get("Index", self.column + 1)) - 1
            self.cell, self.runs, self.kind = attributes, [], ""
        elif tag == "Data":
            self.kind, self.looks = attributes.get("Type", "String"), [self._style().look]

    def _style(self) -> Style:
        name = self.cell.get("StyleID") or self.row_style or self.column_styles.get(self.column) or self.table_style
        return self.styles.get(name, Style())

    def text(self, text: str) -> None:
        if self.looks:
            self.runs.append(Run(text, self.looks[-1]))
        elif self.within == "Visible" and self.worksheet and "Hidden" in text:
            self.worksheet.grid.hidden = True

    def end(self, tag: str) -> None:
        if self.looks:
            self.looks.pop()
        elif self.within:
            self.within = "" if tag == self.within else self.within
        elif tag == "Row":
            self.row += 1 + self.rows_spanned
        elif tag == "Cell" and self.worksheet:
            self._put(self.worksheet)
            down, across = int(self.cell.get("MergeDown", 0)), int(self.cell.get("MergeAcross", 0))
            if down or across:
                self.worksheet.merged.append((self.row, self.column, self.row + down, self.column + across))
            self.column += 1 + across

    def _put(self, sheet: Worksheet) -> None:
        text, style, place = "".join(run.text for run in self.runs).strip(), self._style(), (self.row, self.column)
        if not text:
            if "Formula" in self.cell and self.kind != "String":
                sheet.put(*place, UNCALCULATED)
        elif self.kind == "Number" and re.fullmatch(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?", text):
            sheet.put_number(*place, float(text), style, self._formula())
        elif self.kind in ("Boolean", "DateTime", "Error"):
            text = {"1": "TRUE", "0": "FALSE"}.get(text, text.removesuffix("T00:00:00.000"))
            sheet.put_text(*place, text, Style(look=Look(struck=style.look.struck)))
        else:
            sheet.put_text(*place, self.runs, style)

    def _formula(self) -> Formula | None:
        """The cell's formula, from R1C1 notation."""

        def index(part: str, own: int) -> int:
            return max(own + int(part[1:-1]) if part.startswith("[") else int(part) - 1 if part else own, 0)

        def named(found: re.Match[str]) -> str:
            return f"{letter(index(found[2], self.column))}{index(found[1], self.row) + 1}"

        text = self.cell.get("Formula")
        return Formula(_REFERENCE.sub(named, text.partition("=")[2])) if text else None


def _changed(look: Look, tag: str, attributes: Attributes) -> Look:
    if tag == "Font" and "Face" in attributes:
        return look._replace(font=font_of(attributes["Face"]))
    return look._replace(struck=look.struck or tag == "S", raised=look.raised or tag == "Sup")
