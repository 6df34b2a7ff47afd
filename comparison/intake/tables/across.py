"""Columns that are headed by whose figures they hold: a lab's, the reference value, or a statistic of the others."""

import re
from collections import Counter
from dataclasses import replace
from statistics import median

from comparison.intake.cells.numbers import narrow
from comparison.intake.cells.words import squeezed
from comparison.intake.tables.arithmetic import is_derived
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, asking, asking_kind
from comparison.intake.tables.headings import read_heading
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import is_repeat, is_surely_a_point, like_labs, names_a_quantity, numbering
from comparison.intake.tables.vocabulary import (
    DIRECTIONS,
    NOT_A_RESULT,
    NUMERIC_NAME,
    NUMERIC_ROLES,
    REFERENCE,
    REFERENCE_ROLES,
    STANDARD,
    STATISTIC_ROLES,
    SUMMARY,
    UNCERTAINTY_ROLES,
    VALUE_ROLES,
)
from comparison.language import translator

_ = translator("intake")

_SCORE = re.compile(r"(?:[间内]|between|within).{0,5}z|z.{0,2}(?:[间内分]|score|between|within)", re.IGNORECASE)


def with_references(columns: list[Column], peek: Peek, expected: Expected) -> list[Column]:
    """Find the reference value, with its uncertainty and k: by their names, or by standing right after it."""
    counts, taken = Counter(column.role for column in columns), set[str]()
    for column in columns:
        role = None if column.stated else _named_reference(column) or _standard_role(column, columns, peek, expected)
        if not (role or column.stated):
            role = _beside_reference(column, columns, taken, is_spare=counts[column.role] > 1)
        if role and peek.is_numeric(column):
            place = "" if REFERENCE.search(column.heading.above) else column.heading.above
            columns[column.index] = replace(column.amended(role=role, group=place, qualifier=""), lab="")
        role = str(columns[column.index].role)
        taken = taken | {role} if role == "reference" or (taken and role in REFERENCE_ROLES.values()) else set()
    return _beside_errors(columns, peek)


def _beside_reference(column: Column, columns: list[Column], taken: set[str], *, is_spare: bool) -> str | None:
    """The role of a column that follows those `taken` by the reference value, or that its uncertainty follows."""
    if not taken:
        after = [each.role for each in columns[column.index + 1 : column.index + 2] if each.stated]
        return "reference" if not column.role and after in (["reference_U"], ["reference_u"]) else None
    vague = column.role in (None, "uncertainty") and re.search("不确定度|(?i:unc)", column.words)
    if taken == {"reference"} and vague and (is_spare or any(each.role in ("u", "U") for each in columns)):
        raise asking_kind(column, "reference_u", "reference_U", "ignore")
    symbol = re.match(r"([uU]) ?0", column.words)
    role = REFERENCE_ROLES.get(symbol[1] if symbol else str(column.role)) if symbol or is_spare else None
    return None if role in taken else role


def _beside_errors(columns: list[Column], peek: Peek) -> list[Column]:
    """Of values and their errors, a reference value is for the values. With no uncertainty, it is only nominal."""
    by_role = {column.role: column for column in columns}
    value, reference = by_role.get("value") or by_role.get("indication"), by_role.get("reference")
    if not (value and reference and "error" in by_role and peek.alike(value, reference)):
        return columns
    spare = "error" if reference.stated or by_role.keys() & {"reference_U", "reference_u"} else "reference"
    return [c.amended(role="summary") if c.role == spare and not c.stated else c for c in columns]


def _named_reference(column: Column) -> str | None:
    if column.role not in (None, "lab", *NUMERIC_ROLES) or re.search("(?i)temp|humid|pressure", column.words):
        return None
    return reference_role(column.text if reference_role(column.heading.above) else column.words)


def reference_role(name: str) -> str | None:
    """The role of what is called 参考值, U_ref or the like, if all of the name is understood."""
    if not REFERENCE.search(name := narrow(name)):
        return None
    rest = read_heading(re.sub(r"\( ?\)", "", REFERENCE.sub(" ", name)))
    if not (names_a_quantity(rest.group) or re.fullmatch("[xXyY]? ?(?:[r0-9s]|ref|pt)?", rest.group)):
        return None  # 与参考值之差
    if rest.role == "uncertainty":
        return "reference_U" if rest.k else None
    return REFERENCE_ROLES.get("value" if rest.role in (None, *VALUE_ROLES) else str(rest.role))


def _standard_role(column: Column, columns: list[Column], peek: Peek, expected: Expected) -> str | None:
    """标准值 beside the results: the reference value if it has an uncertainty, or else what an indication exceeds."""
    own = [c for c in columns if c.role in VALUE_ROLES and c.heading.above == column.heading.above]
    if column.role or not STANDARD.fullmatch(_bare(column)) or not any(peek.alike(each, column) for each in own):
        return None
    if sum(c.role in UNCERTAINTY_ROLES for c in columns) > 1 and _uncertainty_after(column, columns):
        return "reference"
    if {c.role for c in own} & {"error", "correction"}:
        return None
    if expected.is_scored and own[-1].role != "indication" and peek.is_common(column, own[-1]):
        cause = _("{column} may hold the reference value: say what it holds", column=column.name)
        raise asking(cause, [column], "reference", "standard", "ignore")
    return "standard"


def _bare(column: Column) -> str:
    """A header without the point above it, and without its unit."""
    return re.split(r"[/(\[]", column.words)[0].strip()


