"""How the reference value and the scores are found: the formulas used, or in a protocol those to be used."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.evaluation import AUTO_EXPLAINED, METHOD_TITLES
from comparison.evaluation.record.shapes import Cause, Formulas
from comparison.evaluation.rules import Rules
from comparison.formulas import (
    CONSISTENCY_WITH_INSTABILITY,
    GRUBBS_HEEDS_UNCERTAINTY,
    JOINT_LOOPS,
    FormulaVersion,
)
from comparison.language import translator
from reports.content.parts.allowances import allowances, floor_of_steps
from reports.content.parts.estimators import estimator
from reports.content.parts.figures import typed
from reports.content.parts.reading import at_points, points_of
from reports.content.parts.usage import Usage, where
from reports.document import Formula, Paragraph, Part, Section
from reports.text import Words, listed, sentences

_ = translator("reports")

_EN = r'd_i=x_i-x_"ref";E_"n"=\frac{d_i}{U(d_i)}'
_SPREADS = {
    "given": _("$σ$ is the standard deviation that the pilot set for the assessment."),
    "algorithm-a": _("$σ$ is the robust standard deviation $s^*$."),
    "q-hampel": _("$σ$ is the robust standard deviation $s^*$."),
    "iqr": _("$σ$ is 0.7413 times the interquartile range of the results, with quartiles by linear interpolation."),
    "iqr-n+1": _("$σ$ is 0.7413 times the interquartile range of the results, with quartiles at $(n+1)/4$."),
}
_REFERENCE_VALUES = {
    "weighted-mean": _("the weighted mean of the laboratories' results"),
    "mean": _("the arithmetic mean of the laboratories' results"),
    "median": _("the median of the laboratories' results"),
    "lcs": _("the weighted mean of the largest group of results that agree"),
    "reference-lab": _("the result of the reference laboratory"),
    "outside-value": _("a value obtained outside the comparison"),
    "linked": _("the value carried over from an earlier comparison by the linking laboratories"),
}
INCONCLUSIVE_WHERE: dict[Cause, Words] = {
    "no-consensus": _(
        "Where no majority of the results agrees, all are inconclusive, except that one fails if it is also over "
        "3 × 1.483 median absolute deviations from the median."
    ),
    "pair-disagrees": _("Where there are only two results and they disagree, both are inconclusive."),
    "uncertainty-implausible": _(
        "A pass is inconclusive if its $U$ is over 100 times the median of the other laboratories', over 10 times the "
        "maximum permissible error, or over the protocol's limit. With neither limit and fewer than three "
        "laboratories, it is held to 100 times the larger of the other's $U$ and a given reference value's."
    ),
    "reference-implausible": _("A pass against nothing but a result with an implausibly large $U$ is inconclusive."),
}


def _points_by_method(dossier: Dossier) -> list[tuple[str, list[str]]]:
    """Each way to a reference value with its points, the commonest first."""
    found = defaultdict(list)
    for point in points_of(dossier):
        found[point["reference"]["method"]].append(point["point"])
    return sorted(found.items(), key=lambda item: -len(item[1]))


def reference_title(dossier: Dossier) -> Words:
    """The way to the reference value, in a few words."""
    titles: list[Words] = [METHOD_TITLES[name] for name, _points in _points_by_method(dossier)]
    usual, *others = titles or [""]
    return _("{usual} (at some points: {others})", usual=usual, others=listed(others)) if others else usual


def reference_value(method: str) -> Words:
    return _REFERENCE_VALUES.get(method) or _("the value that the method “{name}” gives", name=METHOD_TITLES[method])


def reference_words(dossier: Dossier) -> Words:
    """Say what the reference value is, and where it is something else."""
    said = []
    for index, (name, points) in enumerate(_points_by_method(dossier)):
        value = reference_value(name)
        if index:
            said.append(_("At {points} it is {value}.", points=at_points(points), value=value))
        else:
            said.append(_("The reference value of this comparison is {value}.", value=value))
    return sentences(*said)


def notation(usages: Sequence[Usage]) -> Paragraph:
    symbols = _(
        "$x_i$ is the result of laboratory $i$ and $u_i$ its standard uncertainty, $U_i/k_i$. $x_'ref'$ is the "
        "reference value, $u_'ref'$ its standard uncertainty and $U_'ref'$ its expanded one."
    )
    shares = _("$n$ is the number of results that enter it, and $w_i$ is a laboratory's weight in it.")
    return Paragraph(symbols if all(usage.given for usage in usages) else sentences(symbols, shares))


def _rounding(*, upward: bool) -> Paragraph:
    rounding = sentences(
        _("Figures are calculated and judged unrounded."),
        _("For display, an uncertainty is rounded upward to two significant digits, and a value to the same place.")
        if upward
        else _(
            "For display, an uncertainty is rounded to two significant digits, half to even as in GB/T 8170, and a "
            "value to the same place."
        ),
    )
    return Paragraph(rounding)


def _before_scoring(usages: Sequence[Usage], rules: Rules, version: FormulaVersion, opening: Part = None) -> list[Part]:
    return [
        Section(
            _("Reference value"),
            [
                opening,
                *_once(_reference(usages, rules)),
                *_consistency(usages, version),
                _screening(usages, rules, version),
            ],
        ),
        Section(_("Allowance for the artifact"), list(allowances(usages, version))),
    ]


def sections(usages: Sequence[Usage], rules: Rules, version: FormulaVersion, *, upward: bool) -> list[Part]:
    """The whole method, as a protocol gives it."""
    small_print = Paragraph(_("The formulas are those of version {version}.", version=version), "note")
    scores = [*scoring(usages, rules), *_z(usages), _rounding(upward=upward), small_print]
    return [*_before_scoring(usages, rules, version, notation(usages)), Section(_("Scores and verdicts"), scores)]


def in_brief(usages: Sequence[Usage], rules: Rules) -> list[Part]:
    """As much of the method as a reader needs to understand a verdict."""
    return [notation(usages), *scoring(usages, rules), *_z(usages)]


def in_detail(usages: Sequence[Usage], rules: Rules, version: FormulaVersion, *, upward: bool) -> list[Part]:
    """The rest of the method."""
    return [*_before_scoring(usages, rules, version), Section(_("Rounding"), [_rounding(upward=upward)])]


def _once(parts: Iterable[Part]) -> Iterator[Part]:
    """Leave out a formula that stands above already, as the weighted mean's does for a subset."""
    shown = set()
    for part in parts:
        if not isinstance(part, Formula):
            yield part
        elif part not in shown:
            shown.add(part)
            yield part


