"""Messages that are written once in English and read in any language.

A module names its catalogue with `_ = translator("intake")`. The catalogue is `<language>/intake.po` beside this
file. A message that counts something is `_.plural("{count} lab", "{count} labs", count)`.
"""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal, TypeVar, cast, get_args

Language = Literal["en", "zh"]
LANGUAGES: tuple[Language, ...] = get_args(Language)
# A message in every language, as it is stored in a record.
Translations = dict[str, str]
# A message in a record: in one language, or in all of them.
Text = str | Translations
T = TypeVar("T")


@cache
def _entries(domain: str, language: str) -> dict[str, tuple[str, ...]]:
    """Each English template with its translation, or with all its plural forms."""
    if language == "en":
        return {}
    from babel.messages.pofile import read_po  # An English command need not pay for Babel.

    entries = {}
    with (Path(__file__).parent / language / f"{domain}.po").open("rb") as file:
        for entry in read_po(file, locale=language):
            template = entry.id if isinstance(entry.id, str) else entry.id[0]
            forms = (entry.string,) if isinstance(entry.string, str) else tuple(entry.string or ())
            if template and forms and all(forms):
                entries[template] = forms
    return entries


@cache
def catalogue(domain: str, language: str) -> dict[str, str]:
    """Each English template with its translation, in the first of its forms."""
    return {template: forms[0] for template, forms in _entries(domain, language).items()}


@cache
def _plural_rule(language: str) -> Callable[[int], int]:
    """The language's rule from a count to the place of its plural form."""
    from gettext import c2py

    from babel.messages.plurals import get_plural

    rule: Callable[[int], int] = c2py(get_plural(language).plural_expr)
    return rule


@dataclass(frozen=True)
class Message:
    """An English template with `{named}` values. A value may be another message, or a list of values.

    With a `plural`, the value `count` chooses the form.
    """

    domain: str
    template: str
    values: Mapping[str, object] = field(default_factory=dict, hash=False)
    plural: str | None = None

    def text(self, language: str = "en") -> str:
        template = self.form(language)
        if "{" not in template:
            return template
        return template.format_map({name: _spell(value, language) for name, value in self.values.items()})

    def form(self, language: str) -> str:
        """The template in that language, and in the form that the count calls for."""
        forms = _entries(self.domain, language).get(self.template)
        if self.plural is None:
            return forms[0] if forms else self.template
        count = cast(int, self.values["count"])
        if forms:
            return forms[_plural_rule(language)(count)]
        return self.template if count == 1 else self.plural

    def translations(self) -> Translations:
        return {language: self.text(language) for language in LANGUAGES}

    def recorded(self, language: str | None) -> Text:
        """In that language or, with none, in all of them, for storing."""
        return self.text(language) if language else self.translations()

    def __str__(self) -> str:
        return self.text()


def _spell(value: object, language: str) -> object:
    if isinstance(value, Message):
        return value.text(language)
    if isinstance(value, list | tuple):
        separator = catalogue("common", language).get(", ", ", ")
        return separator.join(str(_spell(item, language)) for item in value)
    return value


@dataclass(frozen=True)
class Translator:
    """Makes the messages of one catalogue."""

    domain: str

    def __call__(self, template: str, /, **values: object) -> Message:
        return Message(self.domain, template, values)

    def plural(self, one: str, several: str, count: int, /, **values: object) -> Message:
        """A message whose form depends on `count`, which is also one of its values."""
        return Message(self.domain, one, values | {"count": count}, several)


def translator(domain: str) -> Translator:
    return Translator(domain)


def say(message: Message | Mapping[str, str] | str, language: str) -> str:
    """The text of a live message, of a stored one, or of plain text."""
    if isinstance(message, Message):
        return message.text(language)
    if isinstance(message, str):
        return message
    return message.get(language) or message["en"]


def localized(record: T, language: str) -> T:
    """A copy of a record with each message, live or stored, as text in one language."""
    return cast(T, _localized(record, language))


# Most of a record is these, and passing them by spares a call for each.
_PLAIN = frozenset({str, float, int, bool, type(None)})


def _localized(part: object, language: str) -> object:
    if isinstance(part, dict):
        if "zh" in part and part.keys() <= set(LANGUAGES) and isinstance(part.get("en"), str):
            return say(part, language)
        return {key: each if type(each) in _PLAIN else _localized(each, language) for key, each in part.items()}
    if isinstance(part, list | tuple):
        return [each if type(each) in _PLAIN else _localized(each, language) for each in part]
    return part.text(language) if isinstance(part, Message) else part


def negotiate(preference: str | None) -> Language:
    """The first language we have in an Accept-Language header or a locale's name; English otherwise."""
    for part in (preference or "").lower().replace("chinese", "zh").split(","):
        for language in LANGUAGES:
            if part.strip().startswith(language):
                return language
    return "en"


def columns(text: str) -> int:
    """The width of a text on a terminal or in a spreadsheet, where a Chinese character takes two columns."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
