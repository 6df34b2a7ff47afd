"""A year at a glance, its reminders and its circular, and one comparison's progress."""

from typing import Annotated, get_args

from fastapi import APIRouter, Query, Response
from sqlalchemy.orm import Session

from api.downloads import oversight
from api.downloads.responses import Format
from api.pages.shell import Browse, Paged, Posted, Visit, figures
from api.pages.shell.navigation import COMPARISON, address
from api.routes.calls import Search
from comparison.errors import InputError
from comparison.language import negotiate, translator
from comparison.quantities.validation import validate
from comparison.workflow.actors import Actor
from comparison.workflow.oversight import circular, matters, years
from comparison.workflow.oversight.participations import Participation, Participations
from comparison.workflow.results import progress
from comparison.workflow.views import Paging, page_from

_ = translator("pages")
router = APIRouter()

ChosenYear = Annotated[int | None, Query(ge=0, le=9999)]
# The more projects a year has, the fewer labs fit one page of its table.
LABS_A_PAGE, FEWEST_LABS, CELLS_A_PAGE = 50, 10, 2000
_TONES = {"passed": "good", "failed": "bad", "undecided": "doubt"}


def record_address(row: Participation) -> str:
    """Where the records behind a lab's outcome are."""
    if row.scheme == "audit":
        return address(row.comparison_id, f"cases/{row.lab_id}")
    if row.after_retest:
        return address(row.comparison_id, "retests")
    has_results = row.status in ("submitted", "late")
    return address(row.comparison_id, f"members/{row.lab_id}/submission" if has_results else "results")


def matter_address(matter: matters.Matter) -> str:
    if matter.kind == "corrective-action":
        return address(matter.comparison_id, "corrections")
    return address(matter.comparison_id, f"cases/{matter.lab_id}" if matter.scheme == "audit" else "report")


def _cell(row: Participation | None) -> tuple[str, str, str]:
    """The address, style and text of one lab's outcome in one project."""
    if row is None or row.outcome is None:
        return "", "", ""
    style = _TONES[row.outcome] + ("" if row.final else " draft")
    return record_address(row), style, figures.en(row.En) + (" ↻" if row.after_retest else "")


def board(session: Session, actor: Actor, year: int | None, paging: Paging, search: str = "") -> dict[str, object]:
    """What oversight/board.html shows."""
    known = Participations(session, actor, illustrative=True)
    found = years.read_year(known, year)
    matching = [lab for lab in found.labs if search.casefold() in lab.name.casefold()]
    fitting = max(FEWEST_LABS, min(LABS_A_PAGE, CELLS_A_PAGE // max(len(found.projects), 1)))
    labs = page_from(matching, Paging(offset=paging.offset, limit=fitting))
    scored = {project for lab in labs.items for project in lab.by_project}
    columns = [(number, each) for number, each in enumerate(found.projects, 1) if each.id in scored]
    ids = {each.id for each in found.projects}
    return {
        "year": found,
        "labs": labs,
        "columns": columns,
        "matrix": [(lab, [_cell(lab.by_project.get(each.id)) for _number, each in columns]) for lab in labs.items],
        "tones": _TONES,
        "matters": matters.of_year(known, ids),
        "publishable": any(each.id in ids for each in circular.publishable(known)),
        "search": search,
        "matter_address": matter_address,
        "KIND_TITLES": matters.KIND_TITLES,
        "STATUS_TITLES": matters.STATUS_TITLES,
    }


@router.get("/oversight")
def year_page(browser: Browse, paging: Paged, year: ChosenYear = None, search: Search = "") -> Response:
    with browser.reading() as (session, actor):
        shown = board(session, actor, year, paging, search)
    return browser.page(actor, "oversight/year.html", None, **shown)


@router.post("/oversight/reminders")
def remind_overdue(browser: Browse) -> Response:
    with browser.writing() as (session, actor):
        reminded = matters.remind_overdue(session, actor)
    return browser.done(_("Reminded: {count}. Telephone those that have no e-mail address here.", count=len(reminded)))


@router.get("/oversight/circular")
def circular_page(browser: Browse, year: ChosenYear = None) -> Response:
    with browser.reading() as (session, actor):
        known = Participations(session, actor, illustrative=True)
        projects, unsettled = circular.publishable(known), circular.unsettled(known)
    of_year = [each for each in projects if not year or year in each.years]
    chosen = [each.id for each in [each for each in of_year if not each.illustrative] or of_year]
    return browser.page(actor, "oversight/circular.html", projects=projects, chosen=chosen, unsettled=unsettled)


@router.post("/oversight/circular")
def write_circular(browser: Browse, form: Posted) -> Response:
    with browser.reading():
        ticked = {"comparisons": form.texts("comparisons[]"), "number": form.text("number")}
    if not ticked["comparisons"]:
        raise InputError(_("Tick at least one comparison."))
    format: Format = next((each for each in get_args(Format) if each == form.text("format")), "docx")
    language = negotiate(form.text("language") or browser.language)
    return oversight.circular_of(browser.caller, validate(circular.CircularChoice, ticked), format, language)


@router.get(COMPARISON + "/progress")
def progress_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading() as seat:
        return visit.page(seat, "oversight/progress.html", tab="", progress=progress.read_progress(seat, paging))
