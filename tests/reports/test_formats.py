"""The written files, read back with other programs."""

import io
import re
import subprocess
import sys
from base64 import b64decode
from dataclasses import replace
from functools import cache

import docx
import openpyxl
import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

import reports
from comparison.dossier.round import Dossier
from comparison.errors import Conflict, InputError, NotFound
from reports.content.summary.report import summary
from reports.document import Document, Paragraph, Table
from reports.text import Number
from reports.writers.layout import leads_on
from tests.reports.dossiers import CASES, FIVE, as_participant, case, from_table, scale_comparison, weighing_budget
from tests.reports.reading import converted, members, needs, pdf_text, text_of

AWKWARD = ["<b>Lab</b> & Co", "=1+1", "甲 #x $x$ {a} @1", "<r>&</r>", "\\frac *x* ]]>", "http://a.b/" + "c" * 60]
every_format = pytest.mark.parametrize("format", reports.FORMATS)
pilots_copy = cache(scale_comparison)


@cache
def written(format, language="zh"):
    return reports.render_summary(pilots_copy(), format, language)


def numbers_in(content, format):
    if format == "xlsx":
        cells = (cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row)
        numeric = (cell for cell in cells if cell.data_type == "n" and cell.value is not None)
        return [f"{cell.value:.{len(cell.number_format.partition('.')[2])}f}" for cell in numeric]
    if format == "docx":
        text = " ".join(
            cell.text for table in docx.Document(io.BytesIO(content)).tables for row in table.rows for cell in row.cells
        )
    else:
        text = (
            pdf_text(content) if format == "pdf" else " ".join(re.findall(r"<td[^>]*>([^<]*)</td>", content.decode()))
        )
    return text.replace("−", "-").split()


@every_format
def test_every_format_shows_the_figures_of_the_model_in_their_order(format):
    tables = [block for block in summary(pilots_copy(), pilots_copy().evaluation).blocks() if isinstance(block, Table)]
    figures = [
        cell.words.digits for table in tables for row in table.cells() for cell in row if isinstance(cell.words, Number)
    ]
    shown = iter(numbers_in(written(format), format))
    assert len(figures) > 200
    assert [figure for figure in figures if figure not in shown] == []


@every_format
def test_the_same_dossier_gives_the_same_file(format):
    assert reports.render_summary(scale_comparison(), format, "zh") == written(format)


@every_format
def test_awkward_names_stay_text(format):
    rows = "".join(f'\n<i>P</i>,"{name}",1.{index},0.2' for index, name in enumerate(AWKWARD))
    dossier = replace(from_table("point,lab,value,u" + rows), source="bad\x07\udc80.csv")
    content = reports.render_summary(dossier, format, "en")
    text = text_of(content, format)
    assert [
        name for name in [*AWKWARD, "<i>P</i>", "bad[U+0007][U+DC80].csv"] if "".join(name.split()) not in text
    ] == []
    if format == "xlsx":
        cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


@every_format
def test_a_participants_file_names_no_other_lab_anywhere(format):
    dossier = scale_comparison(3, 2, "en")
    reader, *others = (lab.lab for lab in dossier.labs)

    def everything(dossier):
        content = reports.render_summary(dossier, format, "en")
        parts = members(content).values() if format in ("docx", "xlsx") else [content]
        return text_of(content, format) + "".join(b"".join(parts).decode(errors="ignore").split())

    names = ["".join(name.split()) for name in others]
    pilots, participants = everything(dossier), everything(as_participant(dossier, reader))
    assert all(name in pilots for name in names)
    assert not any(name in participants for name in names)


@every_format
def test_the_other_documents_are_written_with_their_notice(format):
    dossier = as_participant(pilots_copy(), pilots_copy().labs[0].lab)
    for render, title in (
        (reports.render_notice, "比对结果通知单"),
        (reports.render_protocol, "比对实施方案"),
        (reports.render_handover, "传递标准交接单"),
    ):
        text = text_of(render(dossier, format, "zh"), format)
        assert title in text
        assert "示例数据" in text
    assert "Eccentricity" in text_of(reports.render_budget(weighing_budget(2500), format, "en"), format)


@every_format
def test_the_draft_mark_stays_until_the_report_is_final(format):
    dossier = scale_comparison(3, 1, "en")
    assert "DRAFT" in text_of(reports.render_summary(dossier, format, "en"), format)
    assert "DRAFT" not in text_of(reports.render_summary(replace(dossier, final=True), format, "en"), format)


def test_a_rare_character_is_never_a_blank():
    dossier = from_table("lab,value,u\n𠮷田计量所,1.0,0.1\nŁódź,1.1,0.1")
    text = text_of(reports.render_summary(dossier, "pdf", "zh"), "pdf")
    assert "[U+20BB7]田计量所" in text
    assert "生僻字" in text
    assert "Łódź" in text
    assert '<span data-code="[U+20BB7]">𠮷</span>' in reports.render_summary(dossier, "html", "zh").decode()


def test_html_needs_nothing_from_outside_and_its_fonts_hold_all_of_its_text():
    page = written("html").decode()
    assert "<script" not in page
    assert {link[:5] for link in re.findall(r'(?:src="|url\()([^")]*)', page)} == {"data:"}
    assert {link[0] for link in re.findall(r'href="([^"]*)', page)} == {"#"}
    fonts = [TTFont(io.BytesIO(b64decode(data))) for data in re.findall(r"font/woff;base64,([^)]*)", page)]
    assert set(text_of(written("html"), "html")) <= {chr(code) for font in fonts for code in font.getBestCmap()}


