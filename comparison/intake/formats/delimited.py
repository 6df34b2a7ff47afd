"""CSV, TSV and pasted text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, pairwise

from comparison.errors import InputError
from comparison.intake.formats.grid import Grid, Rectangle, check_extent
from comparison.intake.limits import MAX_ROWS, MAX_TITLE_ROWS
from comparison.language import translator

_ = translator("intake")

ALIGNED = "  "
# In order of preference: a comma may be a decimal mark, and a space part of a name.
_SEPARATORS = ("\t", ";", ",", "|", "，", "；", ALIGNED, " ")
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?(?:\r\n|\r|\n)', re.IGNORECASE)


def read_delimited(text: str, headings_in: Callable[[list[str]], int]) -> Grid:
    """Split text at the separator that reveals the most column names, which `headings_in` counts in a row."""
    text = text.rstrip("\x1a\x00").replace("\r\r\n", "\n")
    if declared := _DECLARED.match(text):
        # Excel does not show this line, so it is not counted as a row.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda separator: _merit(text[: 2**16], separator, headings_in))
    check_extent(max(text.count("\n"), text.count("\r")), 0, 0 if separator == ALIGNED else text.count(separator))
    if rectangle := _as_rectangle(text, separator):
        return Grid(rows=rectangle, separator=separator)
    rows: list[list[str]] = []
    try:
        rows.extend(islice(_rows(text, separator), MAX_ROWS + 1))
    except csv.Error:
        raise InputError(
            _("row {row}: a quotation mark is out of place or never closed, or a cell is too long", row=len(rows) + 1)
        ) from None
    check_extent(len(rows), max(map(len, rows), default=0), sum(map(len, rows)))
    return Grid(rows=rows, separator=separator)


def _as_rectangle(text: str, separator: str) -> Rectangle | None:
    """Split text in one stroke, if it has no quotation marks and equally many cells in each line."""
    if '"' in text or not separator.strip(" ") or f"{separator} " in text:
        return None
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n") + "\n"
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    cells.pop()
    width, height = cells.index("\n"), text.count("\n")
    check_extent(height, width, 0)
    lined_up = len(cells) == height * (width + 1) and cells[width :: width + 1].count("\n") == height
    return Rectangle(cells, width) if lined_up else None


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    if separator == ALIGNED:
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    return csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True, strict=True
    )


def _merit(sample: str, separator: str, headings_in: Callable[[list[str]], int]) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(filter(any, _rows(sample, separator)), MAX_TITLE_ROWS))
    # The bars of |En| in a note separate nothing.
    rows = [row for row in rows if len(row) > 1 and not (separator == "|" and row[0].endswith((":", "：")))]
    widths = Counter(map(len, rows))
    if separator.strip(" "):
        return max(map(headings_in, rows), default=0), max(widths.values(), default=0)
    # Words of a title or of one column's name are no columns: spaces separate only where the rows line up.
    lined_up = [
        row for row, below in pairwise(rows) if len(row) == len(below) and not re.search("[,;\t]", "".join(row))
    ]
    return max(map(headings_in, lined_up), default=0), 0
