"""An organisation's own record sheets. Only its organizers see them, and a comparison takes a copy."""

from datetime import datetime

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from comparison.errors import InputError, NotFound, TooLarge
from comparison.language import translator
from comparison.protocol.design import Design
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import validate
from comparison.store.tables.planning import SavedSheet
from comparison.workflow.actors import ABSENT, Actor, find
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")

MAX_FILE_MB = 1


class SavedSheetView(View):
    id: str
    title: str
    created_at: datetime


def _own(actor: Actor) -> Select[SavedSheet]:
    actor.require_organizer()
    return select(SavedSheet).filter_by(organisation_id=actor.organisation_id).order_by(SavedSheet.title, SavedSheet.id)


def _find(session: Session, actor: Actor, sheet_id: str) -> SavedSheet:
    actor.require_organizer()
    row = find(session, SavedSheet, sheet_id)
    if row.organisation_id != actor.organisation_id:
        raise NotFound(ABSENT)
    return row


def _require_small(file: bytes) -> None:
    if len(file) > MAX_FILE_MB * 2**20:
        raise TooLarge(_("a record sheet's file may have at most {limit} MB", limit=MAX_FILE_MB))


def as_file(design: Design) -> bytes:
    return design.model_dump_json(indent=1, exclude_none=True).encode()


def from_file(file: bytes) -> Design:
    _require_small(file)
    content = load_json(file)
    if not isinstance(content, dict) or "sheet" not in content:
        raise InputError(_("this is not the file of an exported record sheet"))
    return validate(Design, content)


def list_sheets(session: Session, actor: Actor, paging: Paging = FIRST_PAGE) -> Page[SavedSheetView]:
    return page_of(session, _own(actor), paging, SavedSheetView.model_validate)


def read_sheet(session: Session, actor: Actor, sheet_id: str) -> Design:
    return validate(Design, _find(session, actor, sheet_id).content)


def _store(session: Session, row: SavedSheet, design: Design) -> SavedSheetView:
    # What is saved can be exported, and must then be fit to import.
    _require_small(as_file(design))
    row.title, row.content = design.title, design.model_dump(mode="json")
    session.add(row)
    session.flush()
    return SavedSheetView.model_validate(row)


def _title_taken(title: str) -> InputError:
    return InputError(_("a sheet “{title}” is saved already: replace it, or give another title", title=title), "title")


def save_sheet(session: Session, actor: Actor, design: Design, *, replace: bool = False) -> SavedSheetView:
    """Save a sheet. With `replace`, it takes the place of one with the same title."""
    namesake = session.scalar(_own(actor).filter_by(title=design.title))
    if namesake and not replace:
        raise _title_taken(design.title)
    return _store(session, namesake or SavedSheet(organisation_id=actor.organisation_id), design)


def replace_sheet(session: Session, actor: Actor, sheet_id: str, design: Design) -> SavedSheetView:
    row = _find(session, actor, sheet_id)
    if design.title != row.title and session.scalar(_own(actor).filter_by(title=design.title)):
        raise _title_taken(design.title)
    return _store(session, row, design)


def delete_sheet(session: Session, actor: Actor, sheet_id: str) -> None:
    session.delete(_find(session, actor, sheet_id))
