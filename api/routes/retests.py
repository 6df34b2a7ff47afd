"""Retests (补测)."""

from fastapi import Response

import reports
from api.downloads import papers, responses
from api.routes.bodies import WithReason
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from api.routes.results import Results
from comparison.language import Language, translator
from comparison.workflow.follow_up.retests import actions, reading
from comparison.workflow.follow_up.retests.reading import RetestView
from comparison.workflow.follow_up.retests.scoring import NewRetest
from comparison.workflow.results.submissions import Trial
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


@router.post("/retests/{retest_id}/submissions/check", **about(_("Check results without submitting"), "retest"))
def check_retest(visit: Visit, retest_id: str, results: Results) -> Trial:
    with visit.reading() as seat:
        return actions.try_retest(seat, actions.own_retest(seat, retest_id), results)


@router.post("/retests/{retest_id}/submissions", **about(_("Submit the results of a retest"), "retest", status=201))
def submit_retest(visit: Visit, retest_id: str, results: Results) -> RetestView:
    """Once only, at every point of the retest, and with no `loop` or `artifact`. Repeating the call is safe."""
    with visit.writing() as seat:
        return actions.submit_retest(seat, actions.own_retest(seat, retest_id), results)


@router.post(
    "/members/{member_id}/retests/{retest_id}/submissions",
    **about(_("Enter a retest that came on paper"), "enter-follow-up", status=201),
)
def enter_retest(visit: Visit, member_id: str, retest_id: str, results: Results) -> RetestView:
    """It is recorded as entered by the pilot, and needs no budget."""
    with visit.writing() as seat:
        return actions.submit_retest(seat, actions.paper_retest(seat, member_id, retest_id), results)
