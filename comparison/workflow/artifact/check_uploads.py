"""The pilot's checks of the artifact, uploaded as a table. All of it is recorded, or none."""

from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal

from pydantic import Field

from comparison import intake
from comparison.errors import InputError, Problem, TooLarge
from comparison.evaluation.inputs.stages import read_stage
from comparison.evaluation.record.statistics import PointFitness
from comparison.evaluation.rules import ONLY_POINT
from comparison.intake.points import matcher
from comparison.language import Message, translator
from comparison.protocol import Point
from comparison.quantities.validation import MAX_PROBLEMS, validate
from comparison.store.shapes import CheckRow
from comparison.workflow.artifact import stability
from comparison.workflow.seats import Seat
from comparison.workflow.views import View

_ = translator("workflow")

MAX_CHECKS = 2000
_COLUMNS = {"on": "date"}  # What a table calls a field of a check.


class UploadedChecks(View):
    checks: list[CheckRow] = Field(description="The new checks, in their points' units and the protocol's sign.")
    repeated: int = Field(description="Rows that were passed over, because the same check is on record already.")
    remarks: list[str] = Field(description="What was assumed or left unread in the file.")
    fitness: list[PointFitness] = Field(description="The artifact's fitness, with these checks.")


def upload_checks(
    seat: Seat, name: str, content: bytes, options: intake.ReadOptions | None = None, *, preview: bool = False
) -> UploadedChecks:
    """Record a table of checks or, as a `preview`, only say what would be recorded."""
    seat.require("check-stability")
    table = intake.read_checks(content, name, options, sign=seat.protocol.sign, batch=seat.protocol.homogeneity)
    if len(table.frame) > MAX_CHECKS:
        raise TooLarge(_("a table may hold at most {limit} checks", limit=MAX_CHECKS))
    read, earlier = _read(seat, table), stability.check_rows(seat)
    # A table that has grown is often sent again whole, and a check that counted twice would look too steady.
    on_record, new = Counter(map(_identity, earlier)), []
    for check in read:
        on_record[_identity(check)] -= 1
        if on_record[_identity(check)] < 0:
            new.append(check)
    if not preview:
        stability.store_checks(seat, new)
    remarks = [finding.message for finding in table.findings]
    if _is_opposite(seat, table):
        remarks.append(_("The signs are reversed, to suit the protocol."))
    return UploadedChecks(
        checks=new,
        repeated=len(read) - len(new),
        remarks=[remark.text(seat.actor.language) for remark in remarks],
        fitness=stability.fitness_of(seat, [*earlier, *new]),
    )


def _is_opposite(seat: Seat, table: intake.Table) -> bool:
    return {table.sign, seat.protocol.sign} == {"error", "correction"}


def _identity(check: CheckRow) -> tuple[object, ...]:
    return check["point"], check["date"], check["artifact"], Decimal(check["value"])


def _read(seat: Seat, table: intake.Table) -> list[CheckRow]:
    """Every row as a check, or a refusal that names each bad row."""
    match, checks, problems = matcher(seat.protocol.points), [], list[Problem]()
    opposite = _is_opposite(seat, table)
    for row in table.frame.to_dict("records"):
        cells = {str(column): str(cell) for column, cell in row.items()}
        try:
            checks.append(stability.admitted_check(seat, _new_check(seat, cells, match, opposite=opposite)))
        except InputError as error:
            problems += [Problem(_placed(cells["row"], problem)) for problem in error.problems]
    if problems:
        raise InputError(problems[:MAX_PROBLEMS])
    return checks


def _new_check(
    seat: Seat, cells: Mapping[str, str], match: Callable[[str], Point], *, opposite: bool
) -> stability.NewCheck:
    unnamed = cells["point"] == ONLY_POINT and len(seat.protocol.points) == 1
    fields = {name: cells[name] for name in ("u", "unit", "artifact") if cells.get(name)}
    return validate(
        stability.NewCheck,
        {
            **fields,
            "point": match("" if unnamed else cells["point"]).name,
            "on": cells["date"],
            "value": Decimal(cells["value"]).copy_negate() if opposite else cells["value"],
            "stage": read_stage(cells.get("stage", "")) or None,
        },
    )


def _placed(row: str, problem: Problem) -> Message:
    if not problem.path:
        return _("row {row} of the table: {cause}", row=row, cause=problem.message)
    column = intake.COLUMN_TITLES.get(_COLUMNS.get(problem.place, problem.place), problem.place)
    return _("row {row} of the table, {column}: {cause}", row=row, column=column, cause=problem.message)
