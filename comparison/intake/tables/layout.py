"""Which column is what. A table with points or labs across is several blocks, each read like a plain table."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from comparison.intake.cells.numbers import looks_numeric, narrow
from comparison.intake.cells.words import squeezed
from comparison.intake.formats.grid import Grid
from comparison.intake.log import Log
from comparison.intake.points import direction_in, nominal_of
from comparison.intake.questions import Question
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, Header, asking
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import names_a_point, names_a_quantity, numbering
from comparison.intake.tables.values import RESULT_ROLES, choose_values, not_understood, twice
from comparison.intake.tables.vocabulary import (
    DIRECTIONS,
    EQUIVALENCE,
    NUMERIC_ROLES,
    PRINTED_ROLES,
    REFERENCE_ROLES,
    STATISTIC_ROLES,
    UNCERTAINTY_ROLES,
    VALUE_ROLES,
)
from comparison.language import translator

_ = translator("intake")

_NAMES = ("lab", "point", "date", *PRINTED_ROLES)


@dataclass
class Block:
    """The columns of one result in each row, by role. `fixed` holds the point, lab or direction that heads them."""

    columns: dict[str, Column]
    fixed: dict[str, str] = field(default_factory=dict)
    shared: set[str] = field(default_factory=set)
    # Whether a note makes the lab that heads it the reference lab.
    is_reference: bool = False

    @property
    def all_columns(self) -> list[Column]:
        return [*self.columns.values(), *self.columns["value"].repeats]

    def other(self, **roles: str) -> "Block":
        """A block at the same place whose figures are in other columns: `value="reference"` reads that one's."""
        place = {role: self.columns[role] for role in ("point", "direction", "unit") if role in self.columns}
        figures = {new: self.columns[role] for new, role in roles.items() if role in self.columns}
        heading = self.columns["value"].heading
        if not figures["value"].heading.unit:
            figures["value"] = figures["value"].amended(unit=heading.unit, scale=heading.scale)
        return Block(place | figures, self.fixed, figures.keys() - {"value"})


def used_by(blocks: list[Block]) -> set[int]:
    """The indexes of the columns that these blocks read."""
    return {column.index for block in blocks for column in block.all_columns}


def lay_out(grid: Grid, header: Header, expected: Expected, log: Log) -> list[Block]:
    columns = header.columns
    values = choose_values(Peek(grid, header), expected)
    if not values:
        raise _missing("value")
    unread = (*VALUE_ROLES, *STATISTIC_ROLES, "reading", None, "ignore")
    others = [column for column in _without_scores(columns, values) if column.role not in unread]
    others = _with_second_point(others, grid, header)
    if len(values) > 1:
        values, others = _by_upper_rows(values, others)
        blocks = _across(values, others, "lab" if values[0].lab else _axis(values, others, expected), log)
    else:
        blocks = [_plain(values[0], others)]
    given = {*blocks[0].columns, *blocks[0].fixed}
    if expected.is_scored and "reference" in given and "lab" not in given:
        # An audit has one lab, which need not be named.
        for block in blocks:
            block.fixed["lab"] = values[0].lab or ("Lab" if values[0].text.isascii() else "本实验室")
    elif missing := set(expected.needs) - given - ({"date"} if expected.batch and "artifact" in given else set()):
        raise _missing(missing.pop())
    return blocks


def _missing(role: str) -> Question:
    name = {"lab": _("“lab”"), "value": _("“value”"), "date": _("“date”"), "point": _("“point”")}[role]
    cause = _("no column is headed {name} or the like: rename one, or say which it is", name=name)
    return Question(cause, {"": RESULT_ROLES if role == "value" else (role,)})


def _by_upper_rows(values: list[Column], others: list[Column]) -> tuple[list[Column], list[Column]]:
    """Where the header's upper rows tell the results apart and the lowest adds no point, they alone are the names."""
    names = {column.heading.above for column in values} - {""}
    lowest = {column.heading.group.removeprefix(column.heading.above).strip() for column in values}
    if len(names) < len(values) or any(map(names_a_point, lowest)):
        return values, others
    others = [column for column in others if column.role not in NUMERIC_ROLES or _goes_with(values[0], column)]
    renamed = [c.amended(group=c.heading.above) if c.heading.above in names else c for c in (*values, *others)]
    return renamed[: len(values)], renamed[len(values) :]


def _without_scores(columns: list[Column], values: list[Column]) -> Iterator[Column]:
    """The columns less those of scores.

    In x, u, D, U the last is the uncertainty of the degree of equivalence, and not the lab's.
    """
    starts = {value.index for value in values}
    has_value = has_own = scored = False
    for column in columns:
        if column.index in starts:
            has_value, has_own, scored = True, False, False
        elif has_own and (column.role == "error" or EQUIVALENCE.search(narrow(column.text))):
            scored = True
        if column.role in UNCERTAINTY_ROLES:
            has_own = has_value
            if scored and not column.stated:
                continue
        yield column


def _with_second_point(columns: list[Column], grid: Grid, header: Header) -> list[Column]:
    """Join a second column that names the point, as frequency does beside range, like a direction."""
    points = [column for column in columns if column.role == "point"]
    if len(points) < 2 or any(column.role == "direction" for column in columns):
        return columns
    first, second = sorted(points, key=_rank)[:2]
    keys = [column for column in columns if column.role in ("lab", "loop", "artifact")] + [first, second]
    rows = {tuple(grid.cell(row, key.index) for key in keys) for row in range(header.body, len(grid.rows))}
    rows = {row for row in rows if row[-1] and row[-2] and any(row[:-2] or row)}
    if second.stated or len({row[:-1] for row in rows}) < len(rows):
        return [column.amended(role="direction") if column == second else column for column in columns]
    return columns


