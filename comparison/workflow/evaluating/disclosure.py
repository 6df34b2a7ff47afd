"""Putting a record or a text into the form that a participant may read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial

from comparison.evaluation.record.coding import coded
from comparison.evaluation.record.shapes import EvaluationRecord, PointRecord
from comparison.findings import FindingRecord
from comparison.language.collation import name_key
from comparison.language.names import STARS
from comparison.workflow.evaluating.ordering import in_order
from comparison.workflow.labs import naming
from comparison.workflow.seats import Seat


@dataclass(frozen=True)
class Disclosure:
    """How one reader knows each lab: `labels` leads from its name to its code, or to its name again."""

    seat: Seat
    labels: Mapping[str, str]
    named: bool
    # Read when first needed, and once for all the copies that `replace` makes for other readers.
    known_names: Callable[[], naming.KnownNames]

    @classmethod
    def of(cls, seat: Seat, *, final: bool) -> "Disclosure":
        named = seat.sees_names_in_report(final=final, disclosure=seat.protocol.disclosure)
        labels = {lab.name: lab.name if named else str(lab.code) for lab in seat.labs()}
        return cls(seat, labels, named, cache(partial(naming.known_names, seat)))

    @property
    def reader(self) -> str | None:
        """The reader's own label, if it is measured."""
        return self.labels.get(self.seat.member.name)

    def _replacer(self, replacements: Mapping[str, str], own: str = "") -> Callable[[str], str]:
        return str if self.named else naming.replacer(self.seat, self.known_names(), replacements, own)

    @cached_property
    def text(self) -> Callable[[str], str]:
        """Someone's own words, with a code for each lab's name. A nickname or a description is beyond this."""
        return self._replacer(self.labels)

    @cached_property
    def masked(self) -> Callable[[str], str]:
        """Replaces each lab's name by stars.

        For the reason of a departure, which says what is known of a lab by name: its link, its parent standard.
        """
        return self.masked_for("")

    def masked_for(self, lab: str) -> Callable[[str], str]:
        """As `masked`, for words to one lab, whose own name stays."""
        return self._replacer(dict.fromkeys(self.labels, STARS), own=lab)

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
        other_names = [name for name, labs in self.known_names().items() if labs & self.labels.keys()]
        upward = self.seat.protocol.round_upward
        return coded(record, self.labels, reader=self.seat.member.name, other_names=other_names, round_upward=upward)


def without_other_names(seat: Seat, lab: str, words: str) -> str:
    """The pilot's words as one lab reads them: with stars for other labs' names, unless it may know them."""
    return naming.masker_for(seat, lab)(words)


def _public(findings: list[FindingRecord]) -> list[FindingRecord]:
    return [finding for finding in findings if not finding.get("private")]


def without_private_findings(record: EvaluationRecord) -> EvaluationRecord:
    points: list[PointRecord] = [{**point, "findings": _public(point["findings"])} for point in record["points"]]
    return {**record, "findings": _public(record["findings"]), "points": points}


def of_one_lab(record: EvaluationRecord, lab: str) -> EvaluationRecord:
    """A record with the reference values and one lab's results. Coding all of it for each of 300 labs takes minutes."""

    def own(findings: list[FindingRecord]) -> list[FindingRecord]:
        kept = [finding.copy() for finding in findings if finding.get("lab", lab) == lab]
        for finding in kept:
            if "labs" in finding:
                finding["labs"] = [name for name in finding["labs"] if name == lab]
        return kept

    points: list[PointRecord] = []
    for point in record["points"]:
        cut = point.copy()
        cut["results"] = [result for result in point["results"] if result["lab"] == lab]
        cut["findings"] = own(point["findings"])
        cut.pop("bilateral", None)
        cut.pop("sensitivity", None)
        points.append(cut)
    whole = record.copy()
    whole["points"], whole["findings"] = points, own(record["findings"])
    whole["labs"] = [each for each in record["labs"] if each["lab"] == lab]
    whole.pop("method_dependent", None)
    return whole
