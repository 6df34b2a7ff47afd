"""A lab's work so far: its last revision, pending request and attachments, and what it may send now."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Literal

from api.pages.entry.forms.reopening import reopened
from api.pages.entry.forms.trial import Attempt
from api.pages.shell import every
from comparison.errors import Conflict, InputError
from comparison.protocol.records.cells import Fields
from comparison.workflow import trail
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests import actions
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.results import attachments, changes, submissions
from comparison.workflow.results.attachments import AttachmentView
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import SubmissionView
from comparison.workflow.seats import Seat


def purpose(seat: Seat) -> Literal["submit", "retest", "request", "prepare"]:
    """What a lab's results would be if it sent them now."""
    if isinstance(seat, RetestSeat):
        return "retest"
    with suppress(Conflict):
        if seat.may("submit"):
            submissions.require_free_to_revise(seat)
            return "submit"
    return "request" if seat.may("request-change") else "prepare"


def attempt(seat: Seat, *, by_pilot: bool = False) -> Attempt:
    """How a form is tried: as first results, or as the seat's retest."""
    if isinstance(seat, RetestSeat):
        return partial(actions.try_retest, seat, seat.retest)
    return partial(submissions.try_results, seat, by_pilot=by_pilot)


def submit(seat: Seat, lodgement: Lodgement, key: str | None) -> str:
    """Submit results, and give the id under which they can be read."""
    if isinstance(seat, RetestSeat):
        return actions.submit_retest(seat, seat.retest, lodgement).id
    return submissions.submit_results(seat, lodgement, key).id


def pending_request(seat: Seat) -> changes.RequestView | None:
    """The reader's own request that awaits a decision, as it was stored: its results are not checked again."""
    request = seat.session.scalar(changes.pending(seat).filter_by(member_id=seat.member.id))
    return changes.RequestView.model_validate(request) if request else None


def last_revision(seat: Seat, lab_id: str) -> SubmissionView | None:
    return next(iter(submissions.list_submissions(seat, lab_id=lab_id, current=True).items), None)


def first_results(seat: RetestSeat) -> dict[str, object]:
    """The lab's first results at a retest's points, so that it need not type its budget again."""
    revision = last_revision(seat, seat.retest.member_id)
    content = (revision.content if revision else None) or {}
    results = content.get("results")
    if not isinstance(results, list):
        return {}
    unlabelled = {each["point"]: each | {"loop": None, "artifact": None} for each in results}
    again = [unlabelled[point] for point in seat.retest.points if point in unlabelled]
    lasting = ("standards", "certificate_number", "certificate_expires", "contact")
    return {"results": again} | {key: content[key] for key in lasting if key in content}


def fields_of(seat: Seat, content: Mapping[str, object], form_name: str = "") -> Fields:
    """A submission as a form's fields; none if the protocol no longer takes it."""
    trial = partial(submissions.try_results, seat, by_pilot=True)
    with suppress(InputError):
        return reopened(protocols.visible_protocol(seat), content, trial, seat.actor.language, form_name)
    return {}


def own_attachments(seat: Seat) -> list[AttachmentView]:
    return [each for each in every(partial(attachments.list_attachments, seat)) if each.lab == seat.member.name]


def attach_once(seat: Seat, name: str, content: bytes) -> AttachmentView:
    """Attach a file, unless the same one is attached already."""
    same = (attachments.file_name(name), trail.digest(content))
    known = (each for each in own_attachments(seat) if (each.name, each.sha256) == same)
    return next(known, None) or attachments.attach(seat, name, content)
