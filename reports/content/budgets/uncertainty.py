"""A lab's report on the evaluation of one uncertainty (测量不确定度评定报告)."""

from collections.abc import Callable, Iterator

from comparison.language import translator
from comparison.protocol.records import RECORDS
from comparison.uncertainty.relative import describe_share
from comparison.uncertainty.shapes import BudgetRecord, ComponentRecord
from comparison.weighing.terms import CONFORMITY, DISTRIBUTIONS
from reports.content.budgets.sheets import sheet_model, sheet_readings
from reports.content.parts import plots
from reports.content.parts.figures import Rounding, amount, brief, count, fixed, freedom, per, symbol, typed
from reports.content.parts.front import SERIAL, SIGNATURES, UNIT
from reports.content.parts.reading import public
from reports.document import (
    Cell,
    Column,
    Document,
    Facts,
    Figure,
    Formula,
    Paragraph,
    Part,
    Row,
    Section,
    known,
    prose,
    table,
)
from reports.text import Joined, Number, Symbol, Words, sentences

_ = translator("reports")

_ROUNDING = Rounding()
_COMPONENT = Column(_("Component"), "text")


def uncertainty_report(budget: BudgetRecord, source: str) -> Document:
    found = [Paragraph(finding["message"], "item") for finding in public(budget["findings"])]
    parts: list[Part] = [
        Section(_("Overview"), prose(budget.get("notes", ""))),
        Section(_("Measurement model"), list(model(budget))),
        Section(_("Readings"), list(readings(budget))),
        Section(_("Components of uncertainty"), list(_components(budget))),
        Section(_("Combined and expanded uncertainty"), list(_combination(budget))),
        Section(_("Check by Monte Carlo"), list(_monte_carlo(budget))),
        Section(_("Conformity"), list(_conformity(budget))),
        Section(_("What the checks found"), found or [Paragraph(_("The checks found nothing to report."))]),
        Section(_("Result"), [Paragraph(_statement(budget)), SIGNATURES]),
    ]
    unit, plate = budget["unit"], budget.get("instrument") or {}
    facts = known(
        (_("Source of the data"), source),
        (_("Evaluation of uncertainty"), _("JJF 1059.1, Evaluation and Expression of Uncertainty in Measurement")),
        (_("Accuracy class"), plate.get("class")),
        (_("Maximum capacity Max"), amount(typed(plate.get("max")), unit)),
        (_("Verification scale interval $e$"), amount(typed(plate.get("e")), unit)),
        (_("Actual scale interval $d$"), amount(typed(plate.get("d")), unit)),
        (_("Load"), amount(typed(budget.get("load")), unit)),
        (_("Measurement standards"), budget.get("weights")),
    )
    return Document(_("Evaluation of Measurement Uncertainty"), budget.get("title", ""), parts, facts)


def _weighing_model(budget: BudgetRecord) -> Iterator[Part]:
    yield Paragraph(
        _(
            "The error of indication $E$ is the indication before rounding, $P$, less the load $L$ of the "
            "standard weights."
        )
    )
    if any(reading["test"] == "zero" for reading in budget["readings"]):
        yield Formula("E=P-L-E_0")
        yield Paragraph(_("$E_0$ is the error at zero or near it."))
    else:
        yield Formula("E=P-L")
    if any(reading["added"] is not None for reading in budget["readings"]):
        yield Paragraph(
            _(
                "$P$ is found at the changeover point, from the indication $I$ and the added load $'Δ'L$ that "
                "makes it step."
            )
        )
        yield Formula(r"P=I+\frac{e}{2}-'Δ'L")


def _totalizing_model(_budget: BudgetRecord) -> Iterator[Part]:
    yield Paragraph(
        _(
            "The error of indication $E$ is the mean difference between the total indicated, $I$, and that of "
            "the control instrument, $C$."
        )
    )
    yield Formula(r"E=\frac{1}{n}\sum{(I_j-C_j)}")


# The kinds of budget whose model is explained in words. Any other prints its own formula.
_MODELS: dict[str, Callable[[BudgetRecord], Iterator[Part]]] = {
    "weighing": _weighing_model,
    "totalizing": _totalizing_model,
}


def model(budget: BudgetRecord) -> Iterator[Part]:
    if budget["kind"] in _MODELS:
        yield from _MODELS[budget["kind"]](budget)
    elif "sheet" in budget:
        yield from sheet_model(budget["sheet"])
    elif formula := budget["model"]:
        yield Paragraph(
            _("The measurand $y$ is given by this model, from which the sensitivity coefficients $c_i$ follow.")
        )
        yield Facts([(Symbol("y"), formula)])
    else:
        yield Paragraph(
            _(
                "The measurand $y$ is taken as linear in its input quantities $x_i$, with the sensitivity "
                "coefficients $c_i$."
            )
        )
        yield Formula(r"y=\sum{c_i x_i}")


