"""Text whose look changes what it says: raised powers and footnote marks, the Symbol font, struck-through words."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from comparison.quantities.units import known_unit


class Look(NamedTuple):
    struck: bool = False
    raised: bool = False
    font: str = ""


class Run(NamedTuple):
    """A stretch of text. One with no look of its own has its cell's."""

    text: str
    look: Look | None = None


class Seen(NamedTuple):
    """What a cell says, and what was left out of it. If all of it is `struck`, `text` is what was struck."""

    text: str
    struck: bool = False
    partly_struck: bool = False
    footnote: bool = False


PLAIN = Look()
# A formula or a picture in the line, whose content we cannot read. No number or header passes with it.
OBJECT = "\ufffd"

# Adobe's Symbol encoding, where it differs from Latin-1 in a way that a table of results can meet.
_SYMBOL = dict(
    zip(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz@¢£¥²³´µ·¸¹»Ö×",
        "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖαβχδεφγηιϕκλμνοπθρστυϖωξψζ≅′≤∞″≥×∝·÷≠≈√·",
        strict=True,
    )
)
_TICKS = {
    "wingdings": dict(zip("üûþý¨o", "✓✗☑✗☐☐", strict=True)),
    "wingdings 2": dict(zip("PORT£", "✓✗☑✗☐", strict=True)),
}
_RAISED = str.maketrans("0123456789+-−–－", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁻")
_INTEGER = re.compile("[-+−–－]?[0-9]{1,3}|[0-9]?[-+−]")
_MARK = r"(?:注 ?)?(?:[1-9][0-9]?|[a-zA-Z]|[①-⑳])|[*＊†‡§※注]{1,3}"
_FOOTNOTE = re.compile(rf"[(\[（]?(?:{_MARK})(?:[,，、] ?(?:{_MARK}))*[)\]）]?")
_TEN = re.compile(r"(?<![0-9.,])10 ?$")


def font_of(name: str) -> str:
    """The name of a font that draws other characters than those typed, or "" for any ordinary one."""
    name = name.split(",")[0].strip(" '\"").lower()
    if name in ("symbol", "symbolmt", "symbol mt", "standard symbols l", "standard symbols ps"):
        return "symbol"
    return name if name.startswith(("wingdings", "webdings")) else ""


def in_font(text: str, font: str) -> str:
    """The characters that a font draws: in Symbol, m is μ and W is Ω."""
    return "".join(_drawn(letter, font) for letter in text) if font else text


def _drawn(letter: str, font: str) -> str:
    # Word keeps the characters of such fonts in the private use area.
    if "\uf020" <= letter <= "\uf0ff":
        letter = chr(ord(letter) - 0xF000)
    if letter > "\xff" or letter.isspace():
        return letter
    if font != "symbol":
        return _TICKS.get(font, {}).get(letter, OBJECT)
    return _SYMBOL.get(letter, letter if letter.isascii() or letter in "°±" else OBJECT)


def seen(runs: Iterable[Run], cell: Look = PLAIN) -> Seen:
    looks = [(run.text, run.look or cell) for run in runs if run.text]
    if len(looks) == 1 and looks[0][1] == PLAIN:
        return Seen(looks[0][0])
    struck = any(look.struck and text.strip() for text, look in looks)
    standing = [(text, look) for text, look in looks if not look.struck]
    if struck and not any(text.strip() for text, _look in standing):
        return Seen("".join(text for text, _look in looks), struck=True)
    return _in_one_line(standing)._replace(partly_struck=struck)


def _in_one_line(looks: list[tuple[str, Look]]) -> Seen:
    """Text in its fonts, with its raised stretches as they would be typed."""
    stretches = [
        (raised, "".join(in_font(text, look.font) for text, look in group))
        for raised, group in groupby(looks, key=lambda run: run[1].raised)
    ]
    if all(raised or not text.strip() for raised, text in stretches):
        return Seen("".join(text for _raised, text in stretches))
    parts, before, footnote = [], "", False
    for index, (raised, text) in enumerate(stretches):
        if raised and text.strip():
            after = stretches[index + 1][1] if index + 1 < len(stretches) else ""
            text = _lowered(before, text.strip(), text[len(text.rstrip()) :] + after[:5]) + text[len(text.rstrip()) :]
            footnote |= not text.strip()
        parts.append(text)
        before = (before + text)[-40:]
    return Seen("".join(parts), footnote=footnote)


def _lowered(before: str, raised: str, after: str) -> str:
    """Raised text as it would be typed in the line, or "" for a footnote's mark.

    What is neither a mark nor a power keeps a caret, so that it never joins the digits before it.
    """
    if raised in ("o", "O", "0", "°", "º") and (after.startswith("C") or (raised != "0" and before[-1:].isdigit())):
        return "°"
    if raised in ("#", "st", "nd", "rd", "th", "′", "″", "'"):
        return raised
    if _INTEGER.fullmatch(raised):
        if re.search("[0-9][eE]$", before):
            return raised
        if not raised.isdigit() or _takes_power(before, raised, after):
            return raised.translate(_RAISED)
    if _FOOTNOTE.fullmatch(raised):
        if not before.strip():
            return "* " if not after[:1].isdigit() else f"^{raised} "  # The footnote itself, below a table.
        if not re.match(r"\s?[.,]?[0-9]", after):
            return ""
    return f"^{raised}"


def _takes_power(before: str, digits: str, after: str) -> bool:
    """Whether raised digits may be a power or a mass number, as in ×10³, m², u² and ⁶⁰Co."""
    if _TEN.search(before) or (re.match("[A-Z][a-z]?(?![a-z])", after) and not before[-1:].isalnum()):
        return True
    word = re.search(r"(?:[A-Za-zμµΩ]+|\))$", before)
    return bool(word and digits in ("2", "3", "4") and (len(word[0]) < 3 or known_unit(word[0])))
