"""One lab's audit as one reader may see it: its state, its notices and their scores."""

from datetime import datetime

from pydantic import Field

from comparison.dossier.audit import AuditedResult, Outcome
from comparison.errors import Conflict, InputError
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.findings import Finding, FindingRecord
from comparison.language import translator
from comparison.protocol.audits import due_points
from comparison.store.tables import AuditNotice, Member, now
from comparison.store.tables.audits import NoticeReview, RevealedValue
from comparison.workflow.audits import dossiers, issuing, scoring
from comparison.workflow.audits.issuing import Issue
from comparison.workflow.audits.register import Register, RegisterEntry, Standing, register_of
from comparison.workflow.references import lodging
from comparison.workflow.references.lodging import ReferencesView
from comparison.workflow.references.reuse import Revelations
from comparison.workflow.seats import Seat
from comparison.workflow.views import FindingView, View

_ = translator("workflow")

# The states in which the provider has a notice to issue.
DUE = ("submitted", "retested", "corrected", "returned")


class NoticeView(View):
    id: str
    lab: str
    version: int = Field(description="Among the lab's own notices. The newest stands.")
    number: str
    created_at: datetime
    outcome: Outcome
    verdict_only: bool
    results: list[AuditedResult] = Field(description="The first results. `score` is null where it is withheld.")
    retests: dict[int, list[AuditedResult]] = Field(description="The results of each retest, by its number.")
    reviews: list[NoticeReview] = Field(description="Empty for the lab.")
    evidence_hash: str
    findings: list[FindingView] = Field([], description="On issuing: the warnings about revealed reference values.")


class Preview(View):
    """What a notice would say now."""

    revision: int
    outcome: Outcome | None = Field(None, description="Null if the lab cannot be scored; a finding says why.")
    results: list[AuditedResult] = []
    retests: dict[int, list[AuditedResult]] = {}
    findings: list[FindingView]


class CaseView(RegisterEntry):
    references: ReferencesView | None = Field(description="Those that hold for this lab. Never for the lab itself.")
    notices: list[NoticeView]
    preview: Preview | None = Field(description="For the provider, while a notice is due.")


def notice_view(seat: Seat, notice: AuditNotice) -> NoticeView:
    withheld = notice.verdict_only and not seat.sees_results
    first, *retests = dossiers.measurements(seat, notice, verdict_only=withheld)
    plain = ("id", "lab", "version", "number", "created_at", "outcome", "verdict_only", "evidence_hash")
    return NoticeView(
        **{name: getattr(notice, name) for name in plain},
        results=list(first.results),
        retests={each.retest: list(each.results) for each in retests if each.retest},
        reviews=notice.reviews if seat.sees_results else [],
    )


def _views(seat: Seat, findings: list[FindingRecord]) -> list[FindingView]:
    return [FindingView.model_validate(seat.localized(each)) for each in findings]


def _exposure(values: list[RevealedValue], lab: Member, everyone: list[Standing]) -> Finding | None:
    """A warning if other labs have yet to be scored against what a notice with its figures prints."""
    told = Revelations({}, {})
    told.add(values, "", now())
    waiting = [
        each.lab.name
        for each in everyone
        if each.lab.id != lab.id
        and each.lodged
        and not (each.notice or each.lab.withdrawn)
        and told.warning(each.lodged, each.protocol)
    ]
    if not waiting:
        return None
    message = _(
        "A notice with its figures reveals reference values that also serve other laboratories, which can still "
        "submit or revise: {count}. A notice with the verdict alone does not.",
        count=len(waiting),
    )
    return Finding("reference-shared", message)


def _remarks(record: EvaluationRecord) -> list[FindingRecord]:
    """What the evaluation noticed, such as a likely blunder."""
    at_points = [each for point in record["points"] for each in point["findings"]]
    return [*record["findings"], *at_points]


def preview(seat: Seat, register: Register, standing: Standing) -> Preview:
    lab = standing.lab
    try:
        scored = issuing.score_lab(seat, lab)
    except (Conflict, InputError) as refusal:
        causes = [Finding("not-scorable", problem.message).record() for problem in refusal.problems]
        return Preview(revision=lab.revision, findings=_views(seat, causes))
    warnings = (register.warning(standing), _exposure(scored.values, lab, register.standings))
    findings = [each.record() for each in warnings if each] + _remarks(scored.record)
    findings += [each for result in scored.revision.checked for each in result["findings"]]
    reported = scoring.verdicts_of(scored.record)
    if missing := [name for name in due_points(scored.protocol) if name not in reported]:
        message = _("The laboratory reported no result at {points}. The notice says so.", points=missing)
        findings.append(Finding("points-missing", message).record())
    return Preview(
        revision=lab.revision,
        outcome=scored.outcome,
        results=dossiers.results_in(scored.record),
        retests={
            retest.number: dossiers.results_in(record)
            for retest, record in zip(scored.retests, scored.retest_records, strict=True)
        },
        findings=_views(seat, findings),
    )


def case_view(seat: Seat, register: Register, standing: Standing) -> CaseView:
    lodged = standing.lodged if seat.sees_results else None
    return CaseView(
        **dict(register.entry(standing)),
        references=lodging.references_view(seat, lodged) if lodged else None,
        notices=[notice_view(seat, each) for each in issuing.notices_of(seat, standing.lab)],
        preview=preview(seat, register, standing) if seat.may("issue") and standing.state in DUE else None,
    )


def _standing(seat: Seat, register: Register, member_id: str) -> Standing:
    lab = dossiers.visible_lab(seat, member_id)
    return next(each for each in register.standings if each.lab.id == lab.id)


def read_case(seat: Seat, member_id: str) -> CaseView:
    register = register_of(seat)
    return case_view(seat, register, _standing(seat, register, member_id))


def issue(seat: Seat, member_id: str, asked: Issue) -> NoticeView:
    """Issue a lab's notice, and give it with the warnings that apply to it."""
    seat.require("issue")
    register = register_of(seat)
    standing = _standing(seat, register, member_id)
    known_before = register.warning(standing)
    notice = issuing.issue_notice(seat, member_id, asked)
    found = (known_before, _exposure(notice.revealed, standing.lab, register.standings))
    findings = _views(seat, [each.record() for each in found if each])
    return notice_view(seat, notice).model_copy(update={"findings": findings})
