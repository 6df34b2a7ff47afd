"""Numbers as people type them: －１．５克, ±0.2, 1.2×10⁻³, 1,25, 1.0 ± 0.2 g, 1.234(12), 30°00′01.2″, 100g+0.12mg."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from comparison.errors import InputError
from comparison.intake.cells.words import brief, refuse_error_cell, tidy
from comparison.intake.formats.grid import Stored
from comparison.language import Message, translator
from comparison.quantities.decimals import EXACT, last_digit, to_decimal
from comparison.quantities.units import compatible, convert, known_unit, spelling

_ = translator("intake")

_MAX_CELL = 200
# Not NFKC, which would read 5² as 52 and the footnote in 1.2① as a digit.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("−–—‐‑‒﹣﹢。’", "-------+.'")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_RAISED_POWER = re.compile("(?<=10)[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DIGITS = r"(?:[0-9]|[.,](?=[0-9]))(?:[0-9.,]|[ '](?=[0-9]))*"
# With no caret and no sign, ×103 could as well be a product.
_POWER = r"[eE][+-]?[0-9]{1,3}(?![0-9])|\s?[×xX*·]\s?10\s?(?:\^\s?[+-]?|[+-])[0-9]{1,3}(?![0-9])"
_UNIT = r"(?:[^\W\d_]|[%‰°℃℉′″㎀-㏟])[^\s±(),;=<>+]*"
_AMOUNT = re.compile(
    rf"(?P<sign>[+±-]?)\s?(?P<digits>{_DIGITS})(?:\s?\((?P<last>[0-9]+(?:[.,][0-9]+)?)\))?"
    rf"(?P<power>{_POWER})?\s?(?P<unit>{_UNIT})?"
)
_BRACKETED = re.compile(rf"\((?P<inner>[^()]+±[^()]+)\)(?P<power>{_POWER})?\s?(?P<unit>{_UNIT})?")
# The relative form of JJF 1059.1: 100.02147(1 ± 7.9×10⁻⁶) g.
_TIMES_ONE = re.compile(rf"(?P<value>[^()×*]+?)\s?[×*]?\s?\(1\s?±\s?(?P<share>[^()]+)\)\s?(?P<unit>{_UNIT})?")
_SECONDS, _MINUTES = re.compile(r"(?<=[0-9])\s?(?:''|′′|[\"”〞])"), re.compile(r"(?<=[0-9])'(?![0-9]{3})")
_ANGLE = re.compile(
    r"(?P<sign>[+±-]?)\s?(?=.*[°度′分].*[0-9])(?:(?P<degrees>[0-9]+)\s?[°度]\s?)?"
    r"(?:(?P<minutes>[0-9]+(?:\.[0-9]+)?)\s?[′分]\s?)?(?:(?P<seconds>[0-9]+(?:\.[0-9]+)?)\s?[″秒])?"
)
_BEFORE_CORRECTION = re.compile(r"(?<=[^\W\d_eE])\s?(?=[+-]\s?[0-9])")
# The symbol of an uncertainty, as in u_c(m), U95 and U95rel.
_U_SYMBOL = re.compile(r"(?P<role>[uU])[_ ]?[cp]?(?P<p>9[059])?[_, ]?(?P<relative>r(?:el)?)?(?:\([^()]{1,8}\))?\s?=\s?")
NAMED_U = re.compile(r"U[_ ]?p?(?:9[059])?[_, ]?(?:r(?:el)?)? ?=")
_OTHER_SYMBOL = re.compile(r"[^\W\d][\w]{0,5}\s?=\s?")
_BESIDE = re.compile(r"(?<=\S)\s?±\s?|(?:\s?[,;(]\s?|\s|(?<![A-Za-z ,;(]))(?=[uU][\w ,]{0,7}(?:\([^()]{1,8}\))?\s?=)")
_COVERAGE = re.compile(r"(?<![A-Za-z])[kK](?:p|9[059])?\s?=\s?([0-9]+(?:\.[0-9]+|,[0-9]++(?![0-9.]* ?%))?)")
_PROBABILITY = r"[pP]\s?[=≈]\s?(?:0\.(?P<fraction>[0-9]{2})[0-9]*|(?P<percent>[0-9]{2})(?:\.[0-9]+)?\s?%)"
_DOF = r"[νv][_ ]?(?:eff)?\s?=\s?(?P<dof>[0-9]+(?:\.[0-9]+)?)"
# What follows a result, one clause at a time: k = 2, p = 95 %, νeff = 9.
_LAST_CLAUSE = re.compile(rf"\s?[,;(]?\s?(?:{_COVERAGE.pattern}|(?<![A-Za-z])(?:{_PROBABILITY}|{_DOF}))\s?\)?$")
_SCALE = re.compile(r"[×xX*]?\s?(?:10(?:\^\s?|(?=-))|1[eE])([+-]?[0-9]{1,2})(?![0-9])\s?(.*)")

_MARKS = {"point": (".", ","), "comma": (",", ".")}
_SPELLINGS = {
    name: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[ '{group}])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?:[0-9]*|(?:[0-9]{{3}} )+[0-9]{{1,4}}))?"
    )
    for name, (mark, group) in _MARKS.items()
}


@dataclass(frozen=True)
class Notation:
    """The decimal mark that the user `stated`, and those that the file's other numbers prove to be `used`."""

    stated: str | None = None
    used: frozenset[str] = frozenset()
    has_option: bool = True


