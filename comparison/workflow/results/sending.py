"""What a program sends, and the form that tells it what to send.

A raw record is unfolded as it arrives, into the lodgement that the web form would have made of the same readings. So
one kind of content is sealed, verified, reopened, printed and computed again.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from pydantic import Field, model_validator

from comparison.errors import InputError, Problem, within
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.definition import MAX_POINTS
from comparison.protocol.records import unfolding_for, with_results
from comparison.protocol.records.form import submission_form
from comparison.protocol.submission import Circumstances, Result
from comparison.protocol.unfolding import told_once
from comparison.quantities.decimals import plain
from comparison.quantities.validation import validate
from comparison.workflow.access import Act
from comparison.workflow.artifact import standards
from comparison.workflow.definition import protocols
from comparison.workflow.results import revisions, submissions
from comparison.workflow.results.attachments import AttachmentIds
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.seats import Seat
from comparison.workflow.views import View

_ = translator("workflow")


class NewSubmission(Circumstances):
    """One raw `record`, or `results` with a budget each. It replaces every point of the revision before."""

    record: dict[str, object] | None = Field(None, description="As the comparison's `form` describes it.")
    results: list[Result] | None = Field(None, min_length=1, max_length=MAX_POINTS)
    attachments: AttachmentIds = []

    @model_validator(mode="after")
    def _has_content(self) -> Self:
        if self.record is None and self.results is None:
            raise InputError(_("is required, unless you send a record"), "results", code="missing")
        return self

    @property
    def recorded_count(self) -> int:
        points = (self.record or {}).get("points")
        return len(points) if isinstance(points, list) else 0


def count_results(sent: NewSubmission | Lodgement) -> int:
    return len(sent.results or ()) + (sent.recorded_count if isinstance(sent, NewSubmission) else 0)


def _protocol_when_sent(seat: Seat, key: str | None) -> Protocol:
    """A retry is unfolded as it was at first, though the pilot has since mended the scale's plate or the sheet."""
    if seat.comparison.protocol_version > 1 and (earlier := submissions.sent_before(seat, key)):
        return protocols.protocol_at(seat, revisions.unsealed(earlier[0].sealed)["protocol_version"])
    return seat.protocol


@contextmanager
def unfolded(
    seat: Seat, sent: NewSubmission | Lodgement, act: Act, *place: str, key: str | None = None
) -> Iterator[Lodgement]:
    """What was sent, as a lodgement for `act`. A refusal inside names places in what was sent, under `place`."""
    if isinstance(sent, Lodgement):
        yield sent
        return
    given = {name: getattr(sent, name) for name in sent.model_fields_set}
    protocol = _protocol_when_sent(seat, key) if sent.record else seat.protocol
    lodgement = None
    try:
        with within(*place):
            lodgement = validate(Lodgement, with_results(protocol, given))
        yield lodgement
    except InputError as error:
        if lodgement is None:
            seat.require(act)  # The wrong role or phase is told before what is wrong with the record.
        if not sent.record:
            raise
        raise type(error)(told_once(_as_sent(protocol, sent, each, place) for each in error.problems)) from None


def _as_sent(protocol: Protocol, sent: NewSubmission, problem: Problem, place: tuple[str, ...]) -> Problem:
    """A problem of the unfolded results, at its place in what was sent. The record's results come first."""
    match problem.path[len(place) :]:
        case ("results", int(index), *path) if index < sent.recorded_count:
            return problem.at(*place, "record", *unfolding_for(protocol).placed(problem.at(*path), index).path)
        case ("results", int(index), *path):
            return problem.at(*place, "results", index - sent.recorded_count, *path)
        case ("results",):
            return problem.at(*place, "record", "points")
    return problem


class FormPoint(View):
    name: str
    unit: str = Field(description="That of its result.")
    nominal: str | None


class SubmissionForm(View):
    title: str
    points: list[FormPoint]
    example: dict[str, object] = Field(description="Accepted as it is. It is illustrative, and shows no error at all.")
    json_schema: dict[str, object] = Field(
        serialization_alias="schema", description="The JSON Schema of a submission. `x-unit` is a number's unit."
    )


def read_form(seat: Seat) -> SubmissionForm:
    """What to send. It draws only on what every participant may read of the protocol."""
    seat.require("prepare")
    protocol = protocols.public_protocol(seat.protocol)
    form = submission_form(protocol, seat.actor.language, seat.today, standards.standard_of(seat, seat.member.name))
    points = [
        FormPoint(name=point.name, unit=point.unit, nominal=None if point.load is None else plain(point.load))
        for point in protocol.points
    ]
    return SubmissionForm(title=protocol.title, points=points, example=form.example, json_schema=form.schema)
