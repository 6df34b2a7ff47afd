"""Telling the name of one organisation from several that were pasted together."""

import re

from comparison.language.names import bracketed_parts, without_brackets

# A remark in brackets, such as a second name of the same institute, holds no separator.
_PARTS = re.compile(r"(?:[(（][^()（）]*[)）]|[^、,，;；|/])+")
_WORDS = re.compile(r"(?:[(（][^()（）]*[)）]|\S)+")
_CHINESE_ENDING = re.compile(r".(所|院|局|站|厂|中心|公司|实验室|大学)([(（][^()（）]*[)）])?$")
_LATIN_KIND = re.compile(r"\b(lab|laboratory|institute|centre|center|bureau)\b", re.IGNORECASE)
_HAN = re.compile("[\u3400-\u9fff]")
_CHINESE_TRADE = re.compile(
    "计量|质量|检验|检测|检定|校准|测试|产品|市场|技术|标准|研究|科学|综合|实验室|中心|公司|有限|股份|大学|[所院局站厂]$"
)
_CHINESE_DIVISION = re.compile("中国|国家|自治[区州县]|新区|[省市县区]")
_LATIN_TRADE = re.compile(
    r"(lab|institut|cent|bureau|metrolog|measur|calibrat|test|standard|scien|technolog|research|quality|inspect|nation"
    r"|provinc|municipal|servic|compan|universit|weigh)\w*|and|the|for|ltd|inc|gmbh|city|county|mass",
    re.IGNORECASE,
)


def is_chinese_organisation(text: str) -> bool:
    return bool(_CHINESE_ENDING.search(text))


def is_organisation(text: str) -> bool:
    return is_chinese_organisation(text) or bool(_LATIN_KIND.search(text))


def parts_of(line: str) -> list[str]:
    """A line cut at its punctuation. Chinese has no spaces between words, so there they separate too."""
    parts = [part.strip() for part in _PARTS.findall(line)]
    return [word for part in parts for word in (_WORDS.findall(part) if _HAN.search(part) else [part]) if word]


def holds_several_names(name: str) -> bool:
    chinese = [part for part in parts_of(name) if is_chinese_organisation(part)]
    kinds = [kind.lower() for kind in _LATIN_KIND.findall(name)]
    listed = [part for part in re.split("[;；、]", name) if is_organisation(part)]
    return len(chinese) > 1 or len(kinds) > len(set(kinds)) or len(listed) > 1 or name.count("、") > 1


def second_names(name: str) -> list[str]:
    """The names in a name's brackets: that of a merged institute, or an abbreviation."""
    return [part for part in bracketed_parts(name) if is_organisation(part) or re.fullmatch("[A-Z]{3,}", part)]


def telling_words(name: str) -> list[str]:
    """The words of a name that tell it from others of its kind, such as its city."""
    words = []
    for part in (without_brackets(name), *bracketed_parts(name)):
        if _HAN.search(part):
            head = _CHINESE_TRADE.split(part)[0]
            words += [place for place in _CHINESE_DIVISION.split(head) if len(place) > 1]
        else:
            words += [word for word in re.findall(r"[^\W\d_]{3,}", part) if not _LATIN_TRADE.fullmatch(word)]
    return list(dict.fromkeys(words))
