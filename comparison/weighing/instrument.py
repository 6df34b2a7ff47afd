"""A weighing instrument as its data plate describes it, and what the budgets of such instruments share."""

import unicodedata
from decimal import Decimal
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from comparison.errors import InputError
from comparison.findings import Finding
from comparison.language import translator
from comparison.quantities.units import compatible
from comparison.quantities.validation import Model
from comparison.uncertainty.budget import BaseBudget
from comparison.uncertainty.conformity import check_adequacy, decide
from comparison.uncertainty.fields import PositiveAmount
from comparison.uncertainty.propagation import Combination
from comparison.uncertainty.shapes import Details

_ = translator("budgets")

AccuracyClass = Literal["I", "II", "III", "IIII"]
_CLASS_NAMES = {"特种准确度": "I", "高准确度": "II", "中准确度": "III", "普通准确度": "IIII"}


def in_letters(name: object) -> object:
    """An accuracy class in Latin letters. A Chinese keyboard gives Ⅲ, and a certificate says Ⅲ级 or 中准确度级."""
    if not isinstance(name, str):
        return name
    name = unicodedata.normalize("NFKC", name).removesuffix("级").strip().replace("IV", "IIII")
    return _CLASS_NAMES.get(name, name)


class PartialRange(Model):
    max: PositiveAmount = Field(description="The maximum capacity, Max.")
    e: PositiveAmount = Field(description="The verification scale interval.")
    d: PositiveAmount | None = Field(None, description="The actual scale interval. If absent, e.")

    @model_validator(mode="after")
    def _intervals_fit(self) -> Self:
        if self.e >= self.max:
            raise InputError(_("e must be less than Max; are both in the same unit?"), "e")
        if self.d and self.d > self.e:
            raise InputError(_("d must not be greater than e"), "d")
        return self

    @property
    def interval(self) -> Decimal:
        return self.d or self.e


class Instrument(PartialRange):
    """`max`, `e` and `d` are those of the top range. A multi-interval instrument lists its lower ones in `ranges`."""

    accuracy_class: AccuracyClass = Field("III", alias="class")
    ranges: list[PartialRange] = Field([], max_length=10, description="The lower ranges, from the lowest up.")

    @field_validator("accuracy_class", mode="before")
    @classmethod
    def _in_letters(cls, name: object) -> object:
        return in_letters(name)

    @model_validator(mode="after")
    def _ranges_ascend(self) -> Self:
        for index, (lower, upper) in enumerate(pairwise(self.partial_ranges)):
            if lower.max >= upper.max or lower.e >= upper.e:
                raise InputError(_("each partial range needs a smaller Max and e than the next"), "ranges", index)
        return self

    def __hash__(self) -> int:
        """Hash the plate. Pydantic's own hash fails on the list of ranges."""
        return hash((self.max, self.e, *self.ranges))

    @property
    def partial_ranges(self) -> list[PartialRange]:
        return [*self.ranges, self]

    def range_at(self, load: Decimal) -> PartialRange:
        for partial in self.ranges:
            if load <= partial.max:
                return partial
        return self


class InstrumentBudget(BaseBudget):
    mpe: PositiveAmount | None = Field(None, description="A limit to use as it is, in place of the instrument's own.")
    in_service: bool = Field(False, description="Use the in-service MPE, twice that at verification.")

    @field_validator("unit")
    @classmethod
    def _is_a_mass(cls, unit: str) -> str:
        if not compatible(unit, "g"):
            raise InputError(_("must be a unit of mass, such as g, kg or t"))
        return unit

    def judge(self, error: Decimal, total: Combination, mpe: Decimal) -> tuple[Details, list[Finding]]:
        verdict: Details = {"mpe": float(mpe), "conformity": decide(float(error), total.U, float(mpe))}
        return verdict, list(check_adequacy(total.U, float(mpe), self.unit))
