"""The one list of participations: a row for each lab and comparison or audit, as far as the caller may see it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Any, NamedTuple, cast

from pydantic import Field
from sqlalchemy import ColumnElement, Select, and_, case, func, null, or_, select
from sqlalchemy.orm import Session

from comparison.dossier.standing import Outcome, Standing, capability_of, remarks_on
from comparison.evaluation.record.shapes import Capability
from comparison.store.choices import CorrectiveActionStatus, Phase, Role, Scheme
from comparison.store.tables import (
    AuditNotice,
    Comparison,
    CorrectiveAction,
    Edition,
    Member,
    Organisation,
    ProtocolVersion,
    Retest,
    StoredStanding,
)
from comparison.store.tables.retests import RetestStatus
from comparison.workflow.access import Access
from comparison.workflow.actors import Actor
from comparison.workflow.definition.comparisons import memberships
from comparison.workflow.results.progress import Status, status_of
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count

# The statuses in which a corrective action awaits its lab.
OWED: tuple[CorrectiveActionStatus, ...] = ("open", "returned")
STANDS = and_(StoredStanding.member_id == Member.id, StoredStanding.current)


@dataclass(frozen=True)
class Project:
    """A comparison or audit, with the caller's place in it."""

    access: Access
    id: str
    number: str
    title: str
    item: str
    regulation: str
    pilot: str
    scheme: Scheme
    phase: Phase
    role: Role
    illustrative: bool
    started_on: date
    issued_on: date | None  # Of the first final report, which an amendment does not move, or an audit's last notice.
    today: date
    sees_results: bool

    @property
    def is_final(self) -> bool:
        """Whether the standings that it has are final."""
        return self.scheme == "audit" or self.phase == "final"

    @property
    def is_overseen(self) -> bool:
        return self.role != "participant"

    @property
    def years(self) -> range:
        """The years in which it ran."""
        has_ended = self.phase in ("final", "cancelled") or (self.scheme == "audit" and self.phase == "closed")
        last = (self.issued_on or self.started_on) if has_ended else self.today
        return range(self.started_on.year, max(last, self.started_on).year + 1)


class OwedCorrection(View):
    status: CorrectiveActionStatus
    due: date
    overdue: bool


class LastRetest(View):
    number: int
    status: RetestStatus


# Not a `View`: a year may have thousands, and checking each would slow its page.
@dataclass(slots=True)
class Participation:
    comparison_id: str
    number: str
    title: str
    item: Annotated[str, Field(description="The artifact, and the measurand if the protocol names one.")]
    pilot: str
    scheme: Scheme
    phase: Phase
    illustrative: bool
    lab: Annotated[str, Field(description="As it was called on joining.")]
    lab_id: Annotated[str, Field(description="The member's id in that comparison.")]
    organisation: Annotated[str, Field(description="As it is called now.")]
    organisation_id: str
    status: Status
    outcome: Annotated[
        Outcome | None, Field(description="Null until the draft report or, in an audit, the lab's notice.")
    ]
    final: Annotated[bool, Field(description="Whether there is an outcome, and not that of a draft.")]
    issued_on: Annotated[date | None, Field(description="Of the first final report or notice, or else of the draft.")]
    after_retest: bool
    point: Annotated[str | None, Field(description="Where |En| is largest among the results that count.")]
    En: Annotated[float | None, Field(description="At that point. Null also where an audit withholds it.")]
    U: Annotated[float | None, Field(description="At that point, in `unit`.")]
    unit: str | None
    remarks: Annotated[list[str], Field(description="What must be said beside the outcome.")]
    capability: Annotated[Capability | None, Field(description="The worst judgement of the lab's claims, if any.")]
    retest: LastRetest | None
    corrective_action: Annotated[OwedCorrection | None, Field(description="The one under way, or else the last.")]


class _Row(NamedTuple):
    """What is read of one lab. Thousands of mapped objects would take several times as long."""

    comparison_id: str
    lab_id: str
    lab: str
    organisation_id: str
    organisation: str
    withdrawn: bool
    revision: int
    extension: datetime | None
    first_submitted_at: datetime | None
    outcome: Outcome | None
    after_retest: bool | None
    issued_at: datetime | None  # Of a draft, or of the lab's first notice in an audit.
    point: str | None
    En: float | None
    U: float | None
    unit: str | None
    record: Standing | None


