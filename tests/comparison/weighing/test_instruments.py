"""The five published evaluations, their slips, and what else a raw record can hold."""

import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from comparison.errors import InputError
from comparison.examples.published.budgets import PRICE_SCALE_AT_15_KG as AT_15_KG
from comparison.quantities.decimals import load_json
from comparison.weighing.budgets import compute_budget, parse_budget
from comparison.weighing.presets import PRESETS
from tests.comparison.uncertainty.published import END_GAUGE, RESISTANCE, codes, record, refusal
from tests.comparison.weighing.examples import FOLDER, changeover, example


def price_scale(**changes):
    return example("price-scale", **changes)


@pytest.mark.parametrize(
    ("changes", "error", "parts", "U", "mpe"),
    [({}, "-0.5", [0.072, 0, 0.144, 0.072], "0.35", 2.5), (AT_15_KG, "-1.0", [0.433, 0, 0.144, 0.433], "1.3", 7.5)],
)
def test_price_scale(changes, error, parts, U, mpe):
    result = record(price_scale(**changes))
    assert [x["u"] for x in result["components"]] == approx(parts, abs=0.0005)
    assert (result["value"], result["rounded"]["U"], result["mpe"]) == (error, U, mpe)
    assert (result["conformity"], result["findings"]) == ("conforms", [])


def test_price_scale_with_its_fourth_repeat_as_printed():
    data = price_scale()
    data["repeatability"]["readings"][3]["indication"] = "4.500 kg"
    finding = record(data)["findings"][0]
    assert (finding["code"], finding["field"]) == ("reading-inconsistent", "repeatability.readings[3]")
    assert (finding["stated"], finding["recomputed"]) == ("7499.5", "4499.5")


def test_price_scale_with_p_as_printed():
    result = record(price_scale(**AT_15_KG | {"reading": changeover(15000, "3.5", stated="14.2990 kg")}))
    assert (result["value"], codes(result)) == ("-1.0", ["reading-inconsistent"])


@pytest.mark.parametrize(
    ("load", "weights", "rule", "U"),
    [(1000, "1 kg M1", "larger", 0.25), (1000, "1 kg M1", "all", 0.28), (4000, "2 × 2 kg M1", "larger", 0.40)],
)
def test_digital_scale(load, weights, rule, U):
    data = example("digital-scale", load=load, reading=load, weights=weights, indication_rule=rule, stated={"U": U})
    assert record(data)["U"] == approx(U, abs=0.005)
    assert codes(record(data)) == []


def test_truck_scale_needs_better_weights():
    printed, better = record(example("truck-scale")), record(example("truck-scale", weights="30 × 1000 kg M1"))
    assert (printed["u_c"], printed["U"], better["U"]) == approx((2.86, 5.6, 4.8), abs=0.03)
    assert "uncertainty-too-large" in codes(printed)
    assert "uncertainty-too-large" not in codes(better)
    adequate = {row["load"]: row["adequate"] for row in better["range"]}
    assert adequate == {"200": False, "5000": False, "5010": False, "20000": False, "20010": True, "30000": True}


@pytest.mark.parametrize(
    ("load", "weights", "printed", "U"),
    [(25000, "20 kg M1 + 5 kg M1", 28, 27.8), (40000, "2×20kg M1", 34, 33.1), (50000, "2×20kg M1, 10kg M1", 38, 37.4)],
)
def test_child_scale(load, weights, printed, U):
    result = record(example("mechanical-scale", load=load, reading=load, weights=weights, stated={"U": printed}))
    assert result["U"] == approx(U, abs=0.06)
    assert codes(result) == ["uncertainty-too-large", "uncertainty-too-large-in-range"]


def test_crane_scale():
    result = record(example("crane-scale"))
    assert (result["value"], result["conformity"]) == ("2.975", "conforms")
    assert (result["u_c"], result["dof"], result["U"], result["mpe"]) == approx((0.775, 7.01, 1.83, 6.73), abs=0.005)
    assert codes(result) == ["dof-mismatch", "expanded-mismatch", "too-many-digits"]
    assert record(example("crane-scale", in_service=True))["mpe"] == approx(13.46, abs=0.005)


def test_a_run_far_from_its_control_value():
    data = example("crane-scale", stated={})
    data["runs"][4]["indication"] = "426.94"
    assert record(data)["findings"][0]["field"] == "runs[4]"


@pytest.mark.parametrize("name", PRESETS)
def test_each_example_is_the_same_in_json_and_toml_and_reads_back(name):
    budget = parse_budget(example(name))
    assert record(load_json((FOLDER / f"{name}.json").read_bytes())) == record(example(name))
    for compact in (False, True):
        dump = json.loads(json.dumps(budget.model_dump(mode="json", exclude_defaults=compact)))
        assert parse_budget(dump) == budget
        assert record(dump) == record(example(name))


def test_the_unit_changes_nothing():
    data = example("mechanical-scale", stated={})
    in_kg = record(data | {"unit": "kg", "instrument": {"max": 50, "e": "0.05"}})
    assert in_kg["value"] == "0.02"
    assert [row["U"] for row in in_kg["range"]] == approx([row["U"] / 1000 for row in record(data)["range"]])


