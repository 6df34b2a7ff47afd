"""An evaluation as its readers see it: the table of En, one point in detail, and charts."""

from functools import partial
from urllib.parse import urlencode

from fastapi import APIRouter, Response

from api.pages.shell import Visit, charts, every
from api.pages.shell.navigation import COMPARISON
from comparison.dossier.round import Dossier
from comparison.errors import NotFound
from comparison.evaluation.record.shapes import EvaluationRecord, PointRecord, ResultRecord
from comparison.language import Message
from comparison.workflow.actors import ABSENT
from comparison.workflow.documents import dossiers
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import standings
from comparison.workflow.labs import members
from comparison.workflow.seats import Seat
from reports import worker
from reports.charts import drawing
from reports.content.parts import causes
from reports.content.parts.causes import sections
from reports.document import Figure

router = APIRouter(prefix=COMPARISON + "/results")


def by_lab(record: EvaluationRecord) -> dict[str, dict[str, ResultRecord]]:
    """The results by point, and then by lab."""
    return {point["point"]: {result["lab"]: result for result in point["results"]} for point in record["points"]}


def point_named(record: EvaluationRecord, name: str) -> PointRecord:
    """The point of that name; else the first at which a laboratory fails; else the first of all."""

    def interest(point: PointRecord) -> tuple[bool, bool]:
        return point["point"] == name, any(result["verdict"] == "unsatisfactory" for result in point["results"])

    return max(record["points"], key=interest)


def _absent(seat: Seat, record: EvaluationRecord) -> list[tuple[str, str]]:
    """The labs that have no result to score, each with the reason."""
    scored = {each["lab"] for each in record["labs"]}
    return [
        (lab.name, "withdrawn" if lab.withdrawn else "set-aside" if lab.set_aside else "missing")
        for lab in seat.labs()
        if lab.name not in scored and (lab.withdrawn or lab.set_aside or not lab.revision)
    ]


def outcome(seat: Seat, record: EvaluationRecord, dossier: Dossier, point: str) -> dict[str, object]:
    """What the templates of an evaluation need. A participant can follow no En but its own to the record behind it."""
    assert dossier.protocol
    known = every(partial(members.list_members, seat))
    return {
        "record": record,
        "results": by_lab(record),
        "point": point_named(record, point),
        "causes": causes.sections(dossier, point_named(record, point)["point"]),
        "absent": _absent(seat, record) if seat.sees_names else [],
        "reader": dossier.reader,
        "member_ids": {member.code if dossier.coded else member.name: member.id for member in known},
        "positions": {each.name: index for index, each in enumerate(dossier.protocol.points)},
        "upward": dossier.protocol.round_upward,
    }


def _stored(seat: Seat, evaluation_id: str) -> evaluations.StoredEvaluation:
    return evaluations.read_evaluation(seat, evaluation_id) if evaluation_id else evaluations.read_outcome(seat)


@router.get("")
def results_page(visit: Visit, point: str = "", evaluation: str = "") -> Response:
    with visit.reading() as seat:
        if seat.is_audit:  # Its scores are with the notices.
            return visit.done(to="")
        record = _stored(seat, evaluation)
        dossier = dossiers.chart_dossier(seat, record)
        shown = outcome(seat, record, dossier, point)
        if evaluation and not record["current"]:
            # The links lead to each lab's newest revision, which this evaluation may not have used.
            shown["member_ids"] = {}

        def pictures(name: str | None) -> list[tuple[Message, str]]:
            query = urlencode({"evaluation": evaluation, "point": name or ""})
            titles = charts.available(dossier, name)
            return [(title, visit.address(f"results/charts/{chart}?{query}")) for chart, title in titles.items()]

        return visit.page(
            seat,
            "evaluation/results.html",
            tab="results",
            asked=evaluation,
            standings=[] if evaluation else standings.visible_standings(seat),
            pictures=pictures(point_named(record, point)["point"]),
            overall=pictures(None),
            **shown,
        )


@router.get("/charts/{chart}")
def results_chart(visit: Visit, chart: str, point: str = "", evaluation: str = "") -> Response:
    with visit.reading() as seat:
        dossier = dossiers.chart_dossier(seat, _stored(seat, evaluation))
    if chart not in charts.TITLES:
        raise NotFound(ABSENT)
    return charts.picture(charts.draw(dossier, chart, visit.browser.language, point or None))


@router.get("/causes")
def causes_chart(visit: Visit, point: str = "", evaluation: str = "", section: int = 0, part: int = 0) -> Response:
    """A chart by its place among the sections of a point."""
    with visit.reading("read-evidence") as seat:
        record = evaluations.read_evaluation(seat, evaluation) if evaluation else evaluations.read_outcome(seat)
        dossier = dossiers.chart_dossier(seat, record)
    parts = {(i, j): each for i, found in enumerate(sections(dossier, point)) for j, each in enumerate(found.parts)}
    if not isinstance(figure := parts.get((section, part)), Figure):
        raise NotFound(ABSENT)
    return charts.picture(worker.run(drawing, figure.chart, visit.browser.language).encode())
