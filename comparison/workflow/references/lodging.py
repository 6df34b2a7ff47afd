"""A measurement audit's reference values. They enter the audit trail before the lab that they score submits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from pydantic import Field
from sqlalchemy import Select, select

from comparison.errors import Conflict, InputError
from comparison.evaluation.rules import check_rules, figure_at
from comparison.findings import Finding
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.audits import (
    LodgedPoint,
    NewReferences,
    PointReference,
    covers,
    due_points,
    lodged_points,
    usable_points,
)
from comparison.quantities.validation import validate
from comparison.store.tables import Member, ReferenceSet, TrailEvent
from comparison.workflow import notifications
from comparison.workflow.references import reuse
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, FindingView, Page, Paging, View, page_of

_ = translator("workflow")


class ReferencesView(View):
    id: str
    lab: str | None = Field(description="Null where they are for every laboratory that has none of its own.")
    artifact: str | None = Field(description="Null for the protocol's.")
    points: list[LodgedPoint]
    complete: bool = Field(description="Whether a result at every point of today's protocol can be scored.")
    correction: str = Field(description="Why they were lodged after the laboratory had submitted.")
    created_at: datetime
    event: int = Field(description="The number of the audit event that holds them.")
    findings: list[FindingView] = Field([], description="On lodging: `reference-revealed`, `earlier-values-stay`.")
    corrected: list[str] = Field([], description="On lodging for all with a reason: the labs that it corrected.")


@dataclass(frozen=True)
class InForce:
    """Finds the reference values that hold for each lab of one audit."""

    by_id: dict[str, ReferenceSet]
    newest: dict[str | None, ReferenceSet]  # By member id. Under None are those for all.

    @classmethod
    def among(cls, sets: Sequence[ReferenceSet]) -> "InForce":
        """`sets` are in the order of their lodging."""
        return cls({each.id: each for each in sets}, {each.member_id: each for each in sets})

    @property
    def common(self) -> ReferenceSet | None:
        return self.newest.get(None)

    def of(self, lab: Member) -> ReferenceSet | None:
        """Those that held when the lab first submitted; before that its own newest, else the newest for all."""
        if lab.reference_set_id:
            return self.by_id[lab.reference_set_id]
        return self.newest.get(lab.id) or self.common


def _sets(seat: Seat) -> Select[ReferenceSet]:
    return select(ReferenceSet).filter_by(comparison_id=seat.comparison.id).order_by(ReferenceSet.event)


def in_force(seat: Seat) -> InForce:
    return InForce.among(seat.session.scalars(_sets(seat)).all())


def for_lab(seat: Seat, lab: Member) -> ReferenceSet | None:
    concerning = _sets(seat).where((ReferenceSet.member_id == lab.id) | ReferenceSet.member_id.is_(None))
    return InForce.among(seat.session.scalars(concerning).all()).of(lab)


def references_view(seat: Seat, lodged: ReferenceSet) -> ReferencesView:
    plain = ("id", "artifact", "points", "correction", "created_at", "event")
    return ReferencesView(
        **{name: getattr(lodged, name) for name in plain},
        lab=lodged.member.name if lodged.member else None,
        complete=covers(seat.protocol, lodged.points),
    )


def _store(seat: Seat, lab: Member | None, new: NewReferences) -> ReferenceSet:
    points, late = lodged_points(seat.protocol, new), bool(lab and lab.reference_set_id)
    if late and not new.reason:
        raise InputError(_("is required, since the laboratory has submitted; its notice prints it"), "reason")
    if late and not covers(seat.protocol, points):
        raise InputError(_("the laboratory has submitted, so give the measurement after as well"), "references")
    event = seat.record("references-lodged", lab=lab and lab.name, **new.model_dump(mode="json"))
    lodged = ReferenceSet(
        comparison_id=seat.comparison.id,
        member=lab,
        event=event.number,
        evidence_hash=event.hash,
        artifact=new.artifact,
        points=points,
        correction=new.reason if late else "",
    )
    seat.session.add(lodged)
    seat.session.flush()
    if lab and late:
        lab.reference_set_id = lodged.id
    return lodged


def submitted_against_common(seat: Seat) -> list[Member]:
    """The labs that have submitted, and are scored by the very values that are now lodged for all."""
    held = in_force(seat)
    if (common := held.common) is None:
        return []
    bound = ((lab, held.by_id[lab.reference_set_id]) for lab in seat.labs() if lab.reference_set_id)
    return [lab for lab, own in bound if (own.points, own.artifact) == (common.points, common.artifact)]


def lodge_references(seat: Seat, new: NewReferences, member_id: str | None = None) -> ReferencesView:
    """Lodge reference values for one lab, or for all that have none of their own and have yet to submit.

    For a lab that has submitted they are a correction, which needs a reason. Values for all that come with a reason
    correct every lab that submitted against the ones before.
    """
    seat.require("lodge-references")
    concerned = [] if member_id else submitted_against_common(seat)
    lodged = _store(seat, seat.find_lab(member_id) if member_id else None, new)
    findings = [reuse.Revelations.known_to(seat.session, seat.actor).warning(lodged, seat.protocol)]
    corrected = concerned if new.reason else []
    for lab in corrected:
        _store(seat, lab, new)
    if concerned and not corrected:
        message = _(
            "These values are for the next laboratories. Those that have submitted keep the earlier ones: {labs}. "
            "To correct theirs, lodge these again for each, with a reason.",
            labs=[lab.name for lab in concerned],
        )
        findings.append(Finding("earlier-values-stay", message))
    views = [FindingView.model_validate(each.record(seat.actor.language)) for each in findings if each]
    names = [lab.name for lab in corrected]
    return references_view(seat, lodged).model_copy(update={"findings": views, "corrected": names})


def list_references(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[ReferencesView]:
    """All that were ever lodged, the newest first."""
    seat.require("read-references")
    query = _sets(seat).order_by(None).order_by(ReferenceSet.event.desc())
    return page_of(seat.session, query, paging, lambda lodged: references_view(seat, lodged))


def as_typed(seat: Seat, lodged: ReferenceSet) -> NewReferences:
    """What the provider gave when it lodged these values."""
    seat.require("read-references")
    detail = seat.session.get_one(TrailEvent, (seat.comparison.id, lodged.event)).detail
    return validate(NewReferences, {name: detail[name] for name in NewReferences.model_fields})


def from_rules(protocol: Protocol) -> list[PointReference]:
    """The reference values that a definition gives as `reference`, `reference_U` and `instability`."""
    check_rules(protocol.rules, [point.name for point in protocol.points])
    if protocol.reference in (None, {}):
        if protocol.instability not in (None, {}):
            raise InputError(_("is lodged with an audit's reference values, and not in its protocol"), "instability")
        return []
    if missing := [name for name in due_points(protocol) if figure_at(protocol.reference, name) is None]:
        raise InputError(_("a reference value is also needed at {points}", points=missing[:20]), "reference")
    figures = {"value": protocol.reference, "U": protocol.reference_U, "u_e": protocol.instability}
    return [
        PointReference.model_validate({"point": name} | {key: figure_at(each, name) for key, each in figures.items()})
        for name in due_points(protocol)
    ]


def bind(seat: Seat, lab: Member, points: Iterable[str]) -> None:
    """Admit a lab's revision at these points, and fix the reference values that will score it."""
    seat.require_unscored(lab)
    due = set(points) - set(seat.protocol.abandoned_points)
    if not due:
        return
    lodged = for_lab(seat, lab)
    if lodged is None or not due <= usable_points(seat.protocol, lodged.points).keys():
        raise Conflict(
            _(
                "The provider has yet to lodge the reference values for “{name}”, which must come before its "
                "results. Save them as a draft meanwhile.",
                name=lab.name,
            )
        )
    lab.reference_set_id = lodged.id
    notifications.notify_role(seat, "audit-submitted", "pilot")
