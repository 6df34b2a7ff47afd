"""How an audit's notice looks, and the words of its outcome. All names and figures are illustrative."""

import json
from hashlib import sha256

import pytest
from sqlalchemy import select

from comparison.store.tables import AuditNotice
from tests.comparison.evidence.test_verification import Bundle
from tests.reports.reading import members, text_of
from tests.support.audits import open_audit, submitted
from tests.support.browsing import Reader
from tests.support.pictures import LOGO, picture
from tests.support.site import submission

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def pictures_in(word_file):
    return [content for name, content in members(word_file).items() if name.startswith("word/media/")]


def test_a_notice_keeps_the_letterhead_that_it_was_issued_with(site, tmp_path):
    home, pilot = open_audit(site), Reader(site, site.pilot)
    page = home + "/report/presentation"
    assert page in pilot.read(home).xpath("//a/@href")
    typed = pilot.fields(page) | {"contact": "Room 7", "signatories.approved": "First approver"}
    assert not any(name.startswith(("sections", "remarks", "advance_tests")) for name in typed)
    pilot.send(page, typed, files={"logo": ("logo.png", LOGO)})
    logo = pilot.get(home + "/report/logo").content
    site.pilot.post(submitted(site, home, site.alder, "0.5") + "/issue")

    # Nothing of the first notice has been written yet.
    site.pilot.put(home + "/presentation", {"contact": "Room 8", "signatories": {"approved": "Second approver"}})
    site.pilot.put(home + "/presentation/logo", files={"logo": ("logo.png", picture((90, 90)))})
    site.pilot.post(submitted(site, home, site.birch, "0.5") + "/issue")
    first, second = (lab.get(home + "/notice?lang=en&format=docx") for lab in (site.alder, site.birch))
    assert all(words in text_of(first, "docx") for words in ("contactdetailsRoom7", "Firstapprover", "(Seal)"))
    assert all(words in text_of(second, "docx") for words in ("Room8", "Secondapprover"))
    assert pictures_in(first) == [logo] != pictures_in(second)

    evidence = site.pilot.get(site.member(home, site.alder) + "/evidence")
    (sealed,) = (json.loads(text) for name, text in members(evidence).items() if name.startswith("notices/"))
    assert sealed["letterhead"]["logo_sha256"] == sha256(logo).hexdigest()
    assert Bundle(site.pilot.get(home + "/evidence"), tmp_path / "b.zip").differences() == ""


@on_sqlite
def test_an_audit_refuses_what_only_a_report_would_print(site):
    home = open_audit(site)
    site.pilot.put(home + "/presentation", site.pilot.get(home + "/presentation"))
    refusal = site.pilot.put(home + "/presentation", {"outsourced": "Transport"}, status=422)
    assert [problem["path"] for problem in refusal["errors"]] == ["outsourced"]
    chapters = {"chapters": [{"title": "Packing", "text": "In its case."}], "reason": "It was missing"}
    site.pilot.put(home + "/chapters/report", chapters, status=403)
    site.pilot.put(home + "/chapters/protocol", chapters)


@on_sqlite
@pytest.mark.parametrize(("value", "words"), [("0.5", "符合规定要求"), ("4.0", "偏离正常范围")])
def test_the_notice_the_register_and_the_labs_record_word_an_outcome_alike(site, value, words):
    home = open_audit(site)
    site.pilot.post(submitted(site, home, site.alder, value) + "/issue")
    own = site.alder.items("/participations")[0]["organisation_id"]
    assert f"结论为：{words}。" in text_of(site.alder.get(home + "/notice?lang=zh"), "html")
    for paper in (home + "/register/document", f"/history/{own}/document"):
        assert words in text_of(site.alder.get(paper + "?lang=zh&format=html"), "html")
    assert words in Reader(site, site.pilot, "zh").text(home)


@on_sqlite
def test_a_notice_of_an_earlier_release_keeps_its_word(site):
    home = open_audit(site)
    site.pilot.post(submitted(site, home, site.alder, "4.0") + "/issue")
    with site.database.writing() as session:
        notice = session.scalars(select(AuditNotice)).one()
        sealed = json.loads(notice.sealed)
        del sealed["standing"], sealed["letterhead"]
        notice.sealed = json.dumps(sealed)
    assert "结论为：不满意。" in text_of(site.alder.get(home + "/notice?lang=zh"), "html")


@on_sqlite
def test_with_no_mpe_a_u_that_dwarfs_the_references_is_no_pass(site):
    home = open_audit(site, artifact={"name": "Weight"}, points=[{"name": "15 kg", "unit": "g"}], preset=None)
    site.alder.post(home + "/submissions", submission("-500", "800"))
    site.birch.post(home + "/submissions", submission("-10", "15"))
    alder, birch = (site.member(home, lab) + "/issue" for lab in (site.alder, site.birch))
    site.pilot.post(birch)
    site.pilot.post(alder, status=409)
    site.pilot.post(alder, {"justification": "The lab confirms its unit."})
    outcomes = [lab.get(home + "/my-result")["outcome"] for lab in (site.alder, site.birch)]
    assert outcomes == ["undecided", "passed"]
    assert "over100timesthatofthereferencevalue" in text_of(site.alder.get(home + "/notice?lang=en"), "html")


def test_a_reason_for_a_doubt_holds_for_the_labs_next_notice(site):
    home = open_audit(site, artifact={"name": "Weight"}, points=[{"name": "15 kg", "unit": "g"}], preset=None)
    alder = submitted(site, home, site.alder, "-500", "800")
    site.pilot.post(alder + "/issue", {"justification": "The lab confirms its unit."})
    site.pilot.post(alder + "/issue", {"reason": "A misprint"})
    with site.database.reading() as session:
        sealed = session.scalars(select(AuditNotice.sealed).filter_by(version=2)).one()
    assert json.loads(sealed)["justifications"] == [["uncertainty-implausible", "The lab confirms its unit."]]
