"""Telling labs from summaries and from a stated reference value, in rows and in columns alike.

A name that is plainly a lab's is a lab's, though its result may happen to be the median. Any other is judged by
whether its figures are a statistic of the labs', and by how unlikely that is to be chance.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse, pairwise, repeat, takewhile
from math import log as ln
from math import prod
from statistics import fmean
from typing import NamedTuple

from comparison.intake.cells.words import answer_in, brief, squeezed, tidy
from comparison.intake.formats.grid import letter
from comparison.intake.log import Log
from comparison.intake.questions import Question
from comparison.intake.tables.across import reference_role
from comparison.intake.tables.arithmetic import CENTRES, Figure, figure_in, statistics_of, uncertainties_of_centre
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column
from comparison.intake.tables.headings import read_heading
from comparison.intake.tables.layout import Block
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import like_labs
from comparison.intake.tables.rows import Body
from comparison.intake.tables.unread_columns import may_be_reference
from comparison.intake.tables.vocabulary import MEAN, REFERENCE, REFERENCE_ROLES, SUMMARY, UNCERTAINTY_ROLES
from comparison.language import Message, translator

_ = translator("intake")

_MOST_POINTS = _MOST_SUMMARIES = 20
# How unlikely a fit must be as chance: where the labs' names have a pattern that this one breaks, and where not.
_UNLIKELY, _BEYOND_DOUBT = 0.05, 1e-3
_CENTRE = re.compile(rf"(?!.*(?:差|不确定度))(?:.*(?:{MEAN.pattern}|均数|中位|median|consensus))", re.IGNORECASE)
_SIGMA = re.compile(r"(?:评定|目标)用?标准偏?差|σ ?_?p|sigma|sdpa|target ?s|for ?proficiency", re.IGNORECASE)
_NO_LAB = re.compile(
    rf"{REFERENCE.pattern}|平均|均值|中位|[数差值]$|数量|%|\b(?:mean|median|average|number|count|\d?sd|deviation)\b",
    re.IGNORECASE,
)
_REFERENCE_LAB = re.compile(r"ref(?:erence)?\.?|.*(?:实验室|lab).*", re.IGNORECASE)
_ACRONYM = re.compile(r"[A-Z][^a-z\s]*|[^a-z]*[A-Z]{2}.*")
_CENTRE_TITLES = {"weighted mean": _("weighted mean"), "mean": _("mean"), "median": _("median")}


class _Stated(NamedTuple):
    value: Figure
    uncertainty: Figure | None
    counts: bool


class _Fit(NamedTuple):
    """The statistics that a line equals at all its points, and the `chance` of that. Its uncertainty may `disagree`."""

    statistics: set[str]
    chance: float
    disagrees: bool


@dataclass
class _Line:
    """What stands under one name, by point: in `rows`, or in `columns` of which the first has the values."""

    name: str
    columns: list[Column] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    figures: dict[Hashable, _Stated] = field(default_factory=dict)

    @property
    def has_uncertainty(self) -> bool:
        return any(stated.uncertainty for stated in self.figures.values())

    def is_settled(self, log: Log) -> bool:
        """Whether the user, or a remark, has shown it to be a lab's."""
        return self.columns[0].stated if self.columns else any(row in log.rows for row in self.rows)


class _Labs:
    """The statistics of some labs at each point: of all of them, and of those that count."""

    def __init__(self, lines: Iterable[_Line]) -> None:
        everyone: dict[Hashable, list[_Stated]] = {}
        for line in lines:
            for point, stated in line.figures.items():
                everyone.setdefault(point, []).append(stated)
        self.everyone = everyone
        counting = {point: [each for each in own if each.counts] for point, own in everyone.items()}
        groups = [everyone] if counting == everyone else [counting, everyone]
        self.groups = [{point: _Point(own) for point, own in group.items() if own[1:]} for group in groups]

    def fit(self, line: _Line, *, loosely: bool = False) -> _Fit | None:
        for points in self.groups:
            if line.figures and line.figures.keys() <= points.keys():
                fits = [points[point].fit(stated, loosely=loosely) for point, stated in line.figures.items()]
                if statistics := set.intersection(*(fit.statistics for fit in fits)):
                    return _Fit(statistics, prod(fit.chance for fit in fits), any(fit.disagrees for fit in fits))
        return None

    def are_near(self, line: _Line) -> bool:
        """Whether a line could be the same quantity as the results, and is not the nominal value of errors."""
        for point, stated in line.figures.items():
            sizes = [
                abs(x.number) for each in self.everyone.get(point, ()) for x in (each.value, each.uncertainty) if x
            ]
            if sizes and abs(stated.value.number) > 10 * max(sizes):
                return False
        return True


