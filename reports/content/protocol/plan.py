"""The protocol (比对实施方案)."""

from collections.abc import Iterator
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.evaluation.rules import figure_at
from comparison.formulas import CURRENT_FORMULAS
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.demands import attachment_title, range_at
from comparison.weighing.terms import COMPONENTS
from reports.content.notices import audit_notice
from reports.content.parts import front, method, review, sheet_plan
from reports.content.parts.figures import count, typed
from reports.content.parts.reading import ordered
from reports.content.parts.usage import planned
from reports.document import Column, Document, Paragraph, Part, Row, Section, Table, known, prose, table
from reports.text import Symbol, Words, listed
from reports.titles import FIELD_TITLES

_ = translator("reports")


def protocol_document(dossier: Dossier, protocol: Protocol) -> Document:
    evaluation = method.sections(planned(protocol), protocol.rules, CURRENT_FORMULAS, upward=protocol.round_upward)
    secrecy = [audit_notice.CONFIDENTIALITY] if dossier.audit else _confidentiality(protocol)
    parts: list[Part] = [
        Section(_("Purpose and basis"), [*prose(protocol.purpose), front.basis(dossier, protocol)]),
        Section(_("Participants"), _participants(dossier)),
        Section(_("The artifact"), [*prose(protocol.artifact.description), front.artifact(protocol)]),
        Section(
            _("Circulation"),
            [*front.route(dossier, protocol), Paragraph(_HANDOVER) if protocol.circulation != "fixed-site" else None],
        ),
        Section(_("Measurement method"), front.measurement(protocol)),
        sheet_plan.section(protocol),
        Section(
            _("Reporting the results"),
            [*(Paragraph(words, "item") for words in _reporting(dossier, protocol)), _ranges(protocol)],
        ),
        Section(
            _("Method of evaluation"),
            audit_notice.planned_scoring(protocol) if dossier.audit else [*evaluation, _set_figures(protocol)],
        ),
        Section(_("Confidentiality"), [Paragraph(words, "item") for words in secrecy]),
        Section(_("Changes to the protocol"), [review.protocol_changes(dossier)]),
        Section(_("Approval"), [front.SIGNATURES]),
    ]
    facts = front.issuers(dossier) + known(
        (_("Version"), count(dossier.protocol_version)), (_("Date of issue"), dossier.issued)
    )
    return replace(front.issued_by_pilot(dossier, _("Comparison Protocol"), parts), facts=facts, cover=True)


_HANDOVER = _(
    "At each handover both sides inspect the artifact and record its condition on the handover form. Damage is "
    "reported to the pilot at once."
)


def _participants(dossier: Dossier) -> list[Part]:
    labs = ordered(dossier, (lab.lab for lab in dossier.labs if lab.status != "withdrawn"), str)
    if labs == [dossier.reader]:
        return [Paragraph(_("This copy is for {lab}. It does not name the other participants.", lab=labs[0]))]
    rows: Iterator[Row] = ([count(number), lab] for number, lab in enumerate(labs, 1))
    return [table(_("Participating laboratories"), [front.SERIAL, front.LABORATORY], rows)]


def _reporting(dossier: Dossier, protocol: Protocol) -> Iterator[Words]:
    if deadline := dossier.deadline or protocol.deadline:
        local = protocol.local(deadline)
        yield _(
            "Results are due by {day} {time} ({zone}).",
            day=local.date(),
            time=f"{local:%H:%M}",
            zone=protocol.time_zone,
        )
    yield _("At each point a laboratory reports its result, the expanded uncertainty $U$ and the coverage factor $k$.")
    yield (
        _("Each result must come with its uncertainty budget.")
        if protocol.budget_required
        else _("An uncertainty budget is optional.")
    )
    if protocol.budget_attachable:
        yield _("A budget may be attached as a document. It is then not recomputed.")
    if names := protocol.required_components:
        yield _("A budget must cover: {components}.", components=listed(COMPONENTS.get(name, name) for name in names))
    if items := protocol.required_attachments:
        yield _("Each laboratory hands in: {items}.", items=listed(map(attachment_title, items)))
    if dossier.audit:
        return
    yield _(
        "Until the comparison closes, a laboratory may correct its results. Every revision is kept. A later change "
        "needs a reason, and the summary report lists it."
    )


def _ranges(protocol: Protocol) -> Table:
    ranges = ((point, range_at(protocol.U_ranges, point.name)) for point in protocol.points)
    rows = ([point.name, point.unit, typed(each.low), typed(each.high)] for point, each in ranges if each)
    columns = [front.POINT, front.UNIT, Column(FIELD_TITLES["low"]), Column(FIELD_TITLES["high"])]
    note = _("A result outside the range is scored as it stands, and the summary report lists it as a departure.")
    return table(_("Range of $U$ at $k$ = 2"), columns, rows, note)


def _set_figures(protocol: Protocol) -> Table:
    rows = [
        [
            point.name,
            point.unit,
            *(typed(figure_at(figure, point.name)) for figure in (protocol.instability, protocol.sigma_pt)),
        ]
        for point in protocol.points
    ]
    columns = [front.POINT, front.UNIT, Column(Symbol("u_'e'")), Column(_("$σ$ for $z$ scores"))]
    return table(_("Figures set in advance"), columns, (row for row in rows if any(row[2:])))


def _confidentiality(protocol: Protocol) -> Iterator[Words]:
    yield _(
        "Laboratories measure independently, and do not disclose their results to each other before the draft report."
    )
    yield _(
        "Against collusion and falsified results: until the draft report no participant can read another's results or "
        "the reference value, and a pilot that takes part submits before it sees any. Every submission is sealed with "
        "its time, and the summary report lists each change after the closing."
    )
    if protocol.disclosure == "codes":
        yield _("In the draft and in the final report, participants see each other under random codes.")
    else:
        yield _("In the draft, participants see each other under random codes. The final report gives their names.")
