"""Office Open XML workbooks, as Excel, WPS and LibreOffice write them.

Calamine gives neither a cell's format nor its error, and 0.05% must not be read as 0.0005. It also allocates a sheet's
whole range before its size can be refused. So the cells are streamed here.
"""

import re

from comparison.intake.formats.archive import Archive, Attributes
from comparison.intake.formats.book import Book, Style, Worksheet
from comparison.intake.formats.codes import BUILT_IN, UNKNOWN, format_of
from comparison.intake.formats.formulas import Formula
from comparison.intake.formats.grid import BAD_FORMAT, UNCALCULATED, Grid, column_of
from comparison.intake.formats.rich import PLAIN, Look, Run, font_of
from comparison.intake.formats.stored import Shown
from comparison.language import translator

_ = translator("intake")

WORKBOOK = "xl/workbook.xml"
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
_FONT_TAGS = ("strike", "vertAlign", "name", "rFont")
_NO_STYLE = Style()

Text = str | list[Run]


def read_xlsx(archive: Archive, workbook: str) -> list[Grid]:
    entries = archive.elements(workbook, "sheet", "workbookPr", "calcPr")
    flags = {name for tag, attributes in entries if tag != "sheet" for name in attributes if attributes[name] in _TRUE}
    calculated = any(tag == "calcPr" for tag, _attributes in entries) and "fullCalcOnLoad" not in flags
    book = Book(from_1904="date1904" in flags, uncalculated=not calculated)
    if any(attributes.get("fullPrecision") in ("0", "false") for _tag, attributes in entries):
        book.lookups = 0  # Each result was rounded as it is displayed, so none can be checked.
    strings = _shared_strings(archive, archive.linked(workbook, "sharedStrings", "xl/sharedStrings.xml"))
    styles = _Styles(archive, archive.linked(workbook, "styles", "xl/styles.xml"))
    links = archive.links(workbook)
    for entry in (attributes for tag, attributes in entries if tag == "sheet"):
        hidden = entry.get("state", "visible") != "visible"
        sheet = book.add_worksheet(_unescaped(entry["name"]), hidden=hidden)
        link = links.get(next((value for name, value in entry.items() if name.endswith(":id") and value), None) or "?")
        # Modules of macros, charts and dialogs are listed as sheets too. A visible worksheet must be there.
        if link and link.kind == "worksheet" and (link.part in archive or not hidden):
            reader = _Cells(sheet, strings, styles)
            archive.walk(link.part, reader.start, reader.end, reader.text.add)
    return book.finish()


def _with_font(look: Look, tag: str, attributes: Attributes) -> Look:
    value = attributes.get("val", "true")
    if tag == "strike":
        return look._replace(struck=value in _TRUE)
    return look._replace(raised=value == "superscript") if tag == "vertAlign" else look._replace(font=font_of(value))


