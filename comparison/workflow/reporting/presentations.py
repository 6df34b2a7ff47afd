"""Saving how the pilot's papers look, and its logo. Both enter the next edition, or an audit's next notices."""

from base64 import b64encode

from sqlalchemy import select

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.protocol.presentation import Presentation
from comparison.store.tables import StoredPresentation
from comparison.workflow import trail
from comparison.workflow.editing import require_newest
from comparison.workflow.reporting.pictures import redrawn
from comparison.workflow.seats import Seat

_ = translator("papers")

MAX_LOGO_MB = 5
# Some 300 dots to the inch in the box that a logo is printed in. Every notice holds a copy.
_KEPT_PIXELS = (720, 200)
_ON_AN_AUDITS_NOTICE = ("contact", "signatories")


def _row(seat: Seat) -> StoredPresentation | None:
    return seat.session.scalar(select(StoredPresentation).filter_by(comparison_id=seat.comparison.id))


def current(seat: Seat) -> tuple[Presentation, str]:
    """The presentation as it now stands, and the logo in base 64, whoever asks."""
    row = _row(seat)
    return (Presentation.model_validate(row.content), row.logo) if row else (Presentation(), "")


def fingerprint(seat: Seat) -> str:
    """The hash of the presentation and the logo, or nothing if the pilot has set neither."""
    row = _row(seat)
    return trail.digest(trail.canonical({"content": row.content, "logo": row.logo})) if row else ""


def read_presentation(seat: Seat) -> Presentation:
    seat.require("shape-report")
    return current(seat)[0]


def _store(seat: Seat, presentation: Presentation, logo: str) -> None:
    row = _row(seat) or StoredPresentation(comparison_id=seat.comparison.id)
    row.content, row.logo = presentation.model_dump(mode="json"), logo
    seat.session.add(row)
    seat.session.flush()
    # It shares the text's version, so that a report is not issued over a colleague's change to either.
    seat.comparison.narrative_version += 1
    seat.record("report-shaped", sha256=fingerprint(seat))


def _require_on_notices(presentation: Presentation) -> None:
    """Refuse what only a report prints. An audit has none, so it would be lost."""
    unset = Presentation()
    for name, given in presentation:
        if given and given != getattr(unset, name) and name not in _ON_AN_AUDITS_NOTICE:
            raise InputError(_("is printed only in a report, and a measurement audit has none"), name)


def write_presentation(seat: Seat, presentation: Presentation, version: int | None = None) -> Presentation:
    seat.require("shape-report")
    require_newest(_("The report's presentation"), version, seat.comparison.narrative_version)
    if seat.is_audit:
        _require_on_notices(presentation)
    names, seen = {lab.name for lab in seat.labs()}, set()
    for index, remark in enumerate(presentation.remarks):
        if remark.lab not in names:
            raise InputError(_("“{name}” is not a participant", name=remark.lab), "remarks", index, "lab")
        if remark.lab in seen:
            raise InputError(_("“{name}” is listed twice", name=remark.lab), "remarks", index, "lab")
        seen.add(remark.lab)
    said = [remark for remark in presentation.remarks if remark.problems or remark.advice]
    presentation = presentation.model_copy(update={"remarks": said})
    before, logo = current(seat)
    if presentation != before:
        _store(seat, presentation, logo)
    return presentation


def set_logo(seat: Seat, picture: bytes | None) -> None:
    """Keep a picture as the logo or, with none, remove the logo."""
    seat.require("shape-report")
    with within("logo"):
        logo = "" if picture is None else b64encode(redrawn(picture, _KEPT_PIXELS, MAX_LOGO_MB)).decode()
    _store(seat, current(seat)[0], logo)
