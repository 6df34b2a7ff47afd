"""Computing a bundle's figures afresh, and naming each one that differs."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from comparison.errors import Refusal
from comparison.evaluation import REQUEST_FIELDS, Rules
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.rules import as_stored
from comparison.evidence.differences import compare_records, compare_values, compared_keys, paired, relative_tolerance
from comparison.formulas import COMPUTED_AGAIN, FLOOR_OF_STEPS, FormulaVersion
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.protocol.terms import terms_of
from comparison.quantities.validation import validate
from comparison.store.shapes import CheckRow, EvaluationInputs, ScoredRow, SealedRevision
from comparison.workflow.evaluating import evaluations
from comparison.workflow.results import outdated, revisions
from comparison.workflow.results.revisions import Lodgement

_ = translator("evidence")

# A U computed from raw readings is kept to six digits, and the last may differ.
SCORED_TOLERANCE = Decimal("2e-5")


def causes_of(refusal: Refusal) -> list[Message]:
    return [_("{place}: {cause}", place=p.place, cause=p.message) if p.path else p.message for p in refusal.problems]


def check_submission(place: Message, sealed: SealedRevision, protocol: Protocol) -> Iterator[Message]:
    """Check that what was scored follows from what the lab typed, by the formulas of its time."""
    version = revisions.formula_version(sealed)
    lodgement = validate(Lodgement, sealed["content"]) if sealed["content"] else None
    checked = revisions.checked_results(protocol, lodgement, by_pilot=sealed["entered_by_pilot"], version=version)
    scored = revisions.scored_results(lodgement, checked)
    for here, stored, fresh in (yield from paired([place], sealed["scored"], scored, "point", "loop", "artifact")):
        tolerances = _tolerances(fresh)
        for key in compared_keys(ScoredRow):
            if key.name in stored or not key.may_be_absent:
                tolerance = tolerances.get(key.name, SCORED_TOLERANCE)
                yield from compare_values(here, key.name, stored.get(key.name), fresh.get(key.name), tolerance)


def as_scored(
    sealed: SealedRevision, sent_under: Protocol, protocol: Protocol, version: FormulaVersion
) -> SealedRevision:
    """A revision as it is scored under this protocol by these formulas. The earlier ones took it as it was stored."""
    if version < COMPUTED_AGAIN:
        return sealed
    rows = outdated.scored_rows(sealed, outdated.recompute(sealed, sent_under, protocol, version))
    return {**sealed, "scored": rows, "formula_version": version}


def _tolerances(fresh: ScoredRow) -> dict[str, Decimal]:
    """How far a figure that came from a budget may differ on another machine."""
    of_U = SCORED_TOLERANCE * Decimal(fresh["U"])
    return {"value": of_U, "U": of_U, "dof": relative_tolerance(fresh["dof"])}


def check_inputs(
    place: Message,
    inputs: EvaluationInputs,
    protocol: Protocol,
    scored: Mapping[str, list[ScoredRow]],
    checks: Sequence[CheckRow],
) -> Iterator[Message]:
    """Check that an evaluation took the revisions, stability checks and rules that were in force."""
    results = revisions.result_rows(scored, protocol)
    key = ("point", "lab", "loop", "artifact")
    for here, stored, fresh in (yield from paired([place], inputs["results"], results, *key)):
        tolerances = _tolerances(fresh)
        for name in stored | fresh:
            yield from compare_values(here, name, stored.get(name), fresh.get(name), tolerances.get(name, Decimal(0)))
    if inputs["checks"] != evaluations.checks_at_points(checks, results):
        yield _("{place}: the stability checks are not those in the audit trail", place=place)
    yield from _check_rules(place, inputs["rules"], protocol.rules)
    if revisions.formula_version(inputs) >= FLOOR_OF_STEPS:
        stored_terms = inputs.get("terms", {})
        for point, terms in terms_of(protocol, {row["point"] for row in results}).items():
            yield from compare_values([place, point], "terms", stored_terms.get(point), terms)


def _check_rules(place: Message, stored: Mapping[str, object], agreed: Rules) -> Iterator[Message]:
    """Compare them as rules, in which 0.1 and 0.10 are the same."""
    used = validate(Rules, as_stored(stored))
    used_json, agreed_json = used.model_dump(mode="json"), agreed.model_dump(mode="json")
    for name, rule in used:
        if name not in REQUEST_FIELDS and rule != getattr(agreed, name):
            yield from compare_values([place], name, used_json.get(name), agreed_json.get(name))


def _agreed_rules(inputs: EvaluationInputs) -> dict[str, object]:
    return {name: value for name, value in inputs["rules"].items() if name not in REQUEST_FIELDS - {"pairs"}}


def recomputed(inputs: EvaluationInputs) -> EvaluationRecord:
    """An evaluation's record, without the extras that take long and change no score."""
    return evaluations.compute({**inputs, "rules": _agreed_rules(inputs)})


def check_record(place: Message, inputs: EvaluationInputs, record: EvaluationRecord) -> Iterator[Message]:
    """Check that a record follows from its inputs, by the formulas that the evaluation names."""
    named, used = revisions.formula_version(record), revisions.formula_version(inputs)
    yield from compare_values([place], "formula_version", named, used)
    again = recomputed(inputs)
    yield from _check_rules(place, record["rules"], validate(Rules, as_stored(_agreed_rules(inputs))))
    yield from compare_records([place], record, again, EvaluationRecord)
