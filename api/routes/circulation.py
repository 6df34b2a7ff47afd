"""The artifact: its schedule, handovers, stability and fitness."""

from typing import Annotated

from fastapi import Form, Response, UploadFile

import reports
from api.downloads import papers, responses
from api.routes import bodies
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.errors import within
from comparison.evaluation.record.statistics import PointFitness
from comparison.intake import ReadOptions
from comparison.language import Language, translator
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import validate
from comparison.workflow.artifact import check_uploads, circulation, stability
from comparison.workflow.definition import scheduling
from comparison.workflow.results import photographs
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Transfer standard"), COMPARISON)


@router.get("/schedule", **about(_("Read the circulation schedule"), "view"))
def read_schedule(visit: Visit) -> list[circulation.StayView]:
    """A participant sees its own stays."""
    with visit.reading() as seat:
        return circulation.read_schedule(seat)


@router.put("/schedule", **about(_("Set the circulation schedule"), "schedule"))
def set_schedule(visit: Visit, schedule: circulation.Schedule) -> list[circulation.StayView]:
    with visit.writing() as seat:
        return scheduling.set_schedule(seat, schedule)


@router.post("/schedule/fill", **about(_("Fill the schedule from a start date"), "schedule"))
def fill_schedule(visit: Visit, plan: scheduling.Plan) -> list[circulation.StayView]:
    with visit.writing() as seat:
        return scheduling.fill_schedule(seat, plan)


@router.post("/schedule/shift", **about(_("Shift a stay and those after it"), "schedule"))
def shift_schedule(visit: Visit, shift: scheduling.Shift) -> list[circulation.StayView]:
    with visit.writing() as seat:
        return scheduling.shift_schedule(seat, shift)


@router.post("/schedule/insert", **about(_("Insert a stay"), "schedule"))
def insert_stay(visit: Visit, insertion: scheduling.Insertion) -> list[circulation.StayView]:
    with visit.writing() as seat:
        return scheduling.insert_stay(seat, insertion)


@router.post("/schedule/move", **about(_("Give a laboratory another turn"), "schedule"))
def move_lab(visit: Visit, move: scheduling.Move) -> list[circulation.StayView]:
    with visit.writing() as seat:
        return scheduling.move_lab(seat, move)


@router.get("/accessories", **about(_("Read the list of accessories"), "view"))
def read_accessories(visit: Visit) -> circulation.Accessories:
    with visit.reading() as seat:
        return circulation.read_accessories(seat)


@router.put("/accessories", **about(_("List the accessories that each handover checks"), "schedule"))
def set_accessories(visit: Visit, listed: circulation.Accessories) -> circulation.Accessories:
    with visit.writing() as seat:
        return circulation.set_accessories(seat, listed)


@router.post("/handovers", **about(_("Record sending or receiving the artifact"), "hand-over", status=201))
def record_handover(visit: Visit, handover: circulation.NewHandover) -> circulation.CheckedHandover:
    with visit.writing() as seat:
        return circulation.record_handover(seat, handover)


@router.get("/handovers", **about(_("List handover records"), "view"))
def list_handovers(visit: Visit, paging: Paged) -> Page[circulation.CheckedHandover]:
    with visit.reading() as seat:
        return circulation.list_handovers(seat, paging)


@router.get(
    "/handovers/document", **about(_("Download your handover form"), "view", files=(*reports.FORMATS.values(),))
)
def download_handover_form(visit: Visit, format: responses.Format = "html", lang: Language | None = None) -> Response:
    return papers.handover_form(visit, format, lang or visit.caller.language)


@router.post(
    "/handovers/{handover_id}/photographs", **about(_("Add a photograph to your handover"), "hand-over", status=201)
)
def add_photograph(visit: Visit, handover_id: str, file: UploadFile) -> circulation.CheckedHandover:
    """JPEG, PNG or WebP. Download it as an attachment."""
    content = file.file.read()
    with visit.writing() as seat:
        return photographs.add_photographs(seat, handover_id, [(file.filename or "", content)])


@router.post("/handovers/{handover_id}/resolution", **about(_("Say what was done about damage"), "resolve-damage"))
def resolve_damage(visit: Visit, handover_id: str, resolution: bodies.Text) -> circulation.CheckedHandover:
    with visit.writing() as seat:
        return circulation.resolve_damage(seat, handover_id, resolution.text)


@router.post("/stability-checks", **about(_("Log a stability check"), "check-stability", status=201))
def add_stability_check(visit: Visit, check: stability.NewCheck) -> stability.CheckView:
    with visit.writing() as seat:
        return stability.add_check(seat, check)


@router.get("/stability-checks", **about(_("List the stability checks"), "follow"))
def list_stability_checks(visit: Visit, paging: Paged) -> Page[stability.CheckView]:
    with visit.reading() as seat:
        return stability.list_checks(seat, paging)


@router.post("/stability-checks/{check_id}/void", **about(_("Void a stability check"), "check-stability"))
def void_stability_check(visit: Visit, check_id: str, body: bodies.WithReason) -> stability.CheckView:
    with visit.writing() as seat:
        return stability.void_check(seat, check_id, body.reason)


@router.get("/fitness", **about(_("Read the verdicts on homogeneity and stability"), "follow"))
def read_fitness(visit: Visit) -> list[PointFitness]:
    """They are judged by the protocol's `expected_u`, or else by its `sigma_pt`."""
    with visit.reading() as seat:
        return stability.read_fitness(seat)


@router.post("/stability-checks/uploads", **about(_("Log a table of checks"), "check-stability"))
def upload_stability_checks(
    visit: Visit,
    file: UploadFile,
    preview: Annotated[bool, Form(description="Store nothing.")] = False,
    options: Annotated[str, Form(description='JSON that settles an ambiguity, such as {"decimal": "comma"}.')] = "{}",
) -> check_uploads.UploadedChecks:
    """The columns are date and value, and as needed point, unit, u, artifact and stage."""
    with visit.writing() as seat:
        seat.require("check-stability")
        with within("options"):
            reading = validate(ReadOptions, load_json(options))
        return check_uploads.upload_checks(seat, file.filename or "", file.file.read(), reading, preview=preview)
