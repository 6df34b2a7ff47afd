"""How one lab of an audit is scored, and what its notice seals. `bidui verify` repeats these steps."""

import json
from collections.abc import Sequence
from typing import NotRequired

from typing_extensions import TypedDict

from comparison.dossier.audit import Conclusion
from comparison.errors import Conflict
from comparison.evaluation.record.shapes import EvaluationRecord, Verdict
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.audits import LodgedPoint, states_instability, usable_points
from comparison.protocol.terms import terms_of
from comparison.store.shapes import EvaluationInputs, SealedRevision
from comparison.store.tables.retests import RetestReference
from comparison.workflow.follow_up.retests import scoring
from comparison.workflow.follow_up.retests.rescoring import SealedStanding

_ = translator("workflow")


class Letterhead(TypedDict):
    """The provider's presentation, as it stood at a notice's issue."""

    contact: str
    signatories: dict[str, str]  # By role.
    logo_sha256: str  # Of the PNG. Empty with no logo.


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
    outcome: Conclusion
    standing: NotRequired[SealedStanding]
    verdict_only: bool
    replaces: str
    reason: str
    correction: str
    justifications: NotRequired[list[list[str]]]  # Each doubt's code, and why it was issued nevertheless.
    letterhead: NotRequired[Letterhead]
    salt: str


def unsealed(text: str) -> SealedNotice:
    sealed: SealedNotice = json.loads(text)
    return sealed


def inputs_for(
    protocol: Protocol, newest: Protocol, lodged: Sequence[LodgedPoint], sealed: SealedRevision
) -> EvaluationInputs:
    """An evaluation of one revision against the lodged values.

    The rules are those of `protocol`, under which it was sent. The artifact's step and MPE follow the `newest`
    version, as the computed figures do.
    """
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
    terms = terms_of(newest.model_copy(update={"step": protocol.step, "U_ranges": protocol.U_ranges}), reported)
    for name, agreed in terms.items():
        if "q" in agreed:
            agreed["instability_measured"] = not states_instability(usable[name])
    return scoring.inputs_against(protocol.rules, terms, references, {**sealed, "scored": scored})


def verdicts_of(record: EvaluationRecord) -> dict[str, Verdict | None]:
    return {point["point"]: point["results"][0]["verdict"] for point in record["points"]}
