"""The one check before opening and before issuing: what stops it, what needs a reason, and what is a reminder."""

from collections.abc import Iterator

from pydantic import Field

from comparison.errors import Conflict
from comparison.findings import Finding
from comparison.language import Message, translator
from comparison.store.tables import Comment, Edition
from comparison.workflow.access import Step
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import standings
from comparison.workflow.reporting import comments, doubtful_verdicts, narrative, reminders, reviews
from comparison.workflow.reporting.doubtful_verdicts import Doubt
from comparison.workflow.results import changes
from comparison.workflow.seats import Seat
from comparison.workflow.views import View, count

_ = translator("workflow")

_ISSUING: tuple[Step, ...] = ("draft", "redraft", "publish", "amend", "draft-amendment")
_FINALISING: tuple[Step, ...] = ("publish", "amend")


class ReadinessItem(View):
    code: str
    message: str
    needs_reason: bool = Field(False, description="Until it is given one, nothing is issued.")
    reason: str = Field("", description="The reason given earlier, which the next report prints again.")
    stops: list[Step] = Field([], description="The steps that are refused meanwhile, whatever the reason.")


class Readiness(View):
    items: list[ReadinessItem] = Field(description="One that neither stops a step nor needs a reason is a reminder.")


def _verdicts(seat: Seat, evaluation_id: str) -> set[tuple[object, ...]]:
    """Each lab's verdict at each point, and whether a pulled reference value excuses it; and each retest's."""
    record = evaluations.stored_record(seat, evaluation_id)
    excused = set(evaluations.wronged(record))
    first = {
        (result["lab"], point["point"], result["verdict"], (result["lab"], point["point"]) in excused)
        for point in record["points"]
        for result in point["results"]
    }
    return {*first, *standings.retest_verdicts(seat, evaluation_id)}


def _unseen(seat: Seat, evaluation_id: str) -> Iterator[Finding]:
    """What a final report would now say that the labs have had no draft of."""
    comparison = seat.comparison
    out = [
        seat.session.get_one(Edition, each) for each in (comparison.edition_id, comparison.draft_amendment_id) if each
    ]
    seen = [edition.evaluation_id for edition in out]
    if not seen or evaluation_id in seen:
        return
    if seat.phase == "draft":
        message = _("The evaluation has changed since the draft. Issue a new draft, so that the laboratories see it.")
        yield Finding("evaluation-unseen", message)
    elif _verdicts(seat, evaluation_id) not in [_verdicts(seat, each) for each in seen]:
        message = _("This amendment changes a verdict. Issue its draft first, so that the laboratories can comment.")
        yield Finding("verdict-unseen", message)


def unanswered_comments(seat: Seat) -> Message | None:
    waiting = count(seat.session, comments.unanswered(seat).where(Comment.topic == "draft"))
    return _("Answer each comment on the draft first; unanswered: {count}.", count=waiting) if waiting else None


def _obstacles(seat: Seat) -> Iterator[tuple[Finding, tuple[Step, ...]]]:
    """What must come first, each with the steps that it stops."""
    comparison = seat.comparison
    if waiting := count(seat.session, changes.pending(seat)):
        message = _("Decide the requests for changes first; pending: {count}.", count=waiting)
        yield Finding("requests-pending", message), _ISSUING
    if unanswered := unanswered_comments(seat):
        yield Finding("comments-unanswered", unanswered), _FINALISING
    if comparison.evaluation_id is None:
        message = _("Evaluate first: there is no evaluation of the results as they now stand.")
        yield Finding("not-evaluated", message), _ISSUING
    else:
        yield from ((finding, _FINALISING) for finding in _unseen(seat, comparison.evaluation_id))
        if narrative.is_outdated(seat):
            message = _("The outcomes or scores have changed since you wrote the conclusions. Read them again first.")
            yield Finding("conclusions-outdated", message), _ISSUING
    draft_id = comparison.edition_id if seat.phase == "draft" else comparison.draft_amendment_id
    if draft_id and reviews.is_returned(seat, draft_id):
        yield Finding("draft-returned", _("A reviewer has returned this draft. Issue a new one first.")), _FINALISING


def require_ready(seat: Seat, step: Step, reason: str, field: str) -> dict[Doubt, str]:
    """Refuse a step of issuing that the check does not allow. Give each doubt with the reason to print for it."""
    for finding, stopped in _obstacles(seat):
        if step in stopped:
            raise Conflict(finding.message)
    evaluation = evaluations.current_evaluation(seat)
    given = doubtful_verdicts.reasons_given(seat, "report-issued", evaluation)
    return doubtful_verdicts.justified(doubtful_verdicts.about(seat, evaluation), given, reason, field)


def _item(seat: Seat, finding: Finding) -> ReadinessItem:
    return ReadinessItem(code=finding.code, message=finding.message.text(seat.actor.language))


def doubt_items(seat: Seat, found: list[Doubt], given: dict[Doubt, str]) -> Iterator[ReadinessItem]:
    """An item for each kind of doubt: first for those that need a reason, then for those that have one."""
    for reason in dict.fromkeys([None, *map(given.get, found)]):
        for code, each in doubtful_verdicts.by_code(doubt for doubt in found if given.get(doubt) == reason).items():
            message = doubtful_verdicts.statement(code, each).text(seat.actor.language)
            yield ReadinessItem(code=code, message=message, needs_reason=reason is None, reason=reason or "")


def _before_issuing(seat: Seat) -> Iterator[ReadinessItem]:
    for finding, stopped in _obstacles(seat):
        yield _item(seat, finding).model_copy(update={"stops": [step for step in stopped if seat.may(step)]})
    if seat.comparison.evaluation_id:
        evaluation = evaluations.current_evaluation(seat)
        given = doubtful_verdicts.reasons_given(seat, "report-issued", evaluation)
        yield from doubt_items(seat, doubtful_verdicts.about(seat, evaluation), given)
    yield from (_item(seat, finding) for finding in reminders.before_issuing(seat))


def read_readiness(seat: Seat) -> Readiness:
    """All that is known to be in doubt about the next step."""
    seat.require("check-readiness")
    if seat.may("evaluate"):
        return Readiness(items=list(_before_issuing(seat)))
    found = reminders.before_opening(seat) if seat.may("open") else reminders.attachments(seat)
    return Readiness(items=[_item(seat, finding) for finding in found])
