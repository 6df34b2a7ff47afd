"""Each way to a reference value, in words and formulas."""

from comparison.evaluation import AUTO_EXPLAINED
from comparison.evaluation.methods import GIVEN_TOLD, MEAN, MEDIAN, METHODS, PROPAGATED
from comparison.language import translator
from reports.document import Formula, Paragraph, Part
from reports.text import sentences

_ = translator("reports")

_GENERALISED = r'x_"ref"=\frac{1^"T" V^{-1} x}{1^"T" V^{-1} 1};u_"ref"=\frac{1}{\sqrt{1^"T" V^{-1} 1}}'
_JOINT = r'μ=(A^"T" V^{-1} A)^{-1} A^"T" V^{-1} x'
_WEIGHTED_MEANS = ("weighted-mean", "lcs")
_RANDOM_EFFECTS = ("dersimonian-laird", "mandel-paule", "reml")
_AUTO_STEPS = {
    "weighted-mean": _("Step 1, if the results are consistent or only two:"),
    "lcs": _("Step 2, if the largest consistent subset holds more than half of them:"),
    "median": _("Step 3, otherwise:"),
}


def _auto(*, covariance: bool, joint: bool) -> list[Part]:
    parts: list[Part] = [Paragraph(AUTO_EXPLAINED)]
    for step, condition in _AUTO_STEPS.items():
        weighted = step in _WEIGHTED_MEANS
        parts.append(Paragraph(condition))
        parts += estimator(step, "method", covariance=covariance and weighted, joint=joint and weighted)
    return parts


def estimator(method: str, uncertainty: str, *, covariance: bool, joint: bool = False) -> list[Part]:
    """Describe a method. `uncertainty` is the form of u_ref, as a record names it; `joint`, that loops are fitted."""
    if method == "auto":
        return _auto(covariance=covariance, joint=joint)
    said = [METHODS[method].told if method in METHODS else GIVEN_TOLD[method]]
    formulas = list(METHODS[method].formulas) if method in METHODS else []
    if uncertainty == "spread":
        said.append(_("Its uncertainty is taken from the standard deviation $s$ of the results."))
        formulas = [MEAN % r"\frac{s}{\sqrt{n}}"]
    elif uncertainty == "fallback":
        cause = _(
            "The spread of the results is zero, so the uncertainty is taken from those that the laboratories stated."
        )
        said.append(cause)
        if method != "mean":
            value = MEDIAN if method == "median" else r'x_"ref"=x^*;u_"ref"='
            formulas = [rf"{value}1.25 {PROPAGATED};w_i=0"]
    if covariance and formulas:
        said.append(_("$V$ is the covariance matrix of the results."))
    if joint:
        said.append(_("$μ$ holds the loops' reference values, and $A$ assigns each measurement to its loop."))
        formulas = [_JOINT]
        if method in _RANDOM_EFFECTS:
            said.append(_("$V$ includes $τ^2$ for each laboratory."))
    elif covariance and method in _WEIGHTED_MEANS:
        formulas = [_GENERALISED]
    elif covariance and method in _RANDOM_EFFECTS:
        formulas = [_GENERALISED.replace("V^", "(V+τ^2 I)^")]
    elif covariance and method == "mean" and uncertainty != "spread":
        formulas = [MEAN % r'\frac{\sqrt{1^"T" V 1}}{n}']
    return [Paragraph(sentences(*said)), *map(Formula, formulas)]
