"""A scale's readings, given once for all points as on paper, turned into a submission with a budget for each."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from pydantic import Field

from comparison.errors import InputError, Path, Problem, within
from comparison.language import translator
from comparison.protocol.definition import MAX_POINTS, Protocol
from comparison.protocol.submission import Circumstances
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert
from comparison.quantities.validation import MAX_PROBLEMS, Model, Name, Number, Positive, validate
from comparison.weighing.budgets import parse_budget
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import PRESETS
from comparison.weighing.weights import ClassName, read_weights

__all__ = ["submission_data"]

_ = translator("budgets")

_SHARED = ("zero", "repeatability", "eccentricity", "resolution_step", "indication_rule", "coverage", "components")


class _Row(Model):
    point: Name
    reading: object
    weights: object = None
    value: Number | None = None
    U: Positive | None = None
    k: Positive | None = None


class _Record(Circumstances):
    unit: Name | None = None
    weight_class: ClassName | None = None
    points: list[_Row] = Field(min_length=1, max_length=MAX_POINTS)


def submission_data(protocol: Protocol, record: Mapping[str, object]) -> dict[str, Any]:
    """JSON for a `Submission`. A refusal names places in the record.

    The record has `points`, each with its `point`, `reading` and `weights`, and perhaps the lab's own `value`, `U` and
    `k`. What all points share stands once, under the keys of a weighing budget.
    """
    own = validate(_Record, {key: part for key, part in record.items() if key not in _SHARED})
    unit = own.unit or protocol.artifact_unit
    shared = _common_keys(protocol, unit) | {key: record[key] for key in _SHARED if record.get(key) is not None}
    results = []
    problems: dict[tuple[Path, str], Problem] = {}
    for index, row in enumerate(own.points):
        try:
            results.append(_result(protocol, row, shared, unit, own.weight_class))
        except InputError as error:
            for problem in error.problems:
                # A fault in a shared test shows in every point's budget, and is told once.
                path = problem.path if problem.path and problem.path[0] in _SHARED else ("points", index, *problem.path)
                problems[path, str(problem.message)] = Problem(problem.message, path)
    if problems:
        raise InputError(list(problems.values())[:MAX_PROBLEMS])
    circumstances = own.model_dump(mode="json", include=set(Circumstances.model_fields), exclude_defaults=True)
    return {"results": results, **circumstances}


def _common_keys(protocol: Protocol, unit: str) -> dict[str, object]:
    plate = protocol.artifact.instrument
    if plate is None:
        raise InputError(_("raw readings need the scale's Max and e, which the protocol does not give"))
    if not compatible(unit, "g"):
        raise InputError(_("must be a unit of mass, such as g, kg or t"), "unit")
    keys: dict[str, object] = {
        "kind": "weighing",
        "unit": unit,
        "instrument": plate_in(plate, protocol.artifact_unit, unit),
    }
    preset = PRESETS.get(protocol.preset or "")
    return keys | {"preset": protocol.preset} if preset and preset.kind == "weighing" else keys


def plate_in(plate: Instrument, source: str, target: str) -> dict[str, object]:
    def converted(*masses: Decimal) -> dict[str, Decimal]:
        return {key: convert(mass, source, target) for key, mass in zip(("max", "e", "d"), masses, strict=True)}

    *lower, top = (converted(partial.max, partial.e, partial.interval) for partial in plate.partial_ranges)
    return {**top, "class": plate.accuracy_class, "ranges": lower}


def _result(
    protocol: Protocol, row: _Row, shared: Mapping[str, object], unit: str, weight_class: str | None
) -> dict[str, object]:
    with within("point"):
        point = protocol.point(row.point)
        if point.load is None:
            raise InputError(_("raw readings need this point's load, which the protocol does not give"))
        load = convert(point.load, point.unit, unit)
    with within("weights"):
        weights = read_weights(row.weights or [], weight_class)
    budget = parse_budget({**shared, "load": plain(load), "reading": row.reading, "weights": weights})
    stated = row.model_dump(mode="json", include={"value", "U", "k"}, exclude_none=True)
    if row.U and not row.k and budget.coverage.k:
        stated["k"] = plain(budget.coverage.k)
    data = budget.model_dump(mode="json", exclude_defaults=True)
    return {"point": point.name, "unit": budget.unit, **stated, "budget": data}
