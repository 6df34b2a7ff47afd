"""A page's form as it was typed, and what each layout of such a form does."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from decimal import Decimal

from comparison import intake
from comparison.errors import InputError, Problem
from comparison.language import Message, translator
from comparison.protocol import Point, Protocol
from comparison.protocol.records.cells import Cells, Entry, Fields
from comparison.protocol.records.description import RawRecord
from comparison.protocol.submission import Result

_ = translator("pages")


class TypedForm(Cells):
    missing = _("Enter a number here.")

    def parse(self, name: str, unit: str, *, uncertainty: bool) -> Decimal:
        return intake.parse_number(self[name], unit, uncertainty=uncertainty)

    def refusal(self) -> InputError:
        return InputError(Problem(message, (name,)) for name, message in self.errors.items())


class Form(ABC):
    """One layout of a protocol's results. Field names in `blank_row` and `spell_row` are relative to a result's row."""

    name: str
    title: Message
    protocol: Protocol
    points: Sequence[Point]
    record: RawRecord | None = None

    @abstractmethod
    def read(self, typed: TypedForm) -> Iterator[Entry]: ...

    @abstractmethod
    def blank_row(self, point: Point, language: str) -> Fields: ...

    @abstractmethod
    def spell_row(self, result: Result) -> Fields: ...

    def stated_unit(self, point: Point) -> str:
        """The unit of the figures that a lab states at a point, its claim among them."""
        return self.record.stated_unit(point) if self.record else point.unit

    def blank_shared(self) -> Fields:
        return {}

    def spell_shared(self, results: Sequence[Result]) -> Fields:
        return {}
