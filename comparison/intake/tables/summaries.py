"""Telling labs from summaries and from a stated reference value, in rows and in columns alike.

A name that is plainly a lab's is a lab's, though its result may happen to be the median. Any other is judged by
whether its figures are a statistic of the labs', and by how unlikely that is to be chance.
"""

import re
from itertools import filterfalse, pairwise, takewhile
from math import log as ln
from math import prod

from comparison.intake.cells.words import brief, squeezed, tidy
from comparison.intake.formats.grid import letter
from comparison.intake.log import Log
from comparison.intake.questions import Question
from comparison.intake.tables.across import reference_role
from comparison.intake.tables.arithmetic import CENTRES
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column
from comparison.intake.tables.headings import read_heading
from comparison.intake.tables.layout import Block, used_by
from comparison.intake.tables.lines import Labs, Line, lines_of
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import like_labs
from comparison.intake.tables.rows import Body
from comparison.intake.tables.unread_columns import may_be_reference
from comparison.intake.tables.unscored import unscored
from comparison.intake.tables.vocabulary import MEAN, REFERENCE, REFERENCE_ROLES, SUMMARY
from comparison.language import Message, translator

_ = translator("intake")

_MOST_SUMMARIES = 20
# How unlikely a fit must be as chance: where the labs' names have a pattern that this one breaks, and where not.
UNLIKELY, _BEYOND_DOUBT = 0.05, 1e-3
_CENTRE = re.compile(rf"(?!.*(?:差|不确定度))(?:.*(?:{MEAN.pattern}|均数|中位|median|consensus))", re.IGNORECASE)
_ROBUST = re.compile("稳健|robust", re.IGNORECASE)
_SIGMA = re.compile(r"(?:评定|目标)用?标准偏?差|σ ?_?p|sigma|sdpa|target ?s|for ?proficiency", re.IGNORECASE)
_NO_LAB = re.compile(
    rf"{REFERENCE.pattern}|平均|均值|中位|[数差值]$|数量|%|\b(?:mean|median|average|number|count|\d?sd|deviation)\b",
    re.IGNORECASE,
)
_ACRONYM = re.compile(r"[A-Z][^a-z\s]*|[^a-z]*[A-Z]{2}.*")


def sort_out(blocks: list[Block], body: Body, peek: Peek, expected: Expected, log: Log) -> tuple[list[Block], Body]:
    """The blocks and the rows less summaries, and less those that are asked about. Stated figures get their role."""
    names = _names(blocks, body)
    sure = {"", *filterfalse(_NO_LAB.search, like_labs(names))}
    asides = [(block, aside) for block in blocks for aside in _asides(block, blocks, peek) if expected.is_scored]
    if names == {""} or (names <= sure and not asides):
        return blocks, body
    lines, beside = lines_of(blocks, asides, body)
    lines = [line for line in lines if line.figures or _is_named(line.name)]
    sure |= {line.name for line in lines if line.is_settled(log)}
    judged = _judged(lines, beside, sure)
    for line, role in judged:
        _settle(line, role if role or expected.is_scored or not _is_named(line.name) else "summary", body, log)
    if expected.is_scored and not _has_reference(blocks, body):
        _ask_about_unscored(unscored(_others(lines, judged), blocks, peek), sure, log)
    return _without([line for line, role in judged if role in (None, "summary")], blocks, body, peek.header.columns)


def _names(blocks: list[Block], body: Body) -> set[str]:
    typed = set(body.cells(body.key)) if body.of_labs else {block.fixed.get("lab", "") for block in blocks}
    return set(map(tidy, typed))


def _judged(lines: list[Line], beside: list[Line], sure: set[str]) -> list[tuple[Line, str | None]]:
    """The lines that are no labs', each with its role, or with None where it is a question."""
    roles, labs = _roles(lines, sure)
    judged = [(line, roles[line.name]) for line in lines if line.name in roles]
    return judged + [(line, _role_of_aside(line, labs)) for line in beside]


