"""Each expected figure was worked out by hand from the table beside it."""

import pytest

from comparison.errors import TooLarge
from comparison.intake import read_checks
from tests.comparison.intake.helpers import cells, codes, refusal, table

CLEAN = "实验室,测量点,示值误差(g),U(g),k\n甲所,15kg,-1.0,1.3,2\n乙所,15kg,0.50,1.2,2\n"
READ = ["15kg 甲所 -1.0 g 1.3 2", "15kg 乙所 0.50 g 1.2 2"]
ROWS = "甲所,15kg,-1.0,1.3,2 | 乙所,15kg,0.50,1.2,2"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "，", ", ", "   ", " "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_separator_and_line_end(encoding, separator, line_end):
    content = CLEAN.replace(",", separator).replace("\n", line_end).encode(encoding)
    assert cells(content) == READ
    assert codes(content) == set()


def test_other_code_pages():
    content = "lab,value,u\nMüller,1,0.1\n".encode("cp1252")
    assert cells(content, "lab") == ["Müller"]
    assert "line 2" in refusal(content, encoding="utf-8")
    assert cells("lab,value\n實驗室,1".encode("big5"), "lab", encoding="big5") == ["實驗室"]
    for unit in ("μg", "℃", "Ω", "°"):
        assert cells(f"lab,value\nA,1{unit}\x1a".encode("gbk"), "unit") == [unit]
    assert "not an encoding" in refusal(content, encoding="hex")
    assert "line 4" in refusal(CLEAN.encode() + b"M\xfcller,15kg,1,1,2")
    # All but the first and last bytes of this name are also valid UTF-8.
    assert cells(f"lab,value\n{'甲窖哼嫁' * 5},1".encode("gbk"), "lab") == ["甲窖哼嫁" * 5]
    assert codes("lab,value,u\n한국,1,0.1\n".encode("cp949")) == {"encoding-assumed"}


@pytest.mark.parametrize(
    "text",
    [
        "比对结果汇总表,,,, | ,,,, | " + CLEAN + ",,,, | 注：U为扩展不确定度,,,, | 填表人：张,,审核：李,,",
        "# Exported: 2026-03-05 | 实验室,甲所,日期,2026-03-05 | " + CLEAN + "Note: U is expanded, see the annex",
        "sep=; | " + CLEAN.replace(",", ";"),
        "```csv | " + CLEAN + "```",
        "|实验室|测量点|示值误差(g)|U(g)|k|\n|---|---|---|---|---|\n|甲所|15kg|-1.0|1.3|2|\n|乙所|15kg|0.50|1.2|2|",
        "实验室,测量点,示值误差(g),U(g),k | 甲所,15kg,-1.0,1.3,2 |  | "
        "实验室,测量点,示值误差(g),U(g),k | 乙所,15 kg,0.50,1.2,2",
        "实验室,测量点,示值误差,U,k | ,,g,(g),- | " + ROWS,
        "实验室,测量点,示值误差(g),U(g),k | (1),(2),(3),(4),(5) | 甲所,15kg,-1.0,1.3,2 | 乙所,同上,0.50,1.2,2",
        "基本信息,,结果,, | 实验室,测量点,示值误差(g),U(g),k | " + ROWS,
        "实验室,测量点,示值误差(g),不确定度, | ,,,U(g),k | " + ROWS,
        "实验室,测量点,示值误差,扩展不确定度,k | 名称,,g,g, | " + ROWS,
        "表3 比对结果（示值误差，g）,,,, | 实验室,测量点,示值误差,U,k | " + ROWS,
        "表3 各实验室的示值误差（g）,,,, | 实验室,测量点,示值误差,U,k | " + ROWS,
        "比对结果,,,单位：g, | 实验室,测量点,示值误差,U,k | " + ROWS,
        "实验室,测量点,示值误差(g),U(g) | 甲所,15kg,-1.0,1.3 | 乙所,15kg,0.50,1.2 | 注：包含因子 k=2。",
        CLEAN + "平均值,,-0.25,, | 参考值,15kg,-0.2,0.9,2 | Total,,1,2,4",
        "序号,单位,测量点,示值误差(g),U(g),k,备注 | 1,甲所,15kg,-1.0,1.3,2,好 | 2,乙所,15kg,0.50,1.2,2,",
        "实验室,测量点,示值误差(g),U(g),k | 甲所,15kg,-1.0,1.3,2 | 乙所,,0.50,1.2,2",
        "实验室,测量点,示值(g),示值误差(g),最大允许误差(g),U(g),k,参考值,U_ref,En"
        " | 甲所,15kg,14999,-1.0,7.5,1.3,2,0,1,1"
        " | 乙所,15kg,15000.5,0.50,7.5,1.2,2,0,1,1",
        "实验室,测量点,修正值(g),示值误差(g),U(g),k | 甲所,15kg,1.0,-1.0,1.3,2 | 乙所,15kg,-0.5,0.50,1.2,2",
        "实验室,测量点,第1次测量值,第2次测量值,平均值(g),U,k | 甲所,15kg,-2,0,-1.0,1.3,2 | 乙所,15kg,0,1,0.50,1.2,2",
        "实验室,测量点,结果(k=2) | 甲所,15kg,(-1.0 ± 1.3) g | 乙所,15kg,0.50+/-1.2克",
        "实验室,测量点,结果,U | 甲所,15kg,-1.0 g,1.3 g (k=2) | 乙所,15kg,0.00050 kg,1.2 g；k=2",
        "实验室,15kg | 甲所,-1.0 g ± 1.3 g (k=2) | 乙所,0.50 g U=1.2 g k=2",
        "测量点,甲所,,乙所, | ,误差(g),U(k=2),误差(g),U(k=2) | 15kg,-1.0,1.3,0.50,1.2",
    ],
)
def test_shapes_give_the_same_as_the_clean_table(text):
    assert cells(text) == READ


