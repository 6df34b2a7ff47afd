"""A table of the sources of uncertainty is read exactly, or refused. All figures are illustrative."""

import math
import random

import pytest

from comparison.errors import InputError
from comparison.intake.budgets.table import read_budget_table
from comparison.intake.questions import Question
from comparison.weighing.budgets import compute_budget

USUAL = """表 3 标准不确定度汇总
序号,不确定度来源,类型,分布,半宽/mg,包含因子,标准不确定度 u(xi)（mg）,灵敏系数 ci,|ci|u(xi)/mg,自由度
1,重复性,A类,正态,/,/,0.12,1,0.12,9
2,标准砝码,B类,均匀分布,±0.75,√3,{u},-1,0.43,∞
3,证书,B类,正态,0.4,2,0.2,1,0.2,
,合成标准不确定度,,,,,{u_c},,,
,扩展不确定度 U (k=2),,,,,0.98,,,"""
U_C = math.hypot(0.12, 0.75 / math.sqrt(3), 0.2)


def computed(text, unit="", rows=None, **chosen):
    table = read_budget_table(text.replace(" | ", "\n").encode("gb18030"), unit, chosen, rows or {})
    table.log.check()
    return compute_budget(table.budget).record("en")


@pytest.mark.parametrize(("unit", "expected"), [("", (U_C, "mg")), ("g", (U_C / 1000, "g"))])
def test_the_usual_table_is_recomputed_without_its_totals(unit, expected):
    budget = computed(USUAL.format(u="0.43", u_c="0.49"), unit)
    assert (budget["u_c"], budget["unit"]) == (pytest.approx(expected[0]), expected[1])
    assert [(each["type"], each["dof"]) for each in budget["components"]] == [("A", 9), ("B", None), ("B", None)]
    assert budget["findings"] == []


def test_the_labs_own_figures_are_checked():
    findings = computed(USUAL.format(u="0.25", u_c="0.34"))["findings"]
    assert {each["code"] for each in findings} == {"component-mismatch", "combined-mismatch"}


def test_a_sensitivity_turns_another_quantity_into_the_result():
    text = "Source\tu\tc\nGauge\t30 nm\t1\nTemperature\t0.1 °C\t0.4"
    assert computed(text, "µm")["u_c"] == pytest.approx(0.05)


