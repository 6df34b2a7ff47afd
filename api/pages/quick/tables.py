"""The first tab: a table in; how it was read, its En, its charts and its report out."""

from dataclasses import dataclass

from fastapi import APIRouter, Response

from api.pages.entry.roles import chosen_options, roles_of
from api.pages.outcome import results
from api.pages.quick import rules
from api.pages.quick.frame import HOME, AtDesk, Sent, columns_hold, layout_of, required, rows_hold, sent_in
from api.pages.shell import Form, Posted, charts
from comparison.dossier.round import Dossier
from comparison.errors import InputError
from comparison.intake import ReadOptions, Table
from comparison.language import translator
from comparison.quick import tables
from comparison.quick.outcome import QuickEvaluation
from comparison.quick.printed import check_printed
from reports import worker
from reports.content.quick import few_labs
from reports.quick import render_pairs_chart, render_table_report
from reports.text import plain_text

_ = translator("pages")
router = APIRouter(prefix=HOME)

_MOST_PAIRS_CHARTED = 100


@dataclass(frozen=True)
class Posting:
    """The table that was sent, as it reads under the options that are meant for it."""

    sent: Sent
    options: ReadOptions
    read: tables.ReadTable


def posting_in(form: Form) -> Posting:
    return _posting(form, required(sent_in(form)))


def _posting(form: Form, sent: Sent) -> Posting:
    options = chosen_options(form)
    if form.text("seen") != sent.digest:
        # The other options answer questions, which the reader will ask again.
        options = ReadOptions(columns=options.columns, rows=options.rows)
    read = tables.read(sent.content, sent.name, options)
    same_columns = columns_hold(form, sent, read.preview)
    if not (same_columns and rows_hold(form, sent, read.preview)):
        options = ReadOptions(columns=options.columns if same_columns else {})
        read = tables.read(sent.content, sent.name, options)
    return Posting(sent, options, read)


def _outcome(form: Form, table: Table, *, for_report: bool = False) -> QuickEvaluation:
    return tables.evaluate_table(table, rules.rules_in(form, table), for_report=for_report)


def _shown(form: Form, outcome: QuickEvaluation, language: str) -> dict[str, object]:
    """What `quick/outcome.html` needs, and the tables of a comparison that it borrows."""
    shown: dict[str, object] = {
        "outcome": outcome,
        "record": outcome.scored,
        "warnings": [plain_text(words, language) for words in few_labs.warnings(outcome)],
        "CANNOT_TELL": few_labs.CANNOT_TELL,
    }
    if record := outcome.scored:
        shown |= {"results": results.by_lab(record), "point": results.point_named(record, form.text("_point"))}
    return shown | {"reader": None, "member_ids": {}, "upward": False, "may": lambda _act: False}


@router.get("")
def table_page(desk: AtDesk) -> Response:
    return desk.page("table")


@router.post("")
def evaluate_table(desk: AtDesk, form: Posted) -> Response:
    """Show how the table reads and what it gives. A refusal takes the place of the last figures."""
    if (sent := sent_in(form)) is None:
        return desk.page("nothing")
    posting, language = _posting(form, sent), desk.browser.language
    preview, table = posting.read.preview, posting.read.table
    shown: dict[str, object] = {"outcome": None, "obstacles": []}
    if table:
        try:
            shown |= _shown(form, _outcome(form, table), language)
            shown["printed"] = check_printed(table.frame, rules.rules_in(form, table))
        except InputError as error:
            shown["obstacles"] = [problem.message for problem in error.problems]
        shown |= {"labs": table.labs, "fields": rules.fields_digest(table), "field_name": rules.field_name}
    return desk.page(
        "evaluated",
        sent=posting.sent,
        layout=layout_of(preview),
        options=posting.options,
        roles=roles_of(preview, (problem.text(language) for problem in posting.read.problems), language),
        table=table,
        typed=form.text,
        FIGURES=rules.FIGURES,
        **shown,
    )


@router.post("/charts")
def draw_charts(desk: AtDesk, form: Posted) -> Response:
    """Draw the charts. They come apart from the figures, so that those need not wait."""
    try:
        outcome, language = _outcome(form, posting_in(form).read.required()), desk.browser.language
    except InputError:
        # The form has changed since, and the answer that follows says what is wrong with it.
        return Response(status_code=204)
    drawn = []
    if record := outcome.scored:
        dossier, point = Dossier(evaluation=record), results.point_named(record, form.text("_point"))["point"]
        titles = {chart: title for chart, title in charts.available(dossier, point).items() if chart != "equivalence"}
        drawn = [(title, charts.draw(dossier, chart, language, point)) for chart, title in titles.items()]
    elif len(outcome.pairs) <= _MOST_PAIRS_CHARTED:
        drawn = [(_("En of the pair at each point"), worker.run(render_pairs_chart, outcome.pairs, language))]
    pictures = [(title, charts.embedded(svg)) for title, svg in drawn]
    return desk.browser.page(desk.actor, "evaluation/pictures.html", pictures=pictures)


@router.post("/report")
def table_report(desk: AtDesk, form: Posted) -> Response:
    posting = posting_in(form)
    outcome = _outcome(form, posting.read.required(), for_report=True)
    return desk.report(form, _("comparison report"), render_table_report, outcome, posting.sent.name)
