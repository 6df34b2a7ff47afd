"""Conclusions in sentences. Every lab is accounted for, so that "all satisfactory" is said only when it is so."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, get_args

from comparison.dossier.round import Dossier
from comparison.dossier.standing import Standing, remarks_on, standings_of
from comparison.evaluation.record.shapes import PointRecord, ResultRecord, cause_of
from comparison.evaluation.titles import CAUSES
from comparison.language import translator
from reports.content.parts import cautions
from reports.content.parts.figures import score
from reports.content.parts.reading import (
    at_points,
    by_subset,
    is_given,
    labs_at,
    ordered,
    points_of,
    score_at,
    some,
    verdict_of,
)
from reports.text import Symbol, Words, clauses, listed, sentences

_ = translator("reports")

Scored = tuple[PointRecord, ResultRecord]  # A point, and one lab's result there.
# The worst first. A lab's grade is that of its worst result.
Grade = Literal["unsatisfactory", "questionable", "inconclusive", "unscored", "satisfactory", "reference"]
ByGrade = dict[Grade, list[Scored]]
NO_GROUND = _(
    "A result that fails only against the pulled reference value is no ground for corrective action until that "
    "value has been settled."
)


def standings_in(dossier: Dossier) -> Mapping[str, Standing]:
    """The stored standings. A dossier that was put together with no server gets them by the same rule."""
    if dossier.standings is not None or dossier.evaluation is None:
        return dossier.standings or {}
    retests: dict[str, dict[int, Sequence[PointRecord]]] = defaultdict(dict)
    for retest in dossier.retests:
        # A lab's own retests bear its name, even in a dossier under codes.
        lab = dossier.reader if dossier.reader and retest.lab == dossier.reader_name else retest.lab
        retests[lab][retest.number] = retest.points
    return standings_of(dossier.evaluation, {*retests, *(each["lab"] for each in dossier.evaluation["labs"])}, retests)


def qualified(standing: Standing) -> Words | None:
    """What must be said beside an outcome."""
    remarks = remarks_on(standing)
    return clauses(remarks) if remarks else None


def results_by_grade(dossier: Dossier) -> dict[str, ByGrade]:
    """Each lab's results, by grade."""
    points = points_of(dossier)
    found: dict[str, ByGrade] = {lab: {} for lab in labs_at(dossier, points)}
    for point in points:
        for result in point["results"]:
            unscored: Grade = "reference" if result["lab"] == point["reference"]["lab"] else "unscored"
            found[result["lab"]].setdefault(verdict_of(point, result) or unscored, []).append((point, result))
    return found


def grade_of(results: ByGrade) -> Grade:
    return min(results, key=get_args(Grade).index)


def omitted(dossier: Dossier, results: ByGrade) -> list[str]:
    """The evaluated points at which a lab has no result."""
    reported = {point["point"] for scored in results.values() for point, _result in scored}
    return [point["point"] for point in points_of(dossier) if point["point"] not in reported]


def headline(dossier: Dossier) -> Words:
    """For a table alone: say how much was evaluated, and how many labs have each grade."""
    found = results_by_grade(dossier)
    grades = [grade_of(results) for results in found.values()]
    if len(found) == 1:
        extent = _("The results of one laboratory were evaluated.")
    else:
        extent = _.plural(
            "The results of {labs} laboratories were evaluated at one point.",
            "The results of {labs} laboratories were evaluated at {count} points.",
            len(points_of(dossier)),
            labs=len(found),
        )
    any_omitted = any(omitted(dossier, results) for results in found.values())
    if not any_omitted and set(grades) == {"satisfactory"}:
        return sentences(extent, _("All results are satisfactory."))
    tally: dict[Grade, Words] = {
        "satisfactory": _("had only satisfactory results"),
        "unsatisfactory": _("had at least one unsatisfactory result"),
        "questionable": _("had at least one questionable result"),
        "inconclusive": _("had at least one inconclusive result"),
        "unscored": _("had a result that could not be scored"),
        "reference": _("gave the reference value"),
    }
    counts = [(grades.count(grade), words) for grade, words in tally.items()]
    parts = (_("{count} {standing}", count=number, standing=words) for number, words in counts if number)
    return sentences(extent, _("Of the participants, {parts}.", parts=clauses(parts)))


def with_scores(scored: Sequence[Scored]) -> Words:
    """Name the points, each with its score."""
    places = []
    for point, result in scored:
        kind = score_at(point)
        places.append(
            _("{point} ({symbol} = {score})", point=point["point"], symbol=Symbol(kind), score=score(result[kind]))
        )
    return at_points(places)


