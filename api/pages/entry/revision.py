"""One revision or retest as its lab, the pilot and a reviewer read it, with its receipt."""

import json
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import APIRouter, Path, Response

from api.downloads import papers, responses
from api.pages.entry import attaching, lab_work
from api.pages.entry.showing import SHOWING
from api.pages.shell import Visit
from comparison.errors import NotFound
from comparison.protocol.records.scale.record import ScaleRecord
from comparison.uncertainty.shapes import ObservationRecord
from comparison.workflow.actors import ABSENT
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests import actions
from comparison.workflow.follow_up.retests import reading as retests
from comparison.workflow.results import submissions
from comparison.workflow.results.submissions import CheckedResult, SubmissionView
from comparison.workflow.seats import Seat

router = APIRouter(prefix="/submissions/{submission_id}")


@dataclass
class _ScaleReadings:
    """The tests that some points share, and each of those points with its own reading."""

    unit: str
    tests: list[ObservationRecord]
    points: list[tuple[CheckedResult, ObservationRecord]] = field(default_factory=list)


def _scale_readings(results: list[CheckedResult]) -> list[_ScaleReadings]:
    """A scale's readings as on paper, where the tests that each budget repeats stand once."""
    records: dict[str, _ScaleReadings] = {}
    for result in results:
        if result.budget and "readings" in result.budget:
            unit, (at_load, *tests) = result.budget["unit"], result.budget["readings"]
            record = records.setdefault(json.dumps([unit, tests]), _ScaleReadings(unit, tests))
            record.points.append((result, at_load))
    return list(records.values())


def _read(seat: Seat, submission_id: str) -> SubmissionView:
    retest = retests.find_submitted(seat, submission_id)
    return retests.as_submission(seat, retest) if retest else submissions.read_submission(seat, submission_id)


@router.get("")
def revision_page(visit: Visit, submission_id: str) -> Response:
    with visit.reading() as seat:
        view = _read(seat, submission_id)
        retest = retests.find_submitted(seat, submission_id)
        protocol = actions.protocol_of(seat, retest) if retest else protocols.visible_protocol(seat)
        return visit.page(
            seat,
            "entry/revision.html",
            tab="submissions",
            view=view,
            retest=retest and retests.retest_view(seat, retest),
            protocol=protocol,
            indexes={point.name: index for index, point in enumerate(protocol.points)},
            scale=ScaleRecord(protocol),
            records=_scale_readings(view.results),
            newest=None if view.current else lab_work.last_revision(seat, view.lab_id),
            purpose=lab_work.purpose(seat),
            **attaching.shown(seat),
            **SHOWING,
        )


@router.get("/receipt.json")
def receipt(visit: Visit, submission_id: str) -> Response:
    with visit.reading() as seat:
        view = _read(seat, submission_id)
    return responses.record(f"receipt-{view.lab}-{view.revision}", view.receipt.model_dump_json(indent=2).encode())


@router.get("/sealed.json")
def sealed(visit: Visit, submission_id: str) -> Response:
    with visit.reading() as seat:
        retest = retests.find_submitted(seat, submission_id)
        if retest and not seat.sees_results:
            raise NotFound(ABSENT)  # A retest's seal covers its reference values, which an audit may withhold.
        content = (retest.sealed or "").encode() if retest else submissions.sealed_submission(seat, submission_id)
    return responses.record(f"sealed-{submission_id}", content)


@router.get("/budgets/{index}.{format}")
def budget_report(
    visit: Visit, submission_id: str, index: Annotated[int, Path(ge=0)], format: responses.Format
) -> Response:
    """The uncertainty report of one result. `index` counts the revision's results."""
    return papers.uncertainty_report(visit, submission_id, format, visit.browser.language, index)
