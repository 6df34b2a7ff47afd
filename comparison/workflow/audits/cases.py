"""One lab's audit as one reader may see it: its state, its notices and their scores."""

from datetime import datetime

from pydantic import Field

from comparison.dossier.audit import AuditedResult, Conclusion
from comparison.dossier.standing import remarks_on
from comparison.errors import Conflict, InputError
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.findings import Finding, FindingRecord
from comparison.language import translator
from comparison.protocol.audits import due_points
from comparison.store.tables import AuditNotice
from comparison.store.tables.audits import NoticeReview
from comparison.workflow.audits import dossiers, issuing, scoring
from comparison.workflow.audits.issuing import Issue
from comparison.workflow.audits.register import Case, Register, RegisterEntry, register_of
from comparison.workflow.references import lodging, reuse
from comparison.workflow.references.lodging import ReferencesView
from comparison.workflow.reporting import readiness
from comparison.workflow.reporting.readiness import Readiness, ReadinessItem, doubt_items
from comparison.workflow.results import figures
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
    outcome: Conclusion
    verdict_only: bool
    results: list[AuditedResult] = Field(description="The first results. `score` is null where it is withheld.")
    retests: dict[int, list[AuditedResult]] = Field(description="The results of each retest, by its number.")
    reviews: list[NoticeReview] = Field(description="Empty for the lab.")
    evidence_hash: str
    findings: list[FindingView] = Field([], description="On issuing: the warnings about revealed reference values.")


class Preview(View):
    """What a notice would say now."""

    revision: int
    outcome: Conclusion | None = Field(None, description="Null if the lab cannot be scored; a finding says why.")
    results: list[AuditedResult] = []
    retests: dict[int, list[AuditedResult]] = {}
    verdict_only: bool = Field(False, description="Whether it gives the verdict alone, unless you say otherwise.")
    remarks: list[str] = Field([], description="What it says beside the outcome.")
    doubts: list[ReadinessItem] = Field([], description="As in `GET /readiness`.")
    findings: list[FindingView]


class CaseView(RegisterEntry):
    references: ReferencesView | None = Field(description="Those that hold for this lab. Never for the lab itself.")
    notices: list[NoticeView]
    preview: Preview | None = Field(description="For the provider, while a notice is due.")
    figures_safe: bool = Field(
        description="For the provider: no other lab can submit against the values that the notice withheld."
    )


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


def _shared_warning() -> Finding:
    message = _(
        "Other laboratories can still submit against these reference values, or can join and do so. A notice with "
        "its figures would reveal them; one with the verdict alone does not."
    )
    return Finding("reference-shared", message)


def _remarks(record: EvaluationRecord) -> list[FindingRecord]:
    """What the evaluation noticed, such as a likely blunder."""
    at_points = [each for point in record["points"] for each in point["findings"]]
    return [*record["findings"], *at_points]


def preview(seat: Seat, register: Register, case: Case) -> Preview:
    lab = case.lab
    try:
        scored = issuing.score_lab(seat, lab)
    except (Conflict, InputError) as refusal:
        causes = [Finding("not-scorable", problem.message).record() for problem in refusal.problems]
        return Preview(revision=lab.revision, findings=_views(seat, causes))
    earlier = issuing.notices_of(seat, lab)
    shared = register.of_all_audits.is_shared(issuing.untold_values(scored, earlier), lab)
    warnings = (register.warning(case), _shared_warning() if shared else None)
    findings = [each.record() for each in warnings if each] + _remarks(scored.record)
    results = figures.results_of(seat, scored.revision, figures.today(seat))
    findings += [each for result in results for each in result["findings"]]
    reported = scoring.verdicts_of(scored.record)
    if missing := [name for name in due_points(scored.protocol) if name not in reported]:
        message = _("The laboratory reported no result at {points}. The notice says so.", points=missing)
        findings.append(Finding("points-missing", message).record())
    return Preview(
        revision=lab.revision,
        outcome=scored.outcome,
        results=dossiers.results_in(scored.record),
        retests={each["number"]: dossiers.results_in(each["record"]) for each in scored.standing["retests"]},
        verdict_only=issuing.withholds_by_default(earlier, shared=shared),
        remarks=[remark.text(seat.actor.language) for remark in remarks_on(scored.standing["standing"])],
        doubts=list(doubt_items(seat, *issuing.doubts_about(seat, lab, scored))),
        findings=_views(seat, findings),
    )


def read_readiness(seat: Seat) -> Readiness:
    """An audit's check: the reminders, and the doubts about each notice that is due."""
    items, register = readiness.read_readiness(seat).items, register_of(seat)
    due = [case for case in register.cases if case.state in DUE]
    return Readiness(items=items + [item for case in due for item in preview(seat, register, case).doubts])


def figures_are_safe(register: Register, case: Case) -> bool:
    """Whether the figures that a lab's notice withheld can be given to it now."""
    if not (case.access.may("issue") and case.notice and case.notice.verdict_only and case.lodged):
        return False
    return not register.of_all_audits.is_shared(reuse.values_of(case.lodged, case.protocol), case.lab)


def case_view(seat: Seat, register: Register, case: Case) -> CaseView:
    lodged = case.lodged if seat.sees_results else None
    return CaseView(
        **dict(register.entry(case)),
        references=lodging.references_view(seat, lodged) if lodged else None,
        notices=[notice_view(seat, each) for each in issuing.notices_of(seat, case.lab)],
        preview=preview(seat, register, case) if seat.may("issue") and case.state in DUE else None,
        figures_safe=figures_are_safe(register, case),
    )


def _case(seat: Seat, register: Register, member_id: str) -> Case:
    lab = dossiers.visible_lab(seat, member_id)
    return next(each for each in register.cases if each.lab.id == lab.id)


def read_case(seat: Seat, member_id: str) -> CaseView:
    register = register_of(seat)
    return case_view(seat, register, _case(seat, register, member_id))


def issue(seat: Seat, member_id: str, asked: Issue) -> NoticeView:
    """Issue a lab's notice, and give it with the warnings that apply to it."""
    seat.require("issue")
    register = register_of(seat)
    case = _case(seat, register, member_id)
    known_before = register.warning(case)
    notice = issuing.issue_notice(seat, member_id, asked)
    exposed = register.of_all_audits.is_shared(notice.revealed, case.lab)
    found = (known_before, _shared_warning() if exposed else None)
    findings = _views(seat, [each.record() for each in found if each])
    return notice_view(seat, notice).model_copy(update={"findings": findings})
