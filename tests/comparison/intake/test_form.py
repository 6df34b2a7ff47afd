"""The readings are those of the published price-scale record: E = −0.5 g, U = 0.35 g and E = −1.0 g, U = 1.3 g."""

import io

import openpyxl
import pytest

from comparison.intake import blank_workbook, read_upload
from comparison.protocol import Protocol
from comparison.protocol.checking import check_submission
from comparison.protocol.submission import Submission
from comparison.quantities.validation import validate
from tests.comparison.intake.helpers import FIXTURES, saved_by_libreoffice, scale_protocol

PROTOCOL = scale_protocol()
RESULTS, READINGS, BUDGET = range(3)


def filled(*entries, protocol=PROTOCOL, language="en"):
    """Each entry is a sheet, the start of a row's label, how many rows below it, and the cells by column."""
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(protocol, language, "甲所")))
    for index, label, below, cells in entries:
        sheet = book.worksheets[index]
        row = next(cell.row for cell in sheet["A"] if cell.value == label) + below
        for column, content in cells.items():
            sheet[f"{column}{row}"] = content
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def paper_record(date="Date of measurement", grade="Class of the weights", tests=("Repeatability test", "Centre")):
    return [
        (RESULTS, date, 0, {"B": "2026年3月5日"}),
        (RESULTS, "15 kg", 0, {"C": "－1.0", "D": 1.3, "E": 2}),
        (READINGS, grade, 0, {"B": "M1"}),
        (READINGS, "2.5 kg loading", 0, {"C": 2500, "D": "3.0", "F": "2×1kg+500g"}),
        (READINGS, "15 kg", 0, {"C": "15.000 kg", "D": 3.5, "E": 14999, "F": "2 × 5 kg + 5 × 1 kg"}),
        *((READINGS, tests[0], n, {"C": 7500, "D": 3}) for n in range(1, 11)),
        *((READINGS, tests[1], n, {"C": 5000, "D": added}) for n, added in enumerate((2.5, 3, 2.5, 3, 3))),
    ]


def checked(content, protocol=PROTOCOL):
    read = read_upload(content, "form.xlsx", protocol, many_labs=True)
    assert [problem.text() for problem in read.problems] == []
    submission = validate(Submission, read.submissions["甲所"])
    return submission, check_submission(protocol, submission)


def assert_is_the_paper_record(content):
    submission, (small, large) = checked(content)
    assert str(submission.measured_on) == "2026-03-05"
    assert (small.point, str(small.value), float(small.U)) == ("2.5 kg loading", "-0.5", pytest.approx(0.354, abs=1e-3))
    assert (str(large.value), str(large.U)) == ("-1.0", "1.3")
    assert large.budget.combination.u_c == pytest.approx(0.629, abs=1e-3)


def problems(*entries):
    read = read_upload(filled(*entries), "form.xlsx", PROTOCOL, many_labs=False)
    return "\n".join(problem.text() for problem in read.problems)


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
@pytest.mark.long
def test_round_trip_through_libreoffice(extension, tmp_path_factory):
    folder = tmp_path_factory.getbasetemp()
    (folder / "en.xlsx").write_bytes(filled(*paper_record()))
    (folder / "zh.xlsx").write_bytes(filled(*paper_record("测量日期", "砝码等级", ("重复性", "中心")), language="zh"))
    for content in saved_by_libreoffice([folder / "en.xlsx", folder / "zh.xlsx"], extension, folder):
        assert_is_the_paper_record(content)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_forms_already_handed_out_are_still_read(language):
    assert_is_the_paper_record((FIXTURES / f"form-1-{language}.xlsx").read_bytes())


