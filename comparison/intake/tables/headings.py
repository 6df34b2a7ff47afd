"""What one header cell says: 示值误差E（g）, U/mg (k=2), 15 kg 修正值, Urel(%)."""

import re
import unicodedata
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from comparison.intake.cells.numbers import coverage_factors, looks_numeric, narrow, split_scale, without_coverage
from comparison.intake.tables.vocabulary import (
    ANOTHER_QUANTITY,
    COUNT,
    DIRECTIONS,
    MARKS,
    NAMES,
    NEUTRAL,
    NUMERIC_NAME,
    NUMERIC_ROLES,
    SCATTER,
    UNCERTAINTY_ROLES,
    VALUE_ROLES,
    compact,
    role_of,
)
from comparison.quantities.units import known_unit

_MAX_LENGTH = 120
_BRACKET = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
_PROBABILITY = re.compile(r"(?<![A-Za-z])[pP] ?= ?(?:0\.)?([0-9]{2})[0-9.]* ?%?|(?<![0-9.])(68|9[059])[0-9.]* ?%")
_U_SYMBOL = re.compile(
    r"(?<![A-Za-z])([uU]) ?(c(?![a-bd-qs-z]))? ?((?i:rel|r))? ?"
    r"(?:(?:p|x|lab|ji|ij|i|j)|(9[059])(?![0-9.]| ?[A-Za-z]))?"
    r"((?i: ?rel))?(?![A-Za-z])"
)
# The symbols that follow a name, as in 示值误差E. Any other letter may be a point or a lab.
_SYMBOLS = {
    role: re.compile(rf"(?<![A-Za-z0-9°])(?:{symbols}|of)(?![A-Za-z]|[0-9]{{3}})")
    for roles, symbols in (
        (("value",), "[xXyY](?: ?(?:lab|ji|ij|i|j))?|x̄"),
        (("error", *UNCERTAINTY_ROLES), "[xy](?: ?(?:lab|ji|ij|i|j))?|Y(?:ji|ij|i|j)|Ec?|Δ[A-Za-z]?|δ"),
        (("correction",), "[Cc]|Δ[A-Za-z]?"),
        (("indication",), "I"),
        (("k", "dof"), "kp|[νvV] ?(?:eff|i)?"),
    )
    for role in roles
}
_RELATIVE = re.compile(r"相对值?|(?<![a-z])rel(?:ative)?(?![a-z])", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"^(?:单位为?|units?\b|in )", re.IGNORECASE)
_ASIDE = re.compile(
    r"(?i:|optional|required|absolute|abs|(?:confidence|coverage).*|[可必]?[选填]|绝对值?)|[A-Z]c? ?=.*"
)
# The two sides of an uncertainty that need not be symmetric: U+, U(−), u_lower, 扩展不确定度（上）.
_SIDES = {
    side: re.compile(rf"^{sign} ?(?=[uU])|(?<![a-z])(?:{words})(?![a-z])|\({marks}\)|{marks}(?= ?(?:$|[/(\[]))", re.I)
    for side, sign, marks, words in (
        ("+", r"\+", r"(?:[+上正]|上限)", "plus|upper|up|high|hi|pos|positive|right"),
        ("-", "-", "(?:[-下负]|下限)", "minus|lower|down|low|lo|neg|negative|left"),
    )
}
_RUN_ON_K = re.compile(r"((?<![a-z])u|unc|uncertainty)[_ ]?k[_ ]?([1-3])(?![0-9.])", re.IGNORECASE)
_RUN_ON_95 = re.compile(r"(unc|uncertainty)[_ ]?95(?![0-9.]| ?%)", re.IGNORECASE)
_ABOUT = {
    "ignore": re.compile("id|no|nr|number|code|编号|序号", re.IGNORECASE),
    "date": re.compile("date|日期", re.IGNORECASE),
    "unit": re.compile("units?|单位", re.IGNORECASE),
}
_NUMBERED_SYMBOL = re.compile(r"(?:([xXyY])|(E))[ _]?([0-9]{1,2})")
# The minus of a point such as -10 °C is no filler.
_FILLERS = re.compile(r"^(?:[ /,;:*的]|[.-](?![0-9]))+|[ /,;:.*的-]+$")


@dataclass(frozen=True)
class Heading:
    """What a header cell says.

    `group` is the text that is no column name: a point, a lab, or a word that we do not know.
    """

    role: str | None = None
    weak: bool = False
    group: str = ""
    # The part of the group that stands in the same cell as the name.
    qualifier: str = ""
    # The part of it that stands in the rows above.
    above: str = ""
    unit: str = ""
    scale: int = 0
    k: Decimal | None = None
    probability: int | None = None
    relative: bool = False
    # Known only by the case of one letter, which an export may have changed.
    by_case: bool = False
    # The role of what its cells have beside the value, where the header says so, as x ± u does.
    beside: str = ""
    # + or -, for one side of an uncertainty, followed by any word that said so.
    side: str = ""


