"""Evaluating. An evaluation is a frozen record of its inputs, rules and results."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import pandas as pd
from pydantic import Field
from sqlalchemy import Select, select
from typing_extensions import TypedDict

from comparison.errors import Conflict, InputError, NotFound, Problem
from comparison.evaluation import REQUEST_FIELDS, Rules, evaluate
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.rules import as_stored
from comparison.formulas import CURRENT_FORMULAS, FIRST_FORMULAS
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.repeats import both_ways
from comparison.protocol.terms import terms_of
from comparison.quantities.validation import validate
from comparison.store.shapes import CheckRow, EvaluationInputs, ResultRow
from comparison.store.tables import Edition, Evaluation
from comparison.workflow import trail
from comparison.workflow.actors import ABSENT, checked_id
from comparison.workflow.artifact import stability, standards
from comparison.workflow.definition import protocols
from comparison.workflow.editing import require_newest
from comparison.workflow.evaluating.disclosure import Disclosure, of_one_lab
from comparison.workflow.labs import members
from comparison.workflow.memo import Memo
from comparison.workflow.results import figures, revisions
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count, page_of

_ = translator("workflow")

# What an evaluation may set apart from the protocol's newest version.
CHANGEABLE = (*Rules.model_fields, "abandoned_points")
# Up to so many labs and results, a stored evaluation gives these unasked, since the report has a place for them.
UNASKED = {"compare_methods": (60, 1200), "bilateral": (30, 600)}
LEAST_PAIRED = 5  # Labs. The quartiles of fewer say little.

# Parsing a large record costs several times as much as writing a lab's notice.
_stored_records = Memo[EvaluationRecord](4)
# Each look at a report's standings, or at an audit's next notices, scores the same results again.
_lone_records = Memo[EvaluationRecord](200)


class EvaluationSummary(View):
    id: str
    number: int
    protocol_version: int
    created_at: datetime
    current: bool = Field(description="Whether it is the newest, and none of its inputs has changed since.")


class StoredEvaluation(EvaluationRecord):
    """An evaluation's record as one reader may see it, with the keys of its `EvaluationSummary`."""

    id: str
    number: int
    protocol_version: int
    created_at: str
    current: bool


class SealedEvaluation(TypedDict):
    """All that the hash in an evaluation's audit event covers."""

    inputs: EvaluationInputs
    record: EvaluationRecord


def compute(inputs: EvaluationInputs) -> EvaluationRecord:
    """The one way from stored inputs to a record, here and in `bidui verify`."""
    checks = pd.DataFrame(inputs["checks"], dtype=object) if inputs["checks"] else None
    results, rules = pd.DataFrame(inputs["results"], dtype=object), validate(Rules, as_stored(inputs["rules"]))
    # Where no lab has repeats the column must still be there, or the raw readings would be taken for them.
    results = results.assign(repeat_readings=results.get("repeat_readings"))
    version = inputs.get("formula_version", FIRST_FORMULAS)
    return evaluate(results, rules, checks=checks, terms=inputs.get("terms", {}), formula_version=version).record()


def compute_for_one_lab(inputs: EvaluationInputs) -> EvaluationRecord:
    """As `compute`, for a retest or an audit. The record is shared: do not alter it."""
    return _lone_records.get(trail.digest(trail.canonical(inputs)), lambda: compute(inputs))


def checks_at_points(checks: Iterable[CheckRow], results: Iterable[ResultRow]) -> list[CheckRow]:
    """The stability checks at the points that are evaluated."""
    points = {row["point"] for row in results}
    return [check for check in checks if check["point"] in points]


def _amended(seat: Seat, changes: Mapping[str, object]) -> Protocol:
    if unknown := changes.keys() - set(CHANGEABLE):
        raise InputError(_("is not a rule of evaluation"), min(unknown))
    protocol = validate(Protocol, protocols.protocol_content(seat.protocol) | dict(changes))
    members.require_known_names(seat, protocol)
    return protocol


