"""A protocol's step, MPE and limit on U reach the scores of rounds, retests and audits."""

from math import sqrt
from types import SimpleNamespace

import pytest
from pytest import approx

from comparison.protocol import Protocol
from comparison.protocol.terms import terms_of
from comparison.sheets.plan import proposed_plan
from comparison.store.tables import ProtocolVersion
from comparison.workflow.seats import stored_protocol
from tests.support.audits import open_audit
from tests.support.site import submission

SCALE = {
    "artifact": {"name": "Price scale", "class": "III", "max": 15000, "e": 5, "unit": "g"},
    "preset": "price-scale",
    "points": [{"name": "15 kg", "unit": "g", "load": 15000}],
    "budget_required": False,
}


def evaluated(site, results, **fields):
    home = site.comparison("open", **SCALE | fields)
    for lab, figures in zip(site.labs, results, strict=True):
        lab.post(home + "/submissions", submission(*figures))
    site.pilot.post(home + "/close")
    return home, site.pilot.post(home + "/evaluations")["points"][0]


def test_a_scale_gives_its_step_and_mpe_in_each_points_unit():
    points = [{"name": "a", "unit": "kg", "load": "2.5"}]
    ranges = [{"high": "0.002"}]
    protocol = Protocol.model_validate(SCALE | {"title": "Scale", "points": points, "U_ranges": ranges})
    assert terms_of(protocol, ["a"]) == {"a": {"q": "0.0005", "mpe": "0.0025", "U_limit": "0.002"}}


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("balance", "0.0001"),
        ("caliper", "0.01"),
        ("pressure-gauge", "0.01"),
        ("energy-meter", "0.02"),
        ("weight", None),
    ],
)
def test_a_template_names_its_step(name, step):
    plan, points = proposed_plan(name, "en")
    found = plan.step_at(points[0])
    assert (found and float(found)) == (step and float(step))


def test_one_changeover_weight_fails_nobody_and_a_retest_has_the_same_floor(site):
    home, point = evaluated(site, [("0.0", "0.3"), ("-0.5", "0.3"), ("5.0", "0.3")])
    assert point["u_e"] == approx(0.5 / sqrt(6))
    assert {each["lab"]: each["verdict"] for each in point["results"]}[site.alder.name] == "satisfactory"
    site.pilot.post(home + "/draft")
    site.pilot.post(home + "/publish")
    # Another scale, whose error is one step from what the lab reads. With no floor, En would be 1.39.
    asked = {"reason": "Mended", "artifact": "0002", "references": [{"point": "15 kg", "value": "0", "U": "0.2"}]}
    retest = site.pilot.post(site.member(home, site.third) + "/retests", asked)
    assert (
        site.third.post(f"{home}/retests/{retest['id']}/submissions", submission("0.5", "0.3"))["status"]
        == "satisfactory"
    )


def test_a_u_beyond_the_mpe_is_inconclusive_though_all_labs_claim_much(site):
    _home, point = evaluated(site, [("0", "5"), ("1", "5"), ("-50", "80")])
    causes = {each["lab"]: each["cause"] for each in point["results"]}
    assert causes == {site.alder.name: None, site.labs[1].name: None, site.third.name: "uncertainty-implausible"}


@pytest.mark.parametrize(
    ("reference", "result", "words"),
    [
        ({"value": "0"}, ("0.5", "0.3"), "Satisfactory results: 1 of 1"),
        ({"value": "0"}, ("0.5", "0.3"), "read in steps of"),
        ({"value": "0", "u_e": "0.01"}, ("0.5", "0.3"), "Satisfactory results: 0 of 1"),
        ({"value": "0"}, ("-500", "800"), "too large for a pass to show anything"),
    ],
)
def test_an_audit_is_held_to_the_same_terms(site, reference, result, words):
    home = open_audit(site, **SCALE, references=[{"point": "15 kg", "U": "0.2", **reference}])
    site.alder.post(home + "/submissions", submission(*result))
    issue = {"verdict_only": False, "justification": "The lab confirms its figures"}
    site.pilot.post(site.member(home, site.alder) + "/issue", issue)
    assert words in site.alder.request("GET", home + "/notice?format=html&lang=en").text


def test_a_stored_protocol_that_names_no_method_keeps_the_weighted_mean():
    stored = ProtocolVersion(content=SCALE | {"title": "Scale"})
    session = SimpleNamespace(get_one=lambda _table, _id: stored)
    assert stored_protocol(session, "stored with no method").method == "weighted-mean"
