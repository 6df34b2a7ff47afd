"""What a pilot may have overlooked before opening or issuing. None of it stops either."""

import re
from collections.abc import Iterator

from comparison.findings import Finding
from comparison.intake.lab_names import telling_words
from comparison.language import translator
from comparison.language.names import STARS, name_replacer
from comparison.sheets.budget import MISNAMED_FINDING
from comparison.store.tables import Handover, Recheck, now
from comparison.workflow.artifact import circulation
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating.disclosure import Disclosure
from comparison.workflow.labs import naming
from comparison.workflow.reporting import presentations, snapshots
from comparison.workflow.reporting.doubtful_verdicts import some
from comparison.workflow.reporting.schedule_checks import check_schedule
from comparison.workflow.results import completeness
from comparison.workflow.seats import Seat
from comparison.workflow.views import count

_ = translator("workflow")


def before_opening(seat: Seat) -> Iterator[Finding]:
    deadline = seat.comparison.deadline
    if deadline and deadline < now():
        yield Finding("deadline-past", _("The deadline has passed already."))
    # An audit takes each lab when it applies.
    if seat.is_audit:
        return
    if not deadline:
        yield Finding("no-deadline", _("There is no deadline."))
    if not seat.labs():
        yield Finding("no-labs", _("No laboratory takes part yet."))
    yield from check_schedule(seat)


def attachments(seat: Seat) -> Iterator[Finding]:
    lacking = completeness.visible_lacks(seat)
    if labs := [lab.name for lab in seat.labs() if lacking.get(lab.id)]:
        yield Finding("attachments-missing", _("A required attachment is missing from: {labs}.", labs=some(labs)))


def before_issuing(seat: Seat) -> Iterator[Finding]:
    yield from clues(seat)
    if count(seat.session, seat.rows(Handover, everyones=True).where(circulation.UNRESOLVED)):
        yield Finding("damage-unresolved", _("Reported damage or a missing accessory has not been dealt with."))
    if seat.may("reopen"):
        yield from _unheard(seat)
    yield from attachments(seat)
    if seat.may("revise-protocol") and protocols.has_wrong_sign(seat):
        message = _(
            "The protocol calls the results measured values, but they are differences from the nominal value. "
            "Say whether they are errors or corrections."
        )
        yield Finding(MISNAMED_FINDING, message)
    if not any(dict(presentations.current(seat)[0].signatories).values()):
        yield Finding("no-signatories", _("The report names no signatories."))


def _unheard(seat: Seat) -> Iterator[Finding]:
    """The labs whose word a first draft would shut out for good."""
    if missing := [lab.name for lab in seat.labs() if not (lab.revision or lab.withdrawn)]:
        yield Finding("results-missing", _("No results have come from: {labs}.", labs=some(missing)))
    rechecks = seat.session.scalars(seat.rows(Recheck, everyones=True).filter_by(outcome=None))
    if silent := list(dict.fromkeys(recheck.lab for recheck in rechecks)):
        yield Finding("recheck-unanswered", _("Your request to check is unanswered by: {labs}.", labs=some(silent)))


def _public_texts(seat: Seat) -> list[str]:
    """The free text that every participant would read in a report issued now, with the labs' names taken out."""
    snapshot = snapshots.working_texts(seat)
    public = Disclosure.of(seat.as_any_participant(), final=False)
    texts = [*snapshot.coded.values(), *snapshot.masked.values()]
    texts += [public.masked(exclusion.reason) for exclusion in seat.protocol.exclusions]
    if shown := snapshot.public_presentation:
        texts += [shown.traceability, shown.outsourced, *dict(shown.advance_tests).values()]
    for chapter in snapshot.public_chapters:
        texts += [chapter.title, chapter.text, *(each.caption for each in chapter.pictures if each.for_participants)]
    return texts


def clues(seat: Seat) -> Iterator[Finding]:
    """Words that are no lab's name, and so are not masked, but point to one: its city, or its contact."""
    if seat.phase == "final" and seat.protocol.disclosure == "names":
        return
    text = name_replacer({seat.comparison.pilot: STARS})("\n".join(_public_texts(seat)))
    guests = [lab for lab in seat.labs() if lab is not seat.member]
    names = {lab.name for lab in guests}
    words = [word for name, labs in naming.known_names(seat).items() if labs & names for word in telling_words(name)]
    words += [lab.contact for lab in guests if len(lab.contact) > 1]
    # Case counts, since a word of a name may be a common one too.
    found = [word for word in dict.fromkeys(words) if word in text and _stands_alone(word, text)]
    if found:
        message = _("Words that participants will read may point to a laboratory: {words}.", words=some(found))
        yield Finding("text-resembles-lab", message)


def _stands_alone(word: str, text: str) -> bool:
    return not word.isascii() or re.search(f"(?<![A-Za-z]){re.escape(word)}(?![a-z])", text) is not None
