"""Sealed reports and notices: who gets which, what is refused, and the evidence."""

import io
import zipfile
from urllib.parse import unquote

import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from pypdf import PdfReader, PdfWriter
from pypdf.actions import JavaScript
from pypdf.annotations import Text
from pypdf.generic import ByteStringObject, DecodedStreamObject, NameObject

from comparison.errors import InputError, TooLarge
from comparison.evidence.verification import verify_bundle
from comparison.workflow import notifications
from comparison.workflow.documents.screening import Search, screen
from tests.reports.reading import members
from tests.support.audits import busy_audit
from tests.support.browsing import Reader
from tests.support.sealed import scan, upload, word_file
from tests.support.site import PILOT, submission

THIRD, LONG = "丙计量所", "甲市计量院（甲市质检中心）"
NAMES = {name: {name} for name in (PILOT, "Lab Birch", LONG)} | {"甲市质检中心": {LONG}, "Old Birch": {"Lab Birch"}}
SEARCH = Search(NAMES, frozenset({"Lab Birch", LONG}), PILOT)
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def with_runs(xml):
    return lambda file: file.element.body.insert(0, parse_xml(f"<w:p {nsdecls('w')}>{xml}</w:p>"))


def run(text, tag="t"):
    return f"<w:r><w:{tag}>{text}</w:{tag}></w:r>"


HIDING_PLACES = {
    "split into runs": with_runs(run("LAB Bi") + run("rch")),
    "wide letters": with_runs(run("Ｌａｂ　Ｂｉｒｃｈ")),
    "a soft hyphen": with_runs(run("Lab Bi\u00adrch")),
    "a former name": with_runs(run("Old Birch")),
    "less its brackets": with_runs(run("由甲市计量院测量")),
    "its second name": with_runs(run("甲市质检中心")),
    "deleted": with_runs(f"{run('Lab ')}<w:ins>{run('07')}</w:ins><w:del>{run('Birch', 'delText')}</w:del>"),
    "inserted": with_runs(f"{run('Lab ')}<w:del>{run('07', 'delText')}</w:del><w:ins>{run('Birch')}</w:ins>"),
    "a comment": lambda file: file.add_comment(file.paragraphs[0].runs, "Ask Lab Birch"),
    "a comment's author": lambda file: file.add_comment(file.paragraphs[0].runs, "Agreed", author="Lab Birch"),
    "a header": lambda file: file.sections[0].header.add_paragraph("Lab Birch"),
    "a property": lambda file: setattr(file.core_properties, "keywords", "甲市计量院"),
}


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_a_name_is_found_anywhere_in_a_word_file_and_no_confirmation_helps(place):
    assert not screen(word_file("Lab Birchwood, code 07"), SEARCH, confirmed=False).confirmed
    with pytest.raises(InputError, match=f"the file names (Lab Birch|{LONG})"):
        screen(word_file(edit=HIDING_PLACES[place]), SEARCH, confirmed=True)


def edited(content, edit, **options):
    writer = (
        PdfWriter(PdfReader(io.BytesIO(content)), **options) if options else PdfWriter(clone_from=io.BytesIO(content))
    )
    edit(writer)
    writer.write(saved := io.BytesIO())
    return saved.getvalue()


def test_a_name_is_found_in_a_pdfs_properties_comments_and_earlier_revisions():
    titled = edited(scan(), lambda pdf: pdf.add_metadata({"/Title": "甲市计量院"}))
    commented = edited(scan(), lambda pdf: pdf.add_annotation(0, Text(text="Lab Birch", rect=(0, 0, 9, 9))))
    retitled = edited(titled, lambda pdf: pdf.add_metadata({"/Title": "Report"}), incremental=True)
    assert PdfReader(io.BytesIO(retitled)).metadata.title == "Report"
    xmp = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><creator>Lab Birch</creator></x:xmpmeta>'
    described = edited(scan(), lambda pdf: setattr(pdf, "xmp_metadata", xmp))
    in_gbk = edited(scan(), lambda pdf: pdf._info.update({NameObject("/Author"): ByteStringObject(LONG.encode("gbk"))}))
    for content in (titled, commented, retitled, described, in_gbk):
        with pytest.raises(InputError, match="the file names"):
            screen(content, SEARCH, confirmed=True)


