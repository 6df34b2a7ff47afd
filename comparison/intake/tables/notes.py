"""Titles, notes and remarks. One that speaks of the figures is obeyed, or else asked about."""

import re
from collections.abc import Iterator
from decimal import Decimal

from comparison.intake.cells.numbers import NAMED_U, coverage_factors, looks_numeric, narrow, without_coverage
from comparison.intake.cells.plain import places
from comparison.intake.cells.words import brief, is_nothing
from comparison.intake.log import Log
from comparison.intake.questions import Question
from comparison.intake.tables.across import reference_role
from comparison.intake.tables.header import Column, asking, asking_kind
from comparison.intake.tables.layout import Block, used_by
from comparison.intake.tables.rows import Body
from comparison.intake.tables.vocabulary import REFERENCE, SCATTER, UNCERTAINTY_ROLES, compact
from comparison.language import Message, translator
from comparison.quantities.units import known_unit
from comparison.uncertainty.setting import Sign

_ = translator("intake")

_MAX_NOTES = 200
_DECISION_TREE = {"laboratory", "result", "uncertainty", "degreesoffreedom"}
_UNIT = re.compile(r"(?:单位均?[为是]?|(?i:\bunits?\b(?: is| are)?|\bvalues(?: are)? in\b))\s?[:=]?\s?([^\s,;.()、]+)")
# As a caption gives it: 比对结果（示值误差，MPa）.
_CAPTION_UNIT = re.compile(r"(?:示值误差|修正值|测得值) ?[(,/] ?([^\s,;.()、]+) ?\)? ?$")
_OWN_UNIT = re.compile(
    r"(?:不确定度|\b[uU]|ncertaint[a-z]+)的? ?(?:单位|unit|均?以 ?[A-Za-zμ%]"
    r"|(?:[a-z]+ ){0,2}in (?:%|[a-zμ]{1,3}\b(?! [a-z])))"
)
_PROBABILITY = re.compile(
    r"(?:(?<![A-Za-z])[pP]|概率|置信[水平度]+)\D{0,5}0\.([0-9]{2})|(?<![0-9.])(68|9[059])[0-9.]* ?%"
)
_KINDS = {
    "U": re.compile("扩展(?:测量)?不确定度|expanded", re.IGNORECASE),
    "u": re.compile("标准(?:测量)?不确定度|standard (?:measurement )?unc|1 ?(?:σ|sigma)", re.IGNORECASE),
    "sd": SCATTER,
}
_BRACKETS = re.compile(r"括[号弧]|bracket|parenthes|±", re.IGNORECASE)
_RELATIVE = re.compile("相对(?=.{0,4}不确定度|值)|relative", re.IGNORECASE)
_FIGURE = r"([-+]?[0-9]+(?:\.[0-9]+)?(?: ?(?![Uu]\b)[A-Za-zμΩ°℃%/]+)?)"
_REFERENCE = r"(?i:(?:参考|指定|约定真)值|(?:reference|assigned) value(?: is)?|kcrv)"
_NOTED_REFERENCE = re.compile(
    rf"{_REFERENCE} ?(?:[xXyY][a-z_]*)?[ :=为是]*{_FIGURE}"
    rf"(?:.{{0,16}}?(?:±|扩展不确定度|U(?:ref)?)[ :=为是]*{_FIGURE})?"
)
_SENTENCE = re.compile(r"(?:[^;.。]|\.(?=[0-9]))+")
_OF_REFERENCE = re.compile("参考|指定值|reference|assigned value|kcrv", re.IGNORECASE)
# What says that the result of a lab, here §, is the reference value. One that only computes it is no reference lab.
_OWN_RESULT = r"(?:主导实验室)?\(?§\)?(?:给出|提供|测得)?的?(?:测量|测得|校准|检定)?(?:结果|量?值)?"
_REFERENCE_LAB = re.compile(
    r"(?:注 ?\d? )?(?:本次)?(?:比对的?)?"
    rf"(?:{_REFERENCE}均?(?:由|为|取自?|采用|来自) ?{_OWN_RESULT} ?(?:给出|提供|测定|赋值)?"
    rf"|(?:以|取|采用)? ?{_OWN_RESULT} ?(?:作?为|是)(?:比对)?(?:{_REFERENCE}|参考实验室)|参考实验室[为是] ?§)"
    r"|(?:the )?(?:reference|assigned) values? (?:(?:is|are|was|were) )?"
    r"(?:(?:given|provided|supplied|measured) by|from|that of|those of|the results? of) (?:the )?§(?: lab(?:oratory)?)?"
    r"|(?:the results? of )?§ (?:is|was|serves as) the reference(?: value| lab| laboratory)?",
    re.IGNORECASE,
)
# What says that a result is left out of the reference value, and nothing else.
_EXCLUDES = re.compile(
    r"[不未]予?(?:参[与加]|[计纳列]入|用于).{0,6}(?:参考值|指定值|统计|计算)|不计入|(?<![不未])(?<![不未]予)剔除"
    r"|(?<!not )excluded|(?:not (?:included|used|counted) (?:in|for)|left out of|omitted from)",
    re.IGNORECASE,
)
# What may say so, or that a result does not stand.
_DOUBTS = re.compile(
    r"剔除|排除|舍[去弃]|离群|异常值|作废|无效|撤[回销]|仅[供作]|不[参计纳列作予用]|未(?:参与|[计纳列])|未参加.{0,6}(?:统计|计算)"
    r"|未检出|低于检出限"
    r"|exclu|omit|outlier|discard|reject|withdr|supersed|left out|information|not (?:incl|used|count|detect)|< ?LO[DQ]",
    re.IGNORECASE,
)
_DENIES = re.compile(r"不(?!满意|合格|确定度)|未|\b(?:not|no|without)\b(?! ?satis|\.)", re.IGNORECASE)
# What may change the meaning of a figure.
_TELLS = re.compile(
    r"包含(?:因子|概率)|置信|coverage|confidence|[0-9] ?(?:σ|sigma)|半宽|half.?width|括[号弧]|bracket|parenthes|× ?10"
    r"|(?:(?<![a-z])[uk]|不确定度|uncertaint[a-z]+)[^0-9,;.]{0,6}(?:[=为是]|\bis\b|\bare\b) ?[0-9√]"
    rf"|{_REFERENCE}[^,;.]{{0,12}}[0-9]\.[0-9]",
    re.IGNORECASE,
)
_OF_A_ROW = re.compile(
    r"修正值|correction|单位\s?[:为是A-Za-z]|\bunits?\b|相对|relative|标准不确定度|standard unc", re.I
)


