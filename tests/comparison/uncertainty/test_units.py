"""No number is taken in a unit that it was not given in. Expected values are worked in SI, apart from the product."""

import math
import random

import pytest
from pytest import approx

from comparison.errors import InputError
from comparison.sheets.library import template, template_names
from comparison.sheets.units import checked_sheet
from comparison.uncertainty.setting import Setting
from comparison.weighing.budgets import compute_budget, parse_budget

VOLTS, AMPERES, OHMS = ({"m" + x: 1e-3, x: 1, "k" + x: 1e3, "μ" + x: 1e-6} for x in "VAΩ")
METRES = {"km": 1e3, "m": 1, "cm": 1e-2, "mm": 1e-3, "μm": 1e-6}
GRAMS, LITRES = {"kg": 1, "g": 1e-3, "mg": 1e-6}, {"L": 1e-3, "mL": 1e-6, "m³": 1}
# A model, the same in Python, and the units of a, b and the result with their sizes in SI.
MODELS = [
    ("a/b", lambda a, b: a / b, VOLTS, AMPERES, OHMS),
    ("a*b", lambda a, b: a * b, AMPERES, OHMS, VOLTS),
    ("a/b", lambda a, b: a / b, GRAMS, LITRES, {"kg/m³": 1, "g/cm³": 1e3, "mg·L⁻¹": 1e-3}),
    ("pi*a^2*b/4", lambda a, b: math.pi * a * a * b / 4, METRES, METRES, LITRES),
    ("a/b", lambda a, b: a / b, VOLTS, VOLTS, {"1": 1, "%": 1e-2, "μV/V": 1e-6}),
    ("a/b", lambda a, b: a / b, METRES, METRES, {"μrad": 1e-6, "″": math.pi / 648000}),
]


def general(unit, *components, setting=None, **keys):
    named = [{"name": name, "u": "0.001", **component} for name, component in zip("abc", components, strict=False)]
    budget = parse_budget({"kind": "general", "unit": unit, "components": named, **keys})
    return compute_budget(budget, setting=setting or Setting()).record("en")


def sheet(unit, model, units, values, **keys):
    inputs = [{"symbol": x, "name": x, "unit": own, "each": "point"} for x, own in zip("ab", units, strict=True)]
    definition = {"model": model, "inputs": inputs, "components": [{"name": "u", "input": "a", "u": "0.001"}]} | keys
    data = {"kind": "sheet", "unit": unit, "sheet": definition, "values": dict(zip("ab", values, strict=True))}
    return compute_budget(parse_budget(data)).record("en")


def as_general(unit, model, units, values):
    return general(unit, *({"unit": own, "value": x} for own, x in zip(units, values, strict=True)), model=model)


@pytest.mark.parametrize("compute", [as_general, sheet])
def test_a_model_is_right_or_refused_and_right_with_its_own_factor(compute):
    rng, refusals = random.Random(24), 0
    for _case in range(150):
        model, in_si, *tables = rng.choice(MODELS)
        (first, a), (second, b), (unit, size) = (rng.choice(list(table.items())) for table in tables)
        values = rng.randint(2, 900), rng.randint(2, 900)
        right = in_si(values[0] * a, values[1] * b) / size
        try:
            assert float(compute(unit, model, (first, second), values)["value"]) == approx(right, rel=1e-6)
        except InputError as error:
            refusals += 1
            assert all(name in str(error) for name in (first, second, unit))
            factor = f"{right / in_si(*values):.10g}"
            assert float(compute(unit, f"{factor}*{model}", (first, second), values)["value"]) == approx(right)
    assert 75 < refusals < 150


