"""The budget of a filled record sheet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag

from comparison.errors import InputError, within
from comparison.findings import Finding
from comparison.formulas import ERROR_CALLED_A_VALUE
from comparison.language import translator
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.units import compatible, convert, convert_in_budget, spelling
from comparison.quantities.validation import Line, Name
from comparison.sheets.definition import Sheet, SheetComponent
from comparison.sheets.fields import Values
from comparison.sheets.library import template
from comparison.sheets.runs import Runs, fill
from comparison.sheets.sources import Source, propagated, source_of, with_readings
from comparison.sheets.units import checked_components, checked_sheet
from comparison.uncertainty.budget import BaseBudget, brief_mean, trimmed
from comparison.uncertainty.checks import check_figure
from comparison.uncertainty.components import MAX_COMPONENTS, Input, mean
from comparison.uncertainty.computed import Computed
from comparison.uncertainty.conformity import check_adequacy, decide
from comparison.uncertainty.fields import PositiveAmount
from comparison.uncertainty.propagation import first_order, require_uncertainty
from comparison.uncertainty.relative import Base, looks_like_an_error
from comparison.uncertainty.setting import NO_COMPARISON, Setting
from comparison.uncertainty.shapes import AboutComponent, Details

_ = translator("budgets")

MISNAMED_FINDING = "error-called-a-value"
_MISNAMED = _(
    "The result is called a value, but the model gives a small difference, far from the nominal value. "
    "It is judged as an error."
)
SheetOrName = Annotated[
    Annotated[Sheet, Tag("a definition")] | Annotated[Name, Tag("a name")],
    Discriminator(lambda sheet: "a name" if isinstance(sheet, str) else "a definition"),
]


class SheetBudget(BaseBudget):
    """Any instrument's raw record. In a comparison, the protocol gives `sheet`, `unit` and the pilot's values."""

    kind: Literal["sheet"]
    unit: Line = Field("", description="The unit of the result. If absent, the sheet's.")
    sheet: SheetOrName | None = Field(None, description="A definition, or a template's name.")
    values: Values = Field(description="By symbol: a number, or a list for runs and for a series.")
    components: list[SheetComponent] = Field(  # type: ignore[assignment]
        [], max_length=MAX_COMPONENTS, description="Further sources of uncertainty."
    )
    mpe: PositiveAmount | None = Field(None, description="An error limit, in place of the sheet's own.")

    @property
    def definition(self) -> Sheet:
        with within("sheet"):
            if self.sheet is None:
                raise InputError(_("is needed where no protocol gives it"))
            return template(self.sheet).sheet if isinstance(self.sheet, str) else self.sheet

    def completed(self) -> Self:
        """The budget with its whole definition and its unit, as `compute` needs it."""
        sheet = self.definition
        if not (unit := sheet.unit or self.unit):
            raise InputError(_("is needed where no protocol gives it"), "unit")
        self.require_unit(unit)
        return self.model_copy(update={"sheet": sheet, "unit": unit})

    def require_unit(self, unit: str) -> None:
        if self.unit and spelling(self.unit) != spelling(unit):
            raise InputError(_("must be {unit}, in which the sheet gives its result", unit=unit), "unit")

    def with_units_checked(self) -> Self:
        sheet = self.definition
        sheet.require_fit(self.components, beside=sheet.components)
        with within("sheet"):
            checked = checked_sheet(sheet, self.unit)
        components = checked_components(sheet, self.components, self.unit)
        return self.model_copy(update={"sheet": checked, "components": components})

    def compute(self, setting: Setting = NO_COMPARISON) -> Computed:
        sheet = self.definition
        sheet.require_fit(self.components, beside=sheet.components)
        with within("values"):
            runs = fill(sheet, self.values)
        value, nominal = mean(runs.results), self._nominal(runs, setting)
        is_error = (sheet.sign or setting.sign) != "value"
        misnamed = not is_error and setting.formula_version >= ERROR_CALLED_A_VALUE and _gives_an_error(runs, nominal)
        is_error = is_error or misnamed
        base = None if nominal is None else Base(nominal, "nominal")
        listed = self._sources(runs, base if is_error else Base(value, "result"))
        for component, source in listed:
            if component.value:
                value = EXACT.fma(source.factor, component.value, value)
        computed = self._propagate(runs, [*map(Source, runs.repeatability()), *(x for _each, x in listed)], value)
        total, value = computed.combination, trimmed(value, computed.combination.u_c)
        inputs = {x.name: x for x in total.inputs}
        details: Details = {"sheet": runs.record(total.u_c)}
        findings = list(self._check_inputs(inputs))
        if misnamed:
            findings.append(Finding(MISNAMED_FINDING, _MISNAMED, {"field": "sheet.sign"}))
        if mpe := self._limit(runs):
            findings += check_adequacy(total.U, float(mpe), self.unit)
            # A value is judged by its distance from the nominal value, and without one it cannot be.
            if (origin := Decimal(0) if is_error else nominal) is not None:
                details["mpe"] = float(mpe)
                details["conformity"] = decide(float(EXACT.subtract(value, origin)), total.U, float(mpe))
        return replace(
            computed,
            value=value,
            measured=value,
            findings=findings,
            readings=runs.telling_series(),
            details=details,
            about={each.name: self._about(each, inputs[each.name], runs) for each, _source in listed},
            labels={each.name: each.label for each, _source in listed if each.label},
        )

    def _nominal(self, runs: Runs, setting: Setting) -> Decimal | None:
        """The point's nominal value, if it has one in the result's unit."""
        sheet = runs.sheet
        if sheet.nominal is None:
            return setting.nominal
        unit, absolute = sheet.input(sheet.nominal).unit, (sheet.sign or setting.sign) == "value"
        if not compatible(unit, self.unit):
            return None
        return convert(runs.means[sheet.nominal], unit, self.unit, absolute=absolute)

    def _limit(self, runs: Runs) -> Decimal | None:
        if self.mpe or not runs.sheet.limit:
            return self.mpe
        with within("sheet"):
            return runs.sheet.limit_from(runs.sheet.limit, runs.means)

    def _sources(self, runs: Runs, common: Base | None) -> list[tuple[SheetComponent, Source]]:
        """The sheet's components and then the lab's, each with its readings, and the source that it stands for."""
        sources = []
        for path, components in ((("sheet",), runs.sheet.components), ((), self.components)):
            for index, component in enumerate(components):
                with within("values"):
                    runs.sheet.require_signs(component.formula, {name: runs.means[name] for name in runs.numbers})
                with within(*path, "components", index):
                    filled = with_readings(component, runs)
                    sources.append((filled, source_of(filled, runs, self.unit, common)))
        return sources

    def _propagate(self, runs: Runs, sources: Sequence[Source], value: Decimal) -> Computed:
        with within("values"):
            formula, estimates, inputs = propagated(runs, sources, value)
        with within("components"):
            computed = Computed(value, value, "; ".join(runs.sheet.model), first_order(inputs, self.coverage))
            if not formula.is_linear:
                from comparison.uncertainty.nonlinear import beyond_first_order  # Slow to import.

                computed = replace(computed, formula=formula, estimates=estimates)
                computed = replace(
                    computed, combination=beyond_first_order(computed, formula, self.coverage, self.unit)
                )
            require_uncertainty(computed.combination)
        return computed

    def _check_inputs(self, inputs: Mapping[str, Input]) -> Iterator[Finding]:
        """Check each component that disturbs an input: that the model uses the input, and any stated sensitivity."""
        sheet = self.definition
        used = sheet.lines[-1].whole.symbols
        for path, components in (("sheet.components", sheet.components), ("components", self.components)):
            for index, each in enumerate(components):
                field = f"{path}[{index}]"
                if each.input and each.input not in used:
                    message = _("“{symbol}” is not in the model, so it counts for nothing.", symbol=each.input)
                    yield Finding("component-unused", message, {"field": field, "component": each.name})
                if each.input and each.sensitivity is not None:
                    what, c = (
                        _("The sensitivity coefficient of “{name}”", name=each.name),
                        inputs[each.name].sensitivity,
                    )
                    for x in check_figure(
                        "sensitivity-mismatch", what, each.sensitivity, c, "", f"{field}.sensitivity"
                    ):
                        yield x.at(component=each.name)

    def _about(self, component: SheetComponent, x: Input, runs: Runs) -> AboutComponent:
        about = self.about(component, x)
        if component.input:
            source = runs.sheet.input(component.input).unit
            estimate = convert_in_budget(brief_mean(runs.numbers[component.input]), source, component.unit or source)
            about["symbol"], about["value"] = component.input, plain(estimate)
        return about


def _gives_an_error(runs: Runs, nominal: Decimal | None) -> bool:
    """Whether the model subtracts what is about the nominal value, and so leaves under a tenth of it.

    A value that is small by a slip of its unit is no such difference.
    """
    last = runs.sheet.lines[-1]
    result = runs.means[last.name]
    if not nominal or 10 * abs(result) >= abs(nominal):
        return False
    estimates = {symbol: runs.means[symbol] for symbol in runs.numbers}
    with within("values"):
        terms = [slope * float(estimates[symbol]) for symbol, slope in last.whole.sensitivities(estimates).items()]
    return looks_like_an_error(result, terms, ()) and 2 * max(map(abs, terms)) > abs(nominal)
