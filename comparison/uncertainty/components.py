"""One source of uncertainty: as a lab states it, and as a standard uncertainty."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.quantities.decimals import EXACT, NUMBER, plain, to_decimal
from comparison.quantities.units import parse_quantity
from comparison.quantities.validation import Line, Name, NotNegative, Number, Positive, printable, validate
from comparison.uncertainty.distributions import NORMAL, RECTANGULAR, SYNONYMS, Distribution, Shape, t_factor
from comparison.uncertainty.fields import Amount, Dof, InUnit, Size, bare_numbers_in, in_current_unit
from comparison.uncertainty.formula import MAX_FORMULA, Table, is_formula, parse_formula, require_known, spelled
from comparison.uncertainty.formula import WORKING as WORKING
from comparison.uncertainty.relative import Base

_ = translator("budgets")

MAX_COMPONENTS = 100
MAX_READINGS = 1000
# Number of readings: the range coefficient C and its degrees of freedom (JJF 1059.1).
RANGE_METHOD = {
    2: (1.13, 0.9),
    3: (1.69, 1.8),
    4: (2.06, 2.7),
    5: (2.33, 3.6),
    6: (2.53, 4.5),
    7: (2.70, 5.3),
    8: (2.85, 6.0),
    9: (2.97, 6.8),
    10: (3.08, 7.5),
}
Method = Literal["bessel", "range"]


def _probability(p: Decimal) -> Decimal:
    if not Decimal("0.5") <= p <= Decimal("0.999999"):
        raise InputError(_("must be a probability from 0.5 to 0.999999, such as 0.95"))
    return p


def _from_percent(p: object) -> object:
    return parse_quantity(p, "1") if isinstance(p, str) and p.rstrip().endswith("%") else p


Probability = Annotated[Number, BeforeValidator(_from_percent), AfterValidator(_probability)]


def is_size_formula(size: object) -> bool:
    if not isinstance(size, str) or len(size) > MAX_FORMULA or NUMBER.fullmatch(size.strip()):
        return False
    # Digits of another script are a mistyped number.
    return is_formula(size) and not NUMBER.fullmatch(spelled(size).strip())


def _number_or_formula(size: object) -> Decimal | str:
    return printable(str(size).strip()) if is_size_formula(size) else _not_negative(to_decimal(size))


def _not_negative(size: Decimal) -> Decimal:
    return validate(_NOT_NEGATIVE, size) if size < 0 else size


def _averaging(of: object) -> str | int:
    if of in ("mean", "single"):
        return str(of)
    if re.fullmatch(r"[1-9][0-9]{0,3}", str(of)) and int(str(of)) <= MAX_READINGS:
        return int(str(of))
    raise InputError(_("must be mean, single, or a count from 1 to {limit} for a mean of so many", limit=MAX_READINGS))


def as_typed(figure: Decimal | str) -> str:
    return figure if isinstance(figure, str) else plain(figure)


_NOT_NEGATIVE: TypeAdapter[Decimal] = TypeAdapter(NotNegative)
SizeOrFormula = Annotated[
    Decimal | str,
    PlainValidator(_number_or_formula),
    PlainSerializer(as_typed, return_type=str, when_used="json"),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}]}, mode="validation"),
]
# What a result is: the mean of the readings, a single reading, or a mean of so many.
Of = Annotated[Literal["mean", "single"] | int, BeforeValidator(_averaging)]


def averaged(of: Of | None, count: int) -> int:
    """How many readings the result is the mean of, where `count` were taken."""
    if isinstance(of, int):
        return of
    return 1 if of == "single" else count


@dataclass(frozen=True)
class Input:
    """An input quantity, whose standard uncertainty is `size` over `divisor`.

    A relative size is `fraction` of `base`.
    """

    name: str
    size: float
    divisor: float = 1.0
    shape: Shape = NORMAL
    dof: float = math.inf
    type: Literal["A", "B"] = "B"
    sensitivity: float = 1.0
    larger_of: str | None = None
    base: Base | None = None
    fraction: Decimal = Decimal(0)

    @property
    def u(self) -> float:
        return self.size / self.divisor

    @property
    def contribution(self) -> float:
        return abs(self.sensitivity) * self.size / self.divisor

    @property
    def distribution(self) -> str:
        return "t" if self.shape == NORMAL and math.isfinite(self.dof) else self.shape.name


def rectangular(name: str, half_width: float, sensitivity: float = 1.0, larger_of: str | None = None) -> Input:
    return Input(name, half_width, RECTANGULAR.divisor, RECTANGULAR, sensitivity=sensitivity, larger_of=larger_of)


def mean(readings: Sequence[Decimal]) -> Decimal:
    with localcontext(EXACT):
        return WORKING.divide(sum(readings), len(readings))


def type_a(
    name: str, readings: Sequence[Decimal], method: Method, averaged: int = 1, larger_of: str | None = None
) -> Input:
    """The scatter of a mean of so many readings, by Bessel's formula (GUM 4.2) or from the range."""
    # Differences are taken in decimal, so that a large common value costs no digits.
    offsets = [float(EXACT.subtract(reading, readings[0])) for reading in readings]
    if method == "range":
        size, (divisor, dof) = max(offsets) - min(offsets), RANGE_METHOD[len(offsets)]
    else:
        centre, divisor, dof = math.fsum(offsets) / len(offsets), 1.0, len(offsets) - 1.0
        size = math.hypot(*(offset - centre for offset in offsets)) / math.sqrt(dof)
    return Input(name, size, divisor * math.sqrt(averaged), dof=dof, type="A", larger_of=larger_of)


