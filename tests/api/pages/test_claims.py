"""A claimed capability, from each way of entering it to each reader. All figures are illustrative."""

import io

import pytest

from comparison.evidence.verification import verify_bundle
from comparison.intake import read_upload
from tests.api.pages.test_entry import BUDGETED, OpenForm
from tests.api.pages.test_quick import NAMED, Page
from tests.comparison.intake.test_form import PROTOCOL, checked, filled, paper_record, problems
from tests.reports.reading import text_of
from tests.support.audits import open_audit
from tests.support.browsing import Reader
from tests.support.entry import SCALE, published
from tests.support.sheets import GAUGE_VALUES, gauge
from tests.support.site import RESULTS, result

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
CLAIMS = 3
# With u_ref = 1/3, the third lab's d = 4.5 is beyond 2·√(1.2875² − 1/9) = 2.49.
CLAIMED = {"Lab Alder": "1.375", "Lab Birch": "0.625", "丙计量所": "2.575"}
EXPIRED = {"measured_on": "2026-03-05", "certificate_number": "示例证字第 7 号", "certificate_expires": "2026-03-04"}


def claiming(value, U, claim, **more):
    return {"results": [result(value, U, claimed_U=claim)], **more}


def published_round(site, **fields):
    home = site.comparison("open", method="weighted-mean", **fields)
    for lab in site.labs:
        certificate = {} if lab is site.birch else EXPIRED
        lab.post(home + "/submissions", claiming(*RESULTS[lab.name], CLAIMED[lab.name], **certificate))
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}")
    return home


def claims_in(text):
    return [claim for claim in CLAIMED.values() if claim in text]


@pytest.mark.parametrize("disclosure", ["codes", "names"])
def test_each_reader_of_a_round(site, disclosure):
    home = published_round(site, disclosure=disclosure)
    judged = {each["lab"]: each["capability"] for each in site.reviewer.items("/participations")}
    assert judged == {"Lab Alder": "supported", "Lab Birch": "untested", "丙计量所": "contradicted"}
    assert claims_in(Reader(site, site.reviewer).text(home + "/results")) == list(CLAIMED.values())
    assert claims_in(Reader(site, site.alder).text(home + "/results")) == ["1.375"]
    (own,) = site.alder.get(home + "/my-result")["results"]
    assert (own["claimed_U"], own["capability"]) == ("1.375", "supported")
    notice = text_of(site.alder.get(home + "/notice?format=docx&lang=en"), "docx")
    assert claims_in(notice) == ["1.375"] and "Supported" in notice and "hadexpired" in notice
    report = text_of(site.birch.get(home + "/report?format=docx&lang=en"), "docx")
    assert not claims_in(report) and "hadexpired" not in report
    record = "/history/" + site.third.get("/me")["organisation"]["id"]
    assert "Contradicted" in Reader(site, site.third).text(record)
    assert verify_bundle(io.BytesIO(site.pilot.get(home + "/evidence"))).differences == []


def test_a_retest_is_judged_by_its_own_claim(site):
    home = published_round(site)
    retest = site.pilot.post(site.member(home, site.third) + "/retests", {"reason": "New weights"})
    form = OpenForm(site, home, site.third, f"/retests/{retest['id']}/entry", "?start=first")
    assert (form.fields["results.0.claimed_U"], form.fields["certificate_expires"]) == ("2.575", "2026-03-04")
    site.third.post(f"{home}/retests/{retest['id']}/submissions", claiming("0", "2.0", "2.25"))
    (own,) = site.third.get(home + "/my-result")["results"]
    assert (own["retest"], own["claimed_U"], own["capability"]) == (1, "2.25", "supported")
    assert site.third.items("/participations")[0]["capability"] == "supported"
    assert "2.25 Supported" in Reader(site, site.third).text(home + "/retests")
    assert verify_bundle(io.BytesIO(site.pilot.get(home + "/evidence"))).differences == []


@pytest.mark.parametrize(("verdict_only", "expected"), [(False, "supported"), (True, None)])
def test_an_audit_that_gives_the_verdict_alone_withholds_the_judgement(site, verdict_only, expected):
    home = open_audit(site)
    site.alder.post(home + "/submissions", claiming("2.75", "1.0", "2.575"))  # d = 2.5, and the limit is 2.68.
    site.pilot.post(site.member(home, site.alder) + "/issue", {"verdict_only": verdict_only})
    assert site.alder.get(home + "/my-result")["results"][0]["capability"] == expected
    assert site.alder.items("/participations")[0]["capability"] == expected
    assert ("Supported" in Reader(site, site.alder).text(home)) is not verdict_only


@pytest.mark.parametrize(
    ("dates", "codes"),
    [
        ({"measured_on": "2026-03-05", "certificate_expires": "2026-03-05"}, []),
        ({"measured_on": "2026-03-05", "certificate_expires": "2026-03-04"}, ["certificate-expired"]),
        ({"certificate_expires": "2026-03-04"}, ["certificate-unchecked"]),
    ],
)
def test_a_certificate_holds_through_its_last_day(site, dates, codes):
    sent = site.alder.post(site.comparison("open") + "/submissions", claiming("0.0", "1.0", "1.0", **dates))
    assert [finding["code"] for finding in sent["findings"]] == codes


