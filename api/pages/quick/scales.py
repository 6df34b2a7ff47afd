"""A scale's record in the quick evaluation: the user gives the plate and the loads that a pilot would."""

import re
from decimal import Decimal
from urllib.parse import parse_qsl

from starlette.datastructures import FormData

from api.pages.shell import Form
from comparison import intake
from comparison.errors import InputError, within
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible
from comparison.quantities.validation import Line, Model, Name, validate
from comparison.uncertainty.fields import bare_numbers_in
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import PRESETS, points_at, propose

_ = translator("pages")

MAX_LOADS = 50
# A space before a unit, and a comma between digits, part nothing.
_BETWEEN_LOADS = re.compile(r"\s*[;；、，]\s*|,\s+|\s+(?=[0-9.])")


class Scale(Model):
    unit: Name
    instrument: Instrument | None = None
    loads: Line = ""
    in_service: bool = False


def form_of(query: str) -> Form:
    """The fields of the first step. The record's form carries them on as they stood in its address."""
    return Form(FormData(dict(parse_qsl(query[:4000]))))


def _loads(text: str, plate: Instrument, unit: str) -> list[Decimal]:
    loads = [intake.parse_number(each, unit) for each in _BETWEEN_LOADS.split(text) if each]
    if len(loads) > MAX_LOADS:
        raise InputError(_("Give at most {limit} loads.", limit=MAX_LOADS))
    for load in loads:
        if not 0 < load <= plate.max:
            raise InputError(_("{load} {unit} is not between zero and Max.", load=plain(load), unit=unit))
    return loads


def protocol_of(name: str, form: Form, language: str) -> Protocol:
    """The protocol that lays out the record of this kind of scale."""
    data, unit, title = form.data(), form.text("unit").strip(), PRESETS[name].title
    if not compatible(unit, "g"):
        raise InputError(_("Give a unit of mass, such as g, kg or t."), "unit")
    with bare_numbers_in(unit):
        scale = validate(Scale, {key: data[key] for key in Scale.model_fields if key in data})
    plate = scale.instrument
    points = propose(name, plate, scale.unit, language)["points"]
    if plate and scale.loads and not PRESETS[name].sole_point:
        with within("loads"):
            points = points_at(plate, _loads(scale.loads, plate, scale.unit), scale.unit, language)
    artifact = {"name": title.text(language), "unit": scale.unit} | (plate.model_dump() if plate else {})
    content = {"title": title.text(language), "artifact": artifact, "preset": name, "in_service": scale.in_service}
    return validate(Protocol, content | {"points": [{**point, "mpe": None} for point in points]})
