"""Opening, cancelling and submitting a retest."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import func, select

from comparison.dossier.standing import Standing, fails
from comparison.errors import Conflict, InputError, NotFound
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.formulas import CURRENT_FORMULAS
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.submission import Submission
from comparison.store.shapes import SealedRevision
from comparison.store.tables import AuditNotice, Edition, Member, ReferenceSet, Retest, new_id, now
from comparison.store.tables.retests import RetestReference
from comparison.uncertainty.shapes import CheckedRecord
from comparison.workflow import notifications, trail
from comparison.workflow.actors import ABSENT
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import standings
from comparison.workflow.follow_up.retests import scoring
from comparison.workflow.follow_up.retests.basis import (
    basis_of,
    computed_again,
    current_scores,
    current_standing,
    figures_told,
    issued_by,
    issued_record,
    newest_basis,
    notices_with_figures,
    sent_retests,
    unsealed,
    version_for,
)
from comparison.workflow.follow_up.retests.reading import RetestView, retest_view
from comparison.workflow.follow_up.retests.rescoring import SealedRetest, SentRetest
from comparison.workflow.follow_up.retests.scoring import NewRetest
from comparison.workflow.results import attachments, figures, revisions
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import Trial, findings_of
from comparison.workflow.seats import Seat

_ = translator("workflow")


def _known_artifacts(seat: Seat, lab: Member, protocol: Protocol, earlier: Sequence[Retest]) -> set[str | None]:
    """The artifacts whose reference values a lab has been told. None is the one that it first measured."""
    known = {each.artifact for each in earlier if figures_told(seat, each, current_scores(seat, each))}
    if not seat.is_audit:
        return known | {None, *protocol.artifacts}
    for notice in notices_with_figures(seat, lab):
        lodged = seat.session.get_one(ReferenceSet, notice.reference_set_id)
        known |= {None, lodged.artifact or protocol.artifact.serial}
    return known


def _points_due(standing: Standing, new: NewRetest) -> list[str]:
    """The pilot's points, or else those that keep the lab from passing. With no result, it is retested at all."""
    if standing["counted"]:
        unsettled = [each["point"] for each in standing["counted"] if each["verdict"] == "inconclusive" or fails(each)]
        return new.points or unsettled
    if new.points and not set(new.points) >= set(standing["omitted"]):
        raise InputError(_("a laboratory with no first result is retested at every point"), "points")
    return new.points or standing["omitted"]


def _require_sound(references: Sequence[RetestReference], issued: EvaluationRecord) -> None:
    doubted = {point["point"] for point in issued["points"] if scoring.is_in_doubt(point)}
    if points := [each["point"] for each in references if each["issued"] and each["point"] in doubted]:
        message = _(
            "the issued reference value at {points} is pulled or has no consensus, so a retest against it would "
            "decide nothing: give another, or amend the report first",
            points=points,
        )
        raise InputError(message, "references")


def open_retest(seat: Seat, member_id: str, new: NewRetest) -> RetestView:
    """Open a retest under the newest final report or notice. Only an amendment changes its reference values."""
    seat.require("open-retest")
    lab = seat.find_lab(member_id)
    earlier = seat.session.scalars(seat.rows(Retest, everyones=True).where(Retest.member_id == lab.id)).all()
    if any(each.status == "open" for each in earlier):
        raise Conflict(_("“{name}” has a retest open already.", name=lab.name))
    basis = newest_basis(seat, lab)
    issued = issued_by(seat, basis)
    new = new.model_copy(update={"points": _points_due(current_standing(seat, lab).record, new)})
    references = scoring.references_for(issued.protocol, issued.record, lab.name, new)
    _require_sound(references, issued.record)
    known = new.artifact in _known_artifacts(seat, lab, issued.protocol, earlier) or lab.role == "pilot"
    retest_id = new_id()
    event = seat.record(
        "retest-opened",
        retest=retest_id,
        lab=lab.name,
        version=basis.version,
        **new.model_dump(mode="json") | {"points": [each["point"] for each in references]},
        scored_against=references,
        reference_known=known,
    )
    retest = seat.add(
        Retest,
        lab,
        id=retest_id,
        event=event.number,
        number=len(earlier) + 1,
        edition=basis if isinstance(basis, Edition) else None,
        notice=None if isinstance(basis, Edition) else basis,
        reason=new.reason,
        artifact=new.artifact,
        references=references,
        reference_known=known,
    )
    notifications.notify(seat, "retest", [lab])
    return retest_view(seat, retest)


def require_open(retest: Retest) -> None:
    if retest.status == "cancelled":
        raise Conflict(_("This retest was cancelled."))
    if retest.status != "open":
        raise Conflict(_("This retest has been submitted and scored, and cannot change."), code="already-scored")


def cancel_retest(seat: Seat, retest_id: str, reason: str) -> RetestView:
    """Cancel a retest that has no result. A score, once given, stays."""
    seat.require("open-retest")
    retest = seat.row(Retest, retest_id, everyones=True)
    require_open(retest)
    retest.status, retest.cancellation = "cancelled", reason
    seat.record("retest-cancelled", retest=retest.id, lab=retest.lab, reason=reason)
    notifications.notify(seat, "retest-cancelled", [retest.member])
    return retest_view(seat, retest)