def obey_notes(blocks: list[Block], body: Body, log: Log) -> None:
    """Apply what the title and the notes say of the whole table, or of the labs that they name."""
    labs = {narrow(cell): cell for cell in set(body.cells(body.key)[:2000])} if "lab" in blocks[0].columns else {}
    labs |= {block.fixed["lab"]: "" for block in blocks if "lab" in block.fixed}
    first, last = body.numbers[0], body.numbers[-1]
    notes = list(body.notes.items())[:_MAX_NOTES]
    # Beside the reference value itself, a note of where it came from changes nothing.
    is_stated = bool(notes) and _states_reference(labs, blocks, body)
    for row, typed in notes:
        text = re.sub(r"U ?= ?2 ?[×·*]? ?u", "k=2 ", narrow(typed[:1000]))
        if is_stated or _take_reference_lab(text, labs, blocks, body):
            text = _SENTENCE.sub(lambda found: "" if _is_provenance(found[0]) else found[0], text)
        named = _named(text, labs) if row > first and len(labs) > 1 else []
        if _DOUBTS.search(text) or (named and (_DENIES.search(text) or _OF_REFERENCE.search(text))):
            obeyed = _leave_out(text, [labs[name] for name in named], body, log)
        elif found := _NOTED_REFERENCE.search(text):
            obeyed = _add_reference(row, found, blocks, body)
        else:
            obeyed = _obey(text, row, blocks, body, log, partial=bool(named) or first < row < last)
        if not obeyed:
            log.ask(_may_change(brief(typed)), [row], ("ignore",))


