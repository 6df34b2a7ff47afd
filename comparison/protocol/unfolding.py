"""A raw record, sent whole as a lab keeps it, unfolded into a result with its budget at each point."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, cast

from pydantic import ConfigDict, Field

from comparison.errors import InputError, Path, Problem, within
from comparison.language import translator
from comparison.protocol.definition import MAX_POINTS, Point, Protocol
from comparison.quantities.validation import MAX_PROBLEMS, Lenient, Model, Name, validate
from comparison.weighing.budgets import parse_budget

_ = translator("common")

Data = dict[str, Any]
# What any record may have once, and what a lab may state at any point.
_FURTHER = ("coverage", "components")
_STATED = ("value", "U", "k", "dof", "claimed_U", "loop", "artifact")


class _Row(Lenient):
    model_config = ConfigDict(extra="allow")

    point: Name


class _Record(Lenient):
    model_config = ConfigDict(extra="allow")

    points: list[_Row] = Field(min_length=1, max_length=MAX_POINTS)


@dataclass(frozen=True)
class Unfolding:
    """How one kind of record becomes budgets.

    The record has the keys `shared` once, and the keys `own` in each of its `points`. `result_at` makes a result's
    `unit` and `budget` of a point and those two parts, once `read_shared` and `read_own` have checked them.
    `once` lists further places in a budget that are the record's.
    """

    protocol: Protocol
    shared: Collection[str]
    own: Collection[str]
    result_at: Callable[[Point, Data, Data], Data]
    read_shared: Callable[[Data], Data] = dict
    read_own: Callable[[Data], Data] = dict
    once: Collection[Path] = ()

    def results(self, record: object) -> list[Data]:
        """A result for each of the record's points, with its budget parsed. A refusal names places in the record."""
        sent = validate(_Record, record)
        shared = self.read_shared(_given(sent, (*self.shared, *_FURTHER)))
        results: list[Data] = []
        problems: list[Problem] = []
        parsed: dict[tuple[str, str], Model] = {}
        for index, row in enumerate(sent.points):
            try:
                with within("points", index):
                    own = self.read_own(_given(row, (*self.own, *_STATED)))
                results.append(self._result(row.point, shared, own, parsed))
            except InputError as error:
                problems += [self.placed(problem, index) for problem in error.problems]
            if len(problems) >= MAX_PROBLEMS and len(problems := told_once(problems)) == MAX_PROBLEMS:
                break
        if problems:
            raise InputError(told_once(problems))
        return results

    def _result(self, name: str, shared: Data, own: Data, parsed: dict[tuple[str, str], Model]) -> Data:
        """`parsed` keeps, by unit and key, the parts that all points share, so that each is parsed once."""
        with within("point"):
            point = self.protocol.point(name)
        result = self.result_at(point, shared, own)
        data = {key: shared[key] for key in _FURTHER if key in shared} | result["budget"]
        common, unit = data.keys() - self.own, data["unit"]
        budget = parse_budget(data | {key: parsed[unit, key] for key in common if (unit, key) in parsed})
        parsed |= {(unit, key): part for key in common if isinstance(part := getattr(budget, key), Model)}
        stated = {key: own[key] for key in _STATED if key in own}
        if "U" in stated and budget.coverage.k:
            stated.setdefault("k", budget.coverage.k)
        return {"point": point.name, "unit": result["unit"], **stated, "budget": budget}

    def placed(self, problem: Problem, index: int) -> Problem:
        """A problem of the result at `index`, or of its budget, at its place in the record."""
        path = problem.path[1:] if problem.path[:1] == ("budget",) else problem.path
        key = path[0] if path else None
        is_shared = key in (*self.shared, *_FURTHER) and key not in self.own
        if key == "points" or is_shared or path[:2] in self.once:
            return problem.at(*path)
        return problem.at("points", index, *path)


def told_once(problems: Iterable[Problem]) -> list[Problem]:
    """A fault in what all points share shows in every point's budget, and is told once."""
    return list({(problem.path, str(problem.message)): problem for problem in problems}.values())[:MAX_PROBLEMS]


def _given(part: _Record | _Row, keys: Collection[str]) -> Data:
    """The further keys that are not null. A misspelt one is refused."""
    extra = cast(Data, part.model_extra)
    if unknown := [key for key in extra if key not in keys]:
        raise InputError(Problem(_("is not a known field"), (key,), "unknown-field") for key in unknown[:MAX_PROBLEMS])
    return {key: value for key, value in extra.items() if value is not None}
