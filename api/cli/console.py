"""What all commands share: the language, files in and out, and tables on a terminal."""

import gc
import locale
import os
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from comparison.errors import TooLarge, unreadable
from comparison.language import LANGUAGES, Language, Message, catalogue, columns, negotiate, translator
from comparison.store.files import replacing

_ = translator("common")


def current_language() -> Language:
    """`--lang`, else the locale. Read from the arguments, since help and refusals come before or after parsing."""
    words = [part for word in sys.argv[1:] for part in word.split("=", 1)]
    if "--lang" in words[:-1]:
        return negotiate(words[words.index("--lang") + 1])
    named = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    return negotiate(next(filter(None, named), None) or locale.getlocale()[0])


def translate_click() -> None:
    """Translate Click's own words.

    They go through gettext, which would need a compiled catalogue and the system's locale.
    """
    words = catalogue("click", current_language())

    def plural(one: str, many: str, count: int) -> str:
        text = one if count == 1 else many
        return words.get(text, text)

    for name in ("core", "decorators", "exceptions", "formatting", "parser", "types"):
        vars(getattr(click, name)).update(_=lambda text: words.get(text, text), ngettext=plural)


def help_text(message: Message) -> str:
    return message.text(current_language())


language_option = click.option(
    "--lang",
    "language",
    type=click.Choice(LANGUAGES),
    default=current_language,
    help=help_text(_("Language of the text. The default follows the locale.")),
)


@contextmanager
def no_collecting() -> Iterator[None]:
    """For work that makes many objects and no garbage, such as loading modules: searching them is time lost."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def read_file(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(content) > limit:
        raise TooLarge(_("{path} is larger than the limit of {limit} MB", path=path, limit=f"{limit / 2**20:g}"))
    return content


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def format_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    """Aligned columns, where a Chinese character is two cells wide. `right` lists the columns of numbers."""
    widths = [max(map(columns, column)) for column in zip(header, *rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        gaps = [" " * (width - columns(cell)) for cell, width in zip(cells, widths, strict=True)]
        return "  ".join(gaps[i] + cell if i in right else cell + gaps[i] for i, cell in enumerate(cells)).rstrip()

    return "\n".join([line(header), line(["-" * width for width in widths]), *map(line, rows)])
