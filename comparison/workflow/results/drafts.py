"""A lab's unfinished work. It need not be valid, counts for nothing, and no one else sees it."""

from collections.abc import Mapping
from datetime import datetime

from pydantic_core import to_jsonable_python
from sqlalchemy import delete

from comparison.errors import InputError, NotFound
from comparison.language import translator
from comparison.store.tables import Draft
from comparison.workflow.editing import require_newest
from comparison.workflow.seats import Seat
from comparison.workflow.trail import canonical
from comparison.workflow.views import View

_ = translator("workflow")


class DraftView(View):
    content: dict[str, object]
    created_at: datetime
    version: int


def discard_draft(seat: Seat) -> None:
    seat.require("prepare")
    seat.session.execute(delete(Draft).filter_by(member_id=seat.member.id))
    seat.record("draft-discarded")


def save_draft(seat: Seat, content: Mapping[str, object], version: int | None = None) -> DraftView:
    """Save a lab's work. `version` is that of the draft that was edited, or 0 if there was none."""
    if saved := find_draft(seat):
        require_newest(_("The saved draft"), version, saved.version)
    try:
        # Decimals become strings, and so keep the digits typed.
        content = to_jsonable_python(content)
        canonical(content).encode()
    except ValueError:
        raise InputError(_("holds text that is not valid Unicode"), "content") from None
    seat.session.execute(delete(Draft).filter_by(member_id=seat.member.id))
    # An event's number never recurs, as a count would after the draft was discarded.
    event = seat.record("draft-saved")
    return DraftView.model_validate(seat.add(Draft, seat.member, content=content, version=event.number))


def find_draft(seat: Seat) -> DraftView | None:
    seat.require("prepare")
    draft = seat.session.scalar(seat.rows(Draft, everyones=False))
    return DraftView.model_validate(draft) if draft else None


def read_draft(seat: Seat) -> DraftView:
    draft = find_draft(seat)
    if draft is None:
        raise NotFound(_("There is no saved draft."))
    return draft
