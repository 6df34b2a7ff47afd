"""One pass from a file's sheets to its results, which records problems instead of raising them."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import cast

from comparison.errors import InputError
from comparison.intake.cells.numbers import Amount, looks_numeric
from comparison.intake.cells.words import brief, read_included
from comparison.intake.formats.grid import Grid, letter
from comparison.intake.formats.source import Source, not_a_table
from comparison.intake.log import Log
from comparison.intake.options import COLUMN_TITLES, ReadOptions
from comparison.intake.points import nominal_of
from comparison.intake.questions import Question
from comparison.intake.shapes import ColumnRecord, FileFormat, ProblemRecord, ReadingRecord, ResultRow, Understood
from comparison.intake.tables import checks, counted_rows
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.figures import BlockContext
from comparison.intake.tables.folding import folded
from comparison.intake.tables.header import Column, Header, asking, check_stated
from comparison.intake.tables.keys import read_keys
from comparison.intake.tables.layout import Block, lay_out
from comparison.intake.tables.notes import obey_notes, obey_remarks, settle_uncertainty, titled_sign
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.references import (
    STATED_ROWS,
    add_beside,
    add_reference_lab,
    add_stated,
    read_stated,
    settle_reference,
)
from comparison.intake.tables.results import Results, notation_of, read_block
from comparison.intake.tables.roles import settle_roles
from comparison.intake.tables.rows import Body, read_body
from comparison.intake.tables.sense import check_sense
from comparison.intake.tables.sheets import choose_sheet, first_columns
from comparison.intake.tables.summaries import sort_out
from comparison.intake.tables.unread_columns import ask_about_unread
from comparison.intake.tables.vocabulary import NUMERIC_ROLES, REFERENCE_ROLES, STATISTIC_ROLES
from comparison.language import translator
from comparison.quantities.units import known_unit
from comparison.uncertainty.setting import Sign

_ = translator("intake")

_NO_RESULTS = _("there are no results below the header")


@dataclass
class Reading:
    """How a file was understood, as far as it could be."""

    format: FileFormat | None = None
    encoding: str | None = None
    sheet: str | None = None
    sign: Sign = "value"
    columns: list[ColumnRecord] = field(default_factory=list)
    results: Results = field(default_factory=Results)
    log: Log = field(default_factory=Log)

    def rows(self) -> list[ResultRow]:
        """The results that could be read, with null for what a row lacks."""
        results, rows = self.results, []
        for index, number in enumerate(results.rows):
            if not results["value"][index]:
                continue
            row: dict[str, object] = {"index": index, "row": None} if self.format == "dcc" else {"row": number}
            for name, cells in results.columns.items():
                if name == "value" and results.included:
                    row["included"] = results.included[index]
                row[name] = cells[index] or None
            # Which columns there are depends on the file, so mypy cannot check the keys.
            rows.append(cast(ResultRow, row))
        return rows

    def understood(self) -> Understood:
        return {
            "format": self.format,
            "encoding": self.encoding,
            "sheet": self.sheet,
            "sign": self.sign,
            "columns": self.columns,
            "rows": [self.log.rows[number] for number in sorted(self.log.rows)],
            "results": self.rows(),
        }

    def record(self, language: str | None = None) -> ReadingRecord:
        """As JSON. With no language, each message is kept in all of them."""
        problems: list[ProblemRecord] = [
            {"row": row or None, "message": problem.text(language) if language else problem.message.translations()}
            for row, problem in self.log.problems
        ]
        findings = [finding.record(language) for finding in self.log.findings]
        return {**self.understood(), "problems": problems, "findings": findings}


def read_results(reading: Reading, source: Source, options: ReadOptions, expected: Expected) -> None:
    """Read a source's table into `reading`. This raises only where no table is found."""
    log = reading.log
    if not source.sheets:
        raise not_a_table()
    try:
        grid, header = choose_sheet(source, options, expected, log)
    except Question:
        reading.columns = [_describe(column, None) for column in first_columns(source, options)]
        raise
    reading.sheet = grid.name or None
    grid.tell(log)
    reading.columns = [_describe(column, column.role) for column in header.columns if column.text]
    as_typed = header.columns
    with log.catching(header.body):
        grid, header = folded(grid, header, options.columns, log, needs_lab="lab" in expected.needs)
        check_stated(as_typed + header.columns, options.columns)
        header = settle_roles(grid, header, expected, log)
        blocks, body = _account(grid, header, options, expected, log)
        reading.columns = _account_for_columns(Peek(grid, header), blocks, log)
        _read_figures(reading, blocks, body, options, expected)
    _mark_questions(reading.columns, log)
    # A letter that is also another column's header, as E or N may be, would answer for that one.
    headers = {column.text for column in as_typed}
    keys = {column.key: column.text for column in as_typed if column.key in headers and column.text}
    log.choices = {keys.get(key, key): roles for key, roles in log.choices.items()}