def test_a_column_that_is_not_understood_is_asked_about():
    text = "source,u (g),weighting\nA,0.3,1\nB,0.2,2"
    with pytest.raises(InputError, match="column C “weighting” is not understood"):
        computed(text)
    assert computed(text, "g", C="sensitivity")["u_c"] == pytest.approx(0.5)
    assert computed("A,0.3\nB,0.4", "g", A="name", B="u")["u_c"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("source,u\nA,0.3", "", "give the unit of the result"),
        ("source,u (g),c\nA,0.3,2", "", "give the unit of the result"),
        ("source,u,c\nA,0.05 %,1", "g", "row 2: a relative size"),
        ("source,u (g),unit\nA,0.3,mg", "g", "row 2: the header and the row"),
        ("source,u×1000,c\nA,3,1", "g", "column B “u×1000” is not understood"),
        ("source,u,u (g)\nA,0.3,0.4", "g", "column C “u \\(g\\)” holds the same"),
        ("source,half-width,distribution,k\nA,0.3,rectangular,√6", "g", "row 2: the divisor √6"),
        ("source,half-width,c\nA,0.3,1", "g", "row 2: give a standard uncertainty"),
        ("source,u\nA,0.3\nB,<0.1", "g", "row 3"),
        ("source,u\nA,0.3\nB,", "g", "row 3: it has no uncertainty"),
        ("source,u,c | A,0.43,1 | B,,1 | C,0.30,1 | Combined,0.53,", "g", "row 3: it has no uncertainty"),
        ("source,u\nA,0.3\n\nA,0.1", "g", "row 4, column A “source”: the budget already has"),
        ("source,u | A,0.12 | B,0.35 | Combined,0.37 | Value,1000.2", "g", "row 5: it stands below the total"),
        ("source,u | A,0.12 | B,0.35 | Total,0.37 | C,0.2 | D,0.5 | Total,0.54", "g", "row 7: it is the total of some"),
        ("来源,u | 重复性,0.12 | 砝码,0.35 | 注：砝码证书k=3", "g", "row 4: it gives a k"),
        ("source,u,c\nA,0.3,2\nB,0.1,", "g", "row 3: the sensitivity is empty"),
    ],
)
def test_what_is_in_doubt_is_refused_at_its_place(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        computed(text, unit)


# Each of these has sources of 0.12 and 0.35, so that u_c is 0.37, and whatever else must not count.
@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("不确定度来源,标准不确定度/Hz | 重复性,0.12 | 合成信号发生器,0.35 | 合成标准不确定度,0.37", "Hz"),
        ("来源,相对标准不确定度/% | 重复性,0.12 | 总压传感器,0.35 | 相对合成标准不确定度,0.37", "%"),
        ("来源,urel | 重复性,0.12% | Total station,0.35%", "%"),
        ("来源,不确定度分量/mg | 重复性,0.12 | 砝码,0.35 | 总计,0.37", "mg"),
        ("影响量,u/mg,备注 | 重复性,0.12, | 分辨力,0.1,舍去 | 砝码,0.35,不可忽略 | uc,0.37,", "mg"),
        ("来源,u/mg | 重复性,0.12 | 分辨力,0.1（舍去） | 浮力,/ | 砝码,0.35", "mg"),
        ("来源,u/mg,是否计入 | 重复性,0.12,是 | 分辨力,0.1,否 | 砝码,0.35,是", "mg"),
        ("来源,u/mg,备注 | 重复性,0.12, | 分辨力,0.1,与重复性取较大者 | 砝码,0.35,", "mg"),
        ("来源,u/mg | 测量重复性,0.12 | 仪器分辨力,0.1 | 砝码,0.35 | 注：重复性与分辨力取其大者", "mg"),
        ("来源,u/mg,说明 | 重复性,0.12, | 分辨力,0.11,见上行 | 砝码,0.350, | 合成,0.370,", "mg"),
        ("序号,来源,u/g | 1,示值,0.37 | 1.1,重复性,0.12 | 1.2,偏载,0.35", "g"),
        ("符号,来源,u/g | u1,示值,0.12 | u11,重复性,0.12 | u12,分辨力,0.1 | u2,砝码,0.35", "g"),
        ("符号,来源,u/g,c | u1(I),重复性,0.06, | u2(I),偏载,0.175, | u(I),示值,0.19,2 | uc,合成,0.37,", "g"),
        ("来源,u/g | 重复性,0.12 | 小计,0.12 | 砝码,0.21 | 浮力,0.28 | 小计,0.35 | 合计,0.37", "g"),
        ("来源,分量,u/g | 被检,重复性,0.12 | 标准器,允差,0.21 | ,漂移,0.28 | 以下空白,,", "g"),
        ("Quantity,u/mV | Repeatability,0.12 | k,0.28 | U,0.21", "mV"),
        ("来源,标准不确定度/g,相对标准不确定度/% | 重复性,0.12,0.012 | 标准器,0.35,0.035", "g"),
        ("来源,u/g | 示值,0.37 | 其中：重复性,0.12 | 偏载,0.35", "g"),
        ("来源,u/g | A类评定, | 示值,0.12 | B类评定, | 砝码,0.35 | uc=0.37 g，U=0.74 g，k=2,", "g"),
        ("来源,u/g | 重复性,0.120 | 砝码,0.350 | 最终结果,0.370 | 报告值,0.74", "g"),
        ("来源,u(xi),单位,ci,ui(y)/μm | 重复性,0.12,μm,1,0.12 | 温度,0.1,℃,3.5,0.35", "μm"),
        ("来源,u,c | 重复性,120 nm,1 | 温度,0.1 ℃,3.5 μm/℃", "μm"),
        ("来源,u,灵敏系数,贡献/μm | 重复性,0.12 μm,1,0.12 | 温度,0.1 ℃,Lα,0.35", "μm"),
        ("来源,量值,u,相对标准不确定度/% | 重复性,5.0,0.006,0.12 | 体积,100,0.35,0.35", "%"),
        ("来源,u/mV,权重/% | 重复性,0.12,10.5 | 标准器,0.35,89.5", "mV"),
        ("单位：mg | 来源,标准不确定度 | 重复性,u1=0.12 | 砝码,0.7/2=0.35", "mg"),
        ("来源,标准不确定度,自由度 | ,mg, | 重复性,0.12,9 | 砝码,0.35,>50", "mg"),
        ("来源,u/g,合成标准不确定度/g,U/g | 重复性,0.12,0.37,0.74 | 砝码,0.35,,", "g"),
        (
            "Source of uncertainty,Value ± (°C),Probability distribution,Divisor,ci,ui(y) (°C),vi | "
            "Repeatability,0.12,Normal,1,1,0.12,9 | Reference,0.70,Normal,2,1,0.35,∞ | "
            "Combined standard uncertainty,,Normal,,,0.37,800 | Expanded uncertainty,,Normal (k=2),,,0.74,800",
            "°C",
        ),
    ],
)
def test_tables_as_metrologists_write_them(text, unit):
    budget = computed(text)
    assert (budget["u_c"], budget["unit"], budget["findings"]) == (pytest.approx(0.37), unit, [])
    assert budget["components"][0]["type"] == "A"


