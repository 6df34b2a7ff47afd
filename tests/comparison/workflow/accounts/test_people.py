"""Teams, removed reviewers, former names, and an administrator's mending."""

from contextlib import closing

import pytest
from sqlalchemy import select
from sqlalchemy import text as sql

from comparison.store import schema
from comparison.store.database import Database
from comparison.store.tables.accounts import FormerName
from comparison.workflow import notifications
from comparison.workflow.accounts import administration, logins
from comparison.workflow.actors import CONSOLE, record_account_event
from tests.support.browsing import Reader
from tests.support.site import PILOT, REVIEWER, submission

WHY = {"reason": "A slip"}


@pytest.fixture
def admin(site):
    return site.add_user("Host", admin=True)


def organisation(caller):
    return "/organisations/" + caller.get("/me")["organisation"]["id"]


def account(caller):
    return "/users/" + caller.get("/me")["id"]


def last_event(site, home):
    event = site.pilot.items(home + "/audit")[-1]
    return event["action"], event["detail"]


def addresses(site):
    with site.database.writing() as session:
        return {letter.address for letter in notifications.claim_letters(session)}


def sight(caller, home):
    """Whether the caller finds the comparison: by its address, in its list, and in its histories."""
    found = caller.request("GET", home).status_code != 404
    return [found, bool(caller.items("/comparisons")), bool(caller.items("/history"))]


def test_a_removed_reviewer_sees_nothing_and_blocks_nothing(site):
    site.reviewer.patch("/me", {"email": "reviewer@lab.example"})
    home, reviewer = site.comparison("draft"), site.reviewer
    assert sight(reviewer, home) == [True] * 3 and reviewer.tasks() == ["review"]
    reviewer.post(home + "/reviews", {"outcome": "returned", "reasons": "No"})
    reviewer.get(home + "/report?format=html")
    site.pilot.post(home + "/publish", status=409)
    member, pilot = site.member(home, reviewer), Reader(site, site.pilot)
    site.alder.delete(member, status=403)
    assert "reason" in pilot.problems(member + "/removal")
    pilot.send(member + "/removal", WHY)
    assert last_event(site, home) == ("reviewer-removed", {"lab": REVIEWER, **WHY})
    assert site.pilot.tasks() == ["publish"]
    site.pilot.post(home + "/publish")
    assert (sight(reviewer, home), reviewer.tasks(), addresses(site)) == ([False] * 3, [], set())
    reviewer.get(home + "/report?format=html", status=404)
    assert [review["lab"] for review in site.pilot.items(home + "/reviews")] == [REVIEWER]
    assert REVIEWER not in [each["name"] for each in site.pilot.items(home + "/members")]
    site.pilot.delete(member, status=404)
    site.pilot.post(home + "/invitations", {"organisation": REVIEWER, "role": "reviewer"})
    assert sight(reviewer, home) == [True] * 3
    site.pilot.delete(member + "?reason=Again")
    assert last_event(site, home)[1]["reason"] == "Again"


def test_a_user_outside_the_team_is_an_outsider(site):
    colleague = site.add_user(site.alder.name, email="colleague@lab.example")
    site.alder.patch("/me", {"email": "alder@lab.example"})
    home = site.comparison("submitted")
    assert colleague.items(home + "/submissions")
    for team in ([colleague.login], [site.alder.login, site.birch.login]):
        site.alder.put(home + "/team", {"team": team}, status=422)
    Reader(site, site.alder).send(home + "/members/team", {"team[]": [site.alder.login]})
    assert last_event(site, home) == ("team-set", {"team": [site.alder.login]})
    colleague.post(home + "/submissions", submission("1", "1"), status=404)
    colleague.put(home + "/team", {"team": []}, status=404)
    site.alder.post(home + "/submissions", submission("-1", "1"))
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    assert (sight(colleague, home), colleague.tasks(), addresses(site)) == ([False] * 3, [], {"alder@lab.example"})
    assert sight(site.alder, home) == sight(site.birch, home) == [True] * 3
    Reader(site, site.alder).send(home + "/members/team")
    assert sight(colleague, home) == [True] * 3 and colleague.tasks() == ["read-draft"]


def test_a_deserted_team_stays_shut_until_it_is_reset(site, admin):
    colleague, leaver = site.add_user(PILOT), site.add_user(PILOT)
    home, institute = site.comparison(team=[site.pilot.login, leaver.login]), organisation(colleague)
    admin.post(account(leaver) + "/move", {"organisation": "Host", **WHY})
    admin.post(institute + "/team-reset", WHY, status=409)
    admin.patch(account(site.pilot), {"active": False})
    for caller in (colleague, leaver, admin):
        caller.get(home, status=404)
    assert admin.post(institute + "/team-reset", WHY) == {"count": 1}
    assert [event["action"] for event in colleague.items(home + "/audit")[-2:]] == ["user-moved", "team-reset"]


