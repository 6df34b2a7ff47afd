"""How far a link reaches, who sees that, and what an organizer learns of others. All names are illustrative."""

import threading
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import text

from comparison.workflow import notifications
from comparison.workflow.accounts import tokens
from tests.api import test_access
from tests.api.pages import test_page_access
from tests.support.browsing import Reader
from tests.support.invited import ACCEPTANCE, PASSWORD, define, link, open_account, rivals_account
from tests.support.leaky import LeakyWorld, secrets_in
from tests.support.site import DEFINITION, PILOT, RESULTS, REVIEWER, Caller, submission

ELM, RIVAL, WHY = "Lab Elm", "Other Provider", {"reason": "A slip"}


@pytest.fixture
def admin(site):
    return site.add_user("Host", admin=True)


@pytest.fixture
def rival(site):
    return site.add_user(RIVAL, organizer=True)


def reach(caller):
    return {f"/comparisons/{each['id']}" for each in caller.items("/comparisons")}


def account(caller):
    return "/users/" + caller.get("/me")["id"]


def organisation(admin, name):
    return "/organisations/" + next(each["id"] for each in admin.items("/organisations") if each["name"] == name)


def acting(caller, home):
    return [(each["login"], each["invited"], each["until"] is None) for each in caller.get(home + "/team")["acting"]]


@pytest.mark.parametrize("role", ["participants", "reviewers"])
def test_an_invited_account_learns_nothing_of_another_pilots_round(site, rival, admin, role):
    held = open_account(site, link(rival, own := define(rival)), "held")
    home = site.comparison("submitted", **{role: [*DEFINITION[role], ELM]})
    real = open_account(site, link(site.pilot, home))
    if role == "participants":
        real.post(home + "/submissions", submission("-1", "1"))
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    assert real.items("/history") and real.tasks() and reach(real) == {home}
    held.get(home + "/submissions", status=404)
    assert (reach(held), held.items("/history"), held.get(own + "/team")["colleagues"]) == ({own}, [], {"held": ""})
    assert home.rpartition("/")[2] not in str(held.items("/me/tasks"))
    with site.database.writing() as session:
        assert {letter.address for letter in notifications.claim_letters(session)} == {"elm@lab.example"}
    admin.patch(account(held), {"confirmed": True})
    assert reach(held) == {own, home}
    assert acting(real, home) == [("elm", True, True), ("held", True, True)]


@pytest.mark.long
@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_no_route_or_page_tells_a_rivals_account_in_the_reviewers_organisation_anything(site):
    world = LeakyWorld(site)
    held = world.readers["stranger"] = rivals_account(site, world.readers["admin"], "held", REVIEWER)
    assert list(world.advance())[-1] == "final"
    for survey in (test_access, test_page_access):
        answers = [(route, answer) for route, _rule, answer, _own in survey.calls(world, "stranger", "final")]
        assert [route for route, answer in answers if secrets_in(answer.content)] == []
    world.readers["admin"].patch(account(held), {"confirmed": True})
    assert "value" in secrets_in(held.request("GET", world.home + "/submissions").content)


def test_one_login_redeems_the_links_of_several_pilots(site, rival):
    first, second, third = define(site.pilot), define(rival), define(other := site.add_user("Third", organizer=True))
    ours, theirs, last = link(site.pilot, first), link(rival, second), link(other, third)
    elm = open_account(site, ours)
    site.alder.post(ACCEPTANCE, {"invitation": theirs}, status=403)
    Caller(site.client, "wrong", "", "").post(ACCEPTANCE, {"invitation": theirs}, status=401)
    assert elm.post(ACCEPTANCE, {"invitation": theirs}) == {"comparison_id": second.rpartition("/")[2]}
    elm.post(ACCEPTANCE, {"invitation": theirs}, status=404)
    page, browser = f"/invitation/{last}", Reader(site, elm)
    assert "Log in to accept" in Reader(site).text(page)
    assert browser.send(page, browser.fields(page)).headers["HX-Redirect"] == third
    later = define(rival, ELM)
    assert reach(elm) == {first, second, third, later} and link(rival, later) is None


def test_a_link_leads_into_no_comparison_that_a_team_closes_to_its_issuer(site):
    colleague = site.add_user(PILOT, organizer=True)
    elm = open_account(site, link(colleague, first := define(colleague)))
    shared = define(site.pilot, ELM, team=[site.pilot.login, colleague.login])
    closed, planned, running = (
        define(site.pilot, ELM, team=[site.pilot.login]),
        *(define(site.pilot, ELM) for _ in "12"),
    )
    site.pilot.post(running + "/open")
    for home in (planned, running):
        site.pilot.put(home + "/team", {"team": [site.pilot.login]})
    assert reach(elm) == {first, shared, running}
    elm.post(ACCEPTANCE, {"invitation": link(site.pilot, closed)})
    assert reach(elm) == {first, shared, running, closed, planned}


