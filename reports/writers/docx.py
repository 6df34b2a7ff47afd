"""A Word file to finish in Word or WPS: styles, numbered headings, fields, real tables and editable equations."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from functools import cache

import docx
from docx.shared import Mm
from docx.text.paragraph import Paragraph as WordParagraph

from comparison.language import translator
from reports.charts import drawing
from reports.document import (
    Block,
    Document,
    Facts,
    Figure,
    Formula,
    Heading,
    Paragraph,
    Photo,
    Signatures,
    Table,
    series,
)
from reports.text import Joined, Words, plain_text, spans
from reports.writers import layout
from reports.writers.equations import equation
from reports.writers.typeset import bitmaps
from reports.writers.word_styles import APPENDIX_LIST, borders, element, prepare
from reports.writers.word_tables import cell, grid, paragraph, results, row, runs

_ = translator("reports")

_ROLES = {"body": "BodyText", "item": "ListBullet", "note": "Note", "notice": "Notice"}
_NEW_PAGE = "<w:pageBreakBefore/>"
_WITH_NEXT = "<w:keepNext/>"
_CENTRED = '<w:jc w:val="center"/>'
_UNDERLINE = borders("6E6E6E", bottom=4)
# Stands in a caption or a footer where a field will go.
_SLOT = "\ufffc"
# Where Times New Roman is absent, the font in its place may be this much wider. A number must not wrap even then.
_SUBSTITUTE = 1.28
# Stands for a table of results until the file is saved. As elements, a large report's would take 1.5 GB.
_TABLE = "<!--table-->"


def write(document: Document, language: str) -> bytes:
    blocks = document.blocks()
    writer = _Writer(language, [block for block in blocks if isinstance(block, Figure)])
    writer.margins(document)
    if document.cover:
        writer.cover(document)
        if document.contents:
            writer.contents(blocks)
    else:
        writer.title(document)
    for index, block in enumerate(blocks):
        fresh_page = document.cover and index == 0
        if fresh_page and not isinstance(block, Heading):
            writer.add("Normal", "", _NEW_PAGE)
        writer.block(block, index, fresh_page=fresh_page, leads_on=layout.leads_on(blocks, index, document))
    if document.ending:
        writer.add("Normal", writer.runs(document.ending), _CENTRED)
    return writer.saved(document)


def _field(instruction: str, shown: str, *, opens: bool = True, closes: bool = True) -> str:
    """A field with the text that it shows. One that spans paragraphs opens in the first and closes in the last."""

    def mark(kind: str) -> str:
        return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'

    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    opening = mark("begin") + code + mark("separate") if opens else ""
    closing = mark("end") if closes else ""
    return opening + shown + closing


@cache
def _blank(language: str) -> bytes:
    """An empty file with our styles. Defining them is half the work of a short document."""
    file, saved = docx.Document(), io.BytesIO()
    prepare(file, language, plain_text(_("Appendix {letter}", letter="%1"), language))
    file.save(saved)
    return saved.getvalue()


class _Writer:
    def __init__(self, language: str, figures: Sequence[Figure]) -> None:
        self.language = language
        self.file = docx.Document(io.BytesIO(_blank(language)))
        self.end = self.file.element.body.sectPr
        self.tables: list[bytes] = []
        self.pictures = iter(bitmaps([drawing(figure.chart, language) for figure in figures]))

    def runs(self, words: Words, *, bold: bool = False) -> str:
        return runs(spans(words, self.language), bold=bold)

    def with_fields(self, words: Words, *fields: str) -> str:
        """`words` with a field in each of its first slots."""
        xml = self.runs(words)
        for field in fields:
            xml = xml.replace(_SLOT, f'</w:t></w:r>{field}<w:r><w:t xml:space="preserve">', 1)
        return xml

    def add(self, style: str, content: str, properties: str = "") -> None:
        self.end.addprevious(element("body", paragraph(style, content, properties))[0])

    def space(self, points: int, *, leads_on: bool = False) -> None:
        spacing = f'<w:spacing w:line="{points * 20}" w:lineRule="exact"/>'
        self.add("Normal", "", _WITH_NEXT + spacing if leads_on else spacing)

    def margins(self, document: Document) -> None:
        section = self.file.sections[0]
        section.different_first_page_header_footer = document.cover
        running, number = layout.page_header(document, self.language, _SUBSTITUTE)
        marks = self.runs(number)
        if document.draft or document.marking:
            marks += self.runs(Joined(("  ", layout.marks(document))), bold=True)
        rule = f"<w:pBdr>{borders('787878', bottom=4)}</w:pBdr>"
        folio = self.with_fields(
            _("Page {page} of {pages}", page=_SLOT, pages=_SLOT),
            *(_field(name, self.runs("1")) for name in ("PAGE", "NUMPAGES")),
        )
        for margin, xml in (
            (section.header, paragraph("Header", f"{self.runs(running)}<w:r><w:tab/></w:r>{marks}", rule)),
            (section.footer, paragraph("Footer", folio)),
        ):
            blank = margin.paragraphs[0]._p
            blank.getparent().replace(blank, element("body", xml)[0])

    def cover(self, document: Document) -> None:
        self.add("Normal", self.runs(document.number))
        self.add("Draft", self.runs(layout.marks(document)))
        self.space(40 if document.logo else 100)
        self.logo(document.logo)
        self.add("Subtitle", self.runs(document.subject))
        rule = borders(layout.NAVY, clear_by=8, bottom=12)
        self.add("Title", self.runs(document.title), f"<w:pBdr>{rule}</w:pBdr>")
        self.space(60)
        rows = [self.underlined(self.runs(label, bold=True), self.runs(value)) for label, value in document.facts]
        if rows:
            self.end.addprevious(grid([0.26, 0.54], [row(cells, height_mm=10) for cells in rows]))
        self.space(50)
        self.notice(document.notice)
        self.add("Imprint", self.runs(document.author))
        if document.seal:
            self.add("Normal", self.runs(document.seal), _CENTRED)

    def logo(self, logo: bytes) -> None:
        if logo:
            self.drawn(logo, layout.logo_size(logo)[0]).paragraph_format.space_after = Mm(3)

    def drawn(self, content: bytes, width_mm: float, description: str = "") -> WordParagraph:
        """Add a picture in a paragraph of its own."""
        holder = self.file.add_paragraph(style="Picture")
        inline = holder.add_run().add_picture(io.BytesIO(content), width=Mm(width_mm))._inline
        # Unless told, LibreOffice leaves 3 mm beside a picture, which pushes a full-width one into the margin.
        inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        if description:
            inline.docPr.set("descr", description)
        return holder

    def underlined(self, label: str, value: str = "") -> list[str]:
        centred = paragraph("Normal", value, _CENTRED)
        return [
            cell(paragraph("Normal", label, _WITH_NEXT + '<w:spacing w:before="100"/>'), align="bottom"),
            cell(centred, rule=_UNDERLINE, align="bottom"),
        ]

    def contents(self, blocks: Sequence[Block]) -> None:
        """Add a real table of contents. Only Word can know the page numbers, and it adds them on opening."""
        self.add("Imprint", self.runs(layout.CONTENTS), _NEW_PAGE)
        headings = [(index, block) for index, block in enumerate(blocks) if isinstance(block, Heading)]
        for index, heading in headings:
            name = self.runs(Joined((heading.number, heading.title), "\u2003"))
            entry = f'<w:hyperlink w:anchor="_Toc{index}">{name}</w:hyperlink>'
            first, last = index == headings[0][0], index == headings[-1][0]
            self.add(f"toc{heading.level}", _field(r'TOC \o "1-2" \h', entry, opens=first, closes=last))
        self.file.settings.element.xpath("w:compat")[0].addprevious(element("updateFields", val="true"))

    def title(self, document: Document) -> None:
        self.logo(document.logo)
        if document.link:
            self.title_beside_code(document)
        else:
            self.add("ShortTitle", self.runs(document.title))
            self.add("Subtitle", self.runs(document.subject))
        self.notice(document.notice)
        if document.facts:
            self.facts(Facts(document.facts))

    def title_beside_code(self, document: Document) -> None:
        name = paragraph("ShortTitle", self.runs(document.title)) + paragraph("Subtitle", self.runs(document.subject))
        caption = paragraph("Note", self.runs(layout.QR_CAPTION), _CENTRED)
        table = grid([0.16, 0.68, 0.16], [row([cell(paragraph("Normal", "")), cell(name), cell(caption)])])
        self.end.addprevious(table)
        code = self.drawn(layout.qr_code(document.link), layout.QR_MM, document.link)
        code.paragraph_format.space_before = code.paragraph_format.space_after = Mm(0)
        table.xpath(".//w:p")[-1].addprevious(code._p)
        self.space(2)  # Word would join two tables that touch.

    def notice(self, words: Words) -> None:
        if words:
            frame = borders(layout.RED, clear_by=5, top=6, left=6, bottom=6, right=6)
            self.add("Notice", self.runs(words), f"<w:pBdr>{frame}</w:pBdr>")

    def block(self, block: Block, index: int, *, fresh_page: bool, leads_on: bool) -> None:
        match block:
            case Heading():
                self.heading(block, index, fresh_page=fresh_page or block.fresh_page)
            case Paragraph(words, "notice"):
                self.notice(words)
            case Paragraph(words, "step", label):
                self.add("Step", f"{self.runs(label)}<w:r><w:tab/></w:r>{self.runs(words)}")
            case Paragraph(words, role):
                self.add(_ROLES[role], self.runs(words), _WITH_NEXT if leads_on else "")
            case Formula(source, number):
                cells = ["", equation(source), self.runs(f"({number})")]
                spacing = '<w:spacing w:before="60" w:after="60"/><w:jc w:val="center"/>'
                line = row([cell(paragraph("Normal", each, spacing)) for each in cells])
                self.end.addprevious(grid([0.07, 0.86, 0.07], [line]))
            case Table():
                self.table(block, leads_on=leads_on)
            case Facts():
                self.facts(block)
            case Figure():
                self.picture(block, next(self.pictures), layout.TEXT_WIDTH_MM)
            case Photo():
                self.picture(block, block.content, layout.photo_size(block)[0])
            case Signatures():
                self.signatures(block, leads_on=leads_on)

    def table(self, table: Table, *, leads_on: bool) -> None:
        self.caption(table, _WITH_NEXT)
        laid_out = layout.set_table(table, self.language, _SUBSTITUTE)
        self.tables.append(results(laid_out, leads_on=leads_on or bool(table.note)).encode())
        self.end.addprevious(element("body", _TABLE)[0])
        if table.note:
            self.add("Note", self.runs(table.note), _WITH_NEXT if leads_on else "")
        else:
            self.space(8, leads_on=leads_on)

    def picture(self, block: Figure | Photo, content: bytes, width_mm: float) -> None:
        self.drawn(content, width_mm, plain_text(block.caption, self.language))
        self.caption(block)

    def signatures(self, block: Signatures, *, leads_on: bool) -> None:
        lines = [self.underlined(self.runs(role)) + self.underlined(self.runs(layout.DATE)) for role in block.roles]
        shares = [0.3, 0.38, 0.08, 0.24]
        if block.seal:
            shares = [0.25, 0.22, 0.08, 0.15, 0.3]
            for index, cells in enumerate(lines):
                seal = self.runs(block.seal if index == len(lines) // 2 else "")
                cells.append(cell(paragraph("Normal", seal, _CENTRED)))
        self.end.addprevious(grid(shares, [row(cells, height_mm=13) for cells in lines]))
        self.space(14, leads_on=leads_on)

    def heading(self, heading: Heading, index: int, *, fresh_page: bool) -> None:
        lettered = f'<w:numPr><w:ilvl w:val="{heading.level - 1}"/><w:numId w:val="{APPENDIX_LIST}"/></w:numPr>'
        marked = f'<w:bookmarkStart w:id="{index}" w:name="_Toc{index}"/>{self.runs(heading.title)}'
        properties = _NEW_PAGE if fresh_page else ""
        if heading.appendix:
            properties += lettered
        self.add(f"Heading{heading.level}", f'{marked}<w:bookmarkEnd w:id="{index}"/>', properties)

    def caption(self, block: Table | Figure | Photo, properties: str = "") -> None:
        counters = [_field(f"SEQ {name}", self.runs(str(block.number)))] if (name := series(block)) else []
        self.add("Caption", self.with_fields(block.label(_SLOT), *counters), properties)

    def facts(self, facts: Facts) -> None:
        rows = [
            row(
                [
                    cell(paragraph("Fact", self.runs(label)), fill=layout.SHADE),
                    cell(paragraph("Fact", self.runs(value))),
                ],
                height_mm=9 if facts.form else 0,
                splits=True,
            )
            for label, value in facts.rows
        ]
        rules = borders("969696", top=4, left=4, bottom=4, right=4, insideH=4, insideV=4)
        self.end.addprevious(grid([0.28, 0.72], rows, rules))
        self.space(8)

    def saved(self, document: Document) -> bytes:
        about = self.file.core_properties
        about.title = plain_text(layout.running_title(document), self.language)[:255]
        about.author = about.last_modified_by = document.author[:255]
        about.comments = ""
        about.created = about.modified = layout.file_time(document)
        package = self.file.part.package
        for key in [key for key, link in package.rels.items() if link.reltype.endswith("thumbnail")]:
            del package.rels[key]
        written, timeless = io.BytesIO(), io.BytesIO()
        self.file.save(written)
        # The library stamps each member with the clock.
        with zipfile.ZipFile(written) as source, zipfile.ZipFile(timeless, "w") as target:
            for name in source.namelist():
                member, content = zipfile.ZipInfo(name), source.read(name)
                member.compress_type = zipfile.ZIP_DEFLATED
                with target.open(member, "w") as file:
                    file.writelines(self.with_tables(content) if name == "word/document.xml" else [content])
        return timeless.getvalue()

    def with_tables(self, body: bytes) -> Iterator[bytes]:
        for before, table in zip(body.split(_TABLE.encode()), [*self.tables, b""], strict=True):
            yield from (before, table)
