"""The register of audits (测量审核台账): where each lab stands. It is derived from the records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from pydantic import Field
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from comparison.dossier.audit import AuditState, RegisterLine
from comparison.findings import Finding
from comparison.protocol import Protocol
from comparison.protocol.audits import covers
from comparison.store.choices import CorrectiveActionStatus
from comparison.store.tables import AuditNotice, Comparison, CorrectiveAction, Member, ReferenceSet, Retest, Revision
from comparison.store.tables.planning import NOT_REMOVED
from comparison.workflow.access import Access
from comparison.workflow.actors import Actor
from comparison.workflow.definition.comparisons import memberships
from comparison.workflow.references.lodging import InForce
from comparison.workflow.references.reuse import Revelations
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.views import FIRST_PAGE, FindingView, Page, Paging, View, page_from


class RegisterEntry(View):
    """One lab's audit."""

    comparison_id: str
    title: str
    lab_id: str
    lab: str
    artifact: str = Field(description="The serial number of its artifact.")
    state: AuditState
    joined_on: date
    submitted_on: date | None = Field(description="Of the revision that counts.")
    notice: str | None = Field(description="The number of its newest notice.")
    issued_on: date | None
    verdict_only: bool
    corrective_action: CorrectiveActionStatus | None
    findings: list[FindingView] = Field(description="For the provider: `reference-revealed`, until the notice.")


@dataclass(frozen=True)
class Standing:
    """One lab's records, as far as they decide its state."""

    access: Access  # The reader's.
    protocol: Protocol
    lab: Member
    lodged: ReferenceSet | None
    submitted: datetime | None
    notice: AuditNotice | None
    retests: Sequence[tuple[str, datetime | None]]  # The status of each, and when it was submitted.
    corrective_action: CorrectiveActionStatus | None
    reviewers: set[str]

    @property
    def reviews(self) -> dict[str, str]:
        """Each reviewer's last word on the newest notice. A removed reviewer's no longer counts."""
        given = self.notice.reviews if self.notice else []
        return {each["reviewer"]: each["outcome"] for each in given if each["reviewer"] in self.reviewers}

    @property
    def state(self) -> AuditState:
        lab, notice = self.lab, self.notice
        if notice is None:
            if lab.withdrawn:
                return "withdrawn"
            if lab.revision:
                return "submitted"
            return "awaited" if self.lodged and covers(self.protocol, self.lodged.points) else "awaiting-reference"
        # Until a new notice is out, the provider's and the reviewer's second thoughts are not the lab's to know.
        inside = not self.access.is_measured
        if inside and notice.reference_set_id != lab.reference_set_id:
            return "corrected"
        if any(submitted and submitted > notice.created_at for _status, submitted in self.retests):
            return "retested"
        if inside and "returned" in self.reviews.values():
            return "returned"
        return "retest" if any(status == "open" for status, _submitted in self.retests) else notice.outcome


