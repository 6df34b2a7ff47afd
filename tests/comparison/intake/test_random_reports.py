"""A known table as a pilot might print it: with summaries, a reference value, notes and made-up words.

It is read exactly or asked about, never otherwise, and true answers lead to the exact table. A decoy is what no reader
could settle from the file alone, such as a reference value under a made-up name. The statistics come from NumPy.
"""

import csv
import io
import random
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from comparison.evaluation import evaluate
from comparison.intake import ReadOptions, read_table
from comparison.intake.formats.grid import letter
from comparison.intake.questions import Question
from tests.support.server import FULL

TABLES = 3000 if FULL else 300
LABS = [
    "01|02|03|04|05|06|07|08",
    "甲|乙|丙|丁|戊|己",
    "Lab A|Lab B|Lab C|Lab D|Lab E|Lab F",
    "NIM|PTB|NPL|KRISS|NMIJ|SD",
    "北京|苏州所|山东省院|华东中心|湖南|某某公司",
    "Acme|Bolt|Crux|Dyna|Echo|Flux",
]
STATISTICS = {
    "结果数|N|Number of results|实验室数": lambda x, _u: len(x),
    "平均值|Mean|总平均值|Average": lambda x, _u: x.mean(),
    "加权平均值|Weighted mean": lambda x, u: np.average(x, weights=u**-2),
    "中位值|Median|中位数": lambda x, _u: np.median(x),
    "标准偏差|Std. dev.|标准差s": lambda x, _u: x.std(ddof=1),
    "标准化IQR|nIQR": lambda x, _u: 0.7413 * np.subtract(*np.percentile(x, [75, 25])),
    "最大值|Max|Maximum": lambda x, _u: x.max(),
    "最小值|Min": lambda x, _u: x.min(),
    "极差|Range": lambda x, _u: np.ptp(x),
}
REFERENCES = "参考值|Reference value|指定值|KCRV|Assigned value|比对参考值|x_ref"
NOTES = ["注：数据为示例", "Note: all data are illustrative", "注：|En|≤1为满意"]
EXCLUDING = ["不参与参考值计算", "not included in the reference value", "未计入统计", "excluded"]
HINTING = ["仅供参考", "for information only", "此结果不予采信", "outlier?"]


@dataclass
class Line:
    """What stands under one name, by point: a value and its U, as typed."""

    name: str
    role: str
    figures: dict
    remark: str = ""


@dataclass
class Report:
    points: list
    lines: list
    has_uncertainties: bool
    k: str = ""
    decoy: bool = False
    notes: list = field(default_factory=list)


def made_up(draw):
    if draw.random() < 0.5:
        return "".join(draw.sample("岚岫汀渚荻蓼珩璟沅芷澧兰杳霭", 4))
    return "".join(draw.choice("bdgkmtvz") + draw.choice("aeiou") for _ in range(3)).title()


def known_report(draw):
    points, names = draw.choice([["1"], ["1"], ["5 kg", "15 kg"], ["Pb", "Cd", "Hg"]]), draw.choice(LABS).split("|")
    centres = {point: draw.choice([0, 25, 1500]) for point in points}

    def figures(shift=0):
        return {
            p: (f"{x + shift + draw.uniform(-1, 1):.2f}", f"{draw.uniform(0.2, 0.9):.2f}") for p, x in centres.items()
        }

    labs = [Line(name, "result", figures()) for name in names[: draw.randint(4, len(names))]]
    report = Report(points, list(labs), draw.random() < 0.7)
    if draw.random() < 0.25:
        lab, report.decoy = draw.choice(labs), draw.random() < 0.3
        lab.role, lab.remark = "excluded", draw.choice(HINTING if report.decoy else EXCLUDING)
    if draw.random() < 0.3:
        # Among names with no pattern, nothing tells a made-up name from a lab's.
        unknown = draw.random() < 0.3 and names[0] not in ("Acme", "NIM")
        name = made_up(draw) if unknown else draw.choice(REFERENCES.split("|"))
        report.lines.append(Line(name, "reference", figures(shift=draw.choice([-2.2, 2.2]))))
        report.decoy |= unknown
    counted = [lab for lab in labs if lab.role == "result"]
    for words in draw.sample(sorted(STATISTICS), draw.choice([0, 1, 3, 5])):
        if "Weighted" in words and not report.has_uncertainties:
            continue
        columns = {p: np.array([lab.figures[p] for lab in counted], dtype=float).T for p in points}
        digits = 0 if "N|" in words else draw.choice([2, 3])
        typed = {point: (f"{STATISTICS[words](*column):.{digits}f}", "") for point, column in columns.items()}
        report.lines.append(
            Line(made_up(draw) if draw.random() < 0.4 else draw.choice(words.split("|")), "summary", typed)
        )
    report.notes = draw.sample(NOTES, draw.randint(0, 2))
    if report.has_uncertainties and draw.random() < 0.2 and all(line.role != "reference" for line in report.lines):
        report.k = "3"
        report.notes.append(draw.choice(["注：包含因子k=3", "Note: all uncertainties have k = 3"]))
    return report


