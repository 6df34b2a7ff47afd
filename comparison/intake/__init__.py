"""Tables, workbooks and certificates as labs save them."""

import importlib
from typing import TYPE_CHECKING

from comparison.intake.budgets.file import read_budget
from comparison.intake.limits import MAX_FILE_BYTES
from comparison.intake.options import COLUMN_TITLES, ReadOptions

if TYPE_CHECKING:
    from comparison.intake.cells.numbers import parse_number
    from comparison.intake.form.writing import blank_workbook
    from comparison.intake.table import Table, inspect_file, read_checks, read_table
    from comparison.intake.upload import Upload, read_upload

__all__ = [
    "COLUMN_TITLES",
    "MAX_FILE_BYTES",
    "ReadOptions",
    "Table",
    "Upload",
    "blank_workbook",
    "inspect_file",
    "parse_number",
    "read_budget",
    "read_checks",
    "read_table",
    "read_upload",
]

# A budget need not wait for the table reader to load, nor a table for the form and its budgets.
_HOMES = {
    "parse_number": "cells.numbers",
    "blank_workbook": "form.writing",
    "Upload": "upload",
    "read_upload": "upload",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(name)
    return getattr(importlib.import_module(f"{__name__}.{_HOMES.get(name, 'table')}"), name)