class _Styles:
    """The styles of `cells`, and the `conditional` ones that rules lay over them."""

    def __init__(self, archive: Archive, part: str) -> None:
        self.cells: list[Style] = []
        self.conditional: list[Style] = []
        codes, fonts, within = dict(BUILT_IN), list[Look](), ""
        lists = ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs", "extLst")
        for tag, attributes in archive.elements(part, *lists, "numFmt", "font", "xf", "dxf", *_FONT_TAGS):
            if tag in lists:
                within = tag if tag != "extLst" else within
            elif within == "dxfs":
                self._add_conditional(tag, attributes)
            elif tag == "numFmt":
                codes[int(attributes["numFmtId"])] = _unescaped(attributes.get("formatCode", ""))
            elif tag == "font":
                fonts.append(PLAIN)
            elif tag in _FONT_TAGS and within == "fonts" and fonts:
                fonts[-1] = _with_font(fonts[-1], tag, attributes)
            elif tag == "xf" and within == "cellXfs":
                code, font = codes.get(int(attributes.get("numFmtId", 0)), UNKNOWN), int(attributes.get("fontId", 0))
                self.cells.append(Style(code, fonts[font] if font < len(fonts) else PLAIN))

    def _add_conditional(self, tag: str, attributes: Attributes) -> None:
        if tag == "dxf":
            self.conditional.append(_NO_STYLE)
        elif tag == "numFmt" and self.conditional:
            self.conditional[-1] = self.conditional[-1]._replace(code=attributes.get("formatCode", ""))
        elif tag == "strike" and self.conditional:
            self.conditional[-1] = self.conditional[-1]._replace(look=_with_font(PLAIN, tag, attributes))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class _Text:
    """The text of one cell or shared string, less its phonetic guides, and the text of its formula."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.formula: list[str] = []
        self.runs: list[Run] = []
        self.look: Look | None = None
        self.into: list[str] | None = None
        self.phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("v", "t"):
            self.into = None if self.phonetic else self.parts
        elif tag == "f":
            self.into = self.formula = []
        elif tag == "r":
            self._end_run()
        elif tag == "rPr":
            self.look = PLAIN
        elif tag in _FONT_TAGS and self.look:
            self.look = _with_font(self.look, tag, attributes)
        elif tag == "rPh":
            self.phonetic = True

    def end(self, tag: str) -> None:
        self.into = None
        if tag == "r":
            self._end_run()
        elif tag == "rPh":
            self.phonetic = False

    def add(self, text: str) -> None:
        if self.into is not None:
            self.into.append(text)

    def _end_run(self) -> None:
        if self.parts:
            self.runs.append(Run(_unescaped("".join(self.parts)), self.look))
        self.parts, self.look = [], None

    def take(self) -> Text:
        if self.runs:
            self._end_run()
            runs, self.runs = self.runs, []
            return runs
        text, self.parts = "".join(self.parts), []
        return _unescaped(text)


def _shared_strings(archive: Archive, part: str) -> list[Text]:
    strings: list[Text] = []
    text = _Text()

    def end(tag: str) -> None:
        text.end(tag)
        if tag == "si":
            strings.append(text.take())

    if part:
        archive.walk(part, text.start, end, text.add)
    return strings


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    if (row := int(reference[len(letters) :]) - 1) < 0:
        raise ValueError(reference)
    return row, column_of(letters)


def _range(reference: str) -> tuple[int, int, int, int]:
    first, _colon, last = reference.replace("$", "").partition(":")
    return *_place(first), *_place(last or first)


def _is_hidden(attributes: Attributes, size: str) -> bool:
    return attributes.get("hidden") in _TRUE or (size in attributes and float(attributes[size] or 1) == 0)


class _Cells:
    def __init__(self, sheet: Worksheet, strings: list[Text], styles: _Styles) -> None:
        self.worksheet, self.strings, self.styles = sheet, strings, styles
        self.text = _Text()
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.formula: Attributes | None = None
        self.shared: dict[str, tuple[str, int, int]] = {}
        self.ruled = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.cell, self.formula = attributes, None
            self.row, self.column = _place(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
        elif tag == "v":
            self.text.start(tag, attributes)
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if _is_hidden(attributes, "ht"):
                self.worksheet.grid.hidden_rows.add(self.row)
        elif tag == "col" and "min" in attributes and _is_hidden(attributes, "width"):
            self.worksheet.hide_columns(int(attributes["min"]) - 1, int(attributes["max"]) - 1)
        elif tag == "mergeCell":
            self.worksheet.merged.append(_range(attributes["ref"]))
        elif tag == "conditionalFormatting":
            self.ruled = attributes.get("sqref", "")
        elif tag == "cfRule" and 0 <= (index := int(attributes.get("dxfId", -1))) < len(self.styles.conditional):
            self._apply_rule(self.styles.conditional[index])
        else:
            self.formula = attributes if tag == "f" else self.formula
            self.text.start(tag, attributes)

    def end(self, tag: str) -> None:
        if tag != "c":
            self.text.end(tag)
            return
        stored, kind, sheet = self.text.take(), self.cell.get("t", "n"), self.worksheet
        index = int(self.cell.get("s", 0))
        style = self.styles.cells[index] if index < len(self.styles.cells) else _NO_STYLE
        if not stored:
            # A formula that was never calculated is not an empty cell.
            if self.formula is not None and kind != "str":
                sheet.put(self.row, self.column, UNCALCULATED)
        elif not isinstance(stored, str):
            sheet.put_text(self.row, self.column, stored, style)
        elif kind == "n":
            sheet.put_number(self.row, self.column, float(stored), style, self._formula())
        elif kind == "s":
            sheet.put_text(self.row, self.column, self.strings[int(stored)], style)
        elif kind in ("b", "e", "d"):
            text = stored if kind != "b" else "TRUE" if stored in _TRUE else "FALSE"
            sheet.put_text(self.row, self.column, text, Style(look=Look(struck=style.look.struck)))
        else:
            sheet.put_text(self.row, self.column, stored, style)

    def _formula(self) -> Formula | None:
        if self.formula is None:
            return None
        text = "".join(self.text.formula).removeprefix("=")
        if self.formula.get("t") != "shared":
            return Formula(text)
        text, row, column = self.shared.setdefault(self.formula.get("si", ""), (text, self.row, self.column))
        return Formula(text, self.row - row, self.column - column)

    def _apply_rule(self, style: Style) -> None:
        """Conditions are not worked out. So a number that one of them may show as another is not read."""
        sheet = self.worksheet
        if style.look.struck:
            message = _("conditional formatting may strike through some cells, but they were all read")
            sheet.grid.remark("conditional-format", message)
        if format_of(style.code).plain:
            return
        for top, left, bottom, right in map(_range, self.ruled.split()):
            for cells in sheet.rows[top : bottom + 1]:
                columns = range(left, min(right + 1, len(cells)))
                sheet.book.grow(0, 0, len(columns) + 1)
                for column in columns:
                    if isinstance(cells[column], Shown):
                        cells[column] = BAD_FORMAT