def test_a_lab_is_masked_under_every_name(site, admin):
    home, names = site.comparison("closed"), ["Northern Institute", "Southern Institute", "Eastern Institute"]
    for name in names[:2]:
        admin.patch(organisation(site.birch), {"name": name})
    site.add_user(names[2])
    admin.post(organisation(site.birch) + "/merge", {"organisation": names[2], **WHY})
    text = ", ".join([site.birch.name, *names]) + " overloaded"
    site.pilot.put(home + "/narrative", {"analysis": text})
    site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": site.birch.name, "reason": text}], "reason": text})
    site.pilot.post(home + "/draft", {"reason": text})
    report = home + "/report?format=html&lang=en"
    assert text in site.reviewer.get(report).decode()
    seen = site.alder.get(report).decode() + str(site.alder.get(home + "/outcome"))
    assert ", ".join([site.birch.get(home)["code"]] * 4) in seen and "***, ***, ***, *** overloaded" in seen
    assert not any(name in seen for name in names)


def test_the_migration_recalls_earlier_names(database_url):
    with closing(Database(database_url)) as database, database.writing() as session:
        schema.upgrade(session, "0001")
        ids = {"Third": "3", "First": "1"}
        for name, key in ids.items():
            session.execute(
                sql("INSERT INTO organisations VALUES (:id, '2026-01-01', :name)"), {"id": key, "name": name}
            )
        for before, name in (("First", "Second"), ("Second", "Third"), ("Other", "First")):
            record_account_event(session, CONSOLE, "organisation-renamed", before=before, name=name)
        session.flush()
        schema.upgrade(session)
        found = dict(session.execute(select(FormerName.name, FormerName.organisation_id)).all())
    assert found == {"First": ids["Third"], "Second": ids["Third"], "Other": ids["First"]}


def test_an_administrator_gains_no_sight_unseen(site, admin):
    home = site.comparison("open")
    admin.post(organisation(site.alder) + "/merge", {"organisation": site.birch.name, **WHY}, status=409)
    admin.post(account(site.pilot) + "/move", {"organisation": site.birch.name, **WHY}, status=409)
    admin.post(account(admin) + "/move", {"organisation": "Nowhere", **WHY}, status=422)
    admin.post(organisation(admin) + "/merge", {"organisation": "Host", **WHY}, status=422)
    admin.post(organisation(admin) + "/merge", {"organisation": PILOT, **WHY})
    assert last_event(site, home) == ("organisations-merged", {"lab": PILOT, "before": "Host", "name": PILOT, **WHY})
    other = site.add_user("Other host", admin=True)
    other.post(account(other) + "/move", {"organisation": REVIEWER, **WHY})
    action, detail = last_event(site, home)
    assert (action, detail["user"], detail["lab"]) == ("user-moved", other.login, REVIEWER)


def test_only_an_unused_organisation_is_removed(site, admin):
    home = site.comparison()
    mistake = "/organisations/" + admin.post("/organisations", {"name": "Lab Adler"})["id"]
    admin.patch(mistake, {"name": "Lab Older"})
    member = site.pilot.post(home + "/members", {"organisation": "Lab Older"})
    for used in (mistake, organisation(admin)):
        admin.delete(used, status=409)
    site.pilot.delete(f"{home}/members/{member['id']}")
    Reader(site, admin).send(f"/admin{mistake}/removal")
    assert admin.items("/organisations?search=Older") == []


def test_an_illustrative_comparison_is_in_no_history(site):
    site.comparison("draft", illustrative=True)
    assert site.alder.items("/history") == site.reviewer.items("/history") == []
    site.comparison("draft", title="Real")
    history = organisation(site.alder).replace("organisations", "history")
    assert [score["title"] for score in site.reviewer.items(history) + site.alder.items(history)] == ["Real"] * 2


def test_a_reset_revokes_tokens_and_a_first_password_does_not(site):
    user_id = site.alder.get("/me")["id"]
    for reset in (False, True):
        with site.database.writing() as session:
            link = administration.issue_password_link(session, CONSOLE, user_id).path
        assert ("API tokens" in Reader(site).text(link)) == reset
        with site.database.writing() as session:
            logins.set_password(session, link.rpartition("/")[2], logins.NewPassword(password="a long password"))
        site.alder.get("/me", status=401 if reset else 200)
