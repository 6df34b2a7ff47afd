"""Reading retests. A participant learns of its own alone: its neighbours could tell whose another one is."""

import json
from datetime import date, datetime

from pydantic import ConfigDict, Field
from sqlalchemy import Select

from comparison.dossier.retest import ScoredRetest
from comparison.dossier.round import Dossier
from comparison.errors import Conflict
from comparison.evaluation.record.shapes import Verdict
from comparison.language import translator
from comparison.store.tables import Edition, Retest
from comparison.store.tables.retests import RetestReference, RetestStatus
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating.disclosure import without_other_names
from comparison.workflow.follow_up.retests.basis import (
    basis_of,
    figures_told,
    issued_record,
    newest_basis,
    reuse_warning,
    same_scores,
)
from comparison.workflow.follow_up.retests.scoring import SealedRetest, results_of
from comparison.workflow.results.attachments import Citation
from comparison.workflow.results.submissions import CheckedResult, findings_of
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.views import FIRST_PAGE, FindingView, Page, Paging, View, count, page_of

_ = translator("workflow")


class RetestResult(CheckedResult):
    d: float | None
    U_d: float | None
    En: float | None
    verdict: Verdict | None


class RetestView(View):
    # Otherwise a reference's optional key would be described as required.
    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    id: str
    lab: str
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
    amended: bool = Field(description="Whether a later version has another evaluation. The score stays as it is.")
    created_at: datetime
    submitted_at: datetime | None
    content: dict[str, object] | None = Field(description="The submission as it was typed.")
    attachments: list[Citation]
    results: list[RetestResult]
    findings: list[FindingView]
    evidence_hash: str = Field(description="The hash of the submission's audit event.")


def unsealed(text: str) -> SealedRetest:
    sealed: SealedRetest = json.loads(text)
    return sealed


def _as_read(seat: Seat, retest: Retest, words: str) -> str:
    """The pilot's words, with stars for other labs' names where the reader may not know them."""
    return words if seat.sees_names else without_other_names(seat, retest.lab, words)


def retest_view(seat: Seat, retest: Retest) -> RetestView:
    sealed = unsealed(retest.sealed) if retest.sealed else None
    scores = results_of(sealed["record"], retest.lab) if sealed else {}
    told = seat.sees_results or figures_told(seat, retest)
    shown = ("d", "U_d", "En", "verdict") if told else ("verdict",)
    results = [
        {**result, "d": None, "U_d": None, "En": None, **{key: scores[result["point"]].get(key) for key in shown}}
        for result in seat.localized(retest.checked)
    ]
    basis, warning = basis_of(retest), reuse_warning(seat, retest)
    plain = ("id", "lab", "number", "status", "points", "artifact", "reference_known", "created_at", "submitted_at")
    return RetestView.model_validate(
        {
            **{name: getattr(retest, name) for name in plain},
            "reason": _as_read(seat, retest, retest.reason),
            "cancellation": _as_read(seat, retest, retest.cancellation),
            "references": retest.references if told else [],
            "edition": basis.version,
            "amended": not same_scores(basis, newest_basis(seat, retest.member)),
            "content": sealed["content"] if sealed else None,
            "attachments": sealed["attachments"] if sealed else [],
            "results": results,
            "findings": [warning.record(seat.actor.language)] if warning else findings_of(seat, retest.checked),
            "evidence_hash": retest.evidence_hash,
        }
    )


def list_retests(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[RetestView]:
    query = seat.rows(Retest, everyones=seat.sees_results)
    return page_of(seat.session, query, paging, lambda retest: retest_view(seat, retest))


def _submitted(seat: Seat, *, everyones: bool) -> Select[Retest]:
    return seat.rows(Retest, everyones=everyones).where(Retest.sealed.is_not(None))


def notice_variant(seat: Seat) -> str:
    """What tells a lab's stored result notice from the one before its last retest."""
    number = count(seat.session, _submitted(seat, everyones=False))
    return f"/retests-{number}" if number else ""


def scored_retests(seat: Seat, edition: Edition | None, *, everyones: bool = False) -> list[ScoredRetest]:
    """The retests that were opened under this version of the final report, or under an earlier one."""
    if edition is None or not edition.final:
        return []
    found = []
    for retest in seat.session.scalars(_submitted(seat, everyones=everyones)).all():
        basis = basis_of(retest)
        if basis.version > edition.version or not (retest.sealed and retest.submitted_at):
            continue
        sealed = unsealed(retest.sealed)
        day = sealed["scored"][0]["date"]
        found.append(
            ScoredRetest(
                lab=retest.lab,
                number=retest.number,
                reason=_as_read(seat, retest, retest.reason),
                artifact=retest.artifact,
                reference_known=retest.reference_known,
                edition=basis.version,
                amended=not same_scores(basis, edition),
                measured_on=date.fromisoformat(day) if day else None,
                submitted_on=seat.local(retest.submitted_at).date(),
                points=sealed["record"]["points"],
                given=[each["point"] for each in retest.references if not each["issued"]],
                first=results_of(issued_record(seat, basis), retest.lab),
                evidence_hash=retest.evidence_hash,
            )
        )
    return found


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
