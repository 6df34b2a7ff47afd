"""The budget of a scale's error at one load, from raw readings (JJG 539, JJG 14)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from typing import Literal, Self, cast

from pydantic import ConfigDict, Field, JsonValue, model_validator

from comparison.errors import InputError
from comparison.findings import Finding, Where
from comparison.formulas import CURRENT_FORMULAS, DIRECT_READING, RANGE_OF_INDICATION, FormulaVersion
from comparison.language import translator
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.validation import Name, Positive
from comparison.uncertainty.components import RANGE_METHOD, Input, Method, rectangular, type_a
from comparison.uncertainty.computed import Computed
from comparison.uncertainty.fields import Size
from comparison.uncertainty.propagation import combine
from comparison.uncertainty.relative import Base
from comparison.uncertainty.setting import NO_COMPARISON, Setting
from comparison.uncertainty.shapes import Details, PlateRecord
from comparison.weighing import weights as standards
from comparison.weighing.capability import Procedure, check_range, over_range, resolution_input
from comparison.weighing.instrument import Instrument, InstrumentBudget
from comparison.weighing.limits import MOST_INTERVALS, mpe_at, tidy
from comparison.weighing.presets import CHANGEOVER_STEP, IndicationRule, find_preset
from comparison.weighing.readings import (
    Changeover,
    Eccentricity,
    Observation,
    Reading,
    Repeatability,
    Zero,
    check_series,
    observe,
)

_ = translator("budgets")

_EXAMPLE: JsonValue = {
    "kind": "weighing",
    "unit": "g",
    "instrument": {"max": "15 kg", "e": 5, "class": "III"},
    "load": 2500,
    "reading": {"indication": 2500, "added": "3.0"},
    "weights": [{"nominal": "1 kg", "class": "M1", "count": 2}, {"nominal": "500 g", "class": "M1"}],
    "repeatability": {"load": 7500, "method": "range", "readings": ["7499.5", "7499.5", "7500.0"]},
    "eccentricity": {"load": 5000, "centre": "5000.0", "positions": ["4999.5", "5000.0", "4999.5", "4999.5"]},
}


class WeighingBudget(InstrumentBudget):
    """A scale's error at one load. The lab enters what it observed, and the components follow from that."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    kind: Literal["weighing"]
    preset: Name | None = Field(None, description="A kind of instrument, whose defaults fill what is left out.")
    instrument: Instrument
    load: Size = Field(description="L, the nominal test load.")
    reading: Reading = Field(description="The indication before rounding, or a changeover reading.")
    zero: Zero | None = None
    weights: standards.Weights = Field([], description="A list, or text such as “2 × 1 kg M1 + 500 g M1”.")
    repeatability: Repeatability | None = None
    resolution_step: Positive | None = Field(
        None, description="The finest step read, as a fraction of d. If absent, it follows from the way of reading."
    )
    eccentricity: Eccentricity | None = None
    indication_rule: IndicationRule | None = Field(
        None, description="Count the larger of repeatability and resolution (if absent), or all components."
    )

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.preset and (kind := find_preset(self.preset).kind) != "weighing":
            raise InputError(_("is a preset for a budget of the kind “{kind}”", kind=kind), "preset")
        if self.load > self.instrument.max:
            figures = {"load": plain(self.load), "max": plain(self.instrument.max), "unit": self.unit}
            raise InputError(_("{load} {unit} is more than Max, {max} {unit}", **figures), "load")
        if self.load and not self.weights:
            raise InputError(_("list the weights that make up the load"), "weights")
        if self.resolution_step and self.resolution_step > 1:
            raise InputError(_("is a fraction of d, so at most 1"), "resolution_step")
        tested = [name for name in ("repeatability", "eccentricity") if getattr(self, name)]
        self.require_distinct_names("weights", "resolution", *tested)
        return self

    @property
    def step(self) -> Decimal:
        return self.step_by(CURRENT_FORMULAS)

    def step_by(self, version: FormulaVersion) -> Decimal:
        """The finest step read, as a fraction of d."""
        if self.resolution_step:
            return self.resolution_step
        if not self.preset:
            return CHANGEOVER_STEP if isinstance(self.reading, Changeover) else Decimal(1)
        preset = find_preset(self.preset)
        if preset.changeover and version >= DIRECT_READING and self._is_read_directly():
            return Decimal(1)
        return preset.resolution_step

    def _is_read_directly(self) -> bool:
        """Whether a digital display was read as it is: no weights were added, and no reading lies between its steps."""
        if isinstance(self.reading, Changeover):
            return False
        seen = [each.reading for series in self._observe(CURRENT_FORMULAS).values() for each in series]
        return not any(EXACT.remainder(x, self.instrument.range_at(x).interval) for x in seen if isinstance(x, Decimal))

    def shown_at(self, version: FormulaVersion) -> Decimal:
        """The mass whose partial range gives the display's interval."""
        if version < RANGE_OF_INDICATION:
            return self.load
        if isinstance(self.reading, Changeover):
            return self.reading.indication
        return self.reading if self.step_by(version) == 1 else self.load

    def _method(self, test: Repeatability) -> Method:
        """The lab's method, or the preset's. The range method gives way to more readings than its table has."""
        tabled = len(test.readings) in RANGE_METHOD
        return test.method or (find_preset(self.preset).method if self.preset and tabled else "bessel")

    def compute(self, setting: Setting = NO_COMPARISON) -> Computed:
        version = setting.formula_version
        series, step = self._observe(version), self.step_by(version)
        P = series["load"][0].P
        with localcontext(EXACT):
            error = P - self.load - standards.correction(self.weights, self.unit) + self.corrections()
            if self.zero:
                error -= series["zero"][0].P - self.zero.load
        inputs = self._inputs(series, resolution_input(self.instrument, self.shown_at(version), step, self._group))
        combination = combine(inputs, self.coverage)
        by_class = mpe_at(self.instrument, self.load, in_service=self.in_service)
        verdict, findings = self.judge(error, combination, self.mpe or by_class)
        # A limit entered for this load says nothing of the others.
        sweep = self.weights and self.mpe in (None, by_class)
        rows = over_range(self._procedure(inputs, series, step), self.load, combination, by_class) if sweep else []
        observations = [seen for group in series.values() for seen in group]
        details: Details = {
            **verdict,
            "load": plain(self.load),
            "instrument": cast(PlateRecord, self.instrument.model_dump(mode="json", exclude_none=True)),
            "weights": standards.spell_weights(self.weights),
            "pieces": [weight.record(self.unit) for weight in self.weights],
            "readings": [seen.record() for seen in observations],
            "range": rows,
        }
        return Computed(
            value=error,
            measured=error,
            model=self._model(),
            combination=combination,
            findings=[*self._check(series), *findings, *check_range(rows, self.load, self.unit)],
            readings=[seen.P for seen in observations],
            details=details,
        )

    def _model(self) -> str:
        model = "E = I + e/2 − ΔL − L" if isinstance(self.reading, Changeover) else "E = I − L"
        return model + (" − E0" if self.zero else "") + (" + Σ c·x" if self.components else "")

    def _observe(self, version: FormulaVersion) -> dict[str, list[Observation]]:
        scale, eccentric = self.instrument, self.eccentricity
        series = {"load": observe(scale, "load", [self.reading], self.load, version)}
        if self.zero:
            series["zero"] = observe(scale, "zero", [self.zero.reading], self.zero.load, version)
        if self.repeatability:
            repeats = self.repeatability
            series["repeatability"] = observe(scale, "repeatability", repeats.readings, repeats.load, version)
        if eccentric and eccentric.centre is not None:
            series["centre"] = observe(scale, "centre", [eccentric.centre], eccentric.load, version)
            series["position"] = observe(scale, "position", eccentric.positions, eccentric.load, version)
        return series

    def _inputs(self, series: Mapping[str, list[Observation]], resolution: Input) -> list[Input]:
        P = series["load"][0].P
        inputs = [standards.weights_input(self.weights, self.unit)]
        if self.repeatability:
            readings = [seen.P for seen in series["repeatability"]]
            inputs.append(type_a("repeatability", readings, self._method(self.repeatability), larger_of=self._group))
        inputs.append(resolution)
        return inputs + self._load_dependent(series, P)

    def _load_dependent(self, series: Mapping[str, list[Observation]], P: Decimal) -> list[Input]:
        eccentricity = [self._eccentricity(self.eccentricity, series, P)] if self.eccentricity else []
        further = self.inputs(self.coefficients(), Base(P, "reading")) if self.components else []
        return eccentricity + further

    @property
    def _group(self) -> str | None:
        rule = self.indication_rule or (find_preset(self.preset).indication_rule if self.preset else "larger")
        return "indication" if rule == "larger" else None

    @staticmethod
    def _eccentricity(test: Eccentricity, series: Mapping[str, list[Observation]], P: Decimal) -> Input:
        """The half-width P·|ΔP|max / (2·L_ecc), with ΔP taken against the centre."""
        if test.half_width is not None or test.load is None:
            return rectangular("eccentricity", float(test.half_width or 0))
        centre = series["centre"][0].P
        greatest = max([abs(seen.P - centre) for seen in series["position"]])
        return rectangular("eccentricity", float(abs(P) * greatest / (2 * test.load)))

    def _procedure(self, inputs: list[Input], series: Mapping[str, list[Observation]], step: Decimal) -> Procedure:
        """This budget as a function of the load.

        Other loads get weights of the class that makes up most of this one, or the same relative uncertainty.
        """
        at_zero, at_one = self._load_dependent(series, Decimal(0)), self._load_dependent(series, Decimal(1))
        constant = [x for x in inputs if x.name == "repeatability" and self.repeatability]
        constant += [x for x, other in zip(at_one, at_zero, strict=True) if x.size == other.size]
        proportional = [x for x, other in zip(at_one, at_zero, strict=True) if x.size != other.size]
        main = max(self.weights, key=lambda weight: standards.grams(weight.nominal) * weight.count)
        weight_class = None if main.U or main.mpe else main.weight_class
        if weight_class is None:
            proportional.append(Input("weights", inputs[0].u / float(standards.nominal_mass(self.weights, self.unit))))
        method = (self.in_service, self.coverage, step, self._group, weight_class)
        return Procedure(self.instrument, self.unit, *method, tuple(constant), tuple(proportional))

    def _check(self, series: Mapping[str, list[Observation]]) -> Iterator[Finding]:
        for group in series.values():
            yield from check_series(self.instrument, group, self.unit)
        if (total := standards.nominal_mass(self.weights, self.unit)) != self.load:
            figures: Where = {"stated": plain(self.load), "recomputed": plain(tidy(total))}
            message = _(
                "The weights add up to {recomputed} {unit}, but the load is {stated} {unit}.", unit=self.unit, **figures
            )
            yield Finding("weights-mismatch", message, {"field": "weights", **figures})
        partial = self.instrument.range_at(self.load)
        if isinstance(self.reading, Changeover) and partial.interval < partial.e:
            message = _(
                "P = I + e/2 − ΔL holds where the display steps by e. With d = {d} {unit} it is (e − d)/2 too high: "
                "enter the indication itself.",
                d=plain(partial.interval),
                unit=self.unit,
            )
            yield Finding("changeover-with-finer-d", message, {"field": "reading"})
        name = self.instrument.accuracy_class
        count = max(each.max / each.e for each in self.instrument.partial_ranges)
        if count > MOST_INTERVALS.get(name, count):
            message = _(
                "Max is {count:.0f} e, but class {name} ends at {limit} e; above that the MPE is taken as 1.5 e.",
                count=count,
                name=name,
                limit=MOST_INTERVALS[name],
            )
            yield Finding("class-exceeded", message, {"field": "instrument"})
