"""The second tab: one uncertainty budget or record sheet, pasted, dropped or typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

import reports
from api.pages.entry.drafting import typed_fields
from api.pages.entry.forms.components import WAYS
from api.pages.entry.forms.layout import rows_in_order
from api.pages.entry.roles import chosen_columns, chosen_rows, roles_of
from api.pages.entry.showing import SHOWING, budget_figures, cell_figures
from api.pages.quick import scales, typed
from api.pages.quick.frame import HOME, AtDesk, Desk, Sent, columns_hold, layout_of, required, sent_in
from api.pages.shell import Form, Posted, charts
from comparison.dossier.subject import Subject, subject_of, subject_of_template
from comparison.errors import InputError, NotFound, Problem
from comparison.findings import Finding
from comparison.intake import read_budget
from comparison.intake.budgets.columns import BUDGET_COLUMN_TITLES
from comparison.intake.budgets.file import is_budget_file
from comparison.intake.budgets.roles import BUDGET_ROW_TITLES
from comparison.intake.budgets.table import read_budget_table
from comparison.intake.preview import Preview
from comparison.language import say, translator
from comparison.sheets.library import template, template_names
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.budgets import compute_budget, parse_budget
from comparison.weighing.presets import PRESETS
from comparison.workflow.actors import ABSENT
from reports import worker
from reports.quick import render_budgets_report
from reports.titles import FIELD_TITLES

_ = translator("pages")
router = APIRouter(prefix=HOME + "/budget")


@dataclass(frozen=True)
class _Read:
    """A pasted table or a file. There is a `budget` if there is no problem."""

    preview: Preview
    budget: BudgetRecord | None = None
    problems: Sequence[Problem] = ()
    findings: Sequence[Finding] = ()
    subject: Subject = field(default_factory=Subject)


def _read(form: Form, sent: Sent) -> _Read:
    if is_budget_file(sent.content, sent.name):
        try:
            budget = parse_budget(read_budget(sent.content, sent.name))
            return _Read(Preview(), compute_budget(budget).record(), subject=subject_of(budget))
        except InputError as error:
            return _Read(Preview(), problems=error.problems)
    unit = form.text("unit").strip()
    # Rows are known by their numbers, which another text may give to others.
    rows = chosen_rows(form) if form.text("seen") == sent.digest else {}
    table = read_budget_table(sent.content, unit, chosen_columns(form), rows)
    if not columns_hold(form, sent, table.preview):
        table = read_budget_table(sent.content, unit)
    if table.budget is None:
        return _Read(table.preview, problems=[problem for _row, problem in table.log.problems])
    return _Read(table.preview, compute_budget(table.budget).record(), findings=table.log.findings)


def _templates(language: str) -> dict[str, str]:
    presets = {name: preset.title.text(language) for name, preset in PRESETS.items()}
    return presets | {name: str(template(name, language).title) for name in template_names()}


@router.get("")
def budget_page(desk: AtDesk) -> Response:
    return desk.page("budget", templates=_templates(desk.browser.language))


@router.post("")
def compute_sent(desk: AtDesk, form: Posted) -> Response:
    if (sent := sent_in(form)) is None:
        return desk.page("nothing")
    read, language = _read(form, sent), desk.browser.language
    problems = (problem.text(language) for problem in read.problems)
    return desk.page(
        "computed",
        sent=sent,
        layout=layout_of(read.preview),
        roles=roles_of(read.preview, problems, language, BUDGET_COLUMN_TITLES, BUDGET_ROW_TITLES),
        budgets={"": read.budget} if read.budget else {},
        remarks=[finding.record(language) for finding in read.findings],
        **SHOWING,
    )


@router.post("/chart")
def draw_chart(desk: AtDesk, form: Posted) -> Response:
    sent, language = sent_in(form), desk.browser.language
    if sent is None or (budget := _read(form, sent).budget) is None:
        return Response(status_code=204)
    svg = worker.run(reports.render_budget_chart, budget, language)
    pictures = [(_("Share of the variance"), charts.embedded(svg))]
    return desk.browser.page(desk.actor, "evaluation/pictures.html", pictures=pictures)


def _report(desk: Desk, form: Form, budgets: Mapping[str, BudgetRecord], subject: Subject, source: str) -> Response:
    render, item = partial(render_budgets_report, subject=subject), say(subject.item, desk.browser.language)
    return desk.report(form, _("evaluation of uncertainty"), render, budgets, source, item)


@router.post("/report")
def sent_report(desk: AtDesk, form: Posted) -> Response:
    sent = required(sent_in(form))
    read = _read(form, sent)
    if read.budget is None:
        raise InputError(read.problems)
    return _report(desk, form, {"": read.budget}, read.subject, sent.name)


def _scale_page(desk: Desk, name: str, asked: Form, problems: Sequence[Problem] = ()) -> Response:
    """The first step for a scale: its plate and the loads, as they were typed or else a typical plate."""
    language, preset = desk.browser.language, PRESETS[name]
    plate = preset.instrument and preset.instrument.model_dump(mode="json", exclude={"d"})
    return desk.page(
        "scale",
        templates=_templates(language),
        name=name,
        preset=preset,
        values=asked.data() if asked.text("unit") else {"instrument": plate, "unit": preset.unit},
        obstacles=[problem.text(language) for problem in problems],
        FIELD_TITLES=FIELD_TITLES,
    )


@router.get("/form")
def form_page(desk: AtDesk, template: str = "") -> Response:
    templates = _templates(desk.browser.language)
    if template and template not in templates:
        raise NotFound(ABSENT)
    language, query = desk.browser.language, desk.browser.request.url.query
    if template not in PRESETS:
        blank = typed.blank(template, language)
    elif (asked := scales.form_of(query)).text("change") or not asked.text("unit"):
        return _scale_page(desk, template, asked)
    else:
        try:
            blank = typed.blank_scale(template, query, language)
        except InputError as error:
            return _scale_page(desk, template, asked, error.problems)
    return desk.page(
        "typed",
        templates=templates,
        name=template,
        chosen=blank.template,
        preset=PRESETS.get(template),
        query=query,
        subject=subject_of_template(template) if template else None,
        protocol=blank.form.protocol,
        layout=blank.form,
        record=blank.form.record,
        typed=blank.typed,
        rows=rows_in_order(blank.form.protocol, blank.typed),
        WAYS=WAYS,
        **SHOWING,
    )


@router.post("/form")
def compute_typed(desk: AtDesk, form: Posted) -> Response:
    """What the script writes beside the fields. An unfinished form is no refusal."""
    language = desk.browser.language
    filled = typed.posted(typed_fields(form), language)
    computed = filled.budgets()
    figures, errors = cell_figures(filled.typed), filled.typed.errors
    for entry, budget in computed:
        figures.update(budget_figures(entry, budget, language))
    budgets = {filled.label(entry): budget for entry, budget in computed}
    panel = desk.page("budgets", budgets=budgets, unfinished=bool(errors), **SHOWING)
    answer = {
        "figures": figures,
        "errors": {name: message.text(language) for name, message in errors.items()},
        "notes": {},
        "outcome": bytes(panel.body).decode(),
    }
    return JSONResponse(answer, headers={"Cache-Control": "no-store"})


@router.post("/form/report")
def typed_report(desk: AtDesk, form: Posted) -> Response:
    filled = typed.posted(typed_fields(form), desk.browser.language)
    budgets = {filled.label(entry): budget for entry, budget in filled.budgets()}
    if filled.typed.errors or not budgets:
        raise InputError(_("The form is unfinished or has errors, so there is no report yet."))
    subject = subject_of_template(form.text("template")) if form.text("template") else Subject()
    return _report(desk, form, budgets, subject, "")
