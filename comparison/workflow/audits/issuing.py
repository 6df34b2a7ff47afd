"""Scoring one lab of an audit and issuing its notice, and the reviewer's word on that notice."""

from base64 import b64decode
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from pydantic import Field
from sqlalchemy import select

from comparison.dossier.audit import Conclusion, conclusion_of
from comparison.errors import Conflict, InputError, NotFound, Problem
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.quantities.validation import Model, Prose
from comparison.store.tables import AuditNotice, Member, ReferenceSet, Retest, Revision, new_id, now
from comparison.store.tables.audits import NoticeReview, RevealedValue
from comparison.workflow import notifications, trail
from comparison.workflow.actors import ABSENT
from comparison.workflow.audits import scoring
from comparison.workflow.audits.register import Register
from comparison.workflow.audits.scoring import Letterhead, SealedNotice
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating import evaluations
from comparison.workflow.evaluating.disclosure import without_other_names
from comparison.workflow.follow_up import standings
from comparison.workflow.follow_up.retests.basis import computed_again, sent_retests
from comparison.workflow.follow_up.retests.rescoring import Issued, SealedStanding
from comparison.workflow.references import reuse
from comparison.workflow.reporting import doubtful_verdicts, presentations
from comparison.workflow.reporting.doubtful_verdicts import Doubt
from comparison.workflow.results import changes, figures, revisions
from comparison.workflow.results.changes import Decision
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.views import count

_ = translator("workflow")


class Issue(Model):
    verdict_only: bool | None = Field(
        None,
        description="Withhold the reference values, d and En. If absent, they are withheld while other labs can "
        "submit against the same values, or if you chose so for the lab's last notice.",
    )
    reason: Prose = Field("", description="Why a notice is replaced, unless for a retest or to give the figures.")
    justification: Prose = Field(
        "",
        description="For the items of `GET /readiness` that need a reason. With a first notice, `reason` serves too.",
    )
    revision: int | None = Field(None, description="The lab's revision that you mean to score.")


@dataclass(frozen=True)
class Scoring:
    """What a lab's notice would say if it were issued now."""

    revision: Revision
    protocol_id: str
    protocol: Protocol
    lodged: ReferenceSet
    record: EvaluationRecord
    retests: list[Retest]  # Those that count.
    standing: SealedStanding

    @property
    def outcome(self) -> Conclusion:
        return conclusion_of(self.standing["standing"])

    @property
    def values(self) -> list[RevealedValue]:
        """The reference values that a notice with its figures prints."""
        scored = scoring.verdicts_of(self.record)
        values = [each for each in reuse.values_of(self.lodged, self.protocol) if each["point"] in scored]
        for retest in self.retests:
            artifact = reuse.artifact_key(retest.artifact or self.lodged.artifact, self.protocol, retest.comparison_id)
            values += reuse.retest_values(
                (each for each in retest.references if not each["issued"]), artifact, self.protocol
            )
        return values


def notices_of(seat: Seat, lab: Member) -> list[AuditNotice]:
    query = select(AuditNotice).filter_by(member_id=lab.id).order_by(AuditNotice.version)
    return list(seat.session.scalars(query))


def score_lab(seat: Seat, lab: Member) -> Scoring:
    """Score a lab's newest revision, by the rules that it was sent under. Nothing is stored.

    The figures that bidui computed are computed again, by today's protocol.
    """
    seat.require("issue")
    if lab.withdrawn or not lab.reference_set_id:
        raise Conflict(_("“{name}” has no result to score.", name=lab.name))
    revision = seat.session.scalars(select(Revision).filter_by(member_id=lab.id, number=lab.revision)).one()
    sealed = revisions.unsealed(revision.sealed)
    protocol_id = seat.session.scalars(protocols.versions(seat).filter_by(version=sealed["protocol_version"])).one().id
    protocol = stored_protocol(seat.session, protocol_id)
    lodged = seat.session.get_one(ReferenceSet, lab.reference_set_id)
    today = figures.today(seat)
    inputs = scoring.inputs_for(protocol, seat.protocol, lodged.points, figures.as_scored(seat, sealed, today))
    record, retests = evaluations.compute_for_one_lab(inputs), computed_again(seat, sent_retests(seat, lab), today)
    standing = Issued(protocol, record, audit=True).standings([lab.name], retests)[lab.name]
    counted = [seat.session.get_one(Retest, each["id"]) for each in standing["retests"]]
    return Scoring(revision, protocol_id, protocol, lodged, record, counted, standing)


