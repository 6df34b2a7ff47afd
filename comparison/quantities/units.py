"""Units that convert by exact factors. An unknown unit is a label, and must match."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.decimals import EXACT, NUMBER, to_decimal

_ = translator("common")


@dataclass(frozen=True)
class Unit:
    dimension: str
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)


_PREFIXES = {"T": 12, "G": 9, "M": 6, "k": 3, "h": 2, "d": -1, "c": -2, "": 0, "m": -3, "μ": -6, "u": -6, "n": -9}
_PREFIXES |= {"p": -12, "f": -15}
_CHINESE_PREFIXES = {"吉": 9, "兆": 6, "千": 3, "百": 2, "厘": -2, "": 0, "毫": -3, "微": -6, "纳": -9, "皮": -12}
# Dimension: the symbols, then the Chinese names, that take a prefix.
_PREFIXED = {
    "mass": ("g", "克"),
    "length": ("m", "米"),
    "time": ("s", "秒"),
    "temperature": ("K", "开 开尔文"),
    "volume": ("L l", "升"),
    "current": ("A", "安 安培"),
    "voltage": ("V", "伏 伏特"),
    "resistance": ("Ω ohm Ohm", "欧 欧姆"),
    "capacitance": ("F", "法 法拉"),
    "inductance": ("H", "亨 亨利"),
    "conductance": ("S", "西门子"),
    "power": ("W", "瓦 瓦特"),
    "energy": ("J", "焦 焦耳"),
    "force": ("N", "牛 牛顿"),
    "torque": ("N·m Nm", "牛米"),
    "pressure": ("Pa", "帕 帕斯卡"),
    "frequency": ("Hz", "赫 赫兹"),
    "activity": ("Bq", "贝可"),
    "absorbed dose": ("Gy", "戈瑞"),
    "dose equivalent": ("Sv", "希沃特"),
    "amount": ("mol", "摩尔"),
    "flux density": ("T", "特斯拉"),
    "angle": ("rad", "弧度"),
}
# Dimension, size in the unprefixed unit above, spellings.
_OTHERS = [
    ("mass", "1e6", "t 吨"),
    ("mass", "1e3", "公斤 Kg KG"),
    ("mass", "0.2", "ct 克拉"),
    ("length", "0.0254", "in"),
    ("time", "60", "min 分钟"),
    ("time", "3600", "h 小时"),
    ("volume", "1e3", "m3 立方米"),
    ("volume", "1", "dm3"),
    ("volume", "1e-3", "cm3"),
    ("volume", "1e-6", "mm3"),
    ("pressure", "1e5", "bar"),
    ("pressure", "100", "mbar"),
    ("pressure", "1e3", "KPa kpa"),
    ("energy", "3600", "Wh"),
    ("energy", "3.6e6", "kWh kW·h"),
    # π makes degrees and radians inexact, so only a budget converts them into each other.
    ("arc", "3600", "° deg"),
    ("arc", "60", "′ arcmin"),
    ("arc", "1", "″ arcsec"),
    ("ratio", "1", "1"),
    ("ratio", "1e-2", "%"),
    ("ratio", "1e-3", "‰"),
    ("ratio", "1e-6", "ppm"),
    ("ratio", "1e-9", "ppb"),
]


def spelling(unit: str) -> str:
    """One spelling for look-alikes: ℃ and °C, µ and μ, dB(A) and dBA, full-width and ASCII."""
    name = "".join(unicodedata.normalize("NFKC", unit).split()).replace("⋅", "·").replace("*", "·")
    return re.sub(r"\((\w+)\)", r"\1", name) if name.startswith("dB(") else name


def _table() -> dict[str, Unit]:
    table: dict[str, Unit] = {}
    for dimension, (symbols, chinese) in _PREFIXED.items():
        for names, prefixes in ((symbols, _PREFIXES), (chinese, _CHINESE_PREFIXES)):
            for name in names.split():
                table |= {spelling(p + name): Unit(dimension, Fraction(10) ** power) for p, power in prefixes.items()}
    for dimension, factor, names in _OTHERS:
        table |= {spelling(name): Unit(dimension, Fraction(factor)) for name in names.split()}
    celsius = Unit("temperature", offset=Fraction("273.15"))
    return table | dict.fromkeys(("°C", "degC", "摄氏度"), celsius)


_UNITS = _table()
_SECONDS_IN_A_RADIAN = 648_000 / Fraction("3.14159265358979323846264338327950288")


@lru_cache(maxsize=4096)
def known_unit(unit: str) -> Unit | None:
    """The unit, or a quotient of two such as mg/kg or mg·kg⁻¹. None for a mere label."""
    name = spelling(unit)
    if name in _UNITS:
        return _UNITS[name]
    above, _slash, below = re.sub(r"·(\w+)[-−]1$", r"/\1", name).partition("/")
    if above in _UNITS and below in _UNITS:
        top, bottom = _UNITS[above], _UNITS[below]
        return Unit(f"{top.dimension}/{bottom.dimension}", top.factor / bottom.factor)
    return None


def compatible(source: str, target: str) -> bool:
    first, second = known_unit(source), known_unit(target)
    return first.dimension == second.dimension if first and second else spelling(source) == spelling(target)


def convert(value: Decimal, source: str, target: str, *, absolute: bool = False) -> Decimal:
    """`value` in the target unit. Only an `absolute` value takes a temperature's offset; an error or a U never does."""
    if source == target:
        return value
    if not compatible(source, target):
        raise InputError(_("the unit “{source}” does not convert to “{target}”", source=source, target=target))
    first, second = known_unit(source), known_unit(target)
    if first is None or second is None:
        return value
    converted = _scaled(value, first.factor / second.factor)
    if absolute and first.offset != second.offset:
        converted = EXACT.add(converted, _scaled(Decimal(1), (first.offset - second.offset) / second.factor))
    return converted


