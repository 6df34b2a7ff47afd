"""Gathering one revision, or one retest, for the participant's report."""

from collections.abc import Mapping

from comparison.dossier.round import Lodged
from comparison.errors import Conflict
from comparison.language import translator
from comparison.protocol.submission import Submission
from comparison.store.tables import Retest, Revision
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests import actions, basis, reading
from comparison.workflow.results import figures, revisions
from comparison.workflow.seats import Seat

_ = translator("papers")


def _as_typed(content: Mapping[str, object]) -> Submission:
    return Submission.model_validate({key: value for key, value in content.items() if key in Submission.model_fields})


def _of_retest(seat: Seat, retest: Retest) -> Lodged:
    sent = reading.as_submission(seat, retest)
    return Lodged(
        protocol=actions.protocol_of(seat, retest),
        protocol_version=sent.protocol_version,
        pilot=seat.comparison.pilot,
        lab=retest.lab,
        revision=retest.number,
        superseded=False,
        entered_by_pilot=sent.entered_by_pilot,
        received=seat.local(sent.created_at),
        sha256=sent.receipt.sha256,
        submission=_as_typed(sent.content or {}),
        results=basis.results_in_force(seat, retest),
        attachments=[each.name for each in sent.attachments],
        retest=True,
    )


def lodged(seat: Seat, submission_id: str) -> Lodged:
    """A revision under the protocol of its day, with the figures that count. It is the same for all who may read it."""
    if retest := reading.find_submitted(seat, submission_id):
        return _of_retest(seat, retest)
    revision = seat.row(Revision, submission_id, everyones=seat.sees_results)
    sealed = revisions.unsealed(revision.sealed)
    if sealed["content"] is None:
        raise Conflict(_("This revision is a withdrawal, so it has no report."))
    return Lodged(
        protocol=protocols.public_protocol(protocols.protocol_at(seat, sealed["protocol_version"])),
        protocol_version=sealed["protocol_version"],
        pilot=seat.comparison.pilot,
        lab=revision.lab,
        revision=revision.number,
        superseded=revision.number != revision.member.revision,
        entered_by_pilot=sealed["entered_by_pilot"],
        received=seat.local(revision.created_at),
        sha256=revision.receipt["sha256"],
        submission=_as_typed(sealed["content"]),
        results=figures.results_of(seat, revision),
        attachments=[each["name"] for each in sealed["attachments"]],
    )