def readings(budget: BudgetRecord) -> Iterator[Part]:
    if "sheet" in budget:
        yield from sheet_readings(budget["sheet"], budget["unit"], budget["U"])
        return
    if budget["kind"] not in RECORDS:
        return
    printed = RECORDS[budget["kind"]].printed(budget)
    columns = [Column(printed.row_title, "text") if printed.labels else SERIAL]
    columns += [Column(symbol(column.symbol, column.unit or budget["unit"])) for column in printed.columns]
    rows = (
        [printed.labels[index] if printed.labels else count(index + 1), *map(typed, figures)]
        for index, figures in enumerate(printed.rows)
    )
    yield table(_("Readings and errors"), columns, rows)


def told_of(part: ComponentRecord) -> Iterator[Words]:
    """What is said of a component in words."""
    if part.get("description"):
        yield part["description"]
    if "formula" in part:
        yield part["formula"]
    if "relative" in part:
        yield describe_share(part["relative"])


INPUT_COLUMNS = (
    _COMPONENT,
    Column(_("Estimate")),
    UNIT,
    Column(_("Type"), "short"),
    Column(_("Distribution"), "short"),
    Column(_("Half-width, $s$ or $U$")),
    Column(_("Divisor")),
    Column(Symbol("u(x_i)")),
)


def input_cells(part: ComponentRecord, unit: str, rounding: Rounding = _ROUNDING) -> Row:
    """How a component's standard uncertainty was found, under `INPUT_COLUMNS`."""
    return [
        part["label"],
        typed(part.get("value")),
        part.get("unit") or (unit if abs(part["sensitivity"]) == 1 else None),
        part["type"],
        DISTRIBUTIONS.get(part["distribution"]),
        brief(part["size"]),
        brief(part["divisor"], 4),
        rounding.uncertainty(part["u"]),
    ]


def _components(budget: BudgetRecord) -> Iterator[Part]:
    parts, unit = budget["components"], budget["unit"]
    rows = (input_cells(part, unit) for part in parts)
    yield table(_("Standard uncertainties of the input quantities"), INPUT_COLUMNS, rows)
    for part in parts:
        for text in told_of(part):
            yield Paragraph(_("{place}: {text}", place=part["label"], text=text), "item")
    columns = [_COMPONENT, Column(Symbol("u(x_i)")), Column(Symbol("c_i")), Column(symbol("|c_i|u(x_i)", unit))]
    columns += [Column(Symbol("ν_i")), Column(_("Share of the variance / %"))]
    contributions = (
        [
            part["label"],
            _ROUNDING.uncertainty(part["u"]),
            brief(part["sensitivity"], 4),
            _ROUNDING.uncertainty(abs(part["contribution"])),
            freedom(part["dof"]),
            fixed(100 * part["share"], 1) if part["counted"] else _("not counted"),
        ]
        for part in parts
    )
    note = _("Where components describe the same effect, only the largest is counted.")
    yield table(_("Uncertainty budget"), columns, contributions, "" if all(part["counted"] for part in parts) else note)
    pairs = ([str(first), str(second), brief(float(r))] for first, second, r in budget.get("correlations", ()))
    note = _("A share includes the component's covariances with the others, so it can be negative or exceed 100 %.")
    yield table(_("Correlation coefficients"), [_COMPONENT, _COMPONENT, Column(Symbol("r"))], pairs, note)
    if any(part["share"] for part in parts):
        yield Figure(plots.budget_shares(budget), _("Shares of the components in the variance"))


def _propagation(budget: BudgetRecord) -> Iterator[Part]:
    """How u_c and its degrees of freedom were found. A record that does not say is of the first order."""
    way = budget.get("propagation", "first-order")
    if way == "first-order":
        yield Paragraph(_("The components are combined by the law of propagation of uncertainty."))
        cross = r"+2\sum{c_i c_j u(x_i) u(x_j) r_{ij}}" if budget.get("correlations") else ""
        yield Formula(rf'u_"c"=\sqrt{{\sum{{c_i^2 u^2(x_i)}}{cross}}};U=k u_"c"')
        if budget["dof"] is not None:
            yield Paragraph(_("The effective degrees of freedom follow from the Welch-Satterthwaite formula."))
            yield Formula(r'ν_"eff"=\frac{u_"c"^4}{\sum{c_i^4 u^4(x_i)/ν_i}}')
        return
    if way == "second-order":
        yield Paragraph(_("The first-order terms are zero, so $u_'c'$ comes from the second-order terms (GUM 5.1.2)."))
    else:
        yield Paragraph(_("The first-order and second-order terms are zero, so $u_'c'$ comes from Monte Carlo."))
    if budget["dof"] is not None:
        yield Paragraph(_("The degrees of freedom are the least of those of the input quantities."))


