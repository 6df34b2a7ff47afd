"""Each component of uncertainty worked out: how it is evaluated, and its formula with the numbers put in.

Several points share one text. Only the numbers are given for each, and once for points that have the same.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from comparison.language import translator
from comparison.quantities.rounding import Figure
from comparison.uncertainty.components import RANGE_METHOD, Method, mean, type_a
from comparison.uncertainty.formula import spelled
from comparison.uncertainty.relative import describe_share
from comparison.uncertainty.shapes import BudgetRecord, ComponentRecord, PieceRecord
from comparison.weighing.terms import DISTRIBUTIONS
from reports.content.budgets.sheets import as_printed, means_of, run_results
from reports.content.parts.figures import Rounding, amount, brief, count, freedom, typed
from reports.document import Formula, Paragraph, Part, Section
from reports.text import Joined, Symbol, Words, clauses, listed, sentences

_ = translator("reports")

# By the point's name. A lone budget may have none.
Budgets = Mapping[str, BudgetRecord]
# The square of the divisor of a half-width.
_ROOTS = {"rectangular": 3, "triangular": 6, "arcsine": 2}
# A symbol in a formula. The e of 1e6 is none.
_SYMBOL = re.compile(r"(?<![\w.])[^\W\d]\w*")


class Working(NamedTuple):
    """A component at one point: the words and formulas, the equations that lead up to u, and what u equals."""

    told: Sequence[Part]
    steps: Sequence[Words]
    u: Sequence[Words]


def figure(number: Figure, digits: int = 6) -> Words:
    return brief(number, digits) or ""


def standard(u: float) -> Words:
    """A standard uncertainty with a guard digit, so that a reader who follows the arithmetic arrives at U."""
    return figure(u, 3)


def equation(*sides: Words) -> Words:
    return Joined(sides, " = ")


def term(*parts: Words) -> Words:
    return Joined(parts)


def by_point(lines: Mapping[str, Words], budgets: Budgets) -> Iterator[Paragraph]:
    """Each different line once, after the points that it holds for unless it holds for all."""
    points: dict[str, list[str]] = {}
    for point, line in lines.items():
        points.setdefault(repr(line), []).append(point)
    for names in points.values():
        line = lines[names[0]]
        yield Paragraph(
            line if len(names) == len(budgets) else _("{place}: {text}", place=listed(names), text=line), "item"
        )


def distinct(parts: Iterable[Part]) -> list[Part]:
    return list({repr(part): part for part in parts}.values())


def by_name(budgets: Budgets) -> dict[str, dict[str, ComponentRecord]]:
    """Each component at each point that has it."""
    components: dict[str, dict[str, ComponentRecord]] = {}
    for point, budget in budgets.items():
        for part in budget["components"]:
            components.setdefault(part["name"], {})[point] = part
    return components


def unit_of(part: ComponentRecord, budget: BudgetRecord) -> str:
    """A component's unit. Under a sensitivity, one that names none may be in any."""
    return part.get("unit") or (budget["unit"] if abs(part["sensitivity"]) == 1 else "")


def sections(budgets: Budgets) -> Iterator[Section]:
    for number, at_points in enumerate(by_name(budgets).values(), 1):
        told: list[Part] = []
        lines = {}
        for point, part in at_points.items():
            working = _working(part, budgets[point])
            told += [Paragraph(part["description"])] if part.get("description") else []
            told += working.told
            lines[point] = clauses([*working.steps, *_conclusion(number, working, part, budgets[point])])
        label = next(iter(at_points.values()))["label"]
        yield Section(term(label, " ", Symbol(f"u_{number}")), [*distinct(told), *by_point(lines, budgets)])


def _conclusion(number: int, working: Working, part: ComponentRecord, budget: BudgetRecord) -> Iterator[Words]:
    u, c = Symbol(f"u_{number}"), part["sensitivity"]
    yield equation(u, *working.u, amount(standard(part["u"]), unit_of(part, budget)))
    if part["dof"] is not None:
        yield equation(Symbol(f"ν_{number}"), freedom(part["dof"]))
    if abs(c) != 1:
        product = term(figure(abs(c), 4), " × ", standard(part["u"]))
        yield equation(Symbol(f"c_{number}"), figure(c, 4))
        yield equation(
            Symbol(f"|c_{number}|u_{number}"), product, amount(standard(part["contribution"]), budget["unit"])
        )
    if not part["counted"]:
        yield _("not counted, since a larger component describes the same effect")


def _working(part: ComponentRecord, budget: BudgetRecord) -> Working:
    own = _OWN_WAYS.get((budget["kind"], part["name"]))
    return (own and own(part, budget)) or _type_a(part, budget) or _type_b(part, budget)


