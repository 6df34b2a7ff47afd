"""A file as a response: its name, its type, and the headers that keep a browser from running it."""

import re
import tempfile
from collections.abc import Iterator
from typing import IO, Literal
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import StreamingResponse

import reports

Format = Literal["html", "pdf", "docx", "xlsx"]
BINARY = "application/octet-stream"
DOCUMENT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


def _headers(name: str, *, inline: bool = False) -> dict[str, str]:
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    disposition = "inline" if inline else "attachment"
    return {
        "Content-Disposition": f"{disposition}; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}",
        "Content-Security-Policy": DOCUMENT_POLICY,
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-store",
    }


def named(stem: str, content: bytes, format: Format) -> Response:
    """A document under a name from `file_names`."""
    headers = _headers(f"{stem}.{format}", inline=format == "html")
    return Response(content, media_type=reports.FORMATS[format], headers=headers)


def record(stem: str, content: bytes) -> Response:
    return Response(content, media_type="application/json", headers=_headers(f"{stem}.json"))


def binary(name: str, content: bytes) -> Response:
    """A download of no particular type, so that a browser never runs what a user uploaded."""
    return Response(content, media_type=BINARY, headers=_headers(name))


def workbook(name: str, content: bytes) -> Response:
    return Response(content, media_type=reports.FORMATS["xlsx"], headers=_headers(name))


def picture(media_type: str, content: bytes) -> Response:
    name = "photograph." + media_type.partition("/")[2]
    return Response(content, media_type=media_type, headers=_headers(name, inline=True))


def spool() -> IO[bytes]:
    """A file to write a zip in, which `archive` closes."""
    return tempfile.SpooledTemporaryFile(64 * 2**20)


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(2**20):
            yield chunk


def archive(stem: str, file: IO[bytes]) -> Response:
    return StreamingResponse(_chunks(file), media_type="application/zip", headers=_headers(f"{stem}.zip"))
