import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparison.intake.lab_names import second_names, telling_words
from comparison.language.names import folded, name_replacer

LAKESIDE = "湖畔市计量院（湖畔市纤维中心）"
CODES = {LAKESIDE: "A1", "Lab Birch": "B2", "Lab 1": "C3", "Lab 12": "D4", "Métrologie Süd": "E5"}


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("湖畔市计量院(湖畔市纤维中心)迟交", "A1迟交"),
        ("湖畔市 计量院 （湖畔市纤维中心） 迟交", "A1 迟交"),
        ("只有湖畔市计量院En偏高", "只有A1En偏高"),
        ("ＬＡＢ　ＢＩＲＣＨ, labbirch and Lab\nBirch's", "B2, B2 and B2's"),
        ("Lab Birchwood, slab birch and Lab 15", "Lab Birchwood, slab birch and Lab 15"),
        ("Lab 1 2.5 kg, Lab 12", "C3 2.5 kg, D4"),
        ("Me\u0301trologie SÜD, ㎏ and ① stay", "E5, ㎏ and ① stay"),
        ("", ""),
    ],
)
def test_a_name_is_found_however_it_is_typed(typed, read):
    assert name_replacer(CODES)(typed) == read


def test_a_short_name_that_could_mean_two_labs_gets_neither_code():
    replace = name_replacer({"甲院（东区）": "A1", "甲院（西区）": "B2", "甲院附属所": "甲院附属所"})
    assert replace("甲院(西区)、甲院、甲院 附属所") == "B2、***、甲院 附属所"


@settings(max_examples=60, derandomize=True)
@given(st.sampled_from([LAKESIDE, "Lab Birch", "Métrologie Süd"]), st.randoms(use_true_random=False))
def test_every_spelling_that_the_roster_takes_for_the_same_is_replaced(name, dice):
    def retyped(character):
        wide = chr(ord(character) + 0xFEE0) if "!" <= character <= "~" else folded(character)
        return dice.choice([character, character.upper(), wide]) + dice.choice(["", "", " ", "\u3000"])

    typed = "".join(map(retyped, name)).strip()
    assert folded(typed) == folded(name)
    assert name_replacer(CODES)(f"据{typed}称") == f"据{CODES[name]}称"


@pytest.mark.parametrize(
    ("name", "second", "telling"),
    [
        (LAKESIDE, ["湖畔市纤维中心"], ["湖畔", "纤维"]),
        ("青川省云岭市计量测试研究所", [], ["青川", "云岭"]),
        ("Lakeside Institute of Metrology (LIM)", ["LIM"], ["Lakeside", "LIM"]),
        ("国家计量站（筹）", [], []),
    ],
)
def test_the_parts_of_a_name(name, second, telling):
    assert (second_names(name), telling_words(name)) == (second, telling)
