"""Whether the results make sense as they were read. Each doubt here could change a score, and so is a question."""

import re
from collections import Counter
from decimal import Decimal
from itertools import combinations

from comparison.intake.cells.numbers import narrow
from comparison.intake.cells.words import brief
from comparison.intake.log import Log
from comparison.intake.points import identity, nominal_of
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import asking
from comparison.intake.tables.results import Results
from comparison.intake.tables.rows import Body
from comparison.intake.tables.summaries import ask_about
from comparison.language import translator
from comparison.quantities.units import compatible, convert

_ = translator("intake")

_MOST_PAIRED = 30
# What tells one lab's measurements apart: 主导实验室(前), Pilot start, NIM-2.
_OCCASION = re.compile(
    r"[ _-]*(?:[(\[][^()]*[)\]]|[*′']+|[前后始末初终]测?|[首末初]次|[复补重]测|开始|结束|第.次"
    r"|\b(?:before|after|start|end|first|last|initial|final|opening|closing|repeat|retest))$"
)
_NUMBERED = re.compile(r"((?!LAB)[A-Z]{3,}|主导实验室|(?i:pilot)|.{2,}[所院])[-_ #]?[0-9ab]")


def check_sense(results: Results, body: Body, expected: Expected, log: Log) -> None:
    if expected.is_scored:
        _check_names(results, body, log)
        _check_points(results, log)
    elif expected.point and expected.sign != "value":
        _check_errors(results, expected, log)


def _check_names(results: Results, body: Body, log: Log) -> None:
    """Ask where one lab may count twice at a point, under like names."""
    for name, (other, *own) in _doubled(results, body).items():
        cause = _(
            "“{name}” and “{other}” may be one lab, which counts once in the reference value: say whether this counts",
            name=brief(name),
            other=brief(results["lab"][other]),
        )
        column, rows = results.blocks[own[0]].columns["value"], sorted({results.rows[index] for index in own})
        ask_about(cause, name, column if column.lab else rows, ("result", "excluded", "ignore"), log)


def _doubled(results: Results, body: Body) -> dict[str, list[int]]:
    """By name, the first result under a like name and then its own, where both count at one point."""
    stems = {name: _OCCASION.sub("", narrow(name).lower()).replace(" ", "") for name in set(results["lab"])}
    stems |= {name: name for name, stem in stems.items() if stem in ("", "lab", "laboratory", "实验室")}
    # NIM-1 and NIM-2 are one lab, unless all labs are so numbered.
    numbered = {name: found[1] for name in stems if (found := _NUMBERED.fullmatch(name))}
    counts = Counter(numbered.values())
    stems |= {name: stem.lower() for name, stem in numbered.items() if counts[stem] < min(4, len(stems))}
    if len(set(stems.values())) == len(stems):
        return {}
    first, doubled = dict[tuple[str, ...], int](), dict[str, list[int]]()
    places = [results[role] for role in ("point", "loop", "artifact") if role in results.columns]
    for index, name in enumerate(results["lab"]):
        column = results.blocks[index].columns["value"]
        settled = results.rows[index] in body.roles or (column.lab and column.stated)
        if results.included[index] and not settled:
            other = first.setdefault((stems[name], *(cells[index] for cells in places)), index)
            if other != index:
                doubled.setdefault(name, [other]).append(index)
    return doubled


def _check_points(results: Results, log: Log) -> None:
    """Ask where two points may be one under two names: they share no lab, and name no different figures."""
    by_figures: dict[object, list[str]] = {}
    for name in dict.fromkeys(results["point"]):
        by_figures.setdefault(tuple(map(float, re.findall(r"-?[0-9]+(?:\.[0-9]+)?", narrow(name)))), []).append(name)
    pairs = [pair for names in by_figures.values() for pair in combinations(names[:_MOST_PAIRED], 2)]
    columns = [c for role, c in results.blocks[0].columns.items() if role in ("point", "direction")]
    if not pairs or not columns or any(column.stated for column in columns):
        return
    found: dict[str, dict[str, float]] = {}
    for point, lab, value in zip(results["point"], results["lab"], results["value"], strict=True):
        found.setdefault(point, {})[lab] = float(value)
    for first, second in pairs:
        if found[first].keys().isdisjoint(found[second]) and _may_be_one(first, second, found):
            cause = _(
                "no lab has a result at both “{first}” and “{second}”: if they are one point, name them alike, "
                "and if not, say what the column holds",
                first=brief(first),
                second=brief(second),
            )
            with log.catching(results.rows[results["point"].index(second)]):
                raise asking(cause, columns[-1:], str(columns[-1].role))


def _may_be_one(first: str, second: str, found: dict[str, dict[str, float]]) -> bool:
    if (nominal_of(first) and nominal_of(second)) and identity(first) != identity(second):
        return False
    digits = bool(re.search("[0-9]", first))
    one, other = (sum(found[name].values()) / len(found[name]) for name in (first, second))
    return digits or abs(one - other) <= max(
        0.3 * abs(one), *(max(x.values()) - min(x.values()) for x in (found[first], found[second]))
    )


def _check_errors(results: Results, expected: Expected, log: Log) -> None:
    """Where the protocol asks for errors or corrections, refuse results that look like the indications themselves."""
    for index, (name, value) in enumerate(zip(results["point"], results["value"], strict=True)):
        block, point = results.blocks[index], expected.find(name)
        column = block.columns["value"]
        if column.role in ("error", "correction") or "standard" in block.columns or not (point and value):
            continue
        nominal = nominal_of(point.name)
        load = point.load or (
            convert(nominal.number, nominal.unit, point.unit)
            if nominal and compatible(nominal.unit, point.unit)
            else None
        )
        measured = column.role == "indication" or re.search("(?i)测得|实测|测量值|measured", column.text)
        if abs(Decimal(value)) > abs(load) / 2 if load else measured and not column.stated:
            cause = _(
                "{column} seems to hold indications, but the protocol asks for errors or corrections: "
                "give those, or say that it holds them",
                column=column.name,
            )
            with log.catching(results.rows[index]):
                raise asking(cause, [column], "error", "correction")
            return
