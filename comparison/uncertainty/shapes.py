"""The keys of a budget's record. At run time each of these is a plain dict.

A key that is `NotRequired` is absent where it does not apply, or from older records.
"""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from comparison.findings import FindingRecord
from comparison.language import Text

Propagation = Literal["first-order", "second-order", "monte-carlo"]
Conformity = Literal["conforms", "fails", "undecided"]
Source = Literal["estimate", "reading", "nominal", "result"]
Test = Literal["load", "zero", "repeatability", "centre", "position"]


class ShareRecord(TypedDict):
    """A relative size: `percent` of `base`, which is in `unit` and is the amount named by `of`."""

    percent: str
    of: Source
    base: str
    unit: str


class AboutComponent(TypedDict, total=False):
    """What the lab gave beside a component's figures."""

    symbol: str
    description: str
    unit: str
    value: str
    formula: str  # Of its size.
    relative: ShareRecord
    readings: list[str]


class ComponentRecord(AboutComponent):
    """One line of a budget. `standard` is the usual source that its name stands for, if any."""

    name: str
    label: Text
    standard: str | None
    type: Literal["A", "B"]
    distribution: str
    size: float
    divisor: float
    u: float
    sensitivity: float
    contribution: float
    dof: float | None
    share: float
    counted: bool


class Rounded(TypedDict):
    """The figures as they are printed."""

    value: str | None
    U: str
    u_c: str
    k: str


class StatedRecord(TypedDict, total=False):
    """The lab's own figures."""

    value: str
    u_c: str
    dof: str
    U: str


class MonteCarloRecord(TypedDict):
    """`low` and `high` bound the shortest interval."""

    trials: int
    seed: int
    p: float
    value: float
    u: float
    low: float
    high: float
    symmetric: list[float]
    linear: list[float]
    tolerance: float
    validates: bool


class RangeRecord(TypedDict, total=False):
    max: str
    e: str
    d: str


# A scale's data plate. One of its keys is a word of Python's.
PlateRecord = TypedDict(
    "PlateRecord", {"max": str, "e": str, "d": str, "class": str, "ranges": list[RangeRecord]}, total=False
)


class ObservationRecord(TypedDict):
    """One reading of a scale. P is the indication before rounding, and E its error."""

    test: Test
    load: str | None
    indication: str | None
    added: str | None
    P: str
    E: str | None


class PieceRecord(TypedDict):
    """Like weights. Each has an `mpe` or its certificate's figures, in the budget's unit."""

    count: int
    mpe: NotRequired[float]
    U: NotRequired[float]
    k: NotRequired[float]
    drift: NotRequired[float]
    correction: NotRequired[float]


class CapabilityRow(TypedDict):
    """The lab's U at one load of the range, against a third of the MPE."""

    load: str
    U: float
    mpe: float
    limit: float
    adequate: bool
    largest: str


class RunRecord(TypedDict):
    """One run of a totalizing scale."""

    control: str
    indication: str
    E: str


class SheetInputRecord(TypedDict):
    """An input of a sheet with its values in its unit: one, one for each run, or a series."""

    symbol: str
    name: Text
    unit: str
    by: Literal["pilot", "lab"]
    each: Literal["record", "point", "run"]
    values: list[str]


class SheetTableRecord(TypedDict):
    name: str
    rows: list[list[str]]  # Each is x and y.


class SheetRecord(TypedDict):
    """A filled sheet. `results` are those of its runs, and `symbol` is what the model calls them."""

    inputs: list[SheetInputRecord]
    tables: list[SheetTableRecord]
    model: list[str]
    symbol: str
    results: list[str]


class Details(TypedDict, total=False):
    """What an instrument's budget adds to the record."""

    mpe: float
    conformity: Conformity
    load: str
    instrument: PlateRecord
    weights: str
    pieces: list[PieceRecord]
    readings: list[ObservationRecord]
    range: list[CapabilityRow]
    runs: list[RunRecord]
    sheet: SheetRecord


class BudgetRecord(Details):
    """A budget, worked out and checked."""

    kind: str
    unit: str
    model: str | None
    value: str | None
    u_c: float
    propagation: NotRequired[Propagation]
    dof: float | None
    k: float
    p: float | None
    U: float
    rounded: Rounded
    components: list[ComponentRecord]
    findings: list[FindingRecord]
    title: NotRequired[str]
    notes: NotRequired[str]
    correlations: NotRequired[list[list[str | float]]]  # Each is two names and r.
    stated: NotRequired[StatedRecord]
    monte_carlo: NotRequired[MonteCarloRecord]
    u_second_order: NotRequired[float]


class CheckedRecord(TypedDict):
    """A lab's result at one point as it is scored, with its budget and all findings about the two."""

    point: str
    unit: str
    value: str
    U: str
    k: str
    dof: float | None
    computed: bool
    budget: BudgetRecord | None
    readings: list[str]
    step: str | None
    loop: str | None
    artifact: str | None
    claimed_U: NotRequired[str]  # At k = 2.
    findings: list[FindingRecord]
