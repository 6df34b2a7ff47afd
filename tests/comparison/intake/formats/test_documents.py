"""Tables in Word documents and web pages, and the other files that laboratory systems export. The data are invented."""

import io
import quopri
import subprocess
from shutil import which

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from comparison.errors import TooLarge
from comparison.intake import read_upload
from comparison.intake.formats import archive, book, document, grid
from tests.comparison.intake.formats.writing import rows_of
from tests.comparison.intake.helpers import cells, codes, refusal, saved_by_libreoffice, scale_protocol
from tests.support.server import FULL

HEADER = ["实验室", "示值误差/g", "U/g", "k"]
ROWS = [["甲所", "-0.5", "0.3", "2"], ["乙所", "1.0", "0.4", "2"]]


def word(*blocks, change=lambda paper: None):
    """A document of paragraphs, which are strings, and tables."""
    paper = docx.Document()
    for block in blocks:
        if isinstance(block, str):
            paper.add_paragraph(block)
            continue
        table = paper.add_table(len(block), len(block[0]))
        for row, texts in zip(table.rows, block, strict=True):
            for cell, text in zip(row.cells, texts, strict=True):
                cell.text = text
    change(paper)
    content = io.BytesIO()
    paper.save(content)
    return content.getvalue()


def page(*rows, head=""):
    body = "".join(row if isinstance(row, str) else "<tr><td>" + "<td>".join(row) for row in rows)
    return f"<html><head>{head}</head><body><table>{body}</table></body></html>"


def xml2003(rows, styles=""):
    names = (
        'xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"'
    )
    sheet = f'<Worksheet ss:Name="s"><Table>{rows}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook {names}><Styles>{styles}</Styles>{sheet}</Workbook>'


def cell2003(content, attributes=""):
    kind = "String" if isinstance(content, str) else "Number"
    return f'<Cell {attributes}><Data ss:Type="{kind}">{content}</Data></Cell>'


def as_a_lab_would(paper):
    table = paper.tables[1]
    for first, last in (((0, 0), (1, 0)), ((0, 1), (0, 2)), ((0, 3), (0, 4))):
        table.cell(*first).merge(table.cell(*last))

    def add(row, column, text, **font):
        run = table.cell(row, column).paragraphs[0].add_run(text)
        for name, value in font.items():
            setattr(run.font, name, value)

    add(1, 2, "m", name="Symbol")
    add(1, 2, "g")
    add(2, 4, "1", superscript=True)
    add(3, 1, "9.9", strike=True)
    add(3, 1, "1.0")
    add(3, 3, "-1", superscript=True)
    add(3, 4, "7", hidden=True)
    for column, text in enumerate(["丙所", "9", "9", "9", "9"]):
        add(4, column, text, strike=True)


REPORT = word(
    "比对结果报告",
    [["主导实验室", "某某所"], ["传递标准", "电子计价秤"]],
    "表1 测量结果",
    "单位：g",
    [
        ["实验室", "2.5 kg", "", "15 kg", ""],
        ["", "示值误差", "U/", "示值误差", "U"],
        ["甲所", "-0.5", "300", "-1.0", "2"],
        ["乙所", "", "400", "1.5×10", "1.3"],
        [""] * 5,
    ],
    "注：扩展不确定度的包含因子 k=3。",
    "签字",
    [["校准员", "", "核验员", "", ""]],
    change=as_a_lab_would,
)


@pytest.mark.parametrize("extension", ["as written", *(["docx", "html"] if FULL else [])])
def test_a_report_in_word(extension, tmp_path_factory):
    content, folder = REPORT, tmp_path_factory.getbasetemp()
    if extension != "as written":
        (folder / "report.docx").write_bytes(REPORT)
        (content,) = saved_by_libreoffice([folder / "report.docx"], extension, folder)
    assert cells(content) == [
        "2.5 kg 甲所 -0.5 g 0.000300 3",
        "2.5 kg 乙所 1.0 g 0.000400 3",
        "15 kg 甲所 -1.0 g 2 3",
        "15 kg 乙所 0.15 g 1.3 3",
    ]
    assert codes(content) >= {"footnote-mark", "struck-out", "table-chosen"}


