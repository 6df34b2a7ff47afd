"""How one lab of an audit is scored, and what its notice seals. `bidui verify` repeats these steps."""

import json
from collections.abc import Mapping, Sequence

from typing_extensions import TypedDict

from comparison.dossier.audit import Outcome
from comparison.errors import Conflict
from comparison.evaluation.record.shapes import EvaluationRecord, Verdict
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.audits import LodgedPoint, usable_points
from comparison.store.shapes import EvaluationInputs, SealedRevision
from comparison.store.tables.retests import RetestReference
from comparison.workflow.follow_up.retests import scoring

_ = translator("workflow")


class SealedNotice(TypedDict):
    """All that the hash in a notice's audit event covers. Its hashes tie it to the records that it rests on."""

    comparison: str
    lab: str
    version: int
    number: str
    issued_at: str
    submission: str
    submission_sha256: str
    references_event: str  # The hash of the event that lodged them.
    record: EvaluationRecord
    retests: dict[str, str]  # The hash of each retest that counts, by its id.
    outcome: Outcome
    verdict_only: bool
    replaces: str
    reason: str
    correction: str
    salt: str


def unsealed(text: str) -> SealedNotice:
    sealed: SealedNotice = json.loads(text)
    return sealed


def inputs_for(protocol: Protocol, lodged: Sequence[LodgedPoint], sealed: SealedRevision) -> EvaluationInputs:
    """An evaluation of one revision against the lodged values. `protocol` is the version that it was sent under."""
    scored = [row for row in sealed["scored"] if row["point"] not in protocol.abandoned_points]
    if not scored:
        raise Conflict(_("“{name}” has no result to score.", name=sealed["lab"]))
    usable, reported = usable_points(protocol, lodged), {row["point"] for row in scored}
    if lacking := sorted(reported - usable.keys()):
        raise Conflict(_("No reference value is lodged at {points}.", points=lacking))
    references = [
        RetestReference(point=name, value=str(each["value"]), U=each["U"], k="2", u_e=each["u_e"], issued=False)
        for name, each in usable.items()
        if name in reported
    ]
    return scoring.inputs_against(protocol.rules, references, {**sealed, "scored": scored})


def verdicts_of(record: EvaluationRecord) -> dict[str, Verdict | None]:
    return {point["point"]: point["results"][0]["verdict"] for point in record["points"]}


def _worst(verdicts: Mapping[str, Verdict | None]) -> Verdict:
    if "unsatisfactory" in verdicts.values():
        return "unsatisfactory"
    return "satisfactory" if set(verdicts.values()) == {"satisfactory"} else "inconclusive"


def outcome_of(first: EvaluationRecord, retests: Sequence[EvaluationRecord]) -> Outcome:
    """The worst verdict that stands, where at each point a retest takes the place of what came before it."""
    standing = {point: verdict for record in (first, *retests) for point, verdict in verdicts_of(record).items()}
    worst = _worst(standing)
    if worst == "satisfactory" and any(_worst(verdicts_of(each)) != worst for each in (first, *retests)):
        return "passed-after-retest"
    return worst


def still_counts(references: Sequence[RetestReference], first: EvaluationRecord) -> bool:
    """Whether a retest stands. It does not if it took an issued reference value that has since been corrected."""
    points = {point["point"]: point for point in first["points"]}
    return all(
        each["point"] in points and each == scoring.issued_reference(points[each["point"]])
        for each in references
        if each["issued"]
    )
