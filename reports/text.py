"""Words that wait for a language, and the styled spans that they become.

A `str` is always literal. Only our own message templates hold markup: symbols between dollar signs.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import groupby
from string import Formatter
from typing import Literal

from comparison.language import Message, say, translator
from reports import formula
from reports.formula import Applied, Atom, Fraction, Row, Script

_ = translator("reports")

# What XML cannot hold. Names are checked on the way in, but a file's name is not.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Span:
    text: str
    italic: bool = False
    level: Literal["", "sub", "sup"] = ""


@dataclass(frozen=True)
class Symbol:
    """Inline mathematics, in the notation of `reports.formula`."""

    source: str


@dataclass(frozen=True)
class Number:
    """A decimal, rounded already. A spreadsheet stores it as a number."""

    digits: str


@dataclass(frozen=True)
class Joined:
    parts: tuple["Words", ...]
    separator: "Words" = ""


@dataclass(frozen=True)
class Sentences:
    """Sentences in a row. English puts a space between them; Chinese does not."""

    parts: tuple["Words", ...]


Words = str | Message | Mapping[str, str] | Symbol | Number | Joined | Sentences | date


def listed(parts: Iterable[Words]) -> Joined:
    return Joined(tuple(parts), _(", "))


def clauses(parts: Iterable[Words]) -> Joined:
    return Joined(tuple(parts), _("; "))


def sentences(*parts: Words | None) -> Sentences:
    return Sentences(tuple(part for part in parts if part))


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def spans(words: Words, language: str) -> list[Span]:
    # A large report has 300 000 cells, most of them numbers and the rest from a few messages.
    if isinstance(words, Number):
        return [Span(words.digits.replace("-", "−"))]
    if isinstance(words, str) or (isinstance(words, Message) and not words.values):
        return list(_known_spans(words, language))
    return _merged(words, language)


@lru_cache(maxsize=4096)
def _known_spans(words: str | Message, language: str) -> tuple[Span, ...]:
    return tuple(_merged(words, language))


def _merged(words: Words, language: str) -> list[Span]:
    runs = groupby(_spans(words, language), lambda span: (span.italic, span.level))
    merged = (Span("".join(span.text for span in run), *style) for style, run in runs)
    return [span for span in merged if span.text]


def plain_text(words: Words, language: str) -> str:
    return "".join(span.text for span in _spans(words, language))


def has_symbols(message: Message) -> bool:
    """Whether what stands between dollar signs is a symbol, and the values are words of a document."""
    return message.domain == "reports" or (message.domain == "evaluation" and "$" in message.template)


def _spans(words: object, language: str) -> Iterator[Span]:
    match words:
        case str():
            yield Span(_UNWRITABLE.sub(lambda found: code_point(found[0]), re.sub("\r\n?", "\n", words)))
        case Number(digits):
            yield Span(digits.replace("-", "−"))
        case int():
            yield Span(str(words))
        case date():
            yield Span(f"{words.year}年{words.month}月{words.day}日" if language == "zh" else words.isoformat())
        case Symbol(source):
            yield from _symbol(formula.parse(source))
        case Joined(parts, separator):
            for index, part in enumerate(parts):
                yield from _spans(separator if index else "", language)
                yield from _spans(part, language)
        case Sentences(parts):
            yield from _spans(Joined(parts, "" if language == "zh" else " "), language)
        case Message() if has_symbols(words):
            yield from _message(words, language)
        case Message() | Mapping():
            yield from _spans(say(words, language), language)
        case _:
            raise TypeError(f"a document cannot hold a {type(words).__name__}")


def _message(message: Message, language: str) -> Iterator[Span]:
    for literal, name, _format, _conversion in Formatter().parse(message.form(language)):
        for index, piece in enumerate(literal.split("$")):
            if index % 2:
                yield from _symbol(formula.parse(piece))
            else:
                yield Span(piece.replace(" %", "\u00a0%").replace("'", "’"))
        if name:
            yield from _spans(message.values[name], language)


def _symbol(row: Row) -> Iterator[Span]:
    for index, node in enumerate(row):
        match node:
            case Atom(text, "operator") if index and text in "=+−≤≥<>":
                yield Span(f"\u00a0{text}\u00a0")
            case Atom(text, kind):
                yield Span({",": ", ", ";": ",    "}.get(text, text), italic=kind == "quantity")
            case Script(base, below, above):
                yield from _symbol((base,))
                yield from (replace(span, level="sub") for span in _symbol(below))
                yield from (replace(span, level="sup") for span in _symbol(above))
            case Fraction(numerator, denominator):
                quotient = (*_operand(numerator), Span("/"), *_operand(denominator))
                is_factor = any(isinstance(after, Applied) for after in row[index + 1 : index + 2])
                yield from (Span("("), *quotient, Span(")")) if is_factor else quotient
            case Applied("sqrt" | "sum" as name, body):
                yield from (Span("√" if name == "sqrt" else "Σ"), *_operand(body))
            case Applied("overline", body):
                yield from (replace(span, text=span.text + "\u0304") for span in _symbol(body))
            case Applied(body=body):
                yield from (Span("("), *_symbol(body), Span(")"))


def _operand(row: Row) -> Iterator[Span]:
    """Set a numerator, denominator or radicand on one line, in brackets if it is compound."""
    simple = len(row) == 1 and not isinstance(row[0], Fraction)
    return _symbol(row if simple else (Applied("brackets", row),))
