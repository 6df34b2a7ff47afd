"""Tables as comparison reports print them. All are illustrative, and each expected figure is read off its table."""

import pytest

from comparison.errors import InputError
from comparison.intake import inspect_file, read_checks, read_upload
from tests.comparison.intake.helpers import cells, codes, refusal, scale_protocol, table

READ = ["15kg 乙 4 g 0.6", "15kg 甲 2 g 0.4", "5kg 乙 3 g 0.5", "5kg 甲 1 g 0.3"]


@pytest.mark.parametrize(
    "text",
    [
        "实验室,项目,5kg,15kg | 甲,示值误差/g,1,2 | ,U/g,0.3,0.4 | 乙,示值误差/g,3,4 | 乙,U/g,0.5,0.6 | 制表：,,,",
        "测量点,项目,甲,乙 | 5kg,E/g,1,3 | ,U/mg,300,500 | ,En,0,0 |  | 15kg,E/g,2,4 | ,U/mg,400,600 | ,En,0,0",
        "实验室,误差/g,U/g | 5kg,, | 甲,1,0.3 | 乙,3,0.5 | 15kg,, | 甲,2,0.4 | 乙,4,0.6 | 传递标准为30kg电子秤,,",
        "表1 5kg比对结果 | 实验室,误差/g,U/g | 甲,1,0.3 | 乙,3,0.5 |  | "
        "表2 15kg比对结果 | 实验室,误差/g,U/g | 甲,2,0.4 | 乙,4,0.6",
        "测量点：,5kg, | 实验室,误差/g,U/g | 甲,1,0.3 | 乙,3,0.5 | 测量点：,15kg, | 甲,2,0.4 | 乙,4,0.6",
        "实验室,比对结果,,, | ,5kg,,15kg, | ,误差,U,误差,U | ,(g),(g),(g),(g) | 甲,1,0.3,2,0.4 | 乙,3,0.5,4,0.6",
        "检定机构,砝码标称值,器差/g,2u/g | 甲,5kg,1,0.3 | 甲,15kg,2,0.4 | 乙,5000 g,3,0.5 | 乙,15.0Kg,4,0.6",
        "技术机构,称重点,Yji/g,Uji/g | 甲,5kg,1,0.3 | 甲,15kg,2,0.4 | 乙,5kg,3,0.5 | 乙,15kg,4,0.6",
    ],
)
def test_layouts_give_the_same_results(text):
    assert [row.replace("00", "") for row in sorted(cells(text, "point lab value unit U"))] == READ


def test_labs_across():
    assert cells("项目,甲,乙 | 示值误差,1,2 | U,0.1,0.2 | k,2,3", "lab value U k") == ["甲 1 0.1 2", "乙 2 0.2 3"]
    assert cells("测量点,实验室A,,实验室B, | ,误差,U,误差,U | P,1,0.1,2,0.2", "lab U") == ["实验室A 0.1", "实验室B 0.2"]
    assert cells("lab,value | E,1 | U,2", "lab value") == ["E 1", "U 2"]


def test_a_labs_own_sheet_with_its_points_across():
    text = "载荷(kg),15\n示值(g),14999\n修正值(g),1.0\n扩展不确定度U(g),1.3\n包含因子k,2"
    upload = read_upload(text, "paste", scale_protocol(), many_labs=False)
    assert upload.submissions[""]["results"] == [{"point": "15 kg", "value": "-1.0", "unit": "g", "U": "1.3", "k": "2"}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("实验室,甲,乙 | 误差,1,2 | U,0.1,?", "row 3, column C “乙 U”: “?” is not a number"),
        ("实验室,甲,乙 | 误差,1,2 | U,0.1, | k,2,2", "row 3, column C “乙 U”: the uncertainty is missing"),
        ("实验室,甲,乙 | 误差,1,2 | U,0,1,0.2", "row 3: it does not line up"),
        ("lab,item,5kg | A,error,1 | B,U,0.1", "row 3: it does not line up with row 2"),
        ("lab,item,5kg | A,error,1 | ,U,0.1 | B,error,1 | C,error,1 | ,U,0.1", "row 4, column B “item”: the rows do"),
        ("1g | lab,误差/mg,U/mg | A,1,1 | 5kg | lab,误差/g,U/g | A,1,1", "row 5: this header differs"),
        ("lab,档位,value | A,1,1 | A,2,1", "if a column names the points"),
        ("lab,value(g),U | A,1,Urel=0.1", "needs a %"),
    ],
)
def test_refusals_name_the_cell_as_it_stands_in_the_file(text, words):
    assert words in refusal(text)


