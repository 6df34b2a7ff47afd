"""The pilot's own chapters and annexes, and any other text of its that may hold lists and tables."""

import re
from collections.abc import Sequence

from comparison.dossier.round import Dossier
from comparison.language import translator
from comparison.protocol.chapters import Chapter, Picture, Place
from comparison.protocol.manuscript import PicturePlace, TextLine, TextTable, read_blocks
from reports.document import Column, Paragraph, Part, Photo, Section, Table
from reports.text import Number, Words

_ = translator("reports")

# Only what a spreadsheet would show again as it was typed: 007 is a name.
_NUMBER = re.compile(r"(?!-0(\.0*)?$)-?(0|[1-9][0-9]*)(\.[0-9]+)?")
_SHORT_CELL = 12


def chapters(dossier: Dossier, place: Place) -> list[Section]:
    """The chapters for one place of a paper. Those on the artifact go inside its section."""
    sections = []
    for chapter in dossier.chapters:
        if chapter.place != place:
            continue
        parts = _written(dossier, chapter)
        if place == "artifact":
            # Headings have two levels, so here the chapter's own stand beside it.
            headed = [part for part in parts if isinstance(part, Section)]
            sections += [Section(chapter.title, parts[: len(parts) - len(headed)] or [Paragraph("")]), *headed]
        else:
            sections.append(Section(chapter.title, parts or [Paragraph("")], appendix=place == "annex"))
    return sections


def _written(dossier: Dossier, chapter: Chapter) -> list[Part]:
    def shown(picture: Picture) -> Part:
        if picture.id in dossier.pictures:
            return Photo(dossier.pictures[picture.id], picture.caption)
        return Paragraph(_("A picture is left out of the participants' copy."), "note")

    return manuscript(chapter.text, [shown(picture) for picture in chapter.pictures])


def manuscript(text: str, pictures: Sequence[Part] = ()) -> list[Part]:
    """A text's parts, for a section of the first level. A picture that the text does not place comes last."""
    parts: list[Part] = []
    unplaced, inside = dict(enumerate(pictures, 1)), parts
    for block in read_blocks(text):
        match block:
            case TextLine("heading", title):
                if not inside and inside is not parts:
                    inside.append(Paragraph(""))  # An empty section would be left out, and its heading lost.
                inside = []
                parts.append(Section(title, inside))
            case TextLine("bullet", words):
                inside.append(Paragraph(words, "item"))
            case TextLine("step", words, label):
                inside.append(Paragraph(words, "step", label))
            case TextLine(text=words):
                inside.append(Paragraph(words))
            case TextTable():
                inside.append(_table(block))
            case PicturePlace(number, typed):
                inside.append(unplaced.pop(number, Paragraph(typed)))
    inside += unplaced.values()
    if parts and not inside:
        inside.append(Paragraph(""))
    return parts


def _table(typed: TextTable) -> Table:
    header, *rows = typed.rows
    rows = rows or [[""] * len(header)]
    columns = [
        Column(title, "short" if all(len(row[index]) <= _SHORT_CELL for row in rows) else "text")
        for index, title in enumerate(header)
    ]
    cells: list[list[Words]] = [[Number(cell) if _NUMBER.fullmatch(cell) else cell for cell in row] for row in rows]
    return Table(typed.caption, columns, cells, numbered=typed.numbered)
