"""The components brought together: the table of the budget, u_c and U with the numbers put in, and Monte Carlo."""

from collections.abc import Iterator
from decimal import Decimal

from comparison.language import translator
from comparison.quantities.rounding import significant
from comparison.uncertainty.shapes import BudgetRecord, ComponentRecord
from comparison.weighing.terms import DISTRIBUTIONS
from reports.content.budgets.components import (
    Budgets,
    by_name,
    by_point,
    distinct,
    equation,
    figure,
    standard,
    term,
    unit_of,
)
from reports.content.parts.figures import Rounding, amount, brief, fixed, freedom, per, symbol, typed
from reports.content.parts.front import POINT, UNIT
from reports.document import Column, Facts, Formula, Paragraph, Part, Row, Table, table
from reports.text import Joined, Number, Symbol, Words, clauses, sentences

_ = translator("reports")

_COMPONENT = Column(_("Component"), "text")
_KINDS = (Column(_("Type"), "short"), Column(_("Distribution"), "short"))
_LEFT_OUT = _("A contribution in brackets is not counted.")
# Components that fit side by side on a page.
_MOST_ACROSS = 7


def budget_tables(budgets: Budgets) -> Iterator[Table]:
    """The budget (汇总表). Several points share a table, unless they have too many components."""
    components = by_name(budgets)
    numbers = {name: number for number, name in enumerate(components, 1)}
    if len(budgets) > 1 and len(components) <= _MOST_ACROSS:
        yield _sources(components)
        yield _side_by_side(budgets, components)
    else:
        for point, budget in budgets.items():
            caption = (
                _("Uncertainty budget at point {point}", point=point) if len(budgets) > 1 else _("Uncertainty budget")
            )
            yield _one_budget(caption, budget, numbers)
    pairs = (
        [point if len(budgets) > 1 else None, str(first), str(second), brief(float(r))]
        for point, budget in budgets.items()
        for first, second, r in budget.get("correlations", ())
    )
    note = _("A share includes the component's covariances with the others, so it can be negative or exceed 100 %.")
    yield table(_("Correlation coefficients"), [POINT, _COMPONENT, _COMPONENT, Column(Symbol("r"))], pairs, note)


def _named(part: ComponentRecord, number: int) -> Words:
    return term(part["label"], " ", Symbol(f"u_{number}"))


def _contribution(part: ComponentRecord) -> Words:
    size = standard(part["contribution"])
    return size if part["counted"] else term("(", size, ")")


def _one_budget(caption: Words, budget: BudgetRecord, numbers: dict[str, int]) -> Table:
    parts = budget["components"]
    columns = [_COMPONENT, *_KINDS, Column(_("Estimate")), UNIT, Column(Symbol("u_i")), Column(Symbol("c_i"))]
    columns += [
        Column(symbol("|c_i|u_i", budget["unit"])),
        Column(Symbol("ν_i")),
        Column(_("Share of the variance / %")),
    ]
    rows = (
        [
            _named(part, numbers[part["name"]]),
            part["type"],
            DISTRIBUTIONS.get(part["distribution"]),
            typed(part.get("value")),
            unit_of(part, budget),
            standard(part["u"]),
            brief(part["sensitivity"], 4),
            _contribution(part),
            freedom(part["dof"]),
            fixed(100 * part["share"], 1) if part["counted"] else None,
        ]
        for part in parts
    )
    rounded, unit = budget["rounded"], budget["unit"]
    totals = _(
        "$u_'c'$ = {u_c}, $ν_'eff'$ = {dof}, $k$ = {k}, $U$ = {U}.",
        u_c=amount(standard(budget["u_c"]), unit),
        dof=freedom(budget["dof"]),
        k=Number(rounded["k"]),
        U=amount(Number(rounded["U"]), unit),
    )
    return table(
        caption, columns, rows, sentences(totals, None if all(part["counted"] for part in parts) else _LEFT_OUT)
    )