def test_a_multi_interval_scale_reads_with_the_e_of_each_load():
    scale = {"max": 15000, "e": 5, "ranges": [{"max": 6000, "e": 2}]}
    result = record(price_scale(instrument=scale, reading=changeover(2500, "1.2"), eccentricity=None))
    assert (result["value"], result["mpe"]) == ("-0.2", 2)
    assert result["readings"][1]["P"] == "7499.5"
    assert result["components"][2]["u"] == approx(0.2 / 12**0.5)


@pytest.mark.parametrize(
    "changes",
    [
        {"weights": "2 × 1 kg F2 + 500 g F2", "components": [{"name": "air", "u": "20 ppm", "relative": True}]},
        {"weights": [{"nominal": 2500, "U": "0.1", "k": 2}], "components": [{"name": "drift", "u": "0.2"}]},
    ],
)
def test_a_row_of_the_range_is_the_budget_at_that_load(changes):
    text = isinstance(changes["weights"], str)
    weights = "10 kg F2" if text else [changes["weights"][0] | {"count": 4}]
    at_10_kg = record(price_scale(**changes | {"load": 10000, "reading": "9999.5", "weights": weights}))
    (row,) = (row for row in record(price_scale(**changes))["range"] if row["load"] == "10000")
    assert row["U"] == approx(at_10_kg["U"], rel=1e-4)


def test_an_entered_mpe_decides_and_says_nothing_of_other_loads():
    result = record(price_scale(mpe="0.6"))
    assert (result["conformity"], result["range"], codes(result)) == ("undecided", [], ["uncertainty-too-large"])


def test_a_further_component_corrects_the_error():
    assert record(price_scale(components=[{"name": "air", "value": "0.1", "u": "0.01"}]))["value"] == "-0.4"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reading": changeover(2500, 30)}, "ΔL = 30 g is more than e = 5 g"),
        ({"reading": changeover(2502, 3)}, "I = 2502 g is not a multiple of d = 5 g"),
        ({"reading": 2600}, "P = 2600 g is far from the load of 2500 g"),
        ({"repeatability": {"readings": [7500, 750, 7500]}}, "reading 2: P = 750 g is far from the other readings"),
        ({"zero": {"load": 50, "reading": 500}}, "Zero: P = 500 g is far"),
        ({"weights": "2 × 1 kg M1"}, "The weights add up to 2000 g, but the load is 2500 g."),
        ({"instrument": {"max": 15000, "e": 5, "class": "IIII"}}, "Max is 3000 e, but class IIII ends at 1000 e"),
    ],
)
def test_a_slip_is_found(changes, words):
    assert words in record(price_scale(**changes))["findings"][0]["message"]


def test_a_scale_that_fails_is_no_slip():
    result = record(price_scale(reading=changeover(2515, "0.5", stated=2517)))
    assert (result["conformity"], result["findings"]) == ("fails", [])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load": "20 kg"}, "load: 20000 g is more than Max"),
        ({"weights": []}, "weights: list the weights"),
        ({"reading": {"indication": 2500}}, "reading.added: is required"),
        ({"reading": "abc"}, "reading: “abc” is not a finite number"),
        ({"eccentricity": {"load": 5000, "positions": [5000]}}, "eccentricity.centre: give load"),
        ({"resolution_step": 5}, "resolution_step: is a fraction of d"),
        ({"instrument": {"max": 15, "e": 50}}, "instrument.e: e must be less than Max"),
        ({"instrument": {"max": 15000, "e": 5, "d": 10}}, "instrument.d"),
        ({"instrument": {"max": 15000, "e": 5, "ranges": [{"max": 6000, "e": 5}]}}, "instrument.ranges[0]"),
        ({"preset": "crane-scale"}, "preset: is a preset for a budget of the kind “totalizing”"),
        ({"components": [{"name": "weights", "u": 1}]}, "components[0].name"),
        ({"unit": "V"}, "unit: must be a unit of mass"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(changes, words):
    assert words in refusal(price_scale(**changes))


def places(data, path=()):
    children = data.items() if isinstance(data, dict) else enumerate(data[:4]) if isinstance(data, list) else ()
    return [place for key, child in children for place in ((*path, key), *places(child, (*path, key)))]


ODD = [None, True, 0, -1, "", "x", "NaN", "1e60", "-1e60", "1e-60", "9" * 60, "1e60 t", "1e-60 ng", "0.5", [], {}, [[]]]
CERTIFIED = [{"nominal": 2500, "correction": 1, "U": 1, "k": 2, "drift": 1, "count": 1}]
BUDGETS = [*map(example, PRESETS), END_GAUGE, RESISTANCE, price_scale(weights=CERTIFIED)]


@settings(max_examples=500)
@given(st.data())
def test_any_value_in_any_field_is_refused_or_gives_a_record_that_can_be_stored(data):
    budget = copy.deepcopy(data.draw(st.sampled_from(BUDGETS)))
    for _ in range(data.draw(st.integers(1, 2))):
        *path, key = data.draw(st.sampled_from(places(budget)))
        parent = budget
        for step in path:
            parent = parent[step]
        parent[key] = copy.deepcopy(data.draw(st.sampled_from(ODD)))
    try:
        parsed = parse_budget(budget)
        result = compute_budget(parsed, monte_carlo=2000).record()
    except InputError as error:
        assert error.text("zh")
    else:
        assert json.loads(json.dumps(result, allow_nan=False))["U"] > 0
        assert parse_budget(parsed.model_dump(mode="json")) == parsed
