"""Definitions and results as other people's programs write them."""

from tests.support.site import result


def test_nulls_numbers_as_names_and_no_unit_go_through_to_the_scores(site):
    home = site.comparison("open", points=[{"name": 1, "unit": ""}], method=None, reviewers=None)
    for lab, value, unit in zip(site.labs, (1, 2, 3), ("", "1", ""), strict=True):
        lab.post(home + "/submissions", {"results": [result(value, 1, 1, unit)], "notes": None})
    site.pilot.post(home + "/close")
    (point,) = site.pilot.post(home + "/evaluations", {"method": None, "reason": None})["points"]
    assert (point["point"], point["unit"], float(point["reference"]["value"])) == ("1", "1", 2)