@lru_cache(maxsize=8192)
def read_heading(cell: str) -> Heading:
    if len(cell) > _MAX_LENGTH:
        return Heading()
    text = unicodedata.normalize("NFKC", narrow(cell))
    text = re.sub(r"(?<=[^\0-~]) (?=[^\0-~])", "", text)
    text = re.sub(r"^2 ?[×·*]? ?u(?:_?[ci])?(?![A-Za-z])", "U (k=2)", text)
    text = re.sub(r"修正(?= ?(?:$|[/(\[]))", "修正值", text)
    text = re.sub("百分比|百分数|(?i:per ?cent(?:age)?)", "%", text)
    for side, pattern in _SIDES.items():
        found = pattern.search(text)
        if found and (plain := read_heading(pattern.sub(" ", text))).role in UNCERTAINTY_ROLES:
            return replace(plain, side=side + found[0] if found[0].isalpha() else side)
    text = _RUN_ON_K.sub(r"\1 (k=\2)", _RUN_ON_95.sub(r"\1 95%", text))
    k = next(iter(coverage_factors(text)), None)
    stated = _PROBABILITY.search(text) if re.search("[uU]|不确定度", text) else None
    name, label = _take_unit(without_coverage(text.replace(stated[0], " ") if stated else text))
    heading = _name(name)
    # A unit follows the name: “t value” is not in tonnes.
    last = name.endswith(heading.group) and _is_unit(heading.group) and not _is_label(heading.group)
    if heading.role in NUMERIC_ROLES and not label and last:
        heading, label = replace(heading, group="", qualifier=""), heading.group
    if heading.role not in (*NUMERIC_ROLES, None) and not _is_unit(label):
        label = ""
    scale, unit = split_scale(label)
    probability = int(stated[1] or stated[2]) if stated else heading.probability
    return replace(heading, unit=unit or ("1" if scale else ""), scale=scale, k=k, probability=probability)


def headings_in(row: list[str]) -> int:
    """How many cells are plainly the names of columns."""
    return sum(heading.role is not None and not heading.group for heading in map(read_heading, row[:100]))


def _is_label(text: str) -> bool:
    """Whether it more likely names a point or a repeat than a unit, as in “value A” and 测量值1."""
    return bool(re.fullmatch("[A-Z1]|(?i:min)", text))


def _is_unit(text: str) -> bool:
    scale, unit = split_scale(text)
    return bool(known_unit(unit) or re.fullmatch("%(?:RH|rh|FS|LEL|vol|VOL)|dB[A-Za-z]?", unit) or (scale and not unit))


def _take_unit(text: str) -> tuple[str, str]:
    """The header without its unit, and the unit."""
    name, more, label = _open_brackets(text)
    if compact(name) in NAMES:
        return name + more, label
    if not label and not more and name != "1" and _is_unit(name):
        return "", name
    for found in re.finditer(" in |[/,: ]", name):
        before, after = name[: found.start()], name[found.end() :].strip()
        if _is_unit_after(found[0], after) and _ends_a_name(before):
            return before.removesuffix("单位") + more, label or after
    return name + more, label


def _open_brackets(text: str) -> tuple[str, str, str]:
    """The header without its brackets, what these add to its name, and the unit in them."""
    name, more, label = _FILLERS.sub("", _BRACKET.sub(" ", text)), "", ""
    parts = [part.strip() for inner in _BRACKET.findall(text) for part in re.split("[,;]", inner)]
    # Beside another unit, (1) numbers the column.
    has_unit = any(map(_is_unit, {*parts, name.partition("/")[2]} - {"1"}))
    for part in parts:
        if _RELATIVE.search(part):
            more += " rel"
        part = _FILLERS.sub("", _BEFORE_UNIT.sub("", _RELATIVE.sub("", part)))
        if _is_unit(part) and not (part == "1" and has_unit):
            label = part
        elif part.lower() in ("扩展", "标准", "expanded", "standard"):
            name = f"{part} {name}" if part.isascii() else part + name
        elif _belongs_to_name(part) or MARKS["claimed_U"].search(part):
            more += f" {part}"
        elif not _ASIDE.fullmatch(part):
            # What we do not know may be a unit, so it is kept as one that must match.
            label = label or part
    return name, more, label


def _is_unit_after(separator: str, text: str) -> bool:
    if separator == " ":
        return "/" in text and not text.startswith("1/") and _is_unit(text)  # Result 1/g is the first result.
    marked = separator in ("/", " in ") and re.fullmatch("[A-Za-z%][!-~]*", text)
    return _is_unit(text) or bool(marked and (text == "e" or not _name(text).role))


def _ends_a_name(text: str) -> bool:
    """Whether a unit may follow this text: after a column's number, but not after that of a point such as 10 m/s."""
    numbered = re.fullmatch("[^0-9]*[^0-9 .-][ _]?[0-9]{1,2}", text)
    return bool(numbered) or not re.search("[0-9] ?[A-Za-z]*$", text.replace("U95", ""))


