"""What the writers share: column widths, decimal alignment and the fixed wording of a page."""

import io
import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from comparison.language import columns, translator
from reports.document import (
    Block,
    Cell,
    Document,
    Facts,
    Figure,
    Formula,
    Heading,
    Paragraph,
    Photo,
    Signatures,
    Table,
    Tone,
)
from reports.text import Joined, Number, Span, Words, plain_text, spans

_ = translator("reports")

TEXT_WIDTH_MM = 160
TABLE_POINTS = 9
# In ems of the table's type.
_LINE = TEXT_WIDTH_MM / 25.4 * 72 / TABLE_POINTS
_PADDING = 1.1
_DIGIT = 0.5
# A column of each kind keeps its cells on one line up to this width.
_UNWRAPPED = {"text": 8, "name": 16, "short": 20, "number": 20}
LOGO_MM = (60, 16)  # The box that a logo is fitted into.
_PHOTO_HEIGHT_MM = {"JPEG": 95, "PNG": 200}  # A PNG may be a whole page that was scanned.
_PHOTO_DOTS_PER_MM = 150 / 25.4
FORM_ROW_MM = 7.5  # Room for handwriting.
SEAL_MM = 42  # The diameter of an institute's seal.
QR_MM = 22

NAVY, SHADE, RED = "17365D", "E9EDF2", "9C1C1C"
TONES = {"bad": "F3D3D0", "doubtful": "FBF0D2"}
DRAFT, CONTENTS, DATE = _("DRAFT"), _("Contents"), _("Date")
QR_CAPTION = _("Scan to check")
CODE_POINT_NOTE = _("A code such as [U+20BB7] is the Unicode number of a rare character that the fonts do not have.")


class SetCell(NamedTuple):
    """A cell as it is set. `shift` moves a centred number right, in ems, to line up a column's decimal points."""

    spans: list[Span]
    centred: bool
    tone: Tone = ""
    shift: float = 0


@dataclass(frozen=True)
class SetTable:
    points: float
    ems: list[float]  # At which nothing would wrap.
    shares: list[float]
    header: list[SetCell]
    rows: list[list[SetCell]]
    form: bool = False

    @property
    def breakable(self) -> bool:
        """Whether the table may break across pages. A short one stays on one."""
        return len(self.rows) > 15 or self.tall_rows or sum(map(_length, self.rows)) > 1100

    @cached_property
    def tall_rows(self) -> bool:
        """Whether rows may break across pages. Word would cut off a row that is taller than the page."""
        return max(map(_length, self.rows)) > 400


def _length(row: Sequence[SetCell]) -> int:
    return sum(len(span.text) for cell in row for span in cell.spans)


def file_time(document: Document) -> datetime:
    """The time in a file's metadata. The clock would make each copy differ."""
    return datetime.combine(document.issued or date(2000, 1, 1), time(), UTC)


def leads_on(blocks: Sequence[Block], index: int, document: Document) -> bool:
    """Whether a block stays on the page of the next. An introduction does, and so does what is signed for."""
    block, after = blocks[index], blocks[index + 1 : index + 2]
    if not after:
        return bool(document.ending)
    if _is_signed_for(blocks, index):
        return True
    if isinstance(after[0], Paragraph) and after[0].role == "note":
        return True  # Small print never starts a page.
    if isinstance(block, Paragraph):
        opens = isinstance(blocks[max(0, index - 1)], Heading) and isinstance(after[0], Table | Facts | Figure | Photo)
        announces = plain_text(block.words, "en").endswith((":", "："))
        return block.role == "body" and (opens or announces or isinstance(after[0], Formula))
    return False


def _is_signed_for(blocks: Sequence[Block], index: int) -> bool:
    """Whether a block is among the last before signatures: two paragraphs, or one table, and their small print."""
    paragraphs = 0
    for block in blocks[index + 1 : index + 8]:
        if isinstance(block, Signatures):
            return paragraphs < 2
        if isinstance(block, Paragraph):
            paragraphs += block.role != "note"
        elif not isinstance(block, Heading):
            return False
    return False


def logo_size(logo: bytes) -> tuple[float, float]:
    """A logo's width and height in millimetres. A PNG's header holds its size in pixels at these offsets."""
    across, down = int.from_bytes(logo[16:20]), int.from_bytes(logo[20:24])
    scale = min(LOGO_MM[0] / across, LOGO_MM[1] / down)
    return round(across * scale, 2), round(down * scale, 2)


def photo_size(photo: Photo) -> tuple[float, float]:
    """A picture's width and height in millimetres. A small one is not blown up."""
    from PIL import Image  # Few documents need it.

    picture = Image.open(io.BytesIO(photo.content))
    tallest = _PHOTO_HEIGHT_MM[picture.format or "PNG"]
    scale = min(TEXT_WIDTH_MM / picture.width, tallest / picture.height, 1 / _PHOTO_DOTS_PER_MM)
    return round(picture.width * scale, 2), round(picture.height * scale, 2)


def data_url(picture: bytes) -> str:
    kind = "png" if picture.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{b64encode(picture).decode()}"