def _with_second_order(budget: BudgetRecord) -> Iterator[Row]:
    if "u_second_order" in budget and any(finding["code"] == "second-order" for finding in budget["findings"]):
        name = per(_("$u_'c'$ with the second-order terms"), budget["unit"])
        yield [name, _ROUNDING.uncertainty(budget["u_second_order"]), None]


def _combination(budget: BudgetRecord) -> Iterator[Part]:
    unit, rounded, stated = budget["unit"], budget["rounded"], budget.get("stated", {})
    yield from _propagation(budget)
    rows: list[Row] = [
        [per(_("Combined standard uncertainty $u_'c'$"), unit), Number(rounded["u_c"]), typed(stated.get("u_c"))],
        *_with_second_order(budget),
        [
            _("Effective degrees of freedom $ν_'eff'$"),
            freedom(budget["dof"]),
            stated.get("dof") and str(stated["dof"]).replace("inf", "∞"),
        ],
        [_("Coverage factor $k$"), Number(rounded["k"]), None],
        [per(_("Expanded uncertainty $U$"), unit), Number(rounded["U"]), typed(stated.get("U"))],
    ]
    columns = [Column(_("Quantity"), "text"), Column(_("Computed")), Column(_("Stated by the laboratory"))]
    yield table(_("Combined and expanded uncertainty"), columns, rows)


def _monte_carlo(budget: BudgetRecord) -> Iterator[Part]:
    if not (trial := budget.get("monte_carlo")):
        return
    unit = budget["unit"]

    def interval(low: float, high: float) -> Words:
        ends = Joined(tuple(_ROUNDING.value(end, trial["u"]) or "" for end in (low, high)), ", ")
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
            (_("Estimate"), amount(_ROUNDING.value(trial["value"], trial["u"]), unit)),
            (_("Standard uncertainty"), amount(_ROUNDING.uncertainty(trial["u"]), unit)),
            (_("Shortest interval"), interval(trial["low"], trial["high"])),
            (_("Symmetric interval"), interval(*trial["symmetric"])),
            (_("By the law of propagation"), interval(*trial["linear"])),
            (_("Numerical tolerance"), amount(brief(trial["tolerance"]), unit)),
        ]
    )


def _conformity(budget: BudgetRecord) -> Iterator[Part]:
    if budget.get("mpe") is None:
        return
    unit = budget["unit"]
    yield Paragraph(
        _(
            "By JJF 1094, the error is compared directly with the maximum permissible error (MPE) where $U$ is at "
            "most a "
            "third of it. Otherwise the decision is open within $U$ of the limit."
        )
    )
    yield Facts(
        [
            (_("MPE"), amount(Joined(("±", brief(budget["mpe"], 6) or "")), unit)),
            (_("Decision"), CONFORMITY[budget["conformity"]]),
        ]
    )
    columns = [Column(per(_("Load"), unit)), Column(symbol("U", unit)), Column(per(_("MPE"), unit))]
    columns += [Column(per(_("A third of the MPE"), unit)), Column(_("$U$ is adequate"), "short")]
    rows = (
        [
            typed(each["load"]),
            _ROUNDING.uncertainty(each["U"]),
            brief(each["mpe"], 6),
            brief(each["limit"]),
            Cell(_("Yes")) if each["adequate"] else Cell(_("No"), "bad"),
        ]
        for each in budget.get("range", ())
    )
    yield table(_("The uncertainty over the weighing range"), columns, rows)


def _statement(budget: BudgetRecord) -> Words:
    unit, rounded = budget["unit"], budget["rounded"]
    value = amount(Number(rounded["value"]), unit) if rounded["value"] else None
    quantity: Words = Symbol("E" if budget["kind"] in _MODELS else "y")
    if "sheet" in budget:
        quantity = budget["sheet"]["symbol"]
    return sentences(
        value and _("The result is {quantity} = {value}.", quantity=quantity, value=value),
        _("The expanded uncertainty is $U$ = {U} ($k$ = {k}).", U=amount(Number(rounded["U"]), unit), k=rounded["k"]),
        _("The coverage probability is {p} %.", p=brief(100 * budget["p"], 4)) if budget["p"] else None,
    )
