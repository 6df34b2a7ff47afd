"""Documents and charts: one model, written as HTML, PDF, Word or Excel. See docs/reports.md."""

from comparison.dossier.round import Dossier
from reports.charts.kinds import PastScore
from reports.rendering import (
    CHARTS,
    FORMATS,
    available_charts,
    format_of,
    render_audit_notice,
    render_audit_register,
    render_budget,
    render_budget_chart,
    render_chart,
    render_handover,
    render_history_chart,
    render_lab_report,
    render_notice,
    render_notices,
    render_passing_list,
    render_protocol,
    render_summary,
    render_supplement,
    render_validation,
)

__all__ = [
    "CHARTS",
    "FORMATS",
    "Dossier",
    "PastScore",
    "available_charts",
    "format_of",
    "render_audit_notice",
    "render_audit_register",
    "render_budget",
    "render_budget_chart",
    "render_chart",
    "render_handover",
    "render_history_chart",
    "render_lab_report",
    "render_notice",
    "render_notices",
    "render_passing_list",
    "render_protocol",
    "render_summary",
    "render_supplement",
    "render_validation",
]
