"""A lab's contact, telephone, e-mail and address, from cells that may hold several of them, or none."""

import re
import unicodedata
from dataclasses import dataclass, field

from comparison.intake.cells.words import is_nothing
from comparison.language.names import folded

# The first that fits the whole of a heading, or of a label before a colon, counts.
_FIELDS = {
    "number": re.compile(r"序号?|.{0,5}(编号|代码|代号)|no\.?|#|s/n|id|code"),
    "other": re.compile(r".{0,6}(传真|邮编|邮政编码|备注|qq|微信)号?码?|fax|post(al)?code|zip|remarks?|notes?"),
    "phone": re.compile(
        r".{0,6}(电话|手机|座机).{0,5}|联[系络]方式|(contact)?((tele)?phone|tel\.?|mobile)(number|no\.?)?"
    ),
    "email": re.compile(r".{0,6}(邮箱|邮件|信箱)(地址)?|(contact|电子)?e?-?mail(address)?"),
    "address": re.compile(r".{0,6}(地址|住址)|(postal|shipping|mailing|delivery)?address"),
    "contact": re.compile(r".{0,6}(联[系络][人员]|负责人|收件人|经办人)(姓名)?|姓名|contact(person|name)?|attn\.?"),
    "name": re.compile(
        r"(参[比加与评试]|比对|报名|技术|计量|检[测定验]|校准|能力验证|成员|的)*(单位|实验室|机构|企业|者)(名称|全称|名)?|名称"
        r"|(nameof)?(the)?(participating)?(lab|laboratory|organi[sz]ation|institut(e|ion)|participant|company)(name)?|name"
    ),
}
PHONE = re.compile(r"[+(（]?\d[\d\s()（）/+,，、转－-]{4,}\d")
_EMAIL = re.compile(r"(?<![\w.%+'-])[\w.%+'-]+@[\w-]+(?:\.[\w-]+)*", re.ASCII)
_LABEL = re.compile(r"([^:：]{1,16})[:：]\s*(.*)")
_NONE = re.compile("暂无|没有|待定|待补充?|不详|同上|none|null|nil|tbd|tbc", re.IGNORECASE)
_PERSON = re.compile(r"[\u3400-\u9fff·]{2,4}")
_ADDRESS = re.compile(r"\d|..[省市县区镇].*[路街道巷号]")
_GAPS = " ,，;；、/()（）<>:："


def field_of(heading: str) -> str | None:
    """The field that a heading names. One in two languages, such as 联系人 Contact, is known by either."""
    text = re.sub(r"\(.*\)|[*:]", "", folded(heading[:100]))
    for spelling in (text, re.sub("[ -~]", "", text)):
        if found := next((name for name, pattern in _FIELDS.items() if pattern.fullmatch(spelling)), None):
            return found
    return None


def labelled(text: str) -> tuple[str | None, str]:
    """The field that a cell names itself, as 邮箱：x@y does, and the rest of it."""
    found = _LABEL.fullmatch(text)
    return (name, found[2]) if found and (name := field_of(found[1])) else (None, text)


def is_reachable(text: str) -> bool:
    """Whether a cell holds an e-mail address or a telephone number."""
    return "@" in text or any(sum(map(str.isdigit, number)) > 6 for number in PHONE.findall(text[:500]))


@dataclass
class ContactCells:
    """The fields of one lab, and what its cells held that no field can."""

    fields: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    def take(self, text: str, heading: str | None = None) -> None:
        """Take in a cell. Under no `heading`, its looks tell what it is."""
        own, text = labelled(text)
        heading = own or heading
        if is_nothing(text) or _NONE.fullmatch(text) or heading in ("number", "other"):
            return
        if heading == "address":
            self._put("address", text)
            return
        text = self._without_emails(text)
        if heading != "phone" and not (heading is None and _ADDRESS.search(PHONE.sub("", text))):
            text = self._without_phones(text)
        if text and heading == "email":
            self.unused.append(text)
        elif text:
            self._put(heading or self._by_looks(text), text)

    def _without_emails(self, text: str) -> str:
        spelt = re.sub(r"\s*@\s*", "@", unicodedata.normalize("NFKC", text[:500]))
        if not (addresses := _EMAIL.findall(spelt)):
            return text
        for address in addresses:
            if self.fields.setdefault("email", address) != address:
                self.unused.append(address)
        return self._rest(_EMAIL.sub(" ", spelt).replace("mailto", ""))

    def _without_phones(self, text: str) -> str:
        numbers = [number for number in PHONE.findall(text[:500]) if number == text or is_reachable(number)]
        for number in numbers:
            self._put("phone", number if re.search("[)）]", number) else number.lstrip("(（"))
            text = text.replace(number, " ")
        return self._rest(text) if numbers else text

    @staticmethod
    def _rest(text: str) -> str:
        """What is left of a cell, less the labels and brackets of what was taken out."""
        words = (word.strip(_GAPS) for word in text.split())
        return " ".join(word for word in words if word and not field_of(word) and word not in ("或", "or"))

    def _by_looks(self, text: str) -> str:
        if _ADDRESS.search(text) or "address" in self.fields:
            return "contact" if _PERSON.fullmatch(text) and "contact" not in self.fields else "address"
        return "contact" if "contact" not in self.fields or _PERSON.fullmatch(text) else "address"

    def _put(self, name: str, text: str) -> None:
        """Fill a field. A second telephone number or contact joins the first."""
        if name == "contact":
            text = re.sub(r"^([\u3400-\u9fff]) ([\u3400-\u9fff]{1,2})$", r"\1\2", text)
        if text not in (earlier := self.fields.get(name, "")):
            self.fields[name] = f"{earlier}{' ' if name == 'address' else ' / '}{text}" if earlier else text
