"""All that one reader may know of a comparison, ready to be written as a document.

Whatever the reader may not see is absent already, and every `lab` is the name or the code that this reader knows.
A table evaluated with no server gives a dossier with an evaluation alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from comparison.dossier.retest import ScoredRetest
from comparison.dossier.standing import Standing
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.findings import FindingRecord
from comparison.protocol.chapters import Chapter
from comparison.protocol.definition import Protocol
from comparison.protocol.presentation import Presentation
from comparison.protocol.submission import Submission
from comparison.uncertainty.shapes import BudgetRecord, CheckedRecord

LabStatus = Literal["submitted", "late", "missing", "withdrawn"]


@dataclass(frozen=True)
class Lab:
    """A participant. `code` stands beside a name only for a reader who may link the two."""

    lab: str
    code: str | None = None
    status: LabStatus = "submitted"
    measured_on: date | None = None
    conditions: str = ""
    standards: str = ""
    entered_by_pilot: bool = False
    set_aside: bool = False


@dataclass(frozen=True)
class Leg:
    """One stay of the artifact, as planned."""

    lab: str
    arrives: date
    leaves: date


@dataclass(frozen=True)
class Handover:
    """One side's record of the artifact changing hands (交接单)."""

    lab: str
    action: Literal["sent", "received"]
    counterpart: str
    on: date
    condition: Literal["intact", "damaged"]
    person: str = ""
    note: str = ""
    accessories: Sequence[str] = ()  # Those that were there.
    missing: Sequence[str] = ()


@dataclass(frozen=True)
class Check:
    """A stability measurement by the pilot, in the point's unit."""

    point: str
    on: date
    value: str
    u: str | None = None


@dataclass(frozen=True)
class CheckedBudget:
    """A lab's result at one point: the record of its budget, if it gave one, and all findings about the two."""

    lab: str
    point: str
    budget: BudgetRecord | None
    findings: Sequence[FindingRecord] = ()
    U_and_k: tuple[str, str] | None = None


@dataclass(frozen=True)
class ChangedResult:
    """A result changed after closing. `old` and `new` are (value, U) in the point's unit, or None for no result."""

    lab: str
    point: str
    old: tuple[str, str] | None
    new: tuple[str, str] | None
    reason: str
    on: date
    withheld: bool = False  # The figures are not for this reader.
    by_pilot: bool = False  # The pilot typed the new one in.
    reopened: bool = False  # It came while the comparison was open again. Without a request, it has no reason.
    late_arrival: bool = False  # It is a guest's first result, which the reopening let in.


@dataclass(frozen=True)
class ChangedField:
    """A field of the protocol that changed after opening. `before` and `after` are its JSON values."""

    field: str
    before: object
    after: object
    reason: str
    on: date


RemedyKind = Literal[
    "reopened",
    "draft-withdrawn",
    "result-set-aside",
    "result-restored",
    "artifact-replaced",
    "lab-withdrew",
    "reviewer-removed",
    "amendment-withdrawn",
    "appealed",
    "appeal-answered",
]


@dataclass(frozen=True)
class Remedy:
    """What was done when something went wrong. `lab` is the member concerned, if the reader may know it."""

    kind: RemedyKind
    on: date
    reason: str
    lab: str = ""


DoubtCode = Literal[
    "reference-pulled", "no-consensus", "uncertainty-implausible", "uncertainty-outdated", "earlier-formulas"
]


@dataclass(frozen=True)
class Justification:
    """Why the pilot issued a paper in spite of a doubt."""

    code: DoubtCode
    reason: str


Requirement = Literal["results", "deadline", "dates", "points", "budget", "components", "scale", "range", "attachments"]


@dataclass(frozen=True)
class Lapse:
    """How one lab fell short of one requirement: at which points, in which components, or by which date."""

    lab: str
    points: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    measured_on: date | None = None
    stays: tuple[Leg, ...] = ()
    attachments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Conformity:
    """One requirement, checked against the records. The counts are of labs, and the same for every reader."""

    requirement: Requirement
    checked: int
    unchecked: int  # Their records do not tell.
    departed: int
    lapses: Sequence[Lapse] = ()  # Those that this reader may see.


@dataclass(frozen=True)
class Dossier:
    """What a document is written from: one reader's view of a comparison."""

    evaluation: EvaluationRecord | None = None
    protocol: Protocol | None = None
    protocol_version: int = 1
    audit: bool = False  # It is a measurement audit's protocol.
    source: str = ""  # The table's file name, where there is no protocol.
    pilot: str = ""
    reviewers: Sequence[str] = ()
    labs: Sequence[Lab] = ()
    reader: str | None = None  # The reader's own `lab`, if it took part.
    reader_name: str = ""  # Its name, where `reader` is a code. Only its own result notice shows it.
    coded: bool = False
    final: bool = False
    version: int = 0  # Of the draft or of the final report; 0 before any is issued.
    issued: date | None = None
    amendment: str = ""  # Why this version replaces the final report before it or, as a draft, would.
    deadline: datetime | None = None  # The reader's own, in the protocol's time zone.
    route: Sequence[Leg] = ()
    handovers: Sequence[Handover] = ()
    accessories: Sequence[str] = ()  # To tick off on a blank handover form.
    checks: Sequence[Check] = ()
    budgets: Sequence[CheckedBudget] = ()
    changes: Sequence[ChangedResult] = ()
    departures: Sequence[ChangedField] = ()
    analysis: str = ""  # The pilot's own words, as are the next two.
    conclusions: str = ""
    advice: str = ""
    conclusions_replace: bool = False  # The pilot's stand in place of the proposed ones, and not after them.
    chapters: Sequence[Chapter] = ()  # The pilot's own, for this paper.
    pictures: Mapping[str, bytes] = field(default_factory=dict)  # Those of the chapters that the reader may see.
    evidence_hash: str = ""  # The head of the audit chain when the report was issued.
    conformity: Sequence[Conformity] = ()  # Empty where nothing was checked.
    justifications: Sequence[Justification] = ()
    remedies: Sequence[Remedy] = ()
    retests: Sequence[ScoredRetest] = ()  # Beside an evaluation, the reader's own alone.
    standings: Mapping[str, Standing] | None = None  # As stored. With none, they follow from the rest.
    after_retest: int | None = None  # The number of the retest that has brought the reader a new notice.
    presentation: Presentation | None = None  # With none, a report has every section.
    logo: bytes = b""  # A PNG.
    replaces: date | None = None  # When the final report was issued that this version replaces or would replace.

    @property
    def confidential(self) -> bool:
        """Whether a report from this dossier says more of some lab than every participant may know."""
        return bool(self.reader) or any(lab.code for lab in self.labs)


@dataclass(frozen=True)
class Lodged:
    """What a participant's report is written from: one revision, and the protocol as it then stood."""

    protocol: Protocol
    protocol_version: int
    pilot: str
    lab: str
    revision: int
    superseded: bool
    entered_by_pilot: bool
    received: datetime
    sha256: str
    submission: Submission  # As it was typed.
    results: Sequence[CheckedRecord]
    attachments: Sequence[str] = ()
    retest: bool = False  # Then `revision` is the retest's number.
