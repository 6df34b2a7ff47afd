"""Findings that keep a verdict from misleading: a pulled reference value, weak tests, outliers, noise and chance."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from comparison.errors import InputError
from comparison.evaluation import METHODS, coded, evaluate
from tests.comparison.evaluation import simulation
from tests.comparison.evaluation.tables import codes, column, point, table

SLIP = table([1, -1, 0.5, -0.5, 1000], 1)


def labs_of(evaluated, code):
    found = [finding for finding in evaluated["findings"] if finding["code"] == code]
    return [lab for finding in found for lab in finding.get("labs") or [finding["lab"]]]


def test_a_pulled_reference_value_comes_first_and_names_the_wronged_labs_and_the_remedy():
    first = point(SLIP, method="weighted-mean")["findings"][0]
    assert (first["code"], first["labs"], "auto" in first["message"]) == ("reference-pulled", list("ABCD"), True)
    assert evaluate(SLIP, method="weighted-mean").record()["beyond_chance"] == [{"lab": "E", "points": ["P"]}]


@pytest.mark.parametrize(
    "options",
    [
        {"method": "auto"},
        {"method": "median"},
        {"reference": 200, "reference_U": 1},
        {"reference_lab": "E"},
        {"exclusions": [{"lab": "E", "reason": "Its unit"}]},
    ],
    ids=str,
)
def test_a_reference_value_that_the_blunder_does_not_move_is_not_pulled(options):
    assert "reference-pulled" not in codes(point(SLIP, **options))


@pytest.mark.parametrize("method", ["dersimonian-laird", "mandel-paule", "reml"])
def test_a_pass_that_a_random_effects_mean_gives_away_is_a_weak_test(method):
    assert "G" in labs_of(point(table([0, 0.5, -0.5, 0.3, -0.3, 0, 10, 50], 1), method=method), "weak-test")
    assert labs_of(point(table([0, 100], 1), method=method), "weak-test") == ["A", "B"]
    assert "weak-test" not in codes(point(table([0, 1, 0.5], 1), method=method))


def test_a_weak_test_begins_above_one_and_a_half_times_2u():
    """Against U_ref = 2.3, U(d)/2u is √(1 + 1.15²) = 1.52 for A and √(1 + (1.15/1.05)²) = 1.48 for B."""
    assert labs_of(point(table([0, 0], [1, 1.05]), reference=0, reference_U=2.3), "weak-test") == ["A"]


def test_a_labs_own_large_k_makes_no_weak_test():
    assert "weak-test" not in codes(point(table([0, 1, 0], U=4, k=4), en="iso13528"))


@given(st.integers(4, 12), st.floats(0.5, 5), st.sampled_from(["flag", "grubbs"]))
@settings(max_examples=30)
def test_one_step_within_the_uncertainty_is_no_outlier(others, U, outliers):
    evaluated = point(table([-0.5] * others + [-1.0], U=U, k=2), outliers=outliers)
    assert "grubbs-outlier" not in codes(evaluated) and all(column(evaluated, "included"))


def test_a_step_beyond_the_uncertainty_is_an_outlier_unless_it_is_the_reference_labs():
    frame = table([-0.5] * 5 + [1.0], 0.2)
    assert labs_of(point(frame), "grubbs-outlier") == ["F"]
    assert "grubbs-outlier" not in codes(point(frame, reference_lab="F"))


@pytest.mark.parametrize("far", [4.5, 8, 1000])
def test_a_method_that_tests_nothing_clears_nobody_and_a_pulled_one_condemns_nobody(far):
    frame = table([0, 0.1, -0.1, 0.2, -0.2, 0, 0.1, far], 1)
    assert point(frame, method="auto", compare_methods=True)["sensitivity"]["changed"] == []
    assert point(frame, reference_lab="A", compare_methods=True)["sensitivity"]["changed"] == []


def test_the_method_in_force_always_has_its_vote():
    assert "C" in point(table([0, 0.1, 9], 1), method="linear-pool", compare_methods=True)["sensitivity"]["changed"]
    assert point(SLIP, method="weighted-mean", compare_methods=True)["sensitivity"]["changed"] == list("ABCD")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("u", [0.2, None])
@pytest.mark.parametrize("error", [0.1, 0.0, -0.3])
@pytest.mark.parametrize("last", [0.0, 0.5])
def test_rounding_noise_scores_as_the_values_that_were_meant(method, u, error, last):
    """A spreadsheet computes 15000.1 − 15000 as 0.1000000000003638."""
    if not (u or error or last):
        return  # With nothing but noise about zero, nothing says that it is noise.

    def scored(values):
        try:
            evaluated = point(table(values, u), method=method)
        except InputError as refusal:
            return str(refusal)
        return [*column(evaluated, "z"), *column(evaluated, "En"), evaluated["reference"]["u"], *codes(evaluated)]

    meant = [error] * 6 + [error + last]
    loads = [15000, 2500, 7500, 100, 5000, 1000, 10]
    noisy = [(load + 0.1 + value) - load - 0.1 for load, value in zip(loads, meant, strict=True)]
    assert len(set(noisy)) > 4
    expected = scored([round(value, 1) for value in meant])
    assert scored(noisy) == (expected if isinstance(expected, str) else approx(expected, abs=1e-6))


def test_a_real_spread_far_down_the_digits_is_no_noise():
    values = [f"429228004229873.{digit}" for digit in (1, 2, 3, 5, 9)]
    assert column(point(table(values), method="median"), "z")[-1] == approx(0.6 / (0.7413 * 0.3))


def test_the_record_says_how_many_failures_chance_alone_gives():
    record = evaluate(simulation.honest(10, 300), method="auto").record()
    chance, p = record["chance"], 2 * stats.norm.sf(2)
    assert (chance["expected"], chance["labs_expected"]) == approx((3000 * p, 300 * (1 - (1 - p) ** 10)))
    assert (chance["failed"], chance["labs_failed"]) == approx((chance["expected"], chance["labs_expected"]), rel=0.2)
    assert record["beyond_chance"] == []
    assert evaluate(table([1, 2, 4]), method="median").record()["chance"] is None


def test_a_failure_is_beyond_chance_by_its_size_or_by_its_number_and_participants_are_not_told():
    """Of 40 results: P(|En| > 2.5) = 6e-7, but P(|En| > 1.1) = 0.028. Five failures in ten have a chance of 4e-5."""
    En = np.zeros((10, 4))
    En[0, 0], En[1, 0], En[0, 1], En[:5, 2] = 2.5, 1.1, 1.1, 1.1
    frame = pd.concat(table(row * 10, 3, point=f"P{i}") for i, row in enumerate(En))
    record = evaluate(frame, reference=0, reference_U=8).record()
    assert record["beyond_chance"] == [
        {"lab": "A", "points": ["P0"]},
        {"lab": "C", "points": ["P0", "P1", "P2", "P3", "P4"]},
    ]
    shown = coded(record, dict(zip("ABCD", "4321", strict=True)), reader="A")
    assert "beyond_chance" not in shown and shown["chance"]["failed"] == 8
    assert record["points"][0]["results"][0]["U_pass"] and not any(column(shown["points"][0], "U_pass"))


def test_honest_comparisons_rarely_show_a_failure_beyond_chance():
    frames = (simulation.honest(5, 8, seed=seed) for seed in range(100))
    assert sum(bool(evaluate(frame, method="auto").record()["beyond_chance"]) for frame in frames) <= 5
