"""The kinds of instrument that a comparison can start from. A new kind is one entry in `PRESETS`."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from typing_extensions import TypedDict

from comparison.errors import InputError
from comparison.language import Message, translator
from comparison.quantities.decimals import plain
from comparison.quantities.units import convert
from comparison.uncertainty.components import Method
from comparison.weighing.instrument import Instrument
from comparison.weighing.limits import minimum_load, mpe_at, staircase, tidy
from comparison.weighing.weights import WeightClass, spell_mass

__all__ = ["PRESETS", "Preset", "find_preset", "propose"]

_ = translator("budgets")

IndicationRule = Literal["larger", "all"]
CHANGEOVER_STEP = Decimal("0.1")


@dataclass(frozen=True)
class Preset:
    """A kind of instrument. `instrument` is a typical plate, in `unit`.

    `kind` names its budget and its raw record, whose rows `repeats` and `positions` count. One that is not tested
    load by load has a `sole_point`.
    """

    title: Message
    regulation: str
    unit: str
    instrument: Instrument | None
    kind: Literal["weighing", "totalizing"] = "weighing"
    changeover: bool = True
    resolution_step: Decimal = CHANGEOVER_STEP
    indication_rule: IndicationRule = "larger"
    method: Method = "range"
    repeats: int = 3
    positions: int = 4
    weight_class: WeightClass = "M1"
    heaviest: str = "20 kg"
    required_components: tuple[str, ...] = ("weights", "repeatability", "resolution", "eccentricity")
    sole_point: Message | None = None
    successor: Message | None = None  # Tells of a regulation that takes the place of `regulation`.


def _plate(capacity: int, e: int) -> Instrument:
    return Instrument(max=Decimal(capacity), e=Decimal(e), d=Decimal(e))


PRESETS = {
    "price-scale": Preset(
        _("Price-computing scale"),
        "JJG 539-2016",
        "g",
        _plate(15_000, 5),
        method="bessel",
        repeats=10,
        heaviest="5 kg",
        successor=_(
            "From 2027-01-08, JJG 1204-2025 governs price-computing scales. The limits that follow here from "
            "the data plate are those of JJG 539-2016, and have not been checked against JJG 1204-2025."
        ),
    ),
    "digital-scale": Preset(_("Digital indicating scale"), "JJG 539-2016", "g", _plate(6_000, 2)),
    "truck-scale": Preset(
        _("Truck scale"), "JJG 539-2016", "kg", _plate(30_000, 10), indication_rule="all", heaviest="1000 kg"
    ),
    "mechanical-scale": Preset(
        _("Mechanical scale"), "JJG 14-2016", "g", _plate(50_000, 50), changeover=False, resolution_step=Decimal("0.2")
    ),
    "crane-scale": Preset(
        _("Dynamic totalizing crane scale"),
        "",
        "t",
        None,
        kind="totalizing",
        changeover=False,
        method="bessel",
        repeats=8,
        positions=0,
        required_components=("repeatability", "control"),
        sole_point=_("Totalized load"),
    ),
}


def find_preset(name: str) -> Preset:
    if name not in PRESETS:
        raise InputError(_("“{name}” is not one of the presets {known}", name=name, known=list(PRESETS)), "preset")
    return PRESETS[name]


class UsualLoads(NamedTuple):
    """The loads of the tests that all points share. A scale that is read directly needs none near zero."""

    zero: str | None
    eccentricity: str
    repeatability: str


def usual_loads(instrument: Instrument, changeover: bool) -> UsualLoads:
    return UsualLoads(
        zero=plain(tidy(10 * instrument.partial_ranges[0].e)) if changeover else None,
        eccentricity=plain(_round_load(instrument, instrument.max / 3)),
        repeatability=plain(_round_load(instrument, instrument.max / 2)),
    )


class ProposedPoint(TypedDict):
    name: str
    unit: str
    load: str | None
    direction: str | None
    mpe: str | None


class Proposal(TypedDict):
    regulation: str
    required_components: list[str]
    points: list[ProposedPoint]
    zero_load: str | None
    eccentricity_load: str | None
    repeatability_load: str | None


def propose(
    preset: str, instrument: Instrument | None, unit: str, language: str = "en", *, in_service: bool = False
) -> Proposal:
    """Test points and loads for an instrument whose plate is in `unit`, as JSON."""
    chosen, usual = find_preset(preset), None
    if chosen.sole_point:
        points = [ProposedPoint(name=chosen.sole_point.text(language), unit=unit, load=None, direction=None, mpe=None)]
    elif instrument is None:
        raise InputError(_("the scale's Max and e are needed"))
    else:
        points, usual = _test_points(instrument, unit, language, in_service), usual_loads(instrument, chosen.changeover)
    return {
        "regulation": chosen.regulation,
        "required_components": list(chosen.required_components),
        "points": points,
        "zero_load": usual.zero if usual else None,
        "eccentricity_load": usual.eccentricity if usual else None,
        "repeatability_load": usual.repeatability if usual else None,
    }


def _test_points(instrument: Instrument, unit: str, language: str, in_service: bool) -> list[ProposedPoint]:
    """A point at each test load on the way up to Max, and on the way down."""
    loads = _test_loads(instrument, unit)
    return points_at(instrument, [*loads, *reversed(loads[:-1])], unit, language, in_service=in_service)


def points_at(
    instrument: Instrument, loads: Sequence[Decimal], unit: str, language: str, *, in_service: bool = False
) -> list[ProposedPoint]:
    """A point at each load, in this order. One that is no greater than the one before is reached by unloading."""
    directions = ["loading", *("loading" if load > before else "unloading" for before, load in pairwise(loads))]
    return [
        {
            "name": _point_name(spell_mass(load, unit), direction).text(language),
            "unit": unit,
            "load": plain(load),
            "direction": direction,
            "mpe": plain(tidy(mpe_at(instrument, load, in_service=in_service))),
        }
        for load, direction in zip(loads, directions, strict=False)
    ]


def _point_name(load: str, direction: str) -> Message:
    return _("{load} loading", load=load) if direction == "loading" else _("{load} unloading", load=load)


def _round_load(instrument: Instrument, load: Decimal) -> Decimal:
    """Round a load to a whole number of e, with few enough digits for few weights to make it up."""
    load = load if Decimal(f"{load:.3g}") == load else Decimal(f"{load:.2g}")
    e = instrument.range_at(load).e
    return tidy(max(1, round(load / e)) * e)


def _test_loads(instrument: Instrument, unit: str) -> list[Decimal]:
    """Min, each load at which the MPE steps, half of Max, and Max; a quarter and three quarters make up five."""
    least = minimum_load(instrument, convert(instrument.partial_ranges[0].e, unit, "g"))
    loads = {tidy(least), *(step.end for step in staircase(instrument))}
    loads.add(_round_load(instrument, instrument.max / 2))
    for quarters in (3, 1):
        if len(loads) < 5:
            loads.add(_round_load(instrument, instrument.max * quarters / 4))
    return sorted(load for load in loads if least <= load <= instrument.max)
