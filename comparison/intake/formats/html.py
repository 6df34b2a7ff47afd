"""The tables of a web page, which laboratory systems export under the name .xls or .doc. Nothing is run or fetched."""

import re
from decimal import Decimal
from typing import NamedTuple

from lxml import etree

from comparison.errors import InputError
from comparison.intake.formats.archive import Attributes, Walker
from comparison.intake.formats.codes import NAMED, format_of
from comparison.intake.formats.document import Cell, Document
from comparison.intake.formats.grid import BAD_FORMAT, Grid, Stored, check_extent
from comparison.intake.formats.rich import OBJECT, PLAIN, Look, font_of
from comparison.intake.formats.stored import shown, without_noise
from comparison.intake.limits import MAX_COLUMNS, MAX_ROWS
from comparison.language import translator

_ = translator("intake")

_BLOCKS = {"p", "div", "br", "li", "caption", "center", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"script", "style", "title", "xml", "template", "noscript", "select", "button"}
_LOOKS = {"s", "strike", "del", "sup", "font"}
_CELL = re.compile(r"<t[dhr][\s>]", re.IGNORECASE)
_TABLE_END = re.compile("</(?:table|body|html)", re.IGNORECASE)
_DECLARATION = re.compile(r"""(?<![-\w])([-\w]++)\s*+:((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\\.|[^;])*+)""")
_USED = {"display", "visibility", "text-decoration", "text-decoration-line", "text-line-through", "vertical-align"}
_USED |= {"font-family", "mso-number-format"}
_MAX_STYLE = 2000
_NUMBER = re.compile(r"[-+]?[0-9]{1,20}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,3})?")


class _Open(NamedTuple):
    tag: str
    look: Look = PLAIN
    hidden: bool = False
    # Of a cell: its number format, and the number that it shows rounded.
    code: str = ""
    number: str = ""


def read_html(markup: str) -> list[Grid]:
    page = _Page()
    parser = etree.HTMLParser(target=page, huge_tree=True)
    # lxml supplies the end tags that a page leaves out, except that of a cell in which another element is open.
    parser.feed(_CELL.sub(r"</td></th>\g<0>", markup))
    parser.close()
    if _CELL.search(_TABLE_END.split(markup)[-1]):
        raise InputError(_("the file ends within a table: export it again"))
    return page.document.finish()


class _Page:
    """The target of lxml's parser, which calls `start`, `data` and `end`, and builds no tree."""

    def __init__(self) -> None:
        self.document, self.walker = Document(), Walker()
        self.open = [_Open("")]
        self.rules: dict[str, Attributes] = {}
        # For each open table, the row in which each column is free again below a cell that spans rows.
        self.taken: list[dict[int, int]] = []
        self.declared_columns = self.spanned = 0

    def start(self, tag: str, typed: Attributes) -> None:
        attributes = dict(typed)
        self.walker.count(len(self.open))
        style, outer = self._style(tag, attributes), self.open[-1]
        hidden = "hidden" in attributes or style.get("display") == "none" or style.get("visibility") == "hidden"
        look = _changed(outer.look, tag, attributes, style) if style or tag in _LOOKS else outer.look
        element = _Open(tag, look, outer.hidden or hidden or tag in _UNSEEN)
        if tag == "tr" and not outer.hidden:
            element = element._replace(hidden=False)
            self.document.start_row()
            if hidden and (table := self.document.table):
                table.hidden_rows.add(len(table.rows) - 1)
        elif tag == "col":
            self._add_columns(attributes, hidden=hidden or attributes.get("width") == "0")
        elif not element.hidden:
            element = self._begin(element, attributes, style)
        self.open.append(element)

    def _begin(self, element: _Open, attributes: Attributes, style: Attributes) -> _Open:
        if element.tag == "table":
            self.document.start_table()
            self.taken.append({})
            self.declared_columns = 0
        elif element.tag in ("td", "th"):
            self._add_cell(attributes)
            number = attributes.get("x:num") or attributes.get("sdval", "")
            return element._replace(code=_code(style.get("mso-number-format", "")), number=number)
        elif element.tag in _BLOCKS:
            self.document.end_paragraph()
        elif element.tag == "input" and attributes.get("type", "text") in ("text", "number"):
            self.document.add(attributes.get("value", ""), element.look)
        elif element.tag in ("img", "math") and self.document.cell:
            self.document.add(OBJECT, element.look)
        return element

    def _style(self, tag: str, attributes: Attributes) -> Attributes:
        style: Attributes = {}
        for name in attributes.get("class", "").split()[:20]:
            style |= self.rules.get(f".{name}", {}) | self.rules.get(f"{tag}.{name}", {})
        return style | _declarations(attributes["style"]) if "style" in attributes else style

    def _add_columns(self, attributes: Attributes, *, hidden: bool) -> None:
        first = self.declared_columns
        self.declared_columns = min(first + _span(attributes, "span"), MAX_COLUMNS)
        if hidden and (table := self.document.table):
            self._count(self.declared_columns - first)
            table.hidden_columns.update(range(first, self.declared_columns))

    def _count(self, cells: int) -> None:
        """A few characters may span thousands of cells, which count towards the limit."""
        self.spanned += cells
        check_extent(0, 0, self.spanned)

    def _add_cell(self, attributes: Attributes) -> None:
        if not (table := self.document.table):
            return
        if not table.rows:
            self.document.start_row()
        row, cells, taken = len(table.rows) - 1, table.rows[-1], self.taken[-1]
        column = first = cells[-1].column + cells[-1].width if cells else 0
        while taken.get(column, 0) > row:
            column += 1
        cell = Cell(column, min(_span(attributes, "colspan"), MAX_COLUMNS), _span(attributes, "rowspan"))
        self._count(column - first + (cell.width if cell.height > 1 else 0))
        if cell.height > 1:
            taken.update(dict.fromkeys(range(column, column + cell.width), row + cell.height))
        self.document.start_cell(cell)

    def data(self, data: str) -> None:
        element = self.open[-1]
        if element.tag == "style":
            self._add_rules(data)
        elif not element.hidden:
            self.document.add(re.sub(r"[ \t\r\n]+", " ", data), element.look)
        elif element.tag not in _UNSEEN and data.strip() and (table := self.document.table):
            table.has_hidden_text = True

    def _add_rules(self, sheet: str) -> None:
        for rule in sheet.replace("<!--", "").split("}"):
            selectors, _brace, body = rule.rpartition("{")
            declarations = _declarations(body)
            # What holds only on paper or a small screen follows an @media rule's own brace.
            for selector in selectors.rpartition("*/")[2].split(",") if "{" not in selectors else ():
                self.rules.setdefault(selector.strip(), {}).update(declarations)

    def close(self) -> None:
        """lxml asks for this of a target."""

    def end(self, _tag: str) -> None:
        element = self.open.pop()
        if element.hidden:
            return
        if element.tag in ("td", "th") and (cell := self.document.cell):
            self.document.end_cell()
            cell.content = cell.content._replace(text=_in_full(cell.content.text, element))
        elif element.tag == "table":
            self.document.end_table()
            self.taken.pop()
        elif element.tag in _BLOCKS:
            self.document.end_paragraph()


