"""Numbers kept as the decimals that were typed."""

import json
import numbers
import re
from decimal import Context, Decimal
from functools import lru_cache

from comparison.errors import InputError
from comparison.language import translator

_ = translator("common")

MAX_LENGTH = 64
MAX_EXPONENT = 60
MAX_NESTING = 32
# Wide enough that the sum or product of any two accepted numbers is exact.
EXACT = Context(prec=400)
NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?")
_NUMERIC = (str, int, Decimal, numbers.Real)


def to_decimal(number: object) -> Decimal:
    """A finite decimal from plain text or a number. A float counts as its shortest spelling."""
    if isinstance(number, bool) or not isinstance(number, _NUMERIC):
        raise InputError(_("a number is needed"), code="wrong-type")
    return _from_text(str(number).strip())


# A budget repeats the same few figures at every point.
@lru_cache(maxsize=4096)
def _from_text(text: str) -> Decimal:
    if len(text) > MAX_LENGTH:
        raise InputError(_("a number may have at most {limit} characters", limit=MAX_LENGTH))
    if not NUMBER.fullmatch(text):
        raise InputError(_("“{text}” is not a finite number", text=text), code="wrong-type")
    value = Decimal(text)
    if abs(value.adjusted()) > MAX_EXPONENT:
        raise InputError(
            _("{text} is outside the range 1e-{limit} to 1e{limit}", text=text, limit=MAX_EXPONENT), code="out-of-range"
        )
    return value


def plain(value: Decimal) -> str:
    """A number as text, with every digit and no negative zero.

    It has an exponent only where it would otherwise be too long to read back.
    """
    spelled = str(value if value else value.copy_abs())
    if "E" not in spelled:
        return spelled
    text = format(value if value else value.copy_abs(), "f")
    return text if len(text) <= MAX_LENGTH else spelled


def last_digit(value: Decimal) -> Decimal:
    """One unit of the last digit typed: 0.01 for 1.20."""
    return Decimal((0, (1,), int(value.as_tuple().exponent)))


class _Literal(str):
    """A JSON number that no field will accept. It stays text, so that the refusal can name its field."""


def _json_number(text: str) -> Decimal | str:
    return Decimal(text) if len(text) <= MAX_LENGTH and NUMBER.fullmatch(text) else _Literal(text)


def _json_integer(text: str) -> int | str:
    return int(text) if len(text) <= MAX_LENGTH else _Literal(text)


def json_object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """A JSON object as a dict. A key given twice is refused: a person reads the first and a program the last."""
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for key, _value in pairs:
            if key in seen:
                shown = key[:40] if key.isprintable() else ascii(key[:40])
                raise InputError(_("the key {key} is given twice", key=shown))
            seen.add(key)
    return members


def nests_deeper(data: object, levels: int) -> bool:
    """Whether lists and dicts are nested more than so many levels deep."""
    level = [data] if isinstance(data, dict | list) else []
    for _depth in range(levels):
        groups = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for group in groups for child in group if type(child) in (dict, list)]
        if not level:
            return False
    return True


def load_json(text: str | bytes) -> object:
    """JSON with its fractions as decimals, so that 1.10 stays 1.10."""
    try:
        data = json.loads(
            text,
            parse_float=_json_number,
            parse_int=_json_integer,
            parse_constant=_Literal,
            object_pairs_hook=json_object,
        )
        if not nests_deeper(data, MAX_NESTING):
            return data
    except json.JSONDecodeError as error:
        raise InputError(
            _("not valid JSON at line {line}, column {column}", line=error.lineno, column=error.colno)
        ) from None
    except UnicodeDecodeError:
        raise InputError(_("the text is not UTF-8")) from None
    except RecursionError:
        pass
    raise InputError(_("the JSON is nested too deeply: the limit is {limit} levels", limit=MAX_NESTING))
