"""The ways back when a round goes wrong. Each has a reason, which the audit trail keeps and the report prints."""

from pydantic import Field
from sqlalchemy import delete, select

from comparison.errors import Conflict, InputError
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.quantities.validation import Model, Name, Reason, validate
from comparison.store.database import lock_installation
from comparison.store.tables import Base, ChangeRequest, Comparison, ProtocolVersion, Revision, TrailEvent
from comparison.workflow import notifications
from comparison.workflow.access import SINCE_CLOSING, TRANSITIONS
from comparison.workflow.accounts import reorganising
from comparison.workflow.actors import record_account_event
from comparison.workflow.definition import protocols
from comparison.workflow.definition.comparisons import ComparisonView, comparison_view
from comparison.workflow.labs import members
from comparison.workflow.reporting import editions
from comparison.workflow.results import revisions
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.views import count

_ = translator("workflow")


class Replacement(Model):
    earlier: Name | None = Field(
        None, description="A label for the results and checks that have none. Required if the protocol lists none."
    )
    replacement: Name = Field(description="The new artifact's label.")
    reason: Reason


def _forfeit_own_result(seat: Seat) -> None:
    """Withdraw a measured pilot that closed without its result, and could then read another lab's."""
    if seat.phase in SINCE_CLOSING and seat.is_measured and not seat.member.revision:
        late_results = seat.rows(ChangeRequest, everyones=True).filter_by(kind="change")
        if members.any_result(seat) or count(seat.session, late_results):
            seat.member.withdrawn = True


def reopen(seat: Seat, reason: str) -> ComparisonView:
    """Open a closed comparison again. A pending request stays so, until it is decided or its lab submits."""
    seat.require("reopen")
    _forfeit_own_result(seat)
    seat.comparison.phase = TRANSITIONS["reopen"][1]
    seat.record("reopened", reason=reason)
    notifications.notify(seat, "reopened", seat.labs())
    return comparison_view(seat)


def withdraw_draft(seat: Seat, reason: str) -> ComparisonView:
    """Go back to the closed phase, so that the pilot can correct its own work."""
    seat.require("withdraw-draft")
    editions.recall_drafts(seat)
    seat.comparison.phase = TRANSITIONS["withdraw-draft"][1]
    seat.record("draft-withdrawn", reason=reason)
    notifications.notify(seat, "draft-withdrawn", seat.members())
    return comparison_view(seat)


def cancel(seat: Seat, reason: str) -> ComparisonView:
    """End a comparison with no report. Its records stay, and whatever was sealed stays sealed."""
    seat.require("cancel")
    _forfeit_own_result(seat)
    editions.recall_drafts(seat)
    seat.comparison.phase = "cancelled"
    seat.record("cancelled", reason=reason)
    notifications.notify(seat, "cancelled", seat.members())
    return comparison_view(seat)


def is_disposable(seat: Seat) -> bool:
    """Whether a comparison holds no result, or has been illustrative since its first one.

    Marking it illustrative afterwards must not be a way to destroy real results.
    """
    sealed = select(Revision.sealed).filter_by(comparison_id=seat.comparison.id)
    first = seat.session.scalar(sealed.order_by(Revision.receipt["event"].as_integer()).limit(1))
    if first is None:
        return True
    since = protocols.versions(seat).where(ProtocolVersion.version >= revisions.unsealed(first)["protocol_version"])
    return all(stored_protocol(seat.session, row.id).illustrative for row in seat.session.scalars(since).all())


def delete_comparison(seat: Seat) -> None:
    """Delete a comparison with all that belongs to it. The accounts' trail records who did."""
    seat.require("delete")
    if not is_disposable(seat):
        raise Conflict(_("A comparison that holds real results cannot be deleted. An unfinished one can be cancelled."))
    session, comparison_id = seat.session, seat.comparison.id
    named = [member.organisation_id for member in seat.members()]
    lock_installation(session)
    for table in reversed(Base.metadata.sorted_tables):
        if "comparison_id" in table.columns:
            session.execute(delete(table).filter_by(comparison_id=comparison_id))
    session.execute(delete(TrailEvent).filter_by(chain=comparison_id))
    session.execute(delete(Comparison).filter_by(id=comparison_id))
    record_account_event(session, seat.actor, "comparison-deleted", comparison=comparison_id)
    reorganising.remove_unused(session, seat.actor, named)


def set_aside(seat: Seat, member_id: str, reason: str) -> None:
    """Leave a lab's results out of the evaluation, until they are restored or revised. They stay on record."""
    seat.require("set-aside")
    lab = seat.find_lab(member_id)
    if not lab.revision or lab.withdrawn or lab.set_aside:
        raise Conflict(_("“{name}” has no result to set aside.", name=lab.name))
    lab.set_aside, seat.comparison.evaluation_id = True, None
    seat.record("result-set-aside", lab=lab.name, reason=reason)
    notifications.notify(seat, "set-aside", [lab])


def restore(seat: Seat, member_id: str, reason: str) -> None:
    seat.require("set-aside")
    lab = seat.find_lab(member_id)
    if not lab.set_aside:
        raise Conflict(_("No result of “{name}” is set aside.", name=lab.name))
    lab.set_aside, seat.comparison.evaluation_id = False, None
    seat.record("result-restored", lab=lab.name, reason=reason)
    notifications.notify(seat, "restored", [lab])


def replace_artifact(seat: Seat, new: Replacement) -> protocols.ProtocolView:
    """Add an artifact to the protocol, and put the results and checks so far down to the earlier one."""
    seat.require("replace-artifact")
    first = seat.comparison.first_artifact or new.earlier
    if new.earlier not in (None, first):
        raise InputError(_("the earlier results are labelled “{name}” already", name=first), "earlier")
    if not (first or seat.protocol.artifacts):
        raise InputError(_("is required, to label the results and checks so far"), "earlier")
    if new.replacement == first:
        raise InputError(_("must differ from the earlier label"), "replacement")
    labels = list(dict.fromkeys(filter(None, [*seat.protocol.artifacts, first, new.replacement])))
    protocol = validate(Protocol, protocols.protocol_content(seat.protocol) | {"artifacts": labels})
    seat.comparison.first_artifact, seat.comparison.evaluation_id = first, None
    seat.record("artifact-replaced", earlier=first, replacement=new.replacement, reason=new.reason)
    return protocols.revise_protocol(seat, protocols.ProtocolChange(protocol=protocol, reason=new.reason))
