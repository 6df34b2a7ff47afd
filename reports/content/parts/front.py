"""What the documents share: who issues them, the artifact, the participants and the measurement."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from comparison.dossier.round import Dossier, Lab
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.checking import point_mpe
from comparison.weighing.instrument import PartialRange
from reports.content.parts.figures import amount, brief, count, typed
from reports.content.parts.reading import in_parts, lab_name, labs_at, ordered, points_of, wanted
from reports.document import Column, Document, Facts, Paragraph, Part, Row, Signatures, Table, known, prose, table
from reports.text import Joined, Words, clauses, listed, sentences
from reports.titles import CHOICE_TITLES, SIGNATORY_TITLES, nominal_title

_ = translator("reports")

LABORATORY, POINT, UNIT = Column(_("Laboratory"), "text"), Column(_("Point"), "text"), Column(_("Unit"), "short")
SERIAL, DATE = Column(_("No."), "short"), Column(_("Date"), "short")
ILLUSTRATIVE = _(
    "Illustrative data. This document holds invented laboratories and results, and is no evidence of any real "
    "laboratory's competence."
)
LAB_NAME = Column(_("Laboratory"), "name")
SIGNATURES = Signatures(list(SIGNATORY_TITLES.values()))
SEAL, CONFIDENTIAL = _("(Seal)"), _("CONFIDENTIAL")
CONDITIONS = {"intact": _("Intact"), "damaged": _("Damaged")}
ACTIONS = {"sent": _("Sent"), "received": _("Received")}
_BRIEF_EQUIPMENT = 50  # So many characters on standards and conditions fit into the list of the labs.
_EQUIPMENT = (Column(_("Measurement standards"), "text"), Column(_("Conditions"), "text"))
_STATUSES = {
    "submitted": _("Submitted"),
    "late": _("Submitted late"),
    "missing": _("No results"),
    "withdrawn": _("Withdrawn"),
}


def issued_by_pilot(dossier: Dossier, title: Words, parts: Sequence[Part]) -> Document:
    protocol = dossier.protocol
    return Document(
        title,
        protocol.title if protocol else "",
        parts,
        number=protocol.number if protocol else "",
        author=dossier.pilot,
        issued=dossier.issued,
        notice=ILLUSTRATIVE if protocol and protocol.illustrative else "",
        logo=dossier.logo,
    )


def edition_number(dossier: Dossier) -> str:
    """The number of an edition's papers. Each amendment of the final report has its own."""
    number = dossier.protocol.number if dossier.protocol else ""
    return _amended(number, dossier.version) if dossier.final else number


def _amended(number: str, version: int) -> str:
    return f"{number}-A{version - 1}" if number and version > 1 else number


def contact(dossier: Dossier) -> list[tuple[Words, Words]]:
    return known((_("The pilot's contact details"), dossier.presentation.contact if dossier.presentation else None))


def signatures(dossier: Dossier, roles: Sequence[str] = tuple(SIGNATORY_TITLES)) -> Signatures:
    return signed_by(dossier.pilot, dict(dossier.presentation.signatories) if dossier.presentation else {}, roles)


def signed_by(issuer: str, names: Mapping[str, str], roles: Sequence[str] = tuple(SIGNATORY_TITLES)) -> Signatures:
    """The issuer's lines to sign, each with the signatory's name if it is known, and the place for its seal."""
    lines = [Joined(tuple(filter(None, (SIGNATORY_TITLES[role], names.get(role)))), "\n") for role in roles]
    return Signatures(lines, Joined((issuer, SEAL), "\n") if issuer else "")


def authorisation(dossier: Dossier) -> Signatures:
    """The one signature, and the seal, of a short paper."""
    return signatures(dossier, ["approved"])


def issuers(dossier: Dossier) -> list[tuple[Words, Words]]:
    return known(
        (_("Organiser"), dossier.protocol.organiser if dossier.protocol else None),
        (_("Pilot laboratory"), dossier.pilot),
    )


def edition(dossier: Dossier) -> list[tuple[Words, Words]]:
    if not dossier.version:
        version = _("Working draft, not issued")
    elif dossier.final:
        version = _("Final report, version {number}", number=dossier.version)
    else:
        version = _("Draft {number}", number=dossier.version)
    return known((_("Version"), version), (_("Date of issue") if dossier.version else _("Date"), dossier.issued))


def basis(dossier: Dossier, protocol: Protocol) -> Facts:
    return Facts(
        issuers(dossier)
        + known(
            (_("Reviewers"), listed(dossier.reviewers) if dossier.reviewers else None),
            (_("Rules of the comparison"), _("JJF 1117, Measurement Comparison")),
            (_("Governing regulation"), protocol.regulation),
            (_("Evaluation of uncertainty"), _("JJF 1059.1, Evaluation and Expression of Uncertainty in Measurement")),
            (_("Version of the protocol"), count(dossier.protocol_version)),
        )
    )


def artifact(protocol: Protocol) -> Facts:
    item, unit = protocol.artifact, protocol.artifact_unit

    def partial(lower: PartialRange) -> Words:
        return _("Max = {max}, $e$ = {e}", max=amount(typed(lower.max), unit), e=amount(typed(lower.e), unit))

    return Facts(
        known(
            (_("Name"), item.name),
            (_("Manufacturer"), item.maker),
            (_("Model"), item.model),
            (_("Serial number"), item.serial),
            (_("Artifacts"), listed(protocol.artifacts) if protocol.artifacts else None),
            (_("Loops"), listed(protocol.loops) if protocol.loops else None),
            (_("Accuracy class"), item.accuracy_class),
            (_("Maximum capacity Max"), amount(typed(item.max), unit)),
            (_("Verification scale interval $e$"), amount(typed(item.e), unit)),
            (_("Actual scale interval $d$"), amount(typed(item.d), unit)),
            (_("Lower partial ranges"), clauses(map(partial, item.ranges)) if item.ranges else None),
        )
    )


