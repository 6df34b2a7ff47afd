"""A year as a pilot or reviewer oversees it: its projects, and each lab's outcome in each."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from pydantic import Field
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from comparison.dossier.standing import Outcome
from comparison.language.collation import name_key
from comparison.store.choices import Phase, Role, Scheme
from comparison.store.tables import Member, StoredStanding
from comparison.workflow.actors import Actor
from comparison.workflow.oversight.participations import STANDS, Participation, Participations, Project
from comparison.workflow.results.progress import Status
from comparison.workflow.seats import acts_for
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

ALL_YEARS = 0


class ProjectView(View):
    id: str
    number: str
    title: str
    item: str
    pilot: str
    scheme: Scheme
    phase: Phase
    role: Role = Field(description="The caller's.")
    illustrative: bool
    started_on: date
    issued_on: date | None = Field(description="Of the first final report, or of an audit's last notice.")
    labs: int = Field(description="Those that the caller may know of.")
    progress: dict[Status, int]
    outcomes: dict[Outcome, int]


@dataclass(frozen=True)
class LabOutcomes:
    organisation_id: str
    name: str
    failures: int  # Final outcomes of all years, in the real comparisons that the caller oversees.
    by_project: dict[str, Participation]

    @property
    def has_record(self) -> bool:
        return not all(row.illustrative for row in self.by_project.values())


@dataclass(frozen=True)
class Year:
    year: int
    years: list[int]  # Those with a project, the newest first.
    projects: list[ProjectView]
    rows: list[Participation]
    labs: list[LabOutcomes]  # Those with an outcome, the most often failed first.


def roles_of(session: Session, actor: Actor) -> set[Role]:
    return set(session.scalars(select(Member.role).where(acts_for(actor)).distinct()))


def read_year(known: Participations, year: int | None = None, *, remarks: bool = False) -> Year:
    """A project belongs to each year in which it ran. With no year given, the last that has one."""
    years = sorted({each for project in known.overseen for each in project.years}, reverse=True)
    if year is None:
        year = years[0] if years else ALL_YEARS
    projects = [each for each in known.overseen if year == ALL_YEARS or year in each.years]
    rows = known.rows(known.visible(projects), remarks=remarks)
    rows = [row for row in rows if _is_of_year(row, known.projects[row.comparison_id], year)]
    by_project = defaultdict(list)
    for row in rows:
        by_project[row.comparison_id].append(row)
    return Year(year, years, [_view(each, by_project[each.id]) for each in projects], rows, _labs(known, rows))


def _is_of_year(row: Participation, project: Project, year: int) -> bool:
    """An audit may stay open for years, so each of its labs belongs to the year of its own notice."""
    if year == ALL_YEARS or row.scheme != "audit":
        return True
    return year == (row.issued_on.year if row.issued_on else project.years[-1])


def _view(project: Project, rows: Sequence[Participation]) -> ProjectView:
    counts = {
        "labs": len(rows),
        "progress": Counter(row.status for row in rows),
        "outcomes": Counter(row.outcome for row in rows if row.outcome),
    }
    return ProjectView.model_validate(vars(project) | counts)


def _labs(known: Participations, rows: Sequence[Participation]) -> list[LabOutcomes]:
    real = [each for each in known.overseen if each.is_final and not each.illustrative]
    failed = select(Member.organisation_id, func.count()).join(StoredStanding, STANDS).group_by(Member.organisation_id)
    failures = dict(
        known.session.execute(failed.where(known.with_results(real), StoredStanding.outcome == "failed")).all()
    )
    labs: dict[str, LabOutcomes] = {}
    for row in rows:
        if not row.outcome:
            continue
        if (key := row.organisation_id) not in labs:
            labs[key] = LabOutcomes(key, row.organisation, failures.get(key, 0), {})
        labs[key].by_project[row.comparison_id] = row

    def not_passed(lab: LabOutcomes) -> int:
        return sum(row.outcome != "passed" or row.after_retest for row in lab.by_project.values())

    return sorted(labs.values(), key=lambda lab: (-lab.failures, -not_passed(lab), name_key(lab.name)))


def list_projects(
    session: Session, actor: Actor, paging: Paging = FIRST_PAGE, year: int = ALL_YEARS
) -> Page[ProjectView]:
    """The comparisons and audits that the caller pilots or reviews, the newest first."""
    return page_from(read_year(Participations(session, actor, illustrative=True), year).projects, paging)