def _has_reference(blocks: list[Block], body: Body) -> bool:
    roles = {*body.roles.values(), *blocks[0].columns}
    return bool(roles & {"reference", "reference_lab"}) or any(block.is_reference for block in blocks)


def _others(lines: list[Line], judged: list[tuple[Line, str | None]]) -> list[Line]:
    names = {line.name for line, _role in judged}
    return [line for line in lines if line.name not in names]


def _ask_about_unscored(line: Line | None, sure: set[str], log: Log) -> None:
    if line and line.name not in sure:
        cause = _(
            "the table scores or numbers every name but “{name}”, which may be the reference value: say what it is",
            name=brief(line.name),
        )
        ask_about(cause, line.name, line.place, ("result", "reference", "ignore"), log)


def _without(lines: list[Line], blocks: list[Block], body: Body, columns: list[Column]) -> tuple[list[Block], Body]:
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
    used = used_by(blocks)
    return [[c] for c in peek.header.columns[:200] if c.index not in used and may_be_reference(c, block, peek)]


def _is_named(name: str) -> bool:
    return bool(SUMMARY.fullmatch(squeezed(name)) or REFERENCE.search(name) or _SIGMA.search(name))


def _roles(lines: list[Line], sure: set[str]) -> tuple[dict[str, str | None], Labs]:
    """The role of each line that is no lab's, or None where it is a question; and the labs."""
    named = _named(lines, sure)
    others = [line for line in lines if line.name not in named]
    doubtful, patterned = _doubtful(others, sure)
    unsure = {line.name for line in doubtful} | (_after_a_summary(lines, named) | _bare(lines)) - sure - named
    labs = Labs(line for line in others if line.name not in unsure)
    roles = _by_arithmetic(others, unsure, labs, patterned=patterned)
    roles = dict.fromkeys(_after_a_summary(lines, named | roles.keys()) & unsure if patterned else ()) | roles
    if roles.keys() != unsure:
        return _roles(lines, sure | unsure - roles.keys())
    roles |= {line.name: _role_of_named(line, labs) for line in lines if line.name in named}
    for before, line in pairwise(lines):
        if follows := reference_role(before.name) == "reference" and _uncertainty_role(line):
            roles[line.name] = follows
    return roles, labs


def _named(lines: list[Line], sure: set[str]) -> set[str]:
    """The names of summaries and reference values. Among acronyms, SD is Shandong until it is shown to be none."""
    names = {line.name for line in lines} - sure
    among_acronyms = any(_ACRONYM.fullmatch(name) and not _is_named(name) for name in names)
    return {name for name in names if _is_named(name) and not (among_acronyms and re.fullmatch("[A-Z]{1,2}", name))}


def _by_arithmetic(lines: list[Line], unsure: set[str], labs: Labs, *, patterned: bool) -> dict[str, str | None]:
    """Of the `unsure` lines, the summaries and the questions. An acronym, or a name amid labs, is likely a lab's."""
    places = [place for place, line in enumerate(lines) if line.name not in unsure] or [0]
    likely = {x.name for place, x in enumerate(lines) if _ACRONYM.fullmatch(x.name) or places[0] < place < places[-1]}
    fits = {x.name: fit for x in lines if x.name in unsure and (fit := labs.fit(x)) and not fit.disagrees}
    chance, roles = prod(fit.chance for fit in fits.values()), dict[str, str | None]()
    for name in unsure:
        if name in fits and chance < (UNLIKELY if patterned and name not in likely else _BEYOND_DOUBT):
            roles[name] = "summary"
        elif name not in likely or (name in fits and chance < UNLIKELY):
            roles[name] = None
    return roles