def test_an_invited_account_cannot_widen_its_reach(site, admin):
    elm = open_account(site, link(site.pilot, home := define(site.pilot)))
    elm.put(home + "/team", {"team": ["elm"]}, status=403)
    elm.post("/users", {"login": "more", "organisation": ELM}, status=403)
    elm.patch("/me", {"confirmed": True}, status=422)
    for path in ("/sheets", "/organisations"):
        elm.get(path, status=403)
    for right in ("organizer", "admin"):
        admin.patch(account(elm), {right: True}, status=422)
    assert admin.patch(account(elm), {"organizer": True, "confirmed": True})["organizer"]


def test_merging_and_moving_widen_no_reach(site, rival, admin):
    home, theirs, twin = define(site.pilot, "Lab Birch"), define(rival, "Lab Alder"), define(site.pilot, "Lab Alder")
    elm, fir = (open_account(site, link(site.pilot, home, name), name[4:].lower(), name) for name in (ELM, "Lab Fir"))
    admin.post(organisation(admin, ELM) + "/merge", {"organisation": "Lab Alder", **WHY})
    assert reach(elm) == {home, twin} and theirs in reach(site.alder)
    assert acting(site.alder, home) == [("elm", True, True), (site.alder.login, False, True)]
    site.pilot.post(home + "/cancel", WHY)
    admin.post(account(fir) + "/move", {"organisation": PILOT, **WHY})
    assert reach(fir) == set()
    admin.post(organisation(admin, PILOT) + "/merge", {"organisation": "Host", **WHY})
    later = define(site.pilot, "Lab Alder")
    assert reach(elm) == {home, twin, later}


def test_a_lab_sees_all_who_have_acted_for_it(site, admin):
    home = site.comparison("open")
    disabled, moved, left_out = (site.add_user(site.alder.name) for _ in range(3))
    admin.patch(account(disabled), {"active": False})
    admin.post(account(moved) + "/move", {"organisation": "Host", **WHY})
    admin.post(account(site.alder) + "/password-link")
    site.alder.put(home + "/team", {"team": [site.alder.login]})
    gone = [(each.login, False, False) for each in (disabled, moved, left_out)]
    assert acting(site.alder, home) == [(site.alder.login, False, True), *gone]
    assert [len(each["password_links"]) for each in site.alder.get(home + "/team")["acting"]] == [1, 0, 0, 0]
    assert moved.login in Reader(site, site.alder).text(home + "/members/team")
    assert acting(site.birch, home) == [(site.birch.login, False, True)]


def test_an_organizer_is_shown_only_those_it_has_dealt_with(site, rival):
    site.comparison()
    home, browser = define(rival, "Lab Birch", reviewers=[PILOT]), Reader(site, rival)
    assert [each["name"] for each in rival.items("/organisations")] == ["Lab Birch", RIVAL, PILOT]
    shown = browser.send(home + "/members/roster/preview", {"text": "丙计量所\nLabAlder\nLabBirch"}).text
    assert "Resembles Lab Birch" in shown and "Known organisation" not in shown
    shown += browser.get(home + "/members").text + browser.send("/comparisons/proposal").text
    assert "Lab Alder" not in shown and REVIEWER not in shown
    fields = browser.fields(home + "/copy", "/comparisons") | {"_participants": "Lab Alder\r\nLab Birch"}
    copy = browser.send("/comparisons", fields).headers["HX-Redirect"]
    assert [lab["name"] for lab in rival.items(copy + "/roster")] == ["Lab Birch", "Lab Alder"]


def test_a_copy_keeps_the_rosters_contacts_and_order(site):
    home, browser = site.comparison(), Reader(site, site.pilot)
    labs = [{"name": name, "phone": f"000{index}", "contact": "业务科"} for index, name in enumerate(reversed(RESULTS))]
    site.pilot.post(home + "/roster", {"labs": labs})
    site.pilot.put(site.member(home, site.pilot) + "/contact", {"email": "pilot@lab.example"})
    by_page = browser.send("/comparisons", browser.fields(home + "/copy", "/comparisons")).headers["HX-Redirect"]
    by_api = "/comparisons/" + site.pilot.post("/comparisons", site.pilot.get(home + "/template"))["id"]
    for copy in (by_page, by_api):
        assert [{key: lab[key] for key in labs[0]} for lab in site.pilot.items(copy + "/roster")] == labs
        assert "pilot@lab.example" in str(site.pilot.items(copy + "/contacts"))


