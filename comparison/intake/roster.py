"""A roster of laboratories as a pilot keeps it: a workbook, a CSV file, or lines pasted from anywhere."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from comparison.errors import InputError
from comparison.intake.cells.words import brief, is_nothing
from comparison.intake.contact_cells import PHONE, ContactCells, field_of, is_reachable, labelled
from comparison.intake.formats.delimited import read_delimited
from comparison.intake.formats.grid import Grid
from comparison.intake.formats.source import not_a_table, open_source
from comparison.intake.lab_names import is_chinese_organisation, is_organisation, parts_of
from comparison.intake.limits import MAX_TITLE_ROWS
from comparison.intake.text import decode
from comparison.language import Message, translator

_ = translator("intake")

_SERIAL = re.compile(r"[(（]?[0-9]{1,4}[.、．)）]?")
_LEADING_SERIAL = re.compile(r"^\s*[(（]?[0-9]{1,4}(?:[、．)）]|\.(?![0-9]))\s*")
# What no lab is called: a total, a note, a title, or the heading of a group.
_NO_NAME = re.compile(
    r"^(?:[合总小共] ?计|注|备注|说明|附[件表]|表|total|notes?|annex|table)(?= ?[\W\d_]|$)(?! [a-z])"
    r"|^(?:共 ?[0-9]|以[上下]|[*※#]|[一二三四五六七八九十]、|第.{1,2}[组批](?!.*[所院心司])|[0-9]{4} ?年)"
    r"|^[^(（]*(?:[:：。]|名[单册录]|一览|汇总|通讯录|参加|参比|比对|能力验证|\blist\b|participa|roster)",
    re.IGNORECASE,
)
# Spaces that only spread a name or group a telephone number: 张 伟, 138 0000 0000.
_SPREAD_NAME = re.compile(r"(?<![^\s,，;；、:：])([\u3400-\u9fff])\s+(?=[\u3400-\u9fff]{1,2}(?![\u3400-\u9fff]))")
_GROUPED_DIGITS = re.compile(r"(?<![0-9])(\+?[0-9]{2,4}) (?=[0-9]{3,11}(?![0-9\u3400-\u9fff@]))")
_MOST_LINES, _MOST_COLUMNS = 10_000, 100

# A `doubtful` row is taken for a lab, and an `other` row is not. The pilot sees both, and decides.
RowRole = Literal["lab", "doubtful", "other"]


@dataclass(frozen=True)
class RosterRow:
    """One lab's cells by field, not yet checked. `number` is its row as a spreadsheet counts."""

    number: int
    cells: dict[str, str]
    role: RowRole = "lab"


@dataclass
class RosterTable:
    rows: list[RosterRow] = field(default_factory=list)
    # What was left out or taken apart, for the pilot to see before anything is stored.
    notes: list[Message] = field(default_factory=list)


@dataclass
class _Line:
    """A row taken apart, before it is known whether it is a lab."""

    number: int
    name: str
    is_numbered: bool = False
    contact: ContactCells = field(default_factory=ContactCells)

    @property
    def has_contact(self) -> bool:
        return bool(self.contact.fields)


def _headings_in(row: list[str]) -> int:
    return sum(field_of(cell) is not None for cell in row)


def _header_of(sheet: Grid) -> int | None:
    """The row with the most headings. One alone must be that of the names, and a lab's own row is none."""
    best, most = None, 0
    for index, row in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
        if any(map(is_reachable, row)):
            break
        fields = [name for name in map(field_of, row) if name]
        if len(set(fields)) > most and (len(fields) > 1 or fields == ["name"]):
            best, most = index, len(set(fields))
    return best


def _tidy(cell: str) -> str:
    """A cell on one line. Web pages leave invisible marks in what is copied from them."""
    return " ".join(re.sub("[\u200b-\u200f\u202a-\u202e\ufeff]", "", cell).split())


def _fields_by_cells(headings: Sequence[str], rows: Sequence[list[str]]) -> list[str | None]:
    """Each column's field. Where the headings leave the names, e-mail or telephone open, the cells tell."""
    fields = list(map(field_of, headings))
    columns = [[row[index] for row in rows if row[index]] for index in range(len(headings))]
    names = _column_of_names(headings, fields, columns)
    for index, cells in enumerate(columns):
        if index == names or fields[index] == "name":
            fields[index] = "name" if index == names else None
        elif fields[index] is None and 2 * sum(map(is_reachable, cells)) > len(cells):
            fields[index] = "reach" if any("@" in cell for cell in cells) or "phone" not in fields else None
    return fields


def _column_of_names(headings: Sequence[str], fields: Sequence[str | None], columns: Sequence[list[str]]) -> int:
    wanted = "name" if "name" in fields else None
    counts = {index: sum(map(is_organisation, columns[index])) for index, name in enumerate(fields) if name == wanted}
    best = [index for index, count in counts.items() if count == max(counts.values())]
    if not best:
        raise InputError(_("the roster names no laboratory"))
    if len(best) > 1:
        names = [headings[index] for index in best]
        raise InputError(_("several columns could hold the names: {headings}; keep one", headings=names))
    return best[0]