@pytest.mark.parametrize(
    ("model", "units", "unit", "is_refused"),
    [
        ("a + b", ("g", "mg"), "g", True),
        ("a + b/1000", ("g", "mg"), "g", False),
        ("b/1000 + a", ("g", "mg"), "mg", True),
        ("1000*a - b", ("g", "mg"), "mg", False),
        ("a - b", ("m", "m"), "km", True),
        ("(a + b)/2", ("mm", "mm"), "cm", True),
        ("a - b", ("g", "g"), "%", True),
        ("(a - b)/b", ("g", "g"), "%", True),
        ("(a/b - 1)*100", ("g", "kg"), "%", True),
        ("100*(a - b)/b", ("g", "g"), "‰", True),
        ("a*(1 + b)", ("g", "%"), "g", True),
        ("a*(1 + b/100)", ("g", "%"), "g", False),
        ("a*(100 + b)/100", ("g", "%"), "g", False),
        ("a*sin(b)", ("mm", "°"), "mm", True),
        ("a*sin(b*pi/180)", ("mm", "°"), "mm", False),
        ("atan(a/b)", ("mm", "mm"), "°", True),
        ("a/b", ("L", "min"), "L/h", True),
        ("60*a/b", ("L", "min"), "L/h", False),
        ("9.8*a - b", ("kg", "N"), "N", False),
        ("a*(1 + 11.5e-6*(b - 20))", ("mm", "°C"), "mm", False),
        ("a + b", ("dBm", "dB"), "dBm", False),
    ],
)
@pytest.mark.parametrize("compute", [as_general, sheet])
def test_sums_functions_and_constants(compute, model, units, unit, is_refused):
    if is_refused:
        with pytest.raises(InputError, match="convert"):
            compute(unit, model, units, (100, 30))
    else:
        assert compute(unit, model, units, (100, 30))["u_c"] > 0


def test_a_sensitivity_converts_or_holds_the_factor():
    rng = random.Random(5)
    for _case in range(100):
        (source, a), (unit, b) = rng.sample([each for each in METRES.items() if each[0] != "cm"], 2)
        c = rng.choice([-1, 1]) * rng.uniform(0.9, 1.1)
        for typed in (c, c * a / b):
            result = general(unit, {"u": 4, "unit": source, "sensitivity": f"{typed:.9g}"})
            assert result["u_c"] == approx(abs(4 * c * a / b))
        with pytest.raises(InputError, match=f"{source} into {unit}"):
            general(unit, {"u": 4, "unit": source, "sensitivity": rng.choice(["2", "0.5"])})


def test_the_earlier_formulas_take_the_numbers_as_typed():
    parts = {"value": 10, "unit": "V"}, {"value": 100, "unit": "mA"}
    assert general("Ω", *parts, model="a/b", setting=Setting(formula_version=2))["value"] == "0.1"


def test_a_unit_that_the_algebra_cannot_follow_is_pointed_out():
    result = general("g", {"value": 1, "unit": "格"}, {"value": 30, "unit": "mg"}, model="a*b")
    assert "unit-not-converted" in [finding["code"] for finding in result["findings"]]


@pytest.mark.parametrize(
    ("unit", "component", "u"),
    [
        ("%", {"u": "40 μV/V"}, 0.004),
        ("%", {"u": 40, "unit": "μV/V", "sensitivity": 1}, 0.004),
        ("μΩ/Ω", {"u": "3 ppm"}, 3),
        ("″", {"u": "10 μrad"}, 2.0626481),
        ("μrad", {"u": 1, "unit": "″"}, 4.8481368),
    ],
)
def test_ratios_and_angles_convert(unit, component, u):
    assert general(unit, component)["u_c"] == approx(u)


def test_a_percentage_beside_a_mass_fraction_is_not_guessed_at():
    with pytest.raises(InputError, match="relative = true"):
        general("mg/kg", {"u": "2 %"})


def test_a_sheets_size_is_held_to_its_unit_unless_its_numbers_have_units():
    def with_size(size):
        return sheet("MPa", "a", ("MPa", "kPa"), (2, 50), components=[{"name": "u", "u": size}])

    with pytest.raises(InputError, match="kPa as MPa"):
        with_size("b/10")
    assert [with_size(size)["u_c"] for size in ("b/10/1000", "b/10000", "0.001 + 0.0001*b")] == approx(
        [0.005] * 2 + [0.006]
    )


@pytest.mark.parametrize("name", template_names())
def test_every_template_passes(name):
    chosen = template(name)
    assert checked_sheet(chosen.sheet, chosen.unit).model == chosen.sheet.model
