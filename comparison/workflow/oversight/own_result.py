"""A lab's own figures, scores and standing, in a round or an audit. Each part comes through the rule that guards it."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field

from comparison.dossier.standing import Outcome, remarks_on
from comparison.evaluation.record.shapes import Capability, Verdict
from comparison.store.choices import Phase
from comparison.store.tables import AuditNotice, Edition, Retest, Revision, StoredStanding
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up.retests import reading
from comparison.workflow.follow_up.retests.basis import issued_record
from comparison.workflow.reporting import snapshots
from comparison.workflow.results import figures
from comparison.workflow.results.revisions import Receipt
from comparison.workflow.seats import Seat
from comparison.workflow.views import View


class OwnResult(View):
    """The result that counts at one point, in the point's unit. What the lab may not know yet is null."""

    point: str
    unit: str
    value: str
    U: str
    k: str
    loop: str | None = None
    artifact: str | None = None
    retest: int | None = Field(None, description="The number of the retest that gave it. Null for a first result.")
    reference: str | None = Field(None, description="The reference value.")
    reference_U: float | None = None
    deviation: float | None = Field(None, description="d, after any adjustment for drift or a loop.")
    deviation_U: float | None = None
    En: float | None = None
    verdict: Verdict | None = None
    claimed_U: str | None = Field(None, description="The U (k = 2) that the lab claims at this point.")
    capability: Capability | None = Field(None, description="What the result says of that claim.")


class OwnStanding(View):
    title: str
    lab: str
    phase: Phase
    outcome: Outcome | None = Field(description="Null until the draft report or, in an audit, the lab's notice.")
    final: bool = Field(description="False while there is no outcome, or only a draft's.")
    after_retest: bool
    remarks: list[str] = Field(description="What must be said beside the outcome.")
    open_retest: str | None = Field(description="The id of a retest that awaits the lab's results.")
    results: list[OwnResult]
    receipts: list[Receipt] = Field(description="Of the revision that counts, and of each retest.")


def read_own_result(seat: Seat) -> OwnStanding:
    seat.require("read-own-result")
    revision = _revision(seat)
    stored = seat.session.scalar(seat.rows(StoredStanding, everyones=False).filter_by(current=True))
    standing = stored if seat.may("read-notice") else None
    retests = seat.session.scalars(seat.rows(Retest, everyones=False)).all()
    sent = [retest for retest in retests if retest.sealed]

    counted = {each["point"]: each["retest"] for each in standing.record["counted"]} if standing else {}
    scores = _first_scores(seat, standing) if standing else {}
    results = [
        OwnResult.model_validate({**result, **scores.get(result["point"], {})})
        for result in (figures.results_of(seat, revision, figures.basis_for(seat, seat.member)) if revision else ())
        if not counted.get(result["point"])
    ]
    results += [each for retest in sent for each in _retested(seat, retest) if counted.get(each.point) == each.retest]
    order = {point.name: index for index, point in enumerate(seat.protocol.points)}
    first_receipt = [Receipt.model_validate(revision.receipt)] if revision else []
    return OwnStanding(
        title=seat.protocol.title,
        lab=seat.member.name,
        phase=seat.phase,
        open_retest=next((retest.id for retest in retests if retest.status == "open"), None),
        results=sorted(results, key=lambda result: order.get(result.point, len(order))),
        receipts=first_receipt + [reading.as_submission(seat, retest).receipt for retest in sent],
        **_outcome(seat, standing),
    )


def _revision(seat: Seat) -> Revision | None:
    """The revision that counts. What the pilot has retyped since the final report counts only from its amendment."""
    own = seat.rows(Revision, everyones=False)
    if seat.phase == "final" and seat.member.revision > 1:
        labs = snapshots.snapshot_of(seat, seat.session.get_one(Edition, seat.comparison.edition_id)).labs
        return seat.session.scalar(own.where(Revision.id.in_([each.revision_id for each in labs])))
    return seat.session.scalar(own.filter_by(number=seat.member.revision))


def _outcome(seat: Seat, standing: StoredStanding | None) -> dict[str, Any]:
    if standing is None:
        return {"outcome": None, "final": False, "after_retest": False, "remarks": []}
    return {
        "outcome": standing.outcome,
        "final": seat.is_audit or seat.phase == "final",
        "after_retest": standing.after_retest,
        "remarks": [remark.text(seat.actor.language) for remark in remarks_on(standing.record)],
    }


def _first_scores(seat: Seat, standing: StoredStanding) -> dict[str, Mapping[str, object]]:
    """By point, as the lab's notice or its own copy of the report has them."""
    if seat.is_audit:
        notice = seat.session.get_one(AuditNotice, standing.notice_id)
        record, withheld = issued_record(seat, notice), notice.verdict_only
    else:
        record, withheld = evaluations.read_own_outcome(seat), False
    scores: dict[str, Mapping[str, object]] = {}
    for point in record["points"]:
        for own in point["results"]:
            reference = {"reference": point["reference"]["value"], "reference_U": point["reference"]["U"]}
            deviation = {"deviation": own["d"], "deviation_U": own["U_d"], "En": own["En"]}
            told = {} if withheld else {**reference, **deviation, "capability": own.get("capability")}
            scores[point["point"]] = {**told, "verdict": own["verdict"]}
    return scores


def _retested(seat: Seat, retest: Retest) -> Iterator[OwnResult]:
    view = reading.retest_view(seat, retest)
    references = {each["point"]: {"reference": each["value"], "reference_U": each["U"]} for each in view.references}
    for result in view.results:
        scores = {"retest": retest.number, "deviation": result.d, "deviation_U": result.U_d}
        yield OwnResult.model_validate({**dict(result), **references.get(result.point, {}), **scores})
