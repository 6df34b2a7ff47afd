"""The pilot's own chapters and annexes, which the summary report and the protocol take alike."""

from collections.abc import Callable
from typing import Literal

from pydantic import Field

from comparison.protocol.manuscript import Manuscript
from comparison.quantities.validation import Line, Model, Name

Paper = Literal["report", "protocol"]
Place = Literal["artifact", "body", "annex"]
MAX_CHAPTERS, MAX_PICTURES = 30, 40


class Picture(Model):
    id: str = Field(pattern="^[0-9a-f]{24}$", description="The pilot's attachment that holds it.")
    caption: Line = ""
    for_participants: bool = Field(False, description="A name in a picture cannot be masked, so the pilot must look.")


class Chapter(Model):
    title: Name
    place: Place = Field("body", description="Under the artifact, as a chapter of the body, or as an annex.")
    text: Manuscript = Field("", description="Paragraphs, `# headings`, lists, tables and `[picture 1]`.")
    pictures: list[Picture] = Field([], max_length=MAX_PICTURES)

    def masked(self, hide: Callable[[str], str]) -> "Chapter":
        pictures = [each.model_copy(update={"caption": hide(each.caption)}) for each in self.pictures]
        return self.model_copy(update={"title": hide(self.title), "text": hide(self.text), "pictures": pictures})
