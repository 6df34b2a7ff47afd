"""The signed and sealed files that are the official papers."""

from typing import Annotated

from fastapi import File, Form, Response, UploadFile

import reports
from api.downloads import sealed as files
from api.routes import bodies
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from api.routes.reporting import EditionId
from comparison.language import translator
from comparison.workflow.documents import sealed
from comparison.workflow.documents.sealed import SealedPaperView
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Papers"), COMPARISON)

Confirmed = Annotated[
    bool,
    Form(description="You have looked through what cannot be searched, such as a scan. A name found still refuses."),
]


@router.get("/sealed-papers", **about(_("List the sealed papers"), "read-sealed"))
def list_sealed_papers(visit: Visit, paging: Paged) -> Page[SealedPaperView]:
    """A participant finds its own notices, and the copies of the report that were uploaded for participants."""
    with visit.reading() as seat:
        return sealed.list_sealed(seat, paging)


@router.get(
    "/sealed-papers/{paper_id}",
    **about(_("Download a sealed paper"), "read-sealed", files=(reports.FORMATS["pdf"], reports.FORMATS["docx"])),
)
def download_sealed_paper(visit: Visit, paper_id: str) -> Response:
    return files.download(visit, paper_id)


@router.post("/sealed-papers/{paper_id}/withdrawal", **about(_("Withdraw a sealed paper"), "seal-papers"))
def withdraw_sealed_paper(visit: Visit, paper_id: str, why: bodies.WithReason) -> SealedPaperView:
    """Participants no longer get it. It stays in the evidence."""
    with visit.writing() as seat:
        return sealed.withdraw_sealed(seat, paper_id, why.reason)


@router.post("/sealed-report", **about(_("Upload the sealed report"), "seal-papers", status=201))
def upload_sealed_report(
    visit: Visit,
    file: UploadFile,
    for_participants: Annotated[bool, Form(description="Their copy, which is searched for labs' names.")] = False,
    confirmed: Confirmed = False,
    edition: EditionId = None,
) -> SealedPaperView:
    """A PDF or Word file. It takes over from an earlier upload, which stays in the evidence."""
    given = file.filename or "", file.file.read()
    return files.upload_report(visit, given, edition, for_participants=for_participants, confirmed=confirmed)


@router.post("/members/{member_id}/sealed-notice", **about(_("Upload one sealed notice"), "seal-papers", status=201))
def upload_sealed_notice(
    visit: Visit, member_id: str, file: UploadFile, confirmed: Confirmed = False, edition: EditionId = None
) -> SealedPaperView:
    """For the laboratory's newest notice. It is refused if it names another laboratory."""
    return files.upload_notice(visit, member_id, (file.filename or "", file.file.read()), edition, confirmed=confirmed)


@router.post("/sealed-notices", **about(_("Upload many sealed notices"), "seal-papers", status=201))
def upload_sealed_notices(
    visit: Visit,
    uploads: Annotated[list[UploadFile], File(alias="files")],
    confirmed: Confirmed = False,
    edition: EditionId = None,
) -> list[SealedPaperView]:
    """Files or zips of them, under the names that they were downloaded with. All are stored, or none."""
    given = [(each.filename or "", each.file.read()) for each in uploads]
    return files.upload_notices(visit, given, edition, confirmed=confirmed)
