"""A retest is entered like any other submission: with a draft, the Excel form or an upload."""

from dataclasses import dataclass
from typing import TypeVar

from sqlalchemy import Select, false, func, select

from comparison.errors import InputError
from comparison.protocol import Protocol
from comparison.quantities.validation import validate
from comparison.store.tables import Draft, MemberRow, Retest, StoredStanding
from comparison.workflow.access import Act
from comparison.workflow.follow_up.retests import actions
from comparison.workflow.follow_up.retests.basis import unsealed
from comparison.workflow.follow_up.retests.reading import RetestView
from comparison.workflow.results import attachments, uploads
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.uploads import Upload, UploadView
from comparison.workflow.seats import Seat

M = TypeVar("M", bound=MemberRow)


@dataclass(frozen=True)
class RetestSeat(Seat):
    """The seat of one who enters a retest. The actions that prepare a submission then prepare that retest."""

    retest: Retest

    @property
    def protocol(self) -> Protocol:
        return actions.protocol_of(self, self.retest)

    @property
    def on_paper(self) -> bool:
        return actions.is_on_paper(self, self.retest)

    def require(self, act: Act) -> None:
        if act != "prepare":
            super().require(act)
        elif not self.retest.sealed:  # A retry must still get its answer.
            actions.require_open(self.retest)

    def rows(self, table: type[M], *, everyones: bool) -> Select[M]:
        """As for any seat, but with no draft that is left from the first results or an earlier retest."""
        query = super().rows(table, everyones=everyones)
        if table is not Draft:
            return query
        opened = select(func.min(Retest.event)).filter_by(member_id=self.member.id)
        sent = (
            select(func.max(StoredStanding.event)).filter_by(member_id=self.member.id).where(StoredStanding.retest > 0)
        )
        began = func.coalesce(sent.scalar_subquery(), opened.scalar_subquery())
        return query.where(false() if self.on_paper else Draft.version > began)


def _seated(seat: Seat, retest: Retest) -> RetestSeat:
    return RetestSeat(seat.comparison, seat.member, seat.session, seat.actor, retest)


def own_seat(seat: Seat, retest_id: str) -> RetestSeat:
    return _seated(seat, actions.own_retest(seat, retest_id))


def paper_seat(seat: Seat, member_id: str, retest_id: str) -> RetestSeat:
    return _seated(seat, actions.paper_retest(seat, member_id, retest_id))


def preview_upload(seat: RetestSeat, upload: Upload) -> UploadView:
    """As for first results, with what a retest demands besides: all of its points, and a new date."""
    view = uploads.preview_upload(seat, upload)
    if view.problems:
        return view
    try:
        actions.require_complete(seat, seat.retest, validate(Lodgement, view.submissions[seat.member.name]))
    except InputError as refusal:
        problems = [problem.text(seat.actor.language) for problem in refusal.problems]
        return view.model_copy(update={"problems": problems, "confirmation": None})
    return view


def confirm_upload(seat: RetestSeat, upload: Upload, confirmation: str) -> RetestView:
    """Submit what the preview showed, with the original file. A retry adds nothing."""
    lodgement = uploads.as_confirmed(seat, upload, confirmation).lodgements[seat.member.name]
    if seat.retest.sealed:
        cited = [each["id"] for each in unsealed(seat.retest.sealed)["attachments"]]
    else:
        cited = [attachments.store_attachment(seat, seat.member, upload.name, upload.original).id]
    return actions.submit_retest(seat, seat.retest, lodgement.model_copy(update={"attachments": cited}))
