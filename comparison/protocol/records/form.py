"""A comparison's submission as a JSON Schema with an example, from the records that the other forms show."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from comparison.errors import InputError
from comparison.language import Language, localized, translator
from comparison.protocol.checking import check_submission, point_mpe
from comparison.protocol.definition import Point, Protocol
from comparison.protocol.records import parts, records_for, with_results
from comparison.protocol.records.description import RawRecord
from comparison.protocol.records.parts import Part
from comparison.protocol.submission import Submission
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import significant
from comparison.quantities.validation import validate
from comparison.sheets.definition import SheetComponent
from comparison.weighing.budgets import GeneralBudget
from comparison.weighing.weights import Weight

_ = translator("intake")

_ILLUSTRATIVE = _("Illustrative example, made from the nominal values. Replace every figure with your own.")
_SIGNS = {"error": _("Error of indication"), "correction": _("Correction"), "value": _("Measured value")}


def submission_form(protocol: Protocol, language: Language, today: date, artifact: str | None = None) -> Part:
    """What a lab sends. `artifact` is the one that the schedule gave it.

    The example is tried first. A sheet's model may refuse every made-up reading, and it then has plain `results`.
    """
    details = _circumstances(protocol, today, artifact)
    plain_results = {"results": _results(protocol, protocol.points)}
    form = parts.group(protocol.title, details | plain_results)
    for record in records_for(protocol)[:1]:
        recorded = {point.name for point in record.points}
        others = _results(protocol, [point for point in protocol.points if point.name not in recorded])
        # Both have the same schema, since a lab may choose either at any point.
        results = plain_results["results"].optional()._replace(example=others.example)
        whole = parts.group(protocol.title, details | {"record": _record(record).optional(), "results": results})
        schema = whole.schema | {"anyOf": [{"required": ["record"]}, {"required": ["results"]}]}
        form = Part(schema, whole.example if _is_accepted(protocol, whole, language) else form.example)
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **form.schema}
    return Part(localized(schema, language) | _definitions(), localized(form.example, language))


def _is_accepted(protocol: Protocol, form: Part, language: Language) -> bool:
    example: Any = localized(form.example, language)
    with suppress(InputError):
        return bool(check_submission(protocol, validate(Submission, with_results(protocol, example))))
    return False


@cache
def _definitions() -> dict[str, Any]:
    """The parts that are the same in every comparison."""
    models: list[type[BaseModel]] = [GeneralBudget, SheetComponent, Weight]
    return models_json_schema([(model, "validation") for model in models])[1]


def _labels(protocol: Protocol, loop: str | None = None, artifact: str | None = None) -> dict[str, Part]:
    known = {"loop": (_("Loop"), protocol.loops, loop), "artifact": (_("Artifact"), protocol.artifacts, artifact)}
    return {key: parts.choice(title, names, own).optional() for key, (title, names, own) in known.items() if names}


def _circumstances(protocol: Protocol, today: date, artifact: str | None) -> dict[str, Part]:
    return {
        "notes": parts.text(_("Notes"))._replace(example=_ILLUSTRATIVE),
        "measured_on": parts.text(_("Date of measurement"), today.isoformat(), format="date").optional(),
        "conditions": parts.text(_("Environmental conditions")),
        "standards": parts.text(_("Standards used")),
        "certificate_number": parts.text(_("Standard's certificate number")),
        "certificate_expires": parts.text(_("Certificate valid until"), format="date"),
        "contact": parts.text(_("Contact")),
        "attachments": parts.series(_("Attachments"), Part({"type": "string"}), least=0),
        **_labels(protocol, next(iter(protocol.loops), None), artifact or next(iter(protocol.artifacts), None)),
    }


def _stated(protocol: Protocol, unit: str, examples: Mapping[str, str]) -> dict[str, Part]:
    """What a lab may state at a point, in place of what its budget gives."""
    figures = {
        "value": (_SIGNS[protocol.sign], unit),
        "U": (_("Expanded uncertainty"), unit),
        "k": (_("Coverage factor"), ""),
        "dof": (_("Degrees of freedom"), ""),
        "claimed_U": (_("Claimed uncertainty (CMC)"), unit),
    }
    stated = {key: parts.number(*about, examples.get(key)).optional() for key, about in figures.items()}
    return stated | _labels(protocol)


def _by_point(title: parts.Title, points: Sequence[Point], row_at: Callable[[Point], dict[str, Part]]) -> Part:
    """A row for each point. Points whose rows are alike share one schema."""
    alike: dict[str, tuple[dict[str, Part], list[str]]] = {}
    examples = []
    for point in points:
        row = row_at(point)
        shape = parts.group(None, row)
        alike.setdefault(repr(shape.schema), (row, []))[1].append(point.name)
        examples.append(parts.group(None, {"point": Part({}, point.name), **row}).example)
    kinds = [
        parts.group(None, {"point": parts.choice(_("Point"), names, names[0]), **row}) for row, names in alike.values()
    ]
    item = parts.either(*kinds) if len(kinds) > 1 else next(iter(kinds), Part({}))
    return parts.series(title, item, examples)


def _record(record: RawRecord) -> Part:
    def row_at(point: Point) -> dict[str, Part]:
        return record.row_parts(point) | _stated(record.protocol, record.stated_unit(point), {})

    further = {
        "coverage": parts.defined("Coverage"),
        "components": parts.series(_("Further components"), parts.defined(record.component), least=0),
    }
    points = _by_point(_("Points"), record.points, row_at)
    return parts.group(_("Raw record"), record.shared_parts() | {"points": points} | further)


def _results(protocol: Protocol, points: Sequence[Point]) -> Part:
    def row_at(point: Point) -> dict[str, Part]:
        names = protocol.required_components or ["illustrative"]
        u = significant((point_mpe(protocol, point) or Decimal(1)) / 10 / len(names), 1)
        U = significant(2 * float(u) * math.sqrt(len(names)), 2)
        value = plain(point.load or Decimal(0)) if protocol.sign == "value" else "0"
        general = {"kind": "general", "unit": point.unit, "components": [{"name": x, "u": plain(u)} for x in names]}
        of_instrument = Part({"type": "object", "properties": {"kind": {"enum": ["weighing", "totalizing", "sheet"]}}})
        budget = parts.either(parts.defined("GeneralBudget", general), of_instrument)
        return {
            **_stated(protocol, point.unit, {"value": value, "U": plain(U), "k": "2"}),
            "unit": parts.text(_("Unit"), point.unit).optional(),
            "U_unit": parts.text(_("Unit of U")),
            "budget": budget if protocol.budget_required and not protocol.budget_attachable else budget.optional(),
        }

    return _by_point(_("Results"), points, row_at)
