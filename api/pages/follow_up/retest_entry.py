"""The usual entry of results at a retest's address: for its lab, or for the pilot where it came on paper."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Response
from sqlalchemy.orm import Session

from api.downloads import papers
from api.pages.entry import editing, lodging, uploading
from api.pages.shell import Posted, Visit
from api.pages.shell.navigation import COMPARISON
from api.pages.shell.visits import PageVisitor
from comparison.errors import NotFound
from comparison.language import Message
from comparison.workflow.access import Act
from comparison.workflow.actors import ABSENT, Actor
from comparison.workflow.follow_up.retests import entry
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.seats import Seat, take_seat

router = APIRouter(prefix=COMPARISON + "/retests/{retest_id}")
_PAPER = "/labs/{member_id}"


@dataclass(frozen=True)
class RetestVisitor(PageVisitor):
    """A visitor who is seated at a retest. With a `member_id` it is the pilot, who enters that lab's."""

    retest_id: str
    member_id: str | None = None

    @property
    def place(self) -> str:
        return f"retests/{self.retest_id}" + (f"/labs/{self.member_id}" if self.member_id else "")

    @contextmanager
    def _seated(self, acting: AbstractContextManager[tuple[Session, Actor]], act: Act) -> Iterator[RetestSeat]:
        with acting as (session, actor):
            usual = take_seat(session, actor, self.comparison_id)
            if self.member_id:
                seat = entry.paper_seat(usual, self.member_id, self.retest_id)
            else:
                seat = entry.own_seat(usual, self.retest_id)
            seat.require(act)
            yield seat

    def preparing(self) -> AbstractContextManager[RetestSeat]:
        return self._seated(self.caller.reading(), "prepare")

    def part(self, seat: Seat, template: str, /, **context: object) -> Response:
        assert isinstance(seat, RetestSeat)
        retest = {"home": self.address(self.place), "points": seat.retest.points, "artifact": seat.retest.artifact}
        return super().part(seat, template, **context | {"retest": retest, "tab": "corrections"})

    def done(self, flash: Message | None = None, to: str | None = None) -> Response:
        return super().done(flash, f"{self.place}/entry" if to == "entry" else to)


async def _own(visit: Visit, retest_id: str) -> RetestVisitor:
    return RetestVisitor(visit.caller, visit.comparison_id, visit.browser, retest_id)


async def _on_paper(visit: Visit, retest_id: str, member_id: str) -> RetestVisitor:
    return RetestVisitor(visit.caller, visit.comparison_id, visit.browser, retest_id, member_id)


Own = Annotated[RetestVisitor, Depends(_own)]
OnPaper = Annotated[RetestVisitor, Depends(_on_paper)]


@router.get("/entry")
def entry_page(visit: Own, form: str = "", start: str = "") -> Response:
    with visit.preparing() as seat:
        if seat.retest.sealed:
            return visit.done(to=f"submissions/{seat.retest.id}")
        return editing.retest_page(visit, seat, form, start)


@router.post("/check")
def check(visit: Own, form: Posted) -> Response:
    return editing.check(visit, form)


@router.post("/entry")
def send(visit: Own, form: Posted) -> Response:
    return lodging.send(visit, form)


@router.post("/entry/draft/removal")
def discard_draft(visit: Own, form: Posted) -> Response:
    return lodging.discard_draft(visit, form)


@router.get("/entry/workbook")
def workbook(visit: Own) -> Response:
    with visit.preparing() as seat:
        return papers.retest_form(seat)


@router.get("/entry/upload")
def upload_page(visit: Own) -> Response:
    return uploading.upload_page(visit)


@router.post("/entry/upload")
def upload_results(visit: Own, form: Posted) -> Response:
    return uploading.upload_results(visit, form)


@router.get(_PAPER + "/entry")
def paper_page(visit: OnPaper, form: str = "", start: str = "") -> Response:
    return entry_page(visit, form, start)


@router.post(_PAPER + "/check")
def check_paper(visit: OnPaper, form: Posted) -> Response:
    return editing.check(visit, form)


@router.post(_PAPER + "/entry")
def enter(visit: OnPaper, form: Posted) -> Response:
    if form.text("action") == "draft":  # Only a lab has one.
        raise NotFound(ABSENT)
    return lodging.send(visit, form)
