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
from comparison.store.tables import AuditNotice, Member, ReferenceSet, now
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
class Moment:
    """When something happened in an audit."""

    comparison_id: str
    event: int
    at: datetime

    def precedes(self, other: "Moment") -> bool:
        """Within one audit the events tell, whatever the clock did. Between two there is only the clock."""
        return self.event < other.event if self.comparison_id == other.comparison_id else self.at <= other.at


@dataclass(frozen=True)
class _Revelation:
    notice: str
    moment: Moment


@dataclass(frozen=True)
class Revelations:
    """The reference values that notices have printed, each with the first notice of each audit that did."""

    by_place: dict[_Place, dict[tuple[Decimal, Decimal, str], _Revelation]]
    by_figures: dict[frozenset[tuple[str, Decimal, Decimal]], dict[str, _Revelation]]

    @classmethod
    def known_to(cls, session: Session, actor: Actor) -> "Revelations":
        provided = select(Member.comparison_id).where(acts_for(actor), Member.role == "pilot")
        moment = (AuditNotice.comparison_id, AuditNotice.event, AuditNotice.created_at)
        query = select(AuditNotice.number, AuditNotice.revealed, *moment).where(
            AuditNotice.comparison_id.in_(provided), ~AuditNotice.verdict_only
        )
        found = cls({}, {})
        for number, values, audit, event, at in session.execute(query.order_by(AuditNotice.event)):
            found._add(values, _Revelation(number, Moment(audit, event, at)))
        return found

    @classmethod
    def if_printed(cls, values: Sequence[RevealedValue]) -> "Revelations":
        found = cls({}, {})
        found._add(values, _Revelation("", Moment("", 0, now())))
        return found

    def _add(self, values: Sequence[RevealedValue], revelation: _Revelation) -> None:
        audit, by_artifact = revelation.moment.comparison_id, defaultdict(list)
        for each in values:
            by_artifact[each["artifact"]].append(each)
            place = self.by_place.setdefault((each["artifact"], each["point"], each["unit"]), {})
            place.setdefault((Decimal(each["value"]), Decimal(each["U"]), audit), revelation)
        for together in by_artifact.values():
            self.by_figures.setdefault(_figures(together), {}).setdefault(audit, revelation)

    def revealing(self, values: Sequence[RevealedValue]) -> list[_Revelation]:
        """The notices that printed the very same figures, or a value that still describes the artifact.

        Measuring an artifact afresh hides nothing while the old and the new value agree within their uncertainties.
        """
        found = list(self.by_figures.get(_figures(values), {}).values())
        for each in values:
            value, U = Decimal(each["value"]), Decimal(each["U"])
            printed = self.by_place.get((each["artifact"], each["point"], each["unit"]), {})
            found += [told for (old, old_U, _audit), told in printed.items() if (value - old) ** 2 <= U**2 + old_U**2]
        return found

    def warning(self, lodged: ReferenceSet, protocol: Protocol, submitted: Moment | None = None) -> Finding | None:
        """A warning if these values were out before a lab submitted or, with no such moment, are out now."""
        return self.warning_about(values_of(lodged, protocol), submitted)

    def warning_about(self, values: Sequence[RevealedValue], submitted: Moment | None = None) -> Finding | None:
        before = [each for each in self.revealing(values) if submitted is None or each.moment.precedes(submitted)]
        if not before:
            return None
        first = min(before, key=lambda each: each.moment.at)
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
