"""Checking the labs' records against what the protocol and the schedule asked of them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from comparison.dossier.round import CheckedBudget, Conformity, Lab, Lapse, Leg, Requirement
from comparison.protocol import Protocol
from comparison.protocol.demands import range_at
from comparison.protocol.requirements import budget_is_attached
from comparison.weighing.terms import has_component

_OTHER_SCALE = ("load-mismatch", "instrument-mismatch")


@dataclass(frozen=True)
class LabRecord:
    """All that is known of one lab. `timed` is false where the pilot typed its results in, so their arrival is not."""

    lab: Lab
    results: Sequence[CheckedBudget]
    stays: Sequence[Leg]
    timed: bool
    lacking: Sequence[str] = ()  # Of the required attachments.


@dataclass(frozen=True)
class _Check:
    requirement: Requirement
    applies: bool
    possible: Callable[[LabRecord], bool]
    lapse: Callable[[Protocol, LabRecord], Lapse | None]


def check_conformity(protocol: Protocol, records: Sequence[LabRecord]) -> list[Conformity]:
    """One entry for each requirement that this comparison makes. Withdrawn labs and abandoned points do not count."""
    expected = [_without_abandoned(protocol, record) for record in records if record.lab.status != "withdrawn"]
    missing = [Lapse(record.lab.lab) for record in expected if record.lab.status == "missing"]
    found = [Conformity("results", len(expected), 0, len(missing), missing)]
    submitted = [record for record in expected if record.lab.status != "missing"]
    for check in _checks(protocol, records):
        if check.applies:
            checked = list(filter(check.possible, submitted))
            lapses = [lapse for record in checked if (lapse := check.lapse(protocol, record))]
            found.append(
                Conformity(check.requirement, len(checked), len(submitted) - len(checked), len(lapses), lapses)
            )
    return found


def naming_only(found: Sequence[Conformity], lab: str | None, public: Collection[Requirement]) -> list[Conformity]:
    """Keep the counts, but of the lapses only those of `lab` and those against a `public` requirement."""
    return [
        each if each.requirement in public else replace(each, lapses=[x for x in each.lapses if x.lab == lab])
        for each in found
    ]


def _checks(protocol: Protocol, records: Sequence[LabRecord]) -> list[_Check]:
    weighed = protocol.artifact.instrument is not None and any(map(_has_weighing_budget, records))
    return [
        _Check("deadline", protocol.deadline is not None, lambda record: record.timed, _late),
        _Check("dates", any(record.stays for record in records), _has_dates, _outside_stays),
        _Check("points", True, lambda record: True, _omitted_points),
        _Check("budget", protocol.budget_required, lambda record: True, _missing_budgets),
        _Check("components", bool(protocol.required_components), _has_budget, _missing_components),
        _Check("scale", weighed, _has_weighing_budget, _other_scale),
        _Check("range", bool(protocol.U_ranges), lambda record: True, _outside_range),
        _Check("attachments", bool(protocol.required_attachments), lambda record: True, _missing_attachments),
    ]


def _without_abandoned(protocol: Protocol, record: LabRecord) -> LabRecord:
    abandoned = set(protocol.abandoned_points)
    return replace(record, results=[result for result in record.results if result.point not in abandoned])


def _has_dates(record: LabRecord) -> bool:
    return record.lab.measured_on is not None and bool(record.stays)


def _has_budget(record: LabRecord) -> bool:
    return any(result.budget for result in record.results)


def _has_weighing_budget(record: LabRecord) -> bool:
    return any(result.budget and result.budget["kind"] == "weighing" for result in record.results)


def _at(record: LabRecord, points: Sequence[str]) -> Lapse | None:
    # A lab in several loops has a point more than once.
    return Lapse(record.lab.lab, tuple(dict.fromkeys(points))) if points else None


def _late(_protocol: Protocol, record: LabRecord) -> Lapse | None:
    return Lapse(record.lab.lab) if record.lab.status == "late" else None


def _outside_stays(_protocol: Protocol, record: LabRecord) -> Lapse | None:
    day = record.lab.measured_on
    if day is None or any(stay.arrives <= day <= stay.leaves for stay in record.stays):
        return None
    return Lapse(record.lab.lab, measured_on=day, stays=tuple(record.stays))


def _omitted_points(protocol: Protocol, record: LabRecord) -> Lapse | None:
    settled = {*protocol.abandoned_points, *(result.point for result in record.results)}
    return _at(record, [point.name for point in protocol.points if point.name not in settled])


def _missing_budgets(_protocol: Protocol, record: LabRecord) -> Lapse | None:
    lacking = [result for result in record.results if not result.budget and not budget_is_attached(result.findings)]
    return _at(record, [result.point for result in lacking])


def _missing_components(protocol: Protocol, record: LabRecord) -> Lapse | None:
    """The required components that a lab's budgets lack.

    Looked for afresh: the findings made on submission know nothing of a component that was required later.
    """
    lacking = defaultdict(list)
    for result in record.results:
        if result.budget:
            names = [component["name"] for component in result.budget["components"]]
            for required in protocol.required_components:
                if not has_component(names, required):
                    lacking[result.point].append(required)
    if not lacking:
        return None
    components = dict.fromkeys(name for names in lacking.values() for name in names)
    return Lapse(record.lab.lab, tuple(lacking), tuple(components))


def _outside_range(protocol: Protocol, record: LabRecord) -> Lapse | None:
    points = []
    for result in record.results:
        allowed = range_at(protocol.U_ranges, result.point)
        if allowed and result.U_and_k and not allowed.admits(*map(Decimal, result.U_and_k)):
            points.append(result.point)
    return _at(record, points)


def _missing_attachments(_protocol: Protocol, record: LabRecord) -> Lapse | None:
    return Lapse(record.lab.lab, attachments=tuple(record.lacking)) if record.lacking else None


def _other_scale(_protocol: Protocol, record: LabRecord) -> Lapse | None:
    points = [each.point for each in record.results if any(found["code"] in _OTHER_SCALE for found in each.findings)]
    return _at(record, points)
