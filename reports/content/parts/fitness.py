"""Whether the artifact is fit for the comparison. The report, the pages and the command all show these parts."""

from collections.abc import Iterator, Mapping, Sequence

from comparison.dossier.round import Dossier
from comparison.evaluation.record.statistics import HomogeneityCheck, PointFitness, StabilityCheck
from comparison.language import translator
from reports.content.parts.figures import Rounding, brief, count
from reports.content.parts.front import POINT, UNIT
from reports.content.parts.reading import at_points, points_of
from reports.document import Cell, Column, Paragraph, Part, Row, table
from reports.text import Symbol, Words, sentences

_ = translator("reports")

_VERDICT = Column(_("Verdict on the artifact"), "text")
_LIMIT = Column(_("Limit $0.3σ$"))
_CRITERIA = {
    "expected_u": _("Here $σ$ is the standard uncertainty that the pilot expects of the laboratories."),
    "sigma_pt": _("Here $σ$ is the standard deviation that the pilot set for z scores."),
}


def fitness(dossier: Dossier) -> list[Part]:
    """The verdicts of an evaluation, if its pilot set a criterion."""
    points: list[PointFitness] = []
    for point in points_of(dossier):
        found = point.get("fitness") or {"sigma": None, "criterion": None, "homogeneity": None, "stability": None}
        points.append({"point": point["point"], "unit": point["unit"], **found})
    return fitness_parts(points, means=not dossier.coded) if any(point["sigma"] for point in points) else []


def fitness_parts(points: Sequence[PointFitness], *, means: bool = True) -> list[Part]:
    """The verdicts with their figures. Beside coded results, the `means` of its checks would point to the pilot."""
    criteria = dict.fromkeys(point["criterion"] for point in points)
    sigma = [_CRITERIA[criterion] for criterion in criteria if criterion]
    homogeneity = [POINT, UNIT, Column(_("Items checked")), Column(Symbol("s_'w'")), Column(Symbol("s_'s'")), _LIMIT]
    stability = [POINT, UNIT, Column(_("Mean before")), Column(_("Mean after")), Column(_("After less before")), _LIMIT]
    about_batch = _(
        "$s_'w'$ and $s_'s'$ are the standard deviations within and between the items before circulation (ISO 13528, "
        "Annex B). The wider limit allows for the scatter of the checks themselves."
    )
    about_change = _(
        "Checks that name no stage count as before on the first day, and as after on the last. Of several separate "
        "artifacts, the least stable is shown."
    )
    return [
        Paragraph(sentences(*_conclusion(points), *sigma)),
        table(
            _("Homogeneity of the batch"),
            [*homogeneity, Column(_("Wider limit")), _VERDICT],
            [_homogeneity_row(point, batch) for point in points if (batch := point["homogeneity"])],
            about_batch,
        ),
        table(
            _("Stability of the artifact"),
            [*stability, _VERDICT],
            [_stability_row(point, change, means=means) for point in points if (change := point["stability"])],
            about_change,
        ),
    ]


def _even_enough(batch: HomogeneityCheck) -> bool:
    return bool(batch["passed"] or batch["wider_passed"])


def _strayed(change: StabilityCheck) -> bool:
    """Whether the artifact came back to its value, but a check in between was beyond the limit."""
    return bool(change["passed"] and change["excursion"])


def _conclusion(points: Sequence[PointFitness]) -> Iterator[Words]:
    judged = [point for point in points if point["sigma"]]
    even = {point["point"]: _even_enough(batch) for point in judged if (batch := point["homogeneity"])}
    changes = {point["point"]: change for point in judged if (change := point["stability"])}
    yield from _on_homogeneity(even)
    yield from _on_stability(changes)
    if not all(even.values()) or not all(change["passed"] for change in changes.values()):
        yield _("Such an artifact is to be replaced, or else its share allowed for in the scores.")
    yield from _unjudged(points)


def _on_homogeneity(even: Mapping[str, bool]) -> Iterator[Words]:
    if uneven := [name for name, passed in even.items() if not passed]:
        yield _("The batch is not homogeneous enough at {points}.", points=at_points(uneven))
    elif even:
        yield _("The batch is homogeneous enough wherever that was judged.")


def _on_stability(changes: Mapping[str, StabilityCheck]) -> Iterator[Words]:
    if unstable := [name for name, change in changes.items() if not change["passed"]]:
        yield _("The artifact is not stable enough at {points}.", points=at_points(unstable))
    elif changes:
        yield _("The artifact is stable enough wherever that was judged.")
    if strayed := [name for name, change in changes.items() if _strayed(change)]:
        yield _("But at {points}, a check in between is beyond the limit.", points=at_points(strayed))


def _unjudged(points: Sequence[PointFitness]) -> Iterator[Words]:
    if once := [point["point"] for point in points if not point["stability"]]:
        yield _("Stability cannot be judged at {points}, for want of checks before and after.", points=at_points(once))
    if unset := [point["point"] for point in points if not point["sigma"] and point["point"] not in once]:
        yield _("There is no verdict at {points}, for want of an expected uncertainty.", points=at_points(unset))


def _homogeneity_row(point: PointFitness, batch: HomogeneityCheck) -> Row:
    verdict = None
    if batch["passed"]:
        verdict = Cell(_("Homogeneous"))
    elif batch["wider_passed"]:
        verdict = Cell(_("Within the wider limit only"), "doubtful")
    elif point["sigma"]:
        verdict = Cell(_("Not homogeneous"), "bad")
    figures = (batch["s_w"], batch["s_s"], batch["limit"], batch["wider_limit"])
    return [point["point"], point["unit"], count(batch["items"]), *map(brief, figures), verdict]


def _stability_row(point: PointFitness, change: StabilityCheck, *, means: bool) -> Row:
    verdict = None
    if _strayed(change):
        verdict = Cell(_("Stable, but off by {change} in between", change=brief(change["excursion"])), "doubtful")
    elif change["passed"]:
        verdict = Cell(_("Stable"))
    elif point["sigma"]:
        verdict = Cell(_("Not stable"), "bad")
    # To the last of the three digits that the limit has.
    size = (change["limit"] or abs(change["difference"])) / 10
    ends = (change["before"], change["after"]) if means else (None, None)
    figures = [Rounding().value(figure, size) for figure in (*ends, change["difference"])]
    return [point["point"], point["unit"], *figures, brief(change["limit"]), verdict]
