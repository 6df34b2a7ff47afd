"""Keeping the labs' names out of words that another lab reads."""

from collections.abc import Callable, Mapping
from functools import cache

from sqlalchemy import select

from comparison.intake.lab_names import second_names
from comparison.language.names import STARS, name_replacer
from comparison.store.tables import Member, Organisation
from comparison.store.tables.accounts import FormerName
from comparison.workflow.seats import Seat

# Leads from a name to the members that it may mean, by their names in the comparison.
KnownNames = Mapping[str, set[str]]


def known_names(seat: Seat) -> KnownNames:
    """Each name that a member has or has had, and the second names in their brackets."""
    here = Member.comparison_id == seat.comparison.id
    former = select(FormerName.name, Member.name).join(Member, Member.organisation_id == FormerName.organisation_id)
    present = select(Organisation.name, Member.name).join(Member, Member.organisation_id == Organisation.id)
    whole = {name: {member} for query in (former, present) for name, member in seat.session.execute(query.where(here))}
    whole |= {member: {member} for members in list(whole.values()) for member in members}
    second: dict[str, set[str]] = {}
    for name, members in whole.items():
        for each in second_names(name):
            second.setdefault(each, set()).update(members)
    return second | whole


def replacer(seat: Seat, names: KnownNames, replacements: Mapping[str, str], own: str = "") -> Callable[[str], str]:
    """Replaces every name of these labs, but not those of the lab that reads it, its `own`.

    The pilot's name stands on the cover. Replacing it in a sentence would give its code away.
    """
    kept, wanted = {seat.comparison.pilot, own}, {}
    for name, members in {**{lab: {lab} for lab in replacements}, **names}.items():
        hidden = [replacements[lab] for lab in members - kept if lab in replacements]
        if hidden:
            wanted[name] = hidden[0] if len(members) == 1 else STARS
        elif members & kept:
            wanted[name] = name
    return name_replacer(wanted)


def maskers(seat: Seat) -> Callable[[str], Callable[[str], str]]:
    """Gives `masker_for` of any lab. The names are read when first needed, and once for all labs."""
    if seat.as_any_participant().sees_names_in_report(final=seat.phase == "final", disclosure=seat.protocol.disclosure):
        return lambda _lab: str

    @cache
    def names() -> tuple[KnownNames, dict[str, str]]:
        return known_names(seat), {each.name: STARS for each in seat.labs()}

    @cache
    def masked(lab: str) -> Callable[[str], str]:
        return replacer(seat, *names(), own=lab)

    return lambda lab: lambda words: words and masked(lab)(words)


def masker_for(seat: Seat, lab: str) -> Callable[[str], str]:
    """Puts stars for other labs' names in words to this lab, unless the final report has named them all."""
    return maskers(seat)(lab)


def as_caller_reads(seat: Seat) -> Callable[[str], str]:
    """Gives an answer, a decision or a reason as the caller may read it."""
    return str if seat.sees_names else masker_for(seat, seat.member.name)
