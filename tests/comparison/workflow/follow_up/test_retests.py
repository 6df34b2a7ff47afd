"""Retests, through the API and the pages. Each expected En is worked out here from the figures sent."""

import io
import json
import zipfile
from math import sqrt

import pytest

from comparison.evidence.verification import verify_bundle
from comparison.workflow import trail
from tests.support.browsing import Reader
from tests.support.entry import SCALE, published
from tests.support.sheets import gauge, sent
from tests.support.site import result, submission

WHY = {"reason": "Its weights were recalibrated"}
OTHER = {**WHY, "artifact": "Scale B", "references": [{"point": "15 kg", "value": "7.4321", "U": "0.75"}]}


def opened(site, home, body=WHY, lab=None):
    return f"{home}/retests/{site.pilot.post(site.member(home, lab or site.third) + '/retests', body)['id']}"


def refusal(caller, path, body):
    (error,) = caller.post(path, body, 422)["errors"]
    return error["path"]


def finished(site, home, *steps):
    for step in (*steps, "close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}")
    return home


def document(caller, path, language="en"):
    return caller.get(f"{path}?format=html&lang={language}").decode()


def differences(site, home, tmp_path, forge=lambda files: None):
    with zipfile.ZipFile(io.BytesIO(site.pilot.get(home + "/evidence"))) as bundle:
        files = {name: bundle.read(name).decode() for name in bundle.namelist()}
    forge(files)
    with zipfile.ZipFile(tmp_path / "evidence.zip", "w") as bundle:
        for name, content in files.items():
            bundle.writestr(name, content)
    return [each.text("en") for each in verify_bundle(tmp_path / "evidence.zip").differences]


def test_a_lab_passes_after_retest_and_nothing_else_changes(site, tmp_path):
    home, lab = site.comparison("final", illustrative=True, method="weighted-mean"), site.third
    outcome, notice = site.pilot.get(home + "/outcome"), document(lab, home + "/notice")
    retest = opened(site, home, {"reason": "Lab Birch lent it weights"})
    assert "retest" in lab.tasks() and "follow-retest" in site.pilot.tasks() and "retest" not in site.alder.tasks()
    file = lab.post(home + "/attachments", files={"file": ("record.txt", b"readings")})
    again = submission("0.5", "2.0", attachments=[file["id"]])
    assert "En" not in lab.post(retest + "/submissions/check", again)["results"][0]
    scored = lab.post(retest + "/submissions", again)
    # The issued mean is -0.5 with u = 1/3, and with no weight the variances add.
    assert scored["results"][0]["En"] == pytest.approx(1.0 / (2 * sqrt(1 + 1 / 9)))
    assert (scored["status"], scored["reason"]) == ("satisfactory", "*** lent it weights")
    assert lab.post(retest + "/submissions", again) == scored
    lab.post(retest + "/submissions", submission("-0.5", "2.0"), 409)
    site.pilot.post(retest + "/cancel", WHY, 409)

    assert site.pilot.get(home + "/outcome") == outcome
    assert "retest" not in lab.tasks() and "follow-retest" not in site.pilot.tasks()
    assert lab.items(home + "/corrective-actions")[0]["retested"] == {"15 kg": "satisfactory"}
    assert "retest" not in notice
    for text in (document(lab, home + "/notice"), document(site.reviewer, home + "/retests/supplement")):
        assert "passed after retest" in text and "knew the reference value" in text
    assert "补测合格" in document(lab, home + "/retests/supplement", "zh")
    for format, start in (("pdf", b"%PDF"), ("docx", b"PK"), ("xlsx", b"PK")):
        assert lab.get(f"{home}/retests/supplement?format={format}").startswith(start)
    assert site.alder.items(home + "/retests") == []
    assert all("retest" not in document(site.alder, home + path) for path in ("/notice", "/report"))
    assert differences(site, home, tmp_path) == []
    admin, merged = site.add_user("Office", admin=True), lab.get("/me")["organisation"]["id"]
    admin.post(f"/organisations/{merged}/merge", {"organisation": "Office", **WHY})
    assert lab.items(home + "/retests") == [scored]
    site.pilot.delete(home)


