"""The artifact's fitness: the criterion for it, and checks uploaded as a table."""

from hashlib import sha256

from fastapi import APIRouter, Response

from api.pages.shell import Posted, Visit
from api.pages.shell.navigation import COMPARISON
from comparison.evaluation.rules import figure_at
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.quantities.validation import Model, Positive, validate
from comparison.workflow.artifact import check_uploads
from comparison.workflow.definition import protocols
from reports.content.parts.fitness import fitness_parts

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/stability")


class Criterion(Model):
    expected: list[Positive | None]


@router.post("/criterion")
def set_criterion(visit: Visit, form: Posted) -> Response:
    """Revise the two fields of the protocol by which the checks are judged."""
    with visit.writing("revise-protocol") as seat:
        before = seat.protocol
        typed = [form.text(f"expected[{index}]").strip() or None for index in range(len(before.points))]
        figures = zip(before.points, validate(Criterion, {"expected": typed}).expected, strict=True)
        expected = {point.name: figure for point, figure in figures if figure}
        changes: dict[str, object] = {"homogeneity": form.text("homogeneity") == "true"}
        if any(expected.get(point.name) != figure_at(before.expected_u, point.name) for point in before.points):
            changes["expected_u"] = expected or None
        revised = validate(Protocol, protocols.protocol_content(before) | changes)
        change = {"protocol": revised, "reason": form.prose("reason"), "version": form.version() or 0}
        protocols.revise_protocol(seat, validate(protocols.ProtocolChange, change))
    return visit.done(_("Saved."))


@router.post("/upload")
def upload_checks(visit: Visit, form: Posted) -> Response:
    """Show what a file holds, and record it once that very file is confirmed."""
    with visit.writing("check-stability") as seat:
        name, content = form.file("file")
        seen = sha256(content).hexdigest()
        preview = form.text("confirmed") != seen
        upload = check_uploads.upload_checks(seat, name, content, preview=preview)
        if preview:
            units = {point.name: point.unit for point in seat.protocol.points}
            verdicts = fitness_parts(upload.fitness)
            return visit.part(seat, "fitness/preview.html", upload=upload, seen=seen, units=units, verdicts=verdicts)
    return visit.done(_("Checks recorded: {count}.", count=len(upload.checks)))
