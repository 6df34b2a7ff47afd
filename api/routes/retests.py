"""Retests (补测)."""

from typing import Annotated

from fastapi import Form, Response

import reports
from api.downloads import papers, responses
from api.routes.bodies import WithReason
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from api.routes.files import Upload
from api.routes.results import NewDraft, Results
from comparison.language import Language, translator
from comparison.workflow.follow_up.retests import actions, entry, reading
from comparison.workflow.follow_up.retests.reading import RetestView
from comparison.workflow.follow_up.retests.scoring import NewRetest
from comparison.workflow.results import drafts, sending
from comparison.workflow.results.submissions import Trial
from comparison.workflow.results.uploads import UploadView
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Retests"), COMPARISON)
_DOCUMENTS = (*reports.FORMATS.values(),)


@router.post("/members/{member_id}/retests", **about(_("Open a retest"), "open-retest", status=201))
def open_retest(visit: Visit, member_id: str, new: NewRetest) -> RetestView:
    """It is scored with no weight in the reference value. The first result stays."""
    with visit.writing() as seat:
        return actions.open_retest(seat, member_id, new)


@router.get("/retests", **about(_("List the retests that you may see"), "view"))
def list_retests(visit: Visit, paging: Paged) -> Page[RetestView]:
    with visit.reading() as seat:
        return reading.list_retests(seat, paging)


@router.get(
    "/retests/supplement", **about(_("Download the supplement on retests"), "read-supplement", files=_DOCUMENTS)
)
def download_supplement(visit: Visit, format: responses.Format = "html", lang: Language | None = None) -> Response:
    return papers.supplement(visit, format, lang or visit.caller.language)


@router.post("/retests/{retest_id}/cancel", **about(_("Cancel a retest that has no result"), "open-retest"))
def cancel_retest(visit: Visit, retest_id: str, why: WithReason) -> RetestView:
    with visit.writing() as seat:
        return actions.cancel_retest(seat, retest_id, why.reason)


@router.get("/retests/{retest_id}/form", **about(_("Read what to send: a JSON Schema and an example"), "retest"))
def read_retest_form(visit: Visit, retest_id: str) -> sending.SubmissionForm:
    with visit.reading() as seat:
        return sending.read_form(entry.own_seat(seat, retest_id))


@router.post("/retests/{retest_id}/submissions/check", **about(_("Check results without submitting"), "retest"))
def check_retest(visit: Visit, retest_id: str, results: Results) -> Trial:
    with visit.reading() as seat:
        own = entry.own_seat(seat, retest_id)
        with sending.unfolded(own, results, "prepare") as lodgement:
            return actions.try_retest(seat, own.retest, lodgement)


@router.post("/retests/{retest_id}/submissions", **about(_("Submit the results of a retest"), "retest", status=201))
def submit_retest(visit: Visit, retest_id: str, results: Results) -> RetestView:
    """Once only, at every point of the retest, and with no `loop` or `artifact`. Repeating the call is safe."""
    with visit.writing() as seat:
        own = entry.own_seat(seat, retest_id)
        with sending.unfolded(own, results, "prepare") as lodgement:
            return actions.submit_retest(seat, own.retest, lodgement)


@router.post(
    "/members/{member_id}/retests/{retest_id}/submissions",
    **about(_("Enter a retest that came on paper"), "enter-follow-up", status=201),
)
def enter_retest(visit: Visit, member_id: str, retest_id: str, results: Results) -> RetestView:
    """It is recorded as entered by the pilot, and needs no budget."""
    with visit.writing() as seat:
        paper = entry.paper_seat(seat, member_id, retest_id)
        with sending.unfolded(paper, results, "prepare") as lodgement:
            return actions.submit_retest(seat, paper.retest, lodgement)


@router.put("/retests/{retest_id}/saved-draft", **about(_("Save unfinished work"), "retest"))
def save_retest_draft(visit: Visit, retest_id: str, draft: NewDraft) -> drafts.DraftView:
    with visit.writing() as seat:
        return drafts.save_draft(entry.own_seat(seat, retest_id), draft.content, draft.version)


@router.get("/retests/{retest_id}/saved-draft", **about(_("Read your unfinished work"), "retest"))
def read_retest_draft(visit: Visit, retest_id: str) -> drafts.DraftView:
    with visit.reading() as seat:
        return drafts.read_draft(entry.own_seat(seat, retest_id))


@router.get(
    "/retests/{retest_id}/entry-form",
    **about(_("Download the Excel form for results"), "retest", files=(reports.FORMATS["xlsx"],)),
)
def download_retest_form(visit: Visit, retest_id: str) -> Response:
    with visit.reading() as seat:
        return papers.retest_form(entry.own_seat(seat, retest_id))


@router.post("/retests/{retest_id}/uploads/preview", **about(_("See how a file of results is understood"), "retest"))
def preview_retest_upload(visit: Visit, retest_id: str, upload: Upload) -> UploadView:
    with visit.reading() as seat:
        return entry.preview_upload(entry.own_seat(seat, retest_id), upload)


@router.post(
    "/retests/{retest_id}/uploads", **about(_("Store a file of results as it was previewed"), "retest", status=201)
)
def confirm_retest_upload(
    visit: Visit, retest_id: str, upload: Upload, confirmation: Annotated[str, Form(max_length=64)]
) -> RetestView:
    with visit.writing() as seat:
        return entry.confirm_upload(entry.own_seat(seat, retest_id), upload, confirmation)
