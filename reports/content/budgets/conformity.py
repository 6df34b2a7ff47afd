"""U against a third of the maximum permissible error: at the points measured, and over a scale's whole range."""

from collections.abc import Iterator
from decimal import Decimal

from comparison.language import translator
from comparison.uncertainty.conformity import adequate
from comparison.uncertainty.shapes import CapabilityRow
from comparison.weighing.terms import CONFORMITY
from reports.content.budgets.components import Budgets
from reports.content.parts.figures import Rounding, amount, brief, per, symbol, typed
from reports.content.parts.front import POINT, UNIT
from reports.document import Cell, Column, Paragraph, Part, Row, table
from reports.text import Number, Symbol, Words, listed

_ = translator("reports")

_ADEQUATE = Column(_("$U$ ≤ MPE/3"), "short")


def _answer(U: float, mpe: float) -> Cell:
    return Cell(_("Yes")) if adequate(U, mpe) else Cell(_("No"), "bad")


def conformity(budgets: Budgets, rounding: Rounding) -> Iterator[Part]:
    limited = {point: budget for point, budget in budgets.items() if budget.get("mpe") is not None}
    if not limited:
        return
    yield Paragraph(
        _(
            "By JJF 1094, the error is compared directly with the maximum permissible error (MPE) where $U$ is at "
            "most a third of it. Otherwise the decision is open within $U$ of the limit."
        )
    )
    rows: list[Row] = [
        [
            point,
            budget["unit"],
            Number(budget["rounded"]["value"] or ""),
            Number(budget["rounded"]["U"]),
            brief(budget["mpe"], 6),
            brief(budget["mpe"] / 3),
            _answer(budget["U"], budget["mpe"]),
            CONFORMITY[budget["conformity"]],
        ]
        for point, budget in limited.items()
    ]
    figures: list[Words] = [_("Result"), Symbol("U"), _("MPE"), "MPE/3"]
    columns = [Column(POINT.title, "name"), UNIT, *map(Column, figures), _ADEQUATE, Column(_("Decision"), "short")]
    yield table(_("The results against their limits"), columns, rows)
    for unit in dict.fromkeys(budget["unit"] for budget in limited.values()):
        yield from _over_range({point: each for point, each in limited.items() if each["unit"] == unit}, unit, rounding)


def _worst_rows(budgets: Budgets) -> tuple[dict[Decimal, CapabilityRow], set[Decimal]]:
    """The greatest U at each load, and the loads that were measured. There the budgets' own figures stand."""
    swept = [(Decimal(budget["load"]), row) for budget in budgets.values() for row in budget.get("range", ())]
    measured = {own for own, _row in swept}
    rows: dict[Decimal, CapabilityRow] = {}
    for own, row in sorted(swept, key=lambda each: each[1]["U"]):
        load = Decimal(row["load"])
        if load == own or load not in measured:
            rows[load] = row
    return dict(sorted(rows.items())), measured


def _over_range(budgets: Budgets, unit: str, rounding: Rounding) -> Iterator[Part]:
    worst, measured = _worst_rows(budgets)
    if not worst:
        return
    yield Paragraph(
        _(
            "The MPE rises in steps, so one load proves nothing about the others. $U$ is therefore also "
            "computed, by the same method, at Min, at Max and on both sides of each step."
        )
    )
    columns = [Column(per(_("Load"), unit)), Column(_("Basis"), "short"), Column(symbol("U", unit))]
    columns += [Column(per(_("MPE"), unit)), Column(per("(MPE/3)", unit)), _ADEQUATE]
    rows = (
        [
            typed(row["load"]),
            _("measured") if load in measured else _("computed"),
            rounding.uncertainty(row["U"]),
            brief(row["mpe"], 6),
            brief(row["limit"]),
            _answer(row["U"], row["mpe"]),
        ]
        for load, row in worst.items()
    )
    yield table(_("The uncertainty over the weighing range"), columns, rows)
    if failing := [amount(typed(row["load"]), unit) for row in worst.values() if not row["adequate"]]:
        yield Paragraph(_("$U$ exceeds a third of the MPE at {loads}.", loads=listed(failing)))
    else:
        yield Paragraph(_("$U$ is at most a third of the MPE over the whole range."))
