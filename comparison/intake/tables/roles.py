"""Each column's role, where that depends on its cells or on the other columns as well as on its header."""

import re
from collections import Counter
from dataclasses import replace

from comparison.intake.cells.words import answer_in, is_limit_sign, is_nothing, squeezed
from comparison.intake.formats.grid import Grid
from comparison.intake.log import Log
from comparison.intake.tables.across import with_labs_across, with_references
from comparison.intake.tables.arithmetic import figure_in
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, Header
from comparison.intake.tables.headings import read_heading
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import numbering
from comparison.intake.tables.repeats import with_repeats
from comparison.intake.tables.vocabulary import IN_REFERENCE, NOTE, UNCERTAINTY_ROLES, VALUE_ROLES
from comparison.language import translator
from comparison.quantities.units import known_unit

_ = translator("intake")

_ITEM = re.compile(r"(?:样品?|瓶|包装|单元)编?号|(?:sample|item|unit) ?(?:no\.?|number|id|#)|bottle", re.IGNORECASE)
_WITH_BRACKET = re.compile(r"([^(（±]+)[(（±]")


def settle_roles(grid: Grid, header: Header, expected: Expected, log: Log) -> Header:
    peek, columns = Peek(grid, header), []
    for column in header.columns:
        role = None if column.stated else _of_checks(column, peek, expected) or _in_context(column, peek, expected)
        columns.append(_with_beside(role or column, peek))
    columns = _symmetric(_without_false_units(_by_content(columns, grid, header)), grid, header, log)
    columns = with_labs_across(with_references(columns, peek, expected), peek, expected)
    return replace(header, columns=with_repeats(columns, peek, expected))


def _of_checks(column: Column, peek: Peek, expected: Expected) -> Column | None:
    """The stage of the pilot's checks, or the items of a batch, which a first column of any name may number."""
    text, roles = column.text.strip(), peek.header.roles
    if "date" in expected.needs and re.fullmatch("(?i)stage|(?:核查|考核|检验|比对)?阶段", text):
        return column.amended(role="stage")
    if not expected.batch or "artifact" in roles:
        return None
    named = any(_ITEM.fullmatch(each.text.strip()) for each in peek.header.columns)
    unnamed = column.role is None or ("date" not in roles and (column.role == "ignore" or column.heading.weak))
    first = column.index == 0 and unnamed and not any("." in cell for cell in peek.cells(column))
    return column.amended(role="artifact") if (_ITEM.fullmatch(text) if named else first) else None


def _in_context(column: Column, peek: Peek, expected: Expected) -> Column | None:
    """The column with another role, where its name has several meanings."""
    roles, text, weak = peek.header.roles, column.text, column.heading.weak
    match column.role:
        case "unit" if "单位" in text:
            return _as_organisation(column, peek, expected)
        case "lab" if weak and "lab" not in expected.needs:
            return column.amended(role="ignore")
        case "point" if weak and "lab" in roles:
            return _as_no_point(column, peek)
        case "indication" if expected.sign in ("error", "correction") and roles & {"error", "correction", "value"}:
            return column.amended(role="ignore")
        case "u" if weak and _has_uncertainties_in_cells(peek):
            return column.amended(role="sd")
    return _as_statistic(column, peek, expected)


def _as_organisation(column: Column, peek: Peek, expected: Expected) -> Column | None:
    """单位 is both a unit and an organisation."""
    labs = [each for each in peek.header.columns if each.role == "lab"]
    names = [cell.strip() for cell in peek.filled(column) if not known_unit(cell)]
    if any(("lab" in expected.needs and not labs) or re.search("[所院司心室局站]$", name) for name in names):
        return column.amended(role="lab", weak=any(not lab.heading.weak for lab in labs))
    return None


def _as_no_point(column: Column, peek: Peek) -> Column | None:
    """A frequency may be what was measured, and each lab may have a sample of its own."""
    if re.match("(?i)频率|波长|frequency|wavelength", column.text) and not peek.header.roles.intersection(VALUE_ROLES):
        return column.amended(role=None, group=column.text)
    names, labs = peek.filled(column), next(peek.filled(each) for each in peek.header.columns if each.role == "lab")
    one_each = len(set(names)) == len(names) > 2 and len(set(labs)) == len(labs) >= len(names)
    return column.amended(role="ignore") if one_each and re.match("(?i)样品|sample|瓶号|bottle", column.text) else None