def _may_change(text: str) -> Message:
    return _("“{text}” may change a score: put what it says into the table, and then mark it as not read", text=text)


def _states_reference(labs: dict[str, str], blocks: list[Block], body: Body) -> bool:
    return "reference" in (*blocks[0].columns, *body.roles.values(), *map(reference_role, labs)) or any(
        _NOTED_REFERENCE.search(narrow(note[:1000])) for note in body.notes.values()
    )


def _is_provenance(sentence: str) -> bool:
    """Whether a sentence speaks of the reference value, and of nothing that could change a figure."""
    telling = (_DOUBTS, _DENIES, _TELLS, _OF_A_ROW, _NOTED_REFERENCE)
    return bool(_OF_REFERENCE.search(sentence)) and not (
        any(x.search(sentence) for x in telling) or any(_facts(sentence))
    )


def _gives_reference(lab: str, text: str) -> bool:
    """Whether a note says that this lab's result is the reference value, and no more of the lab or of that value."""
    clauses = re.split(r"[,;:.。、]", text.replace(lab, "§"))
    telling = [clause.strip() for clause in clauses if "§" in clause or _OF_REFERENCE.search(clause)]
    return len(telling) == 1 and bool(_REFERENCE_LAB.fullmatch(telling[0]))


def _take_reference_lab(text: str, labs: dict[str, str], blocks: list[Block], body: Body) -> bool:
    """Obey a note that names the reference lab. A table with no uncertainties can have none."""
    named = _named(text, labs) if _OF_REFERENCE.search(text) else []
    name, columns = next((name for name in named if _gives_reference(name, text)), ""), blocks[0].columns
    beside = re.search("[±(（]", "".join(body.cells(columns["value"].index)[:50]))
    if not name or not (beside or columns.keys() & set(UNCERTAINTY_ROLES)):
        return False
    for block in blocks:
        block.is_reference = narrow(block.fixed.get("lab", "")) == narrow(name)
    for place in places({labs[name]}, body.filled_down(body.key)) if labs[name] else ():
        body.roles.setdefault(body.numbers[place], "reference_lab")
    return True


def _obey(text: str, row: int, blocks: list[Block], body: Body, log: Log, *, partial: bool) -> bool:
    """Apply what a note says of the figures. One that names a lab or stands between results may be `partial`."""
    if facts := dict(_facts(text)):
        return not partial and _apply(facts, row, blocks, body, log)
    return not (_TELLS.search(text) or (partial and not body.sections and re.search("(?i)修正值|correction", text)))


def _named(text: str, labs: dict[str, str]) -> list[str]:
    """The labs that a note names, or whose mark it explains."""
    text = re.sub(r"^\D{0,8}[0-9]{1,2}[:.、)]|[kp] ?= ?[0-9.]+", " ", text)
    marks = tuple(re.findall("[*†‡#※△▲]+", text))
    names = (name for name in labs if name not in ("", "U", "u", "k") and not re.fullmatch("[1-9]", name))
    return [
        n for n in names if n.endswith(marks) or re.search(rf"(?<![A-Za-z0-9.]){re.escape(n)}(?![A-Za-z0-9])", text)
    ]


def _leave_out(text: str, labels: list[str], body: Body, log: Log) -> bool:
    """Obey a note that leaves one lab out of the reference value at every point."""
    if len(labels) != 1 or not labels[0] or not _EXCLUDES.search(text):
        return False
    if re.search("[0-9]|点|point", re.sub(r"^\D{0,8}[0-9][:.、)]", "", text).replace(narrow(labels[0]), "")):
        return False
    _exclude([body.numbers[place] for place in places(set(labels), body.filled_down(body.key))], body, log)
    return True


