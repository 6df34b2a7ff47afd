"""Sheets: their arithmetic, their refusals, and a plan imposed on a lab's budget."""

import json
from decimal import Decimal
from math import hypot, sqrt

import pytest

import reports
from comparison.errors import InputError
from comparison.quantities.validation import validate
from comparison.sheets.library import template
from comparison.sheets.plan import PlanPoint, SheetPlan
from comparison.weighing.budgets import compute_budget, parse_budget

SHEET = {
    "inputs": [
        {"symbol": "p0", "name": {"en": "applied", "zh": "标准值"}, "unit": "kPa", "by": "pilot", "each": "point"},
        {"symbol": "d", "name": "interval", "unit": "kPa", "by": "pilot", "each": "record"},
        {"symbol": "p", "name": "indication", "unit": "kPa"},
        {"symbol": "f", "name": "factor"},
    ],
    "model": "e = p/f - p0",
    "repeatability": {"of": "single"},
    "components": [{"name": {"en": "reading", "zh": "估读"}, "input": "p", "u": "d/2"}],
    "nominal": "p0",
}
LAB = {"p": ["100.70", "101.0", "101.3"], "f": [1, 1, 1]}
POINT = PlanPoint("A", "kPa", Decimal(100))


def data(sheet=(), values=(), **keys):
    values = {"p0": 100, "d": "0.8", **LAB, **dict(values)}
    return {"kind": "sheet", "unit": "kPa", "sheet": SHEET | dict(sheet), "values": values, **keys}


def record(sheet=(), values=(), trials=None, **keys):
    return compute_budget(parse_budget(data(sheet, values, **keys)), monte_carlo=trials).record("zh")


