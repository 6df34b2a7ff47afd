"""The sheets of one file, filled cell by cell within the limits, and then made what a person sees."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from comparison.errors import TooLarge
from comparison.intake.formats.formulas import Formula, work_out
from comparison.intake.formats.grid import BAD_FORMAT, UNCALCULATED, Grid, check_extent, letter
from comparison.intake.formats.rich import PLAIN, Look, Run, Seen, in_font, seen
from comparison.intake.formats.stored import CLEAN_DIGITS, Shown, count_digits, misses_its_format, shown, shown_text
from comparison.intake.formats.unseen import leave_out_hidden, leave_out_struck
from comparison.intake.limits import MAX_CELLS, MAX_CHARACTERS, MAX_COLUMNS, MAX_FAR_CELLS, MAX_ROWS, MAX_SHEETS
from comparison.language import translator

_ = translator("intake")

# A cell is far off with this many empty columns, or rows, between it and the rest. Excel's Solver leaves such cells.
_FAR_COLUMNS, _FAR_ROWS = 200, 1000
_FAR_NAMED = 3
# A float holds 16 digits, and a few are lost in a formula.
_NOISE = Decimal("1e-13")

Place = tuple[int, int]


class Style(NamedTuple):
    """A cell's number format and its font."""

    code: str = ""
    look: Look = PLAIN


class _Doubt(NamedTuple):
    """A formula whose stored result is 0, or has so many digits that the last may be noise."""

    formula: Formula
    number: float
    style: Style


class Book:
    """`uncalculated` means that the file asks for its formulas to be calculated when it is opened."""

    def __init__(self, *, from_1904: bool = False, uncalculated: bool = False) -> None:
        self.from_1904, self.uncalculated = from_1904, uncalculated
        self._worksheets: list[Worksheet] = []
        self._cells = self._characters = 0
        # How many more cells may be looked up for formulas, which a small file could otherwise make endless.
        self.lookups = MAX_CELLS

    def add_worksheet(self, name: str, *, hidden: bool = False) -> "Worksheet":
        if len(self._worksheets) == MAX_SHEETS:
            raise TooLarge(_("the workbook has more than {limit} sheets", limit=MAX_SHEETS))
        self._worksheets.append(Worksheet(self, name, hidden=hidden))
        return self._worksheets[-1]

    def finish(self) -> list[Grid]:
        return [sheet.finish() for sheet in self._worksheets]

    def grow(self, rows: int, columns: int, cells: int) -> None:
        self._cells += cells
        check_extent(rows, columns, self._cells)

    def count(self, characters: int) -> None:
        # One long text that many cells share is small in the file, but costs its full length each time it is read.
        self._characters += characters
        if self._characters > MAX_CHARACTERS:
            raise TooLarge(_("the cells hold more than {limit} characters in all", limit=MAX_CHARACTERS))


