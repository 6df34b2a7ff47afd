"""The fonts that ship with the program's libraries, so that no system font is needed."""

import io
import re
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
import pylopdf_fonts_zh_cn
from matplotlib.ft2font import FT2Font, LoadFlags

from reports.text import code_point

_MATPLOTLIB_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"

SONG = pylopdf_fonts_zh_cn.serif_path()
HEI = pylopdf_fonts_zh_cn.sans_path()
# STIX is a Times, which is what Chinese technical documents set beside Song.
LATIN = _MATPLOTLIB_FONTS / "STIXGeneral.ttf"
LATIN_ITALIC = _MATPLOTLIB_FONTS / "STIXGeneralItalic.ttf"
LATIN_BOLD = _MATPLOTLIB_FONTS / "STIXGeneralBol.ttf"
FALLBACK = _MATPLOTLIB_FONTS / "DejaVuSans.ttf"
FULL_WIDTH_IN_CHINESE = "“”‘’—…·"


@cache
def opened(font: Path) -> FT2Font:
    return FT2Font(str(font))


def has(font: Path, character: str) -> bool:
    return bool(opened(font).get_char_index(ord(character)))


@lru_cache(maxsize=8192)
def advance(font: Path, character: str) -> float:
    """A character's width, in ems."""
    face = opened(font)
    face.set_size(1000, 72)
    return face.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 2**16 / 1000


@lru_cache(maxsize=8192)
def is_drawable(character: str) -> bool:
    if character in " \t\n" or has(LATIN, character) or has(FALLBACK, character):
        return True
    return has(HEI, character) and has(SONG, character)


def drawable(text: str) -> str:
    """`text` with the code point in place of each character that no font has: a blank would go unnoticed."""
    return re.sub(r"[^\x00-\x7f]", lambda found: found[0] if is_drawable(found[0]) else code_point(found[0]), text)


@lru_cache(maxsize=16)
def web_font(font: Path, wanted: frozenset[str]) -> bytes:
    """A WOFF file of just these characters."""
    from fontTools import subset  # Slow to import, and only HTML needs it.

    # Removing the hints would take half as long again, and make the file no smaller than this.
    options = subset.Options(flavor="woff", desubroutinize=True, layout_features=[], notdef_outline=True)
    options.drop_tables += ["FFTM", "GSUB", "GPOS", "GDEF", "BASE", "MATH", "VORG", "vhea", "vmtx"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=map(ord, wanted))
    output = io.BytesIO()
    with subset.load_font(str(font), options, dontLoadGlyphNames=True) as whole:
        subsetter.subset(whole)
        subset.save_font(whole, output, options)
    return output.getvalue()
