"""A sheet as a protocol holds it: the definition, the pilot's values and the error limit."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert
from comparison.quantities.validation import Model, Name
from comparison.sheets.budget import SheetBudget
from comparison.sheets.definition import Sheet
from comparison.sheets.fields import Value, Values
from comparison.sheets.library import template
from comparison.uncertainty.components import mean
from comparison.uncertainty.formula import parse_formula
from comparison.uncertainty.general import FormulaText
from comparison.uncertainty.setting import Sign

_ = translator("budgets")

MAX_POINTS = 1000


class PlanPoint(NamedTuple):
    """What a plan needs to know of a point. `nominal` is in `unit`, which is that of the point's results."""

    name: str
    unit: str
    nominal: Decimal | None = None


class SheetPlan(Model):
    """The sheet that every lab fills in. It is held whole, so that a changed template alters no comparison."""

    definition: Sheet
    values: Values = Field({}, description="The pilot's values for the whole record.")
    points: dict[Name, Values] = Field({}, max_length=MAX_POINTS, description="The pilot's values, by point.")
    limit: FormulaText | None = Field(None, description="The error limit, in place of the definition's own.")

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        with within("values"):
            self._require_pilots(self.values, of_record=True)
        for name, values in self.points.items():
            with within("points", name):
                self._require_pilots(values, of_record=False)
        if self.limit:
            self.definition.require_pilots_formula("limit", self.limit)
        return self

    def _require_pilots(self, values: Mapping[str, Value], *, of_record: bool) -> None:
        for symbol in self.definition.read(values):
            each = self.definition.input(symbol)
            if each.by != "pilot":
                raise InputError(_("is for each laboratory to give"), symbol)
            if of_record and each.each != "record":
                raise InputError(_("is given for each point"), symbol)
            if not of_record and each.each == "record":
                raise InputError(_("is given once for the whole record"), symbol)

    def check(self, points: Sequence[PlanPoint], sign: Sign | None = None) -> None:
        """Refuse a plan that does not suit these points, or a protocol of this sign."""
        if sign and self.definition.sign not in (None, sign):
            raise InputError(_("differs from the protocol's, which is {value}", value=sign), "definition", "sign")
        names = [point.name for point in points]
        for name in self.points:
            if name not in names:
                raise InputError(_("there is no point “{name}”", name=name), "points", name)
        for point in points:
            if not compatible(self.unit_at(point), point.unit):
                message = _("does not convert to {unit}, the unit of “{name}”", unit=point.unit, name=point.name)
                raise InputError(message, "definition", "unit")
            self.require_signs(point, [self.limit or self.definition.limit, self.definition.step])
            self.limit_at(point)
            self.step_at(point)

    def require_signs(self, point: PlanPoint, sizes: Sequence[str | None]) -> None:
        """Refuse a value of the pilot's whose minus sign makes one of these formulas negative at a point."""
        means = {symbol: mean(numbers) for symbol, numbers in self.values_at(point).items()}
        try:
            for size in sizes:
                self.definition.require_signs(size, means)
        except InputError as error:
            problem = error.problems[0]
            stem = ("values",) if problem.place in self.values else ("points", point.name)
            raise InputError([problem.at(*stem, *problem.path)]) from None

    def unit_at(self, point: PlanPoint) -> str:
        """The unit in which the sheet gives its result."""
        return self.definition.unit or point.unit

    def values_at(self, point: PlanPoint) -> dict[str, list[Decimal]]:
        """All the pilot's values at a point, each in its input's unit."""
        sheet = self.definition
        numbers = sheet.read(self.values | self.points.get(point.name, {}))
        if sheet.nominal and point.nominal is not None and compatible(point.unit, sheet.input(sheet.nominal).unit):
            nominal = convert(point.nominal, point.unit, sheet.input(sheet.nominal).unit, absolute=True)
            if numbers.setdefault(sheet.nominal, [nominal]) != [nominal]:
                message = _("differs from the protocol's, which is {value}", value=plain(nominal))
                raise InputError(message, "points", point.name, sheet.nominal)
        for each in sheet.inputs:
            if each.by == "pilot" and each.symbol not in numbers:
                path = ("values",) if each.each == "record" else ("points", point.name)
                raise InputError(_("needs a value"), *path, each.symbol)
        return numbers

    def limit_at(self, point: PlanPoint) -> Decimal | None:
        """The error limit at a point, in the point's unit."""
        if not (limit := self.limit or self.definition.limit):
            return None
        means = {symbol: mean(numbers) for symbol, numbers in self.values_at(point).items()}
        try:
            return convert(self.definition.limit_from(limit, means), self.unit_at(point), point.unit)
        except InputError as error:
            raise InputError(
                _("at “{name}”: {cause}", name=point.name, cause=error.problems[0].message), "limit"
            ) from None

    def step_at(self, point: PlanPoint) -> Decimal | None:
        """The step in which results are read at a point, in the point's unit."""
        sheet = self.definition
        if not sheet.step:
            return None
        means = {symbol: mean(numbers) for symbol, numbers in self.values_at(point).items()}
        with within("definition", "step"):
            step = parse_formula(sheet.step, sheet.functions).value(means, _("divides by zero"))
            if step and not Decimal("1e-60") <= step <= Decimal("1e60"):
                raise InputError(
                    _("gives {value:.6g} at “{name}”, which cannot be a step", value=step, name=point.name)
                )
        return convert(step, self.unit_at(point), point.unit)

    def impose(self, budget: SheetBudget, point: PlanPoint, mpe: Decimal | None = None) -> SheetBudget:
        """A lab's budget with the plan's definition, unit, values and limit. What it says otherwise is refused.

        `mpe` is the point's own limit, in its unit, which goes before the plan's formula.
        """
        sheet, unit, values = self.definition, self.unit_at(point), dict(budget.values)
        # The step has no part in a budget, and a stored plan may be older than its template's step.
        if budget.sheet is not None and budget.definition.model_copy(update={"step": sheet.step}) != sheet:
            raise InputError(_("differs from the protocol's sheet: leave it out"), "sheet")
        budget.require_unit(unit)
        for symbol, numbers in self.values_at(point).items():
            with within("values", symbol):
                if symbol in values and sheet.input(symbol).read(values[symbol]) != numbers:
                    raise InputError(_("differs from the protocol's, which is {value}", value=[*map(plain, numbers)]))
            values[symbol] = [*numbers]
        limit = mpe or self.limit_at(point)
        imposed = convert(limit, point.unit, unit) if limit else budget.mpe
        return budget.model_copy(update={"sheet": sheet, "unit": unit, "values": values, "mpe": imposed})


def proposed_plan(name: str, language: str) -> tuple[SheetPlan, list[PlanPoint]]:
    """A template's plan in one language, and its points in the template's order.

    A nominal value in another kind of unit than the result, as litres beside an error in %, is a value of the plan.
    """
    chosen = template(name, language)
    sheet, points, values = chosen.sheet, [], {}
    apart = sheet.nominal if sheet.nominal and not compatible(chosen.nominal_unit, chosen.unit) else None
    for point in chosen.points:
        nominal = None if apart else convert(point.nominal, chosen.nominal_unit, chosen.unit, absolute=True)
        points.append(PlanPoint(str(point.name), chosen.unit, nominal))
        if own := point.values | ({apart: point.nominal} if apart else {}):
            values[str(point.name)] = own
    return SheetPlan(definition=sheet, values=chosen.values, points=values), points
