"""The lists that belong to no one comparison."""

from collections.abc import Callable
from functools import partial

from sqlalchemy.orm import Session

from api.pages.exports import cells
from api.pages.exports.cells import yes_or_no
from api.pages.shell import every
from comparison.language import translator
from comparison.workflow.access import PHASE_TITLES, ROLE_TITLES
from comparison.workflow.accounts import administration
from comparison.workflow.actors import Actor
from comparison.workflow.definition import comparisons
from comparison.workflow.oversight import events
from reports.listing import Cell, Listing

_ = translator("pages")


def _comparisons(session: Session, actor: Actor) -> list[Listing]:
    rows: list[list[Cell]] = [
        [each.title, PHASE_TITLES[each.phase], ROLE_TITLES[each.role], each.pilot, each.deadline]
        for each in every(partial(comparisons.list_comparisons, session, actor))
    ]
    headings = [_("Title"), _("Phase"), _("Your role"), ROLE_TITLES["pilot"], _("Deadline")]
    return [Listing(_("Comparisons"), headings, rows)]


def _accounts(session: Session, actor: Actor) -> list[Listing]:
    users: list[list[Cell]] = [
        [
            *(each.login, each.name, each.organisation.name, each.email),
            *map(yes_or_no, (each.organizer, each.admin, each.active, each.confirmed)),
        ]
        for each in every(partial(administration.list_users, session, actor))
    ]
    names = [[each.name] for each in every(partial(administration.list_organisations, session, actor))]
    person = [_("Login"), _("Full name"), _("Organisation"), _("E-mail")]
    return [
        Listing(_("Users"), [*person, _("Organizer"), _("Administrator"), _("Active"), _("Confirmed")], users),
        Listing(_("Organisations"), [_("Organisation")], names),
        cells.events(every(partial(events.list_account_events, session, actor)), actor.language),
    ]


LISTS: dict[str, Callable[[Session, Actor], list[Listing]]] = {
    "comparisons": _comparisons,
    "accounts": _accounts,
}
