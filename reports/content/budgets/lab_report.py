"""The participant's report (参比实验室比对报告): one revision, as one document to sign and seal."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from comparison.dossier.round import CheckedBudget, Dossier, Lodged
from comparison.language import translator
from comparison.protocol.demands import attachment_title
from comparison.quantities.rounding import is_unrounded
from comparison.uncertainty.shapes import BudgetRecord, CheckedRecord, ObservationRecord
from reports.content.budgets import uncertainty
from reports.content.parts import budget_tables, front
from reports.content.parts.figures import Rounding, amount, brief, freedom, symbol, typed
from reports.content.parts.reading import some
from reports.document import (
    Column,
    Document,
    Facts,
    Paragraph,
    Part,
    Row,
    Section,
    Signatures,
    Table,
    known,
    prose,
    table,
)
from reports.text import Joined, Symbol, Words, listed, sentences
from reports.titles import CHOICE_TITLES

_ = translator("reports")

_ROLES = (_("Measured by"), _("Checked by"), _("Authorised by"))


def lab_report(lodged: Lodged) -> Document:
    protocol, sent = lodged.protocol, lodged.submission
    notes = prose(sent.notes)
    parts: list[Part] = [
        *(Paragraph(words, "notice") for words in _warnings(lodged)),
        Section(_("The laboratory"), [_laboratory(lodged)]),
        Section(_("The artifact"), [front.artifact(protocol)]),
        Section(_("Standards and conditions"), [_circumstances(lodged)]),
        Section(_("Results"), [_results(lodged), *notes, _findings(lodged)]),
        Section(_("Attachments"), list(_attachments(lodged))),
        Section(_("Approval"), _approval(lodged)),
        Section(_("Budgets of the results"), list(_budgets(lodged)), appendix=True),
        Section(_("Raw record"), list(_raw_record(lodged)), appendix=True),
    ]
    return Document(
        _("Participant's Report"),
        protocol.title,
        parts,
        known(
            (_("Participating laboratory"), lodged.lab),
            (_("Pilot laboratory"), lodged.pilot),
            (_("Measured on"), sent.measured_on),
            (_("Submitted on"), lodged.received.date()),
            (_("Version"), _version(lodged)),
        ),
        number=protocol.number,
        author=lodged.lab,
        issued=lodged.received.date(),
        notice=front.ILLUSTRATIVE if protocol.illustrative else "",
        cover=True,
        contents=False,
        seal=front.SEAL,
        marking=_("SUPERSEDED") if lodged.superseded else front.CONFIDENTIAL,
        ending=_("— End of the report —"),
    )


def _version(lodged: Lodged) -> Words:
    number = lodged.revision
    return _("Retest {number}", number=number) if lodged.retest else _("Revision {number}", number=number)


def _warnings(lodged: Lodged) -> Iterator[Words]:
    if lodged.superseded:
        yield _("A later revision has replaced this one. Do not sign this report.")
    if lodged.entered_by_pilot:
        yield _("The pilot entered these results for the laboratory. Check them before signing.")


def _laboratory(lodged: Lodged) -> Facts:
    """What the lab left out stays blank here and under the circumstances, to be filled in by hand or in Word."""
    return Facts([(_("Participating laboratory"), lodged.lab), (_("Contact"), lodged.submission.contact)])


def _circumstances(lodged: Lodged) -> Facts:
    protocol, sent = lodged.protocol, lodged.submission
    return Facts(
        [
            (_("Standards and their certificate numbers"), sent.standards),
            (_("Conditions"), sent.conditions),
            (_("Measured on"), sent.measured_on or ""),
            *known(
                (_("Artifact"), sent.artifact),
                (_("Loop"), sent.loop),
                (_("Governing regulation"), protocol.regulation),
                (_("Measurand"), protocol.measurand),
                (_("Quantity reported"), CHOICE_TITLES["sign"][protocol.sign]),
            ),
        ]
    )


def _name(result: CheckedRecord) -> str:
    return " · ".join(filter(None, (result["point"], result["loop"], result["artifact"])))


def _is_computed(stated: Decimal | None, result: CheckedRecord) -> bool:
    return stated is None or is_unrounded(stated, result["U"])


def _results(lodged: Lodged) -> Table:
    """What the lab stated keeps its digits. What was computed, from its readings or by a formula, is rounded."""
    rounding = Rounding(lodged.protocol.round_upward)
    rows: list[Row] = [
        [
            _name(result),
            result["unit"],
            rounding.value(result["value"], result["U"])
            if _is_computed(stated.value, result)
            else typed(result["value"]),
            rounding.uncertainty(result["U"]) if _is_computed(stated.U, result) else typed(result["U"]),
            brief(result["k"]),
        ]
        for stated, result in zip(lodged.submission.results, lodged.results, strict=True)
    ]
    signs = {"error": _("Error of indication"), "correction": _("Correction"), "value": _("Result")}
    titles = (signs[lodged.protocol.sign], _("Expanded uncertainty $U$"), _("Coverage factor $k$"))
    return table(_("Results"), [replace(front.POINT, kind="name"), front.UNIT, *map(Column, titles)], rows)


def _attachments(lodged: Lodged) -> Iterator[Part]:
    if lodged.attachments:
        yield Paragraph(_("Sent with the results: {files}.", files=listed(lodged.attachments)), "item")
    if required := lodged.protocol.required_attachments:
        yield Paragraph(_("The protocol requires: {items}.", items=listed(map(attachment_title, required))), "item")


def _approval(lodged: Lodged) -> list[Part]:
    record = _(
        "{which}, received on {day} at {time} ({zone}) under version {version} of the protocol. "
        "Its hash (SHA-256) is {hash}.",
        which=_version(lodged),
        day=lodged.received.date(),
        time=f"{lodged.received:%H:%M}",
        zone=f"UTC{lodged.received.isoformat()[-6:]}",
        version=lodged.protocol_version,
        hash=lodged.sha256,
    )
    return [
        Paragraph(_("This laboratory made the measurements itself, and the results above are those it reports.")),
        Signatures(_ROLES, Joined((lodged.lab, front.SEAL), "\n")),
        Paragraph(record, "note"),
    ]


def _with_budgets(lodged: Lodged) -> list[tuple[str, BudgetRecord]]:
    return [(_name(result), result["budget"]) for result in lodged.results if result["budget"]]


def _budgets(lodged: Lodged) -> Iterator[Part]:
    """Each measurement model once, and a table for each budget."""
    given = _with_budgets(lodged)
    models: dict[str, list[Part]] = {}
    points = defaultdict(list)
    for name, budget in given:
        model = list(uncertainty.model(budget))
        models[repr(model)] = model
        points[repr(model)].append(name)
    for key, model in models.items():
        if len(models) > 1:
            yield Paragraph(_("At {points}:", points=some(points[key])))
        yield from model
    for name, budget in given:
        yield _budget(name, budget, Rounding(lodged.protocol.round_upward))


def _findings(lodged: Lodged) -> Table:
    checked = [CheckedBudget(lodged.lab, _name(each), None, each["findings"]) for each in lodged.results]
    return budget_tables.findings(Dossier(), checked, named=False)


def _budget(name: str, budget: BudgetRecord, rounding: Rounding) -> Table:
    unit, parts = budget["unit"], budget["components"]
    columns = [*uncertainty.INPUT_COLUMNS, *map(Column, (Symbol("c_i"), symbol("|c_i|u(x_i)", unit), Symbol("ν_i")))]
    rows: list[Row] = []
    for part in parts:
        size = rounding.uncertainty(abs(part["contribution"])) or ""
        contribution = size if part["counted"] else Joined(("(", size, ")"))
        found = uncertainty.input_cells(part, unit, rounding)
        rows.append([*found, brief(part["sensitivity"], 4), contribution, freedom(part["dof"])])
    totals = _(
        "$u_'c'$ = {u_c}, $ν_'eff'$ = {dof}, $k$ = {k}, $U$ = {U}.",
        u_c=amount(rounding.uncertainty(budget["u_c"]), unit),
        dof=freedom(budget["dof"]),
        k=brief(budget["k"]),
        U=amount(rounding.uncertainty(budget["U"]), unit),
    )
    return table(
        _("Uncertainty budget at point {point}", point=name), columns, rows, sentences(totals, *_asides(budget))
    )


def _asides(budget: BudgetRecord) -> Iterator[Words]:
    if not all(part["counted"] for part in budget["components"]):
        yield _("A contribution in brackets is not counted.")
    lines: list[Words] = [
        _("{place}: {text}", place=part["label"], text=text)
        for part in budget["components"]
        for text in uncertainty.told_of(part)
    ]
    lines += [Joined((Symbol("r"), f"({a}, {b}) = {r}")) for a, b, r in budget.get("correlations", ())]
    if weights := budget.get("weights"):
        lines.append(_("{place}: {text}", place=_("Measurement standards"), text=weights))
    if notes := budget.get("notes"):
        lines.append(notes)
    if lines:
        yield Joined(("", *lines), "\n")


def _raw_record(lodged: Lodged) -> Iterator[Part]:
    """The readings as on paper, where the tests that a scale's budgets all repeat stand once."""
    scales: dict[str, tuple[BudgetRecord, list[ObservationRecord]]] = {}
    for name, budget in _with_budgets(lodged):
        if budget["kind"] == "weighing":
            at_load, *tests = budget["readings"]
            scales.setdefault(repr((budget["unit"], tests)), (budget, []))[1].append(at_load)
            continue
        for part in uncertainty.readings(budget):
            if isinstance(part, Table):
                yield replace(part, caption=_("{place}: {text}", place=name, text=part.caption))
    for budget, at_loads in scales.values():
        whole = budget.copy()
        whole["readings"] = [*at_loads, *budget["readings"][1:]]
        yield from uncertainty.readings(whole)
    yield _series(lodged)


def _series(lodged: Lodged) -> Table:
    """The series of readings that the lab typed into its components."""
    rows: list[Row] = [
        [_name(result), part.name, Joined(tuple(typed(each) or "" for each in part.readings), ",  ")]
        for stated, result in zip(lodged.submission.results, lodged.results, strict=True)
        if stated.budget
        for part in stated.budget.components
        if isinstance(part.readings, list)
    ]
    columns = [front.POINT, Column(_("Component"), "text"), Column(_("Readings"), "text")]
    return table(_("Series of readings"), columns, rows)
