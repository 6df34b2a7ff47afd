"""Posted forms. A field is named by its path, such as `points[0].unit`, so that a refusal finds its way back to it."""

import re
from collections.abc import AsyncIterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from starlette.datastructures import FormData, UploadFile

from api.pages.shell.protection import require_own_form
from api.server.limits import MAX_FORM_MB
from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.validation import Model, validate

_ = translator("pages")
T = TypeVar("T")

MAX_FIELDS = 200_000
# Gaps between rows are filled in, so a small form must not be able to ask for many lists.
MAX_LISTS = 100
_MALFORMED = _("The form is malformed.")
_NAMES = r"[A-Za-z]\w*(\.[A-Za-z]\w*){0,4}"
_PATH = re.compile(rf"{_NAMES}(\[\d{{1,4}}\](\.{_NAMES})?)?(\[\])?", re.ASCII)


def fingerprint(shown: Model) -> str:
    return sha256(shown.model_dump_json().encode()).hexdigest()


@dataclass(frozen=True)
class Form:
    fields: FormData

    @cached_property
    def _texts(self) -> dict[str, list[str]]:
        """Each name's texts. `getlist` walks the whole form, which is slow for one with thousands of fields."""
        texts: dict[str, list[str]] = {}
        for name, value in self.fields.multi_items():
            if isinstance(value, str):
                texts.setdefault(name, []).append(value)
        return texts

    def texts(self, name: str) -> list[str]:
        return list(self._texts.get(name, ()))

    def text(self, name: str) -> str:
        """A field as typed. The last one wins, which lets a ticked box override the hidden field before it."""
        return next(reversed(self.texts(name)), "")

    def prose(self, name: str) -> str:
        """A field with plain line breaks. A browser sends each as CR LF."""
        return self.text(name).replace("\r\n", "\n")

    def version(self, name: str = "_version") -> int | None:
        """The version of what the page showed, from a hidden field."""
        text = self.text(name)
        if not re.fullmatch("[0-9]{0,9}", text):
            raise InputError(_MALFORMED)
        return int(text) if text else None

    def version_of(self, saved: Model) -> int | None:
        """The version to check, for a part that shares it with others: none while this part is as the page showed."""
        return None if self.text("_shown") == fingerprint(saved) else self.version()

    def lines(self, name: str) -> list[str]:
        return [line.strip() for line in self.text(name).splitlines() if line.strip()]

    def files(self, name: str) -> list[tuple[str, bytes]]:
        uploads = (value for value in self.fields.getlist(name) if isinstance(value, UploadFile))
        return [(upload.filename, upload.file.read()) for upload in uploads if upload.filename]

    def file(self, name: str) -> tuple[str, bytes]:
        if not (files := self.files(name)):
            raise InputError(_("Choose a file."), name)
        return files[0]

    def data(self) -> dict[str, Any]:
        """The filled fields, nested by their paths. `name[]` gives a list; a name like `_this` is left out."""
        if len({name.partition("[")[0] for name in self.fields if "[" in name}) > MAX_LISTS:
            raise InputError(_MALFORMED)
        root: dict[str | int, object] = {}
        for name in self.fields:
            if name == "csrf" or not _PATH.fullmatch(name):
                continue
            many = name.endswith("[]")
            value = [text for text in self.texts(name) if text] if many else self.prose(name)
            if "".join(value).strip():
                _put(root, name, value)
        return {str(key): _listed(value) for key, value in root.items()}

    def read(self, kind: type[T], **more: object) -> T:
        return validate(kind, self.data() | more)


def _put(node: dict[str | int, object], name: str, value: object) -> None:
    *steps, last = (int(step) if step.isdecimal() else step for step in re.findall(r"\w+", name))
    for step in steps:
        child = node.setdefault(step, {})
        if not isinstance(child, dict):
            raise InputError(_MALFORMED)
        node = child
    node[last] = value


def _listed(node: object) -> object:
    """Turn numbered fields into lists. An empty row before a filled one is kept, so that rows keep their numbers."""
    if not isinstance(node, dict):
        return node
    if all(isinstance(key, int) for key in node):
        if max(node) > 100 * len(node):
            raise InputError(_MALFORMED)
        empty: object = {} if isinstance(node[max(node)], dict) else ""
        return [_listed(node[index]) if index in node else empty for index in range(max(node) + 1)]
    return {key: _listed(value) for key, value in node.items()}


async def _posted(request: Request) -> AsyncIterator[Form]:
    async with request.form(max_files=20, max_fields=MAX_FIELDS, max_part_size=MAX_FORM_MB * 2**20) as fields:
        form = Form(fields)
        if request.method != "GET":
            require_own_form(request, request.headers.get("x-csrf-token") or form.text("csrf"))
        yield form


Posted = Annotated[Form, Depends(_posted)]
