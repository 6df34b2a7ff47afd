"""Defining a comparison, finding it again, opening and closing it."""

from datetime import datetime

from pydantic import Field
from sqlalchemy import Select, select
from sqlalchemy.orm import Session, undefer

from comparison.errors import Conflict, InputError, within
from comparison.language import translator
from comparison.protocol import MAX_POINTS, Protocol
from comparison.protocol.audits import NewReferences, PointReference
from comparison.quantities.validation import Line, Name
from comparison.store.choices import Phase, Role, Scheme
from comparison.store.database import lock_installation
from comparison.store.tables import Comparison, Member, Organisation
from comparison.workflow import notifications
from comparison.workflow.access import PERMISSIONS, TRANSITIONS, Access, Act, Step
from comparison.workflow.accounts.reorganising import CHANGED_MEANWHILE
from comparison.workflow.actors import Actor
from comparison.workflow.definition import audit_rules, protocols
from comparison.workflow.labs import members, roster, teams
from comparison.workflow.labs.roster import RosterEntry
from comparison.workflow.references import lodging
from comparison.workflow.seats import Seat, acts_for
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")


class Definition(Protocol):
    """A protocol with its members, by their organisations' names. A pilot that is measured lists itself."""

    participants: list[Name] = Field([], max_length=members.MAX_MEMBERS)
    reviewers: list[Name] = Field([], max_length=50)
    organiser_reviews: bool = Field(
        False, description="`organiser` is the name of an organisation here, which becomes a reviewer."
    )
    roster: list[RosterEntry] = Field(
        [], max_length=members.MAX_MEMBERS, description="The members' contacts and the labs' order. It adds no member."
    )
    team: teams.Team = []
    scheme: Scheme = Field("round", description="An audit stays open, and scores each lab alone. It cannot change.")
    references: list[PointReference] = Field(
        [], max_length=MAX_POINTS, description="An audit's reference values for all labs. They may be lodged later."
    )
    traceability: Line = Field("", description="Of an audit's reference values.")


class ComparisonView(View):
    id: str
    title: str
    scheme: Scheme
    phase: Phase
    pilot: str
    created_at: datetime
    protocol_version: int
    schedule_version: int
    narrative_version: int
    role: Role = Field(description="The caller's.")
    code: str | None = Field(description="The caller's own code, if it is measured.")
    deadline: datetime | None = Field(description="The caller's own, with any extension.")
    may: list[Act] = Field(description="What the caller may do now.")


def comparison_view(access: Access) -> ComparisonView:
    comparison, member = access.comparison, access.member
    return ComparisonView(
        id=comparison.id,
        title=comparison.title,
        scheme=comparison.scheme,
        phase=comparison.phase,
        pilot=comparison.pilot,
        created_at=comparison.created_at,
        protocol_version=access.readable_version,
        schedule_version=comparison.schedule_version,
        narrative_version=comparison.narrative_version,
        role=member.role,
        code=member.code,
        deadline=access.deadline_of(member),
        may=[act for act in PERMISSIONS if access.may(act)],
    )


def define_comparison(session: Session, actor: Actor, definition: Definition) -> ComparisonView:
    actor.require_organizer()
    lock_installation(session)
    if session.get(Organisation, actor.organisation_id) is None:
        raise Conflict(CHANGED_MEANWHILE)
    comparison = Comparison(
        scheme=definition.scheme,
        phase="planning",
        pilot=actor.organisation,
        protocol_id="",
        protocol_version=0,
        title=definition.title,
        time_zone=definition.time_zone,
    )
    session.add(comparison)
    session.flush()
    pilot = Member(
        comparison_id=comparison.id, organisation_id=actor.organisation_id, role="pilot", name=actor.organisation
    )
    session.add(pilot)
    seat = Seat(comparison, pilot, session, actor)
    seat.record("defined", title=definition.title, scheme=definition.scheme)
    if definition.team:
        session.flush()
        teams.set_team(seat, definition.team)
    with within("participants"):
        members.enrol(seat, definition.participants, "participant")
    with within("reviewers"):
        members.enrol(seat, definition.reviewers, "reviewer")
    if definition.organiser_reviews:
        _name_organiser(seat, definition)
    roster.carry_over(seat, definition.roster)
    if seat.is_audit:
        _store_audit(seat, definition)
    elif definition.references or definition.traceability:
        field = "references" if definition.references else "traceability"
        raise InputError(_("This is possible only in a measurement audit."), field)
    else:
        protocols.store_version(seat, definition, "")
    return comparison_view(seat)


def _name_organiser(seat: Seat, definition: Definition) -> None:
    """Make the organising body a reviewer. Its name alone never does, since a reviewer reads every result."""
    if not definition.organiser:
        raise InputError(_("name the organising body that is to be a reviewer"), "organiser")
    if definition.organiser in (*definition.reviewers, seat.member.name):
        return
    try:
        members.enrol(seat, [definition.organiser], "reviewer")
    except InputError as error:
        raise InputError(error.problems[0].message, "organiser") from None


def _store_audit(seat: Seat, definition: Definition) -> None:
    """Store an audit's protocol, and lodge apart from it any reference values that the definition gives."""
    if (from_rules := lodging.from_rules(definition)) and definition.references:
        raise InputError(_("give the reference values in one way only"), "references")
    without = definition.model_copy(update=dict.fromkeys(audit_rules.LODGED_APART))
    protocols.store_version(seat, audit_rules.audit_protocol(without), "")
    if given := definition.references or from_rules:
        lodging.lodge_references(seat, NewReferences(references=given, traceability=definition.traceability))
    elif definition.traceability:
        raise InputError(_("is lodged with an audit's reference values, and not in its protocol"), "traceability")


def memberships(actor: Actor) -> Select[Comparison, Member]:
    """Every comparison that the actor may know of, newest first."""
    return (
        select(Comparison, Member)
        .join(Member, Member.comparison_id == Comparison.id)
        .where(acts_for(actor))
        .options(undefer(Comparison.has_reviewer), undefer(Comparison.issued_version))
        .order_by(Comparison.created_at.desc(), Comparison.id)
    )


def list_comparisons(
    session: Session, actor: Actor, paging: Paging = FIRST_PAGE, search: str = ""
) -> Page[ComparisonView]:
    query = memberships(actor).where(Comparison.title.icontains(search, autoescape=True))
    return page_of(session, query, paging, lambda comparison, member: comparison_view(Access(comparison, member)))


def _advance(seat: Seat, step: Step, action: str) -> ComparisonView:
    seat.comparison.phase = TRANSITIONS[step][1]
    seat.record(action, protocol_version=seat.comparison.protocol_version)
    return comparison_view(seat)


def open_comparison(seat: Seat) -> ComparisonView:
    seat.require("open")
    notifications.notify(seat, "open", seat.labs())
    return _advance(seat, "open", "opened")


def close_comparison(seat: Seat) -> ComparisonView:
    seat.require("close")
    if seat.blind and seat.protocol.reference_lab == seat.member.name:
        raise Conflict(_("You supply the reference value, so lodge your own result before closing."))
    return _advance(seat, "close", "closed")
