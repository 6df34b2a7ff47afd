"""Submissions that reach one comparison together share its lock and one commit (group commit)."""

from collections.abc import Sequence
from dataclasses import dataclass

from comparison.errors import Refusal, Unavailable
from comparison.language import Language
from comparison.store.database import Database
from comparison.workflow.accounts import tokens
from comparison.workflow.actors import Actor
from comparison.workflow.results import submissions
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.sending import NewSubmission, unfolded
from comparison.workflow.results.submissions import Acknowledgement, Checked
from comparison.workflow.seats import take_seats

Answer = Acknowledgement | Exception


@dataclass(frozen=True)
class Arrival:
    """A submission as it came, with its sender's API token and idempotency key."""

    secret: str
    language: Language
    sent: NewSubmission | Lodgement
    key: str | None = None


def submit_together(database: Database, comparison_id: str, arrivals: Sequence[Arrival]) -> list[Answer]:
    """For each arrival, what it would have been answered alone. Whatever is acknowledged has been committed."""
    try:
        return _submit(database, comparison_id, arrivals)
    except Exception as error:
        # After an outage the commit may have gone through, so only a sender with its key can safely try again.
        if len(arrivals) == 1 or isinstance(error, Unavailable):
            return [error] * len(arrivals)
    # All was rolled back. One lab's fault must not cost another its submission.
    return [submit_together(database, comparison_id, [arrival])[0] for arrival in arrivals]


def _submit(database: Database, comparison_id: str, arrivals: Sequence[Arrival]) -> list[Answer]:
    answers: dict[int, Answer] = {}
    admitted: dict[int, tuple[Actor, Lodgement, Checked]] = {}
    # Recomputing budgets is most of the work, and needs no lock. Nor does a refusal.
    with database.reading() as session:
        actors = tokens.authenticate_each(session, [(arrival.secret, arrival.language) for arrival in arrivals])
        seats = take_seats(session, [actor for actor in actors if actor], comparison_id)
        for index, (arrival, actor) in enumerate(zip(arrivals, actors, strict=True)):
            try:
                seat = seats[tokens.require_holder(actor)]
                with unfolded(seat, arrival.sent, "submit", key=arrival.key) as lodgement:
                    found = submissions.admit(seat, lodgement, arrival.key)
            except Refusal as refusal:
                answers[index] = refusal
                continue
            if isinstance(found, Acknowledgement):
                answers[index] = found
            else:
                admitted[index] = seat.actor, lodgement, found
    if admitted:
        with database.writing() as session:
            seats = take_seats(session, [actor for actor, *_rest in admitted.values()], comparison_id)
            for index, (actor, lodgement, checked) in admitted.items():
                arrival, seat = arrivals[index], seats[actor]
                # A record takes its plate from the protocol, which may have changed since.
                sent = lodgement if checked.protocol_id == seat.comparison.protocol_id else arrival.sent
                with unfolded(seat, sent, "submit", key=arrival.key) as current:
                    answers[index] = submissions.submit_results(seat, current, arrival.key, checked)
    return [answers[index] for index in range(len(arrivals))]
