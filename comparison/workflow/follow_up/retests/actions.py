"""Opening, cancelling and submitting a retest."""

from collections.abc import Sequence

from comparison.errors import Conflict
from comparison.formulas import CURRENT_FORMULAS
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.submission import Submission
from comparison.store.shapes import SealedRevision
from comparison.store.tables import CorrectiveAction, Edition, Member, ReferenceSet, Retest, now
from comparison.workflow import notifications, trail
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up.retests import scoring
from comparison.workflow.follow_up.retests.basis import (
    basis_of,
    figures_told,
    issued_record,
    newest_basis,
    notices_with_figures,
)
from comparison.workflow.follow_up.retests.reading import RetestView, retest_view, unsealed
from comparison.workflow.follow_up.retests.scoring import NewRetest, SealedRetest
from comparison.workflow.results import attachments, revisions
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import Trial, findings_of
from comparison.workflow.seats import Seat, stored_protocol

_ = translator("workflow")


def _known_artifacts(seat: Seat, lab: Member, protocol: Protocol, earlier: Sequence[Retest]) -> set[str | None]:
    """The artifacts whose reference values a lab has been told. None is the one that it first measured."""
    known = {each.artifact for each in earlier if figures_told(seat, each)}
    if not seat.is_audit:
        return known | {None, *protocol.artifacts}
    for notice in notices_with_figures(seat, lab):
        lodged = seat.session.get_one(ReferenceSet, notice.reference_set_id)
        known |= {None, lodged.artifact or protocol.artifact.serial}
    return known


def open_retest(seat: Seat, member_id: str, new: NewRetest) -> RetestView:
    """Open a retest under the newest final report or notice. Its reference values are fixed from now on."""
    seat.require("open-retest")
    lab = seat.find_lab(member_id)
    earlier = seat.session.scalars(seat.rows(Retest, everyones=True).where(Retest.member_id == lab.id)).all()
    if any(each.status == "open" for each in earlier):
        raise Conflict(_("“{name}” has a retest open already.", name=lab.name))
    basis = newest_basis(seat, lab)
    protocol = stored_protocol(seat.session, basis.protocol_id)
    references = scoring.references_for(protocol, issued_record(seat, basis), lab.name, new)
    seen = _known_artifacts(seat, lab, protocol, earlier)
    retest = seat.add(
        Retest,
        lab,
        number=len(earlier) + 1,
        edition=basis if isinstance(basis, Edition) else None,
        notice=None if isinstance(basis, Edition) else basis,
        reason=new.reason,
        artifact=new.artifact,
        references=references,
        reference_known=new.artifact in seen or lab.role == "pilot",
    )
    seat.record(
        "retest-opened",
        retest=retest.id,
        lab=lab.name,
        version=basis.version,
        **new.model_dump(mode="json") | {"points": retest.points},
        scored_against=references,
        reference_known=retest.reference_known,
    )
    notifications.notify(seat, "retest", [lab])
    return retest_view(seat, retest)


def _require_open(retest: Retest) -> None:
    if retest.status == "cancelled":
        raise Conflict(_("This retest was cancelled."))
    if retest.status != "open":
        raise Conflict(_("This retest has been submitted and scored, and cannot change."))


def cancel_retest(seat: Seat, retest_id: str, reason: str) -> RetestView:
    """Cancel a retest that has no result. A score, once given, stays."""
    seat.require("open-retest")
    retest = seat.row(Retest, retest_id, everyones=True)
    _require_open(retest)
    retest.status, retest.cancellation = "cancelled", reason
    seat.record("retest-cancelled", retest=retest.id, lab=retest.lab, reason=reason)
    notifications.notify(seat, "retest-cancelled", [retest.member])
    return retest_view(seat, retest)


def own_open_retest(seat: Seat, retest_id: str) -> Retest:
    seat.require("retest")
    retest = seat.row(Retest, retest_id, everyones=False)
    _require_open(retest)
    return retest


def protocol_of(seat: Seat, retest: Retest) -> Protocol:
    """The protocol for a retest, as its lab may read it."""
    whole = stored_protocol(seat.session, basis_of(retest).protocol_id)
    return scoring.retest_protocol(protocols.public_protocol(whole), retest.points)


def try_retest(seat: Seat, retest: Retest, submission: Submission) -> Trial:
    """A dry run. It stores nothing, and gives no score."""
    checked = revisions.checked_results(protocol_of(seat, retest), submission)
    return Trial(results=seat.localized(checked), findings=findings_of(seat, checked))


def submit_retest(seat: Seat, retest_id: str, lodgement: Lodgement) -> RetestView:
    """Seal and score a lab's one submission. Sending the same again gets the same answer."""
    seat.require("retest")
    retest, content = seat.row(Retest, retest_id, everyones=False), revisions.typed_content(lodgement)
    if retest.sealed and unsealed(retest.sealed)["content"] == content:
        return retest_view(seat, retest)
    _require_open(retest)
    scoring.require_points(retest.points, [result.point for result in lodgement.results])
    checked, received = revisions.checked_results(protocol_of(seat, retest), lodgement), now()
    sent: SealedRevision = {
        "comparison": seat.comparison.id,
        "submission": retest.id,
        "lab": retest.lab,
        "revision": retest.number,
        "received_at": received.isoformat(),
        "protocol_version": seat.comparison.protocol_version,
        "formula_version": CURRENT_FORMULAS,
        "entered_by_pilot": False,
        "content": content,
        "attachments": attachments.cite(seat, seat.member, lodgement.attachments),
        "scored": revisions.scored_results(lodgement, checked),
        "salt": trail.new_salt(),
    }
    record = evaluations.compute(scoring.inputs_for(issued_record(seat, basis_of(retest)), retest.references, sent))
    sealed = trail.canonical(SealedRetest(**sent, record=record))
    event = seat.record(
        "retest-submitted",
        retest=retest.id,
        lab=retest.lab,
        sha256=trail.digest(sealed),
        attachments=sent["attachments"],
    )
    retest.status = record["labs"][0]["verdict"] or "inconclusive"
    retest.sealed, retest.checked, retest.submitted_at, retest.evidence_hash = sealed, checked, received, event.hash
    verdicts = {point: result["verdict"] for point, result in scoring.results_of(record, retest.lab).items()}
    for action in seat.session.scalars(seat.rows(CorrectiveAction, everyones=False)):
        action.retested = action.retested | {point: verdicts[point] for point in action.points if point in verdicts}
    notifications.notify_role(seat, "retest-submitted", "pilot")
    return retest_view(seat, retest)