def _exclude(rows: list[int], body: Body, log: Log) -> None:
    rows = [row for row in rows if row not in body.roles]
    for row in rows:
        body.roles[row] = "excluded"
        log.account(row, "excluded")
    log.note_rows("excluded-by-note", _("scored, but left out of the reference value, as a note says"), rows)


def _add_reference(row: int, found: re.Match[str], blocks: list[Block], body: Body) -> bool:
    """Make a row of a note that gives the reference value of a table's one point."""
    columns = blocks[0].columns
    if blocks[1:] or body.sections or "point" in columns or "lab" not in columns or _KINDS["u"].search(found.string):
        return False
    factors = "".join(f", k={k}" for k in coverage_factors(found.string))
    value = f"{found[1]} ± {found[2]}{factors}" if found[2] else found[1]
    body.numbers.append(row)
    for index, cells in body.columns.items():
        cells.append({body.key: "参考值", columns["value"].index: value}.get(index, ""))
    return True


def _facts(text: str) -> Iterator[tuple[str, str]]:
    """What a note says of every result. It says "" where it says several things, or one of the uncertainty alone."""
    said = {
        "unit": {unit for unit in _UNIT.findall(text) + _CAPTION_UNIT.findall(text) if known_unit(unit)},
        "k": {f"{k.normalize():f}" for k in coverage_factors(text)},
        "p": {"".join(found) for found in _PROBABILITY.findall(without_coverage(text))},
        "relative": set(_RELATIVE.findall(text)[:1]),
    }
    if _OWN_UNIT.search(text):
        said["unit"] = {""}
    yield from ((fact, things.pop() if len(things) == 1 else "") for fact, things in said.items() if things)
    kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(text)]
    if len(kinds) == 1 and (kinds != ["sd"] or _BRACKETS.search(text)):
        yield "kind", kinds[0]


def _apply(facts: dict[str, str], row: int, blocks: list[Block], body: Body, log: Log) -> bool:
    """Give the columns what they do not say themselves. False if they say otherwise."""
    for fact, said in facts.items():
        for block in blocks:
            role = next((role for role in ("U", "uncertainty", "u") if role in block.columns), "value")
            role = "value" if fact == "unit" else role
            column = block.columns[role]
            if not said or (told := _told(column, fact, said, block, body)) is None:
                return False
            if told != column:
                block.columns[str(told.role) if role == "uncertainty" else role] = told
                shown = {"k": f"k = {said}", "p": f"p = {said} %"}.get(fact, said)
                log.note_rows("from-note", _("“{text}” was taken from here for every result", text=shown), [row])
    return True


def _told(column: Column, fact: str, said: str, block: Block, body: Body) -> Column | None:
    """The column as a fact leaves it, or None if the two disagree."""
    heading, columns = column.heading, block.columns
    if fact == "unit":
        return column if heading.unit or "unit" in columns else column.amended(unit=said)
    if fact == "relative":
        return column if heading.relative or "%" in heading.unit + "".join(body.cells(column.index)[:50]) else None
    if fact == "kind":
        return _of_kind(column, said, block)
    if "k" in columns or (column.role == "u" and not heading.by_case):
        return column
    k = heading.k or columns["value"].heading.k
    if fact == "k":
        return column.amended(k=Decimal(said)) if not k else column if k == Decimal(said) else None
    return column if k or heading.probability else column.amended(probability=int(said))


def _of_kind(column: Column, kind: str, block: Block) -> Column | None:
    if column is block.columns["value"]:
        return column.amended(beside=kind) if column.heading.beside in ("", kind) else None
    if column.role == "uncertainty" and kind != "sd":
        return column.amended(role=kind)
    return column if kind in block.columns or column.stated else None


