"""Turning a quick evaluation into a comparison, which is the only way that any of it is stored."""

from fastapi import APIRouter, Response

from api.pages.quick.frame import HOME, particulars_in
from api.pages.quick.rules import rules_in
from api.pages.quick.tables import posting_in
from api.pages.shell import Browse, Posted
from api.pages.shell.navigation import address
from comparison.language import translator
from comparison.quick.tables import evaluate_table
from comparison.workflow.results.quick_import import keep_as_comparison

_ = translator("pages")
router = APIRouter(prefix=HOME)


@router.post("/comparison")
def keep(browser: Browse, form: Posted) -> Response:
    with browser.reading() as (_session, actor):
        actor.require_organizer()
    posting = posting_in(form)
    table, file = posting.read.required(), (posting.sent.name or "pasted.txt", posting.sent.content)
    rules = rules_in(form, table)
    # What cannot be evaluated is refused before anything is stored.
    evaluate_table(table, rules)
    with browser.writing() as (session, actor):
        made = keep_as_comparison(session, actor, table, rules, particulars_in(form), file)
    return browser.done(_("The comparison is open, and holds the table's results."), address(made))