def _sources(components: dict[str, dict[str, ComponentRecord]]) -> Table:
    rows: list[Row] = []
    for number, at_points in enumerate(components.values(), 1):
        parts = list(at_points.values())
        shapes = dict.fromkeys(part["distribution"] for part in parts)
        slopes = {figure(part["sensitivity"], 4): None for part in parts}
        rows.append(
            [
                _named(parts[0], number),
                ", ".join(dict.fromkeys(part["type"] for part in parts)),
                Joined(tuple(DISTRIBUTIONS.get(shape, shape) for shape in shapes), ", "),
                next(iter(slopes)) if len(slopes) == 1 else _("varies with the point"),
            ]
        )
    return table(_("Sources of uncertainty"), [_COMPONENT, *_KINDS, Column(Symbol("c_i"))], rows)


def _side_by_side(budgets: Budgets, components: dict[str, dict[str, ComponentRecord]]) -> Table:
    symbols = [f"|c_{number}|u_{number}" for number in range(1, len(components) + 1)]
    columns = [Column(Symbol(each)) for each in (*symbols, "u_'c'", "k", "U")]
    rows = (
        [
            point,
            budget["unit"],
            *(_contribution(at_points[point]) if point in at_points else None for at_points in components.values()),
            standard(budget["u_c"]),
            Number(budget["rounded"]["k"]),
            Number(budget["rounded"]["U"]),
        ]
        for point, budget in budgets.items()
    )
    all_count = all(part["counted"] for budget in budgets.values() for part in budget["components"])
    return table(
        _("Uncertainty budget"), [Column(POINT.title, "name"), UNIT, *columns], rows, "" if all_count else _LEFT_OUT
    )


def combined(budgets: Budgets) -> Iterator[Part]:
    yield from distinct(part for budget in budgets.values() for part in _propagation(budget))
    yield from by_point({point: clauses(_combined(budget)) for point, budget in budgets.items()}, budgets)


def _propagation(budget: BudgetRecord) -> Iterator[Part]:
    """How u_c and its degrees of freedom were found. A record that does not say is of the first order."""
    way = budget.get("propagation", "first-order")
    if way == "first-order":
        yield Paragraph(_("The components are combined by the law of propagation of uncertainty."))
        cross = r"+2\sum{c_i c_j u_i u_j r_{ij}}" if budget.get("correlations") else ""
        yield Formula(rf'u_"c"=\sqrt{{\sum{{c_i^2 u_i^2}}{cross}}}')
        if budget["dof"] is not None:
            yield Paragraph(_("The effective degrees of freedom follow from the Welch-Satterthwaite formula."))
            yield Formula(r'ν_"eff"=\frac{u_"c"^4}{\sum{c_i^4 u_i^4/ν_i}}')
        return
    if way == "second-order":
        yield Paragraph(_("The first-order terms are zero, so $u_'c'$ comes from the second-order terms (GUM 5.1.2)."))
    else:
        yield Paragraph(_("The first-order and second-order terms are zero, so $u_'c'$ comes from Monte Carlo."))
    if budget["dof"] is not None:
        yield Paragraph(_("The degrees of freedom are the least of those of the input quantities."))


def _variance(budget: BudgetRecord) -> Words:
    """The terms under the root."""
    counted = {part["name"]: part for part in budget["components"] if part["counted"]}
    terms = [term(standard(part["contribution"]), "²") for part in counted.values()]
    for first, second, r in budget.get("correlations", ()):
        if first in counted and second in counted:
            factors = [
                float(r),
                *(counted[str(name)]["sensitivity"] * counted[str(name)]["u"] for name in (first, second)),
            ]
            signed = (standard(factor) if factor >= 0 else term("(", standard(factor), ")") for factor in factors)
            terms.append(Joined(("2", *signed), " × "))
    return Joined(tuple(terms), " + ")


def _combined(budget: BudgetRecord) -> Iterator[Words]:
    unit, u_c = budget["unit"], standard(budget["u_c"])
    first_order = budget.get("propagation", "first-order") == "first-order"
    worked = [term("√(", _variance(budget), ")")] if first_order else []
    yield equation(Symbol("u_'c'"), *worked, amount(u_c, unit))
    if "u_second_order" in budget and any(finding["code"] == "second-order" for finding in budget["findings"]):
        yield equation(_("$u_'c'$ with the second-order terms"), amount(standard(budget["u_second_order"]), unit))
    if budget["dof"] is None:
        return
    finite = tuple(
        term(standard(part["contribution"]), "⁴/", freedom(part["dof"]))
        for part in budget["components"]
        if part["counted"] and part["contribution"] and part["dof"] is not None
    )
    is_plain = first_order and finite and not budget.get("correlations")
    worked = [term(u_c, "⁴/(", Joined(finite, " + "), ")")] if is_plain else []
    yield equation(Symbol("ν_'eff'"), *worked, freedom(budget["dof"]))


