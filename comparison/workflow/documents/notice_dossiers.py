"""The dossiers for result notices. A notice is the same whether its lab or the pilot prints it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.store.tables import Edition, Member
from comparison.workflow.documents import dossiers
from comparison.workflow.evaluating.disclosure import of_one_lab
from comparison.workflow.follow_up import standings
from comparison.workflow.reporting import snapshots
from comparison.workflow.seats import Seat


def require_notices(seat: Seat, labs: Sequence[Member]) -> None:
    seat.require("read-notice" if [lab.id for lab in labs] == [seat.member.id] else "print-notices")


def notice_dossiers(seat: Seat, edition: Edition, labs: Sequence[Member]) -> Iterator[Dossier]:
    """Each lab's dossier as that lab may read it, with no other lab's results. What they share is read once."""
    require_notices(seat, labs)
    snapshot = snapshots.snapshot_of(seat, edition)
    sources = dossiers.Sources.of(seat, edition, snapshot)
    public = dossiers.disclosure_for(seat.as_any_participant(), snapshot, final=edition.final)
    stored = standings.under_edition(seat, edition, labs)
    for lab in labs:
        own = replace(
            snapshot,
            labs=[each for each in snapshot.labs if each.lab.lab == lab.name],
            changes=[each for each in snapshot.changes if each.lab == lab.name],
        )
        cut = replace(sources, snapshot=own, record=of_one_lab(sources.record, lab.name))
        dossier = dossiers.gathered(replace(public, seat=seat_of(seat, lab)), cut)
        if row := stored.get(lab.name):
            dossier = replace(dossier, standings={dossier.reader or lab.name: row.record}, after_retest=row.retest)
        yield replace(dossier, labs=[replace(each, code=lab.code) for each in dossier.labs])


def seat_of(seat: Seat, lab: Member) -> Seat:
    """For reading only: the seat of a lab as a mere participant, even if it is the pilot."""
    member = Member(id=lab.id, comparison_id=lab.comparison_id, role="participant", name=lab.name, code=lab.code)
    return replace(seat, member=member)
