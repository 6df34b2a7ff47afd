"""The algebra of units, by which a formula's inputs are checked against its result."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from comparison.quantities.units import known_unit, spelling

# Each dimension's unprefixed unit: its size in SI, and its powers of m, kg, s, A, K and mol.
_SI: dict[str, tuple[float, tuple[int, ...]]] = {
    "length": (1, (1, 0, 0, 0, 0, 0)),
    "mass": (1e-3, (0, 1, 0, 0, 0, 0)),
    "time": (1, (0, 0, 1, 0, 0, 0)),
    "current": (1, (0, 0, 0, 1, 0, 0)),
    "temperature": (1, (0, 0, 0, 0, 1, 0)),
    "amount": (1, (0, 0, 0, 0, 0, 1)),
    "volume": (1e-3, (3, 0, 0, 0, 0, 0)),
    "voltage": (1, (2, 1, -3, -1, 0, 0)),
    "resistance": (1, (2, 1, -3, -2, 0, 0)),
    "conductance": (1, (-2, -1, 3, 2, 0, 0)),
    "capacitance": (1, (-2, -1, 4, 2, 0, 0)),
    "inductance": (1, (2, 1, -2, -2, 0, 0)),
    "flux density": (1, (0, 1, -2, -1, 0, 0)),
    "power": (1, (2, 1, -3, 0, 0, 0)),
    "energy": (1, (2, 1, -2, 0, 0, 0)),
    "torque": (1, (2, 1, -2, 0, 0, 0)),
    "force": (1, (1, 1, -2, 0, 0, 0)),
    "pressure": (1, (-1, 1, -2, 0, 0, 0)),
    "frequency": (1, (0, 0, -1, 0, 0, 0)),
    "activity": (1, (0, 0, -1, 0, 0, 0)),
    "absorbed dose": (1, (2, 0, -2, 0, 0, 0)),
    "dose equivalent": (1, (2, 0, -2, 0, 0, 0)),
    "ratio": (1, (0, 0, 0, 0, 0, 0)),
    "angle": (1, (0, 0, 0, 0, 0, 0)),
    "arc": (math.pi / 648_000, (0, 0, 0, 0, 0, 0)),
}
_POWER = re.compile(r"(\D+?)\^?([-−]?[1-9])")


@dataclass(frozen=True)
class Measure:
    """A unit as powers of the SI's base units. `decades` is the common logarithm of its size in those."""

    decades: float = 0.0
    powers: tuple[float, ...] = (0,) * 6

    def __mul__(self, other: "Measure") -> "Measure":
        powers = tuple(a + b for a, b in zip(self.powers, other.powers, strict=True))
        return Measure(self.decades + other.decades, powers)

    def __pow__(self, exponent: float) -> "Measure":
        return Measure(self.decades * exponent, tuple(power * exponent for power in self.powers))

    def is_like(self, other: "Measure") -> bool:
        """Whether both are units of one dimension."""
        return all(abs(a - b) < 1e-6 for a, b in zip(self.powers, other.powers, strict=True))


ONE = Measure()


@lru_cache(maxsize=1024)
def measure_of(unit: str) -> Measure | None:
    """A unit such as mA, kg/m³ or J/(kg·K). None for a mere label."""
    above, _slash, below = spelling(unit).partition("/")
    if "·" in below and not below.startswith("("):
        return None  # J/kg·K is read both ways.
    top, bottom = _product(above or "1"), _product(below.replace("/", "·") or "1")
    return top * bottom**-1 if top and bottom else None


def _product(text: str) -> Measure | None:
    product = ONE
    for name in text.removeprefix("(").removesuffix(")").split("·"):
        raised = None if known_unit(name) else _POWER.fullmatch(name)
        unit = known_unit(raised[1] if raised else name)
        if unit is None:
            return None
        size, powers = _SI[unit.dimension]
        exponent = int(raised[2].replace("−", "-")) if raised else 1
        product *= Measure(math.log10(size * unit.factor), powers) ** exponent
    return product
