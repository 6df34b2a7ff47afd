"""The home page: what awaits the user, and then its comparisons or, for a body that only reviews, its year."""

from fastapi import APIRouter, Response

from api.pages.oversight.year import board
from api.pages.shell import Browse, Paged
from api.pages.shell.navigation import task_address
from api.routes.calls import Search
from comparison.workflow.definition import comparisons
from comparison.workflow.oversight import tasks, years

router = APIRouter()


@router.get("/")
def home_page(browser: Browse, paging: Paged, search: Search = "", listed: bool = False) -> Response:
    with browser.reading() as (session, actor):
        steps = [(task, task_address(task)) for task in tasks.list_tasks(session, actor).items]
        roles = years.roles_of(session, actor)
        if roles == {"reviewer"} and not (search or listed):
            shown = board(session, actor, None, paging)
        else:
            shown = {"comparisons": comparisons.list_comparisons(session, actor, paging, search), "search": search}
    return browser.page(actor, "home.html", None, steps=steps, oversees=bool(roles - {"participant"}), **shown)
