"""Putting a record or a text into the form that a participant may read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy import select

from comparison.evaluation.record.coding import coded, name_replacer
from comparison.evaluation.record.shapes import EvaluationRecord, PointRecord
from comparison.findings import FindingRecord
from comparison.language.collation import name_key
from comparison.store.tables import Member, Organisation
from comparison.store.tables.accounts import FormerName
from comparison.workflow.evaluating.ordering import in_order
from comparison.workflow.seats import Seat


@dataclass(frozen=True)
class Disclosure:
    """How one reader knows each lab: `labels` leads from its name to its code, or to its name again."""

    seat: Seat
    labels: Mapping[str, str]
    named: bool

    @classmethod
    def of(cls, seat: Seat, *, final: bool) -> "Disclosure":
        named = seat.sees_names_in_report(final=final, disclosure=seat.protocol.disclosure)
        return cls(seat, {lab.name: lab.name if named else str(lab.code) for lab in seat.labs()}, named)

    @property
    def reader(self) -> str | None:
        """The reader's own label, if it is measured."""
        return self.labels.get(self.seat.member.name)

    @cached_property
    def _other_names(self) -> dict[str, str]:
        """Leads from each name that a member's organisation has, or has had, to the member's name here."""
        former = select(FormerName.name, Member.name).join(Member, Member.organisation_id == FormerName.organisation_id)
        present = select(Organisation.name, Member.name).join(Member, Member.organisation_id == Organisation.id)
        here = Member.comparison_id == self.seat.comparison.id
        return {
            name: member for query in (former, present) for name, member in self.seat.session.execute(query.where(here))
        }

    def _replacer(self, replacements: Mapping[str, str]) -> Callable[[str], str]:
        if self.named:
            return str
        # The pilot's name stands on the cover. Replacing it in a sentence would give its code away.
        pilot = self.seat.comparison.pilot
        others = {
            name: name if lab == pilot else replacements[lab]
            for name, lab in self._other_names.items()
            if lab == pilot or lab in replacements
        }
        return name_replacer({**others, **replacements, pilot: pilot})

    @cached_property
    def text(self) -> Callable[[str], str]:
        """Someone's own words, with a code for each lab's full name. A nickname or a description is beyond this."""
        return self._replacer(self.labels)

    @cached_property
    def masked(self) -> Callable[[str], str]:
        """Replaces each lab's name by stars.

        For the reason of a departure, which says what is known of a lab by name: its link, its parent standard.
        """
        return self._replacer(dict.fromkeys(self.labels, "***"))

    @cached_property
    def places(self) -> dict[str, int]:
        """Each label's place in a list. The roster often follows the route, so participants never get its order."""
        labels = self.labels.values() if self.seat.sees_names else sorted(self.labels.values(), key=name_key)
        return {label: place for place, label in enumerate(labels)}

    def evaluation(self, record: EvaluationRecord) -> EvaluationRecord:
        shown = self._readable(record)
        return in_order(shown, self.places) if self.named else shown

    def _readable(self, record: EvaluationRecord) -> EvaluationRecord:
        if self.seat.sees_working_papers:
            return record
        if self.seat.sees_names:
            return without_private_findings(record)
        other_names = [name for name, lab in self._other_names.items() if lab in self.labels]
        upward = self.seat.protocol.round_upward
        return coded(record, self.labels, reader=self.seat.member.name, other_names=other_names, round_upward=upward)


def without_other_names(seat: Seat, lab: str, words: str) -> str:
    """The pilot's words as one lab reads them: with stars for other labs' names, unless it may know them."""
    if not words:
        return words
    disclosure = Disclosure.of(seat.as_any_participant(), final=True)
    others = {name: label for name, label in disclosure.labels.items() if name != lab}
    return replace(disclosure, labels=others).masked(words)


def _public(findings: list[FindingRecord]) -> list[FindingRecord]:
    return [finding for finding in findings if not finding.get("private")]


def without_private_findings(record: EvaluationRecord) -> EvaluationRecord:
    points: list[PointRecord] = [{**point, "findings": _public(point["findings"])} for point in record["points"]]
    return {**record, "findings": _public(record["findings"]), "points": points}
