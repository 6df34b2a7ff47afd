"""One printable file with no script, whose fonts and pictures are inside it."""

from base64 import b64encode
from functools import cache
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from reports import fonts
from reports.charts import drawing
from reports.document import Document, Formula, Heading
from reports.text import Span, Symbol, Words, code_point, plain_text, spans
from reports.writers import layout
from reports.writers.typeset import TEMPLATES, formula_drawings


def write(document: Document, language: str) -> bytes:
    blocks = document.blocks()
    sources = [block.source for block in blocks if isinstance(block, Formula)]
    used: set[str] = set()

    def marked_up(given: list[Span]) -> Markup:
        used.update(*(span.text for span in given))
        return Markup().join(map(_span, given))

    helpers = {
        "document": document,
        "language": language,
        "layout": layout,
        "plain": lambda words: plain_text(words, language),
    }
    body = _template("body.jinja").render(
        helpers,
        blocks=blocks,
        kind=lambda block: type(block).__name__,
        spans=marked_up,
        words=lambda words: marked_up(spans(words, language)),
        chart=lambda chart: _data_url("image/svg+xml", drawing(chart, language).encode()),
        formulas={
            s: _data_url("image/svg+xml", svg) for s, svg in zip(sources, formula_drawings(sources), strict=True)
        },
        linear=lambda source: _linear(Symbol(source), language),
    )
    displayed = [document.title, document.author, layout.CONTENTS, layout.marks(document)]
    displayed += [part for block in blocks if isinstance(block, Heading) for part in (block.number, block.title)]
    faces = _faces(
        used | set("()0123456789"), {c for words in displayed for c in plain_text(words, language)}, language
    )
    return _template("page.jinja").render(helpers, body=Markup(body), faces=faces).encode()


@cache
def _template(name: str) -> Template:
    loader = FileSystemLoader(TEMPLATES)
    environment = Environment(loader=loader, undefined=StrictUndefined, autoescape=True, trim_blocks=True)
    return environment.get_template(name)


def _span(span: Span) -> Markup:
    html = Markup().join(
        escape("".join(run)) if drawable else Markup().join(map(_rare, run))
        for drawable, run in groupby(span.text, fonts.is_drawable)
    )
    if span.italic:
        html = Markup("<i>{}</i>").format(html)
    if span.level:
        html = Markup("<{0}>{1}</{0}>").format(span.level, html)
    return html


def _rare(character: str) -> Markup:
    """Show a character with its code point beside it, since the reader's system may not have it."""
    return Markup('<span data-code="{}">{}</span>').format(code_point(character), character)


def _linear(words: Words, language: str) -> str:
    return "".join({"": "{}", "sub": "_{}", "sup": "^{}"}[s.level].format(s.text) for s in spans(words, language))


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


def _faces(used: set[str], displayed: set[str], language: str) -> list[tuple[str, str, str]]:
    """Each font's family, descriptors and file, holding only the characters that it will set."""
    latin = {character for character in used if fonts.has(fonts.LATIN, character)}
    if language == "zh":
        latin -= set(fonts.FULL_WIDTH_IN_CHINESE)
    chinese = {character for character in used - latin if fonts.has(fonts.SONG, character)}
    wanted: list[tuple[str, str, Path, set[str]]] = [
        ("Latin", "", fonts.LATIN, latin),
        ("Latin", "font-style:italic;", fonts.LATIN_ITALIC, latin),
        ("Latin", "font-weight:bold;", fonts.LATIN_BOLD, latin),
        ("Song", "", fonts.SONG, chinese),
        ("Hei", "", fonts.HEI, displayed if language == "zh" else displayed & chinese),
        ("Fallback", "", fonts.FALLBACK, {c for c in used - latin - chinese if not c.isspace()}),
    ]
    return [
        (family, descriptors, _data_url("font/woff", fonts.web_font(font, frozenset(characters))))
        for family, descriptors, font, characters in wanted
        if characters
    ]
