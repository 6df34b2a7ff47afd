"""What describes a kind of raw record: its fields and tables, how they become budgets, and how it is printed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from comparison.language import Message
from comparison.protocol.definition import Point, Protocol
from comparison.protocol.records import parts
from comparison.protocol.records.cells import Cells, Data, Entry, Fields, table_of
from comparison.protocol.records.parts import Part
from comparison.protocol.submission import Result
from comparison.protocol.unfolding import Unfolding
from comparison.uncertainty.shapes import BudgetRecord

# What a form has besides the record. Given an entry and its unit, it adds the lab's own value and U to the entry, and
# returns the budget's further keys, such as its coverage.
Further = Callable[[Entry, str], Data]


@dataclass(frozen=True)
class Field:
    """One cell, or a column of them. Saved drafts hold its `key`, and workbooks in use are read by its `heading`."""

    key: str
    label: Message
    long_label: Message | None = None  # For a workbook, which shows no symbol or unit beside a label.
    symbol: str = ""
    holds: Literal["number", "size", "text"] = "number"  # A size may be written with ±.
    unit: str = ""  # If not the record's.
    choices: Sequence[str] = ()
    hint: Message | None = None
    offered: bool = True  # A blank workbook leaves out one that is not, but a filled one may have it.
    if_empty: str = ""  # What a workbook's empty cell stands for.
    example: str = "1"  # For a program, where nothing in the protocol suggests one.

    @property
    def heading(self) -> Message:
        return self.long_label or self.label

    def part(self, unit: str = "", example: str | None = None) -> Part:
        """As a program sends it. `unit` is the record's."""
        if self.choices:
            return parts.choice(self.heading, self.choices, example)
        if self.holds == "text":
            return parts.text(self.heading, example)
        return parts.number(self.heading, self.unit or unit, example).noted(self.hint)


class Row(NamedTuple):
    label: Message | str
    load: str = ""


@dataclass(frozen=True)
class Table:
    """One test, with the `rows` that the protocol asks for. Its cells are named as `repeats.0.added` is.

    | Shape | Rows | `fault` is said |
    |---|---|---|
    | `series` | as many as the lab likes | of fewer than two |
    | `centred` | a series whose first row is the one that the others are compared with | of a workbook without both |
    | `single` | one, whose cells are named as `zero.added` is | of a workbook with more |
    | `points` | one for each point, at the protocol's load | of a workbook with none |
    """

    name: str
    title: Message
    columns: Sequence[Field]
    rows: Sequence[Row]
    fault: Message
    shape: Literal["series", "centred", "single", "points"] = "series"
    load: Field | None = None  # One cell for the whole test, which a workbook repeats in each row.
    computed: Sequence[Field] = ()  # Columns that a page fills in as the lab types.
    row_title: Message | None = None
    add_row: Message | None = None

    @property
    def observed(self) -> list[str]:
        """The keys of which a row must have one to count as filled."""
        return [column.key for column in self.columns if column.holds != "text"]

    def blank(self) -> Fields:
        fields = {}
        if self.load and self.shape != "points":
            fields[self.load.key] = self.rows[0].load
        if self.shape in ("series", "centred"):
            fields |= table_of(self.name, [{self.columns[0].key: ""}] * len(self.rows))
        return fields


class Printed(NamedTuple):
    """A budget's readings as a table. Rows that have no `labels` are numbered."""

    row_title: Message
    columns: Sequence[Field]
    rows: Sequence[Sequence[str | None]]
    labels: Sequence[Message] = ()


class RawRecord(ABC):
    """A kind of record, as one protocol asks for it.

    A `shared` record is filled in once for all points. Any other is filled in at each, and its cells' names then follow
    the result's row, as `results.0.runs.3.control` does.
    """

    name: ClassVar[str]  # Of its web form.
    kind: ClassVar[str]  # Of its budgets.
    shared: ClassVar[bool] = False
    component: ClassVar[str] = "Component"  # The model of its further components.
    widths: Sequence[int]  # Of a workbook's columns.
    hint: Message | None = None  # Above a workbook's tables.
    fields: Sequence[Field] = ()

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol

    @property
    @abstractmethod
    def points(self) -> Sequence[Point]:
        """The points that can be reported in it: none, if it does not suit the protocol."""

    @property
    @abstractmethod
    def tables(self) -> Sequence[Table]: ...

    def unit_at(self, point: Point) -> str:
        return point.unit

    @abstractmethod
    def read(self, cells: Cells, further: Further) -> Iterator[Entry]:
        """Each result that is filled in without fault, with its budget. The faults are left in `cells`."""

    @property
    @abstractmethod
    def unfolding(self) -> Unfolding:
        """How it becomes budgets when a program sends it whole."""

    @abstractmethod
    def shared_parts(self) -> dict[str, Part]:
        """What a program sends once, by the keys of `unfolding.shared`."""

    @abstractmethod
    def row_parts(self, point: Point) -> dict[str, Part]:
        """What a program sends for a point, by the keys of `unfolding.own`."""

    def stated_unit(self, point: Point) -> str:
        """The unit of a value and a U that the lab states."""
        return self.unit_at(point)

    def blank_shared(self) -> Fields:
        """What the cells outside the results' rows hold at first."""
        return {}

    @abstractmethod
    def blank_row(self, point: Point) -> Fields:
        """What a result's own cells hold at first, by their names within its row."""

    def spell_shared(self, results: Sequence[Result]) -> Fields:
        """The cells outside the results' rows, from results that were sent earlier with this kind of budget."""
        return {}

    @abstractmethod
    def spell_row(self, result: Result) -> Fields:
        """A result's own cells, from a result that was sent earlier with this kind of budget."""

    @staticmethod
    @abstractmethod
    def printed(budget: BudgetRecord) -> Printed: ...


def numbered(count: int, load: str = "") -> list[Row]:
    return [Row(str(number), load) for number in range(1, count + 1)]
