"""The form of any raw record: the record's own cells, with the lab's stated result, coverage and further components."""

from collections.abc import Iterator, Sequence

from api.pages.entry.forms import components
from api.pages.entry.forms.typed import Form, TypedForm
from comparison.errors import Path
from comparison.language import translator
from comparison.protocol import Point
from comparison.protocol.records.cells import Data, Entry, Fields, given
from comparison.protocol.records.description import RawRecord
from comparison.protocol.submission import Result

_ = translator("pages")


class RecordForm(Form):
    """The coverage probability and the components stand where the record does: once, or in each result's row."""

    title = _("Raw record")
    record: RawRecord

    def __init__(self, record: RawRecord) -> None:
        self.record, self.name, self.protocol, self.points = record, record.name, record.protocol, record.points

    def read(self, typed: TypedForm) -> Iterator[Entry]:
        places: dict[Path, str] = {}
        shared = self._shared_components(typed, places) if self.record.shared else []

        def further(entry: Entry, unit: str) -> Data:
            entry.data |= components.read_stated(typed, entry.row, unit)
            if self.record.shared:
                entry.places |= places
                return given({"coverage": components.read_coverage(typed, entry, "p"), "components": shared})
            coverage = components.read_coverage(typed, entry, f"{entry.row}.p")
            own = components.read_components(typed, f"{entry.row}.components", unit, entry.places)
            return given({"coverage": coverage, "components": own})

        return self.record.read(typed, further)

    def _shared_components(self, typed: TypedForm, places: dict[Path, str]) -> list[Data]:
        """The components of all points; none if they have a fault, so that the points still show their figures."""
        faults = typed.faults
        shared = components.read_components(typed, "components", self.record.unit_at(self.points[0]), places)
        return shared if typed.faults == faults else []

    def blank_shared(self) -> Fields:
        return self.record.blank_shared()

    def blank_row(self, point: Point, language: str) -> Fields:
        return self.record.blank_row(point)

    def spell_shared(self, results: Sequence[Result]) -> Fields:
        own = [result for result in results if result.budget and result.budget.kind == self.record.kind]
        if not (self.record.shared and own and own[0].budget):
            return {}
        return self.record.spell_shared(own) | components.spell_further(own[0].budget)

    def spell_row(self, result: Result) -> Fields:
        if not (result.budget and result.budget.kind == self.record.kind):
            return {}
        fields = self.record.spell_row(result)
        return fields if self.record.shared else fields | components.spell_further(result.budget)
