"""The pilot's dated check measurements of the artifact. A wrong one is voided, never erased."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

import pandas as pd
from pydantic import Field
from sqlalchemy import Select, select

from comparison.errors import Conflict, InputError, NotFound, within
from comparison.evaluation.artifact.fitness import assess_checks
from comparison.evaluation.inputs.stages import Stage
from comparison.evaluation.record.statistics import PointFitness
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.quantities.decimals import plain, to_decimal
from comparison.quantities.units import convert
from comparison.quantities.validation import Model, Name, Number, Positive
from comparison.store.shapes import CheckRow
from comparison.store.tables import StabilityCheck, new_id
from comparison.workflow.actors import ABSENT, checked_id
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count, page_of

_ = translator("workflow")


class NewCheck(Model):
    point: Name
    on: date
    value: Number
    u: Positive | None = Field(None, description="The standard uncertainty of the check, which weights a drift fit.")
    unit: Name | None = Field(None, description="If absent, the point's.")
    artifact: Name | None = Field(None, description="Which one, where there are several.")
    stage: Stage | None = Field(None, description="Before the circulation or after it. If absent, the date tells.")


class CheckView(View):
    id: str
    point: str
    on: date
    value: str
    u: str | None
    artifact: str | None
    stage: str | None
    void_reason: str | None
    created_at: datetime


def _checks(seat: Seat) -> Select[StabilityCheck]:
    return select(StabilityCheck).filter_by(comparison_id=seat.comparison.id).order_by(StabilityCheck.position)


def valid_checks(seat: Seat) -> Sequence[StabilityCheck]:
    return seat.session.scalars(_checks(seat).filter_by(void_reason=None)).all()


def check_rows(seat: Seat) -> list[CheckRow]:
    """The checks that count, as an evaluation takes them."""
    return [
        _staged(CheckRow(date=str(c.on), point=c.point, value=c.value, u=c.u, artifact=c.artifact), c.stage)
        for c in valid_checks(seat)
    ]


def _require_known_artifact(protocol: Protocol, label: str | None) -> None:
    """Refuse an artifact that the protocol does not list.

    A mistyped label would start a series of its own, and so drop out of u_e. A batch has items that no lab gets.
    """
    known = protocol.artifacts or protocol.loops
    if protocol.homogeneity or label in known or not (label or protocol.artifacts):
        return
    message = (
        _("must be one of: {names}", names=known[:20]) if known else _("must be left out: the protocol lists none")
    )
    raise InputError(message, "artifact")


def admitted_check(seat: Seat, new: NewCheck) -> CheckRow:
    """A check in its point's unit, as it would be stored, or a refusal."""
    with within("point"):
        point = seat.protocol.point(new.point)
    _require_known_artifact(seat.protocol, new.artifact)
    if new.on > seat.today:
        raise InputError(_("is in the future"), "on")

    def converted(figure: Decimal, *, absolute: bool = False) -> str:
        with within("unit"):
            # In the point's unit too it must be a number that an evaluation can read.
            return plain(to_decimal(convert(figure, new.unit or point.unit, point.unit, absolute=absolute)))

    value, u = converted(new.value, absolute=seat.protocol.sign == "value"), converted(new.u) if new.u else None
    return _staged(CheckRow(date=str(new.on), point=point.name, value=value, u=u, artifact=new.artifact), new.stage)


def _staged(row: CheckRow, stage: str | None) -> CheckRow:
    return {**row, "stage": stage} if stage else row


def store_checks(seat: Seat, rows: Sequence[CheckRow]) -> list[StabilityCheck]:
    checks = []
    for position, row in enumerate(rows, count(seat.session, _checks(seat))):
        facts: dict[str, object] = {**row, "on": date.fromisoformat(row["date"])}
        del facts["date"]
        check = StabilityCheck(id=new_id(), comparison_id=seat.comparison.id, position=position, **facts)
        checks.append(check)
        seat.comparison.evaluation_id = None
        seat.record("stability-checked", check=check.id, **facts)
    seat.session.add_all(checks)
    seat.session.flush()
    return checks


def add_check(seat: Seat, new: NewCheck) -> CheckView:
    seat.require("check-stability")
    (check,) = store_checks(seat, [admitted_check(seat, new)])
    return CheckView.model_validate(check)


def void_check(seat: Seat, check_id: str, reason: str) -> CheckView:
    seat.require("check-stability")
    check = seat.session.scalar(_checks(seat).filter_by(id=checked_id(check_id)))
    if check is None:
        raise NotFound(ABSENT)
    if check.void_reason is not None:
        raise Conflict(_("This check is void already."))
    check.void_reason = reason
    seat.comparison.evaluation_id = None
    seat.record("check-voided", check=check.id, reason=reason)
    return CheckView.model_validate(check)


def list_checks(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[CheckView]:
    """List the checks. They hint at the answer, so participants meet them first in the report."""
    seat.require("follow")
    return page_of(seat.session, _checks(seat), paging, CheckView.model_validate)


def fitness_of(seat: Seat, checks: Sequence[CheckRow]) -> list[PointFitness]:
    """The artifact's fitness by these checks, at each of the protocol's points."""
    protocol, first = seat.protocol, seat.comparison.first_artifact
    frame = pd.DataFrame([{**check, "artifact": check["artifact"] or first} for check in checks], dtype=object)
    units = {point.name: point.unit for point in protocol.points if point.name not in protocol.abandoned_points}
    return assess_checks(frame, units, protocol.rules)


def read_fitness(seat: Seat) -> list[PointFitness]:
    """The verdicts on homogeneity and stability so far. They need no results, and so come in time for planning."""
    seat.require("follow")
    return fitness_of(seat, check_rows(seat))
