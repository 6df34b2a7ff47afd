"""A block's results, column by column. Plain cells pass as they are; only the other rows are parsed one by one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress, filterfalse

from comparison.intake.cells.numbers import Notation, marks_used
from comparison.intake.cells.plain import COVERAGE_OR_EMPTY, PLAIN, POSITIVE, POSITIVE_OR_EMPTY, places, unusual
from comparison.intake.cells.words import brief, is_limit, is_limit_sign, is_nothing
from comparison.intake.log import Log
from comparison.intake.tables.figures import MAX_K, BlockContext, RowReader, same_unit
from comparison.intake.tables.keys import read_inclusion
from comparison.intake.tables.layout import Block
from comparison.intake.tables.means import read_repeats
from comparison.intake.tables.rows import Body
from comparison.intake.tables.shifts import read_by_shifting
from comparison.language import Message, translator
from comparison.quantities.decimals import plain

_ = translator("intake")

FIGURES = {"value": PLAIN, "u": POSITIVE, "U": POSITIVE, "k": COVERAGE_OR_EMPTY, "dof": POSITIVE_OR_EMPTY}


@dataclass
class Results:
    """Results as lists of equal length: their text by column name, and the row that each stands in.

    `blocks` gives each result's block, for naming its columns. A certificate has only `columns`, and 0 for each row.
    While a table is read it may also have the columns `limit`, `lost`, `repeat` and `repeats`.
    """

    columns: dict[str, list[str]] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    included: list[bool] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    # The rows whose only unit is the one typed after the value.
    typed_units: set[int] = field(default_factory=set)

    def __getitem__(self, name: str) -> list[str]:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int, *roles: str) -> tuple[int, Message | None]:
        """A result's row, and the first of these columns that it has."""
        columns = self.blocks[index].columns
        column = next((columns[role] for role in roles if role in columns), None)
        return (self.rows[index] + column.below, column.name) if column else (self.rows[index], None)

    def extend(self, other: "Results") -> None:
        if not self.rows:
            self.columns, self.typed_units = other.columns, other.typed_units
        else:
            for name in dict.fromkeys((*self.columns, *other.columns)):
                if name not in self.columns:
                    self.columns[name] = [""] * len(self)
                self.columns[name] += other.columns.get(name) or [""] * len(other)
            self.typed_units |= other.typed_units
        self.rows += other.rows
        self.included += other.included
        self.blocks += other.blocks

    def finish(self) -> None:
        """Remove the columns that served only the reading. Repeats become the lab's readings."""
        for name in ("lost", "repeat"):
            self.columns.pop(name, None)
        if any(repeats := self.columns.pop("repeats", ())):
            given = self.columns.get("readings") or repeats
            self.columns["readings"] = [own or other for own, other in zip(repeats, given, strict=True)]

    def drop(self, indexes: Iterable[int]) -> None:
        if dropped := set(indexes):
            kept = [index not in dropped for index in range(len(self))]
            self.columns = {name: list(compress(cells, kept)) for name, cells in self.columns.items()}
            self.rows = list(compress(self.rows, kept))
            self.included = list(compress(self.included, kept))
            self.blocks = list(compress(self.blocks, kept))


def notation_of(blocks: list[Block], body: Body, stated: str | None) -> Notation:
    """How the file writes its numbers. One with no comma in any of them needs no closer look."""
    indexes = {
        block.columns[role].index
        for block in blocks
        for role in (*FIGURES, "reference", "standard")
        if role in block.columns
    }
    indexes |= {column.index for block in blocks for column in block.columns["value"].repeats}
    typed = "".join("".join(body.cells(index)) for index in indexes)
    if stated or not ("," in typed or "，" in typed):
        return Notation(stated)
    return Notation(used=marks_used({cell for index in indexes for cell in body.cells(index)}))


def read_block(context: BlockContext, body: Body, keys: dict[str, list[str]], log: Log, *, partial: bool) -> Results:
    """Read a block's figures beside its `keys`, and leave out the rows that were not measured."""
    block, count = context.block, len(body.numbers)
    results = Results(dict(keys), list(body.numbers), read_inclusion(block, body, log), [block] * count)
    typed = _copy_figures(context, body, results, log)
    typed |= {role: keys[role] for role in ("point", "unit", "U_unit") if role in keys}
    odd = _odd_rows(typed) if _is_simple(context, typed) else range(count)
    results.columns.pop("U_unit", None)
    _fill_from_header(block, results)
    odd, typed_units, relative = read_by_shifting(context, typed, odd, results.columns)
    limits = _mark_limits(results, typed["value"], odd)
    absent = []
    for index in filterfalse(limits.__contains__, odd):
        row = _read_row(context, {role: cells[index] for role, cells in typed.items()}, results, index, log)
        if not (row.figures or row.problems):
            absent.append(index)
        if row.was_relative:
            relative.append(index)
        if row.typed_unit:
            typed_units.append(index)
        if log.full:
            results.drop(range(index, count))
            break
    results.typed_units.update(map(body.numbers.__getitem__, typed_units))
    log.note_rows("relative-converted", _converted(signed=context.signed), [body.numbers[index] for index in relative])
    if not partial:
        log.note_rows("not-measured", _not_measured(block), [body.numbers[index] for index in absent])
    results.drop(absent)
    return results


