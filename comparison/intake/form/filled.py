"""A filled form, as one lab's results with their budgets."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from comparison.errors import InputError
from comparison.intake.cells.dates import read_date
from comparison.intake.cells.words import brief, read_name, tidy
from comparison.intake.form import labels
from comparison.intake.form.claims import read_claims
from comparison.intake.form.components import read_components, with_components
from comparison.intake.form.readings import Budgets, read_readings
from comparison.intake.form.runs import read_runs
from comparison.intake.form.worksheet import FormWorksheet
from comparison.intake.formats.grid import Grid
from comparison.intake.formats.source import Source
from comparison.intake.options import ReadOptions
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.headings import headings_in
from comparison.intake.tables.reading import Reading, read_results
from comparison.language import translator
from comparison.protocol import Point, Protocol
from comparison.protocol.records.cells import Data
from comparison.protocol.records.sheet import SheetRecord
from comparison.protocol.submission import DATES
from comparison.quantities.validation import printable

_ = translator("intake")


@dataclass(frozen=True)
class Filled:
    """What a form holds besides its table of results."""

    details: dict[str, str]
    budgets: Budgets
    claims: dict[str, str] = field(default_factory=dict)  # By point, in its unit.


def marker_of(source: Source) -> Grid | None:
    return next(
        (grid for grid in source.sheets if (grid.name, grid.cell(0, 0)) == (labels.MARKER, labels.VERSION)), None
    )


def read_form(
    reading: Reading, source: Source, protocol: Protocol, options: ReadOptions, match: Callable[[str], Point]
) -> Filled:
    log, reading.format = reading.log, "form"
    worksheets = _worksheets(source, protocol, options, reading)
    details, table = _details(worksheets["results"], options)
    with log.catching(sheet=table.name):
        expected = Expected(sign=protocol.sign, point=match, partial=True)
        read_results(reading, replace(source, sheets=[table]), options, expected)
    before = log.count
    budgets = _raw_readings(worksheets["readings"], source, protocol, match) if "readings" in worksheets else {}
    sound = log.count == before
    lines = read_components(worksheets["budget"], match) if "budget" in worksheets else {}
    stated = set(reading.results.columns.get("point", ()))
    for point in protocol.points:
        own = lines.get(point.name, [])
        if point.name in budgets or point.name in stated:
            if own := sorted(own + lines.get(None, []), key=lambda line: line.row):
                general: Data = {"kind": "general", "unit": point.unit}
                budgets[point.name] = with_components(budgets.get(point.name, general), own, point)
        elif own and sound:
            own[0].refuse(_("“{name}” has a budget but no result", name=point.name))
    certificate, claims = _claimed(worksheets["claims"], options, match) if "claims" in worksheets else ({}, {})
    return Filled(details | certificate, budgets, claims)


def _claimed(
    worksheet: FormWorksheet, options: ReadOptions, match: Callable[[str], Point]
) -> tuple[dict[str, str], dict[str, str]]:
    """The certificate's details, and the claims in the table below them."""
    certificate: dict[str, str] = {}
    for number, row in worksheet.rows():
        text = " ".join(filter(None, row[1:])).strip()
        if labels.is_spelling(row[0], labels.POINT):
            return certificate, read_claims(worksheet, match, number)
        if key := labels.key_of(row[0], labels.CERTIFICATE):
            with worksheet.log.catching(number, labels.CERTIFICATE[key], worksheet.grid.name):
                certificate[key] = _detail(key, text, options)
        elif text:
            worksheet.pass_over([number], label_lost=True)
    return certificate, {}


def _raw_readings(
    worksheet: FormWorksheet, source: Source, protocol: Protocol, match: Callable[[str], Point]
) -> Budgets:
    """The budgets that the raw readings give. Those of a record sheet are read only by the version they were for."""
    marker, record = marker_of(source), SheetRecord(protocol)
    made_for = marker.cell(2, 0).strip() if marker else ""
    if not made_for:
        return read_readings(worksheet, protocol, match)
    if not protocol.sheet or made_for != record.fingerprint:
        cause = _("this form was made for another version of the record sheet: download it again, and copy into that")
        worksheet.log.refuse(cause, sheet=worksheet.grid.name)
        return {}
    return read_runs(worksheet, record, match)


def _worksheets(source: Source, protocol: Protocol, options: ReadOptions, reading: Reading) -> dict[str, FormWorksheet]:
    marker = marker_of(source)
    if marker and tidy(marker.cell(1, 0)) != tidy(protocol.title):
        reading.log.note("other-form", _("this form was made for “{title}”", title=brief(marker.cell(1, 0))))
    worksheets = {}
    for grid in source.sheets:
        if key := labels.key_of(grid.name, labels.WORKSHEETS):
            worksheets[key] = FormWorksheet(grid, options.decimal, reading.log)
            if key != "results":
                grid.tell(reading.log, named=True)
        elif grid.rows and grid is not marker:
            reading.log.note("sheet-unread", _("the sheet “{name}” was not read", name=brief(grid.name)))
    if "results" not in worksheets:
        raise InputError(_("the form's sheet “{name}” is missing", name=labels.WORKSHEETS["results"]))
    return worksheets


def _details(worksheet: FormWorksheet, options: ReadOptions) -> tuple[dict[str, str], Grid]:
    """The entries above the table, and the worksheet without them."""
    details, grid, unknown = dict[str, str](), worksheet.grid, list[int]()
    for number, row in worksheet.rows():
        if headings_in(row) > 2:
            worksheet.pass_over(unknown, label_lost=not details.keys() >= labels.IN_EVERY_FORM)
            return details, replace(grid, rows=[*([] for _row in range(number - 1)), *grid.rows[number - 1 :]])
        text = " ".join(filter(None, row[1:])).strip()
        if key := labels.key_of(row[0], labels.DETAILS):
            details[key] = ""
            with worksheet.log.catching(number, labels.DETAILS[key], grid.name):
                details[key] = _detail(key, text, options)
        elif text:
            unknown.append(number)
    return details, grid


def _detail(key: str, text: str, options: ReadOptions) -> str:
    if key in DATES:
        return read_date(text, options.date_order)
    return read_name(text) if key in ("lab", "artifact", "loop") else printable(text)
