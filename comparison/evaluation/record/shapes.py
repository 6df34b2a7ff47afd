"""The keys of an evaluation's record. At run time each of these is a plain dict.

A `Public…` class holds the keys that participants may read, and `coding.py` copies those alone. A key added to any
other class is therefore secret. A key that is `NotRequired` is absent where it does not apply, or from older records.
"""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from comparison.evaluation.record.statistics import Fitness, MandelScores, PairRecord, Precision
from comparison.findings import FindingRecord
from comparison.formulas import FormulaVersion
from comparison.language import Text

Verdict = Literal["satisfactory", "unsatisfactory", "inconclusive"]
ZVerdict = Literal["satisfactory", "questionable", "unsatisfactory"]
AnyVerdict = Literal["satisfactory", "unsatisfactory", "inconclusive", "questionable"]
# Why a verdict is inconclusive.
Cause = Literal[
    "unsteady-artifact", "no-consensus", "pair-disagrees", "uncertainty-implausible", "reference-implausible"
]
# What a result says of the capability that its lab claims.
Capability = Literal["supported", "contradicted", "untested"]
InstabilitySource = Literal["given", "range", "step"]
Grounds = Literal["pilot", "grubbs", "lcs"]  # On which a result is excluded.
EnForm = Literal["correlated", "independent", "iso13528"]
TestName = Literal["chi2", "grubbs", "shapiro", "weight"]
Adjustment = Literal["drift", "loops"]


class PointTerms(TypedDict, total=False):
    """What a protocol fixes at a point besides its rules, as decimal text in the point's unit."""

    q: str  # The step in which results are read.
    mpe: str
    U_limit: str  # At k = 2.
    others_u: str  # For a retest: the median u of the other labs' first results.
    instability_measured: bool  # The rule `instability` was worked out from readings, so the floor of steps holds.


class AdjustedValue(TypedDict):
    """A result after its adjustment for drift or for its loop, which moved it by `shift`."""

    value: str
    u: float | None
    U: float | None
    shift: float | None


class Measurement(TypedDict):
    """One of a lab's results at a point with loops."""

    group: str
    value: str
    u: float | None
    date: str | None
    included: bool


class LeftOut(TypedDict):
    """A lab against the reference value of the others."""

    d: float | None
    U_d: float | None
    En: float | None


class BootstrapScore(TypedDict):
    U_d: float


class PublicResultExtras(TypedDict, total=False):
    cause: Cause | None  # `cause_of` also reads older records, which lack it.
    correction: AdjustedValue
    leave_one_out: LeftOut | None
    bootstrap: BootstrapScore


class Claim(TypedDict, total=False):
    """The U at k = 2 that a lab claims, as decimal text, and the judgement of it. Other labs never read these."""

    claimed_U: str | None
    capability: Capability | None  # None where there is no claim, or no En.


def claim_in(result: Claim) -> Claim:
    """A result's claim alone. It is empty if there is none, so that it does not tell whether others have one."""
    if not result.get("claimed_U"):
        return {}
    return {"claimed_U": result["claimed_U"], "capability": result.get("capability")}


class ResultExtras(PublicResultExtras, Claim, MandelScores, total=False):
    """The parts of a result that only some evaluations have."""

    date: str | None
    measurements: list[Measurement]


class PublicResult(PublicResultExtras):
    lab: str
    value: str
    u: float | None
    U: float | None
    k: float | None
    dof: float | None
    included: bool
    exclusion: Grounds | None
    reason: str | None
    weight: float | None
    d: float | None
    U_d: float | None
    En: float | None
    En_tau: float | None
    zeta: float | None
    z: float | None
    z_prime: float | None
    verdict: Verdict | None
    z_verdict: ZVerdict | None
    U_pass: float | None


class ResultRecord(PublicResult, ResultExtras):
    """One lab's result at one point, with its scores. For participants, `lab` is a code."""


def cause_of(result: PublicResult) -> Cause | None:
    """Why a result is inconclusive. Before causes were recorded, there was only one."""
    return result.get("cause", "unsteady-artifact") if result["verdict"] == "inconclusive" else None


class Estimated(TypedDict):
    method: str
    value: str
    u: float
    U: float
    tau: float | None


class ReferenceRecord(Estimated):
    """The reference value. `n` results count in it or, if it is given, in χ². `lab` is the reference lab."""

    k: float
    n: int
    lab: str | None


class ConsistencyRecord(TypedDict):
    """χ² about the weighted mean. Where `chi2_e` and `p_e` allow for u_e, they decide."""

    chi2: float | None
    dof: int | None
    p: float | None
    birge: float | None
    chi2_e: NotRequired[float | None]
    p_e: NotRequired[float | None]
    consistent: bool | None


class FormulaNotes(TypedDict, total=False):
    """The part of `Formulas` that the allowance for the artifact decides."""

    u_e: InstabilitySource | None
    corrections: list[Adjustment]
    scatter: bool
    loops: Literal["joint", "links"]


