"""The pilot's own chapters, from the editor to every reader's copy and the evidence."""

import io
import zipfile

import pytest
from PIL import Image

from comparison.evidence.verification import verify_bundle
from tests.reports.reading import text_of
from tests.support.browsing import Reader
from tests.support.pictures import picture

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
TEXT = "# Visits\n- Called on Lab Birch\n1. Level it\n"
TEXT += "Table: Causes\nCause\tLabs\nWorn weights\t17.25\n[picture 1]\n2*3*4 <b>x"
PHOTO = picture((3000, 2000), "JPEG")


def photographs(word):
    return [name for name in zipfile.ZipFile(io.BytesIO(word)).namelist() if name.endswith(".jpg")]


def test_chapters_are_masked_frozen_and_in_the_evidence(site, tmp_path):
    home = site.comparison("evaluated")
    address = home + "/chapters/report"
    site.pilot.put(address, {"chapters": [{"title": "Lab Birch's case", "text": TEXT, "place": "annex"}]})
    saved = site.pilot.post(address + "/0/pictures", data={"caption": "At Lab Birch"}, files={"file": ("a", PHOTO)})
    site.pilot.post(home + "/draft")
    saved["chapters"][0]["pictures"][0]["for_participants"] = True
    saved["chapters"][0]["text"] += "\nAn afterthought"
    site.pilot.put(address, saved)
    site.pilot.put(address, saved, 409)
    for format in ("html", "pdf", "docx", "xlsx"):
        named, coded = (
            "".join(text_of(reader.get(f"{home}/report?format={format}"), format).split())
            for reader in (site.reviewer, site.alder)
        )
        for words in ("LabBirch'scase", "Visits", "CalledonLabBirch", "Levelit", "Worn", "AtLabBirch", "2*3*4<b>x"):
            assert words in named, format
        assert "Calledon***" in coded
        assert "Birch" not in coded
        assert "afterthought" not in named + coded
    assert photographs(site.reviewer.get(home + "/report?format=docx"))
    assert not photographs(site.alder.get(home + "/report?format=docx"))
    site.pilot.post(home + "/redraft")
    assert photographs(site.alder.get(home + "/report?format=docx"))

    (tmp_path / "evidence.zip").write_bytes(site.reviewer.get(home + "/evidence"))
    assert verify_bundle(tmp_path / "evidence.zip").differences == []
    bundle = zipfile.ZipFile(tmp_path / "evidence.zip")
    assert b"Worn weights" in bundle.read("audit.jsonl")
    [kept] = [name for name in bundle.namelist() if name.endswith(".jpg")]
    assert Image.open(bundle.open(kept)).size == (1600, 1067)


def test_the_protocols_chapters_make_a_version_and_need_a_reason_once_open(site):
    home = site.comparison("open")
    address, change = home + "/chapters/protocol", {"chapters": [{"title": "Packing", "text": "Ask Lab Birch."}]}
    before = site.pilot.get(home)["protocol_version"]
    site.pilot.put(address, change, 422)
    assert site.pilot.put(address, change | {"reason": "Forgotten"})["version"] == before + 1
    assert "Forgotten" in text_of(site.pilot.get(home + "/protocol/document"), "html")
    site.alder.get(address, status=403)


def test_the_editor_adds_moves_and_removes_and_loses_nothing_to_a_bad_picture(site):
    home = site.comparison("evaluated")
    page, address = Reader(site, site.pilot), home + "/chapters/report"
    page.send(address, page.fields(address) | {"chapters[0].title": "One"}, files={"chapters[0].file": ("a", PHOTO)})
    page.send(address, page.fields(address) | {"chapters[1].title": "Two", "chapters[1].text": TEXT})
    page.send(address, page.fields(address) | {"_up": "1"})
    saved = site.pilot.get(address)
    assert [(each["title"], len(each["pictures"])) for each in saved["chapters"]] == [("Two", 0), ("One", 1)]
    assert not saved["chapters"][1]["pictures"][0]["for_participants"]
    removal = page.fields(address) | {"remove.0": "true"}
    assert "chapters[1].file" in page.problems(address, removal, files={"chapters[1].file": ("a.png", b"text")})
    assert site.pilot.get(address) == saved
    page.send(address, removal)
    assert site.pilot.get(address)["chapters"] == saved["chapters"][1:]
