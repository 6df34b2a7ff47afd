"""Many labs at once: storing a roster, handing out its links, and reminding the overdue."""

import base64
from collections.abc import Sequence
from datetime import datetime

from fastapi import APIRouter, Response

import reports
from api.pages.exports import workbook_name
from api.pages.exports.labs import contact_cells
from api.pages.shell import PageVisitor, Posted, Visit, figures
from api.pages.shell.navigation import COMPARISON
from comparison.errors import InputError
from comparison.language import Message, translator
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import validate
from comparison.workflow.labs import contacts, roster
from comparison.workflow.labs.contacts import CONTACT_TITLES
from comparison.workflow.results import reminders
from comparison.workflow.seats import Seat
from reports.listing import Listing, write_listings

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/members")


def _when(seat: Seat, moment: datetime) -> str:
    """A time in a message for someone else, whose own zone is not known."""
    return figures.moment(moment, seat.local(moment).tzinfo, offset=True)


def _links(visit: PageVisitor, seat: Seat, labs: Sequence[roster.InvitedLab], **context: object) -> Response:
    """Show new links. Only their hashes are stored, so the workbook of them must come within this very answer."""
    messages, rows = [], []
    for lab in labs:
        if lab.link:
            address = visit.browser.link(lab.link.path)
            text = _(
                "{lab}: {pilot} invites you to the comparison “{title}”. Open this link to create an account, or to "
                "accept with the one you have. It works once, until {when}, and is for your laboratory alone: {link}",
                lab=lab.name,
                pilot=seat.comparison.pilot,
                title=seat.comparison.title,
                when=_when(seat, lab.link.expires_at),
                link=address,
            )
            messages.append((lab, text))
            rows.append([*contact_cells(lab), address, lab.link.expires_at, text])
    listing = Listing(_("Invitations"), [*CONTACT_TITLES.values(), _("Link"), _("Valid until"), _("Message")], rows)
    content = write_listings(
        [listing], seat.actor.language, visit.browser.zone or seat.local(seat.comparison.created_at).tzinfo
    )
    workbook = f"data:{reports.FORMATS['xlsx']};base64,{base64.b64encode(content).decode()}"
    file = {"workbook": workbook, "workbook_name": workbook_name(seat, listing)}
    return visit.part(
        seat, "roster/links.html", labs=labs, messages=messages, server=visit.browser.link("/"), **file, **context
    )


@router.post("/roster/preview")
def preview_roster(visit: Visit, form: Posted) -> Response:
    files, text = form.files("file"), form.text("text")
    with visit.reading("enrol") as seat:
        if bool(files) == bool(text.strip()):
            raise InputError(_("Either paste the roster or choose a file."), "text")
        preview = roster.preview_roster(seat, files[0][1] if files else text)
        labs = preview.roster.model_dump_json(exclude_none=True)
        return visit.part(seat, "roster/preview.html", preview=preview, labs=labs)


@router.post("/roster")
def store_roster(visit: Visit, form: Posted) -> Response:
    with visit.writing("enrol") as seat:
        shown, dropped = validate(roster.Roster, load_json(form.text("_roster").encode())), set(form.texts("drop"))
        if not (kept := [lab for index, lab in enumerate(shown.labs) if str(index) not in dropped]):
            raise InputError(_("Every row is left out, so there is nothing to store."))
        labs = roster.store_roster(seat, roster.Roster(labs=kept))
        return _links(visit, seat, labs, stored=True)


@router.post("/renewal")
def renew_invitations(visit: Visit, form: Posted) -> Response:
    with visit.writing("invite") as seat:
        return _links(visit, seat, roster.renew_invitations(seat, form.read(roster.Renewal)), stored=False)


@router.post("/{member_id}/contact")
def set_contact(visit: Visit, form: Posted, member_id: str) -> Response:
    with visit.writing("invite") as seat:
        contacts.set_contact(seat, member_id, form.read(contacts.Contact))
    return visit.done(_("Saved."))


def _reminder(seat: Seat, lab: reminders.OverdueLab, link: str) -> Message:
    results = _("Your results were due by {when}. Please submit them.", when=lab.deadline and _when(seat, lab.deadline))
    artifact = _("The transfer standard was to leave you on {day}. Please pass it on.", day=lab.leaves)
    matter = results if lab.deadline else artifact
    if lab.deadline and lab.leaves:
        matter = _("{first} {second}", first=artifact, second=results)
    about = {"lab": lab.name, "title": seat.comparison.title, "pilot": seat.comparison.pilot}
    return _("{lab}: a reminder from {pilot} about “{title}”. {matter} {link}", matter=matter, link=link, **about)


@router.post("/reminders")
def remind_overdue(visit: Visit) -> Response:
    link = visit.browser.link(visit.address())
    with visit.writing("remind") as seat:
        labs = reminders.remind_overdue(seat)
        # It names nobody: in a group chat, who was late would help to tell whose code is whose.
        group = _(
            "A reminder from {pilot} about “{title}”: if you have not submitted your results, or still hold the "
            "transfer standard after your dates, please see to it now. {link}",
            pilot=seat.comparison.pilot,
            title=seat.comparison.title,
            link=link,
        )
        messages = [(lab, _reminder(seat, lab, link)) for lab in labs]
        return visit.part(seat, "roster/reminders.html", group=group, messages=messages)
