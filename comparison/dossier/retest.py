"""A retest (补测) as a document tells of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from comparison.evaluation.record.shapes import PointRecord, ResultRecord
from comparison.findings import FindingRecord


@dataclass(frozen=True)
class ScoredRetest:
    """One lab's retest. Each of `points` holds that lab's result alone."""

    lab: str
    number: int
    reason: str
    artifact: str | None  # None is the comparison's own.
    reference_known: bool
    edition: int  # The version of the final report whose reference values scored it.
    amended: bool  # A later version has another evaluation, and was issued by a release that scored no retest again.
    measured_on: date | None
    submitted_on: date
    points: Sequence[PointRecord]
    given: Sequence[str]  # The points whose reference value the pilot gave.
    first: Mapping[str, ResultRecord]  # The lab's results in that version, by point.
    evidence_hash: str
    rescored: bool = False  # It was opened under an earlier version, with another evaluation.
    entered_by_pilot: bool = False
    findings: Sequence[FindingRecord] = ()
