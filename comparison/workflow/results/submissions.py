"""Submitting results, trying them first, and reading them back."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from pydantic import Field
from sqlalchemy import String, cast, select

from comparison.errors import Conflict, InputError
from comparison.formulas import FIRST_FORMULAS
from comparison.language import translator
from comparison.protocol.plausibility import FAR_FINDING
from comparison.protocol.submission import Submission
from comparison.store.tables import Member, Revision
from comparison.uncertainty.shapes import BudgetRecord, CheckedRecord
from comparison.workflow.actors import checked_id
from comparison.workflow.artifact import standards
from comparison.workflow.labs import members
from comparison.workflow.results import figures, revisions
from comparison.workflow.results.attachments import Citation
from comparison.workflow.results.revisions import Lodgement, Receipt
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, AsStored, FindingView, Page, Paging, View, page_of, with_keys_of

_ = translator("workflow")


class ScoredResult(View):
    """What is scored, in the point's unit."""

    point: str
    unit: str
    value: str
    U: str
    k: str
    computed: bool = Field(description="The lab sent raw readings alone, and these figures come from them.")


class CheckedResult(ScoredResult):
    model_config = with_keys_of(CheckedRecord)

    budget: AsStored[BudgetRecord] | None = Field(
        description="The budget as recomputed, as `bidui budget --json` gives it."
    )
    findings: list[FindingView]


class Trial(View):
    results: list[CheckedResult]
    findings: list[FindingView]


class Acknowledgement(View):
    id: str
    revision: int
    receipt: Receipt
    results: list[ScoredResult]
    findings: list[FindingView]


class SubmissionView(Trial):
    id: str
    lab: str
    lab_id: str
    revision: int
    current: bool = Field(description="Whether this is the revision that counts.")
    set_aside: bool = Field(False, description="Whether the pilot leaves it out of the evaluation.")
    created_at: datetime
    protocol_version: int
    formula_version: int = Field(FIRST_FORMULAS, description="The version of the formulas that computed its figures.")
    entered_by_pilot: bool
    content: dict[str, object] | None = Field(description="As it was typed; null for a withdrawal.")
    attachments: list[Citation]
    receipt: Receipt


@dataclass(frozen=True)
class Checked:
    """Checked results, with the protocol version and the lab's last revision at the time of the check."""

    protocol_id: str
    after: int
    results: list[CheckedRecord]


def findings_of(seat: Seat, checked: list[CheckedRecord]) -> list[FindingView]:
    """The findings on all these results, in the reader's language."""
    return [FindingView.model_validate(seat.localized(found)) for result in checked for found in result["findings"]]


def acknowledgement(seat: Seat, revision: Revision) -> Acknowledgement:
    facts = {"id": revision.id, "revision": revision.number, "receipt": revision.receipt, "results": revision.checked}
    return Acknowledgement.model_validate(facts | {"findings": findings_of(seat, revision.checked)})


def try_results(seat: Seat, submission: Submission, *, by_pilot: bool = False) -> Trial:
    """A dry run. It draws on the caller's data and the protocol alone, and stores nothing."""
    seat.require("prepare")
    revisions.require_measured(seat, submission)
    if not by_pilot:
        submission = standards.labelled(seat, seat.member.name, submission)
    checked = revisions.checked_results(seat.protocol, submission, by_pilot=by_pilot)
    return Trial(results=seat.localized(checked), findings=findings_of(seat, checked))


def require_free_to_revise(seat: Seat) -> None:
    if seat.is_pilot and seat.member.withdrawn and not seat.member.revision:
        raise Conflict(_("You closed without your own result and have had sight of the others, so it is forfeited."))
    if seat.is_pilot and seat.member.revision and members.any_result(seat, besides=seat.member):
        raise Conflict(
            _("You have had sight of other results. Your own now changes only by a request, which the report shows.")
        )


def pilots_key(key: str | None) -> str | None:
    """Mark an idempotency key as the pilot's.

    No header can hold this mark, so a pilot's key for a lab's revision is never taken for the lab's own.
    """
    return key and f"§{key}"


def sent_before(seat: Seat, key: str | None, *, everyones: bool = False) -> list[Revision]:
    """The revisions that an idempotency key has made already: the caller's own, or those it entered for others."""
    if key is None or not (everyones or seat.member.revision):
        return []
    return list(seat.session.scalars(seat.rows(Revision, everyones=everyones).filter_by(idempotency_key=key)))


KEY_REUSED = _("was used already for a submission with other content")


def _retried(seat: Seat, earlier: Revision, lodgement: Lodgement) -> Acknowledgement:
    if revisions.unsealed(earlier.sealed)["content"] != revisions.typed_content(lodgement):
        raise InputError(KEY_REUSED, "Idempotency-Key", code="key-reused")
    return acknowledgement(seat, earlier)


def _repeated(seat: Seat, lab: Member, lodgement: Lodgement, *, by_pilot: bool = False) -> Acknowledgement | None:
    """The first answer again, if this only repeats the revision that counts."""
    newest = revisions.repeatable(seat, lab, by_pilot=by_pilot)
    if newest and revisions.unsealed(newest.sealed)["content"] == revisions.typed_content(lodgement):
        return acknowledgement(seat, newest)
    return None