@pytest.mark.parametrize(
    "header",
    [
        "LAB , POINT , ERROR (g) , U , K",
        "Laboratory,Measurement point,Indication error [g],Expanded Uncertainty [g],Coverage factor",
        "lab_code,load,error_g,U_g,coverage_factor",
        "参 比 实 验 室,比对点,示值误差Ｅ（ｇ）,扩展不确定度Ｕ（ｇ）,包含因子ｋ",
        "实验室 Lab,测量点/Point,示值误差 Error/g,扩展不确定度 U/g,包含因子 (k)",
        '"实验室\n代码",秤量点,"修正误差\nEc【g】",示值误差的扩展不确定度U(克),k值',
        '实验室,测量点,"测量结果, g","U (g, k=2)",kp',
        "实验室,测量点,测量结果（单位：g）,不确定度,k",
        "实验室,测量点,Result in g,U95,k",
        '实验室,测量点,误差(g),"U(k=2,95%)",k',
        "实验室,测量点,x/g,U(x)/g,k",
    ],
)
def test_headers(header):
    assert cells(f"{header} | {ROWS}") == READ


@pytest.mark.parametrize(
    "text",
    [
        "实验室,2.5kg,,15kg, | ,误差(g),U(k=2),误差(g),U(k=2) | 甲,1,0.3,2,0.4 | 乙,3,0.5,/,/",
        ",2.5kg,,15kg,, | 实验室,误差(g),U,误差(g),U,k | 甲,1,0.3,2,0.4,2 | 乙,3,0.5,—,—,2",
        "实验室,示值误差(g),,U(k=2), | ,2.5kg,15kg,2.5kg,15kg | 甲,1,2,0.3,0.4 | 乙,3,,0.5,",
        "实验室,测量点,,, | ,2.5kg,,15kg, | ,误差/g,U(k=2),误差/g,U(k=2) | 甲,1,0.3,2,0.4 | 乙,3,0.5,未测,",
        "lab,2.5kg error (g),2.5kg U,15kg error (g),15kg U,k | 甲,1,0.3,2,0.4,2 | 乙,3,0.5,/,/,2",
        "lab,value(2.5kg)/g,U(2.5kg),value(15kg)/g,U(15kg),k | 甲,1,0.3,2,0.4,2 | 乙,3,0.5,/,/,2",
        "单位：g | lab,2.5kg,U,15kg,U,k | 甲,1,0.3,2,0.4,2 | 乙,3,0.5,/,/,2",
        "序号,lab,2.5kg,15kg,k | 1,甲,1±0.3 g,2±0.4 g,2 | 2,乙,3±0.5 g,/,2",
    ],
)
def test_points_across(text):
    assert cells(text) == ["2.5kg 甲 1 g 0.3 2", "2.5kg 乙 3 g 0.5 2", "15kg 甲 2 g 0.4 2"]
    assert {"read-across", "not-measured"} <= codes(text)


