"""Where a command's output goes: to the terminal, into a pipe, or with `--output` into a file."""

import codecs
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import wraps
from json.encoder import encode_basestring_ascii
from pathlib import Path
from typing import Any, BinaryIO

import click

from api.cli.console import help_text
from comparison.errors import InputError
from comparison.language import translator
from comparison.store.files import replacing

_ = translator("operations")


def _as_json_escapes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return encode_basestring_ascii(error.object[error.start : error.end])[1:-1], error.end


codecs.register_error("json-escapes", _as_json_escapes)


class _AsciiJson(io.BytesIO):
    """Takes JSON in UTF-8 and passes it on in ASCII. PowerShell 5.1 would decode a pipe's UTF-8 as cp936."""

    def __init__(self, target: BinaryIO) -> None:
        self._target, self._decoder = target, codecs.getincrementaldecoder("utf-8")()

    def write(self, content: Any, /) -> int:
        data = bytes(content)
        # Most blocks of a large record are figures, and pass as they are.
        blocks = (data[start : start + 4096] for start in range(0, len(data), 4096))
        self._target.write(b"".join(block if block.isascii() else self._escaped(block) for block in blocks))
        return len(content)

    def _escaped(self, block: bytes) -> bytes:
        text = self._decoder.decode(block)
        # Python's own escapes are far quicker, and are JSON's too for all of U+0100 to U+FFFF.
        escaped = text.encode("ascii", "backslashreplace")
        return text.encode("ascii", "json-escapes") if b"\\x" in escaped or b"\\U" in escaped else escaped


@contextmanager
def _printing_to(file: BinaryIO) -> Iterator[None]:
    stream = io.TextIOWrapper(file, "utf-8", "backslashreplace", write_through=True)
    try:
        with redirect_stdout(stream):
            yield
    finally:
        stream.detach()  # The file is its owner's to close.


def output_option(command: Callable[..., None]) -> Callable[..., None]:
    """Gives `--output` to a command whose `--json` is `as_json`, and escapes its JSON in a pipe."""

    @click.option(
        "--output",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help=help_text(_("Write to this file, in UTF-8, instead of printing. A name in .json implies --json.")),
    )
    @wraps(command)
    def directed(output: Path | None, as_json: bool, **arguments: object) -> None:
        if output:
            if any(isinstance(other, Path) and other.resolve() == output.resolve() for other in arguments.values()):
                raise InputError(_("the output would overwrite {path}", path=output))
            with replacing(output) as file, _printing_to(file):
                command(as_json=as_json or output.suffix.lower() == ".json", **arguments)
        elif as_json and not sys.stdout.isatty():
            with _printing_to(_AsciiJson(sys.stdout.buffer)):
                command(as_json=True, **arguments)
            sys.stdout.flush()
        else:
            command(as_json=as_json, **arguments)

    return directed
