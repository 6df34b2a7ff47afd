"""What the data cannot decide, and the floor on u_e for results that are read in steps. All data are illustrative."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx

from comparison.evaluation import Rules, evaluate
from comparison.evaluation.rules import as_stored
from tests.comparison.evaluation.simulation import honest, stepped_failures
from tests.comparison.evaluation.tables import codes, column, point, refusal, table

PASSED, FAILED, UNDECIDED = "satisfactory", "unsatisfactory", "inconclusive"


def outcomes(values, u):
    """The results of many points at once, with `values` and `u` as arrays of points × labs."""
    frame = honest(*values.shape).assign(value=values.ravel(), U=2 * np.broadcast_to(u, values.shape).ravel())
    results = evaluate(frame).results
    return (results[key].fillna("").to_numpy().reshape(values.shape) for key in ("verdict", "cause"))


def test_with_no_method_named_a_blunder_fails_its_own_lab_alone():
    random = np.random.default_rng(1)
    values = random.uniform(-0.3, 0.3, (200, 5))
    values[:, 4] = 10 ** random.uniform(1, 6, 200) * random.choice([-1, 1], 200)
    verdicts, _causes = outcomes(values, 0.5)
    assert (verdicts == [PASSED] * 4 + [FAILED]).all()


def test_stored_rules_that_name_no_method_keep_the_weighted_mean():
    assert (Rules().method, Rules(**as_stored({})).method) == ("auto", "weighted-mean")
    assert Rules(**as_stored({"method": "median"})).method == "median"


@pytest.mark.parametrize("camps", [(1, 1, 1), (2, 2), (3, 3), (2, 2, 1), (4, 4)])
def test_camps_with_no_majority_neither_pass_nor_fail(camps):
    random = np.random.default_rng(2)
    centres = np.repeat(np.arange(len(camps)), camps) * random.uniform(6, 60, (100, 1))
    verdicts, causes = outcomes(centres + random.uniform(-0.3, 0.3, centres.shape), 0.5)
    assert (verdicts == UNDECIDED).all() and (causes == "no-consensus").all()


@pytest.mark.parametrize(("first", "second", "wide"), [(1, 1, 1), (2, 2, 1), (3, 3, 2), (3, 2, 1), (2, 1, 2)])
def test_a_wide_result_that_agrees_with_both_camps_decides_nothing(first, second, wide):
    random = np.random.default_rng(6)
    centres = np.repeat([0, 9, 4.5], (first, second, wide)) + np.zeros((100, 1))
    u = np.repeat([0.5, 0.5, 8], (first, second, wide))
    verdicts, _causes = outcomes(centres + random.uniform(-0.3, 0.3, centres.shape), u)
    decided = [PASSED] * first + [FAILED] * second + [PASSED] * wide
    assert (verdicts == (UNDECIDED if first == second else decided)).all()


def test_with_no_consensus_a_result_far_from_every_camp_still_fails():
    # The median is 10 and MAD is 9.9, so 44.05 away is the bound.
    for last, verdict in ((54, UNDECIDED), (54.1, FAILED)):
        evaluated = point(table([0, 0.1, 10, 10.1, last], 0.5))
        assert "no-consensus" in codes(evaluated)
        assert column(evaluated, "verdict") == [UNDECIDED] * 4 + [verdict]


def test_two_labs_pass_or_are_inconclusive_by_the_en_of_the_pair():
    random = np.random.default_rng(3)
    u, values = random.uniform(0.1, 3, (500, 2)), random.normal(0, 3, (500, 2))
    apart = np.abs(values[:, 0] - values[:, 1]) > 2 * np.hypot(*u.T)
    verdicts, causes = outcomes(values, u)
    assert 100 < apart.sum() < 400
    assert (verdicts == np.where(apart, UNDECIDED, PASSED)[:, None]).all()
    assert (causes[apart] == "pair-disagrees").all()
    assert column(point(table([0, 1], [0.3, 0.4])), "verdict") == [PASSED] * 2  # En is exactly 1.


def test_a_pass_is_inconclusive_just_where_u_is_over_100_medians_of_the_others():
    random = np.random.default_rng(4)
    for labs in (3, 4, 7):
        u = 10 ** random.uniform(-1, 2.5, (200, labs))
        others = np.stack([np.median(np.delete(u, lab, axis=1), axis=1) for lab in range(labs)], axis=1)
        verdicts, causes = outcomes(np.zeros_like(u), u)
        assert (u > 100 * others).any()
        assert (verdicts == np.where(u > 100 * others, UNDECIDED, PASSED)).all()
        assert ((causes == "uncertainty-implausible") == (verdicts == UNDECIDED)).all()


@pytest.mark.parametrize("terms", [{"mpe": "0.25"}, {"U_limit": "2.5"}])
def test_the_mpe_and_the_limit_of_a_protocol_bound_a_passing_u(terms):
    evaluated = point(table([0, 0, 0, 0, 50], [0.5, 0.5, 1.25, 1.26, 2]), terms={"P": terms})
    assert column(evaluated, "verdict") == [PASSED, PASSED, PASSED, UNDECIDED, FAILED]
    assert [each["labs"] for each in evaluated["findings"] if each["code"] == "uncertainty-implausible"] == [["D"]]


@pytest.mark.parametrize(
    ("value", "u", "verdict"),
    [(-500, 400, UNDECIDED), (0, 50.1, UNDECIDED), (90, 50, PASSED), (15, 10, PASSED), (-900, 400, FAILED)],
)
def test_a_lab_alone_is_held_to_100_times_the_u_of_its_reference(value, u, verdict):
    audit = point(table([value], [u]), reference="0", reference_U="1")
    pair = point(table([0, value], [0.5, u]), reference_lab="A")
    for evaluated in (audit, pair):
        assert column(evaluated, "verdict")[-1] == verdict
        assert ("uncertainty-implausible" in codes(evaluated)) == (verdict == UNDECIDED)


@pytest.mark.parametrize("terms", [{"mpe": "1000"}, {"U_limit": "800"}, {"others_u": "100"}])
def test_what_is_known_of_a_point_goes_before_the_u_of_its_reference(terms):
    evaluated = point(table([-500], [400]), reference="0", reference_U="1", terms={"P": terms})
    assert column(evaluated, "verdict") == [PASSED]


def test_a_coarse_lab_passes_beside_a_like_lab_a_like_reference_or_an_exact_one():
    for u, reference_U in (([400, 300], "1"), ([400, 0.5], "100"), ([400, 400], "0")):
        assert column(point(table([0, 1], u), reference="0", reference_U=reference_U), "verdict") == [PASSED] * 2
    assert column(point(table([0], [400]), reference="0", reference_U="0"), "verdict") == [PASSED]
    assert column(point(table([-500], [400]), reference="0", reference_U="1", formula_version=2), "verdict") == [PASSED]


@pytest.mark.parametrize("rules", [{}, {"method": "mean"}, {"terms": {"P": {"mpe": "2.5"}}}])
def test_a_vague_result_tests_no_other(rules):
    pair = point(table([0, -500], [0.5, 400]), **rules)
    assert column(pair, "cause") == ["reference-implausible", "uncertainty-implausible"]
    assert column(point(table([0, -15], [0.5, 10]), **rules), "verdict") == [PASSED] * 2


def test_a_vague_reference_lab_passes_nobody():
    evaluated = point(table([-500, 0, 0.2, 900], [400, 0.5, 0.5, 0.5]), reference_lab="A")
    assert column(evaluated, "verdict") == [None, UNDECIDED, UNDECIDED, FAILED]
    assert "uncertainty-implausible" in codes(evaluated)


@pytest.mark.parametrize("vague", [-500, 0.1, 5, 300])
@pytest.mark.parametrize("camps", [[0, 10], [0, 1.5], [0, 0.1, 10, 10.1]])
def test_a_vague_result_casts_no_deciding_vote(camps, vague):
    evaluated = point(table([*camps, vague], [0.5] * len(camps) + [400]))
    assert set(column(evaluated, "verdict")) == {UNDECIDED} and "no-consensus" in codes(evaluated)


def test_the_second_formulas_decided_all_of_these():
    for frame in (table([0, 5, 10], 0.5), table([0, 5], 0.5), table([0, 0, -500], [0.4, 0.4, 400], step=0.5)):
        evaluated = point(frame, formula_version=2)
        assert UNDECIDED not in column(evaluated, "verdict") and evaluated["u_e"] == 0


def test_one_step_always_passes_and_the_floor_makes_no_test_weak():
    random = np.random.default_rng(5)
    for _round in range(40):
        labs, q = random.integers(2, 25), round(10 ** random.uniform(-3, 2), 4)
        u = q / sqrt(12) * random.uniform(1, 1.5, labs)
        evaluated = point(table(q * (random.random(labs) < random.random()), u, step=q))
        assert evaluated["u_e"] == approx(q / sqrt(6)) and evaluated["q"] == approx(q)
        assert set(column(evaluated, "verdict")) == {PASSED}
        assert not {"weak-test", "grubbs-outlier"} & set(codes(evaluated))


def test_where_the_floor_holds():
    frame, floor = table([0, 0, 0.5], 0.05, step=[0.5, 0.5, 5]), approx(0.5 / sqrt(6))
    assert point(frame)["u_e"] == floor and UNDECIDED not in column(point(frame), "verdict")
    assert point(frame.drop(columns="step"), step="0.5")["u_e"] == floor
    assert point(frame.assign(unit=["g", "kg", "kg"], step=[None, "0.0005", "0.0005"]))["u_e"] == floor
    assert [point(frame, **rule)["u_e"] for rule in ({"instability": "0.01"}, {"step": 0})] == approx([0.01, 0])
    assert point(frame.assign(readings=["0 0.5", "0 0", "0 1"]))["u_e"] == floor
    assert point(frame.assign(readings=["-0.5 0.5", "0 0", "0 1"]))["u_e"] == 0


def test_a_numbering_called_step_passes_nobody():
    assert "correct the column" in refusal(table([0, 0, 1], 0.01, step=[1, 2, 3]))


def test_honest_labs_that_read_a_scale_fail_no_more_than_by_chance():
    assert stepped_failures(0.1, zeroed=True, step=0)[0] > 0.08
    for zeroed in (False, True):
        honest_failed, caught = stepped_failures(0.1, zeroed=zeroed)
        assert honest_failed <= 0.046 and caught > 0.85


def test_the_cause_is_a_column_of_the_results():
    assert list(evaluate(table([0, 0], 1), instability=5).results["cause"]) == ["unsteady-artifact"] * 2
