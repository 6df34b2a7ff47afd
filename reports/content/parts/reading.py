"""Reading a dossier: the order of its labs, its scores and its findings."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, TypeVar

from comparison.dossier.round import Dossier
from comparison.evaluation.record.shapes import AdjustedValue, AnyVerdict, DriftRecord, PointRecord, ResultRecord
from comparison.evaluation.rules import GIVEN, Rules
from comparison.evaluation.titles import VERDICT_TITLES, VERDICT_TONES
from comparison.findings import FindingRecord
from comparison.formulas import FIRST_FORMULAS, FormulaVersion
from comparison.language import translator
from comparison.protocol.presentation import OptionalSection
from reports.content.parts.figures import score
from reports.document import Cell, Tone
from reports.text import Joined, Words, listed

_ = translator("reports")
T = TypeVar("T")
Score = Literal["En", "z"]

_SHADES: dict[str, Tone] = {"bad": "bad", "doubt": "doubtful"}  # Paper leaves what is good unshaded.


def ordered(dossier: Dossier, entries: Iterable[T], lab: Callable[[T], str]) -> list[T]:
    """Sort by code (L2 before L10) if the labs are under codes: any other order could tell who is who."""

    def key(entry: T) -> list[tuple[int, str]]:
        return [(len(part) if part.isdigit() else 0, part) for part in re.split("([0-9]+)", lab(entry))]

    return sorted(entries, key=key) if dossier.coded else list(entries)


def points_of(dossier: Dossier) -> Sequence[PointRecord]:
    return dossier.evaluation["points"] if dossier.evaluation else ()


def wanted(dossier: Dossier, section: OptionalSection) -> bool:
    return dossier.presentation is None or section in dossier.presentation.sections


def results_at(dossier: Dossier, point: PointRecord) -> list[ResultRecord]:
    return ordered(dossier, point["results"], lambda result: result["lab"])


def labs_at(dossier: Dossier, points: Sequence[PointRecord]) -> list[str]:
    return ordered(dossier, dict.fromkeys(result["lab"] for point in points for result in point["results"]), str)


def drifts_at(point: PointRecord) -> list[DriftRecord]:
    return point["artifact"]["drift"] if "artifact" in point else []


def is_given(point: PointRecord) -> bool:
    """Whether the reference value is a lab's, an outside one or a link's. A result is then "included" in χ² alone."""
    return point["reference"]["method"] in GIVEN


def by_auto(dossier: Dossier, rules: Rules) -> bool:
    """Whether the automatic procedure found any reference value. Each point then names its step as its method."""
    return rules.method == "auto" and not all(map(is_given, points_of(dossier)))


def by_subset(point: PointRecord) -> bool:
    """Whether the results disagreed, so that the point's χ² is that of a subset alone."""
    return any(result["exclusion"] == "lcs" for result in point["results"])


def formula_version(dossier: Dossier) -> FormulaVersion:
    return dossier.evaluation.get("formula_version", FIRST_FORMULAS) if dossier.evaluation else FIRST_FORMULAS


def as_scored(result: ResultRecord) -> AdjustedValue | ResultRecord:
    """The value and uncertainty that were scored: as adjusted for drift or a loop, or else as reported."""
    return result.get("correction") or result


def score_at(point: PointRecord) -> Score:
    """The score that decides at a point: En, or z where there are no uncertainties."""
    return "En" if point["formulas"]["en"] else "z"


def verdict_of(point: PointRecord, result: ResultRecord) -> AnyVerdict | None:
    return result["verdict"] if score_at(point) == "En" else result["z_verdict"]


def tone_of(verdict: AnyVerdict | None) -> Tone:
    return _SHADES.get(VERDICT_TONES[verdict], "") if verdict else ""


def titled(verdict: AnyVerdict) -> Cell:
    return Cell(VERDICT_TITLES[verdict], tone_of(verdict))


def score_cell(figure: float | None, verdict: AnyVerdict | None) -> Cell | None:
    shown = score(figure)
    return Cell(shown, tone_of(verdict)) if shown else None


def verdict_cell(point: PointRecord, result: ResultRecord) -> Cell:
    if verdict := verdict_of(point, result):
        return titled(verdict)
    return Cell(_("Reference") if result["lab"] == point["reference"]["lab"] else _("Not scored"))


def lab_name(dossier: Dossier, lab: str) -> Words:
    return _("{lab} (you)", lab=lab) if dossier.coded and lab == dossier.reader else lab


# How a table's columns were read. A paper's own tables and facts show what came of it.
_OF_READING = ("read-across", "column-taken", "from-note", "corrections")


def public(findings: Iterable[FindingRecord]) -> list[FindingRecord]:
    return [each for each in findings if not each.get("private") and each["code"] not in _OF_READING]


def finding_words(dossier: Dossier, finding: FindingRecord, *, with_point: bool = False) -> Words:
    """A finding's message, after the labs and the point that it is about."""
    place: list[Words] = []
    if labs := finding.get("labs"):
        place.append(listed(ordered(dossier, labs, str)))
    elif lab := finding.get("lab"):
        place.append(lab)
    if with_point and finding.get("point"):
        place.append(finding["point"])
    if not place:
        return finding["message"]
    return _("{place}: {text}", place=Joined(tuple(place), " · "), text=finding["message"])


def some(entries: Sequence[Words], limit: int = 12) -> Words:
    """A list short enough for a sentence. The tables have the rest."""
    if len(entries) <= limit:
        return listed(entries)
    return _("{entries} and {count} more", entries=listed(entries[:limit]), count=len(entries) - limit)


def at_points(points: Sequence[Words]) -> Words:
    return _.plural("point {points}", "points {points}", len(points), points=some(points))


def in_parts(entries: Sequence[T], most: int) -> Iterator[Sequence[T]]:
    """Split into as few parts as will do, of nearly equal size."""
    parts = math.ceil(len(entries) / most)
    return (entries[len(entries) * i // parts : len(entries) * (i + 1) // parts] for i in range(parts))


def numbered(caption: Words, parts: Sequence[T]) -> Iterator[tuple[Words, T]]:
    """Give each part the caption, with its number if there are several."""
    for number, part in enumerate(parts, 1):
        several = _("{caption} ({number} of {count})", caption=caption, number=number, count=len(parts))
        yield several if len(parts) > 1 else caption, part
