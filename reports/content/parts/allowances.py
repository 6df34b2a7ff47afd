"""How the evaluation allows for the artifact: its instability, its drift, and several loops."""

from collections.abc import Iterator, Sequence

from comparison.formulas import DRIFT_AT_MEAN_DATE, JOINT_LOOPS, FormulaVersion
from comparison.language import translator
from reports.content.parts.reading import some
from reports.content.parts.usage import Usage, where
from reports.document import Formula, Paragraph, Part
from reports.text import Words, sentences

_ = translator("reports")

_LOOPS = {
    "joint": _(
        "Each loop or artifact has its own reference value. All are fitted together by generalised least squares, and "
        "a laboratory's $d_i$ is its residual from that fit."
    ),
    "links": _(
        "Each loop or artifact has its own reference value. The offsets between them are found by generalised least "
        "squares from the laboratories that they share, and the method then applies to the results less these offsets."
    ),
}


def floor_of_steps(steps: Sequence[Words]) -> Words | None:
    if not steps:
        return None
    return _(
        "Results are read in steps of $q$ = {steps}, and a rounding that all laboratories share does not average out, "
        "so $u_'e'$ is at least $q/√6$ wherever a result is one reading or most laboratories' readings span at most "
        "one step.",
        steps=some(list(dict.fromkeys(steps))),
    )


def allowances(usages: Sequence[Usage], version: FormulaVersion) -> Iterator[Part]:
    sources = {usage.formulas["u_e"] for usage in usages}
    if "given" in sources:
        yield Paragraph(_("The pilot sets the standard uncertainty $u_'e'$ that the artifact's instability adds."))
    if "range" in sources:
        yield Paragraph(_("The artifact's instability $u_'e'$ is taken from the range $R$ of the pilot's checks."))
        yield Formula(r'u_"e"=\frac{R}{2\sqrt{3}}')
    if "step" in sources:
        yield Paragraph(_("Where the step $q$ of the readings sets $u_'e'$:"))
        yield Formula(r'u_"e"=\frac{q}{\sqrt{6}}')
    if any(usage.batch for usage in usages):
        yield Paragraph(
            _("The standard deviation between the artifacts of the batch is added to $u_'e'$ in quadrature.")
        )
    if drifting := [usage for usage in usages if "drift" in usage.adjustments]:
        yield where(drifting, usages)
        yield from _drift(drifting, version)
    if looped := [usage for usage in usages if "loops" in usage.adjustments]:
        yield from _loops(looped, usages, version)


def _drift(usages: Sequence[Usage], version: FormulaVersion) -> Iterator[Part]:
    said = [
        _(
            "A straight line of slope $b$ is fitted to the pilot's checks, and each result is corrected from its date "
            "$t_i$ to the common date $t_0$."
        )
    ]
    if version >= DRIFT_AT_MEAN_DATE and any(usage.method != "outside-value" for usage in usages):
        said.append(
            _(
                "Scores are computed at the laboratories' weighted mean date, so $t_0$ shifts all printed values alike "
                "and changes no score."
            )
        )
    if version >= DRIFT_AT_MEAN_DATE and any(usage.method == "outside-value" for usage in usages):
        said.append(_("With an outside value, $t_0$ is the date on which that value held."))
    said.append(_("The uncertainty of the slope is carried along, and the formulas apply to the corrected results."))
    if any(usage.formulas.get("scatter") for usage in usages):
        said.append(
            _(
                "The scatter $s$ of the checks about the line, as far as their own uncertainties do not explain it, is "
                "added to $u_'e'$ in quadrature."
            )
        )
    yield Paragraph(sentences(*said))
    yield Formula(r'x_{i,"c"}=x_i-b(t_i-t_0)')


def _loops(looped: Sequence[Usage], usages: Sequence[Usage], version: FormulaVersion) -> Iterator[Part]:
    if version < JOINT_LOOPS:
        yield Paragraph(
            _(
                "The offsets between loops or artifacts are found by a generalised least-squares fit through the "
                "laboratories that they share, and each result is corrected to the first loop."
            )
        )
        return
    for way, words in _LOOPS.items():
        if these := [usage for usage in looped if usage.formulas["loops"] == way]:
            yield where(these, usages)
            yield Paragraph(words)
    bases = {
        "reference-lab": _("The point's reference value is that of the reference laboratory's loop."),
        "outside-value": _("An outside value belongs to the loop that the pilot names for it."),
    }
    otherwise = _("The point's reference value is the mean of the loops' values.")
    yield Paragraph(
        sentences(
            *dict.fromkeys(bases.get(usage.method, otherwise) for usage in looped),
            _("Each result is shown corrected by its loop's offset from it."),
        )
    )