def _belongs_to_name(part: str) -> bool:
    """Whether a bracket holds more of the name, or a point. (e) is a unit, the scale interval."""
    part = part.replace("_", "")
    if part in ("", "e") or part.startswith("1/"):
        return False
    is_symbol = any(symbol.fullmatch(part) for symbol in (_U_SYMBOL, *_SYMBOLS.values()))
    is_word = compact(part) in NAMES or SCATTER.search(part) or NEUTRAL.fullmatch(part) or re.match("第|n$", part)
    return is_symbol or looks_numeric(part) or part.lower() in DIRECTIONS or bool(is_word)


def _name(name: str) -> Heading:
    name = _FILLERS.sub("", " ".join(name.replace("_", " ").split()))
    if compact(name) in NAMES:
        return Heading(*NAMES[compact(name)])
    for role, mark in MARKS.items():
        if mark.search(name):
            beside = _numeric_name(_FILLERS.sub("", mark.sub(" ", name)))
            return Heading(role, group=beside.group, relative=bool(_RELATIVE.search(name)))
    if COUNT.fullmatch(name) or re.fullmatch(r"(?i:mean|result|value) n", name):
        return Heading("n")
    if SCATTER.search(name) and not re.search("(?i:unc)|不确定度|(?<![A-Za-z])[uU](?![A-Za-z])", name):
        return Heading("sd")
    if name.isascii() and (known := role_of(compact(name))):
        return Heading(*known)
    if symbol := _NUMBERED_SYMBOL.fullmatch(name):
        return Heading("value" if symbol[1] else "error", weak=True, group=symbol[3], qualifier=symbol[3])
    return _in_two_scripts(name) or _with_plus_minus(name) or _numeric_name(name)


def _in_two_scripts(name: str) -> Heading | None:
    """实验室 Laboratory, 载荷 L, 序号 No. But 样品A is a sample, and 实验室B a lab."""
    chinese, latin = (compact("".join(c for c in name if (c >= "\u3400") == wide)) for wide in (True, False))
    role, weak = role_of(chinese) or (None, False)
    if not role or role in NUMERIC_ROLES or re.fullmatch("(?:样品|试样|水平|实验室) ?[A-H]", name):
        return None
    if latin and not latin.isalpha() and role != "included":
        return None
    return Heading("U_unit" if role == "unit" and latin[:1] == "u" and latin not in NAMES else role, weak)


def _with_plus_minus(name: str) -> Heading | None:
    value, _sign, beside = name.partition("±")
    if not value or (inner := _numeric_name(beside)).role not in UNCERTAINTY_ROLES:
        return None
    outer = _name(value)
    return replace(outer, weak=False, beside="u" if inner.role == "u" else "U", group=outer.group or inner.group)


def _numeric_name(name: str) -> Heading:
    words = dict(NAMES[compact(word)] for word in NUMERIC_NAME.findall(name) if compact(word) in NAMES)
    rest = NUMERIC_NAME.sub(" ", name)
    symbol = _U_SYMBOL.search(rest)
    role = _role(words, symbol)
    if role is None:
        return Heading(group=name)
    relative = bool(_RELATIVE.search(rest) or (symbol and (symbol[3] or symbol[5])))
    for pattern in (_U_SYMBOL, _RELATIVE, _SYMBOLS[role]):
        rest = pattern.sub(" ", rest)
    group = _FILLERS.sub("", " ".join(rest.replace("±", "").split()))
    if ANOTHER_QUANTITY.search(group):
        return Heading(group=name)
    if about := next((about for about, pattern in _ABOUT.items() if pattern.fullmatch(group)), None):
        return Heading("U_unit" if about == "unit" and role in UNCERTAINTY_ROLES else about, weak=about == "date")
    group = "" if NEUTRAL.fullmatch(group) else group
    return Heading(
        role,
        weak=words.get(role, False),
        group=group,
        qualifier=group,
        probability=int(symbol[4]) if symbol and symbol[4] else None,
        relative=relative,
        by_case=role == "u" and not words and not (symbol and symbol[2]),
    )


def _role(words: dict[str, bool], symbol: re.Match[str] | None) -> str | None:
    """The most particular of the roles that a header names: 示值误差的扩展不确定度 is a U."""
    if {"error", "correction"} <= words.keys() or {"u", "U"} <= words.keys():
        return None
    if symbol and "k" in words and symbol.string.strip(" /") != symbol.string.strip():
        return None  # U/k
    for role in ("k", "dof", "u", "U"):
        if role in words:
            return role
    if symbol:
        # Uc is written both for the combined standard uncertainty and for the expanded one.
        if symbol[1] == "U" and symbol[2]:
            return "uncertainty"
        return "U" if symbol[4] else symbol[1]
    return next((role for role in ("uncertainty", *VALUE_ROLES) if role in words), None)
