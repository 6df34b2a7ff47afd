"""What a budget's table says of its result: u_c, U, k, p and the effective degrees of freedom."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from comparison.errors import InputError
from comparison.intake.budgets.columns import RELATIVE
from comparison.intake.budgets.rows import Row
from comparison.intake.cells.numbers import Amount, Notation, coverage_factors, is_ratio, read_amount, without_coverage
from comparison.intake.cells.words import squeezed
from comparison.intake.tables.vocabulary import NOTE
from comparison.protocol.records.cells import Data, given
from comparison.quantities.decimals import plain
from comparison.quantities.units import convert_in_budget, convertible, known_unit

# The first that is found in a label counts.
_KINDS = {
    "dof": re.compile(r"自由度|(?i:degrees? of freedom)|[νv]_?eff"),
    "expanded": re.compile(r"扩展|(?i:expanded)|(?<![A-Za-z])U(?:_?(?:rel|r|p|9[059])){0,2}(?![A-Za-z])"),
    "total": re.compile(
        r"合成|[合总小共]计|总|(?i:combined|(?:sub-?)?total|overall|\brss\b)|(?<![A-Za-z])u_?c(?:rel|r)?\b"
    ),
    "k": re.compile(r"包含因子|置信因子|(?i:coverage factor)|(?<![A-Za-z])k(?![A-Za-z])"),
}
# The words that a total's label is made of. A label with any other, such as 合成信号发生器, may be a source's.
_TRADE = re.compile(
    r"相对|标准|不确定度|测量结果|的|有效|包含概率|置信\w{2}|[取则为]|(?i:relative|standard|std|uncertainty|effective)"
    r"|\([^()]*\)|[=≈:].*|/.*|(?<![A-Za-z])(?:[uUp]|rel)(?![A-Za-z])|[\W\d_]"
)
_PROBABILITY = re.compile(r"(?:(?<![A-Za-z])[pP] ?[=≈] ?(?:0\.)?|U_?|概率\D{0,3})(9[059](?:\.?[0-9]{1,2})?)")
_OTHER_CLAUSE = re.compile(r"(?<![A-Za-z])(?:[pP]|[νv]_?(?:eff)?) ?[=≈] ?[0-9.∞]+ ?%?")
_BEFORE_U = re.compile(r"(?=(?<![A-Za-z])U\w{0,6} ?=)")
_RESULT = re.compile(r"[=≈:为] ?([0-9][0-9.]*(?:[eE][-+]?[0-9]+| ?[×x] ?10\^-?[0-9]+)? ?[^\s,;()=≈×*]*)(?=\s|[,;(]|$)")


def kind_of(label: str) -> tuple[str | None, bool]:
    """The kind of total that a label speaks of, and whether it says nothing else."""
    head = re.split("[=≈]", label)[0]
    kind = next((kind for kind, pattern in _KINDS.items() if pattern.search(head)), None)
    rest = without_coverage(NOTE.sub("", label, count=1))
    for pattern in (*_KINDS.values(), _TRADE):
        rest = pattern.sub(" ", rest)
    return kind, bool(kind) and not rest.strip()


def _in_words(text: str) -> Amount | None:
    """The figure that a sentence ends in: 0.98 mg, of U = 2 × 0.49 = 0.98 mg (k = 2)."""
    with suppress(InputError):
        found = _RESULT.findall(_OTHER_CLAUSE.sub(" ", without_coverage(text)))
        return read_amount(found[-1].rstrip(". "), Notation("point")) if found else None
    return None


def figure_stated(row: Row) -> Amount | None:
    """The figure of a total's row, wherever it stands."""
    amount = next(filter(None, map(row.readable, ("contribution", "u", "U", "half_width"))), None)
    if amount is None:
        sentence = _BEFORE_U.split(row.text)[0 if row.role == "total" else -1]
        cells = (
            cell for index, cell in enumerate(row.line) if "k" not in row.columns or index != row.columns["k"].index
        )
        amount = _in_words(sentence) or next(filter(None, (_in_words("=" + cell) for cell in [*cells][1:])), None)
    if amount and (own := re.search(r"[/(] ?([^/()]+)\)?$", row.label)) and known_unit(own[1]) and own[1] not in "mL":
        return replace(amount, unit=own[1])
    return amount


@dataclass
class Totals:
    """The lab's own totals. Its k or p is obeyed, and the rest is checked."""

    u_c: Amount | None = None
    U: Amount | None = None
    k: Decimal | None = None
    p: Decimal | None = None

    def take(self, row: Row, unit: str) -> None:
        """Take in a row whose role is total, expanded or summary."""
        kind, amount = kind_of(row.label)[0], figure_stated(row)
        if RELATIVE.search(row.label) and not is_ratio(unit) and not (amount and is_ratio(amount.unit)):
            amount = None
        if row.role == "total":
            self.u_c = _in(amount, unit) or self.u_c
            self.U = self.U or _in(_in_words("".join(_BEFORE_U.split(row.text)[1:])), unit)
        elif row.role == "expanded":
            self.U = _in(amount, unit) or self.U
        factors = coverage_factors(row.text)
        in_cell = row.readable("k") if row.role != "total" else None
        if kind == "k" and not factors and not in_cell and (typed := re.findall(r"[0-9][0-9.]*", row.text)):
            in_cell = _in_words("=" + typed[-1])
        self.k = next(iter(factors), in_cell.number if in_cell else self.k)
        if found := _PROBABILITY.search(row.text):
            self.p = Decimal("0." + found[1].replace(".", ""))

    def take_columns(self, rows: Sequence[Row], unit: str) -> None:
        """Take in totals that stand once in columns of their own, beside the sources."""
        for role in ("total", "expanded"):
            holders = {squeezed(row.cells[role]): row for row in rows if role in row.cells}
            if len(holders) != 1:
                continue
            row = holders.popitem()[1]
            if role == "total":
                self.u_c = self.u_c or _in(row.readable(role), unit)
            else:
                self.U = self.U or _in(row.readable(role), unit)
                # A column of k that stands with the totals is theirs, and no source's divisor.
                beside = (
                    row.readable("k") if not any(each.cells.keys() & {"U", "half_width"} for each in rows) else None
                )
                self.k = self.k or row.columns[role].k or (beside.number if beside else None)

    def keys(self) -> Data:
        """As a budget's data has them."""
        stated = given({"u_c": self.u_c and plain(self.u_c.number), "U": self.U and plain(self.U.number)})
        coverage = {"k": plain(self.k)} if self.k else {"p": plain(self.p)} if self.p else None
        return given({"stated": stated, "coverage": coverage})


def _in(amount: Amount | None, unit: str) -> Amount | None:
    """An amount in the result's unit, if it is of that kind."""
    if not amount or not amount.number or not convertible(amount.unit or unit, unit):
        return None
    return Amount(convert_in_budget(amount.number, amount.unit or unit, unit), unit)
