"""The sealed papers, and the check of a notice by whoever holds it."""

from functools import partial

from fastapi import APIRouter, Response

from api.downloads import sealed as files
from api.pages.shell import Browse, Posted, Visit, every
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import WithReason
from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.validation import validate
from comparison.workflow.documents import notices, renderings, sealed
from comparison.workflow.reporting import editions

_ = translator("pages")
router = APIRouter()
_SEALED = COMPARISON + "/sealed"
_STORED = _("The sealed paper is stored.")


@router.get(_SEALED)
def sealed_page(visit: Visit, edition: str | None = None) -> Response:
    with visit.reading("read-sealed") as seat:
        papers = every(partial(sealed.list_sealed, seat))
        chosen = None if seat.is_audit else renderings.issued_edition(seat, edition, "read-sealed")
        uploads = seat.may("seal-papers") and not (chosen and chosen.withdrawn)
        issued = notices.of_all_labs(seat, edition) if uploads else []
        in_hand = {
            (each.lab_id, each.edition_id, each.version, each.retest) for each in papers if each.status == "current"
        }
        return visit.page(
            seat,
            "papers/sealed.html",
            tab="" if seat.is_audit else "report",
            papers=papers,
            edition=chosen,
            editions=[each for each in every(partial(editions.list_editions, seat)) if not each.withdrawn],
            uploads=uploads,
            notices=issued,
            awaited=[
                each for each in issued if (each.lab_id, each.edition_id, each.version, each.retest) not in in_hand
            ],
        )


@router.get(_SEALED + "/{paper_id}")
def download_sealed(visit: Visit, paper_id: str) -> Response:
    return files.download(visit, paper_id)


def _require_pilot(visit: Visit) -> None:
    """Refuse the role before the form."""
    with visit.reading("seal-papers"):
        pass


@router.post(_SEALED + "/report")
def upload_report(visit: Visit, form: Posted, edition: str | None = None, for_participants: bool = False) -> Response:
    _require_pilot(visit)
    confirmed = form.text("confirmed") == "true"
    files.upload_report(visit, form.file("file"), edition, for_participants=for_participants, confirmed=confirmed)
    return visit.done(_STORED)


@router.post(_SEALED + "/notice")
def upload_notice(visit: Visit, form: Posted, edition: str | None = None) -> Response:
    _require_pilot(visit)
    lab_id, _dash, event = form.text("lab").partition("-")
    if not (event.isascii() and event.isdecimal() and len(event) < 10):
        raise InputError(_("is required"), "lab")
    confirmed = form.text("confirmed") == "true"
    files.upload_notice(visit, lab_id, form.file("file"), edition, confirmed=confirmed, event=int(event))
    return visit.done(_STORED)


@router.post(_SEALED + "/notices")
def upload_notices(visit: Visit, form: Posted, edition: str | None = None) -> Response:
    stored = files.upload_notices(visit, form.files("files"), edition, confirmed=form.text("confirmed") == "true")
    return visit.done(_("Sealed notices stored: {count}.", count=len(stored)))


@router.post(_SEALED + "/{paper_id}/withdrawal")
def withdraw_sealed(visit: Visit, form: Posted, paper_id: str) -> Response:
    with visit.writing("seal-papers") as seat:
        sealed.withdraw_sealed(seat, paper_id, validate(WithReason, {"reason": form.text("reason")}).reason)
    return visit.done(_("The sealed paper is withdrawn."))


@router.get(notices.CHECK_PATH + "{secret}")
def check_notice(browser: Browse, secret: str) -> Response:
    with browser.database.reading() as session:
        response = browser.page(None, "papers/check.html", notice=notices.check(session, secret))
    response.headers["X-Robots-Tag"] = "noindex"
    return response
