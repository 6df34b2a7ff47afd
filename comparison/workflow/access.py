"""Who may do what and see what, in which phase. No other module decides it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, get_args
from zoneinfo import ZoneInfo

from comparison.errors import Conflict, Forbidden
from comparison.language import translator
from comparison.store.choices import Phase, Role
from comparison.store.tables import Comparison, Member, now

_ = translator("workflow")

Step = Literal["open", "close", "draft", "redraft", "publish", "amend", "draft-amendment", "reopen", "withdraw-draft"]
Act = Literal[
    Step,
    "view",
    "copy",
    "cancel",
    "delete",
    "replace-artifact",
    "set-aside",
    "revise-protocol",
    "accept-protocol",
    "comment",
    "answer",
    "enrol",
    "name-reviewer",
    "remove-member",
    "invite",
    "schedule",
    "hand-over",
    "resolve-damage",
    "read-progress",
    "follow",
    "remind",
    "check-stability",
    "prepare",
    "submit",
    "enter-results",
    "attach",
    "enclose",
    "ask-recheck",
    "request-change",
    "decide-change",
    "compare-budgets",
    "evaluate",
    "check-readiness",
    "read-outcome",
    "read-own-result",
    "read-notice",
    "print-notices",
    "seal-papers",
    "read-sealed",
    "shape-report",
    "add-report-chapters",
    "read-evidence",
    "review",
    "correct",
    "decide-correction",
    "withdraw-amendment",
    "appeal",
    "answer-appeal",
    "open-retest",
    "retest",
    "enter-follow-up",
    "read-supplement",
    "remind-follow-up",
    "print-circular",
    "lodge-references",
    "read-references",
    "issue",
    "review-notice",
    "read-register",
    "read-lab-evidence",
]

PHASES: tuple[Phase, ...] = get_args(Phase)
PHASE_TITLES = {
    "planning": _("Planning"),
    "open": _("Open"),
    "closed": _("Closed"),
    "draft": _("Draft report"),
    "final": _("Final report"),
    "cancelled": _("Cancelled"),
}
ROLE_TITLES = {"pilot": _("Pilot laboratory"), "participant": _("Participant"), "reviewer": _("Reviewer")}

TRANSITIONS: dict[Step, tuple[Phase, Phase]] = {
    "open": ("planning", "open"),
    "close": ("open", "closed"),
    "draft": ("closed", "draft"),
    "redraft": ("draft", "draft"),
    "publish": ("draft", "final"),
    "amend": ("final", "final"),
    "draft-amendment": ("final", "final"),
    "reopen": ("closed", "open"),
    "withdraw-draft": ("draft", "closed"),
}

Phases = tuple[Phase, ...]
BEFORE_DRAFT: Phases = ("planning", "open", "closed")
UNFINISHED: Phases = ("planning", "open", "closed", "draft")
UNLESS_CANCELLED: Phases = ("planning", "open", "closed", "draft", "final")
SINCE_OPENING: Phases = ("open", "closed", "draft", "final")
SINCE_CLOSING: Phases = ("closed", "draft", "final")
SINCE_DRAFT: Phases = ("draft", "final")
# A cancelled comparison's artifact must still come home.
AFTER_PLANNING: Phases = (*SINCE_OPENING, "cancelled")
# A withdrawn draft leaves the comparison closed, but the labs have seen each other's results.
_NEVER_AFTER_A_DRAFT: tuple[Act, ...] = ("reopen", "request-change", "ask-recheck")
# With no reviewer named, these fall to the pilot.
_PILOT_STANDS_IN: tuple[Act, ...] = ("decide-correction", "answer-appeal")
# While the draft of an amendment is out, these are allowed as for any draft.
_AS_FOR_A_DRAFT: tuple[Act, ...] = ("comment", "answer")
_EVERYONE: dict[Role, Phases] = {"pilot": PHASES, "participant": PHASES, "reviewer": PHASES}

# Act -> role -> the phases in which it may. A pilot that is itself measured is a participant as well.
PERMISSIONS: dict[Act, dict[Role, Phases]] = {
    **{step: {"pilot": (before,)} for step, (before, _after) in TRANSITIONS.items()},
    "view": _EVERYONE,
    "copy": {"pilot": PHASES},
    "cancel": {"pilot": UNFINISHED},
    "delete": {"pilot": PHASES},
    "replace-artifact": {"pilot": ("open", "closed")},
    "set-aside": {"pilot": ("closed",)},
    "revise-protocol": {"pilot": BEFORE_DRAFT},
    "accept-protocol": {"participant": ("planning", "open")},
    "comment": {"participant": ("planning", "open", "draft"), "reviewer": ("draft",)},
    "answer": {"pilot": UNFINISHED},
    "enrol": {"pilot": ("planning", "open")},
    "name-reviewer": {"pilot": PHASES},
    "remove-member": {"pilot": BEFORE_DRAFT},
    "invite": {"pilot": PHASES},
    "schedule": {"pilot": ("planning", "open")},
    "hand-over": {"pilot": AFTER_PLANNING, "participant": AFTER_PLANNING},
    "resolve-damage": {"pilot": AFTER_PLANNING},
    # Who has submitted, who is late, and where the artifact is. It opens no figure and no one's words.
    "read-progress": {"pilot": PHASES, "reviewer": SINCE_OPENING},
    "follow": {"pilot": PHASES, "reviewer": SINCE_DRAFT},
    "remind": {"pilot": AFTER_PLANNING},
    "check-stability": {"pilot": BEFORE_DRAFT},
    # After the final report the pilot may still mend its own typing, for an amendment.
    "prepare": {"pilot": (*BEFORE_DRAFT, "final"), "participant": BEFORE_DRAFT},
    "submit": {"participant": ("open",)},
    "enter-results": {"pilot": ("open",)},
    "attach": {"participant": ("open", "closed", "final")},
    "enclose": {"pilot": SINCE_OPENING, "participant": SINCE_OPENING},
    "ask-recheck": {"pilot": ("open", "closed")},
    "request-change": {"participant": ("open", "closed")},
    "decide-change": {"pilot": ("open", "closed", "final")},
    "compare-budgets": {"pilot": AFTER_PLANNING, "reviewer": SINCE_DRAFT},
    "evaluate": {"pilot": SINCE_CLOSING},
    "check-readiness": {"pilot": PHASES},
    "read-outcome": {"pilot": SINCE_CLOSING, "participant": SINCE_DRAFT, "reviewer": SINCE_DRAFT},
    "read-own-result": {"participant": PHASES},
    "read-notice": {"participant": SINCE_DRAFT},
    "print-notices": {"pilot": SINCE_DRAFT},
    "seal-papers": {"pilot": SINCE_DRAFT},
    "read-sealed": dict.fromkeys(_EVERYONE, SINCE_DRAFT),
    # The logo, the signatories and the like. In an audit they go on its notices.
    "shape-report": {"pilot": UNLESS_CANCELLED},
    "add-report-chapters": {"pilot": UNLESS_CANCELLED},
    "read-evidence": {"pilot": (*SINCE_CLOSING, "cancelled"), "reviewer": SINCE_DRAFT},
    "review": {"reviewer": SINCE_DRAFT},
    # Reporting a corrective action, and deciding on it.
    "correct": {"participant": ("final",)},
    "decide-correction": {"reviewer": ("final",)},
    "withdraw-amendment": {"pilot": ("final",)},
    "appeal": {"participant": ("final",)},
    "answer-appeal": {"reviewer": ("final",)},
    "open-retest": {"pilot": ("final",)},
    "retest": {"participant": ("final",)},
    # A retest or a corrective action, for a lab that works on paper.
    "enter-follow-up": {"pilot": ("final",)},
    "read-supplement": dict.fromkeys(_EVERYONE, ("final",)),
    "remind-follow-up": {"pilot": ("final",), "reviewer": ("final",)},
    "print-circular": {"pilot": ("final",), "reviewer": ("final",)},
}

# A measurement audit has no report, so it is never more than closed. Each lab's own notice takes the report's place.
AUDIT_PHASES: Phases = ("planning", "open", "closed")
_OPEN_OR_CLOSED: Phases = ("open", "closed")
_ONLY_IN_AN_AUDIT: dict[Act, dict[Role, Phases]] = {
    "lodge-references": {"pilot": AUDIT_PHASES},
    "read-references": {"pilot": AUDIT_PHASES},
    "issue": {"pilot": _OPEN_OR_CLOSED},
    "review-notice": {"reviewer": _OPEN_OR_CLOSED},
    "read-register": dict.fromkeys(_EVERYONE, AUDIT_PHASES),
    "read-lab-evidence": {"pilot": _OPEN_OR_CLOSED, "reviewer": _OPEN_OR_CLOSED},
}
PERMISSIONS |= _ONLY_IN_AN_AUDIT
_OTHERWISE_IN_AN_AUDIT: dict[Act, dict[Role, Phases]] = {
    "comment": {"participant": ("planning", "open")},
    "read-progress": {"pilot": AUDIT_PHASES},
    "follow": {"pilot": AUDIT_PHASES},
    "compare-budgets": {"pilot": _OPEN_OR_CLOSED},
    "read-notice": {"participant": _OPEN_OR_CLOSED},
    "seal-papers": {"pilot": _OPEN_OR_CLOSED},
    "read-sealed": dict.fromkeys(_EVERYONE, _OPEN_OR_CLOSED),
    "read-evidence": {"pilot": _OPEN_OR_CLOSED},
    "correct": {"participant": _OPEN_OR_CLOSED},
    "decide-correction": {"reviewer": _OPEN_OR_CLOSED},
    "appeal": {"participant": _OPEN_OR_CLOSED},
    "answer-appeal": {"reviewer": _OPEN_OR_CLOSED},
    "open-retest": {"pilot": _OPEN_OR_CLOSED},
    "retest": {"participant": _OPEN_OR_CLOSED},
    "enter-follow-up": {"pilot": _OPEN_OR_CLOSED},
    "remind-follow-up": {"pilot": _OPEN_OR_CLOSED, "reviewer": _OPEN_OR_CLOSED},
}
_NEVER_IN_AN_AUDIT: tuple[Act, ...] = (
    *("evaluate", "read-outcome", "review", "read-supplement", "check-stability", "set-aside", "replace-artifact"),
    *("draft", "redraft", "withdraw-draft", "publish", "amend", "draft-amendment", "withdraw-amendment", "cancel"),
    *("print-notices", "print-circular", "add-report-chapters"),
)
# In an audit, what a lab may do only until its own notice, and only from then on.
_UNTIL_ITS_NOTICE: tuple[Act, ...] = ("accept-protocol", "comment", "prepare", "submit", "request-change")
_FROM_ITS_NOTICE: tuple[Act, ...] = ("read-notice", "correct", "appeal", "retest")


@dataclass(frozen=True)
class Access:
    """What one member may do and see in one comparison, as it stands now."""

    comparison: Comparison
    member: Member

    @property
    def phase(self) -> Phase:
        return self.comparison.phase

    @property
    def is_pilot(self) -> bool:
        return self.member.role == "pilot"

    @property
    def is_measured(self) -> bool:
        return self.member.code is not None

    @property
    def is_audit(self) -> bool:
        return self.comparison.scheme == "audit"

    @property
    def today(self) -> date:
        return self.local(now()).date()

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(ZoneInfo(self.comparison.time_zone))

    def deadline_of(self, member: Member) -> datetime | None:
        deadline = max(filter(None, (self.comparison.deadline, member.extension)), default=None)
        return deadline and self.local(deadline)

    def _phases(self, act: Act) -> list[Phase]:
        roles: set[Role] = {self.member.role, "participant"} if self.is_measured else {self.member.role}
        if act in _PILOT_STANDS_IN and self.is_pilot and not self.comparison.has_reviewer:
            roles.add("reviewer")
        allowed = _OTHERWISE_IN_AN_AUDIT.get(act, PERMISSIONS[act]) if self.is_audit else PERMISSIONS[act]
        known = AUDIT_PHASES if self.is_audit else PHASES
        granted = {phase for role in roles for phase in allowed.get(role, ())}
        phases = [phase for phase in known if phase in granted]
        if act in _AS_FOR_A_DRAFT and self.comparison.draft_amendment_id and "draft" in phases:
            phases.append("final")
        return phases

    def _suits_scheme(self, act: Act) -> bool:
        return act not in (_NEVER_IN_AN_AUDIT if self.is_audit else _ONLY_IN_AN_AUDIT)

    def _suits_own_notice(self, act: Act) -> bool:
        if not (self.is_audit and self.is_measured):
            return True
        return act not in (_UNTIL_ITS_NOTICE if self.member.notice_count else _FROM_ITS_NOTICE)

    def may(self, act: Act) -> bool:
        if act in _PILOT_STANDS_IN and self.phase != "final" and not self.is_audit:
            return False  # Spares a query.
        if not (self._suits_scheme(act) and self._suits_own_notice(act)):
            return False
        return self.phase in self._phases(act) and not (self.comparison.drafted and act in _NEVER_AFTER_A_DRAFT)

    def require(self, act: Act) -> None:
        if not self._suits_scheme(act):
            raise Forbidden(
                _("A measurement audit has no such step: each laboratory gets a notice of its own.")
                if self.is_audit
                else _("This is possible only in a measurement audit.")
            )
        phases = self._phases(act)
        if not phases:
            raise Forbidden(_("Your role in this comparison does not allow this."))
        if self.phase not in phases:
            raise Conflict(
                _(
                    "The comparison is in the phase “{phase}”; this is possible in: {phases}.",
                    phase=PHASE_TITLES[self.phase],
                    phases=[PHASE_TITLES[phase] for phase in phases],
                ),
                code="wrong-phase",
            )
        if not self._suits_own_notice(act):
            self.require_unscored(self.member)
            raise Conflict(_("No notice has been issued to “{name}” yet.", name=self.member.name))
        if not self.may(act):
            raise Conflict(
                _("A draft has been out, so no laboratory can send or change a result any more."), code="wrong-phase"
            )

    def require_unscored(self, lab: Member) -> None:
        if lab.notice_count:
            raise Conflict(
                _("“{name}” has had its notice, so its results can no longer change.", name=lab.name),
                code="already-scored",
            )

    def require_uninvolved(self, lab: Member) -> None:
        """No one decides its own case (ISO/IEC 17043:2023, 7.7)."""
        if lab.id == self.member.id:
            raise Conflict(_("This concerns your own laboratory. Name a reviewer to decide on it."))

    @property
    def blind(self) -> bool:
        """A measured pilot that has neither lodged its result nor forfeited it. Cancelling unseals nothing."""
        awaited = self.is_measured and not (self.member.revision or self.member.withdrawn)
        return self.is_pilot and awaited and self.phase in ("planning", "open", "cancelled")

    def require_sight(self) -> None:
        if self.blind:
            raise Conflict(_("Lodge your own result first: until then the other laboratories' results are sealed."))

    @property
    def sees_names(self) -> bool:
        """Whether the other members' names, dates and messages are known to this one."""
        return self.may("follow")

    @property
    def sees_results(self) -> bool:
        """Whether the other labs' own records are open to this member: results, budgets and attachments."""
        return self.reviews_audit or (self.sees_names and not self.blind)

    @property
    def reviews_audit(self) -> bool:
        """An audit's reviewer reads a lab's records from that lab's notice on. `Seat.rows` leaves out the others'."""
        return self.is_audit and self.member.role == "reviewer"

    def knows_of(self, lab: Member) -> bool:
        """Whether this member may know that a lab is in the audit."""
        return self.sees_names or lab.id == self.member.id or (self.reviews_audit and lab.notice_count > 0)

    @property
    def readable_version(self) -> int:
        """The newest protocol that this member may read. Rules saved since a report are not out until the next is."""
        comparison = self.comparison
        return (
            comparison.issued_version if comparison.edition_id and not self.sees_names else comparison.protocol_version
        )

    def sees_names_in_report(self, *, final: bool, disclosure: str) -> bool:
        return self.sees_names or (final and disclosure == "names")

    @property
    def sees_working_papers(self) -> bool:
        """Likely blunders, trial evaluations and reports not yet issued are for the pilot alone."""
        return self.is_pilot