def _copy_figures(context: BlockContext, body: Body, results: Results, log: Log) -> dict[str, list[str]]:
    """Fill the results' figures with the cells as they are typed, and give those cells. Repeats give their mean."""
    block = context.block
    typed = {role: body.cells(block.columns[role].index) for role in FIGURES if role in block.columns}
    if repeats := block.columns["value"].repeats:
        read = read_repeats(block, body, results["unit"], context.notation, context.temperature, log)
        typed["value"], results.columns["repeats"] = read
    # A workbook's numbers become ordinary strings.
    as_text = body.from_workbook or repeats
    results.columns |= {role: list(map(str, cells) if as_text else cells) for role, cells in typed.items()}
    results.columns |= {role: [""] * len(results) for role in (*FIGURES, "lost") if role not in typed}
    return typed


def _read_row(context: BlockContext, cells: dict[str, str], results: Results, index: int, log: Log) -> RowReader:
    row, columns = RowReader(context, cells), context.block.columns
    row.read()
    for role, cause in row.problems:
        column = columns.get(role, columns["value"])
        log.refuse(cause, results.rows[index] + column.below, column.name)
    for role in (*FIGURES, "unit"):
        results[role][index] = "" if row.problems else row.figures.get(role, "")
    results["lost"][index] = "U" if row.lost else ""
    return row


def _mark_limits(results: Results, cells: list[str], odd: list[int]) -> set[int]:
    """Move each result such as <0.05 from the figures to the column `limit`, and give their indexes."""
    limits = {index: brief(cells[index]) for index in odd if is_limit(cells[index])}
    for index, sign in enumerate(results.columns.pop("qualifier", ())):
        if sign and index not in limits and not (is_limit_sign(sign) and is_nothing(cells[index])):
            limits[index] = brief(sign + cells[index] if is_limit_sign(sign) else sign)
    if limits:
        results.columns["limit"] = [limits.get(index, "") for index in range(len(results))]
    for index in limits:
        for role in FIGURES:
            results[role][index] = ""
    return set(limits)


def _converted(*, signed: bool) -> Message:
    if signed:
        return _("the relative uncertainty was multiplied by the point's nominal value")
    return _("the relative uncertainty was multiplied by the value")


def _not_measured(block: Block) -> Message:
    return _("no result in {column}, so it was taken as not measured", column=block.columns["value"].name)


def _is_simple(context: BlockContext, typed: dict[str, list[str]]) -> bool:
    """Whether a row of plain cells means just what it says."""
    columns = context.block.columns
    value = columns["value"].heading
    stated = [columns[role].heading for role in ("u", "U") if role in columns]
    if len(stated) > 1 or value.scale or value.k or (value.unit and "unit" in columns):
        return False
    if context.notation.stated == "comma" or "comma" in context.notation.used:
        return False
    return not any(
        heading.relative
        or heading.scale
        or heading.probability
        or (heading.k is not None and (not 1 <= heading.k <= MAX_K or "k" in columns))
        or (heading.unit and not same_unit(heading.unit, value.unit))
        for heading in stated
    )


def _odd_rows(typed: dict[str, list[str]]) -> list[int]:
    odd: set[int] = set()
    for role in FIGURES.keys() & typed.keys():
        odd.update(places(unusual(FIGURES[role], typed[role]), typed[role]))
    if "U_unit" in typed:
        pairs = enumerate(zip(typed["U_unit"], typed["unit"], strict=True))
        odd.update(index for index, (own, unit) in pairs if own and own != unit)
    return sorted(odd)


def _fill_from_header(block: Block, results: Results) -> None:
    if unit := block.columns["value"].heading.unit:
        results.columns["unit"] = [unit] * len(results)
    if "U" not in block.columns:
        results.columns["k"] = [""] * len(results)
    elif k := block.columns["U"].heading.k:
        results.columns["k"] = [plain(k)] * len(results)
