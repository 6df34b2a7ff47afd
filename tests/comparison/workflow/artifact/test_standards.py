"""Two standards that travel at once are never evaluated as one scale. All figures are illustrative."""

import random

import pytest

from tests.comparison.workflow.results.test_figures import verifies
from tests.support.browsing import Reader
from tests.support.site import submission

PLAN = {"start": "2026-03-02", "days": 2, "at_once": 2}


@pytest.mark.parametrize("scheduled_first", [True, False])
def test_honest_labs_pass_on_standards_that_differ(site, tmp_path, scheduled_first):
    rng = random.Random(7)
    labs = [*site.labs, *(site.add_user(f"Lab {n}") for n in range(3))]
    names = [site.pilot.name, *(lab.name for lab in labs)]
    home = site.comparison("open", circulation="star", participants=names)
    errors = {1: 0, 2: rng.uniform(5, 50)}
    # The pilot measures both, and so links them.
    both = [submission(f"{error:.1f}", "1.0")["results"][0] | {"artifact": f"{n}#"} for n, error in errors.items()]
    if scheduled_first:
        site.pilot.post(home + "/schedule/fill", PLAN)
        site.pilot.post(home + "/submissions", {"results": both})
        journeys = {stay["lab"]: stay["journey"] for stay in site.pilot.get(home + "/schedule")}
    else:
        journeys = {lab.name: 1 + n % 2 for n, lab in enumerate(labs)}
    for lab in labs:
        lab.post(home + "/submissions", submission(f"{errors[journeys[lab.name]] + rng.uniform(-0.3, 0.3):.1f}", "1.0"))
    if not scheduled_first:
        days = {name: f"2026-03-{10 + n}" for n, name in enumerate(journeys)}
        stays = [{"lab": lab, "journey": n, "arrives": days[lab], "leaves": days[lab]} for lab, n in journeys.items()]
        site.pilot.put(home + "/schedule", {"stays": stays})
        site.pilot.post(home + "/submissions", {"results": both})
    assert site.pilot.get(home + "/protocol")["protocol"]["artifacts"] == ["1#", "2#"]
    site.pilot.post(home + "/close")
    (point,) = site.pilot.post(home + "/evaluations")["points"]
    assert [result["verdict"] for result in point["results"]] == ["satisfactory"] * 7
    assert verifies(site, home, tmp_path)


def test_a_lab_cannot_name_the_other_standard(site):
    home = site.comparison("open", circulation="star", artifacts=["A-17"])
    site.pilot.post(home + "/schedule/fill", PLAN)
    assert site.pilot.get(home + "/protocol")["protocol"]["artifacts"] == ["A-17", "2#"]
    assert "1 · A-17" in Reader(site, site.pilot).text(home + "/circulation/schedule")
    assert Reader(site, site.alder).fields(home + "/entry")["artifact"] == ["A-17"]
    assert "A-17" in str(site.alder.post(home + "/submissions", submission("0.1", "1.0", artifact="2#"), 422))


def test_visitors_at_a_fixed_site_share_one_standard(site):
    home = site.comparison("open")
    site.pilot.post(home + "/schedule/fill", PLAN)
    assert site.pilot.get(home + "/protocol")["protocol"]["artifacts"] == []
