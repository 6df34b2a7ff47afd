"""One workbook, as XlsxWriter wrote it and as LibreOffice saved it in each format, reads as a person sees it."""

import random
from decimal import Decimal

import pytest

from comparison.errors import InputError
from comparison.intake.cells.numbers import Notation, read_amount
from comparison.intake.formats.stored import without_noise
from tests.comparison.intake.formats.writing import (
    LOWERED,
    RAISED,
    STRUCK,
    SYMBOL,
    Calculated,
    Styled,
    formatted,
    rows_of,
    struck,
    workbook,
)
from tests.comparison.intake.helpers import cells, codes, refusal, saved_by_libreoffice, table
from tests.support.server import FULL

HEADER = ["lab", "value", "U", "k"]
FORMATS = [
    (0.4, '"±"0.0" mg"', "±0.4 mg"),
    (0.5, '"<"0.0', "<0.5"),
    (0.5, r"\<0.0", "<0.5"),
    (0.03, '[<0.05]"<0.05";0.00', "<0.05"),
    (0.07, '[<0.05]"<0.05";0.00', "0.07"),
    (1.234, '0.0"×10⁻³"', "1.234×10⁻³"),
    (1.2, '0.0"E-3"', "1.2E-3"),
    (1500, '0.0," kg"', "1.5 kg"),
    (2500000, "0.00,,", "2.50"),
    (0.0005, "0.00%", "0.05%"),
    (0.05, '0.00"%"', "0.05%"),
    (1.5, '0.0"克"', "1.5 克"),
    (1.5, 'General" mg"', "1.5 mg"),
    (1234.5, "#,##0.00", "1234.50"),
    (1.000012, "0.000 000", "1.000012"),
    (0.25, "# ?/?", "0.25"),
    (7, '"L"000', "L007"),
    (-1.5, "0.00_);[Red](0.00)", "-1.50"),
    (-1.5, "0.00;[Red]0.00", "-1.50"),
    (-1.5, '+0.0" g";-0.0" mg";0', "-1.5 mg"),
    (1.5, '+0.0" g";-0.0" mg";0', "+1.5 g"),
    (0, '0.0;-0.0;"未检出"', "未检出"),
    (0, '_ * #,##0.00_ ;_ * -#,##0.00_ ;_ * "-"??_ ;_ @_ ', "0"),
    (-2, '_ * #,##0.00_ ;_ * -#,##0.00_ ;_ * "-"??_ ;_ @_ ', "-2.00"),
    (5, ";;;", ""),
    ("0.4", '@" mg"', "0.4 mg"),
    (-1.5, "0.0;0.0", "#FORMAT!"),
    (15, '0"."0', "#FORMAT!"),
    (15, '0"00"', "#FORMAT!"),
    (1230, '0"°"00"′"', "#FORMAT!"),
]
RICH = [
    (["2", RAISED, "1"], "2"),
    (["0.35", RAISED, "a)"], "0.35"),
    (["2.10", RAISED, "2"], "2.10"),
    (["0.4 mg", RAISED, "*"], "0.4 mg"),
    (["1.2×10", RAISED, "-3"], "1.2×10⁻³"),
    (["1.2×10", RAISED, "3"], "1.2×10³"),
    (["10", RAISED, "1"], "10¹"),
    (["1", RAISED, "2", "5"], "1^25"),
    (["5", RAISED, "+0.2"], "5^+0.2"),
    (["V/m", RAISED, "3"], "V/m³"),
    (["测量结果", RAISED, "2"], "测量结果"),
    (["20 ", RAISED, "o", "C"], "20 °C"),
    ([RAISED, "60", "Co"], "⁶⁰Co"),
    (["U", LOWERED, "95"], "U95"),
    (["U/", SYMBOL, "m", "m"], "U/μm"),
    (["R/k", SYMBOL, "W"], "R/kΩ"),
    (Styled("m", SYMBOL), "μ"),
    ([STRUCK, "10.2", "10.1"], "10.1"),
]
# A format's digits, and the words before and after them with the power of ten that they stand for, in grams.
DIGITS = ["0", "0.0", "0.000", "#,##0.00", "#.##", "0.00E+00", "General", "000.0", "0.000 000", "?.??"]
BEFORE = ["", "", "", '"±"', "[Blue]", "_ ", "[$-804]", "* "]
AFTER = {"": 0, "_)": 0, '" g"': 0, '" mg"': -3, r"\ \k\g": 3, '"毫克"': -3, '"×10⁻³ g"': -3, '" μg"_ ': -6}
GRAMS = {"": 0, "g": 0, "mg": -3, "kg": 3, "毫克": -3, "μg": -6}


