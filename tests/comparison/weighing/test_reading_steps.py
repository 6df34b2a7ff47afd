"""The step of a reading and the e of a changeover, against a simulated display."""

import random
from decimal import Decimal

import pytest
from pytest import approx

from comparison.uncertainty.setting import Setting
from comparison.weighing.budgets import compute_budget, parse_budget
from tests.comparison.intake.test_form import READINGS, checked, filled


def weigh(version=3, **keys):
    data = {"kind": "weighing", "unit": "g", "weights": [{"nominal": keys["load"], "mpe": "0.001"}], **keys}
    return compute_budget(parse_budget(data), setting=Setting(formula_version=version)).record("en")


def resolution(record):
    return next(x["u"] for x in record["components"] if x["name"] == "resolution") * 12**0.5


@pytest.mark.parametrize("preset", ["price-scale", "digital-scale", "truck-scale"])
def test_a_display_read_as_it_is_has_a_step_of_d(preset):
    rng = random.Random(3)
    for _case in range(25):
        d = rng.choice([1, 2, 5, 10, 20])
        load = d * rng.randint(20, 2999)
        shown = load + d * rng.randint(-1, 1)
        keys = {"preset": preset, "instrument": {"max": 3000 * d, "e": d}, "load": load}
        assert resolution(weigh(reading=shown, **keys)) == approx(d)
        assert resolution(weigh(2, reading=shown, **keys)) == approx(d / 10)
        for finer in (
            {"reading": {"indication": shown, "added": d / 2}},
            {"reading": shown, "repeatability": {"readings": [load, load + d / 10]}},
            {"reading": shown, "resolution_step": "0.1"},
        ):
            assert resolution(weigh(**finer, **keys)) == approx(d / 10)


def test_the_excel_form_with_no_added_weights():
    content = filled(
        (READINGS, "Class of the weights", 0, {"B": "M1"}),
        (READINGS, "2.5 kg loading", 0, {"C": 2500, "F": "2×1kg+500g"}),
    )
    (result,) = checked(content)[1]
    assert (float(result.U), result.step) == (approx(2 * (5**2 / 12 + 0.125**2 / 3) ** 0.5, rel=1e-5), 5)


def test_a_changeover_finds_the_true_error_on_either_side_of_a_partial_range():
    rng = random.Random(8)
    plate = {"max": 15000, "e": 5, "ranges": [{"max": 6000, "e": 2}]}
    for _case in range(100):
        load, e = rng.choice([(6000, 5), (6005, 2), (6000, 2), (6005, 5)])
        shown = 6000 + e * rng.randint(1, 2) if e == 5 else 6000 - e * rng.randint(1, 2)
        added = Decimal(e * rng.randint(1, 10)) / 10
        result = weigh(instrument=plate, load=load, reading={"indication": shown, "added": added})
        # The display steps up half an interval above what it shows.
        assert Decimal(result["value"]) == shown + Decimal(e) / 2 - added - load
        assert resolution(result) == approx(e / 10)
        assert "reading-inconsistent" not in [finding["code"] for finding in result["findings"]]
    assert weigh(2, instrument=plate, load=6000, reading={"indication": 6005, "added": 1})["value"] == "5"
