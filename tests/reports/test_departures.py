"""What the report says of a comparison's conduct, through the real API and database."""

import pytest

from tests.reports.reading import text_of
from tests.support.site import RESULTS, result, submission

STAYS = [
    {"lab": name, "arrives": f"2026-03-{day}", "leaves": f"2026-03-{day + 2}"}
    for name, day in zip(RESULTS, (11, 14, 17), strict=True)
]
TWO_POINTS = [{"name": name, "unit": "g"} for name in ("15 kg", "5 kg")]


class Report:
    """A document's text, searched without regard to white space."""

    def __init__(self, reader, path):
        self.text = text_of(reader.get(path), "html")

    def __contains__(self, words):
        return "".join(words.split()) in self.text


def on_paper(value="1.0", **more):
    return {"results": [{"point": "15 kg", "value": value, "U": "1.0", "k": 2}], **more}


def issue(site, home, **rules):
    site.pilot.post(home + "/close")
    site.pilot.post(home + "/evaluations", rules)
    site.pilot.post(home + "/draft")


def careless(site, **fields):
    """Alder keeps to the protocol. Birch is late and off its dates. The third sends one point, on paper."""
    home = site.comparison("open", points=TWO_POINTS, deadline="2026-03-20", **fields)
    site.pilot.put(home + "/schedule", {"stays": STAYS})
    site.pilot.put(site.member(home, site.alder) + "/deadline", {"deadline": "2199-01-01", "reason": "Repairs"})
    both = [result("1.0", "1.0"), result("0.5", "1.0", "5 kg")]
    site.alder.post(home + "/submissions", {"results": both, "measured_on": "2026-03-13"})
    site.birch.post(home + "/submissions", {"results": both, "measured_on": "2026-03-29"})
    site.pilot.post(site.member(home, site.third) + "/submissions", on_paper())
    issue(site, home)
    return home


def test_departures_are_found_and_the_denial_leaves_them_out(site):
    report = Report(site.reviewer, careless(site) + "/report")
    assert "show no departure in: submission of results. The deadline was not" in report
    assert "Submitted after the deadline Lab Birch" in report
    assert "Lab Birch measured on 2026-03-29, scheduled for 2026-03-14 – 2026-03-16" in report
    assert "Points omitted 丙计量所 point 5 kg" in report
    assert "Required budget missing 丙计量所 point 15 kg" in report
    assert "The dates were not checked where no date was given or scheduled: 1 of 3" in report
    assert "The deadline was not checked where the pilot entered the results: 1 of 3" in report
    assert "There were departures from the protocol in: the deadline" in report


def test_a_participant_gets_counts_and_its_own_departures_alone(site):
    home = careless(site)
    birch, third = (lab.get(home)["code"] for lab in (site.birch, site.third))
    telling = ("2026-03-29", "2026-03-14", "Submitted late", "submitted late", f"deadline {birch}")
    assert all(words in Report(site.birch, home + "/report") for words in telling)
    assert "measured on 2026-03-29" in Report(site.birch, home + "/notice")
    for report in (Report(site.alder, home + "/report"), Report(site.pilot, home + "/report?for_participants=true")):
        assert "Measured outside the scheduled dates: 1 of 3" in report
        assert "Required budget missing: 1 of 3" in report
        assert [words for words in (*telling, f"budget missing {third}") if words in report] == []


def test_under_names_a_participant_is_told_that_it_sees_its_own_budgets_alone(site):
    home = careless(site, disclosure="names")
    site.pilot.post(home + "/publish")
    report = Report(site.alder, home + "/report")
    assert "covers only the results of the laboratory that this copy is for" in report
    assert "2026-03-29" not in report
    assert "not for distribution" not in report
    assert "not for distribution" in Report(site.pilot, home + "/report")


def test_a_denial_names_only_the_requirements_that_there_were(site):
    report = Report(site.reviewer, site.comparison("draft") + "/report")
    assert (
        "no departure in: submission of results; the points to be reported; the required uncertainty budget." in report
    )
    assert "There were departures" not in report


def test_a_component_that_was_required_after_the_results_came_is_missed(site):
    home = site.comparison("submitted")
    protocol = site.pilot.get(home + "/protocol")["protocol"] | {"required_components": ["all", "eccentricity"]}
    site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "Forgotten"})
    issue(site, home)
    report = Report(site.reviewer, home + "/report")
    assert "Required components missing: 3 of 3" in report
    assert "point 15 kg: Eccentricity" in report


def test_an_abandoned_point_is_not_omitted_and_a_silent_lab_is_counted_once(site):
    home = site.comparison("open", points=TWO_POINTS)
    for lab in (site.alder, site.birch):
        lab.post(home + "/submissions", submission("1.0", "1.0"))
    issue(site, home, abandoned_points=["5 kg"], reason="A weight was lost")
    report = Report(site.reviewer, home + "/report")
    assert "No results submitted: 1 of 3" in report
    assert "no departure in: the points to be reported" in report


@pytest.mark.parametrize("required", [True, False])
def test_no_budget_is_not_reported_as_a_clean_check(site, required):
    home = site.comparison("open", budget_required=required)
    for lab in site.labs:
        site.pilot.post(site.member(home, lab) + "/submissions", on_paper())
    issue(site, home)
    report = Report(site.reviewer, home + "/report")
    assert "so no budget was checked" in report
    assert "found nothing" not in report
    assert ("Required budget missing: 3 of 3" in report) == required


def test_a_change_of_method_beside_a_reference_lab_names_the_way_in_force(site):
    home = site.comparison("submitted", method="mean")
    issue(site, home, method="weighted-mean", reference_lab="Lab Alder", reason="It holds the standard")
    assert "Arithmetic mean Result of the reference laboratory" in Report(site.reviewer, home + "/report")
