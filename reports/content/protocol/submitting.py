"""What the protocol tells a lab of where to measure, and of what to send, how and by when."""

from collections.abc import Iterator

from comparison.dossier.round import Dossier
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.demands import attachment_title, range_at
from comparison.protocol.records import records_for
from comparison.weighing.terms import COMPONENTS
from reports.content.parts import front
from reports.content.parts.figures import typed
from reports.document import Column, Facts, Paragraph, Part, Table, table
from reports.text import Words, listed
from reports.titles import FIELD_TITLES, zone_title

_ = translator("reports")


def venue_and_contact(dossier: Dossier, protocol: Protocol) -> Facts:
    """A contact that the pilot has not given stays blank, to be filled in."""
    usual = (
        _("The pilot's laboratory") if protocol.circulation == "fixed-site" else _("Each participant's own laboratory")
    )
    contact = front.contact(dossier) or [(_("The pilot's contact details"), "")]
    return Facts([(FIELD_TITLES["venue"], protocol.venue or usual), *contact])


def submitting(dossier: Dossier, protocol: Protocol) -> list[Part]:
    return [*(Paragraph(words, "item") for words in _reporting(dossier, protocol)), _ranges(protocol)]


def _how(protocol: Protocol) -> Iterator[Words]:
    yield _(
        "Log in to the comparison system at the address in the invitation. Type the results into its form, "
        "upload its Excel form, or send them through its API. A receipt confirms each submission."
    )
    if records_for(protocol):
        yield _("The form takes the readings of the raw record, and computes each result and its uncertainty.")
    yield _("After submitting, download the participant's report and the evaluation of uncertainty, to sign and seal.")


def _reporting(dossier: Dossier, protocol: Protocol) -> Iterator[Words]:
    if deadline := dossier.deadline or protocol.deadline:
        local = protocol.local(deadline)
        yield _(
            "Results are due by {day} {time} ({zone}).",
            day=local.date(),
            time=f"{local:%H:%M}",
            zone=zone_title(protocol, deadline),
        )
    yield from _how(protocol)
    yield _("At each point a laboratory reports its result, the expanded uncertainty $U$ and the coverage factor $k$.")
    yield (
        _("Each result must come with its uncertainty budget.")
        if protocol.budget_required
        else _("An uncertainty budget is optional.")
    )
    if protocol.budget_attachable:
        yield _("A budget may be attached as a document. It is then not recomputed.")
    if names := protocol.required_components:
        yield _("A budget must cover: {components}.", components=listed(COMPONENTS.get(name, name) for name in names))
    if items := protocol.required_attachments:
        yield _("Each laboratory hands in: {items}.", items=listed(map(attachment_title, items)))
    if dossier.audit:
        return
    yield _(
        "Until the comparison closes, a laboratory may correct its results. Every revision is kept. A later change "
        "needs a reason, and the summary report lists it."
    )


def _ranges(protocol: Protocol) -> Table:
    ranges = ((point, range_at(protocol.U_ranges, point.name)) for point in protocol.points)
    rows = ([point.name, point.unit, typed(each.low), typed(each.high)] for point, each in ranges if each)
    columns = [front.POINT, front.UNIT, Column(FIELD_TITLES["low"]), Column(FIELD_TITLES["high"])]
    note = _("A result outside the range is scored as it stands, and the summary report lists it as a departure.")
    return table(_("Range of $U$ at $k$ = 2"), columns, rows, note)
