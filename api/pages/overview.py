"""A comparison at a glance, and opening and closing it."""

from functools import partial

from fastapi import APIRouter, Response

from api.pages import audits
from api.pages.shell import Paged, Visit, every
from api.pages.shell.navigation import COMPARISON, tabs_of
from api.routes.calls import Search
from comparison.language import translator
from comparison.workflow.artifact import circulation
from comparison.workflow.definition import comparisons, protocols
from comparison.workflow.follow_up import standings
from comparison.workflow.labs import members
from comparison.workflow.reporting import announcements, readiness, remedies
from comparison.workflow.results import completeness, progress, submissions
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.get("")
def overview_page(visit: Visit, paging: Paged, search: Search = "", tab: str = "") -> Response:
    """With `tab`, what will come in a tab that is still empty."""
    with visit.reading() as seat:
        asked = next((each for each in tabs_of(seat) if tab and tab in each.paths), None)
        if asked and asked.sections(seat):
            return visit.browser.done(to=asked.address(seat))
        if asked:
            return visit.page(seat, "coming.html", tab=tab, asked=asked)
        return audits.overview(visit, seat, paging, search) if seat.is_audit else _overview(visit, seat)


def _overview(visit: Visit, seat: Seat) -> Response:
    reporting = [lab for lab in seat.labs() if lab.revision and not lab.withdrawn] if seat.may("set-aside") else []
    return visit.page(
        seat,
        "overview.html",
        tab="",
        protocol=protocols.visible_protocol(seat),
        stays=circulation.read_schedule(seat),
        reviewers=[each.name for each in every(partial(members.list_members, seat)) if each.role == "reviewer"],
        progress=progress.read_progress(seat) if seat.may("read-progress") else None,
        standing=progress.lab_progress(seat, seat.member) if seat.is_measured else None,
        standings=standings.visible_standings(seat),
        counted={lab.id: lab.name for lab in reporting if not lab.set_aside},
        set_aside={lab.id: lab.name for lab in reporting if lab.set_aside},
        first_artifact=seat.comparison.first_artifact,
        slips=submissions.likely_slips(seat),
        left_out=completeness.points_left_out(seat),
        lacking=completeness.visible_lacks(seat),
        announcements=[each for each in announcements.announcements(seat) if each.current],
        readiness=readiness.read_readiness(seat).items if seat.may("open") else None,
        deletable=seat.may("delete") and remedies.is_disposable(seat),
    )


@router.post("/open")
def open_comparison(visit: Visit) -> Response:
    with visit.writing() as seat:
        opened = comparisons.open_comparison(seat)
    return visit.done(_("The audit is open.") if opened.scheme == "audit" else _("The comparison is open."), "")


@router.post("/close")
def close_comparison(visit: Visit) -> Response:
    with visit.writing() as seat:
        closed = comparisons.close_comparison(seat)
    if closed.scheme == "audit":
        return visit.done(_("The audit is closed."), "")
    return visit.done(_("The comparison is closed."), "evaluation")
