"""Bytes into text."""

import re

import chardet

from comparison.errors import InputError
from comparison.language import translator

_ = translator("intake")

# Left to choose among all that it knows, a detector misreads short Chinese files.
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030"]
# cp1252 is on offer only where a byte above 127 stands alone, or else the ℃ or μg of a GBK file passes for it.
_LONE_BYTE = re.compile(rb"[\x80-\xff](?<![\x80-\xff]{2})(?![\x80-\xff])")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of the encoding it was in."""
    used = encoding or _detected(content)
    try:
        return content.decode(used).lstrip("\ufeff"), used
    except UnicodeDecodeError as error:
        if encoding:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(_("line {line} is not {encoding} text", line=line, encoding=encoding)) from None
        line = content.decode("utf-8", "replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            _(
                "line {line} is neither UTF-8 nor GBK text: save the file as UTF-8, or name its encoding (--encoding)",
                line=line,
            )
        ) from None
    except (LookupError, ValueError):
        raise InputError(_("“{name}” is not an encoding such as utf-8, gbk or big5", name=encoding)) from None


def _detected(content: bytes) -> str:
    found = chardet.detect(
        content.rstrip(b"\x1a"),
        max_bytes=len(content) + 1,
        include_encodings=[*_ENCODINGS, "cp1252"] if _LONE_BYTE.search(content, 0, 2**18) else _ENCODINGS,
        no_match_encoding="gb18030",
        prefer_superset=False,
        compat_names=False,
    )
    return (found["encoding"] or "utf-8").removesuffix("-sig")
