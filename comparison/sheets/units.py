"""A sheet's formulas and sensitivities against the units of its inputs and of its result."""

import operator
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from comparison.errors import within
from comparison.sheets.definition import Sheet, SheetComponent
from comparison.sheets.model import substituted
from comparison.uncertainty.conversions import converted_sensitivity, require_units
from comparison.uncertainty.formula import Formula, parse_formula


def checked_sheet(sheet: Sheet, unit: str) -> Sheet:
    """The sheet for a result in `unit`, or a refusal if a formula or a sensitivity takes one unit for another."""
    with within("model", len(sheet.model) - 1):
        _require_units(sheet, sheet.lines[-1].whole, unit, strict=True)
    if sheet.limit:
        with within("limit"):
            require_size_in(sheet, sheet.limit, unit)
    return sheet.model_copy(update={"components": checked_components(sheet, sheet.components, unit)})


def checked_components(sheet: Sheet, components: Sequence[SheetComponent], unit: str) -> list[SheetComponent]:
    """These components, where each that adds to the result has the sensitivity that turns it into `unit`."""
    checked = list(components)
    for index, component in enumerate(components):
        own = sheet.unit_of(component)
        with within("components", index):
            if isinstance(component.size, str) and not component.relative:
                with within(component.way):
                    require_size_in(sheet, component.size, own or unit)
            if own and own != unit and not component.input:
                c = converted_sensitivity(component.sensitivity, own, unit)
                checked[index] = component.model_copy(update={"sensitivity": c})
    return checked


def require_size_in(sheet: Sheet, size: str, unit: str) -> None:
    """Refuse a size such as d/2 that is not in `unit`. In one such as 5 + 2*L, the numbers have units too."""
    formula = substituted(parse_formula(size, sheet.functions), {line.name: line.whole.steps for line in sheet.lines})
    after_numbers = [after for step, after in pairwise([*formula.steps, None]) if isinstance(step, Decimal)]
    if all(step == (operator.truediv, 2) for step in after_numbers):
        _require_units(sheet, formula, unit, strict=False)


def _require_units(sheet: Sheet, formula: Formula, unit: str, *, strict: bool) -> None:
    units = {each.symbol: each.unit for each in sheet.inputs}
    # Inputs whose units were all left blank say nothing of the result's.
    if any(units.get(symbol, "1") != "1" for symbol in formula.symbols):
        require_units(formula, units, unit, strict=strict)
