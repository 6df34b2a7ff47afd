"""The numbers of one row that is not plain: its value, its uncertainty in the value's unit, k and dof."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from typing import TypeVar

from comparison.errors import InputError
from comparison.intake.cells.numbers import Amount, Notation, is_ratio, offset_between, read_amount
from comparison.intake.cells.words import brief, is_infinite, is_nothing
from comparison.intake.tables.headings import Heading
from comparison.intake.tables.layout import Block
from comparison.intake.tables.vocabulary import STATISTIC_ROLES
from comparison.language import Message, translator
from comparison.quantities.decimals import EXACT, last_digit, plain, to_decimal
from comparison.quantities.units import compatible, convert, known_unit, spelling
from comparison.uncertainty.distributions import t_factor

_ = translator("intake")
T = TypeVar("T")

# Student's t for 99 % and one degree of freedom. More is a percentage or a shifted column.
MAX_K = 64
_NO_COLUMN = Heading()
_THIRTY_DIGITS = Context(prec=30)


def in_unit(value: Decimal, source: str, target: str, temperature: str | None) -> Decimal:
    """A result in another unit. `temperature` is absolute or difference, or None where that is not known."""
    if temperature is None and offset_between(source, target):
        raise InputError(
            _(
                "{source} converts to {target} differently for a temperature and for a difference: "
                "use one unit, or --temperature absolute or --temperature difference",
                source=source,
                target=target,
            )
        )
    return to_decimal(convert(value, source, target, absolute=temperature == "absolute"))


def same_unit(first: str, second: str) -> bool:
    return compatible(first, second) and known_unit(first) == known_unit(second)


@dataclass(frozen=True)
class BlockContext:
    """What all rows of a block share. `nominal` gives a point's load and unit, so far as they are known."""

    block: Block
    notation: Notation
    temperature: str | None
    signed: bool
    nominal: Callable[[str], tuple[Amount | None, str]]
    has_protocol: bool = False


@dataclass(frozen=True)
class Base:
    """What a relative uncertainty at one point is a share of: the value, or for an error the `load` it was found at."""

    context: BlockContext
    load: Decimal | None
    is_celsius: bool

    @classmethod
    def at(cls, context: BlockContext, point: str, unit: str) -> "Base":
        nominal, asked = context.nominal(point)
        load, unit = None, unit or asked
        if nominal and unit and compatible(nominal.unit, unit):
            load = abs(convert(nominal.number, nominal.unit, unit))
        return cls(context, load, offset_between(unit, "K") or bool(nominal and offset_between(nominal.unit, "K")))

    def times(self, share: Decimal, value: Decimal) -> Decimal:
        base = self.load if self.context.signed else value.copy_abs()
        if not base or self.is_celsius:
            raise InputError(
                _("a relative uncertainty has nothing to refer to here: give it in the value's unit instead")
            )
        if self.load and base < self.load / 2 and not self.context.block.columns["value"].stated:
            raise InputError(
                _("it may be relative to the value or to the point: name the value's column “error” or use --column")
            )
        return to_decimal(_THIRTY_DIGITS.multiply(share, base).normalize(EXACT))


