"""Checking a finished table. The weighted mean of these four is −0.70 with U = 0.30, so U(d) is 0.52 or 0.67."""

import pytest

from comparison.evaluation import Rules
from comparison.quick.printed import check_printed
from comparison.quick.tables import evaluate_table
from tests.comparison.intake.helpers import table

TABLE = "lab,error,U,En,结论 | A,-1.0,0.6,{},满意 | B,-0.8,0.6,{},满意 | C,-0.1,0.6,{},{} | D,-0.9,0.6,{},满意"


def checked(text):
    return [
        (each.code, each.where.get("lab"), each.message.text("en"))
        for each in check_printed(table(text).frame, Rules())
    ]


@pytest.mark.parametrize(
    ("printed", "form"),
    [
        (("-0.58", "-0.19", "1.15", "不满意", "-0.38"), "Weighted mean; En: Allowing"),
        (("0.58", "0.19", "-1.15", "不满意", "0.38"), "Weighted mean; En: Allowing"),
        (("0.45", "0.15", "0.89", "满意", "0.30"), "Weighted mean; En: Taking the reference value as independent"),
        (("/", "0.24", "1.06", "不满意", "0.12"), "The result of A"),
    ],
)
def test_the_form_that_gives_a_tables_own_en_is_named(printed, form):
    ((code, _lab, message),) = checked(TABLE.format(*printed))
    assert code == "printed-reproduced" and form in message


def test_each_en_and_verdict_that_no_form_gives_is_named():
    text = TABLE.format("-0.58", "-0.19", "1.15", "满意", "-0.83")
    found = checked(text)
    assert [each[:2] for each in found[1:]] == [("printed-verdict-differs", "C"), ("printed-en-differs", "D")]
    assert "3 of the table's 4" in found[0][2] and "-0.83, but its figures give -0.38" in found[2][2]
    record = evaluate_table(table(text), Rules(), for_report=True).scored
    assert "printed-en-differs" in [finding["code"] for finding in record["points"][0]["findings"]]
    assert checked(TABLE.format(7, 8, 9, "满意", 5))[0][0] == "printed-not-reproduced"


def test_two_labs_and_a_stated_reference_value():
    pair = checked("测量点,本实验室,U,比对实验室,U,En | 50℃,50.12,0.08,50.05,0.06,0.70")
    assert "1 of the table's 1" in pair[0][2] and len(pair) == 1
    assert "from outside" in checked("lab,value,U,En | A,10.5,0.4,1.0 | 参考值,10.0,0.3,")[0][2]
    assert checked("lab,value,U | A,1,1 | B,2,1") == []
