"""The pilot's text, as it is typed and as Word and Excel paste it."""

import pytest

from comparison.errors import InputError
from comparison.protocol.chapters import Chapter
from comparison.protocol.manuscript import PicturePlace, TextLine, TextTable, read_blocks, require_printable_tables


def read(text):
    return read_blocks(Chapter(title="A", text=text).text)


@pytest.mark.parametrize(
    "text",
    [
        "| | Labs |\n|---|:-:|\n| Worn weights | 1 |",
        "||Labs|\n|Worn weights|1|",
        "｜｜Labs｜\r\n｜Worn weights｜1｜\r\n",
        "\r\n\tLabs\r\nWorn weights\t1\r\n",
    ],
)
def test_a_table_is_the_same_however_it_came(text):
    assert read(text) == [TextTable([["", "Labs"], ["Worn weights", "1"]])]


def test_a_cell_keeps_its_line_break_its_quotes_and_its_bars():
    pasted = '"Load\nin kg"\t"Say ""hi""\nthen"\n5\t2" pipe\t3'
    assert read(pasted)[0].rows == [["Load\nin kg", 'Say "hi"\nthen', ""], ["5", '2" pipe', "3"]]
    assert read("Lab | |En| | Note\n--|--|--\nA | 1.2 | a \\| b")[0].rows == [
        ["Lab", "|En|", "Note"],
        ["A", "1.2", "a | b"],
    ]


def test_a_caption_is_numbered_unless_it_has_a_number():
    tables = read("表：原因\na\tb\n1\t2\nTable 3 Causes\na\tb\n1\t2\n表3 列出了原因，如下。\na\tb\n1\t2")
    assert [(each.caption, each.numbered) for each in tables[:2]] == [("原因", True), ("Table 3 Causes", False)]
    assert tables[2] == TextLine("paragraph", "表3 列出了原因，如下。")


def test_lists_headings_and_pictures():
    assert read("## Causes\n\uf0b7\tOne\n- Two\n1.\tThree\n2.\tFour\n（3）五\n【图片2】") == [
        TextLine("heading", "Causes"),
        TextLine("bullet", "One"),
        TextLine("bullet", "Two"),
        TextLine("step", "Three", "1."),
        TextLine("step", "Four", "2."),
        TextLine("step", "五", "（3）"),
        PicturePlace(2, "【图片2】"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "|En| > 1 fails\n|En| ≤ 1 passes",
        "\tIndented\n\tAnd again",
        "-0.5 g\n2.5 kg\n#3 weight",
        "2*3*4 <b>x</b>\n*** left",
    ],
)
def test_all_else_stays_text(text):
    assert read(text) == [TextLine("paragraph", line.strip()) for line in text.split("\n")]


def test_a_table_too_wide_for_the_page_is_refused():
    require_printable_tables(("a\t" * 19 + "a\n") * 2)
    with pytest.raises(InputError, match="20 columns"):
        require_printable_tables(("a\t" * 20 + "a\n") * 2)
