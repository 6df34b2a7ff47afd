"""The papers that people sign, the attachments that the protocol requires, and how the pilot's papers look."""

from typing import Annotated

from fastapi import Form, Path, Response, UploadFile

import reports
from api.downloads import notices, papers, responses
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from api.routes.reporting import EditionId
from comparison.language import Language, translator
from comparison.protocol.chapters import Paper
from comparison.protocol.presentation import Presentation
from comparison.quantities.validation import Line, Prose
from comparison.workflow.editing import EditedVersion
from comparison.workflow.reporting import chapters, presentations
from comparison.workflow.results import enclosures
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Papers"), COMPARISON)

_DOCUMENTS = (*reports.FORMATS.values(),)


class PresentationChange(Presentation):
    version: EditedVersion = None


@router.get(
    "/submissions/{submission_id}/document", **about(_("Download a participant's report"), "view", files=_DOCUMENTS)
)
def download_lab_report(
    visit: Visit,
    submission_id: str,
    format: responses.Format = "html",
    lang: Language | None = None,
    paper: papers.LabPaper = "report",
) -> Response:
    """One revision with its budgets and raw record, to sign and seal; or its evaluation of uncertainty alone."""
    return papers.lab_report(visit, submission_id, format, lang or visit.caller.language, paper)


@router.get(
    "/members/{member_id}/notice", **about(_("Download one laboratory's notice"), "print-notices", files=_DOCUMENTS)
)
def download_notice_of(
    visit: Visit,
    member_id: str,
    format: responses.Format = "html",
    lang: Language | None = None,
    edition: EditionId = None,
) -> Response:
    """The very file that the laboratory gets from `GET /notice`."""
    return notices.notice(visit, member_id, format, lang or visit.caller.language, edition)


@router.get("/notices", **about(_("Download all result notices"), "print-notices", files=("application/zip",)))
def download_notices(
    visit: Visit, format: responses.Format = "pdf", lang: Language | None = None, edition: EditionId = None
) -> Response:
    return notices.all_notices(visit, format, lang or visit.caller.language, edition)


@router.get("/passing-labs", **about(_("Download the list of passing laboratories"), "print-notices", files=_DOCUMENTS))
def download_passing_list(
    visit: Visit, format: responses.Format = "html", lang: Language | None = None, edition: EditionId = None
) -> Response:
    return papers.passing_list(visit, format, lang or visit.caller.language, edition)


@router.get("/enclosures", **about(_("List the required attachments, handed in and missing"), "view"))
def list_enclosures(visit: Visit, paging: Paged) -> Page[enclosures.LabEnclosures]:
    """A participant finds only itself."""
    with visit.reading() as seat:
        return enclosures.list_enclosures(seat, paging)


@router.post("/members/{member_id}/enclosures", **about(_("Hand in a required attachment"), "enclose", status=201))
def enclose(
    visit: Visit,
    member_id: str,
    item: Annotated[str, Form(description="One of the protocol's `required_attachments`.")],
    file: UploadFile,
) -> enclosures.LabEnclosures:
    """A laboratory hands in its own, and the pilot anyone's. The lab can remove it until a record cites it."""
    content = file.file.read()
    with visit.writing() as seat:
        return enclosures.enclose(seat, member_id, item, file.filename or "", content)


@router.get("/presentation", **about(_("Read how the papers look"), "shape-report"))
def read_presentation(visit: Visit) -> Presentation:
    with visit.reading() as seat:
        return presentations.read_presentation(seat)


@router.put("/presentation", **about(_("Set how the papers look"), "shape-report"))
def write_presentation(visit: Visit, change: PresentationChange) -> Presentation:
    """It enters the next edition. Its version is the comparison's `narrative_version`.

    A measurement audit takes `contact` and `signatories`, for its next notices.
    """
    presentation = Presentation(**change.model_dump(exclude={"version"}))
    with visit.writing() as seat:
        return presentations.write_presentation(seat, presentation, change.version)


@router.put("/presentation/logo", **about(_("Set the logo"), "shape-report", status=204))
def set_logo(visit: Visit, logo: UploadFile) -> None:
    """A PNG or JPEG picture."""
    picture = logo.file.read()
    with visit.writing() as seat:
        presentations.set_logo(seat, picture)


@router.delete("/presentation/logo", **about(_("Remove the logo"), "shape-report", status=204))
def remove_logo(visit: Visit) -> None:
    with visit.writing() as seat:
        presentations.set_logo(seat, None)


@router.get("/chapters/{paper}", **about(_("Read the pilot's chapters and annexes"), "shape-report"))
def read_chapters(visit: Visit, paper: Paper) -> chapters.Chapters:
    """The protocol's can be read and written while the protocol can be revised."""
    with visit.reading() as seat:
        return chapters.read_chapters(seat, paper)


@router.put("/chapters/{paper}", **about(_("Write the pilot's chapters and annexes"), "shape-report"))
def write_chapters(visit: Visit, paper: Paper, change: chapters.ChaptersChange) -> chapters.Chapters:
    """The report's enter its next edition. The protocol's make a new version of it."""
    with visit.writing() as seat:
        return chapters.write_chapters(seat, paper, change)


@router.post("/chapters/{paper}/{index}/pictures", **about(_("Add a picture to a chapter"), "shape-report", status=201))
def add_picture(
    visit: Visit,
    paper: Paper,
    index: Annotated[int, Path(ge=0, description="Of the chapter, from 0.")],
    file: UploadFile,
    caption: Annotated[Line, Form()] = "",
    for_participants: Annotated[bool, Form(description="Only if it shows no laboratory's name.")] = False,
    reason: Annotated[Prose, Form()] = "",
) -> chapters.Chapters:
    """A PNG or JPEG picture."""
    new = chapters.NewPicture(index, file.file.read(), caption, for_participants)
    with visit.writing() as seat:
        change = chapters.ChaptersChange(chapters=chapters.read_chapters(seat, paper).chapters, reason=reason)
        return chapters.write_chapters(seat, paper, change, [new])
