"""The circular (比对结果通报): for some finished projects, the labs that passed (计量比对管理办法, articles 17, 18)."""

from collections import defaultdict
from collections.abc import Sequence

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from comparison.dossier.oversight import Circular, CircularProject, PassedLab
from comparison.errors import InputError
from comparison.language import translator
from comparison.language.collation import name_key
from comparison.quantities.validation import Line, Model, Name
from comparison.store.tables import Comment, Retest
from comparison.workflow.actors import Actor
from comparison.workflow.oversight.participations import Participation, Participations, Project

_ = translator("workflow")

MAX_PROJECTS = 1000


class CircularChoice(Model):
    comparisons: list[Name] = Field(
        min_length=1, max_length=MAX_PROJECTS, description="The ids of finished comparisons that you pilot or review."
    )
    number: Line = Field("", description="The circular's own (文号).")


def publishable(known: Participations) -> list[Project]:
    """In the order of their numbers."""
    finished = (each for each in known.overseen if each.access.may("print-circular"))
    return sorted(finished, key=lambda each: (name_key(each.number), each.started_on, name_key(each.title)))


def unsettled(known: Participations) -> set[str]:
    """The ids of the finished comparisons in which a retest, an appeal or an amendment may yet change an outcome."""
    projects = publishable(known)
    ids = [each.id for each in projects]
    retested = select(Retest.comparison_id).where(Retest.comparison_id.in_(ids), Retest.status == "open")
    appealed = select(Comment.comparison_id).where(
        Comment.comparison_id.in_(ids), Comment.topic == "appeal", Comment.answer.is_(None)
    )
    amended = {each.id for each in projects if each.access.comparison.draft_amendment_id}
    return amended | set(known.session.scalars(retested.union(appealed)))


def _project(project: Project, rows: Sequence[Participation]) -> CircularProject:
    # By name, since the roster's order with its gaps would point at the labs that are left out.
    passed = sorted((row for row in rows if row.outcome == "passed"), key=lambda row: name_key(row.lab))
    return CircularProject(
        number=project.number,
        title=project.title,
        pilot=project.pilot,
        item=project.item,
        regulation=project.regulation,
        illustrative=project.illustrative,
        participants=len(rows),
        passed=[PassedLab(row.lab, row.remarks) for row in passed],
    )


def gather_circular(session: Session, actor: Actor, choice: CircularChoice) -> Circular:
    known = Participations(session, actor, illustrative=True)
    allowed, wanted = {each.id: each for each in publishable(known)}, set(choice.comparisons)
    for index, comparison_id in enumerate(choice.comparisons):
        if comparison_id not in allowed:
            raise InputError(_("is no comparison with a final report that you pilot or review"), "comparisons", index)
    chosen = [each for each in allowed.values() if each.id in wanted]
    if len({each.illustrative for each in chosen}) > 1:
        raise InputError(_("illustrative and real comparisons cannot stand in one circular"), "comparisons")
    rows = defaultdict(list)
    for row in known.rows(known.visible(chosen)):
        rows[row.comparison_id].append(row)
    projects = [_project(each, rows[each.id]) for each in chosen]
    return Circular(actor.organisation, choice.number, chosen[0].today, projects)