def untold_values(scored: Scoring, earlier: Sequence[AuditNotice]) -> list[RevealedValue]:
    """The reference values that a notice with its figures would be the first to tell this lab."""
    told = [value for notice in earlier for value in notice.revealed]
    return [value for value in scored.values if value not in told]


def _number(seat: Seat, lab: Member, protocol: Protocol) -> str:
    """The next notice's number. A running one would tell each lab how many others there are."""
    audit_number = protocol.number or f"MA-{seat.comparison.id[:6].upper()}"
    return f"{audit_number}-{lab.code}-{lab.notice_count + 1}"


def _figures(record: EvaluationRecord) -> list[tuple[object, ...]]:
    return [(each["value"], each["U"], each["verdict"]) for point in record["points"] for each in point["results"]]


def _require_cause(last: AuditNotice, scored: Scoring, issue: Issue, *, verdict_only: bool) -> None:
    """A notice is replaced only for a retest, for corrected values, to give the figures, or for a stated reason."""
    before = scoring.unsealed(last.sealed)
    if (
        not issue.reason
        and last.reference_set_id == scored.lodged.id
        and _figures(before["record"]) != _figures(scored.record)
    ):
        message = _(
            "The protocol or the formulas have changed since notice {number}, and with them the first results or "
            "their verdicts. Give the reason, which the new notice prints.",
            number=last.number,
        )
        raise Conflict([Problem(message, ("reason",))])
    retested = {each.id for each in scored.retests} - before["retests"].keys()
    gives_figures = last.verdict_only and not verdict_only
    if not (issue.reason or retested or gives_figures or last.reference_set_id != scored.lodged.id):
        raise Conflict(_("Notice {number} has been issued. To replace it, give a reason.", number=last.number))


def withholds_by_default(earlier: Sequence[AuditNotice], *, shared: bool) -> bool:
    """Whether a notice gives the verdict alone unless told otherwise: for other labs' sake, or as was chosen before."""
    return shared or bool(earlier and earlier[-1].verdict_only and not earlier[-1].shared)


def doubts_about(seat: Seat, lab: Member, scored: Scoring) -> tuple[list[Doubt], dict[Doubt, str]]:
    """The doubts about a lab's notice, and the reasons given so far."""
    records = [scored.record, *(each["record"] for each in scored.standing["retests"])]
    found = [doubt for record in records for doubt in doubtful_verdicts.in_record(record)]
    # Once a notice is out, the lab can no longer send its figures again.
    found += [] if lab.notice_count else doubtful_verdicts.outdated(seat, lab)
    return list(dict.fromkeys(found)), doubtful_verdicts.reasons_given(seat, "notice-issued")


def _justified(seat: Seat, lab: Member, scored: Scoring, issue: Issue) -> dict[Doubt, str]:
    found, given = doubts_about(seat, lab, scored)
    if lab.notice_count:
        standing = {
            doubt: reason
            for doubt, reason in given.items()
            if doubt.lab == lab.name and doubt.code == "uncertainty-outdated"
        }
        return standing | doubtful_verdicts.justified(found, given, issue.justification, "justification")
    if issue.reason and not found:
        raise InputError(_("is only for a notice that replaces another"), "reason")
    return doubtful_verdicts.justified(found, given, issue.justification or issue.reason, "justification")


