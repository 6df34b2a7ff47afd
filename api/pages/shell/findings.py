"""Findings as every page says them: each once, with where it applies, and what bears on a verdict first."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.findings import Finding
from comparison.language import say
from comparison.workflow.views import FindingView

Weight = Literal["verdict", "doubt", "record"]
AnyFinding = Finding | FindingView | Mapping[str, Any]

# Those that decide a verdict, or point to a slip that would, in the order in which to look at them.
_ON_A_VERDICT = (
    *("reference-pulled", "no-consensus", "reference-not-given", "links-inconsistent", "reference-shared"),
    *("far-beyond-mpe", "reading-inconsistent", "sign-reversed", "scale-factor", "points-swapped", "value-mismatch"),
    *("uncertainty-implausible", "uncertainty-outdated", "identical-readings", "method-dependent"),
)
# Those that ask for nothing. Any code in neither list is a doubt.
_FOR_THE_RECORD = ("no-z", "zero-spread", "lcs-tie", "leave-one-out-impossible", "no-checks", "too-many-digits")
_FIGURE = re.compile(r"([-−]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_NAMED = 5
_PLACES_NAMED = 3


@dataclass(frozen=True)
class Instance:
    labs: tuple[str, ...]
    point: str
    message: str


@dataclass(frozen=True)
class Remark:
    """The findings that differ only in their places and figures."""

    code: str
    instances: list[Instance]

    @property
    def weight(self) -> Weight:
        if self.code in _ON_A_VERDICT:
            return "verdict"
        return "record" if self.code in _FOR_THE_RECORD else "doubt"

    @cached_property
    def message(self) -> str:
        """What they all say, with … for a figure in which they differ."""
        parts = zip(*(_FIGURE.split(each.message) for each in self.instances), strict=True)
        return "".join(texts[0] if len(set(texts)) == 1 else "…" for texts in parts)

    def _places(self) -> list[tuple[list[str], list[str]]]:
        """Labs with their points. Labs that have the same points stand together."""
        points_of: dict[str, dict[str, None]] = defaultdict(dict)
        for each in self.instances:
            for lab in each.labs or ("",):
                points_of[lab][each.point] = None
        labs_at = defaultdict(list)
        for lab, points in points_of.items():
            labs_at[tuple(filter(None, points))].append(lab)
        return [(list(filter(None, labs)), list(points)) for points, labs in labs_at.items()]

    @property
    def places(self) -> list[str]:
        texts = [" — ".join(map(_listed, filter(None, place))) for place in self._places()]
        return list(filter(None, texts[:_PLACES_NAMED])) + (["…"] if texts[_PLACES_NAMED:] else [])

    @property
    def abridged(self) -> bool:
        """Whether the message and the places leave out something that the instances say."""
        places = self._places()
        too_many = len(places) > _PLACES_NAMED or any(len(names) > _NAMED for place in places for names in place)
        return too_many or len({each.message for each in self.instances}) > 1


def _listed(names: list[str]) -> str:
    return " · ".join(names[:_NAMED]) + (" …" if names[_NAMED:] else "")


def _as_record(finding: AnyFinding) -> Mapping[str, Any]:
    if isinstance(finding, Finding):
        return {"code": finding.code, "message": finding.message, **finding.where}
    if isinstance(finding, FindingView):
        return vars(finding) | (finding.model_extra or {})
    return finding


def _rank(remark: Remark) -> tuple[int, int]:
    among_its_kind = _ON_A_VERDICT.index(remark.code) if remark.weight == "verdict" else 0
    return get_args(Weight).index(remark.weight), among_its_kind


def said_once(findings: Iterable[AnyFinding], language: str = "en") -> list[Remark]:
    """Group findings across points and labs, the weightiest first."""
    alike: dict[tuple[str, ...], dict[Instance, None]] = defaultdict(dict)
    for finding in map(_as_record, findings):
        message = say(finding["message"], language)
        labs = tuple(filter(None, (finding.get("lab"), *(finding.get("labs") or ()))))
        words = _FIGURE.split(message)[::2]
        alike[finding["code"], *words][Instance(labs, finding.get("point") or "", message)] = None
    return sorted((Remark(code, list(instances)) for (code, *_words), instances in alike.items()), key=_rank)


def omissions(record: EvaluationRecord) -> dict[str, int]:
    """How many of the evaluated points each lab has left out, for those that have left out any."""
    measured = Counter(lab for point in record["points"] for lab in {result["lab"] for result in point["results"]})
    due = len(record["points"])
    return {lab: due - count for lab, count in measured.items() if count < due}
