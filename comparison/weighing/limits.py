"""Maximum permissible errors (OIML R76)."""

from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal

from comparison.quantities.decimals import EXACT, plain
from comparison.uncertainty.conformity import adequate as adequate
from comparison.uncertainty.conformity import check_adequacy as check_adequacy
from comparison.uncertainty.conformity import decide
from comparison.uncertainty.shapes import Conformity
from comparison.weighing.instrument import Instrument

__all__ = ["Conformity", "Step", "decide", "minimum_load", "mpe_at", "staircase"]

# Loads, in units of e, up to which the MPE is 0.5 e and 1 e. Above them it is 1.5 e.
_STEPS = {"I": (50_000, 200_000), "II": (5_000, 20_000), "III": (500, 2_000), "IIII": (50, 200)}
FEWEST_INTERVALS = 100  # Of any class.
MOST_INTERVALS = {"II": 100_000, "III": 10_000, "IIII": 1_000}
_FACTORS = (Decimal("0.5"), Decimal(1), Decimal("1.5"))


@dataclass(frozen=True)
class Step:
    """`mpe` holds for loads above `start`, up to and including `end`."""

    start: Decimal
    end: Decimal
    mpe: Decimal


def tidy(value: Decimal) -> Decimal:
    """Without trailing zeros: 2500, not 2500.0."""
    return Decimal(plain(value.normalize(EXACT)))


def mpe_at(instrument: Instrument, load: Decimal, *, in_service: bool = False) -> Decimal:
    e = instrument.range_at(load).e
    factor = _FACTORS[bisect_left(_STEPS[instrument.accuracy_class], load / e)]
    return factor * e * 2 if in_service else factor * e


def staircase(instrument: Instrument, *, in_service: bool = False) -> list[Step]:
    """The MPE from zero to Max, with a step only where it changes."""
    ends = {partial.max for partial in instrument.partial_ranges}
    ends |= {partial.e * count for partial in instrument.partial_ranges for count in _STEPS[instrument.accuracy_class]}
    steps: list[Step] = []
    for end in sorted(end for end in ends if end <= instrument.max):
        mpe = mpe_at(instrument, end, in_service=in_service)
        if steps and steps[-1].mpe == mpe:
            steps.pop()
        steps.append(Step(steps[-1].end if steps else Decimal(0), tidy(end), tidy(mpe)))
    return steps


def minimum_load(instrument: Instrument, e_in_grams: Decimal) -> Decimal:
    """Min, in actual intervals of the lowest range. For class II it depends on the size of that range's e."""
    counts = {"I": 100, "II": 20 if e_in_grams < Decimal("0.1") else 50, "III": 20, "IIII": 10}
    return min(instrument.partial_ranges[0].interval * counts[instrument.accuracy_class], instrument.max)
