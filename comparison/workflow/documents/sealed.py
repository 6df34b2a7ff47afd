"""The signed and sealed files (盖章件) that are an edition's or a notice's official paper."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from pydantic import Field
from sqlalchemy import ColumnElement, Select, and_, exists, or_, select, update
from sqlalchemy.orm import aliased, joinedload, lazyload

from comparison.errors import Conflict, NotFound
from comparison.language import translator
from comparison.store.tables import AuditNotice, Edition, Member, SealedPaper, StoredStanding, TrailEvent, new_id
from comparison.store.tables.papers import SealedFormat, SealedKind, SealedStatus
from comparison.workflow import notifications, trail
from comparison.workflow.actors import ABSENT, checked_id
from comparison.workflow.documents import renderings, wordings
from comparison.workflow.documents.notices import Notice, is_replaced
from comparison.workflow.documents.screening import Screened, Search, members_in, search_for
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count, page_of

_ = translator("workflow")

# For one paper. Each stays in the evidence.
MAX_UPLOADS = 20


class SealedPaperView(View):
    id: str
    created_at: datetime
    paper: SealedKind = Field(description="A `report` is for the pilot and the reviewers alone.")
    edition_id: str | None = Field(description="Null in an audit.")
    final: bool
    version: int = Field(description="Of the edition, or of the audit's notice.")
    retest: int | None = Field(description="The retest that a round's notice follows.")
    lab: str | None
    lab_id: str | None
    status: SealedStatus = Field(description="Participants see only what is `current`: the last upload for a paper.")
    outdated: bool = Field(description="A later edition or notice has replaced the paper that this is the file of.")
    confirmed: bool = Field(description="It could not be searched whole, and the pilot has vouched for it.")
    format: SealedFormat
    size: int
    sha256: str


@dataclass(frozen=True)
class Place:
    """The paper that a file is uploaded as. `issue` is the number of the event that issued it."""

    paper: SealedKind
    edition_id: str | None
    issue: int
    search: Search | None
    notice: Notice | None = None


def _names_all(seat: Seat, *, final: bool) -> bool:
    return seat.as_any_participant().sees_names_in_report(final=final, disclosure=seat.protocol.disclosure)


def _require_out(seat: Seat, edition_id: str | None) -> None:
    if edition_id and seat.session.get_one(Edition, edition_id).withdrawn:
        raise Conflict(_("This draft has been withdrawn."))


def report_place(seat: Seat, edition_id: str | None, *, for_participants: bool) -> Place:
    seat.require("seal-papers")
    edition = renderings.issued_edition(seat, edition_id)
    _require_out(seat, edition.id)
    issuing = select(TrailEvent.number).filter_by(chain=seat.comparison.id, hash=edition.evidence_hash)
    issue = seat.session.scalars(issuing).one()
    if not for_participants:
        return Place("report", edition.id, issue, None)
    search = None if _names_all(seat, final=edition.final) else search_for(seat)
    return Place("participants-report", edition.id, issue, search)


def notice_places(seat: Seat, notices: Sequence[Notice]) -> list[Place]:
    """The places of notices that share their edition, if they have one."""
    seat.require("seal-papers")
    if not notices:
        return []
    _require_out(seat, notices[0].edition_id)
    search, places = search_for(seat), []
    for notice in notices:
        if notice.standing_id is None:
            raise Conflict(_("No notice has been issued to “{name}” yet.", name=notice.lab))
        own = replace(search, own=notice.lab, number=wordings.number_of(seat, notice.copy) or "")
        if _names_all(seat, final=notice.final) and (wording := wordings.fetch(seat, notice.copy)):
            # The pilot's remarks on one lab may then name another.
            printed = members_in(json.dumps(json.loads(wording), ensure_ascii=False), search.names)
            own = replace(own, hidden=own.hidden - printed)
        places.append(Place("notice", notice.edition_id, notice.event, own, notice))
    return places


def _viewed(seat: Seat) -> Select[SealedPaper, Edition, StoredStanding, AuditNotice, bool]:
    """The files that the caller may have, each with what it is the paper of, and whether that is outdated."""
    seat.require("read-sealed")
    query = (
        select(SealedPaper, Edition, StoredStanding, AuditNotice, _is_outdated())
        .select_from(SealedPaper)
        .outerjoin(Edition, Edition.id == SealedPaper.edition_id)
        .outerjoin(StoredStanding, StoredStanding.id == SealedPaper.standing_id)
        .outerjoin(AuditNotice, AuditNotice.id == StoredStanding.notice_id)
        .where(SealedPaper.comparison_id == seat.comparison.id)
        .order_by(SealedPaper.event)
    )
    query = query.options(joinedload(StoredStanding.member, innerjoin=False), lazyload(AuditNotice.member))
    if seat.sees_results:
        return query
    its_own = and_(SealedPaper.paper == "notice", SealedPaper.member_id == seat.member.id)
    is_out = or_(SealedPaper.edition_id.is_(None), ~Edition.withdrawn)
    return query.where(
        SealedPaper.status == "current", is_out, or_(SealedPaper.paper == "participants-report", its_own)
    )


def _is_outdated() -> ColumnElement[bool]:
    """The condition on a file's `Edition`, `StoredStanding` and `AuditNotice` that a later paper has replaced it."""
    edition, notice = aliased(Edition), aliased(AuditNotice)
    # The final report stands while the draft of an amendment is out.
    later_report = exists().where(
        edition.comparison_id == Edition.comparison_id,
        edition.created_at > Edition.created_at,
        or_(edition.final, ~Edition.final),
    )
    later_notice = exists().where(notice.member_id == AuditNotice.member_id, notice.version > AuditNotice.version)
    is_report = SealedPaper.standing_id.is_(None)
    return or_(and_(is_report, later_report.correlate(Edition)), is_replaced(), later_notice.correlate(AuditNotice))