def _reference(usages: Sequence[Usage], rules: Rules) -> Iterator[Part]:
    # A protocol's one usage is "auto" itself, which explains all its steps. A record names the step at each point.
    stepped = rules.method == "auto" and any(not usage.given and usage.method != "auto" for usage in usages)
    if stepped:
        yield Paragraph(AUTO_EXPLAINED)
    groups = defaultdict(list)
    for usage in usages:
        groups[usage.method, usage.formulas["u_ref"], usage.formulas["covariance"], usage.joint].append(usage)
    for (method, uncertainty, covariance, joint), these in groups.items():
        yield where(these, usages) or (Paragraph(_("In this comparison:")) if stepped else None)
        yield from estimator(method, uncertainty, covariance=covariance, joint=joint)


def _consistency(usages: Sequence[Usage], version: FormulaVersion) -> Iterator[Part]:
    tested = [usage for usage in usages if usage.tested]
    if not tested:
        return
    said = [
        _(
            "Consistency is tested by the $χ^2$ of the $n$ results that are not excluded, about their weighted mean "
            "$x_'w'$, with $n-1$ degrees of freedom. They are consistent if $p≥0.05$. $R_'B'$ is the Birge ratio."
        )
    ]
    if all(usage.given for usage in tested):
        said.append(_("The test compares the results with each other, and has no part in the reference value."))
    looped = version >= JOINT_LOOPS and any("loops" in usage.adjustments for usage in tested)
    if looped:
        said.append(
            _(
                "With several loops, each has its own mean, and the degrees of freedom $ν$ are the measurements "
                "less the loops."
            )
        )
    if version >= CONSISTENCY_WITH_INSTABILITY and any(usage.unsteady for usage in tested):
        said.append(
            _("Where there is a $u_'e'$, the test is decided by $χ_'e'^2$, which has $u_i^2+u_'e'^2$ for $u_i^2$.")
        )
    yield Paragraph(sentences(*said))
    plain, matrix = r'\sum{\frac{(x_i-x_"w")^2}{u_i^2}}', r'(x-x_"w")^"T" V^{-1} (x-x_"w")'
    freedom = "ν" if looped else "n-1"
    for correlated in sorted({usage.formulas["covariance"] for usage in tested}):
        yield Formula(rf'χ^2={matrix if correlated else plain};R_"B"=\sqrt{{\frac{{χ^2}}{{{freedom}}}}}')


def _screening(usages: Sequence[Usage], rules: Rules, version: FormulaVersion) -> Paragraph | None:
    if not any(usage.screened for usage in usages):
        return None
    said = [_("Three or more results at a point are screened by Grubbs' test (one-sided, 5 %, repeated).")]
    if version >= GRUBBS_HEEDS_UNCERTAINTY:
        said.append(_("A result that agrees with the others' mean within the uncertainties is never an outlier."))
    if version >= GRUBBS_HEEDS_UNCERTAINTY and any(usage.method == "reference-lab" for usage in usages):
        said.append(_("The reference laboratory is left out of this test."))
    if rules.outliers != "grubbs":
        said.append(_("An outlier is flagged, and the test alone excludes nothing."))
    elif all(usage.given for usage in usages):
        said.append(_("An outlier is left out of the test of consistency, and is still scored."))
    else:
        said.append(_("An outlier is left out of the reference value, and is still scored."))
    return Paragraph(sentences(*said))


