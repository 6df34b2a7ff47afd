"""Gathering what one reader may know, for a document."""

import json
from base64 import b64decode
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import pairwise

from sqlalchemy import select

from comparison.dossier.round import (
    ChangedField,
    ChangedResult,
    CheckedBudget,
    Conformity,
    Dossier,
    Justification,
    Lab,
    Leg,
    Remedy,
    Requirement,
)
from comparison.dossier.standing import Standing, standings_of, without_retest_figures
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.protocol import Protocol
from comparison.protocol.presentation import Presentation
from comparison.store import tables
from comparison.store.tables import Edition, Evaluation, Revision, now
from comparison.workflow import trail
from comparison.workflow.artifact import circulation
from comparison.workflow.definition import protocols
from comparison.workflow.documents.conformity import LabRecord, check_conformity, naming_only
from comparison.workflow.evaluating import evaluations
from comparison.workflow.evaluating.disclosure import Disclosure, without_private_findings
from comparison.workflow.follow_up import standings
from comparison.workflow.follow_up.retests.reading import scored_retests
from comparison.workflow.reporting import chapters, presentations, snapshots
from comparison.workflow.reporting.narrative import replaces_proposal
from comparison.workflow.reporting.snapshots import Snapshot
from comparison.workflow.results import figures, revisions
from comparison.workflow.seats import Seat, stored_protocol


def _printable(seat: Seat, evaluation: Evaluation) -> EvaluationRecord:
    """An evaluation's record without the findings for the pilot alone, which are in no document. Do not alter it."""
    return without_private_findings(evaluations.stored_record(seat, evaluation.id))


def _route(seat: Seat) -> list[Leg]:
    return [Leg(stay.lab, stay.arrives, stay.leaves) for stay in circulation.read_schedule(seat)]


def protocol_dossier(seat: Seat, version: int | None = None) -> Dossier:
    """The dossier for the protocol and the handover form.

    A participant finds no lab in it but in its own stays and handovers. So labs with no dates of their own get equal
    dossiers, and a crowd's copy is written once.
    """
    view = protocols.read_protocol(seat, version)
    presentation, logo = presentations.current(seat)
    changes = _departures(seat, view.version, partial(protocols.visible_protocol, seat))
    written = chapters.current(seat, "protocol", view.version)
    if written:
        hide = Disclosure.of(seat, final=False).masked_for(seat.member.name)
        written = [chapter.masked(hide) for chapter in written]
    return Dossier(
        protocol=view.protocol,
        protocol_version=view.version,
        audit=seat.is_audit,
        pilot=seat.comparison.pilot,
        reviewers=[member.name for member in seat.members() if member.role == "reviewer"],
        labs=[Lab(lab.name) for lab in seat.labs()] if seat.sees_names else [],
        coded=not seat.sees_names,
        issued=view.protocol.local(view.created_at).date(),
        deadline=seat.deadline_of(seat.member) if view.version == seat.readable_version else None,
        route=_route(seat),
        handovers=snapshots.handovers(seat, everyones=False),
        accessories=seat.comparison.accessories,
        presentation=Presentation(contact=presentation.contact),
        logo=b64decode(logo),
        chapters=written,
        pictures=chapters.visible_pictures(seat, written),
        # A reason may hint at the reference value or at a lab.
        departures=[each if seat.sees_names else replace(each, reason="") for each in changes],
    )


def chart_dossier(seat: Seat, evaluation: EvaluationRecord) -> Dossier:
    """Enough to draw an evaluation, stored or tried, that this reader has been given."""
    seat.require("read-outcome")
    disclosure = Disclosure.of(seat, final=seat.phase == "final")
    return Dossier(
        evaluation=evaluation,
        protocol=protocols.visible_protocol(seat),
        reader=disclosure.reader,
        coded=not disclosure.named,
    )


def _method_in_force(protocol: Protocol) -> str:
    """The way to the reference value. `method` has no effect where a reference value is given for all points."""
    by_point = isinstance(protocol.reference, dict) or any(link.point for link in protocol.links)
    return protocol.method if by_point else protocol.basis