def _view(
    paper: SealedPaper,
    edition: Edition | None,
    standing: StoredStanding | None,
    audited: AuditNotice | None,
    outdated: bool,
) -> SealedPaperView:
    issued = edition or audited
    assert issued, "a sealed file is of an edition or of an audit's notice"
    told = {
        "final": edition.final if edition else True,
        "version": issued.version,
        "retest": standing.retest if standing else None,
        "lab": standing.lab if standing else None,
        "lab_id": paper.member_id,
        "outdated": outdated,
    }
    stored = {name: getattr(paper, name) for name in SealedPaperView.model_fields.keys() - told.keys()}
    return SealedPaperView.model_validate(stored | told)


def list_sealed(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[SealedPaperView]:
    return page_of(seat.session, _viewed(seat), paging, _view)


def read_sealed(seat: Seat, paper_id: str) -> SealedPaperView:
    found = seat.session.execute(_viewed(seat).where(SealedPaper.id == checked_id(paper_id))).first()
    if found is None:
        raise NotFound(ABSENT)
    return _view(*found)


def download_sealed(seat: Seat, paper_id: str) -> tuple[SealedPaperView, bytes]:
    view = read_sealed(seat, paper_id)
    return view, seat.session.get_one(SealedPaper, view.id).content


def _addressees(seat: Seat, place: Place) -> Sequence[Member]:
    """Whom a file is meant for. A reviewer may read every notice too, and is not told of each."""
    if place.notice:
        return [seat.find_lab(place.notice.lab_id)]
    if place.paper == "participants-report":
        return seat.labs()
    return [member for member in seat.members() if member.role == "reviewer"]


def store_sealed(seat: Seat, place: Place, content: bytes, screened: Screened) -> SealedPaperView:
    """Store a file that has passed its place's search. It takes over from the one before, which stays on record."""
    seat.require("seal-papers")
    _require_out(seat, place.edition_id)
    notice, sha256 = place.notice, trail.digest(content)
    same = {"comparison_id": seat.comparison.id, "paper": place.paper, "edition_id": place.edition_id}
    same["standing_id"] = notice.standing_id if notice else None
    earlier = select(SealedPaper.id).filter_by(**same)
    if again := seat.session.scalar(earlier.filter_by(status="current", sha256=sha256)):
        return read_sealed(seat, again)
    if count(seat.session, earlier) >= MAX_UPLOADS:
        raise Conflict(_("A paper can be uploaded at most {limit} times.", limit=MAX_UPLOADS))
    seat.session.execute(update(SealedPaper).filter_by(**same, status="current").values(status="replaced"))
    paper_id = new_id()
    file = {"paper": place.paper, "format": screened.format, "sha256": sha256, "confirmed": screened.confirmed}
    whose = {"lab": notice.lab} if notice else {}
    event = seat.record("paper-sealed", sealed=paper_id, issue=place.issue, **file, **whose)
    kept = {"member_id": notice.lab_id if notice else None, "size": len(content), "content": content}
    seat.session.add(SealedPaper(id=paper_id, event=event.number, **same | file, **kept))
    notifications.notify(seat, "sealed-paper", _addressees(seat, place))
    return read_sealed(seat, paper_id)


def withdraw_sealed(seat: Seat, paper_id: str, reason: str) -> SealedPaperView:
    """Take a file out of the labs' reach. It stays in the evidence, and no earlier one comes back."""
    seat.require("seal-papers")
    view = read_sealed(seat, paper_id)
    if view.status != "current":
        raise Conflict(_("This file has been replaced or withdrawn already."))
    seat.session.get_one(SealedPaper, view.id).status = "withdrawn"
    seat.record("sealed-paper-withdrawn", sealed=view.id, reason=reason, **({"lab": view.lab} if view.lab else {}))
    return read_sealed(seat, view.id)
