"""Several transfer standards that travel at once: the protocol names them, and the schedule says who had which."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from sqlalchemy import select

from comparison.errors import InputError
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.submission import Submission
from comparison.store.tables import TrailEvent
from comparison.workflow.seats import Seat

_ = translator("workflow")
S = TypeVar("S", bound=Submission)

# As the trail records them. The first release's have no journey.
Stays = Sequence[Mapping[str, Any]]


def names_for(protocol: Protocol, stays: Stays) -> list[str]:
    """The standard of each journey in turn: the protocol's names, then numbers. None where there is only one.

    At a fixed site, a journey is a group of visitors. Where each journey has a loop, the loops keep them apart.
    """
    journeys = {stay.get("journey", 1) for stay in stays}
    if len(journeys) < 2 or protocol.circulation == "fixed-site":
        return []
    if len(protocol.loops) >= len(journeys) and not protocol.artifacts:
        return []
    names, count = protocol.artifacts, max(journeys)
    numbers = [f"{number}#" for number in range(len(names) + 1, len(names) + count + 1)]
    return [*names, *(number for number in numbers if number not in names)][:count]


def by_lab(protocol: Protocol, stays: Stays) -> dict[str, str]:
    """The standard that each lab had. One that had several, as the pilot does, labels its own results."""
    names = names_for(protocol, stays)
    had = defaultdict(set)
    for stay in stays if names else ():
        had[stay["lab"]].add(names[stay.get("journey", 1) - 1])
    return {lab: standards.pop() for lab, standards in had.items() if len(standards) == 1}


def scheduled_stays(seat: Seat) -> Stays:
    """The schedule as it was last set, which is what `bidui verify` sees too."""
    if not seat.comparison.schedule_version or seat.is_audit:
        return []
    events = select(TrailEvent.detail).filter_by(chain=seat.comparison.id, action="scheduled")
    detail = seat.session.scalar(events.order_by(TrailEvent.number.desc()).limit(1))
    return list(detail["stays"]) if detail else []


def standard_of(seat: Seat, lab: str) -> str | None:
    """The standard that a lab must have measured. With a replacement or a spare, only the lab can say."""
    if len(seat.protocol.artifacts) < 2:
        return None
    stays = scheduled_stays(seat)
    return by_lab(seat.protocol, stays).get(lab) if names_for(seat.protocol, stays) == seat.protocol.artifacts else None


def labelled(seat: Seat, lab: str, submission: S) -> S:
    """A lab's submission with the standard that the schedule gave it. Another is refused."""
    standard = standard_of(seat, lab)
    if standard is None:
        return submission
    message = _("the schedule gives this laboratory “{name}”; if it measured another, tell the pilot", name=standard)
    if submission.artifact not in (None, standard):
        raise InputError(message, "artifact")
    for index, result in enumerate(submission.results):
        if result.artifact not in (None, standard):
            raise InputError(message, "results", index, "artifact")
    return submission.model_copy(update={"artifact": standard})