def _contents(
    seat: Seat, lab: Member, scored: Scoring, issue: Issue, replaces: str, verdict_only: bool
) -> SealedNotice:
    return SealedNotice(
        comparison=seat.comparison.id,
        lab=lab.name,
        version=lab.notice_count + 1,
        number=_number(seat, lab, scored.protocol),
        issued_at=now().isoformat(),
        submission=scored.revision.id,
        submission_sha256=scored.revision.receipt["sha256"],
        references_event=scored.lodged.evidence_hash,
        record=scored.record,
        retests={each.id: trail.digest(each.sealed) for each in scored.retests if each.sealed},
        outcome=scored.outcome,
        standing=scored.standing,
        verdict_only=verdict_only,
        replaces=replaces,
        reason=without_other_names(seat, lab.name, issue.reason) if replaces else "",
        correction=without_other_names(seat, lab.name, scored.lodged.correction),
        salt=trail.new_salt(),
    )


def issue_notice(seat: Seat, member_id: str, issue: Issue) -> AuditNotice:
    """Score one lab and issue its notice, which ends its revisions. A later notice replaces it, and both are kept."""
    seat.require("issue")
    lab = seat.find_lab(member_id)
    if issue.revision not in (None, lab.revision):
        raise Conflict(_("“{name}” has revised its results since. Look at them again first.", name=lab.name))
    if count(seat.session, changes.pending(seat).filter_by(member_id=lab.id)):
        raise Conflict(_("Decide the request of “{name}” first.", name=lab.name))
    scored, earlier = score_lab(seat, lab), notices_of(seat, lab)
    shared = Register(seat.session, seat.actor).is_shared(untold_values(scored, earlier), lab)
    verdict_only = withholds_by_default(earlier, shared=shared) if issue.verdict_only is None else issue.verdict_only
    if earlier:
        _require_cause(earlier[-1], scored, issue, verdict_only=verdict_only)
    reasons = _justified(seat, lab, scored, issue)
    notice_id = new_id()
    contents = _contents(seat, lab, scored, issue, earlier[-1].number if earlier else "", verdict_only)
    if reasons:
        printed = doubtful_verdicts.for_paper(reasons)
        contents["justifications"] = [[each.code, without_other_names(seat, lab.name, each.reason)] for each in printed]
    presentation, logo = presentations.current(seat)
    contents["letterhead"] = Letterhead(
        contact=presentation.contact,
        signatories=dict(presentation.signatories),
        logo_sha256=logo and trail.digest(b64decode(logo)),
    )
    sealed = trail.canonical(contents)
    event = seat.record(
        "notice-issued",
        notice=notice_id,
        lab=lab.name,
        notice_number=contents["number"],
        verdict_only=verdict_only,
        reason=issue.reason,
        doubts=doubtful_verdicts.for_trail(reasons),
        sha256=trail.digest(sealed),
    )
    notice = seat.add(
        AuditNotice,
        lab,
        id=notice_id,
        created_at=datetime.fromisoformat(contents["issued_at"]),
        event=event.number,
        shared=shared and verdict_only,
        version=contents["version"],
        number=contents["number"],
        outcome=contents["outcome"],
        verdict_only=verdict_only,
        protocol_id=scored.protocol_id,
        reference_set_id=scored.lodged.id,
        revealed=[] if verdict_only else scored.values,
        sealed=sealed,
        logo=logo or None,
        evidence_hash=event.hash,
    )
    lab.notice_count += 1
    standings.store_notice(seat, notice, scored.standing)
    notifications.notify(seat, "audit-notice", [lab, *(each for each in seat.members() if each.role == "reviewer")])
    return notice


def review_notice(seat: Seat, member_id: str, decision: Decision, version: int | None = None) -> None:
    """Review a lab's newest notice. A reviewer's later review takes the place of its earlier one; both are kept."""
    seat.require("review-notice")
    lab = seat.find_lab(member_id)
    if not lab.notice_count:
        raise NotFound(ABSENT)
    if version not in (None, lab.notice_count):
        raise Conflict(_("A newer notice has been issued since. Read that one first."))
    notice = notices_of(seat, lab)[-1]
    said = {"outcome": decision.outcome, "reasons": decision.reasons}
    event = seat.record("notice-reviewed", lab=lab.name, notice_number=notice.number, **said)
    review = NoticeReview(reviewer=seat.member.name, outcome=decision.outcome, reasons=decision.reasons, at=event.at)
    notice.reviews = [*notice.reviews, review]
    notifications.notify_role(seat, "review", "pilot")
