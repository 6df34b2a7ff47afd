"""An issued paper says the same in every format and after an upgrade, and its holder can check a notice."""

import io
import re
import time
from dataclasses import replace
from functools import cache

import pytest
from pypdf import PdfReader
from sqlalchemy import func, select, update

from api.downloads import issued
from api.server.logs import _path
from api.settings import Settings
from comparison import language
from comparison.evaluation import METHODS
from comparison.store.tables import StoredStanding, Wording
from comparison.workflow.documents import wordings
from reports import charts, frozen, render_summary, text, worker
from reports.document import Document, Paragraph
from reports.text import plain_text
from reports.writers.layout import qr_code
from tests.reports.dossiers import CASES, case, scale_comparison
from tests.reports.reading import members, text_of
from tests.support.audits import busy_audit
from tests.support.browsing import Reader
from tests.support.site import submission

ADDRESS = "https://bidui.example"
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def public(site, monkeypatch):
    monkeypatch.setattr(site.client.app.state.settings, "base_url", ADDRESS + "/")


def awaiting(site):
    with site.database.reading() as session:
        return wordings.comparisons_awaiting(session)


def forget_translations():
    text._known_spans.cache_clear()
    language.catalogue.cache_clear()
    charts._drawn.clear()


@pytest.fixture
def upgrade(monkeypatch):
    yield lambda: reword(monkeypatch)
    forget_translations()


def reword(monkeypatch):
    """From here on the program words its papers otherwise, and translates otherwise."""
    monkeypatch.setattr(worker, "run", lambda function, *args: function(*args))
    for name in ("summary", "notice", "audit_notice"):
        old = getattr(frozen, name)
        monkeypatch.setattr(frozen, name, lambda *given, old=old: replace(old(*given), title="Upgraded"))
    entries = language._entries

    def retranslated(domain, tongue):
        return {
            key: tuple(form.replace("参考值", "Upgraded") for form in forms)
            for key, forms in entries(domain, tongue).items()
        }

    monkeypatch.setattr(language, "_entries", cache(retranslated))
    forget_translations()


def test_papers_are_worded_at_their_issue_and_a_restart_finishes_the_work(site, monkeypatch, upgrade):
    monkeypatch.setattr(issued, "BATCH", 2)
    monkeypatch.setattr(issued, "POLL_SECONDS", 0.05)
    home, audit = site.comparison("draft"), busy_audit(site)
    issued.word_some(site.database, home.rpartition("/")[2], "")
    assert len(awaiting(site)) == 2
    with issued.Scribe(site.database, Settings(database_url="unused")):
        deadline = time.monotonic() + 60
        while awaiting(site) and time.monotonic() < deadline:
            time.sleep(0.05)
    with site.database.reading() as session:
        # The named report, the coded one, three labs' own, their notices, and the audit's notice.
        assert session.scalar(select(func.count(Wording.id))) == 2 + 3 + 3 + 1
    upgrade()
    for caller, path in (
        (site.reviewer, home + "/report"),
        (site.third, home + "/notice"),
        (site.alder, audit + "/notice"),
    ):
        said = text_of(caller.get(path + "?lang=zh&format=docx"), "docx")
        assert ("参考值" in said, "Upgraded" in said) == (True, False)
    site.pilot.post(home + "/publish")
    assert "Upgraded" in text_of(site.third.get(home + "/notice?format=docx"), "docx")


@on_sqlite
def test_a_download_that_comes_first_fixes_the_other_formats_too(site, upgrade):
    home = site.comparison("final")
    site.alder.get(home + "/notice")
    upgrade()
    assert "Upgraded" not in text_of(site.alder.get(home + "/notice?lang=zh&format=xlsx"), "xlsx")


@pytest.mark.parametrize("format", ["html", "xlsx"])
def test_a_file_from_the_wording_is_the_very_file_from_the_dossier(format):
    dossier = scale_comparison(labs=4, points=2)
    assert frozen.render(frozen.freeze_report(dossier).wording, format, "zh") == render_summary(dossier, format, "zh")


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_report_can_be_frozen(name):
    wording = frozen.freeze_report(case(name)).wording
    assert frozen.freeze(frozen.thaw(wording)).wording == wording


