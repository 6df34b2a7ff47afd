"""Recognising an organisation's name, however it was typed."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

STARS = "***"
_BRACKETED = re.compile(r"\(([^()]*)\)")
_LATIN_WORD = re.compile("[a-z]{2}|[0-9]{2}")
_SPACED_DIGITS = re.compile(r"[0-9]\s+[0-9]")


def folded(name: str) -> str:
    """A name less what two typists would differ in: spaces, case, and the width of brackets."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def bracketed_parts(name: str) -> list[str]:
    return [part.strip() for part in _BRACKETED.findall(unicodedata.normalize("NFKC", name))]


def without_brackets(name: str) -> str:
    return _BRACKETED.sub(" ", unicodedata.normalize("NFKC", name)).strip()


@lru_cache(maxsize=2**14)
def _letters(text: str) -> str:
    """As `folded`, but with each accent apart from its letter, so that a text can be folded a character at a time."""
    return unicodedata.normalize("NFKD", folded(text))


@dataclass(frozen=True)
class _FoldedText:
    """A text's folded letters, each with its place in the text."""

    text: str
    letters: str
    places: list[int]

    @classmethod
    def of(cls, text: str) -> "_FoldedText":
        pieces = [_letters(character) for character in text]
        return cls(text, "".join(pieces), [place for place, piece in enumerate(pieces) for _letter in piece])

    def span(self, start: int, end: int) -> slice:
        return slice(self.places[start], self.places[end - 1] + 1)

    def breaks_at(self, index: int) -> bool:
        """Whether a name may begin or end here. Chinese has no spaces, so "丙计量所En值" names the lab."""
        if index in (0, len(self.letters)):
            return True
        gap = self.places[index] - self.places[index - 1]
        return gap > 1 or (gap == 1 and not _LATIN_WORD.fullmatch(self.letters[index - 1 : index + 1]))


def _spellings(replacements: Mapping[str, str]) -> dict[str, str | None]:
    """What stands for each spelling, or None where it stays. Stars stand for one that could mean several."""
    whole: dict[str, str | None] = {}
    short: dict[str, str | None] = {}
    for name, replacement in replacements.items():
        meant = None if replacement == name else replacement
        for spellings, spelling in ((whole, _letters(name)), (short, _letters(without_brackets(name)))):
            spellings[spelling] = meant if spellings.get(spelling, meant) == meant else STARS
    return {spelling: meant for spelling, meant in (short | whole).items() if spelling}


def _matcher(spellings: Collection[str], names: Iterable[str]) -> Callable[[str], Iterator[tuple[str, slice]]]:
    """Gives each of the spellings of these names that a text has, with its place.

    The longest wins, and none is found inside a longer Latin word or number.
    """
    lengths: dict[str, list[int]] = {}
    for initial, length in sorted({(spelling[0], len(spelling)) for spelling in spellings}, reverse=True):
        lengths.setdefault(initial, []).append(length)
    numbered = {_letters(name) for name in names if _SPACED_DIGITS.search(name)}

    def name_at(text: _FoldedText, start: int) -> str:
        for length in lengths.get(text.letters[start], ()):
            spelling = text.letters[start : start + length]
            end = start + len(spelling)
            if spelling not in spellings or not (text.breaks_at(start) and text.breaks_at(end)):
                continue
            # "Lab 1 2.5 kg" is not about Lab 12.
            if spelling in numbered or not _SPACED_DIGITS.search(text.text[text.span(start, end)]):
                return spelling
        return ""

    def matches(words: str) -> Iterator[tuple[str, slice]]:
        text, index = _FoldedText.of(words), 0
        while index < len(text.letters):
            if spelling := name_at(text, index):
                yield spelling, text.span(index, index + len(spelling))
            index += len(spelling) or 1

    return matches


def name_replacer(replacements: Mapping[str, str]) -> Callable[[str], str]:
    """Replaces each of these names in a text, however it is spelled, and also without its bracketed part.

    A name that is its own replacement stays as it was typed.
    """
    spellings = _spellings(replacements)
    matches = _matcher(spellings, replacements)

    def replace(words: str) -> str:
        pieces, copied = [], 0
        for spelling, found in matches(words):
            if (replacement := spellings[spelling]) is not None:
                pieces += [words[copied : found.start], replacement]
                copied = found.stop
        return "".join(pieces) + words[copied:]

    return replace


def name_finder(names: Collection[str]) -> Callable[[str], set[str]]:
    """Gives those of these names that a text has, in any spelling that `name_replacer` would replace."""
    whole: dict[str, set[str]] = {}
    short: dict[str, set[str]] = {}
    for name in names:
        whole.setdefault(_letters(name), set()).add(name)
        short.setdefault(_letters(without_brackets(name)), set()).add(name)
    meant = {spelling: each for spelling, each in (short | whole).items() if spelling}
    matches = _matcher(meant, names)
    return lambda words: {name for spelling, _place in matches(words) for name in meant[spelling]}
