"""Which columns hold the results. A header that is only partly understood never wins."""

import re
from itertools import pairwise, product

from comparison.errors import InputError
from comparison.intake.cells.numbers import looks_numeric
from comparison.intake.questions import Question
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, asking
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import names_a_point, names_a_quantity, numbering
from comparison.intake.tables.vocabulary import (
    ANOTHER_QUANTITY,
    CIRCUMSTANCE,
    DIRECTIONS,
    NOT_A_RESULT,
    NUMERIC_NAME,
    UNCERTAINTY_ROLES,
    VALUE_ROLES,
)
from comparison.language import translator
from comparison.quantities.units import compatible

_ = translator("intake")

CORRECTED = re.compile("修正后|已修正|(?<!un)corrected", re.IGNORECASE)
_BESIDE = re.compile("±|[0-9] ?[(（]")
_ARITHMETIC = re.compile("[0-9×*^]")
RESULT_ROLES = ("value", "error", "correction")


def choose_values(peek: Peek, expected: Expected) -> list[Column]:
    """The column of results, or one for each point or lab. None if no header names any."""
    columns, roles = peek.header.columns, peek.header.roles
    values = _values(columns, expected) or _unnamed_values(peek, expected)
    bare = _places_with_uncertainty(columns) - {column.heading.above for column in values}
    if values and (unknown := [c for c in columns if c.heading.above in bare and not c.role and peek.is_numeric(c)]):
        raise _not_all_results(unknown + values)
    if ("point" not in roles or "lab" in roles) and not any(column.lab for column in values):
        _check_points(values, peek, expected)
    return values


def is_understood(value: Column, expected: Expected) -> bool:
    """Whether all of the header of a column of results is known: its name, and any point or quantity beside it."""
    text = value.heading.qualifier
    return value.stated or not text or names_a_point(text) or names_a_quantity(text) or bool(expected.find(text))


def place_of(column: Column) -> str:
    """The point, or lab, that a column's header puts it at, if it does."""
    return column.lab or column.heading.above or (column.heading.group if names_a_point(column.heading.group) else "")


def _places_with_uncertainty(columns: list[Column]) -> set[str]:
    """The points in the header's upper rows that have an uncertainty below them, if there are several."""
    places = {column.heading.above for column in columns if column.role in UNCERTAINTY_ROLES} - {""}
    return places if len(places) > 1 else set()


def _values(columns: list[Column], expected: Expected) -> list[Column]:
    """The column of results, or one for each point. What the user says of one point leaves the others as they are."""
    found = [column for column in columns if column.role in VALUE_ROLES]
    found = [column for column in found if column.lab] or found
    stated = [column for column in found if column.stated]
    taken = {place_of(column) for column in stated}
    if "" in taken:
        return stated
    others = [column for column in found if place_of(column) not in (*taken, "")] if stated else found
    values = stated + _best(others, columns, expected)
    # A point with an uncertainty has a result, though it may be headed unlike the others'.
    for place in sorted(_places_with_uncertainty(columns) - set(map(place_of, values))):
        values += _best([column for column in found if place_of(column) == place], columns, expected)
    values.sort(key=lambda column: column.index)
    signed = {column.role: column for column in values}
    if len(signed) > 1 and signed.keys() & {"error", "correction"}:
        cause = _(
            "{columns} hold different kinds of result: say what each holds", columns=[c.name for c in signed.values()]
        )
        raise asking(cause, values, *RESULT_ROLES, "ignore")
    return values


def _best(found: list[Column], columns: list[Column], expected: Expected) -> list[Column]:
    """Of the headers that are understood, errors rather than the readings that they come from."""
    known = _understood(found, columns, expected)
    least = min((_rank(column, expected) for column in known), default=())
    best = [column for column in known if _rank(column, expected) == least]
    best = [column for column in best if not column.heading.group] or best
    # 温度修正值 beside 测量结果 may be the result, or only a step on the way to it.
    for column, rival in product([c for c in best if names_a_quantity(c.heading.qualifier)], known):
        differs = rival not in best and rival.heading.qualifier != column.heading.qualifier
        if differs and place_of(rival) == place_of(column) and (rival.role, column.role) != ("indication", "error"):
            raise twice(rival, column)
    return best


def _understood(found: list[Column], columns: list[Column], expected: Expected) -> list[Column]:
    """Any word names a point where it heads an uncertainty too, or where it is all that tells the results apart."""
    groups = {column.heading.group for column in columns if column.role in UNCERTAINTY_ROLES}
    words = {column.heading.qualifier for column in found}
    across = len(words) == len(found) > 1 and groups <= {column.heading.group for column in found}
    known = [c for c in found if is_understood(c, expected) or (all(words) and (across or c.heading.group in groups))]
    if found and not known:
        raise not_understood(found, *RESULT_ROLES, "ignore")
    return known


