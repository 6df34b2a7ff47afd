"""Workbooks whose cells have formats, fonts and formulas."""

import io
from typing import NamedTuple

import xlsxwriter

from comparison.intake.formats.source import open_source
from comparison.intake.tables.headings import headings_in

RAISED, STRUCK, SYMBOL = {"font_script": 1}, {"font_strikeout": True}, {"font_name": "Symbol"}
LOWERED = {"font_script": 2}


class Styled(NamedTuple):
    content: object
    style: dict


class Calculated(NamedTuple):
    formula: str
    result: float


def formatted(content, code):
    return Styled(content, {"num_format": code})


def struck(*row):
    return [Styled(cell, STRUCK) for cell in row]


def workbook(sheets, change=lambda book: None):
    """Sheets of rows. A cell that is a list is rich text: its strings, each after its font if it has one."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, list):
                        runs = (book.add_format(run) if isinstance(run, dict) else run for run in cell)
                        sheet.write_rich_string(row, column, *runs)
                    elif isinstance(cell, Styled):
                        sheet.write(row, column, cell.content, book.add_format(cell.style))
                    elif isinstance(cell, Calculated):
                        sheet.write_formula(row, column, cell.formula, None, cell.result)
                    else:
                        sheet.write(row, column, cell)
        change(book)
    return output.getvalue()


def rows_of(content, sheet=None):
    sheets = open_source(content, None, headings_in).sheets
    return list(next(grid for grid in sheets if sheet in (None, grid.name)).rows)
