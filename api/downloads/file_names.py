"""The names of downloaded documents: the comparison, the document, the lab, and whether the copy is confidential."""

import re

from comparison.language import Language, Message, say, translator
from comparison.protocol import Protocol
from comparison.store.tables import Edition

_ = translator("papers")

CONFIDENTIAL = _("confidential")
# What Windows refuses in a name, and the underscore that parts are joined with.
_UNFIT = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*_\s]+')
# File systems take 255 bytes, and a Chinese character has three.
_COMPARISON_BYTES, _PART_BYTES = 66, 90


def _fitted(text: str, room: int) -> str:
    """A text that may stand in a file's name. A long one loses its middle: institutes differ at either end."""
    text = short = _UNFIT.sub(" ", text).strip(" .")
    keep = len(text) // 2
    while len(short.encode()) > room:
        short, keep = f"{text[:keep]}~{text[-keep:]}", keep - 1
    return short


def stem(protocol: Protocol, language: Language, *parts: Message | str) -> str:
    """A file's name without its extension. The comparison goes by its number or, with none, by its title."""
    named = [_fitted(say(part, language), _PART_BYTES) for part in parts]
    return "_".join(filter(None, (_fitted(protocol.number or protocol.title, _COMPARISON_BYTES), *named)))


def joined(language: Language, *parts: Message | str) -> str:
    """The name, without its extension, of a file that belongs to no one comparison."""
    return "_".join(filter(None, (_fitted(say(part, language), _PART_BYTES) for part in parts)))


def _edition(number: int, *, final: bool) -> Message:
    return _("final {number}", number=number) if final else _("draft {number}", number=number)


def version(edition: Edition | None) -> Message:
    return _edition(edition.version, final=edition.final) if edition else _("preview")


def issue(number: int, *, final: bool, in_audit: bool, retest: int | None) -> list[Message]:
    """What tells a notice from its lab's others: its version in an audit, or its edition and the retest it follows."""
    if in_audit:
        return [_("version {number}", number=number)]
    return [_edition(number, final=final), *([_("retest {number}", number=retest)] if retest else [])]
