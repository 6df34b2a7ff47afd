"""What budgets of every kind share: their common keys, and the checks of what the lab stated."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Self

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator

from comparison.errors import InputError, within
from comparison.findings import Finding
from comparison.language import translator
from comparison.quantities.decimals import EXACT, last_digit, plain
from comparison.quantities.rounding import significant
from comparison.quantities.units import compatible, convert
from comparison.quantities.validation import Line, Model, Prose, Unit
from comparison.uncertainty import checks
from comparison.uncertainty.components import MAX_COMPONENTS, Component, Input, mean
from comparison.uncertainty.computed import Computed, check_small_k, factor_for
from comparison.uncertainty.conversions import converted_sensitivity
from comparison.uncertainty.distributions import NORMAL
from comparison.uncertainty.fields import Amount, Dof, InUnit, PositiveAmount
from comparison.uncertainty.formula import spelled
from comparison.uncertainty.propagation import Coverage
from comparison.uncertainty.relative import Base, lacking_base, share_record
from comparison.uncertainty.setting import NO_COMPARISON, Setting
from comparison.uncertainty.shapes import AboutComponent, ShareRecord

_ = translator("budgets")


class Stated(Model):
    """The lab's own figures. They are checked against the recomputed ones, and never used."""

    value: Amount | None = None
    u_c: PositiveAmount | None = None
    dof: Dof | None = None
    U: PositiveAmount | None = None

    @field_validator("U", mode="wrap")
    @classmethod
    def _gains_no_digit(cls, typed: object, handler: ValidatorFunctionWrapHandler) -> Decimal | None:
        """Keep the digits of a U that was typed in another unit.

        350 mg has two significant digits, and so has 0.35 g; 0.350 g has three.
        """
        U: Decimal | None = handler(typed)
        whole = isinstance(typed, str) and re.fullmatch(r"[1-9][0-9]0+ ?[^\W\d]+", typed)
        return significant(U) if U and whole and last_digit(U) < 1 else U