class Formulas(TypedDict):
    """The variant of each formula that was used at a point."""

    u_ref: Literal["method", "spread", "fallback"]
    en: EnForm | None
    covariance: bool
    sigma: Literal["given", "algorithm-a", "q-hampel", "iqr", "iqr-n+1"] | None
    u_e: InstabilitySource | None
    corrections: list[Adjustment]
    U_pass: Literal["recomputed", "reference-held"]
    scatter: NotRequired[bool]
    loops: NotRequired[Literal["joint", "links"]]


class CheckRecord(TypedDict):
    artifact: str
    date: str
    value: str
    u: float | None


class Homogeneity(TypedDict):
    artifacts: int
    s_within: float | None
    s_between: float


class DatedValue(TypedDict):
    date: str
    value: str


class DriftRecord(DatedValue):
    """One artifact's drift line: its value on the common date, its slope a day, and its two ends."""

    artifact: str
    u: float
    slope: float
    u_slope: float
    scatter: NotRequired[float]
    chi2: float | None
    dof: int
    line: list[DatedValue]


class ArtifactRecord(TypedDict):
    """What the pilot's checks say of the artifact."""

    checks: list[CheckRecord]
    range: float
    u_stability: float
    u_scatter: NotRequired[float]
    homogeneity: Homogeneity | None
    drift: list[DriftRecord]


class PublicLoop(TypedDict):
    group: str
    value: NotRequired[str]
    U: NotRequired[float]
    offset: float
    u: float | None


class LoopRecord(PublicLoop):
    """A loop's own reference value, and its offset from the point's."""

    labs: NotRequired[list[str]]


class LinkRecord(TypedDict):
    lab: str
    d: float
    U: float | None
    U_d: NotRequired[float]
    weight: float


class BootstrapRecord(TypedDict):
    replicates: int
    seed: int
    u: float
    low: str
    high: str


class Bilateral(TypedDict):
    """Matrices of row minus column, in the order of `labs`."""

    labs: list[str]
    d: list[list[float | None]]
    U: list[list[float | None]]
    En: list[list[float | None]]


class MethodScore(TypedDict):
    lab: str
    En: float | None
    z: float | None
    verdict: AnyVerdict | None
    weak: NotRequired[bool]


class MethodRecord(Estimated):
    results: list[MethodScore]


class SkippedMethod(TypedDict):
    method: str
    message: Text


class MethodTest(TypedDict):
    test: TestName
    statistic: float
    p: float | None
    limit: float | None
    passed: bool


class Recommendation(TypedDict):
    method: str
    message: Text
    tests: list[MethodTest]


class PublicSensitivity(TypedDict):
    methods: list[MethodRecord]
    skipped: list[SkippedMethod]
    changed: list[str]


class Sensitivity(PublicSensitivity):
    """The point under every method that applies, that in force first, and the labs whose verdict changes."""

    recommendation: NotRequired[Recommendation]


class PublicExtras(TypedDict, total=False):
    q: float  # The step of the readings, where it sets u_e.
    artifact: ArtifactRecord
    fitness: Fitness
    loops: list[LoopRecord]
    bootstrap: BootstrapRecord
    bilateral: Bilateral
    sensitivity: Sensitivity


class PointExtras(PublicExtras, total=False):
    """The parts of a point that only some evaluations have."""

    terms: PointTerms  # A retest is held to them too.
    links: list[LinkRecord]
    precision: Precision


class PublicPoint(PublicExtras):
    point: str
    unit: str
    reference: ReferenceRecord
    consistency: ConsistencyRecord
    u_e: float
    sigma: float | None
    formulas: Formulas
    results: list[ResultRecord]
    findings: list[FindingRecord]


class PointRecord(PublicPoint, PointExtras):
    """One point: its reference value, and each lab's result."""


class LabTally(TypedDict):
    """How many verdicts of each kind a lab has, and the worst."""

    lab: str
    unsatisfactory: int
    inconclusive: int
    satisfactory: int
    verdict: Verdict | None


class Chance(TypedDict):
    """How many results and labs failed, beside how many would if every lab were honest and the points independent."""

    results: int
    failed: int
    expected: float
    labs: int
    labs_failed: int
    labs_expected: float


class BeyondChance(TypedDict):
    lab: str
    points: list[str]


class PublicHead(TypedDict):
    format: int
    formula_version: NotRequired[FormulaVersion]
    rules: dict[str, object]  # The fields of `Rules`, as JSON. `rules_of` reads them.
    labs: list[LabTally]
    chance: NotRequired[Chance | None]
    findings: list[FindingRecord]
    method_dependent: NotRequired[list[str]]


class RecordHead(PublicHead):
    coded: NotRequired[bool]
    beyond_chance: NotRequired[list[BeyondChance]]
    pairs: NotRequired[list[PairRecord]]


class EvaluationRecord(RecordHead):
    """All that a report or a page needs, with no arithmetic left to do."""

    points: list[PointRecord]
