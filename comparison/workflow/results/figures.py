"""The figures in force: what an evaluation takes of each revision, and what the pages and papers then show."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import select

from comparison.formulas import COMPUTED_AGAIN, CURRENT_FORMULAS, FormulaVersion
from comparison.language import Message
from comparison.protocol import Protocol
from comparison.protocol.checking import OF_CIRCUMSTANCES
from comparison.protocol.consistency import INCONSISTENT
from comparison.store.shapes import ScoredRow, SealedRevision
from comparison.store.tables import AuditNotice, Edition, Evaluation, Member, ProtocolVersion, Revision, TrailEvent
from comparison.uncertainty.shapes import CheckedRecord
from comparison.weighing.capability import RANGE_FINDING
from comparison.workflow.memo import Memo
from comparison.workflow.results import outdated, revisions
from comparison.workflow.results.outdated import Recomputed
from comparison.workflow.seats import Seat, stored_protocol

# These findings are about a whole submission, and stand at one of its results.
_SAID_ONCE = (*OF_CIRCUMSTANCES, INCONSISTENT, RANGE_FINDING)


class Basis(NamedTuple):
    """The versions of the protocol and of the formulas by which figures are computed."""

    protocol_version: int
    formula_version: FormulaVersion


class OutdatedFigure(NamedTuple):
    """A figure that is scored as it was sent, though its budget no longer bears it out."""

    lab: str
    lab_id: str
    submission_id: str
    point: str
    message: Message


# A list asks for these once for each lab, and each lab's paper draws on every lab's results.
_edition_bases = Memo[Basis](256)
_notice_bases = Memo[Mapping[tuple[str, int], Basis]](32)
_protocol_ids = Memo[Mapping[int, str]](256)
_recomputed = Memo[list[Recomputed]](600)


def today(seat: Seat) -> Basis:
    return Basis(seat.comparison.protocol_version, CURRENT_FORMULAS)


def basis_for(seat: Seat, lab: Member) -> Basis:
    """That of the lab's notice or of the report, where one is out. Otherwise today's."""
    if seat.is_audit and lab.notice_count:
        return _basis_of_notice(seat, lab.id, lab.notice_count)
    if seat.phase in ("draft", "final") and (edition_id := seat.comparison.edition_id):
        return _edition_bases.get(edition_id, lambda: _basis_of_edition(seat, edition_id))
    return today(seat)


def _basis_of_edition(seat: Seat, edition_id: str) -> Basis:
    evaluation = seat.session.get_one(Evaluation, seat.session.get_one(Edition, edition_id).evaluation_id)
    return Basis(evaluation.protocol_version, revisions.formula_version(evaluation.inputs))


def basis_of_notice(seat: Seat, notice: AuditNotice) -> Basis:
    return _basis_of_notice(seat, notice.member_id, notice.version)


def _basis_of_notice(seat: Seat, member_id: str, version: int) -> Basis:
    """All notices are read together, and again once there is a new one."""
    # One that was rolled back may come again under a later protocol, and so the key is the newest protocol's id.
    key, notice = seat.comparison.protocol_id, (member_id, version)
    known = _notice_bases.get(key, dict)
    if notice not in known:
        known = _notice_bases.put(key, _with_new_notices(seat, known))
    return known[notice]


def _with_new_notices(seat: Seat, known: Mapping[tuple[str, int], Basis]) -> Mapping[tuple[str, int], Basis]:
    """The basis of each notice, by its lab's id and its version."""
    trail = select(TrailEvent.number, TrailEvent.detail).filter_by(chain=seat.comparison.id, action="protocol-revised")
    revised = seat.session.execute(trail).all()
    notices = select(AuditNotice.member_id, AuditNotice.version, AuditNotice.event, AuditNotice.sealed)
    bases = dict(known)
    for member_id, version, event, sealed in seat.session.execute(notices.filter_by(comparison_id=seat.comparison.id)):
        if (member_id, version) not in known:
            in_force = max(detail["version"] for number, detail in revised if number < event)
            bases[member_id, version] = Basis(in_force, revisions.formula_version(json.loads(sealed)["record"]))
    return bases