@dataclass(frozen=True)
class Amount:
    """One cell. `beside` is the uncertainty typed with a value, which is `concise` in 1.234(12)."""

    number: Decimal
    unit: str = ""
    plus_minus: bool = False
    has_exponent: bool = False
    # It was typed in several units, as 100g+0.12mg is.
    compound: bool = False
    # u or U, where the cell says which it is, and whether it calls it relative.
    role: str = ""
    relative: bool = False
    k: Decimal | None = None
    # In per cent.
    probability: int | None = None
    dof: Decimal | None = None
    beside: "Amount | None" = None
    concise: bool = False

    @property
    def is_single(self) -> bool:
        """Whether it says nothing but a number and its unit."""
        return not (self.beside or self.role or self.probability) and self.k is None and self.dof is None


def narrow(text: str) -> str:
    """ASCII for full-width forms and dashes, 10^-3 for 10⁻³, and dBA for dB(A), whose brackets hold no other unit."""
    text = tidy(text).translate(_NARROW).replace("+/-", "±")
    if "dB" in text:
        text = re.sub(r"dB ?\(([ABCZ]|[mμµ]?[VW])\)", r"dB\1", text)
    return _RAISED_POWER.sub(lambda found: "^" + found[0].translate(_RAISED), text)


def narrow_all(cells: list[str]) -> list[str]:
    """ASCII for the full-width forms and dashes of a whole column, which is far quicker than cell by cell."""
    column = "\n".join(cells)
    if column.count("\n") >= len(cells):
        return [cell.translate(_NARROW) for cell in cells]
    for letter in set(column):
        if ord(letter) in _NARROW:
            column = column.replace(letter, letter.translate(_NARROW))
    return column.split("\n")


def looks_numeric(text: str) -> bool:
    return bool(re.match(r"['(<>≤≥≈~]?\s?[+±-]?\s?[.,]?[0-9]", narrow(text[:_MAX_CELL])))


def coverage_factors(text: str) -> list[Decimal]:
    """Each k = … in a header or a note."""
    return [Decimal(k.replace(",", ".")) for k in _COVERAGE.findall(narrow(text))]


def without_coverage(text: str) -> str:
    return _COVERAGE.sub(" ", text)


def split_scale(unit: str) -> tuple[int, str]:
    """The power of ten and the unit in a label such as ×10⁻³ g."""
    found = _SCALE.fullmatch(narrow(unit))
    return (int(found[1]), found[2]) if found else (0, unit)


def marks_used(cells: Iterable[str]) -> frozenset[str]:
    """The decimal marks that typed numbers prove: 1,25 and 0,250 prove a comma, and 1,250 proves nothing."""
    typed = (narrow(cell[:_MAX_CELL]) for cell in cells if not isinstance(cell, Stored))
    runs = (digits for cell in typed for digits in re.findall(_DIGITS, without_coverage(cell)))
    possible = (_possible_marks(digits.rstrip(",")) for digits in runs)
    return frozenset(marks[0] for marks in possible if len(marks) == 1)


def _possible_marks(digits: str) -> list[str]:
    return [name for name, pattern in _SPELLINGS.items() if pattern.fullmatch(digits)]


