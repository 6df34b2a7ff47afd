"""One row of a budget's table: its figures with their units, and the component that they make."""

import math
import re
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

from comparison.errors import InputError
from comparison.intake.budgets.columns import AMOUNTS, RELATIVE, Column, last_term
from comparison.intake.budgets.component import read_component, shape_in, type_in
from comparison.intake.cells.numbers import Amount, Notation, coverage_factors, narrow, parse_number, read_amount
from comparison.intake.cells.words import brief, is_infinite, is_nothing, squeezed, tidy
from comparison.intake.log import Log
from comparison.intake.tables.arithmetic import Figure, figure_in
from comparison.language import translator
from comparison.protocol.records.cells import Data
from comparison.quantities.decimals import last_digit, plain
from comparison.quantities.units import convert_in_budget, convertible, spelling
from comparison.uncertainty.distributions import Distribution, Shape
from comparison.uncertainty.relative import is_share

_ = translator("intake")

_BOUNDED: tuple[Distribution, ...] = ("rectangular", "triangular", "arcsine", "two-point")
_REPEATABILITY = re.compile("重复性|重复测量|复现性|再现性|repeatab|reproducib", re.IGNORECASE)


@dataclass(eq=False)
class Row:
    """A row's filled `cells` by role. `line` is all of it, and `columns` gives each role's first column."""

    number: int
    line: Sequence[str]
    columns: dict[str, Column]
    cells: dict[str, str]
    role: str | None = "source"
    # The subtotal or heading that it stands under, and the row with which only the larger counts.
    parent: "Row | None" = None
    larger_of: str = ""
    symbols: list[str] = field(default_factory=list)
    _read: dict[str, Amount | None] = field(default_factory=dict)
    _figures: dict[tuple[str, str], Figure | None] = field(default_factory=dict)

    @classmethod
    def of(cls, number: int, line: Sequence[str], columns: Sequence[Column]) -> "Row":
        texts: dict[str, list[str]] = {}
        for column in columns:
            if not is_nothing(cell := line[column.index]):
                texts.setdefault(str(column.role), []).append(tidy(cell))
        cells = {role: " ".join(dict.fromkeys(parts)) for role, parts in texts.items()}
        by_role = {str(column.role): column for column in reversed(columns)}
        return cls(number, line, by_role, cells, symbols=list(map(squeezed, texts.get("symbol", ()))))

    @property
    def text(self) -> str:
        return narrow(" ".join(self.line)[:2000])

    @property
    def label(self) -> str:
        """Its name, or else what it begins with: a total's label often stands in the first column."""
        return narrow((self.cells.get("name") or next(filter(str.strip, self.line), ""))[:500])

    @property
    def has_size(self) -> bool:
        return any(role in self.cells for role in AMOUNTS)

    def amount(self, role: str) -> Amount:
        """A cell's number, in its own unit or else in that of its row or its header."""
        cell, column = self.cells[role], self.columns[role]
        amount = read_amount(
            last_term(cell) if "=" in narrow(cell) or "≈" in cell else cell, Notation(has_option=False)
        )
        if amount.beside:
            raise InputError(_("“{text}” is not a single number", text=brief(cell)))
        if amount.unit:
            return amount
        # A column of units is the inputs'. A contribution is in the result's, and a relative size has none.
        relative = bool(RELATIVE.search(column.header))
        has_own = relative or (role == "contribution" and "u" in self.columns) or role not in AMOUNTS
        of_row = "" if has_own else self.cells.get("unit", "")
        if of_row and column.unit not in ("", "1") and spelling(of_row) != spelling(column.unit):
            raise InputError(_("the header and the row give different units"))
        unit = of_row or column.unit or ("1" if relative else "")
        return replace(amount, number=amount.number.scaleb(column.scale), unit=unit)

    def readable(self, role: str) -> Amount | None:
        if role not in self._read:
            self._read[role] = None
            with suppress(InputError):
                self._read[role] = self.amount(role) if role in self.cells else None
        return self._read[role]

    def _figure(self, role: str, unit: str) -> Figure | None:
        """Kept, since each row is tried as a part of many others."""
        if (role, unit) not in self._figures:
            amount = self.readable(role)
            self._figures[role, unit] = figure_of(amount, unit) if amount else None
        return self._figures[role, unit]

    @property
    def sensitivity(self) -> Amount | None:
        """Its own sensitivity, or that of the subtotal that it is part of."""
        own, above = self.readable("sensitivity"), self.parent and self.parent.sensitivity
        # A part's ±1 is towards its subtotal, not towards the result.
        return above if above and (not own or abs(own.number) == 1 != abs(above.number)) else own

    def _factor(self, limit: Amount) -> Decimal | None:
        """The coverage factor or divisor, which may be written √3."""
        cell = narrow(self.cells.get("k", ""))
        if root := re.fullmatch(r"(?:k ?= ?)?([0-9]?) ?(?:√|sqrt) ?\(?([0-9]{1,2})\)?", cell, re.IGNORECASE):
            return (int(root[1] or 1) * Decimal(root[2]).sqrt()).quantize(Decimal("1e-9"))
        if cell:
            return parse_number(cell.rpartition("=")[2])
        in_header = self.columns["U"].k if "U" in self.cells else None
        return limit.k or next(iter(coverage_factors(self.cells.get("distribution", ""))), in_header)

    def way(self) -> tuple[str, Amount, Decimal]:
        """The size from which u follows, its key and its divisor. A limit goes before u, which is then checked."""
        if "half_width" in self.cells and "U" in self.cells and "u" not in self.cells:
            raise InputError(_("give a half-width or an expanded uncertainty, not both"))
        role = next((role for role in ("U", "half_width") if role in self.cells), "")
        u = self.amount("u") if "u" in self.cells else None
        limit = role and (self.readable(role) if u else self.amount(role))
        is_alike = not (u and limit and u.unit and limit.unit) or convertible(limit.unit, u.unit)
        if limit and is_alike and (way := self._from_limit(role, limit)):
            return way
        if not u:
            raise InputError(_("give a standard uncertainty, a half-width with its distribution, or U with its k"))
        return "u", u, Decimal(1)

    def _from_limit(self, role: str, limit: Amount) -> tuple[str, Amount, Decimal] | None:
        k, shape = self._factor(limit), shape_in(self.cells.get("distribution", ""))
        bounded = next((name for name in _BOUNDED if name == shape), None)
        if role != "half_width" or not bounded:
            return ("U", limit, k) if k else None
        if k and not math.isclose(k, Shape(bounded).divisor, rel_tol=0.02):
            raise InputError(_("the divisor {k} is not that of the distribution", k=self.cells.get("k", k)))
        return "half_width", limit, Decimal(Shape(bounded).divisor)

    def standard(self, unit: str) -> Figure | None:
        """About its standard uncertainty as the table prints it, in `unit` if it converts."""
        if u := self._figure("u", unit):
            return u
        with suppress(InputError):
            _key, limit, divisor = self.way()
            return Figure(figure_of(limit, unit).number / float(divisor), 0)
        return None

    def weight(self, unit: str) -> Figure | None:
        """About what it contributes to a result in `unit`."""
        return self._figure("contribution", unit) or self.product(unit)

    def product(self, unit: str) -> Figure | None:
        u, c = self.standard(unit), abs(float(self.sensitivity.number)) if self.sensitivity else 1
        return u and Figure(c * u.number, c * u.step)

    def _counts_as_contribution(self, unit: str) -> bool:
        """Whether only its contribution says how much it counts."""
        if not (contribution := self.readable("contribution")):
            return "contribution" in self.cells and not self.standard(unit)
        if not (u := self.standard(unit)):
            return True
        if self.sensitivity:
            return False
        return not convertible(self.way()[1].unit or unit, unit) or not figure_of(contribution, unit).equals(
            u.number, u.step
        )

    def component(self, unit: str, log: Log, *, needs_dof: bool) -> Data:
        """Its component of a budget in `unit`. A cell that the result does not need stops nothing."""
        if self._counts_as_contribution(unit):
            contribution = self.amount("contribution")
            key, size, cells = "u", replace(contribution, number=abs(contribution.number)), {}
        else:
            key, size, divisor = self.way()
            cells = {"k": plain(divisor) if key == "U" else "", "sensitivity": self._sensitivity_in(size.unit, unit)}
            if key != "u" and (u := self.readable("u")):
                cells["stated_u"] = plain(convert_in_budget(u.number, u.unit or size.unit, size.unit or u.unit))
        if is_share(size.unit, unit) and abs(Decimal(cells.get("sensitivity") or 1)) == 1:
            raise InputError(_("a relative size needs a sensitivity that turns it into {unit}", unit=unit))
        cells |= {key: plain(size.number), "unit": size.unit, **self._particulars(needs_dof=needs_dof)}

        def at(role: str) -> AbstractContextManager[None]:
            return log.catching(self.number, self.columns[role].name if role in self.columns else None)

        return read_component({role: cell for role, cell in cells.items() if cell}, unit, at, "point")

    def _sensitivity_in(self, own: str, unit: str) -> str:
        """The sensitivity for a size in `own` and a result in `unit`. It may have a unit itself, such as nm/°C."""
        c = self.amount("sensitivity") if "sensitivity" in self.cells and not self.sensitivity else self.sensitivity
        if c is None:
            # A cell that was forgotten, or merged across rows, must not count as 1.
            others = self.columns["sensitivity"].figures.values() if "sensitivity" in self.columns else ()
            if any(abs(other.number) != 1 for other in others):
                raise InputError(_("the sensitivity is empty, though other rows give one"))
            return ""
        above, _slash, below = c.unit.partition("/")
        if not below or not convertible(above, unit):
            return plain(c.number)
        return plain(convert_in_budget(c.number * convert_in_budget(Decimal(1), own or below, below), above, unit))

    def _particulars(self, *, needs_dof: bool) -> dict[str, str]:
        name, dof = self.cells.get("name") or self.cells.get("symbol", ""), self.cells.get("dof", "")
        shape = shape_in(self.cells.get("distribution", ""))
        stated = (
            self.cells.get("type", ""),
            self.cells.get("distribution", ""),
            self.parent.label if self.parent else "",
        )
        kind = next(filter(None, map(type_in, stated)), "A" if _REPEATABILITY.search(name) else "")
        return {
            "name": name,
            "type": kind,
            # A trapezoid is nothing without its β.
            "distribution": shape if shape and shape != "trapezoidal" else "",
            "dof": dof if needs_dof or is_infinite(dof) or (self.readable("dof") and figure_in(dof)) else "",
            "larger_of": self.larger_of,
        }


def figure_of(amount: Amount, unit: str) -> Figure:
    factor = convert_in_budget(Decimal(1), amount.unit, unit) if amount.unit and convertible(amount.unit, unit) else 1
    return Figure(float(abs(amount.number) * factor), float(last_digit(amount.number) * factor))
