from types import SimpleNamespace

import pytest

from comparison.workflow.labs import members
from tests.support.site import DEFINITION, PILOT, submission


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"participants": ["Lab Alder", "Lab Alder"]}, "participants[1]"),
        ({"participants": ["Lab Adler"]}, "participants[0]"),
        ({"reviewers": ["Lab Alder"]}, "reviewers[0]"),
        ({"reviewers": [PILOT]}, "reviewers[0]"),
        ({"points": [{"name": "P", "unit": "g"}] * 2}, "points[1].name"),
        ({"reference_lab": "Accreditor"}, "reference_lab"),
        ({"instability": {"16 kg": 1}}, "instability.16 kg"),
        ({"method": "mode"}, "method"),
        ({"time_zone": "../../etc"}, "time_zone"),
        ({"preset": "bathroom-scale"}, "preset"),
        ({"title": "a\x00b"}, "title"),
    ],
)
def test_a_bad_definition_names_its_field_and_stores_nothing(site, fields, path):
    assert site.pilot.post("/comparisons", DEFINITION | fields, 422)["errors"][0]["path"] == path
    assert site.pilot.get("/comparisons")["total"] == 0


def test_roles_belong_to_a_comparison(site):
    site.comparison()
    organizer = site.add_user("Lab Alder", organizer=True)
    organizer.post("/comparisons", DEFINITION | {"participants": [PILOT]})
    assert [row["role"] for row in site.pilot.items("/comparisons")] == ["participant", "pilot"]
    assert [row["role"] for row in site.alder.items("/comparisons")] == ["pilot", "participant"]


def test_a_pilot_named_after_other_labs_does_not_draw_the_code_of_one(site, monkeypatch):
    draws = iter([7, 7, 8])
    monkeypatch.setattr(
        members, "secrets", SimpleNamespace(choice=lambda _letters: "K", randbelow=lambda _n: next(draws))
    )
    home = site.comparison(participants=[site.alder.name, site.pilot.name])
    assert [site.alder.get(home)["code"], site.pilot.get(home)["code"]] == ["K07", "K08"]


def test_codes_are_drawn_anew_for_each_comparison(site):
    codes = [tuple(member["code"] for member in site.pilot.items(site.comparison() + "/members")) for _ in range(3)]
    assert len(set(codes)) == 3


def test_the_protocol_is_versioned_and_a_change_after_opening_needs_a_reason(site):
    home = site.comparison()
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    assert site.pilot.put(home + "/protocol", {"protocol": protocol})["version"] == 1
    assert site.pilot.put(home + "/protocol", {"protocol": protocol | {"method": "mean"}})["version"] == 2
    site.alder.post(home + "/protocol/acceptance?version=1", status=422)
    assert site.alder.post(home + "/protocol/acceptance?version=2")["accepted"]
    site.pilot.post(home + "/open")
    assert site.pilot.put(home + "/protocol", {"protocol": protocol}, 422)["errors"][0]["path"] == "reason"
    site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "Uncertainties differ widely"})
    assert not site.alder.get(home + "/protocol")["accepted"]
    assert site.alder.get(home + "/protocol?version=2")["protocol"]["method"] == "mean"
    site.alder.post(home + "/submissions", submission("1.0", "1.0"))
    assert site.alder.get(home + "/protocol")["accepted"]


@pytest.mark.parametrize("change", [{"sign": "correction"}, {"points": [{"name": "15 kg", "unit": "kg"}]}])
def test_results_keep_their_meaning_after_opening(site, change):
    home = site.comparison("submitted")
    protocol = site.pilot.get(home + "/protocol")["protocol"] | change
    refusal = site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "Why not"}, 422)
    assert refusal["errors"][0]["path"] == f"protocol.{next(iter(change))}"


@pytest.mark.parametrize("name", ["price-scale", "digital-scale", "truck-scale", "mechanical-scale", "crane-scale"])
def test_each_template_gives_a_definition_that_is_accepted(site, name):
    definition = site.pilot.post("/templates/proposal", {"template": name})
    home = f"/comparisons/{site.pilot.post('/comparisons', definition)['id']}"
    assert site.pilot.get(home + "/protocol")["protocol"]["preset"] == name