def test_the_form_warns_before_sending_and_keeps_the_claim_in_a_draft(site):
    home = site.comparison("open")
    form = OpenForm(site, home)
    assert not form.page.xpath("//details[@id='entry-claims'][@open]")
    typed = BUDGETED | EXPIRED | {"results.0.claimed_U": "1500 mg", "certificate_expires": "2026年3月4日"}
    assert "had expired" in form.check(typed)["notes"]["certificate_expires"]
    assert "had expired" in form.send("review", typed).text
    for bad in ("0", "wide", "3 s"):
        assert list(form.check(typed | {"results.0.claimed_U": bad})["errors"]) == ["results.0.claimed_U"]
    form.send("draft", typed)
    resumed = OpenForm(site, home)
    assert resumed.page.xpath("//details[@id='entry-claims'][@open]")
    resumed.submit()
    (stored,) = site.alder.items(home + "/submissions")
    assert float(stored["results"][0]["claimed_U"]) == 1.5
    assert {key: stored["content"][key] for key in EXPIRED} == EXPIRED


def test_a_scales_record_has_its_claim_in_the_records_unit_and_reopens_with_it(site):
    points = [{"name": each["name"], "unit": "kg", "nominal": "2.5"} for each in SCALE["points"][:1]]
    home = site.comparison("open", **SCALE | {"artifact": SCALE["artifact"] | {"unit": "g"}, "points": points})
    typed = {name: text for name, text in published().items() if not name.startswith(("results.1", "results.2"))}
    OpenForm(site, home).submit(typed | {"results.0.claimed_U": "0.5"})
    assert float(site.alder.items(home + "/submissions")[0]["results"][0]["claimed_U"]) == 0.0005
    again = OpenForm(site, home).fields
    assert (again["form"], float(again["results.0.claimed_U"])) == ("readings", 0.5)


def test_a_program_claims_in_a_record_sheet_and_the_claim_outlives_a_revised_protocol(site):
    home = site.comparison("open", **gauge(1))
    values = {"values": {"Us": GAUGE_VALUES["Us"]}}
    record = values | {"points": [{"point": "1 MPa", "values": {"p": GAUGE_VALUES["p"]}, "claimed_U": "0.25"}]}
    site.alder.post(home + "/submissions", {"record": record})
    assert OpenForm(site, home).fields["results.0.claimed_U"] == "0.25"
    protocol = site.pilot.get(home + "/protocol")["protocol"] | {"sheet": gauge(1, div="0.2")["sheet"]}
    site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "Misread dial"})
    assert site.alder.get(home + "/my-result")["results"][0]["claimed_U"] == "0.25"


def test_the_excel_form_and_a_plain_table(database_url):
    claims = [
        (CLAIMS, "Standard's certificate number", 0, {"B": "C-7"}),
        (CLAIMS, "Certificate valid until", 0, {"B": "2026/3/4"}),
        (CLAIMS, "2.5 kg loading", 0, {"C": 0.4}),
        (CLAIMS, "15 kg", 0, {"B": "kg", "C": "0.0015"}),
    ]
    submission, results = checked(filled(*paper_record(), *claims))
    assert [float(each.claimed_U) for each in results] == [0.4, 1.5]
    assert (submission.certificate_number, results[0].findings[0].code) == ("C-7", "certificate-expired")
    assert "column C" in problems(*paper_record(), (CLAIMS, "15 kg", 0, {"C": "0"}))
    table = read_upload("point,error,U,k,CMC\n15 kg,-1.0,1.3,2,1.5\n", "", PROTOCOL, many_labs=False)
    assert table.submissions[""]["results"][0]["claimed_U"] == "1.5"


@pytest.mark.parametrize("page", ["", "/results"])
def test_a_finished_round_in_which_no_lab_claims(site, page):
    home = site.comparison("final")
    for reader in (site.pilot, site.reviewer, site.third):
        text = Reader(site, reader).text(home + page)
        assert "Unsatisfactory" in text and "contradicted" not in text


def test_the_quick_page_judges_a_tables_claims_and_a_comparison_made_of_it_keeps_them(site):
    rows = [f"{lab},{value},{U},2,{CLAIMED[lab]}" for lab, (value, U) in RESULTS.items()]
    page = Page(Reader(site, site.pilot), "\n".join(["lab,value/g,U/g,k,CMC/g", *rows]))
    page.show()
    assert page.texts("//*[@id='claims']//td") == ["1.375 Supported", "0.625 Not tested", "2.575 Contradicted"]
    home = page.send("/comparison", **NAMED).headers["HX-Redirect"]
    assert site.birch.get(home + "/my-result")["results"][0]["claimed_U"] == "0.625"
