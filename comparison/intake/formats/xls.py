"""Excel 97-2003 workbooks."""

import io
import re
import struct
from collections.abc import Iterator
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc
from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

from comparison.intake.formats.book import Book, Place, Style, Worksheet
from comparison.intake.formats.codes import BUILT_IN, UNKNOWN
from comparison.intake.formats.formulas import Formula
from comparison.intake.formats.grid import UNCALCULATED, Grid
from comparison.intake.formats.rich import PLAIN, Look, Run, font_of

# Records of the file ([MS-XLS] 2.3), and the length of a formula's record before its tokens' count.
_FORMULA, _END, _FORMULA_HEAD = 0x06, 0x0A, 20
_MAX_TOKENS = 200
_SUPERSCRIPT = 1


def is_word_document(content: bytes) -> bool:
    """Whether the compound file is a document itself, and not a workbook with one set into it."""
    entries = CompDoc(content, logfile=io.StringIO()).dirlist
    return any(entries[child].name == "WordDocument" for child in entries[0].children)


def read_xls(content: bytes) -> list[Grid]:
    source = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
        # PHPExcel lists the workbook's sectors twice, which harms nothing. xlrd still checks the stream's length.
        ignore_workbook_corruption=True,
    )
    looks = [Look(bool(f.struck_out), f.escapement == _SUPERSCRIPT, font_of(f.name)) for f in source.font_list]
    styles = [Style(_code(source, style.format_key), _look(looks, style.font_index)) for style in source.xf_list]
    book, results = Book(from_1904=bool(source.datemode)), []
    for index in range(source.nsheets):
        cells, formulas = source.sheet_by_index(index), dict(_formulas(source, index))
        sheet = book.add_worksheet(cells.name, hidden=bool(cells.visibility))
        sheet.grid.hidden_rows = {row for row, info in cells.rowinfo_map.items() if info.hidden}
        sheet.hidden_columns = {column for column, info in cells.colinfo_map.items() if info.hidden or not info.width}
        sheet.merged = [(top, left, below - 1, beyond - 1) for top, below, left, beyond in cells.merged_cells]
        for row in range(cells.nrows):
            for column, value in enumerate(cells.row_values(row)):
                formula = None
                if (row, column) in formulas:
                    results.append(bool(value))
                    formula = _decompiled(source, formulas[row, column], (row, column), value)
                if value != "" or formula:
                    cell = cells.cell(row, column)
                    if changes := cells.rich_text_runlist_map.get((row, column)):
                        sheet.put_text(row, column, _runs(value, changes, looks), styles[cell.xf_index])
                    else:
                        _put(sheet, (row, column), cell, styles[cell.xf_index], formula)
        source.unload_sheet(index)
    # Excel and LibreOffice also ask for calculation on loading, so here the sign is that no formula has any result.
    book.uncalculated = len(results) > 1 and not any(results)
    return book.finish()


def _put(sheet: Worksheet, place: Place, cell: xlrd.sheet.Cell, style: Style, formula: Formula | None) -> None:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        sheet.put_number(*place, cell.value, style, formula)
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        sheet.put_text(*place, "TRUE" if cell.value else "FALSE", Style(look=Look(struck=style.look.struck)))
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        sheet.put_text(*place, xlrd.error_text_from_code[cell.value], Style(look=Look(struck=style.look.struck)))
    elif cell.value != "":
        sheet.put_text(*place, str(cell.value), style)
    elif formula and _gives_a_number(formula):
        sheet.put(*place, UNCALCULATED)  # xlwt stores an empty text for every result.


def _gives_a_number(formula: Formula) -> bool:
    is_reference = re.fullmatch(r"[$A-Z]+[$0-9]+", formula.text)
    return bool(formula.text) and not is_reference and not re.search(r'["&!]|IF|LOOKUP|INDEX|TEXT', formula.text)


def _code(source: xlrd.Book, key: int) -> str:
    stated = source.format_map.get(key)
    return str((stated and stated.format_str) or BUILT_IN.get(key, UNKNOWN))


def _look(looks: list[Look], index: int) -> Look:
    return looks[index] if index < len(looks) else PLAIN


def _runs(text: str, changes: list[tuple[int, int]], looks: list[Look]) -> list[Run]:
    """A text's runs, from the places at which its font changes. Those count UTF-16 units."""
    units = text.encode("utf-16-le", "surrogatepass")
    starts = [(0, None), *((2 * start, _look(looks, font)) for start, font in changes), (len(units), None)]
    return [Run(units[start:end].decode("utf-16-le", "replace"), look) for (start, look), (end, _) in pairwise(starts)]


def _formulas(source: xlrd.Book, index: int) -> Iterator[tuple[Place, bytes]]:
    """The tokens of a sheet's formulas, which xlrd passes over."""
    stream, position, kind = source.mem, source._sh_abs_posn[index], 0
    while source.biff_version >= 50 and kind != _END and position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        position += 4
        if kind == _FORMULA:
            yield struct.unpack_from("<HH", stream, position), stream[position + _FORMULA_HEAD : position + length]
        position += length


def _decompiled(source: xlrd.Book, tokens: bytes, place: Place, result: object) -> Formula | None:
    """A formula whose result is in doubt. Its text is empty if it cannot be told."""
    if result and not (isinstance(result, float) and len(repr(result)) > 13):
        return None
    length = int.from_bytes(tokens[:2], "little")
    if length > _MAX_TOKENS:
        return Formula("")
    try:
        text = decompile_formula(source, tokens[2:], length, FMLA_TYPE_CELL, browx=place[0], bcolx=place[1])
    except Exception:  # xlrd knows only some of the tokens, and fails in many ways on the others.
        return Formula("")
    return Formula(text if text and "SHARED" not in text else "")
