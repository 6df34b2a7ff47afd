"""The lists of a comparison's labs and of its artifact."""

from functools import partial

from api.pages.exports import cells
from api.pages.exports.cells import LAB, POINT, joined, typed, word
from api.pages.shell import every
from comparison.language import translator
from comparison.workflow.artifact import circulation, stability
from comparison.workflow.labs import contacts, roster
from comparison.workflow.labs.contacts import CONTACT_TITLES
from comparison.workflow.labs.invitations import ACCOUNT_TITLES
from comparison.workflow.oversight import events
from comparison.workflow.results import progress
from comparison.workflow.seats import Seat
from reports.listing import Cell, Listing
from reports.titles import FIELD_TITLES

_ = translator("pages")


def contact_cells(lab: contacts.ContactView) -> list[Cell]:
    return [getattr(lab, name) for name in CONTACT_TITLES]


def laboratories(seat: Seat) -> list[Listing]:
    """The roster with each lab's progress. It can be uploaded again as a roster."""
    rows = []
    for lab, member in zip(roster.whole_roster(seat), seat.labs(), strict=True):
        own = progress.lab_progress(seat, member)
        standing = [own.accepted_version, word(own.status), own.first_submitted_at, own.deadline]
        rows.append([*contact_cells(lab), own.code, ACCOUNT_TITLES[lab.account], *standing])
    more = [_("Code"), _("Account"), _("Protocol version accepted"), _("Results"), _("First submitted"), _("Deadline")]
    return [Listing(_("Laboratories"), [*CONTACT_TITLES.values(), *more], rows)]


def submitted_so_far(seat: Seat) -> list[Listing]:
    seat.require("read-progress")
    labs = (progress.lab_progress(seat, member) for member in seat.labs())
    rows: list[list[Cell]] = [[lab.lab, word(lab.status), lab.first_submitted_at, lab.deadline] for lab in labs]
    return [Listing(_("Progress"), [LAB, _("Results"), _("First submitted"), _("Deadline")], rows)]


def journey(seat: Seat) -> list[Listing]:
    known = {each.name: each for each in circulation.known_contacts(seat)}
    stays = [
        [*contact_cells(known[stay.lab]), stay.arrives, stay.leaves, stay.journey, stay.receive_from, stay.send_to]
        for stay in circulation.read_schedule(seat)
    ]
    handovers = [
        [
            *(each.lab, word(each.action), each.counterpart, each.on, word(each.condition), each.person, each.note),
            *(joined(each.accessories), joined(each.missing), len(each.photographs), each.resolution),
        ]
        for each in every(partial(circulation.list_handovers, seat))
    ]
    route = [_("From"), _("Until"), _("Group"), _("Comes from"), _("Goes to")]
    record = [LAB, _("Handover"), _("Other laboratory"), _("Date"), _("Condition"), _("Handled by"), _("Remarks")]
    checklist = [_("Accessories"), _("Missing"), _("Photographs"), _("What was done about it")]
    return [
        Listing(_("Schedule"), [*CONTACT_TITLES.values(), *route], stays),
        Listing(_("Handover records"), [*record, *checklist], handovers),
    ]


def checks(seat: Seat) -> list[Listing]:
    units = {point.name: point.unit for point in seat.protocol.points}
    rows: list[list[Cell]] = [
        [each.point, each.on, typed(each.value), typed(each.u), units.get(each.point), each.artifact, each.void_reason]
        for each in every(partial(stability.list_checks, seat))
    ]
    unit, artifact = FIELD_TITLES["unit"], FIELD_TITLES["artifact"]
    return [Listing(_("Stability"), [POINT, _("Date"), _("Value"), "u", unit, artifact, _("Why it is void")], rows)]


def audit_trail(seat: Seat) -> list[Listing]:
    return [cells.events(every(partial(events.list_events, seat)), seat.actor.language)]
