"""Every table. A change here needs a migration."""

from comparison.store.tables.accounts import LoginAttempt, Organisation, Token, User
from comparison.store.tables.audits import AuditNotice, ReferenceSet
from comparison.store.tables.base import Base, Row, new_id, now
from comparison.store.tables.journal import FailedMail, Notification, TrailEvent
from comparison.store.tables.outcomes import CorrectiveAction, Edition, Evaluation, Review, StoredDocument
from comparison.store.tables.outside import OutsideComparison
from comparison.store.tables.papers import Enclosure, SealedPaper, StoredChapters, StoredPresentation, Wording
from comparison.store.tables.planning import (
    Comment,
    Comparison,
    Handover,
    Leg,
    Member,
    MemberRow,
    ProtocolVersion,
    SavedSheet,
    StabilityCheck,
)
from comparison.store.tables.results import Attachment, ChangeRequest, Draft, Recheck, Revision
from comparison.store.tables.retests import Retest
from comparison.store.tables.standings import StoredStanding

__all__ = [
    "Attachment",
    "AuditNotice",
    "Base",
    "ChangeRequest",
    "Comment",
    "Comparison",
    "CorrectiveAction",
    "Draft",
    "Edition",
    "Enclosure",
    "Evaluation",
    "FailedMail",
    "Handover",
    "Leg",
    "LoginAttempt",
    "Member",
    "MemberRow",
    "Notification",
    "Organisation",
    "OutsideComparison",
    "ProtocolVersion",
    "Recheck",
    "ReferenceSet",
    "Retest",
    "Review",
    "Revision",
    "Row",
    "SavedSheet",
    "SealedPaper",
    "StabilityCheck",
    "StoredChapters",
    "StoredDocument",
    "StoredPresentation",
    "StoredStanding",
    "Token",
    "TrailEvent",
    "User",
    "Wording",
    "new_id",
    "now",
]
