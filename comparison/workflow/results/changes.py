"""After closing, a result changes only by a written request that the pilot decides and the report shows."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from pydantic import Field, model_validator
from sqlalchemy import Select, select

from comparison.errors import Conflict, InputError, within
from comparison.language import translator
from comparison.quantities.validation import Model, Prose, Reason, validate
from comparison.store.choices import DecisionOutcome, RequestKind, RequestStatus
from comparison.store.shapes import DifferenceRecord, FiguresRecord, ScoredRow
from comparison.store.tables import ChangeRequest, Member, Revision, now
from comparison.uncertainty.shapes import CheckedRecord
from comparison.workflow import notifications, trail
from comparison.workflow.artifact import standards
from comparison.workflow.labs import naming
from comparison.workflow.results import attachments, revisions, submissions
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, FindingView, Page, Paging, View, page_of

_ = translator("workflow")


class NewRequest(Model):
    kind: RequestKind = "change"
    reason: Reason = Field(description="The report prints it beside your code, so it should not identify you.")
    submission: Lodgement | None = Field(None, description="For a change: the whole submission as it should be.")

    @model_validator(mode="after")
    def _content_fits_kind(self) -> Self:
        if (self.submission is None) != (self.kind == "withdrawal"):
            raise InputError(_("a change needs a submission, and a withdrawal has none"), "submission")
        return self


class Decision(Model):
    outcome: DecisionOutcome
    reasons: Prose = Field("", description="Required when returning.")

    @model_validator(mode="after")
    def _refusal_has_reasons(self) -> Self:
        if self.outcome == "returned" and not self.reasons:
            raise InputError(_("say why it is returned"), "reasons")
        return self


class Figures(View):
    value: str
    U: str
    k: str


class Difference(View):
    point: str
    unit: str
    old: Figures | None
    new: Figures | None


class RequestView(View):
    id: str
    lab: str
    kind: RequestKind
    reason: str
    content: dict[str, object] | None
    differences: list[Difference]
    status: RequestStatus
    decision: str
    created_at: datetime
    decided_at: datetime | None
    findings: list[FindingView] = Field([], description="While it is pending: those on the proposed results.")


def _view(seat: Seat, request: ChangeRequest) -> RequestView:
    view = RequestView.model_validate(request)
    if request.status == "pending" and request.content:
        # The protocol may have changed since. Accepting the request then says what no longer fits.
        with suppress(InputError):
            lodgement = validate(Lodgement, request.content)
            checked = revisions.checked_results(seat.protocol, lodgement)
            findings = submissions.findings_of(seat, checked)
            differences = map(Difference.model_validate, _changes(seat, request.member, lodgement, checked))
            return view.model_copy(update={"findings": findings, "differences": list(differences)})
    return view


@dataclass(frozen=True)
class _Result:
    """What counts as a change. A date moves a result that is adjusted for drift, and a budget may clear a finding."""

    unit: str
    figures: FiguresRecord
    dof: float | None
    date: str | None
    u_c: float | None
    claimed_U: str | None


def _by_place(
    scored: Sequence[ScoredRow], checked: Sequence[CheckedRecord]
) -> dict[tuple[str, str | None, str | None], _Result]:
    """A revision's results by their point, loop and artifact."""
    results = {}
    for row, result in zip(scored, checked, strict=True):
        figures = FiguresRecord(value=row["value"], U=row["U"], k=row["k"])
        u_c = result["budget"]["u_c"] if result["budget"] else None
        place = (row["point"], row["loop"], row["artifact"])
        results[place] = _Result(row["unit"], figures, row["dof"], row["date"], u_c, row.get("claimed_U"))
    return results


def _changes(
    seat: Seat, lab: Member, lodgement: Lodgement | None, checked: Sequence[CheckedRecord]
) -> list[DifferenceRecord]:
    """How these results differ from the lab's revision that counts."""
    last = seat.session.scalar(select(Revision).filter_by(member_id=lab.id, number=lab.revision))
    return between(seat, last, revisions.scored_results(lodgement, checked), checked)


def between(
    seat: Seat, earlier: Revision | None, scored: Sequence[ScoredRow], checked: Sequence[CheckedRecord]
) -> list[DifferenceRecord]:
    """How these results differ from an earlier revision."""
    first = seat.comparison.first_artifact
    before = _by_place(revisions.labelled(earlier.scored, first), earlier.checked) if earlier else {}
    after = _by_place(revisions.labelled(scored, first), checked)
    differences = []
    for place, result in (before | after).items():
        old, new = before.get(place), after.get(place)
        if old != new:
            differences.append(
                DifferenceRecord(
                    point=place[0], unit=result.unit, old=old.figures if old else None, new=new.figures if new else None
                )
            )
    return differences


def pending(seat: Seat) -> Select[ChangeRequest]:
    return seat.rows(ChangeRequest, everyones=True).filter_by(status="pending")


def _in_order(requests: Select[ChangeRequest]) -> Select[ChangeRequest]:
    return trail.in_order(requests, ChangeRequest, "change-requested", "request")


