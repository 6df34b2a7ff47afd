"""The charts behind the fold on precision and pairs of points."""

from fastapi import APIRouter, Response

from api.pages.shell import Visit, charts
from api.pages.shell.navigation import COMPARISON
from comparison.errors import NotFound
from comparison.workflow.actors import ABSENT
from comparison.workflow.documents import dossiers
from comparison.workflow.evaluating import evaluations
from reports import worker
from reports.charts import drawing
from reports.content.parts.causes import sections
from reports.document import Figure

router = APIRouter(prefix=COMPARISON + "/results")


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