def expanded(budgets: Budgets) -> Iterator[Part]:
    if any(budget["p"] for budget in budgets.values()):
        yield Paragraph(
            _(
                "For a coverage probability $p$, $k$ is the quantile of the $t$ distribution with $ν_'eff'$ degrees"
                " of freedom."
            )
        )
    else:
        yield Paragraph(_("The combined standard uncertainty is multiplied by the coverage factor $k$."))
    yield Formula('U=k u_"c"')
    yield from by_point({point: clauses(_expanded(budget)) for point, budget in budgets.items()}, budgets)
    yield _stated(budgets)


def _u_c_for(budget: BudgetRecord) -> Words:
    """u_c, with a further digit where the printed product would round otherwise than U does."""
    k, U = Decimal(budget["rounded"]["k"]), Decimal(budget["rounded"]["U"])
    fitting = (digits for digits in (3, 4, 5) if significant(k * significant(budget["u_c"], digits)) == U)
    return figure(budget["u_c"], next(fitting, 3))


def _expanded(budget: BudgetRecord) -> Iterator[Words]:
    k = Number(budget["rounded"]["k"])
    if budget["p"]:
        yield equation(Symbol("p"), amount(brief(100 * budget["p"], 4), "%"))
        yield equation(Symbol("k"), k)
    yield equation(
        Symbol("U"), term(k, " × ", _u_c_for(budget)), amount(Number(budget["rounded"]["U"]), budget["unit"])
    )


def _stated(budgets: Budgets) -> Table:
    """The lab's own figures beside those computed."""
    rows: list[Row] = []
    for point, budget in budgets.items():
        stated, rounded, unit = budget.get("stated", {}), budget["rounded"], budget["unit"]
        pairs: list[tuple[Words, Words | None, Words | None]] = [
            (per(_("Result"), unit), typed(rounded["value"]), typed(stated.get("value"))),
            (symbol("u_'c'", unit), Number(rounded["u_c"]), typed(stated.get("u_c"))),
            (Symbol("ν_'eff'"), freedom(budget["dof"]), str(stated.get("dof", "")).replace("inf", "∞")),
            (symbol("U", unit), Number(rounded["U"]), typed(stated.get("U"))),
        ]
        rows += [[point, *pair] for pair in pairs if pair[2]]
    columns = [POINT, Column(_("Quantity"), "text"), Column(_("Computed")), Column(_("Stated by the laboratory"))]
    return table(_("The laboratory's own figures"), columns, rows)


def monte_carlo(budget: BudgetRecord, rounding: Rounding) -> Iterator[Part]:
    if not (trial := budget.get("monte_carlo")):
        return
    unit = budget["unit"]

    def interval(low: float, high: float) -> Words:
        ends = Joined(tuple(rounding.value(end, trial["u"]) or "" for end in (low, high)), ", ")
        return amount(Joined(("[", ends, "]")), unit)

    yield Paragraph(
        sentences(
            _(
                "The distributions were propagated by Monte Carlo (JCGM 101), with {trials} trials from the seed "
                "{seed} "
                "and a coverage probability of {p} %.",
                trials=trial["trials"],
                seed=trial["seed"],
                p=brief(100 * trial["p"], 4),
            ),
            _("The result validates the law of propagation.")
            if trial["validates"]
            else _(
                "The result does not validate the law of propagation, and the Monte Carlo interval is to be preferred."
            ),
        )
    )
    yield Facts(
        [
            (_("Estimate"), amount(rounding.value(trial["value"], trial["u"]), unit)),
            (_("Standard uncertainty"), amount(rounding.uncertainty(trial["u"]), unit)),
            (_("Shortest interval"), interval(trial["low"], trial["high"])),
            (_("Symmetric interval"), interval(*trial["symmetric"])),
            (_("By the law of propagation"), interval(*trial["linear"])),
            (_("Numerical tolerance"), amount(brief(trial["tolerance"]), unit)),
        ]
    )
