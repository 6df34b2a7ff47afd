"""Rosters as pilots keep them. All names and numbers are illustrative."""

import io
import random

import openpyxl
import pytest

from comparison.errors import InputError
from comparison.intake.lab_names import holds_several_names
from comparison.intake.roster import read_roster

FIRST = {"name": "甲县计量所", "contact": "业务科", "phone": "0571-00000001", "address": "甲县示例路1号"}


def labs(content):
    return [row.cells for row in read_roster(content).rows]


@pytest.mark.parametrize(
    "content",
    [
        "甲县计量所\t业务科\t0571-00000001\t甲县示例路1号\r\n",
        "1\t甲县计量所\t0571-00000001\t业务科\t\t甲县示例路1号",
        "1、甲县计量所 业务科 0571-00000001 甲县示例路1号",
        "1,甲县计量所，业务科，0571-00000001，甲县示例路1号。",
        "序号\t通讯地址\t联系电话（必填）\t参比单位名称\t联 系 人\n1\t甲县示例路1号\t0571-00000001\t甲县计量所\t业务科",
        "单位,联系人,手机,地址\n甲县计量所,业务科,0571-00000001,甲县示例路1号\n\n".encode("gbk"),
        "Laboratory;Contact person;Tel.;Address\n甲县计量所\u200b;业务科;0571-00000001;甲县示例路1号".encode("utf-16"),
    ],
)
def test_each_layout_gives_the_same_lab(content):
    assert labs(content) == [FIRST]


@pytest.mark.parametrize("between", ["\n", "\r\n", "\t", "、", "，", ",", "；", " ", "\u3000"])
def test_several_names_are_several_labs(between):
    names = ["甲县计量所", "乙市计量院（乙市质检中心）", "丙检测有限公司"]
    assert labs(between.join(names)) == [{"name": name} for name in names]
    assert holds_several_names(" ".join(between.join(names).split()))


@pytest.mark.parametrize(
    "name",
    ["Institute of Metrology, Northshire", "甲省计量院（乙中心、丙中心）", "甲县质量、计量检测所", "3M Lab", "101所"],
)
def test_one_name_stays_whole(name):
    assert (labs(name), holds_several_names(name)) == ([{"name": name}], False)


