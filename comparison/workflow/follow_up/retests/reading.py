"""Reading retests. A participant learns of its own alone: its neighbours could tell whose another one is."""

from collections.abc import Callable, Sequence
from datetime import date, datetime

from pydantic import Field
from sqlalchemy import Select, select

from comparison.dossier.retest import ScoredRetest
from comparison.dossier.round import Dossier
from comparison.errors import Conflict
from comparison.evaluation.record.shapes import Capability, EvaluationRecord, Verdict
from comparison.language import translator
from comparison.store.tables import Edition, Retest, StoredStanding, TrailEvent
from comparison.store.tables.retests import RetestReference, RetestStatus
from comparison.uncertainty.shapes import CheckedRecord
from comparison.workflow import trail
from comparison.workflow.actors import checked_id
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests.basis import (
    Basis,
    Scores,
    basis_of,
    figures_told,
    issued_record,
    last_standings,
    newest_bases,
    results_in_force,
    reuse_warning,
    same_scores,
    scores_under,
    unsealed,
)
from comparison.workflow.follow_up.retests.scoring import results_of
from comparison.workflow.labs import naming
from comparison.workflow.results.attachments import Citation
from comparison.workflow.results.submissions import CheckedResult, SubmissionView, findings_of
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.views import FIRST_PAGE, FindingView, Page, Paging, View, count

_ = translator("workflow")


class RetestResult(CheckedResult):
    d: float | None
    U_d: float | None
    En: float | None
    verdict: Verdict | None
    capability: Capability | None = Field(description="The judgement of `claimed_U`, if the lab gave one.")


class RetestView(View):
    id: str
    lab: str
    lab_id: str
    number: int = Field(description="Among the lab's own retests.")
    status: RetestStatus = Field(description="Once it is submitted, the worst of its verdicts.")
    reason: str
    cancellation: str
    points: list[str]
    artifact: str | None = Field(description="Null for the comparison's own.")
    references: list[RetestReference] = Field(
        description="Empty for the lab until it has submitted and, in an audit, a notice has printed them."
    )
    reference_known: bool = Field(description="Whether the lab knew the reference value before it measured.")
    edition: int = Field(description="The version of the final report, or of the audit's notice, that it follows.")
    amended: bool = Field(description="Whether a later version has another evaluation, which scores it again.")
    scored_under: int = Field(description="The version whose reference values gave these scores.")
    entered_by_pilot: bool
    created_at: datetime
    submitted_at: datetime | None
    content: dict[str, object] | None = Field(description="The submission as it was typed.")
    attachments: list[Citation]
    results: list[RetestResult]
    findings: list[FindingView]
    evidence_hash: str = Field(description="The hash of the submission's audit event.")


def _as_read(seat: Seat) -> Callable[[str], Callable[[str], str]]:
    """By lab, gives the pilot's words to it, with stars for other labs' names where the reader may not know them."""
    return (lambda _lab: str) if seat.sees_names else naming.maskers(seat)


def _results(
    seat: Seat, retest: Retest, checked: list[CheckedRecord], scores: Scores, *, told: bool
) -> list[dict[str, object]]:
    """The results, each with its scores. One at a point where the retest no longer counts has none."""
    scored = results_of(scores.record, retest.lab) if scores.record else {}
    results = []
    for result in seat.localized(checked):
        own = scored.get(result["point"])
        figures = {key: own.get(key) if own and told else None for key in ("d", "U_d", "En", "capability")}
        results.append({**result, **figures, "verdict": own["verdict"] if own else None})
    return results


def _view(
    seat: Seat, retest: Retest, newest: Basis, standing: StoredStanding, as_read: Callable[[str], str]
) -> RetestView:
    sealed, scores = unsealed(retest.sealed) if retest.sealed else None, scores_under(retest, newest, standing)
    told = seat.sees_results or figures_told(seat, retest, scores)
    basis, warning, checked = basis_of(retest), reuse_warning(seat, retest), results_in_force(seat, retest)
    plain = ("id", "lab", "number", "status", "points", "artifact", "reference_known", "created_at", "submitted_at")
    return RetestView.model_validate(
        {
            **{name: getattr(retest, name) for name in plain},
            "lab_id": retest.member_id,
            "reason": as_read(retest.reason),
            "cancellation": as_read(retest.cancellation),
            "references": scores.references if told else [],
            "edition": basis.version,
            "amended": not same_scores(basis, newest),
            "scored_under": scores.basis.version,
            "entered_by_pilot": bool(sealed and sealed["entered_by_pilot"]),
            "content": sealed["content"] if sealed else None,
            "attachments": sealed["attachments"] if sealed else [],
            "results": _results(seat, retest, checked, scores, told=told),
            "findings": [warning.record(seat.actor.language)] if warning else findings_of(seat, checked),
            "evidence_hash": retest.evidence_hash,
        }
    )