def _inputs(seat: Seat, protocol: Protocol, extras: Iterable[str] = ()) -> EvaluationInputs:
    first = seat.comparison.first_artifact
    had = standards.by_lab(protocol, standards.scheduled_stays(seat))
    scored = {lab: revisions.labelled(rows, had.get(lab, first)) for lab, rows in figures.scored_today(seat).items()}
    results = revisions.result_rows(scored, protocol)
    if not results:
        raise Conflict(_("There are no results to evaluate."))
    checks = stability.check_rows(seat)
    rules = protocol.rules.model_dump(mode="json")
    rules["pairs"] = rules["pairs"] or _unasked_pairs(protocol, results)
    for name in extras:
        most_labs, most_results = UNASKED[name]
        if len(scored) <= most_labs and len(results) <= most_results:
            rules[name] = True
    return {
        "results": results,
        "checks": checks_at_points(revisions.labelled(checks, first), results),
        "rules": rules,
        "terms": terms_of(protocol, {row["point"] for row in results}),
        "formula_version": CURRENT_FORMULAS,
    }


def _unasked_pairs(protocol: Protocol, results: Iterable[ResultRow]) -> list[dict[str, str]]:
    """Loading and unloading at one load, where enough labs have both."""
    labs = defaultdict(set)
    for row in results:
        labs[row["point"]].add(row["lab"])
    return [pair.model_dump() for pair in both_ways(protocol) if len(labs[pair.a] & labs[pair.b]) >= LEAST_PAIRED]


def _compute_or_advise(inputs: EvaluationInputs) -> EvaluationRecord:
    """Compute a record. Where results lack a date or a label, a refusal also says what the pilot can do."""
    try:
        return compute(inputs)
    except InputError as error:
        rows = inputs["results"]
        undated = inputs["rules"]["stability"] == "drift" and not all(row["date"] for row in rows)
        unlabelled = {bool(row["loop"] or row["artifact"]) for row in rows} == {True, False}
        if not (undated or unlabelled):
            raise
        advice = _(
            "If a result lacks its date or label, have it corrected, or set it aside. If the transfer standard was "
            "replaced, record that, which labels the earlier results. "
            "See “If something has gone wrong” on the overview."
        )
        raise InputError([*error.problems, Problem(advice)]) from None


def try_evaluation(seat: Seat, changes: Mapping[str, object]) -> EvaluationRecord:
    """What these rules would give. Nothing is stored; messages are in every language."""
    seat.require("evaluate")
    record = _compute_or_advise(_inputs(seat, _amended(seat, changes)))
    return Disclosure.of(seat, final=False).evaluation(record)


@dataclass(frozen=True)
class Prepared:
    """An evaluation that is computed and not yet stored. `head` is the trail's newest hash at that moment."""

    head: str
    revised: Protocol | None  # With the changed rules, if there are any.
    reason: str
    inputs: EvaluationInputs
    record: EvaluationRecord
    sha256: str


def prepare_evaluation(
    seat: Seat, changes: Mapping[str, object], reason: str, version: int | None, earlier: Prepared | None = None
) -> Prepared:
    """Compute an evaluation. It needs no lock. What an `earlier` one has computed from the same inputs is kept."""
    seat.require("evaluate")
    head = trail.head(seat.session, seat.comparison.id)[1]
    if earlier and earlier.head == head:
        return earlier
    require_newest(_("The protocol"), version, seat.comparison.protocol_version)
    asked = _amended(seat, changes)
    changed = [name for name in protocols.changed_fields(seat.protocol, asked) if name not in REQUEST_FIELDS]
    protocols.require_reason(changed, reason)
    # A bootstrap that the protocol asks for must not outlive the method that allowed it.
    kept = {name: getattr(seat.protocol, name) for name in REQUEST_FIELDS - {"bootstrap"}}
    kept["bootstrap"] = asked.bootstrap and seat.protocol.bootstrap
    revised = asked.model_copy(update=kept) if changed else None
    inputs = _inputs(seat, asked, UNASKED.keys() - changes.keys())
    if earlier and earlier.inputs == inputs:
        return replace(earlier, head=head, revised=revised)
    record = _compute_or_advise(inputs)
    sha256 = trail.digest(trail.canonical(SealedEvaluation(inputs=inputs, record=record)))
    return Prepared(head, revised, reason, inputs, record, sha256)


