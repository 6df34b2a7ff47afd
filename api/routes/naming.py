"""Unique ASCII names for the description's operations and schemas, whatever their functions and classes are called.

A client generator makes a module or a class of each name and title, and leaves out whatever has one that is taken.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

Description = dict[str, Any]
_REFERENCE = re.compile(r'(?<="#/components/schemas/)[^"]+')


def with_plain_names(description: Description) -> Description:
    generated = description["components"]["schemas"]
    # A generator cannot follow a schema that only refers to another, so references lead straight to that one.
    aliases = {name: schema["$ref"].rpartition("/")[2] for name, schema in generated.items() if "$ref" in schema}
    names = _schema_names(generated.keys() - aliases.keys())
    targets = names | {alias: names[name] for alias, name in aliases.items()}
    renamed: Description = json.loads(_REFERENCE.sub(lambda found: targets[found[0]], json.dumps(description)))
    schemas = renamed["components"]["schemas"]
    for schema in schemas.values():
        _put_d_last(schema)
    renamed["components"]["schemas"] = {names[old]: schemas[old] | {"title": names[old]} for old in names}
    _name_operations([operation for path in renamed["paths"].values() for operation in path.values()])
    return renamed


def _put_d_last(schema: dict[str, Any]) -> None:
    """openapi-python-client calls the object that it reads `d`, and loses it on reading a key of that name.

    It reads the required keys first, and then the others in their order. What is then left of `d` it keeps as further
    keys, on which `to_dict()` would fail, unless the schema says that there are none.
    """
    if "d" in schema.get("properties", {}):
        schema["properties"]["d"] = schema["properties"].pop("d")
        schema["additionalProperties"] = False
        if "d" in schema.get("required", ()):
            schema["required"].remove("d")


def _name_operations(operations: list[dict[str, Any]]) -> None:
    """An operation is named for its function. One whose name is taken adds its tag."""
    taken: set[str] = set()
    for operation in operations:
        name = operation["operationId"]
        tagged = "_".join([*operation.get("tags", ()), name]).replace("-", "_")
        operation["operationId"] = _first_free([name, tagged], taken)


def _schema_names(generated: Iterable[str]) -> dict[str, str]:
    """Each schema's name, by the one that pydantic gave it. Classes of one name add their modules' names."""
    choices = {name: list(_names_for(name)) for name in sorted(generated)}
    wanted = Counter(choice for each in choices.values() for choice in each)
    taken: set[str] = set()
    return {
        name: _first_free([choice for choice in each if wanted[choice] == 1] or each[-1:], taken)
        for name, each in choices.items()
    }


def _names_for(generated: str) -> Iterator[str]:
    """From the shortest: `a__b__Link-Input` gives `LinkIn`, `BLinkIn` and `ABLinkIn`."""
    generated = re.sub("-(In|Out)put$", r"-\1", generated)
    parts = [re.findall("[A-Za-z0-9]+", part) for part in generated.split("__")]
    for start in reversed(range(len(parts))):
        if parts[start]:
            yield "".join(word[0].upper() + word[1:] for part in parts[start:] for word in part)


def _first_free(choices: list[str], taken: set[str]) -> str:
    """Take the first name that is free in any case of its letters, or else the last one with a number."""
    numbered = (f"{choices[-1]}{number}" for number in range(2, len(taken) + 3))
    name = next(name for names in (choices, numbered) for name in names if name.lower() not in taken)
    taken.add(name.lower())
    return name
