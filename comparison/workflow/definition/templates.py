"""Starting points for a new comparison: an instrument's template, or an earlier comparison."""

from typing import Literal

from pydantic import Field

from comparison.errors import InputError
from comparison.evaluation.rules import DEFAULT_METHOD
from comparison.language import Language, translator
from comparison.protocol import Artifact
from comparison.protocol.design import Design, template_design
from comparison.quantities.validation import Model, Name, validate
from comparison.sheets.library import template, template_names
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import PRESETS, Preset, find_preset, propose
from comparison.workflow.definition import protocols
from comparison.workflow.definition.comparisons import Definition
from comparison.workflow.labs import roster, teams
from comparison.workflow.seats import Seat
from comparison.workflow.views import View

_ = translator("workflow")

# What belongs to one round alone, and must not slip into the next.
_ONE_ROUND = ("number", "deadline", "abandoned_points", "exclusions", "drift_date", "instability")
_ONE_ROUND_REFERENCES = ("reference", "reference_U", "reference_loop", "links", "link_U")


class TemplateView(View):
    name: str
    title: str
    regulation: str
    unit: str
    instrument: Instrument | None = Field(description="A typical data plate, in `unit`.")
    group: Literal["scale", "sheet"] = Field("scale", description="A scale's own form, or a record sheet.")
    caution: str = Field("", description="What the pilot must check before using it.")


class TemplateChoice(Model):
    template: Name = Field(examples=["price-scale"], json_schema_extra={"enum": [*PRESETS, *template_names()]})
    instrument: Instrument | None = Field(None, description="If absent, the template's typical one.")
    unit: Name | None = Field(None, description="Of the instrument's figures and of the points.")


def _sheet_view(name: str, language: Language) -> TemplateView:
    chosen = template(name, language)
    return TemplateView(
        name=name,
        title=str(chosen.title),
        regulation=chosen.regulation,
        unit=chosen.unit,
        instrument=None,
        group="sheet",
        caution=str(chosen.caution),
    )


def _scale_caution(preset: Preset, language: Language) -> str:
    if preset.successor is None:
        return ""
    advice = _(
        "{news} To measure by the new regulation, name it in the protocol and enter its MPE at each point.",
        news=preset.successor,
    )
    return advice.text(language)


def list_templates(language: Language) -> list[TemplateView]:
    scales = [
        TemplateView(
            name=name,
            title=preset.title.text(language),
            regulation=preset.regulation,
            unit=preset.unit,
            instrument=preset.instrument,
            caution=_scale_caution(preset, language),
        )
        for name, preset in PRESETS.items()
    ]
    return scales + [_sheet_view(name, language) for name in template_names()]


def from_design(design: Design, language: Language) -> Definition:
    """A definition to edit, around a record sheet. Nothing is stored."""
    title = _("{instrument} comparison", instrument=design.title).text(language)
    return validate(Definition, dict(design.protocol()) | {"title": title})


def _from_sheet_template(choice: TemplateChoice, language: Language) -> Definition:
    if choice.template not in template_names():
        known = [*PRESETS, *template_names()]
        raise InputError(_("must be one of the templates {known}", known=known), "template")
    if choice.instrument:
        raise InputError(_("is only for a scale's template"), "instrument")
    if choice.unit not in (None, unit := template(choice.template).unit):
        raise InputError(_("this template gives its results in {unit}", unit=unit), "unit")
    return from_design(template_design(choice.template, language), language)


def from_template(choice: TemplateChoice, language: Language) -> Definition:
    """A definition to edit. Nothing is stored."""
    if choice.template not in PRESETS:
        return _from_sheet_template(choice, language)
    preset = find_preset(choice.template)
    instrument = choice.instrument or preset.instrument
    unit = choice.unit if choice.unit and (choice.instrument or not preset.instrument) else preset.unit
    plate = instrument.model_dump() | {"unit": unit} if instrument else {}
    artifact = validate(Artifact, {"name": preset.title.text(language), **plate})
    proposal = propose(choice.template, instrument, unit, language)
    definition = {
        "title": _("{instrument} comparison", instrument=preset.title).text(language),
        "artifact": artifact,
        "measurand": _("Error of indication").text(language),
        "preset": choice.template,
        "regulation": proposal["regulation"],
        "required_components": proposal["required_components"],
        # The plate gives each MPE. Copying it here would hide a later change of class, or to in-service limits.
        "points": [{**point, "mpe": None} for point in proposal["points"]],
    }
    return validate(Definition, definition)


def from_comparison(seat: Seat, again: str = "") -> Definition:
    """This comparison's protocol, members and roster as a definition to edit. Nothing is stored.

    An audit has each lab once. `again` is the id of a lab that applies anew, which its copy then has.
    """
    seat.require("copy")
    content = protocols.protocol_content(seat.protocol)
    for name in (*_ONE_ROUND, *_ONE_ROUND_REFERENCES):
        del content[name]
    if content["method"] in ("outside-value", "linked") and not seat.is_audit:
        content["method"] = DEFAULT_METHOD
    labs = [] if seat.is_audit else seat.labs()
    if again:
        labs = [seat.find_lab(again)]
    others = [member for member in seat.members() if not member.code]
    content["participants"] = [lab.name for lab in labs]
    content["scheme"] = seat.comparison.scheme
    content["reviewers"] = [member.name for member in others if member.role == "reviewer"]
    content["roster"] = [roster.entry_of(member) for member in (*labs, *others)]
    content["team"] = teams.read_team(seat).team
    return validate(Definition, content)
