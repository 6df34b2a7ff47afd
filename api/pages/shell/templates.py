"""Jinja, set up once for each language. Whatever a template prints is escaped, messages included."""

from collections.abc import Mapping
from datetime import tzinfo
from functools import cache, partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from api.pages.shell import figures
from api.pages.shell.assets import asset
from api.pages.shell.findings import omissions, said_once
from api.pages.shell.forms import fingerprint
from api.settings import is_local
from comparison.dossier.standing import OUTCOME_TITLES
from comparison.errors import Path
from comparison.evaluation import AUTO_EXPLAINED, EXCLUSION_TITLES, METHODS
from comparison.evaluation.inputs.stages import STAGE_TITLES
from comparison.evaluation.record.shapes import cause_of
from comparison.evaluation.titles import (
    CAPABILITY,
    CAPABILITY_EXPLAINED,
    CAPABILITY_TITLES,
    CAPABILITY_TONES,
    CAUSE_TITLES,
    CLAIMED_U,
    VERDICT_TITLES,
    VERDICT_TONES,
)
from comparison.formulas import CURRENT_FORMULAS
from comparison.intake import COLUMN_TITLES
from comparison.language import Language, Message, say, translator
from comparison.language.collation import places_by_name
from comparison.weighing.presets import PRESETS
from comparison.weighing.terms import COMPONENTS
from comparison.workflow.access import PHASE_TITLES, ROLE_TITLES
from comparison.workflow.labs.contacts import CONTACT_TITLES
from comparison.workflow.labs.invitations import ACCOUNT_TITLES
from reports.text import spans
from reports.titles import CHOICE_TITLES, FIELD_TITLES, SHEET_TITLES

_ = translator("pages")

_KEY_TITLES = {
    **SHEET_TITLES,
    **COLUMN_TITLES,
    **FIELD_TITLES,
    "results": _("Results"),
    "budget": _("Budget"),
    "values": _("Values"),
    "definition": _("Design"),
    "reading": _("Reading"),
    "reason": _("Reason"),
    "measured_on": _("Date of measurement"),
}


def _place(path: Path, language: Language) -> str:
    """The place of a problem that has no field to stand beside, by its titles. Rows count from 1."""
    steps = (f"#{step + 1}" if isinstance(step, int) else say(_KEY_TITLES.get(step, step), language) for step in path)
    return " › ".join(steps).replace(" › #", " #")


@cache
def _environment(language: Language) -> Environment:
    messages = translator("pages")

    def translate(template: str, /, **values: object) -> str:
        return messages(template, **values).text(language)

    def plural(one: str, several: str, count: int, /, **values: object) -> str:
        return messages.plural(one, several, count, **values).text(language)

    def printed(value: object) -> object:
        if isinstance(value, Message):
            return value.text(language)
        return "" if value is None else value

    environment = Environment(
        loader=PackageLoader("api.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=printed,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "_": translate,
        "plural": plural,
        "asset": asset,
        "is_local": is_local,
        "language": language,
        "OUTCOME_TITLES": OUTCOME_TITLES,
        "PHASE_TITLES": PHASE_TITLES,
        "ROLE_TITLES": ROLE_TITLES,
        "FIELD_TITLES": FIELD_TITLES,
        "CHOICE_TITLES": CHOICE_TITLES,
        "COMPONENTS": COMPONENTS,
        "EXCLUSION_TITLES": EXCLUSION_TITLES,
        "VERDICT_TITLES": VERDICT_TITLES,
        "VERDICT_TONES": VERDICT_TONES,
        "CAUSE_TITLES": CAUSE_TITLES,
        "CAPABILITY": CAPABILITY,
        "CAPABILITY_EXPLAINED": CAPABILITY_EXPLAINED,
        "CAPABILITY_TITLES": CAPABILITY_TITLES,
        "CAPABILITY_TONES": CAPABILITY_TONES,
        "CLAIMED_U": CLAIMED_U,
        "cause_of": cause_of,
        "METHODS": METHODS,
        "AUTO_EXPLAINED": AUTO_EXPLAINED,
        "CURRENT_FORMULAS": CURRENT_FORMULAS,
        "PRESETS": PRESETS,
        "STAGE_TITLES": STAGE_TITLES,
        "spans": spans,
        "omissions": omissions,
        "said_once": said_once,
        "CONTACT_TITLES": CONTACT_TITLES,
        "ACCOUNT_TITLES": ACCOUNT_TITLES,
    }
    environment.filters |= {
        "say": partial(say, language=language),
        "place": partial(_place, language=language),
        "fingerprint": fingerprint,
        "exact": figures.exact,
        "digits": figures.digits,
        "places": figures.places,
        "factor": figures.factor,
        "beside": figures.beside,
        "en": figures.en,
        "places_by_name": places_by_name,
    }
    return environment


def render(template: str, language: Language, context: Mapping[str, object], zone: tzinfo | None = None) -> bytes:
    environment = _environment(language)
    shared = {"moment": partial(figures.moment, zone=zone), "zone": zone, **context}
    ui = environment.get_template("ui.html").make_module(shared)
    # A refusal may quote input that is not valid Unicode.
    return environment.get_template(template).render(shared, ui=ui).encode(errors="backslashreplace")