def qr_code(link: str) -> bytes:
    """A link's QR code (ISO/IEC 18004) as a PNG. The page's margin completes its quiet zone."""
    import segno  # Few documents need it.

    picture = io.BytesIO()
    segno.make_qr(link, error="m").save(picture, kind="png", scale=12, border=2)
    return picture.getvalue()


def marks(document: Document) -> Words:
    """What every page says of the copy: that it is confidential, or a draft."""
    return Joined(tuple(mark for mark in (document.marking, DRAFT if document.draft else "") if mark), " · ")


def running_title(document: Document) -> Words:
    return Joined(tuple(part for part in (document.subject, document.title) if part), " · ")


@lru_cache(maxsize=16384)
def width(text: str, stretch: float = 1) -> float:
    """Estimate the width of a text, in ems."""
    return sum(advance if advance == 1 else advance * stretch for advance in map(_advance, text))


@cache
def _advance(character: str) -> float:
    if columns(character) == 2:
        return 1
    if character in " \u00a0.,:;/()-fijlrt":
        return 0.3
    return 0.75 if character.isupper() or character in "mw−±" else 0.5


def page_header(document: Document, language: str, stretch: float = 1) -> tuple[str, str]:
    """The running title and the document's number, cut to fit one line."""
    number = _shortened(document.number, 18)
    title = plain_text(running_title(document), language)
    room = _LINE / stretch - width(number) - width(plain_text(marks(document), language)) - 2
    return title if width(title) <= room else _shortened(document.subject, room), number


def _shortened(text: str, room: float) -> str:
    short, keep = text, len(text) // 2
    while width(short) > room:
        short, keep = f"{text[:keep]}…{text[-keep:]}", keep - 1
    return short


def set_table(table: Table, language: str, stretch: float = 1) -> SetTable:
    """Choose a table's column widths and type size. One that is too wide for the page gets smaller type.

    `stretch` allows for a Latin font that is wider than Times.
    """
    columns = list(zip(*table.cells(), strict=True))
    set_columns = [
        [
            SetCell(spans(cell.words, language), column.centred, cell.tone, shift)
            for cell, shift in zip(cells, _shifts(cells), strict=True)
        ]
        for column, cells in zip(table.columns, columns, strict=True)
    ]
    titles = (column.title.rstrip("\n") if isinstance(column.title, str) else column.title for column in table.columns)
    header = [SetCell(spans(title, language), each.centred) for title, each in zip(titles, table.columns, strict=True)]
    needs = [
        _needs(plain_text(column.title, language), cells, _UNWRAPPED[column.kind], stretch)
        for column, cells in zip(table.columns, set_columns, strict=True)
    ]
    fitting = TABLE_POINTS * _LINE / sum(least for least, _whole in needs)
    points = max(5, min(TABLE_POINTS, int(2 * fitting) / 2))
    return SetTable(
        points,
        [whole for _least, whole in needs],
        _shares(needs),
        header,
        [list(row) for row in zip(*set_columns, strict=True)],
        table.form,
    )


def column_ems(table: SetTable) -> list[float]:
    """The columns' widths, in ems of the table's type."""
    return [share / sum(table.shares) * _LINE * TABLE_POINTS / table.points for share in table.shares]


def _shifts(cells: Sequence[Cell]) -> list[float]:
    leans = [_lean(cell.words.digits) if isinstance(cell.words, Number) else None for cell in cells]
    found = [each for each in leans if each is not None]
    middle = (min(found) + max(found)) / 2 if found else 0
    return [0 if each is None else round(each - middle, 3) for each in leans]


@lru_cache(maxsize=16384)
def _lean(digits: str) -> float:
    whole, point, fraction = digits.partition(".")
    return (len(point) / 2 + len(fraction) - len(whole) - whole.count("-") / 8) * _DIGIT / 2


def _needs(title: str, cells: Sequence[SetCell], unwrapped: float, stretch: float) -> tuple[float, float]:
    """The least width of a column, and the width at which nothing wraps. A title's own lines are kept whole."""
    texts = ["".join([span.text for span in cell.spans]) for cell in cells]
    bold = [1.12 if cell.tone == "bad" else 1 for cell in cells]
    whole = max(
        width(text, stretch) * b + 2 * abs(cell.shift) for text, b, cell in zip(texts, bold, cells, strict=True)
    )
    longest_word = max((width(word, stretch) for word in re.findall(r"[!-~]+", title)), default=2)
    longest_line = max(width(line, stretch) for line in title.split("\n"))
    least = max(min(whole, unwrapped), min(longest_line, 20) if "\n" in title else min(longest_word, 8))
    return least + _PADDING, max(least, whole, longest_line) + _PADDING


def _shares(needs: Sequence[tuple[float, float]]) -> list[float]:
    """Each column's share of the line. Spare room widens all; a lack is borne by the widest, down to their least."""

    def capped(cap: float) -> list[float]:
        return [max(least, min(whole, cap * (whole / 10) ** 0.3)) for least, whole in needs]

    cap = _LINE
    while cap > 1 and sum(capped(cap)) > _LINE:
        cap -= 0.2
    widths = capped(cap)
    margin = min(3, max(0, _LINE - sum(widths)) / len(widths))
    return [round((each + margin) / (sum(widths) + margin * len(widths)), 4) for each in widths]
