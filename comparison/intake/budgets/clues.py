"""What a row's own words, outline and filling say of its role in a budget's table."""

import re
from collections.abc import Sequence
from math import hypot

from comparison.intake.budgets.columns import AMOUNTS
from comparison.intake.budgets.rows import Row
from comparison.intake.budgets.totals import kind_of
from comparison.intake.tables.arithmetic import Figure
from comparison.intake.tables.vocabulary import NOTE

LEFT_OUT = re.compile(
    r"(?<!不)(?<!不[可能得])(?:舍[去弃]|忽略|略去|剔除)|[不未](?:予|再)?(?:计入?|考虑|参[与加]|纳入|合成|采用)(?![算量])"
    r"|(?<!not )(?<!non-)(?:negligible|neglected|ignored|omitted|excluded|dropped|discarded)"
    r"|not (?:counted|included|used|considered|combined)",
    re.IGNORECASE,
)
LARGER = re.compile(r"取.{0,6}大|较?大者|larger|greater|whichever", re.IGNORECASE)
NEGATION = re.compile(
    r"不(?!确定|相关|可忽略)|[未免略弃舍]|小于|smaller|已(?:包?含|计)|\bno[t]?\b|already|covered|skip", re.IGNORECASE
)
CORRELATED = re.compile(r"(?<![不无互])相关(?!性?可?忽略)|(?<!un)(?<!not )correlated", re.IGNORECASE)
NAMED_TOTAL = re.compile(
    r"(?:合成|扩展|总)(?:相对)?(?:标准)?不确定度|(?:combined|expanded|total).*uncertainty", re.IGNORECASE
)
_CONNECTIVE = re.compile(
    r"[已可故而且则应]|因此|所以|予以|[较很太]?小|影响|此项|不计|合成|\b(?:so|is|and|hence|thus)\b|\W"
)
SUBTOTAL = re.compile("小计|sub-?total", re.IGNORECASE)
_HEADING = re.compile("[AB] ?类|type [AB]", re.IGNORECASE)
_PART = re.compile(r"其中|of which|[-·•└├]|\(?[a-z0-9]\)|[①-⑳]", re.IGNORECASE)
_RIVALS = re.compile("重复|repeatab", re.IGNORECASE), re.compile("分辨|resolution", re.IGNORECASE)
FILLER = re.compile(r"引[入起]的?|不确定度|标准|分量|测量|示值|被[检校测]\w?|仪器|的|\(.*\)")


def leaves_itself_out(remark: str) -> bool:
    """Whether a remark leaves out its own row: it has a clause that says so, and names nothing else."""
    clauses = filter(LEFT_OUT.search, re.split(r"[,;.()\d]", remark))
    return any(not _CONNECTIVE.sub("", LEFT_OUT.sub("", clause)) for clause in clauses)


def are_rivals(labels: Sequence[str]) -> bool:
    """Whether these are repeatability and resolution, of which labs keep only the larger."""
    kinds = [[kind for kind in _RIVALS if kind.search(label)] for label in labels]
    return len(labels) == 2 and all(kinds) and kinds[0] != kinds[1]


def is_exact_sum(stated: Figure, parts: Sequence[Figure]) -> bool:
    """Whether a figure is the root sum of squares of these as printed. With one digit, too many nearly are."""
    exact = hypot(*(part.number for part in parts))
    return Figure(stated.number, stated.step if stated.number > 9.5 * stated.step else stated.step / 10).equals(exact)


def by_words(row: Row) -> str:
    """A row's role as far as its own words and emptiness tell."""
    kind, is_plain = kind_of(row.label)
    filled = [cell for cell in row.line if cell.strip()]
    if is_plain or (kind and len(filled) == 1 and not NOTE.match(row.label)):
        return kind if kind in ("total", "expanded") else "summary"
    if "name" not in row.cells and not row.has_size:
        return "note"
    if not row.has_size and (
        NOTE.match(row.label) or _HEADING.match(row.label) or re.search("[:,;]|^[一二三四五]、|^以[上下]", row.label)
    ):
        return "note"
    is_dashed = any(row.line[row.columns[role].index].strip() for role in AMOUNTS if role in row.columns)
    return "ignore" if is_dashed and not row.has_size else "source"


def extends(part: Row, whole: Row) -> bool:
    """Whether a number or a symbol is another's with an index added: 1.1 under 1, u1(I) or u(I1) under u(I)."""
    return any(
        longer[: found.start()] + longer[end:] == shorter
        for longer in part.symbols
        for shorter in whole.symbols
        for found in re.finditer(r"(?=([._-]?[0-9])(?![0-9]))", longer)
        if (end := found.start() + len(found[1])) and not (shorter.isdigit() and longer.isdigit())
    )


def is_under(part: Row, whole: Row) -> bool:
    def indent(row: Row) -> tuple[int, bool]:
        cell = row.line[row.columns["name"].index]
        return len(cell) - len(cell.lstrip()), bool(_PART.match(row.label))

    if not whole.has_size and _HEADING.match(whole.label):
        return part.has_size
    return extends(part, whole) or ("name" in whole.cells and indent(part) > indent(whole))


def is_set_apart(row: Row, parts: Sequence[Row]) -> bool:
    """Whether a row is filled in otherwise than each of these, in a column that sources fill alike."""
    return any(
        all((role in part.cells) != (role in row.cells) for part in parts)
        for role in ("symbol", "sensitivity", "contribution", "type")
    )
