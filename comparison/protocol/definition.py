"""The protocol (比对实施方案): what is measured, on what, by when, and under which evaluation rules."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    AliasChoices,
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    WithJsonSchema,
    model_validator,
)

from comparison.errors import InputError, within
from comparison.evaluation.rules import Rules
from comparison.language import translator
from comparison.protocol.demands import UncertaintyRange
from comparison.quantities.decimals import NUMBER
from comparison.quantities.units import compatible, convert
from comparison.quantities.validation import Lenient, Line, Name, Prose, Unit, validate
from comparison.sheets.plan import PlanPoint, SheetPlan
from comparison.uncertainty.fields import Amount, InUnit, PositiveAmount, bare_numbers_in
from comparison.uncertainty.setting import Sign
from comparison.weighing.instrument import AccuracyClass, Instrument, PartialRange, in_letters
from comparison.weighing.presets import find_preset

_ = translator("workflow")

MAX_POINTS = 1000
time_zones = cache(available_timezones)


def _time_zone(name: str) -> str:
    if name not in time_zones():
        raise InputError(_("“{name}” is not a time zone such as Asia/Shanghai", name=name))
    return name


def _with_time(moment: object) -> object:
    """Give a bare date the end of its day, and refuse a number.

    Pydantic would take the day's start, and 20270331 for seconds since 1970.
    """
    if isinstance(moment, int | float | Decimal) or (isinstance(moment, str) and NUMBER.fullmatch(moment)):
        raise InputError(_("must be a date such as 2027-03-31, with a time if you wish"))
    return f"{moment}T23:59:59" if re.fullmatch(r"\d{4}-\d\d-\d\d", str(moment)) else moment


def _usual_year(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2200:
        raise InputError(_("the year must be between 1900 and 2200"))
    return moment


# OpenAPI's date-time would demand an offset.
_LOCAL_OR_NOT = WithJsonSchema({"type": "string", "examples": ["2027-03-31T17:00", "2027-03-31T17:00+08:00"]})
Moment = Annotated[datetime, BeforeValidator(_with_time), AfterValidator(_usual_year), _LOCAL_OR_NOT]


_SYNONYMS = {"manufacturer": "maker", "serial_number": "serial", "Max": "max", "accuracy_class": "class"}


class Artifact(Lenient, InUnit):
    """The transfer standard (传递标准). For a scale, `max`, `e` and `d` are in `unit`, or carry their own.

    Any other fact, such as a material or a weight's class, becomes a line of the description.
    """

    name: Name
    maker: Line = ""
    model: Line = ""
    serial: Line = ""
    description: Prose = ""
    accuracy_class: AccuracyClass | None = Field(None, alias="class")
    max: PositiveAmount | None = None
    e: PositiveAmount | None = None
    d: PositiveAmount | None = None
    ranges: list[PartialRange] = Field([], max_length=10, description="The lower ranges of a multi-interval scale.")
    unit: Name | None = Field(None, description="The unit of max, e and d. If absent, that of the first point.")

    @model_validator(mode="before")
    @classmethod
    def _other_facts_described(cls, data: object) -> object:
        """Read synonyms as their fields, and move any other fact into the description."""
        if not isinstance(data, Mapping):
            return data
        facts = {key if _SYNONYMS.get(key) in data else _SYNONYMS.get(key, key): value for key, value in data.items()}
        known = [field.alias or name for name, field in cls.model_fields.items()]
        # A misspelt `max` or `class` would change the MPE, so what resembles a field is left to be refused.
        others = [key for key in facts if not get_close_matches(str(key).lower(), known, cutoff=0.75)]
        if "class" in facts:
            facts["class"] = in_letters(facts["class"])
            if facts["class"] not in get_args(AccuracyClass) and not facts.get("e"):
                others.append("class")
        lines = [f"{key}: {facts.pop(key)}" for key in others if isinstance(facts[key], str | int | float | Decimal)]
        if lines and isinstance(description := facts.get("description") or "", str):
            facts["description"] = "\n".join([description, *lines])
        return facts

    @property
    def instrument(self) -> Instrument | None:
        if self.max is None or self.e is None:
            return None
        plate = {"max": self.max, "e": self.e, "d": self.d, "ranges": self.ranges}
        return validate(Instrument, plate | {"class": self.accuracy_class or "III"})

    @model_validator(mode="after")
    def _plate_is_possible(self) -> Self:
        self.instrument  # noqa: B018
        return self


Direction = Literal["loading", "unloading", "rising", "falling", "forward", "reverse"]
RETURNING: tuple[Direction, ...] = ("unloading", "falling", "reverse")


class Point(Lenient, InUnit):
    """Each direction is a separate point. The nominal value and `mpe` are in the point's unit, or carry their own."""

    name: Name
    unit: Unit
    # Stored protocols, and so their hashes, have the nominal value under this name.
    load: Amount | None = Field(
        None,
        validation_alias=AliasChoices("load", "nominal"),
        description="The nominal value, which a request may also call `nominal`.",
    )
    direction: Direction | None = None
    mpe: PositiveAmount | None = Field(None, description="Overrides the limit that the scale's class gives.")

    @model_validator(mode="wrap")
    @classmethod
    def _one_nominal_value(cls, data: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """Take `nominal` and `load` together only if they agree."""
        if not isinstance(data, Mapping) or "nominal" not in data or "load" not in data:
            return handler(data)
        by_nominal = handler({key: value for key, value in data.items() if key != "load"})
        by_load = handler({key: value for key, value in data.items() if key != "nominal"})
        if by_load.load is None:
            return by_nominal
        if by_nominal.load not in (None, by_load.load):
            raise InputError(_("differs from `load`, which is another name for it; give only one"), "nominal")
        return by_load

    @property
    def nominal(self) -> Decimal | None:
        return self.load

    @property
    def for_sheet(self) -> PlanPoint:
        return PlanPoint(self.name, self.unit, self.load)

    @property
    def returning(self) -> bool:
        """Whether the point is reached on the way back down."""
        return self.direction in RETURNING


class Protocol(Lenient, Rules):
    title: Name
    number: Line = ""
    organiser: Line = Field("", description="The body that commissioned the comparison (组织单位).")
    purpose: Prose = ""
    artifact: Artifact
    measurand: Line = ""
    sign: Sign = Field(
        "error", description="What labs report: indication minus true value, its negative, or the quantity itself."
    )
    regulation: Line = ""
    procedure: Prose = Field(
        "",
        description="The method and conditions. Numbered steps in it replace those drafted from the preset or sheet.",
    )
    points: list[Point] = Field(min_length=1, max_length=MAX_POINTS)
    preset: Name | None = Field(None, description="The kind of weighing instrument, which chooses the budget form.")
    sheet: SheetPlan | None = Field(None, description="The record sheet that every lab fills in.")
    in_service: bool = Field(False, description="Use the in-service MPE, twice that at verification.")
    budget_required: bool = True
    budget_attachable: bool = Field(
        False,
        description="Accept a budget as an attached document, which is not recomputed.",
    )
    required_components: list[Name] = Field([], max_length=50)
    required_attachments: list[Name] = Field(
        [],
        max_length=20,
        description="What each lab hands in: `standard-certificate`, `authorisation`, `raw-record`, `sealed-report`, "
        "or any other name.",
    )
    U_ranges: list[UncertaintyRange] = Field([], max_length=MAX_POINTS)
    round_upward: bool = Field(False, description="Show U rounded upward instead of half to even.")
    circulation: Literal["fixed-site", "ring", "star", "petal"] = "fixed-site"
    venue: Line = Field(
        "", description="Where labs measure. If empty, at the pilot's for a fixed site, else at their own."
    )
    loops: list[Name] = Field([], max_length=50, description="If there are several, each result names its loop.")
    artifacts: list[Name] = Field([], max_length=500, description="If there are several, each result names its own.")
    abandoned_points: list[Name] = Field([], max_length=MAX_POINTS, description="Points that are not evaluated.")
    deadline: Moment | None = Field(None, description="A date means its end. With no offset, in `time_zone`.")
    time_zone: Annotated[Name, AfterValidator(_time_zone)] = "Asia/Shanghai"
    disclosure: Literal["codes", "names"] = Field("codes", description="What participants see in the final report.")
    illustrative: bool = Field(False, description="The data are invented, and every document says so.")

    @model_validator(mode="wrap")
    @classmethod
    def _plate_in_first_unit(cls, data: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        match data:
            case {"points": [{"unit": str(unit)}, *_others]}:
                with bare_numbers_in(unit.strip()):
                    return handler(data)
        return handler(data)

    @model_validator(mode="after")
    def _points_are_sound(self) -> Self:
        seen: set[str] = set()
        for index, point in enumerate(self.points):
            if point.name in seen:
                raise InputError(_("the point “{name}” is listed twice", name=point.name), "points", index, "name")
            seen.add(point.name)
        for index, name in enumerate(self.abandoned_points):
            with within("abandoned_points", index):
                self.point(name)
        if self.preset:
            find_preset(self.preset)
        return self

    @model_validator(mode="after")
    def _demands_are_sound(self) -> Self:
        for index, item in enumerate(self.required_attachments):
            if item in self.required_attachments[:index]:
                raise InputError(_("the attachment “{name}” is listed twice", name=item), "required_attachments", index)
        named = [each.point for each in self.U_ranges]
        for index, name in enumerate(named):
            with within("U_ranges", index, "point"):
                if name in named[:index]:
                    raise InputError(_("has a range of U already"))
                if name:
                    self.point(name)
                elif len({point.unit for point in self.points if point.name not in named}) > 1:
                    raise InputError(_("is required, since the points have different units"))
        return self

    @model_validator(mode="after")
    def _plate_has_its_unit(self) -> Self:
        plate, unit = self.artifact.instrument, self.artifact_unit
        if plate and not compatible(unit, "g"):
            raise InputError(_("a scale's Max and e need a unit of mass"), "artifact", "unit")
        if plate and not self.artifact.unit:
            loads = (convert(p.load, p.unit, unit) for p in self.points if p.load and compatible(p.unit, unit))
            if max(loads, default=0) > plate.max:
                raise InputError(
                    _("is required: in {unit}, Max would be less than a load", unit=unit), "artifact", "unit"
                )
        return self

    @model_validator(mode="after")
    def _loads_are_not_negative(self) -> Self:
        for index, point in enumerate(self.points):
            if point.load is not None and point.load < 0 and self.is_scale and compatible(point.unit, "g"):
                raise InputError(_("a scale's load cannot be negative"), "points", index, "load")
        return self

    @model_validator(mode="after")
    def _sheet_suits_the_points(self) -> Self:
        if self.sheet:
            with within("sheet"):
                self.sheet.check([point.for_sheet for point in self.points], self.sign)
        return self

    @property
    def is_scale(self) -> bool:
        """Whether the artifact is a weighing instrument, whose pages and documents speak of loads."""
        return bool(self.preset or (self.artifact.max and self.artifact.e))

    @property
    def artifact_unit(self) -> str:
        return self.artifact.unit or self.points[0].unit

    @property
    def rules(self) -> Rules:
        return Rules.model_construct(**{name: getattr(self, name) for name in Rules.model_fields})

    def point(self, name: str) -> Point:
        for point in self.points:
            if point.name == name:
                return point
        known = [point.name for point in self.points[:20]]
        message = _("“{name}” is not a point of this comparison, which has {known}", name=name, known=known)
        raise InputError(message, code="unknown-point")

    def in_utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(self.time_zone))).astimezone(UTC)

    def local(self, moment: datetime) -> datetime:
        return self.in_utc(moment).astimezone(ZoneInfo(self.time_zone))
