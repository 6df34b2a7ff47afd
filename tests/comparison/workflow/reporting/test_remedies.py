"""Rounds that go wrong and recover."""

import pytest
from sqlalchemy import func, select, update

from comparison.evidence.verification import verify_bundle
from comparison.store.tables import Base, Comparison, Edition, TrailEvent
from comparison.workflow import trail
from tests.support.browsing import Reader
from tests.support.leaky import LeakyWorld
from tests.support.site import PILOT, RESULTS, result, submission

WHY = {"reason": "A slip about Lab Birch"}
REPORT = "/report?format=html&lang=en"


@pytest.fixture
def faults(site, tmp_path):
    def verified(home):
        (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
        return [difference.text() for difference in verify_bundle(tmp_path / "evidence.zip").differences]

    return verified


def steps(site, home, *names):
    for name in names:
        site.pilot.post(f"{home}/{name}")


def scores(site, home):
    return {row["lab"]: row["En"] for row in site.pilot.get(home + "/outcome")["points"][0]["results"]}


def with_two_results(site, **fields):
    home = site.comparison("open", **fields)
    for lab in (site.alder, site.birch):
        lab.post(home + "/submissions", submission("0.0", "1.0", measured_on="2026-02-01"))
    return home


def behind_the_rules(site, **columns):
    """Change a comparison as only someone with the database could."""
    with site.database.writing() as session:
        session.execute(update(Comparison).values(**columns))


@pytest.mark.parametrize("by_request", [False, True])
def test_a_late_arrival_after_reopening_is_no_change(site, faults, by_request):
    home = with_two_results(site)
    steps(site, home, "close")
    request = site.third.post(home + "/change-requests", WHY | {"submission": submission("0.0", "1.0")})
    site.pilot.post(home + "/reopen", WHY)
    if by_request:
        site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    else:
        site.third.post(home + "/submissions", submission("0.0", "1.0"))
    steps(site, home, "close", "evaluations", "draft")
    report = site.alder.get(home + REPORT).decode()
    assert "No reported value or uncertainty was changed" in report and "A slip about ***" in report
    assert len(scores(site, home)) == 3 and faults(home) == []


def test_reopening_does_not_let_in_a_pilot_that_has_seen_the_results(site):
    home = site.comparison("closed", participants=[*RESULTS, PILOT])
    site.pilot.post(home + "/reopen", WHY)
    own = submission("0.0", "1.0")
    site.pilot.post(home + "/submissions", own, 409)
    site.pilot.post(site.member(home, site.pilot) + "/submissions", own, 409)
    site.pilot.post(site.member(home, site.pilot) + "/changes", WHY | {"submission": own}, 409)
    assert len(site.pilot.items(home + "/submissions")) == 3


def test_a_withdrawn_draft_lets_the_pilot_correct_only_its_own_typing(site, faults):
    home = with_two_results(site)
    typed, change = site.member(home, site.third), WHY | {"submission": submission("0.3", "1.0")}
    site.pilot.post(typed + "/submissions", submission("3.0", "1.0"))
    steps(site, home, "close", "evaluations", "draft")
    first = site.alder.items(home + "/editions")[0]["id"]
    history = "/history/" + site.alder.get("/me")["organisation"]["id"]
    assert site.alder.items(history)
    site.pilot.post(home + "/withdraw-draft", WHY)
    assert site.alder.items(history) == site.alder.items(home + "/editions") == []
    site.alder.get(home + "/outcome", status=409)
    site.pilot.post(home + "/reopen", WHY, 409)
    site.third.post(home + "/change-requests", change, 409)
    site.pilot.post(site.member(home, site.alder) + "/changes", change, 409)
    site.pilot.post(typed + "/changes", WHY | {"kind": "withdrawal"}, 409)
    site.pilot.post(typed + "/changes", change)
    steps(site, home, "evaluations", "draft", "publish")
    # The mean is 0.1, and U_d = 2 √(1/4 − 1/12).
    assert scores(site, home)[site.third.name] == pytest.approx(0.2 / 0.816497, rel=1e-5)
    site.alder.get(f"{home}{REPORT}&edition={first}", status=404)
    assert [each["withdrawn"] for each in site.reviewer.items(home + "/editions")] == [True, False, False]
    assert faults(home) == []


@pytest.mark.parametrize("forged_reopening", [False, True])
def test_verify_catches_a_labs_own_change_after_a_withdrawn_draft(site, faults, forged_reopening):
    home = site.comparison("draft")
    site.pilot.post(home + "/withdraw-draft", WHY)
    behind_the_rules(site, drafted=False)
    if forged_reopening:
        site.pilot.post(home + "/reopen", WHY)
        site.alder.post(home + "/submissions", submission("0.0", "1.0"))
        steps(site, home, "close")
    else:
        request = site.alder.post(home + "/change-requests", WHY | {"submission": submission("0.0", "1.0")})
        site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    assert faults(home)[-1] == "Lab Alder, revision 2: it came after the draft report"


def test_verify_catches_a_revision_after_the_second_closing(site, faults):
    home = site.comparison("closed")
    site.pilot.post(home + "/reopen", WHY)
    steps(site, home, "close")
    behind_the_rules(site, phase="open")
    site.alder.post(home + "/submissions", submission("0.0", "1.0"))
    site.pilot.post(home + "/cancel", WHY)
    assert faults(home) == ["Lab Alder, revision 2: it came after the closing, with no accepted request"]


@pytest.mark.parametrize("of_first_release", [False, True])
def test_an_edition_says_what_it_said_at_its_issue(site, of_first_release):
    idle = site.add_user("Lab Idle")
    home = site.comparison("evaluated", participants=[*RESULTS, idle.name])
    site.pilot.put(home + "/narrative", {"analysis": "Lab Idle sent nothing."})
    steps(site, home, "draft")
    if of_first_release:
        with site.database.writing() as session:
            session.execute(update(Edition).values(snapshot=None))
    address = f"{home}{REPORT}&edition={site.pilot.items(home + '/editions')[0]['id']}"
    copies = (address, address + "&for_participants=true")
    issued = [site.pilot.get(copy) for copy in copies]
    with site.database.writing() as session:
        session.execute(Base.metadata.tables["documents"].delete())
    site.pilot.post(home + "/withdraw-draft", WHY)
    site.pilot.delete(site.member(home, idle))
    site.pilot.post(site.member(home, site.third) + "/set-aside", WHY)
    site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": "2026-01-10", "value": "0.02"})
    protocol = site.pilot.get(home + "/protocol")["protocol"] | {"title": "Other", "time_zone": "Etc/GMT+12"}
    site.pilot.put(home + "/protocol", WHY | {"protocol": protocol})
    assert [site.pilot.get(copy) for copy in copies] == issued


def test_an_undated_result_is_set_aside_and_restored(site, faults):
    home = with_two_results(site, stability="drift")
    site.third.post(home + "/submissions", submission("0.0", "1.0"))
    for on, value in (("2026-01-10", "0.02"), ("2026-04-01", "0.31"), ("2026-07-01", "0.57")):
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": on, "value": value, "u": "0.05"})
    steps(site, home, "close")
    for remedy in ("set-aside", "restore", "set-aside"):
        site.pilot.post(f"{site.member(home, site.third)}/{remedy}", {"reason": f"{site.third.name} gave no date"})
        answer = site.pilot.request("POST", home + "/evaluations")
        assert ("or set it aside" in answer.text) == (remedy == "restore") != answer.is_success
    steps(site, home, "draft")
    report = site.alder.get(home + REPORT).decode()
    assert "had results that were set aside" in report and "*** gave no date" in report
    assert "the results of all meet" not in report and faults(home) == []


def test_a_round_goes_on_with_a_replaced_artifact(site, faults):
    home = with_two_results(site)
    for on in ("2026-01-10", "2026-02-10"):
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": on, "value": "0"})
    site.pilot.post(home + "/replace-artifact", WHY | {"replacement": "B"}, 422)
    pilot = Reader(site, site.pilot)
    assert set(pilot.fields(home, home + "/replace-artifact")) == {"csrf", "earlier", "replacement", "reason"}
    pilot.send(home + "/replace-artifact", WHY | {"earlier": "A", "replacement": "B"})
    site.third.post(home + "/submissions", submission("5.0", "1.0", artifact="B"))
    # The new artifact reads 5 g higher for both labs that measured it, so every lab agrees.
    both = [result("0.0", "1.0", artifact="A"), result("5.0", "1.0", artifact="B")]
    site.alder.post(home + "/submissions", {"results": both})
    steps(site, home, "close", "evaluations", "draft")
    assert scores(site, home) == pytest.approx(dict.fromkeys(RESULTS, 0), abs=1e-9)
    assert b"The artifact was replaced" in site.birch.get(home + REPORT) and faults(home) == []


def test_the_figure_of_a_lab_that_withdrew_while_open_stays_sealed(site):
    home = with_two_results(site)
    site.third.post(home + "/submissions", submission("73.1", "1.0"))
    request = site.third.post(home + "/change-requests", WHY | {"kind": "withdrawal"})
    steps(site, home, "close")
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    steps(site, home, "evaluations", "draft")
    printed = [("73.1 ±" in reader.get(home + REPORT).decode()) for reader in (site.alder, site.third, site.reviewer)]
    assert printed == [False, True, True]


def test_a_lab_withdraws_without_a_result(site, faults):
    home = with_two_results(site)
    request = site.third.post(home + "/change-requests", WHY | {"kind": "withdrawal"})
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    steps(site, home, "close", "evaluations", "draft")
    assert site.pilot.get(home + "/progress")["counts"] == {"submitted": 2, "withdrawn": 1}
    assert b"withdrew without results" in site.alder.get(home + REPORT) and faults(home) == []


def test_a_point_is_corrected_only_while_it_has_no_results(site):
    point = {"name": "15 kg", "unit": "g", "load": 15000}
    home = with_two_results(site, points=[point, {"name": "5 kq", "unit": "kg"}])
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    for first, status in ((point | {"load": 1500}, 422), (point | {"unit": "kg"}, 422), (point, 200)):
        points = [first, {"name": "5 kg", "unit": "g"}]
        site.pilot.put(home + "/protocol", WHY | {"protocol": protocol | {"points": points}}, status)


def test_deleting_leaves_nothing_of_an_illustrative_comparison(site):
    home = site.comparison("final", illustrative=True)
    site.alder.get(home + REPORT)
    site.pilot.delete(home)
    with site.database.reading() as session:
        tables = [table for table in Base.metadata.sorted_tables if "comparison_id" in table.columns]
        assert not any(session.scalar(select(func.count()).select_from(table)) for table in [*tables, Comparison])
        assert set(session.scalars(select(TrailEvent.chain))) == {trail.ACCOUNTS}


def test_real_results_are_not_deleted_by_calling_them_illustrative(site):
    home = site.comparison("submitted")
    protocol = site.pilot.get(home + "/protocol")["protocol"] | {"illustrative": True}
    site.pilot.put(home + "/protocol", WHY | {"protocol": protocol})
    site.pilot.delete(home, status=409)


def test_an_old_protocol_has_its_own_deadline_and_changes(site):
    home = site.comparison("open", deadline="2100-01-01T17:00", reference="0.4321", reference_U="1")
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    for year, reference in ((2101, "0.8765"), (2102, "0.8765")):
        changed = protocol | {"deadline": f"{year}-01-01T17:00", "reference": reference}
        site.pilot.put(home + "/protocol", WHY | {"protocol": changed})
    whole, public = (
        reader.get(home + "/protocol/document?version=2&lang=en").decode() for reader in (site.pilot, site.alder)
    )
    assert "2100-01-01 17:00" in public and "2101-01-01 17:00" in public and "2102-" not in public
    assert all(secret in whole and secret not in public for secret in ("0.4321", "0.8765", "Lab Birch"))


def test_the_second_of_two_editors_is_refused(site):
    world = LeakyWorld(site)
    home, pilot = world.home, site.pilot

    def twice(caller, method, path, body, version):
        sent = body | {"version": version}
        assert [caller.request(method, home + path, sent).is_success for _ in range(2)] == [True, False], path
        assert "has changed since" in caller.request(method, home + path, sent).text

    for phase in world.advance():
        versions = pilot.get(home)
        if phase == "open":
            twice(pilot, "PUT", "/schedule", {"stays": []}, versions["schedule_version"])
            twice(site.alder, "PUT", "/saved-draft", {"content": {}}, site.alder.get(home + "/saved-draft")["version"])
        if phase == "closed":
            twice(pilot, "POST", "/evaluations", WHY | {"instability": "0.002"}, versions["protocol_version"])
            twice(pilot, "PUT", "/narrative", {"analysis": "Mine"}, versions["narrative_version"])
            pilot.post(home + "/draft", {"narrative_version": versions["narrative_version"]}, 409)
    action = "/corrective-actions/" + world.own_ids["action_id"]
    twice(site.alder, "PUT", action, {"cause": "Dust", "measures": "Cleaning"}, 0)
    site.reviewer.post(f"{home}{action}/decision?version=0", {"outcome": "accepted"}, 409)


def test_an_old_tab_publishes_neither_its_text_nor_an_unseen_evaluation(site):
    home, pilot = site.comparison("draft"), Reader(site, site.pilot)
    old_tab = pilot.fields(home + "/report", home + "/report/narrative")
    site.pilot.put(home + "/narrative", {"analysis": "Accepted"})
    assert "has changed since" in pilot.problems(home + "/report/publish", old_tab | {"analysis": "Rough"}, 409)[""]
    old_tab = pilot.fields(home + "/report", home + "/report/narrative")
    steps(site, home, "evaluations", "redraft")
    assert "The evaluation has changed" in pilot.problems(home + "/report/publish", old_tab, 409)[""]
    pilot.send(home + "/report/publish", pilot.fields(home + "/report", home + "/report/narrative"))
    assert b"Accepted" in site.alder.get(home + REPORT)


def test_a_lab_does_not_learn_a_code_by_naming_its_holder_in_a_request(site):
    home = site.comparison("submitted")
    change = {"reason": "Weights lent by Lab Birch", "submission": submission("0.0", "1.0")}
    request = site.alder.post(home + "/change-requests", change)
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    steps(site, home, "close", "evaluations", "draft")
    assert b"Weights lent by ***" in site.alder.get(home + REPORT)
    assert b"Weights lent by Lab Birch" in site.reviewer.get(home + REPORT)
