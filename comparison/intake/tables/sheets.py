"""Which sheet holds the results."""

from comparison.errors import InputError
from comparison.intake.cells.numbers import looks_numeric
from comparison.intake.cells.words import brief, squeezed
from comparison.intake.formats import nist
from comparison.intake.formats.grid import Grid
from comparison.intake.formats.source import Source
from comparison.intake.limits import MAX_TITLE_ROWS
from comparison.intake.log import Log
from comparison.intake.options import ReadOptions
from comparison.intake.questions import Question
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, Header, find_header, named_header
from comparison.intake.tables.headings import Heading
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.vocabulary import UNCERTAINTY_ROLES, VALUE_ROLES
from comparison.language import translator

_ = translator("intake")


def choose_sheet(source: Source, options: ReadOptions, expected: Expected, log: Log) -> tuple[Grid, Header]:
    if source.format == "ncb":
        return source.sheets[0], named_header(nist.HEADER)
    sheets = _candidates(source, options)
    found = [(grid, header) for grid in sheets if (header := find_header(grid, options.columns))]
    if not found:
        return _headless(sheets, expected, log)
    merits = [_merit(grid, header, expected) for grid, header in found]
    best = [pair for pair, merit in zip(found, merits, strict=True) if merit == max(merits)]
    if len(best) > 1 and max(merits)[0]:
        names = [brief(grid.name) for grid, _header in best]
        raise InputError(_("several sheets hold results ({names}): choose one with --sheet", names=names))
    grid, header = best[0]
    if sum(merit[0] for merit in merits) > 1:
        log.note("sheet-chosen", _("only the sheet “{name}” was read", name=brief(grid.name)))
    if source.encoding == "gb18030" and not options.encoding and all(c.text.isascii() for c in header.columns):
        log.note("encoding-assumed", _("the file was read as GBK; if its names look wrong, name another encoding"))
    return grid, header


def _candidates(source: Source, options: ReadOptions) -> list[Grid]:
    return [named_sheet(source.sheets, options.sheet)] if options.sheet else [s for s in source.sheets if not s.hidden]


def named_sheet(sheets: list[Grid], name: str) -> Grid:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    by_name = {squeezed(sheet.name).casefold(): sheet for sheet in sheets}
    if sheet := by_name.get(squeezed(name).casefold()) or by_number.get(name):
        return sheet
    names = [brief(sheet.name) or "1" for sheet in sheets]
    raise InputError(_("there is no sheet “{name}”, only {names}", name=name, names=names))


def _merit(grid: Grid, header: Header, expected: Expected) -> tuple[bool, ...]:
    """Rank a sheet: by results that are filled in, then the columns that are needed, then uncertainties."""
    values = [column for column in header.columns if column.role in VALUE_ROLES]
    values = values or [column for column in header.columns if column.role is None]
    peek = Peek(grid, header)
    cells = [cell for column in values[:20] for cell in peek.cells(column)]
    uncertain = bool(header.roles.intersection(UNCERTAINTY_ROLES)) or any("±" in cell for cell in cells)
    return any(map(looks_numeric, cells)), header.roles.issuperset(expected.needs), uncertain


def _headless(sheets: list[Grid], expected: Expected, log: Log) -> tuple[Grid, Header]:
    if sheets and not expected.point and "date" not in expected.needs and (grid := nist.read_bare(sheets[0])):
        log.note(
            "no-header",
            _(
                "there is no header, so the columns were read as the NIST Consensus Builder does: "
                "lab, value, standard uncertainty, degrees of freedom"
            ),
        )
        return grid, named_header(nist.HEADER)
    cause = _(
        "no header was found: a row must name the columns, such as lab, point, value, U, k "
        "(实验室, 测量点, 测量结果, 扩展不确定度, 包含因子); or say what each holds"
    )
    raise Question(
        cause, {"": ("artifact" if expected.batch else "lab", "point", "value", "error", "correction", "u", "U", "k")}
    )


def first_columns(source: Source, options: ReadOptions) -> list[Column]:
    """The columns of a table in which no header was found, for the user to name by their first cells."""
    rows = (
        row for sheet in _candidates(source, options) for row in sheet.rows[:MAX_TITLE_ROWS] if sum(map(bool, row)) > 1
    )
    return [Column(index, cell, Heading()) for index, cell in enumerate(next(rows, [])[:200])]