class BaseBudget(InUnit):
    kind: str
    title: Line = ""
    notes: Prose = ""
    unit: Unit = Field(description="The unit of the result and of bare numbers. Others carry theirs, as “15 kg”.")
    coverage: Coverage = Field(Coverage(k=Decimal(2)), description="If absent, k = 2.")
    stated: Stated = Stated()
    components: list[Component] = Field([], max_length=MAX_COMPONENTS, description="Further sources of uncertainty.")

    def require_distinct_names(self, *reserved: str) -> None:
        seen = set(reserved)
        for index, component in enumerate(self.components):
            if component.name in seen:
                message = _("the budget already has a component “{name}”", name=component.name)
                raise InputError(message, "components", index, "name")
            seen.add(component.name)

    def coefficients(self) -> list[Decimal]:
        """The sensitivities of a budget with no model, as stated."""
        coefficients = []
        for index, component in enumerate(self.components):
            with within("components", index):
                coefficients.append(coefficient_of(component, self.unit))
        return coefficients

    def with_units_checked(self) -> Self:
        """The budget with sensitivities that give its result's unit, or a refusal that names both units."""
        if not any(component.unit for component in self.components):
            return self
        components = list(self.components)
        for index, component in enumerate(self.components):
            with within("components", index):
                c = converted_sensitivity(component.sensitivity, component.unit or self.unit, self.unit)
            components[index] = component.model_copy(update={"sensitivity": c})
        return self.model_copy(update={"components": components})

    def inputs(
        self, sensitivities: Sequence[Decimal | float], common: Base | None, setting: Setting = NO_COMPARISON
    ) -> list[Input]:
        """The components as inputs. A relative one is a share of its own value or, if it has none, of `common`."""
        inputs, symbols = [], self.size_symbols() if any(isinstance(x.size, str) for x in self.components) else {}
        for index, (component, c) in enumerate(zip(self.components, sensitivities, strict=True)):
            base = self._base_of(index, common, setting) if component.relative else None
            with within("components", index):
                inputs.append(component.as_input(float(c), base, component.size_at(symbols)))
        return inputs

    def size_symbols(self) -> Mapping[str, Decimal]:
        """What a size's formula may use: the components that have an estimate."""
        return {spelled(x.symbol or x.name): value for x in self.components if (value := x.estimate) is not None}

    def _base_of(self, index: int, common: Base | None, setting: Setting) -> Base:
        component, place = self.components[index], ("components", index, "relative")
        if component.value:
            return Base(component.value, "estimate")
        unit = component.unit or self.unit
        if not compatible(self.unit, unit):
            message = _(
                "“{name}” is relative and in {unit}, so it needs its own value to be a share of",
                name=component.name,
                unit=unit,
            )
            raise InputError(message, *place)
        if common is None:
            raise InputError(lacking_base(component.name, setting), *place)
        return Base(convert(common.amount, self.unit, unit), common.source)

    def corrections(self) -> Decimal:
        """What the further components of an instrument's budget add to its error. Their readings give scatter only."""
        total = Decimal(0)
        for component, coefficient in zip(self.components, self.coefficients(), strict=True):
            if component.value:
                total = EXACT.fma(coefficient, component.value, total)
        return total

    def check_stated(self, computed: Computed, floor: float, setting: Setting = NO_COMPARISON) -> Iterator[Finding]:
        """Check the lab's own figures. `floor` is the standard uncertainty that the resolution alone gives."""
        total, stated, unit = computed.combination, self.stated, self.unit
        by_name = {x.name: x for x in total.inputs}
        for index, component in enumerate(self.components):
            if component.stated_u is not None:
                what = _("The standard uncertainty of “{name}”", name=component.name)
                # Under a model or a sensitivity, a component that names no unit may be in any.
                own_unit = component.unit or ("" if computed.formula or component.sensitivity else unit)
                u, place = by_name[component.name].u, f"components[{index}].stated_u"
                for finding in checks.check_figure("component-mismatch", what, component.stated_u, u, own_unit, place):
                    yield finding.at(component=component.name)
        what = _("The combined standard uncertainty u_c")
        yield from checks.check_value(stated.value, computed.value, total.U, unit, "stated.value")
        if stated.u_c is not None:
            u_c = checks.nearest(stated.u_c, total.u_c, total.u_second_order)
            yield from checks.check_figure("combined-mismatch", what, stated.u_c, u_c, unit, "stated.u_c")
        yield from checks.check_dof(stated.dof, total.dof, total.p, "stated.dof")
        yield from check_small_k(computed, self.coverage.k, "coverage.k")
        if stated.U is not None:
            k = self._factor_behind(stated.U, computed, setting)
            u_c = checks.nearest(float(stated.U) / k, total.u_c, total.u_second_order)
            yield from checks.check_expanded(stated.U, u_c, k, unit, "stated.U", stated.u_c)
            yield from checks.check_floor(stated.U, k * floor, unit, "stated.U")
            yield from checks.check_digits_of_uncertainty(stated.U, k * u_c, unit, "stated.U")
            if stated.value is not None:
                yield from checks.check_digits_of_value(stated.value, stated.U, unit, "stated.value")

    def _factor_behind(self, U: Decimal, computed: Computed, setting: Setting) -> float:
        """The k at which a stated U is checked: the budget's own, unless the lab rightly used a smaller one."""
        total = computed.combination
        if setting.k and "coverage" not in self.model_fields_set:
            return checks.nearest(float(U) / total.u_c, total.k, float(setting.k))
        # Only bounded inputs make the interval narrower than the t factor says, and never as narrow as ±u_c.
        narrower = total.u_c < U < total.U and checks.differs(U, total.U)
        if total.p and narrower and any(x.shape != NORMAL for x in total.inputs):
            k = factor_for(computed, total.p)
            if k and not checks.differs(U, k * total.u_c):
                return k
        return total.k

    def _share_record(self, component: Component, fraction: Decimal, base: Base) -> ShareRecord:
        # Under a model or a sensitivity, an estimate that names no unit may be in any.
        unit = component.unit or ("" if base.source == "estimate" else self.unit)
        return share_record(fraction, base, unit)

    def about_components(self, inputs: Sequence[Input]) -> dict[str, AboutComponent]:
        """What a document shows beside each component's figures: what the lab gave, and what a share is of."""
        by_name = {x.name: x for x in inputs}
        return {component.name: self.about(component, by_name[component.name]) for component in self.components}

    def about(self, component: Component, x: Input) -> AboutComponent:
        about: AboutComponent = {}
        if component.symbol:
            about["symbol"] = component.symbol
        if component.description:
            about["description"] = component.description
        if component.unit:
            about["unit"] = component.unit
        if component.value is not None:
            about["value"] = plain(component.value)
        elif component.readings:
            about["value"] = plain(brief_mean(component.readings))
        if component.readings:
            about["readings"] = [plain(reading) for reading in component.readings]
        if isinstance(component.size, str):
            about["formula"] = component.size
        if x.base:
            about["relative"] = self._share_record(component, x.fraction, x.base)
        return about


def coefficient_of(component: Component, unit: str) -> Decimal:
    """A component's stated sensitivity, for a result in `unit`. One of ±1 is only a sign, so its unit converts."""
    c = Decimal(1) if component.sensitivity is None else component.sensitivity
    if component.unit and compatible(component.unit, unit):
        return convert(c, component.unit, unit) if abs(c) == 1 else c
    if component.unit and component.sensitivity is None:
        message = _("is needed to turn {source} into {target}", source=component.unit, target=unit)
        raise InputError(message, "sensitivity")
    return c


def brief_mean(readings: Sequence[Decimal]) -> Decimal:
    """The mean, to at most four places more than the readings have."""
    step = min(map(last_digit, readings))
    return _no_finer_than(mean(readings) or Decimal(0), step.scaleb(-4))


def _no_finer_than(value: Decimal, step: Decimal) -> Decimal:
    return value.quantize(step, context=EXACT).normalize(EXACT) if last_digit(value) < step else value


def trimmed(value: Decimal, u_c: float) -> Decimal:
    """A quotient that never ends, cut at a billionth of the uncertainty."""
    return all_trimmed([value], u_c)[0]


def all_trimmed(values: Sequence[Decimal], u_c: float) -> list[Decimal]:
    if any(value.adjusted() >= 60 for value in values):
        raise InputError(_("the result is too large to compute"))
    step = last_digit(significant(u_c, 10))
    return [_no_finer_than(value, step) for value in values]