class Worksheet:
    """One sheet being filled. `merged` has the top, left, bottom and right of each merged range."""

    def __init__(self, book: Book, name: str, *, hidden: bool) -> None:
        self.book = book
        self.rows: list[list[str]] = []
        self.grid = Grid(name, self.rows, hidden=hidden)
        self.hidden_columns: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []
        self._width = 0
        self._far: list[Place] = []
        self._struck: set[Place] = set()
        self._unshown: set[Place] = set()
        self._doubts: dict[Place, _Doubt] = {}

    def hide_columns(self, first: int, last: int) -> None:
        columns = range(first, min(last + 1, MAX_COLUMNS))
        self.book.grow(0, 0, len(columns))
        self.hidden_columns.update(columns)

    def put_number(self, row: int, column: int, number: float, style: Style, formula: Formula | None = None) -> None:
        text = shown(number, style.code, from_1904=self.book.from_1904)
        if formula and (not number or (isinstance(text, Shown) and count_digits(text.value) > CLEAN_DIGITS)):
            self._doubts[row, column] = _Doubt(formula, number, style)
        if style.look.font and isinstance(text, Shown) and in_font(text, style.look.font) != text:
            text = BAD_FORMAT
        self._put_shown(row, column, text, struck=style.look.struck)

    def put_text(self, row: int, column: int, runs: str | Sequence[Run], style: Style) -> None:
        if isinstance(runs, str) and style.look == PLAIN:
            if runs:
                self._put_shown(row, column, self._in_format(row, runs, style.code))
        else:
            self.book.count(0 if isinstance(runs, str) else sum(len(run.text) + 1 for run in runs))
            self.put_seen(row, column, seen([Run(runs)] if isinstance(runs, str) else runs, style.look), style.code)

    def put_seen(self, row: int, column: int, cell: Seen, code: str = "") -> None:
        if cell.partly_struck:
            self.grid.remark("struck-out", _("what is struck through was left out"), row)
        if cell.footnote:
            message = _("a raised mark was taken for a footnote's and left out: see whether the footnote matters")
            self.grid.remark("footnote-mark", message, row)
        if cell.text:
            self._put_shown(row, column, self._in_format(row, cell.text, code), struck=cell.struck)

    def _in_format(self, row: int, text: str, code: str) -> str:
        if not code:
            return text
        if misses_its_format(text, code):
            message = _("a number is stored as text, so it was read without the unit or scale of its cell's format")
            self.grid.remark("format-unused", message, row)
        return shown_text(text, code)

    def _put_shown(self, row: int, column: int, text: str, *, struck: bool = False) -> None:
        if not text:
            self.grid.remark("not-shown", _("a cell whose format shows nothing was read as empty"), row)
            self._unshown.add((row, column))
        elif self.put(row, column, text) and struck:
            self._struck.add((row, column))

    def put(self, row: int, column: int, text: str) -> bool:
        """Write a cell, unless it is far off. The empty cells skipped on the way count towards the limit."""
        rows, book = self.rows, self.book
        if row < 0 or column < 0:
            raise ValueError((row, column))
        book.count(len(text))
        if column >= self._width or row >= MAX_ROWS:
            if self._is_far(row, column) and len(self._far) < MAX_FAR_CELLS:
                self._far.append((row, column))
                return False
            self._width = max(self._width, column + 1)
        if row >= len(rows):
            book.grow(row + 1, 0, row + 1 - len(rows))
            rows.extend([] for _row in range(row + 1 - len(rows)))
        cells = rows[row]
        if (gap := column - len(cells)) < 0:
            cells[column] = text
        else:
            book.grow(0, column + 1, gap + 1)
            cells += [""] * gap + [text]
        return True

    def _is_far(self, row: int, column: int) -> bool:
        aside = column - self._width > _FAR_COLUMNS and (self._width > 0 or column >= MAX_COLUMNS)
        return aside or (row >= MAX_ROWS and row - len(self.rows) > _FAR_ROWS)

    def finish(self) -> Grid:
        self._check_formulas()
        for merged in self.merged:
            self._merge(*merged)
        if self._far:
            names = [f"{letter(column)}{row + 1}" for row, column in self._far[:_FAR_NAMED]]
            names += ["…"] if self._far[_FAR_NAMED:] else []
            self.grid.remark("far-cells", _("cells far from the table were not read: {cells}", cells=names))
        if self.hidden_columns:
            leave_out_hidden(self.grid, self.hidden_columns, self.put)
        if self._struck:
            leave_out_struck(self.grid, self._struck)
        return self.grid

    def _merge(self, top: int, left: int, bottom: int, right: int) -> None:
        """Repeat a merged cell downwards. Across, it would pass a value off as its own uncertainty."""
        if text := self.grid.cell(top, left):
            bottom, right = min(bottom, len(self.rows) - 1), min(right, MAX_COLUMNS - 1)
            self.book.grow(0, 0, max(bottom - top, 0) + max(right - left, 0))
            self.grid.merged.append((top, left, bottom, right))
            for row in range(top + 1, bottom + 1):
                self._put_shown(row, left, text, struck=(top, left) in self._struck)

    def _check_formulas(self) -> None:
        """Take the noise off the formulas' results, and mark each 0 that only holds the place of one."""
        zeros = {place for place, doubt in self._doubts.items() if not doubt.number}
        operands: list[Decimal] = []

        def lookup(row: int, column: int) -> Decimal | None:
            self.book.lookups -= 1
            cell = self.grid.cell(row, column)
            unknown = (row, column) in zeros or (row, column) in self._unshown or self._is_far(row, column)
            if unknown or self.book.lookups < 0 or (cell and not isinstance(cell, Shown)):
                raise ValueError(cell)
            if not isinstance(cell, Shown):
                return None
            operands.append(cell.value.copy_abs())
            return cell.value

        disproved = False
        for place, (formula, number, style) in self._doubts.items():
            operands.clear()
            if (exact := work_out(formula, lookup)) is None:
                continue
            miss, largest = abs(exact - Decimal(number)), max(operands, default=Decimal(0))
            if not number:
                # A spreadsheet gives 0 for a difference that is lost in its operands' last digit.
                if miss > largest * _NOISE / 100:
                    disproved = True
                else:
                    zeros.remove(place)
                continue
            is_noise = count_digits(exact) <= CLEAN_DIGITS and miss <= max(largest * _NOISE, abs(exact) / 10**6)
            if is_noise and isinstance(self.grid.cell(*place), Shown):
                self.put(*place, shown(float(exact), style.code))
        if disproved or self.book.uncalculated:
            for place in sorted(zeros):
                self.put(*place, UNCALCULATED)
