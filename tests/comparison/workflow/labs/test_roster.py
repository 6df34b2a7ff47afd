"""The roster, its links and its contacts. All names and numbers are illustrative."""

from datetime import timedelta

import pytest
from sqlalchemy import update

from comparison.store.tables import Token, now
from tests.support.site import PILOT, RESULTS, REVIEWER


def roster(*names, **fields):
    return {"labs": [{"name": name, **fields} for name in names]}


def accept(site, link, login):
    body = {"invitation": link.rpartition("/")[2], "login": login, "password": "correct horse battery"}
    return site.client.post("/api/v1/invitations/acceptance", json=body).status_code


def names(site, path):
    return [lab["name"] for lab in site.pilot.items(path)]


def test_a_roster_adds_each_lab_once_in_its_order_and_keeps_earlier_links(site):
    home = site.comparison(participants=["Lab Birch"])
    first = site.pilot.post(home + "/roster", roster("乙所", "Lab Alder", "甲所", contact="Front desk", phone="0000"))
    assert [(lab["name"], lab["account"], bool(lab["invitation"])) for lab in first["items"]] == [
        ("乙所", "invited", True),
        ("Lab Alder", "active", False),
        ("甲所", "invited", True),
    ]
    again = site.pilot.post(home + "/roster", roster("丁所", "乙所", phone="1111"))["items"]
    assert (again[1]["contact"], again[1]["phone"]) == ("Front desk", "1111")
    assert names(site, home + "/roster") == ["乙所", "Lab Alder", "甲所", "丁所", "Lab Birch"]
    assert accept(site, first["items"][0]["invitation"], "one") == 201
    assert accept(site, again[1]["invitation"], "two") == 404
    by_name = site.pilot.get(home + "/progress?order=name")["labs"]["items"]
    assert [lab["lab"] for lab in by_name] == ["Lab Alder", "Lab Birch", "丁所", "甲所", "乙所"]
    # A roster that names them all gives a new order.
    site.pilot.post(home + "/roster", roster(*(whole := ["甲所", "丁所", "乙所", "Lab Birch", "Lab Alder"])))
    assert names(site, home + "/members")[:5] == whole
    assert "1111" not in str([event["detail"] for event in site.pilot.items(home + "/audit")])


@pytest.mark.parametrize(
    "second", ["甲所（东）", "甲所(东) ", REVIEWER, "乙所 丙所 丁所", "Lab Cedar Lab Elm", "乙所\n丙所"]
)
def test_one_bad_entry_stores_nothing(site, second):
    home, before = site.comparison(participants=[]), names(site, "/organisations")
    refusal = site.pilot.post(home + "/roster", roster("甲所（东）", second), status=422)
    assert "labs[1].name" in str(refusal)
    assert (names(site, home + "/roster"), names(site, "/organisations")) == ([], before)


def test_an_invitation_refuses_several_names_too(site):
    assert "several names" in str(
        site.pilot.post(site.comparison() + "/invitations", {"organisation": "甲所 乙所 丙所"}, status=422)
    )


def test_a_pilot_on_its_own_roster_is_measured(site):
    home = site.comparison(participants=[])
    site.pilot.post(home + "/roster", roster(PILOT, "甲所"))
    assert site.pilot.get(home)["code"]


def test_renewal_spares_working_links_unless_asked(site):
    home = site.comparison()
    lapsed, working = site.pilot.post(home + "/roster", roster("甲所", "乙所"))["items"]
    with site.database.writing() as session:
        session.execute(update(Token).filter_by(member_id=lapsed["id"]).values(expires_at=now() - timedelta(hours=1)))
    assert [lab["account"] for lab in site.pilot.items(home + "/roster")] == ["expired", "invited", *["active"] * 3]
    assert [lab["name"] for lab in site.pilot.post(home + "/invitations/renewal")["items"]] == ["甲所"]
    renewed = site.pilot.post(home + "/invitations/renewal", {"all": True})["items"]
    assert (accept(site, working["invitation"], "old"), accept(site, renewed[1]["invitation"], "new")) == (404, 201)
    assert [lab["account"] for lab in site.pilot.items(home + "/roster")][:2] == ["invited", "active"]


@pytest.mark.parametrize(("route", "neighbours"), [("ring", ["Lab Birch"]), ("star", []), ("fixed-site", [])])
def test_a_lab_knows_only_its_neighbours_contacts(site, route, neighbours):
    home = site.comparison(circulation=route)
    site.pilot.post(home + "/roster", {"labs": [{"name": name, "phone": f"phone of {name}"} for name in RESULTS]})
    site.pilot.put(site.member(home, site.pilot) + "/contact", {"phone": f"phone of {PILOT}"})
    site.pilot.post(home + "/schedule/fill", {"start": "2026-03-02", "days": 2})
    known = [each["phone"].removeprefix("phone of ") for each in site.alder.items(home + "/contacts")]
    assert known == ["Lab Alder", *neighbours, PILOT]
    assert {each["name"] for each in site.reviewer.items(home + "/contacts")} == {PILOT, REVIEWER}


def test_named_copies_follow_the_roster_and_participants_never_get_its_order(site):
    home, order = site.comparison("submitted", disclosure="names"), ["丙计量所", "Lab Birch", "Lab Alder"]
    site.pilot.post(home + "/roster", roster(*order))
    assert [lab["lab"] for lab in site.pilot.get(home + "/budgets")["labs"]["items"]] == order
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)

    def labs(caller):
        outcome = caller.get(home + "/outcome")
        point = outcome["points"][0]
        listed = [lab["lab"] for lab in outcome["labs"]]
        assert listed == [result["lab"] for result in point["results"]] == point["bilateral"]["labs"]
        return listed

    assert labs(site.pilot) == labs(site.reviewer) == order
    assert site.pilot.get(home + "/outcome")["points"][0]["bilateral"]["d"][0] == [None, 4.0 + 1.0625, 4.0 + 1.0625]
    assert labs(site.alder) == sorted(lab.get(home)["code"] for lab in site.labs)
    report = site.pilot.get(home + "/report?format=html&lang=en").decode()
    assert sorted(order, key=lambda name: report.index(f">{name}<")) == order
    site.pilot.post(home + "/publish")
    assert labs(site.alder) == ["Lab Alder", "Lab Birch", "丙计量所"]


def test_a_pilot_sees_the_history_of_its_own_comparisons_alone(site):
    site.comparison("final", title="Ours")
    site.comparison("evaluated", title="Not issued")
    rival, site.pilot = site.pilot, site.add_user("Other Institute", organizer=True)
    site.comparison("final", title="Theirs")
    history = "/history/" + site.third.get("/me")["organisation"]["id"]
    assert [(row["title"], round(row["En"], 2)) for row in rival.items(history)] == [("Ours", 2.39)]
    assert [lab["name"] for lab in rival.items("/history?search=丙")] == ["丙计量所"]
    assert len(site.third.items(history)) == 2
