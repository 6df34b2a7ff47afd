"""Uploaded pictures, redrawn. Only the pixels are kept, so nothing else of a file reaches a reader."""

import io

from comparison.errors import InputError
from comparison.language import translator

_ = translator("papers")

_MAX_PIXELS = 64_000_000  # A telephone's camera gives 50 million.


def redrawn(picture: bytes, box: tuple[int, int], megabytes: int, *, keep_jpeg: bool = False) -> bytes:
    """Redraw a PNG or JPEG picture upright and on white, as a PNG that fits into `box`."""
    from PIL import Image, ImageOps  # Few requests need it.

    too_large = InputError(_("a picture may have at most {limit} MB and 64 million pixels", limit=megabytes))
    if len(picture) > megabytes * 2**20:
        raise too_large
    try:
        opened = Image.open(io.BytesIO(picture), formats=("PNG", "JPEG"))
        if opened.width * opened.height > _MAX_PIXELS:
            raise too_large
        photograph = keep_jpeg and opened.format != "PNG"
        opened.draft(None, (max(box), max(box)))
        pixels = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError):
        raise InputError(_("is not a PNG or JPEG picture that can be read")) from None
    pixels.thumbnail(box)
    sheet, written = Image.new("RGB", pixels.size, "white"), io.BytesIO()
    sheet.paste(pixels, mask=pixels)
    sheet.save(written, "JPEG" if photograph else "PNG", quality=85)
    return written.getvalue()
