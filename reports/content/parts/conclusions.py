"""Conclusions in sentences. Every lab is accounted for, so that "all satisfactory" is said only when it is so."""

from collections.abc import Iterator, Sequence
from typing import Literal, get_args

from comparison.dossier.round import Dossier, LabStatus
from comparison.evaluation.record.shapes import PointRecord, ResultRecord, cause_of
from comparison.evaluation.titles import CAUSES
from comparison.language import translator
from reports.content.parts import cautions, departures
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
# The worst first. A lab's standing is that of its worst result.
Standing = Literal["unsatisfactory", "questionable", "inconclusive", "unscored", "satisfactory", "reference"]
ByStanding = dict[Standing, list[Scored]]


def results_by_standing(dossier: Dossier) -> dict[str, ByStanding]:
    """Each lab's results, by standing."""
    points = points_of(dossier)
    found: dict[str, ByStanding] = {lab: {} for lab in labs_at(dossier, points)}
    for point in points:
        for result in point["results"]:
            unscored: Standing = "reference" if result["lab"] == point["reference"]["lab"] else "unscored"
            found[result["lab"]].setdefault(verdict_of(point, result) or unscored, []).append((point, result))
    return found


def standing_of(results: ByStanding) -> Standing:
    return min(results, key=get_args(Standing).index)


def _with_status(dossier: Dossier, status: LabStatus) -> list[str]:
    return ordered(dossier, (lab.lab for lab in dossier.labs if lab.status == status), str)


def _set_aside(dossier: Dossier) -> list[str]:
    return ordered(dossier, (lab.lab for lab in dossier.labs if lab.set_aside), str)


def omitted(dossier: Dossier, results: ByStanding) -> list[str]:
    """The evaluated points at which a lab has no result."""
    reported = {point["point"] for scored in results.values() for point, _result in scored}
    return [point["point"] for point in points_of(dossier) if point["point"] not in reported]


def _unevaluated(dossier: Dossier) -> list[str]:
    evaluated = {point["point"] for point in points_of(dossier)}
    return [point.name for point in dossier.protocol.points if point.name not in evaluated] if dossier.protocol else []


def headline(dossier: Dossier) -> Words:
    """Say how much was evaluated, and how many labs have each standing."""
    found = results_by_standing(dossier)
    standings = [standing_of(results) for results in found.values()]
    missing, withdrawn = _with_status(dossier, "missing"), _with_status(dossier, "withdrawn")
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
    complete = not (missing or withdrawn or _set_aside(dossier) or any_omitted or _unevaluated(dossier))
    if complete and set(standings) == {"satisfactory"}:
        return sentences(extent, _("All results are satisfactory."))
    tally: dict[Standing, Words] = {
        "satisfactory": _("had only satisfactory results"),
        "unsatisfactory": _("had at least one unsatisfactory result"),
        "questionable": _("had at least one questionable result"),
        "inconclusive": _("had at least one inconclusive result"),
        "unscored": _("had a result that could not be scored"),
        "reference": _("gave the reference value"),
    }
    counts = [(standings.count(standing), words) for standing, words in tally.items()]
    counts += [(len(missing), _("submitted no results")), (len(withdrawn), _("withdrew"))]
    counts.append((len(_set_aside(dossier)), _("had results that were set aside")))
    parts = (_("{count} {standing}", count=number, standing=words) for number, words in counts if number)
    return sentences(extent, _("Of the participants, {parts}.", parts=clauses(parts)))


def _at(scored: Sequence[Scored]) -> Words:
    """Name the points, each with its score."""
    places = []
    for point, result in scored:
        kind = score_at(point)
        places.append(
            _("{point} ({symbol} = {score})", point=point["point"], symbol=Symbol(kind), score=score(result[kind]))
        )
    return at_points(places)


def about(lab: Words, results: ByStanding) -> Iterator[Words]:
    """Say all that was not satisfactory about one lab."""
    if scored := results.get("unsatisfactory"):
        yield _("{lab} obtained an unsatisfactory result at {points}.", lab=lab, points=_at(scored))
    if scored := results.get("questionable"):
        yield _("{lab} obtained a questionable result at {points}.", lab=lab, points=_at(scored))
    for cause, words in CAUSES.items():
        if scored := [each for each in results.get("inconclusive", ()) if cause_of(each[1]) == cause]:
            yield _(
                "{lab} obtained an inconclusive result at {points}: {cause}.", lab=lab, points=_at(scored), cause=words
            )
    if scored := results.get("unscored"):
        yield _(
            "{lab} could not be scored at {points}.",
            lab=lab,
            points=at_points([point["point"] for point, _result in scored]),
        )
    if "reference" in results:
        yield _("{lab} gave the reference value, and is not scored against it.", lab=lab)


def corrective_action(dossier: Dossier, found: dict[str, ByStanding]) -> Words | None:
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
    caveat = _(
        "A result that fails only against the pulled reference value is no ground for corrective action until that "
        "value has been settled."
    )
    return sentences(None if all(excused) else action, caveat if any(excused) else None)


def conclusions(dossier: Dossier, *, whole: bool = True) -> Iterator[Words]:
    """The conclusions. Unless the evaluation is the `whole` story, no lab is said to have had only passes."""
    found = results_by_standing(dossier)
    passed = [lab for lab, results in found.items() if standing_of(results) == "satisfactory"]
    if whole and 0 < len(passed) < len(found):
        yield _("{labs} obtained only satisfactory results.", labs=listed(passed))
    for lab, results in found.items():
        gaps = omitted(dossier, results) if dossier.protocol else []
        said = list(about(lab, results))
        if gaps:
            said.append(_("{lab} reported no result at {points}.", lab=lab, points=at_points(gaps)))
        if said:
            yield sentences(*said)
    if labs := _with_status(dossier, "missing"):
        yield _("{labs} submitted no results, and so received no verdict.", labs=listed(labs))
    if labs := _with_status(dossier, "withdrawn"):
        yield _("{labs} withdrew from the comparison.", labs=listed(labs))
    if labs := _set_aside(dossier):
        yield _("The results of {labs} were set aside, and so received no verdict.", labs=listed(labs))
    if labs := _with_status(dossier, "late"):
        yield _("{labs} submitted after the deadline.", labs=listed(labs))
    if departed := departures.reservation(dossier):
        yield departed
    yield from _reservations(dossier)
    if chance := cautions.chance(dossier):
        yield chance
    yield from cautions.beyond_chance(dossier)
    if action := corrective_action(dossier, found):
        yield action


def _reservations(dossier: Dossier) -> Iterator[Words]:
    abandoned = dossier.protocol.abandoned_points if dossier.protocol else []
    if abandoned:
        yield _("The pilot abandoned {points}, where no result is evaluated.", points=at_points(abandoned))
    if points := [point for point in _unevaluated(dossier) if point not in abandoned]:
        yield _("No evaluation was made at {points}.", points=at_points(points))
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
    if names := [point["point"] for point in points if by_subset(point)]:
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
