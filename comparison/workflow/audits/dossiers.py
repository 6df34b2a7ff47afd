"""A lab's notice, ready to be written as a document. It is made from sealed records alone, so it never changes."""

from base64 import b64decode
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from typing import cast

from sqlalchemy import select

from comparison.dossier.audit import AuditDossier, AuditedMeasurement, AuditedResult, Score
from comparison.dossier.round import DoubtCode, Justification
from comparison.errors import Conflict, NotFound
from comparison.evaluation.record.shapes import EvaluationRecord, cause_of, claim_in
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.audits import due_points
from comparison.store.shapes import SealedRevision
from comparison.store.tables import AuditNotice, Member, ReferenceSet, Retest, Revision, StoredStanding
from comparison.workflow.actors import ABSENT
from comparison.workflow.audits import issuing, scoring
from comparison.workflow.follow_up.retests import basis
from comparison.workflow.results import revisions
from comparison.workflow.seats import Seat, stored_protocol

_ = translator("workflow")


def visible_lab(seat: Seat, member_id: str) -> Member:
    """A lab of this audit. To one who may not know of it, it does not exist."""
    lab = seat.find_lab(member_id)
    if not seat.knows_of(lab):
        raise NotFound(ABSENT)
    return lab


def find_notice(seat: Seat, member_id: str, version: int | None = None) -> AuditNotice:
    """One of a lab's notices; with no version, the newest."""
    seat.require("read-register")
    lab = visible_lab(seat, member_id)
    issued = issuing.notices_of(seat, lab)
    if not issued:
        raise Conflict(_("No notice has been issued to “{name}” yet.", name=lab.name))
    if version is not None and not 1 <= version <= len(issued):
        raise NotFound(ABSENT)
    return issued[(version or len(issued)) - 1]


def newest_notices(seat: Seat) -> list[AuditNotice]:
    """The notice that stands for each lab that the caller may know of, in the roster's order."""
    seat.require("read-register")
    issued = select(AuditNotice).filter_by(comparison_id=seat.comparison.id).order_by(AuditNotice.version)
    newest = {notice.member_id: notice for notice in seat.session.scalars(issued)}
    return [newest[lab.id] for lab in seat.labs() if lab.id in newest and seat.knows_of(lab)]


def results_in(record: EvaluationRecord, *, verdict_only: bool = False) -> list[AuditedResult]:
    results = []
    for point in record["points"]:
        (result,), reference = point["results"], point["reference"]
        score = Score(reference["value"], reference["U"], point["u_e"], result["d"], result["U_d"], result["En"])
        own = result["value"], result["U"], result["k"], result["verdict"]
        shown, q = (None, None) if verdict_only else (score, point.get("q"))
        claim = {} if verdict_only else claim_in(result)
        results.append(AuditedResult(point["point"], point["unit"], *own, shown, cause_of(result), q, **claim))
    return results


def _grouped(statements: Iterable[tuple[str, str]]) -> list[tuple[str, list[str]]]:
    """Each statement of traceability, with the points that it is given for."""
    points = defaultdict(list)
    for point, statement in statements:
        if statement:
            points[statement].append(point)
    return list(points.items())


def _days(protocol: Protocol, sent: SealedRevision) -> tuple[date | None, date]:
    """When the lab measured, and when it submitted."""
    measured = sent["scored"][0]["date"]
    submitted = protocol.local(datetime.fromisoformat(sent["received_at"])).date()
    return date.fromisoformat(measured) if measured else None, submitted


def _standing_in(seat: Seat, notice: AuditNotice) -> StoredStanding:
    return seat.session.scalars(select(StoredStanding).filter_by(member_id=notice.member_id, event=notice.event)).one()


def _retested(seat: Seat, retest: Retest, notice: AuditNotice, artifact: str, verdict_only: bool) -> AuditedMeasurement:
    sent, protocol = basis.unsealed(retest.sealed or ""), stored_protocol(seat.session, notice.protocol_id)
    record = basis.scores_under(retest, notice, _standing_in(seat, notice)).record
    assert record, "a notice names only the retests that count"
    return AuditedMeasurement(
        retest.number,
        retest.artifact or artifact,
        *_days(protocol, sent),
        results_in(record, verdict_only=verdict_only),
        _grouped((each["point"], each.get("traceability", "")) for each in retest.references),
        retest.reference_known,
        sent["entered_by_pilot"],
    )


def measurements(seat: Seat, notice: AuditNotice, *, verdict_only: bool) -> list[AuditedMeasurement]:
    """The first results that a notice gives, and then each retest's."""
    session, sealed = seat.session, scoring.unsealed(notice.sealed)
    protocol = stored_protocol(session, notice.protocol_id)
    lodged = session.get_one(ReferenceSet, notice.reference_set_id)
    scored, artifact = scoring.verdicts_of(sealed["record"]), lodged.artifact or protocol.artifact.serial
    first = AuditedMeasurement(
        None,
        artifact,
        *_days(protocol, revisions.unsealed(session.get_one(Revision, sealed["submission"]).sealed)),
        results_in(sealed["record"], verdict_only=verdict_only),
        _grouped((each["point"], each["traceability"]) for each in lodged.points if each["point"] in scored),
    )
    later = sorted((session.get_one(Retest, each) for each in sealed["retests"]), key=lambda each: each.number)
    return [first, *(_retested(seat, each, notice, artifact, verdict_only) for each in later)]


def notice_dossier(seat: Seat, notice: AuditNotice) -> AuditDossier:
    """The dossier for a notice. It is the same for every reader."""
    session, sealed = seat.session, scoring.unsealed(notice.sealed)
    protocol, scored = stored_protocol(session, notice.protocol_id), scoring.verdicts_of(sealed["record"])
    lodged = session.get_one(ReferenceSet, notice.reference_set_id)
    sent = revisions.unsealed(session.get_one(Revision, sealed["submission"]).sealed)
    letterhead = sealed.get("letterhead")
    return AuditDossier(
        protocol=protocol,
        provider=seat.comparison.pilot,
        lab=sealed["lab"],
        number=notice.number,
        issued=protocol.local(notice.created_at).date(),
        outcome=notice.outcome,
        standing=_standing_in(seat, notice).record,
        verdict_only=notice.verdict_only,
        measurements=measurements(seat, notice, verdict_only=notice.verdict_only),
        missing=[name for name in due_points(protocol) if name not in scored],
        bracketed=any(each["after"] is not None for each in lodged.points if each["point"] in scored),
        entered_by_provider=sent["entered_by_pilot"],
        replaces=sealed["replaces"],
        reason=sealed["reason"],
        correction=sealed["correction"],
        justifications=[Justification(cast(DoubtCode, code), why) for code, why in sealed.get("justifications", ())],
        evidence_hash=notice.evidence_hash,
        contact=letterhead["contact"] if letterhead else "",
        signatories=letterhead["signatories"] if letterhead else {},
        logo=b64decode(notice.logo or ""),
        worded_as_verdict="standing" not in sealed,
    )
