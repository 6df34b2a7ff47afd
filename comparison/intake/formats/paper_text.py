"""All the words in a signed PDF or Word file, seen or hidden, so that they can be searched."""

import io
import logging
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from PIL import Image
from pypdf import PdfReader
from pypdf.generic import (
    ArrayObject,
    ByteStringObject,
    DictionaryObject,
    IndirectObject,
    StreamObject,
    TextStringObject,
)

from comparison.errors import InputError, Refusal, TooLarge
from comparison.intake.formats.archive import Attributes, Walker
from comparison.intake.limits import MAX_ARCHIVE_MEMBERS, MAX_FILE_BYTES, check_size
from comparison.language import translator

_ = translator("intake")
# Its warnings quote the file.
logging.getLogger("pypdf").setLevel(logging.CRITICAL)

MAX_PAGES = 1000
MAX_OBJECTS = 200_000
MAX_REVISIONS = 10
MAX_UNPACKED_MB = 128
# Of what draws the pages of a PDF, which is read at about a megabyte a second.
MAX_DRAWING_MB = 24
MAX_CHARACTERS = 8_000_000
# A seal or a logo has fewer. A scanned page or a chart has more.
LARGE_PICTURE_PIXELS = 500_000

_UNREADABLE = _("the file is damaged, or is neither a PDF nor a Word file (.docx)")
_ACTIVE = _("the file holds a macro or a script; save it without")


@dataclass
class PaperText:
    format: Literal["pdf", "docx"]
    texts: set[str] = field(default_factory=set)
    # False if some of it may hold words that are not among these: a scanned page, a chart, an embedded file.
    whole: bool = True
    characters: int = 0

    def add(self, text: str) -> None:
        if text not in self.texts:
            self.texts.add(text)
            self.characters += len(text)
        if self.characters > MAX_CHARACTERS:
            raise TooLarge(_("the file has more than {limit} characters", limit=MAX_CHARACTERS))


def _too_large(megabytes: int) -> TooLarge:
    return TooLarge(_("the file unpacks to more than {limit} MB", limit=megabytes))


def _objects(reader: PdfReader) -> Iterator[object]:
    """Each object of a PDF and each within those, whether or not a page leads to it."""
    numbers = [(number, generation) for generation, table in reader.xref.items() for number in table]
    numbers += [(number, 0) for number in reader.xref_objStm]
    if len(numbers) > MAX_OBJECTS:
        raise TooLarge(_("the file has more than {limit} parts", limit=MAX_OBJECTS))
    waiting: list[object] = [reader.trailer]
    for number, generation in numbers:
        if number:
            waiting.append(reader.get_object(IndirectObject(number, generation, reader)))
        while waiting:
            yield (each := waiting.pop())
            if isinstance(each, DictionaryObject):
                waiting += each.values()
            elif isinstance(each, ArrayObject):
                waiting += each


class _PdfReading:
    def __init__(self, *, words: bool) -> None:
        self.found, self.words = PaperText("pdf"), words
        self.drawn: set[bytes] = set()
        self.room = MAX_DRAWING_MB * 2**20
        self.new_forms = False  # A page that draws as before may then say something else.

    def is_new(self, drawing: bytes) -> bool:
        """Count a stream towards the limit, unless an earlier revision had it too."""
        if drawing in self.drawn:
            return False
        self.drawn.add(drawing)
        self.room -= len(drawing)
        if self.room < 0:
            raise _too_large(MAX_DRAWING_MB)
        return True

    def string(self, each: TextStringObject | ByteStringObject) -> None:
        """Take a property, comment, bookmark, field or link. Against the standard, some are in UTF-8 or GBK."""
        if isinstance(each, TextStringObject):
            self.found.add(str(each))
        raw = each.original_bytes
        if not (raw.isascii() or raw.startswith(b"\xfe\xff")):
            for encoding in ("utf-8", "gb18030"):
                with suppress(UnicodeDecodeError):
                    self.found.add(raw.decode(encoding))

    def dictionary(self, each: DictionaryObject) -> None:
        if "/JS" in each or each.get("/S") == "/Launch":
            raise InputError(_ACTIVE)
        if "/EF" in each or "/XFA" in each:
            self.found.whole = False
        if self.words and "/Metadata" in each:
            described = each["/Metadata"]
            if isinstance(described, StreamObject) and self.is_new(described.get_data()):
                _XmlReading(self.found, Walker()).read(described.get_data().rstrip(b"\0"))
        if self.words and isinstance(each, StreamObject):
            self.stream(each)

    def stream(self, each: StreamObject) -> None:
        match each.get("/Subtype"):
            case "/Image" if int(str(each["/Width"])) * int(str(each["/Height"])) > LARGE_PICTURE_PIXELS:
                self.found.whole = False
            case "/Form":
                self.new_forms |= self.is_new(each.get_data())

    def revision(self, content: bytes) -> None:
        reader, self.new_forms = PdfReader(io.BytesIO(content)), False
        if reader.is_encrypted:
            self.found.whole = False
            return
        for each in _objects(reader):
            if isinstance(each, TextStringObject | ByteStringObject):
                self.string(each)
            elif isinstance(each, DictionaryObject):
                self.dictionary(each)
        if len(reader.pages) > MAX_PAGES:
            raise TooLarge(_("the file has more than {limit} pages", limit=MAX_PAGES))
        if not reader.pages:
            raise InputError(_UNREADABLE)
        if self.words:
            self.pages(reader)

    def pages(self, reader: PdfReader) -> None:
        # All are measured before any is read.
        new = []
        for number, page in enumerate(reader.pages):
            drawing = page.get_contents()
            if drawing is not None and (self.is_new(b"%d " % number + drawing.get_data()) or self.new_forms):
                new.append(page)
        texts = [page.extract_text() for page in new]
        self.found.whole &= all(text.strip() for text in texts)
        self.found.add("\n".join(texts))