def test_an_old_word_document_is_named_as_such(tmp_path_factory):
    folder = tmp_path_factory.getbasetemp()
    (folder / "report.docx").write_bytes(REPORT)
    assert "save it as docx" in refusal(saved_by_libreoffice([folder / "report.docx"], "doc", folder)[0])


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        ("<w:del><w:r><w:delText>9</w:delText></w:r></w:del><w:ins><w:r><w:t>1</w:t></w:r></w:ins>", "1"),
        ("<w:r><w:noBreakHyphen/><w:t>1.5</w:t></w:r>", "-1.5"),
        ('<w:r><w:t>4 </w:t><w:sym w:font="Symbol" w:char="F06D"/><w:t>g</w:t></w:r>', "4 μg"),
        ('<w:r><w:sym w:font="Wingdings" w:char="F0FC"/></w:r>', "✓"),
        ('<w:r><w:t>2</w:t></w:r><w:r><w:footnoteReference w:id="1"/></w:r>', "2"),
        ('<w:r><w:t>2</w:t></w:r><w:r><w:rPr><w:position w:val="8"/></w:rPr><w:t>1</w:t></w:r>', "2"),
        (
            '<w:r><w:rPr><w:strike w:val="0"/><w:rPrChange><w:rPr><w:strike/></w:rPr></w:rPrChange></w:rPr>'
            "<w:t>2</w:t></w:r>",
            "2",
        ),
        ("<w:pPr><w:rPr><w:strike/></w:rPr></w:pPr><w:r><w:t>2</w:t></w:r>", "2"),
        ("<w:r><w:t>1.2</w:t><w:object/></w:r>", "1.2\ufffd"),
        (
            "<m:oMath><m:r><m:t>3×</m:t></m:r><m:sSup><m:e><m:r><m:t>10</m:t></m:r></m:e>"
            "<m:sup><m:r><m:t>-6</m:t></m:r></m:sup></m:sSup></m:oMath>",
            "3×10⁻⁶",
        ),
        (
            "<m:oMath><m:f><m:num><m:r><m:t>1</m:t></m:r></m:num><m:den><m:r><m:t>2</m:t></m:r></m:den></m:f></m:oMath>",
            "1/2",
        ),
    ],
    ids=range(11),
)
def test_what_a_word_cell_shows(xml, text):
    def change(paper):
        paper.tables[0].cell(0, 1)._tc.append(parse_xml(f"<w:p {nsdecls('w', 'm')}>{xml}</w:p>"))

    assert rows_of(word([["a", ""]], change=change)) == [["a", text]]


def test_the_parts_of_one_table_are_joined_and_other_tables_are_not():
    assert cells(word([HEADER, ROWS[0]], "续表1", [HEADER, ROWS[1]]), "lab") == ["甲所", "乙所"]
    assert cells(word([HEADER, ROWS[0]], "", [ROWS[1]], "", [["校准员", "某", "核验员", "某"]]), "lab") == [
        "甲所",
        "乙所",
    ]
    by_point = word("表1 2.5kg比对结果", [HEADER, ROWS[0]], "表2 15kg比对结果", [HEADER, ROWS[0]])
    assert cells(by_point, "point lab") == ["2.5kg 甲所", "15kg 甲所"]
    rounds = word("第一轮", [HEADER, ROWS[0]], "第二轮", [HEADER, ROWS[1]])
    assert "several sheets hold results (1, 2)" in refusal(rounds)
    assert cells(rounds, "lab", sheet="2") == ["乙所"]
    assert "has no table" in refusal(word("示值误差为 0.5 g。"))


