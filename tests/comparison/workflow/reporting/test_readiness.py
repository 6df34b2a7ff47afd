"""The check before opening and before issuing, through the API and the pages."""

import pytest

from comparison.evidence.verification import verify_bundle
from tests.support.browsing import Reader
from tests.support.site import RESULTS, submission

WHY = {"reason": "The organiser insists, says Lab Birch"}
# Values with U = 1, and the rules under which they raise each doubt.
DOUBTFUL = {
    "reference-pulled": ([("0.1", "1"), ("-0.1", "1"), ("50", "1")], {"method": "weighted-mean"}),
    "no-consensus": ([("0", "1"), ("5", "1"), ("10", "1")], {}),
    "uncertainty-implausible": ([("0.1", "1"), ("-0.1", "1"), ("-500", "800")], {}),
}


def evaluated(site, results, **rules):
    home = site.comparison("open", **rules)
    for lab, figures in zip(site.labs, results, strict=True):
        lab.post(home + "/submissions", submission(*figures))
    for step in ("close", "evaluations"):
        site.pilot.post(f"{home}/{step}")
    return home


def items(site, home):
    return {item["code"]: item for item in site.pilot.items(home + "/readiness")}


def needing_reason(site, home):
    return [item["code"] for item in site.pilot.items(home + "/readiness") if item["needs_reason"]]


def report(reader, home):
    return reader.get(home + "/report?lang=en").decode()


def test_reminders_do_not_stop_the_opening(site):
    home = site.comparison(participants=[], deadline="2020-01-01T00:00")
    assert set(items(site, home)) == {"deadline-past", "no-labs"}
    assert "No laboratory takes part yet" in Reader(site, site.pilot).text(home)
    assert site.pilot.post(home + "/open")["phase"] == "open"


def test_a_clean_round_needs_nothing(site):
    home = site.comparison("evaluated", deadline="2100-01-01T00:00")
    assert set(items(site, home)) == {"no-signatories"}
    site.pilot.put(home + "/presentation", {"signatories": {"approved": "The director"}})
    assert items(site, home) == {}
    for step in ("draft", "publish"):
        site.pilot.post(f"{home}/{step}")
    assert "reason for issuing" not in report(site.alder, home)


@pytest.mark.parametrize("code", DOUBTFUL)
def test_a_doubt_needs_a_reason_once_and_every_edition_prints_it(site, tmp_path, code):
    results, rules = DOUBTFUL[code]
    home = evaluated(site, results, **rules)
    assert needing_reason(site, home) == [code]
    site.pilot.post(home + "/draft", status=409)
    site.pilot.post(home + "/draft", {"reason": " "}, 409)
    assert site.pilot.items(home + "/editions") == []
    site.pilot.post(home + "/draft", WHY)
    assert (needing_reason(site, home), items(site, home)[code]["reason"]) == ([], WHY["reason"])
    for step in ("evaluations", "redraft", "publish"):
        site.pilot.post(f"{home}/{step}")
    site.pilot.post(home + "/amendments", {"reason": "A misprint"})
    assert "The organiser insists, says ***" in report(site.alder, home)
    assert WHY["reason"] in report(site.reviewer, home)
    issues = [event["detail"] for event in site.pilot.items(home + "/audit") if event["action"] == "report-issued"]
    assert [[each["reason"] for each in detail["doubts"]] for detail in issues] == [[WHY["reason"]]] * 4
    (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    assert verify_bundle(tmp_path / "evidence.zip").differences == []


def test_no_later_edition_goes_round_the_check(site):
    home = evaluated(site, DOUBTFUL["reference-pulled"][0])
    pulling = {"method": "weighted-mean", "reason": "A comment"}
    site.pilot.post(home + "/draft", WHY)
    site.pilot.post(home + "/evaluations", pulling)
    for step in ("redraft", "publish"):
        site.pilot.post(f"{home}/{step}", status=409)
    site.pilot.post(home + "/evaluations", pulling | {"method": "auto"})
    for step in ("redraft", "publish"):
        site.pilot.post(f"{home}/{step}")
    site.pilot.post(home + "/evaluations", pulling)
    assert items(site, home)["verdict-unseen"]["stops"] == ["amend"]
    for step in ("draft-amendment", "amendments"):
        site.pilot.post(f"{home}/{step}", WHY, 409)
    Reader(site, site.pilot).send(home + "/report/draft-amendment", WHY | {"justification": "It is prescribed"})
    site.pilot.post(home + "/amendments", WHY)
    assert "It is prescribed" in report(site.alder, home)


def test_a_stated_figure_that_the_mended_protocol_outdates_needs_a_reason(site):
    inputs = [
        {"symbol": "m", "name": "Load", "unit": "g", "by": "pilot", "each": "record"},
        {"symbol": "I", "name": "Indication", "unit": "g", "by": "lab", "each": "run"},
    ]
    sheet = {"unit": "g", "sign": "error", "model": "E = I - m", "repeatability": {"of": "mean"}, "inputs": inputs}
    sheet["components"] = [{"name": "Reading", "input": "I", "u": "0.5"}]
    home = site.comparison("open", sign="error", sheet={"definition": sheet, "values": {"m": "100"}})
    readings = {"point": "15 kg", "budget": {"kind": "sheet", "values": {"I": ["110", "110.2", "109.8"]}}}
    for lab in site.labs:
        lab.post(home + "/submissions", {"results": [readings | ({"value": "10.0"} if lab is site.birch else {})]})
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    protocol["sheet"]["values"]["m"] = "110"
    site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "A slip"})
    for step in ("close", "evaluations"):
        site.pilot.post(f"{home}/{step}")
    assert items(site, home)["uncertainty-outdated"]["message"].endswith("15 kg (Lab Birch).")
    site.pilot.post(home + "/draft", status=409)
    site.pilot.post(home + "/draft", WHY)
    assert "no longer follows from its own record" in report(site.alder, home)


def test_an_audits_notice_does_not_go_round_the_check(site):
    limit = {"U_ranges": [{"high": "3"}]}
    home = site.comparison("open", scheme="audit", reference="0", reference_U="0.5", **limit)
    site.alder.post(home + "/submissions", submission("-500", "800"))
    assert needing_reason(site, home) == ["uncertainty-implausible"]
    assert "Needs a reason" in Reader(site, site.pilot).text(home)
    issue = site.member(home, site.alder) + "/issue"
    site.pilot.post(issue, status=409)
    site.pilot.post(issue, WHY)
    site.pilot.post(issue, {"reason": "A misprint"})
    assert "The organiser insists, says ***" in site.alder.get(home + "/notice?lang=en").decode()


def test_a_city_in_the_text_is_pointed_out_even_if_typed_just_before_issuing(site):
    name = "湖畔市计量院（湖畔市纤维中心）"
    site.add_user(name)
    home, pilot = site.comparison("evaluated", participants=[*RESULTS, name]), Reader(site, site.pilot)
    site.pilot.put(home + "/narrative", {"analysis": "湖畔市计量院 and 湖畔市纤维中心 sent nothing. A birch fell."})
    assert "text-resembles-lab" not in items(site, home)
    typed = {"analysis": "湖畔的实验室未交，Birch迟交。"}
    pilot.send(home + "/report/draft", typed)
    assert site.pilot.get(home)["phase"] == "closed"
    words = items(site, home)["text-resembles-lab"]["message"]
    assert "湖畔" in words and "Birch" in words
    pilot.send(home + "/report/draft", typed)
    assert site.pilot.get(home)["phase"] == "draft"
