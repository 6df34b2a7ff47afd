"""What must hold across rows: names present, no lab twice, no uncertainty missing, one unit for each point."""

import re
from collections import Counter
from collections.abc import Callable, Hashable
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING

from comparison.errors import InputError
from comparison.intake.cells.numbers import offset_between
from comparison.intake.log import Log
from comparison.intake.points import direction_in, identity, nominal_of
from comparison.intake.tables.counted_rows import of_one_lab
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.figures import in_unit, same_unit
from comparison.intake.tables.keys import UNREAD
from comparison.intake.tables.results import Results
from comparison.intake.tables.shifts import power_of
from comparison.language import translator
from comparison.quantities.decimals import EXACT, plain, to_decimal
from comparison.quantities.units import compatible, convert, known_unit

if TYPE_CHECKING:
    from comparison.protocol import Point

_ = translator("intake")

_NOT_TELLING = re.compile("[^1-9]+")


def check_present(results: Results, roles: tuple[str, ...], log: Log) -> None:
    """Refuse an empty cell in a column that is needed, or that any other row fills."""
    for role in dict.fromkeys(("lab", "point", *roles)):
        if "" in results[role] and (any(results[role]) or (role in roles and role in results.blocks[0].columns)):
            for index in (index for index, name in enumerate(results[role]) if not name):
                log.refuse(_("the cell is empty"), *results.place(index, role))


def settle_points(results: Results, expected: Expected, temperature: str | None, log: Log) -> None:
    """Give each point one name and one unit: the protocol's, if there is one."""
    if log.failed:
        for role in ("lab", "point", "date"):
            results.drop(index for index, name in enumerate(results[role]) if name.startswith(UNREAD))
    if expected.point:
        _match_points(results, expected.point, log)
    else:
        _join_points(results, log)
    units = {name: expected.point(name).unit for name in set(results["point"])} if expected.point else {}
    unify_units(results, units, temperature, log)


def _match_points(results: Results, match: "Callable[[str], Point]", log: Log) -> None:
    """Give each point the protocol's name. A result at no point of the protocol goes no further."""
    names: dict[str, str] = {}
    unknown = []
    for index, name in enumerate(results["point"]):
        if name not in names and not log.full:
            with log.catching(*results.place(index, "point", "value")):
                names[name] = match(name).name
        results["point"][index] = names.setdefault(name, "")
        if not names[name]:
            unknown.append(index)
    results.drop(unknown)


def check_repeats(results: Results, log: Log) -> None:
    """Refuse a second result of one lab at one point, on the same artifact and in the same loop."""
    named = any(results["lab"])
    for first, second, *_later in of_one_lab(results):
        point, lab = results["point"][first], results["lab"][first]
        if not lab and named:
            continue
        name = " / ".join(filter(None, (lab, point)))
        cause = _("“{name}” already has a result in row {row}", name=name, row=results.rows[first])
        if not point:
            cause = _("{cause}; if a column names the points or numbers the repeats, say so", cause=cause)
            log.choices[""] = ("point", "repeat")
        log.refuse(cause, *results.place(second, "lab", "point"))


def _join_points(results: Results, log: Log) -> None:
    """Make one point of 15 kg, 15.0 kg and 15000 g, unless some lab has a result under two of these names."""
    # Only names with the same digits, zeros aside, are worth parsing.
    digits = {name: _NOT_TELLING.sub("", name) for name in dict.fromkeys(results["point"])}
    counts = Counter(digits.values())
    spellings: dict[Hashable, list[str]] = {}
    for name in (name for name, key in digits.items() if counts[key] > 1 and (nominal_of(name) or direction_in(name))):
        spellings.setdefault(identity(name), []).append(name)
    if not (alike := [group for group in spellings.values() if group[1:]]):
        return
    labs: dict[str, set[str]] = {}
    for name, lab in zip(results["point"], results["lab"], strict=True):
        labs.setdefault(name, set()).add(lab)
    joined: dict[str, str] = {}
    for group in alike:
        if len({lab for name in group for lab in labs[name]}) == sum(len(labs[name]) for name in group):
            joined |= dict.fromkeys(group, group[0])
            log.note("points-joined", _("{names} were read as one point", names=group[:20]))
    results.columns["point"] = [joined.get(name, name) for name in results["point"]]