class Register:
    """The labs that one reader may know of, in some of its audits, from a fixed number of queries."""

    def __init__(self, session: Session, actor: Actor, comparison_id: str | None = None) -> None:
        self.session, self.actor = session, actor
        audits = memberships(actor).where(Comparison.scheme == "audit")
        if comparison_id:
            audits = audits.where(Comparison.id == comparison_id)
        self.accesses = {comparison.id: Access(comparison, member) for comparison, member in session.execute(audits)}
        self._ids: Select[str] = audits.with_only_columns(Comparison.id).order_by(None).correlate(None)

    @cached_property
    def in_force(self) -> dict[str, InForce]:
        sets = defaultdict(list)
        query = select(ReferenceSet).where(ReferenceSet.comparison_id.in_(self._ids)).order_by(ReferenceSet.event)
        for lodged in self.session.scalars(query):
            sets[lodged.comparison_id].append(lodged)
        return {comparison_id: InForce.among(sets[comparison_id]) for comparison_id in self.accesses}

    @cached_property
    def revelations(self) -> Revelations:
        return Revelations.known_to(self.session, self.actor)

    @cached_property
    def standings(self) -> list[Standing]:
        """The newest applicant comes first."""
        return list(self._standings()) if self.accesses else []

    def _standings(self) -> Iterator[Standing]:
        session, ids = self.session, self._ids
        joined = select(Member).where(Member.comparison_id.in_(ids), NOT_REMOVED)
        members = session.scalars(joined.order_by(Member.created_at.desc(), Member.name)).all()
        reviewers = defaultdict(set)
        for member in members:
            if member.role == "reviewer":
                reviewers[member.comparison_id].add(member.name)
        sent = select(Revision.member_id, Revision.created_at).where(Revision.comparison_id.in_(ids))
        submitted = dict(session.execute(sent.order_by(Revision.number)).all())
        issued = select(AuditNotice).where(AuditNotice.comparison_id.in_(ids)).order_by(AuditNotice.version)
        notices = {notice.member_id: notice for notice in session.scalars(issued)}
        retests = defaultdict(list)
        opened = select(Retest.member_id, Retest.status, Retest.submitted_at).where(Retest.comparison_id.in_(ids))
        for member_id, status, at in session.execute(opened):
            retests[member_id].append((status, at))
        owed = select(CorrectiveAction.member_id, CorrectiveAction.status).order_by(CorrectiveAction.created_at)
        actions = dict(session.execute(owed.where(CorrectiveAction.comparison_id.in_(ids))).all())
        for lab in members:
            access = self.accesses.get(lab.comparison_id)
            if lab.code and access and access.knows_of(lab):
                yield Standing(
                    access,
                    stored_protocol(session, access.comparison.protocol_id),
                    lab,
                    self.in_force[lab.comparison_id].of(lab),
                    submitted.get(lab.id),
                    notices.get(lab.id),
                    retests[lab.id],
                    actions.get(lab.id),
                    reviewers[lab.comparison_id],
                )

    def warning(self, standing: Standing) -> Finding | None:
        """For the provider, while the lab has no notice: that it may know its reference values."""
        if not (standing.access.is_pilot and standing.lodged) or standing.notice or standing.lab.withdrawn:
            return None
        return self.revelations.warning(standing.lodged, standing.protocol, standing.submitted)

    def entry(self, standing: Standing) -> RegisterEntry:
        access, lab, notice, warning = standing.access, standing.lab, standing.notice, self.warning(standing)
        protocol = stored_protocol(self.session, notice.protocol_id) if notice else standing.protocol
        return RegisterEntry(
            comparison_id=access.comparison.id,
            title=access.comparison.title,
            lab_id=lab.id,
            lab=lab.name,
            artifact=(standing.lodged and standing.lodged.artifact) or protocol.artifact.serial,
            state=standing.state,
            joined_on=access.local(lab.created_at).date(),
            submitted_on=access.local(standing.submitted).date() if standing.submitted else None,
            notice=notice.number if notice else None,
            issued_on=access.local(notice.created_at).date() if notice else None,
            verdict_only=bool(notice and notice.verdict_only),
            corrective_action=standing.corrective_action,
            findings=[FindingView.model_validate(warning.record(self.actor.language))] if warning else [],
        )

    def page(self, paging: Paging, search: str = "") -> Page[RegisterEntry]:
        def matches(each: Standing) -> bool:
            texts = (each.lab.name, each.access.comparison.title, each.notice.number if each.notice else "")
            return any(search.casefold() in text.casefold() for text in texts)

        found = page_from([each for each in self.standings if matches(each)], paging)
        return Page(items=[self.entry(each) for each in found.items], total=found.total, **paging.model_dump())

    def lines(self) -> list[RegisterLine]:
        """The whole register for a document, the first applicant first."""
        entries = [(self.entry(each), each.protocol.illustrative) for each in self.standings]
        plain = {"comparison_id", "lab_id", "findings"}
        return [
            RegisterLine(**entry.model_dump(exclude=plain), illustrative=made_up) for entry, made_up in entries[::-1]
        ]


def register_of(seat: Seat) -> Register:
    seat.require("read-register")
    return Register(seat.session, seat.actor, seat.comparison.id)


def list_audits(session: Session, actor: Actor, paging: Paging = FIRST_PAGE, search: str = "") -> Page[RegisterEntry]:
    """A provider sees every lab of its audits, a reviewer those that have a notice, and a lab itself."""
    return Register(session, actor).page(paging, search)
