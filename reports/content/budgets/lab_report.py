"""The participant's report (参比实验室比对报告): one revision, as one document to sign and seal."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from comparison.dossier.round import CheckedBudget, Dossier, Lodged
from comparison.dossier.subject import Subject
from comparison.errors import NotFound
from comparison.evaluation.titles import CLAIMED_U
from comparison.language import translator
from comparison.protocol.demands import attachment_title
from comparison.quantities.rounding import is_unrounded, round_result
from comparison.uncertainty.shapes import CheckedRecord
from reports.content.budgets import combination, components, models, uncertainty
from reports.content.budgets.components import Budgets
from reports.content.budgets.readings import raw_record
from reports.content.parts import budget_tables, front
from reports.content.parts.figures import Rounding, brief, typed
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
from reports.text import Joined, Words, listed
from reports.titles import CHOICE_TITLES, zone_title

_ = translator("reports")

_ROLES = (_("Measured by"), _("Checked by"), _("Authorised by"))


def lab_report(lodged: Lodged) -> Document:
    protocol, sent = lodged.protocol, lodged.submission
    notes, budgets = prose(sent.notes), _budgets(lodged)
    parts: list[Part] = [
        *(Paragraph(words, "notice") for words in _warnings(lodged)),
        Section(_("The laboratory"), [_laboratory(lodged)]),
        Section(_("The artifact"), [front.artifact(protocol)]),
        Section(_("Standards and conditions"), [_circumstances(lodged)]),
        Section(_("Results"), [_results(lodged), *notes, _findings(lodged)]),
        Section(_("Attachments"), list(_attachments(lodged))),
        Section(_("Approval"), _approval(lodged)),
        Section(_("Budgets of the results"), _evaluation(budgets), appendix=True),
        Section(_("Raw record"), [*raw_record(budgets, _directions(lodged)), _series(lodged)], appendix=True),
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


def lab_uncertainty_report(lodged: Lodged, only: int | None = None) -> Document:
    """The evaluation of the revision's uncertainties: of all its results, or of the one with that index."""
    protocol, sent, item = lodged.protocol, lodged.submission, lodged.protocol.artifact
    budgets = _budgets(lodged if only is None else replace(lodged, results=lodged.results[only : only + 1]))
    if not budgets:
        raise NotFound(_("There is no uncertainty budget to report on."))
    name = " ".join(filter(None, (item.name, item.model, item.serial)))
    # A scale's budget is of its error, whatever the protocol has the labs report.
    of_error = protocol.sign != "error" and all(each["kind"] in ("weighing", "totalizing") for each in budgets.values())
    subject = Subject(
        "" if of_error else protocol.measurand,
        protocol.regulation,
        name,
        sent.standards,
        sent.conditions,
        protocol.round_upward,
    )
    report = uncertainty.uncertainty_report(budgets, "", subject, _directions(lodged))
    return replace(
        report,
        subject=protocol.title,
        parts=[*(Paragraph(words, "notice") for words in _warnings(lodged)), *report.parts],
        facts=known(
            (_("Participating laboratory"), lodged.lab),
            (_("Point"), next(iter(budgets)) if len(budgets) == 1 else None),
            (_("Measured on"), sent.measured_on),
            (_("Version"), _version(lodged)),
        ),
        number=protocol.number,
        author=lodged.lab,
        issued=lodged.received.date(),
        notice=front.ILLUSTRATIVE if protocol.illustrative else "",
        marking=_("SUPERSEDED") if lodged.superseded else front.CONFIDENTIAL,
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
            *known(
                (_("Standard's certificate number"), sent.certificate_number),
                (_("Certificate valid until"), sent.certificate_expires),
            ),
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
            typed(result.get("claimed_U")),
        ]
        for stated, result in zip(lodged.submission.results, lodged.results, strict=True)
    ]
    signs = {"error": _("Error of indication"), "correction": _("Correction"), "value": _("Result")}
    titles = (signs[lodged.protocol.sign], _("Expanded uncertainty $U$"), _("Coverage factor $k$"), CLAIMED_U)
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
        zone=zone_title(lodged.protocol, lodged.received),
        version=lodged.protocol_version,
        hash=lodged.sha256,
    )
    return [
        Paragraph(_("This laboratory made the measurements itself, and the results above are those it reports.")),
        Signatures(_ROLES, Joined((lodged.lab, front.SEAL), "\n")),
        Paragraph(record, "note"),
    ]


def _budgets(lodged: Lodged) -> Budgets:
    """The budgets by point, rounded as the protocol says."""
    rounding, budgets = Rounding(lodged.protocol.round_upward), {}
    for result in lodged.results:
        if budget := result["budget"]:
            value, U = round_result(budget["value"] or "0", budget["U"], upward=rounding.upward)
            budgets[_name(result)] = budget.copy()
            budgets[_name(result)]["rounded"] = {**budget["rounded"], "value": budget["value"] and value, "U": U}
    return budgets


def _directions(lodged: Lodged) -> dict[str, Words]:
    directions = {point.name: point.direction for point in lodged.protocol.points}
    titles = CHOICE_TITLES["direction"]
    return {_name(result): titles[way] for result in lodged.results if (way := directions.get(result["point"]))}


def _evaluation(budgets: Budgets) -> list[Part]:
    return [
        Section(_("Measurement model"), list(models.of_budgets(budgets))),
        *components.sections(budgets),
        Section(_("Summary of the components"), list(combination.budget_tables(budgets))),
    ]


def _findings(lodged: Lodged) -> Table:
    checked = [CheckedBudget(lodged.lab, _name(each), None, each["findings"]) for each in lodged.results]
    return budget_tables.findings(Dossier(), checked, named=False)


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
