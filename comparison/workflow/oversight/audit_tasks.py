"""What awaits a provider or a reviewer in its measurement audits."""

from collections import defaultdict
from typing import Literal

from sqlalchemy.orm import Session

from comparison.workflow.actors import Actor
from comparison.workflow.audits.cases import DUE
from comparison.workflow.audits.register import Register

AuditTask = Literal["issue", "lodge-references", "renew-references", "review-notice"]


def audit_tasks(session: Session, actor: Actor) -> dict[str, set[AuditTask]]:
    """The actor's tasks, by the id of each audit."""
    register = Register(session, actor)
    tasks: dict[str, set[AuditTask]] = defaultdict(set)
    for case in register.cases:
        access, state = case.access, case.state
        measuring = access.may("enrol") and not case.lab.revision
        awaiting: dict[AuditTask, object] = {
            "issue": state in DUE and access.may("issue"),
            "lodge-references": measuring and state == "awaiting-reference",
            "renew-references": measuring and register.warning(case),
            "review-notice": access.may("review-notice") and access.member.name not in case.reviews,
        }
        tasks[access.comparison.id] |= {kind for kind, awaits in awaiting.items() if awaits}
    return tasks