def _departures(seat: Seat, last_version: int, visible: Callable[[Protocol], Protocol]) -> Iterator[ChangedField]:
    """The changes after opening, up to a version, in the `visible` part of the protocol."""
    rows = seat.session.scalars(protocols.versions(seat).where(tables.ProtocolVersion.version <= last_version)).all()
    last = stored_protocol(seat.session, rows[-1].id)
    with_chapters = chapters.revised_versions(seat)
    for before, after in pairwise(rows):
        if after.phase == "planning":
            continue
        if after.version in with_chapters:
            yield ChangedField("chapters", None, None, after.reason, last.local(after.created_at).date())
        old, new = (visible(stored_protocol(seat.session, row.id)) for row in (before, after))
        for field in protocols.changed_fields(old, new):
            if field in protocols.NO_DEPARTURE:
                continue
            was, becomes = (protocols.protocol_content(side)[field] for side in (old, new))
            if field == "method":
                was, becomes = _method_in_force(old), _method_in_force(new)
                if was == becomes:
                    continue
            yield ChangedField(field, was, becomes, after.reason, last.local(after.created_at).date())


def _reported_departures(disclosure: Disclosure, snapshot: Snapshot, last_version: int) -> Iterator[ChangedField]:
    def shown(field: str, value: object) -> object:
        if disclosure.seat.sees_names or not value:
            return value
        if field == "reference_lab":
            return disclosure.labels.get(str(value), "…")
        # An earlier comparison's results are public, and would identify the labs. So would the name of a loop.
        return "…" if field in ("links", "correlations", "reference_loop") else value

    for each in _departures(disclosure.seat, last_version, lambda whole: whole):
        reason = each.reason if disclosure.named else snapshot.masked[each.reason]
        yield replace(each, before=shown(each.field, each.before), after=shown(each.field, each.after), reason=reason)


def _changes(disclosure: Disclosure, snapshot: Snapshot, shown: EvaluationRecord) -> Iterator[ChangedResult]:
    """The results that were changed.

    Beside a result that is shown only as adjusted, its reported figures would give away its date and its loop.
    """
    seat = disclosure.seat
    only_adjusted = {
        (result["lab"], point["point"])
        for point in shown["points"]
        for result in point["results"]
        if "correction" in result and result["correction"]["shift"] is None and not disclosure.named
    }
    for change in snapshot.changes:
        lab = disclosure.labels[change.lab]
        reason = change.reason if disclosure.named else snapshot.coded[change.reason]
        is_private = not (seat.sees_results or lab == disclosure.reader)
        if change.late_arrival and is_private:
            continue  # Its neighbours on the route know who ran late.
        if (change.lab in snapshot.sealed_labs and is_private) or (lab, change.point) in only_adjusted:
            yield replace(change, lab=lab, old=None, new=None, reason=reason, withheld=True)
        else:
            yield replace(change, lab=lab, reason=reason)


def _remedies(disclosure: Disclosure, snapshot: Snapshot) -> Iterator[Remedy]:
    for remedy in snapshot.remedies:
        if disclosure.named:
            yield remedy
        else:
            # A removed reviewer may have become a participant, and its name was known before it had a code.
            # Who appealed is the lab's own affair.
            unnamed = remedy.kind in ("reviewer-removed", "appealed", "appeal-answered")
            code = "" if unnamed else disclosure.labels.get(remedy.lab, "")
            yield replace(remedy, lab=code, reason=snapshot.masked[remedy.reason])


def _justification(disclosure: Disclosure, snapshot: Snapshot, given: Justification) -> Justification:
    if disclosure.named:
        return given
    # Earlier releases put codes for the names in it.
    public = snapshot.coded if snapshot.justifications is None else snapshot.masked
    return replace(given, reason=public[given.reason])


def _lab_records(disclosure: Disclosure, snapshot: Snapshot, basis: figures.Basis) -> list[LabRecord]:
    """Every lab's whole record, with the figures that were evaluated, whoever the reader is."""
    seat, counted = disclosure.seat, [each.revision_id for each in snapshot.labs if each.revision_id]
    stored = select(Revision.id, Revision.sealed, Revision.checked).where(Revision.id.in_(counted))
    checked = {
        revision_id: figures.results_in_force(seat, revisions.unsealed(sealed), results, basis)
        for revision_id, sealed, results in seat.session.execute(stored).all()
    }
    records = []
    for each in snapshot.labs:
        label = disclosure.labels[each.lab.lab]
        lab = replace(each.lab, lab=label, code=each.lab.code if seat.sees_names else None)
        rows = checked[each.revision_id] if each.revision_id else []
        results = [
            CheckedBudget(label, row["point"], row["budget"], row["findings"], (row["U"], row["k"])) for row in rows
        ]
        stays = [replace(stay, lab=label) for stay in each.stays]
        records.append(LabRecord(lab, results, stays, each.timed, each.lacking))
    return sorted(records, key=lambda record: disclosure.places[record.lab.lab])


