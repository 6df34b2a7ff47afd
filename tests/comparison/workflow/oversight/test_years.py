"""A year's projects and outcomes, the follow-up, and the circular. All names and figures are illustrative."""

import io
from datetime import UTC, datetime, timedelta

import openpyxl
from sqlalchemy import select, update

from comparison.store.tables import Comment, Comparison, CorrectiveAction, Edition, Notification, now
from tests.benchmarks import oversight as benchmark
from tests.support.browsing import Reader
from tests.support.many_rounds import copy_round, finished_round
from tests.support.site import submission


def finished(site, *values, **fields):
    """With U = 1.0, En is the value over 1.25."""
    home = site.comparison("open", reference="0", reference_U="0.75", **fields)
    for lab, value in zip(site.labs, values, strict=True):
        lab.post(home + "/submissions", submission(value, "1.0"))
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    return home


def change(site, table, home, **values):
    column = table.id if table is Comparison else table.comparison_id
    with site.database.writing() as session:
        session.execute(update(table).where(column == home.rpartition("/")[2]).values(**values))


def matrix(page):
    rows = page.xpath("//table[@class='outcomes']/tbody/tr")
    return [[cell.text_content().strip() for cell in row] for row in rows]


def test_repeated_failures_come_first_whatever_their_years_and_each_cell_leads_to_its_record(site):
    earlier = finished(site, "0", "0", "2.5", title="Earlier")
    change(site, Comparison, earlier, created_at=datetime(2023, 11, 1, tzinfo=UTC))
    change(site, Edition, earlier, created_at=datetime(2024, 3, 1, tzinfo=UTC))
    finished(site, "0.5", "-3.75", "5", title="Later")
    finished(site, "9", "0", "0", title="Training", illustrative=True)
    years = {
        year: [each["title"] for each in site.reviewer.items(f"/projects?year={year}")] for year in (2023, 2024, 2025)
    }
    assert years == {2023: ["Earlier"], 2024: ["Earlier"], 2025: []}
    assert site.reviewer.items("/projects")[1]["outcomes"] == {"passed": 1, "failed": 2}

    reviewer = Reader(site, site.reviewer)
    home = reviewer.read("/")
    expected = [
        ["丙计量所", "2", "0.00", "4.00"],
        ["Lab Birch", "1", "0.00", "−3.00"],
        ["Lab Alder", "", "7.20", "0.40"],
    ]
    assert matrix(home) == matrix(Reader(site, site.pilot).read("/oversight")) == expected
    # Last year's corrective action is still owed.
    assert len(home.xpath("//article[@id='follow-up']//tbody/tr")) == 4
    for link in home.xpath("//main//article//a/@href"):
        assert reviewer.client.get(link, follow_redirects=True).status_code == 200, link
    cell = home.xpath("//table[@class='outcomes']/tbody/tr[2]/td[3]/a/@href")[0]
    assert "3.75" in reviewer.client.get(cell, follow_redirects=True).text
    assert matrix(Reader(site, site.alder).read("/oversight")) == []

    book = openpyxl.load_workbook(io.BytesIO(reviewer.get("/export?page=oversight&year=2024").content))
    assert list(book["Outcomes"].values)[1] == ("丙计量所", 2, "Deviates from the normal range")
    assert [sheet.max_row - 1 for sheet in book] == [1, 3, 4, 3]


def test_one_action_reminds_whoever_is_overdue_once(site):
    for caller in (site.birch, site.third, site.reviewer):
        caller.patch("/me", {"email": f"{caller.login}@lab.example"})
    first, second = finished(site, "0", "2.5", "2.5"), finished(site, "0", "0", "2.5")
    site.alder.post(second + "/appeals", {"text": "Why?"})
    site.pilot.post("/follow-up/reminders", status=409)
    action = site.birch.items(first + "/corrective-actions")[0]["id"]
    site.birch.put(f"{first}/corrective-actions/{action}", {"cause": "Worn weights", "measures": "New ones"})
    change(site, CorrectiveAction, first, due=now().date() - timedelta(days=3))
    change(site, Comment, second, created_at=now() - timedelta(days=40))

    listed = [(each["kind"], each["lab"], each["overdue"]) for each in site.reviewer.items("/follow-up")]
    assert listed == [
        ("appeal", "Lab Alder", True),
        ("corrective-action", "Lab Birch", False),
        ("corrective-action", "丙计量所", True),
        ("corrective-action", "丙计量所", False),
    ]
    assert [each["lab"] for each in site.birch.items("/follow-up")] == ["Lab Birch"]
    site.third.post("/follow-up/reminders", status=409)
    # The appeal is the reviewer's own to answer.
    assert [each["lab"] for each in site.reviewer.post("/follow-up/reminders")] == ["丙计量所"]
    assert [each["lab"] for each in site.pilot.post("/follow-up/reminders")] == ["Lab Alder", "丙计量所"]
    with site.database.reading() as session:
        sent = session.execute(
            select(Notification.kind, Notification.user_id).where(Notification.kind.like("%-reminder"))
        )
        assert sorted(sent) == [
            ("appeal-reminder", site.reviewer.get("/me")["id"]),
            ("correction-reminder", site.third.get("/me")["id"]),
        ]
    assert site.pilot.items(first + "/audit")[-1]["action"] == "correction-reminded"


def test_the_circular_names_only_those_that_passed(site):
    homes = [
        finished(site, "0.125", "2.5", "2.5", title="Scales", number="2026-A-02", regulation="JJG 539"),
        finished(site, "0", "2.5", "2.5", title="Weights", number="2026-A-01"),
    ]
    retest = site.pilot.post(site.member(homes[1], site.third) + "/retests", {"reason": "New weights"})
    assert "is pending" in Reader(site, site.reviewer).text("/oversight/circular")
    site.third.post(f"{homes[1]}/retests/{retest['id']}/submissions", submission("0.25", "1.0"))
    ids = [home.rpartition("/")[2] for home in homes]
    text = site.reviewer.post("/circular?format=html&lang=zh", {"comparisons": ids}).decode()
    assert text.index("2026-A-01") < text.index("丙计量所") < text.index("经补测") < text.index("2026-A-02")
    assert (text.count("Lab Alder"), text.count("丙计量所"), "JJG 539" in text) == (2, 1, True)
    assert "Birch" not in text and "0.125" not in text

    others = [site.comparison("draft"), finished(site, "0", "0", "0", illustrative=True)]
    for home in others:
        site.reviewer.post("/circular", {"comparisons": [*ids, home.rpartition("/")[2]]}, status=422)
    site.alder.post("/circular", {"comparisons": ids}, status=422)


def test_the_number_of_queries_does_not_grow(site):
    home = finished_round(site, site.labs)
    calls = benchmark.pages(site, site.alder) | benchmark.exports(site, site.alder)
    few = {label: benchmark.cost(site, call, 1)[1] for label, call in calls.items()}
    copy_round(site, home, 40)
    assert site.reviewer.get("/participations")["total"] == 41 * 3
    assert {label: benchmark.cost(site, call, 1)[1] for label, call in calls.items()} == few