def test_a_general_budget():
    protocol = scale_protocol(artifact={"name": "Weight"}, preset=None, sign="correction", loops=["I", "II"])
    content = filled(
        (RESULTS, "Loop", 0, {"B": "II"}),
        (RESULTS, "15 kg", 0, {"C": "1.50"}),
        (1, "Point", 1, {"A": "15kg", "B": "重复性", "C": "A类", "D": "0.3", "K": 9}),
        (1, "Point", 2, {"A": "全部测量点", "B": "标准", "G": "±800 mg", "H": 2, "J": "−1", "K": "∞"}),
        (1, "Point", 3, {"A": "15 kg", "B": "温度", "E": "3", "F": "均匀分布", "I": "K", "J": "0.5"}),
        protocol=protocol,
    )
    _submission, (result,) = checked(content, protocol)
    # 0.3² + 0.4² + (0.5 · 3)² / 3 = 1
    assert (str(result.value), result.U, result.loop) == ("1.50", 2, "II")


def test_further_components_join_the_raw_readings():
    _submission, (small, _large) = checked(
        filled(*paper_record(), (BUDGET, "Point", 1, {"A": "All points", "B": "Tilt", "D": "0.1"}))
    )
    assert small.budget.combination.u_c == pytest.approx((0.177**2 + 0.1**2) ** 0.5, abs=1e-3)


def test_a_totalizing_scale():
    protocol = scale_protocol(artifact={"name": "Crane"}, preset="crane-scale", points=[{"name": "Total", "unit": "t"}])
    content = filled(
        (READINGS, "MPE of the control instrument", 0, {"B": "30 kg"}),
        (READINGS, "MPE of the scale, in %", 0, {"B": "1.0%"}),
        (READINGS, "1", 0, {"B": 800, "C": 803}),
        (READINGS, "2", 0, {"B": 900, "C": 901}),
        protocol=protocol,
    )
    _submission, (result,) = checked(content, protocol)
    assert (result.value, result.budget.combination.u_c) == (2, pytest.approx((1 + 0.03**2 / 3) ** 0.5))


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ((READINGS, "15 kg", 0, {"D": "3,500"}), "sheet “Raw readings”, row 11, column D “Added load ΔL”: “3,500” may"),
        ((READINGS, "15 kg", 0, {"D": -1}), "row 11, column D “Added load ΔL”: must not be negative"),
        ((READINGS, "15 kg", 0, {"F": "some"}), "row 11, column F “Weights used”"),
        ((READINGS, "15 kg", 0, {"B": 10000}), "the protocol's load here is 15000 g"),
        ((READINGS, "2.5 kg loading", 0, {"D": None}), "row 10, column D “Added load ΔL”: the cell is empty"),
        ((READINGS, "Repeatability test", 2, {"B": 7000}), "at the same load"),
        ((READINGS, "Centre", 0, {"C": None, "D": None}), "the reading at the centre"),
        ((READINGS, "Weighing test", 0, {"C": "Indication (kg)"}), "not one of the form's headings"),
        ((RESULTS, "2.5 kg unloading", 0, {"C": 1}), "the uncertainty is missing"),
        ((RESULTS, "Date of measurement", 0, {"B": "March"}), "not a date"),
        ((BUDGET, "Point", 1, {"A": "15 kg", "B": "Tilt", "E": 1}), "row 6, column F “Distribution”"),
        ((BUDGET, "Point", 1, {"B": "Tilt", "D": 1}), "the point is not named"),
        ((BUDGET, "Point", 1, {"A": "2.5 kg unloading", "B": "Tilt", "D": 1}), "a budget but no result"),
    ],
)
def test_a_slip_is_told_at_its_cell(entry, words):
    assert words in problems(*paper_record(), entry)


def test_rows_may_be_inserted():
    book = openpyxl.load_workbook(io.BytesIO(filled(*paper_record())))
    book.worksheets[READINGS].insert_rows(16)
    book.worksheets[READINGS]["C16"], book.worksheets[READINGS]["D16"] = 7500, 3
    book.worksheets[RESULTS]["A9"], book.worksheets[RESULTS]["B9"] = "Telephone", 12345
    book.save(content := io.BytesIO())
    assert_is_the_paper_record(content.getvalue())
    assert len(checked(content.getvalue())[0].results[0].budget.repeatability.readings) == 11


def test_an_empty_form():
    assert problems() == "the form has not been filled in"


