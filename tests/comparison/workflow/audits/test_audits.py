"""Measurement audits. All figures are illustrative, and each En is worked out beside its test."""

import json
import re

import pytest
from lxml import html
from sqlalchemy import text

from api.routes.bodies import SUBMISSIONS
from tests.comparison.evidence.test_verification import Bundle
from tests.docs.test_guides import blocks
from tests.reports.reading import members, pdf_text, text_of
from tests.support import sheets
from tests.support.audits import REFERENCE, WITH_FIGURES, busy_audit, open_audit, submitted
from tests.support.browsing import Reader
from tests.support.pictures import LOGO
from tests.support.queries import counting
from tests.support.site import DEFINITION, result, submission

WHY = {"reason": "A slip of ours"}
PROTOCOL = {key: DEFINITION[key] for key in ("title", "artifact", "points")}


def lodging(value, U="0.75", **more):
    return {"references": [{"point": "15 kg", "value": value, "U": U}], **more}


def en(notice):
    return notice["results"][0]["score"]["En"]


def codes(answer):
    return [finding["code"] for finding in answer["findings"]]


def states(caller, home):
    return {entry["lab"]: entry["state"] for entry in caller.items(home + "/register")}


def notice_text(lab, home):
    return text_of(lab.get(home + "/notice?lang=en"), "html")


def places(refusal):
    return [problem["path"] for problem in refusal["errors"]]


def test_one_action_scores_a_lab_and_the_audit_stays_open(site):
    home = open_audit(site, participants=["Lab Alder"], number="MA-7", traceability="F1 weights")
    alder = submitted(site, home, site.alder, "1.5")
    site.alder.get(home + "/notice", status=409)
    assert "issue" in site.pilot.tasks()
    notice = site.pilot.post(alder + "/issue", WITH_FIGURES)
    # (1.5 - 0.25) / √(1.0² + 0.75²) is exactly 1, which passes.
    assert (en(notice), notice["outcome"]) == (pytest.approx(1), "satisfactory")
    assert notice["number"] == f"MA-7-{site.alder.get(home)['code']}-1"
    said = notice_text(site.alder, home)
    assert all(words in said for words in ("LabAlder", notice["number"], "F1weights", "0.25", notice["evidence_hash"]))
    assert not any(word in said.lower() for word in ("grubbs", "consensus", "outlier", "weightedmean"))
    assert (site.pilot.tasks(), site.alder.tasks()) == ([], [])
    for caller, path, body in (
        (site.alder, home + "/submissions", submission("0.25", "1.0")),
        (site.alder, home + "/change-requests", {"kind": "withdrawal", **WHY}),
        (site.pilot, alder + "/rechecks", None),
        (site.pilot, alder + "/issue", None),
    ):
        caller.post(path, body, status=409)
    site.pilot.post(home + "/members", {"organisation": "Lab Birch"})
    birch = submitted(site, home, site.birch, "-2.25")
    second = site.pilot.post(birch + "/issue")
    assert (en(second), second["number"][-2:]) == (pytest.approx(-2), "-1")
    assert states(site.pilot, home) == {"Lab Alder": "satisfactory", "Lab Birch": "unsatisfactory"}


def test_the_manuals_example_defines_an_audit(site):
    home = f"/comparisons/{site.pilot.post('/comparisons', json.loads(blocks('audits.md', 'json')[0]))['id']}"
    (point,) = site.pilot.items(home + "/references")[0]["points"]
    assert (point["value"], point["traceability"]) == ("0.25", "Class F1 weights")


def test_what_the_provider_typed_in_cannot_change_after_the_notice(site):
    home = open_audit(site)
    alder = site.member(home, site.alder)
    site.pilot.post(alder + "/submissions", submission("1.5", "1.0"))
    site.pilot.post(alder + "/issue")
    site.pilot.post(alder + "/submissions", submission("0.2", "1.0"), status=409)
    site.pilot.post(alder + "/changes", {"submission": submission("0.2", "1.0"), **WHY}, status=409)
    assert "Theproviderenteredthelaboratory" in notice_text(site.alder, home)