def test_a_frozen_method_keeps_its_symbols():
    told = METHODS["mandel-paule"].told
    paper = frozen.thaw(frozen.freeze(Document("Title", "", [Paragraph(told)])).wording)
    assert "variance τ2 is" in plain_text(paper.parts[0].words, "en").replace("²", "2").replace("^", "")


def link_in(content):
    found = re.search(f'href="{ADDRESS}(/check/[0-9a-f]{{32}})"', content.decode())
    return found and found[1]


def checked(site, link):
    page = Reader(site).read(link)
    return [*page.xpath("//@data-status"), *page.xpath("//main//dd/text()")]


@pytest.mark.usefixtures("public")
def test_whoever_holds_a_notice_learns_what_it_says_and_whether_it_stands(site):
    home, pilot, lab = site.comparison("draft", number="C-7", title="Scales"), site.pilot, site.third
    number = f"C-7-{lab.get(home)['code']}"

    def link(query=""):
        return link_in(lab.get(home + "/notice" + query))

    recalled = link()
    assert checked(site, recalled) == ["draft", number, lab.name, "Scales", "Deviates from the normal range"]
    pilot.post(home + "/withdraw-draft", {"reason": "Too soon"})
    pilot.post(home + "/draft")
    draft = link()
    pilot.post(home + "/publish")
    final, first_edition = link(), pilot.items(home + "/editions")[-1]["id"]
    assert [checked(site, each)[0] for each in (recalled, draft, final)] == ["withdrawn", "replaced", "stands"]
    assert link("?lang=zh") == final != link_in(site.alder.get(home + "/notice"))
    (annotation,) = PdfReader(io.BytesIO(lab.get(home + "/notice?format=pdf"))).pages[0].annotations
    assert annotation.get_object()["/A"]["/URI"] == ADDRESS + final
    assert qr_code(ADDRESS + final) in members(lab.get(home + "/notice?format=docx")).values()

    retest = pilot.post(site.member(home, lab) + "/retests", {"reason": "New weights"})
    lab.post(f"{home}/retests/{retest['id']}/submissions", submission("-0.4", "1.0"))
    retested, passed = link(), "Meets the specified requirements (after a retest)"
    assert checked(site, final) == ["replaced", number, lab.name, "Scales", "Deviates from the normal range"]
    pilot.post(home + "/draft-amendment", {"reason": "A misprint"})
    proposed = link(f"?edition={pilot.items(home + '/editions')[-1]['id']}")
    assert checked(site, retested) == ["stands", number + "-R1", lab.name, "Scales", passed]
    assert checked(site, proposed)[0] == "draft"
    pilot.post(home + "/amendments", {"reason": "A misprint"})
    assert [checked(site, each)[0] for each in (retested, proposed, link())] == ["replaced", "replaced", "stands"]
    assert link(f"?edition={first_edition}") == retested

    Reader(site).read(final[:-1], 404)
    assert _path({"endpoint": None, "path": final}) == "/check/*"
    secret = final.rpartition("/")[2].encode()
    assert not any(secret in content for content in members(pilot.get(home + "/evidence")).values())


@on_sqlite
@pytest.mark.usefixtures("public")
def test_an_audits_notice_is_checked_alike(site):
    home = busy_audit(site, title="Audit")
    first = link_in(site.alder.get(home + "/notice"))
    assert checked(site, first)[0] == "stands"
    number = site.pilot.post(site.member(home, site.alder) + "/issue")["number"]
    second = link_in(site.alder.get(home + "/notice"))
    assert checked(site, first)[::4] == ["replaced", "Deviates from the normal range"]
    passed = "Meets the specified requirements (after a retest)"
    assert checked(site, second) == ["stands", number, "Lab Alder", "Audit", passed]


@on_sqlite
def test_no_code_without_a_public_address_nor_on_a_notice_of_an_earlier_release(site, monkeypatch):
    home = site.comparison("final")
    assert b"/check/" not in site.alder.get(home + "/notice")
    monkeypatch.setattr(site.client.app.state.settings, "base_url", ADDRESS)
    assert link_in(site.birch.get(home + "/notice"))
    with site.database.writing() as session:
        session.execute(update(StoredStanding).values(retests=None))  # As the migration leaves them.
    assert b"/check/" not in site.third.get(home + "/notice")
