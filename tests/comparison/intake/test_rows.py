"""Summaries, reference values, notes and the sense of the outcome. The tables are illustrative, and worked by hand."""

import pytest

from comparison.errors import InputError
from comparison.evaluation import evaluate
from comparison.evaluation.artifact.fitness import assess_checks
from comparison.evaluation.rules import Rules
from comparison.intake import ReadOptions, inspect_file, read_checks, read_upload
from comparison.intake.questions import Question
from tests.comparison.intake.helpers import cells, codes, refusal, scale_protocol, table

CODES = "代码,结果 | 01,25.1 | 02,25.4 | 03,24.9 | 04,25.6 | 05,25.2 | 06,27.3 | 07,25.3"
THREE = "实验室,误差,U | 甲,1.0,0.2 | 乙,1.1,0.2 | 丙,2.0,0.2"


def question(text, **options):
    with pytest.raises(Question) as caught:
        table(text, **options)
    return {key: tuple(roles) for key, roles in (caught.value.choices | caught.value.rows).items()}


@pytest.mark.parametrize(
    ("text", "labs"),
    [
        (CODES + " | 家数,7 | 居中者,25.3 | 散布,0.26 | 下界,24.9 | 稳健CV(%),1.0%", "01 02 03 04 05 06 07"),
        ("lab,x | Acme,25.1 | Bolt,25.4 | Crux,24.9 | Dyna,25.6 | Tally,4 | Middle,25.25", "Acme Bolt Crux Dyna"),
        ("lab,x | NIM,10.1 | PTB,10.4 | NPL,10.9 | NIST,10.2 | N,4 | SD,0.36 | Max,10.9", "NIM PTB NPL NIST"),
        ("lab,x | NIM,10.1 | PTB,10.4 | NPL,10.9 | NIST,10.2 | SD,10.3", "NIM PTB NPL NIST SD"),
        ("lab,x | L1,1 | L2,2 | L3,6 | Lab mean,3 | Number of labs,3 | Between-lab SD,2.6 | Q1,1.5", "L1 L2 L3"),
        ("lab,x | 实验室1,1 | 实验室2,3 | 实验室(3),4 | 实验室(4),9", "实验室1 实验室2 实验室(3) 实验室(4)"),
        ("lab,point,x | A,5kg,1 | B,5kg,3 | ,平均值,2", "A B"),
        ("lab,x | A,1 | B,3 | C,2", "A B C"),
        ("测量点,甲,乙,丙,平均值,标准偏差 | 5kg,1.0,1.2,1.7,1.3,0.36", "甲 乙 丙"),
        ("测量点,甲,U,乙,U,加权平均值,U | 5kg,1.0,0.2,1.2,0.2,1.10,0.14", "甲 乙"),
        ("项目,甲,乙,丙,参考值 | 示值误差/g,1.0,1.2,1.7,1.30 | U/g,0.2,0.2,0.2,0.12", "甲 乙 丙"),
        ("实验室代码,01,02,03 | 铅,4.7,5.0,6.9", "01 02 03"),
        ("校准点,本实验室,U,比对实验室,U | 50℃,50.12,0.08,50.05,0.06", "本实验室 比对实验室"),
        ("Nominal,Our lab,U,Partner,U | 10 mm,10.1,0.2,10.2,0.1", "Our lab Partner"),
    ],
)
def test_arithmetic_and_names_tell_labs_from_summaries(text, labs):
    assert " ".join(cells(text, "lab")) == labs
    assert "reference" not in table(text).frame


@pytest.mark.parametrize(
    "text",
    [
        "实验室,测得值/g,U/g | 甲,100.00040,0.00016 | 参考值,100.00012,0.00005",
        "lab,value/g,U/mg,k | A,100.00040,0.16,2 | B,100.00042,0.16,2 | KCRV,100.00012,0.075,3",
        "测量点,测得值/g,U/g,参考值/g,U/g | 100g,100.00040,0.00016,100.00012,0.00005",
        "测量点,本实验室/g,U/g,参考实验室/g,U/g | 100g,100.00040,0.00016,100.00012,0.00005",
        "lab,value/g,U/g,x_ref/g,u_ref/mg | A,100.00040,0.00016,100.00012,0.025 | B,100.00042,0.00016,,",
        "实验室,测得值/g,标准值/g,U/g,误差/g,U/g | 甲,100.00040,100.00012,0.00005,0.00028,0.00016",
        "项目,甲,乙,参考值 | 测得值/g,100.00040,100.00042,100.00012 | U/g,0.00016,0.00016,0.00005",
        "序号,实验室,结果,U | 1,甲,100.00040,0.00016 | 指定值,,100.00012, | 扩展不确定度,,0.00005,",
        "参考值：100.00012 g，U=0.05 mg (k=2) | 实验室,测得值/g,U/g | 甲,100.00040,0.00016",
    ],
)
def test_a_stated_reference_value_is_the_reference_value(text):
    # 0.28 mg against √(0.16² + 0.05²) mg.
    assert evaluate(table(text).frame).results["En"].iloc[0] == pytest.approx(1.67034, abs=1e-5)
    assert "参考值" not in cells(text, "lab")


