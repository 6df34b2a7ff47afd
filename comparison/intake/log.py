"""The problems and findings of one file, gathered so that a person sees them all at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Unpack

from comparison.errors import InputError, Problem, TooLarge
from comparison.findings import Finding, Where
from comparison.intake.limits import MAX_PROBLEMS
from comparison.intake.questions import Question
from comparison.intake.shapes import RowRecord
from comparison.language import Message, translator

_ = translator("intake")

_ROWS_NAMED = 10


@dataclass
class Log:
    """What reading a file has met so far. Rows count from 1, as in a spreadsheet."""

    findings: list[Finding] = field(default_factory=list)
    _problems: list[tuple[int, Problem]] = field(default_factory=list)
    _too_large: bool = False
    # How often a problem was met, though one that repeats is listed once.
    count: int = 0
    # The roles that each column in question may have, by its letter.
    choices: dict[str, Sequence[str]] = field(default_factory=dict)
    # The role of each row that is not simply one of the table's entries, by its number.
    rows: dict[int, RowRecord] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return bool(self._problems)

    @property
    def full(self) -> bool:
        """Whether more problems would not be shown, so that the search for them can stop."""
        return len(self._problems) > MAX_PROBLEMS

    @property
    def problems(self) -> list[tuple[int, Problem]]:
        """The problems, each with its row, or with 0 if it concerns the whole file."""
        shown = sorted(self._problems[:MAX_PROBLEMS], key=lambda entry: entry[0])
        if self.full:
            shown.append((0, Problem(_("only the first {limit} problems are listed", limit=MAX_PROBLEMS))))
        return shown

    def refuse(self, cause: Message, row: int = 0, column: Message | None = None, sheet: str = "") -> None:
        """Record a problem at its place. `check` raises them all."""
        self.count += 1
        if row and column:
            cause = _("row {row}, {column}: {cause}", row=row, column=column, cause=cause)
        elif row:
            cause = _("row {row}: {cause}", row=row, cause=cause)
        if sheet:
            cause = _("sheet “{sheet}”, {cause}", sheet=sheet, cause=cause)
        if not self.full and (row, Problem(cause)) not in self._problems:
            self._problems.append((row, Problem(cause)))

    def account(self, row: int, role: str, label: str = "") -> None:
        """Record a row's role. A `label` says that it is that of all rows so labelled."""
        self.rows[row] = {"row": row, "key": label or str(row), "role": role}

    def ask(self, cause: Message, rows: Sequence[int], roles: Sequence[str], label: str = "") -> None:
        """Ask what a row is. One answer settles all the rows that share a `label`."""
        self.refuse(cause, rows[0])
        for row in rows:
            self.rows[row] = {"row": row, "key": label or str(row), "role": None, "choices": list(roles)}

    @contextmanager
    def catching(self, row: int = 0, column: Message | None = None, sheet: str = "") -> Iterator[None]:
        """Record any bad input found inside, at this place, and go on after the block."""
        try:
            yield
        except InputError as error:
            self._too_large |= isinstance(error, TooLarge)
            if isinstance(error, Question):
                self.choices |= error.choices
            for problem in error.problems:
                placed = _("{place}: {cause}", place=problem.place, cause=problem.message)
                self.refuse(placed if problem.path else problem.message, row, column, sheet)

    def note(self, code: str, message: Message, **where: Unpack[Where]) -> None:
        """Record a finding, once."""
        if (finding := Finding(code, message, where)) not in self.findings and len(self.findings) < MAX_PROBLEMS:
            self.findings.append(finding)

    def note_rows(self, code: str, message: Message, rows: Sequence[int]) -> None:
        """Record one finding for all the rows that it concerns, if there are any."""
        rows = sorted(set(rows))
        if not rows:
            return
        named = [str(row) for row in rows[:_ROWS_NAMED]]
        if len(rows) > _ROWS_NAMED:
            named.append("…")
        placed = _.plural("row {rows}: {cause}", "rows {rows}: {cause}", len(rows), rows=named, cause=message)
        self.note(code, placed, rows=rows[:MAX_PROBLEMS], count=len(rows))

    def check(self) -> None:
        """Raise all the problems as one refusal, if there are any."""
        if self.failed:
            problems = [problem for _row, problem in self.problems]
            if self._too_large:
                raise TooLarge(problems)
            asked = {row["key"]: row["choices"] for row in self.rows.values() if "choices" in row}
            raise Question(problems, self.choices, asked) if self.choices or asked else InputError(problems)