def _difference(usage: Usage) -> str:
    """The formula of U(d)."""
    form = usage.formulas["en"]
    if form == "iso13528":
        return r'U(d_i)=\sqrt{U_i^2+U_"ref"^2' + ('+(2u_"e")^2' if usage.unsteady else "") + "}"
    if form == "correlated" and usage.joint:
        variance = 'u_"res"^2'
    elif form == "correlated" and usage.formulas["covariance"]:
        variance = 'u_i^2-2 "cov"(x_i,x_"ref")+u_"ref"^2'
    elif form == "correlated" and not usage.given:
        variance = '(1-2w_i)u_i^2+u_"ref"^2'
    else:
        variance = 'u_i^2+u_"ref"^2'
    return rf"U(d_i)=2\sqrt{{{variance}" + ('+u_"e"^2' if usage.unsteady else "") + "}"


def _form(scored: Sequence[Usage]) -> Iterator[Words]:
    """Say what the formula of U(d) assumes."""
    form = scored[0].formulas["en"]
    weighted = any(uses_weights(usage.formulas) and not usage.given for usage in scored)
    if form == "iso13528":
        yield _("This is the form of ISO 13528, with the expanded uncertainty that each laboratory stated.")
    elif form == "correlated" and (weighted or any(usage.formulas["covariance"] for usage in scored)):
        yield _("This allows for any correlation between a result and the reference value.")
    else:
        yield _("The result and the reference value are taken as independent.")
    if weighted:
        yield _("A result that is not in the reference value has $w_i=0$.")
    if any(usage.joint for usage in scored):
        if form == "correlated":
            yield _("$u_'res'$ is the standard uncertainty of the laboratory's residual from the fit of the loops.")
        else:
            yield _("The uncertainty of the reference value is that of the laboratory's own loop.")


def _exceptions(scored: Sequence[Usage], rules: Rules) -> Iterator[Words]:
    """Say when a result is inconclusive instead."""
    if any(usage.unsteady and usage.formulas["u_e"] != "step" for usage in scored):
        yield _(
            "A pass is inconclusive where $u_'e'$ exceeds {factor} times $u_i$: the artifact was then too "
            "unsteady to test that laboratory.",
            factor=typed(rules.inconclusive_factor),
        )
    for cause, rule in INCONCLUSIVE_WHERE.items():
        if any(cause in usage.causes for usage in scored):
            yield rule


def scoring(usages: Sequence[Usage], rules: Rules) -> Iterator[Part]:
    scored = [usage for usage in usages if usage.formulas["en"]]
    if not scored:
        return
    unsteady = any(usage.unsteady for usage in scored)
    yield Paragraph(
        _(
            "The degree of equivalence of a result is its difference $d_i$ from the reference value, with the expanded "
            "uncertainty $U(d_i)$. Their ratio is the normalised error $En$."
        )
    )
    yield Formula(_EN)
    groups = defaultdict(list)
    for usage in scored:
        groups[_difference(replace(usage, unsteady=unsteady))].append(usage)
    for formula, these in groups.items():
        yield from (where(these, scored), Formula(formula))
    yield Paragraph(
        sentences(
            *_form(scored),
            _("$u_'e'$ is the standard uncertainty that the artifact adds.") if unsteady else None,
            floor_of_steps([step for usage in scored for step in usage.steps]),
            _("A result is satisfactory if $|En|≤1$, and unsatisfactory otherwise."),
            *_exceptions(scored, rules),
            _("$En(τ)$ has $u_i^2+τ^2$ in place of $u_i^2$. It is given for information, and decides nothing.")
            if any(usage.tau for usage in scored)
            else None,
        )
    )


def _z(usages: Sequence[Usage]) -> Iterator[Part]:
    shown = [usage.formulas for usage in usages if usage.formulas["sigma"] and shows_z(usage.formulas)]
    if shown:
        spreads = dict.fromkeys(formulas["sigma"] for formulas in shown)
        role = _("Where no uncertainties were reported, the $z$ score decides.")
        if all(formulas["en"] for formulas in shown):
            role = _("The $z$ score is given for information.")
        limits = _("It is satisfactory up to a size of 2, unsatisfactory from 3, and questionable between.")
        yield Paragraph(sentences(role, limits, *(_SPREADS[spread] for spread in spreads if spread)))
        yield Formula(r'z=\frac{x_i-x_"ref"}{σ}')


def uses_weights(formulas: Formulas) -> bool:
    return formulas["en"] == "correlated" and not formulas["covariance"]


def shows_z(formulas: Formulas) -> bool:
    """Whether z scores are shown. Beside En, a z from the quartiles of a few labs would only confuse."""
    return not formulas["en"] or formulas["sigma"] in ("given", "algorithm-a", "q-hampel")