def test_points_by_a_unit_in_the_header_and_by_direction():
    assert cells("lab,测量点(kg), | ,2.5,15 | A,1±0.1,2±0.2", "point value") == ["2.5 kg 1", "15 kg 2"]
    assert cells("lab,载荷/kg,方向,误差,U | A,5,加载,1,1 | A,5,卸载,2,1", "point") == ["5 kg 加载", "5 kg 卸载"]
    assert cells("lab,载荷,误差,,U | ,,加载,卸载, | A,5kg,1,2,0.3", "point value U") == [
        "5kg 加载 1 0.3",
        "5kg 卸载 2 0.3",
    ]
    assert cells("lab,误差(−20℃),误差(20℃) | A,1,2", "point value") == ["-20°C 1", "20°C 2"]
    assert cells("lab,value_A,U_A,value_C,U_C | X,1,2,3,4", "point value U") == ["A 1 2", "C 3 4"]
    assert cells("lab,Pb,Mg | X,1,2", "point value") == ["Pb 1", "Mg 2"]
    assert "may hold the uncertainties" in refusal("lab,value(1kg),value(2kg),U(3kg) | X,1,2,3")
    assert cells("lab,-10℃,10℃ | A,1,3", "point value") == ["-10°C 1", "10°C 3"]
    assert cells("point,value,,,U | ,A,B,C, | P,1,2,3,0.1", "lab value unit") == ["A 1 _", "B 2 _", "C 3 _"]


def test_nist_decision_tree():
    older = "Laboratory,MeasuredValues,StdUnc,DegreesOfFreedom | A,34.3,1.03,60 | B,32.9,0.69,Inf"
    assert cells(older, "lab value u dof") == ["A 34.3 1.03 60", "B 32.9 0.69 _"]
    newer = "Include,Laboratory,Result,Uncertainty,DegreesOfFreedom | Yes,Lab 1,-2.4,0.07,10 | FALSE,Lab 2,0.2,1.0,NA"
    assert cells(newer, "lab u included") == ["Lab 1 0.07 True", "Lab 2 1.0 False"]


def test_nist_consensus_builder():
    saved = "NICOB version=1.4 | lablabels=A, -B | mean=34.3, 32.9 | se=1.03, 0.69 | df=60, Inf | units=ng/g | seed=5"
    assert cells(saved, "lab value unit u dof included") == ["A 34.3 ng/g 1.03 60 True", "B 32.9 ng/g 0.69 _ False"]
    assert "“se” has 1" in refusal("mean=1,2 | se=0.1")
    assert cells("A,34.3,1.03,60 | -B,32.9,0.69,4", "lab u dof included") == ["A 1.03 60 True", "B 0.69 4 False"]
    assert cells("34.3,1.03 | 32.9,0.69", "lab value u") == ["L1 34.3 1.03", "L2 32.9 0.69"]
    assert codes("A,34.3,1.03 | B,32.9,0.69") == {"no-header"}


def test_columns_named_by_the_user():
    named = {"A": "lab", "B": "value", "C": "U", "D": "k"}
    assert cells("A,1.0,0.2,2 | B,1.1,0.3,3", "lab U k", columns=named) == ["A 0.2 2", "B 0.3 3"]
    assert cells("谁,多少,多准,几 | A,1.0,0.2,2", "lab U k", columns=named) == ["A 0.2 2"]
    assert cells("lab,value,不确定度 | A,1,0.1", "u", columns={"不确定度": "u"}) == ["0.1"]
    assert "no column “Z9”" in refusal(CLEAN, columns={"Z9": "u"})