def _scaled(value: Decimal, factor: Fraction) -> Decimal:
    # Normalising the factor keeps the digits typed: 0.0010 kg is 1.0 g, not 1.0000 g.
    top, bottom = Decimal(factor.numerator).normalize(EXACT), Decimal(factor.denominator).normalize(EXACT)
    # 50 digits matter only where the quotient never ends, as from seconds to minutes.
    return Context(prec=max(50, len(value.as_tuple().digits) + 10)).divide(EXACT.multiply(value, top), bottom)


def _is_pure_quotient(unit: Unit) -> bool:
    above, _slash, below = unit.dimension.partition("/")
    return above == below


def _across(source: str, target: str) -> Fraction | None:
    """The factor between two ways of writing an angle or a ratio, which only a budget converts."""
    first, second = known_unit(source), known_unit(target)
    if first is None or second is None:
        return None
    factor = first.factor / second.factor
    if (first.dimension, second.dimension) == ("angle", "arc"):
        return factor * _SECONDS_IN_A_RADIAN
    if (first.dimension, second.dimension) == ("arc", "angle"):
        return factor / _SECONDS_IN_A_RADIAN
    # Beside mg/kg, a size in % may be a share of the result. One in ppm is the same unit by another name.
    in_millionths = first.dimension == "ratio" and first.factor <= Fraction("1e-6") and _is_pure_quotient(second)
    return factor if in_millionths or (_is_pure_quotient(first) and second.dimension == "ratio") else None


def convertible(source: str, target: str) -> bool:
    """Whether `convert_in_budget` can convert."""
    return compatible(source, target) or _across(source, target) is not None


def convert_in_budget(value: Decimal, source: str, target: str) -> Decimal:
    """As `convert`, and also μV/V to % or μrad to ″, to 20 digits: an uncertainty needs no exact factor."""
    factor = None if source == target else _across(source, target)
    return convert(value, source, target) if factor is None else Context(prec=20).plus(_scaled(value, factor))


_QUANTITY = re.compile(rf"({NUMBER.pattern})\s*(.*)", re.DOTALL)


def parse_quantity(text: str, unit: str) -> Decimal:
    """A difference or a mass such as "5 kg", in `unit`. A bare number is already in it."""
    match = _QUANTITY.fullmatch(text.strip())
    if not match:
        raise InputError(_("“{text}” is not a number with a unit", text=text[:40]))
    return convert_in_budget(to_decimal(match[1]), match[2] or unit, unit)
