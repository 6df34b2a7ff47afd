"""The Excel form of a record sheet. `tests/support/sheets.py` has the arithmetic."""

import io
from decimal import Decimal

import openpyxl
import pytest

from comparison.intake import blank_workbook, read_upload
from comparison.intake.form.runs import Column
from comparison.protocol.checking import check_submission
from comparison.protocol.records.sheet import SheetRecord
from comparison.protocol.submission import Submission
from comparison.quantities.validation import validate
from comparison.sheets.library import template, template_names
from tests.support.sheets import gauge, protocol_of, templated

GAUGE = protocol_of(gauge())
FILLED = {"B4": "80 kPa", "C7": "1.01", "E7": "1.05"}


def opened(protocol, language="en"):
    return openpyxl.load_workbook(io.BytesIO(blank_workbook(protocol, language)))


def read(book, protocol):
    book.save(content := io.BytesIO())
    return read_upload(content.getvalue(), "form.xlsx", protocol, many_labs=False)


def filled(cells):
    book = opened(GAUGE)
    for name, text in (FILLED | cells).items():
        book["Raw readings"][name] = text
    return book


def test_a_filled_form_gives_its_result_with_further_components():
    book = filled({})
    name = book["Raw readings"]["A4"]
    assert (name.value, name.data_type) == ("=1+1 <b>U</b> Us / MPa", "s")
    (result,) = check_submission(GAUGE, validate(Submission, read(book, GAUGE).submissions[""]))
    assert (result.value, result.U) == (Decimal("0.03"), Decimal("0.12"))
    book["Uncertainty budget"].append(["All points", "Head", "B", "0.08"])
    (result,) = check_submission(GAUGE, validate(Submission, read(book, GAUGE).submissions[""]))
    assert Decimal("0.2") == result.U


@pytest.mark.parametrize("name", template_names())
def test_each_templates_readings_come_back(name):
    protocol, sample = protocol_of(templated(name, "zh")), template(name).sample
    record, book = SheetRecord(protocol), opened(protocol, "zh")
    cells = book["原始记录"]
    places = {cell.value: cell for row in cells for cell in row}
    for each in ("record", "point", "run"):
        for slot in record.slots(each, "lab"):
            numbers = slot.input.read(sample[slot.input.symbol])
            for run, number in enumerate(numbers if each == "run" else [numbers[slot.position]]):
                across = each == "run" and record.runs_across
                heading = places[Column(slot, run if across else None).heading("zh")]
                cell = heading.offset(0, 1) if each == "record" else heading.offset(1 if across else 1 + run)
                cell.value = str(number)
    (result,) = validate(Submission, read(book, protocol).submissions[""]).results
    sheet = protocol.sheet.definition
    assert sheet.read(result.budget.values) == sheet.read(sample)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"E7": "1.05 kg"}, "row 7, column E"),
        ({"E7": None}, "two runs"),
        ({"B4": None}, "row 4, column B"),
        ({"A4": None, "B4": None}, "the row for Us is missing"),
        ({"E6": "Indication p (3) / kPa"}, "not one of the form's headings"),
        ({"N7": "1.02"}, "outside the form's columns"),
        ({"A8": "1 MPa"}, "given twice"),
    ],
)
def test_a_fault_is_told_with_its_place(cells, said):
    upload = read(filled(cells), GAUGE)
    assert not upload.submissions and said in upload.problems[0].text("en")


def test_a_form_is_read_only_by_the_inputs_and_values_that_it_was_made_for():
    book = filled({})
    assert read(book, protocol_of(gauge(div="400 kPa", repeatability={"of": "single"}))).submissions
    for other in (gauge(div="0.2"), gauge() | {"sheet": None}):
        (problem,) = read(book, protocol_of(other)).problems
        assert "another version" in problem.text("en")


@pytest.mark.parametrize("name", template_names())
def test_no_grey_figure_can_be_changed_unnoticed(name):
    protocol = protocol_of(templated(name))
    book, record = opened(protocol), SheetRecord(protocol)
    cells = book["Raw readings"]
    headings = {
        Column(slot).heading("en") for each in ("record", "point", "run") for slot in record.slots(each, "pilot")
    }
    grey = [
        cells.cell(cell.row, 2) if cell.column == 1 else cells.cell(cell.row + 1, cell.column)
        for row in cells
        for cell in row
        if cell.value in headings
    ]
    assert len(grey) == len(headings)
    for cell in grey:
        cell.value = float(cell.value)
    assert not any("grey" in problem.text("en") for problem in read(book, protocol).problems)
    for cell in grey:
        cell.value += 1
    assert sum("grey cell" in problem.text("en") for problem in read(book, protocol).problems) == len(grey)