def test_corrections_stay_corrections():
    read = table("实验室,修正值(g),U(k=2) | 甲,1.0,0.2")
    assert (read.sign, read.frame["value"][0], read.findings[0].code) == ("correction", "1.0", "corrections")
    assert table("砝码修正值汇总 | 实验室,结果,U(k=2) | 甲,1.0,0.2").sign == "correction"
    assert table("实验室,修正后误差,U(k=2) | 甲,1.0,0.2").sign == "error"


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("lab,point,value,Urel(%) | A,P,200,0.5 | A,Q,-40,0.5", ["1", "0.2"]),
        ("lab,value(g),U | A,200,0.5% | B,200,0.3", ["1", "0.3"]),
        ("lab,value(V),相对扩展不确定度/10⁻⁶ | A,10,2", ["0.00002"]),
        ("lab,value(V),U_rel | A,10,2×10⁻⁶", ["0.00002"]),
        ("lab,value,unit,U,U_unit | A,50,mg/kg,4,%", ["2"]),
        ("lab,point,示值误差(g),Urel(%) | A,15 kg,-1,0.01 | A,2.5kg 卸载,0,0.01", ["1.5", "0.25"]),
        ("lab,示值误差(%),Urel(%) | A,0.4,0.2", ["0.2"]),
        ("lab,value(%),U(%) | A,50,0.2", ["0.2"]),
        ("lab,value(%),Urel(%) | A,50,0.2", ["0.1"]),
        ("lab,value mg/kg,U (rel. %) | A,50,4", ["2"]),
        ("lab,value(g),扩展不确定度（百分比） | A,50,4", ["2"]),
        ("lab,value(g),不确定度（扩展）（单位为毫克） | A,50,4", ["0.004"]),
        ("lab,value | A,200 g ± 1%", ["2"]),
        ("lab,value(×10⁻³ g),U | A,200,3", ["0.003"]),
    ],
)
def test_relative_and_scaled_uncertainties(text, expanded):
    assert cells(text, "U") == expanded


def test_each_point_takes_the_unit_of_its_first_row():
    text = "point,lab,value,unit,u | P,A,1.0,g,0.1 | P,B,0.0010,kg,0.0002 | Q,A,5,mg,1 | Q,B,0.005,g,0.001"
    assert cells(text, "value unit u") == ["1.0 g 0.1", "1.0 g 0.2", "5 mg 1", "5 mg 1"]
    assert table(text).units == {"P": "g", "Q": "mg"}


def test_a_temperatures_offset():
    text = "lab,{},unit,U | A,20.00,℃,0.1 | B,293.25,K,0.2"
    assert "row 3" in refusal(text.format("value"))
    assert cells(text.format("value"), "value U", temperature="absolute")[1] == "20.10 0.2"
    assert cells(text.format("value"), "value U", temperature="difference")[1] == "293.25 0.2"
    assert cells(text.format("修正值"), "value U", temperature="absolute")[1] == "293.25 0.2"
    assert cells("lab,value(°C),U(mK) | A,20,5", "value U") == ["20 0.005"]


def test_decimal_commas():
    assert cells("lab;value;u | A;1,250;0,5 | B;1.234,5;1", "value") == ["1.250", "1234.5"]
    assert cells('lab,value,u | A,"1,234.5",0.5', "value") == ["1234.5"]
    text = 'lab,value,u | A,"1,250",0.5'
    assert "1250 or 1.250" in refusal(text)
    assert cells(text, "value", decimal="point") == ["1250"]
    assert cells("lab;value;u | A;1,250;1 | B;1.250;1", "value", decimal="comma") == ["1.250", "1250"]


def test_names_dates_and_answers():
    text = 'lab,value,u,日期,是否计入 | 007,1,1,2026年3月5日,是 | NA,1,1,2026/3/6 9:30,否 | "=""08""",1,1,46088,√'
    assert cells(text, "lab date included") == ["007 2026-03-05 True", "NA 2026-03-06 False", "08 2026-03-07 True"]
    assert cells("lab,value,date | A,1,03/05/2026 | B,1,25/05/2026", "date") == ["2026-05-03", "2026-05-25"]
    assert cells("lab,value,date | A,1,03/05/2026", "date", date_order="mdy") == ["2026-03-05"]
    assert cells("lab,value,是否剔除 | A,1,是 | B,1,", "included") == ["False", "True"]


