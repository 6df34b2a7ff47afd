"""Evaluating, and issuing the report."""

from typing import Annotated, Any

from fastapi import Body, Query, Response
from pydantic import Field, RootModel, create_model

import reports
from api.downloads import notices, papers, responses
from api.routes import bodies
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.language import Language, translator
from comparison.protocol import Protocol
from comparison.quantities.validation import Lenient, Line, Prose
from comparison.workflow.audits import cases
from comparison.workflow.definition.comparisons import ComparisonView
from comparison.workflow.editing import EditedVersion
from comparison.workflow.evaluating import evaluations
from comparison.workflow.evaluating.evaluations import CHANGEABLE, StoredEvaluation
from comparison.workflow.reporting import editions, narrative, readiness
from comparison.workflow.views import AsStored, Page

_ = translator("api")
router = router_for(_("Evaluation and report"), COMPARISON)


class RuleChanges(Lenient):
    """Only the rules that are sent change, and they are checked together with the protocol's others."""

    reason: Prose = Field("", description="Required where a rule that was fixed at opening changes.")
    version: EditedVersion = None

    def changes(self) -> dict[str, object]:
        return self.model_dump(mode="json", exclude_unset=True, exclude={"reason", "version"})


_RULES: dict[str, Any] = {
    name: (Protocol.model_fields[name].annotation, Protocol.model_fields[name]) for name in CHANGEABLE
}
EvaluationRequest: Any = create_model("EvaluationRequest", __base__=RuleChanges, __doc__=RuleChanges.__doc__, **_RULES)


class EvaluationView(RootModel[AsStored[EvaluationRecord]]):
    """An evaluation: see docs/library.md."""


class StoredEvaluationView(RootModel[AsStored[StoredEvaluation]]):
    """An evaluation that is stored, with its number."""


_EXAMPLES = bodies.examples(
    as_agreed={},
    exclusion={"exclusions": [{"lab": "Lab Birch", "point": "15 kg", "reason": "Its weights were out of calibration"}]},
    other_method={"method": "median", "reason": "The results are not consistent"},
)
Changes = Annotated[EvaluationRequest | None, Body(openapi_examples=_EXAMPLES)]
EditionId = Annotated[str | None, Query(description="If absent, the newest.")]
_DOCUMENTS = (*reports.FORMATS.values(),)


class NarrativeChange(narrative.Narrative):
    checked: Line = Field("", description="The proposal's `standings`, to say that the conclusions hold for those.")
    version: EditedVersion = None


class NewDraftReport(bodies.WithOptionalReason, editions.AsRead):
    pass


class Amendment(bodies.WithReason, editions.AsRead):
    justification: Prose = Field("", description="For the items of `GET /readiness` that need a reason.")


@router.post("/evaluations", **about(_("Evaluate"), "evaluate", status=201))
def evaluate(visit: Visit, rules: Changes = None) -> StoredEvaluationView:
    """With no body, under the protocol's rules. Changed rules become a new version of the protocol."""
    asked = rules or RuleChanges()
    stored = visit.evaluate(asked.changes(), asked.reason, asked.version)
    with visit.reading() as seat:
        return StoredEvaluationView.model_validate(evaluations.read_evaluation(seat, stored.id))


@router.post("/evaluations/trial", **about(_("Try other rules without storing anything"), "evaluate"))
def try_evaluation(visit: Visit, rules: Changes = None) -> EvaluationView:
    with visit.reading() as seat:
        return EvaluationView.model_validate(
            seat.localized(evaluations.try_evaluation(seat, (rules or RuleChanges()).changes()))
        )


@router.get("/evaluations", **about(_("List the evaluations"), "read-evidence"))
def list_evaluations(visit: Visit, paging: Paged) -> Page[evaluations.EvaluationSummary]:
    with visit.reading() as seat:
        return evaluations.list_evaluations(seat, paging)


@router.get("/evaluations/{evaluation_id}", **about(_("Read one evaluation"), "read-evidence"))
def read_evaluation(visit: Visit, evaluation_id: str) -> StoredEvaluationView:
    with visit.reading() as seat:
        return StoredEvaluationView.model_validate(evaluations.read_evaluation(seat, evaluation_id))


@router.get("/outcome", **about(_("Read the evaluation in the newest report"), "read-outcome"))
def read_outcome(visit: Visit) -> StoredEvaluationView:
    """Participants see codes. A lab's own code is in `GET /comparisons/{id}`."""
    with visit.reading() as seat:
        return StoredEvaluationView.model_validate(evaluations.read_outcome(seat))


