"""Which column is the result, and what is asked. The tables are illustrative; each figure is worked from its table."""

import pytest

from comparison.intake import ReadOptions, read_upload
from comparison.intake.questions import Question
from comparison.intake.tables import results
from tests.comparison.intake.helpers import cells, codes, refusal, scale_protocol, table


def choices(text, **options):
    with pytest.raises(Question) as caught:
        table(text, **options)
    return caught.value.choices


def uploaded(text, *, many_labs=False, **columns):
    options = ReadOptions(columns=columns)
    return read_upload(text.replace(" | ", "\n"), "paste", scale_protocol(), many_labs=many_labs, options=options)


@pytest.mark.parametrize(
    "header",
    [
        "测量值1,测量值2,测量值3",
        "测量值(1),测量值(2),测量值(3)",
        "测量值（第1次）,测量值（第2次）,测量值（第3次）",
        "第一次,第二次,第三次",
        "读数①,读数②,读数③",
        "Result 1,Result 2,Result 3",
        "x1,x2,x3",
        "rep1,rep2,rep3",
        "1st reading,2nd reading,3rd reading",
    ],
)
def test_repeats_are_the_labs_readings_with_or_without_a_mean(header):
    stated = f"lab,{header},平均值,U | A,10.0,10.2,10.2,10.1,0.2 | B,10.5,9.9,/,10.2,0.3"
    assert cells(stated, "value U readings") == ["10.1 0.2 10.0 10.2 10.2", "10.2 0.3 10.5 9.9"]
    assert codes(stated) == set()
    alone = f"lab,{header},U | A,10.0,10.2,10.2,0.2 | B,10.5,9.9,/,0.3"
    assert cells(alone, "value U readings") == ["10.1333333 0.2 10.0 10.2 10.2", "10.2 0.3 10.5 9.9"]
    assert codes(alone) == {"readings-averaged"}


def test_repeats_keep_their_kind_and_follow_their_results_unit():
    errors = table("实验室,示值误差/g,,,U/g | ,1,2,平均值, | A,1,2,1.5,0.2")
    assert (errors.sign, errors.frame["readings"][0]) == ("error", "1 2")
    text = "lab,x1,x2,U | A,1.0 g,1200 mg,0.1 g | B,1300 mg,1.1 g,0.1 g"
    assert cells(text, "value unit readings") == ["1.100 g 1.0 1.200", "1.200 g 1.300 1.100"]
    assert cells("lab;rep1;rep2 | A;1,250;1,35", "value") == ["1.300"]
    assert cells("lab,rep1(×10⁻³ g),rep2(×10⁻³ g),U | A,2,4,1", "value U readings") == ["0.003 0.001 0.002 0.004"]
    # Indications are not readings of the error.
    assert "readings" not in table("lab,示值1,示值2,示值误差,U | A,15001,15003,2,1").frame


def test_a_stated_mean_is_scored_even_if_it_is_not_that_of_the_readings():
    text = "lab,测量值1,测量值2,平均值,U | A,1.0,1.2,1.4,0.2 | B,1.0,1.4,,0.2"
    assert (cells(text, "value"), codes(text)) == (["1.4", "1.2"], {"mean-differs", "readings-averaged"})
    assert "row 2, column C “测量值2”: “?” is not" in refusal(text.replace("1.2,", "?,", 1))
    assert "row 2, column B “测量值1”: it has no unit" in refusal(text.replace("1.2,", "1200 mg,", 1))


def test_repeats_in_rows_of_their_own():
    text = "lab,replicate,value,unit,U | A,1,1.0,g,0.2 | B,1,1.2,g,0.3 | A,2,1100,mg, | B,2,1.5,g,0.3"
    assert cells(text, "lab value U readings") == ["A 1.050 0.2 1.0 1.100", "B 1.35 0.3 1.2 1.5"]
    assert "row 5, column E “U”: it differs from row 3" in refusal(text[:-1] + "4")
    assert "already has a result" in refusal(text.replace("B,2", "B,1"))