def _read_pdf(content: bytes, *, words: bool) -> PaperText:
    reading = _PdfReading(words=words)
    reading.revision(content)
    # Signing and many editors append to a file, which then still holds what was deleted.
    ends = [end.end() for end in re.finditer(rb"startxref\s+[1-9]\d*\s+%%EOF", content)][:-1] if words else []
    reading.found.whole &= len(ends) <= MAX_REVISIONS
    for end in ends[:MAX_REVISIONS]:
        try:
            reading.revision(content[:end])
        except Refusal:
            raise
        except Exception:
            reading.found.whole = False
    return reading.found


class _XmlReading:
    """Takes a part's text as it is with its tracked changes accepted, and rejected, and each attribute."""

    def __init__(self, found: PaperText, walker: Walker) -> None:
        self.found, self.walker = found, walker
        self.open: list[str] = []
        self.accepted: list[str] = []
        self.rejected: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        self.open.append(tag)
        for value in attributes.values():
            self.found.add(value)

    def end(self, tag: str) -> None:
        self.open.pop()
        if tag in ("p", "si", "tab", "br", "noBreakHyphen"):
            self.put("-" if tag == "noBreakHyphen" else "\n")

    def text(self, text: str) -> None:
        if self.open[-1] in ("t", "delText"):
            self.put(text)
        else:
            self.found.add(text)

    def put(self, text: str) -> None:
        if "del" not in self.open and "moveFrom" not in self.open:
            self.accepted.append(text)
        if "ins" not in self.open and "moveTo" not in self.open:
            self.rejected.append(text)

    def read(self, part: bytes) -> None:
        self.walker.walk([part], self.start, self.end, self.text)
        self.found.add("".join(self.accepted))
        self.found.add("".join(self.rejected))


def _is_small_picture(content: bytes) -> bool:
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF", "BMP")) as picture:
            return picture.width * picture.height <= LARGE_PICTURE_PIXELS
    except (OSError, Image.DecompressionBombError):
        return False


def _read_word(content: bytes, *, words: bool) -> PaperText:
    found, walker = PaperText("docx"), Walker()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [part for part in archive.infolist() if not part.is_dir()]
        if len(parts) > MAX_ARCHIVE_MEMBERS:
            raise TooLarge(_("the file has more than {limit} parts", limit=MAX_ARCHIVE_MEMBERS))
        if sum(part.file_size for part in parts) > MAX_UNPACKED_MB * 2**20:
            raise _too_large(MAX_UNPACKED_MB)
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise InputError(_UNREADABLE)
        if any("vbaproject" in part.filename.lower() for part in parts):
            raise InputError(_ACTIVE)
        if b"wordprocessingml.document.main" not in archive.read("[Content_Types].xml"):
            raise InputError(_UNREADABLE)
        for part in parts if words else ():
            found.add(part.filename)
            if part.filename.lower().endswith((".xml", ".rels")):
                _XmlReading(found, walker).read(archive.read(part))
            elif not part.filename.endswith(".odttf"):  # A font.
                # A thumbnail is small, but shows the first page.
                found.whole &= "thumbnail" not in part.filename and _is_small_picture(archive.read(part))
    return found


def read_paper(content: bytes, *, words: bool = True) -> PaperText:
    """Read a PDF or Word file. Without `words`, it is only checked to be one."""
    check_size(content, MAX_FILE_BYTES)
    try:
        if content.startswith(b"PK"):
            return _read_word(content, words=words)
        if b"%PDF-" in content[:1024]:
            return _read_pdf(content, words=words)
    except Refusal:
        raise
    except Exception:  # A damaged file makes these libraries raise errors of every kind.
        raise InputError(_UNREADABLE) from None
    raise InputError(_UNREADABLE)