def _rank(column: Column) -> tuple[bool, ...]:
    return not column.stated, column.heading.weak, column.heading.relative, bool(column.heading.group)


def _one_each(columns: list[Column]) -> dict[str, Column]:
    """The best column for each role. Of two for a name the first serves; of two for a number we cannot choose."""
    chosen: dict[str, Column] = {}
    for column in sorted(columns, key=_rank):
        first = chosen.setdefault(str(column.role), column)
        if first is not column and _rank(first) == _rank(column) and column.role not in _NAMES:
            raise twice(first, column)
    # A standard error is only one component of the uncertainty beside it.
    if "u" in chosen and chosen["u"].heading.weak and chosen.keys() & {"U", "uncertainty"}:
        del chosen["u"]
    if lone := next((c for c in chosen.values() if c.heading.side and not c.stated), None):
        cause = _("{column} may be only one side of the uncertainty: say what it holds", column=lone.name)
        raise asking(cause, [lone], "u", "U", "ignore")
    return chosen


def _plain(value: Column, others: list[Column]) -> Block:
    """The one block of a table with one column of results. A header that is partly understood is left out."""
    foreign = [column for column in others if column.role in NUMERIC_ROLES and not _goes_with(value, column)]
    block = Block(_one_each([column for column in others if column not in foreign]) | {"value": value})
    if "point" not in block.columns and looks_numeric(value.heading.group):
        block.fixed["point"] = value.heading.group
    for column in foreign:
        if column.role in UNCERTAINTY_ROLES and not block.columns.keys() & set(UNCERTAINTY_ROLES):
            raise not_understood([column], "u", "U", "u_rel", "U_rel", "ignore")
    return block


def _goes_with(value: Column, column: Column) -> bool:
    """Whether any words beside the name of an uncertainty, k or dof are the value's point or quantity."""
    text = column.heading.qualifier
    if (
        column.stated
        or not text
        or squeezed(text).lower() == squeezed(value.heading.qualifier or value.heading.group).lower()
    ):
        return True
    return bool(nominal_of(text) and not value.heading.group) or (names_a_quantity(text) and text in value.text)


def _axis(values: list[Column], others: list[Column], expected: Expected) -> str:
    """What differs from one column of results to the next."""
    groups = [squeezed(column.heading.group).lower() for column in values]
    roles = {column.role for column in others}
    numbers = [numbering(column.heading.group) for column in values]
    repeats = any(number and number.repeat for number in numbers) and not values[0].stated
    if len(set(groups)) == len(groups) and all(groups) and not repeats:
        if "point" not in roles:
            return "point"
        if all(group in DIRECTIONS for group in groups):
            return "direction"
        if "lab" not in roles and ("lab" in expected.needs or not groups[0].isdigit()):
            return "lab"
    raise twice(*values[:2])


def _across(values: list[Column], others: list[Column], axis: str, log: Log) -> list[Block]:
    """A block for each column of results, with its own columns and those that it shares."""
    names, counts = [column.heading.group for column in values], Counter(column.role for column in others)
    headed: dict[str, list[Column]] = {}
    for value in values:
        for name in {squeezed(value.heading.group), squeezed(value.heading.above)} - {""}:
            headed.setdefault(name, []).append(value)
    own: dict[int, list[Column]] = {value.index: [] for value in values}
    shared: dict[int, list[Column]] = {value.index: [] for value in values}
    for column in others:
        of_all = axis == "lab" and column.role in REFERENCE_ROLES.values()
        owners = values if of_all else _owners(column, values, headed, alone=counts[column.role] == 1)
        for value in owners:
            (shared if owners[1:] else own)[value.index].append(column)
    log.note("read-across", _("each of these was read as a column of results: {names}", names=names[:20]))
    blocks = []
    for name, value in zip(names, values, strict=True):
        mine, common = _one_each(own[value.index]), _one_each(shared[value.index])
        blocks.append(Block(common | mine | {"value": value}, {axis: name}, common.keys() - mine))
    return blocks


def _owners(column: Column, values: list[Column], headed: dict[str, list[Column]], *, alone: bool) -> list[Column]:
    """The results that a column belongs to: those `headed` like it, or those beside it. One `alone` may serve all."""
    named = headed.get(squeezed(column.heading.group), [])
    before = bisect(values, column.index, key=lambda value: value.index)
    if column.role == "qualifier":
        return named or values[before : before + 1]
    # In a CSV file the last point's name runs on over the k or the date that all points share.
    tied = (column.heading.qualifier and not column.stated) or (named and column.role in UNCERTAINTY_ROLES)
    if (alone and before in (0, len(values)) and not tied) or column.role in ("lab", "point"):
        return values
    if named or (column.heading.group and not column.stated):
        return named
    if not before or column.role in ("direction", "loop", "artifact"):
        return values
    # One uncertainty may follow both directions.
    pair = values[max(before - 2, 0) : before]
    both = pair[-1].index - pair[0].index == 1 and all(direction_in(value.heading.group) for value in pair)
    return pair if both else pair[-1:]