def _mark_questions(columns: list[ColumnRecord], log: Log) -> None:
    """Give each column in question its choices, and no role. One with no header, or a row's label, is added."""
    shown = {column["column"] for column in columns}
    columns += (
        {"column": key, "header": "", "role": None, "unit": None} for key in log.choices if key and key not in shown
    )
    for column in columns:
        if column["column"] in log.choices:
            column["role"], column["choices"] = None, list(log.choices[column["column"]])


def _account(
    grid: Grid, header: Header, options: ReadOptions, expected: Expected, log: Log
) -> tuple[list[Block], Body]:
    """Give every row, note and column a role, or ask about it. What this raises concerns the header."""
    blocks = lay_out(grid, header, expected, log)
    body = read_body(grid, header, blocks, expected, options.rows, log)
    if not body.numbers:
        raise InputError(_NO_RESULTS)
    obey_notes(blocks, body, log)
    obey_remarks(header.columns, blocks, body, log)
    blocks, body = sort_out(blocks, body, Peek(grid, header), expected, log)
    if not (blocks and body.numbers):
        raise InputError(_NO_RESULTS)
    of_labs = [number for number in body.numbers[:100] if body.roles.get(number) not in STATED_ROWS]
    ask_about_unread(Peek(grid, header, of_labs), blocks, body, expected, log)
    for block in blocks:
        settle_uncertainty(block, body, header.columns)
    return blocks, body


def _read_figures(reading: Reading, blocks: list[Block], body: Body, options: ReadOptions, expected: Expected) -> None:
    log, results, subtracts = reading.log, Results(), "standard" in blocks[0].columns
    reading.sign = "error" if subtracts else _sign(blocks[0].columns["value"], titled_sign(body), expected)
    if subtracts and expected.sign == "value":
        raise asking(
            _("values are asked for, so nothing is to be subtracted"), [blocks[0].columns["standard"]], "ignore"
        )
    temperature = options.temperature if reading.sign == "value" else "difference"
    notation, nominal = notation_of(blocks, body, options.decimal), cache(partial(_nominal, expected))

    def read(block: Block, rows: Body, log: Log) -> Results:
        signed = reading.sign != "value" and not subtracts
        own = "absolute" if subtracts else temperature
        context = BlockContext(block, notation, own, signed, nominal, expected.point is not None)
        quietly = expected.partial or not any(block is each for each in blocks)
        return read_block(context, rows, read_keys(block, rows, options, expected, log), log, partial=quietly)

    of_labs = body.without({number for number, role in body.roles.items() if role in STATED_ROWS})
    for block in blocks:
        own = read(block, of_labs, log)
        add_beside(own, block, of_labs, read, log)
        results.extend(own)
    reading.results = results
    _check(results, expected, temperature, log)
    if expected.is_scored and not log.failed:
        add_reference_lab(results, blocks, body, log)
        add_stated(results, read_stated(blocks, body, read, log), temperature, log)
    elif of_labs is not body or "reference" in blocks[0].columns:
        log.note("reference-unread", _("the reference value in the table is no result, and was not read"))
    if not log.failed and len(results):
        check_sense(results, body, expected, log)
    if not log.failed and "reference" in results.columns:
        settle_reference(results, blocks[0], body, options, log)
    for column in reading.columns if "reference_method" in results.columns else ():
        if column["role"] in REFERENCE_ROLES.values():
            column["role"] = "summary"


