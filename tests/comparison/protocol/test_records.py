"""A record's description is all that the page's form and the Excel form need."""

import io
from dataclasses import replace
from functools import cached_property

import openpyxl
import pytest

from api.pages.entry.forms.layout import laid_out
from comparison.intake import blank_workbook, read_upload
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.records import RECORDS, records_for
from comparison.protocol.records.description import numbered
from comparison.protocol.records.totalizing import TotalizingRecord
from comparison.quantities.validation import validate
from comparison.weighing.presets import PRESETS
from comparison.workflow.definition.templates import TemplateChoice, from_template

DROPS = translator("intake")("Drops")
HOPPER = validate(
    Protocol, {"title": "Hopper", "artifact": {"name": "Hopper"}, "points": [{"name": "A", "unit": "kg"}]}
)


class HopperRecord(TotalizingRecord):
    name = "hopper"

    @cached_property
    def points(self):
        return self.protocol.points

    @cached_property
    def tables(self):
        return [replace(TotalizingRecord(self.protocol).tables[0], title=DROPS, rows=numbered(3))]


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_has_one_record_with_as_many_rows_as_it_asks_for(preset):
    (record,) = records_for(from_template(TemplateChoice(template=preset), "en"))
    assert record.kind == PRESETS[preset].kind
    assert [len(table.rows) for table in record.tables if table.shape == "series"] == [PRESETS[preset].repeats]


def test_a_registered_record_gets_both_forms_and_they_give_the_same_budget(monkeypatch):
    monkeypatch.setitem(RECORDS, "hopper", HopperRecord)
    runs = [{"control": "800", "indication": "803"}, {"control": "900", "indication": "901"}]
    budget = {"kind": "totalizing", "unit": "kg", "runs": runs, "control_mpe": "30", "mpe_percent": "1.0"}

    form, sheet = laid_out(HOPPER, {}, "en")
    assert (form.name, len(sheet.rows("results.0.runs"))) == ("hopper", 3)
    sheet.fields |= {f"results.0.runs.{n}.{key}": run[key] for n, run in enumerate(runs) for key in run}
    sheet.fields |= {"results.0.control_mpe": "30", "results.0.mpe_percent": "1.0"}
    assert [entry.budget for entry in form.read(sheet)] == [budget]

    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(HOPPER, "en")))
    cells = book["Raw readings"]
    assert [cell.value for cell in cells["A"]][-4:] == ["Drops", "1", "2", "3"]
    for name, text in {"B3": "30", "B4": "1.0", "B7": "800", "C7": "803", "B8": "900", "C8": "901"}.items():
        cells[name] = text
    book.save(content := io.BytesIO())
    read = read_upload(content.getvalue(), "form.xlsx", HOPPER, many_labs=False)
    assert [result["budget"] for result in read.submissions[""]["results"]] == [budget]
