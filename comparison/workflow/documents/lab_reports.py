"""Gathering one revision for the participant's report."""

from comparison.dossier.round import Lodged
from comparison.errors import Conflict
from comparison.language import translator
from comparison.protocol.submission import Submission
from comparison.store.tables import Revision
from comparison.workflow.definition import protocols
from comparison.workflow.results import revisions
from comparison.workflow.seats import Seat

_ = translator("papers")


def lodged(seat: Seat, submission_id: str) -> Lodged:
    """A revision as it was sealed, under the protocol of its day. It is the same for all who may read it."""
    revision = seat.row(Revision, submission_id, everyones=seat.sees_results)
    sealed = revisions.unsealed(revision.sealed)
    if sealed["content"] is None:
        raise Conflict(_("This revision is a withdrawal, so it has no report."))
    content = {key: value for key, value in sealed["content"].items() if key in Submission.model_fields}
    return Lodged(
        protocol=protocols.public_protocol(protocols.read_protocol(seat, sealed["protocol_version"]).protocol),
        protocol_version=sealed["protocol_version"],
        pilot=seat.comparison.pilot,
        lab=revision.lab,
        revision=revision.number,
        superseded=revision.number != revision.member.revision,
        entered_by_pilot=sealed["entered_by_pilot"],
        received=seat.local(revision.created_at),
        sha256=revision.receipt["sha256"],
        submission=Submission.model_validate(content),
        results=revision.checked,
        attachments=[each["name"] for each in sealed["attachments"]],
    )
