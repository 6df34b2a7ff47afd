"""Members, invitations and deadlines."""

from typing import Annotated

from fastapi import Query

from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import translator
from comparison.quantities.validation import Prose
from comparison.workflow.labs import invitations, members, teams
from comparison.workflow.results import progress
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Members"), COMPARISON)


@router.get("/members", **about(_("List the members"), "view"))
def list_members(visit: Visit, paging: Paged) -> Page[members.MemberView]:
    """A participant sees itself alone."""
    with visit.reading() as seat:
        return members.list_members(seat, paging)


@router.post("/members", **about(_("Add a participant or reviewer"), "invite", status=201))
def add_member(visit: Visit, member: members.NewMember) -> members.MemberView:
    """A participant can join until the closing. From the draft on, a reviewer reads every lab's name and results."""
    with visit.writing() as seat:
        return members.add_member(seat, member)


@router.delete(
    "/members/{member_id}",
    **about(_("Remove a reviewer, or a laboratory that has no records"), "name-reviewer", status=204),
)
def remove_member(
    visit: Visit, member_id: str, reason: Annotated[Prose, Query(description="Why a reviewer is removed.")] = ""
) -> None:
    """A laboratory can be removed only before the draft. A reviewer's reviews stay on record, but no longer count."""
    with visit.writing() as seat:
        members.remove_member(seat, member_id, reason)


@router.get("/team", **about(_("Read your organisation's team"), "view"))
def read_team(visit: Visit) -> teams.TeamView:
    """With all who act or have acted for it in this comparison, and since when."""
    with visit.reading() as seat:
        return teams.read_team(seat)


@router.put("/team", **about(_("Limit the comparison to a team of your organisation's users"), "view"))
def set_team(visit: Visit, body: teams.NewTeam) -> teams.TeamView:
    """To its other users, the comparison then does not exist."""
    with visit.writing() as seat:
        return teams.set_team(seat, body.team)


@router.post("/invitations", **about(_("Invite an organisation by a single-use link"), "invite", status=201))
def invite(visit: Visit, member: members.NewMember) -> invitations.Invitation:
    """The organisation is created if it is new. There is a link only if none of its users reaches the comparison."""
    with visit.writing() as seat:
        return invitations.invite(seat, member)


@router.put("/members/{member_id}/deadline", **about(_("Extend one laboratory's deadline"), "schedule"))
def extend_deadline(visit: Visit, member_id: str, extension: progress.Extension) -> progress.LabProgress:
    with visit.writing() as seat:
        return progress.extend_deadline(seat, member_id, extension)


@router.get("/progress", **about(_("Where the artifact is, who has submitted and who is overdue"), "read-progress"))
def read_progress(visit: Visit, paging: Paged, order: progress.Order = "roster") -> progress.Progress:
    """By `name`, Chinese names are in the order of their pinyin."""
    with visit.reading() as seat:
        return progress.read_progress(seat, paging, order)
