"""The home page, and a laboratory's history."""

from functools import partial

from fastapi import APIRouter, Response

import reports
from api.pages.shell import Browse, Paged, charts, every
from api.pages.shell.navigation import task_address
from api.routes.calls import Search
from comparison.errors import NotFound
from comparison.workflow.actors import ABSENT
from comparison.workflow.definition import comparisons
from comparison.workflow.oversight import history, tasks
from reports import worker

router = APIRouter()


@router.get("/")
def home_page(browser: Browse, paging: Paged, search: Search = "") -> Response:
    with browser.reading() as (session, actor):
        steps = [(task, task_address(task)) for task in tasks.list_tasks(session, actor).items]
        found = comparisons.list_comparisons(session, actor, paging, search)
    return browser.page(actor, "home.html", steps=steps, comparisons=found, search=search)


@router.get("/history")
def scored_labs_page(browser: Browse, paging: Paged, search: Search = "") -> Response:
    with browser.reading() as (session, actor):
        labs = history.list_scored_labs(session, actor, paging, search)
    if [lab.id for lab in labs.items] == [actor.organisation_id] and labs.total == 1:
        return browser.done(to=f"/history/{actor.organisation_id}")
    return browser.page(actor, "history/labs.html", labs=labs, search=search)


@router.get("/history/{organisation_id}")
def history_page(browser: Browse, organisation_id: str, paging: Paged) -> Response:
    with browser.reading() as (session, actor):
        labs = {lab.id: lab for lab in every(partial(history.list_scored_labs, session, actor))}
        if organisation_id not in labs:
            raise NotFound(ABSENT)
        scores = history.read_history(session, actor, organisation_id, paging)
    return browser.page(actor, "history/lab.html", lab=labs[organisation_id], scores=scores)


@router.get("/history/{organisation_id}/chart")
def history_chart(browser: Browse, organisation_id: str) -> Response:
    with browser.reading() as (session, actor):
        past = every(partial(history.read_history, session, actor, organisation_id))
    scores = [
        reports.PastScore(score.title, score.issued_at.astimezone(browser.zone).date(), score.point, En)
        for score in sorted(past, key=lambda score: score.issued_at)
        if (En := score.retest["En"] if score.retest else score.En) is not None
    ]
    return charts.picture(worker.run(reports.render_history_chart, scores, browser.language))
