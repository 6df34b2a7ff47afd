"""A budget worked out, and the coverage factor that the distribution of its result needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from comparison.findings import Finding
from comparison.language import Text, translator
from comparison.quantities.decimals import plain
from comparison.uncertainty.checks import TOLERANCE, USUAL_K, USUAL_P
from comparison.uncertainty.formula import Formula
from comparison.uncertainty.propagation import Combination
from comparison.uncertainty.shapes import AboutComponent, Details

_ = translator("budgets")


@dataclass(frozen=True)
class Computed:
    """A budget worked out.

    `measured` is the value where the budget truly gives the result, and not just the mean of some repeated readings.
    `details` is what this kind of budget adds to the record. `about` and `labels` describe, by name, components
    that the budget does not list as they were used.
    """

    value: Decimal | None
    measured: Decimal | None
    model: str | None
    combination: Combination
    findings: Sequence[Finding] = ()
    readings: Sequence[Decimal] = ()
    details: Details = field(default_factory=Details)
    formula: Formula | None = None
    estimates: Mapping[str, Decimal] = field(default_factory=dict)
    about: Mapping[str, AboutComponent] = field(default_factory=dict)
    labels: Mapping[str, Text] = field(default_factory=dict)


def factor_for(computed: Computed, p: float) -> float | None:
    """The coverage factor that the result needs for probability p, or None if Monte Carlo cannot tell."""
    from comparison.uncertainty.montecarlo import half_width  # NumPy is loaded only for a run.

    U, total = half_width(computed, p), computed.combination
    return U and U / max(total.u_c, total.u_second_order or 0)


def check_small_k(computed: Computed, k: Decimal | None, field: str) -> Iterator[Finding]:
    """Check a k below 2 against 95 %. It is right for a rectangular or trapezoidal result (EA-4/02, S9 to S11)."""
    if k is None or k >= USUAL_K:
        return
    due = factor_for(computed, USUAL_P)
    if due and k < (1 - TOLERANCE) * due:
        message = _(
            "k = {k} is too small for a coverage probability of 95 %: by Monte Carlo, this budget needs k = {due:.2f}.",
            k=plain(k),
            due=due,
        )
        yield Finding("k-too-small", message, {"field": field, "stated": plain(k), "recomputed": due})
