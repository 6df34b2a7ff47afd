"""The columns of a table as checked text, numbers and dates. Problems are gathered, each with its place."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import count
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from comparison.errors import InputError, Problem
from comparison.evaluation.estimators.sample import Flags, Floats, Indices
from comparison.language import Message, translator
from comparison.quantities.decimals import plain, to_decimal
from comparison.quantities.units import convert, known_unit
from comparison.quantities.validation import MAX_PROBLEMS, printable

if TYPE_CHECKING:
    import pandas as pd

_ = translator("evaluation")

T = TypeVar("T")
Objects = NDArray[np.object_]
# What `plain` would write anyway. Nearly every column is like this throughout, and is spared the slow way round.
_all_plain = re.compile(r"(?:(?:(?!-0\.?0*\n)-?(?:0|[1-9][0-9]{0,25}+)(?:\.[0-9]{1,30}+)?+)?+\n)*+").fullmatch
_ANSWERS = dict.fromkeys(("", "yes", "y", "true", "1", "1.0", "是"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "0.0", "否"), False
)


class Columns(dict[str, Sequence[str] | Sequence[int]]):
    """A table as a file's reader gives it. Loading pandas would take longer than evaluating most tables."""


Tabular: TypeAlias = "pd.DataFrame | Columns"


def height(table: Tabular) -> int:
    return len(next(iter(table.values()))) if isinstance(table, Columns) else len(table)


def numbered(items: Iterable[T]) -> tuple[Indices, list[T]]:
    """The distinct items in the order of their coming, after the place of each item among them."""
    places: defaultdict[T, int] = defaultdict(count().__next__)
    return np.fromiter(map(places.__getitem__, items), np.intp), list(places)


def repeated(*keys: Indices) -> Flags:
    """The rows whose keys all equal those of an earlier row."""
    order = np.lexsort(keys)
    flags = np.zeros(len(order), dtype=bool)
    flags[order[1:]] = ~np.diff(np.array(keys)[:, order]).any(axis=0)
    return flags


def objects(items: Sequence[object]) -> Objects:
    return np.fromiter(items, dtype=object, count=len(items))


class Numbers(NamedTuple):
    """A column as plain decimal text and as floats; empty text and NaN where a cell is empty."""

    text: Objects
    floats: Floats


def answer(text: str) -> bool:
    if text.lower() not in _ANSWERS:
        raise InputError(_("“{text}” is neither yes nor no", text=text[:40]))
    return _ANSWERS[text.lower()]


def day(text: str) -> date | None:
    try:
        return datetime.fromisoformat(text).date() if text else None
    except ValueError:
        raise InputError(_("“{text}” is not a date such as 2026-03-05", text=text[:40])) from None


def _require_frame(frame: object) -> None:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(_("a pandas DataFrame is needed"))
    if frame.columns.has_duplicates:
        raise InputError(_("the column {column} appears twice", column=frame.columns[frame.columns.duplicated()][0]))


def _distinct_in_frame(column: "pd.Series") -> tuple[Indices, Iterable[str]]:
    import pandas as pd

    cells = column.to_numpy()
    if cells.dtype == object and pd.api.types.infer_dtype(cells, skipna=True) != "string":
        # As text first, since 1.0 and 1.00 are equal as numbers.
        cells = np.where(pd.isna(cells), "", objects(list(map(str, cells))))
    places, distinct = pd.factorize(cells)
    return places, map(str.strip, map(str, distinct))


def _distinct_as_read(table: Columns, name: str) -> tuple[Indices, Iterable[str]]:
    cells: Sequence[object] = table[name]
    if name == "value":  # Few are alike, so finding those would take longer than it saves.
        return np.arange(len(cells)), cast(Sequence[str], cells)
    if cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
        return np.zeros(len(cells), dtype=np.intp), [str(cells[0])]
    places, distinct = numbered(cells)
    return places, map(str, distinct)


