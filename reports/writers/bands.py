"""A long table's rows as lines of text, for the PDF.

Typst needs some 8 kB for a cell, and a report of 300 labs and 100 points has 300 000. So a band of a few rows is a
paragraph, in whose lines measured spaces put each text into its column. We break the pages, and repeat the header.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, combinations_with_replacement, groupby

from reports import fonts
from reports.document import Tone
from reports.writers.layout import SetCell, SetTable, column_ems, width

LONG_TABLE = 100  # Rows.
_BAND = 5
# The page less a heading, a caption and a header; and the distance between rows, in ems.
_ROWS_POINTS, _PITCH = 570, 1.54
_INSET = 0.44  # Of a cell, in ems, as in the template.
# The Latin font lacks these, so the shaper makes them of these widths, in ems.
_EM = "\u2003"
_PARTS = {"\u2002": 1 / 2, "\u2004": 1 / 3, "\u2005": 1 / 4, "\u2009": 1 / 5, "\u2006": 1 / 6, "\u200a": 1 / 16}
_TOLERANCE = 0.035  # In ems: a tenth of a millimetre.
# It keeps the spaces that begin a line from being trimmed.
_JOINER = "\u2060"

Row = Sequence[SetCell]


class Bands:
    def __init__(self, table: SetTable, language: str) -> None:
        self.rows, self.language, self.widths = table.rows, language, column_ems(table)
        self.lines_on_page = _ROWS_POINTS / (_PITCH * table.points)
        self.edges = [0, *accumulate(self.widths)]

    def pages(self) -> Iterator[list[Sequence[Row]]]:
        """The bands of each page."""
        page: list[Sequence[Row]] = []
        lines = 0
        for band in self._bands():
            needed = len(band) if len(band) > 1 else self._lines(band[0])
            if page and lines + needed > self.lines_on_page:
                yield page
                page, lines = [], 0
            page.append(band)
            lines += needed
        yield page

    def _lines(self, row: Row) -> int:
        """At most how many lines a row takes."""
        texts = ("".join(span.text for span in cell.spans) for cell in row)
        return max(
            text.count("\n") + math.ceil(width(text, 1.2) / (room - _INSET) + 0.01)
            for text, room in zip(texts, self.widths, strict=True)
        )

    def _bands(self) -> Iterator[Sequence[Row]]:
        """The rows in groups. One that needs symbols, or more than a line, stands alone."""
        for plain, run in groupby(self.rows, lambda row: all(map(self._fits, row, self.widths))):
            rows, most = list(run), _BAND if plain else 1
            yield from (rows[start : start + most] for start in range(0, len(rows), most))

    def _fits(self, cell: SetCell, room: float) -> bool:
        if len(cell.spans) != 1:
            return not cell.spans
        (span,) = cell.spans
        return not (span.italic or span.level) and self._ems(cell) <= room - _INSET

    def _ems(self, cell: SetCell) -> float:
        return _ems(cell.spans[0].text, self.language, bold=cell.tone == "bad")

    def text(self, rows: Sequence[Row]) -> Iterator[tuple[str, Tone]]:
        """A band's text, with its line breaks. Only a cell with a tone is apart from the rest."""
        plain = ""
        for index, row in enumerate(rows):
            plain += "\n" + _JOINER if index else _JOINER
            at = 0.0
            for cell, edge, room in zip(row, self.edges, self.widths, strict=False):
                if not cell.spans:
                    continue
                ems = self._ems(cell)
                start = edge + ((room - ems) / 2 + cell.shift if cell.centred else _INSET)
                space, taken = _space(round(start - at, 2))
                at += taken + ems
                if cell.tone:
                    yield from ((plain + space, ""), (cell.spans[0].text, cell.tone))
                    plain = ""
                else:
                    plain += space + cell.spans[0].text
        yield plain, ""


@lru_cache(maxsize=16384)
def _ems(text: str, language: str, *, bold: bool) -> float:
    """The width of a text in the template's fonts; endless if they cannot set it on one line."""
    latin, chinese = (fonts.LATIN_BOLD, fonts.HEI) if bold else (fonts.LATIN, fonts.SONG)
    total = 0.0
    for character in text:
        is_latin = fonts.has(latin, character) and not (language == "zh" and character in fonts.FULL_WIDTH_IN_CHINESE)
        font = latin if is_latin else chinese
        total += fonts.advance(font, character) if fonts.has(font, character) and character >= " " else float("inf")
    return total


@lru_cache(maxsize=4096)
def _space(ems: float) -> tuple[str, float]:
    """The fewest spaces that come near to a width, and the width that they have. Each costs as much as a letter."""
    whole = max(0, int(ems + _TOLERANCE))
    for count in range(4):
        for parts in combinations_with_replacement(_PARTS, count):
            taken = whole + sum(map(_PARTS.__getitem__, parts))
            if abs(taken - ems) <= _TOLERANCE:
                return _EM * whole + "".join(parts), taken
    return _EM * whole, whole
