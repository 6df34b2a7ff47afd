"""A roster of laboratories as a pilot keeps it: a workbook, a CSV file, or lines pasted from anywhere."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from comparison.errors import InputError
from comparison.intake.formats.delimited import read_delimited
from comparison.intake.formats.grid import Grid
from comparison.intake.formats.source import not_a_table, open_source
from comparison.intake.lab_names import is_chinese_organisation, is_organisation, parts_of
from comparison.intake.limits import MAX_TITLE_ROWS
from comparison.intake.text import decode
from comparison.language import Message, translator
from comparison.language.names import folded

_ = translator("intake")

# A heading matches the first of these that fits the whole of it.
_HEADINGS = {
    "phone": re.compile(
        r".{0,6}(电话|手机|座机)(号码?)?|联系方式|(contact)?((tele)?phone|tel\.?|mobile)(number|no\.?)?"
    ),
    "email": re.compile(r".{0,6}(邮箱|电子邮件)(地址)?|(contact)?e-?mail(address)?"),
    "address": re.compile(r".{0,6}地址|(postal|shipping)?address"),
    "contact": re.compile(r".{0,6}(联系人|负责人|联络人)(姓名)?|姓名|contact(person|name)?"),
    "name": re.compile(
        r"(参比|参加|参与|比对|报名|技术|计量|计量技术)?(单位|实验室|机构)(名称|全称)?|名称"
        r"|(lab|laboratory|organi[sz]ation|institute|participant)(name)?|name"
    ),
    "number": re.compile(r"序号|编号|no\.?|#"),
}
_SERIAL = re.compile(r"[0-9]{1,4}[.、．)）]?")
_LEADING_SERIAL = re.compile(r"^\s*[(（]?[0-9]{1,4}(?:[、．)）]|\.(?![0-9]))\s*")
_PHONE = re.compile(r"[+(（]?\d[\d\s()（）/+,，、转－-]{4,}\d")
_ADDRESS = re.compile(r"\d|..[省市县区镇].*[路街道巷号]")
_MOST_LINES = 10_000


@dataclass(frozen=True)
class RosterRow:
    """One lab's cells by field, not yet checked. `number` is its row as a spreadsheet counts."""

    number: int
    cells: dict[str, str]


@dataclass
class RosterTable:
    rows: list[RosterRow] = field(default_factory=list)
    # What was left out or taken apart, for the pilot to see before anything is stored.
    notes: list[Message] = field(default_factory=list)


def _field_of(heading: str) -> str | None:
    text = re.sub(r"\(.*\)|[*:]", "", folded(heading[:100]))
    return next((name for name, pattern in _HEADINGS.items() if pattern.fullmatch(text)), None)


def _headings_in(row: list[str]) -> int:
    return sum(_field_of(cell) is not None for cell in row)


def _header_of(sheet: Grid) -> int | None:
    """The row that heads the names. With no other heading in it, it must have no telephone number either."""
    for index, row in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
        if "name" in map(_field_of, row) and not any(map(_PHONE.fullmatch, row)):
            return index
    return None


def _tidy(cell: str) -> str:
    """A cell on one line. Web pages leave invisible marks in what is copied from them."""
    return " ".join(re.sub("[\u200b-\u200f\u202a-\u202e\ufeff]", "", cell).split())


def _under_headings(sheet: Grid, top: int) -> RosterTable:
    headings = [_tidy(cell) for cell in sheet.rows[top]]
    fields = [_field_of(heading) for heading in headings]
    if fields.count("name") > 1:
        names = [heading for heading, name in zip(headings, fields, strict=True) if name == "name"]
        raise InputError(_("several columns could hold the names: {headings}; keep one", headings=names))
    table = RosterTable()
    if unread := [heading for heading, name in zip(headings, fields, strict=True) if heading and not name]:
        table.notes.append(_("These columns are not read: {headings}.", headings=unread[:20]))
    if any(cell.strip() for row in sheet.rows[:top] for cell in row):
        table.notes.append(_("What stands above the headings in row {row} is not read.", row=top + 1))
    for number, row in enumerate(sheet.rows[top + 1 :], top + 2):
        if [_tidy(cell) for cell in row] == headings:
            continue
        if sheet.separator and any(cell.strip() for cell in row[len(headings) :]):
            raise InputError(_("row {row} has more cells than there are headings", row=number))
        cells: dict[str, str] = {}
        for name, text in zip(fields, map(_tidy, row), strict=False):
            if text and name not in (None, "number"):
                _put(cells, str(name), text)
        if cells:
            table.rows.append(RosterRow(number, cells))
    return table


