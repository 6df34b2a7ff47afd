"""The words and figures that exported lists share."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from api.pages.shell.event_titles import describe
from comparison.evaluation import VERDICT_TITLES
from comparison.language import Message, translator
from comparison.quantities.rounding import format_en
from comparison.workflow.oversight.events import EventView
from reports.listing import Cell, Listing

_ = translator("pages")

LAB, POINT, TIME, STATUS = _("Laboratory"), _("Point"), _("Time"), _("Status")
_WORDS = {
    **VERDICT_TITLES,
    "awaited": _("Awaited"),
    "overdue": _("Overdue"),
    "submitted": _("Submitted"),
    "late": _("Submitted late"),
    "withdrawn": _("Withdrawn"),
    "missing": _("No results"),
    "pending": _("Awaiting a decision"),
    "accepted": _("Accepted"),
    "returned": _("Returned"),
    "superseded": _("Superseded"),
    "open": _("To be reported"),
    "cancelled": _("Cancelled"),
    "confirmed": _("Figures confirmed"),
    "revised": _("Figures revised"),
    "change": _("Change of results"),
    "withdrawal": _("Withdrawal"),
    "sent": _("Sent"),
    "received": _("Received"),
    "intact": _("Intact"),
    "damaged": _("Damaged"),
}


def word(stored: str | None) -> Cell:
    """A state or a verdict, as the pages word it."""
    return _WORDS.get(stored, stored) if stored else None


def yes_or_no(fact: bool) -> Message:
    return _("Yes") if fact else _("No")


def joined(names: Iterable[str]) -> str:
    return " · ".join(names)


def typed(figure: str | None) -> Decimal | None:
    return None if figure is None else Decimal(figure)


def score(en: float | None) -> Decimal | None:
    """An En with the places that the pages give it, which never round a failure down to 1.00."""
    return None if en is None else Decimal(format_en(en))


def events(trail: Iterable[EventView], language: str) -> Listing:
    rows: list[list[Cell]] = []
    for event in trail:
        action, details = describe(event)
        said = joined(detail.text(language) for detail in details)
        when = datetime.fromisoformat(event.at)
        rows.append([event.number, when, event.organisation, event.login, action, said, event.hash])
    headings = [_("No."), TIME, _("Organisation"), _("Login"), _("What"), _("Remarks"), _("Hash")]
    return Listing(_("Audit trail"), headings, rows)
