"""The pilot's text as it was typed or pasted, read into headings, lists, tables and paragraphs.

Only the start of a line, and the bars or tabs of a table, mean anything. All else is text.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Annotated, Literal

from pydantic import AfterValidator, StringConstraints

from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.validation import printable

_ = translator("papers")

MAX_COLUMNS = 20
_HEADING = re.compile(r"[#＃]{1,6}\s+(\S.*)")
# Word pastes its bullets as characters of the Symbol and Wingdings fonts.
_BULLET = re.compile("(?:[-*]\\s|[•·●■◆▪\uf06c\uf06e\uf075\uf0a7\uf0b7\uf0d8\uf0fc])\\s*([^\t]+)")
_STEP = re.compile(r"((?:\d{1,3}|[a-z])[.)](?=\s)|\d{1,3}[、）]|[(（](?:\d{1,3}|[a-z])[)）]|[①-⑳])\s*([^\t]+)")
_PICTURE = re.compile(r"[\[【]\s*(?:picture|图片?)\s*([0-9]{1,2})\s*[\]】]", re.IGNORECASE)
_CAPTION = re.compile(r"(?:table|表)\s*[:：]\s*(\S.*)", re.IGNORECASE)
_OWN_CAPTION = re.compile(r"(?:table|附?表)\s*[A-Z]?[0-9.\-]*[0-9][\s.:：][^。，]{1,80}", re.IGNORECASE)
_RULE = re.compile(r":?-+:?")
# Excel quotes a cell that has a line break in it.
_QUOTED_CELL = re.compile(r'(?:(?<=\t)|^(?=[^\t]{0,500}"\t))"((?:[^"\t]|""){1,500})"(?=\t|$)', re.MULTILINE)
_BREAK = "\x1f"  # Typed text cannot hold it.


@dataclass(frozen=True)
class TextLine:
    kind: Literal["heading", "paragraph", "bullet", "step"]
    text: str
    label: str = ""  # A step's number, as typed.


@dataclass(frozen=True)
class TextTable:
    """The first row is the header. A caption that has its own number is not `numbered` again."""

    rows: list[list[str]]
    caption: str = ""
    numbered: bool = False


@dataclass(frozen=True)
class PicturePlace:
    number: int  # Among the chapter's pictures, from 1.
    typed: str


TextBlock = TextLine | TextTable | PicturePlace


def read_blocks(text: str) -> list[TextBlock]:
    blocks: list[TextBlock] = []
    for rows, lines in _runs(text):
        if not rows or max(map(len, rows)) > MAX_COLUMNS:
            blocks += [_line(line.replace(_BREAK, " ").strip()) for line in lines if line.strip()]
            continue
        before = blocks[-1] if blocks else None
        above = before.text if isinstance(before, TextLine) and before.kind == "paragraph" else ""
        if caption := _CAPTION.fullmatch(above):
            blocks[-1] = TextTable(_squared(rows), caption[1], numbered=True)
        elif _OWN_CAPTION.fullmatch(above):
            blocks[-1] = TextTable(_squared(rows), above)
        else:
            blocks.append(TextTable(_squared(rows)))
    return blocks


def require_printable_tables(text: str) -> None:
    if any(len(row) > MAX_COLUMNS for rows, _lines in _runs(text) for row in rows):
        raise InputError(_("a table may have at most {limit} columns", limit=MAX_COLUMNS))


def _trimmed(text: str) -> str:
    """Strip a text, but for the tab of a pasted table whose first cell is empty."""
    # Word pastes a line break within a paragraph as a vertical tab.
    text = printable(re.sub("\r\n?|[\x0b\x0c]", "\n", text))
    first = len(text) - len(text.lstrip())
    start = text.rfind("\n", 0, first) + 1
    return text[start if "\t" in text[start:first] else first :].rstrip()


Manuscript = Annotated[str, StringConstraints(max_length=20_000), AfterValidator(_trimmed)]


def _runs(text: str) -> Iterator[tuple[list[list[str]], list[str]]]:
    """Each run of like lines: the rows of the table that they make, if any, and the lines."""
    unquoted = _QUOTED_CELL.sub(_unquoted, text)
    for separator, run in groupby(unquoted.splitlines(), _separator):
        lines = list(run)
        rows: list[list[str]] = []
        if separator == "\t":
            rows = [line.split("\t") for line in lines]
        elif separator == "|":
            rows = _barred_rows(lines)
        filled = [[cell.replace(_BREAK, "\n").strip() for cell in row] for row in rows if "".join(row).strip()]
        # Indented paragraphs have tabs too.
        several = any(sum(map(bool, row)) > 1 for row in filled)
        yield filled if several and len(lines) > 1 else [], lines


def _unquoted(cell: re.Match[str]) -> str:
    return cell[1].replace('""', '"').replace("\n", _BREAK) if "\n" in cell[1] else cell[0]


def _separator(line: str) -> str:
    bare = line.strip()
    if _BULLET.fullmatch(bare) or _STEP.fullmatch(bare):
        return ""
    if "\t" in line:
        return "\t"
    return "|" if "|" in line or "｜" in line else ""


def _barred_rows(lines: Sequence[str]) -> list[list[str]]:
    """The rows of a table typed with bars. Sentences about |En| have bars too, but no frame and no rule."""
    typed = [line.strip().replace("｜", "|") for line in lines]
    rows = [_barred_cells(line) for line in typed]
    ruled = len(rows) > 1 and all(map(_RULE.fullmatch, rows[1]))
    if ruled:
        return [rows[0], *rows[2:]]
    return rows if all(line.startswith("|") and line.endswith("|") for line in typed) else []


def _barred_cells(line: str) -> list[str]:
    kept = re.sub(r"(?<=\s)\|(E_?n|z|d)\|", r"\\|\1\\|", line)
    cells = re.split(r"(?<!\\)\|", kept)
    if kept.startswith("|"):
        del cells[0]
    if not cells[-1]:
        del cells[-1]
    return [cell.replace("\\|", "|").strip() for cell in cells]


def _squared(rows: list[list[str]]) -> list[list[str]]:
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def _line(line: str) -> TextBlock:
    if heading := _HEADING.fullmatch(line):
        return TextLine("heading", heading[1])
    if picture := _PICTURE.fullmatch(line):
        return PicturePlace(int(picture[1]), line)
    if bullet := _BULLET.fullmatch(line):
        return TextLine("bullet", bullet[1])
    if step := _STEP.fullmatch(line):
        return TextLine("step", step[2], step[1])
    return TextLine("paragraph", line.replace("\t", " "))
