"""Writing a comparison's evidence as a zip. Each file holds the very bytes that the audit chain hashes."""

import json
import zipfile
from collections.abc import Collection, Iterator, Sequence
from typing import IO, TypeVar

from sqlalchemy import select

from comparison.evidence import layout
from comparison.store.shapes import CitationRecord, EventRecord
from comparison.store.tables import (
    Attachment,
    AuditNotice,
    Edition,
    Member,
    ReferenceSet,
    Retest,
    Revision,
    SealedPaper,
)
from comparison.workflow import trail
from comparison.workflow.audits import dossiers
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating import evaluations
from comparison.workflow.oversight.events import events as trail_events
from comparison.workflow.references.lodging import InForce
from comparison.workflow.results import revisions
from comparison.workflow.seats import Seat

Sealed = TypeVar("Sealed", Revision, Retest, AuditNotice)


def _sealed(seat: Seat, table: type[Sealed], lab: Member | None) -> Iterator[tuple[str, str]]:
    """The id and text of each of a table's rows that is sealed: one lab's, or all."""
    query = select(table.id, table.sealed).filter_by(comparison_id=seat.comparison.id)
    for row_id, sealed in seat.session.execute(query.filter_by(member_id=lab.id) if lab else query):
        if sealed:
            yield row_id, sealed


def _files(seat: Seat, events: Sequence[EventRecord], lab: Member | None) -> Iterator[tuple[str, str | bytes]]:
    session, comparison = seat.session, seat.comparison
    manifest = {"format": layout.FORMAT, "comparison": comparison.id, "events": len(events), "head": events[-1]["hash"]}
    yield layout.MANIFEST, json.dumps(manifest | ({"lab": lab.name} if lab else {}), indent=2)
    yield layout.AUDIT, "".join(trail.canonical(event) + "\n" for event in events)
    for version in session.scalars(protocols.versions(seat)):
        yield layout.protocol_path(version.version), trail.canonical(version.content)
    citations: list[CitationRecord] = [cited for event in events for cited in event["detail"].get("attachments", ())]
    for submission_id, sealed in _sealed(seat, Revision, lab):
        citations += revisions.unsealed(sealed)["attachments"]
        yield layout.submission_path(submission_id), sealed
    for attachment_id, citation in {citation["id"]: citation for citation in citations}.items():
        content = session.execute(select(Attachment.content).filter_by(id=attachment_id)).scalar_one()
        yield layout.attachment_path(citation), content
    for evaluation in session.scalars(evaluations.all_evaluations(seat)):
        yield layout.evaluation_path(evaluation.number), evaluations.sealed_evaluation(evaluation)
    numbers = {event["hash"]: event["number"] for event in events}
    issued = select(Edition.evidence_hash, Edition.standings).filter_by(comparison_id=comparison.id)
    for evidence_hash, standings in session.execute(issued):
        if standings:
            yield layout.standings_path(numbers[evidence_hash]), standings
    for retest_id, sealed in _sealed(seat, Retest, lab):
        yield layout.retest_path(retest_id), sealed
    for notice_id, sealed in _sealed(seat, AuditNotice, lab):
        yield layout.notice_path(notice_id), sealed
    for upload in (event["detail"] for event in events if event["action"] == "paper-sealed"):
        content = session.execute(select(SealedPaper.content).filter_by(id=upload["sealed"])).scalar_one()
        yield layout.sealed_path(upload["sealed"], upload["format"]), content


def _events(seat: Seat) -> list[EventRecord]:
    return [trail.event_record(event) for event in seat.session.scalars(trail_events(seat.comparison.id))]


def _write(files: Iterator[tuple[str, str | bytes]], target: IO[bytes]) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in files:
            archive.writestr(path, content)


def write_bundle(seat: Seat, target: IO[bytes]) -> None:
    seat.require("read-evidence")
    seat.require_sight()
    _write(_files(seat, _events(seat), None), target)


def _references_met(seat: Seat, lab: Member) -> set[str]:
    """The hashes of the events that lodged the reference values which first held for a lab, and which hold now."""
    first = seat.session.scalars(select(Revision.receipt).filter_by(member_id=lab.id, number=1)).one()["event"]
    before = select(ReferenceSet).filter_by(comparison_id=seat.comparison.id).where(ReferenceSet.event < first)
    held = InForce.among(seat.session.scalars(before.order_by(ReferenceSet.event)).all())
    met = (held.newest.get(lab.id) or held.common, seat.session.get(ReferenceSet, lab.reference_set_id))
    return {each.evidence_hash for each in met if each}


def write_extract(seat: Seat, member_id: str, target: IO[bytes]) -> None:
    """Write the evidence for one lab's notices in an audit, with no record of another lab."""
    seat.require("read-lab-evidence")
    lab = dossiers.find_notice(seat, member_id).member
    events = events_of(_events(seat), lab.name, _references_met(seat, lab))
    _write(_files(seat, events, lab), target)


_OF_THE_AUDIT = ("defined", "protocol-revised", "opened", "closed", "reopened")
# An answer or a decision names only the matter that it settles.
_MATTERS = ("comment", "correction", "handover")


def events_of(events: Sequence[EventRecord], lab: str, references: Collection[str]) -> list[EventRecord]:
    """The events that concern a lab or the audit as a whole, and none that concerns another lab.

    `references` are the hashes of the events that lodged, for all labs, the values under which this lab submitted.
    """
    kept = []
    matters: set[str] = set()
    for event in events:
        action, detail = event["action"], event["detail"]
        named = {detail[key] for key in _MATTERS if key in detail}
        own = lab in (event["organisation"], detail.get("lab"), action == "member-removed" and detail["name"])
        if own or named & matters:
            matters |= named
            kept.append(event)
        elif action in _OF_THE_AUDIT or event["hash"] in references:
            kept.append(event)
    return kept
