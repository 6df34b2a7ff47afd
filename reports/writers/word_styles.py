"""The page and the named styles of a Word file, so that a pilot who edits it changes each in one place."""

from dataclasses import dataclass

from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor

from reports.writers.layout import NAVY, RED, TABLE_POINTS, TEXT_WIDTH_MM

# Clear of the lists that the library's blank file defines.
HEADING_LIST, APPENDIX_LIST = 91, 92


@dataclass(frozen=True)
class _Style:
    points: float
    before: float = 0
    after: float = 0
    align: Align | None = None
    colour: str = "000000"
    display: bool = False
    with_next: bool = False


_STYLES = {
    "Normal": _Style(10.5),
    "Body Text": _Style(10.5, 3, 4, Align.JUSTIFY),
    "List Bullet": _Style(10.5, 0, 4, Align.JUSTIFY),
    "Step": _Style(10.5, 0, 4, Align.JUSTIFY),
    "Title": _Style(26, 12, 12, Align.CENTER, NAVY, display=True),
    "Short Title": _Style(19, 0, 6, Align.CENTER, NAVY, display=True),
    "Subtitle": _Style(15, 0, 12, Align.CENTER),
    "Imprint": _Style(14, 18, 12, Align.CENTER, NAVY, display=True),
    "Heading 1": _Style(13.5, 18, 6, None, NAVY, display=True, with_next=True),
    "Heading 2": _Style(11.5, 13, 5, None, NAVY, display=True, with_next=True),
    "Caption": _Style(9, 8, 5, Align.CENTER),
    "Table Text": _Style(TABLE_POINTS, 1, 1),
    "Table Centred": _Style(TABLE_POINTS, 1, 1, Align.CENTER),
    "Fact": _Style(9.5, 2.5, 2.5),
    "Picture": _Style(10.5, 10, 0, Align.CENTER, with_next=True),
    "Note": _Style(8.5, 4, 8, colour="323232"),
    "Notice": _Style(9.5, 10, 10, Align.CENTER, RED),
    "Draft": _Style(14, 0, 0, Align.RIGHT, RED, display=True),
    "Header": _Style(8.5, colour="464646"),
    "Footer": _Style(8.5, align=Align.CENTER, colour="464646"),
    "toc 1": _Style(10.5, 6, 0),
    "toc 2": _Style(10.5, 2, 0),
}


def element(tag: str, inside: str = "", **attributes: object) -> BaseOxmlElement:
    """An element of the main Word namespace. Not for a user's text, which goes through the library."""
    written = "".join(f' w:{name}="{value}"' for name, value in attributes.items())
    made: BaseOxmlElement = parse_xml(f"<w:{tag} {nsdecls('w')}{written}>{inside}</w:{tag}>")
    return made


def borders(colour: str, *, clear_by: int = 0, **eighths_of_a_point: int) -> str:
    """Lines at the sides named. They stand `clear_by` so many points from the text."""
    return "".join(
        f'<w:{side} w:val="single" w:sz="{size}" w:space="{clear_by}" w:color="{colour}"/>'
        for side, size in eighths_of_a_point.items()
    )


def prepare(file: WordFile, language: str, appendix: str) -> None:
    """Set up the page and the styles. `appendix` is the wording of an appendix's number, with %1 for its letter."""
    section = file.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm((210 - TEXT_WIDTH_MM) / 2)
    section.top_margin, section.bottom_margin = Mm(27), Mm(24)
    for name, style in _STYLES.items():
        _define(file, name, style)
    for name in ("Body Text", "List Bullet", "Step"):
        file.styles[name].paragraph_format.line_spacing = 1.3 if language == "zh" else 1.1
    # A frame is drawn outside its paragraph.
    framed = file.styles["Notice"].paragraph_format
    framed.left_indent = framed.right_indent = Pt(6)
    step = file.styles["Step"].paragraph_format
    step.left_indent, step.first_line_indent = Pt(37), Pt(-27)
    if language == "zh":
        file.styles["Body Text"].paragraph_format.first_line_indent = Pt(21)
    for name in ("Header", "toc 1", "toc 2"):
        leader = WD_TAB_LEADER.SPACES if name == "Header" else WD_TAB_LEADER.DOTS
        file.styles[name].paragraph_format.tab_stops.add_tab_stop(Mm(TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT, leader)
    file.styles["toc 2"].paragraph_format.left_indent = Pt(16)
    _number_headings(file, appendix)
    # The library's blank file opens in compatibility mode, and falls back to Japanese fonts.
    file.settings.element.xpath('.//w:compatSetting[@w:name="compatibilityMode"]')[0].set(qn("w:val"), "15")
    file.settings.element.xpath("w:themeFontLang")[0].set(qn("w:eastAsia"), "zh-CN")


def _define(file: WordFile, name: str, style: _Style) -> None:
    if name not in file.styles:
        file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc"))
    made = file.styles[name]
    for stock in made.element.xpath("w:rPr | w:pPr/*[not(self::w:numPr or self::w:outlineLvl)]"):
        stock.getparent().remove(stock)
    chinese = "SimHei" if style.display else "SimSun"
    properties = made.element.get_or_add_rPr()
    properties.append(element("rFonts", ascii="Times New Roman", hAnsi="Times New Roman", eastAsia=chinese))
    properties.append(element("lang", val="en-GB", eastAsia="zh-CN"))
    made.font.size, made.font.bold = Pt(style.points), style.display
    made.font.color.rgb = RGBColor.from_string(style.colour)
    layout = made.paragraph_format
    layout.space_before, layout.space_after, layout.line_spacing = Pt(style.before), Pt(style.after), 1.0
    layout.alignment, layout.keep_with_next, layout.widow_control = style.align, style.with_next, True


def _number_headings(file: WordFile, appendix: str) -> None:
    """Have Word number the headings, so that a section that the pilot adds renumbers the rest."""
    numbering = file.part.numbering_part.element
    for number, form, first in ((HEADING_LIST, "decimal", "%1"), (APPENDIX_LIST, "upperLetter", appendix)):
        levels = "".join(
            f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{numerals}"/>'
            + (f'<w:pStyle w:val="Heading{level + 1}"/>' if number == HEADING_LIST else "")
            + f'<w:suff w:val="nothing"/><w:lvlText w:val="{text}\u2003"/></w:lvl>'
            for level, (numerals, text) in enumerate(((form, first), ("decimal", "%1.%2")))
        )
        numbering.insert(0, element("abstractNum", levels, abstractNumId=number))
        numbering.append(element("num", f'<w:abstractNumId w:val="{number}"/>', numId=number))
    for level in (0, 1):
        numbered = file.styles[f"Heading {level + 1}"].element.get_or_add_pPr().get_or_add_numPr()
        numbered.get_or_add_ilvl().val = level
        numbered.get_or_add_numId().val = HEADING_LIST
