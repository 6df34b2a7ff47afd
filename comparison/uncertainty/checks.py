"""A lab's own figures against the recomputed ones. Honest rounding raises nothing."""

import math
from collections.abc import Iterator
from decimal import Decimal

from comparison.findings import Finding, Where
from comparison.language import Message, translator
from comparison.quantities.decimals import EXACT, last_digit, plain
from comparison.quantities.rounding import quoted, significant
from comparison.uncertainty.distributions import t_factor
from comparison.uncertainty.fields import finite, spell_dof

_ = translator("budgets")

TOLERANCE = 0.05
USUAL_K, USUAL_P = 2, 0.95


def _last_place(stated: Decimal) -> Decimal:
    """One unit of the last significant digit.

    The zeros that end a whole number only hold places: 110 is what 101 becomes when rounded upward.
    """
    place = last_digit(stated)
    if place >= 1 and (short := significant(stated)) == stated:
        return max(place, last_digit(short))
    return place


def differs(stated: Decimal, recomputed: float) -> bool:
    """Whether a stated figure is off by more than 5 % and by more than one unit of its last digit."""
    gap = abs(float(stated) - recomputed) * (1 - 1e-9)
    return gap > TOLERANCE * abs(recomputed) and gap > _last_place(stated)


def shown(figure: float) -> str:
    """A figure to one digit more than a result has, so that the reader sees how far off it is."""
    return plain(significant(figure, 3))


def _mismatch(what: Message, stated: str, recomputed: str, unit: str) -> Message:
    return _(
        "{what} is stated as {stated}, but recomputes to {recomputed}.",
        what=what,
        stated=f"{stated} {unit}".strip(),
        recomputed=f"{recomputed} {unit}".strip(),
    )


def check_figure(
    code: str, what: Message, stated: Decimal | None, recomputed: float, unit: str, field: str
) -> Iterator[Finding]:
    if stated is not None and differs(stated, recomputed):
        where: Where = {"field": field, "stated": plain(stated), "recomputed": recomputed}
        yield Finding(code, _mismatch(what, quoted(stated, stated), shown(recomputed), unit), where)


def check_expanded(
    stated: Decimal, u_c: float, k: float, unit: str, field: str, stated_u_c: Decimal | None
) -> Iterator[Finding]:
    """Check a stated U against k·u_c.

    A lab that rounds u_c to two digits, multiplies by k and rounds again, either way, has made no slip.
    """
    if stated_u_c and last_digit(stated_u_c) <= last_digit(significant(u_c)) and not differs(stated_u_c, u_c):
        # A t factor is usually taken from a table with two decimals.
        products = (factor * stated_u_c for factor in (Decimal(f"{k:.6f}"), Decimal(f"{k:.2f}")))
        if any(stated == significant(U, upward=upward) for U in products for upward in (False, True)):
            return
    what = _("The expanded uncertainty U (k = {k:.3g})", k=k)
    yield from check_figure("expanded-mismatch", what, stated, k * u_c, unit, field)


def nearest(stated: Decimal | float, first: float, second: float | None) -> float:
    """Of two figures that are both right, the one that the lab seems to have used."""
    return first if second is None else min(first, second, key=lambda figure: abs(figure - float(stated)))


def check_value(stated: Decimal | None, value: Decimal | None, U: float, unit: str, field: str) -> Iterator[Finding]:
    """Check a stated value against the budget's.

    The 5 % is of U: that much of the value itself could be thousands of times its uncertainty.
    """
    if stated is None or value is None:
        return
    gap = EXACT.subtract(stated, value).copy_abs()
    if gap > last_digit(stated) and gap > TOLERANCE * max(U, float(significant(U))):
        place = last_digit(significant(U, 3))
        brief = value.quantize(place, context=EXACT) if last_digit(value) < place else value
        where: Where = {"field": field, "stated": plain(stated), "recomputed": plain(value)}
        yield Finding("value-mismatch", _mismatch(_("The result"), quoted(stated, U), plain(brief), unit), where)


def check_dof(stated: Decimal | str | None, dof: float, p: float | None, field: str) -> Iterator[Finding]:
    """Check stated degrees of freedom by the k that they give. Where k is fixed, the factors at 95 % are compared."""
    if stated is None:
        return
    p = p or USUAL_P
    claimed, due = t_factor(p, float(stated)), t_factor(p, dof)
    if abs(claimed - due) > TOLERANCE * due:
        message = _(
            "The effective degrees of freedom are stated as {stated}, but recompute to {dof}: "
            "at {percent:g} % the coverage factor is {due:.2f}, not {claimed:.2f}.",
            stated=spell_dof(stated).replace("inf", "∞"),
            dof=shown(dof) if math.isfinite(dof) else "∞",
            percent=100 * p,
            due=due,
            claimed=claimed,
        )
        yield Finding("dof-mismatch", message, {"field": field, "stated": spell_dof(stated), "recomputed": finite(dof)})


def check_floor(stated: Decimal | None, floor: float, unit: str, field: str) -> Iterator[Finding]:
    """Check that a stated U is no less than `floor`, the U that the resolution alone gives."""
    if stated is not None and stated < floor and differs(stated, floor):
        message = _(
            "U is stated as {stated} {unit}, less than the {floor} {unit} that the resolution alone gives.",
            stated=quoted(stated, stated),
            floor=shown(floor),
            unit=unit,
        )
        where: Where = {"field": field, "stated": plain(stated), "recomputed": floor}
        yield Finding("uncertainty-below-resolution", message, where)


def check_digits_of_uncertainty(U: Decimal, recomputed: float | None, unit: str, field: str) -> Iterator[Finding]:
    """Check that U has one or two significant digits, and two where a single 1 or 2 would hide a difference."""
    digits = "".join(map(str, U.as_tuple().digits))
    where: Where = {"field": field, "stated": plain(U)}
    # The zeros that end a whole number, as in 1500, only hold places.
    if len(digits.rstrip("0") if last_digit(U) >= 1 else digits) > 2:
        message = _("U = {stated} {unit} has more than two significant digits.", stated=quoted(U, U), unit=unit)
        yield Finding("too-many-digits", message, where)
    elif digits in ("1", "2") and recomputed and abs(float(U) - recomputed) > TOLERANCE * recomputed:
        message = _(
            "U = {stated} {unit} needs a second significant digit; the budget gives {rounded} {unit}.",
            stated=plain(U),
            rounded=plain(significant(recomputed)),
            unit=unit,
        )
        yield Finding("too-few-digits", message, where)


def check_digits_of_value(value: Decimal, U: Decimal, unit: str, field: str) -> Iterator[Finding]:
    """Check that a value is rounded to suit its U.

    It may stop one place short of U's last digit, as −0.5 g ± 0.35 g does on a scale read to 0.5 g.
    """
    figures = {"value": quoted(value, U), "U": quoted(U, U), "unit": unit}
    where: Where = {"field": field, "stated": plain(value)}
    step = last_digit(value)
    if step < min(last_digit(U), last_digit(significant(U)), Decimal(1)):
        message = _("The result {value} {unit} has digits beyond the last of U = {U} {unit}.", **figures)
        yield Finding("too-many-digits", message, where)
    elif step > U:
        message = _("The result {value} {unit} is rounded more coarsely than U = {U} {unit}.", **figures)
        yield Finding("too-few-digits", message, where)