def test_a_lab_submits_only_after_both_measurements_are_lodged(site):
    home = open_audit(site, references=[])
    alder, sent = site.member(home, site.alder), submission("3.5", "1.0")
    site.alder.post(home + "/submissions", sent, status=409)
    before = {"point": "15 kg", "before": "0.2", "U": "2"}
    assert not site.pilot.post(alder + "/references", {"references": [before], "artifact": "A-1"})["complete"]
    site.alder.post(home + "/submissions", sent, status=409)
    assert "lodge-references" in site.pilot.tasks()
    site.pilot.post(alder + "/references", {"references": [before | {"after": "0.8"}], "artifact": "A-1"})
    site.birch.post(home + "/submissions", sent, status=409)
    site.alder.post(home + "/submissions", sent)
    score = site.pilot.post(alder + "/issue")["results"][0]["score"]
    # The mean is 0.5, and u_e² = 0.6²/12 = 0.03. So U(d)² = 1 + 4 + 0.12, and En = 3/2.262742.
    assert (score["reference"], score["u_e"] ** 2) == ("0.50", pytest.approx(0.03))
    assert score["En"] == pytest.approx(1.325825)
    assert "serialnumberA-1" in notice_text(site.alder, home)


def test_later_values_and_rules_never_reach_a_lab_that_has_submitted(site):
    home = open_audit(site)
    # With k = 4, the lab's U at k = 2 is 1.0. ISO 13528's form would take 2.0.
    site.alder.post(home + "/submissions", {"results": [result("1.5", "1.0") | {"U": "2.0", "k": 4}]})
    site.pilot.post(home + "/references", lodging("9"))
    site.pilot.put(home + "/protocol", {"protocol": PROTOCOL | {"en": "iso13528"}, **WHY})
    site.alder.get(home + "/protocol")
    birch = submitted(site, home, site.birch, "9")
    assert en(site.pilot.post(site.member(home, site.alder) + "/issue")) == pytest.approx(1)
    assert en(site.pilot.post(birch + "/issue")) == 0


def test_values_lapse_when_their_point_changes_its_meaning(site):
    home = open_audit(site)
    site.pilot.put(home + "/protocol", {"protocol": PROTOCOL | {"points": [{"name": "15 kg", "unit": "mg"}]}, **WHY})
    site.alder.post(home + "/submissions", submission("1.5", "1.0"), status=409)
    assert states(site.alder, home) == {"Lab Alder": "awaiting-reference"}


def test_a_slip_in_a_reference_value_is_corrected_in_the_open(site, tmp_path):
    home = open_audit(site, references=[REFERENCE | {"value": "-2.5"}])
    alder = submitted(site, home, site.alder, "2.5")
    first = site.pilot.post(alder + "/issue", WITH_FIGURES)
    as_issued = site.alder.get(alder + "/notices/1?lang=en")
    retest = site.pilot.post(alder + "/retests", WHY)
    site.alder.post(f"{home}/retests/{retest['id']}/submissions", submission("2.5", "1.0"))
    assert places(site.pilot.post(alder + "/references", lodging("2.5"), status=422)) == ["reason"]
    site.pilot.post(alder + "/references", lodging("2.5", reason="The sign was wrong"))
    assert states(site.pilot, home)["Lab Alder"] == "corrected"
    second = site.pilot.post(alder + "/issue")
    # The retest failed only against the wrong value, and is scored again.
    assert (en(first), en(second), second["retests"]["1"][0]["score"]["En"]) == (pytest.approx(4), 0, 0)
    assert second["outcome"] == "passed-after-retest"
    assert all(words in notice_text(site.alder, home) for words in (first["number"], "Thesignwaswrong"))
    assert site.alder.get(alder + "/notices/1?lang=en") == as_issued
    assert "4.00" in text_of(site.alder.get(alder + "/notices/1?lang=zh"), "html")
    assert [each["status"] for each in site.alder.items(home + "/corrective-actions")] == ["cancelled"]
    for path in (home, alder):
        assert Bundle(site.pilot.get(path + "/evidence"), tmp_path / "b.zip").differences() == ""