@dataclass
class RowReader:
    """Reads one row's `cells`, by role, into its `figures` and `problems`, also by role."""

    context: BlockContext
    cells: Mapping[str, str]
    # A relative uncertainty is then left as a fraction.
    keeps_shares: bool = False
    figures: dict[str, str] = field(default_factory=dict)
    problems: list[tuple[str, Message]] = field(default_factory=list)
    was_relative: bool = False
    typed_unit: bool = False
    # It has a k of its own beside an empty U.
    lost: bool = False

    def read(self) -> None:
        """Fill in the figures and the problems. A row that says "not measured" gets neither."""
        own = (role for role in ("value", "u", "U") if role not in self.context.block.shared)
        if all(is_nothing(self.cells.get(role, "")) for role in own):
            return
        amounts = {
            role: amount
            for role in ("value", "u", "U", "k", "dof")
            if (amount := self._attempt(role, self._amount, role))
        }
        if not self.problems and (value := self._attempt("value", self._value, amounts["value"])) is not None:
            self._uncertainties(amounts, value)
        if dof := _dof(amounts):
            self.figures["dof"] = plain(dof)

    def _attempt(self, role: str, step: Callable[..., T], *arguments: object) -> T | None:
        try:
            return step(*arguments)
        except InputError as error:
            self.problems.append((role, error.problems[0].message))
            return None

    def _heading(self, role: str) -> Heading:
        column = self.context.block.columns.get(role)
        return column.heading if column else _NO_COLUMN

    def _amount(self, role: str) -> Amount | None:
        cell = self.cells.get(role, "")
        if is_nothing(cell) and role == "value":
            raise InputError(_("there is an uncertainty but no value"))
        if is_nothing(cell) or (role == "dof" and is_infinite(cell)):
            return None
        amount = read_amount(_bare_factor(cell) if role == "k" else cell, self.context.notation)
        if not _suits(amount, role):
            raise InputError(_("“{text}” is not a single number", text=brief(cell)))
        if role == "value" and self._heading(role).beside in STATISTIC_ROLES:
            amount = replace(amount, beside=None)
        positive = amount.beside if role == "value" else amount
        if positive and positive.number <= 0:
            raise InputError(_("must be greater than zero, not {number}", number=plain(positive.number)))
        return amount

    def _value(self, amount: Amount) -> Decimal:
        heading, cell = self._heading("value"), self.cells.get("unit", "")
        if cell and heading.unit and not same_unit(cell, heading.unit) and not (heading.scale and heading.unit == "1"):
            raise InputError(_("the header says {first}, but the row says {second}", first=heading.unit, second=cell))
        if amount.compound and amount.unit != "″" and self.context.signed:
            raise InputError(_("a nominal value with its correction is a measured value: give the error alone"))
        unit = self.figures["unit"] = cell or heading.unit or amount.unit
        self.typed_unit = bool(amount.unit) and not (cell or heading.unit)
        if amount.unit:
            value = in_unit(amount.number, amount.unit, unit, self.context.temperature)
        else:
            value = to_decimal(amount.number.scaleb(heading.scale, EXACT))
        self.figures["value"] = plain(value)
        return value

    def _uncertainties(self, amounts: dict[str, Amount], value: Decimal) -> None:
        typed = amounts["value"]
        found: dict[str, Decimal | None] = {
            role: self._attempt(role, self._absolute, amounts[role], role, typed, value)
            for role in ("u", "U")
            if role in amounts
        }
        if typed.beside:
            role = self._attempt("value", self._role_beside, typed, typed.beside, amounts) or "U"
            beside = self._attempt("value", self._absolute, typed.beside, "value", typed, value)
            if found.setdefault(role, beside) != beside:
                self.problems.append((role, _("it differs from the uncertainty typed beside the value")))
        if not self.problems:
            k = self._attempt("k" if "k" in amounts else "U", self._coverage, amounts, "U" in found)
            self._attempt("U", self._keep, found.get("u"), found.get("U"), k)

    def _role_beside(self, typed: Amount, beside: Amount, amounts: dict[str, Amount]) -> str:
        """Whether what stands beside a value is u or U. Digits in brackets are U if they have a k (JJF 1059.1, 5.2)."""
        heading = self._heading("value")
        if role := beside.role or heading.beside:
            return role
        if not typed.concise or (typed.k or heading.k or 1) != 1 or typed.probability or heading.probability:
            return "U"
        has_own_k = "k" in amounts and amounts["k"].number != 1 and "U" not in amounts
        if typed.dof or has_own_k:
            raise InputError(_("the digits in brackets may be u or U: write u= or U= and the figure after the value"))
        return "u"

    def _as_stated(self, amount: Amount, role: str) -> tuple[Decimal, str, bool]:
        """An uncertainty's number and unit, by its cell and its header, and whether it is called relative."""
        heading = self._heading(role)
        if role == "value":
            unit, marked = amount.unit or ("" if amount.relative else heading.unit), amount.relative
        else:
            unit, marked = amount.unit or self.cells.get("U_unit") or heading.unit, amount.relative or heading.relative
        if marked and not unit and not amount.has_exponent:
            raise InputError(_("a relative uncertainty needs a % in its cell or header, or (1) if it is a fraction"))
        if amount.unit or (amount.relative and not unit):
            return amount.number, unit, marked
        scale = heading.scale if unit or marked else self._heading("value").scale
        if scale and unit == "1" and not marked and not is_ratio(self._target()):
            raise InputError(_("a bare power of ten may be relative or not: head the column Urel or give its unit"))
        return amount.number.scaleb(scale, EXACT), unit, marked

    def _target(self) -> str:
        return self.figures["unit"] or self.context.nominal(self.cells["point"])[1]

    def _absolute(self, amount: Amount, role: str, typed: Amount, value: Decimal) -> Decimal:
        """An uncertainty in the unit of its value."""
        number, own, marked = self._as_stated(amount, role)
        unit, target = self.figures["unit"], self._target()
        if share := _share_of(own, target):
            number, own, marked = EXACT.multiply(number, share), "1", True
        if _is_relative(own, target, marked=marked, signed=self.context.signed):
            self.was_relative = True
            share = convert(number, own or "1", "1")
            return share if self.keeps_shares else Base.at(self.context, self.cells["point"], unit).times(share, value)
        if _is_level(target) and spelling(own) == "dB":
            return number  # A difference of levels is in dB, whatever they refer to.
        if own and not unit and not same_unit(own, target):
            raise InputError(_("it is in {unit}, but the value has no unit", unit=own))
        if not own and not marked:
            self._require_one_unit(typed)
        return to_decimal(_converted(number, own or ("1" if marked else target), target))

    def _require_one_unit(self, typed: Amount) -> None:
        """Refuse an uncertainty with no unit of its own, where its value has two."""
        unit = self.figures["unit"]
        if typed.compound:
            raise InputError(_("its value is written in several units, so write its own"))
        if typed.unit and not same_unit(typed.unit, unit) and not self.cells.get("unit"):
            raise InputError(_("it may be in {first} or in {second}: write its unit", first=typed.unit, second=unit))

    def _coverage(self, amounts: dict[str, Amount], expanded: bool) -> Decimal | None:
        """The one k that the row and its headers state, or else that of their probability."""
        stated = [amount.number if role == "k" else amount.k for role, amount in amounts.items()]
        factors = {k for k in (*stated, self._heading("U").k or self._heading("value").k or None) if k is not None}
        if not expanded and "u" in amounts and amounts["u"].k not in (None, 1):
            raise InputError(_("a standard uncertainty has no coverage factor"))
        if len(factors) > 1:
            raise InputError(_("k is given both as {first} and as {second}", first=min(factors), second=max(factors)))
        if not factors:
            return self._student(amounts) if expanded else None
        if not 1 <= (k := factors.pop()) <= MAX_K:
            raise InputError(_("a coverage factor is from 1 to {limit}, not {k}", k=k, limit=MAX_K))
        return k

    def _student(self, amounts: dict[str, Amount]) -> Decimal | None:
        """Student's t, where a probability comes with degrees of freedom. 95 % alone leaves k to the rules."""
        sources = (amounts.get("U"), amounts["value"].beside, amounts["value"], *map(self._heading, ("U", "value")))
        probability = next((each.probability for each in sources if each and each.probability), None)
        dof = _dof(amounts)
        if probability and dof and "u" not in amounts:
            return round(Decimal(t_factor(probability / 100, float(dof))), 6)
        if probability not in (None, 95):
            raise InputError(_("k is needed for a coverage probability of {p} %", p=probability))
        return None

    def _keep(self, u: Decimal | None, expanded: Decimal | None, k: Decimal | None) -> None:
        """Keep U and k, or else u. Where both are given they must agree."""
        if expanded is None:
            self.figures["u"] = "" if u is None else plain(u)
            own_k = "k" not in self.context.block.shared and not is_nothing(self.cells.get("k", ""))
            self.lost = u is None and own_k and not self.cells.get("U", "/").strip()
            return
        if u is not None and k is None:
            k = Context(prec=15).divide(expanded, u)
        if u is not None and k is not None:
            rounding = last_digit(expanded) + k * last_digit(u)
            if k < 1 or abs(expanded - k * u) > max(rounding, expanded / 20):
                raise InputError(_("U = {U} is not k times u = {u}", U=plain(expanded), u=plain(u)))
        self.figures |= {"U": plain(expanded), "k": "" if k is None else plain(k)}