def random_cell(chance):
    """A number in a random format, and the grams that a person reads there, or None if that is no plain number."""
    number = Decimal(chance.randrange(1, 10 ** chance.randrange(1, 9))).scaleb(chance.randrange(-7, 2))
    digits, before, after = chance.choice(DIGITS), chance.choice(BEFORE), chance.choice(list(AFTER))
    thousands = chance.choice([0, 0, 0, 1, 2]) if digits[-1] == "0" and "E" not in digits else 0
    if "E" in digits and "×" in after:
        after = ""
    body, grams = digits + "," * thousands, number.scaleb(AFTER[after] - 3 * thousands)
    code = before + body + after
    match chance.randrange(10):
        case 0:
            return formatted(float(number), chance.choice(['"<"', '"≤"', '"约"', '"1"']) + body + after), None
        case 1:
            return formatted(float(number), before + "0" + chance.choice(['"5"', '"."0', '"-"00'])), None
        case 2:
            return formatted(float(number), f'[<1]"<1";{code}'), grams if number >= 1 else None
        case 3:
            negative = chance.choice([f"-{body}{after}", f"[Red]-{body}{after}", f"({body}{after})"])
            return formatted(-float(number), f'0.0" t";{negative}'), -grams
        case 4:
            return formatted(-float(number), body + after), -grams
    return formatted(float(number), code), grams


CHANCE = random.Random(20260305)
RANDOM = [random_cell(CHANCE) for _ in range(3000 if FULL else 300)]
SHEETS = {
    "formats": [[formatted(content, code), "end"] for content, code, _text in FORMATS],
    "rich": [[content] for content, _text in RICH],
    "random": [[cell] for cell, _grams in RANDOM],
    "marks": [HEADER, ["A", 101, ["2", RAISED, "1"], 2], ["B", [STRUCK, "99", "100"], formatted("2", '0" mg"'), 2]],
    "struck": [
        HEADER,
        ["A", 1, 0.1, 2],
        struck("B", 9, 0.1, 2),
        ["C", *struck(9, 0.1), 2],
        ["D", 2, 0.1, 2],
        [*struck("A", 9, 0.1, 2), "作废"],
    ],
    "half struck": [HEADER, ["A", 1, 0.1, *struck(3)], [*struck("B"), 9, 0.1, 2], ["C", 1, formatted(15, '0"."0'), 2]],
    "orphan": [["lab", "point", "value"], ["A", "Pb", 1], struck("B", "Pb", 2), [None, "Cd", 3]],
    "hidden": [["lab", "error", "value", "U", "U", "k"], ["A", 9, 1, 9, 0.3, 3], ["B", 9, 2, 9, 0.3, 3]],
    "groups": [["lab", "1 kg", None, None, "2 kg"], [None, "value", "value", "U", "value", "value", "U"]]
    + [[lab, 9, 1, 0.1, 2, 9, 0.2] for lab in "AB"],
    "noise": [
        [15000.1, Calculated("=A1-15000", 15000.1 - 15000)],
        [15.0001, Calculated("=(A2-15)*1000", (15.0001 - 15) * 1000)],
        [100.3, 100.3 - 100.1],
        [15000, Calculated("=A4-15000", 0)],
        [10000000.0000012, Calculated("=A5*1", 10000000.0000012)],
        [1, Calculated("=A6/3", 1 / 3)],
    ],
    "far": [HEADER, ["A", 1, 0.1, 2]],
}


def arranged(book):
    sheet = book.get_worksheet_by_name
    for name, columns in (("hidden", (1, 3, 5)), ("groups", (1, 5))):
        for column in columns:
            sheet(name).set_column(column, column, None, None, {"hidden": True})
    sheet("groups").merge_range("B1:D1", "1 kg")
    sheet("groups").merge_range("E1:G1", "2 kg")
    sheet("far").write("IV2000", 1)


