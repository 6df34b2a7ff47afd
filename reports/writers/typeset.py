"""Typst sets the PDF, and makes the pictures of charts and formulas that other formats need.

The templates are fixed and take their data as JSON, so a user's text is never read as markup.
"""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Literal, TypedDict, Unpack

import orjson
import typst

from reports import fonts
from reports.formula import Applied, Atom, Fraction, Node, Row, Script, parse

TEMPLATES = Path(__file__).parent / "templates"
# Typst keeps a layout until it has gone unused for so many runs, which comes to 800 MB. Empty runs release it.
_REMEMBERED_RUNS = 11


class _Options(TypedDict, total=False):
    """The options of Typst's compiler that we use."""

    format: Literal["pdf", "png", "svg"]
    ppi: float
    pdf_standards: Literal["a-2b"]
    pdf_tags: bool
    timestamp: datetime


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[fonts.SONG.parent, fonts.LATIN.parent])


def typeset(template: str, data: object, **options: Unpack[_Options]) -> list[bytes]:
    """Set a template with its data. Gives the file, or one picture for each page."""
    compiler = typst.Compiler(
        (TEMPLATES / template).read_bytes(), font_paths=_fonts(), sys_inputs={"data": orjson.dumps(data).decode()}
    )
    output = compiler.compile(**options)
    assert output is not None
    for _run in range(_REMEMBERED_RUNS):
        compiler.compile(b"", format="svg")
    return output if isinstance(output, list) else [output]


def bitmaps(drawings: Sequence[str]) -> list[bytes]:
    """SVG drawings as PNG, which every version of Word, WPS and Excel shows."""
    return typeset("pictures.typ", [{"svg": svg} for svg in drawings], format="png", ppi=200) if drawings else []


def formula_drawings(sources: Sequence[str]) -> list[bytes]:
    """Formulas as SVG: a browser needs neither MathML nor a font for them."""
    return typeset("pictures.typ", [{"math": math(source)} for source in sources], format="svg") if sources else []


def math(source: str) -> str:
    return _row(parse(source))


def _row(row: Row) -> str:
    return " ".join(map(_node, row))


def _node(node: Node) -> str:
    match node:
        case Atom("cov" | "max" | "med" as name, "word"):
            return f'op("{name}")'
        case Atom(text, "word"):
            return f'upright("{text}")' if len(text) > 1 else f"upright({text})"
        case Atom(text):
            return {",": r"\,", ";": r"\, quad", "/": r"\/"}.get(text, text)
        case Script(base, below, above):
            scripts = "".join(f", {place}: {_row(row)}" for place, row in (("b", below), ("t", above)) if row)
            return f"attach({_node(base)}{scripts})"
        case Fraction(numerator, denominator):
            return f"frac({_row(numerator)}, {_row(denominator)})"
        case Applied("sum", body):
            return f"sum {_row(body)}"
        case Applied("brackets", body):
            return f"lr(({_row(body)}))"
        case _:
            return f"{node.name}({_row(node.body)})"