def test_a_workbook_says_what_it_leaves_out():
    book = openpyxl.Workbook()
    book.active.append(["填表说明"])
    sheet = book.create_sheet("名单")
    for row in (
        ["报名汇总表"],
        ["单位名称", "电话", "手机", "备注"],
        ["甲所", "0571-00000001", 13800000000, "x"],
        ["乙所"],
    ):
        sheet.append(row)
    sheet.row_dimensions[4].hidden = True
    book.save(file := io.BytesIO())
    table = read_roster(file.getvalue())
    assert [(row.number, row.cells) for row in table.rows] == [
        (3, {"name": "甲所", "phone": "0571-00000001 / 13800000000"}),
        (4, {"name": "乙所"}),
    ]
    notes = [str(note) for note in table.notes]
    assert [word in note for word, note in zip(("备注", "row 2", "名单", ": 4"), notes, strict=True)] == [True] * 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("单位名称\t电话\n", "names no laboratory"),
        ("单位\t实验室\n甲所\t力学实验室", "several columns"),
        ("单位,地址\n甲所,示例路,1号", "row 2 has more cells"),
        ("甲所\t\n13800000000\t乙所", "row 2 must begin"),
        ("甲所 乙所 13800000000", "row 1 seems to name several"),
        (b"%PDF-1.7", "not read"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(content, cause):
    with pytest.raises(InputError, match=cause):
        read_roster(content)


WHOLE = {"name": "甲市计量院", "contact": "张伟", "phone": "13800000000", "email": "a@b.example"}


@pytest.mark.parametrize(
    "content",
    [
        "序号\t参加比对单位\t联系人\t电话\t邮箱\n1\t甲市计量院\t张 伟\t13800000000\t邮箱：a@b.example",
        "地区,承担方,联络员,联系方式\n杭州,甲市计量院,张伟,13800000000；a@b.example\n合计,1家,,",
        "单位,联系人,电邮\n甲市计量院,张伟（13800000000）,a＠b.example、c@d.example",
        "2026年度砝码比对参加实验室\n杭州 甲市计量院 张 伟 13800000000 a@b.example\n注：排名不分先后",
        "杭州\t甲市计量院\t张伟\t13800000000\t<a@b.example>\t无",
        "单位：甲市计量院\n联系人： 张伟\n电话：13800000000\nE-mail: a@b.example",
        "实验室名称 Laboratory\t联系人 Contact\t手机\t座机\t邮箱\n"
        "甲市计量院\t张伟\t13800000000\t/\t\n\t\t\t\ta@b.example",
    ],
)
def test_what_is_no_lab_and_no_contact_is_left_out(content):
    assert labs(content) == [WHOLE]


def test_what_is_no_address_stops_nothing_and_is_told():
    table = read_roster("单位\t邮箱\n甲所\t无\n乙所\t见附件\n丙所\ta@b.example; c@d.example")
    assert [row.cells.get("email") for row in table.rows] == [None, None, "a@b.example"]
    assert [word in str(note) for word, note in zip(("见附件", "c@d.example"), table.notes, strict=True)] == [True] * 2


@pytest.mark.parametrize(
    "name", ["注册计量中心", "甲市水表", "Total Calibration Ltd", "甲所（比对组）", "共青城计量所"]
)
def test_a_name_that_begins_or_ends_like_a_note_is_a_lab(name):
    assert labs(f"电子秤比对实验室\n{name}\n乙所") == [{"name": name}, {"name": "乙所"}]


def test_titles_and_totals_do_not_count_towards_what_a_lab_looks_like():
    table = read_roster("参比实验室名单\n1\t甲所\n华东片区\n2\t乙所\n合计\t2家")
    assert [row.role for row in table.rows] == ["lab", "other", "lab"]


def test_a_list_that_is_folded_side_by_side():
    assert [lab["name"] for lab in labs("序号,单位,序号,单位\n1,甲所,3,丙所\n2,乙所,,")] == ["甲所", "乙所", "丙所"]


def test_a_random_roster_is_read_exactly_or_its_odd_rows_are_pointed_out():
    draw = random.Random(27)
    for _roster in range(300):
        names = [city + draw.choice(["市计量院", "检测有限公司", "县检验中心（乙所）"]) for city in "甲乙丙丁戊"]
        wanted = [{"name": name, "contact": "李明", "phone": f"1380000000{n}"} for n, name in enumerate(names)]
        before = draw.choice([[], ["序号"], ["城市"], ["序号", "所在地"]])
        lead = {"序号": "1", "城市": "杭州", "所在地": "宁波市"}
        rows = [
            [
                *map(lead.get, before),
                lab["name"],
                draw.choice(["李明", "李 明"]),
                lab["phone"],
                draw.choice(["无", "/", ""]),
            ]
            for lab in wanted
        ]
        for odd in draw.sample(
            ["合计", "共5家", "注：按地区排列", "华东片区", "Second loop", "制表：王"], draw.randint(0, 2)
        ):
            rows.insert(draw.randint(1, len(rows)), [odd])
        if draw.random() < 0.7:
            rows.insert(0, [*before, draw.choice(["参加比对单位", "Laboratory", "承担方"]), "联系人", "电话", "邮箱"])
        if draw.random() < 0.5:
            rows.insert(0, [draw.choice(["参比实验室名单", "砝码比对", "Mass comparison 2026"])])
        text = "\n".join(map(draw.choice(["\t", ",", "，"]).join, rows))
        assert [row.cells for row in read_roster(text).rows if row.role != "other"] == wanted, text