def own_retest(seat: Seat, retest_id: str) -> Retest:
    seat.require("retest")
    return seat.row(Retest, retest_id, everyones=False)


def paper_retest(seat: Seat, member_id: str, retest_id: str) -> Retest:
    """A retest that the pilot enters for a lab which works on paper."""
    seat.require("enter-follow-up")
    retest = seat.row(Retest, retest_id, everyones=True)
    if retest.member_id != member_id:
        raise NotFound(ABSENT)
    return retest


def is_on_paper(seat: Seat, retest: Retest) -> bool:
    return retest.member_id != seat.member.id


def protocol_of(seat: Seat, retest: Retest) -> Protocol:
    """The protocol for a retest, as its lab may read it."""
    whole = protocols.protocol_at(seat, version_for(seat, retest))
    return scoring.retest_protocol(protocols.public_protocol(whole), retest.points)


def _require_new_measurement(seat: Seat, retest: Retest, submission: Submission) -> None:
    """Refuse a date from before the lab was first told its verdicts, or one that is yet to come."""
    if submission.measured_on is None:
        return
    if seat.is_audit:
        told = select(func.min(AuditNotice.created_at)).filter_by(member_id=retest.member_id)
    else:
        told = select(func.min(Edition.created_at)).filter_by(comparison_id=seat.comparison.id)
    first_day = seat.local(seat.session.scalars(told).one()).date()
    if submission.measured_on < first_day:
        message = _("a retest is a new measurement, made on or after {day}", day=first_day.isoformat())
        raise InputError(message, "measured_on")
    revisions.require_measured(seat, submission)


def require_complete(seat: Seat, retest: Retest, submission: Submission) -> None:
    """What a retest demands beyond a first result, since it is submitted only once."""
    scoring.require_points(retest.points, [result.point for result in submission.results])
    _require_new_measurement(seat, retest, submission)


def _checked(seat: Seat, retest: Retest, submission: Submission) -> list[CheckedRecord]:
    return revisions.checked_results(protocol_of(seat, retest), submission, by_pilot=is_on_paper(seat, retest))


def try_retest(seat: Seat, retest: Retest, submission: Submission) -> Trial:
    """A dry run. It stores nothing, and gives no score."""
    require_open(retest)
    _require_new_measurement(seat, retest, submission)
    checked = _checked(seat, retest, submission)
    return Trial(results=seat.localized(checked), findings=findings_of(seat, checked))


def _as_sent(seat: Seat, retest: Retest, lodgement: Lodgement, checked: list[CheckedRecord]) -> SealedRevision:
    return {
        "comparison": seat.comparison.id,
        "submission": retest.id,
        "lab": retest.lab,
        "revision": retest.number,
        "received_at": now().isoformat(),
        "protocol_version": version_for(seat, retest),
        "formula_version": CURRENT_FORMULAS,
        "entered_by_pilot": is_on_paper(seat, retest),
        "content": revisions.typed_content(lodgement),
        # The caller's own: the pilot can cite a scan of the paper, and no file that is private to the lab.
        "attachments": attachments.cite(seat, seat.member, lodgement.attachments),
        "scored": revisions.scored_results(lodgement, checked),
        "salt": trail.new_salt(),
    }


def submit_retest(seat: Seat, retest: Retest, lodgement: Lodgement) -> RetestView:
    """Seal and score the one submission of an `own_retest` or a `paper_retest`. Sending it again changes nothing."""
    if retest.sealed and unsealed(retest.sealed)["content"] == revisions.typed_content(lodgement):
        return retest_view(seat, retest)
    require_open(retest)
    require_complete(seat, retest, lodgement)
    checked, lab = _checked(seat, retest, lodgement), retest.member
    sent, basis = _as_sent(seat, retest, lodgement, checked), newest_basis(seat, lab)
    record = evaluations.compute(scoring.inputs_for(issued_record(seat, basis_of(retest)), retest.references, sent))
    so_far = [*sent_retests(seat, lab), SentRetest(retest.references, sent)]
    if seat.is_audit:
        so_far = computed_again(seat, so_far, figures.basis_for(seat, lab))
    standing = issued_by(seat, basis).standings([lab.name], so_far)[lab.name]
    sealed = trail.canonical(SealedRetest(**sent, record=record, standing=standing))
    event = seat.record(
        "retest-submitted", retest=retest.id, lab=lab.name, sha256=trail.digest(sealed), attachments=sent["attachments"]
    )
    retest.sealed, retest.checked, retest.evidence_hash = sealed, checked, event.hash
    retest.submitted_at = datetime.fromisoformat(sent["received_at"])
    standings.store_retest(seat, retest, basis, standing, event.number)
    notifications.notify_role(seat, "retest-submitted", "pilot")
    return retest_view(seat, retest)
