"""Each rule of an evaluation, declared once, and the check that they agree with one another."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from comparison.errors import InputError, Problem
from comparison.evaluation.methods import METHOD_TITLES, METHODS
from comparison.evaluation.record.shapes import EnForm
from comparison.evaluation.rules.declaration import Rule
from comparison.evaluation.rules.entries import (
    Coefficient,
    Correlation,
    Exclusion,
    Figure,
    Link,
    NotNegativeFigure,
    Pair,
    PositiveFigure,
)
from comparison.language import Message, translator
from comparison.quantities.validation import Model, Name, Positive

_ = translator("evaluation")

DEFAULT_METHOD = "auto"
FORMER_DEFAULT_METHOD = "weighted-mean"  # That of stored rules which name none.
ONLY_POINT = "1"  # The name of the point in a table that names none.
MAX_REPLICATES = 100_000
MAX_ENTRIES = 10_000
MAX_PAIRS = 500
# The ways to a reference value that are no estimator, with the field that each needs.
GIVEN = {"reference-lab": "reference_lab", "outside-value": "reference", "linked": "links"}


def _known_method(name: str) -> str:
    if name not in METHOD_TITLES:
        raise InputError(_("“{name}” is not a method; the methods are {known}", name=name[:40], known=list(METHODS)))
    return name


class Rules(Model):
    """A figure is one number for all points, or a number for each point by name, in the point's unit."""

    method: Annotated[
        str,
        AfterValidator(_known_method),
        Rule(
            _("Method for the reference value"),
            _("How the reference value is computed: {methods}. The first is the default.", methods=", ".join(METHODS)),
            "choice",
            "usual",
            METHOD_TITLES,
            metavar="METHOD",
        ),
    ] = DEFAULT_METHOD
    reference_lab: Annotated[
        Name | None, Rule(_("Reference laboratory"), _("This lab's result is the reference value."), "lab", "given")
    ] = None
    reference: Annotated[
        Figure | None,
        Rule(_("Outside reference value"), _("A reference value from outside the comparison."), "figure", "given"),
    ] = None
    reference_U: Annotated[
        NotNegativeFigure | None,
        Rule(
            _("Expanded uncertainty of the outside value (k = 2)"),
            _("Its expanded uncertainty (k = 2)."),
            "figure",
            "given",
        ),
    ] = None
    reference_loop: Annotated[
        Name | None,
        Rule(
            _("Loop or artifact of the outside value"),
            _("The loop or artifact to which it belongs, if there are several."),
            "name",
            "given",
        ),
    ] = None
    links: Annotated[
        list[Link],
        Field(max_length=MAX_ENTRIES),
        Rule(
            _("Linking laboratories' earlier results"),
            _(
                "Link to an earlier comparison by a lab's deviation D and its U there, or Ud:NUMBER for the published "
                "U(D); R correlates its two results."
            ),
            "entries",
            option="--link",
            metavar="LAB[@POINT]=D,U[,R]",
        ),
    ] = []
    link_U: Annotated[
        NotNegativeFigure | None,
        Rule(
            _("Expanded uncertainty of the earlier reference value (k = 2)"),
            _("The expanded uncertainty (k = 2) of the earlier reference value."),
            "figure",
            "given",
        ),
    ] = None
    mean_uncertainty: Annotated[
        Literal["propagated", "spread"],
        Rule(
            _("Uncertainty of the arithmetic mean"),
            _("The uncertainty of the mean: √Σu²/n, the default, or s/√n."),
            "choice",
            choices={
                "propagated": _("From the laboratories' uncertainties"),
                "spread": _("From the spread of the results"),
            },
            public=True,
        ),
    ] = "propagated"
    instability: Annotated[
        NotNegativeFigure | None,
        Rule(
            _("Standard uncertainty from the artifact's instability"),
            _("The standard uncertainty of the artifact, in the point's unit."),
            "figure",
            "artifact",
            public=True,
        ),
    ] = None
    step: Annotated[
        NotNegativeFigure | None,
        Rule(
            _("Step in which results are read"),
            _(
                "The step q in which results are read, in the point's unit; u_e is then at least q/√6. By default it "
                "is that of the table's column, the scale or the sheet. 0 sets no floor."
            ),
            "figure",
            "artifact",
            public=True,
        ),
    ] = None
    expected_u: Annotated[
        PositiveFigure | None,
        Rule(
            _("Standard uncertainty expected of the laboratories"),
            _("The standard uncertainty expected of the labs, by which the artifact's fitness is judged."),
            "figure",
            "artifact",
            public=True,
        ),
    ] = None
    drift_date: Annotated[
        date | None,
        Rule(
            _("Common date of the drift correction"),
            _("The date to which results are corrected for drift."),
            "date",
            "artifact",
            public=True,
        ),
    ] = None
    homogeneity: Annotated[
        bool,
        Rule(
            _("Artifacts of one batch, with a homogeneity term"),
            _("The artifacts are one batch; their spread in the checks joins u_e."),
            "flag",
            "artifact",
            public=True,
        ),
    ] = False
    repeat_correlation: Annotated[
        Coefficient,
        Rule(
            _("Correlation between one laboratory's results in different loops"),
            _("The correlation between one lab's results in different loops."),
            "number",
            "artifact",
            public=True,
            metavar="R",
        ),
    ] = Decimal(0)
    correlations: Annotated[
        list[Correlation],
        Field(max_length=MAX_ENTRIES),
        Rule(
            _("Correlations between laboratories"),
            _("Correlate labs by a coefficient R, or by the standard uncertainty that they share: A,B=u:0.02."),
            "entries",
            option="--correlation",
            metavar="LAB,LAB[@POINT]=R",
        ),
    ] = []
    en: Annotated[
        EnForm,
        Rule(
            _("Form of En"),
            _("The form of En. The default is correlated."),
            "choice",
            "usual",
            {
                "correlated": _("Allowing for the laboratory's share in the reference value"),
                "independent": _("Taking the reference value as independent"),
                "iso13528": _("ISO 13528, with each laboratory's own U"),
            },
            public=True,
        ),
    ] = "correlated"
    inconclusive_factor: Annotated[
        Positive,
        Rule(
            _("Ratio of instability to u above which a pass is inconclusive"),
            _("A pass is inconclusive where u_e exceeds this many u; 2 by default."),
            "number",
            "artifact",
            public=True,
            metavar="F",
        ),
    ] = Decimal(2)
    outliers: Annotated[
        Literal["flag", "grubbs"],
        Rule(
            _("Outliers"),
            _("Flag what Grubbs' test finds, the default, or exclude it."),
            "choice",
            "usual",
            {"flag": _("Flagged by Grubbs' test, and kept"), "grubbs": _("Excluded by Grubbs' test")},
            public=True,
        ),
    ] = "flag"
    stability: Annotated[
        Literal["range", "drift", "none"],
        Rule(
            _("Use of the stability checks"),
            _("What the checks give: an instability from their range, the default, or a drift."),
            "choice",
            "usual",
            {
                "range": _("Uncertainty from their range"),
                "drift": _("Correction for linear drift"),
                "none": _("Shown only"),
            },
            public=True,
        ),
    ] = "range"
    sigma_pt: Annotated[
        PositiveFigure | None,
        Rule(
            _("Standard deviation for z scores"),
            _("The spread for z scores. The default is a robust one."),
            "figure",
            public=True,
        ),
    ] = None
    quartiles: Annotated[
        Literal["linear", "n+1"],
        Rule(
            _("Rule for quartiles"),
            _("The quartiles of that robust spread. The default is linear."),
            "choice",
            choices={"linear": _("Linear interpolation (QUARTILE.INC)"), "n+1": _("At (n + 1)/4 (QUARTILE.EXC)")},
            public=True,
        ),
    ] = "linear"
    exclusions: Annotated[
        list[Exclusion],
        Field(max_length=MAX_ENTRIES),
        Rule(
            _("Results excluded from the reference value"),
            _("Score a result, but keep it out of the reference value."),
            "entries",
            option="--exclude",
            metavar="LAB[@POINT]=REASON",
        ),
    ] = []
    bilateral: Annotated[
        bool, Rule(_("Bilateral degrees of equivalence"), _("Also compare every pair of labs."), "flag", request=True)
    ] = False
    leave_one_out: Annotated[
        bool,
        Rule(
            _("Leave-one-out degrees of equivalence"),
            _("Also compare each lab with the reference value of the others."),
            "flag",
            request=True,
        ),
    ] = False
    compare_methods: Annotated[
        bool,
        Rule(
            _("Comparison of methods"),
            _("Also evaluate under every method that applies, and recommend one."),
            "flag",
            request=True,
        ),
    ] = False
    pairs: Annotated[
        list[Pair],
        Field(max_length=MAX_PAIRS),
        Rule(
            _("Pairs of points"),
            _("Also score two points as a pair, by ZB and ZW."),
            "entries",
            request=True,
            option="--pair",
            metavar="POINT,POINT",
        ),
    ] = []
    bootstrap: Annotated[
        int,
        Field(ge=0, le=MAX_REPLICATES),
        Rule(
            _("Bootstrap replicates"),
            _("Bootstrap a random-effects method with this many replicates."),
            "number",
            request=True,
        ),
    ] = 0
    seed: Annotated[
        int, Field(ge=0, lt=2**32), Rule(_("Random seed"), _("The seed of the bootstrap."), "number", request=True)
    ] = 1117

    @property
    def basis(self) -> str:
        """The way to the reference value that is in force."""
        return next(
            (method for method, field in GIVEN.items() if getattr(self, field) not in (None, [], {})), self.method
        )

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if problems := [*_source_problems(self), *_figure_problems(self), *_method_problems(self)]:
            raise InputError(problems)
        return self


