"""Tables and rules: what is understood, and what is refused with its place."""

import io
import json
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from comparison.errors import InputError
from comparison.evaluation import CHOICE_TITLES, FIELD_TITLES, Rules, check_rules, evaluate
from comparison.quantities.validation import validate
from tests.comparison.evaluation.tables import codes, column, point, refusal, table


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (table([1, "NaN"], 1), "row 3, column value: “NaN” is not a finite number"),
        (table([1, np.inf], 1), "row 3, column value"),
        (table([1, np.nan], 1), "row 3, column value: is empty"),
        (table([1, True], 1), "row 3, column value"),
        (table([1, 2], U=[1, 0], row=[7, 9]), "row 9, column U: must be greater than zero"),
        (table([1, 2], U=[1, None]), "with no uncertainty from B, too few"),
        (table([1, 2], 1, U=[2, 3], k=2), "row 3, column U: does not equal k times u"),
        (table([1, 2], 1, dof=[-1, "inf"]), "row 2, column dof"),
        (table([1, 2], 1, lab="A"), "“A” already has a result at “P”"),
        (table([1, 2], 1, lab=["A", " "]), "row 3, column lab: is empty"),
        (table([1, 2], 1, lab=["A", "B\x1b"]), "control character"),
        (table([1, 2], 1, point=["P", None]), "row 3, column point: is empty"),
        (table([1, 2], 1, unit=["g", "m"]), "“m” does not convert to “g”"),
        (table([293, 20], 1, unit=["K", "°C"]), "a temperature or a difference"),
        (table([1, 2], 1, included=["yes", "maybe"]), "row 3, column included"),
        (table([1, 2], 1, date=["2026-02-30", ""]), "row 2, column date"),
        (table([1, 2], 1, readings=[["1", "x"], None]), "row 2, column readings"),
        (table([1, 2], 1).drop(columns="value"), "no column value"),
        (table([], []), "no results"),
        (table([1, 2], 1, included=["yes", "no"]), "point “P”: the method “Automatic procedure” needs at least 2"),
        (table([1, 2]), "point “P”: with no uncertainties the reference value is the median"),
        (table([1, 2], [1e-20, 1]), "orders of magnitude"),
        ([{"lab": "A"}], "DataFrame"),
    ],
)
def test_a_bad_table_is_refused_with_place_and_cause(frame, words):
    assert words in refusal(frame)


def test_a_value_with_no_uncertainty_at_all_is_never_claimed():
    assert "would have none" in refusal(table([1, 1, 1, 2]), method="median")


def test_units_convert_exactly_and_decimals_stay_as_typed():
    frame = table([Decimal("100.00000"), "0.10000012"], U=["0.02", "0.05"], k=2, unit=["g", "kg"], U_unit="mg")
    evaluated = point(frame, reference_lab="A")
    assert column(evaluated, "value") == ["100.00000", "100.00012"]
    assert column(evaluated, "En")[1] == approx(0.12 / (0.02**2 + 0.05**2) ** 0.5)


def test_an_absent_coverage_factor_is_two_with_a_finding():
    evaluated = point(table([1, 2], U=3, k=[None, 3]))
    assert column(evaluated, "u") == [1.5, 1]
    assert [(found["code"], found["labs"]) for found in evaluated["findings"]] == [("k-assumed", ["A"])]