def test_what_cannot_be_searched_needs_the_pilots_word():
    attached = zipped(members(word_file()) | {"word/embeddings/results.bin": b"?"})
    for content in (scan(), attached, edited(scan(), lambda pdf: pdf.encrypt("", "owner", algorithm="RC4-128"))):
        with pytest.raises(InputError, match="could not be searched whole"):
            screen(content, SEARCH, confirmed=False)
        assert screen(content, SEARCH, confirmed=True).confirmed


def zipped(files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


def test_hostile_and_huge_files_are_refused():
    def swell(pdf):
        drawing = DecodedStreamObject()
        drawing.set_data(b"q Q " * 7_000_000)
        pdf.pages[0].replace_contents(drawing.flate_encode())

    word = members(word_file())
    entities = b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'
    cases = [
        (b"", InputError, "neither a PDF"),
        (scan()[:300], InputError, "damaged"),
        (zipped({"a.txt": b"a"}), InputError, "neither a PDF"),
        (zipped(word | {"word/vbaProject.bin": b"a"}), InputError, "macro"),
        (zipped(word | {"word/document.xml": entities}), InputError, "DTD"),
        (edited(scan(), lambda pdf: pdf.add_open_action(JavaScript("this.print()"))), InputError, "script"),
        (zipped(word | {"word/a.xml": bytes(129 * 2**20)}), TooLarge, "unpacks"),
        (edited(scan(), swell), TooLarge, "unpacks"),
        (b"%PDF-" + bytes(32 * 2**20), TooLarge, "larger"),
    ]
    for content, kind, words in cases:
        with pytest.raises(kind, match=words):
            screen(content, SEARCH, confirmed=True)


def papers_of(caller, home):
    listed = caller.items(home + "/sealed-papers")
    return [(each["paper"], caller.get(f"{home}/sealed-papers/{each['id']}")) for each in listed]


def test_reviewers_get_the_official_report_and_labs_only_their_searched_copy(site, tmp_path):
    home, pilot = site.comparison("final"), site.pilot
    named, coded = (pilot.get(f"{home}/report?format=pdf&lang=zh{query}") for query in ("", "&for_participants=true"))
    official = pilot.post(home + "/sealed-report", **upload(named))
    assert papers_of(site.reviewer, home) == [("report", named)]
    assert papers_of(site.alder, home) == []
    site.alder.get(f"{home}/sealed-papers/{official['id']}", status=404)

    refusal = pilot.post(home + "/sealed-report", status=422, **upload(named, for_participants=True, confirmed=True))
    assert f"names Lab Alder, Lab Birch, {THIRD}" in refusal["errors"][0]["message"]
    first = pilot.post(home + "/sealed-report", **upload(coded, for_participants=True))
    assert not first["confirmed"]
    assert pilot.post(home + "/sealed-report", **upload(coded, for_participants=True)) == first
    assert papers_of(site.alder, home) == [("participants-report", coded)]
    scanned = scan()
    pilot.post(home + "/sealed-report", status=422, **upload(scanned, for_participants=True))
    misfiled = upload(scanned, "C-7_总结报告_正式第1版_实名版_保密.pdf", for_participants=True, confirmed=True)
    pilot.post(home + "/sealed-report", status=422, **misfiled)
    second = pilot.post(home + "/sealed-report", **upload(scanned, for_participants=True, confirmed=True))
    assert papers_of(site.alder, home) == [("participants-report", scanned)]
    pilot.post(f"{home}/sealed-papers/{second['id']}/withdrawal", {"reason": "A page is missing"})
    assert papers_of(site.alder, home) == []

    bundle, files = tmp_path / "evidence.zip", members(site.reviewer.get(home + "/evidence"))
    bundle.write_bytes(zipped(files))
    checked = verify_bundle(bundle, papers=[("a.pdf", named), ("b.pdf", coded), ("c.pdf", scanned)])
    assert (checked.differences, checked.checked["sealed"]) == ([], 3)
    said = " ".join(map(str, checked.notes))
    assert all(words in said for words in ("of the final report, version 1", "took its place", "was withdrawn"))
    assert "none of the sealed" in str(*verify_bundle(bundle, papers=[("a.pdf", named + b" ")]).differences)
    bundle.write_bytes(zipped(files | {f"sealed/{official['id']}.pdf": coded}))
    assert "was altered" in str(*verify_bundle(bundle).differences)


@on_sqlite
def test_a_withdrawn_draft_takes_its_sealed_papers_along_and_a_named_report_is_not_searched(site):
    home, named = site.comparison("draft", disclosure="names"), word_file("Lab Birch")
    site.pilot.post(home + "/sealed-report", status=422, **upload(named, for_participants=True))
    site.pilot.post(home + "/sealed-report", **upload(word_file(), for_participants=True))
    assert len(papers_of(site.alder, home)) == 1
    site.pilot.post(home + "/withdraw-draft", {"reason": "Too soon"})
    site.pilot.post(home + "/draft")
    site.pilot.post(home + "/publish")
    site.pilot.post(home + "/sealed-report", **upload(named, for_participants=True))
    assert papers_of(site.alder, home) == [("participants-report", named)]
    both = upload(word_file("Lab Alder", "Lab Birch"), confirmed=True)
    site.pilot.post(site.member(home, site.alder) + "/sealed-notice", status=422, **both)


@on_sqlite
def test_a_lab_with_a_sealed_notice_stays_on_the_list(site):
    idle = site.add_user("Lab Idle")
    home = site.comparison("draft", participants=[lab.name for lab in (*site.labs, idle)])
    site.pilot.post(site.member(home, idle) + "/sealed-notice", **upload(scan(), confirmed=True))
    site.pilot.post(home + "/withdraw-draft", {"reason": "Too soon"})
    assert "has records" in site.pilot.delete(site.member(home, idle), status=409)["detail"]


def test_notices_find_their_labs_by_name_and_never_another(site):
    home, pilot = site.comparison("final", number="C-7"), site.pilot
    ours = members(pilot.get(home + "/notices?format=pdf&lang=zh"))
    alder, birch, third = (next(name for name in ours if lab.name in name) for lab in site.labs)

    def send(files, status=None, **fields):
        return pilot.post(
            home + "/sealed-notices", status=status, files=[("files", each) for each in files], data=fields
        )

    swapped = send([(third, ours[third]), (alder, ours[birch])], 422, confirmed=True)
    assert [each["message"].partition(",")[0] for each in swapped["errors"]] == [f"{alder}: the file names Lab Birch"]
    assert len(send([("scan001.pdf", scan()), (alder, scan()), (alder + ".pdf", scan())], 422)["errors"]) == 2
    one = site.member(home, site.alder) + "/sealed-notice"
    for wrong in (upload(scan(), birch, confirmed=True), upload(word_file("Passed"), confirmed=True), upload(scan())):
        pilot.post(one, status=422, **wrong)
    assert pilot.items(home + "/sealed-papers") == []

    # As Chinese Windows zips a folder: names in GBK, with no mark of it.
    names = [f"盖章/{name.replace('.pdf', '(已签章).pdf')}".encode("gbk") for name in ours]
    blanks = [bytes([65 + index]) * len(name) for index, name in enumerate(names)]
    archive = zipped(dict(zip(map(bytes.decode, blanks), ours.values(), strict=True)) | {"a/Thumbs.db": b"?"})
    for blank, name in zip(blanks, names, strict=True):
        archive = archive.replace(blank, name)
    assert [each["confirmed"] for each in send([("通知单.zip", archive)])] == [False] * 3
    for lab, name in zip(site.labs, (alder, birch, third), strict=True):
        assert papers_of(lab, home) == [("notice", ours[name])]
    assert len(papers_of(site.reviewer, home)) == 3

    retest = pilot.post(site.member(home, site.third) + "/retests", {"reason": "New weights"})
    site.third.post(f"{home}/retests/{retest['id']}/submissions", submission("-0.4", "1.0"))
    answer = pilot.request("GET", site.member(home, site.third) + "/notice?format=docx")
    send([(third, ours[third])], 422)
    pilot.post(site.member(home, site.third) + "/sealed-notice", status=422, **upload(ours[third]))
    send([(unquote(answer.headers["content-disposition"].partition("''")[2]), answer.content)])
    listed = site.third.items(home + "/sealed-papers")
    assert [(each["retest"], each["outdated"]) for each in listed] == [(None, True), (1, False)]


@on_sqlite
def test_an_audits_sealed_notice_is_in_its_labs_evidence_alone(site, tmp_path):
    home, page = busy_audit(site), Reader(site, site.pilot)
    alder, birch = (site.member(home, lab) for lab in (site.alder, site.birch))
    site.pilot.post(birch + "/sealed-notice", status=409, **upload(scan(), confirmed=True))
    site.pilot.post(birch + "/issue")
    shown = page.read(home + "/sealed").xpath("//select[@name='lab']/option/@value")[1]
    site.pilot.post(alder + "/issue")
    page.send(home + "/sealed/notice", {"lab": shown, "confirmed": "true"}, 409, files={"file": ("a.pdf", scan())})
    for lab in (alder, birch):
        site.pilot.post(lab + "/sealed-notice", **upload(site.pilot.get(lab + "/notice?format=pdf")))
    assert papers_of(site.alder, home) == [("notice", site.alder.get(home + "/notice?format=pdf"))]
    assert "Version 2" in Reader(site, site.alder).text(home + "/sealed")
    site.pilot.post(birch + "/issue", {"reason": "A misprint"})
    assert [each["outdated"] for each in site.reviewer.items(home + "/sealed-papers")] == [False, True]
    (tmp_path / "own.zip").write_bytes(site.reviewer.get(alder + "/evidence"))
    checked = verify_bundle(tmp_path / "own.zip")
    assert (checked.differences, checked.checked["sealed"]) == ([], 1)


@on_sqlite
def test_the_participants_copy_can_be_sealed_though_the_protocol_names_a_lab(site):
    artifact = {"name": "Price scale", "description": "Lent by Lab Birch."}
    home = site.comparison("final", purpose="Asked for by Lab Alder.", procedure=f"As at {THIRD}.", artifact=artifact)
    coded = site.pilot.get(home + "/report?format=pdf&for_participants=true")
    site.pilot.post(home + "/sealed-report", **upload(coded, for_participants=True))
    assert "Lent by ***." in site.alder.get(home + "/report?format=html&lang=en").decode()
    assert "Lent by Lab Birch." in site.pilot.get(home + "/report?format=html&lang=en").decode()


@on_sqlite
def test_a_sealed_report_says_when_an_amendment_has_replaced_it(site):
    home, page = site.comparison("final"), Reader(site, site.alder)
    site.pilot.post(home + "/sealed-report", **upload(word_file(), for_participants=True))
    assert "A later one" not in page.text(home + "/sealed")
    site.pilot.put(home + "/narrative", {"advice": "Check the weights."})
    site.pilot.post(home + "/amendments", {"reason": "Advice added"})
    assert "A later one has been issued" in page.text(home + "/sealed")


@on_sqlite
def test_those_for_whom_a_file_is_meant_are_notified_once(site):
    home = site.comparison("final")
    for caller in (site.reviewer, *site.labs):
        caller.patch("/me", {"email": f"{caller.login}@lab.example"})

    def told_after(path, content, status=None, **fields):
        site.pilot.post(path, status=status, **upload(content, "sealed.docx", confirmed="true", **fields))
        with site.database.writing() as session:
            letters = notifications.claim_letters(session)
        assert all("signed and sealed" in each.sentence.text() for each in letters)
        return sorted(each.address.partition("@")[0] for each in letters)

    notice, its_own = site.member(home, site.alder) + "/sealed-notice", word_file("Lab Alder")
    assert told_after(notice, word_file("Lab Alder", "Lab Birch"), 422) == []
    assert told_after(notice, its_own) == [site.alder.login]
    assert told_after(notice, its_own) == []
    assert told_after(home + "/sealed-report", word_file("Report")) == [site.reviewer.login]
    for_all = told_after(home + "/sealed-report", word_file("Report"), for_participants="true")
    assert for_all == [lab.login for lab in site.labs]