def _visible_record(disclosure: Disclosure, record: LabRecord) -> LabRecord:
    """Cut a record down to what the reader may see. Another lab's dates, standards and budgets could identify it."""
    lab = record.lab
    if disclosure.seat.sees_results or lab.lab == disclosure.reader:
        return record
    # A lab's neighbours on the route know whether it ran late.
    status = "submitted" if lab.status == "late" and not disclosure.named else lab.status
    return LabRecord(Lab(lab.lab, lab.code, status, set_aside=lab.set_aside), results=(), stays=(), timed=False)


def _conformity(disclosure: Disclosure, protocol: Protocol, records: Sequence[LabRecord]) -> list[Conformity]:
    found = check_conformity(protocol, records)
    if disclosure.seat.sees_results:
        return found
    # The tables of results show anyway who reported what.
    public: list[Requirement] = ["results", "points"]
    if disclosure.named:
        public.append("deadline")
    return naming_only(found, disclosure.reader, public)


def disclosure_for(seat: Seat, snapshot: Snapshot, *, final: bool) -> Disclosure:
    """How the reader knows the labs of a snapshot. One of them may have been removed since."""
    disclosure = Disclosure.of(seat, final=final)
    labs = [each.lab for each in snapshot.labs]
    return replace(disclosure, labels={lab.lab: lab.lab if disclosure.named else str(lab.code) for lab in labs})


@dataclass(frozen=True)
class Sources:
    """What every reader's dossier of one edition is made from. With no edition, it is the pilot's working copy."""

    edition: Edition | None
    snapshot: Snapshot
    record: EvaluationRecord
    protocol_version: int
    protocol: Protocol
    justifications: Sequence[Justification]
    replaces: date | None

    @classmethod
    def of(cls, seat: Seat, edition: Edition | None, snapshot: Snapshot) -> "Sources":
        if edition is None:
            evaluation = evaluations.current_evaluation(seat)
            record = _printable(seat, evaluation)
            return cls(None, snapshot, record, evaluation.protocol_version, seat.protocol, (), None)
        evaluation = seat.session.get_one(Evaluation, edition.evaluation_id)
        protocol = stored_protocol(seat.session, edition.protocol_id)
        before = edition.version - 1 if edition.final else edition.amends or 0
        finals = select(Edition.created_at).filter_by(comparison_id=seat.comparison.id, final=True)
        replaced = seat.session.scalar(finals.filter_by(version=before))
        reasons = snapshots.justifications_of(seat, edition, snapshot)
        day = protocol.local(replaced).date() if replaced else None
        return cls(edition, snapshot, _printable(seat, evaluation), evaluation.protocol_version, protocol, reasons, day)


def _presentation(disclosure: Disclosure, snapshot: Snapshot) -> Presentation | None:
    """The presentation, with the remarks that the reader may see. One on another lab could identify it."""
    seat = disclosure.seat
    presentation = snapshot.presentation if disclosure.named else snapshot.public_presentation
    if presentation is None:
        return None
    remarks = [
        each.model_copy(update={"lab": disclosure.labels[each.lab]})
        for each in presentation.remarks
        if each.lab in disclosure.labels and (seat.sees_results or each.lab == seat.member.name)
    ]
    return presentation.model_copy(update={"remarks": remarks})


def _without_names(protocol: Protocol, hide: Callable[[str], str]) -> Protocol:
    """The protocol's prose as a coded report prints it. A copy that names a lab cannot be sealed for the labs."""
    artifact = protocol.artifact.model_copy(update={"description": hide(protocol.artifact.description)})
    prose = {"purpose": hide(protocol.purpose), "procedure": hide(protocol.procedure), "artifact": artifact}
    return protocol.model_copy(update=prose)