def test_the_provider_is_warned_before_it_reveals_or_reuses_a_value(site):
    home = open_audit(site)
    alder, birch = submitted(site, home, site.alder, "0.5"), site.member(home, site.birch)
    assert codes(site.pilot.get(alder + "/case")["preview"]) == ["reference-shared"]
    assert codes(site.pilot.post(alder + "/issue", {"verdict_only": True})) == []
    assert codes(site.pilot.get(birch + "/case")) == []
    assert codes(site.pilot.post(alder + "/issue", {"verdict_only": False, **WHY})) == ["reference-shared"]
    assert (codes(site.pilot.get(birch + "/case")), site.pilot.tasks()) == (
        ["reference-revealed"],
        ["renew-references"],
    )
    assert codes(site.birch.get(birch + "/case")) == []
    # The same artifact, measured afresh: 0.3 agrees with 0.25, and 5 does not.
    for new, warned in (
        (lodging("0.3"), True),
        (lodging("5"), False),
        (lodging("0.3", artifact="0002"), False),
        (lodging("0.25", artifact="0002"), True),
    ):
        assert codes(site.pilot.post(birch + "/references", new)) == ["reference-revealed"] * warned
    submitted(site, home, site.birch, "0.25")
    assert codes(site.pilot.post(birch + "/issue", {"verdict_only": True})) == ["reference-revealed"]
    assert codes(site.pilot.post(birch + "/retests", {"points": ["15 kg"], **WHY})) == ["reference-revealed"]
    assert codes(site.pilot.post(open_audit(site, references=[]) + "/references", lodging("0.3"))) == [
        "reference-revealed"
    ]


def test_a_notice_withholds_shared_values_and_offers_them_once_that_is_safe(site, tmp_path):
    home, pages = open_audit(site, participants=["Lab Alder"]), Reader(site, site.pilot)
    alder = submitted(site, home, site.alder, "1.5")
    case = f"{home}/cases/{alder.rpartition('/')[2]}"
    # No other lab has joined, but the next would get the same values.
    assert site.pilot.post(alder + "/issue")["verdict_only"]
    assert "0.25" not in notice_text(site.alder, home) and "with the figures" not in pages.text(home)
    other = open_audit(site)
    site.pilot.post(home + "/close")
    assert not site.pilot.get(alder + "/case")["figures_safe"]
    site.pilot.post(other + "/close")
    assert "The figures can now be given" in pages.text(home) and "again with the figures" in pages.text(case)
    pages.send(case + "/issue", {"verdict_only": "false", "_version": "1"})
    assert "0.25" in notice_text(site.alder, home) and "can now be given" not in pages.text(home)
    assert Bundle(site.pilot.get(home + "/evidence"), tmp_path / "b.zip").differences() == ""


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_labs_own_artifact_gets_its_figures_and_its_own_form(site):
    home, pages = open_audit(site), Reader(site, site.pilot)
    alder, before = site.member(home, site.alder), {"point": "15 kg", "before": "7.2", "U": "2"}
    stale = pages.fields(f"{home}/references?lab={alder.rpartition('/')[2]}", home + "/references")
    site.pilot.post(alder + "/references", {"references": [before], "artifact": "A-1"})
    pages.send(home + "/references", stale | {"references[0].value": "1", "references[0].U": "1"}, 409)
    # Where the to-do leads.
    form = pages.fields(home + "/references")
    assert (form["artifact"], form["references[0].before"], form["references[0].value"]) == (["A-1"], ["7.2"], [""])
    pages.send(home + "/references", form | {"references[0].after": "7.4", "traceability": "F1"})
    submitted(site, home, site.alder, "7")
    notice = site.pilot.post(alder + "/issue")
    assert (notice["verdict_only"], notice["results"][0]["score"]["reference"]) == (False, "7.30")