def check_uncertainties(results: Results, log: Log, *, required: bool) -> None:
    """Refuse a missing uncertainty where all are `required`, or where its k was typed and so it was likely lost."""
    if all(results["U"]) or all(results["u"]):
        return
    given = [bool(u or expanded) for u, expanded in zip(results["u"], results["U"], strict=True)]
    some = any(given)
    for index in (index for index, has in enumerate(given) if not has and results["value"][index]):
        if required:
            log.refuse(_("the uncertainty is missing"), *results.place(index, "U", "u", "value"))
        elif results["lost"][index] and some:
            cause = _("the uncertainty is missing, though k is given: fill it in, or write / if the lab gave none")
            log.refuse(cause, *results.place(index, "U"))


def unify_units(results: Results, targets: dict[str, str], temperature: str | None, log: Log) -> None:
    """Convert each point to its unit in `targets`, or else to that of its first row."""
    points, units = results["point"], results["unit"]
    if len(set(units)) == 1 and not targets:
        return
    stated: dict[str, list[str]] = {}
    for point, unit in dict.fromkeys(zip(points, units, strict=True)):
        stated.setdefault(point, [])
        if unit:
            stated[point].append(unit)
    anywhere = list(dict.fromkeys(filter(None, units)))
    targets = {point: own[0] if own else "" for point, own in stated.items()} | targets
    labels = {unit for unit, row in zip(units, results.rows, strict=True) if row in results.typed_units}
    assumed = []
    for index, (point, unit) in enumerate(zip(points, units, strict=True)):
        if unit == targets[point] or not results["value"][index]:
            continue
        power = None if results.columns.keys() & {"repeats", "claimed_U"} else _power_between(unit, targets[point])
        if power is not None and len(results["value"][index] + results["u"][index] + results["U"][index]) < 36:
            _shift(results, index, power, targets[point])
        elif not log.full:
            with log.catching(*results.place(index, "unit", "value")):
                if not unit:
                    unit = _likely_unit(stated[point] or [targets[point], *anywhere[:9]], labels)
                    assumed.append(results.rows[index])
                _convert(results, index, unit, targets[point], temperature)
    log.note_rows("unit-assumed", _("no unit is given, so that of the point was assumed"), assumed)


@lru_cache(maxsize=1024)
def _power_between(unit: str, target: str) -> int | None:
    """The power of ten that takes one unit to the other, if that is all that they differ by."""
    if not (unit and compatible(unit, target)) or offset_between(unit, target):
        return None
    return power_of(plain(convert(Decimal(1), unit, target)), "1")


def _shift(results: Results, index: int, power: int, target: str) -> None:
    """Convert a row quickly. Its figures are too short to leave the range of numbers."""
    for role in ("value", "u", "U"):
        if number := results[role][index]:
            results[role][index] = plain(Decimal(number).scaleb(power, EXACT))
    results["unit"][index] = target


def _likely_unit(candidates: list[str], typed: set[str]) -> str:
    unit = candidates[0]
    if other := next((other for other in candidates if not same_unit(other, unit)), None):
        raise InputError(_("it may be in {first} or in {second}: write its unit", first=unit, second=other))
    if unit in typed and not known_unit(unit):
        raise InputError(_("it has no unit, and “{unit}” after another row's value is not one we know", unit=unit))
    return unit


def _convert(results: Results, index: int, unit: str, target: str, temperature: str | None) -> None:
    results["value"][index] = plain(in_unit(Decimal(results["value"][index]), unit, target, temperature))
    for role in results.columns.keys() & {"u", "U", "claimed_U"}:
        if results[role][index]:
            results[role][index] = plain(to_decimal(convert(Decimal(results[role][index]), unit, target)))
    if "repeats" in results.columns:
        converted = (in_unit(Decimal(x), unit, target, temperature) for x in results["repeats"][index].split())
        results["repeats"][index] = " ".join(map(plain, converted))
    results["unit"][index] = target
