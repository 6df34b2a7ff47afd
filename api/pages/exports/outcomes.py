"""The lists of what the labs sent, and of what came of it."""

from collections.abc import Iterator
from functools import partial

from api.pages.exports.cells import LAB, POINT, STATUS, TIME, joined, score, typed, word, yes_or_no
from api.pages.shell import every
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.titles import CAPABILITY, CAPABILITY_TITLES, CLAIMED_U
from comparison.language import Message, translator
from comparison.weighing.terms import COMPONENTS
from comparison.workflow.access import PHASE_TITLES
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import appeals, corrective_actions
from comparison.workflow.follow_up.retests.reading import list_retests
from comparison.workflow.reporting import comments, editions, reviews
from comparison.workflow.results import changes, rechecks, submissions
from comparison.workflow.seats import Seat
from reports.listing import Cell, Listing
from reports.titles import FIELD_TITLES

_ = translator("pages")

UNIT, VALUE, VERDICT, REASON = FIELD_TITLES["unit"], _("Value"), _("Verdict"), _("Reason")
Rows = list[list[Cell]]


def _revisions(seat: Seat, *, current: bool, budgets: bool) -> list[submissions.SubmissionView]:
    places = {lab.name: place for place, lab in enumerate(seat.labs())}
    found = every(partial(submissions.list_submissions, seat, current=current, budgets=budgets))
    return sorted(found, key=lambda each: places[each.lab])


def _standing(revision: submissions.SubmissionView) -> Message:
    if revision.content is None:
        return _("Withdrawn")
    if revision.set_aside:
        return _("Set aside")
    return _("Counts") if revision.current else _("Superseded")


def _results(seat: Seat) -> Iterator[list[Cell]]:
    for each in _revisions(seat, current=False, budgets=False):
        revision: list[Cell] = [each.lab, each.revision, each.created_at, _standing(each)]
        for result in each.results:
            yield [*revision, result.point, typed(result.value), typed(result.U), typed(result.k), result.unit]
        if not each.results:
            yield revision


def lodged(seat: Seat) -> list[Listing]:
    asked: Rows = [
        [each.lab, each.created_at, joined(each.points) or _("Every point"), word(each.outcome or "awaited")]
        for each in every(partial(rechecks.list_rechecks, seat))
    ]
    requests: Rows = [
        [each.lab, each.created_at, word(each.kind), each.reason, word(each.status), each.decision]
        for each in every(partial(changes.list_requests, seat))
    ]
    return [
        Listing(_("Submissions"), [LAB, _("Revision"), TIME, STATUS, POINT, VALUE, "U", "k", UNIT], _results(seat)),
        Listing(_("Rechecks"), [LAB, TIME, _("Points"), STATUS], asked),
        Listing(_("Change of results"), [LAB, TIME, _("Request"), REASON, STATUS, _("Decision")], requests),
    ]


def budget_components(seat: Seat) -> list[Listing]:
    seat.require("compare-budgets")
    seat.require_sight()
    rows: Rows = []
    for each in _revisions(seat, current=True, budgets=True):
        for result in each.results:
            if not (budget := result.budget):
                continue
            for part in budget["components"]:
                name = COMPONENTS.get(part["name"], part["name"])
                sizes = [part["contribution"], budget["u_c"], budget["U"]]
                rows.append([each.lab, result.point, name, yes_or_no(part["counted"]), *sizes, budget["unit"]])
    headings: list[Message | str] = [LAB, POINT, _("Component"), _("Counted"), _("Contribution"), "uc", "U", UNIT]
    return [Listing(_("Budgets"), headings, rows)]


