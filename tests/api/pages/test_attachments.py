"""A lab's attachments: one list wherever it is shown, a task while any is owed, and a way back for a wrong file."""

import io

import pytest

from comparison.evidence.verification import verify_bundle
from tests.api.pages.test_entry import BUDGETED, OpenForm
from tests.support.audits import open_audit
from tests.support.browsing import Reader
from tests.support.site import submission

REQUIRED = ["raw-record", "sealed-report"]


def scan(name="scan.pdf"):
    return {"enclosed": (name, b"%PDF")}


def listed(caller, home):
    (own,) = (each for each in caller.items(home + "/enclosures") if each["lab"] == "Lab Alder")
    return own


def test_a_raw_record_attached_in_the_form_counts_and_the_rest_is_a_task(site):
    home = site.comparison("open", required_attachments=REQUIRED)
    form = OpenForm(site, home)
    form.reader.send(home + "/entry/attachments", {"item": "raw-record"}, files=scan())
    assert listed(site.pilot, home)["missing"] == ["sealed-report"]
    form.submit(BUDGETED)
    assert site.alder.tasks() == ["enclose"]
    assert "Nothing awaits" not in form.reader.text(home)
    form.reader.send(home + "/enclosures", {"item": "sealed-report"}, files=scan())
    assert site.alder.tasks() == []
    site.alder.post(home + "/submissions", submission("-1.1", "1.0"))
    assert site.alder.tasks() == ["enclose"]


def test_a_private_file_is_opened_by_handing_it_in_and_deleted_by_taking_it_back(site):
    home, reader = site.comparison("open", required_attachments=REQUIRED), Reader(site, site.alder)
    file = site.alder.post(home + "/attachments", files={"file": ("payroll.pdf", b"%PDF")})["id"]
    site.pilot.get(f"{home}/attachments/{file}", status=404)
    Reader(site, site.birch).send(home + "/enclosures", {"item": "raw-record", "use": file}, 404)
    for _twice in range(2):
        reader.send(home + "/enclosures", {"item": "raw-record", "use": file})
    assert [each["name"] for each in listed(site.pilot, home)["files"]] == ["payroll.pdf"]
    assert site.pilot.get(f"{home}/attachments/{file}") == b"%PDF"
    site.birch.get(f"{home}/attachments/{file}", status=404)
    back = {"item": "raw-record", "take_back": file, "lab": listed(site.alder, home)["id"]}
    Reader(site, site.birch).send(home + "/enclosures", back, 404)
    Reader(site, site.pilot).send(home + "/enclosures", back, 409)
    reader.send(home + "/enclosures", back)
    assert (listed(site.pilot, home)["missing"], site.alder.items(home + "/attachments")) == (REQUIRED, [])


def test_the_pilot_takes_back_what_it_handed_in_and_a_program_removes_its_labs(site):
    home = site.comparison("open", required_attachments=REQUIRED)
    pilot, fields = Reader(site, site.pilot), {"item": "raw-record", "lab": listed(site.alder, home)["id"]}
    assert not pilot.read(home + "/enclosures").xpath("//select[@name='item']/option[@selected]")
    for name in ("a.pdf", "b.pdf"):
        pilot.send(home + "/enclosures", fields, files=scan(name))
    first, second = listed(site.pilot, home)["files"]
    pilot.send(home + "/enclosures", fields | {"take_back": first["id"]})
    site.alder.delete(f"{home}/attachments/{second['id']}")
    assert listed(site.pilot, home)["files"] == []


def test_a_file_that_a_report_cites_stays_in_its_evidence(site):
    home, reader = site.comparison("evaluated", required_attachments=REQUIRED), Reader(site, site.alder)
    reader.send(home + "/enclosures", {"item": "raw-record"}, files=scan())
    site.pilot.post(home + "/draft")
    (file,) = listed(site.reviewer, home)["files"]
    reader.send(home + "/enclosures", {"item": "raw-record", "take_back": file["id"]})
    assert site.reviewer.get(f"{home}/attachments/{file['id']}") == b"%PDF"
    assert verify_bundle(io.BytesIO(site.pilot.get(home + "/evidence"))).differences == []


@pytest.mark.parametrize("audit", [False, True])
def test_a_lab_that_left_out_a_point_is_told_so(site, audit):
    points = [{"name": name, "unit": "g"} for name in ("15 kg", "5 kg")]
    references = [{"point": each["name"], "value": "0", "U": "1"} for each in points]
    home = open_audit(site, points=points, references=references) if audit else site.comparison("open", points=points)
    site.alder.post(home + "/submissions", submission("-1.0", "1.0"))
    for path in (home, home + "/submissions"):
        assert "Your submission has no result at: 5 kg." in Reader(site, site.alder).text(path)
        assert "has no result at" not in Reader(site, site.birch).text(path)


def test_a_wrong_file_is_taken_out_of_a_returned_corrective_action(site):
    home, reader = site.comparison("final"), Reader(site, site.third)
    path = f"{home}/corrections/{site.third.items(home + '/corrective-actions')[0]['id']}"
    files = [("file", (name, b"%PDF")) for name in ("right.pdf", "wrong.pdf")]
    reader.send(path, {"cause": "Worn weights", "measures": "Replaced"}, files=files)
    Reader(site, site.reviewer).send(path + "/decision", {"outcome": "returned", "reasons": "Wrong certificate"})
    right, _wrong = reader.read(home + "/corrections").xpath("//input[@type='checkbox'][@checked]/@value")
    reader.send(path, reader.fields(home + "/corrections", path) | {"attachments[]": [right]})
    assert [each["name"] for each in site.third.items(home + "/corrective-actions")[0]["attachments"]] == ["right.pdf"]
