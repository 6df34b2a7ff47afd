"""What each column of a budget's table holds: by its header, by its cells, and by arithmetic."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from math import hypot, isclose

from comparison.intake.budgets.component import SIZES, shape_in, type_in
from comparison.intake.cells.numbers import coverage_factors, narrow, split_scale, without_coverage
from comparison.intake.cells.words import answer_in, brief, is_infinite, is_nothing, squeezed
from comparison.intake.formats.grid import letter
from comparison.intake.log import Log
from comparison.intake.options import COLUMN_TITLES
from comparison.intake.tables.arithmetic import Figure, figure_in
from comparison.intake.tables.header import column_name
from comparison.language import Message, translator
from comparison.quantities.units import known_unit

_ = translator("intake")

BUDGET_COLUMN_TITLES = {
    "name": _("Source of the uncertainty"),
    "symbol": _("Number or symbol"),
    "type": _("Type, A or B"),
    "half_width": _("Half-width a"),
    "distribution": _("Probability distribution"),
    **{role: COLUMN_TITLES[role] for role in ("U", "k", "u", "unit")},
    "sensitivity": _("Sensitivity coefficient c"),
    "contribution": _("Contribution |c|·u"),
    **{role: COLUMN_TITLES[role] for role in ("dof", "included")},
    "total": _("Combined standard uncertainty"),
    "expanded": _("Expanded uncertainty of the result"),
    "remark": _("Remark"),
    "ignore": COLUMN_TITLES["ignore"],
}
AMOUNTS = (*SIZES, "contribution")
_FIGURES = (*AMOUNTS, "k", "sensitivity", "dof")
RELATIVE = re.compile(r"相对|(?i:rel(?:ative|\b))|[uU]_?c?,?r\b")
# The first that is found in a header counts. A `part` is u or |c|·u, which differ only where c is not ±1.
_WORDS = {
    role: re.compile(pattern)
    for role, pattern in {
        "symbol": r"序号|编号|符号|代号|^#|(?i:^no\.?$|symbol)",
        "ignore": r"占比|比例|比重|贡献率|方差|平方|[²]|\^2|(?i:share|index|varian|square)",
        "dof": r"自由度|(?i:freedom|^dof|^df$)|^[νv]_?(?:i|eff)?$",
        "total": r"合成|(?i:combined)|^u_?c$",
        "contribution": r"贡献|(?i:contribution)|c_?i?\|? ?[·×*∙]? ?u(?![a-hj-z])|u_?i?\(y\)",
        "sensitivity": r"灵敏|敏感|传[播递]系数|(?i:sensitiv)|^\|?[cC]_?i?\|?$",
        "k": r"(?:包含|置信|分布|覆盖)(?:因子|系数)|除数|(?i:divisor|coverage)|^k_?i?$",
        "name": r"来源|名称|因素|项目|(?i:source|name|description)",
        "half_width": r"半宽|半区间|误差限|极限|允差|允许误差|(?i:mpe|half|semi|limit|value ?±)|^±?a_?i?$",
        "U": r"扩展不确定度|(?i:expanded)|^U_?(?:rel|r)?$",
        "u": r"u\(x_?i?\)|(?:标准不确定度(?!分量)|(?i:(?:standard|std\.?) ?unc))|^u_?(?:i|rel|r)?(?:\(\w+\))?$",
        "part": r"分量|(?i:component)",
        "included": r"是否(?:计入|参与|纳入|合成|采用)|(?i:^included|^counted)",
        "unit": r"^单位$|(?i:^units?$)",
        "type": r"类型|类别|(?i:type)",
        "distribution": r"分布|(?i:distribution)",
        "estimate": r"估计|量值|测得值|标称值|(?i:estimate)",
    }.items()
}
_LAST_BRACKET = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]")
_SYMBOL = re.compile(r"[uU][\w,.]{0,8}(?:\([^()]{1,12}\))?|\(?[0-9][0-9.-]{0,7}\)?", re.ASCII)


@dataclass
class Column:
    """A column with its filled `cells`, by row. `unit` and `scale` are those of its header."""

    index: int
    header: str
    cells: Mapping[int, str]
    role: str | None = None
    chosen: str | None = None
    unit: str = ""
    scale: int = 0
    k: Decimal | None = None

    @property
    def name(self) -> Message:
        return column_name(self.index, brief(self.header))

    @property
    def figures(self) -> dict[int, Figure]:
        return {row: figure for row, cell in self.cells.items() if (figure := figure_in(last_term(cell)))}


def last_term(cell: str) -> str:
    """What a cell comes to, where it shows its working: 0.43 of u1 = 0.75/√3 = 0.43."""
    return cell if coverage_factors(cell) else re.split("[=＝≈]", cell)[-1].strip().removeprefix("√")


def _is_unit(text: str) -> bool:
    scale, unit = split_scale(text)
    return bool(known_unit(unit) or re.match("%|dB", unit) or (scale and not unit))


def _without_unit(header: str) -> tuple[str, str]:
    """A header's name and unit. Brackets straight after u hold a quantity's symbol, as in u(m)."""
    name, _slash, unit = header.partition("/")
    unit = unit.strip().removeprefix("(").removesuffix(")") if unit.strip()[:1] == "(" else unit.strip()
    if name.count("(") == name.count(")") and (_is_unit(unit) or re.fullmatch(r"[^\s㐀-鿿()]{1,12}", unit)):
        return name.strip(), unit
    found = _LAST_BRACKET.fullmatch(header)
    if found and _is_unit(found[2]) and not re.search(r"(?<![A-Za-z])u_?i?\([A-Za-z]\)$(?<!\(g\))", header):
        return found[1], found[2].strip()
    return header, ""


@lru_cache(maxsize=1024)
def _heading(text: str) -> tuple[str | None, str]:
    """The role that a header's words suggest, and its unit."""
    text = re.sub(r"[(\[] *[)\]]", "", without_coverage(narrow(text[:100]))).strip(" ,")
    name, unit = _without_unit(re.sub(r"(?<=[^\0-~]) (?=[^\0-~])", "", text.replace("ᵢ", "i")))
    role = next((role for role, pattern in _WORDS.items() if pattern.search(name)), None)
    # A factor that was not understood, as in u×1000, may scale the figures.
    return (None if role in (*_FIGURES, "part") and re.search("[0-9]{2}|^[0-9]", name) else role), unit


