"""Blunders, identical readings, and whether the verdict depends on the method."""

import pandas as pd
import pytest

from comparison.evaluation import evaluate
from tests.comparison.evaluation.simulation import honest, readings_alarms
from tests.comparison.evaluation.tables import gauge_block, mercury, point, table

CROWD = [5.0, 5.1, 4.9, 5.05, 4.95]


def private(frame, **options):
    found = evaluate(frame, **options).findings()
    return [(row.code, row.lab) for row in found[found["private"]].itertuples()]


@pytest.mark.parametrize(
    ("value", "u", "expected"),
    [
        (-5.02, 0.1, ["sign-reversed"]),
        (50.3, 0.1, ["scale-factor"]),
        (5030, 100, ["scale-factor", "uncertainty-high"]),
        (0.00503, 0.0001, ["scale-factor", "uncertainty-low"]),
        (5, 0.03, ["dominant-weight"]),
        (7, 0.1, []),
    ],
)
def test_a_blunder_is_named_for_the_pilot(value, u, expected):
    assert private(table([*CROWD, value], [0.1] * 5 + [u])) == [(code, "F") for code in expected]


def test_an_outlier_among_errors_near_zero_is_no_factor_of_ten():
    assert private(table([0.01, -0.05, 0.1, 0.02, 0.0, 3], 0.1)) == []


def test_a_reversed_sign_shows_against_a_reference_lab_alone():
    assert private(table([5, -5.1], 0.1), reference_lab="A") == [("sign-reversed", "B")]


def test_swapped_points_are_named():
    frame = pd.concat([table([*CROWD, 8], 0.1), table([x + 3 for x in CROWD] + [5.1], 0.1, point="Q")])
    (finding,) = evaluate(frame).record("en")["findings"]
    assert (finding["code"], finding["lab"], finding["points"]) == ("points-swapped", "F", ["P", "Q"])


def test_honest_labs_are_suspected_of_no_slip():
    assert {code for code, _lab in private(honest(300, 10, tau=1))} <= {"dominant-weight"}


def copied(series, points=1):
    others = [[str(7500 + lab)] * len(series) for lab in range(4)]
    frames = [table([0] * 6, 1, point=str(i), readings=[series, series, *others]) for i in range(points)]
    return [found["labs"] for found in evaluate(pd.concat(frames)).record()["findings"]]


def test_identical_readings_are_named_only_where_chance_cannot_explain_them():
    assert copied([7499 + step / 2 for step in (1, 2, 0, 3, 1, 2, 0, 4, 2, 1)]) == [["A", "B"]]
    assert copied(["100.0012", "100.0147", "99.9861"]) == [["A", "B"]]
    assert copied(["7499.5"] * 10) == []
    assert copied(["29996", "29995", "29997"]) == []


def test_one_repeatability_test_that_serves_every_point_is_one_piece_of_evidence():
    assert copied(["1", "1", "2", "1", "1", "2", "1", "1", "1", "1"], points=8) == []


@pytest.mark.parametrize(("spread", "count"), [(0.3, 10), (0.6, 10), (1, 3), (3, 3)])
def test_false_alarms_are_rare_on_a_coarse_scale(spread, count):
    assert readings_alarms(500, spread, count) <= 0.002


def test_copied_readings_are_caught():
    assert readings_alarms(100, 1, 10, copied=True) > 0.95


def test_each_lab_whose_verdict_changes_with_the_method_is_named():
    record = evaluate(gauge_block(), method="weighted-mean", compare_methods=True).record("en")
    methods = record["points"][0]["sensitivity"]["methods"]
    assert record["method_dependent"] == ["CSIRO"]  # Only the linear pool passes CENAM.
    assert len(methods) == 13
    for method in methods:
        alone = point(gauge_block(), method=method["method"])
        assert [result["En"] for result in method["results"]] == [result["En"] for result in alone["results"]]


def test_methods_that_do_not_apply_are_listed_with_the_cause():
    skipped = point(table([0, 9], 1), compare_methods=True)["sensitivity"]["skipped"]
    assert [entry["method"] for entry in skipped] == ["median", "algorithm-a", "lcs", "bayes", "q-hampel"]
    assert "at least 3" in skipped[0]["message"]


@pytest.mark.parametrize(
    ("frame", "options", "method"),
    [
        (table(CROWD, 0.1), {}, "weighted-mean"),
        (table(CROWD, [0.01, 0.1, 0.1, 0.1, 0.1]), {}, "power-moderated"),
        (table([*CROWD, 9], 0.1), {}, "median"),
        (table([0, 1, 2.5], 0.1), {}, "bayes"),
        (gauge_block(), {}, "mandel-paule"),
        (mercury(), {}, "algorithm-a"),
        (table(CROWD), {"method": "median"}, "median"),
        (table([1], 1), {"reference": 0, "reference_U": 1}, "outside-value"),
    ],
)
def test_the_recommendation_follows_the_tests(frame, options, method):
    assert point(frame, compare_methods=True, **options)["sensitivity"]["recommendation"]["method"] == method
