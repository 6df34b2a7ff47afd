"""Five published evaluations of scales, each written in the quick evaluation from its raw readings.

The expected figures are those that the papers print or, where a paper slips, arithmetic done apart. Where a paper gives
only a range or a greatest difference, the single readings are illustrative, and give that figure.
"""

import pytest
from playwright.sync_api import expect

from tests.browser.entry_steps import field
from tests.browser.steps import change, fill, press
from tests.reports.reading import text_of

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
CRANE = [
    ("1258.84", "1264.28"),
    ("859.32", "862.25"),
    ("901.22", "903.99"),
    ("455.38", "458.02"),
    ("246.00", "246.94"),
    ("160.00", "159.33"),
    ("931.00", "937.05"),
    ("548.86", "552.56"),
]


def start(page, title, loads=None):
    page.goto("/quick/budget")
    with page.expect_navigation():
        page.get_by_label("Record sheet", exact=True).select_option(label=title)
    if loads:
        fill(page, {"Test loads": loads})
    with page.expect_navigation():
        press(page, "Continue")


def column(table, key, texts):
    return {f"{table}.{row}.{key}": text for row, text in enumerate(texts.split())}


def read_directly(page, indications, repeats, positions=""):
    field(page, "read_by").select_option("direct")
    tables = {"results": indications, "repeats": repeats, "positions": positions}
    return {name: text for table, texts in tables.items() for name, text in column(table, "indication", texts).items()}


