"""The evaluation of uncertainty. Each expected line is arithmetic done by hand, and all readings are illustrative."""

import pytest

import reports
from comparison.dossier.subject import Subject, subject_of
from comparison.sheets.library import template, template_names
from comparison.weighing.budgets import compute_budget, parse_budget
from reports.content.budgets.uncertainty import uncertainty_report
from reports.document import Table
from tests.reports.dossiers import PLATE, weighing_budget
from tests.reports.reading import lines, text_of


def computed(**budget):
    return compute_budget(parse_budget(budget)).record()


def said(budgets):
    return lines(uncertainty_report(budgets, "", Subject()))


def general(*components, **keys):
    return said({"": computed(kind="general", unit="mm", components=components, **keys)})


def gauge(p0, p, **values):
    common = {"div": "0.05", "kt": "0.04", "cls": "0.05", "span": 4, "dt": -2, "rho": 860, "h": "0.02"}
    return computed(kind="sheet", sheet="pressure-gauge", values=common | {"p0": p0, "p": p.split()} | values)


@pytest.mark.parametrize(
    ("component", "line"),
    [
        ({"half_width": 6, "distribution": "triangular"}, "u1 = a/√6 = 6/√6 = 2.45 mm"),
        ({"U": 3, "k": 2}, "u1 = U/k = 3/2 = 1.5 mm"),
        ({"u": 3, "unit": "°C", "sensitivity": -2}, "u1 = 3 °C; c1 = −2; |c1|u1 = 2 × 3 = 6 mm"),
        (
            {"readings": ["1.0", "2.0", "3.0"]},
            "xj = 1.0, 2.0, 3.0 mm; n = 3; their mean = 2.00 mm; s = √(2/2) = 1 mm; u1 = 1/√3 = 0.577 mm; ν1 = 2",
        ),
        (
            {"readings": [1, 2, 3], "method": "range", "of": 4},
            "xj = 1, 2, 3 mm; n = 3; s = 2/1.69 = 1.18 mm; u1 = 1.18/√4 = 0.592 mm; ν1 = 1.8",
        ),
    ],
)
def test_each_way_to_a_standard_uncertainty_has_its_numbers(component, line):
    assert line in general({"name": "x", **component})


def test_a_correlation_stands_under_the_root():
    text = general({"name": "a", "u": 3}, {"name": "b", "u": 4, "sensitivity": -1}, correlations=[["a", "b", 0.5]])
    assert "uc = √(3² + 4² + 2 × 0.5 × 3 × (−4)) = 3.61 mm" in text


def test_weights_by_their_certificates_show_each_term_and_the_correction():
    certified = {"nominal": "1 kg", "count": 2, "U": "16 mg", "k": 2, "drift": "6 mg", "correction": "20 mg"}
    weights = [certified, {"nominal": "500 g", "class": "M1"}]
    text = said({"": computed(kind="weighing", unit="g", instrument=PLATE, load=2500, reading=2500, weights=weights)})
    assert any(line.endswith("u1 = 2 × √((0.016/2)² + 0.006²/3) + 0.025/√3 = 0.0319 g") for line in text)
    assert 'E_"c"=E-δL' in text


def test_a_record_from_before_the_terms_were_kept_still_has_its_working():
    budget = weighing_budget(2500)
    del budget["pieces"]
    assert "u1 = a/√3 = 0.125/√3 = 0.0722 g" in said({"": budget})


def test_a_scales_record_names_its_loads_and_numbers_its_positions():
    test = {"load": 5000, "centre": "5000.0", "positions": ["4999.5", "5000.5"]}
    scale = {"kind": "weighing", "unit": "g", "instrument": PLATE, "load": 500, "weights": "500 g M1"}
    budgets = {name: computed(**scale, reading=P, eccentricity=test) for name, P in (("A", "499.5"), ("B", "500.5"))}
    text = lines(uncertainty_report(budgets, "", Subject(), {"A": "Up", "B": "Down"}))
    start = text.index("A | Up | 500 | 499.5 | −0.5 | 500 g M1")
    assert text[start + 1 : start + 5] == [
        "B | Down | 500 | 500.5 | 0.5 | 500 g M1",
        "Centre | 5000 | 5000.0 | 0.0",
        "1 | 5000 | 4999.5 | −0.5",
        "2 | 5000 | 5000.5 | 0.5",
    ]


def test_the_range_takes_each_measured_load_from_its_own_budget():
    rows = [line for line in said({"a": weighing_budget(2500), "b": weighing_budget(15000)}) if "| measured" in line]
    assert rows == ["2500 | measured | 0.35 | 2.5 | 0.833 | Yes", "15000 | measured | 1.3 | 7.5 | 2.5 | Yes"]


def test_a_sheet_puts_its_numbers_in_each_formula_and_has_a_row_for_each_point():
    budgets = {"A": gauge("0.5", "0.51 0.50 0.52"), "B": gauge("1.0", "1.01 1.03", span=6)}
    text = said(budgets)
    assert "A: a = cls/100 × span = 0.05/100 × 4 = 0.002 MPa; u2 = a/√3 = 0.002/√3 = 0.00115 MPa" in text
    assert any(line.startswith("B: a = kt/100 × abs(dt × p0) = 0.04/100 × abs((−2) × 1) = 0.0008 MPa") for line in text)
    # The span differs between the points, so it is not printed as if they shared it.
    assert "A | 0.5 | 4 | 0.51 | 0.50 | 0.52 | 0.010" in text
    assert "B | 1.0 | 6 | 1.01 | 1.03 | — | 0.020" in text
    sections = {str(each.title): each for each in uncertainty_report(budgets, "", Subject()).parts}
    assert [type(part) for part in sections["Readings"].parts] == [Table, Table]


@pytest.mark.parametrize("name", template_names())
def test_every_template_names_its_measurand_and_regulation_and_shows_its_readings(name):
    chosen = template(name, "en")
    budget = parse_budget({"kind": "sheet", "sheet": name, "values": chosen.sample_values})
    record = compute_budget(budget).record()
    for budgets in ({"": record}, {"A": record, "B": record}):
        text = lines(uncertainty_report(budgets, "", subject_of(budget)))
        assert {f"Measurand | {chosen.measurand}", f"Governing regulation | {chosen.regulation}"} <= set(text)
        assert sum(line.startswith("xj = ") for line in text) == [x["type"] for x in record["components"]].count("A")


def test_a_users_unit_and_name_stay_text():
    record = computed(kind="general", unit='$"#x', components=[{"name": '#panic("$a$")', "readings": [1, 2]}])
    assert '#panic("$a$")' in text_of(reports.render_budget(record, "pdf", "en"), "pdf")
