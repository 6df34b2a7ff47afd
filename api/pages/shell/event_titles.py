"""Audit events in the reader's words. The evidence bundle holds them in full."""

from collections.abc import Mapping

from comparison.language import Message, translator
from comparison.workflow.access import ROLE_TITLES
from comparison.workflow.oversight.events import EventView

_ = translator("pages")

ACTIONS = {
    "defined": _("Defined the comparison"),
    "protocol-revised": _("Stored a version of the protocol"),
    "protocol-accepted": _("Accepted the protocol"),
    "members-added": _("Added members"),
    "member-removed": _("Removed a member"),
    "reviewer-removed": _("Removed a reviewer"),
    "team-set": _("Named its team"),
    "team-lifted": _("Admitted all its users again"),
    "team-reset": _("Reset a team with no active user"),
    "invitation-issued": _("Issued an invitation"),
    "invitations-issued": _("Issued invitations"),
    "roster-stored": _("Stored a roster"),
    "contact-changed": _("Changed a contact"),
    "reminded": _("Reminded the overdue"),
    "correction-reminded": _("Sent a reminder of a corrective action"),
    "appeal-reminded": _("Sent a reminder of an appeal"),
    "accessories-listed": _("Listed the accessories"),
    "photographed": _("Added photographs to a handover"),
    "invitation-accepted": _("Accepted the invitation"),
    "scheduled": _("Set the schedule"),
    "deadline-extended": _("Extended a deadline"),
    "opened": _("Opened the comparison"),
    "handed-over": _("Recorded a handover"),
    "damage-resolved": _("Dealt with damage"),
    "stability-checked": _("Entered a stability check"),
    "check-voided": _("Voided a stability check"),
    "draft-saved": _("Saved a draft of its results"),
    "draft-discarded": _("Discarded a draft of its results"),
    "attached": _("Attached a file"),
    "attachment-removed": _("Removed a file"),
    "submitted": _("Submitted results"),
    "results-imported": _("Imported results"),
    "recheck-asked": _("Asked for a recheck"),
    "figures-confirmed": _("Confirmed its figures"),
    "change-requested": _("Asked to change a result"),
    "change-decided": _("Decided a request for a change"),
    "closed": _("Closed the comparison"),
    "reopened": _("Reopened the comparison"),
    "draft-withdrawn": _("Withdrew the draft report"),
    "cancelled": _("Cancelled the comparison"),
    "comparison-deleted": _("Deleted a comparison"),
    "result-set-aside": _("Set results aside"),
    "result-restored": _("Restored results"),
    "artifact-replaced": _("Replaced the transfer standard"),
    "lab-withdrew": _("Recorded a laboratory's withdrawal"),
    "evaluated": _("Evaluated the results"),
    "narrative-written": _("Wrote the report's text"),
    "report-shaped": _("Set how the papers look"),
    "chapters-written": _("Wrote chapters and annexes"),
    "enclosed": _("Handed in a required attachment"),
    "paper-sealed": _("Uploaded a sealed paper"),
    "sealed-paper-withdrawn": _("Withdrew a sealed paper"),
    "report-issued": _("Issued a report"),
    "commented": _("Commented"),
    "comment-answered": _("Answered a comment"),
    "reviewed": _("Reviewed the report"),
    "amendment-withdrawn": _("Withdrew the draft of an amendment"),
    "appealed": _("Appealed against the final report"),
    "appeal-answered": _("Answered an appeal"),
    "correction-opened": _("Opened a corrective action"),
    "correction-submitted": _("Reported a corrective action"),
    "correction-decided": _("Decided on a corrective action"),
    "correction-cancelled": _("Cancelled a corrective action"),
    "references-lodged": _("Lodged reference values"),
    "notice-issued": _("Issued a notice"),
    "notice-reviewed": _("Reviewed a notice"),
    "retest-opened": _("Opened a retest"),
    "retest-cancelled": _("Cancelled a retest"),
    "retest-submitted": _("Submitted a retest"),
    "organisation-added": _("Added an organisation"),
    "organisation-renamed": _("Renamed an organisation"),
    "organisation-removed": _("Removed an organisation"),
    "organisations-merged": _("Merged two organisations"),
    "user-moved": _("Moved a user"),
    "tokens-revoked": _("Revoked all API tokens by resetting the password"),
    "user-added": _("Added a user"),
    "user-changed": _("Changed a user"),
    "password-link-issued": _("Issued a link that sets a password"),
    "password-set": _("Set a password"),
    "token-created": _("Created an API token"),
    "backup-downloaded": _("Downloaded a backup of the whole server"),
    "token-revoked": _("Revoked an API token"),
}
# In the order shown. Identifiers and hashes are left to the bundle.
_DETAILS = {
    "title": _("Title"),
    "user": _("Login"),
    "of": _("Organisation"),
    "before": _("Before"),
    "name": _("Name"),
    "names": _("Name"),
    "email": _("E-mail"),
    "lab": _("Laboratory"),
    "labs": _("Laboratory"),
    "team": _("Team"),
    "role": _("Role"),
    "organizer": _("Organizer"),
    "admin": _("Administrator"),
    "active": _("Active"),
    "confirmed": _("Confirmed"),
    "final": _("Final report"),
    "version": _("Version"),
    "notice_number": _("Notice"),
    "verdict_only": _("Verdict alone"),
    "traceability": _("Traceability"),
    "revision": _("Revision"),
    "number": _("Evaluation"),
    "evaluation": _("Evaluation"),
    "action": _("Handover"),
    "counterpart": _("Other laboratory"),
    "condition": _("Condition"),
    "accessories": _("Accessories"),
    "missing": _("Missing"),
    "on": _("Date"),
    "deadline": _("Deadline"),
    "due": _("Due"),
    "complete_by": _("Measures complete by"),
    "point": _("Point"),
    "points": _("Point"),
    "value": _("Value"),
    "earlier": _("Label of the earlier one"),
    "replacement": _("Label of the new one"),
    "kind": _("Request"),
    "outcome": _("Decision"),
    "reason": _("Reason"),
    "reasons": _("Reasons"),
    "cause": _("Cause"),
    "measures": _("Measures taken"),
    "note": _("Remarks"),
    "text": _("Text"),
}
_WORDS: dict[str, Mapping[str, Message]] = {
    "role": ROLE_TITLES,
    "action": {"sent": _("Sent"), "received": _("Received")},
    "condition": {"intact": _("Intact"), "damaged": _("Damaged")},
    "kind": {"change": _("Change of results"), "withdrawal": _("Withdrawal")},
    "outcome": {"accepted": _("Accepted"), "returned": _("Returned")},
}


def _spelled(key: str, value: object) -> object:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    return _WORDS[key].get(str(value), value) if key in _WORDS else value


def describe(event: EventView) -> tuple[Message | str, list[Message]]:
    details = [
        _("{name}: {value}", name=name, value=_spelled(key, event.detail[key]))
        for key, name in _DETAILS.items()
        if event.detail.get(key) not in (None, "", [])
    ]
    doubts = event.detail.get("doubts")
    for each in doubts if isinstance(doubts, list) else ():
        if each["reason"] and each["reason"] != event.detail.get("reason"):
            details.append(_("{name}: {value}", name=_("Reason for issuing in spite of doubts"), value=each["reason"]))
    return ACTIONS.get(event.action, event.action), details
