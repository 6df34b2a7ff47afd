"""What a relative component is a share of, and how that is recorded and said."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal

from comparison.formulas import SHARE_OF_NOMINAL
from comparison.language import Message, translator
from comparison.quantities.decimals import plain
from comparison.quantities.units import convertible
from comparison.uncertainty.setting import Setting
from comparison.uncertainty.shapes import ShareRecord, Source

_ = translator("budgets")

_SOURCES: dict[Source, Message] = {
    "estimate": _("its own estimate"),
    "reading": _("the reading"),
    "nominal": _("the nominal value"),
    "result": _("the result"),
}
# A mean of readings may never end.
_SHOWN = Context(prec=10)


@dataclass(frozen=True)
class Base:
    """The amount that a relative size is a share of."""

    amount: Decimal
    source: Source


def is_share(typed: str, unit: str) -> bool:
    """Whether a size typed into a form is relative. Where the quantity is itself a ratio, % is only its unit."""
    return any(typed.strip().endswith(sign) and not convertible(sign, unit) for sign in ("%", "％", "‰", "ppm"))


def share_record(fraction: Decimal, base: Base, unit: str) -> ShareRecord:
    percent, amount = (plain(figure.normalize(_SHOWN)) for figure in (fraction.scaleb(2), base.amount))
    return {"percent": percent, "of": base.source, "base": amount, "unit": unit}


def describe_share(share: ShareRecord) -> Message:
    """A share in words: 0.05 % of the nominal value, 10 MPa."""
    base = f"{share['base']} {share['unit']}".strip()
    return _("{percent} % of {source}, {base}", percent=share["percent"], source=_SOURCES[share["of"]], base=base)


def looks_like_an_error(result: Decimal, terms: Sequence[float], ranges: Sequence[float]) -> bool:
    """Whether a result is under a tenth of one of its terms c·x, or under ten times the range of its readings."""
    size = abs(float(result))
    return any(10 * size < abs(term) for term in terms) or any(size < 10 * spread for spread in ranges)


def common_base(setting: Setting, reading: Decimal | None, result: Decimal | None) -> Base | None:
    """The base of the relative components that have no estimate. `result` is the budget's own."""
    if reading is not None:
        return Base(reading, "reading")
    if setting.formula_version < SHARE_OF_NOMINAL:
        return Base(result, "result") if result else None
    if setting.sign in (None, "value") and (value := setting.value or result):
        return Base(value, "result")
    return None if setting.nominal is None else Base(setting.nominal, "nominal")


def lacking_base(name: str, setting: Setting) -> Message:
    """Why a relative component is refused, and what would mend it."""
    if setting.sign is None:
        return _(
            "a relative component needs something to be a share of: give the budget's reading, such as the nominal "
            "value at which an error was found, or give “{name}” its own value",
            name=name,
        )
    return _(
        "“{name}” is relative, but the protocol gives this point no nominal value for it to be a share of: "
        "give the budget's reading (the base of relative sizes), or give the size in the point's unit",
        name=name,
    )
