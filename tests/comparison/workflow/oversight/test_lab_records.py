"""A lab's record, and the comparisons that it adds itself. All names and figures are illustrative."""

import io

import openpyxl
from sqlalchemy import update

from comparison.store.tables import User
from tests.support.browsing import Reader

OWN = "/me/outside-comparisons"
STATED = {
    "title": "=Gauge blocks",
    "pilot": "Provider",
    "on": "2024-05-06",
    "U": "30 nm",
    "En": "-0.40",
    "outcome": "passed",
}


def record_of(lab):
    return f"/history/{lab.get('/me')['organisation']['id']}"


def test_the_printed_record_has_final_outcomes_and_marks_what_the_lab_added(site):
    site.comparison("final", title="Finished", number="2026-A-01", reference="0", reference_U="1.5")
    site.comparison("draft", title="Unfinished")
    site.comparison("final", title="Invented", illustrative=True)
    record, lab = record_of(site.third), Reader(site, site.third)
    chart = lab.get(record + "/chart").content
    site.third.post(OWN, STATED)
    assert lab.get("/history").headers["location"] == record
    shown, printed = lab.text(record), site.third.get(record + "/document?format=html").decode()
    assert "Unfinished" in shown and "Unfinished" not in printed and "Invented" not in shown + printed
    assert printed.index("1*") < printed.index("=Gauge blocks") < printed.index("2026-A-01")
    assert "own statement" in printed and lab.get(record + "/chart").content != chart

    added, finished = list(openpyxl.load_workbook(io.BytesIO(lab.get("/export?page=record").content)).active.values)[1:]
    assert (added[2], added[6:8], added[-2]) == ("=Gauge blocks", ("30 nm", -0.4), "Yes")
    # 4.0 / √(2.0² + 1.5²)
    assert finished[6:] == ("2.0 g", 1.6, "Deviates from the normal range", None, "To be reported", "No", None)

    theirs = site.reviewer.get(record + "/document?format=html").decode()
    assert "Finished" in theirs and "only the comparisons that Accreditor" in theirs and "Gauge" not in theirs
    assert Reader(site, site.reviewer).get(record + "/chart").content == chart
    site.alder.get(record + "/document", status=404)


def test_an_entry_is_added_with_its_notice_changed_once_and_removed(site):
    lab = Reader(site, site.alder)
    assert set(lab.problems("/outside-comparisons", STATED | {"En": "0,4x", "title": ""})) == {"En", "title"}
    assert set(lab.problems("/outside-comparisons", STATED | {"on": "2999-01-01"})) == {"on"}
    assert set(lab.problems("/outside-comparisons", STATED, files={"file": ("empty.pdf", b"")})) == {"file"}
    assert site.alder.items(OWN) == []
    lab.send("/outside-comparisons", STATED, files={"file": ("通知单.pdf", b"scan")})
    (entry,) = site.alder.items(OWN)
    page = f"/outside-comparisons/{entry['id']}"
    fields = lab.fields(page)
    lab.send(page, fields | {"number": "PT-7"})
    lab.send(page, fields | {"number": "PT-8"}, status=409)
    assert site.alder.items(OWN) == [entry | {"number": "PT-7", "version": 2, "En": "-0.40", "notice": "通知单.pdf"}]
    assert lab.get(page + "/notice").content == b"scan"
    lab.send(page + "/removal")
    assert site.alder.items(OWN) == []


def test_colleagues_share_entries_but_an_account_from_a_link_shares_none(site):
    colleague, linked = site.add_user(site.alder.name), site.add_user(site.alder.name)
    with site.database.writing() as session:
        session.execute(update(User).filter_by(login=linked.login).values(confirmed=False))
    entry = site.alder.post(OWN, STATED)["id"]
    linked.post(OWN, STATED | {"title": "Planted"})
    titles = [[each["title"] for each in caller.items(OWN)] for caller in (site.alder, colleague, linked)]
    assert titles == [["=Gauge blocks"], ["=Gauge blocks"], ["Planted"]]
    for caller in (linked, site.pilot, site.reviewer):
        caller.put(f"{OWN}/{entry}", STATED, status=404)
        caller.delete(f"{OWN}/{entry}", status=404)


def test_entries_follow_their_organisation_through_a_merger(site):
    old, admin = site.add_user("Lab Alder (old)"), site.add_user("IT Office", admin=True)
    old.post(OWN, STATED)
    merger = f"/organisations/{old.get('/me')['organisation']['id']}/merge"
    admin.post(merger, {"organisation": site.alder.name, "reason": "One institute"})
    assert (len(site.alder.items(OWN)), admin.items(OWN)) == (1, [])