def store_evaluation(seat: Seat, prepared: Prepared) -> EvaluationSummary:
    """Store an evaluation that was prepared, or prepared again, in this transaction.

    Changed rules become a new version of the protocol, and so hold for later evaluations too.
    """
    seat.require("evaluate")
    if prepared.revised:
        protocols.store_version(seat, prepared.revised, prepared.reason)
    evaluation = Evaluation(
        comparison_id=seat.comparison.id,
        number=count(seat.session, all_evaluations(seat)) + 1,
        protocol_version=seat.comparison.protocol_version,
        inputs=prepared.inputs,
        record=prepared.record,
    )
    seat.session.add(evaluation)
    seat.session.flush()
    seat.comparison.evaluation_id = evaluation.id
    seat.record("evaluated", number=evaluation.number, sha256=prepared.sha256)
    return _summary(seat, evaluation)


def sealed_evaluation(evaluation: Evaluation) -> str:
    return trail.canonical(SealedEvaluation(inputs=evaluation.inputs, record=evaluation.record))


def all_evaluations(seat: Seat) -> Select[Evaluation]:
    return select(Evaluation).filter_by(comparison_id=seat.comparison.id).order_by(Evaluation.number)


def current_evaluation(seat: Seat) -> Evaluation:
    if seat.comparison.evaluation_id is None:
        raise Conflict(_("Evaluate first: there is no evaluation of the results as they now stand."))
    return seat.session.get_one(Evaluation, seat.comparison.evaluation_id)


def stored_record(seat: Seat, evaluation_id: str) -> EvaluationRecord:
    """An evaluation's whole record, whoever asks. It is shared: do not alter it."""
    return _stored_records.get(evaluation_id, lambda: seat.session.get_one(Evaluation, evaluation_id).record)


def wronged(record: EvaluationRecord) -> list[tuple[str, str]]:
    """Each lab and point that fails only because discrepant results have pulled the reference value."""
    pulled = [found for point in record["points"] for found in point["findings"] if found["code"] == "reference-pulled"]
    return [(lab, finding["point"]) for finding in pulled for lab in finding["labs"]]


def _summary(seat: Seat, evaluation: Evaluation) -> EvaluationSummary:
    return EvaluationSummary(
        id=evaluation.id,
        number=evaluation.number,
        protocol_version=evaluation.protocol_version,
        created_at=evaluation.created_at,
        current=evaluation.id == seat.comparison.evaluation_id,
    )


def list_evaluations(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[EvaluationSummary]:
    """List the evaluations. A reviewer sees every one, also those that the pilot did not issue."""
    seat.require("read-evidence")
    return page_of(seat.session, all_evaluations(seat), paging, lambda evaluation: _summary(seat, evaluation))


def _view(seat: Seat, evaluation: Evaluation) -> StoredEvaluation:
    shown = Disclosure.of(seat, final=seat.phase == "final").evaluation(stored_record(seat, evaluation.id))
    summary = _summary(seat, evaluation).model_dump(mode="json")
    return {
        "id": summary["id"],
        "number": summary["number"],
        "protocol_version": summary["protocol_version"],
        "created_at": summary["created_at"],
        "current": summary["current"],
        **seat.localized(shown),
    }


def read_evaluation(seat: Seat, evaluation_id: str) -> StoredEvaluation:
    seat.require("read-evidence")
    evaluation = seat.session.scalar(all_evaluations(seat).filter_by(id=checked_id(evaluation_id)))
    if evaluation is None:
        raise NotFound(ABSENT)
    return _view(seat, evaluation)


def _outcome(seat: Seat) -> Evaluation:
    seat.require("read-outcome")
    if seat.comparison.edition_id is None:
        return current_evaluation(seat)
    return seat.session.get_one(Evaluation, seat.session.get_one(Edition, seat.comparison.edition_id).evaluation_id)


def read_outcome(seat: Seat) -> StoredEvaluation:
    """The evaluation in the newest issued report, as the caller may see it. Before one, the pilot's newest."""
    return _view(seat, _outcome(seat))


def read_own_outcome(seat: Seat) -> EvaluationRecord:
    """The same with the caller's results alone, and with messages in every language."""
    own = of_one_lab(stored_record(seat, _outcome(seat).id), seat.member.name)
    return Disclosure.of(seat, final=seat.phase == "final").evaluation(own)