class _Point:
    def __init__(self, results: Sequence[_Stated]) -> None:
        self.values, self.step = [each.value.number for each in results], max(each.value.step for each in results)
        self.uncertainties = [each.uncertainty.number for each in results if each.uncertainty]
        self.statistics = statistics_of(self.values, self.uncertainties)

    def fit(self, stated: _Stated, *, loosely: bool) -> _Fit:
        """`loosely` allows for results that were rounded after the statistic was taken."""
        value, uncertainty, spread = stated.value, stated.uncertainty, self.statistics["range"]
        far = abs(value.number - self.statistics["median"]) > 3 * spread
        if value.step > spread and not (far or loosely):
            value = Figure(value.number, 0)  # 100 is not the mean of 100.02 and 100.04.
        found = {name for name, x in self.statistics.items() if value.equals(x, self.step / 2 if loosely else 0)}
        chance = 1e-4 if far else min(1, 3 * stated.value.step / (spread or stated.value.step))
        if not uncertainty:
            return _Fit(found, chance, False)
        possible = uncertainties_of_centre(self.values, self.uncertainties)
        agrees = found.intersection(CENTRES) and any(uncertainty.equals(x, x / 10) for x in possible)
        return _Fit(found, chance / 10 if agrees else 1, not agrees)


def sort_out(blocks: list[Block], body: Body, peek: Peek, expected: Expected, log: Log) -> tuple[list[Block], Body]:
    """The blocks and the rows less summaries, and less those that are asked about. Stated figures get their role."""
    names = set(map(tidy, set(body.cells(body.key)) if body.of_labs else [b.fixed.get("lab", "") for b in blocks]))
    sure = {"", *filterfalse(_NO_LAB.search, like_labs(names))}
    asides = [(block, aside) for block in blocks for aside in _asides(block, blocks, peek) if expected.is_scored]
    if names == {""} or (names <= sure and not asides):
        return blocks, body
    lines, beside = _lines(blocks, asides, body)
    roles, labs = _roles(lines, sure | {line.name for line in lines if line.is_settled(log)})
    judged = [(line, roles[line.name]) for line in lines if line.name in roles]
    judged += [(line, _role_of_aside(line, labs)) for line in beside]
    for line, role in judged:
        _settle(line, role if role or expected.is_scored or not _is_named(line.name) else "summary", labs, body, log)
    return _without([line for line, role in judged if role in (None, "summary")], blocks, body, peek.header.columns)


def _without(lines: list[_Line], blocks: list[Block], body: Body, columns: list[Column]) -> tuple[list[Block], Body]:
    gone = {column.index for line in lines for column in line.columns}
    for index in gone:
        columns[index] = columns[index].amended(role="summary")
    for block in blocks:
        block.columns = {role: column for role, column in block.columns.items() if column.index not in gone}
    return [block for block in blocks if "value" in block.columns], body.without({r for x in lines for r in x.rows})


def _asides(block: Block, blocks: list[Block], peek: Peek) -> list[list[Column]]:
    """The columns beside a block that hold, or may hold, one figure for all labs, each with its uncertainty."""
    reference = [block.columns[role] for role in REFERENCE_ROLES.values() if role in block.columns]
    if "reference" in block.columns:
        return [] if reference[0].stated or peek.varies(reference[0]) else [reference]
    used = {column.index for each in blocks for column in each.all_columns}
    return [[c] for c in peek.header.columns[:200] if c.index not in used and may_be_reference(c, block, peek)]


def _lines(
    blocks: list[Block], asides: list[tuple[Block, list[Column]]], body: Body
) -> tuple[list[_Line], list[_Line]]:
    """What stands under each name in the order of the table, and what stands in the columns beside them."""
    lines, beside, points = dict[str, _Line](), dict[int, _Line](), set[Hashable]()
    for block in blocks:
        _gather(block, body, lines, points)
    for block, columns in asides:
        line = beside.setdefault(columns[0].index, _Line(columns[0].text, columns))
        for index, point in enumerate(_points(block, body)):
            if point in points and point not in line.figures:
                _note_figure(line, point, columns, index, block, body)
    return [line for line in lines.values() if line.figures or _is_named(line.name)], list(beside.values())