def with_labs_across(columns: list[Column], peek: Peek, expected: Expected) -> list[Column]:
    """Where no column lists the labs, give each column of results the lab that heads it."""
    columns = _with_corner_settled(columns, peek)
    numeric = [c for c in columns if c.role in (None, "lab", *VALUE_ROLES) and _holds_figures(c, columns, peek)]
    if any(column.role == "lab" and column not in numeric for column in columns):
        return _without_derived(columns, numeric, peek)
    if "lab" not in expected.needs or any(column.lab for column in columns):
        return columns
    heads = _heads(columns, numeric)
    names = [_lab_in(column) for column in heads]
    places = [name for name in names if name.lower() in DIRECTIONS or is_surely_a_point(name)]
    if len(set(names)) < len(names) or 2 * len(places) >= len(names):
        return columns
    role = next((column.role for column in heads if column.role in ("error", "correction")), "value")
    for column, name in zip(heads, names, strict=True):
        columns[column.index] = replace(column.amended(role=role, weak=False, group=name, qualifier=""), lab=name)
    return _with_their_uncertainties(columns)


def _with_their_uncertainties(columns: list[Column]) -> list[Column]:
    """Where each lab has an uncertainty after it, that after a statistic is none of theirs."""
    heads, own = [c for c in columns if c.lab], [c for c in columns if c.role in UNCERTAINTY_ROLES]
    paired = sum(bool(_uncertainty_after(column, columns)) for column in heads) > 1
    if not paired and len(heads) == len(own):
        for column, uncertainty in zip(heads, own, strict=True):  # As in y1, y2, U1, U2.
            columns[uncertainty.index] = uncertainty.amended(group=column.lab, qualifier="")
    for column in columns if paired else ():
        if (after := _uncertainty_after(column, columns)) and column.lab:
            columns[after.index] = after.amended(group=column.lab, qualifier="")
        elif after and column.role in STATISTIC_ROLES:
            columns[after.index] = after.amended(role="summary")
    return columns


def _holds_figures(column: Column, columns: list[Column], peek: Peek) -> bool:
    """Whether a column holds results. One that is called a lab does, unless they may be the labs' codes."""
    if column.role == "lab":
        further = any(each.role in ("lab", "point") for each in columns[: column.index])
        decimals = "." in "".join(peek.cells(column))
        if column.stated or not (decimals or (further and _uncertainty_after(column, columns))):
            return False
    return bool(column.text) and peek.is_numeric(column) and not NOT_A_RESULT.search(column.heading.group)


def _uncertainty_after(column: Column, columns: list[Column]) -> Column | None:
    return next((c for c in columns[column.index + 1 : column.index + 2] if c.role in UNCERTAINTY_ROLES), None)


def _heads(columns: list[Column], numeric: list[Column]) -> list[Column]:
    """The columns that each hold a lab's results: all with their own uncertainty, or all that only a name heads."""
    roles = {column.role for column in columns}
    paired = [column for column in numeric if _uncertainty_after(column, columns)]
    if paired[1:]:
        return paired if len({column.role for column in paired} - {None, "lab", "value"}) < 2 else []
    named = [c for c in numeric if c.role in (None, "lab") and not is_repeat(c.heading.group) and not c.heading.above]
    if len(numeric) == 1 and "reference" in roles:
        return named
    fitting = all(c in named or c.stated or SUMMARY.fullmatch(squeezed(c.text)) for c in numeric)
    return numeric if fitting and named[1:] and "point" in roles else []


def _lab_in(column: Column) -> str:
    """The name in 本实验室测量值y1/℃, in 加权平均值, or above 示值误差."""
    first, bare = re.split("[ /]", narrow(column.text))[0], _bare(column)
    if SUMMARY.fullmatch(first):
        return first
    if column.heading.above or column.role is None:
        return column.heading.above or column.heading.group
    return re.sub(r"(?<![A-Za-z])[xyE] ?[0-9]?$", "", NUMERIC_NAME.sub("", bare)).strip() or bare


def _with_corner_settled(columns: list[Column], peek: Peek) -> list[Column]:
    """The name in the corner may be that of the row beside it, and not of the column below it."""
    keys = [column for column in columns if column.role in ("lab", "point")]
    heads = [column for column in columns if column.role is None and column.heading.group and peek.is_numeric(column)]
    if len(keys) != 1 or keys[0].stated or not heads[1:] or any(column.role in VALUE_ROLES for column in columns):
        return columns
    corner, across, down = keys[0], [column.heading.group for column in heads], peek.filled(keys[0])
    points_across, points_down = (2 * sum(map(is_surely_a_point, names)) > len(names) for names in (across, down))
    if points_across != points_down:
        columns[corner.index] = corner.amended(role="point" if points_down else "lab")
    elif corner.role == "lab" and like_labs(across) and not like_labs(down) and _differ_down(peek.numbers(*heads)):
        cause = _("the labs may run across, with the points in {column}: say what it holds", column=corner.name)
        raise asking(cause, [corner], "lab", "point")
    return columns


def _differ_down(rows: list[tuple[float, ...]]) -> bool:
    """Whether the figures differ more down the columns than along the rows, as those of points do."""
    ranges = [[max(line) - min(line) for line in lines] for lines in (rows, zip(*rows, strict=True))]
    return bool(rows) and median(ranges[0]) < median(ranges[1])


def _without_derived(columns: list[Column], numeric: list[Column], peek: Peek) -> list[Column]:
    """Among points across, mark a column that is computed from those before it, as S and D are from a pair."""
    points: list[Column] = []
    for column in numeric[:50] if all(column.role is None for column in numeric) else ():
        measured = is_surely_a_point(column.heading.group) or numbering(column.heading.group)
        rows = peek.figures(column, *points) if points[1:] and not measured else []
        if (len(rows) > 3 and is_derived(rows)) or _SCORE.search(column.words):
            columns[column.index] = column.amended(role="summary")
        else:
            points.append(column)
    return columns