@pytest.fixture(scope="module", params=["as written", "xls", "ods", *(["xlsx"] if FULL else [])])
def saved(request, tmp_path_factory):
    content = workbook(SHEETS, arranged)
    if request.param == "as written":
        return content
    folder = tmp_path_factory.getbasetemp()
    (folder / "seen.xlsx").write_bytes(content)
    return saved_by_libreoffice([folder / "seen.xlsx"], request.param, folder)[0]


def test_number_formats(saved):
    read = [row[0] for row in rows_of(saved, "formats")]
    assert [(code, text) for (_, code, _), text in zip(FORMATS, read, strict=True)] == [x[1:] for x in FORMATS]


def test_rich_text(saved):
    assert [row[0] for row in rows_of(saved, "rich")] == [text for _content, text in RICH]


def test_a_random_format_is_read_exactly_or_refused(saved):
    wrong, exact = [], 0
    for (cell, grams), (text,) in zip(RANDOM, rows_of(saved, "random"), strict=True):
        try:
            amount = read_amount(text, Notation())
        except InputError:
            continue
        if amount.unit in GRAMS and amount.number.scaleb(GRAMS[amount.unit]) == grams:
            exact += 1
        else:
            wrong.append((cell, text))
    assert wrong == []
    assert exact == sum(grams is not None for _cell, grams in RANDOM)


def test_what_was_left_out_of_a_cell_is_told(saved):
    assert cells(saved, "value U", sheet="marks") == ["101 2", "100 2"]
    told = {finding.code: finding.where["rows"] for finding in table(saved, sheet="marks").findings}
    assert told == {"footnote-mark": [2], "struck-out": [3], "format-unused": [3]}


def test_struck_results_are_left_out(saved):
    assert cells(saved, "row lab value", sheet="struck") == ["2 A 1", "5 D 2"]
    assert "struck-out" in codes(saved, sheet="struck")


def test_a_cell_that_cannot_be_read_is_refused_at_its_place(saved):
    message = refusal(saved, sheet="half struck")
    assert "row 2, column D “k”: the cell is struck through" in message
    assert "row 3, column A “lab”: the cell is struck through" in message
    assert "row 4, column C “U”: the cell's number format is not understood" in message


def test_a_struck_labs_next_row_does_not_pass_to_the_lab_above(saved):
    assert "row 4, column A “lab”: the cell is struck through" in refusal(saved, sheet="orphan")


def test_a_hidden_column_never_wins(saved):
    assert cells(saved, "value U k", sheet="hidden") == ["1 0.3 3", "2 0.3 3"]
    assert [finding.message.text() for finding in table(saved, sheet="hidden").findings] == [
        "hidden columns were not read: B, D",
        "hidden columns were read, since no visible one says the same: F",
    ]
    assert cells(saved, "point value U", sheet="groups") == ["1 kg 1 0.1"] * 2 + ["2 kg 2 0.2"] * 2


def test_noise_goes_and_measured_digits_stay(saved):
    *read, third = [row[1] for row in rows_of(saved, "noise")]
    assert read == ["0.1", "0.1", "0.2", "0", "10000000.0000012"]
    assert third.startswith("0.333333333333333")


def test_a_far_off_cell_is_passed_over(saved):
    assert (cells(saved, "lab value", sheet="far"), codes(saved, sheet="far")) == (["A 1"], {"far-cells"})


def test_a_random_difference_is_its_decimal_and_a_random_frequency_keeps_its_digits():
    chance = random.Random(1)
    for _ in range(2000):
        step = Decimal(1).scaleb(-chance.randrange(1, 5))
        load, error = Decimal(chance.choice([10, 100, 2500, 15000, 60000])), chance.randrange(-99, 100) * step
        difference = float(load + error) - float(load)
        assert without_noise(difference) == error
        # LibreOffice writes 15 digits. Where they end in three zeros, they look as if typed.
        written = Decimal(f"{difference:.15g}")
        assert without_noise(float(written)) == error or len(written.as_tuple().digits) <= 12
        frequency = 10**7 + Decimal(chance.randrange(1, 10**4)).scaleb(-7)
        assert without_noise(float(frequency)) == frequency
