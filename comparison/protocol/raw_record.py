"""A scale's readings, given once for all points as on paper, turned into a submission with a budget for each."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.protocol.definition import Point, Protocol
from comparison.protocol.submission import Circumstances, Result
from comparison.protocol.unfolding import Data, Unfolding
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert
from comparison.quantities.validation import Model, Name, validate
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import PRESETS
from comparison.weighing.weights import ClassName, read_weights

__all__ = ["submission_data"]

_ = translator("budgets")

# Keys of a weighing budget.
_TESTS = ("zero", "repeatability", "eccentricity", "resolution_step", "indication_rule")


class _Settings(Model):
    unit: Name | None = None
    weight_class: ClassName | None = None


def submission_data(protocol: Protocol, record: Mapping[str, object]) -> dict[str, Any]:
    """JSON for a `Submission`. A refusal names places in the record.

    The record has `points`, each with its `point`, `reading` and `weights`, and perhaps the lab's own `value`, `U` and
    `k`. What all points share stands once, under the keys of a weighing budget.
    """
    details = {key: part for key, part in record.items() if key in Circumstances.model_fields}
    circumstances = validate(Circumstances, details).model_dump(mode="json", exclude_defaults=True)
    readings = {key: part for key, part in record.items() if key not in details}
    results = []
    for index, result in enumerate(scale_unfolding(protocol).results(readings)):
        with within("points", index):
            results.append(validate(Result, result).model_dump(mode="json", exclude_defaults=True))
    return {"results": results, **circumstances}


def scale_unfolding(protocol: Protocol) -> Unfolding:
    plate, preset = protocol.artifact.instrument, PRESETS.get(protocol.preset or "")
    if plate is None:
        raise InputError(_("raw readings need the scale's Max and e, which the protocol does not give"))
    kind = {"kind": "weighing"} | ({"preset": protocol.preset} if preset and preset.kind == "weighing" else {})

    def read_shared(shared: Data) -> Data:
        settings = validate(_Settings, {key: shared[key] for key in ("unit", "weight_class") if key in shared})
        unit = settings.unit or protocol.artifact_unit
        if not compatible(unit, "g"):
            raise InputError(_("must be a unit of mass, such as g, kg or t"), "unit", code="wrong-unit")
        instrument = plate_in(plate, protocol.artifact_unit, unit)
        return shared | kind | {"unit": unit, "instrument": instrument, "weight_class": settings.weight_class}

    def result_at(point: Point, shared: Data, own: Data) -> Data:
        unit, budget = shared["unit"], {key: part for key, part in shared.items() if key != "weight_class"}
        with within("point"):
            if point.load is None:
                message = _("raw readings need this point's load, which the protocol does not give")
                raise InputError(message, code="no-record")
            budget["load"] = plain(convert(point.load, point.unit, unit))
        with within("weights"):
            budget["weights"] = read_weights(own.get("weights") or [], shared["weight_class"])
        if "reading" in own:
            budget["reading"] = own["reading"]
        return {"unit": unit, "budget": budget}

    return Unfolding(protocol, ("unit", "weight_class", *_TESTS), ("reading", "weights"), result_at, read_shared)


def plate_in(plate: Instrument, source: str, target: str) -> dict[str, object]:
    def converted(*masses: Decimal) -> dict[str, Decimal]:
        return {key: convert(mass, source, target) for key, mass in zip(("max", "e", "d"), masses, strict=True)}

    *lower, top = (converted(partial.max, partial.e, partial.interval) for partial in plate.partial_ranges)
    return {**top, "class": plate.accuracy_class, "ranges": lower}