def test_what_tells_points_apart():
    assert cells("lab,量程,频率/kHz,value | A,1V,1,5 | A,1V,10,6", "point") == ["1V 1 kHz", "1V 10 kHz"]
    assert cells("lab,载荷,误差 | 加载,, | A,5kg,1 | 卸载,, | A,5kg,2", "point") == ["5kg 加载", "5kg 卸载"]
    assert cells("lab,温度点/℃,修正值 | A,-20,1 | A,0,2", "point") == ["-20 °C", "0 °C"]
    assert cells("lab,point,value | A,1 g,1 | A,1000 mg,2", "point") == ["1 g", "1000 mg"]
    assert cells("lab,point,value | A,1g 加载,1 | B,1g 卸载,2", "point") == ["1g 加载", "1g 卸载"]
    assert cells("lab,样品编号,value | A,S1,1 | B,S7,2 | C,S4,3", "point") == ["1", "1", "1"]
    assert cells("lab,样品编号,检测项目,value | A,S1,铅,1 | A,S1,镉,2 | B,S7,铅,3", "point") == ["铅", "镉", "铅"]
    assert cells("lab,value | Lab 1A,1 | Lab 2A, | Lab 3A,3", "point") == ["1", "1"]
    assert cells("lab,频率/Hz,U/Hz | A,50.01,0.02", "point value unit") == ["1 50.01 Hz"]


@pytest.mark.parametrize(
    "name", ["比对参考值", "加权平均值Yr", "稳健标准差", "最大允许误差", "Consensus value", "x_ref"]
)
def test_a_summary_is_no_lab(name):
    assert cells(f"lab,value,U | A,1.0,0.2 | B,1.2,0.2 | {name},1.1,0.14", "lab") == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "u"),
    [
        ("Lab i,xi /nm,ui /nm,Di /nm,Ui /nm | A,10.1,0.2,0.1,0.35", ["0.2"]),
        ("lab,value,u,deviation,U | A,10.1,0.2,0.1,0.35", ["0.2"]),
        ("lab,value,u,U(d) | A,10.1,0.2,0.35", ["0.2"]),
        ("Lab,1 kg,,,,2 kg,,, | ,xi,ui,Di,Ui,xi,ui,Di,Ui | A,1,0.3,0.1,0.5,2,0.4,0.2,0.7", ["0.3", "0.4"]),
    ],
)
def test_the_uncertainty_of_a_degree_of_equivalence_is_not_the_labs(text, u):
    assert cells(text, "u") == u
    assert "U" not in table(text).frame


def test_a_component_gives_no_coverage_factor():
    assert cells("实验室,结果,砝码引入的标准不确定度,扩展不确定度 | 甲,1,0.1,0.3", "U k") == ["0.3 _"]


@pytest.mark.parametrize("header", ["更正值/g", "折算质量修正/mg", "温度计修正（℃）"])
def test_corrections_by_other_names(header):
    assert table(f"实验室,{header},U | 甲,1,0.3").sign == "correction"


def test_a_corrected_value_is_the_result():
    assert cells("实验室,测量值,修正值,修正后结果,U | 甲,10,0.1,10.1,0.3", "value") == ["10.1"]


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ('lab,value/g,不确定度 | A,1,"U=0.35g,k=2" | B,1,U95＝50 mg', ["0.35", "0.050"]),
        ("lab,value/%,U | A,50,Urel=2%", ["1"]),
        ("lab,value/V,U/(μV/V) | A,10,2", ["0.00002"]),
        ("lab,value/(mg·L⁻¹),U/(μg/L) | A,50,20", ["0.020"]),
    ],
)
def test_uncertainties_as_certificates_write_them(text, expanded):
    assert cells(text, "U") == expanded


@pytest.mark.parametrize(
    "date",
    [
        "2026.3.5-3.7",
        "2026年3月5日至7日",
        "2026-03-05 ~ 2026-03-07",
        "2026年3月",
        "3月7日",
        "??/??/1984",
        "2026-02-30",
        "03/05/2026",
    ],
)
def test_an_unreadable_date_is_refused_only_where_a_day_is_needed(date):
    text = f"lab,date,value\nA,{date},1"
    assert (cells(text, "date"), codes(text)) == (["_"], {"date-unread"})
    with pytest.raises(InputError, match=r"not a date|day or the month"):
        read_checks(text.encode(), "checks.csv")


def test_a_chinese_header_proves_gbk_even_above_a_row_of_symbols():
    assert "encoding-assumed" not in codes("实验室,误差,扩展不确定度\n,g,g\nA,1,0.1".encode("gbk"))


def test_the_weights_of_a_set_are_told_apart_in_a_certificate():
    weight = (
        "<measurementResult><name><content>{}</content></name><results><result><name><content>Mass</content></name>"
        r"<data><quantity><si:real><si:value>1</si:value><si:unit>\gram</si:unit></si:real></quantity></data>"
        "</result></results></measurementResult>"
    )
    certificate = (
        '<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"><measurementResults>'
        f"{weight.format('1 g')}{weight.format('1 g*')}</measurementResults></digitalCalibrationCertificate>"
    )
    assert [row["name"] for row in inspect_file(certificate.encode()).rows()] == ["1 g / Mass", "1 g* / Mass"]
