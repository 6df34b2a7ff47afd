"""The standard weights that make up a load, at nominal value or by their certificates."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.decimals import NUMBER, plain, to_decimal
from comparison.quantities.units import convert, parse_quantity
from comparison.quantities.validation import Model, Positive
from comparison.uncertainty.components import Input, rectangular
from comparison.uncertainty.distributions import RECTANGULAR
from comparison.uncertainty.fields import current_unit
from comparison.uncertainty.shapes import PieceRecord
from comparison.weighing.limits import tidy
from comparison.weighing.r111 import MPE, NOMINALS, WEIGHT_CLASSES, WeightClass

__all__ = ["WEIGHT_CLASSES", "Weight", "WeightClass", "propose_weights", "spell_mass", "spell_weights"]

_ = translator("budgets")

MAX_WEIGHTS = 100
MAX_COUNT = 10_000
_CLASS = r"[EF][12]|M1-?2|M2-?3|M[123]"
_GRADE = re.compile("(?<=[0-9]) ?等?级")
_WEIGHT = re.compile(
    rf"(?:(?P<before>[0-9]{{1,9}}) ?[×x*] ?)?(?P<nominal>[0-9.]+ ?[^\W\d_x]*?) ?(?P<early>{_CLASS})?"
    rf"(?: ?[×x*] ?(?P<after>[0-9]{{1,9}}))?(?: (?P<late>{_CLASS}))?",
    re.IGNORECASE,
)


@lru_cache(maxsize=1024)
def grams(mass: str) -> Decimal:
    return parse_quantity(mass, "g")


@lru_cache(maxsize=64)
def per_gram(unit: str) -> Decimal:
    return convert(Decimal(1), "g", unit)


def _mass(mass: object) -> str:
    """Check a mass, and keep it in the unit that it was typed in: weights are known by such names as 20 kg."""
    text = " ".join(mass.split()) if isinstance(mass, str) else plain(to_decimal(mass))
    if NUMBER.fullmatch(text):
        text = f"{text} {current_unit() or 'g'}"
    grams(text)
    return text


def _class_name(name: object) -> object:
    """A weight class as OIML R111 spells it. JJG 99 writes M1-2 as M12."""
    if not isinstance(name, str):
        return name
    name = unicodedata.normalize("NFKC", name).strip().upper().replace("–", "-").replace("−", "-")
    name = _GRADE.sub("", name)
    return {"M12": "M1-2", "M23": "M2-3"}.get(name, name)


Mass = Annotated[
    str, PlainValidator(_mass), WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}]}, mode="validation")
]
ClassName = Annotated[WeightClass, BeforeValidator(_class_name)]


class Weight(Model):
    """Like weights. At nominal value they need `class` or `mpe`; by their certificate, `U` and `k`."""

    nominal: Mass = Field(examples=["1 kg"])
    weight_class: ClassName | None = Field(None, alias="class")
    count: int = Field(1, ge=1, le=MAX_COUNT)
    mpe: Mass | None = Field(None, description="For a weight that is not in OIML R111's table.")
    correction: Mass | None = Field(None, description="Conventional mass less nominal value, of each weight.")
    U: Mass | None = Field(None, description="The certificate's expanded uncertainty, of each weight.")
    k: Positive | None = None
    drift: Mass | None = Field(None, description="The most that each may have changed since its calibration.")

    @model_validator(mode="after")
    def _has_an_uncertainty(self) -> Self:
        for name in ("nominal", "mpe", "U", "drift"):
            if (mass := getattr(self, name)) and grams(mass) <= 0:
                raise InputError(_("must be greater than zero"), name)
        if self.U or self.k or self.correction or self.drift:
            if not (self.U and self.k):
                raise InputError(_("a certificate's values need its U and k"), "k" if self.U else "U")
            if self.mpe:
                raise InputError(_("does not go with {field}", field="U"), "mpe")
        elif not self.mpe:
            if self.weight_class is None:
                raise InputError(_("a weight needs its class, its mpe, or a certificate's U and k"), "class")
            if (grams(self.nominal), self.weight_class) not in MPE:
                message = _(
                    "OIML R111 has no {nominal} weight of class {name}; give its mpe, or a certificate's U and k",
                    nominal=self.nominal,
                    name=self.weight_class,
                )
                raise InputError(message, "nominal")
        return self

    @property
    def u(self) -> float:
        """The standard uncertainty of one weight, in grams."""
        if self.U and self.k:
            drift = float(grams(self.drift or "0")) / RECTANGULAR.divisor
            return float((float(grams(self.U) / self.k) ** 2 + drift**2) ** 0.5)
        return float(self._limit) / RECTANGULAR.divisor

    @property
    def _limit(self) -> Decimal:
        return grams(self.mpe) if self.mpe else MPE[grams(self.nominal), self.weight_class or "M1"]

    def record(self, unit: str) -> PieceRecord:
        """The figures behind its uncertainty, for a report to print."""
        factor = per_gram(unit)
        if not (self.U and self.k):
            return {"count": self.count, "mpe": float(self._limit * factor)}
        piece: PieceRecord = {"count": self.count, "U": float(grams(self.U) * factor), "k": float(self.k)}
        if self.drift:
            piece["drift"] = float(grams(self.drift) * factor)
        if self.correction:
            piece["correction"] = float(grams(self.correction) * factor)
        return piece


def weights_in(text: str) -> list[dict[str, object]]:
    """Text such as "2 × 1 kg M1 + 500 g M1" as a list."""
    # A comma between digits may be a decimal comma, so it separates nothing.
    parts = re.split(r"[+;、]|,(?![0-9])|(?<![0-9]),|(?<=[EFM][0-9]),", unicodedata.normalize("NFKC", text))
    return [_read_weight(" ".join(_GRADE.sub("", part).split())) for part in parts if part.strip()]


def read_weights(weights: object, weight_class: object = None) -> object:
    """Weights as a list, if they are given as text. `weight_class` is for those that name none."""
    if isinstance(weights, str):
        weights = weights_in(weights)
    if weight_class and isinstance(weights, list):
        return [{"class": weight_class} | weight if isinstance(weight, dict) else weight for weight in weights]
    return weights


def _read_weight(text: str) -> dict[str, object]:
    found = _WEIGHT.fullmatch(text) if len(text) <= 60 else None
    if not found or (found["before"] and found["after"]) or (found["early"] and found["late"]):
        raise InputError(_("“{text}” is not a weight such as “2 × 1 kg M1”", text=text[:60]))
    weight: dict[str, object] = {"nominal": found["nominal"], "count": int(found["before"] or found["after"] or 1)}
    if name := found["early"] or found["late"]:
        weight["class"] = name
    return weight


Weights = Annotated[
    list[Weight],
    Field(max_length=MAX_WEIGHTS),
    BeforeValidator(read_weights, json_schema_input_type=list[Weight] | str),
]


def spell_weights(weights: Sequence[Weight]) -> str:
    counts = ("" if weight.count == 1 else f"{weight.count} × " for weight in weights)
    return " + ".join(f"{n}{w.nominal} {w.weight_class or ''}".strip() for n, w in zip(counts, weights, strict=True))


def spell_mass(mass: Decimal, unit: str) -> str:
    """A mass in the unit that the trade would use: 2500 g is 2.5 kg."""
    size = convert(mass, unit, "g")
    name = "kg" if size >= 1000 else "mg" if 0 < size < 1 else "g"
    return f"{plain(tidy(convert(size, 'g', name)))} {name}"


def nominal_mass(weights: Sequence[Weight], unit: str) -> Decimal:
    return sum((grams(weight.nominal) * weight.count for weight in weights), Decimal(0)) * per_gram(unit)


def correction(weights: Sequence[Weight], unit: str) -> Decimal:
    total = sum(grams(weight.correction) * weight.count for weight in weights if weight.correction)
    return total * per_gram(unit) if total else Decimal(0)


def weights_input(weights: Sequence[Weight], unit: str) -> Input:
    """The weights as one input. They share a standard, so their uncertainties add linearly."""
    u = sum(weight.u * weight.count for weight in weights) * float(per_gram(unit))
    if any(weight.U for weight in weights):
        return Input("weights", u, sensitivity=-1.0)
    return rectangular("weights", u * RECTANGULAR.divisor, -1.0)


@lru_cache(maxsize=1024)
def _fewest(mass: Decimal, weight_class: WeightClass, heaviest: Decimal) -> list[tuple[Decimal, WeightClass, int]]:
    """The fewest weights of a mass, heaviest first. Where the class has no such weight, a finer class stands in."""
    finer = WEIGHT_CLASSES[WEIGHT_CLASSES.index(weight_class) :: -1]
    pieces = []
    for nominal in NOMINALS:
        if nominal <= min(mass, heaviest) and (name := next((c for c in finer if (nominal, c) in MPE), None)):
            count = int(mass / nominal)
            pieces.append((nominal, name, count))
            mass -= count * nominal
    return pieces


def propose_weights(
    load: Decimal, unit: str, weight_class: WeightClass = "M1", heaviest: str = "20 kg"
) -> list[Weight]:
    """The fewest weights that make up the load, to the milligram."""
    pieces = _fewest(convert(load, unit, "g"), weight_class, grams(heaviest))
    if any(count > MAX_COUNT for _nominal, _name, count in pieces):
        raise InputError(_("{load} would take over {limit} weights", load=spell_mass(load, unit), limit=MAX_COUNT))
    return [Weight(nominal=spell_mass(nominal, "g"), weight_class=name, count=count) for nominal, name, count in pieces]


def class_limit(load: Decimal, unit: str, weight_class: WeightClass) -> float:
    """The summed MPE of the fewest weights of a class that make up the load."""
    pieces = _fewest(load / per_gram(unit), weight_class, NOMINALS[0])
    return float(sum(MPE[nominal, name] * count for nominal, name, count in pieces) * per_gram(unit))
