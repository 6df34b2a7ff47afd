"""A lab's report on the evaluation of its uncertainty (测量不确定度评定报告), at one point or at several."""

from collections.abc import Iterator, Mapping

from comparison.dossier.round import CheckedBudget, Dossier
from comparison.dossier.subject import Subject
from comparison.language import translator
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.capability import RANGE_FINDING
from reports.content.budgets import combination, components, models
from reports.content.budgets.components import Budgets
from reports.content.budgets.conformity import conformity
from reports.content.budgets.readings import raw_record
from reports.content.parts import budget_tables, plots
from reports.content.parts.figures import Rounding, amount, brief, typed
from reports.content.parts.front import POINT, SIGNATURES, UNIT
from reports.content.parts.reading import public
from reports.document import (
    Column,
    Document,
    Facts,
    Figure,
    Paragraph,
    Part,
    Row,
    Section,
    known,
    prose,
    table,
)
from reports.text import Number, Symbol, Words, clauses, sentences

_ = translator("reports")

_OF_SCALES = ("weighing", "totalizing")
_SAID = ("uncertainty-too-large", RANGE_FINDING)


def uncertainty_report(
    budgets: Budgets, source: str, subject: Subject, directions: Mapping[str, Words] | None = None
) -> Document:
    first, rounding = next(iter(budgets.values())), Rounding(subject.upward)
    notes = components.distinct(part for budget in budgets.values() for part in prose(budget.get("notes", "")))
    trials = (part for budget in budgets.values() for part in combination.monte_carlo(budget, rounding))
    parts: list[Part] = [
        Section(_("Overview"), [_overview(budgets, subject), *notes]),
        Section(_("Measurement model"), list(models.of_budgets(budgets))),
        Section(_("Readings"), list(raw_record(budgets, directions))),
        Section(_("Standard uncertainties of the input quantities"), list(components.sections(budgets))),
        Section(_("Summary of the components"), [*combination.budget_tables(budgets), _shares(budgets)]),
        Section(_("Combined standard uncertainty"), list(combination.combined(budgets))),
        Section(_("Expanded uncertainty"), list(combination.expanded(budgets))),
        Section(_("Check by Monte Carlo"), list(trials)),
        Section(_("Conformity"), list(conformity(budgets, rounding))),
        Section(_("What the checks found"), list(_findings(budgets))),
        Section(_("Result"), [*_results(budgets), SIGNATURES]),
    ]
    facts = known((_("Source of the data"), source))
    return Document(_("Evaluation of Measurement Uncertainty"), first.get("title", ""), parts, facts)


def _plate(budget: BudgetRecord) -> Words | None:
    if not (plate := budget.get("instrument")):
        return None
    ranges = (
        _(
            "Max = {max}, $e$ = {e}, $d$ = {d}",
            max=amount(typed(each["max"]), budget["unit"]),
            e=amount(typed(each["e"]), budget["unit"]),
            d=amount(typed(each.get("d", each["e"])), budget["unit"]),
        )
        for each in (*plate.get("ranges", ()), plate)
    )
    return clauses([_("Class {name}", name=plate["class"]), *ranges])


def _overview(budgets: Budgets, subject: Subject) -> Facts:
    first = next(iter(budgets.values()))
    weights = first.get("weights") if len(budgets) == 1 else None
    return Facts(
        known(
            (_("Measurand"), subject.measurand or (_("Error of indication") if first["kind"] in _OF_SCALES else None)),
            (_("Item measured"), subject.item),
            (_("Data plate"), _plate(first)),
            (_("Load"), amount(typed(first.get("load")), first["unit"]) if len(budgets) == 1 else None),
            (_("Governing regulation"), subject.regulation),
            (_("Evaluation of uncertainty"), _("JJF 1059.1, Evaluation and Expression of Uncertainty in Measurement")),
            (_("Measurement standards"), subject.standards or weights),
            (_("Conditions"), subject.conditions),
        )
    )


def _shares(budgets: Budgets) -> Figure | None:
    """The shares of a lone budget. Several are compared in their table."""
    first = next(iter(budgets.values()))
    if len(budgets) > 1 or not any(part["share"] for part in first["components"]):
        return None
    return Figure(plots.budget_shares(first), _("Shares of the components in the variance"))


def _findings(budgets: Budgets) -> Iterator[Part]:
    """What the checks found, but for what the section on conformity has just said."""
    found = {
        point: [each for each in public(budget["findings"]) if each["code"] not in _SAID or "mpe" not in budget]
        for point, budget in budgets.items()
    }
    if len(budgets) > 1:
        checked = [CheckedBudget("", point, None, findings) for point, findings in found.items()]
        yield budget_tables.findings(Dossier(), checked, named=False)
    else:
        yield from (Paragraph(finding["message"], "item") for findings in found.values() for finding in findings)


def _results(budgets: Budgets) -> Iterator[Part]:
    if len(budgets) == 1:
        yield Paragraph(_statement(next(iter(budgets.values()))))
        return
    rows: list[Row] = [
        [point, budget["unit"], typed(rounded["value"]), Number(rounded["U"]), Number(rounded["k"])]
        for point, budget in budgets.items()
        if (rounded := budget["rounded"])
    ]
    columns = [POINT, UNIT, Column(_("Result")), Column(Symbol("U")), Column(Symbol("k"))]
    yield table(_("Results and their expanded uncertainties"), columns, rows)
    yield Paragraph(_("Each uncertainty holds for its own point, under the conditions above."))


def _statement(budget: BudgetRecord) -> Words:
    unit, rounded = budget["unit"], budget["rounded"]
    value = amount(Number(rounded["value"]), unit) if rounded["value"] else None
    quantity: Words = Symbol("E" if budget["kind"] in _OF_SCALES else "y")
    if budget["kind"] == "weighing" and models.is_corrected(budget):
        quantity = Symbol("E_'c'")
    if "sheet" in budget:
        quantity = budget["sheet"]["symbol"]
    return sentences(
        value and _("The result is {quantity} = {value}.", quantity=quantity, value=value),
        _("The expanded uncertainty is $U$ = {U} ($k$ = {k}).", U=amount(Number(rounded["U"]), unit), k=rounded["k"]),
        _("The coverage probability is {p} %.", p=brief(100 * budget["p"], 4)) if budget["p"] else None,
    )