def test_lodging_again_either_corrects_those_that_have_submitted_or_says_that_it_does_not(site, tmp_path):
    home, pages = open_audit(site, traceability="F1"), Reader(site, site.pilot)
    alder, birch = submitted(site, home, site.alder, "2.5"), site.member(home, site.birch)
    site.pilot.post(birch + "/references", lodging("9", artifact="B-1"))
    submitted(site, home, site.birch, "9")
    form = pages.fields(home + "/references") | {"references[0].value": "2.4"}
    pages.send(home + "/references", form, 409)
    for choice in ({"_for": "all"}, {"_for": "next", **WHY}):
        assert list(pages.problems(home + "/references", form | choice)) == ["reason"]
    pages.send(home + "/references", form | {"_for": "all", **WHY})
    assert site.pilot.post(home + "/references", lodging("2.5", **WHY))["corrected"] == ["Lab Alder"]
    assert codes(site.pilot.post(home + "/references", lodging("5"))) == ["earlier-values-stay"]
    assert [en(site.pilot.post(lab + "/issue")) for lab in (alder, birch)] == [0, 0]
    assert "Aslipofours" in notice_text(site.alder, home)
    for path in (home, alder):
        assert Bundle(site.pilot.get(path + "/evidence"), tmp_path / "b.zip").differences() == ""


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_clock_that_is_set_back_changes_no_state(site):
    home = busy_audit(site)
    with site.database.writing() as session:
        session.execute(text("UPDATE audit_notices SET created_at = '2100-01-01 00:00:00'"))
    assert states(site.pilot, home)["Lab Alder"] == "retested"


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_verdict_alone_gives_no_figure_from_which_the_value_follows(site):
    home = open_audit(site, references=[REFERENCE | {"value": "-3.71"}])
    alder = submitted(site, home, site.alder, "1.5")
    site.pilot.post(alder + "/issue", {"verdict_only": True})
    retest = site.pilot.post(alder + "/retests", WHY)
    site.alder.post(f"{home}/retests/{retest['id']}/submissions", submission("1.5", "1.0"))
    assert site.pilot.post(alder + "/issue")["verdict_only"]
    history = f"/history/{site.alder.get('/me')['organisation']['id']}"

    def seen(caller):
        answers = [json.dumps(caller.get(path)) for path in (alder + "/case", home + "/retests", history)]
        records = [re.sub(r"T\d\d:[\d:.]+", "", answer) for answer in answers]  # Seconds look like figures.
        files = [caller.get(f"{alder}/notices/2?format={format}&lang=en") for format in ("html", "docx", "xlsx")]
        sheet = members(files[2])["xl/worksheets/sheet1.xml"].decode()
        return "".join([*records, text_of(files[0], "html"), text_of(files[1], "docx"), sheet])

    # The reference value, d = 5.21, and En = 5.21/1.25 = 4.168, in full or rounded.
    telling = ("3.71", "5.21", "4.16", "4.17")
    assert [figure for figure in telling if figure in seen(site.pilot)] == list(telling[:3])
    assert [figure for figure in telling if figure in seen(site.alder)] == []
    assert [(each["En"], each["verdict"]) for each in site.alder.items(history)] == [(None, "unsatisfactory")]
    assert not retest["reference_known"]


def test_a_failure_leads_to_its_own_corrective_action_retest_and_history(site, tmp_path):
    home = open_audit(site)
    alder, birch = submitted(site, home, site.alder, "2.75"), submitted(site, home, site.birch, "-4.75")
    site.pilot.post(alder + "/retests", WHY, status=409)
    for lab in (alder, birch):
        site.pilot.post(lab + "/issue", WITH_FIGURES)
    (action,) = site.alder.items(home + "/corrective-actions")
    assert [each["status"] for each in site.reviewer.items(home + "/corrective-actions")] == ["open", "open"]
    site.alder.put(f"{home}/corrective-actions/{action['id']}", {"cause": "Worn weights", "measures": "New ones"})
    site.reviewer.post(f"{home}/corrective-actions/{action['id']}/decision", {"outcome": "accepted"})
    other = {"artifact": "0002", "references": [{"point": "15 kg", "value": "1", "U": "0.75", "traceability": "E2"}]}
    retest = site.pilot.post(alder + "/retests", other | WHY)
    scored = site.alder.post(f"{home}/retests/{retest['id']}/submissions", submission("1.5", "1.0"))
    assert (scored["status"], scored["references"], states(site.pilot, home)["Lab Alder"]) == (
        "satisfactory",
        [],
        "retested",
    )
    notice = site.pilot.post(alder + "/issue")
    assert (notice["outcome"], en(notice)) == ("passed-after-retest", pytest.approx(2))
    assert site.alder.items(home + "/retests")[0]["results"][0]["En"] == pytest.approx(0.4)
    assert all(words in notice_text(site.alder, home) for words in ("requirements(afteraretest)", "0002", "E2", "0.40"))
    assert len(site.alder.items(home + "/corrective-actions")) == 1
    history = f"/history/{site.alder.get('/me')['organisation']['id']}"
    for reader, expected in ((site.alder, [2]), (site.reviewer, [2]), (site.birch, [])):
        assert [each["En"] for each in reader.items(history)] == pytest.approx(expected)
    extract = Bundle(site.reviewer.get(alder + "/evidence"), tmp_path / "b.zip")
    assert extract.differences([], notice["evidence_hash"]) == ""
    assert "correction-decided" in [event["action"] for event in extract.events()]
    assert not any(word in content for content in extract.files.values() for word in (b"Birch", b"4.75"))