@pytest.mark.parametrize(
    ("rows", "k", "codes"),
    [
        ("扩展不确定度(k=3),1.1", 3, []),
        ("包含因子,3 | 扩展不确定度,1.1", 3, []),
        ("注：取 k=3,", 3, []),
        ("U=k·uc=3×0.37=1.1 g（k=3）,", 3, []),
        ("U95,0.73", 1.96, []),
        ("扩展不确定度(k=2),1.1", 2, ["expanded-mismatch"]),
        ("Expanded uncertainty U = 0.37 g (k = 2),", 2, ["expanded-mismatch"]),
    ],
)
def test_the_tables_coverage_is_obeyed_and_its_u_is_checked(rows, k, codes):
    budget = computed(f"来源,u/g | 重复性,0.12 | 砝码,0.35 | {rows}")
    assert (budget["k"], [each["code"] for each in budget["findings"]]) == (pytest.approx(k, abs=0.001), codes)


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("来源,u/g | 甲,0.50 | 乙,0.30 | 丙,0.40 | 丁,1.2", {"source": math.sqrt(1.94), "subtotal": 1.3}),
        ("序号,来源,u/g | 1,甲,0.9 | 1.1,乙,0.3 | 1.2,丙,0.4", {"subtotal": 0.5, "source": 0.9}),
        ("来源,u/g,备注 | 标准器,0.3,温度影响忽略不计 | 乙,0.4,", {"source": 0.5, "ignore": 0.4}),
        ("来源,u/g,备注 | 分辨力,0.3, | 重复性,0.4,分辨力舍去", {"source": 0.5, "ignore": 0.4}),
        ("来源,u/g,备注 | 甲,0.3,已含在乙中 | 乙,0.4,", {"source": 0.5, "ignore": 0.4}),
    ],
)
def test_one_answer_settles_a_row(text, answers):
    with pytest.raises(Question) as asked:
        computed(text)
    assert asked.value.rows == {"2": list(answers)}
    for role, u_c in answers.items():
        assert computed(text, rows={"2": role})["u_c"] == pytest.approx(u_c)


