"""What a lab observes on a scale, and whether a reading can be what it says."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from comparison.errors import InputError
from comparison.findings import Finding, Where
from comparison.formulas import CURRENT_FORMULAS, RANGE_OF_INDICATION, FormulaVersion
from comparison.language import Message, translator
from comparison.quantities.decimals import EXACT, last_digit, plain
from comparison.quantities.validation import Model
from comparison.uncertainty.components import MAX_READINGS, Method, require_range_coefficient
from comparison.uncertainty.conformity import FAR
from comparison.uncertainty.fields import Amount, PositiveAmount, Size
from comparison.uncertainty.shapes import ObservationRecord, Test
from comparison.weighing.instrument import Instrument
from comparison.weighing.limits import mpe_at, tidy
from comparison.weighing.terms import TESTS

_ = translator("budgets")

MAX_POSITIONS = 50


class Changeover(Model):
    """A reading by the changeover method (闪变点法): P = I + e/2 − ΔL."""

    indication: Amount = Field(description="I, on the display.")
    added: Size = Field(description="ΔL, the small weights added until the display stepped up.")
    stated: Amount | None = Field(None, description="The lab's own P, to be checked.")


def _form(reading: object) -> str:
    # Numbers are asked about first, since the test for an abstract class is slow.
    direct = isinstance(reading, (Decimal, str, int)) or not isinstance(reading, Mapping | Changeover)
    return "<direct>" if direct else "<changeover>"


Reading = Annotated[
    Annotated[Amount, Tag("<direct>")] | Annotated[Changeover, Tag("<changeover>")], Discriminator(_form)
]


class Zero(Model):
    """The reading at or near zero, whose error E0 is taken from that at the load."""

    load: Size = Field(Decimal(0), description="Often 10 e, to get clear of zero tracking.")
    reading: Reading


class Repeatability(Model):
    load: PositiveAmount | None = None
    method: Method | None = Field(None, description="If absent, the preset's, or bessel.")
    readings: list[Reading] = Field(min_length=2, max_length=MAX_READINGS)

    @model_validator(mode="after")
    def _method_fits(self) -> Self:
        require_range_coefficient(self.method, len(self.readings))
        return self


class Eccentricity(Model):
    """The readings of an eccentricity test, or a half-width that the lab states."""

    load: PositiveAmount | None = None
    centre: Reading | None = None
    positions: list[Reading] = Field([], max_length=MAX_POSITIONS)
    half_width: Size | None = None

    @model_validator(mode="after")
    def _is_stated_one_way(self) -> Self:
        given = {"load": self.load, "centre": self.centre, "positions": self.positions or None}
        for name, part in given.items():
            if self.half_width is None and part is None:
                raise InputError(_("give load, centre and positions, or else half_width"), name)
            if self.half_width is not None and part is not None and name != "load":
                raise InputError(_("does not go with {field}", field=_("half_width")), name)
        return self


_FIELDS = {
    "load": "reading",
    "zero": "zero.reading",
    "repeatability": "repeatability.readings[{}]",
    "centre": "eccentricity.centre",
    "position": "eccentricity.positions[{}]",
}


@dataclass(slots=True)
class Observation:
    """A reading worked out. `near` is its load or, where the lab gave none, the middle one of its series."""

    test: Test
    index: int | None
    reading: Decimal | Changeover
    load: Decimal | None
    near: Decimal
    P: Decimal

    def record(self) -> ObservationRecord:
        changeover = None if isinstance(self.reading, Decimal) else self.reading
        return {
            "test": self.test,
            "load": None if self.load is None else plain(self.load),
            "indication": plain(changeover.indication) if changeover else None,
            "added": plain(changeover.added) if changeover else None,
            "P": plain(self.P),
            "E": None if self.load is None else plain(EXACT.subtract(self.P, self.load)),
        }


def observe(
    instrument: Instrument,
    test: Test,
    readings: list[Decimal | Changeover],
    load: Decimal | None,
    version: FormulaVersion = CURRENT_FORMULAS,
) -> list[Observation]:
    """Work out P for each reading. A multi-interval instrument steps by the e of the range of its indication."""
    near = load
    if near is None:
        near = sorted(x.indication if isinstance(x, Changeover) else x for x in readings)[len(readings) // 2]
    numbered = test in ("repeatability", "position")
    observations = []
    for index, x in enumerate(readings):
        if isinstance(x, Decimal):
            P = x
        else:
            e = instrument.range_at(x.indication if version >= RANGE_OF_INDICATION else near).e
            P = EXACT.add(x.indication, e / 2 - x.added)
        observations.append(Observation(test, index if numbered else None, x, load, near, P))
    return observations


def check_series(instrument: Instrument, series: list[Observation], unit: str) -> Iterator[Finding]:
    """One finding for each reading that cannot be right, with all that is wrong with it."""
    partial = instrument.range_at(series[0].near)
    far = FAR * max(partial.e, mpe_at(instrument, series[0].near))
    for seen in series:
        faults: list[Message] = []
        if isinstance(seen.reading, Changeover):
            faults += _changeover_faults(seen.reading, seen.P, instrument, unit)
        if abs(seen.P - seen.near) > far:
            figures = {"P": plain(seen.P), "near": plain(seen.near), "unit": unit}
            faults.append(
                _("P = {P} {unit} is far from the other readings, about {near} {unit}", **figures)
                if seen.load is None
                else _("P = {P} {unit} is far from the load of {near} {unit}", **figures)
            )
        if faults:
            yield _inconsistent(seen, faults)


def _changeover_faults(reading: Changeover, P: Decimal, instrument: Instrument, unit: str) -> Iterator[Message]:
    e = instrument.range_at(reading.indication).e
    if reading.stated is not None and abs(reading.stated - P) > last_digit(reading.stated) / 2:
        yield _(
            "P is stated as {stated} {unit}, but I + e/2 − ΔL gives {P} {unit}",
            stated=plain(reading.stated),
            P=plain(P),
            unit=unit,
        )
    if reading.added > e:
        yield _("ΔL = {added} {unit} is more than e = {e} {unit}", added=plain(reading.added), e=plain(e), unit=unit)
    d = instrument.range_at(reading.indication).interval
    if EXACT.remainder(reading.indication, d):
        shown = plain(reading.indication)
        yield _("I = {shown} {unit} is not a multiple of d = {d} {unit}", shown=shown, d=plain(tidy(d)), unit=unit)


def _inconsistent(seen: Observation, faults: list[Message]) -> Finding:
    place = TESTS[seen.test]
    if seen.index is not None:
        place = _("{test}, reading {number}", test=place, number=seen.index + 1)
    text = faults[0]
    for fault in faults[1:]:
        text = _("{first}; {second}", first=text, second=fault)
    where: Where = {
        "field": _FIELDS[seen.test].format(seen.index),
        "recomputed": plain(seen.P),
        "expected": plain(seen.near),
    }
    if isinstance(seen.reading, Changeover) and seen.reading.stated is not None:
        where["stated"] = plain(seen.reading.stated)
    return Finding("reading-inconsistent", _("{place}: {faults}.", place=place, faults=text), where)
