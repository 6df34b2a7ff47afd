"""Typed input: the base model, the field types, and refusals in the reader's language."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    StringConstraints,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import ErrorDetails

from comparison.errors import Code, InputError, Problem
from comparison.language import Message, translator
from comparison.quantities.decimals import plain, to_decimal

_ = translator("common")
T = TypeVar("T")
MAX_REASON = 5000
MAX_PROBLEMS = 50


class Model(BaseModel):
    """The base of all typed input. A misspelt key is refused, since ignoring it would change a result silently."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_by_name=True, serialize_by_alias=True)


class Lenient(Model):
    """A model that takes what other people's programs write: null for a field left out, and a number for text."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, data: object) -> object:
        if not isinstance(data, Mapping):
            return data
        fields = cls.model_fields
        return {
            key: value
            for key, value in data.items()
            if value is not None or key not in fields or fields[key].default is None
        }


def _positive(number: object) -> Decimal:
    value = to_decimal(number)
    if value <= 0:
        raise InputError(_("must be greater than zero, not {value}", value=plain(value)), code="out-of-range")
    return value


def _not_negative(number: object) -> Decimal:
    value = to_decimal(number)
    if value < 0:
        raise InputError(_("must not be negative, but is {value}", value=plain(value)), code="out-of-range")
    return value


# What XML, and so Word and Excel, or PostgreSQL cannot hold; and marks that reverse the text after them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    if found := _UNPRINTABLE.search(text):
        raise InputError(_("holds the control character U+{code:04X}", code=ord(found[0])))
    return text


@lru_cache(maxsize=4096)
def _one_line(text: str) -> str:
    if any(mark in text for mark in "\r\n\t"):
        raise InputError(_("must be a single line"))
    return unicodedata.normalize("NFC", printable(text))


_AS_TEXT = PlainSerializer(plain, return_type=str, when_used="json")
_EITHER = WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}]}, mode="validation")

Number = Annotated[Decimal, PlainValidator(to_decimal), _AS_TEXT, _EITHER]
Positive = Annotated[Decimal, PlainValidator(_positive), _AS_TEXT, _EITHER]
NotNegative = Annotated[Decimal, PlainValidator(_not_negative), _AS_TEXT, _EITHER]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200), AfterValidator(_one_line)]
# A quantity with no unit has the unit one.
Unit = Annotated[Name, BeforeValidator(lambda unit: "1" if unit == "" else unit)]
Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=500), AfterValidator(_one_line)]
Prose = Annotated[str, StringConstraints(strip_whitespace=True, max_length=20_000), AfterValidator(printable)]
Reason = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_REASON), AfterValidator(printable)
]


def validate(kind: type[T] | TypeAdapter[T], data: object) -> T:
    """`data` as a model, or an InputError with every problem and its path."""
    try:
        if isinstance(kind, TypeAdapter):
            return kind.validate_python(data)
        return kind.model_validate(data)  # type: ignore[attr-defined,no-any-return]
    except ValidationError as error:
        raise InputError(problems_of(error.errors()[:MAX_PROBLEMS], data)) from None


def problems_of(errors: Iterable[ErrorDetails], data: object) -> list[Problem]:
    """Pydantic's errors about `data` as our problems."""
    problems: list[Problem] = []
    for error in errors:
        path = _path_in(data, error["loc"], missing=error["type"] == "missing")
        cause = error.get("ctx", {}).get("error")
        if error["type"] == "union_tag_invalid":
            path += (error["ctx"]["discriminator"].strip("'"),)
        if isinstance(cause, InputError):
            problems += [problem.at(*path, *problem.path) for problem in cause.problems]
        else:
            problems.append(Problem(_explain(error), path, _code_of(error["type"])))
    return problems


def _code_of(kind: str) -> Code:
    """Our code for one of pydantic's types of error."""
    if kind in ("missing", "union_tag_not_found"):
        return "missing"
    if kind == "extra_forbidden":
        return "unknown-field"
    if kind in ("literal_error", "enum", "union_tag_invalid"):
        return "not-a-choice"
    if kind.endswith(("too_short", "too_long")):
        return "wrong-length"
    if kind.startswith(("greater_than", "less_than")):
        return "out-of-range"
    return "wrong-type" if kind.endswith(("_type", "_parsing", "_from_float")) else "invalid-value"


def _path_in(data: Any, steps: tuple[str | int, ...], *, missing: bool) -> tuple[str | int, ...]:
    """Pydantic's location less the tags of unions, which are no keys of the input."""
    path: list[str | int] = []
    for index, step in enumerate(steps):
        in_list = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, Mapping) and step in data):
            data = data[step]
            path.append(step)
        elif missing and index == len(steps) - 1:
            path.append(step)
    return tuple(path)


def _explain(error: ErrorDetails) -> Message:
    kind, context = error["type"], error.get("ctx", {})
    match kind:
        case "missing":
            return _("is required")
        case "extra_forbidden":
            return _("is not a known field")
        case "literal_error" | "enum" | "union_tag_invalid":
            choices = re.findall(r"'([^']*)'", context.get("expected") or context["expected_tags"])
            return _("must be one of: {choices}", choices=choices)
        case "union_tag_not_found":
            return _("needs the field {field}", field=context["discriminator"])
        case "string_too_short" if context["min_length"] == 1:
            return _("must not be empty")
        case "string_too_short":
            return _("needs at least {limit} characters", limit=context["min_length"])
        case "string_too_long":
            return _("may have at most {limit} characters", limit=context["max_length"])
        case "too_short":
            return _.plural("needs at least {count} entry", "needs at least {count} entries", context["min_length"])
        case "too_long":
            return _.plural("may have at most {count} entry", "may have at most {count} entries", context["max_length"])
        case "greater_than":
            return _("must be greater than {limit}", limit=context["gt"])
        case "greater_than_equal":
            return _("must be at least {limit}", limit=context["ge"])
        case "less_than":
            return _("must be less than {limit}", limit=context["lt"])
        case "less_than_equal":
            return _("must be at most {limit}", limit=context["le"])
    by_type = {
        "string": _("must be text in the expected form"),
        "int": _("must be a whole number"),
        "float": _("a number is needed"),
        "finite": _("a number is needed"),
        "bool": _("must be true or false"),
        "date": _("must be a date such as 2026-03-05"),
        "datetime": _("must be a date and time such as 2026-03-05T17:00+08:00"),
        "list": _("must be a list"),
        "tuple": _("must be a list"),
        "dict": _("must be an object with named fields"),
        "model": _("must be an object with named fields"),
    }
    return by_type.get(kind.partition("_")[0], _("is not valid"))
