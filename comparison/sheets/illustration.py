"""Made-up readings for any sheet. They give no error at any point, and so say nothing of the artifact."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from math import isclose

from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.rounding import significant
from comparison.quantities.units import convert, spelling
from comparison.sheets.definition import Sheet, SheetInput
from comparison.sheets.library import Template, template, template_names
from comparison.sheets.model import work_out
from comparison.sheets.plan import PlanPoint, SheetPlan
from comparison.uncertainty.components import mean
from comparison.uncertainty.setting import Sign

_ = translator("budgets")

Figures = dict[str, Decimal]
_DIGITS = 6
# How many readings are tried as the one that is moved, and in how many steps of the secant method.
_MOVED = 4
_STEPS = 12


class Illustration:
    """A lab's inputs start from the template's sample, or else from round figures, and one reading is then moved."""

    def __init__(self, plan: SheetPlan, first: PlanPoint, sign: Sign) -> None:
        self.plan, self.sheet, self.sign = plan, plan.definition, sign
        self.inputs = [each for each in self.sheet.inputs if each.by == "lab"]
        self.template = _template_of(self.sheet)
        self.sample = self.template.sheet.read(self.template.sample) if self.template else {}
        starts = list(self._starts())
        usable = (start for start in starts if self._result(self._at(first, start)) is not None)
        self.start = next(usable, starts[0])

    def _starts(self) -> Iterator[Figures]:
        """Ones; then figures that differ, for a model that divides by a difference; then each table's middle."""
        known = {symbol: series[0] for symbol, series in self.sample.items()}
        symbols = [each.symbol for each in self.inputs]
        yield dict.fromkeys(symbols, Decimal(1)) | known
        yield {symbol: Decimal(number) for number, symbol in enumerate(symbols, 2)}
        for table in self.sheet.functions:
            yield dict.fromkeys(symbols, (table.x[0] + table.x[-1]) / 2)

    def _at(self, point: PlanPoint, start: Figures) -> Figures:
        """All inputs at a point. A reading of the nominal value's own kind starts at it."""
        figures = {symbol: mean(series) for symbol, series in self.plan.values_at(point).items()}
        nominal, unit = point.nominal, point.unit
        if self.sheet.nominal:
            nominal, unit = figures[self.sheet.nominal], self.sheet.input(self.sheet.nominal).unit
        for each in self.inputs:
            follows = each.each != "record" and spelling(each.unit) == spelling(unit) and self._is_near_nominal(each)
            figures[each.symbol] = nominal if follows and nominal is not None else start[each.symbol]
        return figures

    def _is_near_nominal(self, each: SheetInput) -> bool:
        """Whether it is a reading and no small correction, as far as a sample tells."""
        if not (self.template and each.symbol in self.sample):
            return True
        nominal = self.template.points[0].nominal
        return abs(self.sample[each.symbol][0] - nominal) <= abs(nominal) / 5

    def _result(self, figures: Mapping[str, Decimal]) -> Decimal | None:
        with suppress(InputError):
            return work_out(self.sheet.lines, figures, _("at the means of the inputs"))[self.sheet.lines[-1].name]
        return None

    def _solved(self, figures: Figures, symbol: str, target: Decimal) -> Decimal | None:
        """The value of one input that gives the target, by the secant method."""
        before, x = figures[symbol] + (abs(figures[symbol]) or 1) / Decimal(1000), figures[symbol]
        for _step in range(_STEPS):
            was, now = (self._result(figures | {symbol: each}) for each in (before, x))
            if was is None or now is None or was == now:
                return None
            before, x = x, x - (now - target) * (x - before) / (now - was)
            if abs(x - before) <= abs(x).scaleb(-_DIGITS - 2):
                return significant(x, _DIGITS).normalize() if x else Decimal(0)
        return None

    def _without_error(self, point: PlanPoint) -> Figures:
        figures, target = self._at(point, self.start), Decimal(0)
        if self.sign == "value":
            if point.nominal is None:
                return figures
            target = convert(point.nominal, point.unit, self.plan.unit_at(point), absolute=True)
        used = self.sheet.lines[-1].whole.symbols
        readings = [x.symbol for kind in ("run", "point") for x in self.inputs if x.each == kind and x.symbol in used]
        moves = {symbol: x for symbol in readings[:_MOVED] if (x := self._solved(figures, symbol, target)) is not None}
        if moves:
            least = min(moves, key=lambda symbol: abs(moves[symbol] - figures[symbol]) / (abs(figures[symbol]) or 1))
            figures[least] = moves[least]
        return figures

    def subtracts_nominal(self, point: PlanPoint) -> bool:
        """Whether the model takes a pilot's nominal value from readings of that size, and so gives their error."""
        if not point.nominal:
            return False
        nominal = float(convert(point.nominal, point.unit, self.plan.unit_at(point), absolute=True))
        figures = self._at(point, self.start)
        result = self._result(figures)
        if result is None or 10 * abs(result) >= abs(nominal):
            return False
        with suppress(InputError):
            slopes = self.sheet.lines[-1].whole.sensitivities(figures)
            terms = (slopes.get(symbol, 0) * float(figures[symbol]) for symbol in self.plan.values_at(point))
            return any(isclose(term, -nominal, rel_tol=1e-3) for term in terms)
        return False

    def values_at(self, point: PlanPoint, runs: int) -> dict[str, list[Decimal]]:
        """Each of the lab's inputs. Series and the first input of the runs scatter, so that there is an uncertainty."""
        figures = self._without_error(point)
        scattered = next((each for each in self.inputs if each.each == "run"), None)
        values = {}
        for each in self.inputs:
            figure, count = figures[each.symbol], runs if each.each == "run" else each.count or 1
            values[each.symbol] = [figure] * count
            if count > 1 and (each.count or each is scattered):
                step = Decimal(1).scaleb(figure.adjusted() - 3)
                values[each.symbol][:2] = figure + step, figure - step
        return values | {x.symbol: self.sample[x.symbol] for x in self.inputs if x.each == "record" and self.sample}


def _template_of(sheet: Sheet) -> Template | None:
    """The template whose sample suits a sheet: the one with the same inputs for the lab."""

    def asked(of: Sheet) -> set[tuple[object, ...]]:
        return {(x.symbol, x.unit, x.each, x.count) for x in of.inputs if x.by == "lab"}

    return next((each for each in map(template, template_names()) if asked(each.sheet) == asked(sheet)), None)
