"""The roster: many labs at once, in the pilot's order, each with its contact and its invitation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import Field
from sqlalchemy import select

from comparison.errors import InputError, Problem, within
from comparison.intake.log import Log
from comparison.intake.roster import RowRole, read_roster
from comparison.language import Message, translator
from comparison.language.names import folded
from comparison.quantities.validation import MAX_PROBLEMS, Model, Name, validate
from comparison.store.database import lock_installation
from comparison.store.tables import Member, Organisation
from comparison.store.tables.accounts import FormerName
from comparison.workflow.accounts import administration, tokens
from comparison.workflow.labs import invitations, members
from comparison.workflow.labs.contacts import CONTACT_TITLES, Contact, ContactView
from comparison.workflow.labs.invitations import Account
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

_ = translator("workflow")

Standing = Literal["new", "known", "member", "pilot"]


class RosterEntry(Contact):
    name: Name


class Roster(Model):
    labs: list[RosterEntry] = Field(min_length=1, max_length=members.MAX_MEMBERS)


class Renewal(Model):
    all: bool = Field(False, description="Also for labs whose link still works, which then ends.")


class RosterLab(ContactView):
    account: Account = Field(description="Whether anyone can log in to this comparison for the lab.")


class InvitedLab(RosterLab):
    link: tokens.Link | None


class ShownEntry(View):
    """What storing an entry would do. A `new` one is an organisation that the pilot has not dealt with."""

    row: int
    entry: RosterEntry
    role: RowRole = Field(description="Whether the row looks like a lab. An `other` one is left out unless wanted.")
    standing: Standing
    resembles: str | None = Field(description="A known organisation of nearly this name, or that once had it.")


@dataclass(frozen=True)
class RosterPreview:
    entries: list[ShownEntry]
    notes: list[Message]

    @property
    def roster(self) -> Roster:
        return Roster(labs=[each.entry for each in self.entries])


class _Directory:
    """What the names of a roster already mean, in this comparison and in the installation."""

    def __init__(self, seat: Seat) -> None:
        self.seat = seat
        organisations = dict(seat.session.execute(select(Organisation.id, Organisation.name)).all())
        self.existing = set(organisations.values())
        # Only these are ever shown or suggested: the others may be a rival's clients.
        listed = set(seat.session.scalars(select(Organisation.id).where(administration.listed_for(seat.actor))))
        self.known = {organisations[organisation_id] for organisation_id in listed}
        present = seat.members()
        # A member that was renamed since it joined answers to both names.
        self.members = {organisations[each.organisation_id]: each for each in present}
        self.members |= {each.name: each for each in present}
        former = seat.session.execute(select(FormerName.name, FormerName.organisation_id))
        self.similar = {
            folded(name): organisations[organisation_id]
            for name, organisation_id in former
            if organisation_id in listed
        }
        self.similar |= {folded(name): name for name in self.known}

    def standing(self, name: str) -> Standing:
        if member := self.members.get(name):
            return "member" if member.code else "pilot"
        return "known" if name in self.known else "new"

    def _check(self, name: str) -> None:
        member = self.members.get(name)
        if member and member.role == "reviewer":
            raise InputError(_("“{name}” is a reviewer of this comparison, and cannot take part", name=name))
        if not member and name not in self.existing:
            invitations.require_one_name(name)

    def problems(self, labs: Sequence[RosterEntry]) -> list[tuple[int, Message]]:
        """Each entry that cannot be stored, by its index."""
        problems, seen = [], set()
        for index, lab in enumerate(labs):
            member = self.members.get(lab.name)
            identity = member.id if member else lab.name if lab.name in self.known else folded(lab.name)
            if identity in seen:
                problems.append((index, _("“{name}” is on the roster twice", name=lab.name)))
            seen.add(identity)
            try:
                self._check(lab.name)
            except InputError as error:
                problems.append((index, error.problems[0].message))
        return problems[:MAX_PROBLEMS]


def preview_roster(seat: Seat, content: bytes | str) -> RosterPreview:
    """Read a file or pasted text, and say what storing it would do. Nothing is stored."""
    seat.require("enrol")
    table, directory, log = read_roster(content), _Directory(seat), Log()
    if len(table.rows) > members.MAX_MEMBERS:
        raise InputError(_("a comparison may have at most {limit} members", limit=members.MAX_MEMBERS))
    entries = []
    for row in table.rows:
        try:
            entry = validate(RosterEntry, row.cells)
        except InputError as error:
            for problem in error.problems:
                log.refuse(problem.message, row.number, CONTACT_TITLES[problem.place])
            continue
        standing = directory.standing(entry.name)
        resembles = directory.similar.get(folded(entry.name)) if standing == "new" else None
        entries.append(ShownEntry(row=row.number, entry=entry, role=row.role, standing=standing, resembles=resembles))
    kept = [each for each in entries if each.role != "other"]
    for index, message in directory.problems([each.entry for each in kept]):
        log.refuse(message, kept[index].row)
    log.check()
    return RosterPreview(entries, table.notes)


def _enrol(seat: Seat, directory: _Directory, labs: Sequence[RosterEntry]) -> list[Member]:
    """Each entry's member, which is added if need be."""
    joining = [index for index, lab in enumerate(labs) if directory.standing(lab.name) != "member"]
    names = [labs[index].name for index in joining]
    for name in names:
        if name not in directory.existing and name not in directory.members:
            administration.ensure_organisation(seat.session, seat.actor, name)
    try:
        added = members.enrol(seat, names, "participant", [labs[index].filled() for index in joining])
    except InputError as error:
        raise InputError(
            Problem(each.message, (joining[int(each.path[0])], "name") if each.path else ()) for each in error.problems
        ) from None
    found = directory.members | dict(zip(names, added, strict=True))
    return [found[lab.name] for lab in labs]


