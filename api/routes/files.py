"""Attachments, and results that arrive as files."""

from typing import Annotated

from fastapi import Depends, Form, Response, UploadFile
from pydantic import TypeAdapter

import reports
from api.downloads import papers, responses
from api.routes.bodies import IdempotencyKey
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.errors import InputError, within
from comparison.intake import ReadOptions
from comparison.language import translator
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import Name, validate
from comparison.workflow.results import attachments, submissions, uploads
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Files"), COMPARISON)

_MAPPING = TypeAdapter(dict[int, Name])


@router.post("/attachments", **about(_("Attach a raw record or certificate"), "attach", status=201))
def attach(visit: Visit, file: UploadFile) -> attachments.AttachmentView:
    """It stays private until you cite its id in a submission, a request or a corrective action."""
    content = file.file.read()
    with visit.writing() as seat:
        return attachments.attach(seat, file.filename or "", content)


@router.get("/attachments", **about(_("List attachments"), "view"))
def list_attachments(visit: Visit, paging: Paged) -> Page[attachments.AttachmentView]:
    with visit.reading() as seat:
        return attachments.list_attachments(seat, paging)


@router.get("/attachments/{attachment_id}", **about(_("Download an attachment"), "view", files=(responses.BINARY,)))
def download_attachment(visit: Visit, attachment_id: str) -> Response:
    return papers.attachment(visit, attachment_id)


@router.delete(
    "/attachments/{attachment_id}", **about(_("Remove an attachment that nothing cites"), "attach", status=204)
)
def remove_attachment(visit: Visit, attachment_id: str) -> None:
    with visit.writing() as seat:
        attachments.remove_attachment(seat, attachment_id)


@router.get(
    "/entry-form", **about(_("Download the Excel form for results"), "prepare", files=(reports.FORMATS["xlsx"],))
)
def download_entry_form(visit: Visit) -> Response:
    return papers.entry_form(visit)


def _upload(
    visit: Visit,
    file: UploadFile | None = None,
    text: Annotated[str, Form(description="Pasted cells, in place of a file.")] = "",
    options: Annotated[str, Form(description='JSON that settles an ambiguity, such as {"decimal": "comma"}.')] = "{}",
    mapping: Annotated[str, Form(description='For a certificate: JSON from index to point, {"3": "15 kg"}.')] = "{}",
    for_labs: Annotated[bool, Form(description="The pilot imports a table with a lab in each row.")] = False,
    add_labs: Annotated[bool, Form(description="An import adds the labs that are not yet participants.")] = False,
) -> uploads.Upload:
    with visit.reading() as seat:
        seat.require("view")  # An outsider hears nothing about its form.
    if (file is None) == (not text):
        raise InputError(_("send either a file or text"), "file")
    with within("options"):
        reading = validate(ReadOptions, load_json(options))
    with within("mapping"):
        points = validate(_MAPPING, load_json(mapping))
    name, content = (attachments.file_name(file.filename or ""), file.file.read()) if file else ("pasted.txt", text)
    return uploads.Upload(name, content, reading, points, for_labs, add_labs)


Upload = Annotated[uploads.Upload, Depends(_upload)]


@router.post("/uploads/preview", **about(_("See how a file of results is understood"), "prepare"))
def preview_upload(visit: Visit, upload: Upload) -> uploads.UploadView:
    """Stores nothing, and lists all problems at once."""
    with visit.reading() as seat:
        return uploads.preview_upload(seat, upload)


@router.post("/uploads", **about(_("Store a file of results as it was previewed"), "prepare", status=201))
def confirm_upload(
    visit: Visit,
    upload: Upload,
    confirmation: Annotated[str, Form(max_length=64)],
    idempotency_key: IdempotencyKey = None,
) -> list[submissions.Acknowledgement]:
    """Send the same fields as to the preview, with its `confirmation`. The original file is kept."""
    with visit.writing() as seat:
        return uploads.confirm_upload(seat, upload, confirmation, idempotency_key)
