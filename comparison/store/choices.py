"""The closed sets of words that the tables hold. Each is stored as plain text."""

from typing import Literal

Phase = Literal["planning", "open", "closed", "draft", "final", "cancelled"]
Scheme = Literal["round", "audit"]
Role = Literal["pilot", "participant", "reviewer"]
TokenKind = Literal["api", "login", "password", "invitation", "setup"]

HandoverAction = Literal["sent", "received"]
Condition = Literal["intact", "damaged"]
Topic = Literal["protocol", "draft", "appeal"]

RecheckOutcome = Literal["confirmed", "revised"]
DecisionOutcome = Literal["accepted", "returned"]
RequestKind = Literal["change", "withdrawal"]
RequestStatus = Literal["pending", "accepted", "returned", "superseded"]
CorrectiveActionStatus = Literal["open", "submitted", "accepted", "returned", "cancelled"]

Channel = Literal["email", "webhook"]
NotificationKind = Literal[
    "protocol",
    "open",
    "extension",
    "schedule",
    "reminder",
    "return-reminder",
    "missing-accessory",
    "shipment",
    "damage",
    "comment",
    "answer",
    "recheck",
    "recomputed",
    "change-request",
    "change-decision",
    "draft",
    "final",
    "review",
    "correction",
    "correction-decision",
    "correction-reminder",
    "draft-withdrawn",
    "cancelled",
    "reopened",
    "set-aside",
    "restored",
    "appeal",
    "appeal-answer",
    "appeal-reminder",
    "audit-submitted",
    "audit-notice",
    "sealed-paper",
    "retest",
    "retest-cancelled",
    "retest-submitted",
]
