"""Which forms suit a protocol, and which point each of a form's rows belongs to."""

import re
from collections import defaultdict
from collections.abc import Mapping

from api.pages.entry.forms.general import GeneralForm
from api.pages.entry.forms.record import RecordForm
from api.pages.entry.forms.typed import Form, TypedForm
from comparison.errors import Conflict
from comparison.language import translator
from comparison.protocol import Point, Protocol
from comparison.protocol.records import records_for
from comparison.protocol.records.cells import Fields, within_row
from comparison.protocol.records.sheet import SheetRecord
from comparison.protocol.submission import Circumstances

_ = translator("pages")

OUTDATED = _("The protocol has changed since this form was opened. Save a draft, then reload the page.")
_IN_RESULT = re.compile(r"results\.([0-9]{1,6})\.(.+)")
POINT_OF_ROW = re.compile(r"results\.[0-9]+\.point")
# How the names begin of all fields but the figures that the points share.
_WITHOUT_UNIT = ("results.", "attachments.", "form", "fingerprint", "protocol_version", *Circumstances.model_fields)
# The cells that a blank form fills in.
_PROPOSED = ("point", "k", "weights", "name", "way")


def forms_for(protocol: Protocol) -> dict[str, Form]:
    """The forms that suit a protocol, the best first."""
    return {form.name: form for form in [*map(RecordForm, records_for(protocol)), GeneralForm(protocol)]}


def rows_in_order(protocol: Protocol, typed: TypedForm) -> list[tuple[str, Point]]:
    """The rows of a form that has been laid out, each with its point, in the protocol's order."""
    order = {point.name: index for index, point in enumerate(protocol.points)}
    indexes = {row: order[typed[f"{row}.point"]] for row in typed.rows("results")}
    return [(row, protocol.points[indexes[row]]) for row in sorted(indexes, key=indexes.__getitem__)]


def as_posted(protocol: Protocol, fields: Mapping[str, str]) -> tuple[Form, TypedForm]:
    """The form that was posted, and what was typed in it.

    Rows keep their numbers, by which the browser finds its fields. Row N is at point N unless it names another.
    """
    form, typed = forms_for(protocol).get(fields.get("form", "")), TypedForm(fields)
    by_row = {f"results.{index}": point.name for index, point in enumerate(protocol.points)}
    names = {typed.fields.setdefault(f"{row}.point", by_row.get(row, "")) for row in typed.rows("results")}
    if form is None or not names <= {point.name for point in form.points} or _is_for_another_sheet(form, typed):
        raise Conflict(OUTDATED)
    return form, typed


def _is_for_another_sheet(form: Form, typed: TypedForm) -> bool:
    return isinstance(form.record, SheetRecord) and typed["fingerprint"] not in ("", form.record.fingerprint)


def _rows_by_point(fields: Mapping[str, str]) -> dict[str, list[Fields]]:
    rows: dict[int, Fields] = defaultdict(dict)
    for name, text in fields.items():
        if found := _IN_RESULT.fullmatch(name):
            rows[int(found[1])][found[2]] = text
    by_point: dict[str, list[Fields]] = {}
    for _index, row in sorted(rows.items()):
        by_point.setdefault(row.get("point", ""), []).append(row)
    return by_point


def left_out(form: Form, fields: Mapping[str, str]) -> dict[str, list[str]]:
    """What was typed at each point that the form no longer has."""
    present, texts = {point.name for point in form.points}, {}
    for point, rows in _rows_by_point(fields).items():
        cells = [(key.rpartition(".")[2], text) for row in rows for key, text in row.items() if text.strip()]
        if point not in present and any(key not in _PROPOSED for key, _text in cells):
            texts[point] = [text for key, text in cells if key not in ("point", "way", "awaits")]
    return texts


def _units(form: Form, point: Point) -> dict[str, str]:
    """The units in which a form reads the bare numbers at a point."""
    if not isinstance(form.record, SheetRecord):
        return {"": form.record.unit_at(point) if form.record else point.unit}
    typed = {each.symbol: each.unit for each in form.record.plan.definition.inputs if each.by == "lab"}
    return typed | {"": point.unit, "of the sheet": form.record.unit_at(point)}


def former_units(then: Protocol, now: Protocol, form_name: str, renamed: Mapping[str, str]) -> dict[str, str]:
    """The units that a form had at each point whose units have changed since, by the point's name of that time."""
    old, new = forms_for(then).get(form_name), forms_for(now).get(form_name)
    if not (old and new):
        return {}
    present, changed = {point.name: _units(new, point) for point in new.points}, {}
    for point in old.points:
        units = present.get(renamed.get(point.name, point.name), {})
        if former := [unit for key, unit in _units(old, point).items() if units.get(key, unit) != unit]:
            changed[point.name] = ", ".join(dict.fromkeys(former))
    return changed


def set_apart(fields: Fields, former: Mapping[str, str]) -> Fields:
    """Put what was typed in a former unit under a point that no form has, so that it is listed and never read."""
    if not former:
        return fields
    rows = {
        name: f"{point} / {former[point]}"
        for name, point in fields.items()
        if POINT_OF_ROW.fullmatch(name) and point in former
    }
    shared = {name: text for name, text in fields.items() if not name.startswith(_WITHOUT_UNIT)}
    kept = {name: text for name, text in fields.items() if name not in shared}
    return kept | rows | within_row("results.999999", shared | {"point": f"… / {next(iter(former.values()))}"})


def laid_out(protocol: Protocol, fields: Mapping[str, str], language: str) -> tuple[Form, TypedForm]:
    """What was typed, over a blank form.

    A row is known by its point's name, since the protocol may have changed under a draft. `results.N` is then the
    point of index N, and further results at a point are numbered after all the points.
    """
    forms = forms_for(protocol)
    form = forms.get(fields.get("form", "")) or next(iter(forms.values()))
    laid = form.blank_shared() | {name: text for name, text in fields.items() if not name.startswith("results.")}
    by_point = _rows_by_point(fields)
    indexes, spare = {point.name: index for index, point in enumerate(protocol.points)}, len(protocol.points)
    for point in form.points:
        for count, row in enumerate(by_point.get(point.name) or [form.blank_row(point, language)]):
            index = indexes[point.name]
            if count:
                index, spare = spare, spare + 1
            laid |= within_row(f"results.{index}", row | {"point": point.name})
    return form, TypedForm(laid | {"form": form.name})