def refusal(action, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        action(*arguments, **keys)
    return str(caught.value)


def test_the_record_holds_the_values_as_typed_and_each_result():
    result = record(values={"d": "800 Pa"})
    assert (result["value"], result["u_c"]) == ("1.0", pytest.approx(0.5))
    assert [(x["name"], x["values"]) for x in result["sheet"]["inputs"][::2]] == [
        ("标准值", ["100"]),
        ("indication", LAB["p"]),
    ]
    assert result["sheet"]["results"] == ["0.7", "1", "1.3"]
    assert [x["label"] for x in result["components"]][1] == "估读"


def test_a_budget_reads_back_from_its_json():
    budget = parse_budget(data(values={"d": "800 Pa"}, components=[{"name": "x", "input": "p0", "u": "30 Pa"}]))
    for keys in ({}, {"exclude_defaults": True}):
        assert parse_budget(json.loads(budget.model_dump_json(**keys))) == budget
    assert compute_budget(budget).computed.readings == [Decimal(p) for p in LAB["p"]]


@pytest.mark.parametrize(
    ("component", "contribution", "value"),
    [
        ({"input": "p0", "u": "30 Pa"}, 0.03, 1),
        ({"input": "p", "u": "1 %", "relative": True}, 1.01, 1),
        ({"u": "1 %", "relative": True}, 1, 1),
        ({"input": "f", "u": "0.1 %"}, 0.101, 1),
        ({"u": "max(d/10, e/5, 0.1)"}, 0.2, 1),
        ({"readings": "p", "of": 4}, 0.15, 1),
        ({"unit": "Pa", "value": 500, "u": 20}, 0.02, 1.5),
    ],
)
def test_a_further_component(component, contribution, value):
    result = record(components=[{"name": "x", **component}])
    assert result["components"][-1]["contribution"] == pytest.approx(contribution)
    assert (float(result["value"]), result["findings"]) == (value, [])


def test_monte_carlo_centres_on_the_mean_of_the_runs_and_passes_a_tables_end():
    sheet = {"model": "e = T(p)*f^2", "tables": {"T": [[0, 0], [100, 0], [102, 4]]}, "repeatability": None}
    result = record(sheet, {"p": [102, 102], "f": [1, 3]}, trials=50_000)
    assert (result["value"], result["u_c"]) == ("20", pytest.approx(0.4 * 2 * 4))
    assert (result["monte_carlo"]["value"], result["monte_carlo"]["u"]) == pytest.approx((20, 3.2), rel=0.01)


def test_second_order_terms():
    result = record({"model": "e = (p - 101)^2 / 1", "repeatability": None})
    assert (result["u_c"], result["propagation"]) == (pytest.approx(sqrt(2) * 0.16), "second-order")


@pytest.mark.parametrize(("mpe", "verdict"), [(3, "conforms"), ("1.5", "undecided"), ("2500 Pa", "conforms")])
def test_conformity_of_an_error_and_of_a_value(mpe, verdict):
    for sheet in ({}, {"model": "y = p/f", "sign": "value"}):
        result = record(sheet, mpe=mpe)
        assert result["conformity"] == verdict
        assert [x["code"] for x in result["findings"]] == ([] if mpe == 3 else ["uncertainty-too-large"])


@pytest.mark.parametrize(
    ("sheet", "values", "said"),
    [
        ({"model": "e = p - q"}, {}, "sheet.model[0]: “q” is not a number or a known symbol"),
        ({"model": ["a = e + p", "e = a"]}, {}, "sheet.model[0]: “e” is used before it is defined"),
        ({"model": "p = p0"}, {}, "sheet.model[0]: the symbol “p” is taken"),
        ({"model": "e = __import__(p)"}, {}, "sheet.model[0]: “__import__” is not one of the functions"),
        ({"model": ["a0 = p", *(f"a{i + 1} = a{i}*a{i}" for i in range(15))]}, {}, "sheet.model[10]: has over 2000"),
        ({"inputs": SHEET["inputs"] * 2}, {}, "sheet.inputs[4].symbol: the symbol “p0” is taken"),
        ({"tables": {"sin": [[0, 0], [1, 1]]}}, {}, "sheet.tables.sin: the symbol"),
        ({"tables": {"T": [[0, 0], [0, 1]]}}, {}, "sheet.tables.T[1]: x must rise"),
        ({"tables": {"T": [[0, 0], [101, 1]]}, "model": "T(p)"}, {}, "values: the formula for y, in run 3: 101.3 is"),
        ({"components": [{"name": "x", "u": "z/2"}]}, {}, "sheet.components[0].u: “z” is not"),
        ({"components": [{"name": "x", "u": "d - 1"}]}, {}, "sheet.components[0].u: gives -0.2"),
        ({"components": [{"name": "x", "input": "p", "u": "1 g"}]}, {}, "sheet.components[0]: is in g"),
        ({"components": [{"name": "x", "readings": "d"}]}, {}, "sheet.components[0].readings: “d” holds one"),
        ({"limit": "p/100"}, {}, "sheet.limit: “p” is not"),
        ({"unit": "Pa"}, {}, "unit: must be Pa"),
        ({}, {"f": [1, 0, 1]}, "values: the formula for e, in run 2: divides by zero"),
        ({}, {"f": [1, 1]}, "values.f: the runs are unequal: 2 here, but 3 of p"),
        ({}, {"p": [1] * 101}, "values.p: takes 1 to 100 values"),
        ({}, {"p": 1, "f": 1}, "values.p: the repeatability needs at least two runs"),
        ({}, {"p": [1, "1,5", 1]}, "values.p[1]: “1,5” is not a finite number"),
        ({}, {"d": "1 g"}, "values.d: the unit “g” does not convert"),
        ({}, {"z": 1}, "values.z: “z” is not an input"),
    ],
)
def test_a_refusal_names_its_place(sheet, values, said):
    assert refusal(record, sheet, values).startswith(said)


def test_kelvin_is_not_guessed_to_be_a_temperature_or_a_difference():
    values = template("thermometer").sample_values | {"unif": "0.02 K"}
    budget = parse_budget({"kind": "sheet", "sheet": "thermometer", "values": values})
    assert refusal(compute_budget, budget).startswith("values.unif: give it in °C")


def plan(**keys):
    return validate(SheetPlan, {"definition": SHEET, "values": {"d": "0.8"}, "limit": "max(2, p0*0.04)", **keys})


def test_a_plan_completes_what_a_lab_sends():
    sent = parse_budget({"kind": "sheet", "values": LAB | {"d": "800 Pa"}, "mpe": 99})
    assert refusal(compute_budget, sent).startswith("sheet: is needed")
    result = compute_budget(plan().impose(sent, POINT)).record()
    assert (result["value"], result["unit"], result["mpe"]) == ("1.0", "kPa", 4)
    assert result["u_c"] == pytest.approx(hypot(0.3, 0.4))
    assert plan().impose(sent, POINT, Decimal(7)).mpe == 7
    assert plan(definition=SHEET | {"unit": "kPa"}).limit_at(PlanPoint("A", "MPa", Decimal(1))) == Decimal("0.04")


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        (data(values={"d": "0.1"}), "values.d: differs from the protocol's, which is 0.8"),
        (data(values={"p0": 101}), "values.p0: differs"),
        (data({"components": []}), "sheet: differs"),
        (data(unit="Pa"), "unit: must be kPa"),
    ],
)
def test_a_lab_cannot_override_the_plan(sent, said):
    assert refusal(plan().impose, parse_budget(sent), POINT).startswith(said)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"values": {}}, "values.d: needs a value"),
        ({"values": {"d": 1, "p": 1}}, "values.p: is for each laboratory"),
        ({"points": {"B": {"p0": 1}}}, "points.B: there is no point"),
        ({"points": {"A": {"p0": 1}}}, "points.A.p0: differs"),
        ({"limit": "1/(p0 - 100)"}, "limit: at “A”: divides by zero"),
        ({"definition": SHEET | {"unit": "g"}}, "definition.unit: does not convert"),
        ({"definition": SHEET | {"sign": "value"}}, "definition.sign: differs"),
    ],
)
def test_a_plan_must_suit_its_points(keys, said):
    assert refusal(lambda: plan(**keys).check([POINT], "error")).startswith(said)


def test_the_report_prints_the_raw_record_and_no_loads():
    stored = compute_budget(parse_budget(data(mpe=3))).record()
    page = reports.render_budget(stored, "html", "zh", source="a.json").decode()
    assert all(text in page for text in ("标准值", "100.70", "e = p/f − p0", "估读"))
    assert not any(word in page for word in ("载荷", "砝码"))
