"""The laboratories: inviting them, following their progress, and what a pilot may ask of each."""

from functools import partial

from fastapi import APIRouter, Response

from api.pages.entry import lab_work
from api.pages.shell import Posted, Visit, every
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import WithReason
from comparison.errors import NotFound
from comparison.language import translator
from comparison.store.tables import now
from comparison.workflow.accounts import administration
from comparison.workflow.actors import ABSENT
from comparison.workflow.definition import protocols
from comparison.workflow.labs import contacts, invitations, members, roster, teams
from comparison.workflow.oversight import history
from comparison.workflow.results import progress, rechecks, reminders
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/members")


def _absent_organiser(seat: Seat) -> str:
    """The organising body that the protocol names, unless it is a member."""
    name = seat.protocol.organiser
    return "" if name in {member.name for member in seat.members()} else name


@router.get("")
def members_page(visit: Visit) -> Response:
    with visit.reading("follow") as seat:
        directory = partial(administration.list_organisations, seat.session, seat.actor)
        standing = [progress.lab_progress(seat, lab) for lab in seat.labs()]
        return visit.page(
            seat,
            "members/list.html",
            tab="members",
            progress=progress.read_progress(seat),
            labs=list(zip(roster.whole_roster(seat), standing, strict=True)),
            overdue={lab.id: lab for lab in reminders.list_overdue(seat)} if seat.may("remind") else {},
            reviewers=[member for member in seat.members() if member.role == "reviewer"],
            organiser=_absent_organiser(seat),
            organisations=every(directory) if seat.may("invite") and seat.actor.organizer else [],
        )


@router.post("")
def invite(visit: Visit, form: Posted) -> Response:
    with visit.writing("invite") as seat:
        new = form.read(members.NewMember)
        added = new.organisation not in {member.name for member in every(partial(members.list_members, seat))}
        if new.organisation == seat.member.name:
            members.add_member(seat, new)
        elif link := invitations.invite(seat, new).link:
            facts = {"name": new.organisation, "address": visit.browser.link(link.path), "link": link, "added": added}
            return visit.part(seat, "members/invitation.html", **facts)
    return visit.done(_("{name} is a member. Its users log in with their own accounts.", name=new.organisation))


@router.get("/team")
def team_page(visit: Visit) -> Response:
    with visit.reading() as seat:
        return visit.page(seat, "members/team.html", tab="", team=teams.read_team(seat), unconfirmed=teams.UNCONFIRMED)


@router.post("/team")
def set_team(visit: Visit, form: Posted) -> Response:
    with visit.writing() as seat:
        teams.set_team(seat, form.read(teams.NewTeam, team=form.texts("team[]")).team)
    return visit.done(_("Saved."))


@router.get("/{member_id}")
def member_page(visit: Visit, member_id: str) -> Response:
    with visit.reading("follow") as seat:
        found = seat.find_member(member_id)
        return visit.page(
            seat,
            "members/one.html",
            tab="members",
            member=members.MemberView.model_validate(found),
            contact=contacts.ContactView.model_validate(found),
            account=invitations.accounts_of(seat.session, [found])[found.id],
            history=history.has_history(seat.session, seat.actor, found.organisation_id) and found.organisation_id,
            offset="UTC" + seat.local(now()).isoformat()[-6:],
            lab=progress.lab_progress(seat, found) if found.code else None,
            points=[point.name for point in protocols.visible_protocol(seat).points],
        )


@router.get("/{member_id}/submission")
def newest_submission(visit: Visit, member_id: str) -> Response:
    """Lead to a lab's newest revision.

    The browser carries the link's fragment, which names the point, on to the revision.
    """
    with visit.reading() as seat:
        found = lab_work.last_revision(seat, member_id)
    if found is None:
        raise NotFound(ABSENT)
    return visit.done(to=f"submissions/{found.id}")


@router.post("/{member_id}/removal")
def remove_member(visit: Visit, form: Posted, member_id: str) -> Response:
    with visit.writing("name-reviewer") as seat:
        is_reviewer = seat.find_member(member_id).role == "reviewer"
        members.remove_member(seat, member_id, form.read(WithReason).reason if is_reviewer else "")
    return visit.done(_("The member is removed."), "members")


@router.post("/{member_id}/deadline")
def extend_deadline(visit: Visit, form: Posted, member_id: str) -> Response:
    with visit.writing("schedule") as seat:
        progress.extend_deadline(seat, member_id, form.read(progress.Extension))
    return visit.done(_("The deadline is extended."))


@router.post("/{member_id}/rechecks")
def ask_recheck(visit: Visit, form: Posted, member_id: str) -> Response:
    with visit.writing("ask-recheck") as seat:
        rechecks.ask_recheck(seat, member_id, form.read(rechecks.NewRecheck))
    return visit.done(_("The laboratory is asked to check its figures."), "submissions")