RULES = {name: rule for name, field in Rules.model_fields.items() for rule in field.metadata if isinstance(rule, Rule)}
FIGURE_FIELDS = tuple(name for name, rule in RULES.items() if rule.kind == "figure")
REQUEST_FIELDS = frozenset(name for name, rule in RULES.items() if rule.request)


def _source_problems(rules: Rules) -> Iterator[Problem]:
    sources = [field for field in GIVEN.values() if getattr(rules, field) not in (None, [], {})]
    by_point = isinstance(rules.reference, dict) or any(link.point for link in rules.links)
    defaults = DEFAULT_METHOD, FORMER_DEFAULT_METHOD
    if len(sources) > 1:
        titles = [RULES[field].title for field in sources]
        yield Problem(_("the reference value can have only one source, not {fields}", fields=titles), (sources[1],))
    elif rules.method not in (*defaults, rules.basis) and not (by_point and rules.method in METHODS):
        names = {"field": RULES[sources[0]].title, "method": METHOD_TITLES[rules.method]}
        yield Problem(_("“{field}” gives the reference value, so “{method}” cannot", **names), ("method",))


def _needed_with(field: str, *path: str) -> Problem:
    return Problem(_("is needed with “{field}”", field=RULES[field].title), path)


def _chosen(field: str, choice: str) -> Message:
    return _("“{field}” set to “{choice}”", field=RULES[field].title, choice=RULES[field].choices[choice])


