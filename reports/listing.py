"""Lists as a workbook to sort and filter: one plain table on each sheet."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import cache

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from comparison.language import Message, columns, say

Cell = Message | str | int | float | Decimal | date | datetime | None

_EXCEL_DIGITS, _EXCEL_CHARACTERS = 15, 32_767
_WIDEST = 60


@dataclass(frozen=True)
class Listing:
    title: Message
    headings: Sequence[Message | str]
    rows: Iterable[Sequence[Cell]]


def _stored(cell: Cell, language: str, zone: tzinfo | None) -> tuple[str | float | date, str]:
    """What a cell holds, and its number format. A decimal keeps its places, or is text if Excel would cut it."""
    if isinstance(cell, datetime):
        return cell.astimezone(zone).replace(tzinfo=None), "yyyy-mm-dd hh:mm"
    if isinstance(cell, date):
        return (cell, "yyyy-mm-dd") if cell.year > 1900 else (cell.isoformat(), "@")
    if isinstance(cell, Decimal):
        _sign, digits, exponent = cell.as_tuple()
        places = max(-int(exponent), 0)
        if max(len(digits), places) > _EXCEL_DIGITS:
            return f"{cell:f}", "@"
        return float(cell), f"0.{'0' * places}" if places else "0"
    if isinstance(cell, int | float):
        return cell, "General"
    return say(cell or "", language)[:_EXCEL_CHARACTERS], "@"


def write_listings(listings: Sequence[Listing], language: str, zone: tzinfo | None = None) -> bytes:
    """The workbook, with times in `zone`. Text is written as text, so none becomes a formula."""
    output = io.BytesIO()
    book = Workbook(output, {"in_memory": True})
    head = book.add_format({"bold": True, "bg_color": "#F3F5F8", "bottom": 1})

    @cache
    def style(number_format: str) -> Format:
        return book.add_format({"num_format": number_format})

    for listing in listings:
        sheet = book.add_worksheet(listing.title.text(language)[:31])
        headings = [say(heading, language) for heading in listing.headings]
        # The filter's button covers the end of a heading.
        widths = [columns(heading) + 2 for heading in headings]
        for column, heading in enumerate(headings):
            sheet.write_string(0, column, heading, head)
        row = 0
        for row, cells in enumerate(listing.rows, 1):
            for column, cell in enumerate(cells):
                content, number_format = _stored(cell, language, zone)
                if not isinstance(content, str):
                    sheet.write(row, column, content, style(number_format))
                    widths[column] = max(widths[column], len(number_format), min(len(str(content)), 11))
                elif content:
                    # Formatted as text, a cell of over 255 characters shows only hashes in an old Excel.
                    sheet.write_string(row, column, content, style("@" if len(content) < 256 else "General"))
                    widths[column] = max(widths[column], columns(content[:_WIDEST]))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width, _WIDEST) + 2)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, row, len(headings) - 1)
    book.close()
    return output.getvalue()
