"""Whether a notice has given a reference value away, in any audit that the provider runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from sqlalchemy import select
from sqlalchemy.orm import Session

from comparison.findings import Finding
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.store.tables import AuditNotice, Member, ReferenceSet
from comparison.store.tables.audits import RevealedValue
from comparison.store.tables.retests import RetestReference
from comparison.workflow.actors import Actor
from comparison.workflow.seats import acts_for

_ = translator("workflow")

_Place = tuple[str, str, str]  # An artifact, a point and its unit.


def artifact_key(label: str | None, protocol: Protocol, comparison_id: str) -> str:
    """What an artifact is known by from one audit to the next. With no serial number, it is this audit's alone."""
    return (label or protocol.artifact.serial).casefold() or comparison_id


def values_of(lodged: ReferenceSet, protocol: Protocol) -> list[RevealedValue]:
    artifact = artifact_key(lodged.artifact, protocol, lodged.comparison_id)
    return [
        RevealedValue(artifact=artifact, point=each["point"], unit=each["unit"], value=value, U=each["U"])
        for each in lodged.points
        if (value := each["value"] or each["before"])
    ]


def retest_values(references: Iterable[RetestReference], artifact: str, protocol: Protocol) -> list[RevealedValue]:
    units = {point.name: point.unit for point in protocol.points}
    return [
        RevealedValue(
            artifact=artifact, point=each["point"], unit=units[each["point"]], value=each["value"], U=each["U"]
        )
        for each in references
    ]


def _figures(values: Iterable[RevealedValue]) -> frozenset[tuple[str, Decimal, Decimal]]:
    return frozenset((each["point"], Decimal(each["value"]), Decimal(each["U"])) for each in values)


@dataclass(frozen=True)
class _Revelation:
    notice: str
    at: datetime


@dataclass(frozen=True)
class Revelations:
    """The reference values that notices have printed, each with the first notice that did."""

    by_place: dict[_Place, dict[tuple[Decimal, Decimal], _Revelation]]
    by_figures: dict[frozenset[tuple[str, Decimal, Decimal]], _Revelation]

    @classmethod
    def known_to(cls, session: Session, actor: Actor) -> "Revelations":
        provided = select(Member.comparison_id).where(acts_for(actor), Member.role == "pilot")
        query = select(AuditNotice.number, AuditNotice.created_at, AuditNotice.revealed).where(
            AuditNotice.comparison_id.in_(provided), ~AuditNotice.verdict_only
        )
        found = cls(defaultdict(dict), {})
        for number, at, values in session.execute(query.order_by(AuditNotice.created_at)):
            found.add(values, number, at)
        return found

    def add(self, values: Sequence[RevealedValue], notice: str, at: datetime) -> None:
        revelation = _Revelation(notice, at)
        by_artifact = defaultdict(list)
        for each in values:
            by_artifact[each["artifact"]].append(each)
            place = self.by_place.setdefault((each["artifact"], each["point"], each["unit"]), {})
            place.setdefault((Decimal(each["value"]), Decimal(each["U"])), revelation)
        for together in by_artifact.values():
            self.by_figures.setdefault(_figures(together), revelation)

    def _first(self, values: Sequence[RevealedValue]) -> _Revelation | None:
        """The first notice that printed the very same figures, or a value that still describes the artifact.

        Measuring an artifact afresh hides nothing while the old and the new value agree within their uncertainties.
        """
        found = [self.by_figures.get(_figures(values))]
        for each in values:
            value, U = Decimal(each["value"]), Decimal(each["U"])
            printed = self.by_place.get((each["artifact"], each["point"], each["unit"]), {})
            found += [told for (old, old_U), told in printed.items() if (value - old) ** 2 <= U**2 + old_U**2]
        return min(filter(None, found), key=lambda each: each.at, default=None)

    def warning(self, lodged: ReferenceSet, protocol: Protocol, submitted: datetime | None = None) -> Finding | None:
        """A warning if these values were out before a lab submitted or, with no such time, are out now."""
        return self.warning_about(values_of(lodged, protocol), submitted)

    def warning_about(self, values: Sequence[RevealedValue], submitted: datetime | None = None) -> Finding | None:
        first = self._first(values)
        if first is None or (submitted and first.at > submitted):
            return None
        if submitted:
            message = _(
                "Notice {number} had revealed these reference values before this laboratory submitted, so it may "
                "have known them.",
                number=first.notice,
            )
        else:
            message = _(
                "Notice {number} has revealed these reference values, so the next laboratory may know them. Use "
                "another artifact, or change this one and measure it again.",
                number=first.notice,
            )
        return Finding("reference-revealed", message)
