"""The participants' budgets in the summary report, and what their checks found."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from comparison.dossier.round import CheckedBudget, Dossier
from comparison.language import translator
from comparison.protocol.requirements import budget_is_attached
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.terms import COMPONENTS
from reports.content.parts import plots
from reports.content.parts.figures import Rounding, brief, freedom
from reports.content.parts.front import LABORATORY, POINT, UNIT
from reports.content.parts.points import LABS_IN_A_CHART
from reports.content.parts.reading import in_parts, labs_at, numbered, ordered, points_of, public, some
from reports.document import Column, Figure, Paragraph, Part, Table, table
from reports.text import Joined, Symbol, Words, clauses, listed, sentences

_ = translator("reports")


def _by_point(dossier: Dossier) -> dict[str, dict[str, BudgetRecord]]:
    budgets: dict[str, dict[str, BudgetRecord]] = {point["point"]: {} for point in points_of(dossier)}
    for each in ordered(dossier, dossier.budgets, lambda each: each.lab):
        if each.budget:
            budgets.setdefault(each.point, {})[each.lab] = each.budget
    return {point: given for point, given in budgets.items() if given}


def checks(dossier: Dossier) -> Iterator[Part]:
    if not dossier.budgets:
        return
    found = findings(dossier, dossier.budgets)
    yield Paragraph(sentences(*_extent(dossier, any_finding=bool(found.rows))))
    yield found
    if by_point := _by_point(dossier):
        # Of the points with most budgets, that with the greatest nominal value.
        loads = {point.name: point.load or 0 for point in dossier.protocol.points} if dossier.protocol else {}
        point, budgets = max(by_point.items(), key=lambda item: (len(item[1]), loads.get(item[0], 0)))
        caption = _("Shares of the components in each laboratory's variance at point {point}", point=point)
        for title, labs in numbered(caption, list(in_parts(list(budgets), LABS_IN_A_CHART))):
            yield Figure(plots.lab_shares({lab: budgets[lab] for lab in labs}), title)


def _extent(dossier: Dossier, *, any_finding: bool) -> Iterator[Words]:
    """Say whose budgets were checked, how many, and whether anything was found."""
    if set(labs_at(dossier, points_of(dossier))) - {each.lab for each in dossier.budgets}:
        yield _("This section covers only the results of the laboratory that this copy is for.")
    given = sum(bool(each.budget) for each in dossier.budgets)
    attached = sum(budget_is_attached(each.findings) for each in dossier.budgets)
    if given:
        total = len(dossier.budgets)
        yield _("Results that came with an uncertainty budget: {given} of {total}.", given=given, total=total)
        yield _("Each of these budgets was recomputed from its inputs and compared with any figures stated.")
    elif not attached:
        yield _("No result came with an uncertainty budget, so no budget was checked.")
    if attached:
        yield _("Results whose budget is attached, not recomputed: {attached}.", attached=attached)
    if any_finding:
        yield _("The checks inform, and alter no result.")
    elif given:
        yield _("The checks of these budgets found nothing to report.")


def findings(dossier: Dossier, budgets: Sequence[CheckedBudget], *, named: bool = True) -> Table:
    """A table of what the checks found. The same finding at several points, or for several labs, is one row."""
    points: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    messages: dict[str, Words] = {}
    for each in ordered(dossier, budgets, lambda each: each.lab):
        for finding in public(each.findings):
            key = repr(finding["message"])
            messages[key] = finding["message"]
            points[each.lab, key][each.point] = None
    labs = defaultdict(list)
    for (lab, key), places in points.items():
        labs[key, tuple(places)].append(lab)
    rows = (
        [listed(part) if named else None, some(places, 4), messages[key]]
        for (key, places), names in labs.items()
        for part in in_parts(names, 12)
    )
    return table(_("What the checks found"), [LABORATORY, POINT, Column(_("Finding"), "text")], rows)


def appendix(dossier: Dossier) -> Iterator[Part]:
    rounding = Rounding.of(dossier)
    by_point = _by_point(dossier)
    if by_point:
        yield Paragraph(
            _(
                "The figures are recomputed from each laboratory's inputs, and may differ from the uncertainty that it "
                "reported and was scored with. A contribution in brackets is not counted."
            )
        )
    for point, budgets in by_point.items():
        yield _side_by_side(point, budgets, rounding)


def _side_by_side(point: str, budgets: dict[str, BudgetRecord], rounding: Rounding) -> Table:
    """A table of the budgets at one point. The usual components have a column each, and a lab's own share one."""
    parts = [part for budget in budgets.values() for part in budget["components"]]
    usual = [name for name in COMPONENTS if any(part["standard"] == name for part in parts)]
    rows = []
    for lab, budget in budgets.items():
        placed: dict[str, Words] = {}
        others: list[Words] = []
        for part in budget["components"]:
            size: Words = rounding.uncertainty(abs(part["contribution"])) or ""
            size = size if part["counted"] else Joined(("(", size, ")"))
            if part["standard"] and part["standard"] not in placed:
                placed[part["standard"]] = size
            else:
                others.append(Joined((part["label"], size), " "))
        totals = (
            rounding.uncertainty(budget["u_c"]),
            freedom(budget["dof"]),
            brief(budget["k"]),
            rounding.uncertainty(budget["U"]),
        )
        rows.append([lab, budget["unit"], *map(placed.get, usual), clauses(others) if others else None, *totals])
    columns = [LABORATORY, UNIT, *(Column(COMPONENTS[name]) for name in usual)]
    columns.append(Column(_("Other") if usual else _("Contributions"), "text"))
    columns += [Column(Symbol(each)) for each in ("u_'c'", "ν_'eff'", "k", "U")]
    return table(_("Contributions to the standard uncertainty at point {point}", point=point), columns, rows)
