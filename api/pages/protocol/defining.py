"""Defining a comparison: from an instrument's template, from nothing, or from an earlier comparison."""

import json
from functools import partial

from fastapi import APIRouter, Response
from sqlalchemy.orm import Session

from api.pages.protocol import protocol_form, sheet_form
from api.pages.shell import Browse, Posted, Visit, every
from api.pages.shell.navigation import address
from comparison.language import translator
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import validate
from comparison.workflow.accounts import administration
from comparison.workflow.actors import Actor
from comparison.workflow.definition import comparisons, saved_sheets, templates
from comparison.workflow.definition.comparisons import Definition
from comparison.workflow.labs import teams

_ = translator("pages")
router = APIRouter(prefix="/comparisons")


def _form(session: Session, actor: Actor, definition: Definition | None) -> dict[str, object]:
    known = [organisation.name for organisation in every(partial(administration.list_organisations, session, actor))]
    labs = definition.participants if definition else []
    # An organisation that was renamed since stays in sight, and is refused by name.
    organisations = dict.fromkeys([*labs, *(definition.reviewers if definition else []), *known])
    choices = {"organisations": list(organisations), "labs": list(dict.fromkeys([actor.organisation, *labs]))}
    entries = [entry.model_dump(exclude_none=True) for entry in definition.roster] if definition else []
    people = {"colleagues": teams.colleagues(session, actor), "roster": json.dumps(entries) if entries else ""}
    return {**protocol_form.shown(definition), **choices, **people}


def _members(form: Posted) -> dict[str, object]:
    """The members that are ticked or written out, and the roster of the comparison that was copied."""
    named = {
        role: list(dict.fromkeys([*form.texts(f"{role}[]"), *form.lines(f"_{role}")]))
        for role in ("participants", "reviewers")
    }
    return {**named, "roster": load_json((form.text("_roster") or "[]").encode())}


@router.get("/new")
def start_page(browser: Browse, template: str = "price-scale", saved: str = "") -> Response:
    with browser.reading() as (session, actor):
        actor.require_organizer()
        earlier = [each for each in comparisons.list_comparisons(session, actor).items if "copy" in each.may]
        sheets = every(partial(saved_sheets.list_sheets, session, actor))
    known = {each.name: each for each in templates.list_templates(browser.language)}
    own = next((each for each in sheets if each.id == saved), None)
    choices = {"templates": known, "chosen": None if saved else known.get(template), "sheets": sheets, "saved": own}
    return browser.page(actor, "protocol/start.html", zone=None, earlier=earlier, **choices)


@router.post("/proposal")
def propose(browser: Browse, form: Posted) -> Response:
    with browser.reading() as (session, actor):
        actor.require_organizer()
        definition = None
        if saved := form.text("_saved"):
            definition = templates.from_design(saved_sheets.read_sheet(session, actor, saved), browser.language)
        elif form.text("template"):
            definition = templates.from_template(form.read(templates.TemplateChoice), browser.language)
        scheme = "audit" if form.text("_scheme") == "audit" else "round"
        if scheme == "audit" and definition:
            title = _("Measurement audit: {instrument}", instrument=definition.artifact.name).text(browser.language)
            definition = definition.model_copy(update={"title": title})
        cautioned = {each.name: each for each in templates.list_templates(browser.language) if each.caution}
        fields = _form(session, actor, definition) | {"template": cautioned.get(form.text("template"))}
        return browser.page(actor, "protocol/definition.html", zone=None, scheme=scheme, **fields)


@router.get("/{comparison_id}/copy")
def copy_page(visit: Visit, again: str = "") -> Response:
    with visit.reading("copy") as seat:
        fields = _form(seat.session, seat.actor, templates.from_comparison(seat, again))
        return visit.browser.page(seat.actor, "protocol/copy.html", zone=None, scheme=seat.comparison.scheme, **fields)


@router.post("")
def define(browser: Browse, form: Posted) -> Response:
    with browser.writing() as (session, actor):
        actor.require_organizer()
        drawn = protocol_form.read_protocol(form) | _members(form)
        with sheet_form.refusals_in_place(form):
            made = comparisons.define_comparison(session, actor, validate(Definition, drawn))
    if made.scheme == "audit":
        return browser.done(_("The audit is defined. Now lodge its reference values."), address(made.id, "references"))
    return browser.done(_("The comparison is defined."), address(made.id))
