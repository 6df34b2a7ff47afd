"""The budget of a dynamic totalizing scale, from runs of material weighed again on a control instrument."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Literal, Self

from pydantic import ConfigDict, Field, JsonValue, model_validator

from comparison.errors import InputError
from comparison.findings import Finding, Where
from comparison.language import translator
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.validation import Model, Positive
from comparison.uncertainty.budget import trimmed
from comparison.uncertainty.components import MAX_READINGS, mean, rectangular, type_a
from comparison.uncertainty.computed import Computed
from comparison.uncertainty.conformity import FAR
from comparison.uncertainty.fields import PositiveAmount, Size
from comparison.uncertainty.propagation import combine
from comparison.uncertainty.relative import Base
from comparison.uncertainty.shapes import RunRecord
from comparison.weighing.instrument import InstrumentBudget

_ = translator("budgets")

_EXAMPLE: JsonValue = {
    "kind": "totalizing",
    "unit": "t",
    "runs": [{"control": "859.32", "indication": "862.25"}, {"control": "901.22", "indication": "903.99"}],
    "control_mpe": "30 kg",
    "mpe_percent": "1.0",
}


class Run(Model):
    control: PositiveAmount = Field(description="The total on the control instrument.")
    indication: PositiveAmount = Field(description="The total on the scale under test.")

    @property
    def error(self) -> Decimal:
        return EXACT.subtract(self.indication, self.control)


class TotalizingBudget(InstrumentBudget):
    """The mean error of several runs. The MPE is taken at their mean indication."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    kind: Literal["totalizing"]
    preset: Literal["crane-scale"] | None = None
    runs: list[Run] = Field(min_length=2, max_length=MAX_READINGS)
    control_mpe: Size = Field(description="The control instrument's MPE.")
    mpe_percent: Positive = Field(description="The scale's MPE at verification, in per cent of the total.")

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.mpe_percent > 100:
            raise InputError(_("is in per cent, so at most 100"), "mpe_percent")
        self.require_distinct_names("repeatability", "control")
        return self

    @property
    def load(self) -> Decimal:
        return mean([run.control for run in self.runs])

    def compute(self) -> Computed:
        errors = [run.error for run in self.runs]
        indication = mean([run.indication for run in self.runs])
        inputs = [
            type_a("repeatability", errors, "bessel", len(errors)),
            rectangular("control", float(self.control_mpe), -1.0),
            *self.inputs(self.coefficients(), Base(indication, "reading")),
        ]
        combination = combine(inputs, self.coverage)
        error = trimmed(EXACT.add(mean(errors), self.corrections()), combination.u_c)
        mpe = self.mpe or indication * self.mpe_percent / (50 if self.in_service else 100)
        verdict, findings = self.judge(error, combination, mpe)
        runs: list[RunRecord] = [
            {"control": plain(x.control), "indication": plain(x.indication), "E": plain(x.error)} for x in self.runs
        ]
        return Computed(
            value=error,
            measured=error,
            model="E = Σ(I − L) / n" + (" + Σ c·x" if self.components else ""),
            combination=combination,
            findings=[*self._check_runs(), *findings],
            readings=[total for run in self.runs for total in (run.control, run.indication)],
            details={**verdict, "runs": runs},
        )

    def _check_runs(self) -> Iterator[Finding]:
        for index, run in enumerate(self.runs):
            if abs(run.error) > FAR * run.control * self.mpe_percent / 100:
                figures: Where = {"stated": plain(run.indication), "expected": plain(run.control)}
                message = _(
                    "Run {number}: the total of {stated} {unit} is far from the control value of {expected} {unit}.",
                    number=index + 1,
                    unit=self.unit,
                    **figures,
                )
                yield Finding("reading-inconsistent", message, {"field": f"runs[{index}]", **figures})
