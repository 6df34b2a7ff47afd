"""The tabs of a comparison, and where each task is done."""

from collections.abc import Callable
from dataclasses import dataclass

from comparison.language import Message, translator
from comparison.workflow.access import SINCE_DRAFT, Access
from comparison.workflow.oversight.tasks import TASK_TITLES, Task, TaskKind

_ = translator("pages")

COMPARISON = "/comparisons/{comparison_id}"


@dataclass(frozen=True)
class Tab:
    path: str
    title: Message
    shown: Callable[[Access], bool] = lambda _access: True


def _enters(access: Access) -> bool:
    return access.phase != "final" and access.may("prepare" if access.is_measured else "decide-change")


def _follows_up(access: Access) -> bool:
    return access.phase == "final" or (access.is_audit and (access.may("correct") or access.may("read-lab-evidence")))


TABS = (
    Tab("", _("Overview")),
    Tab("protocol", _("Protocol")),
    Tab("references", _("Reference values"), lambda access: access.may("read-references")),
    Tab("members", _("Laboratories"), lambda access: access.may("follow")),
    Tab("circulation", _("Circulation")),
    Tab("stability", _("Stability"), lambda access: access.may("follow") and not access.is_audit),
    Tab("entry", _("Enter results"), _enters),
    Tab("submissions", _("Submissions"), lambda access: access.phase != "planning"),
    Tab("budgets", _("Budgets"), lambda access: access.may("compare-budgets")),
    Tab("evaluation", _("Evaluation"), lambda access: access.may("evaluate")),
    Tab("results", _("Results"), lambda access: access.phase in SINCE_DRAFT),
    Tab("report", _("Report"), lambda access: access.may("read-outcome")),
    Tab("comments", _("Comments")),
    Tab("corrections", _("Corrective actions"), _follows_up),
    Tab("trail", _("Audit trail"), lambda access: access.may("follow")),
)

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
