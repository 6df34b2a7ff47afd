"""Organisations and users, as administrators manage them. None of this gives sight of a comparison."""

import re
import zlib
from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, Field, computed_field
from sqlalchemy import ColumnElement, Select, func, or_, select, true
from sqlalchemy.orm import Session

from comparison.errors import Conflict, InputError
from comparison.language import translator
from comparison.language.collation import name_key
from comparison.quantities.validation import Line, Model, Name
from comparison.store.database import lock_installation
from comparison.store.tables import Member, Organisation, User
from comparison.store.tables.accounts import FormerName
from comparison.workflow.accounts import tenures, tokens
from comparison.workflow.actors import Actor, find, record_account_event
from comparison.workflow.editing import EditedVersion, require_newest
from comparison.workflow.seats import known_to
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from, page_of

_ = translator("workflow")


def _login(text: str) -> str:
    if not re.fullmatch(r"\w[\w.@+-]{0,99}", text):
        raise InputError(_("a login is up to 100 letters, digits and . @ + - _, with no space"))
    return text.lower()


def _email(text: str) -> str:
    if text and not re.fullmatch(r"[\w.%+'-]+@[\w-]+(\.[\w-]+)*", text, re.ASCII):
        raise InputError(_("“{text}” is not an e-mail address", text=text))
    return text


Login = Annotated[Name, AfterValidator(_login)]
Email = Annotated[Line, AfterValidator(_email)]


class Person(Model):
    login: Login
    name: Line = ""
    email: Email = ""


class NewUser(Person):
    organisation: Name = Field(description="Created if it is new.")
    organizer: bool = Field(False, description="May define comparisons.")
    admin: bool = False


class Profile(Model):
    """Absent fields stay as they are."""

    name: Line | None = None
    email: Email | None = None


class UserChange(Profile):
    organizer: bool | None = None
    admin: bool | None = None
    active: bool | None = Field(None, description="Deactivating a user also revokes its tokens and logins.")
    confirmed: bool | None = Field(None, description="Lets an invited account reach every pilot's comparisons.")
    version: EditedVersion = None


def _version_of(*facts: object) -> int:
    """A number of up to nine digits that changes with the facts. Accounts keep no count of their changes."""
    return zlib.crc32(repr(facts).encode()) % 10**9


class OrganisationView(View):
    id: str
    name: str

    @property
    def version(self) -> int:
        return _version_of(self.name)


class UserView(View):
    id: str
    login: str
    name: str
    email: str
    organisation: OrganisationView
    organizer: bool
    admin: bool
    active: bool
    confirmed: bool = Field(description="If not, it reaches only the comparisons of pilots whose links it accepted.")
    created_at: datetime

    @computed_field(description="Changes with the account. It is no count.")  # type: ignore[prop-decorator]
    @property
    def version(self) -> int:
        rights = (self.organizer, self.admin, self.active, self.confirmed)
        return _version_of(self.name, self.email, self.organisation.id, rights)


class CreatedUser(View):
    user: UserView
    password_link: tokens.Link


def organisation_named(session: Session, name: str) -> Organisation | None:
    return session.scalar(select(Organisation).filter_by(name=name))


def user_as_seen(session: Session, user_id: str, version: int | None) -> User:
    """Find a user under the installation's lock. It is refused if it has changed since the caller saw `version`."""
    lock_installation(session)
    user = find(session, User, user_id)
    require_newest(_("The account"), version, UserView.model_validate(user).version)
    return user


def organisation_as_seen(session: Session, organisation_id: str, version: int | None) -> Organisation:
    """As `user_as_seen`, for an organisation."""
    lock_installation(session)
    organisation = find(session, Organisation, organisation_id)
    require_newest(_("The organisation"), version, OrganisationView.model_validate(organisation).version)
    return organisation


def ensure_organisation(session: Session, actor: Actor, name: str, *, provisional: bool = True) -> Organisation:
    """Find an organisation by its name, or make it. One that a pilot names is provisional."""
    lock_installation(session)
    organisation = organisation_named(session, name)
    if organisation is None:
        organisation = Organisation(name=name, provisional=provisional)
        session.add(organisation)
        session.flush()
        record_account_event(session, actor, "organisation-added", name=name)
    return organisation


def _require_free_name(session: Session, name: str) -> None:
    lock_installation(session)
    if organisation_named(session, name):
        raise InputError(_("there is already an organisation called “{name}”", name=name), "name")


def add_organisation(session: Session, actor: Actor, name: str) -> OrganisationView:
    actor.require_admin()
    _require_free_name(session, name)
    return OrganisationView.model_validate(ensure_organisation(session, actor, name, provisional=False))


