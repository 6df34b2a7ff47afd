"""Doubts about the verdicts. A paper is issued in spite of one only with a written reason, which it prints."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, cast, get_args

from sqlalchemy import select

from comparison.dossier.round import DoubtCode, Justification
from comparison.errors import Conflict, Problem
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.formulas import CURRENT_FORMULAS
from comparison.language import Message, translator
from comparison.store.tables import Evaluation, Member, TrailEvent
from comparison.workflow.evaluating import evaluations
from comparison.workflow.results import figures, revisions
from comparison.workflow.seats import Seat

_ = translator("workflow")

_MOST_NAMED = 12
_STATEMENTS: dict[DoubtCode, Message] = {
    "reference-pulled": _("Discrepant results have pulled the reference value, so these fail that would pass"),
    "no-consensus": _("The results agree on no reference value, so most get no verdict"),
    "uncertainty-implausible": _("An uncertainty is implausibly large, so its pass shows nothing"),
    "uncertainty-outdated": _("A figure that a laboratory stated no longer follows from its own record"),
    "earlier-formulas": _("This evaluation was computed by formulas that have since been corrected"),
}


class Doubt(NamedTuple):
    """Two that are equal are the same doubt, whichever evaluation raises them."""

    code: DoubtCode
    point: str = ""
    lab: str = ""


def in_record(record: EvaluationRecord) -> Iterator[Doubt]:
    for point in record["points"]:
        for finding in point["findings"]:
            if finding["code"] in get_args(DoubtCode):
                for lab in finding.get("labs") or [finding.get("lab", "")]:
                    yield Doubt(cast(DoubtCode, finding["code"]), point["point"], lab)


def outdated(seat: Seat, only: Member | None = None) -> list[Doubt]:
    return [Doubt("uncertainty-outdated", each.point, each.lab) for each in figures.outdated_figures(seat, only)]


def about(seat: Seat, evaluation: Evaluation) -> list[Doubt]:
    """The doubts about the current evaluation."""
    record = evaluations.stored_record(seat, evaluation.id)
    found = [*in_record(record), *outdated(seat)]
    if revisions.formula_version(record) != CURRENT_FORMULAS:
        found.append(Doubt("earlier-formulas"))
    return list(dict.fromkeys(found))


def reasons_given(seat: Seat, action: str, evaluation: Evaluation | None = None) -> dict[Doubt, str]:
    """The newest reason for each doubt, from the events by which papers were issued."""
    query = select(TrailEvent.detail).filter_by(chain=seat.comparison.id, action=action).order_by(TrailEvent.number)
    if evaluation is None:
        # An audit has a notice for each lab, and few of them needed a reason.
        query = query.where(TrailEvent.detail[("doubts", 0, "reason")].as_string().is_not(None))
    given: dict[Doubt, str] = {}
    for detail in seat.session.scalars(query):
        if "doubts" in detail:
            given |= {Doubt(*doubt): each["reason"] for each in detail["doubts"] for doubt in each["about"]}
        elif evaluation and detail["evaluation"] == evaluation.number:
            # An earlier release issued it, by the formulas of its day. A draft's reason was for a pulled value.
            given[Doubt("earlier-formulas")] = ""
            if detail["reason"] and not (detail["final"] or detail.get("amends")):
                pulled = (doubt for doubt in in_record(evaluation.record) if doubt.code == "reference-pulled")
                given |= dict.fromkeys(pulled, detail["reason"])
    return given


def by_code(doubts: Iterable[Doubt]) -> dict[DoubtCode, list[Doubt]]:
    grouped: dict[DoubtCode, list[Doubt]] = {}
    for doubt in doubts:
        grouped.setdefault(doubt.code, []).append(doubt)
    return grouped


def some(names: Sequence[Message | str]) -> list[Message | str]:
    """As many as a sentence holds."""
    return [*names[:_MOST_NAMED], "…"] if len(names) > _MOST_NAMED else list(names)


def statement(code: DoubtCode, doubts: Iterable[Doubt]) -> Message:
    """What is in doubt, and where."""
    labs: dict[str, list[str]] = {}
    for doubt in doubts:
        if doubt.point:
            labs.setdefault(doubt.point, []).extend([doubt.lab] if doubt.lab else [])
    places = [_("{point} ({labs})", point=point, labs=some(at)) if at else point for point, at in labs.items()]
    if not places:
        return _("{statement}.", statement=_STATEMENTS[code])
    return _("{statement}: {places}.", statement=_STATEMENTS[code], places=some(places))


def justified(doubts: Sequence[Doubt], given: Mapping[Doubt, str], reason: str, field: str) -> dict[Doubt, str]:
    """Each doubt with its reason, or a refusal. A new reason is for those that have none, or else for all."""
    unanswered = [doubt for doubt in doubts if doubt not in given]
    if unanswered and not reason:
        problems = [Problem(statement(code, each)) for code, each in by_code(unanswered).items()]
        advice = _("Remove the cause, or give your reason for issuing nevertheless. It will be printed.")
        raise Conflict([*problems, Problem(advice, (field,))])
    answered = set(unanswered or doubts) if reason else set()
    return {doubt: reason if doubt in answered else given[doubt] for doubt in doubts}


def for_trail(reasons: Mapping[Doubt, str]) -> list[dict[str, object]]:
    """What an event keeps under `doubts`."""
    grouped: dict[str, list[Doubt]] = {}
    for doubt, reason in reasons.items():
        grouped.setdefault(reason, []).append(doubt)
    return [{"reason": reason, "about": doubts} for reason, doubts in grouped.items()]


def for_paper(reasons: Mapping[Doubt, str]) -> list[Justification]:
    return list(dict.fromkeys(Justification(doubt.code, reason) for doubt, reason in reasons.items() if reason))