def test_next_years_comparison_keeps_the_protocol_but_not_the_answers(site):
    home = site.comparison("closed", reference="0.5", reference_U="0.1", deadline="2026-03-05T17:00", en="iso13528")
    site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": "Lab Birch", "reason": "Late"}]})
    copy = site.pilot.get(home + "/template")
    assert (copy["reference"], copy["deadline"], copy["exclusions"], copy["en"]) == (None, None, [], "iso13528")
    assert sorted(copy["participants"]) == sorted(DEFINITION["participants"])
    assert site.pilot.post("/comparisons", copy)["phase"] == "planning"


def test_only_a_member_without_records_can_be_removed(site):
    home = site.comparison("open")
    site.alder.post(home + "/submissions", submission("1.0", "1.0"))
    site.birch.post(home + "/comments", {"text": "We cannot take part."})
    site.pilot.delete(site.member(home, site.alder), status=409)
    site.pilot.delete(site.member(home, site.birch))
    site.birch.get(home, status=404)


def test_late_is_not_missing_and_an_extension_is_one_labs_own(site):
    home = site.comparison("open", deadline="2020-03-05T17:00")

    def statuses():
        return [lab["status"] for lab in site.pilot.get(home + "/progress")["labs"]["items"]]

    assert site.alder.get(home)["deadline"] == "2020-03-05T17:00:00+08:00"
    site.pilot.put(site.member(home, site.birch) + "/deadline", {"deadline": "2100-01-01T09:00Z", "reason": "Repairs"})
    assert site.birch.get(home)["deadline"] == "2100-01-01T17:00:00+08:00"
    assert statuses() == ["overdue", "awaited", "overdue"]
    assert [task["overdue"] for task in site.alder.items("/me/tasks") if task["kind"] == "submit"] == [True]
    for lab in (site.alder, site.birch):
        lab.post(home + "/submissions", submission("1.0", "1.0"))
    site.pilot.post(home + "/close")
    assert statuses() == ["late", "submitted", "missing"]


def schedule(site, home, *callers):
    stays = [{"lab": caller.name, "arrives": "2026-03-02", "leaves": "2026-03-06"} for caller in callers]
    return site.pilot.put(home + "/schedule", {"stays": stays})


@pytest.mark.parametrize(("pattern", "neighbours"), [("ring", ("Lab Alder", "丙计量所")), ("star", (PILOT, PILOT))])
def test_a_lab_learns_its_own_stay_and_its_neighbours(site, pattern, neighbours):
    home = site.comparison(circulation=pattern)
    schedule(site, home, *site.labs)
    assert [(stay["receive_from"], stay["send_to"]) for stay in site.birch.get(home + "/schedule")] == [neighbours]


def test_a_petal_returns_to_the_pilot_between_loops(site):
    stays = schedule(site, site.comparison(circulation="petal"), site.alder, site.birch, site.pilot, site.third)
    assert [stay["send_to"] for stay in stays] == ["Lab Birch", PILOT, "丙计量所", PILOT]


def test_handovers_show_where_the_artifact_is_and_flag_damage_at_once(site):
    home = site.comparison("open", circulation="ring")
    schedule(site, home, *site.labs)

    def whereabouts():
        artifact = site.pilot.get(home + "/progress")["artifact"]
        return artifact["state"], artifact["lab"]

    assert whereabouts() == ("held", PILOT)
    site.pilot.post(home + "/handovers", {"action": "sent", "counterpart": "Lab Alder"})
    assert whereabouts() == ("in-transit", "Lab Alder")
    assert "receive" in site.alder.tasks()
    site.alder.post(home + "/handovers", {"action": "received", "condition": "damaged"}, 422)
    damage = site.alder.post(home + "/handovers", {"action": "received", "condition": "damaged", "note": "A bent foot"})
    assert whereabouts() == ("held", "Lab Alder")
    assert "receive" not in site.alder.tasks()
    assert site.pilot.tasks()[0] == "resolve-damage"
    site.pilot.post(f"{home}/handovers/{damage['id']}/resolution", {"text": "It does not affect weighing."})
    assert site.pilot.get(home + "/progress")["damage"] == []
    assert site.alder.post(home + "/handovers", {"action": "sent"})["counterpart"] == "Lab Birch"