def _weights(part: ComponentRecord, budget: BudgetRecord) -> Working | None:
    if not (pieces := budget.get("pieces")):
        return None
    if all("mpe" in piece for piece in pieces):
        told = _(
            "The weights are used at their nominal values. They are traceable to the same standard, so their "
            "maximum permissible errors add linearly. The distribution is rectangular."
        )
        limits = Joined(tuple(_times(piece, figure(piece["mpe"])) for piece in pieces), " + ")
        alone = len(pieces) == 1 and pieces[0]["count"] == 1
        total = term(limits, "/√3") if alone else term("(", limits, ")/√3")
        return Working([Paragraph(told), Formula(r'u=\frac{\sum{"MPE"_j}}{\sqrt{3}}')], [budget["weights"]], [total])
    told = _(
        "A weight with a certificate has the uncertainty $U_j/k_j$ that it states, and any drift $D_j$. One"
        " used at its nominal value has its maximum permissible error over √3. They are traceable to the "
        "same standard, so their uncertainties add linearly."
    )
    total = Joined(tuple(_times(piece, _piece(piece)) for piece in pieces), " + ")
    return Working([Paragraph(told), Formula(r"u=\sum{\sqrt{(U_j/k_j)^2+D_j^2/3}}")], [budget["weights"]], [total])


def _times(piece: PieceRecord, size: Words) -> Words:
    return size if piece["count"] == 1 else term(count(piece["count"]), " × ", size)


def _piece(piece: PieceRecord) -> Words:
    if "mpe" in piece:
        return term(figure(piece["mpe"]), "/√3")
    certified = term(figure(piece["U"]), "/", figure(piece["k"]))
    return term("√((", certified, ")² + ", figure(piece["drift"]), "²/3)") if "drift" in piece else certified


def _resolution(part: ComponentRecord, _budget: BudgetRecord) -> Working:
    told = _("The indication is read in steps of $δ$. Its rounding has a rectangular distribution of half-width $δ/2$.")
    return Working([Paragraph(told), Formula(r"u=\frac{δ}{2\sqrt{3}}")], [], [term(figure(2 * part["size"]), "/(2√3)")])


def _eccentricity(_part: ComponentRecord, budget: BudgetRecord) -> Working | None:
    at_load, *others = budget["readings"]
    centre = next((seen for seen in others if seen["test"] == "centre"), None)
    if centre is None:
        return None
    told = _(
        "The effect is taken as proportional to the load, with a rectangular distribution. $'Δ'P_'max'$ is "
        "the greatest difference from the centre in the eccentricity test, at the load $L_'ecc'$."
    )
    greatest = max(abs(Decimal(seen["P"]) - Decimal(centre["P"])) for seen in others if seen["test"] == "position")
    numbers = term(at_load["P"].lstrip("-"), " × ", figure(greatest), "/(2√3 × ", centre["load"] or "", ")")
    return Working([Paragraph(told), Formula(r'u=\frac{P⋅"Δ"P_"max"}{2\sqrt{3} L_"ecc"}')], [], [numbers])


def _control(part: ComponentRecord, _budget: BudgetRecord) -> Working:
    told = _(
        "The control instrument's error lies within its maximum permissible error, with a rectangular distribution."
    )
    return Working([Paragraph(told), Formula(r'u=\frac{"MPE"}{\sqrt{3}}')], [], [term(figure(part["size"]), "/√3")])


# The components that an instrument's budget derives from its record, by the budget's kind and their names.
_OWN_WAYS: dict[tuple[str, str], Callable[[ComponentRecord, BudgetRecord], Working | None]] = {
    ("weighing", "weights"): _weights,
    ("weighing", "resolution"): _resolution,
    ("weighing", "eccentricity"): _eccentricity,
    ("totalizing", "control"): _control,
}


def _series(part: ComponentRecord, budget: BudgetRecord) -> tuple[list[str], list[Words]]:
    """The readings behind a component, unrounded and as they are printed."""
    readings = part.get("readings", [])
    if not readings and part["name"] == "repeatability":
        if "sheet" in budget:
            return budget["sheet"]["results"], run_results(budget)
        readings = [run["E"] for run in budget.get("runs", ())]
        readings += [seen["P"] for seen in budget.get("readings", ()) if seen["test"] == "repeatability"]
    return readings, [typed(reading) or "" for reading in readings]


