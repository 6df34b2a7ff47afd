"""What stands beside a column's name in its header: a point, a repeat's number, a quantity, or words we do not know."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from comparison.intake.cells.numbers import narrow
from comparison.intake.points import nominal_of
from comparison.intake.tables.vocabulary import DIRECTIONS

_ELEMENTS = (
    "Li|Be|Na|Mg|Al|Si|Cl|Ca|Ti|Cr|Mn|Fe|Co|Ni|Cu|Zn|As|Se|Br|Sr|Mo|Ag|Cd|Sn|Sb|Cs|Ba|Pt|Au|Hg|Tl|Pb|Bi|Th"
    "|(?i:lead|cadmium|mercury|arsenic|chromium|copper|zinc|iron|manganese|nickel|calcium|magnesium|potassium|sodium)"
    "|[总]?[铅镉汞砷铬铜锌铁锰镍钙镁钾钠硒铝锡锑银金碳硫磷硅氮]"
)
_POINT_WORD = (
    r"(?i:(?:(?:measur(?:ement|ing)|test) )?point|sample|level|item|material|lab|laboratory)"
    "|[测量比对校准检定试验]{0,2}点|样品|试样|水平|实验室"
)
_POINT = re.compile(
    rf"[A-Z]|{_ELEMENTS}|(?:{_POINT_WORD}) ?#?[0-9A-Z一二三四五六七八九十]{{1,3}}"
    rf"|[0-9A-Z]{{1,2}}[#号]? ?(?:{_POINT_WORD})"
    r"|[-+]?[0-9.]+ ?(?:%|(?:%RH|rh|FS)|Max|e|d)?|[0-9]+[#号]|Max|Min"
)
_QUANTITY = re.compile(
    r"(?:conventional |true )?mass(?: fraction| concentration)?|length|temperature|pressure|voltage|current|resistance"
    r"|frequency|volume|flow(?: ?rate)?|force|torque|density|concentration|conc|content|activity|power|energy|humidity"
    r"|hardness|angle|diameter|ph|dose|viscosity|conductivity|capacitance|thickness|speed|wavelength"
    r"|(?:折算|约定|[交直]流|相对)?(?:质量|长度|温度|压力|电压|电流|电阻|频率|容量|容积|体积|流量|力值?|扭矩|密度|活度|功率"
    r"|电能|湿度|硬度|角度|直径|厚度|速度|转速|波长|[黏粘]度|电导率|电容|剂量|称量|中心长度)值?|.{0,6}(?:含量|浓度|质量分数)"
    r"|[\u4e00-\u9fff]{1,4}[计表仪秤器]|砝码|量块|天平|样品|传递标准",
    re.IGNORECASE,
)
_LAB = re.compile(
    r"^[0-9]\S*$|^[甲乙丙丁戊己庚辛壬癸]|^(?![NSRM])[A-Z]$|[所院局站厂省市]|中心|公司|实验室|大学|计量|检[测验定]|质检|主导|单位"
    r"|北京|天津|上海|重庆|[河湖][南北]|[山广][东西]|江[苏西]|浙江|安徽|福建|海南|四川|贵州|云南|陕西|甘肃|青海|辽宁|吉林"
    r"|黑龙江|内蒙古|宁夏|新疆|西藏|(?i:\blab|pilot|institut|metrolog|calibrat|univers|\b(?:ltd|inc|gmbh|cent(?:re|er))\b)"
)
_REPEAT_WORD = r"(?:run|trial|rep|repeat|replicate|repetition|reading|obs|observation|det|determination)s?"
_REPEAT_WORD += "|(?:重复|平行|单次)(?:测量|测定|试验|样)?(?:值|结果)?|(?:测量|测定|试验)(?:次数)?|次数"
_DIGIT = "(?P<number>[0-9]{1,2}|[一二三四五六七八九十])"
_NUMBERED = [
    (re.compile(pattern, re.IGNORECASE), repeat)
    for pattern, repeat in (
        (rf"(?P<rest>.*?) ?(?:{_REPEAT_WORD})? ?第?(?<![0-9]){_DIGIT} ?[次遍] ?(?:{_REPEAT_WORD})?", True),
        (rf"(?P<rest>.*?) ?(?<![a-z])(?:{_REPEAT_WORD})[ .#-]*{_DIGIT}", True),
        (rf"(?P<rest>.*?) ?(?<![0-9]){_DIGIT}(?:st|nd|rd|th)(?: (?:{_REPEAT_WORD}))?", True),
        (rf"(?P<rest>.*?) ?(?:#|no\.? ?)?(?<![0-9.-]){_DIGIT}", False),
    )
]


class Numbering(NamedTuple):
    """A name that ends in a number. `repeat` means that it says it is one: 第2次, run 2."""

    rest: str
    number: int
    repeat: bool


def numbering(group: str) -> Numbering | None:
    for pattern, repeat in _NUMBERED:
        if found := pattern.fullmatch(group):
            digit = found["number"]
            return Numbering(
                found["rest"], int(digit) if digit.isdigit() else "一二三四五六七八九十".index(digit) + 1, repeat
            )
    return None


def is_repeat(text: str) -> bool:
    return bool((found := numbering(text)) and found.repeat)


def names_a_point(text: str) -> bool:
    """Whether this is how a point or a lab is named: 15 kg, 卸载, Pb, A, sample 2."""
    text = narrow(text)
    return bool(_POINT.fullmatch(text) or text.lower() in DIRECTIONS or nominal_of(text))


def is_surely_a_point(text: str) -> bool:
    """Whether no lab would be so called: 15 kg, Pb, sample 2."""
    return names_a_point(text) and not re.fullmatch("(?i)[a-z]|[0-9]+[a-z#号]?|.*(?:lab|实验室).*", narrow(text))


def is_point_word(text: str) -> bool:
    return bool(re.fullmatch(_POINT_WORD, text))


def names_a_quantity(text: str) -> bool:
    """Whether this says only what was measured, as in 电压示值误差."""
    return bool(_QUANTITY.fullmatch(text))


def like_labs(names: Collection[str]) -> set[str]:
    """Those of these names that are plainly labs': an organisation or a place, or one of a series of codes."""
    shapes = {name: re.sub("[0-9]+|(?<![A-Za-z])(?<=.)[A-Z]$", "#", name) for name in names if not _LAB.search(name)}
    counts = Counter(shapes.values())
    codes = {name for name, shape in shapes.items() if counts[shape] > 1}
    codes |= {name for name in shapes if len(name) == 1 and chr(ord(name) - 1) in names}
    quartiles = set() if "Q2" in names else {"Q1", "Q3"}
    return {name for name in names if name not in shapes} | codes - quartiles
