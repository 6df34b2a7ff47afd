"""What a person may say about a file, to settle what the file itself leaves open."""

from typing import Literal

from pydantic import Field

from comparison.language import translator
from comparison.quantities.validation import Model, Name

_ = translator("intake")

Role = Literal[
    "lab", "point", "direction", "value", "error", "correction", "unit", "u", "U", "u_rel", "U_rel", "U_unit", "k",
    "dof", "date", "included", "excluded", "reason", "artifact", "loop", "readings", "step", "reading", "repeat",
    "qualifier", "claimed_U", "standard", "reference", "reference_u", "reference_U", "reference_k", "En", "verdict",
    "summary", "sd", "n", "ignore",
]  # fmt: skip
RowRole = Literal[
    "result", "excluded", "reference", "reference_u", "reference_U", "sigma_pt", "summary", "note", "ignore"
]
ROW_TITLES = {
    "result": _("Measurement result"),
    "excluded": _("Result, not in the reference value"),
    "reference": _("Reference value"),
    "reference_u": _("u of the reference value"),
    "reference_U": _("U of the reference value"),
    "sigma_pt": _("Standard deviation for z scores"),
    "summary": _("Summary"),
    "note": _("Title or note"),
    "ignore": _("Not read"),
}
# Each role, and the other keys of a result that was read.
COLUMN_TITLES = {
    "lab": _("Laboratory"),
    "point": _("Point"),
    "direction": _("Direction"),
    "value": _("Measured value"),
    "error": _("Error of indication"),
    "correction": _("Correction"),
    "unit": _("Unit"),
    "u": _("Standard uncertainty u"),
    "U": _("Expanded uncertainty U"),
    "u_rel": _("Relative standard uncertainty"),
    "U_rel": _("Relative expanded uncertainty"),
    "U_unit": _("Unit of the uncertainty"),
    "k": _("Coverage factor k"),
    "dof": _("Degrees of freedom"),
    "date": _("Date of measurement"),
    "included": _("Included"),
    "excluded": _("Excluded"),
    "reason": _("Reason"),
    "artifact": _("Transfer standard"),
    "loop": _("Loop"),
    "readings": _("Raw readings"),
    "step": _("Step of the readings"),
    "reading": _("One of the repeated readings"),
    "repeat": _("Number of the repeat"),
    "qualifier": _("Sign of a limit, such as <"),
    "claimed_U": _("Claimed uncertainty (CMC)"),
    "standard": _("Standard's value, to be subtracted"),
    **{role: ROW_TITLES[role] for role in ("reference", "reference_u", "reference_U", "sigma_pt", "summary")},
    "reference_k": _("k of the reference value"),
    "En": _("Printed En, to be checked"),
    "verdict": _("Printed verdict, to be checked"),
    "sd": _("Standard deviation (not read)"),
    "n": _("Number of readings (not read)"),
    "ignore": _("Not read"),
    "row": _("Row"),
    "index": _("Result"),
    "name": _("Name"),
    "at": _("At"),
}


class ReadOptions(Model):
    encoding: Name | None = Field(None, description="The encoding of a text file, such as big5 or cp1252.")
    sheet: Name | None = Field(None, description="A sheet's name, or its number counted from 1.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark.")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="How to read a date such as 03/05/2026.")
    temperature: Literal["absolute", "difference"] | None = Field(
        None, description="Whether values in K and °C are temperatures or differences of temperature."
    )
    columns: dict[Name, Role] = Field(
        {}, max_length=200, description="What a column holds, by its header or its spreadsheet letter."
    )
    rows: dict[Name, RowRole] = Field(
        {}, max_length=500, description="What a row is, by its number in the spreadsheet or by its label."
    )