def test_another_artifacts_value_is_hidden_until_the_lab_has_submitted(site):
    home, lab = site.comparison("final", instability="0.2"), site.third
    assert refusal(site.pilot, site.member(home, lab) + "/retests", OTHER | {"references": []}) == "references"
    mistake = opened(site, home, OTHER)
    site.pilot.post(site.member(home, lab) + "/retests", WHY, 409)
    site.pilot.post(mistake + "/cancel", WHY)
    lab.post(mistake + "/submissions", submission("7", "1.0"), 409)
    retest, pages = opened(site, home, OTHER), Reader(site, lab)
    seen = [lab.request("GET", home + "/retests"), pages.get(home + "/retests"), pages.get(retest + "/entry")]
    assert all("Scale B" in answer.text and "7.43" not in answer.text for answer in seen)
    assert "7.43" in Reader(site, site.pilot).text(home + "/retests")

    scored = lab.post(retest + "/submissions", submission("9.9321", "1.0"))
    assert (scored["results"][0]["En"], scored["references"][0]["value"]) == (pytest.approx(2.5 / 1.25), "7.4321")
    text = document(lab, home + "/notice")
    assert "did not pass" in text and "was withheld" in text and "passed after" not in text
    opened(site, home, OTHER)
    assert [each["reference_known"] for each in lab.items(home + "/retests")] == [False, False, True]


@pytest.mark.parametrize(
    ("rules", "U_d", "verdict"),
    [
        ({"instability": "0.3"}, 2 * sqrt(0.25 + 1 / 9 + 0.09), "satisfactory"),
        ({"instability": "0.6", "inconclusive_factor": 1}, 2 * sqrt(0.25 + 1 / 9 + 0.36), "inconclusive"),
        ({"reference_lab": "Lab Alder"}, 2 * sqrt(0.25 + 1 / 9), "satisfactory"),
        ({"reference_lab": "Lab Alder", "en": "iso13528"}, sqrt(1 + 1), "satisfactory"),
    ],
)
def test_the_issued_rules_hold(site, rules, U_d, verdict):
    home = site.comparison("submitted", **{"method": "weighted-mean"} | rules)
    if "reference_lab" in rules:
        site.alder.post(home + "/submissions", {"results": [result("-0.5", "1.0", k=3)]})
    retest = opened(site, finished(site, home))
    scored = site.third.post(retest + "/submissions", submission("0.5", "1.0"))
    assert (scored["results"][0]["En"], scored["status"]) == (pytest.approx(1 / U_d), verdict)


def test_under_drift_the_pilot_must_give_the_reference_value(site):
    home = site.comparison("open", stability="drift")
    for on, value in (("2026-01-10", "0.0"), ("2026-04-01", "0.3"), ("2026-07-01", "0.6")):
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": on, "value": value, "u": "0.05"})
    for lab, value, day in zip(site.labs, ("0.1", "0.2", "2.9"), ("02-03", "03-11", "04-20"), strict=True):
        lab.post(home + "/submissions", submission(value, "1.0", measured_on=f"2026-{day}"))
    finished(site, home)
    assert refusal(site.pilot, site.member(home, site.third) + "/retests", WHY) == "references"
    retest = opened(site, home, {**WHY, "references": [{"point": "15 kg", "value": "1.0", "U": "0.75", "u_e": 0}]})
    scored = site.third.post(retest + "/submissions", submission("1.5", "1.0"))
    assert (scored["results"][0]["En"], scored["reference_known"]) == (pytest.approx(0.4), True)


def test_a_retest_takes_exactly_its_points_and_says_what_it_left(site):
    names = ["1 kg", "2 kg", "3 kg"]
    home = site.comparison("open", points=[{"name": name, "unit": "g"} for name in names], reference=0, reference_U=1)
    for lab, values in ((site.alder, "000"), (site.third, "055")):
        lab.post(home + "/submissions", {"results": list(map(result, values, "111", names))})
    finished(site, home)
    assert refusal(site.pilot, site.member(home, site.alder) + "/retests", WHY) == "points"
    both = opened(site, home)
    assert refusal(site.third, both + "/submissions", {"results": [result("0", "1", "2 kg")]}) == "results"
    site.pilot.post(both + "/cancel", WHY)
    inbox = opened(site, home, {**WHY, "points": ["2 kg"]}) + "/submissions"
    assert refusal(site.third, inbox, {"results": list(map(result, "00", "11", names))}) == "results[0].point"
    assert refusal(site.third, inbox, {"results": [result("0", "1", "2 kg", budget=None)]}) == "results[0].budget"
    site.third.post(inbox, {"results": [result("0", "1", "2 kg")]})
    assert "did not cover the unsatisfactory result at 3 kg" in document(site.third, home + "/notice")