def _method(part: ComponentRecord, readings: Sequence[Decimal]) -> tuple[Method, int] | None:
    """The method, and how many readings the result is the mean of, that give the recorded size and divisor."""
    methods: list[Method] = ["bessel", "range"] if len(readings) in RANGE_METHOD else ["bessel"]
    for method in methods:
        single = type_a("", readings, method)
        averaged = (part["divisor"] / single.divisor) ** 2
        if math.isclose(averaged, round(averaged)) and math.isclose(single.size, part["size"], rel_tol=1e-4):
            return method, round(averaged)
    return None


def _type_a(part: ComponentRecord, budget: BudgetRecord) -> Working | None:
    texts, shown = _series(part, budget)
    readings = [Decimal(text) for text in texts]
    if len(readings) < 2 or not (found := _method(part, readings)):
        return None
    (method, averaged), unit = found, unit_of(part, budget)
    steps = [
        equation(Symbol("x_j"), amount(Joined(tuple(shown), ", "), unit)),
        equation(Symbol("n"), count(len(texts))),
    ]
    if method == "range":
        told = _(
            "Type A, by the range method: $R$ is the range of the $n$ readings $x_j$, and $C$ the range "
            "coefficient of JJF 1059.1."
        )
        formula, coefficient = r"s=\frac{R}{C}", RANGE_METHOD[len(readings)][0]
        s = part["size"] / coefficient
        worked = [term(figure(part["size"], 4), "/", figure(coefficient))]
    else:
        told = _("Type A, by Bessel's formula from the $n$ readings $x_j$.")
        formula, s = r"s=\sqrt{\frac{\sum{(x_j-\overline{x})^2}}{n-1}}", part["size"]
        worked = [term("√(", figure(s * s * (len(readings) - 1), 4), "/", count(len(readings) - 1), ")")]
        shown_mean = Rounding().value(mean(readings), s / 10) if s else shown[0]
        steps.append(equation(_("their mean"), amount(shown_mean, unit)))
    if averaged == 1:
        single = sentences(told, _("The result is a single reading."))
        return Working([Paragraph(single), Formula(f"u={formula}")], steps, worked)
    of_mean = _("The result is a mean of $m$ readings.")
    steps.append(equation(Symbol("s"), *worked, amount(standard(s), unit)))
    parts: list[Part] = [Paragraph(sentences(told, of_mean)), Formula(formula + r";u=\frac{s}{\sqrt{m}}")]
    return Working(parts, steps, [term(standard(s), "/√", count(averaged))])


def _with_numbers(formula: str, budget: BudgetRecord) -> str:
    """A size's formula with the value of each symbol in its place."""
    if "sheet" in budget:
        values = means_of(budget["sheet"])
    else:
        known = (each for each in budget["components"] if "value" in each)
        values = {spelled(each.get("symbol", each["name"])): Decimal(each["value"]) for each in known}

    def number(found: re.Match[str]) -> str:
        value = brief(values.get(found[0]), 8)
        if value is None:
            return found[0]
        return f"({value.digits})" if value.digits.startswith("-") else value.digits

    return _SYMBOL.sub(number, spelled(formula.replace("²", "^2").replace("³", "^3")))


def _size(part: ComponentRecord, budget: BudgetRecord) -> list[Words]:
    """What a size equals, before its number."""
    if "relative" in part:
        return [describe_share(part["relative"])]
    if "formula" in part:
        return [as_printed(part["formula"]), as_printed(_with_numbers(part["formula"], budget))]
    return []


def _type_b(part: ComponentRecord, budget: BudgetRecord) -> Working:
    """Any component that is given by its size."""
    shape, divisor, size = part["distribution"], part["divisor"], figure(part["size"], 4)
    origin, kind = _size(part, budget), part["type"]
    if divisor == 1:
        told = _("Type {type}, given as a standard uncertainty.", type=kind)
        return Working([Paragraph(told)], [], origin)
    is_root = math.isclose(divisor**2, _ROOTS.get(shape, 0))
    over = f"√{_ROOTS[shape]}" if is_root else figure(divisor, 4)
    if is_root or shape == "trapezoidal":
        told = _(
            "Type {type}, from the half-width $a$; the distribution is {distribution}.",
            type=kind,
            distribution=DISTRIBUTIONS[shape],
        )
        name, rule = Symbol("a"), term(Symbol("a"), "/", over)
    else:
        told = _("Type {type}, from an expanded uncertainty or limit $U$ and its coverage factor $k$.", type=kind)
        name, rule = Symbol("U"), Symbol("U/k")
    steps = [equation(name, *origin, amount(size, unit_of(part, budget)))] if origin else []
    return Working([Paragraph(told)], steps, [rule, term(size, "/", over)])
