"""Scores and verdicts, with expected values worked by hand."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx

from comparison.evaluation import METHODS, evaluate
from tests.comparison.evaluation.simulation import honest
from tests.comparison.evaluation.tables import codes, column, gauge_block, pcb28, point, table


def test_a_lab_inside_its_own_reference_value_fails_where_the_independent_form_passes():
    pair = table(["0.00", "0.26"], [0.05, 0.1])
    assert column(point(pair), "En") == approx([-0.26 / (2 * sqrt(0.0125)), 0.26 / (2 * sqrt(0.0125))])
    assert column(point(pair, en="independent"), "En")[0] == approx(-0.052 / (2 * sqrt(0.0025 + 0.002)))


def test_an_en_of_exactly_one_passes_and_the_reference_lab_has_no_score():
    evaluated = point(table(["10.00", "10.05"], U=["0.04", "0.03"], k=2), reference_lab="A")
    assert column(evaluated, "verdict") == [None, "satisfactory"]
    assert column(evaluated, "En") == [None, approx(1)]
    assert evaluated["reference"]["value"] == "10.00"


def test_the_iso_form_takes_each_labs_own_coverage_factor():
    frame = table([0, 1], U=[0.9, 0.4], k=[3, 1.6])
    assert column(point(frame, reference_lab="A", en="iso13528", instability=0.1), "U_d")[1] == approx(sqrt(1.01))
    assert column(point(frame, reference_lab="A"), "U_d")[1] == approx(2 * sqrt(0.3**2 + 0.25**2))


@pytest.mark.parametrize(
    ("u_e", "factor", "verdict"), [(0.05, 2, "inconclusive"), (0.02, 2, "satisfactory"), (0.05, 6, "satisfactory")]
)
def test_a_pass_on_an_unsteady_artifact_is_inconclusive(u_e, factor, verdict):
    evaluated = point(
        table([0, 0.03, 9], [0.005, 0.01, 0.01]), reference_lab="A", instability=u_e, inconclusive_factor=factor
    )
    assert column(evaluated, "verdict") == [None, verdict, "unsatisfactory"]


def test_an_excluded_lab_is_scored_and_keeps_its_reason():
    evaluated = point(table([0, 2, 9], 1), exclusions=[{"lab": "C", "reason": "weights overdue"}])
    assert evaluated["reference"]["value"] == "1"
    assert {key: evaluated["results"][2][key] for key in ("included", "exclusion", "reason", "weight", "En")} == {
        "included": False,
        "exclusion": "pilot",
        "reason": "weights overdue",
        "weight": 0,
        "En": approx(8 / (2 * sqrt(1.5))),
    }


def test_grubbs_is_repeated_and_excludes_only_when_told():
    frame = table([1, 2, 1, -10, -1, 0, 4, 90], 2.5)
    flagged, excluded = point(frame, method="mean"), point(frame, method="mean", outliers="grubbs")
    assert [found["lab"] for found in flagged["findings"] if found["code"] == "grubbs-outlier"] == ["H", "D"]
    assert all(column(flagged, "included"))
    assert column(excluded, "exclusion") == [None, None, None, "grubbs", None, None, None, "grubbs"]
    assert float(excluded["reference"]["value"]) == approx(7 / 6)


def test_the_rule_for_quartiles_can_change_a_verdict():
    frame = table([1, 2, 3, 4, 8])
    usual, wide = (point(frame, method="median", quartiles=rule)["results"][4] for rule in ("linear", "n+1"))
    assert (usual["z"], usual["z_verdict"]) == (approx(5 / (0.7413 * 2)), "unsatisfactory")
    assert (wide["z"], wide["z_verdict"]) == (approx(5 / (0.7413 * 4.5)), "satisfactory")


def test_z_of_exactly_two_passes_and_of_exactly_three_fails():
    evaluated = point(table(["0.2", "0.25", "0.3"]), reference=0, reference_U=0.01, sigma_pt="0.1")
    assert column(evaluated, "z_verdict") == ["satisfactory", "questionable", "unsatisfactory"]


@pytest.mark.parametrize("method", ["median", "algorithm-a"])
def test_zero_spread_falls_back_on_the_labs_uncertainties(method):
    evaluated = point(table([-0.5] * 6 + [1.0], 0.18), method=method)
    assert evaluated["reference"]["u"] == approx(1.25 * 0.18 / sqrt(7))
    assert evaluated["formulas"]["u_ref"] == "fallback"
    assert set(column(evaluated, "z")) == {None}
    assert {"zero-spread", "no-z"} <= set(codes(evaluated))


def test_the_mean_can_take_its_uncertainty_from_the_spread():
    assert point(table([1, 2, 6]), method="mean", mean_uncertainty="spread")["reference"]["u"] == approx(sqrt(7 / 3))
    assert point(table([1, 1], 3), method="mean", mean_uncertainty="spread")["reference"]["u"] == approx(3 / sqrt(2))


def test_pairs_allow_for_the_artifact_and_for_a_shared_standard():
    declared = [{"labs": ["A", "B"], "shared_u": 2}]
    pairs = point(table([0, 1, 5], [3, 4, 1]), bilateral=True, instability=1, correlations=declared)["bilateral"]
    assert pairs["d"][0] == [None, approx(-1), approx(-5)]
    assert pairs["U"][0] == [None, approx(2 * sqrt(9 + 16 + 1 - 8)), approx(2 * sqrt(11))]


def test_a_lab_correlated_with_the_reference_is_tested_more_sharply():
    declared = [{"labs": ["A", "C"], "r": 0.5}]
    frame = table([0, 1, 2], [1, 1, 2], included=["yes", "yes", "no"])
    assert column(point(frame, reference_lab="A", correlations=declared), "U_d")[1:] == approx(
        [2 * sqrt(2), 2 * sqrt(3)]
    )
    assert column(point(frame, correlations=declared), "U_d")[2] == approx(2 * sqrt(4 + 0.5 - 1))


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("lcs", "auto")])
def test_leaving_a_lab_out_is_excluding_it(method):
    options = {"method": method, "instability": 2}
    if METHODS[method].correlated:
        options["correlations"] = [{"labs": ["CENAM", "NIST", "NRC"], "r": 0.4}]
    left_out = point(gauge_block(), leave_one_out=True, **options)["results"][5]["leave_one_out"]
    excluded = point(gauge_block(), exclusions=[{"lab": "CENAM", "reason": "-"}], **options)["results"][5]
    assert left_out == approx({key: excluded[key] for key in ("d", "U_d", "En")}, rel=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        *({"method": name} for name in METHODS if name not in ("lcs", "linear-pool")),
        {"en": "independent"},
        {"en": "iso13528"},
        {"reference_lab": "NIST", "en": "iso13528"},
        {"method": "mean", "mean_uncertainty": "spread"},
        {"correlations": [{"labs": ["CENAM", "NIST"], "shared_u": 4}], "instability": 2},
    ],
    ids=str,
)
def test_the_smallest_passing_u_passes_and_a_little_less_does_not(options):
    frame = gauge_block().assign(U=lambda frame: frame.pop("u").astype(float) * 2.2, k=2.2)
    options = {"method": "weighted-mean"} | options
    enough = point(frame, **options)["results"][5]["U_pass"]
    for factor, verdict in ((1, "satisfactory"), (0.9999, "unsatisfactory")):
        frame.loc[5, "U"] = enough * factor
        assert point(frame, **options)["results"][5]["verdict"] == verdict


def test_with_many_labs_the_smallest_passing_u_holds_the_others_value():
    frame = honest(1, 80)
    evaluated = point(frame)
    row = column(evaluated, "verdict").index("unsatisfactory")
    frame.loc[row, "U"] = column(evaluated, "U_pass")[row]
    assert evaluated["formulas"]["U_pass"] == "reference-held"
    assert abs(column(point(frame), "En")[row]) == approx(1)


def test_the_bootstrap_is_seeded_and_changes_no_score():
    options = {"method": "dersimonian-laird", "bootstrap": 2000}
    first, again, other = (point(pcb28(), **options, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first["bootstrap"]["u"] != other["bootstrap"]["u"]
    assert point(pcb28()[::-1], **options, seed=1)["bootstrap"] == first["bootstrap"]
    assert column(first, "En") == column(point(pcb28(), method="dersimonian-laird"), "En")


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.bootstrap])
def test_the_bootstrap_of_equal_labs_gives_the_variance_of_a_plain_mean(method):
    values = np.arange(12.0)
    evaluated = point(table(values, 0.1), method=method, bootstrap=4000)
    assert evaluated["bootstrap"]["u"] == approx(values.std(ddof=1) / sqrt(12), rel=0.04)
    # With τ itself uncertain the interval is a little wider than the normal one.
    assert 1.93 < np.mean([r["bootstrap"]["U_d"] for r in evaluated["results"]]) / values.std() < 2.1


def test_few_degrees_of_freedom_and_correlation_each_widen_the_bootstrap():
    def u(dof=None, **options):
        frame = table([0, 0.1, -0.1, 0.2, 0, 0.1], 1, dof=dof)
        return point(frame, method="mandel-paule", bootstrap=5000, **options)["bootstrap"]["u"]

    assert u(dof=2) > 1.05 * u()
    assert u(correlations=[{"labs": list("ABCDEF"), "r": 0.8}]) == approx(sqrt(0.8 + 0.2 / 6), rel=0.05)


def test_the_tables_of_an_evaluation_are_copies():
    evaluation = evaluate(
        gauge_block(), method="weighted-mean", bilateral=True, compare_methods=True, leave_one_out=True
    )
    evaluation.record()["points"][0]["bilateral"]["d"][0][1] = 99
    assert evaluation.bilateral.loc[("CCL-K1", "OFMET", "NPL"), "d"] == 0
    assert evaluation.results.loc[("CCL-K1", "CENAM"), "leave_one_out_En"] == approx(-1.8505777)
    assert evaluation.points.loc["CCL-K1", "dof"] == 8
    assert len(evaluation.methods) == 13 * 9
    assert evaluation.labs["unsatisfactory"].sum() == 2
    assert evaluate(gauge_block()).bilateral.empty
