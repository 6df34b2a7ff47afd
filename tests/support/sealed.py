"""Files as a pilot brings them back from Word, a PDF editor or a scanner."""

import io

import docx
from PIL import Image

from tests.support.site import PILOT


def word_file(*lines, edit=None):
    file, saved = docx.Document(), io.BytesIO()
    package = file.part.package
    for key in [key for key, link in package.rels.items() if link.reltype.endswith("thumbnail")]:
        del package.rels[key]
    for line in (PILOT, *lines):
        file.add_paragraph(line)
    if edit:
        edit(file)
    file.save(saved)
    return saved.getvalue()


def scan(shade=255):
    saved = io.BytesIO()
    Image.new("L", (827, 1169), shade).save(saved, "PDF")
    return saved.getvalue()


def upload(content, name="sealed.pdf", **fields):
    """The options of a request that sends one file."""
    return {"files": {"file": (name, content)}, "data": fields}
