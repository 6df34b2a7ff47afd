"""What a protocol tells the evaluation about each point: the step of its readings, its MPE and its limit on U."""

from collections.abc import Collection
from decimal import Decimal

from comparison.evaluation.record.shapes import PointTerms
from comparison.evaluation.rules import figure_at
from comparison.protocol.definition import Point, Protocol
from comparison.protocol.demands import range_at
from comparison.protocol.requirements import Requirements
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert
from comparison.weighing.limits import tidy
from comparison.weighing.presets import CHANGEOVER_STEP, PRESETS


def step_at(protocol: Protocol, point: Point) -> Decimal | None:
    """The step in which results are read, in the point's unit: the pilot's own, the sheet's, or the scale's."""
    declared = figure_at(protocol.step, point.name)
    if declared is not None:
        return declared
    if protocol.sheet and protocol.sheet.definition.step:
        return protocol.sheet.step_at(point.for_sheet)
    return _step_of_scale(protocol, point)


def _step_of_scale(protocol: Protocol, point: Point) -> Decimal | None:
    plate, unit, preset = protocol.artifact.instrument, protocol.artifact_unit, PRESETS.get(protocol.preset or "")
    # A totalized load is a sum of many weighings, whose roundings are independent.
    if plate is None or not compatible(point.unit, unit) or (preset and preset.kind == "totalizing"):
        return None
    load = min(convert(point.load or Decimal(0), point.unit, unit), plate.max)
    fraction = preset.resolution_step if preset else CHANGEOVER_STEP
    return convert(fraction * plate.range_at(load).interval, unit, point.unit)


def terms_of(protocol: Protocol, points: Collection[str]) -> dict[str, PointTerms]:
    """The terms at each of these points, as an evaluation stores them."""
    requirements = Requirements(protocol)
    by_point = {}
    for point in protocol.points:
        if point.name not in points:
            continue
        terms = PointTerms()
        if step := step_at(protocol, point):
            terms["q"] = plain(tidy(step))
        if mpe := requirements.mpe(point):
            terms["mpe"] = plain(tidy(mpe))
        allowed = range_at(protocol.U_ranges, point.name)
        if allowed and allowed.high:
            terms["U_limit"] = plain(tidy(allowed.high))
        by_point[point.name] = terms
    return by_point
