"""Dates as people write them. A time of day is dropped."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date

from comparison.errors import InputError
from comparison.intake.cells.words import brief, is_nothing, refuse_error_cell, tidy
from comparison.intake.formats.stored import serial_date
from comparison.language import translator

_ = translator("intake")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?(?:\d\d)?)?$")
_YEAR, _NAME, _DAY = r"(?P<year>\d{4})", r"(?P<name>[a-z]{3,9})\.?", r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_CERTAIN = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR} ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?{_DAY} ?[日号.]?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"{_DAY}[-. ]*{_NAME}[-, ]*{_YEAR}",
        rf"{_NAME} ?{_DAY}[, ]+{_YEAR}",
    )
]
_EITHER_WAY = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4})")
# A date that lost its format shows as a count of days: 25569 is 1970, and 73050 is 2099.
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")


def _day_part(text: str) -> str:
    return _TIME.sub("", unicodedata.normalize("NFKC", tidy(text[:100])).lower())


def date_order(cells: Iterable[str]) -> str | None:
    """dmy or mdy, where a column's days above 12 show one order and never the other."""
    pairs = [found.groups() for cell in cells if (found := _EITHER_WAY.fullmatch(_day_part(cell)))]
    orders = {order for pair in pairs for order, part in zip(("dmy", "mdy"), pair, strict=False) if int(part) > 12}
    return orders.pop() if len(orders) == 1 else None


def read_date(text: str, order: str | None = None, *, has_option: bool = False) -> str:
    """The ISO date, or nothing for an empty cell."""
    if is_nothing(text):
        return ""
    refuse_error_cell(text)
    try:
        day = _parse(_day_part(text), order, has_option)
    except InputError:
        raise
    except ValueError:
        day = None
    if day is None or not 1900 <= day.year <= 2200:
        raise InputError(_("“{text}” is not a date such as 2026-03-05", text=brief(text)))
    return day.isoformat()


def _parse(text: str, order: str | None, has_option: bool) -> date | None:
    for pattern in _CERTAIN:
        if found := pattern.fullmatch(text):
            parts = found.groupdict()
            month = _MONTHS.index(parts["name"][:3]) + 1 if "name" in parts else int(parts["month"])
            return date(int(parts["year"]), month, int(parts["day"]))
    if found := _EITHER_WAY.fullmatch(text):
        first, second, year = map(int, found.groups())
        if order is None and first != second:
            cause = _("“{text}” may have the day or the month first: write it as 2026-03-05", text=text)
            raise InputError(_("{cause}, or use --date-order", cause=cause) if has_option else cause)
        return date(year, first, second) if order == "mdy" else date(year, second, first)
    if (found := _SERIAL.fullmatch(text)) and 25569 <= int(found[1]) <= 73050:
        return serial_date(int(found[1]))
    return None
