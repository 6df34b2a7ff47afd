"""Every list as a workbook. An export reads through the same actions as the page, and so holds nothing more."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter, Response
from sqlalchemy.orm import Session

from api.downloads import file_names, responses
from api.pages.exports import across, installation, labs, outcomes
from api.pages.shell import Browse, Visit
from api.pages.shell.navigation import COMPARISON
from comparison.errors import NotFound
from comparison.language import translator
from comparison.workflow.actors import ABSENT, Actor
from comparison.workflow.seats import Seat
from reports.listing import Listing, write_listings

_ = translator("pages")
router = APIRouter()

# By the tab that shows them.
LISTS: dict[str, Callable[[Seat], list[Listing]]] = {
    "members": labs.laboratories,
    "progress": labs.submitted_so_far,
    "circulation": labs.journey,
    "stability": labs.checks,
    "submissions": outcomes.lodged,
    "budgets": outcomes.budget_components,
    "evaluation": outcomes.evaluated,
    "results": outcomes.issued,
    "report": outcomes.reports_and_reviews,
    "comments": outcomes.remarks,
    "corrections": outcomes.follow_up,
    "trail": labs.audit_trail,
}


def workbook_name(seat: Seat, listing: Listing) -> str:
    """Names the comparison and the list, and warns where the list names the labs."""
    warning = [file_names.CONFIDENTIAL] if seat.may("read-progress") else []
    return file_names.stem(seat.protocol, seat.actor.language, listing.title, *warning) + ".xlsx"


@router.get(COMPARISON + "/export")
def export_lists(visit: Visit, tab: str) -> Response:
    with visit.reading() as seat:
        if tab not in LISTS:
            raise NotFound(ABSENT)
        listings = LISTS[tab](seat)
        zone = visit.browser.zone or seat.local(seat.comparison.created_at).tzinfo
        return responses.workbook(workbook_name(seat, listings[0]), write_listings(listings, seat.actor.language, zone))


@router.get("/export")
def export_installation_lists(browser: Browse, page: str, year: int | None = None, lab: str = "") -> Response:
    lists: dict[str, Callable[[Session, Actor], list[Listing]]] = {
        **installation.LISTS,
        "history": across.whole_history,
        "oversight": partial(across.overseen_year, chosen=year),
        "record": partial(across.lab_record, organisation_id=lab),
    }
    with browser.reading() as (session, actor):
        if page not in lists:
            raise NotFound(ABSENT)
        listings = lists[page](session, actor)
    name = listings[0].title.text(browser.language)
    return responses.workbook(f"{name}.xlsx", write_listings(listings, browser.language, browser.zone))