def test_uncertainties_as_they_are_given():
    assert list(table("lab,value | A,1 | B,2").frame) == [
        "point",
        "lab",
        "value",
        "unit",
        "dof",
        "date",
        "included",
        "row",
    ]
    assert cells("lab,value | A,1.234(12)", "value u") == ["1.234 0.012"]
    assert cells("lab,x ± u | A,1.2±0.1", "u") == ["0.1"]
    assert cells("lab,value,u,U | A,1,0.1,0.3 | B,1,0.2,", "u U k") == ["_ 0.3 3", "0.2 _ _"]
    assert cells("lab,value,U | A,1,0.3", "k") == ["_"]
    assert cells("lab,value,合成标准不确定度uc,k | A,1,0.3,2", "u") == ["0.3"]


def test_raw_readings_pass_through():
    assert cells("lab,value,u,readings,step | A,1,1,１.0；1.5 2,0.5", "readings step") == ["1.0 1.5 2 0.5"]


def test_a_lab_may_repeat_in_another_loop():
    assert cells("lab,value,u,loop | A,1,1,I | A,2,1,II", "lab loop") == ["A I", "A II"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lab,value,U,k | A,1,0.1,2 | B,1,,2", "row 3, column C “U”: the uncertainty is missing, though k"),
        ("lab,value,U | A,1, | B,2,0.1 | C,,0.1", "row 4, column B “value”: there is an uncertainty but no value"),
        ("t | lab,value,U |  | A,#DIV/0!,0.1", "row 4, column B “value”: the cell holds the spreadsheet error"),
        ("lab,value,U | A,1,-0.1", "greater than zero"),
        ("lab,value,U,k | A,1,25,0.1", "from 1 to 64"),
        ("lab,value,U,k | A,1,0.1,95", "from 1 to 64"),
        ("lab,value(g),3u | A,1,0.1", "“3” is not understood"),
        ("lab,value(g),U×1000 | A,1,0.1", "not understood"),
        ("lab,value(g),U in milligrams | A,1,0.1", "does not convert"),
        ("lab,value(g),U (milligrams) | A,1,0.1", "does not convert"),
        ("lab,value(g),U（分度值） | A,1,0.1", "does not convert"),
        ("lab,value/dB,U/lx | A,1,0.1", "does not convert"),
        ("lab,value (mg kg-1),U (ug kg-1) | A,1,0.1", "does not convert"),
        ("lab,value(g),U(×10⁻³) | A,1,0.1", "relative or not"),
        ("lab,value(g),U（相对值） | A,1,0.1", "needs a %"),
        ("lab,value,U | A,1,1 | Lab: B,abc,1", "row 3"),
        ("lab,value,U | A,1,1 | 5kg,, | B,1,1", "row 3: this looks like the heading of a group"),
        ("lab,value,U | A,1,250,0.1", "row 2: it has 4 cells"),
        ("lab,value,U,note | A,1,0.1, | B,1,250,0.1,", "row 3: it has 5 cells"),
        ("lab;value;U | A;1.250;0,5", "1250 or 1.250"),
        ("lab,value,U | A,±1,0.1", "not a single number"),
        ("lab,value,U | A,1±0.2,0.1", "differs"),
        ("lab,value,U | A,1.2O,0.1 | B,1.2,0.1", "“O”"),
        ("lab,value(g),U | A,1.2 V,0.1", "does not convert"),
        ("lab,value(g),U | A,1200 mg,0.1", "in mg or in g"),
        ("lab,value,U(mg) | A,1,0.1", "the value has no unit"),
        ("lab,value(g),unit,U | A,1,kg,0.1", "the header says g"),
        ("lab,value,unit,U | A,1,g,1 | B,1,kg,1 | C,1,,1", "row 4"),
        ("t | lab,value,不确定度 | A,1,0.1", "row 2: column C “不确定度” may hold standard or expanded"),
        ("lab,value,u,k | A,1,0.1,2", "standard or expanded"),
        ("lab,value,u(k=2) | A,1,0.1", "standard or expanded"),
        ("lab,Result,Error | A,1,0.1", "errors or uncertainties"),
        ("lab,value,U(k=2),k | A,1,0.1,3", "both as 2 and as 3"),
        ("lab,value,u,U,k | A,1,0.10,0.50,2", "not k times"),
        ("lab,value,U99 | A,1,0.1", "k is needed"),
        ("lab,value,U,U | A,1,0.1,0.2", "the same thing"),
        ("lab,point,value,value,U | A,P,1,2,0.1", "the same thing"),
        ("lab,value,Urel | A,1,0.05", "needs a %"),
        ("lab,point,误差(g),Urel(%) | A,P,1,0.05", "nothing to refer to"),
        ("lab,point,value(g),Urel(%) | A,15kg,-1,0.05", "to the value or to the point"),
        ("lab,value(%RH),U(%) | A,50,1", "relative or not"),
        ("lab,误差(修正值),U | A,1,0.1", "no column is headed “value”"),
        ("lab,最大允许误差,U | A,1,0.1", "no column is headed “value”"),
        ("lab,value,U | 甲所,1,0.1 | 乙所,1,0.1 | 注：乙所 k=3", "row 4"),
        ("单位：g | lab,value,U | A,1,0.1 | 单位：mg | B,1,0.1", "row 4"),
        ("lab,value,U | A,1,0.1 | ,1,0.1", "row 3"),
        ("lab,point,value | A,P,1 | A,Q,1 | ,R,1", "row 4, column A “lab”: the cell is empty"),
        ("lab,point,value | A,15kg,1 | A,15 kg,1", "already has a result in row 2"),
        ("lab,value | A\x1b[0m,1", "control character"),
        ("lab,value,U,备注 | A,1,0.1,k=3", "“k=3” may change a score"),
        ("lab,误差,U | A,1,0.1 | 以下为修正值 | B,1,0.1", "row 3: “以下为修正值” may change a score"),
        ("lab,value,included | A,1,x", "neither yes nor no"),
        ("lab,value,included | A,1,√ | B,1,", "row 3"),
        ('lab,value | A,1 | "B,2 | C,3', "row 3: a quotation mark"),
        ("A,1.0,0.1,2 | B,1.1,0.1,2", "no header"),
        ("point,value,U | P,1,0.1", "no column is headed “lab”"),
        ("lab,value,U", "no results"),
        ("lab,value,U | A,/,/", "no results"),
        (" ", "empty"),
        ("%PDF-1.7", "this kind of file"),
        ("<html><table></table></html>", "the document has no table"),
        ("PK\x03\x04 cut short", "damaged"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("lab,value,U,inculded | A,1,0.1,no", "columns-unread"),
        ("lab,Mass fraction (mg/kg),U | A,1,0.1", "column-taken"),
        ("lab,value,U,k | A,1,2 | B,1,0.1,2", "short-rows"),
        ("lab,value,U | A,1,0.1 | B,,", "not-measured"),
        ("lab,value,U | A,1,0.1 | B,3,0.1 | Mean,2,0.1", "summary-skipped"),
        ("lab,value,U | A,1 g,0.1 | B,1,0.1", "unit-assumed"),
        ("lab,电压示值误差,U | A,1,0.1", "column-taken"),
        ("A,1,0.1 | lab,value,U | B,1,0.1", "above-header"),
    ],
)
def test_nothing_is_passed_over_in_silence(text, code):
    assert code in codes(text)


