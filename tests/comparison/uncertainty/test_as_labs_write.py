"""Illustrative budgets in the habits of real labs. The arithmetic is beside each expectation."""

import pytest
from pytest import approx

from comparison.errors import InputError
from comparison.weighing.budgets import compute_budget, parse_budget


def computed(*components, **keys):
    named = [{"name": name, **component} for name, component in zip("abc", components, strict=False)]
    return compute_budget(parse_budget({"kind": "general", "unit": "g", "components": named, **keys})).record("en")


def codes(record):
    return [finding["code"] for finding in record["findings"]]


def weighed(**keys):
    scale = {"instrument": {"max": 3000, "e": 1}, "load": 1000, "reading": 1000, "weights": "1 kg M1"}
    return computed(kind="weighing", **scale | keys)


def test_a_sensitivity_of_minus_one_is_a_sign_and_the_unit_still_converts():
    result = computed({"value": 20, "u": 30, "unit": "mg", "sensitivity": -1}, {"value": 1, "u": "0.04"})
    assert (result["value"], result["u_c"], codes(result)) == ("0.980", approx(0.05), [])


@pytest.mark.parametrize(
    ("u", "k", "stated", "found"),
    [
        ("0.501", "3.18", {"u_c": "0.51", "U": "1.7"}, []),  # 3.18 × 0.51 = 1.62, rounded upward; unrounded 1.59
        ("1.18", "2", {"u_c": "1.1", "U": "2.2"}, []),  # u_c from rounded components; unrounded 2.36
        ("0.19", "2", {"u_c": "0.1", "U": "0.20"}, ["expanded-mismatch"]),  # one digit hides half of it
        ("1.18", "2", {"u_c": "1.0", "U": "2.0"}, ["combined-mismatch", "expanded-mismatch"]),
    ],
)
def test_rounding_twice_is_no_slip(u, k, stated, found):
    assert codes(computed({"u": u}, coverage={"k": k}, stated=stated)) == found


def test_limits_probabilities_and_classes_as_they_are_printed():
    result = computed({"half_width": "±0.3", "distribution": "均匀"}, coverage={"p": "95 %"})
    assert result["U"] == approx(1.959964 * 0.3 / 3**0.5)
    result = weighed(instrument={"max": 3000, "e": 1, "class": "中准确度级"}, weights="2 × 500 g M1等级")
    assert (result["mpe"], result["components"][0]["u"]) == (1, approx(2 * 0.025 / 3**0.5))
    assert weighed(instrument={"max": 3000, "e": 1, "class": "Ⅱ级"})["mpe"] == 0.5


def test_a_size_in_another_quantity_is_told_what_it_needs():
    with pytest.raises(InputError, match="relative = true"):
        computed({"u": "5 ppm"})


def test_changeover_needs_a_display_that_steps_by_e():
    reading = {"indication": 1000, "added": "0.1"}
    assert "changeover-with-finer-d" in codes(weighed(instrument={"max": 3000, "e": 1, "d": "0.1"}, reading=reading))
    assert codes(weighed(reading=reading)) == []