def _decimal_mark(digits: str, notation: Notation) -> str | None:
    possible = _possible_marks(digits)
    if notation.stated:
        return notation.stated if notation.stated in possible else None
    if len(possible) < 2 or not re.search("[.,]", digits):
        return possible[0] if possible else None
    # The one separator is taken for a decimal mark if the file agrees, and never for a thousands mark.
    mark = "comma" if "," in digits else "point"
    if notation.used == {mark} or (mark == "point" and "comma" not in notation.used):
        return mark
    whole, fraction = re.sub("[.,]", "", digits), digits.replace(",", ".")
    cause = _("“{text}” may be {whole} or {fraction}: write it so", text=digits, whole=whole, fraction=fraction)
    raise InputError(_("{cause}, or use --decimal", cause=cause) if notation.has_option else cause)


def _exponent(power: str | None) -> int:
    return int(re.findall("[+-]?[0-9]+", power)[-1]) if power else 0


def _scaled(number: Decimal, exponent: int) -> Decimal:
    return to_decimal(number.scaleb(exponent, EXACT)) if exponent else number


def _single(text: str, notation: Notation) -> Amount | None:
    found = _AMOUNT.fullmatch(text)
    if not found or not (mark := _decimal_mark(found["digits"], notation)):
        return None
    unit = found["unit"] or ""
    # ² and ① count as letters to a regular expression, and 1.2e, 30°75′ and 10mm-20mm have no unit.
    if unicodedata.category(unit[:1] or "a")[0] == "N" or re.match(
        r"[eExX](?![A-Za-z])|[°′][0-9]|\w+-[0-9.]+[a-zμ]", unit
    ):
        return None
    point, group = _MARKS[mark]
    digits = re.sub(f"[ '{group}]", "", found["digits"]).replace(point, ".")
    number = _scaled(to_decimal(found["sign"].strip("±") + digits), _exponent(found["power"]))
    amount = Amount(number, unit, found["sign"] == "±", bool(found["power"]))
    if found["last"]:
        if group in found["last"]:
            return None
        # With a decimal mark, as in 123.4(2.1), it is in the value's unit and not in its last digits (GUM 7.2.2).
        step = Decimal(1).scaleb(_exponent(found["power"])) if point in found["last"] else last_digit(number)
        size = EXACT.multiply(to_decimal(found["last"].replace(point, ".")), step)
        return replace(amount, beside=Amount(size, unit), concise=True)
    return amount


def _angle(text: str) -> Amount | None:
    """Degrees, minutes and seconds, in seconds."""
    if not (found := _ANGLE.fullmatch(text)):
        return None
    degrees, minutes, seconds = (to_decimal(found[part] or "0") for part in ("degrees", "minutes", "seconds"))
    if minutes >= 60 or seconds >= 60:
        return None
    total = EXACT.fma(EXACT.fma(degrees, 60, minutes), 60, seconds)
    return Amount(EXACT.minus(total) if found["sign"] == "-" else total, "″", found["sign"] == "±", compound=True)


def _corrected(text: str, notation: Notation) -> Amount | None:
    """A nominal value and its correction, as a weight's certificate gives them: 100 g + 0.12 mg."""
    parts = [_single(part, notation) for part in _BEFORE_CORRECTION.split(text)]
    if len(parts) != 2 or not (nominal := parts[0]) or not (correction := parts[1]):
        return None
    if not compatible(correction.unit, nominal.unit) or not correction.is_single or not nominal.is_single:
        return None
    shift = convert(correction.number, correction.unit, nominal.unit)
    # A correction is small, which tells it from a range such as 10 mm-20 mm.
    if 10 * abs(shift) > abs(nominal.number):
        return None
    return replace(nominal, number=to_decimal(EXACT.add(nominal.number, shift)), compound=True)


def _figure(text: str, notation: Notation) -> Amount | None:
    """One quantity, in one unit or in several. It may follow the symbol of an uncertainty."""
    symbol = _U_SYMBOL.match(text)
    text = text[symbol.end() :] if symbol else text
    amount = _angle(text) or _corrected(text, notation) or _single(text, notation)
    if not amount or not symbol:
        return amount
    probability = int(symbol["p"]) if symbol["p"] else None
    role = "U" if probability else symbol["role"]
    return replace(amount, role=role, relative=bool(symbol["relative"]), probability=probability)