def test_pandas_own_types_are_understood_and_left_unchanged():
    frame = pd.DataFrame({"lab": [7, 8], "value": np.float32([0.1, 0.3]), "u": 1, "included": True})
    frame["date"] = pd.to_datetime(["2026-03-05", None])
    before = frame.copy()
    evaluated = point(frame)
    assert (evaluated["point"], column(evaluated, "value"), column(evaluated, "date")) == (
        "1",
        ["0.1", "0.3"],
        ["2026-03-05", None],
    )
    assert frame.equals(before)


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"method": "average"}, "method"),
        ({"reference": 1}, "reference_U"),
        ({"reference_U": 1}, "reference"),
        ({"reference": {"P": 1, "Q": 2}, "reference_U": {"P": 1}}, "reference_U.Q"),
        ({"reference": 1, "reference_U": 1, "reference_lab": "A"}, "reference"),
        ({"reference_lab": "A", "method": "median"}, "method"),
        ({"instability": {"P": -1}}, "instability.P"),
        ({"sigma_pt": "nan"}, "sigma_pt"),
        ({"bootstrap": 1000}, "bootstrap"),
        ({"drift_date": "2026-01-01"}, "drift_date"),
        ({"method": "median", "correlations": [{"labs": ["A", "B"], "r": 0.5}]}, "correlations"),
        ({"correlations": [{"labs": ["A", "B"], "r": 1}]}, "correlations[0].r"),
        ({"correlations": [{"labs": ["A", "B"]}]}, "correlations[0]"),
        ({"exclusions": [{"lab": "A", "reason": " "}]}, "exclusions[0].reason"),
    ],
)
def test_contradictory_rules_are_refused_at_their_field(fields, place):
    with pytest.raises(InputError) as caught:
        validate(Rules, fields)
    assert [problem.place for problem in caught.value.problems] == [place]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reference_lab": "Z"}, "the reference lab “Z” has no result"),
        ({"method": "outside-value"}, "needs “Outside reference value”"),
        ({"links": [{"lab": "Z", "d": 0, "U": 1}]}, "no linking lab"),
        ({"correlations": [{"labs": ["A", "B", "C"], "r": -0.9}]}, "cannot all hold"),
        ({"correlations": [{"labs": ["A", "B"], "shared_u": 2}]}, "exceeds the whole u of “A”"),
        ({"correlations": [{"labs": ["A", "B"], "r": 0.2}, {"labs": ["B", "A"], "r": 0.3}]}, "declared twice"),
    ],
)
def test_rules_that_the_results_cannot_meet_name_the_point(options, words):
    message = refusal(table([1, 2, 3], 1), **options)
    assert message.startswith("point “P”") and words in message


def test_unknown_names_are_refused_by_the_check_and_reported_by_the_evaluation():
    rules = Rules(instability={"Q": 1}, exclusions=[{"lab": "Z", "reason": "-"}])
    with pytest.raises(InputError) as caught:
        check_rules(rules, ["P"], ["A", "B"])
    assert [problem.place for problem in caught.value.problems] == ["instability.Q", "exclusions[0].lab"]
    assert codes(evaluate(table([1, 2], 1), rules).record()) == ["rule-unused"] * 2


def test_a_point_with_no_outside_value_takes_the_method_and_says_so():
    frame = pd.concat([table([1, 2], 1), table([1, 2], 1, point="Q")])
    first, second = evaluate(frame, reference={"P": "1.20"}, reference_U=1, method="mean").record()["points"]
    assert (first["reference"]["value"], second["reference"]["value"]) == ("1.20", "1.5")
    assert codes(second) == ["reference-not-given"]


def test_stored_rules_give_the_same_record_again():
    frame = table([1, 2, 9], [1, 2, 1])
    record = evaluate(frame, method="reml", bootstrap=200, instability={"P": "0.10"}, compare_methods=True).record()
    again, file = evaluate(frame, Rules(**record["rules"])), io.BytesIO()
    again.write_json(file)
    assert again.record() == json.loads(file.getvalue()) == record


def test_every_rule_and_choice_has_a_title_and_a_description():
    properties = Rules.model_json_schema()["properties"]
    assert FIELD_TITLES.keys() == properties.keys()
    assert all(field["description"] for field in properties.values())
    assert {name: field["enum"] for name, field in properties.items() if "enum" in field} == {
        name: list(titles) for name, titles in CHOICE_TITLES.items()
    }


def test_reading_rules_loads_neither_pandas_nor_scipy():
    code = "import sys, comparison.evaluation; print({'pandas', 'scipy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