def test_an_organisation_made_by_mistake_goes_with_its_last_member(site, rival, admin):
    admin.post("/organisations", {"name": "Listed"})
    home, names = define(site.pilot), ["序号", "Listed", "Shared", ELM]
    labs = site.pilot.post(home + "/roster", {"labs": [{"name": name} for name in names]})["items"]
    define(rival, "Shared")
    open_account(site, labs[3]["invitation"].rpartition("/")[2])
    for lab in labs:
        site.pilot.delete(f"{home}/members/{lab['id']}")
    assert set(names) - {each["name"] for each in admin.items("/organisations")} == {"序号"}
    site.pilot.post(home + "/roster", {"labs": [{"name": "合计"}]})
    site.pilot.delete(home)
    assert admin.items("/organisations?search=合计") == []


def test_a_stale_page_of_an_administrator_changes_nothing(site, admin):
    browser, user, lab = Reader(site, admin), account(site.alder), organisation(admin, "Lab Birch")
    page, there = "/admin" + user, {"organisation": "Host", **WHY}
    forms = {page + path: browser.fields(page, page + path) for path in ("", "/move", "/password-link")}
    for path in ("", "/merge", "/removal", "/team-reset"):
        forms[f"/admin{lab}{path}"] = browser.fields("/admin/organisations", f"/admin{lab}{path}")
    admin.patch(user, {"active": False})
    admin.patch(lab, {"name": "Lab Beech"})
    before = admin.items("/users")
    for path, fields in forms.items():
        more = there if path.endswith(("/move", "/merge")) else WHY if path.endswith("reset") else {}
        assert "has changed since" in browser.send(path, fields | more, 409).text, path
    assert admin.items("/users") == before
    browser.send(page, browser.fields(page) | {"active": "true"})
    assert admin.items(f"/users?search={site.alder.login}")[0]["active"]


def test_a_password_link_for_a_deactivated_user_changes_nothing(site, admin):
    user = account(site.alder)
    admin.patch(user, {"active": False})
    admin.post(user + "/password-link", status=409)
    with site.database.writing() as session:
        path = tokens.issue_link(session, "password", user_id=user.rpartition("/")[2]).path
    Reader(site).read(path, 409)
    Reader(site).send(path, {"password": PASSWORD, "_again": PASSWORD}, 409)
    admin.patch(user, {"active": True})
    Reader(site).send("/login", {"login": site.alder.login, "password": PASSWORD}, 401)


def test_merging_beside_a_roster_or_another_merge_is_done_or_refused(site, admin):
    for turn in range(8):
        first, second = f"First {turn}", f"Second {turn}"
        for name in (first, second):
            admin.post("/organisations", {"name": name})
        home, start = define(site.pilot), threading.Barrier(3)
        calls = [
            (admin, organisation(admin, first) + "/merge", {"organisation": second, **WHY}),
            (admin, organisation(admin, second) + "/merge", {"organisation": first, **WHY}),
            (site.pilot, home + "/roster", {"labs": [{"name": first}]}),
        ]

        def send(caller, path, body, start=start):
            start.wait()
            return caller.request("POST", path, body).status_code

        with ThreadPoolExecutor(3) as pool:
            *merges, stored = pool.map(send, *zip(*calls, strict=True))
        assert stored == 201 and set(merges) <= {200, 404, 409, 422}
        assert [lab["name"] for lab in site.pilot.items(home + "/roster")] == [first]


def test_the_migration_keeps_an_invited_accounts_comparisons_and_gives_it_no_others(site, rival, admin):
    elm = open_account(site, link(site.pilot, home := define(site.pilot, "Lab Alder")))
    kept, leaver = define(rival, ELM), site.add_user("Lab Alder")
    leaver.post(home + "/comments", {"text": "A remark"})
    site.pilot.post(home + "/cancel", WHY)
    admin.post(account(leaver) + "/move", {"organisation": "Host", **WHY})
    migration = import_module("migrations.versions.0012_admissions")
    with site.database.writing() as session:
        for undone in ("TABLE admissions", "TABLE tenures"):
            session.execute(text(f"DROP {undone}"))
        for table, column in (("users", "confirmed"), ("organisations", "provisional")):
            session.execute(text(f"ALTER TABLE {table} DROP COLUMN {column}"))
        with Operations.context(MigrationContext.configure(session.connection())):
            migration.upgrade()
    later, barred = define(site.pilot, ELM), define(rival, ELM, "Lab Alder")
    assert reach(elm) == {home, kept, later} and barred in reach(site.alder)
    assert acting(elm, kept) == [("elm", True, True)]
    assert acting(site.alder, home) == [(site.alder.login, False, True), (leaver.login, False, False)]
