"""The worksheet for the capability that a lab claims, and for its standard's certificate. Older forms have none."""

from collections.abc import Callable
from decimal import Decimal

from comparison.errors import InputError
from comparison.intake.form import labels
from comparison.intake.form.worksheet import FormWorksheet, Line
from comparison.language import translator
from comparison.protocol import Point
from comparison.quantities.decimals import plain
from comparison.quantities.units import convert

_ = translator("intake")


def read_claims(worksheet: FormWorksheet, match: Callable[[str], Point], header: int) -> dict[str, str]:
    """Each point's claim, in that point's unit, from the table whose headings are in the row `header`."""
    claims: dict[str, str] = {}
    headings = worksheet.headings(header, labels.CLAIMS, 0)
    for number, _row in worksheet.rows():
        if number > header and "claimed_U" in (line := worksheet.line(number, headings, labels.CLAIMS)).cells:
            with line.catching("point"):
                point = match(line.cells.get("point", ""))
                if point.name in claims:
                    raise InputError(_("the point “{name}” is given twice", name=point.name))
                claims[point.name] = _claim(line, point)
    return claims


def _claim(line: Line, point: Point) -> str:
    """The row's own unit counts, since the protocol's may have changed after the form was handed out."""
    unit = line.name("unit") or point.unit
    if figure := line.number("claimed_U", unit, uncertainty=True):
        with line.catching("claimed_U"):
            if Decimal(figure) <= 0:
                raise InputError(_("must be greater than zero"))
            return plain(convert(Decimal(figure), unit, point.unit))
    return ""
