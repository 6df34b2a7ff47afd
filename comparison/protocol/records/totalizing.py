"""The record of a totalizing scale: runs of material, each weighed again on a control instrument."""

from decimal import Decimal
from functools import cached_property

from comparison.language import translator
from comparison.protocol.definition import Point
from comparison.protocol.records.cells import Data
from comparison.protocol.records.description import Field, Printed, Table, numbered
from comparison.protocol.records.runs import RunsRecord
from comparison.quantities.units import compatible
from comparison.quantities.validation import validate
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.presets import PRESETS
from comparison.weighing.totalizing import Run

_ = translator("intake")

_RUN = _("Run")
_CONTROL = Field("control", _("Control value"), symbol="C", example="100")
_INDICATION = Field("indication", _("Indication"), _("Indication I"), symbol="I", example="100")
_ERROR = Field("E", _("Error"), symbol="E")


class TotalizingRecord(RunsRecord):
    name = "runs"
    kind = "totalizing"
    widths = (32, 24, 24)
    fields = (
        Field(
            "control_mpe",
            _("MPE of the control instrument"),
            holds="size",
            hint=_("It may carry its own unit, as 30 kg."),
            example="0.03",
        ),
        Field("mpe_percent", _("MPE of the scale"), _("MPE of the scale, in %"), holds="size", unit="%"),
    )

    @cached_property
    def points(self) -> list[Point]:
        preset = PRESETS.get(self.protocol.preset or "")
        if preset is None or preset.kind != self.kind:
            return []
        return [point for point in self.protocol.points if compatible(point.unit, "g")]

    @cached_property
    def tables(self) -> list[Table]:
        preset = PRESETS.get(self.protocol.preset or "", PRESETS["crane-scale"])
        runs = Table(
            "runs",
            _("Totalizing runs"),
            [_CONTROL, _INDICATION],
            numbered(preset.repeats),
            _("Give at least two runs."),
            computed=[_ERROR],
            row_title=_RUN,
            add_row=_("Add a run"),
        )
        return [runs]

    def computed(self, run: Data) -> dict[str, Decimal]:
        return {"E": validate(Run, run).error}

    @staticmethod
    def printed(budget: BudgetRecord) -> Printed:
        rows = [(run["control"], run["indication"], run["E"]) for run in budget["runs"]]
        return Printed(_RUN, [_CONTROL, _INDICATION, _ERROR], rows)
