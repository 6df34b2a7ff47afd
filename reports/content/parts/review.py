"""What a reviewer asks about: exclusions, changed data, departures from the protocol, and the choice of method."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from comparison.dossier.round import ChangedField, ChangedResult, Dossier, RemedyKind
from comparison.evaluation import EXCLUSION_TITLES, METHOD_TITLES, METHODS, VERDICT_TITLES
from comparison.evaluation.record.shapes import MethodRecord, PointRecord
from comparison.evaluation.rules import Rules
from comparison.formulas import FAIRNESS_FINDINGS
from comparison.language import Message, translator
from reports.content.parts import sheet_plan
from reports.content.parts.departures import account
from reports.content.parts.figures import Rounding, amount, count
from reports.content.parts.front import DATE, LABORATORY, POINT, UNIT
from reports.content.parts.reading import (
    by_auto,
    by_subset,
    formula_version,
    is_given,
    ordered,
    points_of,
    results_at,
    verdict_of,
)
from reports.document import Column, Paragraph, Part, Section, Table, table
from reports.text import Joined, Symbol, Words, clauses, listed, sentences
from reports.titles import CHOICE_TITLES, FIELD_TITLES

_ = translator("reports")

_REASON = Column(_("Reason"), "text")
_REMEDIES: dict[RemedyKind, Message] = {
    "reopened": _("The comparison was reopened"),
    "draft-withdrawn": _("The draft report was withdrawn"),
    "result-set-aside": _("Results were set aside"),
    "result-restored": _("Results were restored"),
    "artifact-replaced": _("The artifact was replaced"),
    "lab-withdrew": _("A laboratory withdrew without results"),
    "reviewer-removed": _("A reviewer was removed"),
    "amendment-withdrawn": _("The draft of an amendment was withdrawn"),
    "appealed": _("An appeal was lodged"),
    "appeal-answered": _("An appeal was answered"),
}


def changes(dossier: Dossier) -> Section:
    excluded, changed, revised = _exclusions(dossier), changed_results(dossier), protocol_changes(dossier)
    denials = []
    if not any(each.rows for each in excluded) and not all(map(is_given, points_of(dossier))):
        denials.append(_("No result was excluded from the reference value."))
    # With no protocol, only the exclusions are known.
    if dossier.protocol and not changed.rows:
        denials.append(_("No reported value or uncertainty was changed after the comparison closed."))
    if dossier.protocol and not revised.rows:
        denials.append(_("No rule of the protocol was changed after opening."))
    conduct = Section(_("Departures from the protocol"), list(account(dossier)))
    title = _("Exclusions, changed data and departures") if dossier.protocol else _("Exclusions")
    return Section(
        title,
        [Paragraph(sentences(*denials)) if denials else None, *excluded, changed, revised, remedies(dossier), conduct],
    )


def remedies(dossier: Dossier) -> Table:
    rows = ([each.on, _REMEDIES[each.kind], each.lab or None, each.reason] for each in dossier.remedies)
    columns = [DATE, Column(_("What was done"), "text"), LABORATORY, _REASON]
    return table(_("Special measures during the comparison"), columns, rows)


def _exclusions(dossier: Dossier) -> list[Table]:
    points = points_of(dossier)
    computed, given = [point for point in points if not is_given(point)], list(filter(is_given, points))
    return [
        _excluded_at(dossier, computed, _("Results scored but excluded from the reference value")),
        _excluded_at(dossier, given, _("Results scored but left out of the test of consistency")),
    ]


def _excluded_at(dossier: Dossier, points: Sequence[PointRecord], caption: Words) -> Table:
    excluded = defaultdict(list)
    for point in points:
        for result in point["results"]:
            if result["exclusion"]:
                excluded[result["lab"], result["exclusion"], result["reason"]].append(point["point"])
    rows = (
        [lab, listed(excluded[lab, kind, reason]), EXCLUSION_TITLES[kind], reason]
        for lab, kind, reason in ordered(dossier, excluded, lambda key: key[0])
    )
    return table(caption, [LABORATORY, POINT, Column(_("Grounds"), "text"), _REASON], rows)


def changed_results(dossier: Dossier) -> Table:
    units = {point.name: point.unit for point in dossier.protocol.points} if dossier.protocol else {}
    rounding = Rounding.of(dossier)

    def result(pair: tuple[str, str] | None, change: ChangedResult) -> Words:
        if pair is None:
            return _("Withheld") if change.withheld else _("No result")
        value, expanded = rounding.result(*pair)
        return amount(Joined(("(", value or "", " ± ", expanded or "", ")")), units.get(change.point, ""))

    rows = (
        [each.lab, each.point, result(each.old, each), result(each.new, each), each.on, _why(each)]
        for each in ordered(dossier, dossier.changes, lambda each: each.lab)
    )
    columns = [LABORATORY, POINT, Column(_("Before"), "short"), Column(_("After"), "short"), DATE, _REASON]
    if any(each.reopened or each.by_pilot for each in dossier.changes):
        return table(_("Results changed after the first closing, or on request"), columns, rows)
    return table(_("Results changed on request, with the pilot's approval"), columns, rows)


def _why(change: ChangedResult) -> Words:
    how = []
    if change.reopened:
        how.append(_("while the comparison was reopened"))
    if change.by_pilot:
        how.append(_("typed in by the pilot"))
    if not how:
        return change.reason
    return _("{reason} ({how})", reason=change.reason or _("Submitted without a request"), how=clauses(how))


def protocol_changes(dossier: Dossier) -> Table:
    columns = [Column(_("Item"), "text"), Column(_("Before"), "text"), Column(_("After"), "text"), DATE, _REASON]
    rows = ([*item, each.on, each.reason] for each in dossier.departures for item in _changed_items(each))
    return table(_("Changes to the protocol after opening"), columns, rows)


def _changed_items(departure: ChangedField) -> list[list[Words]]:
    if departure.field == "sheet":
        return list(sheet_plan.differences(departure.before, departure.after))
    return [[FIELD_TITLES.get(departure.field, departure.field), *_difference(departure)]]


def _difference(departure: ChangedField) -> list[Words]:
    """Spell a field's value before and after: of a list or an object, only the part that changed."""
    before, after = departure.before, departure.after
    if isinstance(before, dict) and isinstance(after, dict):
        keys = [key for key in before | after if before.get(key) != after.get(key)]
        before, after = ({key: side.get(key) for key in keys} for side in (before, after))
    elif isinstance(before, list) and isinstance(after, list):
        before, after = [each for each in before if each not in after], [each for each in after if each not in before]
    return [_spelled(departure.field, side) for side in (before, after)]