def _doubtful(lines: list[Line], sure: set[str]) -> tuple[list[Line], bool]:
    """The lines that may be no labs', and whether the labs' names have a pattern. If not, only the last may be none."""
    odd = [line for line in lines if line.name not in sure]
    last = list(takewhile(lambda line: line.name not in sure, reversed(lines)))[:_MOST_SUMMARIES]
    if len(odd) - len(last) <= 1 and len(lines) - len(odd) > 1:
        return odd, True

    def evidence(count: int) -> float:
        labs = Labs(lines[: len(lines) - count])
        fits = [labs.fit(line) for line in last[:count]]
        return sum(0.01 - ln(max(fit.chance, 1e-9)) if fit and not fit.disagrees else -3 for fit in fits)

    return last[: max(range(max(1, min(len(last) + 1, len(lines) - 2))), key=evidence)], False


def _after_a_summary(lines: list[Line], summaries: set[str]) -> set[str]:
    first = next((place for place, line in enumerate(lines[2:], 2) if line.name in summaries), len(lines))
    return {line.name for line in lines[first:][:_MOST_SUMMARIES]}


def _bare(lines: list[Line]) -> set[str]:
    """The last names, if they have no uncertainty while those before them have."""
    bare = {line.name for line in takewhile(lambda line: not line.has_uncertainty, reversed(lines))}
    return bare if len(bare) < min(len(lines), _MOST_SUMMARIES) else set()


def _uncertainty_role(line: Line) -> str | None:
    heading = read_heading(line.name)
    plain = heading.role in ("u", "U") and not heading.group and heading.k in (None, 2) and line.rows
    return REFERENCE_ROLES[str(heading.role)] if plain else None


def _role_of_named(line: Line, labs: Labs) -> str | None:
    if _SIGMA.search(line.name):
        fit = labs.fit(line)
        return "summary" if line.columns or (fit and "nIQR inclusive" in fit.statistics) else "sigma_pt"
    if REFERENCE.search(line.name):
        role = reference_role(line.name) if line.rows else None
        role = _role_of_reference(line, labs) if role == "reference" else role
        return "reference_lab" if role == "reference" and _is_reference_lab(line, labs) else role
    # A robust mean is no simple statistic. Any other centre that is none may be a reference value from elsewhere.
    simple = _CENTRE.match(line.name) and not _ROBUST.search(line.name)
    fit, kinds = labs.fit(line, loosely=True), CENTRES[:2] if MEAN.search(line.name) else CENTRES
    return "summary" if not simple or (fit and fit.statistics.intersection(kinds)) else None


def _role_of_reference(line: Line, labs: Labs) -> str | None:
    return "reference" if labs.are_near(line) else None


def _is_reference_lab(line: Line, labs: Labs) -> bool:
    """REF is a lab's code, unless its figures are a centre of the others' with the uncertainty of one."""
    if re.fullmatch(r"(?i)ref(?:erence)?\.?", line.name):
        fit = labs.fit(line)
        return line.has_uncertainty and not (fit and not fit.disagrees)
    return line.has_uncertainty and bool(re.search("(?i)实验室|lab", line.name))


def _role_of_aside(line: Line, labs: Labs) -> str | None:
    if line.columns[0].role == "reference":
        return _role_of_reference(line, labs)
    return "summary" if labs.fit(line, loosely=_is_named(line.name)) or _ROBUST.search(line.name) else None


def _settle(line: Line, role: str | None, body: Body, log: Log) -> None:
    name = brief(line.name)
    if role is None:
        cause = _("“{name}” may be a lab, a summary or the reference value: say which", name=name)
        of_a_lab = line.rows or line.columns[0].lab
        if SUMMARY.fullmatch(squeezed(line.name)) or not of_a_lab:
            cause = _("“{name}” may be a summary of the results or the reference value: say which", name=name)
        ask_about(cause, line.name, line.place, ("result", "summary", "reference", "ignore"), log)
        return
    for row in line.rows:
        body.roles[row] = role
        log.account(row, role.removesuffix("_lab"))
    if role == "summary":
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
