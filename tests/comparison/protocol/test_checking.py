import json

import pytest
from pytest import approx

from comparison.errors import InputError
from comparison.protocol.checking import check_submission
from comparison.protocol.raw_record import submission_data
from comparison.protocol.submission import Submission
from comparison.quantities.validation import validate
from tests.comparison.protocol.scale import POINTS, RAW, STATED, check, check_all, protocol, refused
from tests.comparison.uncertainty.published import codes, general
from tests.comparison.weighing.examples import changeover, example


def test_raw_readings_alone_give_the_value_and_u():
    result = check(RAW)
    assert (result["value"], result["k"], result["computed"], result["findings"]) == ("-0.5", "2", True, [])
    assert float(result["U"]) == approx(2 * (0.125**2 / 3 + 0.5**2 / 12 + (2499.5 * 0.5 / 5000) ** 2 / 12) ** 0.5, 1e-5)
    assert result["readings"] == ["2499.5", *["7499.5"] * 10, "5000.0", "4999.5", "5000.0", "4999.5", "4999.5"]
    assert result["step"] == "0.5"


@pytest.mark.parametrize(("sign", "value"), [("error", "-0.5"), ("correction", "0.5"), ("value", "2499.5")])
def test_the_protocols_sign_turns_the_error(sign, value):
    assert check(RAW, sign=sign)["value"] == value
    found = {"error": [], "correction": ["value-mismatch"], "value": ["far-beyond-mpe", "value-mismatch"]}
    assert codes(check(STATED, sign=sign)) == found[sign]


def test_the_stated_result_is_scored_whatever_the_budget_says():
    result = check(STATED | {"value": "0.5", "U": "0.10"})
    assert (result["value"], result["U"], result["computed"]) == ("0.5", "0.10", False)
    assert codes(result) == ["value-mismatch", "expanded-mismatch", "uncertainty-below-resolution"]
    assert {finding["point"] for finding in result["findings"]} == {"2.5 kg"}


def test_units_convert_to_the_points():
    result = check(STATED | {"value": "-0.0005", "unit": "kg", "U": 350, "U_unit": "mg"})
    assert (result["value"], result["U"], result["unit"], result["findings"]) == ("-0.5", "0.350", "g", [])


@pytest.mark.parametrize(("sign", "value"), [("value", "20.00"), ("error", "293.15")])
def test_only_a_value_takes_a_temperatures_offset(sign, value):
    keys = {"artifact": {"name": "thermometer"}, "points": [{"name": "t", "unit": "℃"}], "budget_required": False}
    result = check({"point": "t", "value": "293.15", "unit": "K", "U": "0.10", "k": 2}, sign=sign, **keys)
    assert (result["value"], result["U"]) == (value, "0.10")


def test_u_is_compared_at_the_labs_own_k():
    assert codes(check(STATED | {"U": "0.53", "k": 3})) == []
    assert codes(check(STATED | {"k": 3})) == ["expanded-mismatch", "uncertainty-below-resolution"]
    assert codes(check(STATED | {"k": None})) == ["k-assumed"]
    assert codes(check(STATED | {"dof": 3})) == ["dof-mismatch"]


def test_a_computed_u_brings_the_budgets_k_and_dof():
    points = [{"name": "total", "unit": "kg"}]
    result = check({"point": "total", "budget": example("crane-scale")}, artifact={"name": "crane"}, points=points)
    assert result["value"] == "2975"
    assert (float(result["U"]), float(result["k"]), result["dof"]) == approx((1833, 2.365, 7.01), rel=1e-3)


@pytest.mark.parametrize("component", [{"U": "0.35", "k": 2, "value": 0}, {"readings": ["2499.5", "2499.85"]}])
def test_a_general_budget_that_gives_no_result_raises_no_false_mismatch(component):
    assert codes(check(STATED | {"budget": general(component)})) == []
    assert refused({"results": [RAW | {"budget": general(component)}]}) == ["results[0].value"]


def test_a_general_budget_with_a_model_is_compared():
    budget = general({"value": "2499.5", "u": "0.175"}, {"value": 2500, "u": 0}, model="a - b")
    assert codes(check(STATED | {"budget": budget})) == []
    assert codes(check(STATED | {"budget": budget, "value": "-1.5"})) == ["value-mismatch"]