def _figure_problems(rules: Rules) -> Iterator[Problem]:
    for field, other in (("reference", "reference_U"), ("reference_U", "reference")):
        figure, partner = getattr(rules, field), getattr(rules, other)
        if figure not in (None, {}) and partner in (None, {}):
            yield _needed_with(field, other)
        elif isinstance(figure, dict) and isinstance(partner, dict):
            yield from (_needed_with(field, other, p) for p in figure if p not in partner)
    if rules.link_U is not None and not rules.links:
        yield _needed_with("link_U", "links")
    if rules.link_U is not None and any(link.U_d for link in rules.links):
        yield Problem(_("must be left out, since U_d already holds it"), ("link_U",))
    if rules.reference_loop and rules.reference in (None, {}):
        yield _needed_with("reference_loop", "reference")
    if rules.drift_date and rules.stability != "drift":
        yield Problem(_("applies only with {option}", option=_chosen("stability", "drift")), ("drift_date",))
    if rules.repeat_correlation < 0:
        yield Problem(_("cannot be negative for one lab's own results"), ("repeat_correlation",))


def _method_problems(rules: Rules) -> Iterator[Problem]:
    method = METHODS.get(rules.method)
    if rules.correlations and method and not method.correlated:
        able = [other.title for other in METHODS.values() if other.correlated]
        yield Problem(_("applies only with {option}", option=able), ("correlations",))
    if rules.correlations and rules.method == "mean" and rules.mean_uncertainty == "spread":
        propagated = _chosen("mean_uncertainty", "propagated")
        yield Problem(_("applies only with {option}", option=propagated), ("correlations",))
    if rules.bootstrap and not (method and method.bootstrap):
        able = [other.title for other in METHODS.values() if other.bootstrap]
        yield Problem(_("applies only with {option}", option=able), ("bootstrap",))
    if 0 < rules.bootstrap < 100:
        yield Problem(_("a 95 % interval needs at least 100 replicates"), ("bootstrap",))