def obey_remarks(columns: list[Column], blocks: list[Block], body: Body, log: Log) -> None:
    """Obey a row's remark that leaves it out of the reference value, and ask about any other that may matter."""
    values = [body.cells(block.columns["value"].index) for block in blocks]
    unread = body.columns.keys() - used_by(blocks)
    for column in map(columns.__getitem__, sorted(unread | {body.key} if body.of_labs else unread)):
        cells = body.cells(column.index)
        meanings = {cell: _meaning(narrow(cell), column) for cell in set(cells) if re.search(r"[^\W\d]", cell)}
        for place in places({cell for cell in meanings if meanings[cell]}, cells):
            row, text = body.numbers[place], brief(cells[place])
            is_label = column.index != body.key and cells[place] == body.cells(body.key)[place]
            if is_label or row in body.roles or log.full or not any(looks_numeric(own[place]) for own in values):
                continue
            if meanings[cells[place]] == "excluded":
                _exclude([row], body, log)
            elif meanings[cells[place]] == "doubted":
                cause = _("“{text}” may leave this result out: say whether it counts", text=text)
                log.ask(cause, [row], ("result", "excluded", "reference", "ignore"))
            else:
                with log.catching(row, column.name):
                    raise asking(_may_change(text), [column], "ignore")


def _meaning(remark: str, column: Column) -> str:
    if _EXCLUDES.search(remark) and (column.role == "lab" or not re.search("[0-9]", remark)):
        return "excluded"
    if column.role not in (None, "ignore"):
        return ""  # A lab's name says no more than that.
    if _DOUBTS.search(remark) or (column.role and (_DENIES.search(remark) or REFERENCE.search(remark))):
        return "doubted"
    usual = re.sub(r"k ?= ?2(?:\.0*)?(?![0-9.])", "", remark)
    return "telling" if _TELLS.search(usual) or _OF_A_ROW.search(usual) else ""


def titled_sign(body: Body) -> Sign | None:
    """error or correction, if the title names one and not the other."""
    title = " ".join(text for row, text in body.notes.items() if row < body.numbers[0]).lower()
    errors, corrections = "error" in title or "误差" in title, "correction" in title or "修正值" in title
    return None if errors == corrections else "error" if errors else "correction"


def settle_uncertainty(block: Block, body: Body, headers: list[Column]) -> None:
    """Leave the block with u and U only. Taking one for the other would halve or double every En."""
    columns, value = block.columns, block.columns["value"]
    if "uncertainty" in block.shared:
        block.shared |= {"u", "U"}
    if (vague := columns.pop("uncertainty", None)) and not columns.keys() & {"u", "U"}:
        columns[_kind_of(vague, block, body, headers)] = vague
    if (u := columns.get("u")) and not u.stated and "U" not in columns:
        has_k = "k" in columns and {cell.strip() for cell in body.cells(columns["k"].index)} - {"", "1"}
        if u.heading.k not in (None, 1) or u.heading.probability not in (None, 68) or (u.heading.by_case and has_k):
            raise _either(u)
    # Beside "Result" and nothing else, "Error" is as likely an uncertainty.
    english = re.match("(?i)(?!.*indication).*error", value.text) and not value.stated
    if english and not columns.keys() & {"u", "U"} and "value" in (column.role for column in headers):
        cause = _("{column} may hold errors or uncertainties: say which", column=value.name)
        raise asking(cause, [value], "error", "u", "U")


def _kind_of(vague: Column, block: Block, body: Body, headers: list[Column]) -> str:
    if "k" in block.columns or vague.heading.k or (vague.heading.probability or 0) >= 90:
        return "U"
    if {compact(column.text) for column in headers} >= _DECISION_TREE:
        return "u"
    cells = (narrow(cell) for cell in body.cells(vague.index) if not is_nothing(cell))
    if all(coverage_factors(cell) or NAMED_U.match(cell) for cell in cells):
        return "U"
    raise _either(vague)


def _either(column: Column) -> Question:
    return asking_kind(column, *(("u_rel", "U_rel") if column.heading.relative else ("u", "U")))
