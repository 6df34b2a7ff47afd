"""The conclusions of the summary report: the pilot's text, then the outcomes and reservations, which it cannot edit."""

from collections.abc import Iterator

from comparison.dossier import conclusions as proposal
from comparison.dossier.round import Dossier, Lab
from comparison.dossier.standing import OUTCOME_TITLES, Standing, standings_of
from comparison.evaluation.record.shapes import cause_of
from comparison.evaluation.titles import CAUSES, VERDICT_TITLES
from comparison.language import translator
from reports.content.parts import cautions, conclusions, departures
from reports.content.parts.chapters import manuscript
from reports.content.parts.conclusions import ByGrade, with_scores
from reports.content.parts.front import LAB_NAME
from reports.content.parts.reading import at_points, in_parts, lab_name, labs_at, ordered, points_of
from reports.document import Cell, Column, Paragraph, Part, Row, Section, Table, Tone, table
from reports.text import Words, clauses, listed, sentences

_ = translator("reports")

_TONES: dict[str, Tone] = {"failed": "bad", "undecided": "doubtful"}
_ORDER = ("passed", "failed", "undecided")
_STATUSES = {"missing": _("submitted no results"), "withdrawn": _("withdrew"), "late": _("submitted late")}


def _standings(dossier: Dossier) -> dict[str, Standing]:
    """Every lab's standing, in the reader's order. A dossier made with no server gets them by the same rule."""
    assert dossier.evaluation
    labs = dict.fromkeys([*(lab.lab for lab in dossier.labs), *labs_at(dossier, points_of(dossier))])
    found = dossier.standings or standings_of(dossier.evaluation, labs)
    return {lab: found[lab] for lab in ordered(dossier, labs, str)}


def headline(dossier: Dossier) -> Paragraph:
    if dossier.protocol is None:
        return Paragraph(conclusions.headline(dossier))
    return Paragraph(sentences(*proposal.summed_up(_standings(dossier).values())))


def parts(dossier: Dossier) -> list[Part]:
    own = manuscript(dossier.conclusions)
    if dossier.protocol is None:
        found = (Paragraph(words, "item") for words in conclusions.of_table(dossier))
        return [cautions.pulled(dossier), headline(dossier), *found, *own]
    standings = _standings(dossier)
    proposed = [] if dossier.conclusions_replace else proposal.proposed(standings.values())
    # What is fixed must not fall under a heading of the pilot's.
    headed = [part for part in own if isinstance(part, Section)]
    return [
        cautions.pulled(dossier),
        *map(Paragraph, proposed),
        *own[: len(own) - len(headed)],
        _outcomes(dossier, standings),
        *(Paragraph(words, "item") for words in _reservations(dossier)),
        *headed,
    ]


def _outcomes(dossier: Dossier, standings: dict[str, Standing]) -> Table:
    """A row for each lab of which something must be said. The plain passes share one."""
    first, known = conclusions.results_by_grade(dossier), {lab.lab: lab for lab in dossier.labs}
    plain: list[Words] = []
    rows: list[Row] = []
    for lab, standing in sorted(standings.items(), key=lambda item: _ORDER.index(item[1]["outcome"])):
        remarks = list(_remarks(known.get(lab, Lab(lab)), standing, first.get(lab, {})))
        if standing["outcome"] == "passed" and not remarks:
            plain.append(lab_name(dossier, lab))
        else:
            rows.append([_outcome(standing, first.get(lab, {})), lab_name(dossier, lab), clauses(remarks)])
    passes: list[Row] = [[OUTCOME_TITLES["passed"], listed(part), None] for part in in_parts(plain, 24)]
    columns = [Column(_("Outcome"), "name"), LAB_NAME, Column(_("Remarks"), "text")]
    return table(_("Outcome for each laboratory"), columns, passes + rows)


def _outcome(standing: Standing, first: ByGrade) -> Cell:
    outcome = standing["outcome"]
    if outcome == "undecided" and set(first) <= {"reference"}:
        return Cell(_("Not scored"))
    return Cell(OUTCOME_TITLES[outcome], _TONES.get(outcome, ""))


def _remarks(lab: Lab, standing: Standing, first: ByGrade) -> Iterator[Words]:
    if lab.status in _STATUSES:
        yield _STATUSES[lab.status]
    if lab.set_aside:
        yield _("had results that were set aside")
    if qualified := conclusions.qualified(standing):
        yield qualified
    retested = {each["point"]: each["verdict"] for each in standing["counted"] if each["retest"]}
    yield from _shortfalls({grade: [x for x in own if x[0]["point"] not in retested] for grade, own in first.items()})
    if open_points := [point for point, verdict in retested.items() if verdict != "satisfactory"]:
        yield _("retest not satisfactory at {points}", points=at_points(open_points))


def _shortfalls(results: ByGrade) -> Iterator[Words]:
    for verdict in ("unsatisfactory", "questionable"):
        if scored := results.get(verdict):
            yield _("{verdict} at {points}", verdict=VERDICT_TITLES[verdict], points=with_scores(scored))
    for cause, words in CAUSES.items():
        if scored := [each for each in results.get("inconclusive", ()) if cause_of(each[1]) == cause]:
            yield _("Inconclusive at {points}: {cause}", points=with_scores(scored), cause=words)
    if scored := results.get("unscored"):
        yield _("not scored at {points}", points=at_points([point["point"] for point, _result in scored]))
    if results.get("reference"):
        yield _("gave the reference value")


def _reservations(dossier: Dossier) -> Iterator[Words]:
    assert dossier.protocol
    if cautions.named_by(dossier, "reference-pulled"):
        yield conclusions.NO_GROUND
    if departed := departures.reservation(dossier):
        yield departed
    if abandoned := dossier.protocol.abandoned_points:
        yield _("The pilot abandoned {points}, where no result is evaluated.", points=at_points(abandoned))
    accounted = {*abandoned, *(point["point"] for point in points_of(dossier))}
    if points := [point.name for point in dossier.protocol.points if point.name not in accounted]:
        yield _("No evaluation was made at {points}.", points=at_points(points))
    yield from conclusions.reservations(dossier)
