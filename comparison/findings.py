"""Findings inform and never alter data."""

from copy import copy
from dataclasses import dataclass, field
from typing import Unpack, cast

from typing_extensions import TypedDict

from comparison.language import Message, Text


class PublicPlace(TypedDict, total=False):
    """The part of a finding's place that any participant may read."""

    point: str
    lab: str
    labs: list[str]


class Where(PublicPlace, total=False):
    """Where a finding applies, and its figures."""

    private: bool  # For the pilot alone.
    # In an evaluation.
    points: list[str]
    G: float
    limit: float
    factor: float
    chance: float
    # In a submission or its budget.
    field: str
    loop: str
    artifact: str
    component: str
    components: list[str]
    stated: str | float | None
    recomputed: str | float | None
    expected: str | None
    U: float
    loads: list[str]
    # In a file.
    rows: list[int]
    count: int
    columns: list[str]
    name: str
    names: list[str]


class FindingRecord(Where):
    """A finding as JSON. `code` is stable, and `message` is translated."""

    code: str
    message: Text


@dataclass(frozen=True)
class Finding:
    code: str
    message: Message
    where: Where = field(default_factory=Where, hash=False)

    def at(self, **where: Unpack[Where]) -> "Finding":
        """A copy with more said of its place. What it already says stands."""
        return Finding(self.code, self.message, {**where, **self.where})

    def record(self, language: str | None = None) -> FindingRecord:
        """As JSON that the caller may change. With no language the message is kept in all of them, for storing."""
        where = cast(Where, {key: copy(value) for key, value in self.where.items()})
        return {"code": self.code, "message": self.message.recorded(language), **where}