def test_a_lab_uploads_its_word_table():
    content = word("单位：mg", [["测量点", "示值误差", "U（k=2）"], ["15 kg", "-1000", "1300"]])
    (result,) = read_upload(content, "结果.docx", scale_protocol(), many_labs=False).submissions[""]["results"]
    assert result == {"point": "15 kg", "value": "-1.000", "unit": "g", "U": "1.300", "k": "2"}


@pytest.mark.parametrize(
    ("html", "text"),
    [
        ("<td>&lt;0.05", "<0.05"),
        ("<td><0.05</td>", "<0.05"),
        ("<td>&nbsp;2<sup>1</sup>", "2"),
        ("<td><s>9</s>1<span style='display: none'>7</span><script>8</script>", "1"),
        ("<td>4 <font class=greek>m</font>g", "4 μg"),
        ("<td>1<br>2", "1 2"),
        ('<td x:num="1.2345">1.23 g', "1.2345 g"),
        ('<td x:num="0.000512">0.05%', "0.0512%"),
        ('<td sdval="1500">1.5 kg', "1.5 kg"),
        (r"""<td style='mso-number-format:"0\.0\0022 mg\0022"'>0.4""", "0.4 mg"),
        (r"""<td style="mso-number-format:'\@'">007""", "007"),
        ("<td style='mso-number-format:Percent'>0.0005", "0.05%"),
        ('<td><input type="text" value="1.5">', "1.5"),
    ],
)
def test_what_a_web_pages_cell_shows(html, text):
    head = '<style><!-- .greek {font-family:"Symbol", serif;} --></style>'
    assert rows_of(page("<tr><td>a" + html, head=head)) == [["a", text]]


def test_a_web_page_as_systems_export_it():
    rows = [
        "<col><col><col style='display:none'><col span=2>",
        "<thead><tr><th>实验室<th>测量点<th>示值误差/g<th>示值误差/g<th>U/g<tbody>",
        "<tr><td rowspan=2>甲所<td>2.5 kg<td>9<td>-0.5<td>0.3",
        ["15 kg", "9", "-1.0", "1.3"],
        "<tr class=gone><td>乙所<td>15 kg<td>9<td>9<td>9",
    ]
    text = page(*rows, head="<meta charset=gb2312><style>.gone{text-decoration:line-through}</style>")
    mime = b"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    nested = text.replace("<table>", "<table><tr><td>比对结果<tr><td><table>").replace("</table>", "</table>" * 2)
    fragment = text[text.index("<style>") : text.index("</body>")]
    for content in (
        text.encode("gbk"),
        text,
        text.encode("utf-16"),
        nested,
        fragment,
        mime + quopri.encodestring(text.encode()),
    ):
        assert cells(content, "lab point value U") == ["甲所 2.5 kg -0.5 0.3", "甲所 15 kg -1.0 1.3"]
    assert "ends within a table" in refusal(text[: text.index("1.3") + 1])


@pytest.mark.parametrize("row", ["<tr><td><font>1<td><b>2", "<tr><th><div>1<![if x]><![endif]><td><center>2</tr>"])
def test_a_cell_ends_where_the_next_begins(row):
    assert rows_of(f"<table>{row * 90}</table>") == [["1", "2"]] * 90


