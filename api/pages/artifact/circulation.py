"""The artifact: its schedule, its handovers, and the pilot's checks of its stability."""

from typing import get_args

from fastapi import APIRouter, Response

from api.downloads import papers, responses
from api.pages.shell import Paged, Posted, Visit
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import Text, WithReason
from comparison.errors import InputError, Problem
from comparison.language import Language, translator
from comparison.quantities.validation import validate
from comparison.store.choices import HandoverAction
from comparison.workflow.artifact import circulation, stability
from comparison.workflow.definition import protocols
from comparison.workflow.reporting.schedule_checks import check_schedule
from comparison.workflow.results import photographs, progress
from comparison.workflow.seats import Seat
from reports.content.parts.fitness import fitness_parts

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.get("/circulation")
def circulation_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading() as seat:
        actions = get_args(HandoverAction) if seat.may("hand-over") else ()
        others = [name for action in actions for name in circulation.counterparts(seat, action)]
        return visit.page(
            seat,
            "circulation/journey.html",
            tab="circulation",
            route=protocols.visible_protocol(seat).circulation,
            stays=circulation.read_schedule(seat),
            findings=list(check_schedule(seat)),
            shipments=circulation.list_shipments(seat),
            handovers=circulation.list_handovers(seat, paging),
            progress=progress.read_progress(seat) if seat.may("follow") else None,
            counterparts=list(dict.fromkeys(others)),
            contacts={each.name: each for each in circulation.known_contacts(seat)},
            accessories=circulation.read_accessories(seat).accessories,
            today=seat.today,
        )


@router.get("/circulation/document")
def handover_document(visit: Visit, format: responses.Format, language: Language) -> Response:
    return papers.handover_form(visit, format, language)


@router.post("/circulation/accessories")
def set_accessories(visit: Visit, form: Posted) -> Response:
    with visit.writing("schedule") as seat:
        circulation.set_accessories(seat, form.read(circulation.Accessories, accessories=form.lines("accessories")))
    return visit.done(_("Saved."))


@router.post("/handovers")
def record_handover(visit: Visit, form: Posted) -> Response:
    files = form.files("file")
    with visit.writing("hand-over") as seat:
        ticked = form.texts("accessories[]") if form.text("_checklist") else None
        handover = circulation.record_handover(seat, form.read(circulation.NewHandover, accessories=ticked))
        photographs.add_photographs(seat, handover.id, files)
    return visit.done(_("The handover is recorded."))


@router.get("/photographs/{photograph_id}")
def photograph(visit: Visit, photograph_id: str) -> Response:
    with visit.reading() as seat:
        return responses.picture(*photographs.read_photograph(seat, photograph_id))


@router.post("/handovers/{handover_id}/resolution")
def resolve_damage(visit: Visit, form: Posted, handover_id: str) -> Response:
    with visit.writing("resolve-damage") as seat:
        circulation.resolve_damage(seat, handover_id, form.read(Text).text)
    return visit.done(_("Saved."))


@router.get("/stability")
def stability_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading("follow") as seat:
        checks, protocol = stability.list_checks(seat, paging), protocols.visible_protocol(seat)
        fitness = stability.read_fitness(seat)
        shown = {"checks": checks, "protocol": protocol, "fitness": fitness, "verdicts": fitness_parts(fitness)}
        return visit.page(seat, "stability.html", tab="stability", today=seat.today, **shown)


def _add_check(seat: Seat, form: Posted, index: int) -> list[Problem]:
    own = {name: text for name in ("point", "value", "u") if (text := form.text(f"checks[{index}].{name}").strip())}
    shared = {name: text for name in ("on", "artifact", "stage") if (text := form.text(name).strip())}
    try:
        stability.add_check(seat, validate(stability.NewCheck, own | shared))
    except InputError as error:
        row = ("checks", index)
        return [
            each if each.place in ("on", "artifact") else Problem(each.message, row + each.path)
            for each in error.problems
        ]
    return []


def _require_new_day(seat: Seat, form: Posted, rows: list[int]) -> None:
    """Ask before a day gets a second check at a point. Entered twice, it would make the artifact look steadier."""
    day = form.text("on").strip(), form.text("artifact").strip() or None
    checked = {each["point"] for each in stability.check_rows(seat) if (each["date"], each["artifact"]) == day}
    again = [point for row in rows if (point := form.text(f"checks[{row}].point")) in checked]
    if again and form.text("_again") != "true":
        message = _(
            "This day has checks already, at {points}. If you measured again, tick this box. Void a wrong one.",
            points=again[:5],
        )
        raise InputError(message, "_again")


@router.post("/stability")
def add_checks(visit: Visit, form: Posted) -> Response:
    """One day's checks, at every point that has a figure."""
    with visit.writing("check-stability") as seat:
        rows = range(len(protocols.visible_protocol(seat).points))
        filled = [row for row in rows if (form.text(f"checks[{row}].value") + form.text(f"checks[{row}].u")).strip()]
        if not filled:
            raise InputError(_("Enter a value for at least one point."), "checks", 0, "value")
        _require_new_day(seat, form, filled)
        problems = {problem.place: problem for row in filled for problem in _add_check(seat, form, row)}
        if problems:
            raise InputError(problems.values())
    return visit.done(_("Saved."))


@router.post("/stability/{check_id}/void")
def void_check(visit: Visit, form: Posted, check_id: str) -> Response:
    with visit.writing("check-stability") as seat:
        stability.void_check(seat, check_id, form.read(WithReason).reason)
    return visit.done(_("The check is void."))
