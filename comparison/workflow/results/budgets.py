"""All labs' budgets at one point, side by side."""

from pydantic import Field
from sqlalchemy import select

from comparison.errors import within
from comparison.store.tables import Member, Revision
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.terms import side_by_side
from comparison.workflow.labs import members
from comparison.workflow.results import figures, revisions
from comparison.workflow.results.submissions import CheckedResult
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count


class LabBudget(CheckedResult):
    lab: str
    submission_id: str


class ComponentRow(View):
    name: str
    label: str
    contributions: dict[str, float] = Field(description="By lab, in the point's unit.")


class BudgetTable(View):
    point: str
    unit: str
    labs: Page[LabBudget] = Field(
        description="Paged over all labs that submitted; one that left out the point is skipped."
    )
    components: list[ComponentRow]


def compare_budgets(seat: Seat, point_name: str | None = None, paging: Paging = FIRST_PAGE) -> BudgetTable:
    """Set the labs' budgets side by side at a point: with no name, at the first."""
    seat.require("compare-budgets")
    seat.require_sight()
    with within("point"):
        point = seat.protocol.point(point_name) if point_name else seat.protocol.points[0]
    columns = select(Member, Revision.id, Revision.sealed, Revision.checked)
    query = revisions.counted(seat, columns).order_by(members.roster_place(seat))
    page = seat.session.execute(query.offset(paging.offset).limit(paging.limit))
    rows = []
    budgets: dict[str, BudgetRecord] = {}
    for lab, submission_id, sealed, checked in page.all():
        basis = figures.basis_for(seat, lab)
        for result in figures.results_in_force(seat, revisions.unsealed(sealed), checked, basis):
            if result["point"] == point.name:
                label = " · ".join(filter(None, (lab.name, result["loop"], result["artifact"])))
                rows.append({**result, "lab": label, "submission_id": submission_id})
                if result["budget"]:
                    budgets[label] = result["budget"]
    components = side_by_side(budgets, point.unit)
    labs = {"items": seat.localized(rows), "total": count(seat.session, query), **paging.model_dump()}
    return BudgetTable.model_validate(
        {"point": point.name, "unit": point.unit, "labs": labs, "components": seat.localized(components)}
    )
