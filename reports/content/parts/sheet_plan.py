"""A protocol's record sheet in words: for its page, for its document, and for the list of changes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from comparison.language import Message, Text, translator
from comparison.protocol import Protocol
from comparison.quantities.decimals import plain
from comparison.quantities.validation import validate
from comparison.sheets.definition import Sheet, SheetComponent
from comparison.sheets.fields import Value
from comparison.sheets.plan import SheetPlan
from comparison.uncertainty.components import as_typed
from reports.document import Column, Section, table
from reports.text import Joined, Words
from reports.titles import CHOICE_TITLES, FIELD_TITLES, SHEET_CHOICES, SHEET_TITLES

_ = translator("reports")

Entry = Message | Text
_NAME, _UNIT = FIELD_TITLES["name"], FIELD_TITLES["unit"]
_SIZES = ("half_width", "U", "u", "readings")


class Listing(NamedTuple):
    """A table of plain texts. A row is known by its first cell."""

    caption: Message
    headings: Sequence[Entry]
    rows: Sequence[Sequence[Entry]]


def _spelled(value: Value | None) -> str:
    if value is None:
        return ""
    return "; ".join(map(as_typed, value)) if isinstance(value, list) else as_typed(value)


def _inputs(plan: SheetPlan) -> Listing:
    rows = []
    for each in plan.definition.inputs:
        often = SHEET_CHOICES["each"][each.each]
        if each.count:
            often = _("{often}, {number} readings", often=often, number=each.count)
        value = _spelled(plan.values.get(each.symbol))
        rows.append([each.symbol, each.name, each.unit, SHEET_CHOICES["by"][each.by], often, value])
    headings = [SHEET_TITLES["symbol"], _NAME, _UNIT, SHEET_TITLES["by"], SHEET_TITLES["each"], _("Given value")]
    return Listing(SHEET_TITLES["inputs"], headings, rows)


def _at_points(plan: SheetPlan) -> Listing:
    symbols = [symbol for symbol in plan.definition.by_symbol if any(symbol in own for own in plan.points.values())]
    rows = [[name, *(_spelled(own.get(symbol)) for symbol in symbols)] for name, own in plan.points.items() if own]
    headings = [f"{symbol} / {plan.definition.input(symbol).unit}" for symbol in symbols]
    return Listing(_("The pilot's values at each point"), [FIELD_TITLES["point"], *headings], rows)


def _particulars(fields: Mapping[str, object]) -> Entry:
    parts = [
        _("{place}: {text}", place=SHEET_TITLES[name], text=SHEET_CHOICES.get(name, {}).get(str(value), str(value)))
        for name, value in fields.items()
        if value not in (None, "", False)
    ]
    return reduce(lambda first, second: _("{first}; {second}", first=first, second=second), parts) if parts else ""


def _calculation(plan: SheetPlan) -> Listing:
    sheet = plan.definition
    rows: list[list[Entry]] = [
        [_("Formula {number}", number=number), formula] for number, formula in enumerate(sheet.model, 1)
    ]
    facts: dict[Message, Entry | None] = {
        SHEET_TITLES["result_unit"]: sheet.unit,
        FIELD_TITLES["sign"]: sheet.sign and CHOICE_TITLES["sign"][sheet.sign],
        SHEET_TITLES["nominal"]: sheet.nominal,
        SHEET_TITLES["runs"]: str(sheet.runs or ""),
        SHEET_TITLES["repeatability"]: _particulars(dict(sheet.repeatability or {})),
        SHEET_TITLES["limit"]: plan.limit or sheet.limit,
        SHEET_TITLES["step"]: sheet.step,
    }
    rows += [[title, fact] for title, fact in facts.items() if fact]
    return Listing(SHEET_TITLES["model"], [_("Item"), _("Definition")], rows)


def _component(component: SheetComponent) -> list[Entry]:
    fields = component.model_dump(mode="json", exclude={"name", "label", "input", *_SIZES})
    way = next(way for way in _SIZES if getattr(component, way) is not None)
    size = _("{place}: {text}", place=SHEET_CHOICES["way"][way], text=_spelled(getattr(component, way)))
    return [component.label or component.name, component.input or _("The result"), size, _particulars(fields)]


def _tables(sheet: Sheet) -> Iterator[Listing]:
    for name, rows in sheet.tables.items():
        caption = _("Table {name}, interpolated linearly", name=name)
        yield Listing(caption, ["x", f"{name}(x)"], [[plain(x), plain(y)] for x, y in rows])


def listings(plan: SheetPlan | None) -> list[Listing]:
    """All that a plan says."""
    if plan is None:
        return []
    sheet = plan.definition
    headings = [_NAME, SHEET_TITLES["input"], SHEET_TITLES["size"], _("Particulars")]
    components = Listing(SHEET_TITLES["components"], headings, [_component(each) for each in sheet.components])
    found = [_inputs(plan), _at_points(plan), _calculation(plan), *_tables(sheet), components]
    return [each for each in found if each.rows]


def section(protocol: Protocol) -> Section | None:
    if protocol.sheet is None:
        return None
    tables = [
        table(each.caption, [Column(heading, "text") for heading in each.headings], each.rows)
        for each in listings(protocol.sheet)
    ]
    return Section(FIELD_TITLES["sheet"], tables)


class _Row(NamedTuple):
    place: Words
    # By the heading's text, since a name in two languages cannot be a key.
    cells: dict[str, tuple[Entry, Entry]]


def _rows(content: object) -> dict[tuple[str, str], _Row]:
    rows = {}
    for listing in listings(validate(SheetPlan, content)):
        for first, *others in listing.rows:
            cells = zip(listing.headings[1:], others, strict=True)
            filled = {str(heading): (heading, cell) for heading, cell in cells if cell}
            rows[str(listing.caption), str(first)] = _Row(Joined((listing.caption, first), " · "), filled)
    return rows


def _told(row: _Row | None, other: _Row | None) -> Words:
    """The cells of a row that the other lacks."""
    cells = [cell for key, cell in row.cells.items() if not other or other.cells.get(key) != cell] if row else []
    return Joined(tuple(Joined(cell, ": ") for cell in cells), "; ") if cells else "—"


def differences(before: object, after: object) -> Iterator[list[Words]]:
    """The item, and what it was and became, for each thing that differs between two stored plans."""
    title = FIELD_TITLES["sheet"]
    if not before or not after:
        yield [title, *(_("Yes") if side else _("No") for side in (before, after))]
        return
    old, new = _rows(before), _rows(after)
    changed = [(key, row) for key, row in (old | new).items() if old.get(key) != new.get(key)]
    for key, row in changed:
        was, becomes = old.get(key), new.get(key)
        yield [Joined((title, row.place), " · "), _told(was, becomes), _told(becomes, was)]
    if not changed:
        yield [title, "—", _("Only its order or notation changed")]
