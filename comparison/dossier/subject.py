"""What an evaluation of uncertainty is about, beyond the figures that its budgets hold."""

from dataclasses import dataclass

from comparison.language import Message, Text
from comparison.sheets.library import template
from comparison.weighing.budgets import Budget, SheetBudget, TotalizingBudget, WeighingBudget
from comparison.weighing.presets import PRESETS


@dataclass(frozen=True)
class Subject:
    """Each is left out of the report if it is empty."""

    measurand: Text = ""
    regulation: str = ""
    item: Text | Message = ""
    standards: str = ""
    conditions: str = ""
    upward: bool = False  # U is rounded upward.


def subject_of_template(name: str) -> Subject:
    """What a scale's preset or a sheet's template says of itself."""
    if name in PRESETS:
        return Subject(regulation=PRESETS[name].regulation, item=PRESETS[name].title)
    chosen = template(name)
    return Subject(chosen.measurand, chosen.regulation, chosen.title)


def subject_of(budget: Budget) -> Subject:
    """What a budget's preset or template says, if it names one."""
    if isinstance(budget, WeighingBudget | TotalizingBudget) and budget.preset:
        return subject_of_template(budget.preset)
    if isinstance(budget, SheetBudget) and isinstance(budget.sheet, str):
        return subject_of_template(budget.sheet)
    return Subject()
