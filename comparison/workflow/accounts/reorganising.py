"""Removing and merging organisations, moving users, and resetting teams that nobody is left in.

These change who sees a comparison, so each leaves an event in its trail. The administrator learns nothing of it.
"""

from collections.abc import Collection, Sequence

from pydantic import Field
from sqlalchemy import ColumnElement, delete, exists, select, update
from sqlalchemy.orm import Session

from comparison.errors import Conflict, InputError
from comparison.language import translator
from comparison.quantities.validation import Model, Name, Reason
from comparison.store.database import lock_installation
from comparison.store.tables import Comparison, Member, Organisation, OutsideComparison, SavedSheet, User
from comparison.store.tables.accounts import Admission, FormerName, TeamPlace
from comparison.workflow.accounts import tenures
from comparison.workflow.accounts.administration import (
    OrganisationView,
    UserView,
    organisation_as_seen,
    organisation_named,
    user_as_seen,
)
from comparison.workflow.actors import Actor, find, record_account_event
from comparison.workflow.seats import HAS_TEAM, SEATED, acts_for
from comparison.workflow.views import View

_ = translator("workflow")

CHANGED_MEANWHILE = _("Someone else has just changed one of the organisations. Nothing was stored; try again.")
_UNDER_WAY = ("planning", "open", "closed", "draft")


class Destination(Model):
    organisation: Name = Field(description="The name of an organisation that exists.")
    reason: Reason


class TeamsReset(View):
    count: int


def _destination(session: Session, name: str, source: Organisation) -> Organisation:
    found = organisation_named(session, name)
    if found is None or found is source:
        raise InputError(_("no other organisation is called “{name}”", name=name), "organisation")
    return found


def _lock_comparisons(session: Session, *organisations: Organisation) -> None:
    """Lock these organisations' comparisons, and then the installation, in the order of every other action.

    Whoever held a lock first may have removed one of the organisations, or added it to another comparison.
    """
    ids = {each.id for each in organisations}
    joined = select(Member.comparison_id).where(Member.organisation_id.in_(ids))
    comparisons = select(Comparison.id).where(Comparison.id.in_(joined)).order_by(Comparison.id)
    session.execute(comparisons.with_for_update(key_share=True))
    lock_installation(session)
    # Waiting for a comparison now could be a deadlock.
    locked = set(session.scalars(comparisons.with_for_update(key_share=True, skip_locked=True)))
    left = set(session.scalars(select(Organisation.id).where(Organisation.id.in_(ids))))
    if left != ids or locked != set(session.scalars(comparisons)):
        raise Conflict(CHANGED_MEANWHILE)
    session.expire_all()


def _members(session: Session, *conditions: ColumnElement[bool]) -> Sequence[Member]:
    query = select(Member).join(Comparison, Comparison.id == Member.comparison_id)
    return session.scalars(query.where(*conditions)).all()


def _share_a_comparison(first: Sequence[Member], second: Sequence[Member]) -> bool:
    return bool({member.comparison_id for member in first} & {member.comparison_id for member in second})


def remove_organisation(session: Session, actor: Actor, organisation_id: str, version: int | None = None) -> None:
    """Remove an organisation that has no users and is in no comparison."""
    actor.require_admin()
    organisation = organisation_as_seen(session, organisation_id, version)
    if session.scalar(select(User.id).filter_by(organisation_id=organisation.id).limit(1)):
        raise Conflict(
            _("“{name}” has users. Move them first, or merge it into another organisation.", name=organisation.name)
        )
    if _members(session, Member.organisation_id == organisation.id):
        raise Conflict(
            _(
                "“{name}” is in a comparison. Have the pilot remove it, or merge it into another organisation.",
                name=organisation.name,
            )
        )
    record_account_event(session, actor, "organisation-removed", name=organisation.name)
    session.delete(organisation)