def laid_out(draw, report):
    """The rows, with the true role of each row by its number, and of each column by its letter."""
    lab, point, value, U = draw.choice(
        [("实验室代码", "测量点", "测量结果", "U"), ("Laboratory", "Point", "Result", "U")]
    )
    width, lines, points = 1 + report.has_uncertainties, report.lines, report.points
    remarks = ["备注"] * any(line.remark for line in lines)
    shape = draw.choice(["down", "points across"] + ["labs across"] * (not remarks))
    if shape == "labs across":
        header = [point, *(cell for line in lines for cell in (line.name, U)[:width])]
        rows = [[p, *(cell for line in lines for cell in line.figures[p][:width])] for p in points]
        roles = {letter(1 + width * n): line.role.replace("result", "value") for n, line in enumerate(lines)}
        return [header, *rows], {}, roles | {line.name: roles[letter(1 + width * n)] for n, line in enumerate(lines)}
    if shape == "points across" and points[1:]:
        header = [lab, *(cell for p in points for cell in (p, U)[:width]), *remarks]
        rows = [(x, [x.name, *(cell for p in points for cell in x.figures[p][:width])]) for x in lines]
    else:
        header = [lab, *[point][: len(points) - 1], *(value, U)[:width], *remarks]
        rows = [(x, [x.name, *[p][: len(points) - 1], *x.figures[p][:width]]) for p in points for x in lines]
    roles = {str(number): line.role for number, (line, _row) in enumerate(rows, 2)} | {x.name: x.role for x in lines}
    return [header, *(row + [line.remark] * len(remarks) for line, row in rows)], roles, {}


def expected(report):
    reference = next((line.figures for line in report.lines if line.role == "reference"), None)
    return sorted(
        (
            p,
            line.name,
            value,
            U * report.has_uncertainties,
            report.k,
            line.role == "result",
            reference and reference[p][0],
        )
        for line in report.lines
        if line.role in ("result", "excluded")
        for p, (value, U) in line.figures.items()
    )


def as_read(content, options):
    def typed(row):
        return row["point"], row["lab"], row["value"], row.get("U", ""), row.get("k", ""), row["included"]

    rows = read_table(content, "report", options).frame.to_dict("records")
    return sorted((*typed(row), row.get("reference")) for row in rows)


def numbers(rows):
    return [(*row[:2], Decimal(row[2]), *row[3:6], row[6] and Decimal(row[6])) for row in rows]


def trial(seed):
    """Whether a report has a decoy, and how it fared: read, or answered."""
    draw = random.Random(seed)
    report = known_report(draw)
    rows, row_roles, column_roles = laid_out(draw, report)
    text = io.StringIO()
    csv.writer(text).writerows([*rows, *([note] for note in report.notes)])
    answers = ReadOptions()
    while True:
        try:
            assert numbers(as_read(text.getvalue().encode(), answers)) == numbers(expected(report)), text.getvalue()
            return report.decoy, "answered" if answers.rows or answers.columns else "read"
        except Question as question:
            of_rows = {key: row_roles[key] for key in question.rows if key in row_roles}
            of_columns = {key: column_roles[key] for key in question.choices if key in column_roles}
            more = ReadOptions(rows=answers.rows | of_rows, columns=answers.columns | of_columns)
            assert more != answers, (str(question), text.getvalue())
            answers = more


def test_a_random_report_is_read_exactly_or_asked_about():
    outcomes = Counter(map(trial, range(TABLES)))
    assert outcomes[False, "read"] >= 4 * outcomes[False, "answered"]
    assert outcomes[True, "answered"] > 0


def finished_table(draw):
    """The text of one point's table with its En, and the name and the value of its reference row."""
    names = draw.choice(LABS).split("|")[: draw.randint(3, 6)]
    x, U = np.round([[draw.uniform(9, 11), draw.uniform(0.2, 0.9)] for _name in names], 2).T
    centres = [(np.average(x, weights=U**-2), (U**-2).sum() ** -0.5), (x.mean(), np.hypot.reduce(U) / len(x))]
    named = draw.random() < 0.6
    value, own = draw.choice([*centres, (np.median(x), 0.2)]) if named else (draw.choice([8.5, 11.5]), 0.2)
    name = draw.choice(REFERENCES.split("|")) if named else made_up(draw)
    rows = [
        f"{lab},{a:.2f},{b:.2f},{(a - value) / np.hypot(b, own):.2f}" for lab, a, b in zip(names, x, U, strict=True)
    ]
    rows.insert(draw.choice([0, len(rows)]), f"{name},{value:.2f},{own:.2f},")
    return "\n".join(["lab,result,U,En", *rows]), name, value


def test_a_finished_table_keeps_its_own_reference_value():
    draw, asked = random.Random(1), Counter()
    for _table in range(TABLES // 3):
        text, name, value = finished_table(draw)
        try:
            read = read_table(text.encode(), "report")
        except Question as question:
            asked[name in REFERENCES.split("|")] += 1
            labels = {key: text.splitlines()[int(key) - 1].split(",")[0] for key in question.rows}
            roles = {key: "reference" if label == name else "result" for key, label in labels.items()}
            read = read_table(text.encode(), "report", ReadOptions(rows=roles | {name: "reference"}))
        (point,) = evaluate(read.frame).record()["points"]
        assert name not in read.labs and abs(float(point["reference"]["value"]) - value) < 0.0101, text
    assert asked[False] and asked[True] < TABLES / 60
