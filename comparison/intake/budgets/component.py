"""One source of uncertainty from its cells, whether a table, the Excel form or the web form holds them."""

import re
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress

from comparison.errors import InputError
from comparison.intake.cells.numbers import parse_number
from comparison.intake.cells.words import brief, is_infinite, read_name, squeezed
from comparison.language import translator
from comparison.protocol.records.cells import Data, given
from comparison.quantities.decimals import plain
from comparison.uncertainty.components import is_size_formula
from comparison.uncertainty.relative import is_share

_ = translator("intake")

SIZES = ("u", "half_width", "U")
_LABELS = ("name", "symbol", "unit", "larger_of")
_SHAPES = {
    "rectangular": "均匀|矩形|^rect|uniform|^r$",
    "triangular": "三角|^tri",
    "arcsine": "反正弦|arcsin|^u-?(?:形|型|shape|$)",
    "trapezoidal": "梯形|trapez",
    "two-point": "两点|two-?point",
    "normal": "正态|高斯|^norm|gauss|^n$",
    "t": "^t(?:$|分布|-dist)|student",
}
_TYPE = re.compile(r"(?:TYPE)?([AB])(?:$|[类型,/(])")
# A comma between digits may be a decimal comma, so it separates nothing.
_BETWEEN_READINGS = re.compile(r"(?:[\s;；、，]|,(?=\s|$))+")


def shape_in(text: str) -> str | None:
    """The one distribution that a cell names."""
    word = squeezed(text[:40]).lower()
    found = [shape for shape, pattern in _SHAPES.items() if re.search(pattern, word)]
    return found[0] if len(found) == 1 else None


def type_in(text: str) -> str | None:
    found = _TYPE.match(squeezed(text[:40]).upper())
    return found[1] if found else None


def read_component(
    cells: Mapping[str, str],
    unit: str,
    at: Callable[[str], AbstractContextManager[object]],
    decimal: str | None = None,
    *,
    formulas: bool = False,
) -> Data:
    """A component's data from its filled cells, by key. Bare numbers are in its own unit, or else in `unit`.

    `at(key)` catches what is wrong with that cell. A size may be a formula only where `formulas` says so.
    """
    component: Data = {}
    unit = cells.get("unit", "").strip() or unit
    for key, text in cells.items():
        with at(key):
            if key not in SIZES:
                component[key] = _read_cell(key, text, unit, decimal)
            elif formulas and _is_formula(text, unit):
                component[key] = text
            elif is_share(text, unit):
                component |= {key: plain(parse_number(text, "1", decimal=decimal, uncertainty=True)), "relative": True}
            else:
                component[key] = plain(parse_number(text, unit, decimal=decimal, uncertainty=True))
    return given(component)


def _read_cell(key: str, text: str, unit: str, decimal: str | None) -> object:
    if key in _LABELS:
        return read_name(text, 2000)
    if key == "type":
        return type_in(text) or brief(text)
    if key == "distribution":
        # Student's t follows from the degrees of freedom.
        return None if shape_in(text) == "t" else shape_in(text) or brief(text)
    if key == "readings":
        if len(texts := list(filter(None, _BETWEEN_READINGS.split(text)))) < 2:
            raise InputError(_("Give at least two readings, with spaces between them."))
        return [plain(parse_number(each, unit, decimal=decimal)) for each in texts]
    if key == "dof" and is_infinite(text):
        return "inf"
    return plain(parse_number(text, unit if key in ("value", "stated_u") else "", decimal=decimal))


def _is_formula(text: str, unit: str) -> bool:
    """Whether a size is a formula. A quantity goes first: 5/min is one where the unit is /min."""
    with suppress(InputError):
        parse_number(text, unit, uncertainty=True)
        return False
    return is_size_formula(text)