def rename_organisation(
    session: Session, actor: Actor, organisation_id: str, name: str, version: int | None = None
) -> OrganisationView:
    """Rename an organisation. Comparisons that it has joined keep the old name."""
    actor.require_admin()
    organisation = organisation_as_seen(session, organisation_id, version)
    if name != organisation.name:
        _require_free_name(session, name)
        record_account_event(session, actor, "organisation-renamed", before=organisation.name, name=name)
        session.add(FormerName(organisation_id=organisation.id, name=organisation.name))
        organisation.name, organisation.provisional = name, False
    return OrganisationView.model_validate(organisation)


def listed_for(actor: Actor) -> ColumnElement[bool]:
    """The condition on `Organisation` that leaves those which may be shown or suggested to the actor."""
    return true() if actor.admin else known_to(actor)


def list_organisations(
    session: Session, actor: Actor, paging: Paging = FIRST_PAGE, search: str = ""
) -> Page[OrganisationView]:
    """List all for an administrator, and for an organizer those that it has dealt with."""
    if not actor.admin:
        actor.require_organizer()
    query = select(Organisation).where(listed_for(actor), Organisation.name.icontains(search, autoescape=True))
    return page_by_name(session, query, paging)


def page_by_name(session: Session, query: Select[Organisation], paging: Paging) -> Page[OrganisationView]:
    """One page of organisations. They are sorted here, since neither database knows pinyin."""
    rows = session.execute(query.with_only_columns(Organisation.id, Organisation.name))
    page = page_from(sorted(rows, key=lambda row: name_key(row.name)), paging)
    return Page(
        items=[OrganisationView.model_validate(row) for row in page.items], **page.model_dump(exclude={"items"})
    )


def register(session: Session, by: Actor | None, person: Person, organisation: Organisation, **flags: bool) -> User:
    """Create a user. `by` is None for someone who registers through a link."""
    lock_installation(session)
    if session.scalar(select(User.id).filter_by(login=person.login)):
        raise InputError(_("the login “{login}” is taken", login=person.login), "login")
    user = User(login=person.login, name=person.name, email=person.email, organisation=organisation, **flags)
    session.add(user)
    session.flush()
    record_account_event(session, by or Actor.of(user), "user-added", user=user.login, of=organisation.name, **flags)
    tenures.note_tenures(session, Member.organisation_id == organisation.id)
    return user


def add_user(session: Session, actor: Actor, new: NewUser) -> CreatedUser:
    actor.require_admin()
    organisation = ensure_organisation(session, actor, new.organisation, provisional=False)
    user = register(session, actor, new, organisation, organizer=new.organizer, admin=new.admin)
    link = tokens.issue_link(session, "password", user_id=user.id)
    return CreatedUser(user=UserView.model_validate(user), password_link=link)


def list_users(session: Session, actor: Actor, paging: Paging = FIRST_PAGE, search: str = "") -> Page[UserView]:
    actor.require_admin()
    matches = (column.icontains(search, autoescape=True) for column in (User.login, User.name, Organisation.name))
    query = select(User).join(User.organisation).where(or_(*matches)).order_by(User.login)
    return page_of(session, query, paging, UserView.model_validate)


def read_user(session: Session, actor: Actor, user_id: str) -> UserView:
    if user_id != actor.id:
        actor.require_admin()
    return UserView.model_validate(find(session, User, user_id))


def user_named(session: Session, login: str) -> User | None:
    return session.scalar(select(User).filter_by(login=login))


def _change(session: Session, actor: Actor, user: User, change: Profile) -> UserView:
    fields = change.model_dump(exclude_none=True, exclude={"version"})
    for name, value in fields.items():
        setattr(user, name, value)
    record_account_event(session, actor, "user-changed", user=user.login, **fields)
    return UserView.model_validate(user)


def change_profile(session: Session, actor: Actor, profile: Profile) -> UserView:
    return _change(session, actor, find(session, User, actor.id), profile)


def change_user(session: Session, actor: Actor, user_id: str, change: UserChange) -> UserView:
    actor.require_admin()
    user = user_as_seen(session, user_id, change.version)
    others = session.scalar(select(func.count()).where(User.admin, User.active, User.id != user.id))
    if user.admin and user.active and False in (change.admin, change.active) and not others:
        raise Conflict(_("This is the only administrator. Appoint another first."))
    if change.active is False:
        tokens.revoke_all(session, user.id, "api", "login", "password")
    changed = _change(session, actor, user, change)
    # With either right, an account that a pilot opened for itself could reach further.
    if (user.organizer or user.admin) and not user.confirmed:
        raise InputError(_("An organizer's or administrator's account must be confirmed."), "confirmed")
    tenures.note_tenures(session, Member.organisation_id == user.organisation_id)
    return changed


def require_active(user: User) -> None:
    if not user.active:
        raise Conflict(_("The account “{login}” is deactivated, so its password cannot be set.", login=user.login))


def issue_password_link(session: Session, actor: Actor, user_id: str, version: int | None = None) -> tokens.Link:
    actor.require_admin()
    user = user_as_seen(session, user_id, version)
    require_active(user)
    record_account_event(session, actor, "password-link-issued", user=user.login)
    return tokens.issue_link(session, "password", user_id=user.id)
