"""Two people may edit the same thing. The one who saves second is refused, and so undoes nothing unseen."""

from typing import Annotated

from pydantic import Field

from comparison.errors import Conflict
from comparison.language import Message, translator

_ = translator("workflow")

EditedVersion = Annotated[
    int | None, Field(ge=0, description="The version that you read. It is refused if that is no longer the newest.")
]


def require_newest(what: Message, edited: int | None, newest: int) -> None:
    """Refuse an edit of a version that is no longer the newest. With no version, nothing is checked."""
    if edited not in (None, newest):
        raise Conflict(
            _(
                "{what} has changed since you opened it, so nothing was saved. Open it afresh, in another tab to keep "
                "what you typed here, and carry your changes over.",
                what=what,
            ),
            code="stale-version",
        )
