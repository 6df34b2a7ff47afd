"""A lab's attachments: those that the protocol requires, each under its own name, and any others.

The form of entry, a revision's page and the page of attachments all show the one list, `entry/enclosed.html`.
"""

from fastapi import APIRouter, Response

from api.pages.entry import drafting, lab_work
from api.pages.entry.forms.trial import ticked_attachments
from api.pages.entry.forms.typed import TypedForm
from api.pages.shell import Form, Paged, Posted, Visit
from comparison.errors import InputError
from comparison.language import translator
from comparison.protocol.demands import SEALED_REPORT
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.results import attachments, enclosures
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter()


def shown(seat: Seat) -> dict[str, object]:
    """What the lists of the reader's own attachments need. A retest requires none."""
    enclosed = None if isinstance(seat, RetestSeat) else enclosures.own_enclosures(seat)
    return {
        "files": lab_work.own_attachments(seat) if seat.is_measured else [],
        "enclosed": enclosed,
        "required": seat.protocol.required_attachments,
        "premature": [] if seat.member.revision else [SEALED_REPORT],
    }


def _change_enclosures(seat: Seat, form: Form) -> None:
    """Hand in new files or an attached one, or take one back."""
    lab_id, item = form.text("lab") or seat.member.id, form.text("item")
    if attachment_id := form.text("take_back"):
        enclosures.take_back(seat, lab_id, item, attachment_id)
    elif attachment_id := form.text("use"):
        enclosures.enclose_attached(seat, item, attachment_id)
    elif files := form.files("enclosed") or form.files("file"):
        for name, content in files:
            enclosures.enclose(seat, lab_id, item, name, content)
    else:
        raise InputError(_("Choose a file."), "file")


@router.get("/enclosures")
def enclosures_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading() as seat:
        labs = enclosures.list_enclosures(seat, paging)
        everyone = {lab.id: lab.name for lab in seat.labs()} if seat.is_pilot and not seat.blind else {}
        return visit.page(
            seat, "papers/enclosures.html", tab="submissions", labs=labs, everyone=everyone, **shown(seat)
        )


@router.post("/enclosures")
def enclose(visit: Visit, form: Posted) -> Response:
    with visit.writing("enclose") as seat:
        _change_enclosures(seat, form)
    return visit.done(_("Saved."))


def _files(visit: Visit, seat: Seat, form: Form, *added: str) -> Response:
    ticked = [*ticked_attachments(TypedForm(drafting.typed_fields(form))), *added]
    context = shown(seat) | ({"enclosed": None} if form.text("retest") else {})
    return visit.part(seat, "entry/files.html", ticked=ticked, for_retest=bool(form.text("retest")), **context)


@router.post("/entry/attachments")
def attach(visit: Visit, form: Posted) -> Response:
    """From the form of entry, which stays on the screen."""
    with visit.writing("attach") as seat:
        if not form.text("item"):
            return _files(visit, seat, form, lab_work.attach_once(seat, *form.file("file")).id)
        _change_enclosures(seat, form)
        return _files(visit, seat, form)


@router.post("/entry/attachments/{attachment_id}/removal")
def remove_attachment(visit: Visit, attachment_id: str, form: Posted) -> Response:
    with visit.writing("attach") as seat:
        attachments.remove_attachment(seat, attachment_id)
        return _files(visit, seat, form)