def about(lab: Words, results: ByGrade) -> Iterator[Words]:
    """Say all that was not satisfactory about one lab."""
    if scored := results.get("unsatisfactory"):
        yield _("{lab} obtained an unsatisfactory result at {points}.", lab=lab, points=with_scores(scored))
    if scored := results.get("questionable"):
        yield _("{lab} obtained a questionable result at {points}.", lab=lab, points=with_scores(scored))
    for cause, words in CAUSES.items():
        if scored := [each for each in results.get("inconclusive", ()) if cause_of(each[1]) == cause]:
            yield _(
                "{lab} obtained an inconclusive result at {points}: {cause}.",
                lab=lab,
                points=with_scores(scored),
                cause=words,
            )
    if scored := results.get("unscored"):
        yield _(
            "{lab} could not be scored at {points}.",
            lab=lab,
            points=at_points([point["point"] for point, _result in scored]),
        )
    if "reference" in results:
        yield _("{lab} gave the reference value, and is not scored against it.", lab=lab)


def corrective_action(dossier: Dossier, found: dict[str, ByGrade]) -> Words | None:
    """Ask these labs for corrective action, but not for a result that only a pulled reference value fails."""
    wronged = cautions.named_by(dossier, "reference-pulled")
    excused = [
        point["point"] in wronged.get(lab, ())
        for lab, results in found.items()
        for point, _result in results.get("unsatisfactory", ())
    ]
    if not excused:
        return None
    action = _(
        "A laboratory with an unsatisfactory result should find the cause, review its measurement and its uncertainty "
        "budget, and take corrective action."
    )
    return sentences(None if all(excused) else action, NO_GROUND if any(excused) else None)


def of_table(dossier: Dossier, *, whole: bool = True) -> Iterator[Words]:
    """The conclusions from a table alone. Unless it is the `whole` story, no lab is said to have had only passes."""
    found = results_by_grade(dossier)
    passed = [lab for lab, results in found.items() if grade_of(results) == "satisfactory"]
    if whole and 0 < len(passed) < len(found):
        yield _("{labs} obtained only satisfactory results.", labs=listed(passed))
    for lab, results in found.items():
        if said := list(about(lab, results)):
            yield sentences(*said)
    yield from reservations(dossier)
    if action := corrective_action(dossier, found):
        yield action


def reservations(dossier: Dossier) -> Iterator[Words]:
    """Say how far the verdicts can be trusted."""
    yield from _disagreement(dossier)
    if weak := cautions.weak_tests(dossier):
        yield weak
    if dossier.evaluation and (labs := ordered(dossier, dossier.evaluation.get("method_dependent", []), str)):
        yield _("Another method for the reference value would change at least one verdict of {labs}.", labs=some(labs))


def _lacks_consensus(point: PointRecord) -> bool:
    return any(finding["code"] == "no-consensus" for finding in point["findings"])


def without_consensus(points: Sequence[PointRecord]) -> Words | None:
    split = [point for point in points if _lacks_consensus(point)]
    said = []
    if names := [point["point"] for point in split if point["reference"]["method"] == "median"]:
        said.append(
            _(
                "At {points} no single majority of the results agrees. The reference value there is their median, and "
                "the verdicts should be read with care.",
                points=at_points(names),
            )
        )
    if names := [point["point"] for point in split if point["reference"]["method"] != "median"]:
        said.append(
            _(
                "At {points} the two results disagree. A third laboratory, or a calibration of the artifact, can show "
                "where the fault lies.",
                points=at_points(names),
            )
        )
    return sentences(*said) if said else None


def _disagreement(dossier: Dossier) -> Iterator[Words]:
    """Say where the results disagree, and what that means for the reference value."""
    points = points_of(dossier)
    if split := without_consensus(points):
        yield split
    # The summary report of a comparison says this with its method.
    if names := [point["point"] for point in points if by_subset(point) and not dossier.protocol]:
        yield _(
            "At {points} the results do not all agree, and the reference value is that of the largest consistent "
            "subset.",
            points=at_points(names),
        )
    scattered = [
        point for point in points if point["consistency"]["consistent"] is False and not _lacks_consensus(point)
    ]
    if names := [point["point"] for point in scattered if not is_given(point)]:
        yield _(
            "At {points} the results scatter more than their uncertainties explain ($χ^2$ test, $p<0.05$), so the "
            "reference value and the verdicts there should be read with care.",
            points=at_points(names),
        )
    if names := [point["point"] for point in scattered if is_given(point)]:
        yield _(
            "At {points} the results differ from each other by more than their uncertainties explain ($χ^2$ test, "
            "$p<0.05$).",
            points=at_points(names),
        )