def _span(attributes: Attributes, name: str) -> int:
    found = re.match(r"\s*([0-9]{1,9})", attributes.get(name, ""))
    return min(max(int(found[1]), 1), MAX_ROWS) if found else 1


def _declarations(text: str) -> Attributes:
    found = _DECLARATION.findall(text[:_MAX_STYLE])
    style = {name.lower(): value.replace("!important", "").strip() for name, value in found}
    return {
        name: value if name == "mso-number-format" else value.lower() for name, value in style.items() if name in _USED
    }


def _changed(look: Look, tag: str, attributes: Attributes, style: Attributes) -> Look:
    lines = style.get("text-decoration", "") + style.get("text-decoration-line", "")
    struck = (
        tag in ("s", "strike", "del") or "line-through" in lines or style.get("text-line-through", "none") != "none"
    )
    raised = tag == "sup" or style.get("vertical-align") == "super"
    font = style.get("font-family") or attributes.get("face")
    return Look(look.struck or struck, look.raised or raised, font_of(font) if font else look.font)


def _code(declared: str) -> str:
    """The code in Excel's mso-number-format, without its quotation marks and escapes."""
    if declared[:1] in ("'", '"'):
        declared = declared[1:-1]
    code = re.sub(r"\\([0-9A-Fa-f]{4})|\\(.)", lambda found: found[2] or chr(int(found[1], 16)), declared)
    return NAMED.get(code, code)


def _in_full(text: str, cell: _Open) -> str:
    """A cell's text with the digits that an attribute keeps, and with what its format adds to a bare number."""
    if _NUMBER.fullmatch(cell.number) and len(figures := list(_NUMBER.finditer(text[:200]))) == 1:
        found = figures[0]
        rounded, value = Decimal(found[0]), without_noise(float(cell.number)).scaleb(2 if "%" in text else 0)
        if value.is_finite() and 0 < abs(value - rounded) * 2 <= Decimal(1).scaleb(int(rounded.as_tuple().exponent)):
            return Stored(f"{text[: found.start()]}{value:f}{text[found.end() :]}")
        return text
    if not _NUMBER.fullmatch(text) or format_of(cell.code).plain:
        return text
    # Whether a number was divided by a thousand before it was written cannot be told.
    return BAD_FORMAT if format_of(cell.code).section(float(text)).shift < 0 else shown(float(text), cell.code)
