"""Reading, accepting and revising the protocol; comments on it and on the draft report."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response

from api.downloads import papers, responses
from api.pages.protocol import protocol_form, sheet_form
from api.pages.shell import Paged, Posted, Visit, every
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import Text
from comparison.errors import InputError, Problem
from comparison.language import Language, translator
from comparison.quantities.validation import Model, validate
from comparison.workflow.definition import protocols
from comparison.workflow.labs import members
from comparison.workflow.reporting import comments
from comparison.workflow.reporting.schedule_checks import check_schedule
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)

Version = Annotated[int | None, Query(ge=1, le=10**6)]


class Acceptance(Model):
    version: int


def lab_names(seat: Seat) -> list[str]:
    """The labs that a rule may name. A pilot that supplies the reference value becomes one."""
    return [member.name for member in every(partial(members.list_members, seat)) if member.role != "reviewer"]


@router.get("/protocol")
def protocol_page(visit: Visit, version: Version = None) -> Response:
    with visit.reading() as seat:
        view = protocols.read_protocol(seat, version)
        versions = every(partial(protocols.list_versions, seat))
        fields = protocol_form.shown(view.protocol)
        return visit.page(seat, "protocol/read.html", tab="protocol", view=view, versions=versions, **fields)


@router.get("/protocol/document")
def protocol_document(visit: Visit, format: responses.Format, language: Language, version: Version = None) -> Response:
    return papers.protocol(visit, format, language, version)


@router.post("/protocol/acceptance")
def accept_protocol(visit: Visit, form: Posted) -> Response:
    with visit.writing("accept-protocol") as seat:
        protocols.accept_protocol(seat, form.read(Acceptance).version)
    return visit.done(_("You have accepted the protocol."))


@router.get("/protocol/edit")
def edit_page(visit: Visit) -> Response:
    with visit.reading("revise-protocol") as seat:
        fields = protocol_form.shown(protocols.visible_protocol(seat))
        return visit.page(seat, "protocol/edit.html", tab="protocol", labs=lab_names(seat), **fields)


@router.post("/protocol/edit")
def revise_protocol(visit: Visit, form: Posted) -> Response:
    with visit.writing("revise-protocol") as seat:
        protocol = protocol_form.read_revision(form, protocols.visible_protocol(seat))
        sent = {"protocol": protocol, "reason": form.text("reason"), "version": form.version() or 0}
        change = validate(protocols.ProtocolChange, sent)
        with sheet_form.refusals_in_place(form):
            try:
                protocols.revise_protocol(seat, change)
            except InputError as error:
                raise InputError(map(_in_form, error.problems)) from None
        rerouted = any(finding.code == "route-changed" for finding in check_schedule(seat))
    if rerouted:
        return visit.done(_("Saved. Now plan the schedule for the new route."), "circulation/schedule")
    return visit.done(_("Saved."), "protocol")


def _in_form(problem: Problem) -> Problem:
    return Problem(problem.message, problem.path[1:]) if problem.path[:1] == ("protocol",) else problem


@router.get("/comments")
def comments_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading() as seat:
        return visit.page(seat, "comments.html", tab="comments", comments=comments.list_comments(seat, paging))


@router.post("/comments")
def add_comment(visit: Visit, form: Posted) -> Response:
    with visit.writing("comment") as seat:
        comments.add_comment(seat, form.read(Text).text)
    return visit.done(_("Your comment is with the pilot."))


@router.post("/comments/{comment_id}/answer")
def answer_comment(visit: Visit, form: Posted, comment_id: str) -> Response:
    with visit.writing("answer") as seat:
        comments.answer_comment(seat, comment_id, form.read(Text).text)
    return visit.done(_("Your answer is sent."))