def _as_statistic(column: Column, peek: Peek, expected: Expected) -> Column | None:
    """Among labs across, SD is Shandong. Beside no named result, S and N are sulphur and nitrogen."""
    text, roles = column.text, peek.header.roles
    has_values = bool(roles.intersection(VALUE_ROLES))
    across = "lab" in set(expected.needs) - roles and sum(not each.role for each in peek.header.columns) > 1
    if column.role == "sd" and re.fullmatch("[A-Z]+", text) and across:
        return column.amended(role=None, group=text)
    if column.role == "n" and "次数" in text and peek.numbers(column)[:2] == [(1,), (2,)]:
        return column.amended(role="repeat")
    if column.role or not (symbol := re.fullmatch(r"(?:.* )?([sSnN])(?: ?[/(（].*)?", text)):
        return None
    counts = " " in text and all(number.is_integer() for (number,) in peek.numbers(column))
    return column.amended(role="n" if symbol[1] in "nN" else "sd") if has_values or counts or text in "sn" else None


def _has_uncertainties_in_cells(peek: Peek) -> bool:
    values = [column for column in peek.header.columns if column.role in (*VALUE_ROLES, None)][:20]
    cells = (cell for column in values for cell in peek.cells(column) if figure_in(cell))
    return any(_WITH_BRACKET.match(cell.lstrip("(（")) for cell in cells)


def _with_beside(column: Column, peek: Peek) -> Column:
    """Over cells such as 10.1 (0.2), “Mean (SD)” heads the values, and says what stands beside them."""
    whole, found = read_heading(column.text).role, _WITH_BRACKET.match(column.text)
    if whole not in ("sd", "n", "u", "U") or not found or (column.stated and column.role not in VALUE_ROLES):
        return column
    role = column.role if column.stated else read_heading(found[1]).role
    if role in VALUE_ROLES and any(map(_WITH_BRACKET.match, peek.cells(column))):
        return column.amended(role=role, beside=whole, weak=False)
    return column


def _without_false_units(columns: list[Column]) -> list[Column]:
    """Beside other results, the word in “Result (uncorrected)” is part of the name, unless it is their unit too."""
    units = Counter((column.heading.above, column.heading.unit) for column in columns)
    figures = [column for column in columns if column.role in VALUE_ROLES or numbering(column.heading.group)]
    for column in figures if figures[1:] else ():
        word = column.heading.unit
        unknown = re.fullmatch(r"[a-z]{3}[a-z ]*|[\u4e00-\u9fff]+", word) and not known_unit(word)
        if unknown and units[column.heading.above, word] == 1 and column.role and not column.stated:
            columns[column.index] = column.amended(
                unit="", group=f"{column.heading.group} {word}".strip(), qualifier=word
            )
    return columns


def _by_content(columns: list[Column], grid: Grid, header: Header) -> list[Column]:
    """Find a column of signs such as <, whatever its header, and a flag that is headed like the reference value."""
    open_ones = [column.index for column in columns if column.role in (None, "ignore") and not column.stated]
    for index, cells in grid.by_column(header.body, len(columns), open_ones)[0].items() if open_ones else ():
        column, distinct = columns[index], set(cells)
        if any(is_limit_sign(cell) for cell in distinct if len(cell) < 5):
            columns[index] = column.amended(role="qualifier", group="")
        elif IN_REFERENCE.fullmatch(squeezed(column.text)) and _are_answers(distinct - {column.text}):
            columns[index] = column.amended(role="included", group="")
    return columns


def _are_answers(cells: set[str]) -> bool:
    """Whether these are yes and no. A reference value may itself be 0 or 1."""
    typed = {cell.strip() for cell in cells if not (is_nothing(cell) or NOTE.match(cell))}
    answers = set(map(answer_in, typed))
    return bool(answers) and None not in answers and (len(answers) > 1 or not any(map(figure_in, typed)))


def _symmetric(columns: list[Column], grid: Grid, header: Header, log: Log) -> list[Column]:
    """Make one column of U+ and U−, and refuse each row in which they differ."""
    groups = {column.heading.group.lower(): column.heading.group for column in columns if column.heading.group}
    sides: dict[str, list[Column]] = {"+": [], "-": []}
    for column in columns:
        if point := groups.get(column.heading.side[1:].lower()):  # Beside value_low, U_low belongs to a point.
            columns[column.index] = column.amended(side="", group=point, qualifier=point)
        elif column.heading.side and column.role in UNCERTAINTY_ROLES and not column.stated:
            sides[column.heading.side[0]].append(column)
    for upper, lower in zip(sides["+"], sides["-"], strict=False):
        cause = _(
            "{upper} and {lower} differ, but En needs an uncertainty that is the same on both sides",
            upper=upper.name,
            lower=lower.name,
        )
        for row in range(header.body, len(grid.rows)):
            figures = (figure_in(grid.cell(row, column.index)) for column in (upper, lower))
            if len({abs(figure.number) if figure else None for figure in figures}) > 1 and not log.full:
                log.refuse(cause, row + 1 + upper.below)
        columns[upper.index], columns[lower.index] = upper.amended(side=""), lower.amended(role="ignore", side="")
    return columns
