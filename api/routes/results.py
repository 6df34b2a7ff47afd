"""Submitting results, and changing them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Body, Query, Response
from pydantic import Field

from api.routes import bodies, queues
from api.routes.bodies import IdempotencyKey
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import translator
from comparison.quantities.validation import Model
from comparison.workflow.access import Act
from comparison.workflow.editing import EditedVersion
from comparison.workflow.oversight import own_result
from comparison.workflow.results import budgets, changes, drafts, rechecks, sending, submissions
from comparison.workflow.results.batches import Arrival
from comparison.workflow.results.sending import NewSubmission, unfolded
from comparison.workflow.seats import Seat
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Results"), COMPARISON)

Results = Annotated[NewSubmission, Body(openapi_examples=bodies.SUBMISSIONS)]


class NewDraft(Model):
    content: dict[str, object]
    version: EditedVersion = None


class SentRequest(changes.NewRequest):
    submission: NewSubmission | None = Field(  # type: ignore[assignment]
        None, description="For a change: the whole submission as it should be."
    )


@contextmanager
def _with_lodgement(seat: Seat, request: SentRequest, act: Act) -> Iterator[changes.NewRequest]:
    if request.submission is None:
        yield request
        return
    with unfolded(seat, request.submission, act, "submission") as lodgement:
        yield request.model_copy(update={"submission": lodgement})


@router.post("/submissions", **about(_("Submit results"), "submit", status=201))
async def submit_results(
    visit: Visit, results: Results, idempotency_key: IdempotencyKey = None
) -> submissions.Acknowledgement:
    """Each call is a new revision, unless it repeats the newest, which counts. Findings do not stop it."""
    caller = visit.caller
    arrival = Arrival(caller.secret, caller.language, results, idempotency_key)
    return await queues.submit(caller.database, visit.comparison_id, arrival)


@router.get("/form", **about(_("Read what to send: a JSON Schema and an example"), "prepare"))
def read_form(visit: Visit) -> sending.SubmissionForm:
    """Put your own readings in the `example`, and post it to `submissions`."""
    with visit.reading() as seat:
        return sending.read_form(seat)


@router.get("/my-result", **about(_("Read your own figures, scores and outcome"), "read-own-result"))
def read_own_result(visit: Visit) -> own_result.OwnStanding:
    """What you may not know yet is null. A retest stands in place of the first result."""
    with visit.reading() as seat:
        return own_result.read_own_result(seat)


@router.post("/submissions/check", **about(_("Check results without submitting"), "prepare"))
def check_results(visit: Visit, results: Results) -> submissions.Trial:
    with visit.reading() as seat, unfolded(seat, results, "prepare") as lodgement:
        return submissions.try_results(seat, lodgement)


@router.get("/submissions", **about(_("List the revisions that you may see"), "view"))
def list_submissions(
    visit: Visit, paging: Paged, lab_id: str | None = None, current: bool = False
) -> Page[submissions.SubmissionView]:
    with visit.reading() as seat:
        return submissions.list_submissions(seat, paging, lab_id=lab_id, current=current)


@router.get("/submissions/{submission_id}", **about(_("Read one revision"), "view"))
def read_submission(visit: Visit, submission_id: str) -> submissions.SubmissionView:
    with visit.reading() as seat:
        return submissions.read_submission(seat, submission_id)


@router.get("/submissions/{submission_id}/sealed", **about(_("Read the bytes that a receipt's hash covers"), "view"))
def read_sealed_submission(visit: Visit, submission_id: str) -> Response:
    with visit.reading() as seat:
        return Response(submissions.sealed_submission(seat, submission_id), media_type="application/json")


@router.post(
    "/members/{member_id}/submissions", **about(_("Enter results that came on paper"), "enter-results", status=201)
)
def enter_results(
    visit: Visit, member_id: str, results: Results, idempotency_key: IdempotencyKey = None
) -> submissions.Acknowledgement:
    """They are recorded as entered by the pilot, and need no budget."""
    with visit.writing() as seat, unfolded(seat, results, "enter-results") as lodgement:
        return submissions.enter_results(seat, member_id, lodgement, idempotency_key)


@router.post(
    "/members/{member_id}/changes",
    **about(_("Change or withdraw results that you entered"), "decide-change", status=201),
)
def change_entered_results(visit: Visit, member_id: str, change: SentRequest) -> changes.RequestView:
    """It counts as an accepted request, so the report shows it. After closing it also lets in a late paper result."""
    with visit.writing() as seat, _with_lodgement(seat, change, "decide-change") as new:
        return changes.change_entered_results(seat, member_id, new)


@router.put("/saved-draft", **about(_("Save unfinished work"), "prepare"))
def save_draft(visit: Visit, draft: NewDraft) -> drafts.DraftView:
    """It need not be valid, and no other lab sees it. It stays until just this content is submitted."""
    with visit.writing() as seat:
        return drafts.save_draft(seat, draft.content, draft.version)


@router.get("/saved-draft", **about(_("Read your unfinished work"), "prepare"))
def read_draft(visit: Visit) -> drafts.DraftView:
    with visit.reading() as seat:
        return drafts.read_draft(seat)


@router.delete("/saved-draft", **about(_("Discard your unfinished work"), "prepare", status=204))
def discard_draft(visit: Visit, version: Annotated[int | None, Query(ge=0)] = None) -> None:
    """With the `version` that you read, a draft saved since then is not discarded."""
    with visit.writing() as seat:
        drafts.discard_draft(seat, version)


@router.get("/budgets", **about(_("Compare the budgets at a point, component by component"), "compare-budgets"))
def compare_budgets(
    visit: Visit, paging: Paged, point: Annotated[str | None, Query(max_length=200)] = None
) -> budgets.BudgetTable:
    with visit.reading() as seat:
        return budgets.compare_budgets(seat, point, paging)


@router.post(
    "/members/{member_id}/rechecks", **about(_("Ask a laboratory to check its figures"), "ask-recheck", status=201)
)
def ask_recheck(visit: Visit, member_id: str, recheck: rechecks.NewRecheck | None = None) -> rechecks.RecheckView:
    """There is no free text, so the request reveals neither the size nor the sign of an anomaly."""
    with visit.writing() as seat:
        return rechecks.ask_recheck(seat, member_id, recheck or rechecks.NewRecheck())


@router.get("/rechecks", **about(_("List requests to check figures"), "view"))
def list_rechecks(visit: Visit, paging: Paged) -> Page[rechecks.RecheckView]:
    with visit.reading() as seat:
        return rechecks.list_rechecks(seat, paging)


@router.post("/rechecks/{recheck_id}/confirmation", **about(_("Stand by your figures"), "request-change"))
def confirm_figures(visit: Visit, recheck_id: str) -> rechecks.RecheckView:
    with visit.writing() as seat:
        return rechecks.confirm_figures(seat, recheck_id)


@router.post("/change-requests", **about(_("Ask to change or withdraw a result"), "request-change", status=201))
def request_change(visit: Visit, request: SentRequest) -> changes.RequestView:
    with visit.writing() as seat, _with_lodgement(seat, request, "request-change") as new:
        return changes.request_change(seat, new)


@router.get("/change-requests", **about(_("List requests to change results"), "view"))
def list_change_requests(visit: Visit, paging: Paged) -> Page[changes.RequestView]:
    with visit.reading() as seat:
        return changes.list_requests(seat, paging)


@router.post(
    "/change-requests/{request_id}/decision", **about(_("Decide a request to change a result"), "decide-change")
)
def decide_change(visit: Visit, request_id: str, decision: changes.Decision) -> changes.RequestView:
    with visit.writing() as seat:
        return changes.decide_change(seat, request_id, decision)
