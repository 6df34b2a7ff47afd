"""Rounding for display only, in decimal, half to even as in GB/T 8170."""

from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from functools import cache

from comparison.quantities.decimals import EXACT, last_digit, plain

Figure = Decimal | float | str
# |En| ≤ 1 is judged unrounded; the slack lets an exact 1 survive float arithmetic.
EN_LIMIT = 1 + 1e-9


def _decimal(figure: Figure) -> Decimal:
    # Float noise must not decide a tie or an upward step: 0.1 + 0.2 is 0.3.
    return Decimal(f"{figure:.14g}") if isinstance(figure, float) else Decimal(figure)


@cache
def _keeping(digits: int, upward: bool) -> Context:
    return Context(prec=digits, rounding=ROUND_UP if upward else ROUND_HALF_EVEN)


def significant(figure: Figure, digits: int = 2, *, upward: bool = False) -> Decimal:
    """`figure` with exactly so many significant digits: 0.0996 gives 0.10, and 0.5 gives 0.50."""
    rounded = _keeping(digits, upward).plus(_decimal(figure))
    return to_places(rounded, digits - 1 - rounded.adjusted()) if rounded else Decimal(0)


def to_places(figure: Figure, places: int) -> Decimal:
    return _decimal(figure).quantize(Decimal((0, (1,), -places)), ROUND_HALF_EVEN, EXACT)


def round_result(value: Figure, uncertainty: Figure, *, upward: bool = False) -> tuple[str, str]:
    """The uncertainty to two significant digits, and the value to its last digit (JJF 1059.1)."""
    shown = significant(uncertainty, upward=upward)
    if not shown:
        return plain(_decimal(value)), "0"
    return plain(_decimal(value).quantize(last_digit(shown), ROUND_HALF_EVEN, EXACT)), plain(shown)


def is_unrounded(figure: Figure, uncertainty: Figure) -> bool:
    """Whether a figure has all the digits of a spreadsheet's formula, far beyond those of its uncertainty."""
    exact = _decimal(figure)
    return len(exact.as_tuple().digits) > 10 and last_digit(exact) < _decimal(uncertainty).scaleb(-6)


def quoted(figure: Decimal, uncertainty: Figure) -> str:
    """A lab's figure as a message quotes it. An unrounded one is cut short, three digits after its uncertainty's."""
    if not uncertainty or not is_unrounded(figure, uncertainty):
        return plain(figure)
    return plain(figure.quantize(last_digit(significant(uncertainty, 5)), ROUND_DOWN, EXACT)) + "…"


def format_en(score: float) -> str:
    """An En as text: two decimals, and more where a failing one would read 1.00."""
    places = 2
    while abs(score) > EN_LIMIT and abs(to_places(score, places)) == 1:
        places += 1
    return plain(to_places(score, places))