def headings_in(cells: Sequence[str]) -> int:
    if any(map(figure_in, cells[:200])):
        return 0
    return sum(_heading(cell)[0] is not None for cell in cells[:200])


def read_columns(
    headers: Sequence[str], rows: Mapping[int, Sequence[str]], chosen: Mapping[str, str], log: Log
) -> list[Column]:
    """Give each column its role, and ask about any column of numbers that could change the result."""
    columns = []
    for index, header in enumerate(headers):
        cells = {row: line[index] for row, line in rows.items() if index < len(line) and not is_nothing(line[index])}
        role, label = _heading(header)
        scale, unit = split_scale(label)
        column = Column(index, header, cells, unit=unit or ("1" if scale else ""), scale=scale)
        column.k = next(iter(coverage_factors(header)), None)
        column.chosen = chosen.get(letter(index)) or chosen.get(header.strip())
        column.role = column.chosen or _by_cells(column, role)
        columns.append(column)
    _find_names(columns)
    _find_totals(columns)
    _settle_sizes(columns)
    _ask(columns, log)
    return columns


def _most(cells: Sequence[object]) -> bool:
    return 2 * sum(map(bool, cells)) > len(cells)


def _by_cells(column: Column, suggested: str | None) -> str | None:
    """The role that a column's cells bear out."""
    cells = list(column.cells.values())
    if not cells or suggested in ("ignore", "estimate"):
        return "ignore"
    if suggested in ("symbol", "unit", "included"):
        return suggested
    if 2 * (len(column.figures) + sum(map(is_infinite, cells))) >= len(cells) and suggested != "name":
        return suggested if suggested in (*_FIGURES, "part", "total") else None
    if suggested in _FIGURES and column.figures:
        return suggested
    for role, test in (("distribution", shape_in), ("symbol", lambda cell: _SYMBOL.fullmatch(squeezed(cell)))):
        if _most(list(map(test, cells))):
            return role
    if suggested in ("name", "part", "sensitivity"):
        return "name" if suggested == "part" else suggested
    if _most(list(map(type_in, cells))):
        return "type"
    return None if all(answer_in(cell) is not None for cell in cells) else "remark"


def _having(columns: list[Column], *roles: str | None) -> list[Column]:
    return [column for column in columns if column.role in roles]


def _find_names(columns: list[Column]) -> None:
    """With no header to say so, the names are the fullest column of text, or else the symbols."""
    texts = [each for each in _having(columns, "remark") or _having(columns, "symbol") if not each.chosen]
    if texts and not _having(columns, "name"):
        max(texts, key=lambda column: len(set(column.cells.values()))).role = "name"
    for column in columns:
        if column.role == "name":
            break
        if column.role is None and all(map(_SYMBOL.fullmatch, column.cells.values())) and _is_counting(column):
            column.role = "symbol"


