"""A lab's repeated readings, across its row or in rows of their own, and the mean that is its result."""

from decimal import Decimal

from comparison.errors import InputError
from comparison.intake.cells.numbers import Notation, read_amount
from comparison.intake.cells.words import brief, is_limit, is_nothing
from comparison.intake.formats.grid import Stored
from comparison.intake.log import Log
from comparison.intake.tables.figures import in_unit
from comparison.intake.tables.header import Column
from comparison.intake.tables.layout import Block
from comparison.intake.tables.rows import Body
from comparison.language import translator
from comparison.quantities.decimals import EXACT, last_digit, plain, to_decimal

_ = translator("intake")

# A mean that does not end keeps this many places more than its readings.
_MORE_PLACES = 6


def mean_of(readings: list[Decimal]) -> Decimal:
    total = Decimal(0)
    for reading in readings:
        total = EXACT.add(total, reading)
    mean, finest = EXACT.divide(total, len(readings)), last_digit(total).scaleb(-_MORE_PLACES)
    return to_decimal(mean.quantize(finest, context=EXACT) if last_digit(mean) < finest else mean)


def read_repeats(
    block: Block, body: Body, units: list[str], notation: Notation, temperature: str | None, log: Log
) -> tuple[list[str], list[str]]:
    """Each row's value as a cell, which is the mean of its readings unless the lab states one, and those readings.

    The readings are in the unit that the value will have.
    """
    value = block.columns["value"]
    cells = [""] * len(body.numbers) if value.averaged else list(body.cells(value.index))
    series, averaged, differing = [""] * len(cells), [], []
    columns = [(column, body.cells(column.index)) for column in value.repeats]
    for index, number in enumerate(body.numbers):
        typed = [(column, own[index]) for column, own in columns if not is_nothing(own[index])]
        unit, limit = units[index] or value.heading.unit, next((cell for _c, cell in typed if is_limit(cell)), "")
        if limit and is_nothing(cells[index]):
            cells[index] = limit
        if limit or not typed or log.full:
            continue
        row = _Row(value, unit, notation, temperature)
        stated, readings = row.stated(cells[index]), row.readings(typed, number, log)
        if len(readings) < len(typed):
            cells[index] = "0"  # Already refused.
            continue
        mean, series[index] = mean_of(readings), " ".join(map(plain, readings))
        if is_nothing(cells[index]):
            cells[index] = row.as_cell(mean, named=row.unit != unit)
            averaged.append(number)
        elif stated is not None and abs(stated - mean) > max(map(last_digit, (stated, *readings))):
            differing.append(number)
    names = [column.name for column in value.repeats[:20]]
    log.note_rows(
        "readings-averaged", _("the result is the mean of the readings in {columns}", columns=names), averaged
    )
    cause = _("{column} is not the mean of the readings beside it, but is what was scored", column=value.name)
    log.note_rows("mean-differs", cause, differing)
    return cells, series


class _Row:
    """Reads one row's readings into one `unit`: that of its value, or else the first that is met."""

    def __init__(self, value: Column, unit: str, notation: Notation, temperature: str | None) -> None:
        self.value, self.unit, self.notation, self.temperature = value, unit, notation, temperature

    def stated(self, cell: str) -> Decimal | None:
        """The lab's own mean. What is wrong with its cell is told when that is read as the value."""
        try:
            amount = read_amount(cell, self.notation)
            return self._in_unit(amount.number, amount.unit, self.value)
        except InputError:
            return None

    def readings(self, typed: list[tuple[Column, str]], row: int, log: Log) -> list[Decimal]:
        amounts, readings = [], []
        for column, cell in typed:
            with log.catching(row + column.below, column.name):
                amounts.append((column, amount := read_amount(cell, self.notation)))
                if not amount.is_single or amount.plus_minus:
                    raise InputError(_("“{text}” is not a single number", text=brief(cell)))
        # Where only some readings give the unit, the others may be in any.
        unit_needed = not self.unit and any(amount.unit or column.heading.unit for column, amount in amounts)
        for column, amount in amounts:
            with log.catching(row + column.below, column.name):
                if unit_needed and not (amount.unit or column.heading.unit):
                    raise InputError(_("it has no unit, though another reading in its row has one"))
                readings.append(self._in_unit(amount.number, amount.unit, column))
        return readings

    def _in_unit(self, number: Decimal, unit: str, column: Column) -> Decimal:
        if not unit:
            heading = column.heading if column.heading.unit else self.value.heading
            number, unit = number.scaleb(heading.scale, EXACT), heading.unit
        self.unit = self.unit or unit
        return in_unit(number, unit, self.unit, self.temperature) if unit else number

    def as_cell(self, mean: Decimal, *, named: bool) -> str:
        """The mean as it would be typed under the value's header."""
        text = plain(mean.scaleb(-self.value.heading.scale, EXACT))
        return Stored(f"{text} {self.unit}" if named else text)
