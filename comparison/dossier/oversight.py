"""What the papers across comparisons tell: a regulator's circular (通报), and a lab's record (一览表)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from comparison.dossier.standing import Outcome
from comparison.evaluation.record.shapes import Capability


@dataclass(frozen=True)
class PassedLab:
    name: str
    remarks: Sequence[str]


@dataclass(frozen=True)
class CircularProject:
    """One project of a circular. It holds no name of a lab that did not pass."""

    number: str
    title: str
    pilot: str
    item: str
    regulation: str
    illustrative: bool
    participants: int
    passed: Sequence[PassedLab]


@dataclass(frozen=True)
class Circular:
    issuer: str
    number: str
    issued_on: date
    projects: Sequence[CircularProject]


@dataclass(frozen=True)
class RecordLine:
    """One comparison or audit of a lab. Its figures are written out, and its words are in the reader's language."""

    number: str
    title: str
    pilot: str
    item: str
    on: date
    U: str
    En: float | None
    outcome: Outcome
    remarks: Sequence[str]
    corrective_action: str
    own_statement: bool  # It was run elsewhere, and the lab entered it.
    capability: Capability | None = None  # The worst judgement of its claims.


@dataclass(frozen=True)
class LabRecord:
    lab: str
    keeper: str  # Whose view it is: the lab's own, or that of a pilot or reviewer.
    today: date
    lines: Sequence[RecordLine]
    whole: bool  # False where it covers only the keeper's comparisons.