def _rank(column: Column, expected: Expected) -> tuple[object, ...]:
    wanted = column.role == expected.sign if expected.sign else column.text.strip().lower() == "value"
    # Ec, the error corrected for zero, is the result where a record has both.
    zeroed = column.role == "error" and bool(re.search("修正|Ec|corrected", column.text))
    # Beside a corrected value, a correction is only a step on the way to it.
    final = column.role == "value" and not expected.sign and bool(CORRECTED.search(column.text))
    order = VALUE_ROLES.index("correction" if final else str(column.role))
    return column.heading.weak, not wanted, order, not (zeroed or final)


def not_understood(columns: list[Column], *roles: str) -> InputError:
    """A question about the first of these columns, and about the others with it."""
    column = columns[0]
    text = column.heading.qualifier
    if _ARITHMETIC.search(text) and not (column.role in VALUE_ROLES and numbering(text)):
        # No role is offered: with any of them, 3u or U×1000 would be read as it stands.
        cause = _(
            "in {column}, “{text}” is not understood, and may change the numbers: give the quantity itself",
            column=column.name,
            text=text,
        )
        return asking(cause, [column])
    cause = _("in {column}, “{text}” is not understood: say what the column holds", column=column.name, text=text)
    return asking(cause, columns, *roles)


def _unnamed_values(peek: Peek, expected: Expected) -> list[Column]:
    """Columns of numbers that are headed by a point or a lab alone."""
    roles = peek.header.roles
    found = [
        column.amended(role="value")
        for column in peek.header.columns
        if column.role is None and column.heading.group and not NOT_A_RESULT.search(column.heading.group)
        if not NUMERIC_NAME.search(column.heading.group.removeprefix(column.heading.above))
        if any(map(looks_numeric, peek.cells(column)))
    ]
    if len(roles & {"lab", "point"}) == 1 and (found[1:] or (found and looks_numeric(found[0].heading.group))):
        return found
    if found and all(column.heading.group.lower() in DIRECTIONS for column in found):
        return found
    # The only numbers, beside an uncertainty or headed by the name of their quantity: Mass fraction (mg/kg).
    telling = roles.intersection(UNCERTAINTY_ROLES) or any(names_a_quantity(column.heading.group) for column in found)
    if len(found) == 1 and telling and expected.sign in (None, "value"):
        return [] if ANOTHER_QUANTITY.search(found[0].heading.group) else [found[0].amended(weak=True)]
    return []


def twice(first: Column, second: Column) -> Question:
    cause = _(
        "{first} and {second} may hold the same thing: say which is to be read", first=first.name, second=second.name
    )
    role = str(first.role)
    roles: dict[str, tuple[str, ...]] = dict.fromkeys(VALUE_ROLES, (*RESULT_ROLES, "reading", "reference"))
    roles |= dict.fromkeys(UNCERTAINTY_ROLES, ("u", "U", "claimed_U", "reference_U"))
    return asking(cause, [first, second], *roles.get(role, (role,)), "ignore")


def _check_points(values: list[Column], peek: Peek, expected: Expected) -> None:
    """Ask before words that we do not know are taken for points, where one may be the other's U or its correction."""
    with_own = {column.heading.group for column in peek.header.columns if column.role in UNCERTAINTY_ROLES}
    roles = [column.role for column in peek.header.columns if not column.heading.qualifier]
    uncertain = max(*map(roles.count, UNCERTAINTY_ROLES), bool(with_own))

    def is_known(column: Column) -> bool:
        name = column.heading.group.removeprefix(column.heading.above).strip()
        return column.stated or not name or names_a_point(name) or bool(expected.find(column.heading.group))

    def is_doubtful(first: Column, second: Column) -> bool:
        if (is_known(first) and is_known(second)) or first.heading.above != second.heading.above:
            return False
        if {first.heading.group, second.heading.group} <= with_own or uncertain >= len(values):
            return False
        units = first.heading.unit, second.heading.unit
        if all(units) and units[0] != units[1] and compatible(*units):
            return True  # As a value in g has its U in mg.
        rows = peek.numbers(first, second)
        small = any(all(0 <= row[place] <= abs(row[1 - place]) / 3 for row in rows) for place in (0, 1))
        beside = [any(map(_BESIDE.search, peek.cells(column))) for column in (first, second)]
        return bool(uncertain) or beside[0] != beside[1] or (not beside[0] and (small or peek.alike(first, second)))

    # Among many analytes some will be small beside their neighbours, but not every second one.
    pairs = list(pairwise(values))
    many = len(values) > 3 and not values[0].heading.above
    doubtful = [pair for pair in (pairs[::2] if many else pairs) if is_doubtful(*pair)]
    words = [column.heading.group for column in values if not is_known(column)]
    scores = values[1:] and any(CIRCUMSTANCE.search(word) and not names_a_quantity(word) for word in words)
    if scores or (doubtful and (not many or len(doubtful) == len(pairs[::2]))):
        raise _not_all_results(values)


def _not_all_results(columns: list[Column]) -> Question:
    cause = _("{columns} may not all be results: say what each holds", columns=[column.name for column in columns[:20]])
    return asking(cause, columns, *RESULT_ROLES, "reading", "u", "U", "ignore")
