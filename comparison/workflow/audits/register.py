"""The register of audits (测量审核台账): where each lab stands. It is derived from the records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from pydantic import Field
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from comparison.dossier.audit import AuditState, RegisterLine
from comparison.findings import Finding
from comparison.protocol import Protocol
from comparison.protocol.audits import covers
from comparison.store.choices import CorrectiveActionStatus
from comparison.store.tables import (
    AuditNotice,
    Comparison,
    CorrectiveAction,
    Member,
    ReferenceSet,
    Retest,
    Revision,
    StoredStanding,
)
from comparison.store.tables.audits import RevealedValue
from comparison.store.tables.planning import NOT_REMOVED
from comparison.workflow.access import Access
from comparison.workflow.actors import Actor
from comparison.workflow.definition.comparisons import memberships
from comparison.workflow.references import reuse
from comparison.workflow.references.lodging import InForce
from comparison.workflow.references.reuse import Moment, Revelations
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
    omitted: list[str] = Field([], description="The points at which its notice has no result.")
    corrective_action: CorrectiveActionStatus | None
    findings: list[FindingView] = Field(description="For the provider: `reference-revealed`, until the notice.")


@dataclass(frozen=True)
class Case:
    """One lab's records, as far as they decide its state."""

    access: Access  # The reader's.
    protocol: Protocol
    lab: Member
    lodged: ReferenceSet | None
    submitted: Moment | None
    notice: AuditNotice | None
    open_retest: Retest | None
    retested: bool  # Since its newest notice.
    omitted: list[str]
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
        if self.retested:
            return "retested"
        if inside and "returned" in self.reviews.values():
            return "returned"
        return "retest" if self.open_retest else notice.outcome

    @property
    def values_awaiting_results(self) -> list[RevealedValue]:
        """The reference values against which this lab can still submit: a first result, a revision or a retest."""
        if self.lodged is None:
            return []
        if retest := self.open_retest:
            artifact = reuse.artifact_key(retest.artifact or self.lodged.artifact, self.protocol, retest.comparison_id)
            return reuse.retest_values(retest.references, artifact, self.protocol)
        is_awaited = self.notice is None and self.access.may("enrol")
        return reuse.values_of(self.lodged, self.protocol) if is_awaited else []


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
    def of_all_audits(self) -> "Register":
        """One artifact may serve several audits."""
        return Register(self.session, self.actor)

    @cached_property
    def revelations(self) -> Revelations:
        return Revelations.known_to(self.session, self.actor)

    @cached_property
    def cases(self) -> list[Case]:
        """The newest applicant comes first."""
        return list(self._cases()) if self.accesses else []

    def _cases(self) -> Iterator[Case]:
        session, ids = self.session, self._ids
        joined = select(Member).where(Member.comparison_id.in_(ids), NOT_REMOVED)
        members = session.scalars(joined.order_by(Member.created_at.desc(), Member.name)).all()
        reviewers = defaultdict(set)
        for member in members:
            if member.role == "reviewer":
                reviewers[member.comparison_id].add(member.name)
        sent = select(Revision.member_id, Revision.comparison_id, Revision.receipt, Revision.created_at)
        rows = session.execute(sent.where(Revision.comparison_id.in_(ids)).order_by(Revision.number))
        submitted = {lab: Moment(audit, receipt["event"], at) for lab, audit, receipt, at in rows}
        issued = select(AuditNotice).where(AuditNotice.comparison_id.in_(ids)).order_by(AuditNotice.version)
        notices = {notice.member_id: notice for notice in session.scalars(issued)}
        awaited = select(Retest).where(Retest.comparison_id.in_(ids), Retest.status == "open")
        open_retests = {retest.member_id: retest for retest in session.scalars(awaited)}
        in_force = select(StoredStanding.member_id).where(StoredStanding.comparison_id.in_(ids), StoredStanding.current)
        retested = set(session.scalars(in_force.where(StoredStanding.retest.is_not(None))))
        gaps = session.execute(in_force.add_columns(StoredStanding.record["omitted"]))
        omitted: dict[str, list[str]] = {row[0]: row[1] for row in gaps}
        owed = select(CorrectiveAction.member_id, CorrectiveAction.status).where(
            CorrectiveAction.comparison_id.in_(ids)
        )
        # A lab has at most one action under way, and that is the one to show.
        last = (CorrectiveAction.status != "cancelled", CorrectiveAction.status != "accepted")
        actions = dict(session.execute(owed.order_by(*last)).all())
        for lab in members:
            access = self.accesses.get(lab.comparison_id)
            if lab.code and access and access.knows_of(lab):
                yield Case(
                    access,
                    stored_protocol(session, access.comparison.protocol_id),
                    lab,
                    self.in_force[lab.comparison_id].of(lab),
                    submitted.get(lab.id),
                    notices.get(lab.id),
                    open_retests.get(lab.id),
                    lab.id in retested,
                    omitted.get(lab.id, []),
                    actions.get(lab.id),
                    reviewers[lab.comparison_id],
                )

    def warning(self, case: Case) -> Finding | None:
        """For the provider, while the lab has no notice: that it may know its reference values."""
        if not (case.access.is_pilot and case.lodged) or case.notice or case.lab.withdrawn:
            return None
        return self.revelations.warning(case.lodged, case.protocol, case.submitted)

    def is_shared(self, values: Sequence[RevealedValue], lab: Member) -> bool:
        """Whether a lab other than this one can still submit against these values, in any audit that is provided here.

        While an audit takes new labs, the next to join gets the values that are lodged for all.
        """
        printed = Revelations.if_printed(values)
        for audit, access in self.accesses.items():
            common, protocol = self.in_force[audit].common, stored_protocol(self.session, access.comparison.protocol_id)
            if common and access.may("enrol") and printed.revealing(reuse.values_of(common, protocol)):
                return True
        return any(printed.revealing(awaited) for other, awaited in self._awaiting.items() if other != lab.id)

    @cached_property
    def _awaiting(self) -> dict[str, list[RevealedValue]]:
        """By id, the labs that can still submit in the audits that are provided here, with their reference values."""
        provided = (each for each in self.cases if each.access.is_pilot)
        return {each.lab.id: values for each in provided if (values := each.values_awaiting_results)}

    def entry(self, case: Case) -> RegisterEntry:
        access, lab, notice, warning = case.access, case.lab, case.notice, self.warning(case)
        protocol = stored_protocol(self.session, notice.protocol_id) if notice else case.protocol
        return RegisterEntry(
            comparison_id=access.comparison.id,
            title=access.comparison.title,
            lab_id=lab.id,
            lab=lab.name,
            artifact=(case.lodged and case.lodged.artifact) or protocol.artifact.serial,
            state=case.state,
            joined_on=access.local(lab.created_at).date(),
            submitted_on=access.local(case.submitted.at).date() if case.submitted else None,
            notice=notice.number if notice else None,
            issued_on=access.local(notice.created_at).date() if notice else None,
            verdict_only=bool(notice and notice.verdict_only),
            omitted=case.omitted,
            corrective_action=case.corrective_action,
            findings=[FindingView.model_validate(warning.record(self.actor.language))] if warning else [],
        )

    def page(self, paging: Paging, search: str = "") -> Page[RegisterEntry]:
        def matches(each: Case) -> bool:
            texts = (each.lab.name, each.access.comparison.title, each.notice.number if each.notice else "")
            return any(search.casefold() in text.casefold() for text in texts)

        found = page_from([each for each in self.cases if matches(each)], paging)
        return Page(items=[self.entry(each) for each in found.items], total=found.total, **paging.model_dump())

    def lines(self) -> list[RegisterLine]:
        """The whole register for a document, the first applicant first."""
        entries = [(self.entry(each), each.protocol.illustrative) for each in self.cases]
        plain = {"comparison_id", "lab_id", "omitted", "findings"}
        return [
            RegisterLine(**entry.model_dump(exclude=plain), illustrative=made_up) for entry, made_up in entries[::-1]
        ]


def register_of(seat: Seat) -> Register:
    seat.require("read-register")
    return Register(seat.session, seat.actor, seat.comparison.id)


def list_audits(session: Session, actor: Actor, paging: Paging = FIRST_PAGE, search: str = "") -> Page[RegisterEntry]:
    """A provider sees every lab of its audits, a reviewer those that have a notice, and a lab itself."""
    return Register(session, actor).page(paging, search)
