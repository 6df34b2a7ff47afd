"""A known table, written in random layouts with decoy columns and formats, is read exactly or refused.

Where it is refused with a question, true answers to that question must lead to the exact table. Summaries, reference
values and notes are in test_random_reports.py.
"""

import csv
import io
import random
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

import xlsxwriter

from comparison.errors import InputError
from comparison.intake import ReadOptions, read_table
from comparison.intake.formats.grid import letter
from comparison.intake.questions import Question
from tests.support.server import FULL

TABLES = 3000 if FULL else 300
NAMES = {
    "lab": "lab|Laboratory|participant_id|Lab code|实验室|实验室代码|参比单位",
    "point": "point|level|测量点|检测项目|point_id",
    "value": "value|Result|Mean|mean_value|x_i|reported result|测量结果|平均值|测得值|质量测量值|net result|Gehalt",
    "U": "U|u_exp|Expanded uncertainty|U95|uncertainty_k2|扩展不确定度|扩展不确定度U|不确定度|MU|U_total",
    "u": "u_i|uncertainty_std|Standard uncertainty|u_c|标准不确定度|合成标准不确定度|uncertainty",
    "included": "included|KCRV|in_kcrv|是否计入|counts?",
    "qualifier": "qualifier|flag|符号|",
    "reading": "测量值{}|Result {}|x{}|第{}次|Run {}|rep{}|测量值({})|读数{}",
}
# Headers by what stands below them.
DECOYS = {
    "small": "sd_value|SD|Std. dev.|Std. error|RSD (%)|标准偏差|实验标准差|极差|u_A|u_rep|blank value|空白值|"
    "Result (SD)|range of results|重复性|温度修正值|Error bar|t value|LOD|u_ref|A类不确定度",
    "count": "n|N|Number of results|No. of values|测量次数|n_values|Result ID|结果编号|count",
    "near": "raw value|previous result|value_old|上次测量结果|min value|Result (uncorrected)|median|draft|初测值|Max",
    "common": "reference value|参考值|Assigned value|标称值误差限|robust mean|总平均值",
    "other": "temperature|湿度(%RH)|z|En|z-score|p-value|weight|phone",
}
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


@dataclass
class Known:
    """One result, in grams. One that is only a `limit` must not be scored."""

    lab: str
    point: str
    readings: list[Decimal]
    value: Decimal
    uncertainty: Decimal | None
    included: bool
    limit: bool


@dataclass
class Written:
    """A column: its true role, its header, and a cell for each row."""

    role: str
    header: str
    cells: list
    point: str = ""


def known_results(draw, points):
    labs = draw.choice(
        [["A", "B", "C", "D", "E"], ["甲所", "乙所", "丙所", "丁所"], [f"L{n:02}" for n in range(1, 10)]]
    )
    flags, gaps, results = draw.random() < 0.25, draw.random() < 0.3, []
    for point in points:
        centre = draw.choice([0, 1000, 25_000, 1_500_000])
        for place, lab in enumerate(labs):
            value, spread = Decimal(centre + draw.randint(-90, 90)).scaleb(-2), Decimal(draw.randint(1, 30)).scaleb(-2)
            readings = draw.sample([value - spread, value, value + spread], 3)
            odd = draw.choice(["limit", "no U"]) if gaps and place == 2 else ""
            uncertainty = None if odd else Decimal(draw.randint(11, 95)).scaleb(-2)
            results.append(Known(lab, point, readings, value, uncertainty, not (flags and place == 1), odd == "limit"))
    return results


def decoy(draw, kind, results):
    makers = {
        "small": lambda result: Decimal(draw.randint(1, 9)).scaleb(-2),
        "count": lambda result: draw.randint(3, 10),
        "near": lambda result: result.value + Decimal(draw.randint(2, 9)).scaleb(-2),
        "common": lambda result: Decimal("10.5"),
        "other": lambda result: Decimal(draw.randint(180, 600)).scaleb(-1),
    }
    return Written("ignore", draw.choice(DECOYS[kind].split("|")), list(map(makers[kind], results)))


class Style:
    """The choices that hold for a whole table."""

    def __init__(self, draw):
        self.draw, self.names = draw, {role: draw.choice(names.split("|")) for role, names in NAMES.items()}
        self.kind = draw.choice(["U", "U", "u"])
        self.units = draw.choice(["header", "cells", "milligrams"])
        self.repeats = draw.choice(["", "", "with mean", "alone"])
        self.joined = not self.repeats and draw.random() < 0.2
        self.signs = not (self.repeats or self.joined) and draw.random() < 0.3
        self.decoys = draw.sample(sorted(DECOYS), draw.randint(0, 3))

    def figures(self, role, header, numbers, *, milligrams=False):
        unit, factor = ("mg", 1000) if milligrams else ("g", 1)
        numbers = [number * factor if isinstance(number, Decimal) else number for number in numbers]
        if self.units == "cells":
            gap = self.draw.choice(["", " "])
            return Written(role, header, [f"{x}{gap}{unit}" if isinstance(x, Decimal) else x for x in numbers])
        return Written(role, header + self.draw.choice(["/{}", " ({})", "（{}）", " [{}]"]).format(unit), numbers)

    def columns(self, results):
        """The columns of one point's results, or of all points down."""
        draw, names, columns = self.draw, self.names, []
        limit = draw.choice(["<0.5", "＜ 0.5", "未检出", "ND"])
        for number in range(3 if self.repeats else 0):
            readings = [limit if result.limit else result.readings[number] for result in results]
            columns.append(self.figures("reading", names["reading"].format(number + 1), readings))
        if self.signs:
            columns.append(Written("qualifier", names["qualifier"], ["<" if each.limit else "" for each in results]))
        values = [limit if result.limit and not self.signs else result.value for result in results]
        uncertainties = [result.uncertainty or draw.choice(["", "/"]) for result in results]
        if self.joined:
            forms = ["{} ± {}", "({}±{})"] if self.kind == "U" else ["{}({})", "{} ({})"]
            form = draw.choice(forms) + " g"
            pairs = zip(values, uncertainties, strict=True)
            cells = [form.format(x, U) if isinstance(U, Decimal) else x if x == limit else f"{x} g" for x, U in pairs]
            columns.append(Written("value", names["value"], cells))
        else:
            if self.repeats != "alone":
                columns.append(self.figures("value", names["value"], values))
            columns.append(
                self.figures(self.kind, names[self.kind], uncertainties, milligrams=self.units == "milligrams")
            )
        for kind in self.decoys:
            first = 3 if self.repeats else int(self.signs)
            columns.insert(draw.randint(first, len(columns)), decoy(draw, kind, results))
        return columns


