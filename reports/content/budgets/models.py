"""Measurement models in words and formulas, for the protocol and for the evaluation of uncertainty."""

from collections.abc import Iterator

from comparison.language import translator
from comparison.uncertainty.shapes import BudgetRecord
from reports.content.budgets.components import Budgets
from reports.content.budgets.sheets import sheet_model
from reports.content.parts.reading import some
from reports.document import Facts, Formula, Paragraph, Part
from reports.text import Symbol, Words, sentences

_ = translator("reports")


def weighing(*, changeover: bool, zero: bool, certificates: bool = False, further: bool = False) -> Iterator[Part]:
    """A scale's error. The last three say what it is corrected for."""
    yield Paragraph(
        _(
            "The error of indication $E$ is the indication before rounding, $P$, less the load $L$ of the "
            "standard weights."
        )
    )
    yield Formula("E=P-L")
    if changeover:
        yield Paragraph(
            _(
                "$P$ is found at the changeover point, from the indication $I$ and the added load $'Δ'L$ that "
                "makes it step."
            )
        )
        yield Formula(r"P=I+\frac{e}{2}-'Δ'L")
    terms: dict[str, Words] = {}
    if zero:
        terms["-E_0"] = _("$E_0$ is the error at zero or near it.")
    if certificates:
        terms["-δL"] = _("$δL$ is the sum of the corrections on the weights' certificates.")
    if further:
        terms[r"+\sum{c_i x_i}"] = _("$x_i$ are the estimates of the further components.")
    if terms:
        yield Paragraph(sentences(_("The corrected error is $E_'c'$."), *terms.values()))
        yield Formula('E_"c"=E' + "".join(terms))


def totalizing() -> Iterator[Part]:
    yield Paragraph(
        _(
            "The error of indication $E$ is the mean difference between the total indicated, $I$, and that of "
            "the control instrument, $C$."
        )
    )
    yield Formula(r"E=\frac{1}{n}\sum{(I_j-C_j)}")


def _corrections(budget: BudgetRecord) -> dict[str, bool]:
    return {
        "zero": any(seen["test"] == "zero" for seen in budget["readings"]),
        "certificates": any("correction" in piece for piece in budget.get("pieces", ())),
        "further": any(float(part.get("value", 0)) and "readings" not in part for part in budget["components"]),
    }


def is_corrected(budget: BudgetRecord) -> bool:
    """Whether a scale's result is other than P − L."""
    return _corrections(budget)["zero"] or float(budget["value"] or 0) != float(budget["readings"][0]["E"] or 0)


def _model(budget: BudgetRecord) -> Iterator[Part]:
    if budget["kind"] == "weighing":
        yield from weighing(changeover=any(seen["added"] for seen in budget["readings"]), **_corrections(budget))
        yield Paragraph(_("The sensitivity coefficient of $P$ is 1, and that of $L$ is −1."))
    elif budget["kind"] == "totalizing":
        yield from totalizing()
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


def of_budgets(budgets: Budgets) -> Iterator[Part]:
    """Each model once."""
    points: dict[str, list[str]] = {}
    for point, budget in budgets.items():
        points.setdefault(repr(list(_model(budget))), []).append(point)
    for names in points.values():
        if len(points) > 1:
            yield Paragraph(_("At {points}:", points=some(names)))
        yield from _model(budgets[names[0]])
