"""Where today's formulas would differ from those that computed a bundle's figures. None of this is a fault."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from comparison.errors import Refusal
from comparison.evaluation.record.shapes import PointRecord, ResultRecord
from comparison.evidence.recomputation import causes_of, recomputed
from comparison.formulas import CURRENT_FORMULAS
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.protocol.terms import terms_of
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import round_result, to_places
from comparison.store.shapes import ScoredRow, SealedRevision
from comparison.uncertainty.checks import shown
from comparison.workflow.evaluating.evaluations import SealedEvaluation
from comparison.workflow.results import outdated, revisions

_ = translator("evidence")

# Changed figures that are named for one evaluation. Every changed verdict is.
MAX_FIGURES = 10
# Half of a score's last printed digit, and the same share of an uncertainty.
_NOTICEABLE = 0.005
_VERDICTS = {
    "satisfactory": _("satisfactory"),
    "questionable": _("questionable"),
    "unsatisfactory": _("unsatisfactory"),
    "inconclusive": _("inconclusive"),
}
_NONE = _("none")


@dataclass(frozen=True)
class RevisionToday:
    """A revision's scored rows with the figures that its budgets give today, and a note on each that differs."""

    scored: list[ScoredRow]
    notes: list[Message]


def revision_today(place: Message, sealed: SealedRevision, protocol: Protocol) -> RevisionToday:
    """`protocol` is the version that the revision was sent under."""
    again, notes = outdated.recompute(sealed, protocol, protocol, CURRENT_FORMULAS), []
    for each in again:
        row = sealed["scored"][each.index]
        here = [place, *filter(None, (row["point"], row["loop"], row["artifact"]))]
        notes += [_("Note: {place}: {change}.", place=here, change=said) for said in (each.change, each.doubt) if said]
    return RevisionToday(outdated.scored_rows(sealed, again), notes)


def evaluation_notes(
    place: Message, sealed: SealedEvaluation, protocol: Protocol, by_lab: Mapping[str, RevisionToday]
) -> list[Message]:
    """Evaluate again by today's formulas, budgets included. Name the verdicts that move, then the figures."""
    inputs = sealed["inputs"]
    if revisions.formula_version(inputs) == CURRENT_FORMULAS:
        return []
    results = revisions.result_rows({lab: each.scored for lab, each in by_lab.items()}, protocol)
    terms = terms_of(protocol, {row["point"] for row in results})
    try:
        today = recomputed({**inputs, "results": results, "terms": terms, "formula_version": CURRENT_FORMULAS})
    except Refusal as refusal:
        return [
            _("Note: today's formulas refuse the inputs of {place}: {cause}", place=place, cause=causes_of(refusal))
        ]
    verdicts: list[Message] = []
    figures: list[Message] = []
    fresh_points = {point["point"]: point for point in today["points"]}
    for point in sealed["record"]["points"]:
        fresh = fresh_points[point["point"]]
        figures += _reference_changes(point, fresh)
        fresh_rows = {row["lab"]: row for row in fresh["results"]}
        for row in point["results"]:
            here, again = [point["point"], row["lab"]], fresh_rows.get(row["lab"])
            if changed := list(_verdict_changes(row, again)):
                verdicts.append(_at(here, [*changed, *_score_changes(row, again)]))
            elif changed := list(_score_changes(row, again)):
                figures.append(_at(here, changed))
    if not (verdicts or figures):
        return []
    heading = _(
        "Note: today's formulas (version {version}) would change {place}. Verdicts that would differ: {count}",
        version=CURRENT_FORMULAS,
        place=place,
        count=len(verdicts),
    )
    if len(figures) > MAX_FIGURES:
        figures[MAX_FIGURES:] = [_("- further lines that change no verdict: {count}", count=len(figures) - MAX_FIGURES)]
    return [heading, *verdicts, *figures]


def _at(place: Sequence[str], changes: Sequence[Message]) -> Message:
    return _("- {place}: {changes}", place=place, changes=changes)


def _change(what: Message | str, stored: Message | str, today: Message | str) -> Message:
    return _("{what} {stored} → {today}", what=what, stored=stored, today=today)


def _verdict_changes(stored: ResultRecord, today: ResultRecord | None) -> Iterator[Message]:
    """Name each verdict that would differ. `today` is None where the lab would have no result."""
    for what, before, after in (
        (_("verdict"), stored["verdict"], today["verdict"] if today else None),
        (_("verdict by z"), stored["z_verdict"], today["z_verdict"] if today else None),
    ):
        if before != after:
            yield _change(what, _VERDICTS.get(before or "", _NONE), _VERDICTS.get(after or "", _NONE))


def _score_changes(stored: ResultRecord, today: ResultRecord | None) -> Iterator[Message]:
    for key in ("En", "z"):
        before, after = _score(stored[key]), _score(today[key] if today else None)
        if before != after:
            yield _change(key, before, after)
    included = today["included"] if today else None
    if stored["included"] != included:
        yield _("would join the reference value") if included else _("would leave the reference value")


def _score(score: float | None) -> Message | str:
    if score is None:
        return _NONE
    # Rounding noise once gave scores of 10¹⁴.
    return plain(to_places(score, 2)) if abs(score) < 1e6 else f"{score:.1e}"


def _reference_changes(point: PointRecord, fresh: PointRecord) -> Iterator[Message]:
    before, after, changes = point["reference"], fresh["reference"], []
    least = _NOTICEABLE * before["u"]
    if abs(Decimal(before["value"]) - Decimal(after["value"])) > least:
        values = (round_result(each["value"], before["u"] / 10)[0] for each in (before, after))
        changes.append(_change(_("reference value"), *values))
    for what, stored, today in (("U_ref", before["U"], after["U"]), ("u_e", point["u_e"] or 0, fresh["u_e"] or 0)):
        if abs(stored - today) > _NOTICEABLE * max(stored, today):
            changes.append(_change(what, shown(stored), shown(today)))
    if point["consistency"]["consistent"] != fresh["consistency"]["consistent"]:
        consistent = fresh["consistency"]["consistent"]
        changes.append(_("the results would be consistent") if consistent else _("the results would not be consistent"))
    if changes:
        yield _at([point["point"]], changes)