def test_a_form_made_before_the_sign_changed():
    read = read_upload(filled(*paper_record()), "form.xlsx", scale_protocol(sign="correction"), many_labs=False)
    assert read.submissions["甲所"]["results"][1]["value"] == "1.0"


def test_users_text_stays_text():
    names = ["=1+1", "007", "http://localhost/", "{=A1}", "Total", "注：1", "1,5", "A"]
    protocol = scale_protocol(
        title="=2+2", points=[{"name": name, "unit": "=g"} for name in names], artifact={"name": "x"}
    )
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(protocol, "zh", "=3+3")))
    written = [cell for sheet in book for row in sheet for cell in row if cell.value is not None]
    assert {cell.data_type for cell in written} == {"s"}
    assert {*names, "=2+2", "=3+3"} <= {cell.value for cell in written}
    content = filled(*((RESULTS, name, 0, {"C": 1, "D": 1}) for name in names), protocol=protocol)
    results = read_upload(content, "form.xlsx", protocol, many_labs=False).submissions["甲所"]["results"]
    assert [result["point"] for result in results] == names


GAUGE = validate(
    Protocol,
    {
        "title": "Gauge",
        "artifact": {"name": "Pressure gauge"},
        "points": [{"name": f"{load} MPa", "unit": "MPa", "load": load} for load in (10, 20)],
    },
)
GAUGE_ERRORS = [(RESULTS, "10 MPa", 0, {"C": "0.004"}), (RESULTS, "20 MPa", 0, {"C": "0.008"})]


def test_a_size_in_per_cent_is_a_share_of_each_points_nominal_value_or_of_the_base_given():
    shared = (1, "Point", 1, {"A": "All points", "B": "Standard", "D": "0.05 %"})
    own = (1, "Point", 2, {"A": "20 MPa", "B": "Drift", "D": "0 %", "M": "19000 kPa"})
    content = filled(*GAUGE_ERRORS, shared, own, protocol=GAUGE)
    assert [float(result.U) for result in checked(content, GAUGE)[1]] == [0.01, 0.019]
    hints = [cell.value or "" for cell in openpyxl.load_workbook(io.BytesIO(content)).worksheets[1]["A"]]
    assert any("share of the point's nominal value" in hint and "20 MPa → 20 MPa" in hint for hint in hints)


@pytest.mark.parametrize(
    ("point", "words"), [("All points", "a base belongs to one point"), ("10 MPa", "an earlier row gives 9")]
)
def test_a_base_is_one_points_own(point, words):
    first = (1, "Point", 1, {"A": "10 MPa", "B": "Standard", "D": "0.05 %", "M": 9})
    second = (1, "Point", 2, {"A": point, "B": "Drift", "D": "0.01 %", "M": 8})
    read = read_upload(filled(GAUGE_ERRORS[0], first, second, protocol=GAUGE), "form.xlsx", GAUGE, many_labs=False)
    (problem,) = (problem.text() for problem in read.problems)
    assert "row 6, column M" in problem
    assert words in problem


def test_the_form_proposes_the_weights_as_the_web_form_does():
    sheet = openpyxl.load_workbook(io.BytesIO(blank_workbook(PROTOCOL, "en"))).worksheets[READINGS]
    rows = {row[0]: row for row in sheet.values}
    assert (rows["Class of the weights"][1], rows["2.5 kg loading"][5]) == ("M1", "2 kg + 500 g")
    # A point whose weights are only proposed was not measured.
    entries = [entry for entry in paper_record() if entry[:2] != (READINGS, "2.5 kg loading")]
    _submission, results = checked(filled(*entries, (READINGS, "2.5 kg loading", 0, {"C": 2500, "D": "3.0"})))
    assert [(result.point, str(result.value)) for result in results] == [("2.5 kg loading", "-0.5"), ("15 kg", "-1.0")]


@pytest.mark.parametrize(("index", "label"), [(RESULTS, "Date of measurement"), (READINGS, "Class of the weights")])
def test_an_entry_beside_a_changed_label_is_not_passed_over(index, label):
    assert "“Other” is not one of the form's headings" in problems(*paper_record(), (index, label, 0, {"A": "Other"}))