def _record_request(seat: Seat, lab: Member, new: NewRequest) -> tuple[ChangeRequest, list[CheckedRecord]]:
    """Store a request, and give it with its checked results."""
    if new.submission is None:
        possible = not lab.withdrawn
    else:
        # After closing a missing lab may still ask to be let in, but not a pilot, which has seen the others' results.
        possible = lab.revision > 0 or (seat.phase == "closed" and lab.role != "pilot")
    if not possible:
        raise Conflict(_("There is no result to change or withdraw."))
    if seat.session.scalar(pending(seat).where(ChangeRequest.member_id == lab.id).limit(1)):
        raise Conflict(_("An earlier request has yet to be decided."))
    with within("submission"):
        if new.submission:
            new = new.model_copy(update={"submission": standards.labelled(seat, lab.name, new.submission)})
        revisions.require_measured(seat, new.submission)
        checked = revisions.checked_results(seat.protocol, new.submission, by_pilot=lab is not seat.member)
        attachments.cite(seat, lab, new.submission.attachments if new.submission else ())
    request = seat.add(
        ChangeRequest,
        lab,
        kind=new.kind,
        reason=new.reason,
        content=new.submission and revisions.typed_content(new.submission),
        differences=_changes(seat, lab, new.submission, checked),
    )
    # The reason may quote a result, so it joins the trail with the decision, when the pilot has sight of it.
    seat.record("change-requested", request=request.id, kind=new.kind)
    return request, checked


def request_change(seat: Seat, new: NewRequest) -> RequestView:
    seat.require("request-change")
    request, checked = _record_request(seat, seat.member, new)
    notifications.notify_role(seat, "change-request", "pilot")
    return RequestView.model_validate(request).model_copy(update={"findings": submissions.findings_of(seat, checked)})


def _decide(
    seat: Seat, request: ChangeRequest, decision: Decision, entered: list[CheckedRecord] | None = None
) -> RequestView:
    """Record a decision, and store an accepted change. `entered` are the pilot's own typing, just checked."""
    by_pilot = entered is not None
    request.status, request.decision, request.decided_at = decision.outcome, decision.reasons, now()
    seat.record("change-decided", request=request.id, lab=request.lab, reason=request.reason, **decision.model_dump())
    if decision.outcome == "accepted" and request.kind == "withdrawal" and not request.member.revision:
        request.member.withdrawn = True
        seat.record("lab-withdrew", lab=request.lab, reason=request.reason)
    elif decision.outcome == "accepted":
        lodgement = validate(Lodgement, request.content) if request.content else None
        checked = revisions.checked_results(seat.protocol, lodgement) if entered is None else entered
        # The formulas or the protocol may have changed since the request, and the report must show what is scored.
        request.differences = _changes(seat, request.member, lodgement, checked)
        revisions.store_revision(seat, request.member, lodgement, by_pilot=by_pilot, requested=True, checked=checked)
    notifications.notify(seat, "change-decision", [request.member])
    return RequestView.model_validate(request)


def decide_change(seat: Seat, request_id: str, decision: Decision) -> RequestView:
    seat.require("decide-change")
    seat.require_sight()
    request = seat.row(ChangeRequest, request_id, everyones=True)
    if request.status != "pending":
        raise Conflict(_("This request is no longer pending."))
    return _decide(seat, request, decision)


def change_entered_results(seat: Seat, member_id: str, new: NewRequest) -> RequestView:
    """The pilot changes or withdraws what it typed in, for a lab that may have no account. The report shows it.

    After the final report, the change takes effect only through an amendment.
    """
    seat.require("decide-change")
    seat.require_sight()
    lab = seat.find_lab(member_id)
    # Whoever has seen a draft knows the answer. So nothing enters or leaves, and the pilot's own result stays.
    if seat.comparison.drafted and (lab is seat.member or not lab.revision or lab.withdrawn or not new.submission):
        raise Conflict(_("A draft has been out, so you can only correct what you typed in for another laboratory."))
    with within("submission"):
        submissions.require_enterable(seat, lab, new.submission)
    earlier = seat.session.scalars(
        _in_order(seat.rows(ChangeRequest, everyones=True).filter_by(member_id=lab.id))
    ).all()
    content = new.submission and revisions.typed_content(new.submission)
    # The same change sent again is the same change.
    if earlier and (earlier[-1].status, earlier[-1].reason, earlier[-1].content) == ("accepted", new.reason, content):
        return RequestView.model_validate(earlier[-1])
    request, checked = _record_request(seat, lab, new)
    return _decide(seat, request, Decision(outcome="accepted"), checked)


def list_requests(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[RequestView]:
    readable = naming.as_caller_reads(seat)

    def view(request: ChangeRequest) -> RequestView:
        # Where the pilot retyped a result, the reason is in the pilot's words too.
        words = {"reason": readable(request.reason), "decision": readable(request.decision)}
        return _view(seat, request).model_copy(update=words)

    return page_of(seat.session, _in_order(seat.rows(ChangeRequest, everyones=seat.sees_results)), paging, view)