def test_the_pdf_is_a4_with_embedded_fonts_page_numbers_and_repeated_headers():
    content = reports.render_summary(
        from_table("lab,value,u" + "".join(f"\nL{i},1.{i % 7},0.4" for i in range(60))), "pdf", "en"
    )

    def tell(program):
        return subprocess.run([needs(program), "-"], input=content, capture_output=True, check=True).stdout.decode()

    assert "(A4)" in tell("pdfinfo")
    assert {line.split()[-5] for line in tell("pdffonts").splitlines()[2:]} == {"yes"}
    pages = pdf_text(content).split("\f")[:-1]
    assert f"Page 3 of {len(pages)}" in pages[2]
    assert sum(bool(re.search(r"equivalence at point 1\s+Laboratory", page)) for page in pages) > 1


@pytest.mark.parametrize("format", ["pdf", "docx"])
def test_a_reason_longer_than_a_page_is_not_cut_off(format):
    reason = "A very long story. " * 250 + "Finis"
    content = reports.render_summary(from_table(FIVE, exclusions=[{"lab": "C", "reason": reason}]), format, "en")
    assert "Finis" in text_of(content, format)
    if format == "docx":
        assert not docx.Document(io.BytesIO(content)).element.xpath("//w:tr[contains(., 'Finis')]//w:cantSplit")


def test_word_has_real_headings_tables_and_equations():
    file = docx.Document(io.BytesIO(written("docx")))
    assert "比对结论" in [paragraph.text for paragraph in file.paragraphs if paragraph.style.name == "Heading 1"]
    assert (round(file.sections[0].page_width.mm), round(file.sections[0].page_height.mm)) == (210, 297)
    assert file.element.xpath("//m:oMath//m:rad")
    assert file.element.xpath("//w:tblHeader")
    assert file.styles["Normal"].element.xpath(".//w:rFonts/@w:eastAsia") == ["SimSun"]


@pytest.mark.long
def test_libreoffice_opens_the_word_file_and_numbers_its_headings(tmp_path):
    (tmp_path / "report.docx").write_bytes(written("docx"))
    (pdf,) = converted(tmp_path, "pdf", tmp_path / "report.docx")
    text = text_of(pdf.read_bytes(), "pdf")
    assert text.count("A.3测量点15kg") == 2  # In the contents, and as Word's own numbering gives it.
    assert text.count("附录A各测量点的比对结果") == 2
    # The charts are as wide as the text, from 25 to 185 mm, and none is pushed into the margin.
    drawn = b"".join(page.get_contents().get_data() for page in PdfReader(pdf).pages)
    places = re.findall(rb"([\d.]+) 0 0 [\d.]+ ([\d.]+) [\d.]+ cm\s*/Im", drawn)
    assert {(round(float(left) * 25.4 / 72), round(float(width) * 25.4 / 72)) for width, left in places} == {(25, 160)}


@pytest.mark.long
def test_libreoffice_recomputes_every_score_to_ours(tmp_path):
    for name in CASES:
        # Saving through openpyxl drops the values that we stored beside the formulas.
        book = openpyxl.load_workbook(io.BytesIO(reports.render_summary(case(name), "xlsx", "en")))
        for title in set(book.sheetnames) - {"Check of the scores"}:
            del book[title]
        book.save(tmp_path / f"{name}.xlsx")
    for name, path in zip(
        CASES, converted(tmp_path, "xlsx", *(tmp_path / f"{name}.xlsx" for name in CASES)), strict=True
    ):
        score = "z" if name == "no-uncertainties" else "En"
        formulas, values = (
            [row[header.index(f"{score} by formula")] for row in rows]
            for data_only in (False, True)
            for header, *rows in [
                openpyxl.load_workbook(path, data_only=data_only)["Check of the scores"].iter_rows(
                    min_row=3, values_only=True
                )
            ]
        )
        ours = [result[score] for result in case(name).evaluation["points"][0]["results"]]
        assert values == pytest.approx(ours, abs=1e-7), name
        assert all(formula.startswith("=") for formula in formulas if formula), name


def test_a_number_too_long_for_a_spreadsheet_keeps_its_digits():
    assert "429228004229873.13" in text_of(reports.render_summary(case("huge"), "xlsx", "en"), "xlsx")


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_evaluation_is_typeset(name):
    assert "比对结论" in text_of(reports.render_summary(case(name), "pdf", "zh"), "pdf")


def test_what_cannot_be_written_is_refused():
    assert reports.format_of("总结.v2.PDF") == "pdf"
    with pytest.raises(InputError, match=r"“report.doc”, must end in one of: .html, .pdf"):
        reports.format_of("out/report.doc")
    with pytest.raises(InputError, match="format"):
        reports.render_summary(case("huge"), "layout", "en")
    with pytest.raises(Conflict):
        reports.render_summary(Dossier(), "pdf", "en")
    with pytest.raises(Conflict):
        reports.render_protocol(case("huge"), "pdf", "en")
    with pytest.raises(NotFound):
        reports.render_notice(case("huge"), "pdf", "en")


def test_importing_the_package_loads_no_writer():
    code = "import sys, reports.worker; print({'matplotlib', 'typst', 'docx', 'xlsxwriter'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip()
        == "set()"
    )


@pytest.mark.parametrize(
    ("text", "stays"), [("In this comparison:", True), ("本次比对中：", True), ("So it is.", False)]
)
def test_a_line_that_announces_the_next_does_not_end_a_page(text, stays):
    blocks = [Paragraph(text), Paragraph("The mean is used.")]
    assert leads_on(blocks, 0, Document("Report", "", blocks)) == stays
