"""The notices that have been issued, of rounds and audits alike, and the check of one by whoever holds it."""

import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import ColumnElement, and_, exists, or_, select
from sqlalchemy.orm import Session, aliased

from comparison.dossier.audit import STATE_TITLES, AuditDossier
from comparison.dossier.round import Dossier
from comparison.dossier.standing import outcome_title
from comparison.errors import NotFound
from comparison.language import Message, translator
from comparison.store.tables import AuditNotice, Edition, Member, Retest, StoredStanding, Wording
from comparison.workflow import trail
from comparison.workflow.audits import dossiers as audit_dossiers
from comparison.workflow.documents import renderings
from comparison.workflow.documents.notice_dossiers import notice_dossiers, require_notices
from comparison.workflow.documents.renderings import DocumentKey
from comparison.workflow.documents.wordings import Copy
from comparison.workflow.seats import Seat, stored_protocol

_ = translator("workflow")

CHECK_PATH = "/check/"
# A standing of an earlier release has no such list, and its notice stays without a QR code.
_HAS_CODE = StoredStanding.retests.is_not(None).label("has_code")


@dataclass(frozen=True)
class Notice:
    """One lab's notice: under an edition as its last retest there left it, or one of its versions in an audit."""

    lab_id: str
    lab: str
    copy: Copy
    variant: str  # What its files are stored under, less their language and format.
    version: int  # Of the edition, or of the audit's notice.
    edition_id: str | None = None
    final: bool = True
    # Of the standing that it tells of. An edition of an earlier release may have none for a lab.
    standing_id: str | None = None
    event: int = 0
    retest: int | None = None
    has_code: bool = False

    def key(self, language: str, format: str) -> DocumentKey:
        return DocumentKey(True, self.copy.source, f"{self.variant}/{language}.{format}")


def of_edition(seat: Seat, edition: Edition, labs: Sequence[Member]) -> list[Notice]:
    require_notices(seat, labs)
    sent = select(Retest.member_id).filter_by(comparison_id=seat.comparison.id).where(Retest.sealed.is_not(None))
    retests = Counter(seat.session.scalars(sent))
    stood = select(StoredStanding.member_id, StoredStanding.id, StoredStanding.event, StoredStanding.retest, _HAS_CODE)
    stood = stood.filter_by(edition_id=edition.id).where(StoredStanding.member_id.in_([lab.id for lab in labs]))
    last = {row.member_id: row[1:] for row in seat.session.execute(stood.order_by(StoredStanding.event))}
    found = []
    for lab in labs:
        # The count tells a lab's stored notice from the one before its last retest.
        variant = f"notice/{lab.id}" + (f"/retests-{retests[lab.id]}" if retests[lab.id] else "")
        standing_id, event, retest, has_code = last.get(lab.id, (None, 0, None, False))
        copy = Copy(edition.id, f"notice/{lab.id}/{event}" if standing_id else variant)
        issued = edition.version, edition.id, edition.final
        found.append(Notice(lab.id, lab.name, copy, variant, *issued, standing_id, event, retest, bool(has_code)))
    return found


def of_audit(seat: Seat, issued: Sequence[AuditNotice]) -> list[Notice]:
    stood = select(StoredStanding.event, StoredStanding.id, _HAS_CODE).filter_by(comparison_id=seat.comparison.id)
    rows = seat.session.execute(stood.where(StoredStanding.event.in_([each.event for each in issued])))
    standings = {event: (standing_id, has_code) for event, standing_id, has_code in rows}
    found = []
    for each in issued:
        standing_id, has_code = standings[each.event]
        named = each.member_id, each.lab, Copy(each.id, "audit-notice"), "audit-notice", each.version
        found.append(Notice(*named, standing_id=standing_id, event=each.event, has_code=bool(has_code)))
    return found


def find(seat: Seat, member_id: str | None, edition_id: str | None = None, version: int | None = None) -> Notice:
    """A lab's notice, or with no `member_id` the caller's own: the newest, or that of an edition or a version."""
    if seat.is_audit:
        seat.require("read-register" if member_id else "read-notice")
        return of_audit(seat, [audit_dossiers.find_notice(seat, member_id or seat.member.id, version)])[0]
    edition = renderings.issued_edition(seat, edition_id, "print-notices" if member_id else "read-notice")
    return of_edition(seat, edition, [seat.find_lab(member_id or seat.member.id)])[0]


def of_all_labs(seat: Seat, edition_id: str | None = None) -> list[Notice]:
    """Each lab's notice under an edition or, in an audit, the newest of each lab that has one."""
    if seat.is_audit:
        return of_audit(seat, audit_dossiers.newest_notices(seat))
    return of_edition(seat, renderings.issued_edition(seat, edition_id), seat.labs())


def dossiers_of(seat: Seat, notices: Sequence[Notice]) -> list[Dossier | AuditDossier]:
    """The dossiers of notices that were found in this transaction. In a round they are of one edition."""
    session = seat.session
    if seat.is_audit or not notices:
        issued = (session.get_one(AuditNotice, each.copy.source) for each in notices)
        return [audit_dossiers.notice_dossier(seat, each) for each in issued]
    labs = [session.get_one(Member, each.lab_id) for each in notices]
    return list(notice_dossiers(seat, session.get_one(Edition, notices[0].edition_id), labs))


def new_secret() -> str:
    """128 bits. In hexadecimal at this length, the server's log takes it for neither a word nor an id."""
    return secrets.token_hex(16)


@dataclass(frozen=True)
class Checked:
    """All that is told to whoever holds a notice."""

    number: str
    lab: str
    comparison: str
    outcome: Message
    status: Literal["stands", "draft", "replaced", "withdrawn"]


def is_replaced() -> ColumnElement[bool]:
    """The condition on `StoredStanding` and its `Edition` that the lab has a later notice.

    The draft of an amendment replaces only another such draft.
    """
    later, its_edition = aliased(StoredStanding), aliased(Edition)
    replaces = or_(
        and_(Edition.amends.is_not(None), later.retest.is_(None)),
        and_(Edition.amends.is_(None), its_edition.amends.is_(None)),
    )
    follows = later.member_id == StoredStanding.member_id, later.event > StoredStanding.event
    return exists().where(*follows, its_edition.id == later.edition_id, replaces).correlate(StoredStanding, Edition)


def check(session: Session, secret: str) -> Checked:
    """The notice whose QR code holds this secret. It takes no login."""
    query = select(Wording.number, StoredStanding, is_replaced()).select_from(Wording)
    query = query.join(StoredStanding, StoredStanding.id == Wording.standing_id)
    query = query.outerjoin(Edition, Edition.id == StoredStanding.edition_id)
    found = session.execute(query.where(Wording.secret_hash == trail.digest(secret))).first()
    if found is None:
        raise NotFound(_("No notice that this server issued has this link."))
    number, standing, replaced = found
    if standing.notice_id:
        issued = session.get_one(AuditNotice, standing.notice_id)
        title, newest = stored_protocol(session, issued.protocol_id).title, standing.member.notice_count
        outcome = STATE_TITLES[issued.outcome]
        return Checked(number, standing.lab, title, outcome, "stands" if issued.version == newest else "replaced")
    edition = session.get_one(Edition, standing.edition_id)
    outcome = outcome_title(standing.outcome, after_retest=standing.after_retest)
    shown = number, standing.lab, stored_protocol(session, edition.protocol_id).title, outcome
    if edition.withdrawn:
        return Checked(*shown, "withdrawn")
    if replaced:
        return Checked(*shown, "replaced")
    return Checked(*shown, "stands" if edition.final else "draft")
