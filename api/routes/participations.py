"""What spans comparisons: participations, projects, follow-up, the circular, and a lab's record."""

from typing import Annotated

from fastapi import Query, Response, UploadFile

import reports
from api.downloads import oversight, responses
from api.downloads.responses import Format
from api.routes.calls import Call, Paged, Search
from api.routes.description import about, router_for
from comparison.language import Language, translator
from comparison.workflow.accounts.administration import OrganisationView
from comparison.workflow.oversight import circular, history, matters, outside, participations, years
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Across comparisons"))

AnId = Annotated[str | None, Query(pattern="^[0-9a-f]{24}$")]
_DOCUMENTS = tuple(reports.FORMATS.values())
_OUTSIDE = "/me/outside-comparisons"


@router.get("/participations", **about(_("List each laboratory's part in each comparison")))
def list_participations(
    call: Call, paging: Paged, comparison_id: AnId = None, organisation_id: AnId = None, illustrative: bool = False
) -> Page[participations.Participation]:
    """Your own, and those of the comparisons and audits that you pilot or review. The newest comparison comes first.

    Illustrative comparisons are left out unless you ask for them.
    """
    with call.reading() as (session, actor):
        return participations.list_participations(
            session,
            actor,
            paging,
            comparison_id=comparison_id,
            organisation_id=organisation_id,
            illustrative=illustrative,
        )


@router.get("/projects", **about(_("List the comparisons that you pilot or review, with their progress")))
def list_projects(
    call: Call, paging: Paged, year: Annotated[int, Query(ge=0, le=9999)] = years.ALL_YEARS
) -> Page[years.ProjectView]:
    """With a `year`, those that ran in it."""
    with call.reading() as (session, actor):
        return years.list_projects(session, actor, paging, year)


@router.get("/follow-up", **about(_("List corrective actions and appeals by due date")))
def list_follow_up(call: Call, paging: Paged) -> Page[matters.Matter]:
    """Those that are not settled come first. A lab gets its own."""
    with call.reading() as (session, actor):
        return matters.list_matters(session, actor, paging)


@router.post("/follow-up/reminders", **about(_("Remind whoever is overdue with a corrective action or an appeal")))
def remind_follow_up(call: Call) -> list[matters.Matter]:
    """In all comparisons that you pilot or review. No one is reminded twice within an hour."""
    with call.writing() as (session, actor):
        return matters.remind_overdue(session, actor)


@router.post("/circular", **about(_("Write the circular of some finished comparisons"), files=_DOCUMENTS))
def write_circular(
    call: Call, choice: circular.CircularChoice, format: Format = "docx", lang: Language | None = None
) -> Response:
    """It names only the labs that passed. Nothing is stored."""
    return oversight.circular_of(call, choice, format, lang or call.language)


@router.get("/history", **about(_("List the laboratories whose history you may read")))
def list_scored_labs(call: Call, paging: Paged, search: Search = "") -> Page[OrganisationView]:
    with call.reading() as (session, actor):
        return history.list_scored_labs(session, actor, paging, search)


@router.get("/history/{organisation_id}", **about(_("Read a laboratory's En across comparisons")))
def read_history(call: Call, organisation_id: str, paging: Paged) -> Page[history.PastScore]:
    """Your own, or a lab's in the comparisons that you pilot or review. Newest first."""
    with call.reading() as (session, actor):
        return history.read_history(session, actor, organisation_id, paging)


@router.get("/history/{organisation_id}/document", **about(_("Print a laboratory's record"), files=_DOCUMENTS))
def print_record(call: Call, organisation_id: str, format: Format = "pdf", lang: Language | None = None) -> Response:
    """Your own has the comparisons that you added. No one else's copy does."""
    return oversight.record_of(call, organisation_id, format, lang or call.language)


@router.get(_OUTSIDE, **about(_("List the comparisons that you added to your record")))
def list_outside_comparisons(call: Call, paging: Paged) -> Page[outside.OutsideView]:
    with call.reading() as (session, actor):
        return outside.list_entries(session, actor, paging)


@router.post(_OUTSIDE, **about(_("Add a comparison that was run elsewhere"), status=201))
def add_outside_comparison(call: Call, statement: outside.Statement) -> outside.OutsideView:
    """No other organisation sees it."""
    with call.writing() as (session, actor):
        return outside.add_entry(session, actor, statement)


@router.put(_OUTSIDE + "/{entry_id}", **about(_("Change a comparison that you added")))
def change_outside_comparison(call: Call, entry_id: str, statement: outside.Statement) -> outside.OutsideView:
    with call.writing() as (session, actor):
        return outside.change_entry(session, actor, entry_id, statement)


@router.delete(_OUTSIDE + "/{entry_id}", **about(_("Remove a comparison that you added"), status=204))
def remove_outside_comparison(call: Call, entry_id: str) -> None:
    with call.writing() as (session, actor):
        outside.remove_entry(session, actor, entry_id)


@router.put(_OUTSIDE + "/{entry_id}/notice", **about(_("Attach the notice of a comparison that you added")))
def attach_outside_notice(call: Call, entry_id: str, file: UploadFile) -> outside.OutsideView:
    content = file.file.read()
    with call.writing() as (session, actor):
        return outside.store_notice(session, actor, entry_id, file.filename or "", content)


@router.get(
    _OUTSIDE + "/{entry_id}/notice",
    **about(_("Download the notice of a comparison that you added"), files=(responses.BINARY,)),
)
def download_outside_notice(call: Call, entry_id: str) -> Response:
    return oversight.outside_notice(call, entry_id)