def test_all_problems_come_at_once_in_order_and_capped():
    lines = refusal("lab,value,U | A,x,0 | B,1,-1 | A,1,1").splitlines()
    assert [line.partition(":")[0] for line in lines] == [
        "row 2, column B “value”",
        "row 2, column C “U”",
        "row 3, column C “U”",
        "row 4, column A “lab”",
    ]
    many = refusal("lab,value\n" + "".join(f"L{n},x\n" for n in range(500))).splitlines()
    assert (len(many), many[-1]) == (101, "only the first 100 problems are listed")


@pytest.mark.parametrize(
    "content", [b"x" * (32 * 2**20 + 1), b"lab,value\n" + b"A,1\n" * 250_000, b"lab,value" + b"," * 5000], ids=len
)
def test_limits(content):
    with pytest.raises(TooLarge):
        table(content)


def test_check_measurements():
    text = "日期,测量点,示值误差(g),U(mg),k\n2026年3月1日,15kg,-0.5,300,3\n2026年4月1日,15kg,-0.6,200,\n"
    checks = read_checks(text.encode("gbk"), "checks.csv")
    assert checks.frame[["date", "value", "u"]].to_numpy().tolist() == [
        ["2026-03-01", "-0.5", "0.100"],
        ["2026-04-01", "-0.6", "0.100"],
    ]
    assert [finding.code for finding in checks.findings] == ["k-assumed"]
