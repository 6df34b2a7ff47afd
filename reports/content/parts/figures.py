"""Figures as every format shows them. The rounding itself is that of `comparison.quantities.rounding`."""

from dataclasses import dataclass

from comparison.dossier.round import Dossier
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.rounding import Figure, format_en, round_result, significant, to_places
from reports.text import Joined, Number, Symbol, Words


@dataclass(frozen=True)
class Rounding:
    upward: bool = False

    @classmethod
    def of(cls, dossier: Dossier) -> "Rounding":
        return cls(bool(dossier.protocol and dossier.protocol.round_upward))

    def uncertainty(self, figure: Figure | None) -> Number | None:
        return None if figure is None else Number(plain(significant(figure, upward=self.upward)))

    def value(self, figure: Figure | None, uncertainty: Figure | None) -> Number | None:
        """Round a value to the last digit of its uncertainty. With none, it stays as it is."""
        return None if figure is None else Number(round_result(figure, uncertainty or 0, upward=self.upward)[0])

    def result(self, figure: Figure | None, uncertainty: Figure | None) -> tuple[Number | None, Number | None]:
        return self.value(figure, uncertainty), self.uncertainty(uncertainty)


def score(figure: float | None) -> Number | None:
    return None if figure is None else Number(format_en(figure))


def fixed(figure: Figure | None, places: int) -> Number | None:
    return None if figure is None else Number(plain(to_places(figure, places)))


def brief(figure: Figure | None, digits: int = 3) -> Number | None:
    """Round to significant digits, with no trailing zeros: for a coverage factor, a divisor, a limit."""
    return None if figure is None else Number(plain(significant(figure, digits).normalize(EXACT)))


def typed(figure: Figure | None) -> Number | None:
    """A figure with the digits that were typed."""
    return None if figure is None else Number(round_result(figure, 0)[0])


def count(number: int) -> Number:
    return Number(str(number))


def freedom(dof: float | None) -> Words:
    return "∞" if dof is None else Number(plain(to_places(dof, 1 if dof < 100 else 0).normalize(EXACT)))


def probability(p: float | None) -> Words | None:
    return "< 0.001" if p is not None and p < 0.001 else fixed(p, 3)


def amount(number: Words | None, unit: str) -> Words:
    return Joined((number, f"\u00a0{unit}" if unit not in ("", "1") else "")) if number else ""


def per(quantity: Words, unit: str) -> Words:
    """The heading of a column or an axis, as quantity calculus writes it: U / g."""
    if unit in ("", "1"):
        return quantity
    return Joined((quantity, " / ", f"({unit})" if any(mark in unit for mark in "/· ") else unit))


def symbol(source: str, unit: str = "") -> Words:
    return per(Symbol(source), unit)
