"""The definition of a record sheet: its inputs, tables, model and components."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ModelWrapValidatorHandler, model_validator

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert, convert_in_budget, convertible
from comparison.quantities.validation import Model, Name, Number, Unit
from comparison.sheets.fields import MAX_INPUTS, MAX_RUNS, Symbol, Typed, Value, Wording, split_unit
from comparison.sheets.model import Line, parse_model
from comparison.uncertainty.components import (
    MAX_COMPONENTS,
    MAX_READINGS,
    Component,
    Method,
    Of,
    is_size_formula,
    require_range_coefficient,
)
from comparison.uncertainty.fields import Amount, bare_numbers_in
from comparison.uncertainty.formula import CONSTANTS, EXTREMES, FUNCTIONS, Table, parse_formula, require_known
from comparison.uncertainty.general import FormulaText
from comparison.uncertainty.setting import Sign

_ = translator("budgets")

MAX_TABLES = 10
MAX_TABLE_ROWS = 500
MAX_FORMULAS = 20
REPEATABILITY = "repeatability"
Rows = Annotated[list[tuple[Number, Number]], Field(min_length=2, max_length=MAX_TABLE_ROWS)]
Readings = Annotated[list[Amount], Field(min_length=2, max_length=MAX_READINGS)]


class SheetInput(Model):
    """A quantity that the pilot sets or the lab writes down."""

    symbol: Symbol
    name: Wording
    unit: Unit = "1"
    by: Literal["pilot", "lab"] = "lab"
    each: Literal["record", "point", "run"] = "run"
    count: int | None = Field(None, ge=2, le=MAX_RUNS, description="It holds a series of so many readings.")

    @model_validator(mode="after")
    def _series_is_not_of_runs(self) -> Self:
        if self.count and self.each == "run":
            raise InputError(_("a series belongs to the record or to a point, not to each run"), "count")
        return self

    def read(self, value: Value) -> list[Decimal]:
        """Its numbers in its own unit: one, one for each run, or its series."""
        figures = value if isinstance(value, list) else [value]
        if self.each != "run" and len(figures) != (due := self.count or 1):
            raise InputError(
                _.plural(
                    "takes {count} value, not {given}", "takes {count} values, not {given}", due, given=len(figures)
                )
            )
        numbers = [figure for figure in figures if isinstance(figure, Decimal)]
        if len(numbers) == len(figures):
            return numbers
        numbers = []
        for index, figure in enumerate(figures):
            with within(*([index] if isinstance(value, list) else [])):
                numbers.append(self._in_unit(figure))
        return numbers

    def _in_unit(self, figure: Typed) -> Decimal:
        quantity = split_unit(figure) if isinstance(figure, str) else None
        if quantity is None:
            return Decimal(figure)
        number = convert_in_budget(*quantity, self.unit)
        if compatible(quantity[1], self.unit) and number != convert(*quantity, self.unit, absolute=True):
            raise InputError(_("give it in {unit}: a temperature and a difference convert differently", unit=self.unit))
        return number


class Repeatability(Model):
    """How the scatter of the runs' results becomes a component."""

    method: Method = "bessel"
    of: Of = "mean"
    larger_of: Name | None = Field(None, description="A group in which only the largest contribution counts.")