@pytest.mark.parametrize(
    "text",
    [
        "lab,Result 1,U 1,Result 2,U 2 | A,10.0,0.2,20.0,0.2 | B,10.1,0.2,21.0,0.2",
        "lab,x1,U,x2,U | A,10.0,0.2,20.0,0.2 | B,10.1,0.2,21.0,0.2",
        "lab,Result 1,Result 2,U | A,10.0,20.0,0.2 | B,10.1,21.0,0.2",
        "lab,Result 1,Result 2 | A,10.0±0.2,20.0±0.2 | B,10.1±0.2,21.0±0.2",
    ],
)
def test_numbered_points(text):
    assert cells(text, "point value U") == ["1 10.0 0.2", "1 10.1 0.2", "2 20.0 0.2", "2 21.0 0.2"]


@pytest.mark.parametrize(
    "name", ["sd_value", "Std. error", "Number of results", "n", "s", "Result (SD)", "测量次数", "实验标准差", "u_A"]
)
@pytest.mark.parametrize("result", ["Mean", "mean_value", "测量结果"])
def test_a_statistic_is_neither_the_result_nor_its_uncertainty(name, result):
    text = f"participant_id,{name},{result},U | A,3,10.1,9 | B,4,10.6,9"
    assert cells(text, "lab value U k") == ["A 10.1 9 _", "B 10.6 9 _"]


@pytest.mark.parametrize("text", ["lab,mean,sd,n | A,10.1,0.2,3", "lab,Mean (SD) | A,10.1 (0.2)"])
def test_a_standard_deviation_alone_gives_no_uncertainty(text):
    assert cells(text, "value") == ["10.1"]
    assert not {"u", "U"} & set(table(text).frame)
    assert "sd-unread" in codes(text)


@pytest.mark.parametrize(
    ("header", "role"),
    [("u_exp", "U"), ("exp_unc", "U"), ("uncertainty_k2", "U"), ("unc_95", "U"), ("uncertainty_std", "u")],
)
def test_the_kind_of_an_uncertainty(header, role):
    assert cells(f"lab,value,{header} | A,1,0.2", role) == ["0.2"]


@pytest.mark.parametrize("header", ["U+,U-", "u_plus,u_minus", "U(+),U(−)", "+U,-U", "U_upper,U_lower"])
def test_two_sides_must_be_equal(header):
    assert "row 3: column C" in refusal(f"lab,value,{header} | A,1,0.2,0.2 | B,1,0.3,0.1")
    assert cells(f"lab,value,{header} | A,1,0.2,-0.2", header.strip("+")[0]) == ["0.2"]


def test_a_flag_may_be_headed_like_the_reference_value():
    assert cells("KCRV,lab,value,u | 1,A,5,1 | 0,B,6,1", "included") == ["True", "False"]
    assert cells("KCRV,lab,value,u | 0,A,5,1 | 0,B,6,1", "included") == ["True", "True"]