class Participations:
    """One caller's projects and their labs, from a fixed number of queries.

    An illustrative comparison is invented, so it is left out unless it is asked for.
    """

    def __init__(self, session: Session, actor: Actor, *, illustrative: bool = False) -> None:
        self.session, self.actor, self.illustrative = session, actor, illustrative

    @cached_property
    def projects(self) -> dict[str, Project]:
        """By id, the newest first."""
        content = ProtocolVersion.content
        words = (content["number"], content["artifact", "name"], content["measurand"], content["regulation"])
        published = select(func.min(Edition.created_at)).where(Edition.comparison_id == Comparison.id, Edition.final)
        noticed = select(func.max(AuditNotice.created_at)).where(AuditNotice.comparison_id == Comparison.id)
        query = (
            memberships(self.actor)
            .join(ProtocolVersion, ProtocolVersion.id == Comparison.protocol_id)
            .add_columns(
                func.coalesce(published.scalar_subquery(), noticed.scalar_subquery()),
                content["illustrative"].as_boolean(),
                *(func.coalesce(each.as_string(), "") for each in words),
            )
        )
        found = (_project(*row) for row in self.session.execute(query))
        return {each.id: each for each in found if self.illustrative or not each.illustrative}

    @cached_property
    def overseen(self) -> list[Project]:
        return [each for each in self.projects.values() if each.is_overseen]

    def visible(self, projects: Collection[Project] | None = None) -> ColumnElement[bool]:
        """The condition on `Member` that leaves the labs which the caller may know of, in these projects or in all."""
        accesses = [each.access for each in (self.projects.values() if projects is None else projects)]
        whole = [each.comparison.id for each in accesses if each.may("read-progress")]
        noticed = [each.comparison.id for each in accesses if each.reviews_audit]
        known = or_(
            Member.comparison_id.in_(whole),
            and_(Member.comparison_id.in_(noticed), Member.notice_count > 0),
            Member.id.in_([each.member.id for each in accesses if each.is_measured]),
        )
        return and_(Member.code.is_not(None), known)

    def with_results(self, projects: Collection[Project] | None = None) -> ColumnElement[bool]:
        """As `visible`, less the labs whose standing, retests, corrective actions and appeals are closed to it."""
        chosen = self.projects.values() if projects is None else projects
        return and_(self.visible(chosen), self._readable(chosen))

    def _readable(self, projects: Collection[Project]) -> ColumnElement[bool]:
        everyones = Member.comparison_id.in_([each.id for each in projects if each.sees_results])
        return or_(everyones, Member.organisation_id == self.actor.organisation_id)

    def rows(self, where: ColumnElement[bool], *, remarks: bool = True) -> list[Participation]:
        """The rows that meet a condition which includes `visible`. Without remarks, no standing's record is opened."""
        return self._read(self._query(where, remarks=remarks))

    def page(self, where: ColumnElement[bool], paging: Paging) -> Page[Participation]:
        total = count(self.session, select(Member.id).where(where))
        rows = self._read(self._query(where, remarks=True).offset(paging.offset).limit(paging.limit))
        return Page(items=rows, total=total, **paging.model_dump())

    def _read(self, query: Select[*tuple[Any, ...]]) -> list[Participation]:
        rows = [_Row._make(row) for row in self.session.connection().execute(query)]
        ids = {row.comparison_id for row in rows}
        owed, retests = self._corrections(ids), self._retests(ids)
        return [self._participation(row, owed, retests) for row in rows]

    def _corrections(self, ids: Collection[str]) -> dict[str, OwedCorrection]:
        action = CorrectiveAction
        query = select(action.member_id, action.comparison_id, action.status, action.due)
        # A lab has at most one action under way, which comes last and so stays.
        last = (action.status != "cancelled", action.status != "accepted", action.created_at)
        return {
            lab: OwedCorrection(status=status, due=due, overdue=status in OWED and due < self.projects[project].today)
            for lab, project, status, due in self.session.execute(
                query.where(action.comparison_id.in_(ids)).order_by(*last)
            )
        }

    def _retests(self, ids: Collection[str]) -> dict[str, LastRetest]:
        query = select(Retest.member_id, Retest.number, Retest.status).order_by(Retest.number)
        rows = self.session.execute(query.where(Retest.comparison_id.in_(ids), Retest.status != "cancelled"))
        return {lab: LastRetest(number=number, status=status) for lab, number, status in rows}

    def _participation(
        self, row: _Row, owed: dict[str, OwedCorrection], retests: dict[str, LastRetest]
    ) -> Participation:
        project, decided = self.projects[row.comparison_id], row.outcome is not None
        remarks = remarks_on(row.record) if row.record else ()
        return Participation(
            comparison_id=project.id,
            number=project.number,
            title=project.title,
            item=project.item,
            pilot=project.pilot,
            scheme=project.scheme,
            phase=project.phase,
            illustrative=project.illustrative,
            lab=row.lab,
            lab_id=row.lab_id,
            organisation=row.organisation,
            organisation_id=row.organisation_id,
            status=status_of(project.access, cast(Member, row)),  # The row has the columns that it reads.
            outcome=row.outcome,
            final=decided and project.is_final,
            issued_on=_issued_on(project, row) if decided else None,
            after_retest=bool(row.after_retest),
            point=row.point,
            En=row.En,
            U=row.U,
            unit=row.unit,
            remarks=[remark.text(self.actor.language) for remark in remarks],
            capability=capability_of(row.record) if row.record else None,
            retest=retests.get(row.lab_id) if decided else None,
            corrective_action=owed.get(row.lab_id) if decided else None,
        )

    def _query(self, where: ColumnElement[bool], *, remarks: bool) -> Select[*tuple[Any, ...]]:
        """The columns of `_Row`. A standing that is closed to the caller is not joined."""
        standing = StoredStanding
        drafted_at = case((Comparison.phase == "draft", standing.created_at))
        columns: Sequence[Any] = (
            *(Member.comparison_id, Member.id, Member.name, Member.organisation_id, Organisation.name),
            *(Member.withdrawn, Member.revision, Member.extension, Member.first_submitted_at),
            *(standing.outcome, standing.after_retest, func.coalesce(AuditNotice.created_at, drafted_at)),
            *(standing.worst_point, standing.worst_En, standing.worst_U, standing.unit),
            standing.record if remarks else null(),
        )
        in_roster = (Member.position.is_(None), Member.position, Member.name)
        return (
            select(*columns)
            .select_from(Member)
            .join(Comparison, Comparison.id == Member.comparison_id)
            .join(Organisation, Organisation.id == Member.organisation_id)
            .outerjoin(StoredStanding, and_(STANDS, self._readable(self.projects.values())))
            .outerjoin(AuditNotice, and_(AuditNotice.member_id == Member.id, AuditNotice.version == 1))
            .where(where)
            .order_by(Comparison.created_at.desc(), Comparison.id, *in_roster)
        )


