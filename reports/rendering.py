"""Every document in every format, and the charts on their own."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING

from comparison.dossier.audit import AuditDossier, RegisterLine
from comparison.dossier.oversight import Circular, LabRecord
from comparison.dossier.round import Dossier, Lodged
from comparison.dossier.subject import Subject
from comparison.errors import Conflict, InputError, NotFound
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.uncertainty.shapes import BudgetRecord
from reports.charts import drawing
from reports.charts.kinds import Chart, History, PastScore
from reports.content.budgets.lab_report import lab_report, lab_uncertainty_report
from reports.content.budgets.uncertainty import uncertainty_report
from reports.content.notices.audit_notice import audit_notice
from reports.content.notices.audit_register import audit_register
from reports.content.notices.circular import circular
from reports.content.notices.lab_record import lab_record
from reports.content.notices.passing import passing_list
from reports.content.notices.result_notice import notice
from reports.content.notices.retests import supplement
from reports.content.parts import plots
from reports.content.parts.reading import labs_at, points_of
from reports.content.protocol.handover import handover_form
from reports.content.protocol.plan import protocol_document
from reports.content.summary.report import summary
from reports.document import Document

if TYPE_CHECKING:
    from comparison.examples.published.validation import Validation

_ = translator("reports")

FORMATS = {
    "html": "text/html; charset=utf-8",
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
CHARTS = ("results", "en", "equivalence", "drift", "errors", "heatmap")


def format_of(path: str | PurePath) -> str:
    format = PurePath(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(
            _(
                "the report's name, “{name}”, must end in one of: {endings}",
                name=PurePath(path).name,
                endings=[f".{name}" for name in FORMATS],
            )
        )
    return format


def render_summary(dossier: Dossier, format: str, language: str) -> bytes:
    return written(summary(dossier, _evaluation(dossier)), format, language)


def render_notice(dossier: Dossier, format: str, language: str) -> bytes:
    if dossier.reader is None:
        raise NotFound(_("Only a participant has a result notice."))
    return written(notice(dossier, _evaluation(dossier), dossier.reader), format, language)


def render_notices(dossiers: Sequence[Dossier], format: str, language: str) -> list[bytes]:
    return [render_notice(dossier, format, language) for dossier in dossiers]


def render_passing_list(dossier: Dossier, format: str, language: str) -> bytes:
    _evaluation(dossier)
    return written(passing_list(dossier), format, language)


def render_lab_report(lodged: Lodged, format: str, language: str) -> bytes:
    return written(lab_report(lodged), format, language)


def render_lab_uncertainty(lodged: Lodged, format: str, language: str, only: int | None = None) -> bytes:
    return written(lab_uncertainty_report(lodged, only), format, language)


def render_supplement(dossier: Dossier, format: str, language: str) -> bytes:
    return written(supplement(dossier), format, language)


def render_audit_notice(dossier: AuditDossier, format: str, language: str) -> bytes:
    return written(audit_notice(dossier), format, language)


def render_audit_register(
    lines: Sequence[RegisterLine], keeper: str, subject: str, today: date, format: str, language: str
) -> bytes:
    return written(audit_register(lines, keeper, subject, today), format, language)


def render_circular(content: Circular, format: str, language: str) -> bytes:
    return written(circular(content), format, language)


def render_lab_record(record: LabRecord, format: str, language: str) -> bytes:
    return written(lab_record(record), format, language)


def render_protocol(dossier: Dossier, format: str, language: str) -> bytes:
    return written(protocol_document(dossier, _protocol(dossier)), format, language)


def render_handover(dossier: Dossier, format: str, language: str) -> bytes:
    return written(handover_form(dossier, _protocol(dossier)), format, language)


def render_budget(
    record: BudgetRecord, format: str, language: str, source: str = "", subject: Subject | None = None
) -> bytes:
    return written(uncertainty_report({"": record}, source, subject or Subject()), format, language)


def render_validation(validation: "Validation", format: str, language: str) -> bytes:
    from reports.content.validation import validation_record  # The examples need pandas.

    return written(validation_record(validation), format, language)


def available_charts(dossier: Dossier, point: str | None = None) -> list[str]:
    """Name the charts of one point or, with no point, those of the whole comparison."""
    return list(_charts(dossier, point))


def render_chart(dossier: Dossier, chart: str, language: str, point: str | None = None) -> bytes:
    charts = _charts(dossier, point)
    if chart not in charts:
        raise NotFound(_("There is no such chart."))
    return drawing(charts[chart], language).encode()


def render_budget_chart(record: BudgetRecord, language: str) -> bytes:
    return drawing(plots.budget_shares(record), language).encode()


def render_history_chart(scores: Sequence[PastScore], language: str) -> bytes:
    if not scores:
        raise NotFound(_("There is no such chart."))
    return drawing(History(tuple(scores)), language).encode()


def _charts(dossier: Dossier, name: str | None) -> dict[str, Chart]:
    points = [point for point in points_of(dossier) if name in (None, point["point"])]
    if not points:
        return {}
    charts: dict[str, Chart | None]
    if name is None:
        charts = {"errors": plots.errors(dossier), "heatmap": plots.heat_map(dossier, points)}
    else:
        both, labs = plots.results(dossier, points[0]), labs_at(dossier, points)
        charts = {
            "results": replace(both, panels=("results",)),
            "en": replace(both, panels=("scores",)) if any(each.score is not None for each in both.results) else None,
            "equivalence": plots.equivalence(plots.worst_pairs(points), labs, labs),
            "drift": plots.drift(dossier, points),
        }
    return {key: chart for key, chart in charts.items() if chart}


def _evaluation(dossier: Dossier) -> EvaluationRecord:
    if not dossier.evaluation:
        raise Conflict(_("The comparison has not been evaluated yet."))
    return dossier.evaluation


def _protocol(dossier: Dossier) -> Protocol:
    if dossier.protocol is None:
        raise Conflict(_("This document needs the comparison's protocol."))
    return dossier.protocol


def written(document: Document, format: str, language: str) -> bytes:
    if format not in FORMATS:
        raise InputError(_("the format must be one of: {formats}", formats=list(FORMATS)), "format")
    # Each writer's library is slow to import.
    content: bytes = import_module(f"reports.writers.{format}").write(document, language)
    return content
