"""The document model: what every document is made of, whatever its format and language."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from comparison.language import translator
from reports.charts.kinds import Chart
from reports.text import Words

_ = translator("reports")

Tone = Literal["", "bad", "doubtful"]


@dataclass(frozen=True)
class Paragraph:
    words: Words
    role: Literal["body", "item", "step", "note", "notice"] = "body"
    label: str = ""  # A step's number.


@dataclass(frozen=True)
class Formula:
    source: str
    number: int = 0


@dataclass(frozen=True)
class Cell:
    """A cell that stands out. Its tone shows in weight and shade as well as colour, so it survives a photocopy."""

    words: Words
    tone: Tone = ""


def _cell(content: Words | Cell) -> Cell:
    """Make a cell of any content. In a table, a date is short in every language."""
    return content if isinstance(content, Cell) else Cell(content.isoformat() if isinstance(content, date) else content)


Row = Sequence[Words | Cell | None]


@dataclass(frozen=True)
class Column:
    """`text` wraps as it must. A `name` wraps only if it is very long. The other kinds are centred."""

    title: Words
    kind: Literal["text", "name", "short", "number"] = "number"

    @property
    def centred(self) -> bool:
        return self.kind in ("short", "number")


@dataclass(frozen=True)
class Table:
    caption: Words
    columns: Sequence[Column]
    rows: Sequence[Sequence[Words | Cell]]
    note: Words = ""
    number: int = 0
    numbered: bool = True  # The pilot's own may have a number in its caption, or no caption.
    form: bool = False  # It is filled in by hand, so it has room to write in and rules between its columns.

    def label(self, number: str = "") -> Words:
        if not self.numbered:
            return self.caption
        return _("Table {number}. {caption}", number=number or self.number, caption=self.caption)

    def cells(self) -> list[list[Cell]]:
        return [[_cell(each) for each in row] for row in self.rows]


@dataclass(frozen=True)
class Facts:
    """Labels with their values. A `form` has room to write in."""

    rows: Sequence[tuple[Words, Words]]
    form: bool = False


@dataclass(frozen=True)
class Figure:
    chart: Chart
    caption: Words
    number: int = 0

    def label(self, number: str = "") -> Words:
        return _("Figure {number}. {caption}", number=number or self.number, caption=self.caption)


@dataclass(frozen=True)
class Photo:
    """A PNG or JPEG picture. With a caption, it is numbered among the figures."""

    content: bytes
    caption: Words = ""
    number: int = 0

    def label(self, number: str = "") -> Words:
        return self.caption and _("Figure {number}. {caption}", number=number or self.number, caption=self.caption)


@dataclass(frozen=True)
class Signatures:
    """Lines to sign and date. With words for the `seal`, a place for it stands beside them."""

    roles: Sequence[Words]
    seal: Words = ""


@dataclass(frozen=True)
class Heading:
    number: Words
    title: Words
    level: int
    appendix: bool
    fresh_page: bool = False


@dataclass(frozen=True)
class Section:
    """A titled group of parts. With nothing in it, it is left out."""

    title: Words
    parts: Sequence["Part"]
    appendix: bool = False
    runs_on: bool = False  # An appendix that needs no page of its own.


Block = Heading | Paragraph | Formula | Table | Facts | Figure | Photo | Signatures
Part = Block | Section | None


@dataclass(frozen=True)
class Live:
    """A spreadsheet formula. `value` is shown by a viewer that does not calculate."""

    formula: str
    value: float


Entry = Words | float | Live | None


@dataclass(frozen=True)
class Worksheet:
    """Unrounded figures and live formulas, for the workbook alone.

    A formula refers to the cells of its own row by the keys of `columns`: `{d}/{U_d}`.
    """

    title: Words
    introduction: Words
    columns: dict[str, Words]
    rows: Sequence[dict[str, Entry]]


@dataclass(frozen=True)
class Document:
    """A whole document. A long one has a cover and contents; a short one has a title block on its first page."""

    title: Words
    subject: str
    parts: Sequence[Part]
    facts: Sequence[tuple[Words, Words]] = ()
    number: str = ""
    author: str = ""
    issued: date | None = None
    draft: bool = False
    notice: Words = ""
    cover: bool = False
    worksheets: Sequence[Worksheet] = ()
    contents: bool = True  # After a cover.
    logo: bytes = b""  # A PNG.
    seal: Words = ""  # Marks the place for the seal on the cover.
    marking: Words = ""  # On every page of a confidential copy.
    ending: Words = ""  # Shows that no page is missing at the end.
    link: str = ""  # Where whoever holds the paper can check it. A QR code beside the title leads there.

    def blocks(self) -> list[Block]:
        """The parts in reading order, with sections, tables, figures and formulas numbered."""
        counts: Counter[str] = Counter()
        blocks: list[Block] = []
        for block in _flattened(self.parts, (), appendix=False):
            if isinstance(block, Table | Figure | Photo | Formula) and (name := series(block)):
                counts[name] += 1
                block = replace(block, number=counts[name])
            blocks.append(block)
        return blocks


def series(block: Table | Figure | Photo | Formula) -> str:
    """The series in which a block is numbered, if any."""
    if isinstance(block, Photo):
        return "Figure" if block.caption else ""
    return "" if isinstance(block, Table) and not block.numbered else type(block).__name__


def known(*rows: tuple[Words, Words | None]) -> list[tuple[Words, Words]]:
    """The facts that have a value."""
    return [(label, value) for label, value in rows if value]


def table(caption: Words, columns: Sequence[Column], rows: Iterable[Row], note: Words = "") -> Table:
    """A table less the columns in which nothing is known. A dash fills any other gap."""
    given = list(rows)
    used = [index for index in range(len(columns)) if any(row[index] for row in given)]
    filled = [[row[index] or ("—" if columns[index].centred else "") for index in used] for row in given]
    return Table(caption, [columns[index] for index in used], filled, note)


def prose(text: str) -> list[Paragraph]:
    """A person's own words, a paragraph to a line."""
    return [Paragraph(line.strip()) for line in text.splitlines() if line.strip()]


def is_empty(part: Part) -> bool:
    if isinstance(part, Section):
        return all(map(is_empty, part.parts))
    return part is None or (isinstance(part, Table | Facts) and not part.rows)


def _letters(number: int) -> str:
    """A to Z, then AA and BB, as Word counts."""
    return chr(ord("A") + (number - 1) % 26) * ((number + 25) // 26)


def _flattened(parts: Sequence[Part], above: tuple[str, ...], *, appendix: bool) -> Iterator[Block]:
    counts: Counter[bool] = Counter()
    for part in parts:
        if part is None or is_empty(part):
            continue
        if not isinstance(part, Section):
            yield part
            continue
        counts[part.appendix] += 1
        path = (*above, _letters(counts[True]) if part.appendix else str(counts[False]))
        number = _("Appendix {letter}", letter=path[0]) if part.appendix else ".".join(path)
        yield Heading(number, part.title, len(path), appendix or part.appendix, part.appendix and not part.runs_on)
        yield from _flattened(part.parts, path, appendix=appendix or part.appendix)