def _put(cells: dict[str, str], name: str, text: str) -> None:
    """Fill a field. A second telephone number or contact joins the first."""
    cells[name] = f"{cells[name]} / {text}" if name in cells else text


def _by_content(name: str, others: Sequence[str]) -> dict[str, str]:
    """A lab's fields where there are no headings: each is told by its looks."""
    cells = {"name": name}
    for text in others:
        if "@" in text:
            _put(cells, "email", text)
        elif _PHONE.fullmatch(text):
            _put(cells, "phone", text)
        elif "contact" in cells or "address" in cells or _ADDRESS.search(text):
            cells["address"] = f"{cells.get('address', '')} {text}".strip()
        else:
            cells["contact"] = text
    return cells


def _without_headings(rows: Sequence[list[str]]) -> RosterTable:
    table = RosterTable()
    for number, row in enumerate(rows, 1):
        cells = [text for text in map(_tidy, row) if text]
        if cells and _SERIAL.fullmatch(cells[0]):
            del cells[0]
        if len(cells) > 1 and all(map(is_organisation, cells)):
            table.rows += [RosterRow(number, {"name": name}) for name in cells]
            table.notes.append(_("Row {row} is read as {count} laboratories.", row=number, count=len(cells)))
        elif cells:
            if _PHONE.fullmatch(cells[0]) or "@" in cells[0]:
                raise InputError(_("row {row} must begin with the laboratory's name", row=number))
            if sum(map(is_chinese_organisation, cells[:2])) > 1:
                raise InputError(_("row {row} seems to name several laboratories: give each a row", row=number))
            table.rows.append(RosterRow(number, _by_content(cells[0], cells[1:])))
    return table


def _lines(text: str) -> Iterator[list[str]]:
    """The cells of each line of text that has no headings. A comma or a space may also be part of a name."""
    if "\t" in text:
        yield from read_delimited("sep=\t\n" + text, _headings_in).rows
        return
    for line in text.splitlines():
        line = _LEADING_SERIAL.sub("", line).strip().rstrip("。;；,，、")
        parts = [part.strip('"') for part in parts_of(line[:2000])]
        if parts and _SERIAL.fullmatch(parts[0]) and len(parts) > 1:
            line, parts = line.removeprefix(parts[0]).lstrip(" ,，;；|"), parts[1:]
        reachable = any("@" in part or _PHONE.fullmatch(part) for part in parts)
        divided = reachable or any(map(is_chinese_organisation, parts[:1])) or all(map(is_organisation, parts))
        yield parts if divided and len(line) <= 2000 else [line.strip('"')]


def read_roster(content: bytes | str) -> RosterTable:
    """Read the labs from the first sheet that heads a column of names, or else from the first that is filled."""
    source = open_source(content, None, _headings_in)
    if source.format == "xml":
        raise not_a_table()
    filled = [sheet for sheet in source.sheets if not sheet.hidden and any(map(any, sheet.rows))]
    if not filled:
        raise InputError(_("the roster names no laboratory"))
    sheet = next((sheet for sheet in filled if _header_of(sheet) is not None), filled[0])
    if len(sheet.rows) > _MOST_LINES:
        raise InputError(_("the table has more than {limit} rows", limit=_MOST_LINES))
    if (top := _header_of(sheet)) is not None:
        table = _under_headings(sheet, top)
    elif source.format == "text":
        table = _without_headings(list(_lines(content if isinstance(content, str) else decode(content)[0])))
    else:
        table = _without_headings(sheet.rows)
    if len(filled) > 1:
        table.notes.append(_("Only the sheet “{sheet}” is read.", sheet=sheet.name))
    if hidden := [row.number for row in table.rows if row.number - 1 in sheet.hidden_rows]:
        table.notes.append(_("These rows are hidden in the file, but are read: {rows}.", rows=hidden[:20]))
    if not table.rows:
        raise InputError(_("the roster names no laboratory"))
    return table