def test_a_reviewer_reads_a_lab_from_its_notice_on_and_may_return_it(site):
    home = open_audit(site)
    alder, birch = submitted(site, home, site.alder, "1"), submitted(site, home, site.birch, "1")
    site.pilot.post(alder + "/issue", {"verdict_only": True})
    assert [each["lab"] for each in site.reviewer.items(home + "/submissions")] == ["Lab Alder"]
    site.reviewer.post(birch + "/reviews", {"outcome": "accepted"}, status=404)
    assert site.reviewer.tasks() == ["review-notice"]
    site.reviewer.post(alder + "/reviews", {"outcome": "returned", "reasons": "No traceability", "version": 1})
    assert [states(each, home)["Lab Alder"] for each in (site.pilot, site.alder)] == ["returned", "satisfactory"]
    assert (site.reviewer.tasks(), site.alder.get(alder + "/case")["notices"][0]["reviews"]) == ([], [])
    site.pilot.post(alder + "/issue", WHY)
    site.reviewer.post(alder + "/reviews", {"outcome": "accepted", "version": 1}, status=409)
    assert site.alder.post(home + "/appeals", {"text": "A doubt"})["version"] == 2


def test_a_notice_is_for_the_revision_that_was_read_and_waits_for_a_request(site):
    home = open_audit(site)
    site.pilot.post(site.member(home, site.alder) + "/issue", status=409)
    submitted(site, home, site.alder, "1")
    alder = submitted(site, home, site.alder, "2")
    site.pilot.post(alder + "/issue", {"revision": 1}, status=409)
    request = site.alder.post(home + "/change-requests", {"kind": "withdrawal", **WHY})
    site.pilot.post(alder + "/issue", status=409)
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    site.pilot.post(alder + "/issue", status=409)
    assert states(site.alder, home) == {"Lab Alder": "withdrawn"}


def test_an_audit_from_a_template_scores_raw_readings(site):
    pilot = Reader(site, site.pilot)
    form = html.fromstring(pilot.send("/comparisons/proposal", {"template": "price-scale", "_scheme": "audit"}).text)
    for blank in form.xpath("//template"):
        blank.drop_tree()
    fields = {}
    for name, value in form.xpath("//form")[0].form_values():
        fields.setdefault(name, []).append(value)
    references = pilot.send("/comparisons", fields | {"participants[]": "Lab Alder"}).headers["HX-Redirect"]
    home = references.removesuffix("/references")
    points = site.pilot.get(home + "/protocol")["protocol"]["points"]
    site.pilot.post(
        home + "/references", {"references": [{"point": each["name"], "value": "1", "U": "1"} for each in points]}
    )
    site.pilot.post(home + "/open")
    (raw,) = SUBMISSIONS["raw_readings"]["value"]["results"]
    top = next(each["name"] for each in points if float(each["load"]) == 15000)
    site.alder.post(home + "/submissions", {"results": [raw | {"point": top}]})
    # The error is -1.0 g. The weights and eccentricity give 0.433 g each, and the range 0.5/1.69 g, so U² = 1.850
    # and, with u_e² = 0.5²/6 for the step, En = -2/√3.017.
    assert en(site.pilot.post(site.member(home, site.alder) + "/issue")) == pytest.approx(-1.1515, abs=0.001)


