"""The notices that have been issued, of rounds and audits alike, and the check of one by whoever holds it."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from comparison.dossier.audit import STATE_TITLES, AuditDossier
from comparison.dossier.round import Dossier
from comparison.dossier.standing import outcome_title
from comparison.errors import NotFound
from comparison.language import Message, translator
from comparison.store.tables import AuditNotice, Edition, Member, Retest, StoredStanding, Wording
from comparison.workflow import trail
from comparison.workflow.audits import dossiers as audit_dossiers
from comparison.workflow.documents import renderings
from comparison.workflow.documents.notice_dossiers import notice_dossiers, require_notices, seat_of
from comparison.workflow.documents.renderings import DocumentKey
from comparison.workflow.documents.wordings import Copy
from comparison.workflow.follow_up.retests.reading import notice_variant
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
    retested = set(seat.session.scalars(select(Retest.member_id).filter_by(comparison_id=seat.comparison.id)))
    stood = select(StoredStanding.member_id, StoredStanding.id, StoredStanding.event, StoredStanding.retest, _HAS_CODE)
    stood = stood.filter_by(edition_id=edition.id).where(StoredStanding.member_id.in_([lab.id for lab in labs]))
    last = {row.member_id: row[1:] for row in seat.session.execute(stood.order_by(StoredStanding.event))}
    found = []
    for lab in labs:
        variant = f"notice/{lab.id}" + (notice_variant(seat_of(seat, lab)) if lab.id in retested else "")
        standing_id, event, retest, has_code = last.get(lab.id, (None, 0, None, False))
        copy = Copy(edition.id, f"notice/{lab.id}/{event}" if standing_id else variant)
        issued = edition.version, edition.id, edition.final
        found.append(Notice(lab.id, lab.name, copy, variant, *issued, standing_id, event, retest, bool(has_code)))
    return found


def of_audit(seat: Seat, issued: AuditNotice) -> Notice:
    stood = select(StoredStanding.id, _HAS_CODE).filter_by(member_id=issued.member_id, event=issued.event)
    standing_id, has_code = seat.session.execute(stood).one()
    named = issued.member_id, issued.lab, Copy(issued.id, "audit-notice"), "audit-notice", issued.version
    return Notice(*named, standing_id=standing_id, event=issued.event, has_code=bool(has_code))


def find(seat: Seat, member_id: str | None, edition_id: str | None = None, version: int | None = None) -> Notice:
    """A lab's notice, or with no `member_id` the caller's own: the newest, or that of an edition or a version."""
    if seat.is_audit:
        seat.require("read-register" if member_id else "read-notice")
        return of_audit(seat, audit_dossiers.find_notice(seat, member_id or seat.member.id, version))
    edition = renderings.issued_edition(seat, edition_id, "print-notices" if member_id else "read-notice")
    return of_edition(seat, edition, [seat.find_lab(member_id or seat.member.id)])[0]


def of_all_labs(seat: Seat, edition_id: str | None = None) -> list[Notice]:
    """Each lab's notice under an edition or, in an audit, the newest of each lab that has one."""
    if seat.is_audit:
        return [find(seat, lab.id) for lab in seat.labs() if lab.notice_count]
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


def is_replaced(session: Session, standing: StoredStanding, edition: Edition) -> bool:
    """Whether the lab has a later notice. The draft of an amendment replaces only another such draft."""
    later = select(StoredStanding.id).join(Edition, Edition.id == StoredStanding.edition_id)
    later = later.where(StoredStanding.member_id == standing.member_id, StoredStanding.event > standing.event)
    replaces = StoredStanding.retest.is_(None) if edition.amends else Edition.amends.is_(None)
    return session.scalar(later.where(replaces).limit(1)) is not None


def check(session: Session, secret: str) -> Checked:
    """The notice whose QR code holds this secret. It takes no login."""
    query = select(Wording.number, StoredStanding).join(StoredStanding, StoredStanding.id == Wording.standing_id)
    found = session.execute(query.where(Wording.secret_hash == trail.digest(secret))).first()
    if found is None:
        raise NotFound(_("No notice that this server issued has this link."))
    number, standing = found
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
    if is_replaced(session, standing, edition):
        return Checked(*shown, "replaced")
    return Checked(*shown, "stands" if edition.final else "draft")