def _is_counting(column: Column) -> bool:
    numbers = [figure.number for figure in column.figures.values()]
    return numbers[:1] == [1] and numbers == sorted(set(numbers))


def _find_totals(columns: list[Column]) -> None:
    """A U that stands once beside the sources' own u, and is the size of all of them together, is the result's."""
    sizes = _having(columns, "contribution", "part") or _having(columns, "u")
    for column in _having(columns, "U"):
        numbers = {figure.number for figure in column.figures.values()}
        if column.chosen or not sizes or len(numbers) != 1 or not column.cells.keys() <= sizes[0].cells.keys():
            continue
        whole = hypot(*(figure.number for figure in sizes[0].figures.values()))
        if column.index > sizes[0].index and (numbers.pop() > 1.5 * whole or _having(columns, "total")):
            column.role = "expanded"


def _settle_sizes(columns: list[Column]) -> None:
    """Tell u from |c|·u and from a relative u, and pass over what only follows from them."""
    factors = [figure.number for column in _having(columns, "sensitivity") for figure in column.figures.values()]
    for column in _having(columns, "part"):
        is_scaled = any(abs(c) != 1 for c in factors)
        column.role = "contribution" if _having(columns, "u") else None if is_scaled else "u"
    _choose_u(columns)
    for column in _having(columns, None, "contribution"):
        if not column.chosen and _is_share_of_variance(column, columns):
            column.role = "ignore"


def _choose_u(columns: list[Column]) -> None:
    """Of a u and a relative u, keep the one that adds up: the relative one, if each input has its own unit."""
    standard = [column for column in _having(columns, "u") if not column.chosen]
    relative = [column for column in standard if RELATIVE.search(column.header)]
    if len(standard) == 2 and len(relative) == 1:
        (absolute,) = (column for column in standard if column is not relative[0])
        if _having(columns, "sensitivity", "contribution") or _in_proportion(absolute, relative[0]):
            relative[0].role = "ignore"
        elif not absolute.unit:
            absolute.role = "ignore"


def _in_proportion(first: Column, second: Column) -> bool:
    others = second.figures
    ratios = [others[row].number / own.number for row, own in first.figures.items() if row in others and own.number]
    return bool(first.unit and ratios) and max(ratios) < 1.15 * min(ratios)


def _is_share_of_variance(column: Column, columns: list[Column]) -> bool:
    """Whether a column is in proportion to the squares of the contributions, as shares in % are."""
    sizes = [each for each in _having(columns, "contribution") + _having(columns, "u") if each is not column]
    if not sizes:
        return False
    factors = next((each.figures for each in _having(columns, "sensitivity") if sizes[0].role == "u"), {})
    own, squares = column.figures, {}
    for row, figure in sizes[0].figures.items():
        if row in own and figure.number:
            squares[row] = (figure.number * (factors[row].number if row in factors else 1)) ** 2
    whole, variance = sum(own[row].number for row in squares), sum(squares.values())
    # Shares add up to 100 %, or to twice that with a total's own.
    wholes = (100, 200, variance) if column.role else (1, 100, 200, variance)
    if len(squares) < 2 or not variance or not any(isclose(whole, each, rel_tol=0.02) for each in wholes):
        return False
    return all(own[row].equals(whole * square / variance, 0.15 * own[row].number) for row, square in squares.items())


def _ask(columns: list[Column], log: Log) -> None:
    roles = {column.role for column in columns}
    for column in columns:
        rivals = _having(columns, column.role)
        # Once the contributions are given, no other number can change the result.
        if column.role is None and column.figures and "contribution" in roles:
            column.role = "ignore"
        elif column.role is None:
            log.refuse(_("{column} is not understood: say what it holds", column=column.name))
            log.choices[letter(column.index)] = [*(_FIGURES if column.figures else ["included"]), "ignore"]
        elif column.role in (*_FIGURES, "unit", "included") and column is not rivals[0]:
            log.refuse(_("{column} holds the same as an earlier one: say what each holds", column=column.name))
            log.choices |= {letter(rival.index): [*_FIGURES, "ignore"] for rival in rivals}
    if "name" not in roles or not roles.intersection((*AMOUNTS, None)):
        log.refuse(_("a budget needs a column of sources, and one of standard uncertainties, half-widths or U"))
        log.choices[""] = ["name", *AMOUNTS]
