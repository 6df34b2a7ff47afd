"""A scale's record: zero, weighing test, repeatability and eccentricity."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from comparison.errors import InputError
from comparison.language import translator
from comparison.protocol.definition import Point, Protocol
from comparison.protocol.raw_record import scale_unfolding
from comparison.protocol.records import parts
from comparison.protocol.records.cells import Cells, Entry, Fields
from comparison.protocol.records.description import Field, Further, Printed, RawRecord, Row, Table, numbered
from comparison.protocol.records.parts import Part
from comparison.protocol.records.scale import spelling
from comparison.protocol.records.scale.parts import ScaleParts
from comparison.protocol.records.scale.reading import TOO_FEW_READINGS, ScaleReader
from comparison.protocol.submission import Result
from comparison.protocol.unfolding import Unfolding
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.presets import PRESETS, UsualLoads, usual_loads
from comparison.weighing.terms import TESTS
from comparison.weighing.weights import WEIGHT_CLASSES, propose_weights

_ = translator("intake")

_LOAD = Field("load", _("Load"), _("Load L"), symbol="L")
_INDICATION = Field("indication", _("Indication"), _("Indication I"), symbol="I")
_ADDED = Field("added", _("Added load"), _("Added load ΔL"), symbol="'Δ'L")
_UNROUNDED = Field("stated", _("Before rounding"), _("Before rounding P"), symbol="P")
_ERROR = Field("E", _("Error"), symbol="E")
_WEIGHTS = Field("weights", _("Weights used"), holds="text")


class ScaleRecord(RawRecord):
    name = "readings"
    kind = "weighing"
    shared = True
    widths = (24, 11, 13, 13, 13, 28)
    fields = (Field("weight_class", _("Class of the weights"), holds="text", choices=WEIGHT_CLASSES),)

    def __init__(self, protocol: Protocol) -> None:
        super().__init__(protocol)
        self.plate, self.unit = protocol.artifact.instrument, protocol.artifact_unit
        # A scale of no particular kind is proposed a digital one's record.
        self.preset = PRESETS[protocol.preset or "digital-scale"]
        weights = _(
            "List the weights as “2 × 1 kg + 500 g”. Leave empty a test that you did not make; insert rows for more."
        )
        how = _("P = I + e/2 − ΔL. Your own P is optional, and is checked.") if self.preset.changeover else ""
        self.hint = _("{weights} {how}", weights=weights, how=how)

    @cached_property
    def points(self) -> list[Point]:
        if self.plate is None or self.preset.kind != self.kind:
            return []
        return [point for point in self.protocol.points if point.load is not None and compatible(point.unit, "g")]

    @cached_property
    def loads(self) -> dict[str, Decimal]:
        """Each point's load, in the record's unit."""
        return {point.name: convert(point.load or Decimal(0), point.unit, self.unit) for point in self.points}

    @cached_property
    def tables(self) -> list[Table]:
        preset = self.preset
        usual = usual_loads(self.plate, preset.changeover) if self.plate else UsualLoads("0", "0", "0")
        reading = [_INDICATION, *(replace(each, offered=preset.changeover) for each in (_ADDED, _UNROUNDED))]
        zero = Table(
            "zero",
            _("Zero"),
            reading,
            numbered(1, usual.zero or "0"),
            _("only one zero reading can be used"),
            shape="single",
            load=replace(_LOAD, key="zero.load", if_empty="0"),
        )
        weighing = Table(
            "results",
            _("Weighing test"),
            [*reading, _WEIGHTS],
            [Row(name, plain(load)) for name, load in self.loads.items()],
            _("there are readings, but none at a point of the weighing test"),
            shape="points",
            load=_LOAD,
            computed=[_ERROR],
        )
        repeatability = Table(
            "repeats",
            _("Repeatability test"),
            reading,
            numbered(preset.repeats, usual.repeatability),
            TOO_FEW_READINGS,
            load=replace(_LOAD, key="repeatability.load"),
            row_title=_("Repeat"),
            add_row=_("Add a reading"),
        )
        eccentricity = Table(
            "positions",
            _("Eccentricity test"),
            reading,
            [Row(_("Centre"), usual.eccentricity), *numbered(preset.positions, usual.eccentricity)],
            _("the eccentricity test needs the reading at the centre, and then the others"),
            shape="centred",
            load=replace(_LOAD, key="eccentricity.load"),
            row_title=_("Position"),
            add_row=_("Add a position"),
        )
        return [zero, weighing, repeatability, eccentricity]

    def unit_at(self, point: Point) -> str:
        return self.unit

    def read(self, cells: Cells, further: Further) -> Iterator[Entry]:
        return ScaleReader(cells, self.protocol, self.plate, self.loads).entries(further)

    @property
    def unfolding(self) -> Unfolding:
        return scale_unfolding(self.protocol)

    @cached_property
    def _parts(self) -> ScaleParts:
        assert self.plate, "a protocol without a plate has no points in this record"
        return ScaleParts(self.tables, self.plate, self.unit)

    def shared_parts(self) -> dict[str, Part]:
        (weight_class,) = self.fields
        return {
            "unit": parts.text(_("Unit"), self.unit).optional(),
            weight_class.key: weight_class.part(example=self.preset.weight_class).optional(),
            **self._parts.tests(),
        }

    def row_parts(self, point: Point) -> dict[str, Part]:
        return self._parts.weighed(self.loads[point.name], self.blank_row(point).get("weights", ""))

    def blank_shared(self) -> Fields:
        preset = self.preset
        return {name: text for table in self.tables for name, text in table.blank().items()} | {
            "read_by": "changeover" if preset.changeover else "direct",
            "shown_in": self.unit,
            "weight_class": preset.weight_class,
            "resolution_step": "" if preset.changeover else plain(preset.resolution_step),
            "indication_rule": preset.indication_rule,
        }

    def blank_row(self, point: Point) -> Fields:
        preset = self.preset
        with suppress(InputError):
            weights = propose_weights(point.load or Decimal(0), point.unit, preset.weight_class, preset.heaviest)
            return {"weights": spelling.weights_cell(weights, preset.weight_class)}
        return {}

    def spell_shared(self, results: Sequence[Result]) -> Fields:
        return spelling.shared_cells(results, self.unit)

    def spell_row(self, result: Result) -> Fields:
        return spelling.row_cells(result, self.protocol.point(result.point).unit, self.unit, self.preset.weight_class)

    @staticmethod
    def printed(budget: BudgetRecord) -> Printed:
        rows = [(x["load"], x["indication"], x["added"], x["P"], x["E"]) for x in budget["readings"]]
        labels = [TESTS[x["test"]] for x in budget["readings"]]
        return Printed(_("Test"), [_LOAD, _INDICATION, _ADDED, _UNROUNDED, _ERROR], rows, labels)
