"""The papers that people sign, and how the pilot's papers look."""

from base64 import b64decode

from fastapi import APIRouter, Response

from api.downloads import notices, papers
from api.downloads.responses import Format
from api.pages.shell import Posted, Visit
from api.pages.shell.navigation import COMPARISON
from comparison.errors import NotFound
from comparison.language import Language, translator
from comparison.protocol.presentation import LabRemark, Presentation
from comparison.quantities.validation import validate
from comparison.workflow.actors import ABSENT
from comparison.workflow.documents import renderings
from comparison.workflow.evaluating import evaluations
from comparison.workflow.reporting import presentations
from comparison.workflow.seats import Seat
from reports.titles import SECTION_TITLES, SIGNATORY_TITLES, TEST_TITLES

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.get("/submissions/{submission_id}/document")
def download_lab_report(
    visit: Visit, submission_id: str, format: Format, language: Language, paper: papers.LabPaper = "report"
) -> Response:
    return papers.lab_report(visit, submission_id, format, language, paper)


@router.get("/report/notices")
def notices_page(visit: Visit) -> Response:
    with visit.reading("print-notices") as seat:
        edition = renderings.issued_edition(seat)
        return visit.page(seat, "papers/notices.html", tab="report", edition=edition, labs=seat.labs())


@router.post("/report/notices")
def write_notices(visit: Visit, format: Format, language: Language, edition: str | None = None) -> Response:
    """Write a few more notices and show how far that has come. The answer asks for the next few."""
    written = notices.write_some(visit, format, language, edition)
    with visit.reading() as seat:
        query = {"format": format, "language": language, "edition": written.edition_id}
        return visit.part(seat, "papers/written.html", written=written, query=query)


@router.get("/report/notices.zip")
def download_notices(visit: Visit, format: Format, language: Language, edition: str | None = None) -> Response:
    return notices.all_notices(visit, format, language, edition)


@router.get("/members/{member_id}/notice")
def download_notice_of(visit: Visit, member_id: str, format: Format, language: Language) -> Response:
    return notices.notice(visit, member_id, format, language)


@router.get("/report/passing-labs")
def download_passing_list(visit: Visit, format: Format, language: Language) -> Response:
    return papers.passing_list(visit, format, language)


def _with_failing_labs(seat: Seat, remarks: list[LabRemark]) -> list[LabRemark]:
    """The remarks, and an empty one for each other lab that has an unsatisfactory result."""
    if not (seat.may("evaluate") and seat.comparison.evaluation_id):
        return remarks
    remarked, tallies = {each.lab for each in remarks}, evaluations.current_evaluation(seat).record["labs"]
    failing = [each["lab"] for each in tallies if each["verdict"] == "unsatisfactory"]
    return [*remarks, *(LabRemark(lab=lab) for lab in failing if lab not in remarked)]


@router.get("/report/presentation")
def presentation_page(visit: Visit) -> Response:
    with visit.reading("shape-report") as seat:
        presentation, logo = presentations.current(seat)
        return visit.page(
            seat,
            "papers/presentation.html",
            tab="" if seat.is_audit else "report",
            presentation=presentation,
            has_logo=bool(logo),
            remarks=[each.model_dump() for each in _with_failing_labs(seat, presentation.remarks)],
            labs=seat.labs(),
            titles={"sections": SECTION_TITLES, "signatories": SIGNATORY_TITLES, "tests": TEST_TITLES},
        )


@router.post("/report/presentation")
def write_presentation(visit: Visit, form: Posted) -> Response:
    with visit.writing("shape-report") as seat:
        version = form.version_of(presentations.read_presentation(seat))
        presentations.write_presentation(seat, validate(Presentation, {"sections": []} | form.data()), version)
        if files := form.files("logo"):
            presentations.set_logo(seat, files[0][1])
        elif form.text("_no_logo") == "true":
            presentations.set_logo(seat, None)
    return visit.done(_("Saved."))


@router.get("/report/logo")
def logo(visit: Visit) -> Response:
    with visit.reading("shape-report") as seat:
        picture = presentations.current(seat)[1]
    if not picture:
        raise NotFound(ABSENT)
    return Response(b64decode(picture), media_type="image/png", headers={"Cache-Control": "no-store"})