def _rows_under(sheet: Grid, top: int, headings: list[str], width: int) -> Iterator[tuple[int, list[str]]]:
    for start in range(0, len(headings), width):
        for number, row in enumerate(sheet.rows[top + 1 :], top + 2):
            if sheet.separator and any(map(str.strip, row[len(headings) :])) and not _NO_NAME.search(row[0]):
                raise InputError(_("row {row} has more cells than there are headings", row=number))
            cells = [_tidy(sheet.cell(number - 1, start + index)) for index in range(width)]
            if any(cells) and cells != headings[:width]:
                yield number, cells


def _under_headings(sheet: Grid, top: int, notes: list[Message]) -> Iterator[_Line]:
    headings = [_tidy(cell) for cell in sheet.rows[top][:_MOST_COLUMNS]]
    # A long list is often folded into two or three, side by side.
    width = next(n for n in range(1, len(headings) + 1) if headings == headings[:n] * (len(headings) // n))
    rows = list(_rows_under(sheet, top, headings, width))
    fields = _fields_by_cells(headings[:width], [cells for _number, cells in rows])
    if unread := [text for text, name in zip(headings, fields, strict=False) if text and name in (None, "other")]:
        notes.append(_("These columns are not read: {headings}.", headings=unread[:20]))
    if any(cell.strip() for row in sheet.rows[:top] for cell in row):
        notes.append(_("What stands above the headings in row {row} is not read.", row=top + 1))
    return (_in_fields(number, cells, fields) for number, cells in rows)


def _in_fields(number: int, cells: list[str], fields: Sequence[str | None]) -> _Line:
    first, name = next(filter(None, cells)), cells[fields.index("name")]
    line = _Line(number, "" if is_nothing(name) else name, bool(_SERIAL.fullmatch(first)))
    if _NO_NAME.search(first) and not is_organisation(labelled(name)[1] if first != name else ""):
        line.name = first
    for text, own in zip(cells, fields, strict=True):
        if own and own != "name":
            line.contact.take(text, None if own == "reach" else own)
    return line


def _first_organisation(cells: Sequence[str]) -> int | None:
    return next((index for index, cell in enumerate(cells) if is_organisation(cell)), None)


def _without_headings(rows: Sequence[list[str]], notes: list[Message]) -> Iterator[_Line]:
    """Each row's name is its first organisation, or else stands where those of the other rows do."""
    filled = {number: cells for number, row in enumerate(rows, 1) if any(cells := list(map(_tidy, row)))}
    places = {number: _first_organisation(cells) for number, cells in filled.items()}
    usual = Counter(place for place in places.values() if place is not None).most_common(1)
    unread: list[str] = []
    for number, cells in filled.items():
        texts = [cell for cell in cells if cell and not _SERIAL.fullmatch(cell)]
        is_numbered = bool(_SERIAL.fullmatch(next(filter(None, cells))))
        if len(texts) > 1 and all(map(is_organisation, texts)) and not _NO_NAME.search(texts[0]):
            notes.append(_("Row {row} is read as {count} laboratories.", row=number, count=len(texts)))
            yield from (_Line(number, name, is_numbered) for name in texts)
        elif texts:
            place = _place_of_name(cells, texts[0], places[number], usual[0][0] if usual else None)
            unread += [cell for cell in cells[: max(place, 0)] if cell in texts]
            yield _by_looks(_Line(number, cells[place] if place >= 0 else "", is_numbered), cells[place + 1 :])
    if unread:
        notes.append(_("What stands before the names is not read: {cells}.", cells=list(map(brief, unread[:5]))))


def _place_of_name(cells: list[str], first: str, own: int | None, usual: int | None) -> int:
    """The index of a row's name, or −1 in a row that only goes on with the contact of the row above."""
    label = labelled(first)[0]
    if label not in (None, "name", "other"):
        return -1
    if _NO_NAME.search(first) or is_reachable(first):
        return cells.index(first)
    if own is not None and (usual is None or own <= usual or not is_reachable(" ".join(cells[:own]))):
        return own
    if usual is not None and usual < len(cells) and cells[usual]:
        return usual
    place = cells.index(first)
    following = "".join(cells[place + 1 : place + 2])
    # A country's code, or a city that the name repeats.
    is_place = following.startswith(first) or (re.fullmatch("[A-Z]{2}", first) and following.isupper())
    return place + 1 if is_place else place


def _by_looks(line: _Line, cells: Sequence[str]) -> _Line:
    if PHONE.fullmatch(line.name) or "@" in line.name:
        raise InputError(_("row {row} must begin with the laboratory's name", row=line.number))
    others = [cell for cell in cells if cell]
    if is_chinese_organisation(line.name) and any(map(is_chinese_organisation, others[:1])):
        raise InputError(_("row {row} seems to name several laboratories: give each a row", row=line.number))
    for text in others:
        line.contact.take(text)
    return line


def _lines(text: str) -> Iterator[list[str]]:
    """The cells of each line of text that has no headings. A comma or a space may also be part of a name."""
    if "\t" in text:
        yield from read_delimited("sep=\t\n" + text, _headings_in).rows
        return
    for typed in text.splitlines():
        line = _LEADING_SERIAL.sub("", typed)
        serial = ["1"] if line != typed else []
        line = line.strip().rstrip("。;；,，、")
        joined = _GROUPED_DIGITS.sub(r"\1-", _SPREAD_NAME.sub(r"\1", re.sub(r"([:：])\s+", r"\1", line[:2000])))
        parts = [part.strip('"') for part in parts_of(joined)]
        if parts and _SERIAL.fullmatch(parts[0]) and len(parts) > 1:
            serial, line, parts = parts[:1], line.removeprefix(parts[0]).lstrip(" ,，;；|"), parts[1:]
        yield (serial or [""]) + (parts if len(line) <= 2000 and _is_divided(line, parts) else [line.strip('"')])


def _is_divided(line: str, parts: Sequence[str]) -> bool:
    """Whether the parts of a line are cells, and not the words of one name."""
    if any(map(is_reachable, parts)) or all(map(is_organisation, parts)) or is_chinese_organisation(parts[0]):
        return True
    # A city may stand before the name.
    is_second = any(map(is_chinese_organisation, parts[1:3])) and "、" not in line
    return is_second and (len(parts) > 2 or parts[0] in parts[1] or bool(re.search("[,，]", line)))


def _joined(lines: Iterator[_Line], notes: list[Message]) -> list[_Line]:
    """The lines, each with the further contacts that follow it: under a merged name, or as 电话：… alone."""
    joined: list[_Line] = []
    end = 0
    for line in lines:
        if labelled(line.name)[0] == "name":
            line.name = labelled(line.name)[1]
        last = joined[-1] if joined else None
        is_again = last and line.name == last.name and last.has_contact and line.has_contact
        goes_on = last and not line.name and not line.is_numbered and line.number == end + 1
        if last and (is_again or goes_on):
            for name, text in line.contact.fields.items():
                last.contact.take(text, name)
            notes.append(_("Row {row} is read as more of “{name}”.", row=line.number, name=brief(last.name)))
        elif line.name or line.has_contact:
            joined.append(line)
        end = line.number
    return joined


def _role(line: _Line, usual: tuple[bool, bool, bool]) -> RowRole | None:
    """Whether a row is a lab, by how like the others it is. None if it surely is not."""
    are_named, are_numbered, have_contacts = usual
    is_named = is_organisation(line.name)
    if _NO_NAME.search(line.name) and not line.is_numbered and not (is_named and line.has_contact):
        return None
    if is_named or not line.name or line.is_numbered or any(map(is_reachable, line.contact.fields.values())):
        return "lab"
    if are_numbered or (are_named and have_contacts and not line.has_contact):
        return "other"
    return "doubtful" if are_named and not line.has_contact else "lab"


def _table(lines: Sequence[_Line], notes: list[Message]) -> RosterTable:
    likely = [line for line in lines if not _NO_NAME.search(line.name)]
    table, half = RosterTable(notes=notes), len(likely) / 2
    usual = (
        sum(is_organisation(line.name) for line in likely) >= half,
        sum(line.is_numbered for line in likely) >= half,
        sum(line.has_contact for line in likely) >= half,
    )
    for line in lines:
        if role := _role(line, usual):
            table.rows.append(RosterRow(line.number, {"name": line.name} | line.contact.fields, role))
        else:
            notes.append(
                _("Row {row} is no laboratory, and is not read: “{text}”.", row=line.number, text=brief(line.name))
            )
        if role and line.contact.unused:
            unused = list(map(brief, line.contact.unused[:5]))
            notes.append(
                _(
                    "Row {row}: one e-mail address is kept, if there is one, but not {text}.",
                    row=line.number,
                    text=unused,
                )
            )
    return table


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
    notes: list[Message] = []
    if (top := _header_of(sheet)) is not None:
        lines = _under_headings(sheet, top, notes)
    elif source.format == "text":
        lines = _without_headings(list(_lines(content if isinstance(content, str) else decode(content)[0])), notes)
    else:
        lines = _without_headings(sheet.rows, notes)
    table = _table(_joined(lines, notes), notes)
    if len(filled) > 1:
        table.notes.append(_("Only the sheet “{sheet}” is read.", sheet=sheet.name))
    if hidden := [row.number for row in table.rows if row.number - 1 in sheet.hidden_rows]:
        table.notes.append(_("These rows are hidden in the file, but are read: {rows}.", rows=hidden[:20]))
    if not table.rows:
        raise InputError(_("the roster names no laboratory"))
    return table