def _bare_factor(cell: str) -> str:
    """A cell of a column of k, less any k= before its number."""
    typed = cell if cell[0].isdigit() else re.sub(r"^\s*[kKｋ]\s*[=＝]", "", cell)
    return "1.732" if typed.strip() == "√3" else typed


def _suits(amount: Amount, role: str) -> bool:
    """Whether a cell says no more than its column may."""
    if role == "value":
        return not (amount.plus_minus or amount.role)
    if role in ("u", "U"):
        return not amount.beside and amount.role in ("", role)
    return amount.is_single and not (amount.unit or amount.plus_minus)


def _dof(amounts: Mapping[str, Amount]) -> Decimal | None:
    return (
        amounts["dof"].number if "dof" in amounts else next((each.dof for each in amounts.values() if each.dof), None)
    )


def _is_level(unit: str) -> bool:
    return unit.startswith("dB")


def _fraction(unit: str) -> Decimal | None:
    """The pure number that a unit stands for: 10⁻⁶ for ppm and for μΩ/Ω."""
    if is_ratio(unit):
        return convert(Decimal(1), unit, "1")
    part, _slash, whole = unit.partition("/")
    return convert(Decimal(1), part, whole) if known_unit(whole) and compatible(part, whole) else None


def _converted(number: Decimal, source: str, target: str) -> Decimal:
    """A number in another unit. A bare fraction such as ppm converts to any quotient of like quantities."""
    if is_ratio(source) and not is_ratio(target) and (size := _fraction(target)):
        return EXACT.divide(convert(number, source, "1"), size)
    return convert(number, source, target)