def _views(seat: Seat, retests: Sequence[Retest]) -> list[RetestView]:
    labs = [retest.member for retest in retests]
    newest, standings, as_read = newest_bases(seat, labs), last_standings(seat, labs), _as_read(seat)
    return [_view(seat, each, newest[each.member_id], standings[each.member_id], as_read(each.lab)) for each in retests]


def retest_view(seat: Seat, retest: Retest) -> RetestView:
    return _views(seat, [retest])[0]


def _in_order(seat: Seat, *, everyones: bool) -> Select[Retest]:
    return seat.rows(Retest, everyones=everyones).order_by(None).order_by(Retest.event)


def list_retests(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[RetestView]:
    query = _in_order(seat, everyones=seat.sees_results)
    found = seat.session.scalars(query.offset(paging.offset).limit(paging.limit)).all()
    return Page(items=_views(seat, found), total=count(seat.session, query), **paging.model_dump())


def find_submitted(seat: Seat, submission_id: str) -> Retest | None:
    """The retest that a submission's id stands for, if it is one that the reader may see."""
    return seat.session.scalar(
        _submitted(seat, everyones=seat.sees_results).where(Retest.id == checked_id(submission_id))
    )


def as_submission(seat: Seat, retest: Retest) -> SubmissionView:
    """A submitted retest as any other submission is read, with a receipt and with no score."""
    sealed, checked = unsealed(retest.sealed or ""), results_in_force(seat, retest)
    event = select(TrailEvent.number).filter_by(chain=seat.comparison.id, hash=retest.evidence_hash)
    seal = {
        "sha256": trail.digest(retest.sealed or ""),
        "event": seat.session.scalars(event).one(),
        "chain_head": retest.evidence_hash,
    }
    return SubmissionView.model_validate(
        {
            **sealed,
            "id": retest.id,
            "lab_id": retest.member_id,
            "current": True,
            "created_at": retest.submitted_at,
            "receipt": {**sealed, **seal},
            "results": seat.localized(checked),
            "findings": findings_of(seat, checked),
        }
    )


def _submitted(seat: Seat, *, everyones: bool) -> Select[Retest]:
    return _in_order(seat, everyones=everyones).where(Retest.sealed.is_not(None))


def scored_retests(seat: Seat, edition: Edition | None, *, everyones: bool = False) -> list[ScoredRetest]:
    """The retests that count under this version of the final report, or under this draft of an amendment."""
    if edition is None or not (edition.final or edition.amends):
        return []
    retests = seat.session.scalars(_submitted(seat, everyones=everyones)).all()
    standings = last_standings(seat, [retest.member for retest in retests], edition) if retests else {}
    found = []
    for retest in retests:
        scores = scores_under(retest, edition, standings.get(retest.member_id))
        opened_by_then = edition.final and basis_of(retest).version <= edition.version
        if scores.record and (scores.basis is edition or opened_by_then):
            found.append(_scored(seat, retest, edition, scores, scores.record))
    return found


def _scored(seat: Seat, retest: Retest, edition: Edition, scores: Scores, record: EvaluationRecord) -> ScoredRetest:
    sealed, basis = unsealed(retest.sealed or ""), scores.basis
    day = sealed["scored"][0]["date"]
    return ScoredRetest(
        lab=retest.lab,
        number=retest.number,
        reason=_as_read(seat)(retest.lab)(retest.reason),
        artifact=retest.artifact,
        reference_known=retest.reference_known,
        edition=edition.amends + 1 if basis is edition and edition.amends else basis.version,
        amended=not same_scores(basis, edition),
        measured_on=date.fromisoformat(day) if day else None,
        submitted_on=seat.local(datetime.fromisoformat(sealed["received_at"])).date(),
        points=record["points"],
        given=[each["point"] for each in scores.references if not each["issued"]],
        first=results_of(issued_record(seat, basis), retest.lab),
        evidence_hash=retest.evidence_hash,
        rescored=not same_scores(basis, basis_of(retest)),
        entered_by_pilot=sealed["entered_by_pilot"],
        findings=[{**finding, "point": each["point"]} for each in retest.checked for finding in each["findings"]],
    )


def supplement_dossier(seat: Seat) -> Dossier:
    """The dossier for the supplement: every scored retest that the reader may see."""
    seat.require("read-supplement")
    edition = seat.session.get_one(Edition, seat.comparison.edition_id)
    retests = scored_retests(seat, edition, everyones=seat.sees_results)
    if not retests:
        raise Conflict(_("There is no scored retest for you to read."))
    return Dossier(
        protocol=protocols.visible_protocol(seat, stored_protocol(seat.session, edition.protocol_id)),
        pilot=seat.comparison.pilot,
        issued=max(retest.submitted_on for retest in retests),
        retests=retests,
    )