def test_the_rules_go_before_the_tables_reference_value():
    frame = table("lab,value,U | A,10.4,0.3 | B,10.0,0.4 | Reference value,9.0,0.4").frame
    assert evaluate(frame, reference_lab="B").results["En"].iloc[0] == pytest.approx(0.8)
    assert evaluate(frame, reference="10.9", reference_U="0.4").results["En"].iloc[0] == pytest.approx(-1)


FIVE = "实验室,误差,U | 甲,1.00,0.40 | 乙,1.13,0.40 | 丙,1.20,0.20 | 丁,1.31,0.40 | 戊,3.06,0.40"


@pytest.mark.parametrize(
    ("text", "method", "en"),
    [
        # The weights are 1, 1, 4, 1 and 1: the value is 1.4125, and its U is 0.4/√8. `auto` would leave 戊 out.
        (FIVE + " | 参考值,1.41,0.14", "weighted-mean", -0.4125 / 0.14**0.5),
        (FIVE + " | 参考值,1.41,", "weighted-mean", -0.4125 / 0.14**0.5),
        (FIVE + " | REF,1.41,0.14", "weighted-mean", -0.4125 / 0.14**0.5),
        (FIVE + " | 参考值,1.41, | 扩展不确定度,0.14,", "weighted-mean", -0.4125 / 0.14**0.5),
        (FIVE + " | 注：参考值1.41，U=0.14", "weighted-mean", -0.4125 / 0.14**0.5),
        # U² of the mean is 0.68/25, and each lab's share in it is a fifth.
        (FIVE + " | 参考值,1.54,0.16", "mean", -0.54 / (0.6 * 0.16 + 0.0272) ** 0.5),
        # The median's U would be 0.18. With any other, the row's own figures give the En.
        (FIVE + " | 参考值,1.20,0.30", "outside-value", -0.4),
        (FIVE + " | 参考值,1.2, | 扩展不确定度,0.30,", "outside-value", -0.4),
        (FIVE + " | 参考值,1.20,0.19", "outside-value", -0.2 / 0.1961**0.5),
        (FIVE + " | 参考实验室,1.20,0.19", "reference-lab", -0.2 / 0.1961**0.5),
        ("lab,x,U,参考值,Uref | A,1.0,0.4,1.2,0.3 | B,1.2,0.4,, | C,1.9,0.4,,", "outside-value", -0.4),
        ("lab,x,U | A,-0.5,0.4 | B,0,0.4 | C,0.5,0.4 | D,0,0.4 | 参考值,0,0.1", "outside-value", -0.5 / 0.17**0.5),
    ],
)
def test_a_reference_value_that_equals_a_centre_is_never_replaced_by_another(text, method, en):
    evaluation = evaluate(table(text).frame)
    assert evaluation.record()["points"][0]["reference"]["method"] == method
    assert evaluation.results["En"].iloc[0] == pytest.approx(en)


def test_the_user_and_the_rules_go_before_the_method_that_a_table_shows():
    text = FIVE + " | 参考值,1.41,0.14"
    assert evaluate(table(text, rows={"7": "reference"}).frame).results["En"].iloc[0] == pytest.approx(
        -0.41 / 0.1796**0.5
    )
    assert evaluate(table(text).frame, method="median").results["d"].iloc[0] == pytest.approx(-0.2)
    mean = table(FIVE + " | 参考值,1.54,0.16").frame
    for rules, method in ((Rules(), "mean"), (Rules(method="auto"), "lcs")):
        assert evaluate(mean, rules).points["method"].iloc[0] == method
    with pytest.raises(InputError, match="one method"):
        evaluate(table(text).frame.assign(reference_method="mode"))


