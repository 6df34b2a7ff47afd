"""Published comparisons, with the answers of R (metafor 3.8-1, metRology).

The figures that their own reports print are in `comparison/examples/published`, and are tested from there.
"""

import pytest
from pytest import approx

from comparison.examples.published.tables import atrazine, gauge_block, mercury, pcb28
from tests.comparison.evaluation.tables import codes, column, point


@pytest.mark.parametrize(
    ("data", "method", "value", "u", "tau"),
    [
        (gauge_block, "weighted-mean", 14.17132, 3.131348, None),
        (gauge_block, "mean", 16.36667, 3.390182, None),
        (gauge_block, "median", 15, 3.831083, None),
        (gauge_block, "algorithm-a", 17.31381, 4.941536, None),
        (gauge_block, "lcs", 19.96810, 3.501192, None),
        (gauge_block, "dersimonian-laird", 15.74671, 4.996048, 11.34186),
        (gauge_block, "mandel-paule", 15.56738, 4.519564, 9.441736),
        (gauge_block, "reml", 15.69876, 4.849766, 10.77254),
        (pcb28, "lcs", 32.39783, 0.2172702, None),
        (pcb28, "dersimonian-laird", 33.60043, 0.7449979, 1.711415),
        (pcb28, "mandel-paule", 33.58534, 0.6275640, 1.405185),
        (pcb28, "reml", 33.58898, 0.6513670, 1.467696),
        (mercury, "mandel-paule", 0.03109599, 0.003206815, 0.01414442),
        (mercury, "reml", 0.03110867, 0.003255877, 0.01437474),
    ],
)
def test_reference_values_agree_with_r(data, method, value, u, tau):
    reference = point(data(), method=method)["reference"]
    assert (float(reference["value"]), reference["u"]) == approx((value, u), rel=1e-4)
    assert reference["tau"] == (tau and approx(tau, rel=1e-4))


def test_ccqm_k25_en_and_chi2():
    evaluated = point(pcb28(), method="weighted-mean")
    assert column(evaluated, "En") == approx([0.49358, -0.30041, 0.76012, -1.96146, -1.97008, 3.75980], abs=1e-5)
    assert (evaluated["consistency"]["chi2"], evaluated["consistency"]["dof"]) == (approx(68.215398), 5)
    assert "inconsistent" in codes(evaluated)
    with_tau = column(point(pcb28(), method="dersimonian-laird"), "En_tau")
    assert with_tau[:4] == approx([0.18873, -0.20745, 0.26558, -0.37646], abs=1e-5)


def test_z_prime_allows_for_the_reference_value():
    evaluated = point(mercury(), sigma_pt="0.0066", reference="0.044", reference_U="0.0082")
    assert column(evaluated, "z_prime")[0] == approx(-0.031 / (0.0066**2 + 0.0041**2) ** 0.5)


def test_iso_13528_e4_has_twelve_consistent_labs_where_dropping_the_worst_keeps_eight():
    reference = point(mercury(), method="lcs")["reference"]
    assert (reference["n"], float(reference["value"])) == (12, approx(0.04450543))


def test_iso_13528_e3_atrazine_has_z_and_no_en():
    evaluated = point(atrazine(), method="algorithm-a")
    assert set(column(evaluated, "En")) == set(column(evaluated, "verdict")) == {None}
    assert column(evaluated, "z_verdict")[:4] == ["unsatisfactory", "unsatisfactory", "satisfactory", "satisfactory"]