@pytest.mark.parametrize(
    ("rows", "subtotal", "counted"),
    [
        ("示值,0.29 | 偏载,0.29 | 温度,0.04 | 砝码,0.43", "2", [0.29, 0.04, 0.43]),
        ("砝码,0.43 | 偏载,0.29 | 温度,0.04 | 示值,0.29", "5", [0.43, 0.29, 0.04]),
        ("示值,0.3 | 温度,0.1 | 偏载,0.3 | 砝码,0.9", "2", [0.1, 0.3, 0.9]),
        ("示值,0.29 | 偏载,0.29 | 温度,0.04 | 气流,0.02 | 砝码,0.43 | 合成,0.52", "2", [0.29, 0.04, 0.02, 0.43]),
        ("示值,0.12 | 重复性,0.12 | 分辨力,0.10 | 砝码,0.35", "2", [0.12, 0.35]),
    ],
)
def test_a_subtotal_that_equals_its_largest_part_is_not_counted_twice(rows, subtotal, counted):
    text = f"来源,u/g | {rows}"
    if "合成" in rows:
        assert computed(text)["u_c"] == pytest.approx(math.hypot(*counted))
        return
    with pytest.raises(Question) as asked:
        computed(text)
    assert asked.value.rows[subtotal] == ["source", "subtotal"]
    assert computed(text, rows={subtotal: "subtotal"})["u_c"] == pytest.approx(math.hypot(*counted))
    sizes = [float(row.split(",")[1]) for row in rows.split(" | ")]
    assert computed(text, rows=dict.fromkeys(asked.value.rows, "source"))["u_c"] == pytest.approx(math.hypot(*sizes))


@pytest.mark.parametrize(
    "text",
    [
        "来源,u/g | 零点,0.29 | 载荷,0.29 | 温度,0.04 | 合成,0.41",
        "来源,u/g,c | 零点,0.29,-1 | 载荷,0.29,1 | 温度,0.04,1",
        "来源,U/g,k | 零点,0.58,2 | 载荷,0.58,2 | 温度,0.08,2",
    ],
)
def test_two_equal_sources_count_where_the_table_shows_that_they_do(text):
    assert computed(text, "g")["u_c"] == pytest.approx(math.hypot(0.29, 0.29, 0.04))


NAMES = [
    "重复性",
    "合成信号源",
    "总压",
    "扩展量程",
    "Combined sensor",
    "Drift",
    "U形管",
    "砝码",
    "k型热电偶",
    "温度",
    "偏载",
]
TOTALS = ["合成标准不确定度", "Combined", "uc", "总计", "示值误差的合成标准不确定度", "方和根", "Result"]


def random_table(draw):
    """A table's text, and the u_c of the rows that count."""
    lines, counted, names = [], [], draw.sample(NAMES, len(NAMES))
    outline, has_c = draw.choice(["{}.{}", "u{}{}", None]), draw.random() < 0.5

    def add(key, u, c, remark=""):
        lines.append([key] * bool(outline) + [names.pop(), f"{u:.2f}"] + [str(c)] * has_c + [remark])

    for number in range(1, draw.randint(2, 4) + 1):
        key, c = (outline or "").format(number, "").rstrip("."), draw.choice([1, -1, 2, 0.5]) if has_c else 1
        parts = [draw.randint(25, 80) / 100 for _part in range(2 if number < 3 and draw.random() < 0.3 else 1)]
        add(key, math.hypot(*parts), c)
        for index, part in enumerate(parts if parts[1:] else (), 1):
            add((outline or "").format(number, index), part, draw.choice(["", c]))
        counted += [c * part for part in parts]
    if draw.random() < 0.3:
        add(
            (outline or "").format(8, "").rstrip("."),
            draw.randint(5, 99) / 100,
            1,
            draw.choice(["舍去", "not counted", "免"]),
        )
    if draw.random() < 0.7:
        lines.append([""] * bool(outline) + [draw.choice(TOTALS), f"{math.hypot(*counted):.2f}"] + [""] * (has_c + 1))
    header = (
        ["序号"] * bool(outline) + [draw.choice(["不确定度来源", "Source", "缘由"]), "u/g"] + ["ci"] * has_c + ["附言"]
    )
    return "\n".join(map(",".join, [header, *lines])), math.hypot(*counted)


def test_a_random_table_is_read_exactly_or_asked_about():
    draw, asked = random.Random(27), 0
    for _table in range(400):
        text, u_c = random_table(draw)
        try:
            assert computed(text, "g")["u_c"] == pytest.approx(u_c), text
        except Question:
            asked += 1
    assert asked < 100
