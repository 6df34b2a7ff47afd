"""The tabs of a comparison, and where each task is done."""

from collections.abc import Callable
from dataclasses import dataclass

from comparison.language import Message, translator
from comparison.workflow.access import SINCE_DRAFT, Access
from comparison.workflow.oversight.tasks import TASK_TITLES, Task, TaskKind

_ = translator("pages")

COMPARISON = "/comparisons/{comparison_id}"


@dataclass(frozen=True)
class Section:
    """One page of a tab. `path` follows the comparison's own address."""

    path: str
    title: Message
    shown: Callable[[Access], bool] = lambda _access: True


def _enters(access: Access) -> bool:
    return access.phase != "final" and access.may("prepare" if access.is_measured else "decide-change")


def _follows_up(access: Access) -> bool:
    return access.phase == "final" or (access.is_audit and (access.may("correct") or access.may("read-lab-evidence")))


SECTIONS = {
    section.path: section
    for section in (
        Section("", _("Overview")),
        Section("protocol", _("Protocol")),
        Section("references", _("Reference values"), lambda access: access.may("read-references")),
        Section("members", _("Laboratories"), lambda access: access.may("follow")),
        Section("circulation", _("Circulation")),
        Section("stability", _("Stability"), lambda access: access.may("follow") and not access.is_audit),
        Section("entry", _("Enter results"), _enters),
        Section("submissions", _("Submissions"), lambda access: access.phase != "planning"),
        Section("budgets", _("Budgets"), lambda access: access.may("compare-budgets")),
        Section("evaluation", _("Evaluation"), lambda access: access.may("evaluate")),
        Section("results", _("Results as issued"), lambda access: access.phase in SINCE_DRAFT),
        Section("report", _("Report"), lambda access: access.may("read-outcome")),
        Section("comments", _("Comments")),
        Section("corrections", _("Corrective actions"), _follows_up),
        Section("trail", _("Audit trail"), lambda access: access.may("follow")),
    )
}


@dataclass(frozen=True)
class Tab:
    """One stage of the work. It opens at the first of its sections that the reader has."""

    title: Message
    paths: tuple[str, ...]
    # What it says while it has no section yet. With nothing to say, it is left out.
    coming: Message | None = None

    def sections(self, access: Access) -> list[Section]:
        return [SECTIONS[path] for path in self.paths if SECTIONS[path].shown(access)]

    def address(self, access: Access) -> str:
        if sections := self.sections(access):
            return address(access.comparison.id, sections[0].path)
        return f"{address(access.comparison.id)}?tab={self.paths[0]}"


_SUBMISSIONS_COME = _("The laboratories' results and uncertainty budgets come here once the comparison is open.")
_EVALUATION_COMES = _("Once you close the comparison, the reference values and each laboratory's En are computed here.")
_REPORT_COMES = _("Once you close the comparison, you write the report here, issue its draft and publish it.")
_DRAFT_COMES = _("The results and the report come here when the pilot issues the draft report.")


def _comments(access: Access) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The comments' place beside the protocol, and beside the report. They go with what is out for comment."""
    return ((), ("comments",)) if access.phase in SINCE_DRAFT else (("comments",), ())


def _tabs_of_lab(access: Access) -> list[Tab]:
    on_protocol, on_report = _comments(access)
    own = ("submissions", "entry") if access.member.revision or not access.may("submit") else ("entry", "submissions")
    return [
        Tab(_("Overview"), ("", "protocol", *on_protocol)),
        Tab(_("Circulation"), ("circulation",)),
        Tab(_("Your submission"), own),
        Tab(_("Corrective actions"), ("corrections",))
        if access.is_audit
        else Tab(_("Results"), ("results", "report", *on_report, "corrections"), _DRAFT_COMES),
    ]


def _tabs_of_pilot(access: Access) -> list[Tab]:
    """A reviewer has them too, as far as it may read."""
    on_protocol, on_report = _comments(access)
    tabs = [
        Tab(_("Overview"), ("", "trail")),
        Tab(_("Protocol"), ("protocol", *on_protocol)),
        Tab(_("Reference values"), ("references",)),
        Tab(_("Laboratories"), ("members",)),
        Tab(_("Transfer standard"), ("circulation", "stability")),
        Tab(_("Submissions"), ("submissions", "budgets", "entry"), _SUBMISSIONS_COME),
    ]
    if access.is_audit:
        return [*tabs, Tab(_("Corrective actions"), ("corrections",))]
    return [
        *tabs,
        Tab(_("Results"), ("evaluation", "results"), _EVALUATION_COMES if access.is_pilot else _DRAFT_COMES),
        Tab(_("Report"), ("report", *on_report, "corrections"), _REPORT_COMES if access.is_pilot else _DRAFT_COMES),
    ]


def tabs_of(access: Access) -> list[Tab]:
    """At most seven for a pilot and four for a lab, in the order of the work."""
    tabs = _tabs_of_lab(access) if access.member.role == "participant" else _tabs_of_pilot(access)
    return [tab for tab in tabs if tab.sections(access) or (tab.coming and access.phase != "cancelled")]


TASK_TABS: dict[TaskKind, str] = {
    "issue": "",
    "review-notice": "",
    "lodge-references": "references",
    "renew-references": "references",
    "resolve-damage": "circulation",
    "receive": "circulation",
    "accept-protocol": "protocol",
    "submit": "entry",
    "recheck": "submissions",
    "enclose": "enclosures",
    "correct": "corrections",
    "retest": "retests",
    "follow-retest": "retests",
    "read-draft": "report",
    "decide-change": "submissions",
    "answer": "comments",
    "evaluate": "evaluation",
    "draft": "report",
    "revise-report": "report",
    "publish": "report",
    "review": "report",
    "decide-correction": "corrections",
    "answer-appeal": "report",
    "amend": "report",
}


def address(comparison_id: str, tab: str = "") -> str:
    return f"/comparisons/{comparison_id}/{tab}".rstrip("/")


def turn(task: Task) -> int:
    """A task's place in the order of the work, by which one comparison's tasks are sorted."""
    return list(TASK_TITLES).index(task.kind)


def task_address(task: Task) -> str:
    return address(task.comparison_id, TASK_TABS.get(task.kind, ""))