@pytest.mark.parametrize(
    ("text", "answers", "read"),
    [
        ("lab,raw value,value,U | A,1.1,1,0.1 | B,2.1,2,0.1", {"B": "ignore"}, "1 0.1"),
        ("lab,value,final,U | A,1.1,1,0.1 | B,2.1,2,0.1", {"C": "value"}, "1 0.1"),
        ("lab,result,mean,U | A,1.4,1,0.1 | B,2.4,2,0.1", {"C": "value"}, "1 0.1"),
        ("lab,net result,U | A,1,0.1", {"B": "value"}, "1 0.1"),
        ("lab,Result (blank),Mean,U | A,0.02,1,0.1 | B,0.03,2,0.1", {"B": "ignore"}, "1 0.1"),
        ("lab,测量结果,温度修正值,U | A,1,0.02,0.1", {"C": "ignore"}, "1 0.1"),
        ("lab,Result,Error,U | A,1,0.02,0.1 | B,2,0.03,0.1", {"B": "value"}, "1 0.1"),
        ("lab,测量结果,相对误差,U | A,1,0.2,0.1 | B,2,0.3,0.1", {"B": "value"}, "1 0.1"),
        ("lab,Result,Result 2,U | A,1,50,0.1 | B,2,60,0.1", {"C": "ignore"}, "1 0.1"),
        ("lab,Gehalt,MU | A,1,0.1 | B,2,0.2", {"B": "value", "C": "U"}, "1 0.1"),
        ("lab,value,MU | A,1,0.1", {"C": "U"}, "1 0.1"),
        ("lab,value,U+ | A,1,0.1", {"C": "U"}, "1 0.1"),
        ("lab,value,U,U_revised | A,1,0.3,0.1", {"D": "U"}, "1 0.1"),
        ("lab,value,U,cf | A,1,0.1,2 | B,2,0.1,2.6", {"D": "k"}, "1 0.1"),
        ("lab,value,U,outlier | A,1,0.1,0 | B,2,0.1,1", {"D": "excluded"}, "1 0.1"),
        ("lab,value,U,dilution | A,1,0.1,5 | B,2,0.1,2", {"D": "ignore"}, "1 0.1"),
        ("lab,value,U,Einheit | A,1,0.1,g | B,2,0.1,mg", {"D": "unit"}, "1 0.1"),
        ("lab,x1,x2,U | A,0.5,1.5,0.1 | B,0.6,1.9,0.1", {"B": "reading"}, "1.0 0.1"),
        ("项目,甲,乙 | 误差,1,2 | 不确定度,0.1,0.2", {"不确定度": "U"}, "1 0.1"),
    ],
)
def test_what_could_be_the_result_or_change_it_is_asked_and_can_be_answered(text, answers, read):
    offered = choices(text)
    assert all(role in offered[key] for key, role in answers.items())
    assert cells(text, "value U", columns=answers)[0] == read


def test_what_cannot_matter_is_not_asked():
    text = "序号,lab,value,U,温度,humidity,robust mean,z,空白,phone | "
    text += "1,A,20.1,0.1,20.3,50,20.15,1,0.01,123 | 2,B,20.2,0.1,20.1,55,20.15,-1,0.02,456"
    assert (cells(text, "value U"), codes(text)) == (["20.1 0.1", "20.2 0.1"], {"columns-unread"})


def test_a_weighing_record_and_a_weights_certificate_need_no_answers():
    record = "实验室,载荷(kg),示值I(g),附加载荷ΔL(g),误差E(g),修正误差Ec(g),MPE(g),U(g) | "
    record += "A,15,15000,2.0,0.5,0.4,7.5,1 | B,15,15000,3.0,-0.5,-0.7,7.5,1"
    assert cells(record, "value") == ["0.4", "-0.7"]
    weights = "实验室,标称值,折算质量修正值(mg),U(mg),体积(cm³) | A,1kg,0.5,0.2,125.1 | B,1kg,0.6,0.2,125.2"
    assert cells(weights, "value") == ["0.5", "0.6"]


def test_no_role_is_offered_for_a_multiple():
    assert choices("lab,value,3u | A,1,0.3") == {"C": ()}


def test_naming_one_points_column_keeps_the_other_points():
    text = "lab,5kg,,15kg, | ,net result,U,result,U | A,1,0.1,2,0.2"
    assert cells(text, "point value U", columns={"B": "value"}) == ["5kg 1 0.1", "15kg 2 0.2"]


def test_a_page_is_told_which_columns_are_in_question():
    text = "point,error,raw error,U | 15 kg,1,1.1,2"
    columns = uploaded(text).understood["columns"]
    assert [(each["role"], "choices" in each) for each in columns] == [
        ("point", False),
        (None, True),
        (None, True),
        ("U", False),
    ]
    assert uploaded(text, C="ignore").submissions[""]["results"][0]["value"] == "1"
    assert [each["header"] for each in uploaded("15 kg,1,2").understood["columns"]] == ["15 kg", "1", "2"]


@pytest.mark.parametrize("cell", ["<0.05", "＜ 0.05 mg", "≤0.05", ">100", "未检出", "未检出（<0.01）", "ND", "<LOD"])
def test_a_limit_is_left_unscored_with_a_finding(cell):
    read = table(f"lab,point,value,U | A,Pb,0.06,0.01 | B,Pb,{cell}, | C,Pb,0.07,0.01")
    assert list(read.frame["lab"]) == ["A", "C"]
    assert [(each.code, each.where["lab"], each.where["point"]) for each in read.findings] == [
        ("limit-unscored", "B", "Pb")
    ]


