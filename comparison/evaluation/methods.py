"""The registry of methods. A new estimator is one function, and one entry here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from comparison.evaluation.estimators.auto import AUTO_EXPLAINED, auto
from comparison.evaluation.estimators.bayes import bayes
from comparison.evaluation.estimators.least_squares import weighted_mean
from comparison.evaluation.estimators.q_hampel import q_hampel
from comparison.evaluation.estimators.random_effects import dersimonian_laird, mandel_paule, power_moderated, reml
from comparison.evaluation.estimators.sample import Estimate, Sample
from comparison.evaluation.estimators.subset import largest_consistent_subset
from comparison.evaluation.estimators.unweighted import algorithm_a, linear_pool, mean, median
from comparison.language import Message, translator

_ = translator("evaluation")


@dataclass(frozen=True)
class Method:
    """An estimator, with the words and the formulas by which documents describe it (see `reports/formula.py`)."""

    title: Message
    estimator: Callable[[Sample], Estimate]
    told: Message
    formulas: Sequence[str]
    least: int = 2  # Included labs.
    needs_u: bool = True
    correlated: bool = False  # It can use covariances between labs.
    bootstrap: bool = False
    joint: bool = False  # It fits the values of several loops together.
    votes: bool = True  # On whether a verdict depends on the method.


_WEIGHTED = (
    r'x_"ref"=\frac{\sum{x_i/u_i^2}}{\sum{1/u_i^2}};u_"ref"=\frac{1}{\sqrt{\sum{1/u_i^2}}};w_i=\frac{u_"ref"^2}{u_i^2}'
)
_BY_WEIGHTS = r'x_"ref"=\sum{w_i x_i};u_"ref"=\frac{1}{\sqrt{\sum{g_i}}};w_i=\frac{g_i}{\sum{g_j}}'
_RANDOM = (r"g_i=\frac{1}{u_i^2+τ^2}", _BY_WEIGHTS)
PROPAGATED = r"\frac{\sqrt{\sum{u_i^2}}}{n}"
MEAN = r'x_"ref"=\frac{1}{n}\sum{x_i};u_"ref"=%s;w_i=\frac{1}{n}'
MEDIAN = r'x_"ref"="med"(x_i);u_"ref"='

METHODS = {
    "auto": Method(_("Automatic procedure"), auto, AUTO_EXPLAINED, [], needs_u=False, correlated=True, joint=True),
    "weighted-mean": Method(
        _("Weighted mean"),
        weighted_mean,
        _("The reference value is the mean of the results, weighted by their uncertainties."),
        [_WEIGHTED],
        correlated=True,
        joint=True,
    ),
    "mean": Method(
        _("Arithmetic mean"),
        mean,
        _("The reference value is the arithmetic mean of the results."),
        [MEAN % PROPAGATED],
        correlated=True,
    ),
    "median": Method(
        _("Median"),
        median,
        _("The reference value is the median of the results. MAD is their median absolute deviation from it."),
        [MEDIAN + r'\frac{1.25×1.483 "MAD"}{\sqrt{n}};w_i=0'],
        least=3,
        needs_u=False,
    ),
    "algorithm-a": Method(
        _("Algorithm A (ISO 13528)"),
        algorithm_a,
        _(
            "The reference value is the robust mean $x^*$ of Algorithm A of ISO 13528, run to convergence with the "
            "constants 1.483, 1.5 and 1.134. $s^*$ is the robust standard deviation."
        ),
        [r'x_"ref"=x^*;u_"ref"=\frac{1.25 s^*}{\sqrt{n}};w_i=0'],
        least=3,
        needs_u=False,
    ),
    "lcs": Method(
        _("Largest consistent subset"),
        largest_consistent_subset,
        _(
            "The reference value is the weighted mean of the largest subset of results that passes the $χ^2$ test "
            "($p≥0.05$). Of several such subsets, that with the least $χ^2$ is taken."
        ),
        [_WEIGHTED],
        correlated=True,
        joint=True,
    ),
    "dersimonian-laird": Method(
        _("DerSimonian-Laird mean"),
        dersimonian_laird,
        _(
            "The reference value is a random-effects mean. The between-laboratory variance $τ^2$ is estimated by the "
            "method of moments of DerSimonian and Laird."
        ),
        _RANDOM,
        correlated=True,
        bootstrap=True,
        joint=True,
    ),
    "mandel-paule": Method(
        _("Mandel-Paule mean"),
        mandel_paule,
        _(
            "The reference value is a random-effects mean. The between-laboratory variance $τ^2$ is that of Mandel and "
            "Paule, which brings $χ^2$ down to $n-1$."
        ),
        _RANDOM,
        correlated=True,
        bootstrap=True,
        joint=True,
    ),
    "reml": Method(
        _("Restricted maximum likelihood (REML)"),
        reml,
        _(
            "The reference value is a random-effects mean. The between-laboratory variance $τ^2$ is estimated by "
            "restricted maximum likelihood."
        ),
        _RANDOM,
        correlated=True,
        bootstrap=True,
        joint=True,
    ),
    "power-moderated": Method(
        _("Power-moderated mean"),
        power_moderated,
        _(
            "The reference value is the power-moderated mean. $τ^2$ and $u_'MP'$ are the between-laboratory variance "
            "and the uncertainty of the Mandel-Paule mean, and $s$ is the standard deviation of the results."
        ),
        [r'g_i=(u_i^2+τ^2)^{-α/2} S^{α-2};α=2-\frac{3}{n};S^2="max"(s^2,n u_"MP"^2)', _BY_WEIGHTS],
        bootstrap=True,
    ),
    # Its uncertainty holds the whole spread of the results, so it fails almost nobody.
    "linear-pool": Method(
        _("Linear pool"),
        linear_pool,
        _(
            "The reference value and its uncertainty are the mean and the standard deviation of an equal mixture of "
            "the laboratories' distributions (the linear pool)."
        ),
        [r'x_"ref"=\frac{1}{n}\sum{x_i};u_"ref"^2=\frac{1}{n}\sum{(u_i^2+(x_i-x_"ref")^2)};w_i=0'],
        votes=False,
    ),
    # With two labs the posterior has no standard deviation.
    "bayes": Method(
        _("Hierarchical Bayesian model"),
        bayes,
        _(
            "The reference value and its uncertainty are the posterior mean and standard deviation of $μ$ in a "
            "hierarchical model. The prior of $μ$ is flat, and that of $τ$ is half-Cauchy with a median of 1.4826 "
            "times "
            "the median absolute deviation of the results. $w_i$ is the posterior mean of a laboratory's weight."
        ),
        [r'x_i∼"N"(μ,u_i^2+τ^2)'],
        least=3,
        correlated=True,
    ),
    "q-hampel": Method(
        _("Q/Hampel method (ISO 13528)"),
        q_hampel,
        _(
            "The reference value is Hampel's robust mean $x^*$ of ISO 13528: the root of the sum below that is nearest "
            "the median. $ψ$ rises to 1.5, stays there up to 3, and falls to zero at 4.5. $s^*$ is the robust standard "
            "deviation of the Q method, from the differences between all pairs of results."
        ),
        [r'\sum{ψ(\frac{x_i-x^*}{s^*})}=0;x_"ref"=x^*;u_"ref"=\frac{1.25 s^*}{\sqrt{n}};w_i=0'],
        least=3,
        needs_u=False,
    ),
}

METHOD_TITLES = {name: method.title for name, method in METHODS.items()} | {
    "reference-lab": _("Result of the reference laboratory"),
    "outside-value": _("Value from outside the comparison"),
    "linked": _("Link to an earlier comparison"),
}
GIVEN_TOLD = {
    "reference-lab": _(
        "The reference value and its uncertainty are those of the reference laboratory, which is not scored. No "
        "other result enters it."
    ),
    "outside-value": _(
        "The reference value and its uncertainty come from outside the comparison. No participant's result enters it."
    ),
    "linked": _(
        "The reference value is carried over from an earlier comparison, by a generalised least-squares fit to the "
        "results of the laboratories that took part in both."
    ),
}