def _protocol_id(seat: Seat, version: int) -> str:
    def read() -> Mapping[int, str]:
        query = select(ProtocolVersion.version, ProtocolVersion.id).filter_by(comparison_id=seat.comparison.id)
        return dict(seat.session.execute(query).all())

    # The newest version's id stands for all before it.
    return _protocol_ids.get(seat.comparison.protocol_id, read)[version]


def _protocol(seat: Seat, version: int) -> Protocol:
    return stored_protocol(seat.session, _protocol_id(seat, version))


def recomputed(seat: Seat, sealed: SealedRevision, basis: Basis) -> list[Recomputed]:
    sent = Basis(sealed["protocol_version"], revisions.formula_version(sealed))
    if sent == basis or basis.formula_version < COMPUTED_AGAIN:
        return []

    def compute() -> list[Recomputed]:
        protocols = _protocol(seat, sent.protocol_version), _protocol(seat, basis.protocol_version)
        return outdated.recompute(sealed, *protocols, basis.formula_version)

    # A retest has its id before it is stored, so the time tells it from an attempt that was rolled back.
    key = sealed["submission"], sealed["received_at"], _protocol_id(seat, basis.protocol_version), basis.formula_version
    return _recomputed.get(key, compute)


def as_scored(seat: Seat, sealed: SealedRevision, basis: Basis) -> SealedRevision:
    """A revision with the rows and the version of the formulas by which it is scored on this basis."""
    if basis.formula_version < COMPUTED_AGAIN:
        return sealed
    scored = outdated.scored_rows(sealed, recomputed(seat, sealed, basis))
    return {**sealed, "scored": scored, "formula_version": basis.formula_version}


def scored_today(seat: Seat) -> dict[str, list[ScoredRow]]:
    """By lab, the rows that an evaluation takes."""
    return {lab.name: as_scored(seat, sealed, today(seat))["scored"] for lab, sealed in _counted(seat)}


def results_in_force(
    seat: Seat, sealed: SealedRevision, stored: Sequence[CheckedRecord], basis: Basis
) -> list[CheckedRecord]:
    """A revision's results on this basis, with a finding on each whose figures have moved or are outdated."""
    results = list(stored)
    for each in recomputed(seat, sealed, basis):
        before = stored[each.index]
        result = each.result or before
        findings = [finding.record() for finding in each.findings(result["point"])]
        findings += [finding for finding in before["findings"] if finding["code"] in _SAID_ONCE]
        findings += [finding for finding in result["findings"] if finding["code"] not in _SAID_ONCE]
        results[each.index] = {**result, "findings": findings}
    return results


def results_of(seat: Seat, revision: Revision, basis: Basis | None = None) -> list[CheckedRecord]:
    """A revision's results as they count. One that was superseded keeps the figures that it had."""
    if basis is None and revision.number != revision.member.revision:
        return revision.checked
    sealed = revisions.unsealed(revision.sealed)
    return results_in_force(seat, sealed, revision.checked, basis or basis_for(seat, revision.member))


def _counted(seat: Seat, only: Member | None = None) -> list[tuple[Member, SealedRevision]]:
    query = revisions.counted(seat, select(Member, Revision.sealed)).where(~Member.set_aside)
    if only:
        query = query.where(Member.id == only.id)
    return [(lab, revisions.unsealed(sealed)) for lab, sealed in seat.session.execute(query)]


def outdated_figures(seat: Seat, only: Member | None = None) -> list[OutdatedFigure]:
    """The figures of all labs, or of one, that would be scored today though their budgets no longer bear them out."""
    found = []
    for lab, sealed in _counted(seat, only):
        for each in recomputed(seat, sealed, today(seat)):
            point = sealed["scored"][each.index]["point"]
            if each.doubt and point not in seat.protocol.abandoned_points:
                found.append(OutdatedFigure(lab.name, lab.id, sealed["submission"], point, each.doubt))
    return found
