"""A budget file: JSON, or TOML with the same keys."""

import re
import tomllib
from contextlib import suppress
from decimal import Decimal

from comparison.errors import InputError
from comparison.intake.limits import MAX_BUDGET_BYTES, MAX_NESTING, check_size, too_deep
from comparison.intake.text import decode
from comparison.language import translator
from comparison.quantities.decimals import MAX_LENGTH, NUMBER, load_json, nests_deeper

_ = translator("intake")

_KEYS = re.compile(r'\A\s*\{\s*["}]|^[ \t]*kind[ \t]*=|"kind"\s*:', re.MULTILINE)
# tomllib's time grows with the square of a dotted key's length.
_LONG_KEY = re.compile(rf"^[ \t\[]*+(?:[^.=\n#,]++\.){{{MAX_NESTING}}}", re.MULTILINE)


def is_budget_file(content: bytes, name: str, encoding: str | None = None) -> bool:
    """Whether it is JSON or TOML, and not a table."""
    if name.lower().endswith((".json", ".toml")):
        return True
    with suppress(InputError):
        return len(content) <= MAX_BUDGET_BYTES and bool(_KEYS.search(decode(content, encoding)[0]))
    return False


def read_budget(content: bytes, name: str, encoding: str | None = None) -> dict[str, object]:
    """The budget's keys, with numbers as the decimals that were typed. Its meaning is not checked here."""
    check_size(content, MAX_BUDGET_BYTES)
    text = decode(content, encoding)[0].rstrip("\x1a")
    start = text.lstrip()[:1]
    if not start:
        raise InputError(_("the file is empty"))
    is_json = start == "{" or (start == "[" and name.lower().endswith(".json"))
    budget = load_json(text) if is_json else _load_toml(text, name)
    if not isinstance(budget, dict):
        raise InputError(_("a budget must be an object with named fields"))
    if nests_deeper(budget, MAX_NESTING):
        raise too_deep()
    return budget


def _toml_number(text: str) -> Decimal | str:
    """A TOML float as a decimal. inf and nan stay text, so that the field which refuses them is named."""
    text = text.replace("_", "")
    return Decimal(text) if len(text) <= MAX_LENGTH and NUMBER.fullmatch(text) else text


def _load_toml(text: str, name: str) -> dict[str, object]:
    if _LONG_KEY.search(text):
        raise too_deep()
    try:
        return tomllib.loads(re.sub(r"\r+\n?", "\n", text), parse_float=_toml_number)
    except RecursionError:
        raise too_deep() from None
    except ValueError as error:
        if name.lower().endswith(".json"):
            load_json(text)
        place = re.search(r"line (\d+), column (\d+)", str(error))
        line, column = place.groups() if place else (text.count("\n") + 1, 1)
        raise InputError(_("not valid TOML at line {line}, column {column}", line=line, column=column)) from None
