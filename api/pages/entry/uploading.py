"""Results in a file or a paste. The browser keeps the file, and sends it again with each option and at the end."""

import re
from dataclasses import replace
from typing import cast

from fastapi import APIRouter, Response

from api.downloads import papers
from api.pages.entry import drafting, lab_work
from api.pages.entry.forms.layout import forms_for
from api.pages.entry.lodging import received
from api.pages.entry.roles import chosen_options, roles_of
from api.pages.entry.showing import SHOWING
from api.pages.shell import Form, Posted, Visit
from comparison.errors import InputError
from comparison.intake import MAX_FILE_BYTES, ReadOptions
from comparison.intake.preview import preview_table
from comparison.intake.shapes import Understood
from comparison.language import translator
from comparison.quantities.validation import validate
from comparison.workflow import trail
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests import entry
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.results import attachments, drafts, submissions, uploads
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.uploads import Upload
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix="/entry")

ROWS_SHOWN = 500


def _upload(form: Form, *, for_labs: bool) -> Upload:
    text = form.text("text")
    if getattr(form.fields.get("file"), "filename", ""):
        if text.strip():
            raise InputError(_("Give either a file or pasted cells."), "text")
        name, content = form.file("file")
        upload = Upload(attachments.file_name(name), content, for_labs=for_labs)
    elif text.strip():
        upload = Upload("pasted.txt", text, for_labs=for_labs)
    else:
        raise InputError(_("Choose a file, or paste cells."), "file")
    # What was said about one file must not be applied to the next.
    if form.text("seen") != trail.digest(upload.original):
        return upload
    chosen = {name: text for name, text in drafting.typed_fields(form).items() if text}
    mapping = {int(name[8:]): point for name, point in chosen.items() if re.fullmatch(r"mapping\.[0-9]{1,9}", name)}
    return replace(upload, options=chosen_options(form), mapping=mapping, add_labs="add_labs" in chosen)


def _preview(visit: Visit, seat: Seat, upload: Upload) -> Response:
    view = entry.preview_upload(seat, upload) if isinstance(seat, RetestSeat) else uploads.preview_upload(seat, upload)
    content = None if upload.for_labs else view.submissions.get(seat.member.name)
    options = upload.options or ReadOptions()
    preview = preview_table(upload.content, options, cast(Understood, view.understood))
    return visit.part(
        seat,
        "entry/preview.html",
        protocol=protocols.visible_protocol(seat),
        upload=upload,
        options=options,
        roles=roles_of(preview, view.problems, seat.actor.language),
        view=view,
        content=content,
        results=submissions.try_results(seat, validate(Lodgement, content)).results
        if content and not view.problems
        else [],
        purpose=lab_work.purpose(seat),
        draft=drafts.find_draft(seat),
        seen=trail.digest(upload.original),
        key=drafting.new_key(),
        ROWS_SHOWN=ROWS_SHOWN,
        **SHOWING,
    )


def _page(visit: Visit, seat: Seat, *, for_labs: bool) -> Response:
    facts = {"for_labs": for_labs, "purpose": lab_work.purpose(seat), "megabytes": MAX_FILE_BYTES // 2**20}
    return visit.page(
        seat, "entry/upload.html", tab="entry", forms=forms_for(protocols.visible_protocol(seat)), **facts
    )


@router.get("/workbook")
def workbook(visit: Visit) -> Response:
    return papers.entry_form(visit)


@router.get("/upload")
def upload_page(visit: Visit) -> Response:
    with visit.reading("prepare") as seat:
        return _page(visit, seat, for_labs=False) if seat.is_measured else visit.done(to="entry")


@router.post("/upload")
def upload_results(visit: Visit, form: Posted) -> Response:
    action = form.text("action")
    with visit.writing("prepare") if action in ("submit", "edit") else visit.reading("prepare") as seat:
        upload = _upload(form, for_labs=False)
        if action == "submit" and isinstance(seat, RetestSeat):
            return received(visit, entry.confirm_upload(seat, upload, form.text("confirmation")).id)
        if action == "submit":
            return received(
                visit, uploads.confirm_upload(seat, upload, form.text("confirmation"), drafting.key_of(form))[0].id
            )
        if action == "edit" and (content := uploads.preview_upload(seat, upload).submissions.get(seat.member.name)):
            fields = lab_work.fields_of(seat, content)
            if seat.may("attach"):
                fields[f"attachments.{lab_work.attach_once(seat, upload.name, upload.original).id}"] = "on"
            drafts.save_draft(seat, {"form_fields": fields}, form.version())
            return visit.done(_("The file's results are now your draft."), to="entry")
        return _preview(visit, seat, upload)


@router.get("/import")
def import_page(visit: Visit) -> Response:
    with visit.reading("enter-results") as seat:
        seat.require_sight()
        return _page(visit, seat, for_labs=True)


@router.post("/import")
def import_results(visit: Visit, form: Posted) -> Response:
    confirmed = form.text("action") == "submit"
    with visit.writing("enter-results") if confirmed else visit.reading("enter-results") as seat:
        seat.require_sight()
        upload = _upload(form, for_labs=True)
        if not confirmed:
            return _preview(visit, seat, upload)
        stored = uploads.confirm_upload(seat, upload, form.text("confirmation"), drafting.key_of(form))
    return visit.done(_("Imported. Laboratories: {count}.", count=len(stored)), to="submissions")