def test_a_finding_is_said_once():
    twice = STATED | {"U": "0.70", "budget": example("price-scale", stated={"U": "0.70"})}
    assert codes(check(twice)) == ["expanded-mismatch"]
    coarse = [RAW | {"budget": example("price-scale", weights="5 × 500 g M2"), "loop": loop} for loop in "AB"]
    assert list(map(codes, check_all({"results": coarse}, loops=["A", "B"]))) == [
        ["uncertainty-too-large-in-range"],
        [],
    ]


def test_all_problems_are_refused_at_once():
    points = [{"name": name, "unit": "g"} for name in "abcd"]
    results = [
        STATED | {"point": "nowhere"},
        STATED | {"point": "a", "unit": "V", "budget": general({"u": 1}, unit="V")},
        STATED | {"point": "b", "budget": None},
        STATED | {"point": "b"},
        STATED | {"point": "c", "budget": general({"u": 1}, model="1 / a")},
        STATED | {"point": "d", "value": "1e60", "unit": "t"},
    ]
    places = ["[0].point", "[1].unit", "[1].budget.unit", "[2].budget", "[3].point", "[4].budget.model", "[5].value"]
    assert refused({"results": results}, points=points) == [f"results{place}" for place in places]
    assert refused({"results": [STATED | {"U": None, "budget": None}]}, budget_required=False) == ["results[0].U"]


def test_a_linking_lab_reports_a_point_in_each_loop():
    both = check_all({"results": [RAW, RAW | {"loop": "B"}], "loop": "A"}, loops=["A", "B"])
    assert [(result["loop"], result["artifact"]) for result in both] == [("A", None), ("B", None)]
    assert refused({"results": [RAW, RAW | {"loop": "C"}]}, loops=["A", "B"]) == ["results[0].loop", "results[1].loop"]
    assert refused({"results": [RAW], "artifact": "S1"}) == ["artifact"]


def test_a_stored_record_has_both_languages():
    (result,) = check_submission(protocol(), validate(Submission, {"results": [STATED | {"k": None}]}))
    stored = json.loads(json.dumps(result.record()))
    assert stored["findings"][0]["message"]["zh"] == "未给出包含因子，按 k = 2 处理。"
    assert stored["budget"]["components"][0]["label"] == {"en": "Standard weights", "zh": "标准砝码"}


def paper_record(**changes):
    shared = {key: example("price-scale")[key] for key in ("repeatability", "eccentricity")}
    points = [
        {"point": "2.5 kg", "reading": changeover(2500, "3.0"), "weights": "2 × 1 kg + 500 g"},
        {
            "point": "15 kg",
            "reading": changeover(15000, "3.5"),
            "weights": "2×5kg + 5×1kg",
            "value": "-1.0",
            "U": "1.3",
        },
    ]
    return {"unit": "g", "weight_class": "M1", **shared, "points": points, "measured_on": "2026-03-05", **changes}


def test_a_paper_record_becomes_a_submission():
    data = json.loads(json.dumps(submission_data(protocol(preset="price-scale"), paper_record())))
    low, high = check_all(data)
    assert data["measured_on"] == "2026-03-05"
    assert (low["value"], low["budget"]["rounded"]["U"], low["computed"], low["findings"]) == ("-0.5", "0.35", True, [])
    assert (high["value"], high["U"], high["computed"], high["findings"]) == ("-1.0", "1.3", False, [])


def test_a_paper_records_faults_are_named_in_its_own_terms_and_once():
    record = paper_record(repeatability={"readings": [7500, "x"]})
    record["points"][1]["reading"] = {"indication": 15000}
    with pytest.raises(InputError) as caught:
        submission_data(protocol(), record)
    assert [problem.place for problem in caught.value.problems] == [
        "repeatability.readings[1]",
        "points[1].reading.added",
    ]


def test_a_paper_record_needs_the_plate_and_the_loads():
    with pytest.raises(InputError, match="Max and e"):
        submission_data(protocol(artifact={"name": "scale"}), paper_record())
    with pytest.raises(InputError, match=r"points\[1\].point: raw readings need this point's load"):
        submission_data(protocol(points=[POINTS[0], {"name": "15 kg", "unit": "g"}]), paper_record())