def admit(
    seat: Seat, lodgement: Lodgement, key: str | None = None, checked: Checked | None = None
) -> Acknowledgement | Checked:
    """Check that a submission may be stored, without storing it.

    A repeat of the revision that counts gets the first answer again. So does a retry with the same idempotency key,
    even after a later revision or the closing.
    """
    lodgement = standards.labelled(seat, seat.member.name, lodgement)
    # With no revision since the last look, the key is still unused.
    looked = checked is not None and checked.after == seat.member.revision
    if not looked and (earlier := sent_before(seat, key)):
        return _retried(seat, earlier[0], lodgement)
    seat.require("submit")
    if not looked and (repeated := _repeated(seat, seat.member, lodgement)):
        return repeated
    require_free_to_revise(seat)
    revisions.require_measured(seat, lodgement)
    # The schedule labels the results, and may have changed too.
    if checked and checked.protocol_id == seat.comparison.protocol_id and not seat.protocol.artifacts:
        return checked
    results = revisions.checked_results(seat.protocol, lodgement)
    return Checked(seat.comparison.protocol_id, seat.member.revision, results)


def submit_results(
    seat: Seat, lodgement: Lodgement, key: str | None = None, checked: Checked | None = None
) -> Acknowledgement:
    """Store a lab's submission as its next revision.

    `checked` is what `admit` gave before the lock was taken. The phase or the protocol may have changed since.
    """
    lodgement = standards.labelled(seat, seat.member.name, lodgement)
    admitted = admit(seat, lodgement, key, checked)
    if isinstance(admitted, Acknowledgement):
        return admitted
    revision = revisions.store_revision(seat, seat.member, lodgement, key=key, checked=admitted.results)
    seat.member.accepted_version = seat.comparison.protocol_version
    return acknowledgement(seat, revision)


def require_enterable(seat: Seat, lab: Member, lodgement: Lodgement | None = None) -> None:
    """Refuse to let the pilot type in results for a lab that has sent its own."""
    if lodgement and lodgement.attachments:
        raise InputError(_("only a laboratory itself can cite its attachments"), "attachments")
    if lab is seat.member:
        require_free_to_revise(seat)
    elif lab.revision and sent_their_own(seat, [lab.id]):
        raise Conflict(_("“{name}” has submitted for itself, and only it can revise that.", name=lab.name))


def sent_their_own(seat: Seat, lab_ids: Sequence[str]) -> set[str]:
    """The ids of those of these labs whose newest revision the pilot did not type in."""
    newest = revisions.counted(seat, select(Member.id, Revision.sealed)).where(Member.id.in_(lab_ids))
    return {lab for lab, sealed in seat.session.execute(newest) if not revisions.unsealed(sealed)["entered_by_pilot"]}


def enter_results(seat: Seat, member_id: str, lodgement: Lodgement, key: str | None = None) -> Acknowledgement:
    """The pilot enters results that came on paper. They are recorded as entered by the pilot."""
    key = pilots_key(key)
    if seat.is_pilot:
        for earlier in sent_before(seat, key, everyones=True):
            if earlier.member_id == member_id:
                return _retried(seat, earlier, standards.labelled(seat, earlier.lab, lodgement))
    seat.require("enter-results")
    seat.require_sight()
    lab = seat.find_lab(member_id)
    lodgement = standards.labelled(seat, lab.name, lodgement)
    if repeated := _repeated(seat, lab, lodgement, by_pilot=True):
        return repeated
    require_enterable(seat, lab, lodgement)
    revisions.require_measured(seat, lodgement)
    return acknowledgement(seat, revisions.store_revision(seat, lab, lodgement, key=key, by_pilot=True))


def _view(seat: Seat, revision: Revision, *, budgets: bool = True) -> SubmissionView:
    sealed, current = revisions.unsealed(revision.sealed), revision.number == revision.member.revision
    checked = revision.checked
    if current:
        checked = figures.results_in_force(seat, sealed, checked, figures.basis_for(seat, revision.member))
    if not budgets:
        checked = [{**result, "budget": None} for result in checked]
    return SubmissionView.model_validate(
        {
            **sealed,
            "id": revision.id,
            "lab_id": revision.member_id,
            "current": current,
            "set_aside": current and revision.member.set_aside,
            "created_at": revision.created_at,
            "receipt": revision.receipt,
            "results": seat.localized(checked),
            "findings": findings_of(seat, checked),
        }
    )


def list_submissions(
    seat: Seat, paging: Paging = FIRST_PAGE, *, lab_id: str | None = None, current: bool = False, budgets: bool = True
) -> Page[SubmissionView]:
    """Every revision that the caller may see, oldest first. Their `budgets` are most of the work."""
    # A clock can be set back, so the order is that of their events.
    query = (
        seat.rows(Revision, everyones=seat.sees_results).order_by(None).order_by(Revision.receipt["event"].as_integer())
    )
    if lab_id is not None:
        query = query.where(Revision.member_id == checked_id(lab_id))
    if current:
        query = query.join(Revision.member).where(Revision.number == Member.revision)
    return page_of(seat.session, query, paging, lambda revision: _view(seat, revision, budgets=budgets))


def likely_slips(seat: Seat) -> list[SubmissionView]:
    """The revisions that count and have a result far beyond the MPE, while their labs can still be asked to check."""
    if not (seat.may("ask-recheck") and seat.sees_results):
        return []
    query = seat.rows(Revision, everyones=True).join(Revision.member).where(Revision.number == Member.revision)
    # The database passes over the others, whose budgets would take long to read.
    marked = query.where(cast(Revision.checked, String).contains(FAR_FINDING), ~Member.set_aside)
    views = (_view(seat, revision, budgets=False) for revision in seat.session.scalars(marked).all())
    return [view for view in views if any(finding.code == FAR_FINDING for finding in view.findings)]


def read_submission(seat: Seat, submission_id: str) -> SubmissionView:
    return _view(seat, seat.row(Revision, submission_id, everyones=seat.sees_results))


def sealed_submission(seat: Seat, submission_id: str) -> bytes:
    """The bytes whose SHA-256 stands in the receipt."""
    return seat.row(Revision, submission_id, everyones=seat.sees_results).sealed.encode()
