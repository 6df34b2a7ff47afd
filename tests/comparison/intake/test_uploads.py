import json

import pytest

from comparison.errors import InputError
from comparison.intake import ReadOptions, inspect_file, read_upload
from tests.comparison.intake.helpers import FIXTURES, scale_protocol

CERTIFICATE = (FIXTURES / "scale-certificate.xml").read_bytes()
AT_15 = {"point": "15 kg", "value": "-1.0", "unit": "g", "U": "1.3", "k": "2"}


def upload(content, many_labs=False, protocol=None, **more):
    read = read_upload(content, "upload", protocol or scale_protocol(), many_labs=many_labs, **more)
    assert json.dumps(read.record()) != json.dumps(read.record("zh")) or not (read.problems or read.findings)
    assert bool(read.problems) != bool(read.submissions)
    return read


def problems(content, **more):
    return "\n".join(problem.text() for problem in upload(content, **more).problems)


def test_a_paste_is_shown_back_and_becomes_a_submission():
    read = upload("编号\t测量点\t示值误差(kg)\tU(g)\tk\t日期\n1\t１５ｋｇ\t-0.0010\t1.3\t2\t2026年3月5日\n")
    assert read.submissions == {"": {"results": [AT_15], "measured_on": "2026-03-05"}}
    record = read.record("en")
    assert [column["role"] for column in record["columns"]] == [None, "point", "error", "U", "k", "date"]
    assert record["results"][0].items() >= (AT_15 | {"row": 2}).items()
    assert [finding["code"] for finding in record["findings"]] == ["points-missing"]


@pytest.mark.parametrize(
    ("name", "point"),
    [("15kg", "15 kg"), ("15000 g", "15 kg"), ("15 KG 加载", "15 kg"), ("2.5kg（卸载）", "2.5 kg unloading")],
)
def test_points_match_in_any_spelling(name, point):
    assert upload(f"point,value,U\n{name},1,1").submissions[""]["results"][0]["point"] == point


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("point,value,U\n2.5kg,1,1", "may be any of the points 2.5 kg loading, 2.5 kg unloading"),
        ("point,value,U\n15 kg 卸载,1,1", "is not a point"),
        ("point,value,U\n1.5kg,1,1", "row 2, column A “point”: “1.5kg” is not a point"),
        ("point,value,U\n15kg,1,1\n15000 g,1,1", "already has a result in row 2"),
        ("value,U\n1,1", "the point is not named"),
        ("point,value\n15kg,1", "the uncertainty is missing"),
        ("point,value(V),U\n15kg,1,1", "does not convert"),
        ("point,示值,U\n15kg,14999,1", "seems to hold indications"),
        ("point,value,unit,U\n15kg,1,kg,1\n2.5kg loading,1,,1", "in g or in kg"),
        ("lab,point,value,U\nA,15kg,1,1\nB,15kg,1,1", "several labs (A, B)"),
        ("修正值汇总\npoint,结果,U\n15kg,1,1", "the title and the protocol differ"),
        ("A,1,1\nB,2,1", "no header"),
        ("point,value,U\n15kg\ud800,1,1", "is not a point"),
        (b"\x00\x01\x02" * 99, "no header"),
    ],
)
def test_problems_are_returned_not_raised(text, words):
    assert words in problems(text)


def test_all_problems_at_once():
    text = "lab,point,value,U\nA,15kg,x,1\nA,3kg,1,1\nB,15kg,1,\n"
    assert [problem["row"] for problem in upload(text).record("en")["problems"]] == [None, 2, 3, 4]


def test_the_protocols_sign_is_respected():
    text = "测量点,修正值(g),U(k=2)\n15kg,1.0,1.3"
    read = upload(text)
    assert (read.submissions[""]["results"], read.findings[0].code) == ([AT_15], "sign-reversed")
    assert upload(text, protocol=scale_protocol(sign="correction")).submissions[""]["results"][0]["value"] == "1.0"
    assert "values are asked for" in problems(text, protocol=scale_protocol(sign="value"))


def test_a_relative_uncertainty_refers_to_the_protocols_load():
    protocol = scale_protocol(points=[{"name": "Max", "unit": "g", "load": 15000}])
    assert upload("结果,Urel(%)\n-1,0.01", protocol=protocol).submissions[""]["results"][0]["U"] == "1.5"