def _check(results: Results, expected: Expected, temperature: str | None, log: Log) -> None:
    if not (len(results) or expected.partial or log.failed):
        raise InputError(_NO_RESULTS)
    checks.check_present(results, expected.needs, log)
    checks.settle_points(results, expected, temperature, log)
    if expected.point or "lab" in expected.needs:
        counted_rows.join_repeats(results, log)
        counted_rows.drop_superseded(results, log)
        checks.check_repeats(results, log)
    counted_rows.drop_limits(results, log)
    # A lab can mend its own file, but the pilot's import of many should not wait for one of them.
    importing = expected.point and "lab" in expected.needs and any(results["U"] + results["u"])
    if not expected.partial:
        checks.check_uncertainties(results, log, required=bool(expected.point) and not importing)
    if importing:
        counted_rows.drop_without_uncertainty(results, log)
    results.finish()
    if not (len(results) or expected.partial or log.failed):
        raise InputError(_("every result is only a limit, so there is nothing to score"))


def _nominal(expected: Expected, name: str) -> tuple[Amount | None, str]:
    if point := expected.find(name):
        return nominal_of(point.name) if point.load is None else Amount(point.load, point.unit), point.unit
    return nominal_of(name), ""


def _sign(value: Column, titled: Sign | None, expected: Expected) -> Sign:
    """What the values are. The header says it; or else the protocol, unless the title disagrees; or else the title."""
    if value.role in ("error", "correction"):
        if expected.sign == "value":
            raise InputError(_("{column} holds errors or corrections, but values are asked for", column=value.name))
        return "error" if value.role == "error" else "correction"
    if value.stated or not titled:
        return expected.sign or "value"
    if expected.sign not in (None, titled):
        cause = _("the title and the protocol differ on what {column} holds: say which is right", column=value.name)
        raise asking(cause, [value], titled, str(expected.sign))
    return titled


def _describe(column: Column, role: str | None) -> ColumnRecord:
    heading = column.heading
    role = f"{role}_rel" if heading.relative and role in ("u", "U") else role
    return {"column": letter(column.place), "header": brief(column.text), "role": role, "unit": heading.unit or None}


def _account_for_columns(peek: Peek, blocks: list[Block], log: Log) -> list[ColumnRecord]:
    """Describe each column, and note those passed over that might matter."""
    columns, roles = peek.header.columns, dict[int, str | None]()
    for block in blocks:
        value = block.columns["value"]
        roles |= {column.index: role for role, column in block.columns.items()}
        roles[value.index] = "value" if value.role == "indication" else value.role
        roles |= {column.index: "reading" for column in value.repeats}
    unread = [c for c in columns if c.index not in roles and c.role not in ("ignore", "lab", "summary")]
    if names := [column.name for column in unread if _may_matter(peek.filled(column))]:
        log.note("columns-unread", _("not read: {columns}", columns=names[:20]))
    _note_guesses(peek.header, blocks, roles, log)
    roles = {column.index: column.role for column in columns if column.role in STATISTIC_ROLES} | roles
    return [_describe(column, roles.get(column.index)) for column in columns if column.text or column.index in roles]


def _note_guesses(header: Header, blocks: list[Block], roles: dict[int, str | None], log: Log) -> None:
    """Note a column that was taken on a loose likeness, and a standard deviation that might have been."""
    own = blocks[0].columns
    scatter = [
        column.name for column in (*header.columns, own["value"]) if "sd" in (column.role, column.heading.beside)
    ]
    if scatter and not own.keys() & {"u", "U"}:
        log.note(
            "sd-unread", _("the standard deviation in {column} is not taken for an uncertainty", column=scatter[0])
        )
    alone = len(blocks) == 1 and header.body - header.top == 1
    for role, column in own.items():
        loose = column.heading.weak or (column.heading.group and alone)
        if loose and role in NUMERIC_ROLES and not (column.stated or column.averaged):
            title = COLUMN_TITLES[_describe(column, roles[column.index])["role"] or role]
            log.note("column-taken", _("{column} was read as “{role}”", column=column.name, role=title))


def _may_matter(cells: list[str]) -> bool:
    """Whether a column that was not read holds numbers, units, or yes and no."""
    with suppress(InputError):
        return bool(cells) and (
            looks_numeric(cells[0]) or bool(known_unit(cells[0])) or read_included(cells[0]) is not None
        )
    return False
