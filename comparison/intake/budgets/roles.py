"""What each row of a budget's table is: a source, a subtotal, a total, a note, or one that is left out.

A row's outline and arithmetic decide, and its words only where they say nothing else. What stays in doubt is settled by
the table's own total, or is asked about.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import hypot

from comparison.intake.budgets import clues
from comparison.intake.budgets.columns import AMOUNTS, BUDGET_COLUMN_TITLES
from comparison.intake.budgets.rows import Row, figure_of
from comparison.intake.budgets.totals import Totals, figure_stated, kind_of
from comparison.intake.cells.numbers import coverage_factors, narrow
from comparison.intake.cells.words import answer_in, brief
from comparison.intake.log import Log
from comparison.intake.tables.arithmetic import Figure, is_root_sum
from comparison.language import Message, translator

_ = translator("intake")

BUDGET_ROW_TITLES = {
    "source": BUDGET_COLUMN_TITLES["name"],
    "subtotal": _("Subtotal of other rows"),
    **{role: BUDGET_COLUMN_TITLES[role] for role in ("total", "expanded")},
    "summary": _("Summary"),
    "note": _("Title or note"),
    "ignore": BUDGET_COLUMN_TITLES["ignore"],
}
_IS_SUM = _("it is the root sum of squares of other rows: say what it is")


@dataclass(frozen=True)
class _Doubt:
    """A row that counts as it stands, but may have the `other` role."""

    row: Row
    other: str
    cause: Message


class RowRoles:
    """Gives `rows` their roles, for a result in `unit`. `chosen` are a person's answers, by row number."""

    def __init__(self, rows: Sequence[Row], unit: str, chosen: Mapping[str, str], log: Log) -> None:
        self.rows, self.unit, self.log = rows, unit, log
        self.chosen = {row: role for row in rows if (role := chosen.get(str(row.number)) or chosen.get(row.label))}
        self.doubts: list[_Doubt] = []
        self.totals = Totals()

    def settle(self) -> None:
        for row in self.rows:
            row.role = self.chosen.get(row) or clues.by_words(row)
            if row.label in ("U", "k") and row not in self.chosen and self._is_input(row):
                row.role = "source"
        for row in reversed(self.rows):
            self._outline(row)
        for row in self.rows:
            if row not in self.chosen:
                self._remarks(row)
        for row in self.rows:
            if row not in self.chosen and row.role in ("source", "total"):
                self._arithmetic(row)
            elif self.chosen.get(row) == "subtotal" and not any(part.parent is row for part in self.rows):
                self._sum_up(row)
        for row in self.rows:
            if row.role in ("total", "expanded", "summary"):
                self.totals.take(row, self.unit)
        self.totals.take_columns(self.rows, self.unit)
        self._notes()
        self._resolve()

    def _is_input(self, row: Row) -> bool:
        """Whether a row called U or k is an input of that symbol, such as a voltage, and not the result's."""
        above, size = self.rows[: self.rows.index(row)], row.weight(self.unit)
        if not size or any(each.role == "total" for each in above):
            return False
        u_c = hypot(*(weight.number for each in self._counted(above) if (weight := each.weight(self.unit))))
        return not 1.6 * (u_c if row.label == "U" else 1) < size.number < 3.3 * (u_c if row.label == "U" else 1)

    def _counted(self, rows: Sequence[Row]) -> list[Row]:
        """The sources among these rows that count: of those that vie, only the larger."""
        kept: dict[object, Row] = {}
        for row in sorted(rows, key=lambda row: row.weight(self.unit) or Figure(0, 0)):
            if row.role == "source" and row.has_size:
                kept[row.larger_of or row] = row
        return list(kept.values())

    def _is_sum(self, stated: Figure | None, parts: Sequence[Row]) -> bool:
        weights = [weight for row in parts if (weight := row.weight(self.unit))]
        return bool(stated and weights and is_root_sum(stated, weights))

    def _sums(self, row: Row, parts: Sequence[Row]) -> bool:
        """Whether a row is the root sum of squares of these, as a contribution or before its sensitivity."""
        own, sizes = row.standard(self.unit), [size for part in parts if (size := part.standard(self.unit))]
        is_plain_sum = bool(own and len(sizes) == len(parts) and is_root_sum(own, sizes))
        return is_plain_sum or self._is_sum(row.weight(self.unit), parts)

    def _sides(self, row: Row) -> list[list[Row]]:
        """The rows below and above a row, nearest first, less those that are parts of another already."""
        place = self.rows.index(row)
        sides = (self.rows[place + 1 :], self.rows[:place][::-1])
        free = ([each for each in side if not each.parent] for side in sides)
        return [list(takewhile(lambda each: each.role in ("source", "subtotal", "ignore"), side)) for side in free]

    def _outline(self, row: Row) -> None:
        """Find the parts that a row's number, symbol or indentation puts under it."""
        if row.role not in ("source", "subtotal", "total", "note"):
            return
        below, above = self._sides(row)
        parts = list(takewhile(lambda each: clues.is_under(each, row), below))
        parts = parts or list(takewhile(lambda each: clues.extends(each, row), above))
        if parts and (row.role != "total" or clues.extends(parts[0], row)):
            self._count_once(row, parts)

    def _count_once(self, row: Row, parts: Sequence[Row]) -> None:
        """Count either a row or the parts under it."""
        sized = [part for part in parts if part.has_size and part.role != "ignore"]
        if self.chosen.get(row) == "source" or (row.has_size and not sized):
            self._leave_out([part for part in parts if part not in self.chosen])
        elif row not in self.chosen and (larger := self._larger(row, sized)):
            self._nest(row, parts)
            self._leave_out([part for part in sized if part is not larger and part not in self.chosen])
        elif not row.has_size or row in self.chosen or self._sums(row, sized):
            self._nest(row, parts)
        elif len(parts) > 1:
            cause = _("it stands over other rows, but is not their root sum of squares: say whether it or they count")
            self._ask(row, cause, "subtotal", "source")

    def _standards(self, rows: Sequence[Row]) -> list[Figure]:
        return [row.standard(self.unit) or Figure(0, 0) for row in rows]

    def _larger(self, row: Row, parts: Sequence[Row]) -> Row | None:
        """The one part that a row repeats, where it does not add the others: labs keep the larger of two."""
        own, sizes = row.standard(self.unit), self._standards(parts)
        if not own or clues.is_exact_sum(own, sizes) or own.number != max(sizes).number:
            return None
        return parts[sizes.index(max(sizes))]

    def _nest(self, row: Row, parts: Sequence[Row]) -> None:
        row.role = "subtotal" if row.has_size else "note"
        for part in parts:
            part.parent = row

    def _leave_out(self, rows: Sequence[Row]) -> None:
        for row in rows:
            row.role = "ignore"
            self._leave_out([part for part in self.rows if part.parent is row])

    def _ask(self, row: Row, cause: Message, *roles: str) -> None:
        row.role = None
        self.log.ask(cause, [row.number], roles)

    def _mentioned(self, text: str) -> list[Row]:
        """The sources that a remark names, by the telling part of their names."""
        found = []
        for row in self.rows:
            core = clues.FILLER.sub("", row.label).strip().lower()
            words = (core, core[-3:]) if not core.isascii() else (core, *core.split()[-1:])
            if row.role in ("source", "ignore") and any(len(word) > 1 and word in text.lower() for word in words):
                found.append(row)
        return found

    def _remarks(self, row: Row) -> None:
        """Obey what a source's row says of leaving it out, or doubt it."""
        if row.role != "source":
            return
        remark = row.cells.get("remark", "")
        sizes = (row.cells.get(role, "") for role in AMOUNTS)
        typed = narrow(",".join([remark, *re.findall(r"\(.*\)", row.label), *sizes])[:1000])
        others = [each for each in self._mentioned(typed) if each is not row]
        if clues.leaves_itself_out(typed) or answer_in(row.cells.get("included", "")) is False:
            self._leave_out([row])
        elif clues.LEFT_OUT.search(typed) and not clues.LARGER.search(typed):
            self._doubt_left_out(others or [row], by=row)
        elif clues.LARGER.search(typed):
            alike = [each for each in self.rows if each.cells.get("remark") == remark and remark]
            self._vie(row, list(dict.fromkeys([row, *alike, *others])))
        elif not row.has_size:
            self.doubts.append(_Doubt(row, "ignore", _("it has no uncertainty: give one, or say that it is not read")))
        elif clues.NEGATION.search(remark) or ("contribution" in row.columns and "contribution" not in row.cells):
            self.doubts.append(
                _Doubt(row, "ignore", _("it may have been left out of the total: say whether it counts"))
            )

    def _doubt_left_out(self, rows: Sequence[Row], *, by: Row) -> None:
        cause = _("row {row} may say that it is left out: say whether it counts", row=by.number)
        self.doubts += [_Doubt(row, "ignore", cause) for row in rows if row not in self.chosen]

    def _vie(self, row: Row, rivals: Sequence[Row]) -> None:
        """Let only the larger of two rows count, as `row` says."""
        if len(rivals) == 2:
            for rival in rivals:
                rival.larger_of = rivals[0].larger_of or brief(rivals[0].label)
        elif not any(each.role == "ignore" or each.larger_of for each in self.rows):
            cause = _("it says that only the larger counts: say which row is not read")
            self._ask(row, cause, *(("source", "ignore") if row.role == "source" else ("ignore",)))

    def _arithmetic(self, row: Row) -> None:
        """Find a total or a subtotal that no outline shows."""
        others = [each for each in self.rows if each is not row]
        later = [each for each in self.rows[self.rows.index(row) + 1 :] if each.role in ("source", "total")]
        is_last = not any(each.has_size for each in later)
        stated = figure_of(amount, self.unit) if (amount := figure_stated(row)) else None
        sums_all = self._is_sum(stated, self._counted(others))
        if row.role == "total":
            # Rows may follow the total of all above it, and each is then asked about.
            is_final = not clues.SUBTOTAL.search(row.label) and not any(each.role == "total" for each in later)
            if not sums_all and not (
                is_final and self._is_sum(stated, self._counted(self.rows[: self.rows.index(row)]))
            ):
                self._named_subtotal(row, is_last=is_last)
        elif not self._closes(row, stated) and not row.cells.keys() & {"half_width", "U"}:
            self._unnamed_subtotal(row)

    def _closes(self, row: Row, stated: Figure | None) -> bool:
        """Whether a row below the sources is, or may be, a total under a name that we do not know."""
        place = self.rows.index(row)
        above = self._counted(self.rows[:place])
        if not stated or not above:
            return False
        if total := next((figure_stated(each) for each in self.rows[:place] if each.role == "total"), None):
            self._below_total(row, stated, figure_of(total, self.unit))
            return True
        if not self._ends_the_sources(row, stated):
            return False
        kind, is_sum = kind_of(row.label)[0], len(above) > 1 and self._is_sum(stated, above)
        # Three digits that agree are no accident.
        if is_sum and (
            clues.NAMED_TOTAL.search(row.label) or clues.is_set_apart(row, above) or stated.step < stated.number / 300
        ):
            row.role = "total"
        elif is_sum and (kind or self._is_striking(row, above)):
            self.doubts.append(_Doubt(row, "total", _IS_SUM))
        elif kind and clues.NAMED_TOTAL.search(row.label) and not row.cells.keys() & {"half_width", "U", "type"}:
            self.doubts.append(_Doubt(row, kind, _("it is named like a total: say what it is")))
        else:
            return False
        return True

    def _below_total(self, row: Row, stated: Figure, total: Figure) -> None:
        factors = [*map(float, coverage_factors(row.text)), 2.0]
        if any(stated.equals(k * total.number, total.step + stated.step / 2) for k in factors):
            row.role = "expanded"
        else:
            self._ask(row, _("it stands below the total: say what it is"), "source", "expanded", "ignore")

    def _is_striking(self, row: Row, parts: Sequence[Row]) -> bool:
        """Whether a row is so exactly the root sum of squares of these that this alone raises a doubt."""
        for size in (Row.standard, Row.weight):
            own, sizes = size(row, self.unit), [size(part, self.unit) or Figure(0, 0) for part in parts]
            if own and clues.is_exact_sum(own, sizes):
                return True
        return False

    def _ends_the_sources(self, row: Row, stated: Figure) -> bool:
        """Whether nothing follows but what could be its expanded uncertainty."""
        below = self.rows[self.rows.index(row) + 1 :]
        if any(each.role == "total" for each in below):
            return False
        later = [each.weight(self.unit) for each in self._counted(below)]
        return len(later) < 2 and all(
            each and 1.9 < each.number / stated.number < 3.2 for each in later if stated.number
        )

    def _runs(self, row: Row, longest: int) -> Iterator[list[Row]]:
        """Each run of two or more neighbours that could be a row's parts, the longest first."""
        for side in self._sides(row):
            sized = [each for each in side if each.has_size and each.role != "ignore"]
            yield from (sized[:count] for count in range(min(len(sized), longest), 1, -1))

    def _parts_summed(self, row: Row) -> list[Row]:
        return next((parts for parts in self._runs(row, 20) if self._sums(row, parts)), [])

    def _named_subtotal(self, row: Row, *, is_last: bool) -> None:
        above = self._sides(row)[1][:1]
        parts = self._parts_summed(row) or (
            above if clues.SUBTOTAL.search(row.label) and self._sums(row, above) else []
        )
        has_others = any(each.role == "subtotal" and kind_of(each.label)[1] for each in self.rows)
        if parts and is_last and has_others and not clues.SUBTOTAL.search(row.label):
            cause = _("it is the total of some rows only: give each budget a table, or say that it is a subtotal")
            self._ask(row, cause, "subtotal")
        elif parts and (not is_last or clues.SUBTOTAL.search(row.label)):
            self._nest(row, parts)
        elif not is_last:
            cause = _("it is named like a total, but is not the root sum of squares of its neighbours: say what it is")
            self._ask(row, cause, "source", "subtotal", "total")

    def _repeats(self, row: Row, parts: Sequence[Row]) -> bool:
        """Whether a row equals one of these. Two sources often do, and a small third makes either look like a sum."""
        return row.weight(self.unit) in [part.weight(self.unit) for part in parts]

    def _parts_repeated(self, row: Row) -> list[Row]:
        """The neighbours whose largest a row equals, if it may be their subtotal: rounded, or the larger of two."""
        if not (own := row.standard(self.unit)):
            return []
        for parts in self._runs(row, 8):
            sizes = self._standards(parts)
            largest = parts[sizes.index(max(sizes))]
            # The two readings of a difference are often equally uncertain.
            opposed = row.sensitivity and largest.sensitivity and row.sensitivity.number == -largest.sensitivity.number
            if own.number != max(sizes).number or opposed:
                continue
            if own.equals(hypot(*(size.number for size in sizes))) or clues.are_rivals([part.label for part in parts]):
                return parts
        return []

    def _sum_up(self, row: Row) -> None:
        """Make a subtotal of a row that no outline puts over its parts."""
        repeated = self._parts_repeated(row)
        self._nest(row, parts := repeated or self._parts_summed(row))
        if repeated and (larger := self._larger(row, parts)) and clues.are_rivals([part.label for part in parts]):
            self._leave_out([part for part in parts if part is not larger and part not in self.chosen])

    def _unnamed_subtotal(self, row: Row) -> None:
        if row.parent:
            return
        runs = [parts for parts in self._runs(row, 8) if self._sums(row, parts)]
        marked = [parts for parts in runs if clues.is_set_apart(row, parts) or parts[0].label.startswith("其中")]
        if parts := next((parts for parts in marked if self._is_striking(row, parts)), None):
            self._nest(row, parts)
        elif marked or any(self._is_striking(row, parts) and not self._repeats(row, parts) for parts in runs):
            self.doubts.append(_Doubt(row, "subtotal", _IS_SUM))

    def _notes(self) -> None:
        """Obey a note that speaks of coverage or of leaving a source out, or else ask about it."""
        for row in self.rows:
            if row.role != "note" or row in self.chosen:
                continue
            named = self._mentioned(row.text)
            is_obeyed = any(each.role == "ignore" for each in named)
            if clues.LARGER.search(row.text) and not is_obeyed:
                self._vie(row, named)
            elif clues.LEFT_OUT.search(row.text) and named and not is_obeyed:
                self._doubt_left_out(named, by=row)
            if clues.CORRELATED.search(row.text):
                cause = _("it speaks of correlation, which a table cannot hold: use a budget file, or have it ignored")
                self._ask(row, cause, "ignore")
            elif set(coverage_factors(row.text)) - {self.totals.k or 2} and not self.totals.k:
                self._ask(row, _("it gives a k: say whether that is the result's"), "expanded", "ignore")

    def _adds_up(self, without: Row | None = None) -> bool:
        """Whether the sources give the table's own total."""
        total = figure_of(self.totals.u_c, self.unit) if self.totals.u_c else None
        return self._is_sum(total, self._counted([row for row in self.rows if row is not without]))

    def _doubt_what_the_total_lacks(self) -> None:
        """A remark or a subtotal in words that we do not know shows by its effect on the total."""
        for row in self._counted(self.rows):
            if row in self.chosen or not self._adds_up(without=row):
                continue
            cause = _("the total adds up without it: say whether it counts")
            if self._parts_summed(row):
                self.doubts.append(_Doubt(row, "subtotal", cause))
            elif "remark" in row.cells:
                self.doubts.append(_Doubt(row, "ignore", cause))

    def _doubt_repeats(self) -> None:
        """A subtotal that equals its largest part looks like a second source of that size."""
        cause = _("it equals the largest of its neighbours, and may be their subtotal: say what it is")
        for row in self._counted(self.rows):
            is_open = row not in self.chosen and not (row.parent or row.cells.keys() & {"half_width", "U"})
            if is_open and self._parts_repeated(row):
                self.doubts.append(_Doubt(row, "subtotal", cause))

    def _resolve(self) -> None:
        """Let the table's own total settle the doubts, and ask about those that it leaves."""
        if not (adds_up := self._adds_up()):
            self._doubt_what_the_total_lacks()
            self._doubt_repeats()
        doubts = {doubt.row: doubt for doubt in reversed(self.doubts) if doubt.row.role == "source"}
        telling = [row for row in doubts if row.has_size and self._adds_up(without=row)]
        for row, doubt in doubts.items():
            # A small source hides in the rounding of the total, so one with other figures may have lost its size.
            is_lost = not row.has_size and bool(row.cells.keys() & {"sensitivity", "k", "dof"})
            if not row.has_size and adds_up and not is_lost:
                row.role = "ignore"
            elif not adds_up and telling == list(doubts) == [row]:
                if doubt.other == "subtotal":
                    self._sum_up(row)
                row.role = doubt.other
            elif not adds_up or is_lost or row in telling:
                self._ask(row, doubt.cause, *(("source", doubt.other) if row.has_size else ("ignore",)))
