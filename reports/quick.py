"""The documents and the chart of a quick evaluation, in every format."""

from collections.abc import Mapping, Sequence
from datetime import date

from comparison.dossier.subject import Subject
from comparison.quick.outcome import Pair, Particulars, QuickEvaluation
from comparison.uncertainty.shapes import BudgetRecord
from reports.charts import drawing
from reports.content.quick.few_labs import pairs_chart
from reports.content.quick.report import budgets_report, table_report
from reports.rendering import written


def render_table_report(
    outcome: QuickEvaluation, particulars: Particulars, source: str, day: date, format: str, language: str
) -> bytes:
    return written(table_report(outcome, particulars, source, day), format, language)


def render_budgets_report(
    budgets: Mapping[str, BudgetRecord],
    particulars: Particulars,
    source: str,
    day: date,
    format: str,
    language: str,
    subject: Subject,
) -> bytes:
    return written(budgets_report(budgets, particulars, source, day, subject), format, language)


def render_pairs_chart(pairs: Sequence[Pair], language: str) -> bytes:
    return drawing(pairs_chart(pairs), language).encode()