def test_limits_by_a_sign_among_readings_and_in_plenty():
    assert cells("lab,备注,value | A,,1 | B,<,0.5 | C,=,2", "lab") == ["A", "C"]
    assert "“J” is none of" in refusal("lab,qualifier,value | A,J,1")
    assert cells("lab,rep1,rep2 | A,1,2 | B,<1,2", "lab") == ["A"]
    assert cells("lab,rep,value | A,1,1 | A,2,2 | B,1,2 | B,2,<1", "lab value") == ["A 1.5"]
    assert "only a limit" in refusal("lab,value | A,<1")
    many = table("lab,value | A,1" + "".join(f" | L{n},<1" for n in range(200)))
    assert [finding.where["count"] for finding in many.findings] == [200]


def test_a_superseded_result():
    text = "lab,date,value,included | P,2013-01-17,1,{} | P,2015-05-28,2,{} | Q,2015,3,yes"
    assert cells(text.format("no", "yes"), "lab value date") == ["P 2 2015-05-28", "Q 3 _"]
    assert codes(text.format("no", "yes")) == {"superseded", "date-unread"}
    assert cells(text.format("yes", "作废"), "value")[0] == "1"
    assert cells(text.format("no", "no"), "value included")[0] == "2 False"
    assert "already has a result" in refusal(text.format("yes", "yes"))


def test_an_uncertainty_in_brackets():
    text = "lab,value | A,123.4(2.1) | B,122.9 (18) | C,1.23(0.04)e2"
    assert cells(text, "value u") == ["123.4 2.1", "122.9 1.8", "123 4"]
    assert cells("lab;value | A;123,4(2,1)", "value u") == ["123.4 2.1"]
    assert cells("lab,value (U) | A,123.4(2.1)", "value U") == ["123.4 2.1"]
    assert cells("lab,value (k=2) | A,123.4(2.1)", "value U k") == ["123.4 2.1 2"]


def test_a_missing_uncertainty_stops_only_the_lab_that_can_mend_it():
    assert cells("lab,value,U,k | A,1,0.1,2 | B,2,, | C,3,/,2", "U k") == ["0.1 2", "_ _", "_ _"]
    text = "lab,point,error,U | A,15 kg,1,2 | B,15 kg,1, | C,15 kg,<1,"
    imported = uploaded(text, many_labs=True)
    assert list(imported.submissions) == ["A"]
    assert {"no-uncertainty", "limit-unscored"} <= {finding.code for finding in imported.findings}
    own = uploaded("point,error,U | 15 kg,1,2 | 2.5 kg loading,1,")
    assert "row 3, column C “U”: the uncertainty is missing" in own.problems[0].text()


VALUES = "1.50 g|－0.020克|+3kg|0 g|-0.0 g|12 mg|1.2e-3 g|2×10⁻³ kg|1.5 000 g|1.25(3) g|20 ℃|1 V|7|(1.0 ± 0.20) g (k=3)"
UNCERTAINTIES = "±300 mg|0.30 g|U=0.5 g, k=2|0.5%|0 g|2|1e-2 g|0.3 mK|"


@pytest.mark.parametrize("header", ["value;U", "value(g);U", "value(K);U(mK)", "误差(×10⁻³ g);u(mg)"])
def test_the_quick_way_for_units_agrees_with_the_full_one(header, monkeypatch):
    def outcomes():
        for value in VALUES.split("|"):
            for uncertainty in UNCERTAINTIES.split("|"):
                text = f"lab;point;{header} | A;2 g;{value};{uncertainty}"
                text += f" | B;9 g;{value.replace('1', '4', 1)};{uncertainty}"
                try:
                    yield table(text).frame.to_numpy().tolist()
                except ValueError as error:
                    yield str(error)

    quick = list(outcomes())
    monkeypatch.setattr(results, "read_by_shifting", lambda context, typed, indexes, into: (list(indexes), [], []))
    assert quick == list(outcomes())
    assert sum(isinstance(outcome, list) for outcome in quick) > 3
