"""The protocol (比对实施方案)."""

from collections.abc import Iterator
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.evaluation.rules import figure_at
from comparison.formulas import CURRENT_FORMULAS
from comparison.language import translator
from comparison.protocol import Protocol
from reports.content.notices import audit_notice
from reports.content.parts import front, method, review, sheet_plan
from reports.content.parts.chapters import chapters
from reports.content.parts.figures import count, typed
from reports.content.parts.reading import ordered
from reports.content.parts.usage import planned
from reports.content.protocol.blank_record import blank_record
from reports.content.protocol.procedure import measurement
from reports.content.protocol.submitting import submitting, venue_and_contact
from reports.document import Column, Document, Paragraph, Part, Row, Section, Table, known, prose, table
from reports.text import Symbol, Words, sentences

_ = translator("reports")


def protocol_document(dossier: Dossier, protocol: Protocol) -> Document:
    secrecy = [audit_notice.CONFIDENTIALITY] if dossier.audit else _confidentiality(protocol)
    handover = Paragraph(_HANDOVER) if protocol.circulation != "fixed-site" else None
    sheet = sheet_plan.section(protocol)
    parts: list[Part] = [
        Section(_("Purpose and basis"), [*prose(protocol.purpose), front.basis(dossier, protocol)]),
        Section(_("Participants"), _participants(dossier)),
        Section(
            _("The artifact"),
            [*prose(protocol.artifact.description), front.artifact(protocol), *chapters(dossier, "artifact")],
        ),
        Section(
            _("Venue and schedule"), [venue_and_contact(dossier, protocol), *front.route(dossier, protocol), handover]
        ),
        Section(_("Measurement method"), measurement(protocol)),
        Section(_("Reporting the results"), submitting(dossier, protocol)),
        Section(
            _("Method of evaluation"), audit_notice.planned_scoring(protocol) if dossier.audit else _in_brief(protocol)
        ),
        *chapters(dossier, "body"),
        Section(_("Confidentiality"), [Paragraph(words, "item") for words in secrecy]),
        Section(_("Changes to the protocol"), [review.protocol_changes(dossier)]),
        Section(_("Approval"), [front.signatures(dossier)]),
        Section(_("Raw record"), list(blank_record(protocol)), appendix=True),
        sheet and replace(sheet, title=_("Definition of the record sheet"), appendix=True),
        None if dossier.audit else Section(_("Statistical methods"), _in_detail(protocol), appendix=True),
        *chapters(dossier, "annex"),
    ]
    facts = front.issuers(dossier) + known(
        (_("Version"), count(dossier.protocol_version)), (_("Date of issue"), dossier.issued)
    )
    return replace(
        front.issued_by_pilot(dossier, _("Comparison Protocol"), parts), facts=facts, cover=True, seal=front.SEAL
    )


_HANDOVER = _(
    "At each handover both sides inspect the artifact and record its condition on the handover form. Damage is "
    "reported to the pilot at once."
)


def _participants(dossier: Dossier) -> list[Part]:
    labs = ordered(dossier, (lab.lab for lab in dossier.labs if lab.status != "withdrawn"), str)
    if dossier.coded:
        return [Paragraph(_("The pilot keeps the list of the participants. This copy does not name them."))]
    rows: Iterator[Row] = ([count(number), lab] for number, lab in enumerate(labs, 1))
    return [table(_("Participating laboratories"), [front.SERIAL, front.LABORATORY], rows)]


def _in_brief(protocol: Protocol) -> list[Part]:
    """What a lab must know of how it will be judged. An appendix has the formulas."""
    if protocol.basis == "auto":
        reference = _(
            "The reference value is the weighted mean of the results. If they disagree, it is that of the "
            "largest group that agrees or, where no majority does, their median."
        )
    else:
        reference = _("The reference value is {value}.", value=method.reference_value(protocol.basis))
    verdict = _(
        "Each result is judged by its normalised error $En$: its difference from the reference value, over "
        "the expanded uncertainty of that difference."
    )
    limit = _("A result is satisfactory if $|En|≤1$, and unsatisfactory otherwise.")
    rest = _("The appendix on statistical methods gives the formulas, and the cases in which a result is inconclusive.")
    return [Paragraph(reference), Paragraph(sentences(verdict, limit, rest)), _set_figures(protocol)]


def _in_detail(protocol: Protocol) -> list[Part]:
    return method.sections(planned(protocol), protocol.rules, CURRENT_FORMULAS, upward=protocol.round_upward)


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
