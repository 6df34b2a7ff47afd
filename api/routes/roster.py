"""Many labs at once: the roster, its contacts and invitations, and reminders."""

from datetime import datetime

from fastapi import Request
from pydantic import Field

from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import translator
from comparison.workflow.artifact import circulation
from comparison.workflow.labs import contacts, roster
from comparison.workflow.results import reminders
from comparison.workflow.views import Page, View

_ = translator("api")
router = router_for(_("Members"), COMPARISON)


class LinkedLab(roster.RosterLab):
    invitation: str | None = Field(description="A link that admits the lab to your comparisons. It is shown this once.")
    expires_at: datetime | None


class LinkedLabs(View):
    items: list[LinkedLab]


class Reminded(View):
    items: list[reminders.OverdueLab]


def _linked(request: Request, labs: list[roster.InvitedLab]) -> LinkedLabs:
    settings = request.app.state.settings
    return LinkedLabs(
        items=[
            LinkedLab(
                **lab.model_dump(exclude={"link"}),
                invitation=settings.link(lab.link.path, str(request.base_url)) if lab.link else None,
                expires_at=lab.link.expires_at if lab.link else None,
            )
            for lab in labs
        ]
    )


@router.post("/roster", **about(_("Add many laboratories with their contacts"), "enrol", status=201))
def store_roster(request: Request, visit: Visit, body: roster.Roster) -> LinkedLabs:
    """New organisations are created. For a member, the fields given replace its contact's; its earlier links stay."""
    with visit.writing() as seat:
        return _linked(request, roster.store_roster(seat, body))


@router.get("/roster", **about(_("List the laboratories with their contacts and accounts"), "follow"))
def list_roster(visit: Visit, paging: Paged) -> Page[roster.RosterLab]:
    with visit.reading() as seat:
        return roster.list_roster(seat, paging)


@router.post("/invitations/renewal", **about(_("Renew the links of laboratories with no account"), "invite"))
def renew_invitations(request: Request, visit: Visit, body: roster.Renewal | None = None) -> LinkedLabs:
    with visit.writing() as seat:
        return _linked(request, roster.renew_invitations(seat, body or roster.Renewal(all=False)))


@router.get("/contacts", **about(_("List the contacts"), "view"))
def list_contacts(visit: Visit, paging: Paged) -> Page[contacts.ContactView]:
    """A participant sees its own, the pilot's, and those of its neighbours on the route."""
    with visit.reading() as seat:
        return circulation.list_contacts(seat, paging)


@router.put("/members/{member_id}/contact", **about(_("Replace a member's contact"), "invite"))
def set_contact(visit: Visit, member_id: str, contact: contacts.Contact) -> contacts.ContactView:
    with visit.writing() as seat:
        return contacts.set_contact(seat, member_id, contact)


@router.post("/reminders", **about(_("Remind the laboratories that are overdue"), "remind"))
def remind_overdue(visit: Visit) -> Reminded:
    """A lab gets at most one reminder an hour."""
    with visit.writing() as seat:
        return Reminded(items=reminders.remind_overdue(seat))