def _gather(block: Block, body: Body, lines: dict[str, _Line], points: set[Hashable]) -> None:
    """Add a block's figures to the lines, at the first points only."""
    figures = [block.columns[role] for role in ("value", *UNCERTAINTY_ROLES) if role in block.columns]
    own = [figures[0], *(column for role, column in block.columns.items() if role not in block.shared)]
    names = map(tidy, body.filled_down(body.key)) if body.of_labs else repeat(block.fixed["lab"])
    for index, (number, name, point) in enumerate(zip(body.numbers, names, _points(block, body), strict=False)):
        if not name or body.roles.get(number, "result") not in ("result", "excluded"):
            continue
        line = lines.get(name) or lines.setdefault(name, _Line(name, [] if body.of_labs else own))
        if body.of_labs and (not line.rows or number > line.rows[-1]):
            line.rows.append(number)
        if point in points or len(points) < _MOST_POINTS:
            points.add(point)
            _note_figure(line, point, figures, index, block, body)


def _points(block: Block, body: Body) -> Iterable[Hashable]:
    keys = [body.filled_down(block.columns[role].index) for role in ("point", "direction") if role in block.columns]
    fixed = [(block.fixed.get("point"), block.fixed.get("direction"))] * len(body.numbers)
    return zip(fixed, *keys, *body.sections.values(), strict=True)


def _note_figure(line: _Line, point: Hashable, columns: list[Column], index: int, block: Block, body: Body) -> None:
    value, *others = columns
    cells = [body.cells(column.index)[index] for column in (value.repeats if value.averaged else [value])]
    if figures := list(filter(None, map(figure_in, cells))):
        typed = body.cells(others[0].index)[index] if others else ""
        flags = [(role, body.cells(c.index)[index]) for role, c in block.columns.items() if role.endswith("cluded")]
        left_out = any(answer_in(cell) is (role == "excluded") for role, cell in flags)
        mean = Figure(fmean(figure.number for figure in figures), figures[0].step)
        counts = not left_out and body.roles.get(body.numbers[index]) != "excluded"
        line.figures[point] = _Stated(mean, figure_in(typed or cells[0].partition("±")[2]), counts)


def _is_named(name: str) -> bool:
    return bool(SUMMARY.fullmatch(squeezed(name)) or REFERENCE.search(name) or _SIGMA.search(name))


def _roles(lines: list[_Line], sure: set[str]) -> tuple[dict[str, str | None], _Labs]:
    """The role of each line that is no lab's, or None where it is a question; and the labs."""
    named = _named(lines, sure)
    others = [line for line in lines if line.name not in named]
    doubtful, patterned = _doubtful(others, sure)
    unsure = {line.name for line in doubtful} | (_after_a_summary(lines, named) | _bare(lines)) - sure - named
    labs = _Labs(line for line in others if line.name not in unsure)
    roles = _by_arithmetic(others, unsure, labs, patterned=patterned)
    roles = dict.fromkeys(_after_a_summary(lines, named | roles.keys()) & unsure if patterned else ()) | roles
    if roles.keys() != unsure:
        return _roles(lines, sure | unsure - roles.keys())
    roles |= {line.name: _role_of_named(line, labs) for line in lines if line.name in named}
    for before, line in pairwise(lines):
        if follows := reference_role(before.name) == "reference" and _uncertainty_role(line):
            roles[line.name] = follows
    return roles, labs


def _named(lines: list[_Line], sure: set[str]) -> set[str]:
    """The names of summaries and reference values. Among acronyms, SD is Shandong until it is shown to be none."""
    names = {line.name for line in lines} - sure
    among_acronyms = any(_ACRONYM.fullmatch(name) and not _is_named(name) for name in names)
    return {name for name in names if _is_named(name) and not (among_acronyms and re.fullmatch("[A-Z]{1,2}", name))}


def _by_arithmetic(lines: list[_Line], unsure: set[str], labs: _Labs, *, patterned: bool) -> dict[str, str | None]:
    """Of the `unsure` lines, the summaries and the questions. An acronym, or a name amid labs, is likely a lab's."""
    places = [place for place, line in enumerate(lines) if line.name not in unsure] or [0]
    likely = {x.name for place, x in enumerate(lines) if _ACRONYM.fullmatch(x.name) or places[0] < place < places[-1]}
    fits = {x.name: fit for x in lines if x.name in unsure and (fit := labs.fit(x)) and not fit.disagrees}
    chance, roles = prod(fit.chance for fit in fits.values()), dict[str, str | None]()
    for name in unsure:
        if name in fits and chance < (_UNLIKELY if patterned and name not in likely else _BEYOND_DOUBT):
            roles[name] = "summary"
        elif name not in likely or (name in fits and chance < _UNLIKELY):
            roles[name] = None
    return roles


