"""The parts of a submission as a program sends it. Each has its JSON Schema and its example, so the two agree."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from comparison.language import Message, Text

Title = Message | Text


class Part(NamedTuple):
    """Titles are not yet in one language. The example leaves out a part whose own is None."""

    schema: dict[str, object]
    example: object = None
    required: bool = False

    def optional(self) -> "Part":
        return self._replace(required=False)

    def noted(self, description: Message | None) -> "Part":
        return self._replace(schema=self.schema | {"description": description}) if description else self


def _titled(title: Title | None, **keywords: object) -> dict[str, object]:
    return ({"title": title} if title else {}) | keywords


def number(title: Title, unit: str = "", example: str | None = None) -> Part:
    """As with text and choices, it is required if it has an example."""
    schema = _titled(title, type=["string", "number"]) | ({"x-unit": unit} if unit else {})
    return Part(schema, example, example is not None)


def text(title: Title, example: str | None = None, **keywords: object) -> Part:
    return Part(_titled(title, type="string", **keywords), example, example is not None)


def choice(title: Title, choices: Sequence[str], example: str | None = None) -> Part:
    return text(title, example, enum=list(choices))


def defined(name: str, example: object = None) -> Part:
    """One of the schema's `$defs`."""
    return Part({"$ref": f"#/$defs/{name}"}, example, example is not None)


def either(*parts: Part) -> Part:
    """The example is that of the first."""
    return parts[0]._replace(schema={"anyOf": [part.schema for part in parts]})


def group(title: Title | None, parts: Mapping[str, Part]) -> Part:
    schema = _titled(
        title,
        type="object",
        properties={key: part.schema for key, part in parts.items()},
        required=[key for key, part in parts.items() if part.required],
        additionalProperties=False,
    )
    example = {key: part.example for key, part in parts.items() if part.example is not None}
    return Part(schema, example or None, bool(example))


def series(title: Title, item: Part, examples: Sequence[object] = (), least: int = 1, most: int = 0) -> Part:
    schema = _titled(title, type="array", items=item.schema, minItems=least) | ({"maxItems": most} if most else {})
    return Part(schema, list(examples) or None, bool(examples))