def report_dossier(seat: Seat, edition: Edition | None, *, for_participants: bool = False) -> Dossier:
    """The dossier of an issued edition, or with none of the pilot's working copy.

    What an edition draws on is frozen by the time of its issue.
    """
    seat.require("read-outcome" if edition else "evaluate")
    sources = Sources.of(seat, edition, snapshots.snapshot_of(seat, edition))
    seat = seat.as_any_participant() if for_participants else seat
    disclosure = disclosure_for(seat, sources.snapshot, final=bool(edition and edition.final))
    written = sources.snapshot.chapters if disclosure.named else sources.snapshot.public_chapters
    dossier = gathered(disclosure, sources)
    if dossier.protocol and not disclosure.named:
        dossier = replace(dossier, protocol=_without_names(dossier.protocol, disclosure.masked))
    return replace(
        dossier,
        chapters=written,
        pictures=chapters.visible_pictures(seat, written),
        standings=_standings_at_issue(disclosure, sources),
    )


def _standings_at_issue(disclosure: Disclosure, sources: Sources) -> dict[str, Standing]:
    """The standings that the edition sealed, or that the next would. An earlier release's has its first results."""
    seat, labels = disclosure.seat, disclosure.labels
    sealed = sources.edition.standings if sources.edition else standings.seal(seat, sources.record)
    found = standings_of(sources.record, labels)
    if sealed:
        found |= {lab: each["standing"] for lab, each in json.loads(sealed).items() if lab in labels}
    if not seat.sees_results:
        found = {lab: without_retest_figures(standing) for lab, standing in found.items()}
    return {labels[lab]: found[lab] for lab in sorted(found, key=lambda lab: disclosure.places[labels[lab]])}


def gathered(disclosure: Disclosure, sources: Sources) -> Dossier:
    """Cut the sources down to what one reader may know."""
    seat, edition, snapshot, protocol = disclosure.seat, sources.edition, sources.snapshot, sources.protocol
    moment = edition.created_at if edition else now()
    narrative = edition.narrative if edition else seat.comparison.narrative
    basis = figures.Basis(sources.protocol_version, revisions.formula_version(sources.record))
    records = _lab_records(disclosure, snapshot, basis)
    visible = [_visible_record(disclosure, record) for record in records]
    shown = disclosure.evaluation(sources.record)

    def text(words: str) -> str:
        return words if disclosure.named else snapshot.coded[words]

    return Dossier(
        evaluation=shown,
        protocol=protocols.visible_protocol(seat, protocol),
        protocol_version=sources.protocol_version,
        pilot=seat.comparison.pilot,
        reviewers=edition.reviewers if edition else [m.name for m in seat.members() if m.role == "reviewer"],
        labs=[record.lab for record in visible],
        reader=disclosure.reader,
        reader_name=seat.member.name if seat.is_measured else "",
        coded=not disclosure.named,
        final=bool(edition and edition.final),
        version=edition.version if edition else 0,
        issued=protocol.local(moment).date(),
        amendment=text(edition.reason) if edition and (edition.final or edition.amends) else "",
        # Who had the artifact when would give the codes away.
        route=snapshot.route if seat.sees_names else (),
        handovers=snapshot.handovers if seat.sees_names else (),
        checks=snapshot.checks,
        budgets=[result for record in visible for result in record.results],
        changes=sorted(
            dict.fromkeys(_changes(disclosure, snapshot, shown)), key=lambda each: disclosure.places[each.lab]
        ),
        departures=list(_reported_departures(disclosure, snapshot, sources.protocol_version)),
        analysis=text(narrative.get("analysis", "")),
        conclusions=text(narrative.get("conclusions", "")),
        conclusions_replace=replaces_proposal(narrative),
        advice=text(narrative.get("advice", "")),
        evidence_hash=edition.evidence_hash if edition else trail.head(seat.session, seat.comparison.id)[1],
        conformity=_conformity(disclosure, protocol, records),
        justifications=[_justification(disclosure, snapshot, each) for each in sources.justifications],
        remedies=list(_remedies(disclosure, snapshot)),
        retests=scored_retests(seat, edition),
        presentation=_presentation(disclosure, snapshot),
        logo=b64decode(snapshot.logo),
        replaces=sources.replaces,
    )


def passing_dossier(seat: Seat, edition: Edition) -> Dossier:
    """The dossier for the list of passing labs: the pilot's, with every lab's standing."""
    seat.require("print-notices")
    stored = {lab: row.record for lab, row in standings.under_edition(seat, edition).items()}
    return replace(report_dossier(seat, edition), budgets=(), standings=stored)
