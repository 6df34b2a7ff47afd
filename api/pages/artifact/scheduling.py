"""Planning the schedule: filling it from a start date, changing it, or typing it stay by stay."""

from collections import Counter
from collections.abc import Sequence

from fastapi import APIRouter, Response

from api.pages.protocol.versions import lab_names
from api.pages.shell import Posted, Visit
from api.pages.shell.navigation import COMPARISON
from comparison.language import translator
from comparison.quantities.validation import validate
from comparison.workflow.artifact import circulation
from comparison.workflow.definition import scheduling
from comparison.workflow.reporting.schedule_checks import check_schedule

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/circulation/schedule")


def _habits(stays: Sequence[circulation.StayView], pilot: str) -> dict[str, object]:
    """What the forms that change a schedule propose: its usual stay, and whether it keeps to working days."""
    working_days = all(day.weekday() < 5 for stay in stays for day in (stay.arrives, stay.leaves))
    calendar = scheduling.Calendar(working_days)
    lengths = Counter(calendar.length(stay) for stay in stays if stay.lab != pilot)
    return {"working_days": working_days, "usual_days": max(lengths, key=lengths.__getitem__, default=None)}


@router.get("")
def schedule_page(visit: Visit) -> Response:
    with visit.reading("schedule") as seat:
        stays = circulation.read_schedule(seat)
        scheduled = {seat.member.name, *(stay.lab for stay in stays)}
        labs = [lab for lab in seat.labs() if not lab.withdrawn]
        deadlines = {lab.name: deadline.date() for lab in labs if (deadline := seat.deadline_of(lab))}
        return visit.page(
            seat,
            "circulation/schedule.html",
            tab="circulation",
            standards=seat.protocol.artifacts,
            route=seat.protocol.circulation,
            labs=lab_names(seat),
            stays=stays,
            findings=list(check_schedule(seat)),
            unscheduled=[lab.name for lab in labs if lab.name not in scheduled],
            too_late={
                stay.lab
                for stay in stays
                if stay.lab != seat.member.name and stay.leaves > deadlines.get(stay.lab, stay.leaves)
            },
            **_habits(stays, seat.member.name),
        )


@router.post("")
def set_schedule(visit: Visit, form: Posted) -> Response:
    with visit.writing("schedule") as seat:
        scheduling.set_schedule(
            seat, validate(circulation.Schedule, {"stays": [], "version": form.version()} | form.data())
        )
    return visit.done(_("Saved."), "circulation")


@router.post("/fill")
def fill_schedule(visit: Visit, form: Posted) -> Response:
    with visit.writing("schedule") as seat:
        scheduling.fill_schedule(seat, form.read(scheduling.Plan, version=form.version()))
    return visit.done(_("The schedule is saved."))


@router.post("/shift")
def shift_schedule(visit: Visit, form: Posted) -> Response:
    with visit.writing("schedule") as seat:
        scheduling.shift_schedule(seat, form.read(scheduling.Shift, version=form.version()))
    return visit.done(_("The schedule is saved."))


@router.post("/insert")
def insert_stay(visit: Visit, form: Posted) -> Response:
    with visit.writing("schedule") as seat:
        scheduling.insert_stay(seat, form.read(scheduling.Insertion, version=form.version()))
    return visit.done(_("The schedule is saved."))


@router.post("/move")
def move_lab(visit: Visit, form: Posted) -> Response:
    with visit.writing("schedule") as seat:
        scheduling.move_lab(seat, form.read(scheduling.Move, version=form.version()))
    return visit.done(_("The schedule is saved."))