def _scores(record: EvaluationRecord) -> list[Listing]:
    points = record["points"]
    by_point = [{result["lab"]: result["En"] for result in point["results"]} for point in points]
    matrix: Rows = [
        [lab["lab"], word(lab["verdict"]), *(score(scores.get(lab["lab"])) for scores in by_point)]
        for lab in record["labs"]
    ]
    detail: Rows = [
        [
            *(result["lab"], point["point"], point["unit"], typed(result["value"]), result["U"]),
            *(typed(point["reference"]["value"]), point["reference"]["U"], result["d"], result["U_d"]),
            *(score(result["En"]), word(result["verdict"]), yes_or_no(result["included"])),
        ]
        for point in points
        for result in point["results"]
    ]
    figures: list[Message | str] = [VALUE, "U", _("Reference value"), _("Its expanded uncertainty"), "d", "U(d)", "En"]
    listings = [
        Listing(_("En of every laboratory"), [LAB, VERDICT, *(point["point"] for point in points)], matrix),
        Listing(_("Results"), [LAB, POINT, UNIT, *figures, VERDICT, _("In the reference value")], detail),
    ]
    if claims := list(_claims(record)):
        listings.append(Listing(CAPABILITY, [LAB, POINT, UNIT, CLAIMED_U, CAPABILITY], claims))
    return listings


def _claims(record: EvaluationRecord) -> Iterator[list[Cell]]:
    for point in record["points"]:
        for result in point["results"]:
            if claim := result.get("claimed_U"):
                found = result.get("capability")
                yield [result["lab"], point["point"], point["unit"], typed(claim), found and CAPABILITY_TITLES[found]]


def evaluated(seat: Seat) -> list[Listing]:
    """The saved evaluation, while it is current."""
    seat.require("evaluate")
    return _scores(evaluations.read_evaluation(seat, evaluations.current_evaluation(seat).id))


def issued(seat: Seat) -> list[Listing]:
    return _scores(evaluations.read_outcome(seat))


def reports_and_reviews(seat: Seat) -> list[Listing]:
    seat.require("read-outcome")
    issues: Rows = [
        [PHASE_TITLES["final" if each.final else "draft"], each.version, each.created_at, yes_or_no(each.withdrawn)]
        for each in every(partial(editions.list_editions, seat))
    ]
    objections: Rows = [
        [each.lab, each.created_at, each.text, each.answer, each.answered_at]
        for each in every(partial(appeals.list_appeals, seat))
    ]
    listings = [
        Listing(_("Reports issued"), [_("Report"), _("Version"), TIME, _("Recalled")], issues),
        Listing(_("Appeals"), [LAB, TIME, _("Text"), _("Answer"), _("Answered")], objections),
    ]
    if seat.may("follow"):
        given = every(partial(reviews.list_reviews, seat))
        rows: Rows = [[each.lab, each.created_at, word(each.outcome), each.reasons] for each in given]
        listings.append(Listing(_("Reviews"), [_("Organisation"), TIME, _("Decision"), _("Reasons")], rows))
    return listings


def remarks(seat: Seat) -> list[Listing]:
    topics = {"protocol": _("Protocol"), "draft": PHASE_TITLES["draft"], "appeal": _("Appeals")}
    rows: Rows = [
        [each.lab, each.created_at, topics[each.topic], each.version, each.text, each.answer, each.answered_at]
        for each in every(partial(comments.list_comments, seat))
    ]
    headings = [LAB, TIME, _("Concerns"), _("Version"), _("Text"), _("Answer"), _("Answered")]
    return [Listing(_("Comments"), headings, rows)]


def _retests(seat: Seat) -> Iterator[list[Cell]]:
    for each in every(partial(list_retests, seat)):
        retest: list[Cell] = [each.lab, each.created_at, each.reason, word(each.status)]
        for result in each.results:
            figures = [typed(result.value), typed(result.U), result.unit, score(result.En), word(result.verdict)]
            yield [*retest, result.point, *figures]
        if not each.results:
            yield [*retest, joined(each.points)]


def follow_up(seat: Seat) -> list[Listing]:
    rows: Rows = [
        [
            *(each.lab, joined(each.points), word("pending" if each.status == "submitted" else each.status), each.due),
            *(each.cause, each.measures, each.evidence, each.decision),
        ]
        for each in every(partial(corrective_actions.list_corrective_actions, seat))
    ]
    report = [_("Cause"), _("Measures taken"), _("Evidence that they work"), _("Reasons for the decision")]
    return [
        Listing(_("Corrective actions"), [LAB, _("Unsatisfactory at"), STATUS, _("Due"), *report], rows),
        Listing(_("Retests"), [LAB, TIME, REASON, STATUS, POINT, VALUE, "U", UNIT, "En", VERDICT], _retests(seat)),
    ]