@router.get("/narrative", **about(_("Read the pilot's text for the report"), "evaluate"))
def read_narrative(visit: Visit) -> narrative.Narrative:
    with visit.reading() as seat:
        return narrative.read_narrative(seat)


@router.get("/narrative/proposal", **about(_("Read the proposed conclusions"), "evaluate"))
def read_proposal(visit: Visit) -> narrative.Proposal:
    with visit.reading() as seat:
        return narrative.read_proposal(seat)


@router.put("/narrative", **about(_("Write the pilot's text for the report"), "evaluate"))
def write_narrative(visit: Visit, change: NarrativeChange) -> narrative.Narrative:
    """`GET /comparisons/{id}` gives the text's version, as `narrative_version`."""
    text = narrative.Narrative(**change.model_dump(exclude={"version", "checked"}))
    with visit.writing() as seat:
        return narrative.write_narrative(seat, text, change.version, change.checked)


@router.get("/readiness", **about(_("Check before opening or issuing"), "check-readiness"))
def read_readiness(visit: Visit) -> readiness.Readiness:
    """While an item needs a reason, issuing without one is refused. A reason once given is not asked for again."""
    with visit.reading() as seat:
        return cases.read_readiness(seat) if seat.is_audit else readiness.read_readiness(seat)


@router.post("/draft", **about(_("Issue the draft report"), "draft"))
def issue_draft(visit: Visit, why: NewDraftReport | None = None) -> ComparisonView:
    """A lab's own result is now fixed. `reason` is for the items of `GET /readiness` that need one."""
    with visit.writing() as seat:
        issued = editions.issue_draft(seat, why.reason if why else "", why or editions.UNCHECKED)
    papers.prepare_report(visit)
    return issued


@router.post("/redraft", **about(_("Issue a further draft"), "redraft"))
def reissue_draft(visit: Visit, why: NewDraftReport | None = None) -> ComparisonView:
    with visit.writing() as seat:
        issued = editions.reissue_draft(seat, why.reason if why else "", why or editions.UNCHECKED)
    papers.prepare_report(visit)
    return issued


@router.post("/publish", **about(_("Publish the final report"), "publish"))
def publish(visit: Visit, why: NewDraftReport | None = None) -> ComparisonView:
    """Each comment on the draft must have its answer."""
    with visit.writing() as seat:
        issued = editions.publish(seat, why.reason if why else "", why or editions.UNCHECKED)
    papers.prepare_report(visit)
    return issued


@router.post("/amendments", **about(_("Issue a new version of the final report"), "amend", status=201))
def amend(visit: Visit, amendment: Amendment) -> ComparisonView:
    with visit.writing() as seat:
        issued = editions.amend(seat, amendment.reason, amendment, amendment.justification)
    papers.prepare_report(visit)
    return issued


@router.post("/draft-amendment", **about(_("Put an amendment out for comment"), "draft-amendment"))
def draft_amendment(visit: Visit, amendment: Amendment) -> ComparisonView:
    """An amendment that changes a verdict needs this first. The final report stands meanwhile."""
    with visit.writing() as seat:
        issued = editions.draft_amendment(seat, amendment.reason, amendment, amendment.justification)
    papers.prepare_report(visit)
    return issued


@router.post("/withdraw-amendment", **about(_("Withdraw the draft of an amendment"), "withdraw-amendment"))
def withdraw_amendment(visit: Visit, why: bodies.WithReason) -> ComparisonView:
    with visit.writing() as seat:
        return editions.withdraw_amendment(seat, why.reason)


@router.get("/editions", **about(_("List the reports issued"), "view"))
def list_editions(visit: Visit, paging: Paged) -> Page[editions.EditionView]:
    with visit.reading() as seat:
        return editions.list_editions(seat, paging)


@router.get("/report", **about(_("Download the summary report"), "read-outcome", files=_DOCUMENTS))
def download_report(
    visit: Visit,
    format: responses.Format = "html",
    lang: Language | None = None,
    edition: EditionId = None,
    preview: Annotated[
        bool, Query(description="The pilot's working copy, with the newest evaluation and text.")
    ] = False,
    for_participants: Annotated[
        bool, Query(description="The copy to hand out: what every participant sees, with no lab's own budgets.")
    ] = False,
) -> Response:
    language = lang or visit.caller.language
    return papers.report(visit, format, language, edition, preview=preview, for_participants=for_participants)


@router.get("/notice", **about(_("Download your own result notice"), "read-notice", files=_DOCUMENTS))
def download_notice(
    visit: Visit, format: responses.Format = "html", lang: Language | None = None, edition: EditionId = None
) -> Response:
    return notices.notice(visit, None, format, lang or visit.caller.language, edition)