class SheetComponent(Component):
    """A component whose size may be a formula of the inputs, and whose `readings` may name a series."""

    label: Wording | None = Field(None, description="What readers see. If absent, its name.")
    input: Symbol | None = Field(None, description="The input that it disturbs. If absent, it adds to the result.")
    readings: Readings | Symbol | None = None  # type: ignore[assignment]

    @model_validator(mode="wrap")
    @classmethod
    def _read_apart_from_the_result(cls, data: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """Its numbers may be in an input's unit, so none is converted to the result's."""
        with bare_numbers_in(None):
            return handler(_with_label(_with_unit_of_size(data)) if isinstance(data, Mapping) else data)

    @property
    def formula(self) -> str | None:
        """Its size, if that is written as a formula."""
        return next((size for size in (self.u, self.U, self.half_width) if isinstance(size, str)), None)

    @model_validator(mode="after")
    def _has_one_estimate(self) -> Self:
        if self.input and self.value is not None:
            raise InputError(_("does not go with {field}", field=_("input")), "value")
        return self


def _with_label(data: Mapping[str, object]) -> Mapping[str, object]:
    """A name in both languages is the label, and its English the name."""
    name = data.get("name")
    return {**data, "name": name.get("en"), "label": name} if isinstance(name, Mapping) else data


def _with_unit_of_size(data: Mapping[str, object]) -> Mapping[str, object]:
    """A size such as "5 kPa" gives the component its unit, unless that would change what another field means."""
    if data.get("relative") or any(data.get(key) is not None for key in ("unit", "value", "stated_u", "sensitivity")):
        return data
    for way in ("u", "U", "half_width"):
        size = data.get(way)
        if isinstance(size, str) and not is_size_formula(size) and (quantity := split_unit(size.removeprefix("±"))):
            return {**data, "unit": quantity[1]}
    return data


class Sheet(Model):
    """A raw record, and how a result and its budget follow from it."""

    unit: Unit | None = Field(None, description="That of the model's result. If absent, the budget's or the point's.")
    sign: Sign | None = Field(None, description="What the result is. If absent, what the protocol says, or an error.")
    inputs: list[SheetInput] = Field(min_length=1, max_length=MAX_INPUTS)
    tables: dict[Symbol, Rows] = Field({}, max_length=MAX_TABLES, description="Rows of x and y, with x rising.")
    model: Annotated[list[FormulaText], BeforeValidator(lambda model: [model] if isinstance(model, str) else model)] = (
        Field(min_length=1, max_length=MAX_FORMULAS, description="Each is `name = …`; the last gives a run's result.")
    )
    repeatability: Repeatability | None = None
    components: list[SheetComponent] = Field([], max_length=MAX_COMPONENTS)
    runs: int | None = Field(None, ge=1, le=MAX_RUNS, description="How many runs a blank form proposes.")
    nominal: Symbol | None = Field(None, description="The pilot's input that is a point's nominal value.")
    limit: FormulaText | None = Field(None, description="The error limit, as a formula of the pilot's inputs.")
    step: FormulaText | None = Field(
        None, description="The step in which a run's result is read, in its unit, as a formula of the pilot's inputs."
    )

    @cached_property
    def by_symbol(self) -> Mapping[str, SheetInput]:
        return {each.symbol: each for each in self.inputs}

    @cached_property
    def functions(self) -> tuple[Table, ...]:
        """The tables, as formulas call them."""
        return tuple(
            Table(name, tuple(x for x, _y in rows), tuple(y for _x, y in rows)) for name, rows in self.tables.items()
        )

    @cached_property
    def lines(self) -> Sequence[Line]:
        return parse_model(self.model, list(self.by_symbol), self.functions)

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        self._require_distinct_symbols()
        for name, rows in self.tables.items():
            for index in range(1, len(rows)):
                if rows[index][0] <= rows[index - 1][0]:
                    raise InputError(_("x must rise from each row to the next"), "tables", name, index)
        with within("model"):
            used = {symbol for line in self.lines for symbol in line.formula.symbols}
        if self.repeatability:
            if not any(each.each == "run" and each.symbol in used for each in self.inputs):
                raise InputError(_("needs an input of each run in the model"), "repeatability")
            if self.runs == 1:
                raise InputError(_("the repeatability needs at least two runs"), "runs")
            with within("repeatability"):
                require_range_coefficient(self.repeatability.method, self.runs or 2)
        self.require_fit(self.components)
        nominal = self.by_symbol.get(self.nominal or "")
        if self.nominal and not (nominal and (nominal.by, nominal.each, nominal.count) == ("pilot", "point", None)):
            raise InputError(_("must be an input that the pilot gives once for each point"), "nominal")
        for field, formula in (("limit", self.limit), ("step", self.step)):
            if formula:
                self.require_pilots_formula(field, formula)
        return self

    def _require_distinct_symbols(self) -> None:
        seen = set(CONSTANTS)
        for index, each in enumerate(self.inputs):
            if each.symbol in seen:
                raise InputError(_("the symbol “{symbol}” is taken", symbol=each.symbol), "inputs", index, "symbol")
            seen.add(each.symbol)
        for name in self.tables:
            if name in (*seen, *FUNCTIONS, *EXTREMES):
                raise InputError(_("the symbol “{symbol}” is taken", symbol=name), "tables", name)

    def require_pilots_formula(self, field: str, formula: str) -> None:
        """Refuse a limit or a step that is not a formula of the pilot's inputs."""
        with within(field):
            known = [each.symbol for each in self.inputs if each.by == "pilot"]
            require_known(parse_formula(formula, self.functions), known)

    def require_fit(self, components: Sequence[SheetComponent], beside: Sequence[SheetComponent] = ()) -> None:
        """Refuse components that use what the sheet lacks, or repeat a name among them or of those `beside` them."""
        seen = {each.name for each in beside} | ({REPEATABILITY} if self.repeatability else set())
        for index, component in enumerate(components):
            with within("components", index):
                if component.name in seen:
                    raise InputError(_("the budget already has a component “{name}”", name=component.name), "name")
                seen.add(component.name)
                self._require_sources(component)

    def _require_sources(self, component: SheetComponent) -> None:
        if isinstance(component.size, str):
            with within(component.way):
                known = [*self.by_symbol, *(line.name for line in self.lines)]
                require_known(parse_formula(component.size, self.functions), known)
        if isinstance(component.readings, str):
            with within("readings"):
                series = self.input(component.readings)
                if not series.count and series.each != "run":
                    raise InputError(_("“{symbol}” holds one value, not a series", symbol=series.symbol))
                convert(Decimal(1), series.unit, component.unit or series.unit)
            require_range_coefficient(component.method, series.count or 2)
        if component.input:
            with within("input"):
                target = self.input(component.input).unit
            if (unit := self.unit_of(component)) and not convertible(unit, target):
                message = _(
                    "is in {source}, which does not convert to its input's {target}", source=unit, target=target
                )
                raise InputError(message)

    def input(self, symbol: str) -> SheetInput:
        if symbol not in self.by_symbol:
            known = list(self.by_symbol)
            raise InputError(_("“{symbol}” is not an input; the sheet has {known}", symbol=symbol, known=known))
        return self.by_symbol[symbol]

    def unit_of(self, component: SheetComponent) -> str | None:
        """The unit of a component's numbers: its own, its series', or its input's. With none, it is the result's."""
        source = component.readings if isinstance(component.readings, str) else component.input
        return component.unit or (self.by_symbol[source].unit if source else None)

    def read(self, values: Mapping[str, Value]) -> dict[str, list[Decimal]]:
        """The given values, each in its input's unit."""
        numbers = {}
        for symbol, value in values.items():
            with within(symbol):
                numbers[symbol] = self.input(symbol).read(value)
        return numbers

    def require_signs(self, size: str | None, means: Mapping[str, Decimal]) -> None:
        """Where one value's minus sign makes a size negative, refuse that value. Any that is unknown counts as 1."""
        if size is None or min(means.values(), default=0) >= 0:
            return
        known = dict.fromkeys(self.by_symbol, Decimal(1)) | dict(means)
        try:
            formula = parse_formula(size, self.functions)
            require_known(formula, known)
            suspects = formula.symbols if formula.value(known) < 0 else []
            causes = [x for x in suspects if means.get(x, 0) < 0 and formula.value(known | {x: -known[x]}) > 0]
        except InputError:
            return  # The formula's own fault, which is reported at the formula.
        if causes:
            raise InputError(_("must not be negative, but is {value}", value=plain(means[causes[0]])), causes[0])

    def limit_from(self, limit: str, means: Mapping[str, Decimal]) -> Decimal:
        """The value of a limit's formula, in the result's unit."""
        with within("limit"):
            mpe = parse_formula(limit, self.functions).value(means, _("divides by zero"))
            if not Decimal("1e-60") <= mpe <= Decimal("1e60"):
                raise InputError(_("gives {value:.6g}, but a limit lies between 1e-60 and 1e60", value=mpe))
        return mpe
