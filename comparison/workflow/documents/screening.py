"""Searching a sealed file that labs are to get, for the names that they may not learn from it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import select

from comparison.errors import InputError
from comparison.language import Message, translator
from comparison.language.names import folded, name_finder
from comparison.store.tables import Member
from comparison.store.tables.papers import SealedFormat
from comparison.workflow.labs import naming
from comparison.workflow.seats import Seat

_ = translator("workflow")

# Soft hyphens, joiners and marks of direction, which no reader sees.
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_HYPHENATED = re.compile(r"(?<=[a-z])-\n(?=[a-z])")
# Such a name is in any paper, as a figure, a code or a symbol.
_UNSEARCHABLE = re.compile(r"[a-z]{1,2}|[0-9.]+")
_MOST_NAMED = 5


@dataclass(frozen=True)
class Search:
    """What to look for in one file. `names` leads from each known name to the members that it may mean."""

    names: Mapping[str, set[str]]
    hidden: frozenset[str]
    pilot: str
    own: str = ""  # The lab whose notice it should be.
    number: str = ""  # That notice's.


@dataclass(frozen=True)
class Screened:
    format: SealedFormat
    confirmed: bool  # It passed only on the pilot's word.


def search_for(seat: Seat) -> Search:
    """The search of a file for all labs. A name that our own cover prints is no secret."""
    protocol, names = seat.protocol, naming.known_names(seat)
    on_cover = name_finder(names)(f"{protocol.title}\n{protocol.organiser}\n{protocol.artifact.maker}")
    labs = seat.session.scalars(select(Member.name).filter_by(comparison_id=seat.comparison.id, role="participant"))
    return Search(names, frozenset(labs).difference(*(names[name] for name in on_cover)), seat.comparison.pilot)


def _is_searchable(name: str) -> bool:
    return not _UNSEARCHABLE.fullmatch(folded(name))


def members_in(text: str, names: naming.KnownNames) -> set[str]:
    """The members that a text names."""
    find = name_finder([name for name in names if _is_searchable(name)])
    spelled = find(text) | (find(_HYPHENATED.sub("", text)) if _HYPHENATED.search(text) else set())
    return {member for name in spelled for member in names[name]}


def _refuse_names(search: Search, present: set[str], *, is_read: bool) -> None:
    if others := sorted((present & search.hidden) - {search.own}):
        raise InputError(
            _(
                "the file names {labs}, so it is not passed on; look also at its comments, tracked changes, headers "
                "and properties",
                labs=others[:_MOST_NAMED] + (["…"] if others[_MOST_NAMED:] else []),
            )
        )
    if search.own and is_read and search.own not in present and _is_searchable(search.own):
        raise InputError(_("the file does not name “{lab}”, so it is not that laboratory's notice", lab=search.own))


def _request_to_confirm(search: Search) -> Message:
    if search.own:
        return _(
            "the search cannot show that this is the present notice of “{lab}” and nothing else, as with a scan; "
            "look through it, and confirm that it is",
            lab=search.own,
        )
    return _(
        "the file could not be searched whole, as with a scan or a chart; look through it, and confirm that it "
        "names no laboratory"
    )


def screen(content: bytes, search: Search | None, *, confirmed: bool) -> Screened:
    """Refuse a file that is no paper, or that names a lab. With no `search`, any name may stand in it."""
    from comparison.intake.formats.paper_text import read_paper  # Only the process that reads needs its libraries.

    paper = read_paper(content, words=search is not None)
    if search is None:
        return Screened(paper.format, confirmed=False)
    # No name runs on from one text into the next.
    text = _INVISIBLE.sub("", "\n|\n".join(sorted(paper.texts)))
    present = members_in(text, search.names)
    # Each of our papers names the pilot. If that is not found, the fonts may not say which characters they draw.
    is_read = paper.whole and search.pilot in present
    _refuse_names(search, present, is_read=is_read)
    is_sure = is_read and all(map(_is_searchable, search.hidden)) and folded(search.number) in folded(text)
    if not (is_sure or confirmed):
        raise InputError(_request_to_confirm(search))
    return Screened(paper.format, confirmed=not is_sure)
