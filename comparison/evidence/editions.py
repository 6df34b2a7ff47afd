"""Which edition of the report an evidence hash belongs to, and what became of it."""

from collections.abc import Iterator, Sequence

from comparison.language import Message, translator
from comparison.store.shapes import EventRecord

_ = translator("evidence")

_ISSUES = ("report-issued", "notice-issued")
_WITHDRAWALS = ("draft-withdrawn", "amendment-withdrawn", "cancelled")


def named(event: EventRecord) -> Message:
    detail, day = event["detail"], event["at"][:10]
    if event["action"] == "retest-submitted":
        return _("the retest of {lab}, of {day} (UTC)", lab=detail["lab"], day=day)
    if event["action"] == "notice-issued":
        return _(
            "notice {number}, to {lab}, of {day} (UTC)", number=detail["notice_number"], lab=detail["lab"], day=day
        )
    if detail["final"]:
        return _("the final report, version {number}, of {day} (UTC)", number=detail["version"], day=day)
    return _("draft {number} of {day} (UTC)", number=detail["version"], day=day)


def from_hash(events: Sequence[EventRecord], evidence_hash: str) -> Sequence[EventRecord]:
    """The event with this hash, as a person would type it, and all later ones. Empty if there is no such event."""
    typed = "".join(evidence_hash.lower().split())
    return next((events[at:] for at, event in enumerate(events) if event["hash"] == typed), ())


def faults(since: Sequence[EventRecord]) -> Iterator[Message]:
    if not since:
        yield _("the report's evidence hash is not in this audit trail")
    elif since[0]["action"] not in (*_ISSUES, "retest-submitted"):
        yield _(
            "the hash is that of audit event {number} ({action}), not of an issued report; previews print such a hash",
            number=since[0]["number"],
            action=since[0]["action"],
        )


def notes(since: Sequence[EventRecord]) -> Iterator[Message]:
    """Name the edition that the first event issued, and each later one."""
    matched, *after = since
    yield _("The hash is that of {edition}.", edition=named(matched))
    # Another lab's notice replaces nothing.
    own = [
        each for each in after if each["action"] != "notice-issued" or each["detail"]["lab"] == matched["detail"]["lab"]
    ]
    later = [event for event in own if event["action"] in (*_ISSUES, *_WITHDRAWALS)]
    for event in later:
        if event["action"] in _ISSUES:
            yield _("Note: issued later: {edition}.", edition=named(event))
        else:
            yield _("Note: the draft was withdrawn on {day} (UTC).", day=event["at"][:10])
    if not later:
        yield _("This bundle holds no later edition.")
