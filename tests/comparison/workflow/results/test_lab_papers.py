"""The participant's report, the attachments that the protocol requires, and its range of U."""

import io

import pytest

from comparison.evidence.verification import verify_bundle
from tests.reports.reading import members, text_of
from tests.support import crowd
from tests.support.browsing import Reader
from tests.support.site import DEFINITION, RESULTS, result, submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def hand_in(caller, member, item, status=None):
    return caller.post(member + "/enclosures", None, status, data={"item": item}, files={"file": ("a.pdf", b"A scan")})


@pytest.mark.parametrize("format", ["pdf", "docx"])
def test_one_document_holds_the_results_the_budgets_and_the_raw_record(site, format):
    home = crowd.open_comparison(site, site.labs, 3)
    body = crowd.lodgement(1, 3, "raw readings") | {"standards": "Weights <M1> #2026-17", "contact": "1 Example Road"}
    for each in body["results"]:
        each["budget"]["reading"]["added"] = "3.5"
        each["budget"]["repeatability"]["readings"] = ["7499.5", "7500.0", "7499.0"]
    sent = site.alder.post(home + "/submissions", body)
    text = text_of(site.alder.get(f"{home}/submissions/{sent['id']}/document?format={format}&lang=zh"), format)
    for words in ("LabAlder（盖章）", "检定员", "核验员", "批准人", "Weights<M1>#2026-17", "1ExampleRoad", "报告结束"):
        assert words in text
    assert sent["receipt"]["sha256"] in text
    assert text.count("偏载试验中") == 1
    # P = I + e/2 - ΔL at each load, and the shared tests once in the record and once in their component.
    assert [text.count(figure) for figure in ("3.54999.0−1.0", "3.59999.0−1.0", "7499.0")] == [1, 1, 2]


def test_a_report_keeps_the_digits_typed_and_says_when_it_is_superseded(site):
    home = site.comparison("open")
    body = submission("-1.0625", "1.000")
    body["results"][0]["budget"]["components"].append({"name": "Scatter", "readings": ["0.010", "0.020"]})
    path = f"{home}/submissions/{site.alder.post(home + '/submissions', body)['id']}/document"
    text = text_of(site.pilot.get(path), "html")
    assert "15kgg−1.06251.0002" in text
    assert "Scatter0.010,0.020" in text
    assert "Donotsign" not in text
    site.birch.get(path, status=404)
    site.alder.post(home + "/submissions", submission("-1.0", "1.0"))
    assert "Donotsign" in text_of(site.alder.get(path), "html")


def test_progress_and_the_report_show_the_attachments_that_are_missing(site):
    required = ["standard-certificate", "sealed-report", "Photograph"]
    home = site.comparison("open", required_attachments=required)
    alder, birch = (site.member(home, lab) for lab in (site.alder, site.birch))

    def missing():
        return {lab["lab"]: lab["missing_attachments"] for lab in site.pilot.get(home + "/progress")["labs"]["items"]}

    hand_in(site.alder, alder, "sealed-report", 409)
    hand_in(site.alder, alder, "authorisation", 422)
    hand_in(site.alder, birch, "Photograph", 404)
    for lab in site.labs:
        lab.post(home + "/submissions", submission(*RESULTS[lab.name]))
    for item in required:
        hand_in(site.alder, alder, item)
    hand_in(site.pilot, birch, "Photograph")
    assert missing() == {"Lab Alder": [], "Lab Birch": required[:2], "丙计量所": required}
    assert "lack a required attachment: 2" in Reader(site, site.pilot).text(home)
    site.alder.post(home + "/submissions", submission("-1.0", "1.0"))
    assert missing()["Lab Alder"] == ["sealed-report"]
    assert "yet to hand in: Scan of the signed and sealed report." in Reader(site, site.alder).text(home)
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    hand_in(site.alder, alder, "sealed-report")
    assert "Requiredattachmentsmissing:3of3" in text_of(site.pilot.get(home + "/report"), "html")
    site.pilot.post(home + "/publish")
    assert "Requiredattachmentsmissing:2of3" in text_of(site.pilot.get(home + "/report"), "html")
    bundle = site.pilot.get(home + "/evidence")
    assert list(members(bundle).values()).count(b"A scan") == 5
    assert verify_bundle(io.BytesIO(bundle)).differences == []


def test_a_U_outside_the_range_is_told_and_listed_but_scored(site):
    home = site.comparison("submitted", U_ranges=[{"low": "0.5", "high": "1.0"}])

    def told(expanded, k=2):
        tried = site.alder.post(home + "/submissions/check", {"results": [result("0", expanded) | {"k": k}]})
        return [each["message"] for each in tried["findings"] if each["code"] == "uncertainty-out-of-range"]

    assert told("1.0") == told("0.5") == told("1.5", 3) == []
    assert told("0.6", 1) == ["U is 1.2 g at k = 2, above the protocol's limit of 1.0 g."]
    assert told("0.4999") == ["U is 0.4999 g at k = 2, below the protocol's limit of 0.5 g."]
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    text = text_of(site.pilot.get(home + "/report"), "html")
    assert "Uoutsidetheprotocol’srange丙计量所point15kg" in text
    assert "2.39" in text


@pytest.mark.parametrize(
    "ranges", [[{}], [{"low": 2, "high": 1}], [{"point": "Other", "high": 1}], [{"high": 1}, {"low": 1}]]
)
def test_a_range_that_means_nothing_is_refused(site, ranges):
    assert "U_ranges" in str(site.pilot.post("/comparisons", DEFINITION | {"U_ranges": ranges}, 422)["errors"])


def test_the_protocols_form_keeps_the_demands(site):
    demands = {"required_attachments": ["Photograph", "raw-record"], "U_ranges": [{"point": "15 kg", "high": "1.50"}]}
    home, page = site.comparison(**demands), Reader(site, site.pilot)
    page.send(home + "/protocol/edit", page.fields(home + "/protocol/edit"))
    assert site.pilot.get(home)["protocol_version"] == 1
    assert "15 kg: U ≤ 1.50 g" in page.text(home + "/protocol")
    assert "handsin:Photograph,Copyoftherawrecord." in text_of(site.alder.get(home + "/protocol/document"), "html")
