"""An issued paper's wording: its document as JSON, with every message in every language.

Files that are written from it say the same, whatever a later release would say. The JSON names the classes of
`reports.document`, `reports.text` and `reports.charts.kinds` and their fields, so these may only gain optional fields.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from datetime import date
from typing import Any

from comparison.dossier.audit import AuditDossier
from comparison.dossier.round import Dossier
from comparison.language import LANGUAGES, Message, Translations
from reports import document, text
from reports.charts import kinds
from reports.content.notices.audit_notice import audit_notice
from reports.content.notices.result_notice import notice
from reports.content.summary.report import summary
from reports.document import Document
from reports.rendering import written

_KIND = "="  # The key that names an object's class.


@dataclass(frozen=True)
class Frozen:
    number: str  # As the paper prints it.
    wording: str


@dataclass(frozen=True)
class Worded(Message):
    """A message that carries its own forms, and asks no catalogue."""

    forms: Translations = field(default_factory=dict, hash=False)

    def form(self, language: str) -> str:
        return self.forms.get(language, self.template)


_CLASSES = {
    name: kind
    for module in (document, text, kinds)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and is_dataclass(kind) and kind.__module__ == module.__name__
}


def _encoded(part: object) -> object:
    match part:
        case Message() if text.has_symbols(part):
            forms = {language: part.form(language) for language in LANGUAGES}
            return {_KIND: "message", "forms": forms, "values": part.values}
        case Message():
            return part.translations()
        case date():
            return {_KIND: "date", "day": [part.year, part.month, part.day]}
        case bytes():
            return {_KIND: "bytes", "base64": b64encode(part).decode()}
    if _CLASSES.get(type(part).__name__) is not type(part):
        raise TypeError(f"a document cannot hold a {type(part).__name__}")
    return {_KIND: type(part).__name__, **vars(part)}


def _tuples(value: object) -> object:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _decoded(stored: dict[str, Any]) -> object:
    match stored.pop(_KIND, None):
        case None:
            return stored
        case "message":
            return Worded("reports", stored["forms"]["en"], stored["values"], forms=stored["forms"])
        case "date":
            return date(*stored["day"])
        case "bytes":
            return b64decode(stored["base64"])
        case kind:
            return _CLASSES[kind](**{name: _tuples(value) for name, value in stored.items()})


def freeze(paper: Document) -> Frozen:
    return Frozen(paper.number, json.dumps(paper, default=_encoded, separators=(",", ":")))


def thaw(wording: str) -> Document:
    paper: Document = json.loads(wording, object_hook=_decoded)
    return paper


def freeze_report(dossier: Dossier) -> Frozen:
    assert dossier.evaluation, "an edition has an evaluation"
    return freeze(summary(dossier, dossier.evaluation))


def _notice(dossier: Dossier | AuditDossier) -> Document:
    if isinstance(dossier, AuditDossier):
        return audit_notice(dossier)
    assert dossier.evaluation and dossier.reader, "an edition has an evaluation, and a notice a lab"
    return notice(dossier, dossier.evaluation, dossier.reader)


def freeze_notices(dossiers: Sequence[Dossier | AuditDossier], links: Sequence[str]) -> list[Frozen]:
    """Freeze each notice, with the link for its QR code or with none."""
    return [freeze(replace(_notice(dossier), link=link)) for dossier, link in zip(dossiers, links, strict=True)]


def render(wording: str, format: str, language: str) -> bytes:
    return written(thaw(wording), format, language)


def render_each(wordings: Sequence[str], format: str, language: str) -> list[bytes]:
    return [render(wording, format, language) for wording in wordings]
