"""A general budget (GUM, JJF 1059.1): any components, with or without a model and correlations."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, StringConstraints, model_validator

from comparison.errors import InputError, within
from comparison.findings import Finding
from comparison.formulas import BEYOND_FIRST_ORDER
from comparison.language import translator
from comparison.quantities.decimals import EXACT
from comparison.quantities.units import compatible, convert
from comparison.quantities.validation import Name, Number, printable
from comparison.uncertainty.budget import BaseBudget, trimmed
from comparison.uncertainty.checks import check_figure, shown
from comparison.uncertainty.components import MAX_COMPONENTS, Component
from comparison.uncertainty.computed import Computed
from comparison.uncertainty.conversions import require_units
from comparison.uncertainty.fields import Amount
from comparison.uncertainty.formula import CONSTANTS, MAX_FORMULA, Formula, parse_formula, spelled
from comparison.uncertainty.propagation import Combination, Correlations, first_order, require_uncertainty
from comparison.uncertainty.relative import Base, common_base, looks_like_an_error
from comparison.uncertainty.setting import NO_COMPARISON, Setting

_ = translator("budgets")

MAX_CORRELATIONS = 1000
FormulaText = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_FORMULA), AfterValidator(printable)
]
_EXAMPLE = {
    "kind": "general",
    "unit": "g",
    "components": [
        {"name": "repeatability", "u": "0.12", "dof": 9},
        {"name": "weights", "half_width": "0.75", "distribution": "rectangular"},
    ],
}


class GeneralBudget(BaseBudget):
    """Any measurement. With no model the result is the sum of each value times its sensitivity."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})  # type: ignore[list-item]

    kind: Literal["general"]
    components: list[Component] = Field(min_length=1, max_length=MAX_COMPONENTS)
    model: FormulaText | None = Field(
        None, description="Arithmetic on the components' symbols, from which sensitivities are derived."
    )
    reading: Amount | None = Field(
        None,
        description="What relative components with no value are a share of. If absent, the point's nominal value where "
        "the result is an error or a correction, and otherwise the result.",
    )
    correlations: list[tuple[Name, Name, Number]] = Field(
        [], max_length=MAX_CORRELATIONS, description="Two components and their correlation coefficient."
    )

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        self.require_distinct_names()
        if self.model:
            self._require_symbols(self.model)
        if self.correlations:
            _require_possible(self._pairs(), len(self.components))
        return self

    @property
    def symbols(self) -> list[str]:
        return [spelled(component.symbol or component.name) for component in self.components]

    def size_symbols(self) -> Mapping[str, Decimal]:
        """What a size's formula may use: the components that have an estimate, and the budget's `reading`."""
        reading = {} if self.reading is None else {"reading": self.reading}
        return {**reading, **super().size_symbols()}

    def _require_symbols(self, model: str) -> None:
        with within("model"):
            used = parse_formula(model).symbols
        symbols = self.symbols
        for symbol in used:
            if symbol not in symbols and symbol not in CONSTANTS:
                message = _("“{symbol}” is not a component; the budget has {known}", symbol=symbol, known=symbols)
                raise InputError(message, "model")
        for index, symbol in enumerate(symbols):
            if symbol in symbols[:index]:
                message = _("the budget already has a component “{name}”", name=symbol)
                raise InputError(message, "components", index, "symbol")

    def _pairs(self) -> Correlations:
        places = {x.symbol: i for i, x in enumerate(self.components)}
        places |= {x.name: i for i, x in enumerate(self.components)}
        pairs: dict[tuple[int, int], float] = {}
        for index, (first, second, r) in enumerate(self.correlations):
            with within("correlations", index):
                for name in (first, second):
                    if name not in places:
                        known = [x.name for x in self.components]
                        raise InputError(
                            _("“{symbol}” is not a component; the budget has {known}", symbol=name, known=known)
                        )
                i, j = sorted((places[first], places[second]))
                if i == j or (i, j) in pairs:
                    raise InputError(_("each pair is of two different components, and is listed once"))
                if abs(r) > 1:
                    raise InputError(_("a correlation coefficient lies between −1 and 1"))
                pairs[i, j] = float(r)
        return pairs

    def compute(self, setting: Setting = NO_COMPARISON) -> Computed:
        given = [component.estimate for component in self.components]
        values = [estimate or Decimal(0) for estimate in given]
        formula, estimates = None, {}
        if self.model:
            formula, estimates = parse_formula(self.model), dict(zip(self.symbols, values, strict=True))
        total, sensitivities = _at_estimates(formula, estimates) if formula else self._summed(values)
        value = None if all(estimate is None for estimate in given) else total
        base = self._common_base(setting, value, values, sensitivities)
        inputs = self.inputs(sensitivities, base, setting)
        with within("components"):
            combination = first_order(inputs, self.coverage, self._pairs() if self.correlations else None)
            linear = Computed(total, None, self.model, combination, formula=formula, estimates=estimates)
            combination = self._beyond_first_order(linear, setting)
            require_uncertainty(combination)
            value = None if value is None else trimmed(value, combination.u_c)
        findings = list(self._check_model(formula, sensitivities)) if formula else []
        if base and base.source == "result" and setting.sign is None:
            findings.append(self._result_taken_as_base(base))
        # Readings alone show the scatter: they may be indications where the result is an error.
        gives_result = any(values) if formula else any(component.value for component in self.components)
        return Computed(
            value=value,
            measured=value if gives_result else None,
            model=self.model,
            combination=combination,
            findings=findings,
            readings=self._readings(),
            formula=formula,
            estimates=estimates,
        )

    def with_units_checked(self) -> Self:
        if not self.model:
            return super().with_units_checked()
        units = {symbol: component.unit for symbol, component in zip(self.symbols, self.components, strict=True)}
        if any(units.values()):
            with within("model"):
                require_units(parse_formula(self.model), units, self.unit)
        return self

    def _readings(self) -> list[Decimal]:
        return [reading for component in self.components for reading in component.readings or ()]

    def _beyond_first_order(self, linear: Computed, setting: Setting) -> Combination:
        if not linear.formula or linear.formula.is_linear or setting.formula_version < BEYOND_FIRST_ORDER:
            return linear.combination
        from comparison.uncertainty.nonlinear import beyond_first_order  # A linear budget needs no NumPy.

        return beyond_first_order(linear, linear.formula, self.coverage, self.unit)

    def _common_base(
        self, setting: Setting, result: Decimal | None, values: Sequence[Decimal], sensitivities: Sequence[float]
    ) -> Base | None:
        if not any(component.needs_base for component in self.components):
            return None
        if result and setting.sign is None:
            terms = [c * float(x) for c, x in zip(sensitivities, values, strict=True)]
            ranges = [
                abs(c) * float(max(x.readings) - min(x.readings))
                for c, x in zip(sensitivities, self.components, strict=True)
                if x.readings
            ]
            if looks_like_an_error(result, terms, ranges):
                result = None
        return common_base(setting, self.reading, result)

    def _result_taken_as_base(self, base: Base) -> Finding:
        names = [component.name for component in self.components if component.needs_base]
        message = _(
            "Relative sizes ({names}) are taken as shares of the result, {value} {unit}. "
            "If that is an error or a correction, give the nominal value as the budget's reading.",
            names=names,
            value=shown(float(base.amount)),
            unit=self.unit,
        )
        return Finding("relative-to-result", message, {"field": "reading", "components": names})

    def _summed(self, values: Sequence[Decimal]) -> tuple[Decimal, list[float]]:
        coefficients = self.coefficients()
        with localcontext(EXACT):
            total = sum((c * x for c, x in zip(coefficients, values, strict=True) if x), Decimal(0))
        return total, list(map(float, coefficients))

    def _check_model(self, formula: Formula, derived: Sequence[float]) -> Iterator[Finding]:
        used = formula.symbols
        for index, (component, symbol, slope) in enumerate(zip(self.components, self.symbols, derived, strict=True)):
            if symbol not in used:
                message = _("“{symbol}” is not in the model, so it counts for nothing.", symbol=symbol)
                yield Finding(
                    "component-unused", message, {"field": f"components[{index}]", "component": component.name}
                )
            what = _("The sensitivity coefficient of “{name}”", name=component.name)
            field = f"components[{index}].sensitivity"
            for finding in check_figure("sensitivity-mismatch", what, component.sensitivity, slope, "", field):
                yield finding.at(component=component.name)
            yield from self._check_unit(index, abs(slope))

    def _check_unit(self, index: int, slope: float) -> Iterator[Finding]:
        """Find a unit that seems to be left as it is, where a constant or an unknown unit hides it from the algebra."""
        component = self.components[index]
        if not (component.unit and abs(slope - 1) <= 0.1 and compatible(component.unit, self.unit)):
            return
        if convert(Decimal(1), component.unit, self.unit) != 1:
            message = _(
                "“{name}” is in {source}, but its numbers were used as typed: "
                "the model or its sensitivity must turn them into {target}.",
                name=component.name,
                source=component.unit,
                target=self.unit,
            )
            place = f"components[{index}].unit"
            yield Finding("unit-not-converted", message, {"field": place, "component": component.name})


def _at_estimates(formula: Formula, estimates: dict[str, Decimal]) -> tuple[Decimal, list[float]]:
    with within("model"):
        return formula.value(estimates), list(formula.sensitivities(estimates).values())


def _require_possible(pairs: Correlations, count: int) -> None:
    import numpy as np  # Only a budget with correlations pays for it.

    matrix = np.eye(count)
    for (i, j), r in pairs.items():
        matrix[i, j] = matrix[j, i] = r
    if np.linalg.eigvalsh(matrix)[0] < -1e-10:
        message = _("these coefficients cannot all hold: the correlation matrix is not positive semi-definite")
        raise InputError(message, "correlations")