def _doubtful(lines: list[_Line], sure: set[str]) -> tuple[list[_Line], bool]:
    """The lines that may be no labs', and whether the labs' names have a pattern. If not, only the last may be none."""
    odd = [line for line in lines if line.name not in sure]
    last = list(takewhile(lambda line: line.name not in sure, reversed(lines)))[:_MOST_SUMMARIES]
    if len(odd) - len(last) <= 1 and len(lines) - len(odd) > 1:
        return odd, True

    def evidence(count: int) -> float:
        labs = _Labs(lines[: len(lines) - count])
        fits = [labs.fit(line) for line in last[:count]]
        return sum(0.01 - ln(max(fit.chance, 1e-9)) if fit and not fit.disagrees else -3 for fit in fits)

    return last[: max(range(max(1, min(len(last) + 1, len(lines) - 2))), key=evidence)], False


def _after_a_summary(lines: list[_Line], summaries: set[str]) -> set[str]:
    first = next((place for place, line in enumerate(lines[2:], 2) if line.name in summaries), len(lines))
    return {line.name for line in lines[first:][:_MOST_SUMMARIES]}


def _bare(lines: list[_Line]) -> set[str]:
    """The last names, if they have no uncertainty while those before them have."""
    bare = {line.name for line in takewhile(lambda line: not line.has_uncertainty, reversed(lines))}
    return bare if len(bare) < min(len(lines), _MOST_SUMMARIES) else set()


def _uncertainty_role(line: _Line) -> str | None:
    heading = read_heading(line.name)
    plain = heading.role in ("u", "U") and not heading.group and heading.k in (None, 2) and line.rows
    return REFERENCE_ROLES[str(heading.role)] if plain else None


def _role_of_named(line: _Line, labs: _Labs) -> str | None:
    if _SIGMA.search(line.name):
        fit = labs.fit(line)
        return "summary" if line.columns or (fit and "nIQR inclusive" in fit.statistics) else "sigma_pt"
    if REFERENCE.search(line.name):
        role = reference_role(line.name) if line.rows else None
        role = _role_of_reference(line, labs) if role == "reference" else role
        is_lab = role == "reference" and line.has_uncertainty and _REFERENCE_LAB.fullmatch(line.name)
        return "reference_lab" if is_lab else role
    # A robust mean is no simple statistic. Any other centre that is none may be a reference value from elsewhere.
    simple = _CENTRE.match(line.name) and not re.search("(?i)稳健|robust", line.name)
    fit, kinds = labs.fit(line, loosely=True), CENTRES[:2] if MEAN.search(line.name) else CENTRES
    return "summary" if not simple or (fit and fit.statistics.intersection(kinds)) else None


def _role_of_reference(line: _Line, labs: _Labs) -> str | None:
    if not (fit := labs.fit(line)) or not fit.statistics.intersection(CENTRES):
        return "reference" if labs.are_near(line) else None
    return None if fit.disagrees else "summary"


def _role_of_aside(line: _Line, labs: _Labs) -> str | None:
    if line.columns[0].role == "reference":
        return _role_of_reference(line, labs)
    return (
        "summary" if labs.fit(line, loosely=_is_named(line.name)) or re.search("(?i)稳健|robust", line.name) else None
    )


def _settle(line: _Line, role: str | None, labs: _Labs, body: Body, log: Log) -> None:
    name = brief(line.name)
    if role is None:
        cause = _("“{name}” may be a lab, a summary or the reference value: say which", name=name)
        of_a_lab = line.rows or line.columns[0].lab
        if SUMMARY.fullmatch(squeezed(line.name)) or not of_a_lab:
            cause = _("“{name}” may be a summary of the results or the reference value: say which", name=name)
        ask_about(cause, line.name, line.rows or line.columns[0], ("result", "summary", "reference", "ignore"), log)
        return
    for row in line.rows:
        body.roles[row] = role
        log.account(row, role.removesuffix("_lab"))
    fit = labs.fit(line) if REFERENCE.search(line.name) and role == "summary" else None
    if centres := [title for centre, title in _CENTRE_TITLES.items() if fit and centre in fit.statistics]:
        cause = _(
            "“{name}” is the {centre} of the results, so it is computed anew by the method",
            name=name,
            centre=centres[0],
        )
        log.note("reference-recomputed", cause)
    elif role == "summary":
        log.note("summary-skipped", _("“{name}” was left out as a summary", name=name), rows=line.rows[:100])


def ask_about(cause: Message, name: str, place: list[int] | Column, roles: tuple[str, ...], log: Log) -> None:
    """Ask what stands under a name, in rows or in a column."""
    if isinstance(place, list):
        log.ask(cause, place, roles, "" if name.isdecimal() or not place[1:] else name)
        return
    fitting = [role for role in roles if role != "excluded" and (role != "result" or place.lab)]
    with log.catching():
        choices = {letter(place.place): ["value" if role == "result" else role for role in fitting]}
        raise Question(_("{place}: {cause}", place=place.name, cause=cause), choices)
