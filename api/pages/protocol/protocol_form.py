"""A protocol, or its rules of evaluation alone, to and from the fields of a form."""

from collections.abc import Iterable, Mapping

from api.pages.protocol import sheet_form
from api.pages.shell import Form
from comparison.evaluation import Rules
from comparison.evaluation.rules import DEFAULT_METHOD, FIGURE_FIELDS, RULES
from comparison.language import Message
from comparison.protocol import Protocol, time_zones
from comparison.protocol.checking import point_mpe
from comparison.quantities.units import compatible
from comparison.quantities.validation import validate
from comparison.weighing.terms import COMPONENTS
from comparison.workflow.definition.comparisons import Definition
from reports.content.parts.sheet_plan import listings
from reports.content.protocol.procedure import drafted_steps
from reports.titles import BEIJING_TIME, CHOICE_TITLES, SHEET_CHOICES, SHEET_TITLES, nominal_title

Data = dict[str, object]
_NO_RULES: Data = Rules().model_dump(mode="json") | {"abandoned_points": []}
# Boxes are ticked in no order, so another order is no change.
_TICKED = ("required_components", "required_attachments", "abandoned_points")
_OF_ANY_INSTRUMENT = ("repeatability", "resolution")
_OF_LOADS = ("loading", "unloading")


def _local_deadline(protocol: Protocol) -> str | None:
    return f"{protocol.local(protocol.deadline):%Y-%m-%dT%H:%M}" if protocol.deadline else None


def _directions(protocol: Protocol | None) -> Mapping[str, Message]:
    """The directions to offer. Loading is left out once the points show that no mass or force is measured."""
    titles = CHOICE_TITLES["direction"]
    if protocol is None or protocol.is_scale:
        return titles
    for point in protocol.points:
        if point.direction in _OF_LOADS or compatible(point.unit, "g") or compatible(point.unit, "N"):
            return titles
    return {name: title for name, title in titles.items() if name not in _OF_LOADS}


def _components(protocol: Protocol | None) -> Mapping[str, Message]:
    """The components to offer. Those of weighing are for a scale, or where they are already required."""
    if protocol and protocol.is_scale:
        return COMPONENTS
    offered = [*_OF_ANY_INSTRUMENT, *(protocol.required_components if protocol else ())]
    return {name: title for name, title in COMPONENTS.items() if name in offered}


def _has_plate(protocol: Protocol | None) -> bool:
    """Whether to offer a scale's data plate: if it holds something, or masses are measured with no record sheet."""
    if protocol is None:
        return True
    item = protocol.artifact
    plate = (item.accuracy_class, item.max, item.e, item.d, item.ranges, item.unit)
    may_be_scale = protocol.sheet is None and any(compatible(point.unit, "g") for point in protocol.points)
    return may_be_scale or any((protocol.preset, protocol.in_service, *plate))


def _averaging(chosen: object) -> Mapping[str, Message | str]:
    """What a result may be a mean of. A count that is not among the usual ones stays on offer."""
    usual = SHEET_CHOICES["of"]
    return usual if chosen is None or str(chosen) in usual else {**usual, str(chosen): str(chosen)}


def shown(protocol: Protocol | None) -> Data:
    """What the templates of the form need. With no protocol, the form is blank."""
    if protocol is None:
        optional = (name for name, field in Definition.model_fields.items() if not field.is_required())
        defaults = {name: Definition.model_fields[name].default for name in optional}
        blank = {"title": "", "artifact": {}, "points": [{}], "sign": "value", "method": DEFAULT_METHOD}
        values, limits = defaults | _NO_RULES | blank, {}
    else:
        values = protocol.model_dump(mode="json") | {"deadline": _local_deadline(protocol)}
        limits = {point.name: point_mpe(protocol, point) for point in protocol.points}
    return {
        "values": values,
        "limits": limits,
        "is_scale": bool(protocol and protocol.is_scale),
        "has_plate": _has_plate(protocol),
        "nominal_title": nominal_title(protocol),
        "directions": _directions(protocol),
        "usual_components": _components(protocol),
        "declared": RULES,
        "figures": FIGURE_FIELDS,
        "time_zones": {zone: BEIJING_TIME if zone == "Asia/Shanghai" else zone for zone in sorted(time_zones())},
        "sheet": sheet_form.shown(protocol),
        "sheet_listings": listings(protocol.sheet if protocol else None),
        "drafted": drafted_steps(protocol) if protocol else {},
        "averaging": _averaging,
        "SHEET_TITLES": SHEET_TITLES,
        "SHEET_CHOICES": SHEET_CHOICES,
    }


def _figure(form: Form, field: str, points: Iterable[str]) -> str | Mapping[str, str] | None:
    """A figure: one for all points, or one for each, the common one standing in where a point has none."""
    common = form.text(field).strip() or None
    stem = f"_{field}."
    own = {name.removeprefix(stem): form.text(name).strip() for name in form.fields if name.startswith(stem)}
    own = {point: figure for point, figure in own.items() if figure}
    return (dict.fromkeys(points, common) if common else {}) | own if own else common


def read_rules(form: Form, points: Iterable[str]) -> Data:
    """Read every rule from the form. An emptied field returns to its default."""
    data, names = form.data(), list(points)
    rules = {name: data.get(name, default) for name, default in _NO_RULES.items()}
    return rules | {field: _figure(form, field, names) for field in FIGURE_FIELDS}


def read_changes(form: Form, protocol: Protocol, *, trial: bool = False) -> Data:
    """The rules in which the form differs from the protocol. A trial may exclude a result with no reason yet."""
    rules = read_rules(form, (point.name for point in protocol.points))
    if trial and isinstance(rules["exclusions"], list):
        rules["exclusions"] = [{"reason": "…", **row} if isinstance(row, dict) else row for row in rules["exclusions"]]
    asked = validate(Protocol, protocol.model_dump(mode="json") | rules)
    return {name: value for name, value in rules.items() if _differs(asked, protocol, name)}


def _differs(one: Protocol, other: Protocol, name: str) -> bool:
    first, second = getattr(one, name), getattr(other, name)
    if isinstance(first, str) and isinstance(second, str):
        return first.splitlines() != second.splitlines()
    return set(first) != set(second) if name in _TICKED else bool(first != second)


def read_protocol(form: Form) -> Data:
    data = form.data()
    data.pop("reason", None)
    # The sample readings on which the sheet was tried.
    data.pop("values", None)
    rows = data.setdefault("points", [])
    names = [row["name"].strip() for row in rows if isinstance(row, dict) and isinstance(row.get("name"), str)]
    components = [*form.texts("required_components[]"), *form.lines("_components")]
    lists = {"loops": form.lines("loops"), "artifacts": form.lines("artifacts"), "required_components": components}
    lists["required_attachments"] = [*form.texts("required_attachments[]"), *form.lines("_attachments")]
    return {"artifact": {}} | data | read_rules(form, names) | lists | sheet_form.read_sheet(form)


def read_revision(form: Form, before: Protocol) -> Protocol:
    """Read a revised protocol. What the form merely spells otherwise stays, or it would be a false departure."""
    drawn = read_protocol(form)
    with sheet_form.refusals_in_place(form):
        after = validate(Protocol, drawn)
    same = [name for name in (*_TICKED, "purpose", "procedure") if not _differs(after, before, name)]
    if (_local_deadline(after), after.time_zone) == (_local_deadline(before), before.time_zone):
        same.append("deadline")
    if sheet_form.shown(after) == sheet_form.shown(before):
        same.append("sheet")
    return after.model_copy(update={name: getattr(before, name) for name in same})
