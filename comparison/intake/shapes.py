"""The keys of what is read from a file. At run time each of these is a plain dict."""

from collections.abc import Mapping
from typing import Literal, NotRequired, Required

from typing_extensions import TypedDict

from comparison.findings import FindingRecord
from comparison.language import Text
from comparison.uncertainty.setting import Sign

# An xml file is "dcc" once it is read as a certificate, and a workbook is "form" if it is the comparison's own.
FileFormat = Literal["text", "ncb", "xlsx", "xls", "ods", "xml2003", "html", "docx", "xml", "dcc", "form"]


class ColumnRecord(TypedDict):
    """How a column was understood. `column` is its letter, and one with no `role` was not read.

    One that the reader asks about has `choices`, the roles that it may have.
    """

    column: str
    header: str
    role: str | None
    unit: str | None
    choices: NotRequired[list[str]]


class RowRecord(TypedDict):
    """How a row was understood. `key` is what `rows` calls it: its number, or a label that stands for all its rows.

    One that the reader asks about has no `role`, but `choices`.
    """

    row: int
    key: str
    role: str | None
    choices: NotRequired[list[str]]


class ResultRow(TypedDict):
    """One result as it was read. Numbers are decimal strings, and an empty cell is null."""

    row: int | None
    lab: str | None
    unit: str | None
    date: str | None
    value: str
    u: str | None
    U: str | None
    k: str | None
    # Of a table, those after `included` only where it has such a column.
    point: NotRequired[str | None]
    included: NotRequired[bool]
    dof: NotRequired[str | None]
    artifact: NotRequired[str | None]
    loop: NotRequired[str | None]
    reason: NotRequired[str | None]
    readings: NotRequired[str | None]
    step: NotRequired[str | None]
    claimed_U: NotRequired[str | None]
    reference: NotRequired[str | None]
    reference_U: NotRequired[str | None]
    reference_lab: NotRequired[str | None]
    reference_method: NotRequired[str | None]
    sigma_pt: NotRequired[str | None]
    printed_En: NotRequired[str | None]
    printed_verdict: NotRequired[str | None]
    # Of a certificate.
    index: NotRequired[int]
    name: NotRequired[str | None]
    ref_type: NotRequired[str | None]
    sign: NotRequired[Sign | None]
    at: NotRequired[str | None]


class Understood(TypedDict):
    """How a file was understood. Its results have the file's own `sign`."""

    format: FileFormat | None
    encoding: str | None
    sheet: str | None
    sign: Sign
    columns: list[ColumnRecord]
    # Those that are not simply results.
    rows: list[RowRecord]
    results: list[ResultRow]


class ProblemRecord(TypedDict):
    """A problem with no `row` concerns the whole file."""

    row: int | None
    message: Text


class ReadingRecord(Understood):
    """How a file was understood, with its problems and findings."""

    problems: list[ProblemRecord]
    findings: list[FindingRecord]


class ResultData(TypedDict, total=False):
    """The data for a `Result`. Its budget is as the lab typed it."""

    point: Required[str]
    value: str
    unit: str
    U: str
    k: str
    dof: str
    claimed_U: str
    artifact: str
    loop: str
    budget: Mapping[str, object]


class SubmissionData(TypedDict, total=False):
    """The data for a `Submission`."""

    results: Required[list[ResultData]]
    measured_on: str
    conditions: str
    standards: str
    certificate_number: str
    certificate_expires: str
    contact: str
    notes: str
    artifact: str
    loop: str
