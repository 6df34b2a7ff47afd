"""A scale's record as a program sends it, from the tables of its forms. In the example every error is zero."""

from collections.abc import Sequence
from decimal import Decimal
from typing import get_args

from comparison.language import translator
from comparison.protocol.records import parts
from comparison.protocol.records.description import Table
from comparison.protocol.records.parts import Part
from comparison.quantities.decimals import plain
from comparison.uncertainty.components import Method
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import IndicationRule

_ = translator("intake")


class ScaleParts:
    def __init__(self, tables: Sequence[Table], plate: Instrument, unit: str) -> None:
        self.zero, self.weighing, self.repeats, self.positions = tables
        self.plate, self.unit = plate, unit

    def _reading(self, table: Table, load: str) -> Part:
        """An indication with its added load, or the indication alone."""
        indication, added, stated = table.columns[:3]
        partial = self.plate.range_at(Decimal(load))
        direct = indication.part(self.unit, load)
        changeover = parts.group(
            None,
            {
                indication.key: direct,
                added.key: added.part(self.unit, plain(partial.e / 2)),
                stated.key: stated.part(self.unit),
            },
        )
        steps_by_e = added.offered and partial.interval == partial.e
        return parts.either(changeover, direct) if steps_by_e else parts.either(direct, changeover)

    def _load(self, table: Table) -> Part:
        assert table.load, "each of a scale's tests has its load"
        return table.load.part(self.unit, table.rows[0].load)

    def _readings(self, table: Table, count: int, least: int) -> Part:
        reading = self._reading(table, table.rows[0].load)
        return parts.series(_("Readings"), reading, [reading.example] * count, least)

    def tests(self) -> dict[str, Part]:
        """What all points share."""
        zero, repeats, positions = self.zero, self.repeats, self.positions
        at_zero = {"load": self._load(zero).optional(), "reading": self._reading(zero, zero.rows[0].load)}
        repeatability = {
            "load": self._load(repeats).optional(),
            "method": parts.choice(_("Method"), get_args(Method)),
            "readings": self._readings(repeats, len(repeats.rows), least=2),
        }
        eccentricity = {
            "load": self._load(positions),
            "centre": self._reading(positions, positions.rows[0].load),
            "positions": self._readings(positions, len(positions.rows) - 1, least=1),
        }
        stated = parts.group(None, {"half_width": parts.number(_("Half-width"), self.unit, "0")})
        return {
            "zero": parts.group(zero.title, at_zero).optional(),
            "repeatability": parts.group(repeats.title, repeatability).optional(),
            "eccentricity": parts.either(parts.group(positions.title, eccentricity), stated).optional(),
            "resolution_step": parts.number(_("Finest step read, as a fraction of d")),
            "indication_rule": parts.choice(_("Repeatability and resolution"), get_args(IndicationRule)),
        }

    def weighed(self, load: Decimal, weights: str) -> dict[str, Part]:
        """What one point has of its own."""
        column = self.weighing.columns[-1]
        listed = parts.series(column.heading, parts.defined("Weight"), least=0)
        return {
            "reading": self._reading(self.weighing, plain(load)),
            column.key: parts.either(column.part(example=weights), listed).optional(),
        }