def test_excel_2003_xml():
    styles = (
        '<Style ss:ID="mg"><NumberFormat ss:Format="&quot;±&quot;0.0&quot; mg&quot;"/></Style>'
        '<Style ss:ID="gone"><Font ss:StrikeThrough="1"/></Style>'
    )
    marked = '<Cell><ss:Data ss:Type="String">2<Sup>1</Sup></ss:Data><Comment><Data>9</Data></Comment></Cell>'
    rows = [
        [cell2003(name) for name in ("lab", "point", "I", "error/g", "U")],
        [
            cell2003("A", 'ss:MergeDown="1"'),
            cell2003("1 kg"),
            cell2003(9),
            cell2003(0.5),
            cell2003(0.4, 'ss:StyleID="mg"'),
        ],
        [cell2003("2 kg", 'ss:Index="2"'), cell2003(2000), cell2003(0, 'ss:Formula="=RC[-1]-2000"'), marked],
        [cell2003(content, 'ss:StyleID="gone"') for content in ("B", "1 kg", 9, 9, 9)],
    ]
    text = xml2003(
        '<Column ss:Index="3" ss:Hidden="1"/>' + "".join(f"<Row>{''.join(row)}</Row>" for row in rows), styles
    )
    assert cells(text, "lab point value U") == ["A 1 kg 0.5 0.0004", "A 2 kg 0 2"]
    assert "row 3, column D “error/g”: the cell's formula was never" in refusal(text.replace(">2000<", ">2001<"))
    assert "DTD" in refusal(text.replace("?>", "?><!DOCTYPE a []>"))


def test_tables_that_r_writes():
    if not (program := which("Rscript")):
        pytest.skip("R is not installed")
    script = (
        'd <- data.frame(lab=c("X","A","B"), value=c(9,10.1,1e-5), U=c(9,0.2,0.3), note=c("a b",NA,"c"))[2:3,];'
        'for (s in c(" ","\\t",",",";")) for (q in c(TRUE,FALSE)) {write.table(d, sep=s, quote=q); cat("===\\n")};'
        'write.csv(d); cat("===\\n"); write.csv2(d); cat("===\\n"); print(d)'
    )
    written = subprocess.run([program, "-e", script], check=True, capture_output=True).stdout.split(b"===\n")
    assert len(written) == 11
    for content in written:
        rows = [row.split() for row in cells(content, "lab value U")]
        assert [(lab, float(value), float(U)) for lab, value, U in rows] == [("A", 10.1, 0.2), ("B", 1e-5, 0.3)]


@pytest.mark.parametrize(
    "text", ["lab,value,U | 1,10,1,2 | 2,10,3,2", "lab\tvalue\tU | 1\t10.1\t0.2\t2 | 2\t10.3\t0.2\t2"]
)
def test_rows_that_are_only_too_long_have_no_row_names(text):
    assert "it has 4 cells, but the header has 3" in refusal(text)


ROWS_2003 = "".join(f"<Row>{cell2003('lab') * 4}</Row>" for _row in range(30))
NEW_FORMATS = {
    "docx": word([HEADER] * 30),
    "html": page(*[HEADER] * 30),
    "xml2003": xml2003(ROWS_2003),
    "r": '"lab" "value" "U"\n' + "".join(f'"{row}" "A" 1 2\n' for row in range(1, 31)),
}


@pytest.mark.parametrize("kind", NEW_FORMATS)
@pytest.mark.parametrize(("limit", "size"), [("MAX_ROWS", 20), ("MAX_COLUMNS", 3), ("MAX_CELLS", 100)])
def test_the_limits_on_a_table_hold(kind, limit, size, monkeypatch):
    monkeypatch.setattr(grid, limit, size)
    with pytest.raises(TooLarge, match=f"more than {size} "):
        rows_of(NEW_FORMATS[kind])


@pytest.mark.parametrize("kind", ["docx", "html", "xml2003"])
@pytest.mark.parametrize(("module", "limit"), [(archive, "MAX_ELEMENTS"), (book, "MAX_CHARACTERS")])
def test_the_limits_on_markup_hold(kind, module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(TooLarge, match="more than 100 "):
        rows_of(NEW_FORMATS[kind])


def test_the_limits_on_a_web_page_hold():
    with pytest.raises(TooLarge, match="nested"):
        rows_of("<table><tr><td>" * 30)
    with pytest.raises(TooLarge, match=f"more than {document.MAX_SHEETS} tables"):
        rows_of("<p>title<table><tr><td>a</table>" * 101)
    with pytest.raises(TooLarge, match="columns"):
        rows_of(page("<tr>" + "<td colspan=999999999 rowspan=999999999>a" * 2))