def route(dossier: Dossier, protocol: Protocol) -> list[Part]:
    legs: list[Row] = [[count(number), leg.lab, leg.arrives, leg.leaves] for number, leg in enumerate(dossier.route, 1)]
    columns = [SERIAL, LABORATORY, Column(_("From"), "short"), Column(_("Until"), "short")]
    plan = Facts([(_("Planned circulation"), CHOICE_TITLES["circulation"][protocol.circulation])])
    return [plan, table(_("Planned schedule"), columns, legs)]


def participants(dossier: Dossier) -> list[Part]:
    """List the labs, with the status and the standards of each if these are known."""
    if not dossier.labs:
        points = points_of(dossier)
        reported = Counter(result["lab"] for point in points for result in point["results"])
        rows: list[Row] = [[count(i), lab, count(reported[lab])] for i, lab in enumerate(labs_at(dossier, points), 1)]
        return [table(_("Participating laboratories"), [SERIAL, LABORATORY, Column(_("Points reported"))], rows)]
    labs = ordered(dossier, dossier.labs, lambda lab: lab.lab)
    equipment = _equipment(dossier) if wanted(dossier, "equipment") else None
    if dossier.coded and not any(lab.measured_on for lab in labs):
        return [_by_status(dossier, labs), equipment]
    if equipment and all(len(lab.standards + lab.conditions) <= _BRIEF_EQUIPMENT for lab in labs):
        return [_one_by_one(dossier, labs, equipped=True)]
    return [_one_by_one(dossier, labs, equipped=False), equipment]


def _one_by_one(dossier: Dossier, labs: Sequence[Lab], *, equipped: bool) -> Table:
    columns = [SERIAL, LAB_NAME, *(Column(each, "short") for each in (_("Code"), _("Measured on"), _("Status")))]
    uneventful = all(lab.status == "submitted" and not lab.entered_by_pilot for lab in labs)
    rows = (
        [
            *(count(number), lab_name(dossier, lab.lab), lab.code, lab.measured_on),
            None if uneventful else _status(lab),
            *((lab.standards, lab.conditions) if equipped else (None, None)),
        ]
        for number, lab in enumerate(labs, 1)
    )
    return table(_("Participating laboratories"), [*columns, *_EQUIPMENT], rows)


def _by_status(dossier: Dossier, labs: Sequence[Lab]) -> Table:
    """The codes with each status. Nothing else is known of them, so a row for each would only fill pages."""
    groups = defaultdict(list)
    for lab in labs:
        groups[_status(lab)].append(lab_name(dossier, lab.lab))
    rows = ([status, listed(part)] for status, names in groups.items() for part in in_parts(names, 60))
    return table(_("Participating laboratories"), [Column(_("Status"), "name"), LABORATORY], rows)


def _status(lab: Lab) -> Words:
    status = _STATUSES[lab.status]
    return listed([status, _("entered by the pilot")]) if lab.entered_by_pilot else status


def _equipment(dossier: Dossier) -> Table:
    labs = ordered(dossier, (lab for lab in dossier.labs if lab.standards or lab.conditions), lambda lab: lab.lab)
    columns = [LABORATORY, *_EQUIPMENT]
    return table(
        _("Standards and conditions, as reported"), columns, ([lab.lab, lab.standards, lab.conditions] for lab in labs)
    )


def measurement(protocol: Protocol) -> list[Part]:
    columns = [SERIAL, POINT, UNIT, Column(nominal_title(protocol)), Column(_("Direction"), "short"), Column(_("MPE"))]
    limits = [point_mpe(protocol, point) for point in protocol.points]
    rows = (
        [
            count(number),
            point.name,
            point.unit,
            typed(point.load),
            point.direction and CHOICE_TITLES["direction"][point.direction],
            brief(mpe, 12),
        ]
        for number, (point, mpe) in enumerate(zip(protocol.points, limits, strict=True), 1)
    )
    by_class = any(mpe and not point.mpe for point, mpe in zip(protocol.points, limits, strict=True))
    note = sentences(
        _("MPE is the maximum permissible error, of either sign."),
        _("The limits of the accuracy class are those in service, twice those at verification.")
        if protocol.in_service and by_class
        else None,
    )
    return [
        Facts(
            known((_("Measurand"), protocol.measurand), (_("Quantity reported"), CHOICE_TITLES["sign"][protocol.sign]))
        ),
        *prose(protocol.procedure),
        table(_("Points of the comparison"), columns, rows, note if any(limits) else ""),
    ]


def amendment(dossier: Dossier) -> Paragraph | None:
    words = _("This version replaces the one before. Reason: {reason}", reason=dossier.amendment)
    if dossier.final and dossier.replaces:
        before, number = dossier.version - 1, dossier.protocol.number if dossier.protocol else ""
        words = _(
            "This version replaces version {version} of the final report, {reference}. Reason: {reason}",
            version=before,
            reference=listed(filter(None, (_amended(number, before), _("issued on {day}", day=dossier.replaces)))),
            reason=dossier.amendment,
        )
    if not dossier.final:
        words = _(
            "This is the draft of an amendment. The final report stands until it is replaced. Reason: {reason}",
            reason=dossier.amendment,
        )
    return Paragraph(words, "notice") if dossier.amendment else None