def test_a_retest_that_is_open_during_an_amendment_gets_the_amended_value(site, tmp_path):
    home = site.comparison("final", method="weighted-mean")
    retest = opened(site, home)
    site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": site.third.name, **WHY}], **WHY})
    for step in ("/draft-amendment", "/amendments"):
        site.pilot.post(home + step, WHY)
    scored = site.third.post(retest + "/submissions", submission("0.5", "2.0"))
    # The other two give -1.0625 with u² = 1/8.
    assert scored["results"][0]["En"] == pytest.approx(1.5625 / (2 * sqrt(1 + 1 / 8)))
    assert (scored["edition"], scored["amended"], scored["scored_under"]) == (1, True, 2)
    assert differences(site, home, tmp_path) == []


def test_verify_recomputes_the_score_even_under_a_rewritten_chain(site, tmp_path):
    home = site.comparison("final", method="weighted-mean")
    site.third.post(opened(site, home) + "/submissions", submission("4.0", "2.0"))

    def forge(files):
        path = next(name for name in files if name.startswith("retests/"))
        sealed, events = json.loads(files[path]), list(map(json.loads, files["audit.jsonl"].splitlines()))
        sealed["record"]["points"][0]["results"][0]["En"] = 0.5
        files[path] = trail.canonical(sealed)
        events[-1]["detail"]["sha256"] = trail.digest(files[path])
        events[-1]["hash"] = trail.event_hash(events[-1])
        files["audit.jsonl"] = "\n".join(map(trail.canonical, events))
        files["manifest.json"] = json.dumps(json.loads(files["manifest.json"]) | {"head": events[-1]["hash"]})

    (found,) = differences(site, home, tmp_path, forge)
    assert "the retest of 丙计量所" in found and "En is 0.5, but should be 2.134" in found


def test_the_pages_take_a_raw_record(site):
    home, lab, pilot = site.comparison("open", **SCALE), Reader(site, site.third), Reader(site, site.pilot)
    lab.send(home + "/entry", lab.fields(home + "/entry") | published() | {"action": "submit"})
    first = site.third.items(home + "/submissions")[0]["results"][1]
    site.pilot.post(home + "/close")
    site.pilot.post(home + "/evaluations", {"reference": "9", "reference_U": "0.5", **WHY})
    for step in ("/draft", "/publish"):
        site.pilot.post(home + step)
    form = pilot.fields(home + "/retests") | WHY | {"_lab": site.member(home, site.third).rpartition("/")[2]}
    form |= {"points[]": first["point"], "artifact": "Scale B", "references[1].value": "-0.5"}
    assert list(pilot.problems(home + "/retests", form)) == ["references[1].U"]
    pilot.send(home + "/retests", form | {"references[1].U": "0.5"})

    retest = f"{home}/retests/{site.third.items(home + '/retests')[0]['id']}"
    typed = lab.fields(retest + "/entry?start=first", retest + "/entry")
    assert lab.send(retest + "/check", typed).json()["figures"]["results.0.budget.U"] == "1.3"
    assert "cannot be revised" in lab.send(retest + "/entry", typed).text
    lab.send(retest + "/entry", typed | {"action": "submit"})
    (again,) = site.third.items(home + "/retests")[0]["results"]
    assert (again["value"], again["U"]) == ("-1.0", first["U"])
    # The scale is read in steps of 0.5 g, so (2 u_e)² is 4 × 0.5² / 6.
    assert again["En"] == pytest.approx(-0.5 / sqrt(float(first["U"]) ** 2 + 0.25 + 1 / 6))
    assert "Passed after retest" in lab.text(home + "/retests")


def test_a_retest_is_typed_on_the_record_sheet_and_its_hash_is_named(site, tmp_path):
    home = site.comparison("open", **gauge(), reference="0.5", reference_U="0.05")
    for lab in (site.alder, site.third):
        lab.post(home + "/submissions", sent())
    retest, lab = opened(site, finished(site, home)), Reader(site, site.third)
    typed = lab.fields(retest + "/entry?start=first", retest + "/entry")
    typed |= {"results.0.runs.0.values.p": "1.61", "results.0.runs.1.values.p": "1.65"}
    lab.send(retest + "/entry", typed | {"action": "submit"})
    (scored,) = site.third.items(home + "/retests")
    # The error is 0.63 with U = 0.12, so d = 0.13 and U(d) = 0.13.
    assert scored["results"][0]["En"] == pytest.approx(1.0)
    assert differences(site, home, tmp_path) == []
    outcome = verify_bundle(tmp_path / "evidence.zip", evidence_hash=scored["evidence_hash"])
    assert (outcome.differences, "the retest of 丙计量所" in outcome.notes[0].text()) == ([], True)