def test_a_lab_cannot_find_out_who_takes_part_by_naming_a_counterpart(site):
    home = site.comparison("open")
    member, outsider = (
        site.alder.post(home + "/handovers", {"action": "sent", "counterpart": name}, 422)
        for name in ("Lab Birch", "Nobody")
    )
    assert member == outsider


def test_each_role_is_told_what_awaits_it(site):
    home = site.comparison()
    assert (site.pilot.tasks(), site.alder.tasks(), site.reviewer.tasks()) == (["open"], ["accept-protocol"], [])
    site.pilot.post(home + "/open")
    assert (site.pilot.tasks(), site.alder.tasks()) == ([], ["accept-protocol", "submit"])
    for lab, value in zip(site.labs, ("0.0", "0.1", "9.0"), strict=True):
        lab.post(home + "/submissions", submission(value, "1.0" if lab is not site.third else "4.0"))
    for step, following in [
        ("/close", "close"),
        ("/evaluations", "evaluate"),
        ("/draft", "draft"),
        ("/publish", "publish"),
    ]:
        assert site.pilot.tasks() == [following]
        site.pilot.post(home + step)
    assert [caller.tasks() for caller in (site.pilot, site.alder, site.third, site.reviewer)] == [
        [],
        [],
        ["correct"],
        ["review"],
    ]


@pytest.mark.parametrize("change", [{"sign": "correction"}, {"points": [{"name": "15 kg", "unit": "kg"}]}])
def test_a_check_logged_before_opening_keeps_its_meaning(site, change):
    home = site.comparison()
    check = site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": "2026-03-01", "value": "0.5"})
    revised = {"protocol": site.pilot.get(home + "/protocol")["protocol"] | change}
    assert "stability checks" in site.pilot.put(home + "/protocol", revised, 422)["detail"]
    site.pilot.post(f"{home}/stability-checks/{check['id']}/void", {"reason": "To be entered anew"})
    assert site.pilot.put(home + "/protocol", revised)["version"] == 2


def test_a_lab_stays_that_the_rules_name_or_the_artifact_goes_to_or_that_asks_to_be_let_in(site):
    home = site.comparison("open", reference_lab="Lab Alder")
    site.pilot.post(home + "/handovers", {"action": "sent", "counterpart": "Lab Birch"})
    site.pilot.post(home + "/close")
    site.third.post(home + "/change-requests", {"reason": "Late", "submission": submission("1.0", "1.0")})
    for lab in site.labs:
        site.pilot.delete(site.member(home, lab), status=409)


def test_the_pilot_is_not_told_to_close_while_an_extension_runs(site):
    home = site.comparison("open", deadline="2020-03-05")
    assert site.pilot.tasks() == ["close"]
    site.pilot.put(site.member(home, site.birch) + "/deadline", {"deadline": "2100-01-01", "reason": "Repairs"})
    assert site.pilot.tasks() == []


def test_a_paper_result_typed_in_after_the_deadline_does_not_make_its_lab_late(site):
    home = site.comparison("open", deadline="2020-03-05")
    site.pilot.post(site.member(home, site.alder) + "/submissions", submission("1.0", "1.0"))
    assert site.pilot.get(home + "/progress")["counts"] == {"submitted": 1, "overdue": 2}


def test_labs_that_submitted_under_codes_are_never_named(site):
    home = site.comparison("submitted")
    change = {
        "protocol": site.pilot.get(home + "/protocol")["protocol"] | {"disclosure": "names"},
        "reason": "Openness",
    }
    assert site.pilot.put(home + "/protocol", change, 422)["errors"][0]["path"] == "protocol.disclosure"