def test_a_record_sheet_is_scored_and_a_point_left_out_is_named(site, tmp_path):
    given = [{"point": point, "value": "-0.07", "U": "0.16"} for point in ("1 MPa", "2 MPa")]
    home = open_audit(site, **sheets.gauge(), references=given)
    site.alder.post(home + "/submissions", sheets.sent())
    alder = site.member(home, site.alder)
    assert "points-missing" in codes(site.pilot.get(alder + "/case")["preview"])
    # The sheet gives 0.03 with U = 0.12, and 0.10/√(0.12² + 0.16²) = 0.5.
    assert en(site.pilot.post(alder + "/issue")) == pytest.approx(0.5)
    assert "Noresultwasreportedat2MPa" in notice_text(site.alder, home)
    assert Bundle(site.pilot.get(home + "/evidence"), tmp_path / "b.zip").differences() == ""


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_an_audit_refuses_what_only_a_round_can_use(site):
    audit = DEFINITION | {"scheme": "audit"}
    for fields, place in (
        ({"circulation": "ring"}, "circulation"),
        ({"disclosure": "names"}, "disclosure"),
        ({"reference_lab": "Lab Birch"}, "reference_lab"),
        ({"outliers": "grubbs"}, "outliers"),
        ({"references": [REFERENCE], "reference": "1", "reference_U": "1"}, "references"),
        ({"references": [REFERENCE], "scheme": "round"}, "references"),
        ({"traceability": "F1"}, "traceability"),
        ({"references": [REFERENCE, REFERENCE]}, "references[1].point"),
        ({"references": [REFERENCE | {"point": "1 kg"}]}, "references[0].point"),
        ({"references": [REFERENCE | {"before": "1"}]}, "references[0].value"),
    ):
        assert places(site.pilot.post("/comparisons", audit | fields, status=422)) == [place]
    site.pilot.post("/comparisons", audit | {"participants": [site.pilot.name]}, status=409)
    home = open_audit(site)
    secret = {"protocol": PROTOCOL | {"reference": "1", "reference_U": "1"}, **WHY}
    assert places(site.pilot.put(home + "/protocol", secret, status=422)) == [
        "protocol.reference",
        "protocol.reference_U",
    ]
    assert "Grubbs" not in site.alder.get(home + "/protocol/document?lang=en").decode()
    again = site.pilot.get(home + "/template")
    assert (again["scheme"], again["participants"], again["references"]) == ("audit", [], [])
    site.pilot.post("/comparisons", again)


def test_a_lab_added_by_mistake_and_an_illustrative_audit_are_removed(site, tmp_path):
    home = busy_audit(site, illustrative=True)
    third = site.member(home, site.third)
    site.pilot.post(third + "/references", lodging("7"))
    site.pilot.delete(third)
    site.pilot.post(home + "/members", {"organisation": site.third.name})
    third = submitted(site, home, site.third, "0.25")
    assert en(site.pilot.post(third + "/issue")) == 0
    for path in (home, third):
        assert Bundle(site.pilot.get(path + "/evidence"), tmp_path / "b.zip").differences() == ""
    site.pilot.delete(home)
    assert site.pilot.items("/audits") == []


def test_the_register_spans_audits_and_is_exported(site):
    first = open_audit(site, participants=["Lab Alder"], title="=Scales")
    number = site.pilot.post(submitted(site, first, site.alder, "1") + "/issue")["number"]
    with counting(site.database) as few:
        site.pilot.get("/audits")
    submitted(site, open_audit(site, title="Gauges"), site.birch, "1")
    site.comparison("open")
    site.pilot.get("/audits")
    with counting(site.database) as more:
        assert site.pilot.get("/audits")["total"] == 4
    assert len(more) <= len(few) + 1  # The one looks for revealed values.
    assert [each["lab"] for each in site.pilot.items("/audits?search=" + number.lower())] == ["Lab Alder"]
    assert [(each["title"], each["state"]) for each in site.birch.items("/audits")] == [("Gauges", "submitted")]
    workbook = site.pilot.get("/audits/document?lang=zh")
    assert all(
        words in text_of(workbook, "xlsx")
        for words in ("=Scales", number, "符合规定要求", "已提交，待签发", "丙计量所")
    )
    assert b"<f>" not in members(workbook)["xl/worksheets/sheet1.xml"]
    assert "Gauges" not in text_of(site.pilot.get(first + "/register/document"), "xlsx")


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_notice_of_twenty_points_fits_on_two_pages(site):
    names = [f"{load} kg" for load in range(1, 21)]
    given = [{"point": name, "before": "0.2", "after": "0.3", "U": "0.75"} for name in names]
    home = open_audit(site, points=[{"name": name, "unit": "g"} for name in names], references=given, traceability="F1")
    signatories = dict.fromkeys(("prepared", "reviewed", "approved"), "Signatory")
    site.pilot.put(home + "/presentation", {"contact": "Address\nTelephone", "signatories": signatories})
    site.pilot.put(home + "/presentation/logo", files={"logo": ("logo.png", LOGO)})
    site.third.post(home + "/submissions", {"results": [result("2", "1.0", name) for name in names]})
    site.pilot.post(site.member(home, site.third) + "/issue")
    for language in ("zh", "en"):
        assert pdf_text(site.third.get(f"{home}/notice?format=pdf&lang={language}")).count("\f") <= 2
