"""The conformity decision (JJF 1094)."""

from collections.abc import Iterator

from comparison.findings import Finding
from comparison.language import translator
from comparison.uncertainty.checks import shown
from comparison.uncertainty.shapes import Conformity

_ = translator("budgets")

# A figure exactly at a limit must stay there through float arithmetic.
_SLACK = 1e-12
# A figure this many times the MPE from where it should be is a slip rather than an error.
FAR = 10


def adequate(U: float, mpe: float) -> bool:
    return mpe / 3 * (1 + _SLACK) >= U


def decide(error: float, U: float, mpe: float) -> Conformity:
    """Decide whether an error is within its limit. A U above MPE/3 leaves an undecided band of ±U about the limit."""
    guard, slack = 0.0 if adequate(U, mpe) else U, _SLACK * mpe
    if abs(error) <= mpe - guard + slack:
        return "conforms"
    return "fails" if abs(error) >= mpe + guard - slack else "undecided"


def check_adequacy(U: float, mpe: float, unit: str) -> Iterator[Finding]:
    if not adequate(U, mpe):
        message = _(
            "U = {U} {unit} is more than a third of the MPE, {limit} {unit}, so conformity must allow for it.",
            U=shown(U),
            limit=shown(mpe / 3),
            unit=unit,
        )
        yield Finding("uncertainty-too-large", message, {"U": U, "limit": mpe / 3})
