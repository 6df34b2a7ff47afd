"""Cells that are already as we would write them, and so need no parsing."""

import re
from itertools import compress, count, filterfalse

_DIGITS = r"(?:0|[1-9][0-9]{0,24}+)(?:\.[0-9]{1,30}+)?+"
PLAIN = rf"(?:-(?=[0.]*+[1-9]))?+{_DIGITS}"
POSITIVE = rf"(?=[0.]*+[1-9]){_DIGITS}"
POSITIVE_OR_EMPTY = rf"(?:{POSITIVE})?"
COVERAGE_OR_EMPTY = r"(?:[1-9](?:\.[0-9]{1,30}+)?+)?"


def unusual(pattern: str, cells: list[str]) -> set[str]:
    """The cells that do not match. One search over the whole column is several times quicker than one for each."""
    if cells[:100] == cells[:1] * 100:  # Such as k, which is 2 throughout.
        cells = list(set(cells))
    column = "\n" + "\n".join(cells)
    if column.count("\n") == len(cells):
        return set(re.findall(rf"\n(?!{pattern}(?![^\n]))([^\n]*)", column))
    return set(filterfalse(re.compile(pattern).fullmatch, set(cells)))


def places(wanted: set[str], cells: list[str]) -> list[int]:
    """The indexes of the cells that are among those wanted."""
    return list(compress(count(), map(wanted.__contains__, cells))) if wanted else []