def test_a_pilots_import_gives_a_submission_for_each_lab():
    read = upload("lab,point,value,u,included\n007,15kg,-1.0,0.65,yes\nNA,15kg,2,1,no", many_labs=True)
    assert list(read.submissions) == ["007", "NA"]
    assert read.submissions["007"]["results"] == [AT_15 | {"U": "1.30"}]
    assert {"u-expanded", "exclusion-not-kept"} <= {finding.code for finding in read.findings}
    assert "no column is headed “lab”" in problems("point,value,U\n15kg,1,1", many_labs=True)


def test_temperatures_are_converted_only_when_their_kind_is_known():
    bath = {"artifact": {"name": "Bath"}, "points": [{"name": "T", "unit": "°C"}], "preset": None}
    text, protocol = "value(K),U\n293.25,0.1", scale_protocol(sign="value", **bath)
    assert "--temperature" in problems(text, protocol=protocol)
    read = upload(text, protocol=protocol, options=ReadOptions(temperature="absolute"))
    assert read.submissions[""]["results"] == [{"point": "T", "value": "20.10", "unit": "°C", "U": "0.1"}]
    assert upload(text, protocol=scale_protocol(**bath)).submissions[""]["results"][0]["value"] == "293.25"


def test_a_certificates_results_in_both_syntaxes():
    results = inspect_file(CERTIFICATE).record()["results"]
    assert [[result[name] for name in ("index", "at", "value", "unit", "U", "k", "u")] for result in results] == [
        [0, None, "2.5", "kg", None, None, None],
        [1, None, "15", "kg", None, None, None],
        [2, "2.5 kg", "-0.5", "g", "0.35", "2", None],
        [3, "15 kg", "-0.0010", "kg", "0.0013", "2", None],
        [4, None, "400", "mg", "360", "2.1", None],
        [6, None, "7950", "kg/m3", None, None, "70"],
    ]
    assert results[4]["name"] == "Weighing / Correction"
    in_gbk = CERTIFICATE.decode().replace("UTF-8", "GBK").replace("ä", "a").encode("gbk")
    assert inspect_file(in_gbk).record()["results"] == results


def test_the_lab_maps_a_certificate_to_points():
    unmapped = upload(CERTIFICATE)
    assert (len(unmapped.record()["results"]), len(unmapped.problems)) == (6, 1)
    unloading = {"point": "2.5 kg unloading", "value": "-0.400", "unit": "g", "U": "0.360", "k": "2.1"}
    assert upload(CERTIFICATE, mapping={3: "15 kg", 4: "2.5 kg unloading"}).submissions == {
        "甲所": {"results": [AT_15, unloading], "measured_on": "2026-03-05"}
    }


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ({1: "15 kg"}, "a value or an error"),
        ({5: "15 kg"}, "no such result"),
        ({6: "15 kg"}, "does not convert"),
        ({2: "15 kg", 3: "15 kg"}, "given twice"),
    ],
)
def test_a_wrong_mapping(mapping, words):
    assert words in problems(CERTIFICATE, mapping=mapping)


def test_a_certificate_reads_no_other_file(tmp_path):
    (secret := tmp_path / "secret.txt").write_text("classified")
    doctype = f'<!DOCTYPE a [<!ENTITY s SYSTEM "{secret.as_uri()}">]><!--'.encode()
    read = upload(CERTIFICATE.replace(b"<!--", doctype).replace(b">Weighing<", b">&s;<"))
    assert "DTD" in read.problems[0].text()
    assert "classified" not in json.dumps(read.record())


def test_bad_certificates():
    with pytest.raises(InputError, match="not valid XML at line"):
        inspect_file(CERTIFICATE[:-40])
    with pytest.raises(InputError, match="nested"):
        inspect_file(CERTIFICATE.replace(b"<dcc:list>", b"<dcc:list>" * 40))
    uneven = inspect_file(CERTIFICATE.replace(b"0.35 0.0013", b"0.35 0.0013 1")).record("en")
    assert "lists differ in length" in uneven["findings"][0]["message"]