def report(page, cells):
    """The text of the Word file, without white space."""
    page.locator("#quick details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    for name, text in cells.items():
        field(page, name).fill(text)
    expect(page.locator("#quick")).not_to_have_attribute("data-stale", "")
    with page.expect_download() as arrival:
        page.get_by_role("button", name="Word").click()
    return text_of(arrival.value.path().read_bytes(), "docx")


def lacking(text, *lines):
    return [line for line in lines if line.replace(" ", "") not in text]


def test_the_price_scale(site, browse):
    page = browse(site.alder)
    start(page, "Price-computing scale", "2.5 kg, 15000 2500")
    cells = column("results", "indication", "2500 15000 2500") | column("results", "added", "3.0 3.5 3.0")
    cells |= column("repeats", "indication", "7500 " * 10) | column("repeats", "added", "3.0 " * 10)
    cells |= column("positions", "indication", "5000 " * 5) | column("positions", "added", "2.5 3.0 2.5 3.0 3.0")
    cells |= {"results.0.weights": "2 × 1 kg + 500 g", "results.1.weights": "2 × 5 kg + 5 × 1 kg"}
    text = report(page, cells | {"conditions": "21.5 °C, 61.9 % RH"})
    assert not lacking(
        text,
        "Measurand Error of indication",
        "Governing regulation JJG 539-2016",
        "Conditions 21.5 °C, 61.9 % RH",
        "u1 = (2 × 0.05 + 0.025)/√3 = 0.0722 g",
        "u1 = (2 × 0.25 + 5 × 0.05)/√3 = 0.433 g",
        "u3 = 0.5/(2√3) = 0.144 g",
        "15 kg loading: u4 = 14999.0 × 0.5/(2√3 × 5000) = 0.433 g",
        "uc = √(0.0722² + 0.144² + 0.0722²) = 0.177 g",
        "2.5 kg loading, 2.5 kg unloading: U = 2 × 0.177 = 0.35 g",
        "15 kg loading: U = 2 × 0.629 = 1.3 g",
        "15 kg loading g −1.0 1.3 2",
        "U is at most a third of the MPE over the whole range.",
    )


@pytest.mark.long
def test_the_digital_scale(site, browse):
    page = browse(site.alder)
    positions = "2000.0 2000.2 2000.0 2000.0 2000.0"
    start(page, "Digital indicating scale", "1000 4000")
    text = report(page, read_directly(page, "1000.2 4000.2", "1000.2 1000.0 1000.2", positions))
    assert not lacking(text, "u2 = 0.2/1.69 = 0.118 g", "U = 2 × 0.125 = 0.25 g", "U = 2 × 0.202 = 0.40 g")
    # The paper's U at 6 kg needs a range of 0.4 g there.
    start(page, "Digital indicating scale", "6000")
    assert not lacking(report(page, read_directly(page, "6000.2", "6000.2 6000.0 6000.4", positions)), "U = 0.68 g")


@pytest.mark.long
def test_the_truck_scale(site, browse):
    page = browse(site.alder)
    start(page, "Truck scale", "30 t")
    cells = read_directly(page, "29996", "29996 29995 29997")
    cells |= {"repeatability.load": "30000", "eccentricity.half_width": "3.3333", "results.0.k": "1.96"}
    field(page, "weight_class").select_option("M1-2")
    assert not lacking(
        report(page, cells),
        "u1 = (30 × 0.1)/√3 = 1.73 kg",
        "xj = 29996, 29995, 29997 kg",
        "U = 1.96 × 2.86 = 5.6 kg",
        "30000 measured 5.6 15 5 No",
    )
    field(page, "weight_class").select_option("M1")
    assert not lacking(report(page, {}), "30000 measured 4.8 15 5 Yes", "U exceeds a third of the MPE at")


@pytest.mark.long
def test_the_child_scale(site, browse):
    page = browse(site.alder)
    start(page, "Mechanical scale", "25000 40000 50000")
    field(page, "shown_in").select_option("kg")
    cells = read_directly(page, "25.01 40.02 50.02", "40.02 40.03 40.01", "20.00 20.02 20.01 20.01 20.00")
    assert not lacking(
        report(page, cells | {"repeatability.load": "40000", "eccentricity.load": "20000"}),
        "JJG 14-2016",
        "u2 = 20/1.69 = 11.8 g",
        "25000 measured 28 25 8.33 No",
        "40000 measured 33 50 16.7 No",
        "50000 measured 37 50 16.7 No",
    )


@pytest.mark.long
def test_the_crane_scale(site, browse):
    page = browse(site.alder)
    start(page, "Dynamic totalizing crane scale")
    cells = {"results.0.control_mpe": "30 kg", "results.0.mpe_percent": "1.0", "results.0.p": "95"}
    for run, (control, indication) in enumerate(CRANE):
        cells |= {f"results.0.runs.{run}.control": control, f"results.0.runs.{run}.indication": indication}
    assert not lacking(
        report(page, cells | {"results.0.U": "1.52"}),
        "/√8 = 0.775 t; ν1 = 7",
        "u2 = 0.03/√3 = 0.0173 t",
        "U = 2.36 × 0.775 = 1.8 t",
        "U / t 1.8 1.52",
        "6.73",
    )


@pytest.mark.long
def test_a_scales_readings_outlast_a_change_of_language_and_its_loads_can_be_changed(site, browse):
    page = browse(site.alder)
    start(page, "Digital indicating scale", "7000")
    expect(page.locator(".obstacles")).to_contain_text("7000 g is not between zero and Max.")
    start(page, "Digital indicating scale", "1000")
    press(page, "Add a reading")
    for name, text in read_directly(page, "1000.2", "1000.2 1000.0 1000.2 1000.4").items():
        field(page, name).fill(text)
    with page.expect_navigation():
        page.locator(".masthead a[hreflang]").click()
    # 2√((0.05/√3)² + (0.4/2.06)²)
    expect(page.locator('[data-figure="results.0.budget.U"]')).to_have_text("0.39")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("link", name="更改衡器参数或载荷").click()
    expect(field(page, "loads")).to_have_value("1000")


@pytest.mark.long
def test_the_pilot_starts_its_procedure_from_the_drafted_steps(site, browse):
    page = browse(site.pilot)
    page.goto("/comparisons/new?template=price-scale")
    expect(page.locator("#chosen")).to_contain_text("JJG 1204-2025")
    press(page, "Continue")
    change(page, "measurement")
    press(page, "Edit the usual steps")
    assert "8. Repeatability test: weigh 7.5 kg 10 times" in field(page, "procedure").input_value()