def _spelled(field: str, value: object) -> Words:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, dict):
        given = {key: each for key, each in value.items() if each not in (None, "", [])}
        parts = [
            _("{place}: {text}", place=FIELD_TITLES.get(key, key), text=_spelled(key, each))
            for key, each in given.items()
        ]
        return listed(parts) if parts else "—"
    if isinstance(value, list):
        return clauses(_spelled(field, each) for each in value) if value else "—"
    if value in (None, ""):
        return "—"
    text = str(value)
    return text.replace("T", " ") if field == "deadline" else CHOICE_TITLES.get(field, {}).get(text, text)


def _compared(dossier: Dossier, point: PointRecord) -> list[MethodRecord]:
    """The method in force, then the others that have a vote on whether a verdict depends on the method."""
    in_force, *others = point["sensitivity"]["methods"]
    if formula_version(dossier) >= FAIRNESS_FINDINGS:
        others = [each for each in others if METHODS[each["method"]].votes]
    return [in_force, *others]


def _others_may_be_pulled(dossier: Dossier, rules: Rules, points: Sequence[PointRecord]) -> bool:
    """Whether results disagree at a point whose own reference value withstands that."""
    disagreeing = [point for point in points if by_subset(point) or point["consistency"]["consistent"] is False]
    withstood = any(by_auto(dossier, rules) or is_given(point) for point in disagreeing)
    return withstood and formula_version(dossier) >= FAIRNESS_FINDINGS


def method_dependence(dossier: Dossier, rules: Rules) -> Iterator[Part]:
    points = [point for point in points_of(dossier) if "sensitivity" in point]
    others = [each for point in points for each in _compared(dossier, point)[1:]]
    if not others:
        return
    changed = [row for point in points for row in _changed_verdicts(dossier, point)]
    any_pulled = _others_may_be_pulled(dossier, rules, points)
    any_weak = any(result.get("weak") for each in others for result in each["results"])
    yield Paragraph(
        sentences(
            _(
                "For comparison only, the results were also evaluated by other methods, each where it applies: "
                "{methods}.",
                methods=listed(METHOD_TITLES[name] for name in dict.fromkeys(each["method"] for each in others)),
            ),
            _("A pass under one of them is not counted if it is too weak a test of the uncertainty claimed.")
            if any_weak
            else None,
            _("Where the results disagree, a failure under one of them is not counted: it may be pulled.")
            if any_pulled
            else None,
            _(
                "Some verdicts depend on the method, as the table shows. The verdicts of this report are those of "
                "the method in force."
            )
            if changed
            else _("No verdict depends on the method."),
        )
    )
    columns = [POINT, LABORATORY, Column(_("Verdict"), "short"), Column(_("Under other methods"), "text")]
    yield table(_("Verdicts that depend on the method"), columns, changed)
    yield _alternatives(dossier, points)


def _changed_verdicts(dossier: Dossier, point: PointRecord) -> Iterator[list[Words]]:
    for result in results_at(dossier, point):
        if result["lab"] not in point["sensitivity"]["changed"]:
            continue
        verdict, others = verdict_of(point, result), defaultdict(list)
        for method in _compared(dossier, point):
            for other in method["results"]:
                if other["lab"] != result["lab"] or other.get("weak"):
                    continue
                if other["verdict"] and other["verdict"] != verdict:
                    others[other["verdict"]].append(METHOD_TITLES[method["method"]])
        told = clauses(
            _("{place}: {text}", place=VERDICT_TITLES[key], text=listed(each)) for key, each in others.items()
        )
        yield [point["point"], result["lab"], VERDICT_TITLES[verdict] if verdict else "—", told]


def _alternatives(dossier: Dossier, points: list[PointRecord]) -> Table:
    rounding = Rounding.of(dossier)
    columns = [
        POINT,
        UNIT,
        Column(Symbol("x_'ref'")),
        Column(_("Lowest")),
        Column(_("Highest")),
        Column(_("Verdicts affected")),
    ]
    rows = []
    for point in points:
        reference, found = point["reference"], point["sensitivity"]
        values = sorted((method["value"] for method in _compared(dossier, point)), key=Decimal)
        shown = [rounding.value(value, reference["U"]) for value in (reference["value"], values[0], values[-1])]
        rows.append([point["point"], point["unit"], *shown, count(len(found["changed"]))])
    return table(_("Range of the reference value over the methods"), columns, rows)
