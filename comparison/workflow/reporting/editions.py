"""Issuing the report: drafts, the final report, and amendments beside it. An edition is never edited."""

from datetime import datetime

from pydantic import Field
from sqlalchemy import Select, select

from comparison.errors import Conflict, NotFound
from comparison.language import translator
from comparison.quantities.validation import Model
from comparison.store.tables import Edition, TrailEvent
from comparison.workflow import notifications, trail
from comparison.workflow.access import TRANSITIONS, Step
from comparison.workflow.actors import ABSENT, checked_id
from comparison.workflow.definition.comparisons import ComparisonView, comparison_view
from comparison.workflow.editing import EditedVersion, require_newest
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import standings
from comparison.workflow.reporting import chapters, doubtful_verdicts, presentations, readiness, snapshots
from comparison.workflow.results import enclosures
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count, page_of

_ = translator("workflow")


class AsRead(Model):
    """What the pilot had before it. A report is not issued if a colleague has changed either since."""

    narrative_version: EditedVersion = None
    evaluation: int | None = Field(None, description="The number of the evaluation that you mean to issue.")


UNCHECKED = AsRead()


class EditionView(View):
    id: str
    final: bool
    version: int = Field(description="Drafts and final reports are numbered apart.")
    created_at: datetime
    evidence_hash: str
    withdrawn: bool = Field(description="Participants do not see a withdrawn draft.")
    amends: int | None = Field(description="For the draft of an amendment, the final version that it would replace.")


def _editions(seat: Seat) -> Select[Edition]:
    """The editions that the caller may see."""
    query = select(Edition).filter_by(comparison_id=seat.comparison.id)
    return query if seat.sees_names else query.filter_by(withdrawn=False)


def list_editions(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[EditionView]:
    """List the editions, in the order of their issue."""
    issue = (TrailEvent.chain == Edition.comparison_id) & (TrailEvent.hash == Edition.evidence_hash)
    query = _editions(seat).join(TrailEvent, issue).order_by(TrailEvent.number)
    return page_of(seat.session, query, paging, EditionView.model_validate)


def find_edition(seat: Seat, edition_id: str) -> Edition:
    edition = seat.session.scalar(_editions(seat).filter_by(id=checked_id(edition_id)))
    if edition is None:
        raise NotFound(ABSENT)
    return edition


def _standing(seat: Seat) -> Edition:
    return seat.session.get_one(Edition, seat.comparison.edition_id)


def _issue(seat: Seat, step: Step, read: AsRead, reason: str, justification: str = "") -> ComparisonView:
    """Issue an edition, if the check allows it.

    An amendment's `reason` says why it is made, so its doubts need a `justification` of their own. Otherwise the
    `reason` is for the doubts.
    """
    seat.require(step)
    if seat.phase == "final":
        reasons = readiness.require_ready(seat, step, justification, "justification")
    else:
        reasons = readiness.require_ready(seat, step, reason, "reason")
    comparison, evaluation = seat.comparison, evaluations.current_evaluation(seat)
    require_newest(_("The report's text"), read.narrative_version, comparison.narrative_version)
    require_newest(_("The evaluation"), read.evaluation, evaluation.number)
    phase = TRANSITIONS[step][1]
    amends = _standing(seat).version if step == "draft-amendment" else None
    final = phase == "final" and not amends
    version = count(seat.session, _editions(seat).filter_by(final=final)) + 1
    everyone = seat.members()
    # With the presentation's hash in it, the text tells a reviewer whether the report has changed.
    narrative = comparison.narrative | ({"presentation": shape} if (shape := presentations.fingerprint(seat)) else {})
    written, pictures = chapters.for_trail(seat, chapters.current(seat, "report"))
    if written:
        narrative["chapters"] = trail.digest(trail.canonical(written))
    # On a final report, a reason is read as that of an amendment.
    text = {
        "reason": "" if step == "publish" else reason,
        "narrative": narrative,
        **({"amends": amends} if amends else {}),
    }
    held = {"attachments": [*enclosures.citations(seat), *pictures], "chapters": written}
    cited = {key: each for key, each in held.items() if each}
    decided = standings.seal(seat, evaluations.stored_record(seat, evaluation.id))
    rests_on = {
        "evaluation": evaluation.number,
        "standings": trail.digest(decided),
        "doubts": doubtful_verdicts.for_trail(reasons),
    }
    event = seat.record("report-issued", final=final, version=version, **rests_on, **text, **cited)
    edition = Edition(
        comparison_id=comparison.id,
        final=final,
        version=version,
        evaluation_id=evaluation.id,
        protocol_id=comparison.protocol_id,
        reviewers=[member.name for member in everyone if member.role == "reviewer"],
        evidence_hash=event.hash,
        standings=decided,
        **text,
    )
    seat.session.add(edition)
    seat.session.flush()
    snapshots.freeze_at_issue(seat, edition, doubtful_verdicts.for_paper(reasons))
    comparison.draft_amendment_id = edition.id if amends else None
    if not amends:
        comparison.phase, comparison.edition_id, comparison.drafted = phase, edition.id, True
    standings.store_edition(seat, edition, event.number)
    notifications.notify(seat, "final" if final else "draft", everyone)
    return comparison_view(seat)


def issue_draft(seat: Seat, reason: str = "", read: AsRead = UNCHECKED) -> ComparisonView:
    """Issue a draft, after which no lab's own result changes. `reason` says why it goes out in spite of a doubt."""
    return _issue(seat, "draft", read, reason)


def reissue_draft(seat: Seat, reason: str = "", read: AsRead = UNCHECKED) -> ComparisonView:
    return _issue(seat, "redraft", read, reason)


def publish(seat: Seat, reason: str = "", read: AsRead = UNCHECKED) -> ComparisonView:
    return _issue(seat, "publish", read, reason)


def amend(seat: Seat, reason: str, read: AsRead = UNCHECKED, justification: str = "") -> ComparisonView:
    """Issue a new final version, with the newest evaluation and text. The earlier ones stay as they are."""
    return _issue(seat, "amend", read, reason, justification)


def draft_amendment(seat: Seat, reason: str, read: AsRead = UNCHECKED, justification: str = "") -> ComparisonView:
    """Put an amendment out for comment. The final report, its scores and its corrective actions stand meanwhile."""
    return _issue(seat, "draft-amendment", read, reason, justification)


def withdraw_amendment(seat: Seat, reason: str) -> ComparisonView:
    """Give up the amendment whose draft is out."""
    seat.require("withdraw-amendment")
    if not seat.comparison.draft_amendment_id:
        raise Conflict(_("No draft of an amendment is out."))
    if unanswered := readiness.unanswered_comments(seat):
        raise Conflict(unanswered)
    for edition in seat.session.scalars(_editions(seat).filter_by(amends=_standing(seat).version)).all():
        edition.withdrawn = True
    seat.comparison.draft_amendment_id = None
    seat.record("amendment-withdrawn", reason=reason)
    notifications.notify(seat, "draft-withdrawn", seat.members())
    return comparison_view(seat)


def recall_drafts(seat: Seat) -> None:
    """Take every draft out of the participants' sight, and its scores out of their histories."""
    for edition in seat.session.scalars(_editions(seat)).all():
        snapshots.freeze(seat, edition)
        edition.withdrawn = True
    standings.withdraw(seat)
    seat.comparison.edition_id = None
