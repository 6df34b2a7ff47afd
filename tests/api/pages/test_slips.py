"""A pilot's small slips are caught at their own field, and what is no slip goes through."""

import pytest

from tests.support.browsing import Reader
from tests.support.site import RESULTS

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
D = "sheet.definition."


def gauge(site):
    proposal = site.pilot.post("/templates/proposal", {"template": "pressure-gauge"}) | {"participants": list(RESULTS)}
    return f"/comparisons/{site.pilot.post('/comparisons', proposal)['id']}"


def codes(reader, path):
    return reader.read(path).xpath("//main//@data-code")


def test_a_negative_class_is_refused_at_its_own_value(site):
    home = gauge(site)
    site.pilot.post(home + "/open")
    point = site.pilot.get(home + "/protocol")["protocol"]["points"][0]["name"]
    values = {"cls": "-0.25", "span": "4", "dt": "-2", "rho": "860", "h": "0.1", "p": ["0.51", "0.52", "0.51"]}
    sent = {"results": [{"point": point, "budget": {"kind": "sheet", "values": values}}]}
    errors = site.alder.post(home + "/submissions", sent, 422)["errors"]
    assert [each["path"] for each in errors] == ["results[0].budget.values.cls"]
    values["cls"] = "0.25"
    site.alder.post(home + "/submissions", sent)


def test_the_designer_marks_a_negative_value_and_explains_a_per_cent_sign(site):
    edit, pilot = gauge(site) + "/protocol/edit", Reader(site, site.pilot)
    fields = pilot.fields(edit)
    for name, text, hint in (
        ("sheet.values.v1", "-0.05", "must not be negative"),
        ("sheet.values.v4", "-0.04", "must not be negative"),
        (D + "model[0]", "e = (p - p0)/p0×100％", "write ×100"),
        (D + "components[0].size", "0.01%", "0.01/100×x"),
        (D + "components[0].size", "0.01%*span", "0.01/100×x"),
        ("sheet.limit", "1.6%", "0.01/100×x"),
    ):
        problems = pilot.problems(edit, fields | {name: text})
        assert list(problems) == [name] and hint in problems[name], (text, problems)


def test_a_schedule_says_that_stays_overlap_and_that_its_route_has_changed(site):
    home, pilot = site.comparison(circulation="ring", deadline="2100-01-01"), Reader(site, site.pilot)
    days = (("02", "20"), ("20", "22"), ("21", "24"))
    stays = [
        {"lab": lab, "arrives": f"2026-03-{first}", "leaves": f"2026-03-{last}"}
        for lab, (first, last) in zip(RESULTS, days, strict=True)
    ]
    site.pilot.put(home + "/schedule", {"stays": stays})
    assert "travels: Lab Birch, 丙计量所." in pilot.text(home + "/circulation")
    assert codes(Reader(site, site.alder), home + "/circulation") == []
    edit = home + "/protocol/edit"
    saved = pilot.send(edit, pilot.fields(edit) | {"circulation": "star"})
    assert saved.headers["HX-Redirect"] == home + "/circulation/schedule"
    assert codes(pilot, home) == codes(pilot, home + "/circulation/schedule") == ["route-changed", "stays-overlap"]
    site.pilot.post(home + "/schedule/fill", {"start": "2026-03-02", "days": 3})
    assert codes(pilot, home) == []


def test_a_days_checks_are_entered_a_second_time_only_on_purpose(site):
    home, pilot = site.comparison("open"), Reader(site, site.pilot)
    fields = pilot.fields(home + "/stability") | {"checks[0].value": "0.5"}
    pilot.send(home + "/stability", fields)
    assert list(pilot.problems(home + "/stability", fields)) == ["_again"]
    pilot.send(home + "/stability", fields | {"_again": "true"})
    pilot.send(home + "/stability", fields | {"on": "2026-03-02"})
    assert site.pilot.get(home + "/stability-checks")["total"] == 3


def test_a_changed_signatory_does_not_block_publishing_but_a_colleagues_text_does(site):
    home, pilot = site.comparison("draft"), Reader(site, site.pilot)
    text = pilot.fields(home + "/report", home + "/report/narrative")
    shape = home + "/report/presentation"
    pilot.send(shape, pilot.fields(shape) | {"signatories.approved": "The director"})
    pilot.send(home + "/report/publish", text | {"advice": "Check the weights."})
    assert site.pilot.get(home)["phase"] == "final"
    pilot.send(home + "/report/narrative", text | {"advice": "Other words."}, status=409)


def test_a_problem_with_no_field_is_placed_in_the_readers_words(site):
    home = site.comparison("open", artifacts=["A", "B"])
    pilot = Reader(site, site.pilot, "zh")
    refusal = pilot.send(home + "/stability", pilot.fields(home + "/stability") | {"checks[0].value": "1"}, status=422)
    assert "<b>传递标准</b>" in refusal.text
