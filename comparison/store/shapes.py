"""The keys of the JSON that is stored and sealed. At run time each of these is a plain dict.

A key that is `NotRequired` is absent from older records.
"""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from comparison.evaluation.record.shapes import PointTerms
from comparison.formulas import FormulaVersion


class CitationRecord(TypedDict):
    """An attachment, as a record cites it."""

    id: str
    name: str
    size: int
    sha256: str


class FiguresRecord(TypedDict):
    value: str
    U: str
    k: str


class ScoredRow(FiguresRecord):
    """What an evaluation takes of a lab's result at one point, in the point's unit."""

    point: str
    unit: str
    dof: float | None
    loop: str | None
    artifact: str | None
    readings: list[str]
    step: str | None
    repeat_readings: NotRequired[list[str]]  # Those readings that repeat one quantity, if there are any.
    repeats_averaged: NotRequired[int]
    claimed_U: NotRequired[str]
    date: str | None


class DifferenceRecord(TypedDict):
    """A point at which a request changes a result. A side is None where it has no result."""

    point: str
    unit: str
    old: FiguresRecord | None
    new: FiguresRecord | None


class RevisionLabel(TypedDict):
    """What names a revision in its seal, its audit event and its receipt."""

    comparison: str
    submission: str
    lab: str
    revision: int
    received_at: str


class SealedRevision(RevisionLabel):
    """All that a receipt's hash covers."""

    protocol_version: int
    formula_version: NotRequired[FormulaVersion]
    entered_by_pilot: bool
    content: dict[str, Any] | None  # As the lab typed it. None is a withdrawal.
    attachments: list[CitationRecord]
    scored: list[ScoredRow]
    salt: str


class ReceiptRecord(RevisionLabel):
    sha256: str
    event: int
    chain_head: str


class ResultRow(ScoredRow):
    lab: str


class CheckRow(TypedDict):
    """One of the pilot's stability checks."""

    date: str
    point: str
    value: str
    u: str | None
    artifact: str | None
    stage: NotRequired[str]


class EvaluationInputs(TypedDict):
    """All from which an evaluation's record can be computed again."""

    results: list[ResultRow]
    checks: list[CheckRow]
    rules: dict[str, object]  # The fields of `Rules`, as JSON.
    terms: NotRequired[dict[str, PointTerms]]
    formula_version: NotRequired[FormulaVersion]


class HashedEvent(TypedDict):
    """All that an audit event's hash covers."""

    chain: str
    number: int
    at: str
    login: str
    organisation: str
    action: str
    detail: dict[str, Any]
    salt: str
    previous: str


class EventRecord(HashedEvent):
    hash: str
