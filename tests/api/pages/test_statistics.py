"""Fitness, precision and pairs in a comparison, from the checks' upload to the evidence. The data are illustrative."""

import pytest
from lxml import html

from comparison.evidence.verification import verify_bundle
from tests.support.browsing import Reader

POINTS = [
    {"name": "up", "unit": "g", "load": 500, "direction": "loading"},
    {"name": "down", "unit": "g", "load": 500, "direction": "unloading"},
]
BATCH = """日期,测量点,传递标准,阶段,修正值,单位
2026-03-01,up,甲,传递前,100,mg
2026-03-01,up,甲,传递前,100,mg
2026-03-02,up,乙,传递前,100,mg
2026-03-02,up,乙,传递前,120,mg
2026-03-09,up,丙,传递后,505,mg
"""


def file(text):
    return {"files": {"file": ("checks.csv", text.encode("gbk"))}}


def test_checks_are_previewed_recorded_once_and_judged_while_planning(site):
    home, pilot = site.comparison(points=POINTS), Reader(site, site.pilot)
    criterion = pilot.fields(home + "/stability", home + "/stability/criterion")
    assert pilot.problems(home + "/stability/criterion", criterion | {"expected[1]": "0"}).keys() == {"expected[1]"}
    pilot.send(home + "/stability/criterion", criterion | {"expected[0]": "0.5", "homogeneity": "true"})
    preview = html.fromstring(pilot.send(home + "/stability/upload", {"confirmed": "another"}, **file(BATCH)).text)
    assert "not stable enough at point up" in preview.text_content()
    assert site.pilot.items(home + "/stability-checks") == []
    for _again in range(2):
        pilot.send(home + "/stability/upload", {"confirmed": preview.xpath("//button/@value")[0]}, **file(BATCH))
    stored = [(check["value"], check["stage"]) for check in site.pilot.items(home + "/stability-checks")]
    assert stored == [("-0.100", "before")] * 3 + [("-0.120", "before"), ("-0.505", "after")]
    up, down = site.pilot.get(home + "/fitness")
    assert (up["stability"]["difference"], up["homogeneity"]["passed"], down["stability"]) == (-0.4, True, None)
    assert "Not stable" in pilot.text(home + "/stability")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2026-03-09", "2199-03-09", "row 6 of the table, Date of measurement: is in the future"),
        ("传递后", "稍后", "row 6 of the table: “稍后” is not a stage"),
        ("up,丙", "sideways,丙", "row 6 of the table: “sideways” is not a point"),
        ("505,mg", "5o5,mg", "row 6"),
    ],
)
def test_one_bad_row_records_nothing(site, old, new, words):
    home = site.comparison(points=POINTS, homogeneity=True)
    answer = site.pilot.request("POST", home + "/stability-checks/uploads", **file(BATCH.replace(old, new)))
    assert (answer.status_code, words in answer.text) == (422, True), answer.text
    assert site.pilot.items(home + "/stability-checks") == []


def results(up, down, scatter):
    def result(point, value):
        readings = [f"{value + scatter * side:.2f}" for side in (-1, 0, 1)]
        components = [{"name": "repeatability", "readings": readings}, {"name": "rest", "u": "0.1"}]
        return {"point": point, "value": value, "budget": {"kind": "general", "unit": "g", "components": components}}

    return {"results": [result("up", up), result("down", down)]}


def test_the_pilot_finds_causes_that_participants_never_see_and_the_evidence_holds(site, tmp_path):
    labs = [*site.labs, site.add_user("Lab Dogwood"), site.add_user("Lab Elm")]
    named = {"participants": [lab.name for lab in labs], "points": POINTS, "method": "auto", "disclosure": "names"}
    home = site.comparison("open", homogeneity=True, expected_u="0.5", **named)
    site.pilot.post(home + "/stability-checks/uploads", **file(BATCH))
    figures = [(0.1, 0.12, 0.02), (0.0, 0.05, 0.01), (0.05, 0.0, 0.02), (0.1, 0.1, 0.77), (0.0, 3.0, 0.03)]
    for lab, each in zip(labs, figures, strict=True):
        lab.post(home + "/submissions", results(*each))
    site.pilot.post(home + "/close")
    record = site.pilot.post(home + "/evaluations")
    assert record["points"][0]["precision"]["cochran_lab"] == "Lab Dogwood"
    assert [each["lab"] for each in record["pairs"][0]["results"] if each["cause"] == "slip"] == ["Lab Elm"]
    pilot, participant = Reader(site, site.pilot), Reader(site, site.alder)
    charts = pilot.read(home + "/results").xpath("//details[@id='causes']//img/@src")
    assert [pilot.get(chart).content[:4] for chart in charts] == [b"<svg"] * 2
    asked = pilot.fields(home + "/evaluation") | {"pairs[0].a": "down", "pairs[0].b": "up"}
    trial = pilot.send(home + "/evaluation/trial", asked).text
    assert "ZB and ZW of" in trial and "Save the evaluation" in trial

    site.pilot.put(home + "/presentation", {"sections": ["causes", "statistics"]})
    for step in ("/draft", "/publish"):
        site.pilot.post(home + step)
        assert "Cochran" not in participant.text(home + "/results")
        assert participant.get(charts[0]).status_code == 403
        outcome = site.alder.request("GET", home + "/outcome").text
        assert [key for key in ("mandel_h", "precision", "ZB", "readings_s") if f'"{key}"' in outcome] == []
        ours, theirs = (reader.get(home + "/report").decode() for reader in (site.pilot, site.alder))
        assert all(words in ours and words not in theirs for words in ("Cochran", "Youden"))
        # The checks' own figures would point to the pilot's code.
        assert ("Not stable" in theirs, "Mean before" in theirs) == (True, step == "/publish")
    (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    assert verify_bundle(tmp_path / "evidence.zip").differences == []


def test_the_administrator_reads_the_validation(site):
    page = Reader(site, site.add_user("Office", admin=True), "zh").text("/admin/validation")
    assert "个数值全部相符" in page and "ISO 13528:2022 示例 E.3" in page
