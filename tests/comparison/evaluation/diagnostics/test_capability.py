"""Claimed capabilities. Each limit is 2·√(u_d² − u² + c²), worked out by hand. All figures are illustrative."""

import pytest

from comparison.evaluation import coded, evaluate
from tests.comparison.evaluation.tables import column, point, refusal, table

OUTSIDE = {"reference": "0", "reference_U": "0.6"}


def judged(value, claim, u="0.4", **options):
    return point(table([value], [u], claimed_U=[claim]), **OUTSIDE | options)["results"][0]["capability"]


@pytest.mark.parametrize(
    ("value", "claim", "expected"),
    [
        ("1.0", "0.8", "supported"),  # c = u, and |d| is the limit itself: 2·√(0.3² + 0.4²).
        ("-1.001", "0.8", "contradicted"),
        ("1.34", "1.2", "supported"),  # Unsatisfactory, but within 2·√(0.3² + 0.6²) = 1.3416.
        ("-1.35", "1.2", "contradicted"),
        ("0", "0.79", "untested"),
        ("1.001", "0.79", "contradicted"),
    ],
)
def test_against_an_outside_value(value, claim, expected):
    assert judged(value, claim) == expected


def test_a_lab_that_is_in_the_weighted_mean():
    # u_ref² = 1/4 and d = 3x/4, so the limit of d is 2·√(c² − 1/4) = 2.828 for c = 1.5, and that of x is 3.771.
    found = [
        point(table([x, "0", "0", "0"], "1", claimed_U=["3", "", "", ""]), method="weighted-mean")
        for x in ("3.77", "3.78")
    ]
    assert [column(each, "capability") for each in found] == [
        ["supported", None, None, None],
        ["contradicted", None, None, None],
    ]


@pytest.mark.parametrize("en", ["correlated", "independent", "iso13528"])
def test_a_claim_has_k_2_whatever_the_result_has(en):
    frame = table(["1.0", "1.01"], U="1.2", k="3", claimed_U="0.8")
    assert column(point(frame, en=en, **OUTSIDE), "capability") == ["supported", "contradicted"]


def test_a_claim_is_in_the_unit_of_its_U():
    frame = table(["0", "0"], U=["0.8", "800"], unit="g", U_unit=["g", "mg"], claimed_U=["0.9", "700"])
    found = point(frame, **OUTSIDE)
    assert [float(claim) for claim in column(found, "claimed_U")] == [0.9, 0.7]
    assert column(found, "capability") == ["supported", "untested"]


def test_a_claim_that_is_the_printed_U_is_tested():
    assert [judged("0", "1.2", u) for u in ("0.617", "0.63")] == ["supported", "untested"]


def test_a_pass_that_shows_nothing_tests_no_claim():
    assert judged("0", "1.0", reference_U="3") == "untested"  # A weak test.
    assert judged("0", "1.0", instability="2") == "untested"  # Inconclusive.
    assert judged("9", "1.0", reference_U="3") == "contradicted"


def test_the_floor_of_steps_is_no_weak_test_and_widens_the_limit():
    # u_e² = 3²/6, so the limit is 2·√(0.3² + 1.5 + 0.5²) = 2.713.
    assert [judged(x, "1.0", step="3") for x in ("2.6", "2.71", "2.72")] == ["supported", "supported", "contradicted"]


def test_the_reference_lab_is_not_judged():
    found = point(table(["0", "0.1"], ["0.1", "0.4"], claimed_U="1"), reference_lab="A")
    assert column(found, "capability") == [None, "supported"]


def test_a_pulled_reference_value_contradicts_only_the_lab_that_pulled_it():
    found = point(table(["0", "0", "0", "0", "20"], "1", claimed_U="2"), method="weighted-mean")
    assert column(found, "verdict") == ["unsatisfactory"] * 5
    assert column(found, "capability") == [*["untested"] * 4, "contradicted"]


def test_a_linking_lab_has_its_least_claim_whichever_row_holds_it():
    frame = table(["0"] * 5, ["0.4", "0.5", "0.5", "0.4", "0.4"], claimed_U=["", "1.5", "1.2", "", ""])
    frame = frame.assign(lab=["A", "A", "A", "B", "C"], loop=["1", "2", "3", "2", "3"])
    assert column(point(frame), "claimed_U") == ["1.2", None, None]


def test_claims_change_nothing_else_and_none_adds_no_key():
    plain = table(["0", "0.3", "2"], "0.4")
    record = evaluate(plain).record("en")
    assert evaluate(plain.assign(claimed_U="")).record("en") == record
    claimed = evaluate(plain.assign(claimed_U=["1", "", "1"])).record("en")
    for result in claimed["points"][0]["results"]:
        del result["claimed_U"], result["capability"]
    assert claimed == record


def test_a_participant_reads_its_own_claim_and_cannot_tell_that_others_have_one():
    plain, codes = table(["0", "0.3", "0.1"], "0.4"), {"A": "1", "B": "2", "C": "3"}
    record = evaluate(plain.assign(claimed_U=["1", "", "1.5"])).record("en")
    assert [each.get("claimed_U") for each in coded(record, codes, reader="A")["points"][0]["results"]] == [
        "1",
        None,
        None,
    ]
    assert coded(record, codes, reader="B") == coded(evaluate(plain).record("en"), codes, reader="B")


@pytest.mark.parametrize("claim", ["0", "-1", "wide"])
def test_a_claim_must_be_a_positive_number(claim):
    assert "row 2, column claimed_U" in refusal(table(["0", "0"], "1", claimed_U=[claim, ""]))