def require_range_coefficient(method: Method | None, count: int) -> None:
    if method == "range" and count not in RANGE_METHOD:
        raise InputError(_("the range method takes 2 to 10 readings, not {count}; use bessel", count=count), "method")


# The way a size is given: the fields that go with it.
_COMPANIONS = {
    "u": ("distribution", "beta", "relative"),
    "U": ("k", "p", "distribution", "beta", "relative"),
    "half_width": ("k", "p", "distribution", "beta", "relative"),
    "readings": ("method", "of"),
}
_WAY_TITLES = {"u": "u", "U": "U", "half_width": _("half_width"), "readings": _("readings")}
_ALL_COMPANIONS = tuple(dict.fromkeys(name for names in _COMPANIONS.values() for name in names))


class Component(InUnit):
    """One source of uncertainty. Give exactly one of `u`, `U`, `half_width` and `readings`.

    A size may be a formula.
    """

    name: Name = Field(examples=["repeatability"])
    symbol: Name | None = Field(None, description="What the model calls it. If absent, its name.")
    description: Line = ""
    unit: Name | None = Field(None, description="The unit of this component's numbers. If absent, the budget's.")
    value: Amount | None = Field(None, description="The estimate. If absent, the mean of the readings, or zero.")
    relative: bool = Field(
        False,
        description="The size is a share, such as 0.0005 or “0.05 %”, of this component's value, else of the budget's "
        "reading, else of the point's nominal value where the result is an error or a correction, else of the result.",
    )
    u: SizeOrFormula | None = Field(None, description="A standard uncertainty.")
    U: SizeOrFormula | None = Field(None, description="An expanded uncertainty, with `k` or `p`.")
    half_width: SizeOrFormula | None = Field(None, description="A limit ±a, with `distribution`.")
    k: Positive | None = None
    p: Probability | None = None
    distribution: Distribution | None = None
    beta: NotNegative | None = Field(None, description="A trapezoid's top over its base, from 0 to 1.")
    readings: list[Amount] | None = Field(None, min_length=2, max_length=MAX_READINGS)
    method: Method | None = Field(None, description="How readings give s. If absent, bessel.")
    of: Of | None = Field(None, description="What the result is; a number m is a mean of m. If absent, their mean.")
    type: Literal["A", "B"] | None = Field(None, description="If absent, A for readings and B otherwise.")
    dof: Dof | None = Field(None, description="Degrees of freedom. If absent, those of the readings, or infinite.")
    sensitivity: Number | None = Field(None, description="If absent, 1. With a model it is derived, and checked.")
    stated_u: Size | None = Field(None, description="The lab's own standard uncertainty, to be checked.")
    larger_of: Name | None = Field(None, description="A group in which only the largest contribution counts.")

    @field_validator("u", "U", "half_width", mode="before")
    @classmethod
    def _size_in_unit(cls, size: object, info: ValidationInfo) -> object:
        size = size.removeprefix("±") if isinstance(size, str) else size
        try:
            return cls._converted(size, relative=bool(info.data.get("relative")))
        except InputError:
            # A quantity goes first: "5/min" is one where the unit is /min.
            if is_size_formula(size):
                return size
            raise

    @staticmethod
    def _converted(size: object, *, relative: bool) -> object:
        if relative:
            with bare_numbers_in("1"):
                return in_current_unit(size)
        try:
            return in_current_unit(size)
        except InputError as error:
            advice = _(
                "{cause}; a share of the reading needs relative = true, and another quantity its own unit",
                cause=error.problems[0].message,
            )
            raise InputError(advice) from None

    @field_validator("distribution", mode="before")
    @classmethod
    def _usual_name(cls, name: object) -> object:
        return SYNONYMS.get(name.lower().removesuffix("分布"), name.lower()) if isinstance(name, str) else name

    @model_validator(mode="after")
    def _is_stated_one_way(self) -> Self:
        given = [way for way in _COMPANIONS if getattr(self, way) is not None]
        if len(given) != 1:
            raise InputError(_("give exactly one of: {fields}", fields=list(_WAY_TITLES.values())))
        for name in _ALL_COMPANIONS:
            if getattr(self, name) and name not in _COMPANIONS[given[0]]:
                raise InputError(_("does not go with {field}", field=_WAY_TITLES[given[0]]), name)
        if self.half_width is not None and self.distribution is None:
            raise InputError(_("a half-width needs its distribution"), "distribution")
        self._require_factor()
        if (self.distribution == "trapezoidal") != (self.beta is not None) or (self.beta or 0) > 1:
            raise InputError(_("a trapezoidal distribution, and no other, takes a beta from 0 to 1"), "beta")
        if isinstance(self.readings, list):
            require_range_coefficient(self.method, len(self.readings))
        return self

    def _require_factor(self) -> None:
        """Refuse a size that lacks the k or p that it needs, or has one that it cannot use."""
        needs_factor = self.U is not None or (self.half_width is not None and self.distribution == "normal")
        if needs_factor and self.k is None and self.p is None:
            raise InputError(_("give the coverage factor k or the probability p"), "k")
        if not needs_factor and (self.k or self.p):
            raise InputError(_("does not go with this distribution"), "k" if self.k else "p")
        if self.k is None and self.p and self.distribution not in (None, "normal"):
            raise InputError(_("does not go with this distribution"), "p")

    @property
    def estimate(self) -> Decimal | None:
        return mean(self.readings) if self.value is None and self.readings else self.value

    @property
    def size(self) -> Decimal | str:
        """The size as typed, a number or a formula, for a component that is not given by readings."""
        return self.u or self.U or self.half_width or Decimal(0)

    @property
    def way(self) -> str:
        """The field that gives its size."""
        return next(way for way in _COMPANIONS if getattr(self, way) is not None)

    def size_at(self, symbols: Mapping[str, Decimal], tables: tuple[Table, ...] = ()) -> Decimal:
        """The size as a number, with these values for the symbols of a formula."""
        if not isinstance(size := self.size, str):
            return size
        with within(self.way):
            formula = parse_formula(size, tables)
            require_known(formula, symbols)
            number = formula.value(symbols, _("divides by zero"))
            if number < 0:
                raise InputError(_("gives {value:.6g}, but a size must not be negative", value=number))
            return number

    @property
    def needs_base(self) -> bool:
        """Whether it is relative, with no value of its own to be a share of."""
        return self.relative and not self.value

    def as_input(self, sensitivity: float, base: Base | None, size: Decimal) -> Input:
        """The standard uncertainty, with `size` from `size_at`. `base` is given for a relative size, and no other."""
        if self.readings:
            found = type_a(self.name, self.readings, self.method or "bessel", averaged(self.of, len(self.readings)))
        else:
            found = self._type_b(float(size) * (abs(float(base.amount)) if base else 1.0))
        dof = found.dof if self.dof is None else float(self.dof)
        kind = self.type or found.type
        return Input(
            self.name, found.size, found.divisor, found.shape, dof, kind, sensitivity, self.larger_of, base, size
        )

    def _type_b(self, size: float) -> Input:
        shape = Shape(self.distribution or "normal", float(self.beta or 0))
        if self.k:
            divisor = float(self.k)
        elif self.p:
            divisor = t_factor(float(self.p), float(self.dof or "inf"))
        else:
            divisor = 1.0 if self.half_width is None else shape.divisor
        return Input(self.name, size, divisor, shape)
