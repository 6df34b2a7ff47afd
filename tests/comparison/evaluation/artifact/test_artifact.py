"""Instability, drift, homogeneity, loops and links."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from comparison.evaluation import METHODS, evaluate
from tests.comparison.evaluation import simulation
from tests.comparison.evaluation.tables import codes, column, point, refusal, table

DAYS = ["2026-01-01", "2026-01-11", "2026-01-21"]


def checks(values, date=DAYS, **columns):
    return pd.DataFrame({"point": "P", "date": date, "value": values} | columns)


def test_the_range_of_the_checks_gives_the_instability_unless_one_is_given():
    frame, measured = table([0, 1], 1, unit="g"), checks(["100", "400", "700"], unit="mg")
    assert point(frame, checks=measured)["u_e"] == approx(0.6 / (2 * sqrt(3)))
    assert point(frame, checks=measured, instability=0.5)["u_e"] == 0.5
    assert point(frame, checks=measured, stability="none")["u_e"] == 0
    assert "no-checks" in codes(point(frame, checks=measured[:1]))


def test_checks_at_another_point_are_not_passed_over_in_silence():
    record = evaluate(table([0, 1], 1), checks=checks([1, 2, 3], point="Q")).record()
    assert (codes(record), codes(record["points"][0])) == (["checks-unused"], ["no-checks"])


def test_a_drift_corrects_to_the_common_date_and_carries_its_covariance():
    frame = table([0, 2.5], 1, date=[DAYS[0], DAYS[2]])
    evaluated = point(frame, checks=checks([0, 1, 2], u=1), stability="drift", bilateral=True)
    drift = evaluated["artifact"]["drift"][0]
    assert (drift["date"], drift["slope"], drift["u_slope"]) == (DAYS[1], approx(0.1), approx(1 / sqrt(200)))
    assert [result["correction"]["value"] for result in evaluated["results"]] == ["1.0", "1.5"]
    # The slope's error acts over the 20 days between the labs, and cancels in their mean.
    assert evaluated["bilateral"]["U"][0][1] == approx(2 * sqrt(2 + 20**2 / 200))
    assert evaluated["reference"]["u"] == approx(1 / sqrt(2))
    assert column(evaluated, "En")[1] == approx(0.5 / 4)


def test_against_a_reference_lab_en_does_not_depend_on_the_common_date():
    frame, measured = table([0, 2.5, 1], [1, 0.5, 2], date=DAYS), checks([0, 1.4, 2], u=0.5)
    first, last = (
        point(frame, checks=measured, stability="drift", drift_date=day, reference_lab="A")
        for day in (DAYS[0], "2026-06-01")
    )
    assert column(first, "En") == approx(column(last, "En"))
    assert ("drift-extrapolated" in codes(first), "drift-extrapolated" in codes(last)) == (False, True)


def test_checks_without_uncertainties_take_them_from_their_scatter():
    drift = point(table([0, 1], 1, date=DAYS[:2]), checks=checks([0, 2, 1]), stability="drift")["artifact"]["drift"][0]
    assert (drift["slope"], drift["u_slope"]) == approx((0.05, sqrt(1.5 / 200)))


@pytest.mark.parametrize(("u", "u_e"), [(None, sqrt(1.5)), (0.1, sqrt(1.5 - 0.1**2)), (1, 0)])
def test_the_scatter_of_the_checks_joins_the_instability_unless_their_u_explains_it(u, u_e):
    """The residuals are −0.5, 1 and −0.5, with one degree of freedom."""
    options = {"checks": checks([0, 2, 1], u=u), "stability": "drift"}
    evaluated = point(table([0, 1], 1, date=DAYS[:2]), **options)
    assert (evaluated["u_e"], "drift-poor-fit" in codes(evaluated)) == (approx(u_e), u == 0.1)
    assert point(table([0, 1], 1, date=DAYS[:2]), instability=2, **options)["u_e"] == approx(sqrt(4 + u_e**2))


@pytest.mark.parametrize("check_u", [None, 0.2])
def test_honest_labs_pass_on_an_artifact_that_scatters_about_its_line(check_u):
    verdicts = simulation.evaluate_unsteady_drift(200, check_u).results["verdict"]
    assert (verdicts == "unsatisfactory").mean() < 0.07


@pytest.mark.parametrize(
    ("dates", "measured", "options", "cause"),
    [
        (DAYS[:2], None, {}, "needs the pilot's check"),
        ([DAYS[0], None], checks([0, 1, 2]), {}, "date of measurement of B"),
        (DAYS[:2], checks([0, 1, 2], DAYS[0]), {}, "two dates"),
        (DAYS[:2], checks([0, 1], DAYS[:2]), {}, "needs their uncertainties"),
        (DAYS[:2], checks([0, 1, 2], u=[1, None, 1]), {}, "every check or for none"),
        (DAYS[:2], checks([0, "x", 2]), {}, "checks: row 3, column value"),
        (DAYS[:2], checks([0, 1, 2]), {"reference": 0, "reference_U": 1}, "drift_date"),
    ],
)
def test_a_drift_that_cannot_be_fitted_is_refused(dates, measured, options, cause):
    assert cause in refusal(table([0, 1], 1, date=dates), checks=measured, stability="drift", **options)


def test_a_batch_adds_its_between_artifact_spread():
    frame = table([0, 1, 2], 1, artifact=["x", "y", "z"])
    measured = checks([0, 2, 4, 6, 8, 10], DAYS[0], artifact=list("xxyyzz"))
    evaluated = point(frame, checks=measured, homogeneity=True)
    assert evaluated["artifact"]["homogeneity"] == approx({"artifacts": 3, "s_within": sqrt(2), "s_between": sqrt(15)})
    assert evaluated["u_e"] == approx(sqrt(15))
    assert "use homogeneity" in refusal(frame, checks=measured)


LOOPS = table(
    [0.1, -0.4, 0.9, 5.3, 4.4, 6.5],
    [0.5, 0.3, 1, 0.6, 0.3, 0.4],
    lab=list("ABCABD"),
    loop=list("111222"),
)


@pytest.mark.parametrize("r", [0, 0.8])
def test_loops_equal_one_least_squares_fit_of_all_results(r):
    """Each loop has its own value, and d is the residual: for a linking lab, the weighted mean of its two."""
    x, u = LOOPS["value"].to_numpy(), LOOPS["u"].to_numpy()
    V = np.diag(u**2)
    for i, j in ((0, 3), (1, 4)):
        V[i, j] = V[j, i] = r * u[i] * u[j]
    design = np.eye(2)[[0, 0, 0, 1, 1, 1]]
    covariance = np.linalg.inv(design.T @ np.linalg.inv(V) @ design)
    values = covariance @ design.T @ np.linalg.inv(V) @ x
    residuals, variances = x - design @ values, V - design @ covariance @ design.T
    shares = np.zeros(6)
    shares[[0, 3]] = np.linalg.inv(V[np.ix_([0, 3], [0, 3])]).sum(axis=0)

    evaluated = point(LOOPS, method="weighted-mean", repeat_correlation=r)
    assert [float(loop["value"]) for loop in evaluated["loops"]] == approx(values)
    assert [loop["U"] for loop in evaluated["loops"]] == approx(2 * np.sqrt(np.diag(covariance)))
    assert float(evaluated["reference"]["value"]) == approx(values.mean())
    assert column(evaluated, "d")[2:] == approx(residuals[[2, 5]])
    assert column(evaluated, "U_d")[2:] == approx(2 * np.sqrt(np.diag(variances)[[2, 5]]))
    assert column(evaluated, "zeta")[0] == approx(shares @ residuals / sqrt(shares @ variances @ shares))
    assert evaluated["consistency"]["dof"] == 4
    assert evaluated["consistency"]["chi2"] == approx(residuals @ np.linalg.inv(V) @ residuals)
    independent = point(LOOPS, method="weighted-mean", repeat_correlation=r, en="independent")
    assert column(independent, "U_d")[3] == approx(2 * sqrt(0.4**2 + covariance[1, 1]))


def test_an_outside_value_must_name_its_loop():
    outside = {"reference": 5, "reference_U": 0.2, "exclusions": [{"lab": "B", "reason": "-"}]}
    assert "reference_loop must say to which of 1, 2" in refusal(LOOPS, **outside)
    evaluated = point(LOOPS, reference_loop="2", **outside)
    # A carries the value to the first loop, as 5 − (5.3 − 0.1).
    assert column(evaluated, "d")[2:] == approx([0.9 + 0.2, 1.5])
    assert column(evaluated, "U_d")[2:] == approx([2 * sqrt(1 + 0.5**2 + 0.6**2 + 0.1**2), 2 * sqrt(0.4**2 + 0.1**2)])


def test_an_excluded_result_links_nothing():
    evaluated = point(LOOPS, method="mean", exclusions=[{"lab": "B", "reason": "-"}])
    assert [loop["offset"] for loop in evaluated["loops"]] == approx([-2.6, 2.6])
    assert "joins “1” to 2" in refusal(LOOPS.assign(included=["no", "no", "yes", "yes", "yes", "yes"]))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_serves_loops_and_says_if_it_drops_their_covariance(method):
    evaluated = point(LOOPS, method=method, leave_one_out=True, compare_methods=True)
    assert None not in column(evaluated, "En")
    assert ("covariance-unused" in codes(evaluated)) != METHODS[method].correlated


def test_a_link_carries_the_earlier_reference_value_over():
    link = {"lab": "A", "d": 0.3, "U": 0.8, "r": 0.5}
    evaluated = point(table([10, 11], [0.3, 0.5]), links=[link], link_U=0.2)
    linked = 0.3**2 + 0.4**2 - 2 * 0.5 * 0.3 * 0.4 + 0.1**2
    assert (evaluated["reference"]["value"], evaluated["reference"]["u"]) == ("9.7", approx(sqrt(linked)))
    # The one linking lab gets its earlier degree of equivalence back.
    assert column(evaluated, "d") == approx([0.3, 1.3])
    assert column(evaluated, "U_d") == approx([2 * sqrt(0.4**2 + 0.1**2), 2 * sqrt(0.25 + linked)])


def test_a_published_u_of_d_is_not_given_the_earlier_reference_value_twice():
    frame, link = table([10, 11], [0.3, 0.5]), {"lab": "A", "d": 0.3, "U_d": 0.8}
    assert column(point(frame, links=[link]), "U_d") == approx([0.8, 2 * sqrt(0.5**2 + 0.3**2 + 0.4**2)])
    assert "already holds it" in refusal(frame, links=[link], link_U=0.2)
    assert "either U or U_d" in refusal(frame, links=[link | {"U": 1}])


def test_linking_labs_are_weighted_and_must_agree():
    links = [{"lab": "A", "d": 0, "U": 2}, {"lab": "B", "d": -9, "U": 4}]
    evaluated = point(table([0, 1, 2], [1, 2, 1]), links=links)
    assert float(evaluated["reference"]["value"]) == approx(2)
    assert "links-inconsistent" in codes(evaluated)


def test_a_planted_drift_and_offset_are_recovered_and_95_percent_of_honest_labs_pass():
    evaluation = simulation.evaluate_drifting_loops(400)
    points = evaluation.record()["points"]
    slopes = [
        (drift["slope"] - simulation.SLOPE) / drift["u_slope"] for p in points for drift in p["artifact"]["drift"]
    ]
    offsets = [(p["loops"][1]["offset"] - simulation.OFFSET / 2) / p["loops"][1]["u"] for p in points]
    for pulls in (slopes, offsets):
        assert (np.mean(pulls), np.std(pulls)) == approx((0, 1), abs=0.12)
    assert simulation.pass_rate(evaluation) == approx(0.9545, abs=0.015)
    results, _checks = simulation.drifting_loops(50)
    assert simulation.pass_rate(evaluate(results, repeat_correlation=simulation.REPEAT_CORRELATION)) < 0.8


@pytest.mark.parametrize("method", ["weighted-mean", "mean", "mandel-paule"])
def test_95_percent_of_honest_labs_pass(method):
    assert simulation.pass_rate(evaluate(simulation.honest(500, 8), method=method)) == approx(0.9545, abs=0.012)
