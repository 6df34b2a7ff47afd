"""Result notices, the list of passing labs, the shape of the report, and the names of the files."""

import io
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.parse import unquote

import pytest
from PIL import Image

from api.downloads import notices
from comparison.errors import Unavailable
from comparison.workflow.documents import renderings
from reports import worker
from tests.reports.reading import members, pdf_text, text_of
from tests.support.browsing import Reader
from tests.support.pictures import LOGO, picture
from tests.support.site import RESULTS, submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
THIRD = "丙计量所"


def said(caller, path):
    return text_of(caller.get(path), "html")


def name_of(caller, path):
    return unquote(caller.request("GET", path).headers["content-disposition"].partition("''")[2])


def test_the_pilot_prints_the_notice_that_the_lab_gets_on_one_page(site):
    home = site.comparison("evaluated", number="C-7", method="weighted-mean")
    site.pilot.put(home + "/presentation", {"signatories": {"approved": "The director"}, "contact": "1 Example Road"})
    site.pilot.put(home + "/presentation/logo", files={"logo": ("logo.png", LOGO)})
    site.pilot.post(home + "/draft")
    site.pilot.post(home + "/publish")
    printed = site.pilot.get(site.member(home, site.alder) + "/notice?format=pdf")
    assert printed == site.alder.get(home + "/notice?format=pdf")
    first, code = "".join(pdf_text(printed, "-l", "1").split()), site.alder.get(home)["code"]
    # The weighted mean is -0.5 with U = 2/3, and En = -0.7547.
    for words in (f"C-7-{code}", f"LabAlder(code{code})", "−0.500.67", "−0.75", "Thedirector", "(Seal)", "ExampleRoad"):
        assert words in first
    assert "Meetsthespecifiedrequirements" in first
    assert "偏离正常范围" in said(site.pilot, site.member(home, site.third) + "/notice?lang=zh")


def test_the_zip_has_a_notice_for_each_lab_with_nothing_of_the_others(site, monkeypatch):
    monkeypatch.setattr(notices, "BATCH", 2)
    home = site.comparison("open")
    unlisted = ["Paper/Lab", "paper:lab"]  # Windows would take their files for one.
    for name in unlisted:
        site.pilot.post(home + "/invitations", {"organisation": name})
        site.pilot.post(site.member(home, replace(site.alder, name=name)) + "/submissions", submission("0.25", "1.0"))
    for lab in site.labs:
        lab.post(home + "/submissions", submission(*RESULTS[lab.name]))
    site.pilot.post(home + "/close")
    site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": THIRD, "reason": "It used Lab Birch's weights"}]})
    remarks = [{"lab": THIRD, "problems": f"{THIRD} borrowed from Lab Alder.", "advice": "Buy weights."}]
    site.pilot.put(home + "/presentation", {"remarks": remarks})
    site.pilot.post(home + "/draft")

    page, done = Reader(site, site.pilot), []
    for _step in range(3):
        done.append(page.send(home + "/report/notices?format=html&language=en").text)
    assert ["2 of 5" in done[0], "4 of 5" in done[1], "notices.zip" in done[1], "notices.zip" in done[2]] == [
        *(True, True, False, True)
    ]
    files = members(site.pilot.get(home + "/notices?format=html"))
    assert len({name.casefold() for name in files}) == 5
    assert not any("/" in name or ":" in name for name in files)
    names = [name.replace(" ", "") for name in (*RESULTS, *unlisted)]
    texts = [text_of(content, "html") for content in files.values()]
    assert sorted([name for name in names if name in text] for text in texts) == sorted([name] for name in names)
    assert [f"{THIRD}borrowedfrom***." in text for text in texts if "Buyweights" in text] == [True]


def test_the_list_names_those_that_passed_at_first_or_after_a_retest(site):
    home = site.comparison("final")
    before = said(site.pilot, home + "/passing-labs?lang=zh")
    assert ["LabAlder" in before, "LabBirch" in before, THIRD in before] == [True, True, False]
    assert "符合规定要求的2家" in before
    assert "偏离正常范围的1家" in before
    site.third.get(home + "/notice")
    retest = site.pilot.post(site.member(home, site.third) + "/retests", {"reason": "New weights"})
    site.third.post(f"{home}/retests/{retest['id']}/submissions", submission("-0.4", "1.0"))
    after = said(site.pilot, home + "/passing-labs?lang=zh")
    assert f"{THIRD}符合规定要求经补测" in after
    assert "偏离正常范围" not in after
    assert "requirements(afteraretest)" in said(site.pilot, site.member(home, site.third) + "/notice")


