"""The comparisons that a lab took part in elsewhere. They are its own statement, and no one else reads them."""

from datetime import date, timedelta

from pydantic import Field
from sqlalchemy import Select, exists, func, or_, select
from sqlalchemy.orm import Session, aliased

from comparison.dossier.standing import Outcome
from comparison.errors import Conflict, InputError, NotFound, TooLarge
from comparison.language import translator
from comparison.quantities.validation import Lenient, Line, Name, Number
from comparison.store.database import lock_installation
from comparison.store.tables import Organisation, OutsideComparison, User, now
from comparison.workflow.accounts.reorganising import CHANGED_MEANWHILE
from comparison.workflow.actors import ABSENT, Actor, checked_id
from comparison.workflow.editing import EditedVersion, require_newest
from comparison.workflow.results.attachments import MAX_ATTACHMENT_MB, MAX_LAB_TOTAL_MB, file_name
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count, page_of

_ = translator("workflow")

MAX_ENTRIES = 1000


class Statement(Lenient):
    title: Name
    number: Line = ""
    pilot: Name = Field(description="Its pilot or provider.")
    item: Line = ""
    on: date = Field(description="The date of its notice or report.")
    U: Line = Field("", description="As the lab reported it, with its unit.")
    En: Number | None = Field(None, description="The one of largest size.")
    outcome: Outcome
    corrective_action: Line = ""
    version: EditedVersion = None


class OutsideView(View):
    id: str
    version: int
    title: str
    number: str
    pilot: str
    item: str
    on: date
    U: str
    En: str | None
    outcome: Outcome
    corrective_action: str
    notice: str | None = Field(description="The name of its file.")


def _own(actor: Actor) -> Select[OutsideComparison]:
    """The entries of the actor's organisation that it may read, the newest first.

    Whoever issued a link could have used it, so an account that is not confirmed shares no entry, in either direction.
    """
    entry, author = OutsideComparison, aliased(User)
    shared = exists().where(User.id == actor.id, User.confirmed) & exists().where(
        author.id == entry.author_id, author.confirmed
    )
    query = select(entry).where(
        entry.organisation_id == actor.organisation_id, or_(entry.author_id == actor.id, shared)
    )
    return query.order_by(entry.on.desc(), entry.created_at.desc(), entry.id)


def _find(session: Session, actor: Actor, entry_id: str) -> OutsideComparison:
    if session.info.get("writing"):
        lock_installation(session)
    entry = session.scalar(_own(actor).where(OutsideComparison.id == checked_id(entry_id)))
    if entry is None:
        raise NotFound(ABSENT)
    return entry


def _columns(statement: Statement) -> dict[str, object]:
    # The lab's day may be ahead of the server's.
    if statement.on > now().date() + timedelta(days=1):
        raise InputError(_("is in the future"), "on")
    return statement.model_dump(mode="json", exclude={"version"}) | {"on": statement.on}


def add_entry(session: Session, actor: Actor, statement: Statement) -> OutsideView:
    lock_installation(session)
    if session.get(Organisation, actor.organisation_id) is None:
        raise Conflict(CHANGED_MEANWHILE)
    if count(session, _own(actor)) >= MAX_ENTRIES:
        raise Conflict(_("A laboratory may add at most {limit} comparisons to its record.", limit=MAX_ENTRIES))
    entry = OutsideComparison(organisation_id=actor.organisation_id, author_id=actor.id, **_columns(statement))
    session.add(entry)
    session.flush()
    return OutsideView.model_validate(entry)


def change_entry(session: Session, actor: Actor, entry_id: str, statement: Statement) -> OutsideView:
    entry = _find(session, actor, entry_id)
    require_newest(_("The entry"), statement.version, entry.version)
    for name, value in _columns(statement).items():
        setattr(entry, name, value)
    entry.version += 1
    return OutsideView.model_validate(entry)


def remove_entry(session: Session, actor: Actor, entry_id: str) -> None:
    session.delete(_find(session, actor, entry_id))


def read_entry(session: Session, actor: Actor, entry_id: str) -> OutsideView:
    return OutsideView.model_validate(_find(session, actor, entry_id))


def all_entries(session: Session, actor: Actor) -> list[OutsideView]:
    return [OutsideView.model_validate(entry) for entry in session.scalars(_own(actor))]


def list_entries(session: Session, actor: Actor, paging: Paging = FIRST_PAGE) -> Page[OutsideView]:
    return page_of(session, _own(actor), paging, OutsideView.model_validate)


def store_notice(session: Session, actor: Actor, entry_id: str, name: str, content: bytes) -> OutsideView:
    """Keep the scan of an entry's notice, in the place of any earlier one."""
    entry = _find(session, actor, entry_id)
    if not content:
        raise InputError(_("the file is empty"), "file")
    if len(content) > MAX_ATTACHMENT_MB * 2**20:
        raise TooLarge(_("a file may have at most {limit} MB", limit=MAX_ATTACHMENT_MB), "file")
    sizes = _own(actor).with_only_columns(func.sum(OutsideComparison.notice_size)).order_by(None)
    if (session.scalar(sizes) or 0) - entry.notice_size + len(content) > MAX_LAB_TOTAL_MB * 2**20:
        raise TooLarge(_("a laboratory's notices may have {limit} MB in all", limit=MAX_LAB_TOTAL_MB), "file")
    entry.notice, entry.notice_size, entry.notice_content = file_name(name), len(content), content
    return OutsideView.model_validate(entry)


def read_notice(session: Session, actor: Actor, entry_id: str) -> tuple[str, bytes]:
    entry = _find(session, actor, entry_id)
    if entry.notice is None or entry.notice_content is None:
        raise NotFound(ABSENT)
    return entry.notice, entry.notice_content
