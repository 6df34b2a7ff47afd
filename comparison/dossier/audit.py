"""A measurement audit (测量审核) as its notice and its register tell of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from comparison.dossier.round import Justification
from comparison.dossier.standing import OUTCOME_TITLES, Standing, outcome_title
from comparison.evaluation.record.shapes import Capability, Cause, Verdict
from comparison.language import Message, translator
from comparison.protocol.definition import Protocol

# A standing, as an audit's notice seals it and the API gives it. Readers get the words of `OUTCOME_TITLES`.
Conclusion = Literal["satisfactory", "passed-after-retest", "unsatisfactory", "inconclusive"]


def conclusion_of(standing: Standing) -> Conclusion:
    if standing["outcome"] == "passed":
        return "passed-after-retest" if standing["after_retest"] else "satisfactory"
    return "unsatisfactory" if standing["outcome"] == "failed" else "inconclusive"


@dataclass(frozen=True)
class Score:
    """How a result compares with its reference value. Any one of these figures gives that value away."""

    reference: str
    reference_U: float
    u_e: float
    d: float | None
    U_d: float | None
    En: float | None


@dataclass(frozen=True)
class AuditedResult:
    point: str
    unit: str
    value: str
    U: float | None
    k: float | None
    verdict: Verdict | None
    score: Score | None  # None where the reader gets the verdict alone.
    cause: Cause | None = None
    q: float | None = None  # The step of the readings, where it sets u_e.
    claimed_U: str | None = None
    capability: Capability | None = None  # Withheld with the score, since it bounds the deviation.


@dataclass(frozen=True)
class AuditedMeasurement:
    """The lab's first results, or those of one retest."""

    retest: int | None
    artifact: str
    measured_on: date | None
    submitted_on: date
    results: Sequence[AuditedResult]
    traceability: Sequence[tuple[str, Sequence[str]]]  # Each statement, with its points.
    reference_known: bool = False
    entered_by_provider: bool = False


@dataclass(frozen=True)
class AuditDossier:
    """All that one lab's notice says. What the notice withholds is absent already."""

    protocol: Protocol
    provider: str
    lab: str
    number: str
    issued: date
    outcome: Conclusion
    standing: Standing
    verdict_only: bool
    measurements: Sequence[AuditedMeasurement]
    missing: Sequence[str]  # The points at which the lab reported nothing.
    bracketed: bool  # Some reference value is the mean of measurements before and after.
    entered_by_provider: bool
    replaces: str  # The number of the notice before.
    reason: str
    correction: str  # Why the reference values changed after the lab had submitted.
    evidence_hash: str
    justifications: Sequence[Justification] = ()
    contact: str = ""
    signatories: Mapping[str, str] = field(default_factory=dict)  # By role.
    logo: bytes = b""
    worded_as_verdict: bool = False  # It was issued by a release that called the outcome satisfactory or not.


_ = translator("workflow")

AuditState = Literal[
    "awaiting-reference", "awaited", "submitted", Conclusion, "retest", "retested", "corrected", "returned", "withdrawn"
]
STATE_TITLES: dict[AuditState, Message] = {
    "awaiting-reference": _("Reference values awaited"),
    "awaited": _("Results awaited"),
    "submitted": _("Submitted, notice due"),
    "satisfactory": OUTCOME_TITLES["passed"],
    "passed-after-retest": outcome_title("passed", after_retest=True),
    "unsatisfactory": OUTCOME_TITLES["failed"],
    "inconclusive": OUTCOME_TITLES["undecided"],
    "retest": _("Retest awaited"),
    "retested": _("Retested, notice due"),
    "corrected": _("Reference values corrected, notice due"),
    "returned": _("Notice returned by the reviewer"),
    "withdrawn": _("Withdrawn"),
}


@dataclass(frozen=True)
class RegisterLine:
    title: str
    lab: str
    artifact: str
    state: AuditState
    joined_on: date
    submitted_on: date | None
    notice: str | None
    issued_on: date | None
    verdict_only: bool
    corrective_action: Literal["open", "submitted", "accepted", "returned", "cancelled"] | None
    illustrative: bool