class Cells:
    def __init__(self, table: Tabular, required: Iterable[str] = ()) -> None:
        if not isinstance(table, Columns):
            _require_frame(table)
        if missing := [name for name in required if name not in table]:
            raise InputError(_("the table has no column {columns}", columns=missing))
        self._table, self.height = table, height(table)
        self.problems: list[Problem] = []

    def __contains__(self, name: str) -> bool:
        return name in self._table

    def as_given(self, name: str) -> Sequence[object]:
        """A column's cells unread, with "" for an absent one."""
        if isinstance(self._table, Columns):
            return self._table[name]
        column = self._table[name]
        return ["" if absent else cell for cell, absent in zip(column, column.isna(), strict=True)]

    def refuse(self, rows: Iterable[int] | Indices, column: str, cause: Message) -> None:
        for row in list(rows)[: MAX_PROBLEMS - len(self.problems)]:
            message = _("row {row}, column {column}: {cause}", row=self.row(row), column=column, cause=cause)
            self.problems.append(Problem(message))

    def row(self, index: int) -> object:
        """The row's number as a spreadsheet counts, below one row of headers."""
        if "row" not in self:
            return index + 2
        return self._table["row"][index] if isinstance(self._table, Columns) else self._table["row"].iloc[index]

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(self.problems)

    def _distinct(self, name: str) -> tuple[Indices, list[str]]:
        """The column's distinct cells as text, and the place of each row among them."""
        if name not in self:
            return np.full(self.height, -1), [""]
        table = self._table
        places, texts = (
            _distinct_as_read(table, name) if isinstance(table, Columns) else _distinct_in_frame(table[name])
        )
        # An absent cell has the place −1, and so gets the last text.
        return places, [*texts, ""]

    def _each(self, name: str, places: Indices, texts: list[str], parse: Callable[[str], T]) -> list[T]:
        values = []
        for place, text in enumerate(texts):
            try:
                values.append(parse(text))
            except InputError as error:
                values.append(parse(""))
                if len(self.problems) < MAX_PROBLEMS:
                    self.refuse(np.flatnonzero(places == place), name, error.problems[0].message)
        return values

    def parsed(self, name: str, parse: Callable[[str], object] = printable, *, required: bool = False) -> Objects:
        places, texts = self._distinct(name)
        if required:
            self._require(name, places, texts)
        return objects(self._each(name, places, texts, parse))[places]

    def names(self, name: str, default: str = "") -> tuple[Indices, list[str]]:
        """Each row's place among a column's distinct names, and those. Only a wholly empty column has the default."""
        places, texts = self._distinct(name)
        names = self._each(name, places, texts, printable) if any(texts) else [default] * len(texts)
        self._require(name, places, texts if any(texts) else names)
        inner, distinct = numbered(names if (places < 0).any() else names[:-1])
        return inner[places], distinct

    def _require(self, name: str, places: Indices, texts: list[str]) -> None:
        if not all(texts[:-1]) or (places < 0).any():
            self.refuse(np.flatnonzero(objects(texts)[places] == ""), name, _("is empty"))

    def numbers(self, name: str, *, blank: Collection[str] = ("",)) -> Numbers:
        """A column of numbers. A `value` is required, and any other number must be positive."""
        places, texts = self._distinct(name)
        if name == "value":
            self._require(name, places, texts)
        joined = "\n".join(texts) + "\n"
        if joined.count("\n") > len(texts) or not _all_plain(joined):
            texts = self._each(
                name, places, texts, lambda text: "" if text.lower() in blank else plain(to_decimal(text))
            )
        floats = np.array([float(text or "nan") for text in texts])[places]
        if name != "value":
            self.refuse(np.flatnonzero(floats <= 0), name, _("must be greater than zero"))
        return Numbers(objects(texts)[places], floats)

    def quantities(self, name: str, units: Objects, targets: Objects) -> Numbers:
        """The numbers of a column in the `targets`. An empty unit is the target."""
        numbers = self.numbers(name)
        for row in np.flatnonzero(units != targets).tolist() if name in self else ():
            try:
                if units[row] and numbers.text[row]:
                    if name == "value":
                        _same_zero(units[row], targets[row])
                    converted = convert(Decimal(numbers.text[row]), units[row], targets[row])
                    numbers.text[row], numbers.floats[row] = plain(converted), float(converted)
            except InputError as error:
                self.refuse([row], name, error.problems[0].message)
        return numbers


def _same_zero(unit: str, target: str) -> None:
    first, second = known_unit(unit), known_unit(target)
    if first and second and first.dimension == second.dimension and first.offset != second.offset:
        raise InputError(
            _("a value in {unit} may be a temperature or a difference; give it in {target}", unit=unit, target=target)
        )
