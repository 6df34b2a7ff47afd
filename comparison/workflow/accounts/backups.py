"""An administrator's download of a backup. It holds every result, so no one takes it unseen."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from comparison.store.tables import Comparison
from comparison.workflow import trail
from comparison.workflow.actors import Actor, record_account_event


def record_download(session: Session, actor: Actor, name: str) -> None:
    """Record it in the trail of accounts, and of each comparison whose results are not issued yet."""
    actor.require_admin()
    under_way = select(Comparison.id).where(Comparison.phase.in_(("open", "closed", "draft"))).order_by(Comparison.id)
    locked = session.scalars(under_way.with_for_update(key_share=True)).all()
    record_account_event(session, actor, "backup-downloaded", file=name)
    for comparison_id in locked:
        trail.append(session, comparison_id, actor.login, actor.organisation, "backup-downloaded", {})