def test_sections_switch_but_exclusions_stay_and_an_issued_report_does_not_change(site):
    home = site.comparison("closed", number="C-7")
    site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": THIRD, "reason": "A damaged pan"}]})
    site.pilot.post(home + "/draft")
    site.pilot.post(home + "/publish")
    shape = {"sections": ["methods"], "advance_tests": {"transport": "No change after 200 km"}, "outsourced": "Freight"}
    site.pilot.put(home + "/presentation", shape)
    usual = said(site.pilot, home + "/report")
    site.pilot.post(home + "/amendments", {"reason": "Tests added"})
    shaped = said(site.pilot, home + "/report")
    for words in ("Birgeratio", "doesnotrank"):
        assert words in usual
        assert words not in shaped
    for words in ("Mandel", "Nochangeafter200km", "Freight", "C-7-A1", "replacesversion1ofthefinalreport,C-7,issued"):
        assert words in shaped
        assert words not in usual
    assert all("Adamagedpan" in text and text.endswith("—Endofthereport—") for text in (usual, shaped))
    refusal = site.pilot.put(home + "/presentation", {"sections": ["exclusions"]}, 422)
    assert "sections" in str(refusal["errors"])
    site.pilot.put(home + "/presentation", {"remarks": [{"lab": "Nobody", "advice": "None"}]}, 422)
    site.pilot.put(home + "/presentation", {"version": 0}, 409)


def test_the_page_keeps_what_was_saved_and_offers_a_row_for_each_failing_lab(site):
    home, page = site.comparison("evaluated"), Reader(site, site.pilot)
    address = home + "/report/presentation"
    fields = page.fields(address)
    assert fields["remarks[0].lab"] == [THIRD]
    fields |= {"remarks[0].advice": "Check the weights", "signatories.prepared": "An engineer", "sections[]": []}
    page.send(address, fields, files={"logo": ("logo.jpg", picture((3000, 1000), "JPEG"))})
    page.send(address, page.fields(address))
    saved = site.pilot.get(home + "/presentation")
    assert saved["remarks"] == [{"lab": THIRD, "problems": "", "advice": "Check the weights"}]
    assert (saved["signatories"]["prepared"], saved["sections"]) == ("An engineer", [])
    assert Image.open(io.BytesIO(page.get(home + "/report/logo").content)).size == (600, 200)
    word = zipfile.ZipFile(io.BytesIO(site.pilot.get(home + "/report?format=docx")))
    assert page.get(home + "/report/logo").content in [word.read(name) for name in word.namelist()]
    for bad in (b"<svg/>", LOGO[:60]):
        assert "logo" in page.problems(address, page.fields(address) | {"contact": "Lost"}, files={"logo": ("a", bad)})
    assert site.pilot.get(home + "/presentation") == saved


def test_file_names_tell_the_copies_apart(site):
    home = site.comparison("final", title='Scales: "A/B" ' + "长" * 150)
    stem = name_of(site.pilot, home + "/report").partition("_")[0]
    assert stem.startswith("Scales A B 长")
    assert len(stem.encode()) <= 66
    names = {
        "summary report_final 1_named_confidential.html": (site.pilot, "/report"),
        "summary report_final 1_coded.html": (site.pilot, "/report?for_participants=true"),
        "summary report_final 1_Lab Alder_confidential.html": (site.alder, "/report"),
        f"结果通知单_{THIRD}_正式第1版_保密.html": (site.third, "/notice?lang=zh"),
    }
    assert [name_of(caller, home + path) for caller, path in names.values()] == [f"{stem}_{name}" for name in names]


def test_a_paper_that_is_not_stored_is_written_once_until_it_changes(site, monkeypatch):
    home = site.comparison("open", title="Written once")
    run, runs = worker.run, []
    monkeypatch.setattr(worker, "run", lambda *job: runs.append(job) or run(*job))
    with ThreadPoolExecutor(20) as pool:
        copies = set(pool.map(site.pilot.get, [home + "/protocol/document"] * 60))
    assert (len(copies), len(runs)) == (1, 1)
    site.pilot.post(home + "/roster", {"labs": [{"name": "Lab Elm"}]})
    assert b"Lab Elm" in site.pilot.get(home + "/protocol/document")
    assert b"Lab Elm" not in site.alder.get(home + "/protocol/document")


def test_a_crowd_shares_one_copy_that_is_written_once(site, monkeypatch):
    home = site.comparison("draft")
    monkeypatch.setattr(renderings, "MOST_OWN_COPIES", 2)
    run, runs, release = worker.run, [], threading.Event()

    def held(*job):
        runs.append(job)
        release.wait(30)
        if len(runs) == 1:
            raise Unavailable(notices._("preview"))
        return run(*job)

    monkeypatch.setattr(worker, "run", held)
    release.set()
    site.alder.get(home + "/report", status=503)  # A failure is told, and not remembered.
    release.clear()
    with ThreadPoolExecutor(3) as pool:
        asked = [pool.submit(lab.get, home + "/report") for lab in site.labs]
        threading.Timer(0.3, release.set).start()
    (copy,) = {each.result() for each in asked}
    assert [function.__name__ for function, *_given in runs] == ["freeze_report", "freeze_report", "render"]
    assert copy == site.pilot.get(home + "/report?for_participants=true")
    assert not any(words in text_of(copy, "html") for words in ("(you)", "Alder", "Birch", THIRD))