def _project(comparison: Comparison, member: Member, issued: datetime | None, made_up: bool, *words: str) -> Project:
    access, (number, artifact, measurand, regulation) = Access(comparison, member), words
    return Project(
        access=access,
        id=comparison.id,
        number=number,
        title=comparison.title,
        item=" · ".join(filter(None, (artifact, measurand))),
        regulation=regulation,
        pilot=comparison.pilot,
        scheme=comparison.scheme,
        phase=comparison.phase,
        role=member.role,
        illustrative=bool(made_up),
        started_on=access.local(comparison.created_at).date(),
        issued_on=access.local(issued).date() if issued else None,
        today=access.today,
        sees_results=access.sees_results,
    )


def _issued_on(project: Project, row: _Row) -> date | None:
    return project.access.local(row.issued_at).date() if row.issued_at else project.issued_on


def list_participations(
    session: Session,
    actor: Actor,
    paging: Paging = FIRST_PAGE,
    *,
    comparison_id: str | None = None,
    organisation_id: str | None = None,
    illustrative: bool = False,
) -> Page[Participation]:
    """The newest comparison first. A lab gets its own rows, and a pilot or reviewer those of its labs."""
    known = Participations(session, actor, illustrative=illustrative)
    where = known.visible([each for each in known.projects.values() if comparison_id in (None, each.id)])
    return known.page(where & (Member.organisation_id == organisation_id) if organisation_id else where, paging)
