"""Messages that are written once in English and read in any language.

A module names its catalogue with `_ = translator("units")`. The catalogue is every `<language>/units*.po` beside
this file.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

Language = Literal["en", "zh"]
LANGUAGES: tuple[Language, ...] = get_args(Language)
# A message in every language, as it is stored in a record.
Translations = dict[str, str]


@cache
def catalogue(domain: str, language: str) -> dict[str, str]:
    if language == "en":
        return {}
    from babel.messages.pofile import read_po  # An English command need not pay for Babel.

    entries: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / language).glob(f"{domain}*.po")):
        with path.open("rb") as file:
            entries.update({str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string})
    return entries


@dataclass(frozen=True)
class Message:
    """An English template with `{named}` values. A value may be another message, or a list of values."""

    domain: str
    template: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def text(self, language: str = "en") -> str:
        template = catalogue(self.domain, language).get(self.template, self.template)
        if "{" not in template:
            return template
        return template.format_map({name: _spell(value, language) for name, value in self.values.items()})

    def translations(self) -> Translations:
        return {language: self.text(language) for language in LANGUAGES}

    def __str__(self) -> str:
        return self.text()


def _spell(value: Any, language: str) -> Any:
    if isinstance(value, Message):
        return value.text(language)
    if isinstance(value, list | tuple):
        separator = catalogue("common", language).get(", ", ", ")
        return separator.join(str(_spell(item, language)) for item in value)
    return value


def translator(domain: str) -> Callable[..., Message]:
    def message(template: str, /, **values: Any) -> Message:
        return Message(domain, template, values)

    return message


def say(message: Message | Mapping[str, str] | str, language: str) -> str:
    """The text of a live message, of a stored one, or of plain text."""
    if isinstance(message, Message):
        return message.text(language)
    if isinstance(message, str):
        return message
    return message.get(language) or message["en"]


def localized(record: Any, language: str) -> Any:
    """A copy of a record with each message, live or stored, as text in one language."""
    if isinstance(record, dict):
        if record.keys() >= {"en", "zh"} and record.keys() <= set(LANGUAGES) and isinstance(record["en"], str):
            return say(record, language)
        return {key: localized(value, language) for key, value in record.items()}
    if isinstance(record, list | tuple):
        return [localized(item, language) for item in record]
    return record.text(language) if isinstance(record, Message) else record


def negotiate(preference: str | None) -> Language:
    """The first language we have in an Accept-Language header or a locale's name; English otherwise."""
    for part in (preference or "").lower().replace("chinese", "zh").split(","):
        for language in LANGUAGES:
            if part.strip().startswith(language):
                return language
    return "en"
