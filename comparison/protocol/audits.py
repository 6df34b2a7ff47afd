"""The reference values of a measurement audit (测量审核), as the provider gives them."""

from collections.abc import Sequence
from decimal import Decimal
from math import sqrt
from typing import Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.protocol.definition import MAX_POINTS, Protocol
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.validation import Line, Model, Name, NotNegative, Number, Positive, Prose

_ = translator("workflow")


class PointReference(Model):
    """The provider's value at one point, in the point's unit: one `value`, or measurements `before` and `after`."""

    point: Name
    value: Number | None = None
    before: Number | None = Field(None, description="Measured before the laboratory had the artifact.")
    after: Number | None = Field(None, description="Until it is lodged too, the laboratory cannot submit.")
    U: Positive = Field(description="The expanded uncertainty (k = 2).")
    u_e: NotNegative | None = Field(
        None, description="The standard uncertainty from instability. If absent, |after − before| / (2√3), or 0."
    )
    traceability: Line = Field("", description="If absent, the one that is given for all points.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.value is not None and (self.before is not None or self.after is not None):
            raise InputError(_("give either one value or the measurements before and after"), "value")
        if self.value is None and self.before is None:
            raise InputError(_("is required"), "value" if self.after is None else "before")
        return self


class NewReferences(Model):
    references: list[PointReference] = Field(min_length=1, max_length=MAX_POINTS, description="One for each point.")
    traceability: Line = Field("", description="The standard and certificate behind the values. The notice prints it.")
    artifact: Name | None = Field(None, description="The artifact's serial number, if it is not the protocol's.")
    reason: Prose = Field("", description="Required where the laboratory has submitted. Its notice prints it.")


class LodgedPoint(TypedDict):
    """What one point is scored against, with what the point meant when it was lodged."""

    point: str
    unit: str
    nominal: str | None
    sign: str
    value: str | None  # None while the measurement after is awaited.
    before: str | None
    after: str | None
    U: str
    u_e: str
    traceability: str


def _text(number: Decimal | None) -> str | None:
    return None if number is None else plain(number)


def _instability(before: Decimal, after: Decimal) -> Decimal:
    """The change is the full width of a rectangular distribution (GUM 4.3.7), as for a round's checks."""
    change = float(EXACT.subtract(after, before))
    return Decimal(f"{abs(change) / (2 * sqrt(3)):.12g}")


def states_instability(lodged: LodgedPoint) -> bool:
    """Whether the provider set u_e, which otherwise follows from its measurements."""
    before, after = lodged["before"], lodged["after"]
    measured = _instability(Decimal(before), Decimal(after)) if before and after else 0
    return Decimal(lodged["u_e"]) != measured


def _lodged(protocol: Protocol, given: PointReference, traceability: str) -> LodgedPoint:
    value, u_e = given.value, Decimal(0)
    if given.before is not None and given.after is not None:
        value = EXACT.multiply(EXACT.add(given.before, given.after), Decimal("0.5"))
        u_e = _instability(given.before, given.after)
    point = protocol.point(given.point)
    return LodgedPoint(
        point=point.name,
        unit=point.unit,
        nominal=_text(point.load),
        sign=protocol.sign,
        value=_text(value),
        before=_text(given.before),
        after=_text(given.after),
        U=plain(given.U),
        u_e=plain(u_e if given.u_e is None else given.u_e),
        traceability=given.traceability or traceability,
    )


def due_points(protocol: Protocol) -> list[str]:
    return [point.name for point in protocol.points if point.name not in protocol.abandoned_points]


def lodged_points(protocol: Protocol, new: NewReferences) -> list[LodgedPoint]:
    """Check that every point has its reference, and work each one out. They are in the protocol's order."""
    found: dict[str, LodgedPoint] = {}
    for index, given in enumerate(new.references):
        with within("references", index, "point"):
            if given.point in found:
                raise InputError(_("the point “{name}” is listed twice", name=given.point))
            found[given.point] = _lodged(protocol, given, new.traceability)
    if missing := [name for name in due_points(protocol) if name not in found]:
        raise InputError(_("a reference value is also needed at {points}", points=missing[:20]), "references")
    return [found[point.name] for point in protocol.points if point.name in found]


def usable_points(protocol: Protocol, lodged: Sequence[LodgedPoint]) -> dict[str, LodgedPoint]:
    """The references that are complete, and whose points still mean what they did."""
    points = {point.name: point for point in protocol.points}

    def holds(each: LodgedPoint) -> bool:
        point = points.get(each["point"])
        if point is None or (each["unit"], each["sign"]) != (point.unit, protocol.sign):
            return False
        return each["nominal"] is None or Decimal(each["nominal"]) == point.load

    return {each["point"]: each for each in lodged if each["value"] is not None and holds(each)}


def covers(protocol: Protocol, lodged: Sequence[LodgedPoint]) -> bool:
    return usable_points(protocol, lodged).keys() >= set(due_points(protocol))