def _pair(text: str, notation: Notation) -> Amount | None:
    """A value with its uncertainty. A unit written once serves both, unless it makes the uncertainty relative."""
    outer = _BRACKETED.fullmatch(text)
    parts = _BESIDE.split(outer["inner"].strip() if outer else text)
    if len(parts) != 2:
        return None
    value, beside = _figure(parts[0], notation), _figure(parts[1].removesuffix(")"), notation)
    if not value or not beside or not value.is_single or beside.beside:
        return None
    if outer:
        exponent, unit = _exponent(outer["power"]), outer["unit"] or ""
        value, beside = (Amount(_scaled(part.number, exponent), part.unit or unit) for part in (value, beside))
    elif beside.relative:
        return replace(value, beside=beside)
    elif re.search(r"[×xX*·]\s?10", parts[1]) and not value.has_exponent and not value.unit:
        return None  # In 1.2 ± 0.3×10⁻³ the power may belong to both.
    return _sharing_a_unit(value, beside)


def _sharing_a_unit(value: Amount, beside: Amount) -> Amount:
    if not value.unit and not is_ratio(beside.unit):
        value = replace(value, unit=beside.unit)
    return replace(value, beside=beside if beside.unit or value.compound else replace(beside, unit=value.unit))


def _times_one(text: str, notation: Notation) -> Amount | None:
    if not (found := _TIMES_ONE.fullmatch(text)):
        return None
    value, share = _single(found["value"] + (found["unit"] or ""), notation), _single(found["share"], notation)
    if not value or not share or value.beside or not is_ratio(share.unit or "1"):
        return None
    return replace(value, beside=Amount(share.number, share.unit or "1", relative=True))


def is_ratio(unit: str) -> bool:
    """Whether a unit is a bare fraction, such as % or ppm, which does not say what it is a fraction of."""
    return spelling(unit) in ("1", "%", "‰", "ppm", "ppb")


def _statement(text: str, notation: Notation) -> Amount | None:
    """A figure or a result, with all that JJF 1059.1 writes around it: m = 100.02147 g, U95 = 0.79 mg, νeff = 9."""
    if not (clause := _LAST_CLAUSE.search(text) if "=" in text or "≈" in text else None):
        return _figure(text, notation) or _times_one(text, notation) or _pair(text, notation)
    if not (amount := _statement(text[: clause.start()], notation)):
        return None
    if clause[1]:
        return None if amount.k else replace(amount, k=to_decimal(clause[1].replace(",", ".")))
    if clause["dof"]:
        return None if amount.dof else replace(amount, dof=to_decimal(clause["dof"]))
    probability = int(clause["fraction"] or clause["percent"])
    return replace(amount, probability=probability) if amount.probability in (None, probability) else None


def read_amount(cell: str, notation: Notation) -> Amount:
    if isinstance(cell, Stored):
        notation = Notation("point")
    text = narrow(cell[: _MAX_CELL + 1]).removeprefix("'")
    refuse_error_cell(text)
    text = _MINUTES.sub("′", _SECONDS.sub("″", text))
    # The measurand's symbol is passed over only before a whole result: n = 10 is none.
    symbol = None if _U_SYMBOL.match(text) else _OTHER_SYMBOL.match(text)
    amount = _statement(text[symbol.end() :] if symbol else text, notation) if len(cell) <= _MAX_CELL else None
    if amount is None or (symbol and not amount.beside):
        raise InputError(_not_a_number(cell))
    return amount


def _not_a_number(cell: str) -> Message:
    return _("“{text}” is not a number", text=brief(cell))


def parse_number(text: str, unit: str = "", *, decimal: str | None = None, uncertainty: bool = False) -> Decimal:
    """One typed number, in `unit` if it names a unit of its own. Only an `uncertainty` may start with ±.

    `decimal` is "point" or "comma"; without it 1,250 is refused. K and °C are not converted into each other.
    """
    amount = read_amount(text, Notation(decimal, has_option=False))
    if not amount.is_single or (amount.plus_minus and not uncertainty):
        raise InputError(_("“{text}” is not a single number", text=brief(text)))
    if not amount.unit or spelling(amount.unit) == spelling(unit):
        return amount.number
    if not unit:
        raise InputError(_not_a_number(text))
    if not uncertainty and offset_between(amount.unit, unit):
        raise InputError(_("write “{text}” in {unit}", text=brief(text), unit=unit))
    return convert(amount.number, amount.unit, unit)


def offset_between(source: str, target: str) -> bool:
    """Whether a temperature and a difference of temperature would convert differently."""
    first, second = known_unit(source), known_unit(target)
    return bool(first and second and first.dimension == second.dimension and first.offset != second.offset)
