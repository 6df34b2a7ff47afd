"""What a retest is opened under: a round's final report, or the lab's own notice in an audit."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import undefer

from comparison.errors import Conflict
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.findings import Finding
from comparison.formulas import COMPUTED_AGAIN
from comparison.language import translator
from comparison.store.tables import (
    AuditNotice,
    Edition,
    Member,
    ProtocolVersion,
    ReferenceSet,
    Retest,
    StoredStanding,
)
from comparison.store.tables.retests import RetestReference
from comparison.uncertainty.shapes import CheckedRecord
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up.retests.rescoring import Issued, SealedRetest, SentRetest
from comparison.workflow.references import reuse
from comparison.workflow.results import figures
from comparison.workflow.seats import Seat, stored_protocol

_ = translator("workflow")

Basis = Edition | AuditNotice


def basis_of(retest: Retest) -> Basis:
    basis = retest.edition or retest.notice
    assert basis is not None
    return basis


def newest_bases(seat: Seat, labs: Sequence[Member]) -> dict[str, Basis]:
    """By lab's id. In an audit, a lab that has no notice is absent."""
    if not seat.is_audit:
        return {lab.id: seat.session.get_one(Edition, seat.comparison.edition_id) for lab in labs}
    notices = select(AuditNotice).where(AuditNotice.member_id.in_([lab.id for lab in labs]))
    return {notice.member_id: notice for notice in seat.session.scalars(notices.order_by(AuditNotice.version))}


def newest_basis(seat: Seat, lab: Member) -> Basis:
    basis = newest_bases(seat, [lab]).get(lab.id)
    if basis is None:
        raise Conflict(_("No notice has been issued to “{name}” yet.", name=lab.name))
    return basis


def issued_record(seat: Seat, basis: Basis) -> EvaluationRecord:
    if isinstance(basis, Edition):
        return evaluations.stored_record(seat, basis.evaluation_id)
    record: EvaluationRecord = json.loads(basis.sealed)["record"]
    return record


def issued_by(seat: Seat, basis: Basis) -> Issued:
    return Issued(stored_protocol(seat.session, basis.protocol_id), issued_record(seat, basis), seat.is_audit)


def unsealed(text: str) -> SealedRetest:
    sealed: SealedRetest = json.loads(text)
    return sealed


def sent_retests(seat: Seat, lab: Member | None = None) -> list[SentRetest]:
    """The retests that have been submitted: one lab's, or all."""
    query = select(Retest.references, Retest.sealed).filter_by(comparison_id=seat.comparison.id)
    rows = seat.session.execute(query.filter_by(member_id=lab.id) if lab else query)
    return [SentRetest(references, unsealed(sealed)) for references, sealed in rows if sealed]


def version_for(seat: Seat, retest: Retest) -> int:
    """The protocol's version that holds for a retest: the one by which its lab's first figures were computed."""
    if retest.notice and (basis := figures.basis_of_notice(seat, retest.notice)).formula_version >= COMPUTED_AGAIN:
        return basis.protocol_version
    return seat.session.get_one(ProtocolVersion, basis_of(retest).protocol_id).version


def computed_again(seat: Seat, sent: Iterable[SentRetest], basis: figures.Basis) -> list[SentRetest]:
    """An audit's retests as a notice scores them. Its protocol, unlike a round's, can be corrected after them."""
    return [SentRetest(each.references, figures.as_scored(seat, each.sealed, basis)) for each in sent]


def results_in_force(seat: Seat, retest: Retest) -> list[CheckedRecord]:
    """A retest's results with the figures that count."""
    if not (retest.sealed and seat.is_audit):
        return retest.checked
    basis = figures.basis_for(seat, retest.member)
    return figures.results_in_force(seat, unsealed(retest.sealed), retest.checked, basis)


@dataclass(frozen=True)
class Scores:
    """A retest's scores, and the report or notice that gave them. With no `record` it has none, or no longer counts."""

    basis: Basis
    references: list[RetestReference]
    record: EvaluationRecord | None


def scores_under(retest: Retest, basis: Basis, standing: StoredStanding | None) -> Scores:
    """A retest's scores in one of its lab's standings under `basis`."""
    if not retest.sealed:
        return Scores(basis_of(retest), retest.references, None)
    if standing is None or standing.retests is None:
        return Scores(basis_of(retest), retest.references, unsealed(retest.sealed)["record"])
    for counted in standing.retests:
        if counted["id"] == retest.id:
            return Scores(basis, counted["references"], counted["record"])
    return Scores(basis, [], None)


def last_standings(seat: Seat, labs: Sequence[Member], edition: Edition | None = None) -> dict[str, StoredStanding]:
    """By lab's id, with the scores of its retests: its last standing under an edition, or else the one in force."""
    query = select(StoredStanding).where(StoredStanding.member_id.in_([lab.id for lab in labs]))
    query = query.filter_by(edition_id=edition.id) if edition else query.filter_by(current=True)
    rows = seat.session.scalars(query.order_by(StoredStanding.event).options(undefer(StoredStanding.retests)))
    return {row.member_id: row for row in rows}


def current_standing(seat: Seat, lab: Member) -> StoredStanding:
    """Of a lab that has a final report or a notice."""
    return last_standings(seat, [lab])[lab.id]


def current_scores(seat: Seat, retest: Retest) -> Scores:
    return scores_under(retest, newest_basis(seat, retest.member), current_standing(seat, retest.member))


def same_scores(one: Basis, other: Basis) -> bool:
    def source(basis: Basis) -> str:
        return basis.evaluation_id if isinstance(basis, Edition) else basis.reference_set_id

    return source(one) == source(other)


def notices_with_figures(seat: Seat, lab: Member) -> list[AuditNotice]:
    """The notices of an audit that told a lab its reference values."""
    return list(seat.session.scalars(select(AuditNotice).filter_by(member_id=lab.id, verdict_only=False)))


def reuse_warning(seat: Seat, retest: Retest) -> Finding | None:
    """For an audit's provider, while a retest is open: that a notice has revealed its reference values."""
    if not (retest.notice and retest.status == "open" and seat.is_pilot):
        return None
    protocol = stored_protocol(seat.session, retest.notice.protocol_id)
    label = retest.artifact or seat.session.get_one(ReferenceSet, retest.notice.reference_set_id).artifact
    values = reuse.retest_values(retest.references, reuse.artifact_key(label, protocol, retest.comparison_id), protocol)
    return reuse.Revelations.known_to(seat.session, seat.actor).warning_about(values)


def figures_told(seat: Seat, retest: Retest, scores: Scores) -> bool:
    """Whether a lab may read the reference values of its retest. In an audit a notice must have printed them."""
    if not (retest.submitted_at and seat.is_audit):
        return bool(retest.submitted_at)
    printed = notices_with_figures(seat, retest.member)
    issued_told = any(same_scores(notice, scores.basis) for notice in printed)
    given_told = any(retest.id in json.loads(notice.sealed)["retests"] for notice in printed)
    return all(issued_told if each["issued"] else given_told for each in scores.references)