def _share_of(own: str, unit: str) -> Decimal | None:
    """The fraction that a unit such as μV/V stands for beside a value in volts: 10⁻⁶."""
    return _fraction(own) if "/" in own and compatible(own.partition("/")[0], unit) else None


def _is_relative(own: str, unit: str, *, marked: bool, signed: bool) -> bool:
    """Whether an uncertainty in `own` is a share of its value in `unit`. It is `marked` if it is called relative."""
    if not (is_ratio(own) if own else marked):
        return False
    if _is_level(unit):
        raise InputError(_("a share of a level in {unit} has no one meaning: give the uncertainty in dB", unit=unit))
    size = _fraction(unit)
    if signed and size:
        return False  # The "relative uncertainty" of a relative error is in that error's own terms.
    if marked:
        return True
    if _may_be_either(own, unit, size):
        raise InputError(
            _(
                "beside a value in {unit}, {own} may be relative or not: head the column Urel or give its unit",
                unit=unit,
                own=own,
            )
        )
    return not is_ratio(unit) and size != _fraction(own)


def _may_be_either(own: str, unit: str, size: Decimal | None) -> bool:
    """Whether a bare fraction could be a share of the value, or the value's own kind of unit."""
    if is_ratio(unit) or unit.startswith("%"):
        return own == "%" != unit
    if own in ("ppm", "ppb") and compatible(unit, "mg/L"):
        return True  # Chemists write ppm for mg/L.
    # No one gives the uncertainty of a trace, such as 5 mg/kg, in % of the whole sample.
    is_trace = size is not None and size <= Decimal("1e-6") and own in ("%", "‰")
    return size is not None and size != _fraction(own) and not is_trace
