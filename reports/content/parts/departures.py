"""Where the labs departed from the protocol. A denial names what was checked, and claims no more."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from comparison.dossier.round import Conformity, Dossier, Lapse, Requirement
from comparison.language import Message, translator
from comparison.protocol.demands import attachment_title
from comparison.weighing.terms import COMPONENTS
from reports.content.parts.front import LABORATORY
from reports.content.parts.reading import at_points, in_parts, lab_name, ordered
from reports.document import Column, Paragraph, Part, Row, Table, table
from reports.text import Joined, Words, clauses, listed, sentences

_ = translator("reports")

_REQUIREMENTS: dict[Requirement, Message] = {
    "results": _("submission of results"),
    "deadline": _("the deadline, with any extension"),
    "dates": _("the scheduled dates of measurement"),
    "points": _("the points to be reported"),
    "budget": _("the required uncertainty budget"),
    "components": _("the required components"),
    "scale": _("the scale and the loads in weighing budgets"),
    "range": _("the range of $U$"),
    "attachments": _("the required attachments"),
}
_LAPSES: dict[Requirement, Message] = {
    "results": _("No results submitted"),
    "deadline": _("Submitted after the deadline"),
    "dates": _("Measured outside the scheduled dates"),
    "points": _("Points omitted"),
    "budget": _("Required budget missing"),
    "components": _("Required components missing"),
    "scale": _("Budget for another scale or load"),
    "range": _("$U$ outside the protocol's range"),
    "attachments": _("Required attachments missing"),
}
_UNKNOWN: dict[Requirement, Message] = {
    "deadline": _("The deadline was not checked where the pilot entered the results"),
    "dates": _("The dates were not checked where no date was given or scheduled"),
    "components": _("The components were not checked where there is no budget"),
    "scale": _("The scale and the loads were not checked where there is no weighing budget"),
}


def account(dossier: Dossier) -> Iterator[Part]:
    """Say what was found, what was found in order, and what could not be checked."""
    if not dossier.conformity:
        return
    for each in dossier.conformity:
        if each.departed:
            yield Paragraph(_share(_LAPSES[each.requirement], each.departed, each), "item")
    if any(each.departed > len(each.lapses) for each in dossier.conformity):
        yield Paragraph(
            _("Where a departure could identify a laboratory, or is in its own records alone, it is only counted."),
            "note",
        )
    yield lapses(dossier)
    met = [_REQUIREMENTS[each.requirement] for each in dossier.conformity if each.checked and not each.departed]
    denial = _("The records were checked, and show no departure in: {requirements}.", requirements=clauses(met))
    unknown = (
        _share(_UNKNOWN[each.requirement], each.unchecked, each) for each in dossier.conformity if each.unchecked
    )
    beyond = _("How the laboratories measured, and under what conditions, was not checked.")
    yield Paragraph(sentences(denial if met else None, *unknown, beyond))


def _share(what: Words, labs: int, conformity: Conformity) -> Words:
    total = conformity.checked + conformity.unchecked
    return _.plural(
        "{what}: {labs} of {count} laboratory.", "{what}: {labs} of {count} laboratories.", total, what=what, labs=labs
    )


def reservation(dossier: Dossier) -> Words | None:
    broken = [_REQUIREMENTS[each.requirement] for each in dossier.conformity if each.departed]
    if not broken:
        return None
    return _("There were departures from the protocol in: {requirements}.", requirements=clauses(broken))


def lapses(dossier: Dossier, only: str | None = None) -> Table:
    """A table of the lapses that the reader may see, or of one lab's. Labs with the same lapse share a row."""
    rows: list[Row] = []
    for each in dossier.conformity:
        labs = defaultdict(list)
        for lapse in ordered(dossier, each.lapses, lambda lapse: lapse.lab):
            if only in (None, lapse.lab):
                labs[replace(lapse, lab="")].append(lab_name(dossier, lapse.lab))
        for lapse, names in labs.items():
            rows += ([_LAPSES[each.requirement], listed(part), _details(lapse)] for part in in_parts(names, 12))
    columns = [Column(_("Departure"), "text"), LABORATORY, Column(_("Details"), "text")]
    return table(_("Departures from the protocol"), columns, rows)


def _details(lapse: Lapse) -> Words | None:
    if lapse.measured_on:
        stays = listed(Joined(tuple(dict.fromkeys((stay.arrives, stay.leaves))), " – ") for stay in lapse.stays)
        return _("measured on {day}, scheduled for {stays}", day=lapse.measured_on, stays=stays)
    if lapse.attachments:
        return listed(map(attachment_title, lapse.attachments))
    if lapse.components:
        components = listed(COMPONENTS.get(name, name) for name in lapse.components)
        return _("{place}: {text}", place=at_points(lapse.points), text=components)
    return at_points(lapse.points) if lapse.points else None