def _place(seat: Seat, listed: Sequence[Member]) -> None:
    """Put labs in the roster's order. A roster that leaves out some of the earlier one only adds to its end."""
    placed = [lab for lab in seat.labs() if lab.position is not None]
    order = listed if set(placed) <= set(listed) else dict.fromkeys([*placed, *listed])
    for position, lab in enumerate(order):
        lab.position = position


def entry_of(member: Member) -> dict[str, str]:
    """A member as an entry of a roster."""
    return {field: text for field in CONTACT_TITLES if (text := getattr(member, field))}


def carry_over(seat: Seat, entries: Sequence[RosterEntry]) -> None:
    """Give a new comparison's members the contacts and order of a roster. Entries that name no member are left out."""
    present = {member.name: member for member in seat.members()}
    kept = [(present[entry.name], entry) for entry in entries if entry.name in present]
    for member, entry in kept:
        members.write_contact(member, entry.filled())
    _place(seat, [member for member, _entry in kept if member.code])


def _views(seat: Seat, labs: Sequence[Member]) -> list[RosterLab]:
    accounts = invitations.accounts_of(seat.session, labs)
    return [RosterLab(**ContactView.model_validate(lab).model_dump(), account=accounts[lab.id]) for lab in labs]


def _invited(seat: Seat, labs: Sequence[Member], *, renew: bool) -> list[InvitedLab]:
    links = invitations.issue_links(seat, labs, renew=renew)
    return [InvitedLab(**view.model_dump(), link=links.get(view.id)) for view in _views(seat, labs)]


def store_roster(seat: Seat, roster: Roster) -> list[InvitedLab]:
    """Add the labs that are not members yet, and note every contact. Links that were sent earlier keep working."""
    seat.require("enrol")
    lock_installation(seat.session)
    directory = _Directory(seat)
    with within("labs"):
        if problems := directory.problems(roster.labs):
            raise InputError(Problem(message, (index, "name")) for index, message in problems)
        labs = _enrol(seat, directory, roster.labs)
    for lab, entry in zip(labs, roster.labs, strict=True):
        members.write_contact(lab, entry.filled())
    _place(seat, labs)
    # Without the contacts, which are personal data that the trail could never forget.
    seat.record("roster-stored", names=[lab.name for lab in labs])
    return _invited(seat, labs, renew=False)


def whole_roster(seat: Seat) -> list[RosterLab]:
    seat.require("follow")
    return _views(seat, seat.labs())


def list_roster(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[RosterLab]:
    return page_from(whole_roster(seat), paging)


def renew_invitations(seat: Seat, renewal: Renewal) -> list[InvitedLab]:
    """Issue a link to each lab that has no account and no link that works, or else to all that have no account."""
    seat.require("invite")
    labs = seat.labs()
    accounts = invitations.accounts_of(seat.session, labs)
    wanted = ("uninvited", "expired", "invited") if renewal.all else ("uninvited", "expired")
    return _invited(seat, [lab for lab in labs if accounts[lab.id] in wanted], renew=True)