def laid_out(draw, style, points, results):
    """The columns of the whole table: with the points down, or across."""
    across = len(points) > 1 and all(result.included for result in results) and draw.random() < 0.5
    if across:
        columns = [Written("lab", style.names["lab"], list(dict.fromkeys(result.lab for result in results)))]
        for point in points:
            for column in style.columns([result for result in results if result.point == point]):
                column.point = point
                columns.append(column)
        return columns
    results = draw.sample(results, len(results))
    keys = [Written("lab", style.names["lab"], [result.lab for result in results])]
    if len(points) > 1:
        keys.insert(draw.randint(0, 1), Written("point", style.names["point"], [result.point for result in results]))
    columns = keys + style.columns(results)
    if not all(result.included for result in results):
        no, yes = draw.choice([("0", "1"), ("no", "yes"), ("否", "是"), ("FALSE", "TRUE")])
        flags = Written("included", style.names["included"], [yes if each.included else no for each in results])
        columns.insert(draw.choice([0, len(columns)]), flags)
    return columns


def saved(draw, columns):
    rows = [[column.header for column in columns], *map(list, zip(*(column.cells for column in columns), strict=True))]
    if any(column.point for column in columns):
        firsts = {column.point: index for index, column in reversed(list(enumerate(columns)))}
        top = [column.point if firsts[column.point] == index else "" for index, column in enumerate(columns)]
        top[0], rows[0][0] = rows[0][0], ""
        rows.insert(0, top)
    if draw.random() < 0.3:
        rows = [["比对结果汇总"], [], *rows, [], ["注：数据为示例"]]
    return as_workbook(draw, rows) if draw.random() < 0.15 else as_text(draw, rows)


def as_workbook(draw, rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        shown = book.add_format({"num_format": draw.choice(["General", "0.0", "0.000", "#,##0.00", "0.00E+00"])})
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, [float(cell) if isinstance(cell, Decimal) else cell for cell in row], shown)
    return content.getvalue()


def as_text(draw, rows):
    separator, spelling = draw.choice(",;\t"), draw.choice([{}, {}, FULL_WIDTH, {ord("-"): "−"}])
    spelling = {ord("."): ","} if separator == ";" and draw.random() < 0.5 else spelling
    typed = [[str(cell).translate(spelling) if is_figure(cell) else cell for cell in row] for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(typed)
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))


def is_figure(cell):
    return isinstance(cell, Decimal) or (isinstance(cell, str) and cell.endswith("g") and "." in cell)


def as_read(content, kind, answers):
    def number(text):
        return Decimal(text) if text else None

    rows = read_table(content, "results", ReadOptions(columns=answers)).frame.to_dict("records")
    assert {row["unit"] for row in rows} == {"g"}
    return sorted(
        (
            row["point"],
            row["lab"],
            number(row["value"]),
            number(row.get(kind)),
            row["included"],
            list(map(Decimal, row.get("readings", "").split())),
        )
        for row in rows
    )


def trial(seed):
    """How one random table fared: read, answered or refused."""
    draw = random.Random(seed)
    points = draw.choice([["1"], ["5 kg", "15 kg"], ["Pb", "Cd", "Hg"], ["样品1", "样品2"]])
    style, results = Style(draw), known_results(draw, points)
    columns = laid_out(draw, style, points, results)
    content, roles = saved(draw, columns), {letter(index): column.role for index, column in enumerate(columns)}
    expected = sorted(
        (each.point, each.lab, each.value, each.uncertainty, each.included, each.readings if style.repeats else [])
        for each in results
        if not each.limit
    )
    answers = {}
    while True:
        try:
            assert as_read(content, style.kind, answers) == expected, (seed, [column.header for column in columns])
            return "answered" if answers else "read"
        except Question as question:
            asked = {key: roles[key] for key in question.choices if key}
            asked |= {key: role for key, role in roles.items() if role in question.choices.get("", ())}
            if asked.keys() <= answers.keys():
                return "refused"
            answers |= asked
        except InputError:
            return "refused"


def test_a_random_table_is_read_exactly_or_refused():
    outcomes = Counter(map(trial, range(TABLES)))
    # A reader that refused everything would also never be wrong.
    assert outcomes["read"] > 0.35 * TABLES
    assert outcomes["refused"] < 0.02 * TABLES
