"""Checking the sealed papers of a bundle, and one that somebody holds."""

from collections.abc import Callable, Iterator, Sequence

from comparison.evidence import editions, layout
from comparison.language import Message, translator
from comparison.store.shapes import EventRecord
from comparison.workflow import trail

_ = translator("evidence")

# Checks and counts a file, given its kind, its place in words, its path and its hash.
CheckFile = Callable[[str, Message, str, str], object]


def _issue_of(upload: EventRecord, events: Sequence[EventRecord]) -> EventRecord | None:
    """The earlier event that issued the paper, which for a notice concerns its lab or all labs."""
    detail = upload["detail"]
    issue = next((each for each in events if each["number"] == detail["issue"] < upload["number"]), None)
    if issue is None or issue["action"] == "report-issued":
        return issue
    is_notice = issue["action"] in ("notice-issued", "retest-submitted") and detail["paper"] == "notice"
    return issue if is_notice and issue["detail"]["lab"] == detail["lab"] else None


def step(upload: EventRecord, events: Sequence[EventRecord], check_file: CheckFile) -> Iterator[Message]:
    """Name what is wrong with an event, if it is the upload of a sealed paper."""
    if upload["action"] != "paper-sealed":
        return
    detail = upload["detail"]
    place = _("the sealed paper of event {number}", number=upload["number"])
    check_file("sealed", place, layout.sealed_path(detail["sealed"], detail["format"]), detail["sha256"])
    if _issue_of(upload, events) is None:
        yield _("{place}: no such paper had been issued", place=place)


def _uploads_of(content: bytes, events: Sequence[EventRecord]) -> list[EventRecord]:
    sha256 = trail.digest(content)
    return [each for each in events if each["action"] == "paper-sealed" and each["detail"]["sha256"] == sha256]


def _paper_of(upload: EventRecord) -> list[object]:
    return [upload["detail"].get(key) for key in ("paper", "issue", "lab")]


def _history(name: str, upload: EventRecord, events: Sequence[EventRecord]) -> Iterator[Message]:
    """Say which paper a file was uploaded as, and what became of it."""
    issue = _issue_of(upload, events)
    assert issue, "the bundle has been found consistent"
    yield _("“{name}” is a sealed paper of {edition}.", name=name, edition=editions.named(issue))
    for later in (each for each in events if each["number"] > upload["number"]):
        day = later["at"][:10]
        if later["action"] == "sealed-paper-withdrawn" and later["detail"].get("sealed") == upload["detail"]["sealed"]:
            yield _("Note: that file was withdrawn on {day} (UTC).", day=day)
            return
        if later["action"] == "paper-sealed" and _paper_of(later) == _paper_of(upload):
            yield _("Note: another file took its place on {day} (UTC).", day=day)
            return


def unknown(papers: Sequence[tuple[str, bytes]], events: Sequence[EventRecord]) -> Iterator[Message]:
    for name, content in papers:
        if not _uploads_of(content, events):
            yield _("“{name}” is none of the sealed papers in this bundle", name=name)


def notes(papers: Sequence[tuple[str, bytes]], events: Sequence[EventRecord]) -> Iterator[Message]:
    for name, content in papers:
        for upload in _uploads_of(content, events)[-1:]:
            yield from _history(name, upload, events)