def remove_unused(session: Session, actor: Actor, organisation_ids: Collection[str]) -> None:
    """Remove those of the organisations that only a pilot's naming made, and that have no user or comparison now."""
    lock_installation(session)
    unused = select(Organisation).where(Organisation.id.in_(organisation_ids), Organisation.provisional)
    for table in (User, Member, SavedSheet, FormerName, OutsideComparison):
        unused = unused.where(~exists().where(table.organisation_id == Organisation.id))
    for organisation in session.scalars(unused).all():
        record_account_event(session, actor, "organisation-removed", name=organisation.name)
        session.delete(organisation)


def merge_organisation(
    session: Session, actor: Actor, organisation_id: str, into: Destination, version: int | None = None
) -> OrganisationView:
    """Give an organisation's users, comparisons and names to another, and remove it.

    Teams stay as they are, and an invited account still reaches the comparisons of its own pilots alone.
    """
    actor.require_admin()
    source = find(session, Organisation, organisation_id)
    target = _destination(session, into.organisation, source)
    _lock_comparisons(session, source, target)
    organisation_as_seen(session, source.id, version)
    leaving, staying = (_members(session, Member.organisation_id == each.id) for each in (source, target))
    if _share_a_comparison(leaving, staying):
        raise Conflict(_("Both organisations are members of one comparison, so they cannot be merged."))
    detail = {"before": source.name, "name": target.name, "reason": into.reason}
    record_account_event(session, actor, "organisations-merged", [*leaving, *staying], **detail)
    for table in (User, Member, FormerName, SavedSheet, OutsideComparison):
        session.execute(update(table).filter_by(organisation_id=source.id).values(organisation_id=target.id))
    session.execute(update(Admission).filter_by(pilot_id=source.id).values(pilot_id=target.id))
    theirs = select(Member.comparison_id).filter_by(organisation_id=target.id).correlate(None)
    tenures.note_tenures(session, Member.comparison_id.in_(theirs))
    session.add(FormerName(organisation_id=target.id, name=source.name))
    session.delete(source)
    return OrganisationView.model_validate(target)


def move_user(session: Session, actor: Actor, user_id: str, to: Destination, version: int | None = None) -> UserView:
    """Move a user to another organisation, unless that would carry one member's knowledge to another mid-round."""
    actor.require_admin()
    user = find(session, User, user_id)
    source = user.organisation
    target = _destination(session, to.organisation, source)
    _lock_comparisons(session, source, target)
    if user_as_seen(session, user_id, version).organisation_id != source.id:
        raise Conflict(CHANGED_MEANWHILE)
    lost = _members(session, acts_for(Actor.of(user)))
    if _share_a_comparison(
        lost, _members(session, Member.organisation_id == target.id, Comparison.phase.in_(_UNDER_WAY))
    ):
        raise Conflict(
            _("Both organisations are members of a comparison that is under way. Move the user when it has ended.")
        )
    user.organisation = target
    session.flush()
    gained = _members(session, acts_for(Actor.of(user)))
    detail = {"user": user.login, "before": source.name, "of": target.name, "reason": to.reason}
    record_account_event(session, actor, "user-moved", [*lost, *gained], **detail)
    tenures.note_tenures(session, Member.organisation_id.in_([source.id, target.id]))
    return UserView.model_validate(user)


def reset_teams(
    session: Session, actor: Actor, organisation_id: str, reason: str, version: int | None = None
) -> TeamsReset:
    """Admit all of an organisation's users again to each comparison whose team has no active user left."""
    actor.require_admin()
    organisation = find(session, Organisation, organisation_id)
    _lock_comparisons(session, organisation)
    organisation_as_seen(session, organisation.id, version)
    staffed = exists().where(SEATED, User.active).correlate(Member)
    deserted = _members(session, Member.organisation_id == organisation.id, HAS_TEAM, ~staffed)
    if not deserted:
        raise Conflict(
            _("“{name}” has no team without an active user. A team's own users can change it.", name=organisation.name)
        )
    session.execute(delete(TeamPlace).where(TeamPlace.member_id.in_([member.id for member in deserted])))
    record_account_event(session, actor, "team-reset", deserted, of=organisation.name, reason=reason)
    tenures.note_tenures(session, Member.comparison_id.in_([member.comparison_id for member in deserted]))
    return TeamsReset(count=len(deserted))