@pytest.mark.parametrize(("stated", "d"), [("25.3", -0.2), ("25.54", -0.44), ("25.5", -0.4), ("25", 0.1)])
def test_z_scores_are_taken_from_the_tables_assigned_value(stated, d):
    assert evaluate(table(f"{CODES} | 指定值,{stated}").frame).results["d"].iloc[0] == pytest.approx(d)


def test_a_method_must_give_the_reference_value_at_every_point():
    rows = [f"{lab},{n} kg,{x},0.4" for n in range(1, 26) for lab, x in (("A", 1), ("B", 2), ("参考值", 1.5 + n // 25))]
    assert cells(" | ".join(["lab,point,x,U", *rows]), "reference")[-1] == "2.5"


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (FIVE + " | 参考值,1.20,", "7"),
        (FIVE + " | 参考值,1.41,0.30", "7"),
        (FIVE + " | 注：参考值1.41，U=0.30", "7"),
        ("lab,x,U | A,-0.5,0.6 | B,0,0.6 | C,0.5,0.6 | D,0,0.6 | 参考值,0.0,0.3", "6"),
    ],
)
def test_a_reference_value_that_may_or_may_not_be_a_centre_is_asked_about(text, row):
    assert question(text) == {row: ("reference", "summary")}
    assert "reference" in table(text, rows={row: "reference"}).frame
    assert "reference" not in table(text, rows={row: "summary"}).frame


# Against Zork, 10.0 ± 0.3, the others have d = 0.4, −0.2 and 0.9, and En = 0.8, −0.4 and 1.8.
UNPATTERNED = "lab,x,U,{} | Acme,10.4,0.4,{} | Bolt,9.8,0.4,{} | Crux,10.9,0.4,{} | Zork,10.0,0.3,{}"


@pytest.mark.parametrize(
    "column",
    [
        "En,0.80,-0.40,1.80,",
        "|En|,0.8,0.4,1.8,/",
        "En,0.80,-0.40,1.80,0.00",
        "结论,满意,满意,不满意,—",
        "序号,1,2,3,",
        "z,2,-1,4.5,",
        "D,0.4,-0.2,0.9,",
        "Di,-0.4,0.2,-0.9,0",
    ],
)
def test_a_name_that_the_table_does_not_score_is_asked_about(column):
    text = UNPATTERNED.format(*column.split(","))
    assert question(text) == {"5": ("result", "reference", "ignore")}
    assert list(evaluate(table(text, rows={"5": "reference"}).frame).results["En"]) == pytest.approx([0.8, -0.4, 1.8])
    assert len(cells(text, "lab", rows={"5": "result"})) == 4


def test_an_unscored_name_is_found_in_any_place_and_layout():
    first = "Zork,P,1,1, | Acme,P,2,1,0.7 | Bolt,P,4,1,2.1"
    assert list(question(f"lab,point,x,U,En | {first} | {first.replace('P', 'Q')}")) == ["Zork"]
    assert list(question("lab,x,U,En | NIM,2,1,0.7 | BIPM,1,1, | PTB,4,1,2.1")) == ["3"]
    assert list(question("point,Acme,U,En,Bolt,U,En,Zork,U | 5 kg,2,1,0.7,4,1,2.1,1,1")) == ["H"]


@pytest.mark.parametrize(
    "text",
    [
        UNPATTERNED.format("En", 0.5, -1.2, 1.9, -0.8),
        UNPATTERNED.format("En", 0.5, "", 1.9, ""),
        UNPATTERNED.format("En", 0.5, -1.2, 1.9, "0.0"),
        UNPATTERNED.format("温度", 20.1, 20.3, 19.8, ""),
        "lab,x,U,En | Acme,10.4,0.4,0.5 | Zork,10.0,/, | Bolt,9.8,0.4,-1.2 | Crux,10.9,0.4,1.9",
        "lab,x,D | Acme,10.4,0.4 | Bolt,9.8,-0.2 | Zork,10.0,0",
    ],
)
def test_a_lab_with_a_score_of_zero_or_an_empty_cell_stays_a_lab(text):
    assert "Zork" in cells(text, "lab")


@pytest.mark.parametrize(
    "note",
    [
        "注：参考值由主导实验室给出",
        "注：参考值由主导实验室用E2等级砝码测得。",
        "注：1. U为扩展不确定度(k=2)；2. 参考值由甲提供",
        "Note: the reference value was provided by the pilot laboratory.",
    ],
)
def test_a_note_of_where_a_stated_reference_value_came_from_needs_no_answer(note):
    for stated in ("参考值,0.5,0.1", "主导实验室,0.6,0.2 | 参考值,0.5,0.1", "注：参考值0.5，U=0.1"):
        assert cells(f"{THREE} | {stated} | {note}", "reference")[0] == "0.5"


@pytest.mark.parametrize(
    "text",
    [
        "实验室,x,U | 甲,10.4,0.4 | 乙,9.8,0.4 | 主导实验室,10.0,0.3 | 注：参考值由主导实验室给出",
        "参考值由主导实验室给出 | 实验室,x,U | 甲,10.4,0.4 | 乙,9.8,0.4 | 主导实验室,10.0,0.3",
        "实验室,x,U | 甲,10.4,0.4 | 乙,9.8,0.4 | 丙,10.0,0.3 | 注：以丙的测量结果作为参考值。",
        "测量点,甲,U,乙,U,主导实验室,U | 5kg,10.4,0.4,9.8,0.4,10.0,0.3 | 注：参考值由主导实验室提供",
        "lab,x,U | NIM,10.4,0.4 | NPL,9.8,0.4 | PTB,10.0,0.3 | Note: The reference value is that of PTB.",
    ],
)
def test_a_note_that_names_the_reference_lab_is_obeyed(text):
    assert list(evaluate(table(text).frame).results["En"][:2]) == pytest.approx([0.8, -0.4])


@pytest.mark.parametrize(
    "note",
    [
        "注：参考值由丙计算",
        "注：参考值由甲和丙给出",
        "注：5kg点以丙的结果作为参考值",
        "参考值,0.5,0.1 | 注：参考值由主导实验室给出，k=3",
        "参考值,0.5,0.1 | 注：参考值未作修正",
    ],
)
def test_a_note_that_says_more_of_the_reference_value_is_asked_about(note):
    assert list(question(f"{THREE} | {note}").values()) == [("ignore",)]


def test_a_reference_lab_stays_a_lab():
    frame = table("lab,value,U | A,10.4,0.3 | B,11.0,0.4 | REF,10.0,0.4").frame
    for rules in ({}, {"reference_lab": "REF"}):
        assert list(evaluate(frame, **rules).results["En"].round(2).fillna(0)) == [0.8, 1.77, 0]


def test_only_z_scores_can_do_without_the_uncertainty_of_a_reference_value():
    frame = table(CODES + " | 指定值,25.0 | 能力评定标准差,0.2").frame
    assert list(evaluate(frame).results["z"][:2]) == pytest.approx([0.5, 2])
    with pytest.raises(InputError, match="but not its uncertainty"):
        evaluate(table(THREE + " | 参考值,0.5,").frame)
    assert "one reference value" in refusal("lab,value,U,参考值,Uref | A,1,0.2,1.5,0.1 | B,2,0.2,2.5,0.1")


@pytest.mark.parametrize(
    ("text", "answers", "read"),
    [
        (THREE + " | 某值,0.5,0.1", {"rows": {"5": "reference"}}, "甲 乙 丙"),
        (THREE + " | 某值,0.5,0.1", {"rows": {"5": "result"}}, "甲 乙 丙 某值"),
        (THREE + " | 平均值,1.05,", {"rows": {"5": "summary"}}, "甲 乙 丙"),
        (THREE + " | 参考值,15000,0.1", {"rows": {"5": "summary"}}, "甲 乙 丙"),
        (THREE + " | 注：离群值已剔除", {"rows": {"5": "ignore"}}, "甲 乙 丙"),
        (THREE + " | 甲(复测),1.1,0.2", {"rows": {"5": "ignore"}}, "甲 乙 丙"),
        ("lab,value,备注 | A,1, | B,2,参考值", {"rows": {"3": "reference"}}, "A"),
        ("lab,value | NIM-1,1 | PTB,2 | NPL,4 | NIM-2,1", {"rows": {"5": "ignore"}}, "NIM-1 PTB NPL"),
        ("lab,约定温度,示值 | A,50.02,50.12 | B,49.80,49.91", {"columns": {"B": "standard"}}, "A B"),
        ("lab,x,U,参考值,参考值不确定度 | A,1,0.2,1.5,0.1", {"columns": {"E": "reference_U"}}, "A"),
        ("lab,value,Note | A,1, | B,2,for information only", {"rows": {"3": "excluded"}}, "A B"),
        ("lab,5 g,9 g | A,1,50 | B,2,60 | Zork,5,90", {"rows": {"4": "result"}}, "A B Zork " * 2),
        ("lab,point,x | A,P,1 | B,P,2 | Zork,P,5 | A,Q,1 | B,Q,2 | Zork,Q,7", {"rows": {"Zork": "summary"}}, "A B A B"),
        ("项目,甲,乙,某某 | 误差,1.0,1.2,0.5 | U,0.2,0.2,0.1", {"columns": {"D": "reference"}}, "甲 乙"),
        ("lab,value,U,给出量 | A,10.1,0.2,10.0 | B,10.3,0.2,10.0", {"columns": {"D": "reference"}}, "A B"),
        ("Lab code,L1,L2,L3 | Nitrate,4.7,5.0,6.9 | Urea,21,22,23", {"columns": {"A": "point"}}, "L1 L1 L2 L2 L3 L3"),
        ("lab,point,行程,x | A,1 V,正行程,1 | B,1 V,正向,1", {"columns": {"C": "direction"}}, "A B"),
        ("lab,源输出,示值,U | A,50.02,50.12,0.05 | B,49.80,49.91,0.05", {"columns": {"B": "standard"}}, "A B"),
    ],
)
def test_what_has_no_role_is_asked_and_one_answer_settles_it(text, answers, read):
    offered, (stated,) = question(text), answers.values()
    assert all(role in offered[key] for key, role in stated.items())
    assert cells(text, "lab", **answers) == read.split()


def test_a_row_is_stated_by_number_or_label_and_each_role_is_shown():
    assert cells(THREE, "lab included", rows={"2": "ignore", "丙": "excluded"}) == ["乙 True", "丙 False"]
    assert "no row “9”" in refusal(THREE, rows={"9": "ignore"})
    text = f"比对结果 | {THREE} | 平均值,1.37, | 参考值,0.5,0.1 | 制表：某某".replace(" | ", "\n")
    shown = inspect_file(text.encode()).understood()["rows"]
    assert [(row["row"], row["role"]) for row in shown] == [(1, "note"), (6, "summary"), (7, "reference"), (8, "note")]


@pytest.mark.parametrize(
    "text",
    [
        THREE + " | 注：丙不参与参考值计算",
        THREE.replace("丙", "丙(剔除)"),
        THREE.replace("丙", "丙*") + " | * 未计入统计",
        "lab,error,U,Remarks | A,1,0.2, | B,1,0.2,pilot | C,2,0.2,not included in the KCRV",
    ],
)
def test_a_note_that_leaves_a_result_out_is_obeyed(text):
    assert (cells(text, "included"), codes(text)) == (["True", "True", "False"], {"excluded-by-note"})


def test_notes_on_the_uncertainty_are_obeyed_or_asked_about():
    assert cells("lab,结果 | A,1.234(12) | 注：括号内为扩展不确定度", "U") == ["0.012"]
    assert cells("lab,value | A,1.2±0.1 | All uncertainties are standard uncertainties.", "u") == ["0.1"]
    assert cells("lab,value,不确定度 | A,1,0.1 | 注：表中均为扩展不确定度", "U") == ["0.1"]
    # Student's t for 99 % and 9 degrees of freedom is 3.250 (GUM, table G.2).
    assert cells("lab,value,U,dof | A,1,0.1,9 | 注：包含概率p=99%", "k")[0].startswith("3.2498")
    for note in (
        "注：U为标准不确定度",
        "注：U为相对值",
        "注：不确定度为3σ",
        "注：各实验室 U=0.5",
        "注：不确定度以mg计",
    ):
        assert question(f"{THREE} | {note}") == {"5": ("ignore",)}
    assert "k=3" in refusal("lab,value,U(k=2) | A,1,0.1 | 注：k=3")
    assert codes(THREE + " | 注：1. U为扩展不确定度，|En|≤1为满意，参考值为加权平均值。 | Ref: 2026-01") == set()


@pytest.mark.parametrize(
    "text",
    [
        "lab,0.4MPa,,,1.6MPa,, | ,正行程,反行程,U,正行程,反行程,U | A,1,2,0.3,3,4,0.4",
        "lab,0.4MPa正行程,0.4MPa反行程,U,1.6MPa正行程,1.6MPa反行程,U | A,1,2,0.3,3,4,0.4",
    ],
)
def test_one_uncertainty_serves_both_directions(text):
    assert cells(text, "value U") == ["1 0.3", "2 0.3", "3 0.4", "4 0.4"]


def test_uncertainties_after_both_labs_are_theirs_in_order():
    assert cells("测量点,本实验室,比对实验室,U1,U2 | 10V,10.1,10.0,0.2,0.05", "value U") == ["10.1 0.2", "10.0 0.05"]


def test_points_under_other_names_and_derived_columns():
    assert cells("lab,point,行程,x | A,1 V,正行程,1 | B,1 V,上行程,2", "point") == ["1 V 正行程"] * 2
    pair = "lab,样品A,样品B,S,D | 1,3,7,7.07,2.83 | 2,4,7,7.78,2.12 | 3,3,9,8.49,4.24 | 4,5,6,7.78,0.71"
    assert list(table(pair).units) == ["样品A", "样品B"]


def test_bare_indications_are_not_scored():
    beside = table("lab,标准器示值/℃,被校示值/℃,U/℃ | A,50.02,50.12,0.05 | B,49.80,49.91,0.05")
    assert (beside.sign, list(beside.frame["value"])) == ("error", ["0.10", "0.11"])
    assert "give the errors" in refusal("lab,载荷,示值I/g,ΔL/g,U/g | A,15kg,15000,2.0,1")

    def uploaded(text, **columns):
        return read_upload(text, "paste", scale_protocol(), many_labs=False, options=ReadOptions(columns=columns))

    assert "seems to hold indications" in uploaded("测量点,测得值,U\n15kg,14999,1", B="value").problems[0].text()
    assert uploaded("测量点,标准值,测得值,U\n15kg,15000,14999,1").submissions[""]["results"][0]["value"] == "-1"


@pytest.mark.parametrize(
    ("headers", "row", "claim"),
    [
        ("U/mg,CMC", "500,600", "0.600"),
        ("U,U_unit,claimed_U", "500,mg,600", "0.600"),
        ("U,U_unit,CMC/g", "500,mg,0.6", "0.6"),
        ("U,k,声称的 U", "0.5,3,0.6", "0.6"),
        ("U,声称的测量能力 (k=3)", "0.5,0.9", "0.6"),
        ("U,CMC", "0.5,0.3 (k=1)", "0.6"),
        ("Urel(%),CMC", "0.25,0.3%", "0.6"),
        ("Urel(%),CMC", "0.25,0.3", "_"),
    ],
)
def test_a_claim_is_read_at_k_2_in_the_points_unit(headers, row, claim):
    assert cells(f"lab,value,unit,{headers}\nA,200,g,{row}\nB,200,g,{row}", "claimed_U") == [claim, claim]


@pytest.mark.parametrize("header", ["CMC/mg", "声称的不确定度(mg)", "校准和测量能力/mg", "claimed_U/mg", "U(CMC)/mg"])
def test_a_claim_is_carried_and_is_never_the_uncertainty(header):
    text = f"lab,value/g,{header},U/g | A,1,150,0.2 | B,1,/,0.2 | C,1,Q[1],0.2"
    assert cells(text, "U claimed_U") == ["0.2 0.150", "0.2 _", "0.2 _"]
    assert "U" not in table(f"lab,value/g,{header} | A,1,150").frame


@pytest.mark.parametrize("header", ["样品编号", "瓶号", "Bottle", "编号"])
def test_a_study_of_homogeneity_needs_no_date(header):
    text = f"{header},第1次,第2次\n1,5.0,5.2\n2,5.4,5.6\n3,5.2,5.4\n总平均值,5.3,"
    checks = read_checks(text.encode(), "checks.csv", batch=True)
    (point,) = assess_checks(checks.frame, checks.units, Rules(homogeneity=True))
    # The means have s = 0.2, and the repeats s² = 0.02.
    assert point["homogeneity"]["s_s"] == pytest.approx((0.04 - 0.02 / 2) ** 0.5)
