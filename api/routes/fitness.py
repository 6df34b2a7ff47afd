"""The artifact's fitness, and its checks as a table."""

from typing import Annotated

from fastapi import Form, UploadFile

from api.routes.calls import Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.errors import within
from comparison.evaluation.record.statistics import PointFitness
from comparison.intake import ReadOptions
from comparison.language import translator
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import validate
from comparison.workflow.artifact import check_uploads, stability

_ = translator("api")
router = router_for(_("Transfer standard"), COMPARISON)


@router.get("/fitness", **about(_("Read the verdicts on homogeneity and stability"), "follow"))
def read_fitness(visit: Visit) -> list[PointFitness]:
    """They are judged by the protocol's `expected_u`, or else by its `sigma_pt`."""
    with visit.reading() as seat:
        return stability.read_fitness(seat)


@router.post("/stability-checks/uploads", **about(_("Log a table of checks"), "check-stability"))
def upload_stability_checks(
    visit: Visit,
    file: UploadFile,
    preview: Annotated[bool, Form(description="Store nothing.")] = False,
    options: Annotated[str, Form(description='JSON that settles an ambiguity, such as {"decimal": "comma"}.')] = "{}",
) -> check_uploads.UploadedChecks:
    """The columns are date and value, and as needed point, unit, u, artifact and stage."""
    with visit.writing() as seat:
        seat.require("check-stability")
        with within("options"):
            reading = validate(ReadOptions, load_json(options))
        return check_uploads.upload_checks(seat, file.filename or "", file.file.read(), reading, preview=preview)
