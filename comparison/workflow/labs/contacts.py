"""Whom to speak to at each member."""

from comparison.language import translator
from comparison.quantities.validation import Line, Model
from comparison.workflow.accounts.administration import Email
from comparison.workflow.labs import members
from comparison.workflow.seats import Seat
from comparison.workflow.views import View

_ = translator("workflow")

CONTACT_TITLES = {
    "name": _("Laboratory"),
    "contact": _("Contact"),
    "phone": _("Telephone"),
    "email": _("E-mail"),
    "address": _("Address"),
}


class Contact(Model):
    contact: Line | None = None
    phone: Line | None = None
    email: Email | None = None
    address: Line | None = None

    def filled(self) -> dict[str, str]:
        return {name: text for name in Contact.model_fields if (text := getattr(self, name))}


class ContactView(View):
    id: str
    name: str
    contact: str
    phone: str
    email: str
    address: str


def set_contact(seat: Seat, member_id: str, contact: Contact) -> ContactView:
    """Replace a member's contact, or the pilot's own. A field that is absent is emptied."""
    seat.require("invite")
    member = seat.find_member(member_id)
    members.write_contact(member, dict.fromkeys(Contact.model_fields, "") | contact.filled())
    seat.record("contact-changed", lab=member.name)
    return ContactView.model_validate(member)
